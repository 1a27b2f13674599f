//! Whether the data can tell the coefficients of a margin's regressors apart.

use super::series::Series;
use super::spec::Margin;
use crate::data::Regressor;
use crate::math::sample::{dot, mean};
use crate::{Error, Result};

/// A column is a combination of others if they leave less than this share of its length.
const LEFT_OVER: f64 = 1e-6;

/// Columns made orthonormal one after another, each with its weights on the original ones.
struct Basis {
    has_constant: bool,
    names: Vec<String>,
    vectors: Vec<(Vec<f64>, Vec<f64>)>,
}

impl Basis {
    /// Adds a column, or gives the names of those that it is a combination of.
    fn add(&mut self, name: String, values: &[f64]) -> Option<String> {
        let centre = if self.has_constant { mean(values) } else { 0.0 };
        let mut rest: Vec<f64> = values.iter().map(|value| value - centre).collect();
        let length = dot(&rest, &rest).sqrt();
        rest.iter_mut().for_each(|value| *value /= length);
        let mut weights = [vec![0.0; self.names.len()], vec![1.0]].concat();
        for (vector, own) in &self.vectors {
            let share = dot(&rest, vector);
            rest.iter_mut().zip(vector).for_each(|(value, along)| *value -= share * along);
            weights.iter_mut().zip(own).for_each(|(weight, along)| *weight -= share * along);
        }
        let left = dot(&rest, &rest).sqrt();
        if left > LEFT_OVER {
            rest.iter_mut().chain(&mut weights).for_each(|value| *value /= left);
            self.names.push(name);
            self.vectors.push((rest, weights));
            return None;
        }
        let members = self.names.iter().zip(weights).filter(|(_, weight)| weight.abs() > 1e-4);
        let members = members.map(|(name, _)| name.as_str()).collect::<Vec<&str>>().join(", ");
        Some(if self.has_constant { format!("{members} and a constant") } else { members })
    }

    fn add_regressors(&mut self, flag: &str, regressors: &[Regressor], series: &Series) -> Result<()> {
        for Regressor { term, values } in regressors {
            let values = &values[series.conditioning..][..series.days()];
            if values.iter().all(|value| (value - values[0]).abs() <= 1e-12 * values[0].abs() + 1e-60) {
                return Err(Error::input(format!(
                    "the regressor `{term}` is constant over the days to explain. Drop it from {flag}, or use a period in \
                     which it moves"
                )));
            }
            if let Some(others) = self.add(format!("`{term}`"), values) {
                return Err(Error::input(format!(
                    "the regressor `{term}` is collinear with {others}, so their coefficients cannot be told apart. Drop one \
                     from {flag}"
                )));
            }
        }
        Ok(())
    }
}

impl Margin {
    /// Refuses regressors that are constant or collinear, or that leave no residual.
    pub fn check_regressors(&self, series: &Series) -> Result<()> {
        let (all, returns) = (&series.design.0, series.returns());
        let basis = |has_constant: bool| Basis { has_constant, names: Vec::new(), vectors: Vec::new() };
        if self.variance.regressors > 0 {
            basis(true).add_regressors("--in-variance", &all.in_variance, series)?;
        }
        if self.mean.regressors == 0 {
            return Ok(());
        }
        let mut of_mean = basis(self.mean.intercept);
        for lag in 1..=self.mean.ar {
            of_mean.add(
                format!("the term of ar{lag}"),
                &returns[series.conditioning - lag..returns.len() - lag],
            );
        }
        of_mean.add_regressors("--in-mean", &all.in_mean, series)?;
        of_mean.add(String::new(), series.explained()).map_or(Ok(()), |others| {
            Err(Error::input(format!(
                "the series is an exact combination of {others}, which leaves no residual. Drop one from --in-mean, or lag it"
            )))
        })
    }
}
