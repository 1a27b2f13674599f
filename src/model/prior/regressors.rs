//! The names and the default priors of regressors' coefficients.

use super::distribution::Distribution;
use super::scalar::{REAL, Scalar, Scope};
use crate::data::{Term, plain_name};
use crate::{Error, Result};

impl Scope<'_> {
    /// One standard deviation of a regressor moves the mean by about one unit of the series.
    pub fn in_mean(&self, count: usize) -> Result<Vec<Scalar>> {
        self.coefficients("mean", &self.overrides.regressors.in_mean, count, self.unit)
    }

    /// One standard deviation of a regressor moves the log of the intercept by about one.
    pub fn in_variance(&self, count: usize) -> Result<Vec<Scalar>> {
        self.coefficients("variance", &self.overrides.regressors.in_variance, count, 1.0)
    }

    /// A margin takes all the regressors of an equation, or none.
    fn coefficients(
        &self,
        equation: &str,
        all: &[(Term, f64)],
        count: usize,
        unit: f64,
    ) -> Result<Vec<Scalar>> {
        if count != 0 && count != all.len() {
            return Err(Error::input(format!(
                "the model has +x{count} in its {equation}, and there are {} such regressors. Name them with --in-{equation}",
                all.len()
            )));
        }
        let scalar = |(term, sd): &(Term, f64)| {
            let is_repeated = all.iter().filter(|(other, _)| other.column == term.column).count() > 1;
            let lag = if is_repeated && term.lag > 0 { format!("_lag{}", term.lag) } else { String::new() };
            let name = format!("{equation}_{}{lag}", plain_name(&term.column, "regressor"));
            self.scalar(&name, REAL, Distribution::normal(0.0, unit / sd))
        };
        all[..count].iter().map(scalar).collect()
    }
}
