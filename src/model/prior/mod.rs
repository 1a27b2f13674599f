//! Normalised priors, and the maps from unconstrained coordinates to the parameters.

mod bound;
mod correlation;
mod distribution;
mod factor;
mod linked;
mod naming;
mod ordered;
mod overrides;
mod polynomial;
pub(crate) mod recorded;
mod regressors;
mod role;
mod roots;
mod scalar;
mod simplex;
mod width;

pub(crate) use bound::Bound;
pub(crate) use correlation::Correlation;
pub(crate) use distribution::Distribution;
pub(crate) use factor::Factor;
pub(crate) use linked::{Affine, Link, Linked};
pub(crate) use naming::pair_names;
pub(crate) use ordered::Ordered;
pub(crate) use overrides::{Overrides, Scales};
pub(crate) use polynomial::LagPolynomial;
pub(crate) use role::{Kind, Role};
pub(crate) use scalar::{REAL, Scalar, Scope, above};
pub(crate) use simplex::{Region, Simplex, Volatility};

use nalgebra::DMatrix;

use crate::Result;
use roots::Root;

/// Independent factors, laid end to end.
#[derive(Default)]
pub(crate) struct Prior {
    factors: Vec<Box<dyn Factor>>,
    /// One for each coordinate.
    roots: Vec<Root>,
    roles: Vec<Role>,
}

impl Prior {
    pub fn push(&mut self, factor: impl Factor + 'static) {
        self.roots.extend(vec![Root::None; factor.dimension()]);
        self.roles.extend(factor.kinds().into_iter().map(|kind| Role { series: None, kind }));
        self.factors.push(Box::new(factor));
    }

    /// All that `extend` adds belongs to this series.
    pub fn for_series(&mut self, series: usize, extend: impl FnOnce(&mut Self) -> Result<()>) -> Result<()> {
        let first = self.roles.len();
        extend(self)?;
        self.roles[first..].iter_mut().for_each(|role| role.series = Some(series));
        Ok(())
    }

    /// One for each parameter.
    pub fn roles(&self) -> &[Role] {
        &self.roles
    }

    pub fn names_of(&self, kind: Kind) -> Vec<String> {
        let all = self.names().into_iter().zip(&self.roles);
        all.filter(|(_, role)| role.kind == kind).map(|(name, _)| name).collect()
    }

    /// For each coordinate, whether its ends are bounds of its parameter.
    pub fn bounded(&self) -> Vec<bool> {
        self.factors.iter().flat_map(|factor| factor.bounded()).collect()
    }

    /// The constraint that a bounded coordinate has run into. `None` if it is far from both its ends.
    pub fn bound_at(&self, point: &[f64], coordinate: usize) -> Option<Bound> {
        /// A log or a logit beyond this is within a thousandth of its end.
        const FAR: f64 = 7.0;
        let (factor, span) = self.spans().find(|(_, span)| span.contains(&coordinate))?;
        let own = &self.constrain(point).0[span.clone()];
        // The size of a level only reflects the units, and it has one bound.
        let is_level = self.roles[coordinate].kind == Kind::Level;
        let x = self.roots[coordinate].unfold(point[coordinate]).0;
        let bound = |is_upper: bool| factor.bound(coordinate - span.start, is_upper, own).shifted(span.start);
        (is_level || x.abs() > FAR).then(|| bound(!is_level && x > 0.0))
    }

    /// The same prior, in the coordinates that suit a chain. Not every point is then in its support.
    pub fn with_roots(self) -> Self {
        Self { roots: self.factors.iter().flat_map(|factor| factor.roots()).collect(), ..self }
    }

    pub fn dimension(&self) -> usize {
        self.factors.iter().map(|factor| factor.dimension()).sum()
    }

    pub fn scalars(&self) -> impl Iterator<Item = &Scalar> {
        self.factors.iter().flat_map(|factor| factor.scalars())
    }

    pub fn names(&self) -> Vec<String> {
        let mut names: Vec<String> = self.factors.iter().flat_map(|factor| factor.names()).collect();
        naming::make_distinct(names.iter_mut());
        names
    }

    pub fn descriptions(&self) -> Vec<(String, String)> {
        let mut all: Vec<(String, String)> =
            self.factors.iter().flat_map(|factor| factor.descriptions()).collect();
        naming::make_distinct(all.iter_mut().map(|(name, _)| name));
        all
    }

    pub fn spans(&self) -> impl Iterator<Item = (&dyn Factor, std::ops::Range<usize>)> {
        self.factors.iter().scan(0, |end, factor| {
            let start = std::mem::replace(end, *end + factor.dimension());
            Some((factor.as_ref(), start..*end))
        })
    }

    /// The parameters at a point, and the log prior density of the point.
    pub fn constrain(&self, point: &[f64]) -> (Vec<f64>, f64) {
        let (point, ln_jacobians): (Vec<f64>, Vec<f64>) =
            self.roots.iter().zip(point).map(|(root, x)| root.unfold(*x)).unzip();
        let mut parameters = vec![0.0; point.len()];
        let terms =
            self.spans().map(|(factor, span)| factor.constrain(&point[span.clone()], &mut parameters[span]));
        let ln_density: f64 = terms.chain(ln_jacobians).sum();
        // A proposal so far out that it rounds onto a bound, or overflows, has no prior mass.
        (parameters, if ln_density.is_finite() { ln_density } else { f64::NEG_INFINITY })
    }

    /// The slopes of the parameters, with a column for each coordinate, in the coordinates of classical fits. No day
    /// enters them, so differences cost little.
    pub fn jacobian(&self, point: &[f64]) -> DMatrix<f64> {
        const STEP: f64 = 1e-5;
        let (mut jacobian, mut moved) = (DMatrix::zeros(point.len(), point.len()), point.to_vec());
        for (factor, span) in self.spans() {
            let [mut above, mut below] = [(); 2].map(|()| vec![0.0; span.len()]);
            for at in span.clone() {
                // A coordinate that is its own parameter can be of any size.
                let step = STEP
                    * if factor.dimension() == 1 && point[at].abs() > 1e3 { point[at].abs() } else { 1.0 };
                for (by, parameters) in [(step, &mut above), (-step, &mut below)] {
                    moved[at] = point[at] + by;
                    factor.constrain(&moved[span.clone()], parameters);
                }
                moved[at] = point[at];
                for (row, (above, below)) in span.clone().zip(above.iter().zip(&below)) {
                    jacobian[(row, at)] = (above - below) / (2.0 * step);
                }
            }
        }
        jacobian
    }

    /// The inverse of `constrain`, with `outside` for the factor's coordinate of any parameter that is
    /// not inside its support.
    fn locate(&self, parameters: &[f64], outside: f64) -> Vec<f64> {
        let mut point = vec![0.0; parameters.len()];
        self.spans()
            .for_each(|(factor, span)| factor.unconstrain(&parameters[span.clone()], &mut point[span]));
        self.roots
            .iter()
            .zip(point)
            .map(|(root, x)| root.fold(if x.is_finite() { x } else { outside }))
            .collect()
    }

    /// NaN for a parameter that is not inside its support.
    pub fn unconstrain(&self, parameters: &[f64]) -> Vec<f64> {
        self.locate(parameters, f64::NAN)
    }

    /// Coordinates near a guess at the parameters, inside the support even if the guess is not.
    pub fn start_near(&self, parameters: &[f64]) -> Vec<f64> {
        self.locate(parameters, 0.0)
    }

    /// Moves coordinates back from the bounds, near which a likelihood has no slope to follow. A
    /// variance's floor stays, since its size only reflects the units of the data.
    pub fn pulled_inside(&self, point: &[f64]) -> Vec<f64> {
        const FURTHEST: f64 = 7.0;
        let pull = |((is_bounded, role), x): ((bool, &Role), &f64)| {
            if is_bounded && role.kind != Kind::Level { x.clamp(-FURTHEST, FURTHEST) } else { *x }
        };
        self.bounded().into_iter().zip(&self.roles).zip(point).map(pull).collect()
    }

    /// The log density of the parameters on their own scale: -∞ outside the support.
    pub fn ln_density(&self, parameters: &[f64]) -> f64 {
        let sum: f64 = self.spans().map(|(factor, span)| factor.ln_density(&parameters[span])).sum();
        if sum.is_nan() { f64::NEG_INFINITY } else { sum }
    }
}
