//! The conditional mean: an intercept, ARMA terms, bilinear terms, a premium for volatility and
//! regressors.

use std::fmt;
use std::str::FromStr;

use crate::model::names::{LONGEST_LAG, orders, regressors_suffix, serde_as_text, without_regressors};
use crate::model::nesting::{Nested, lower_order};
use crate::model::prior::{Distribution, Kind, LagPolynomial, Prior, REAL, Scope};
use crate::{Error, Result};

/// The parameters are `mu`, the `ar`, the `ma`, `bl{k}_{l}` for `y[t-k] z[t-l]` with `l` fastest, `m`,
/// and the coefficients of the regressors.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Mean {
    pub intercept: bool,
    pub ar: usize,
    pub ma: usize,
    /// The lags of the return and of the residual.
    pub bilinear: (usize, usize),
    /// GARCH in mean: it adds `m sqrt(h)`.
    pub has_premium: bool,
    pub regressors: usize,
}
serde_as_text!(Mean);

impl FromStr for Mean {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        let unknown = || {
            Error::input(format!(
                "unknown mean `{name}`. Write zero, const, ar2, ma1, arma1.1, ar1+bl1.1 or ar1+m, with orders up to {LONGEST_LAG}"
            ))
        };
        let (parts, regressors) = without_regressors(name);
        let mut mean = Self { regressors, ..Self::CONSTANT };
        for part in parts.split('+') {
            if part == "zero" || part == "nomu" {
                mean.intercept = false;
            } else if part == "m" {
                mean.has_premium = true;
            } else if let (Some([ar, ma]), 0) = (orders(part, "arma"), mean.ar + mean.ma) {
                (mean.ar, mean.ma) = (ar, ma);
            } else if let (Some([ar]), 0) = (orders(part, "ar"), mean.ar) {
                mean.ar = ar;
            } else if let (Some([ma]), 0) = (orders(part, "ma"), mean.ma) {
                mean.ma = ma;
            } else if let (Some([returns @ (1..), residuals @ (1..)]), (0, 0)) =
                (orders(part, "bl"), mean.bilinear)
            {
                mean.bilinear = (returns, residuals);
            } else if part != "const" && part != "constant" {
                return Err(unknown());
            }
        }
        Ok(mean)
    }
}

impl fmt::Display for Mean {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let mut parts = Vec::new();
        match (self.ar, self.ma) {
            (0, 0) => {}
            (ar, 0) => parts.push(format!("ar{ar}")),
            (0, ma) => parts.push(format!("ma{ma}")),
            (ar, ma) => parts.push(format!("arma{ar}.{ma}")),
        }
        if self.bilinear != (0, 0) {
            parts.push(format!("bl{}.{}", self.bilinear.0, self.bilinear.1));
        }
        match (parts.is_empty(), self.intercept) {
            (true, true) => write!(out, "const"),
            (true, false) => write!(out, "zero"),
            (false, intercept) => write!(out, "{}{}", parts.join("+"), if intercept { "" } else { "+nomu" }),
        }?;
        write!(out, "{}{}", if self.has_premium { "+m" } else { "" }, regressors_suffix(self.regressors))
    }
}

impl Mean {
    pub const CONSTANT: Self =
        Self { intercept: true, ar: 0, ma: 0, bilinear: (0, 0), has_premium: false, regressors: 0 };

    pub fn dimension(&self) -> usize {
        self.terms_of_past() + usize::from(self.has_premium) + self.regressors
    }

    /// How many parameters come before `m`.
    pub(super) fn terms_of_past(&self) -> usize {
        usize::from(self.intercept) + self.ar + self.ma + self.bilinear.0 * self.bilinear.1
    }

    /// How many returns must be conditioned on.
    pub fn return_lags(&self) -> usize {
        self.ar.max(self.bilinear.0)
    }

    pub fn residual_lags(&self) -> usize {
        self.ma.max(self.bilinear.1)
    }

    pub fn extend_prior(&self, scope: &Scope, prior: &mut Prior) -> Result<()> {
        if self.intercept {
            prior.push(
                scope.scalar("mu", REAL, Distribution::normal(0.0, scope.unit))?.of_kind(Kind::Intercept),
            );
        }
        prior.push(LagPolynomial::new(scope, "ar", self.ar)?);
        prior.push(LagPolynomial::new(scope, "ma", self.ma)?);
        for k in 1..=self.bilinear.0 {
            for l in 1..=self.bilinear.1 {
                prior.push(scope.scalar(
                    &format!("bl{k}_{l}"),
                    REAL,
                    Distribution::normal(0.0, 0.1 / scope.unit),
                )?);
            }
        }
        if self.has_premium {
            prior.push(scope.scalar("m", REAL, Distribution::normal(0.0, 0.5))?);
        }
        scope.in_mean(self.regressors)?.into_iter().for_each(|coefficient| prior.push(coefficient));
        Ok(())
    }

    pub(super) fn guess(&self, centre: f64) -> Vec<f64> {
        (0..self.dimension()).map(|index| if self.intercept && index == 0 { centre } else { 0.0 }).collect()
    }

    /// Means whose first AR and MA roots cancel. All describe white noise about `centre`, so the
    /// likelihood has a ridge through them, and may peak anywhere beside it.
    pub(super) fn ridge_guesses(&self, centre: f64) -> Vec<Vec<f64>> {
        let roots: &[f64] = if self.ar.min(self.ma) == 0 { &[] } else { &[0.95, -0.95, 0.7, -0.7] };
        let first = usize::from(self.intercept);
        let with_root = |root: &f64| {
            let mut guess = self.guess(centre * (1.0 - root));
            (guess[first], guess[first + self.ar]) = (*root, -root);
            guess
        };
        roots.iter().map(with_root).collect()
    }

    /// The nearest means with fewer terms. A last coefficient of zero is also a last partial
    /// autocorrelation of zero, so their embeddings serve coordinates as well as parameters.
    pub fn nested(&self) -> Vec<Nested<Self>> {
        let (first, (returns, residuals)) = (usize::from(self.intercept), self.bilinear);
        let mut all = Vec::new();
        all.extend(self.intercept.then(|| Nested::with_zeros(Self { intercept: false, ..*self }, 0, 1)));
        if let Some(ar) = lower_order(self.ar) {
            all.push(Nested::with_zeros(Self { ar, ..*self }, first + ar, self.ar - ar));
        }
        if let Some(ma) = lower_order(self.ma) {
            all.push(Nested::with_zeros(Self { ma, ..*self }, first + self.ar + ma, self.ma - ma));
        }
        if let Some(lower) = lower_order(returns) {
            let mean = Self { bilinear: if lower == 0 { (0, 0) } else { (lower, residuals) }, ..*self };
            all.push(Nested::with_zeros(mean, mean.terms_of_past(), (returns - lower) * residuals));
        }
        if let Some(lower @ 1..) = lower_order(residuals) {
            let (linear, end) = (first + self.ar + self.ma, first + self.ar + self.ma + returns * lower);
            all.push(Nested::new(Self { bilinear: (returns, lower), ..*self }, move |own| {
                let rows = own[linear..end]
                    .chunks(lower)
                    .flat_map(|row| [row, &vec![0.0; residuals - lower]].concat());
                [&own[..linear], &rows.collect::<Vec<f64>>(), &own[end..]].concat()
            }));
        }
        if self.has_premium {
            all.push(Nested::with_zeros(Self { has_premium: false, ..*self }, self.terms_of_past(), 1));
        }
        all
    }

    /// `mu` and the AR coefficients.
    pub(super) fn linear_terms<'a>(&self, parameters: &'a [f64]) -> (f64, &'a [f64]) {
        let first = usize::from(self.intercept);
        (if self.intercept { parameters[0] } else { 0.0 }, &parameters[first..first + self.ar])
    }

    /// The part of the mean that does not involve residuals. `returns` ends yesterday.
    pub(super) fn linear_part(&self, parameters: &[f64], returns: &[f64]) -> f64 {
        let (mu, ar) = self.linear_terms(parameters);
        mu + ar.iter().zip(returns.iter().rev()).map(|(weight, y)| weight * y).sum::<f64>()
    }

    /// The weight in today's mean of the residual `lag + 1` days ago.
    #[inline]
    pub(super) fn residual_weight(&self, parameters: &[f64], returns: &[f64], lag: usize) -> f64 {
        let (ma, bilinear) = parameters[usize::from(self.intercept) + self.ar..].split_at(self.ma);
        let mut weight = ma.get(lag).copied().unwrap_or(0.0);
        if lag < self.bilinear.1 {
            for (k, y) in returns.iter().rev().take(self.bilinear.0).enumerate() {
                weight += bilinear[k * self.bilinear.1 + lag] * y;
            }
        }
        weight
    }

    pub(super) fn regressor_weights<'a>(&self, parameters: &'a [f64]) -> &'a [f64] {
        &parameters[parameters.len() - self.regressors..]
    }

    /// What a day with this `h` adds.
    pub(super) fn premium(&self, parameters: &[f64], variance: f64) -> f64 {
        if self.has_premium { parameters[self.terms_of_past()] * variance.sqrt() } else { 0.0 }
    }

    /// The part that the past decides. Both slices end yesterday. Residuals before the first are zero.
    pub(super) fn conditional(&self, parameters: &[f64], returns: &[f64], residuals: &[f64]) -> f64 {
        let lagged = residuals.iter().rev().take(self.residual_lags()).enumerate();
        self.linear_part(parameters, returns)
            + lagged.map(|(lag, z)| self.residual_weight(parameters, returns, lag) * z).sum::<f64>()
    }
}
