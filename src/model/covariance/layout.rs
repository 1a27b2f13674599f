//! The parameters of one system of series: their order, their priors and their meaning.

use std::ops::Range;

use nalgebra::{DMatrix, DVector};
use serde::{Deserialize, Serialize};

use super::intercept::Bekk;
use super::least_squares::LeastSquares;
use super::stationary::StationaryMatrix;
use super::student_errors::StudentErrors;
use crate::model::prior::{
    Correlation, Distribution, Kind, Overrides, Prior, REAL, Scope, Simplex, Volatility, above,
};
use crate::{Error, Result};

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Recursion {
    Sbekk,
    Dcc,
}

/// The order is: the mean, the recursion, and then either `nu` or `phi` and `tau` of each latent process.
#[derive(Debug, Clone)]
pub(super) struct Layout {
    pub recursion: Recursion,
    pub approximate: bool,
    pub student: bool,
    /// The places of the system's series among all series.
    pub members: Vec<usize>,
    /// The latent process of each member; zero if there is none.
    pub groups: Vec<usize>,
    pub processes: usize,
    /// Which group of a separate model this is.
    pub own_group: Option<usize>,
}

/// `ln g_t = phi ln g_{t-1} + η_t / sqrt(tau)`
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Process {
    pub phi: f64,
    pub tau: f64,
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Garch {
    pub omega: f64,
    pub alpha: f64,
    pub beta: f64,
}

/// Starting values for the weights of yesterday's news and of yesterday's state.
#[derive(Debug, Clone, Copy)]
pub(super) struct Memory {
    /// `b` and `c`.
    matrix: (f64, f64),
    /// DCC's `alpha1` and `beta1`.
    variances: (f64, f64),
}

impl Memory {
    /// As in most daily returns.
    pub const LONG: Self = Self { matrix: (0.03, 0.95), variances: (0.06, 0.92) };
    pub const SHORT: Self = Self { matrix: (0.15, 0.6), variances: (0.15, 0.6) };
    /// Correlations that hardly move, which can be a mode of its own in DCC.
    pub const STEADY_CORRELATIONS: Self = Self { matrix: (0.01, 0.3), ..Self::LONG };
}

/// Both recursions are `Q' = intercept + b u u' + c Q`. In scalar BEKK `u` is the residual and `Q`
/// its covariance. In DCC `u` is the residual over its GARCH volatility, and `Q` is rescaled to a
/// correlation matrix.
#[derive(Debug, Clone)]
pub(super) struct Parameters {
    pub mu: DVector<f64>,
    /// A row for each equation.
    pub lags: DMatrix<f64>,
    pub b: f64,
    pub c: f64,
    pub intercept: DMatrix<f64>,
    /// `Q` on the first day.
    pub first: DMatrix<f64>,
    /// Empty in scalar BEKK.
    pub variances: Vec<Garch>,
    pub processes: Vec<Process>,
    /// `None` for normal errors.
    pub student: Option<StudentErrors>,
}

impl Layout {
    pub fn size(&self) -> usize {
        self.members.len()
    }

    /// The same system with every parameter free.
    pub fn exact(&self) -> Self {
        Self { approximate: false, ..self.clone() }
    }

    pub fn check_size(&self) -> Result<()> {
        let (most, kind, remedy) = match (self.approximate, self.recursion) {
            (false, _) => (StationaryMatrix::MOST_SERIES, "an exact model", "Add --approximate, or choose"),
            (true, Recursion::Dcc) => (30, "approximate DCC", "Use scalar BEKK, or choose"),
            (true, Recursion::Sbekk) => (100, "approximate scalar BEKK", "Choose"),
        };
        if self.size() > most {
            let size = self.size();
            return Err(Error::input(format!(
                "{kind} takes at most {most} series, and this one has {size}. {remedy} fewer with --columns"
            )));
        }
        Ok(())
    }

    pub fn mean_dimension(&self) -> usize {
        if self.approximate { 0 } else { self.size() * (self.size() + 1) }
    }

    /// How many of `b`, `c` and `h0` there are. They open the recursion's parameters.
    pub fn dynamics_dimension(&self) -> usize {
        match self.recursion {
            Recursion::Sbekk => 3,
            Recursion::Dcc if self.size() > 1 => 2,
            Recursion::Dcc => 0,
        }
    }

    /// Where `nu` or the latent processes' parameters begin.
    pub fn latent_start(&self) -> usize {
        let (size, matrices) = (self.size(), usize::from(!self.approximate));
        let rest = match self.recursion {
            Recursion::Sbekk => matrices * size * (size + 1) / 2,
            Recursion::Dcc => 3 * size + matrices * size * (size - 1) / 2,
        };
        self.mean_dimension() + self.dynamics_dimension() + rest
    }

    pub fn dimension(&self) -> usize {
        self.latent_start() + 2 * self.processes + usize::from(self.student)
    }

    /// What a sampler moves together: the mean; all the rest; and then that in three parts.
    pub fn blocks(&self) -> Vec<Range<usize>> {
        let (volatility, latent, end) = (self.mean_dimension(), self.latent_start(), self.dimension());
        let levels = volatility + self.dynamics_dimension();
        let mut blocks =
            vec![0..volatility, volatility..end, volatility..levels, levels..latent, latent..end];
        blocks.retain(|block| !block.is_empty());
        blocks.dedup();
        blocks
    }

    /// `latent1`, `latent2`, ...: numbered by group over the whole model.
    pub fn process_names(&self) -> impl Iterator<Item = String> {
        let first = self.own_group.unwrap_or(0) + 1;
        (first..first + self.processes).map(|number| format!("latent{number}"))
    }

    /// `prefixes` name all series, not only the members.
    pub fn extend_prior(&self, prefixes: &[String], overrides: &Overrides, prior: &mut Prior) -> Result<()> {
        let names: Vec<String> = self.members.iter().map(|&member| prefixes[member].clone()).collect();
        if !self.approximate {
            for (&member, name) in self.members.iter().zip(&names) {
                let mu = Scope::of(name, overrides).scalar("mu", REAL, Distribution::normal(0.0, 1.0));
                prior.for_series(member, |prior| mu.map(|mu| prior.push(mu.of_kind(Kind::Intercept))))?;
            }
            prior.push(StationaryMatrix::new(&names));
        }
        let scope = match self.own_group {
            Some(group) => Scope::of(&format!("group{}", group + 1), overrides),
            None => Scope::keyed(String::new(), vec![String::new()], overrides),
        };
        let weights = || Simplex::new(&scope, &["b".into(), "c".into()]);
        let h0 = || {
            scope
                .scalar("h0", above(0.0), Distribution::shifted_exponential(0.0, 1.0))
                .map(|h0| h0.of_kind(Kind::Level))
        };
        match self.recursion {
            Recursion::Sbekk if self.approximate => {
                prior.push(weights()?);
                prior.push(h0()?);
            }
            Recursion::Sbekk => prior.push(Bekk::new(weights()?, h0()?, &names)),
            Recursion::Dcc => {
                if self.size() > 1 {
                    prior.push(weights()?);
                }
                for (&member, name) in self.members.iter().zip(&names) {
                    let garch = Volatility::garch(&Scope::of(name, overrides), 1, 1);
                    prior.for_series(member, |prior| garch.map(|garch| prior.push(garch)))?;
                }
                if self.size() > 1 && !self.approximate {
                    let prefix = format!("{}dcc_", scope.prefix);
                    let own = Scope::keyed(prefix.clone(), vec![prefix, "dcc_".into()], overrides);
                    prior.push(Correlation::new(&own, &names)?);
                }
            }
        }
        if self.student {
            prior.push(scope.scalar("nu", above(2.0), Distribution::DEGREES_OF_FREEDOM)?);
        }
        self.extend_latent_prior(overrides, prior)
    }

    pub fn extend_latent_prior(&self, overrides: &Overrides, prior: &mut Prior) -> Result<()> {
        for name in self.process_names() {
            let scope = Scope::of(&name, overrides);
            prior.push(scope.scalar("phi", (-1.0, 1.0), Distribution::normal(0.0, 10.0))?);
            prior.push(scope.scalar(
                "tau",
                above(0.0),
                Distribution::shifted_exponential(0.0, 1.0 / 200.0),
            )?);
        }
        Ok(())
    }

    /// `plug_in` is there exactly if the model is approximate.
    pub fn unpack(&self, values: &[f64], plug_in: Option<&LeastSquares>) -> Parameters {
        let size = self.size();
        let (mean, rest) = values[..self.latent_start()].split_at(self.mean_dimension());
        let (dynamics, rest) = rest.split_at(self.dynamics_dimension());
        let (mu, lags) = match plug_in {
            Some(fixed) => (fixed.mu.clone(), fixed.lags.clone()),
            None => (
                DVector::from_column_slice(&mean[..size]),
                DMatrix::from_row_slice(size, size, &mean[size..]),
            ),
        };
        let (b, c) = if let [b, c, ..] = dynamics { (*b, *c) } else { (0.0, 0.0) };
        let (intercept, first, variances) = match self.recursion {
            Recursion::Sbekk => {
                let long_run =
                    plug_in.map_or_else(|| Bekk::matrix(size, rest), |fixed| fixed.covariance.clone());
                let intercept = long_run * (1.0 - b - c);
                let first = &intercept + DMatrix::identity(size, size) * (c * dynamics[2]);
                (intercept, first, Vec::new())
            }
            Recursion::Dcc => {
                let (variances, pairs) = rest.split_at(3 * size);
                let long_run = DMatrix::from_fn(size, size, |i, j| match plug_in {
                    _ if i == j => 1.0,
                    Some(fixed) => fixed.correlation(i, j),
                    None => pairs[Correlation::index(size, i.min(j), i.max(j))],
                });
                let garch = |own: &[f64]| Garch { omega: own[0], alpha: own[1], beta: own[2] };
                (&long_run * (1.0 - b - c), long_run, variances.chunks(3).map(garch).collect())
            }
        };
        let last = &values[self.latent_start()..];
        let (processes, student) =
            (Process::all(&last[..2 * self.processes]), self.student.then(|| StudentErrors { nu: last[0] }));
        Parameters { mu, lags, b, c, intercept, first, variances, processes, student }
    }

    /// Parameters that reproduce the least-squares fit.
    pub fn guess(&self, fit: &LeastSquares, memory: Memory, process: Process) -> Vec<f64> {
        let Memory { matrix: (b, c), variances: (alpha, beta) } = memory;
        let (size, covariance, mut values) = (self.size(), &fit.covariance, Vec::new());
        if !self.approximate {
            values.extend(fit.mu.iter());
            values.extend(StationaryMatrix::shrunk_inside(fit.lags.transpose()).iter());
        }
        values.extend(&[b, c, covariance.diagonal().min()][..self.dynamics_dimension()]);
        if self.recursion == Recursion::Dcc {
            values.extend((0..size).flat_map(|i| [(1.0 - alpha - beta) * covariance[(i, i)], alpha, beta]));
        }
        match self.recursion {
            _ if self.approximate => {}
            Recursion::Sbekk => values.extend(Bekk::entries(size).map(|entry| covariance[entry])),
            Recursion::Dcc => values.extend(Correlation::pairs(size).map(|(i, j)| fit.correlation(i, j))),
        }
        values.extend((0..self.processes).flat_map(|_| [process.phi, process.tau]));
        values.extend(self.student.then_some(7.0));
        values
    }
}

impl Process {
    pub fn all(values: &[f64]) -> Vec<Self> {
        values.chunks(2).map(|own| Self { phi: own[0], tau: own[1] }).collect()
    }
}

impl Garch {
    pub fn next(self, squared_residual: f64, variance: f64) -> f64 {
        self.omega + self.alpha * squared_residual + self.beta * variance
    }
}
