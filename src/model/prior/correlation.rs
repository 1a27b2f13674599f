//! A correlation matrix through its canonical partial correlations, under which the LKJ prior is a
//! product of betas (Lewandowski, Kurowicka and Joe, 2009).

use super::distribution::{Distribution, Shape};
use super::factor::{Factor, locate_all, place_all};
use super::naming::pair_names;
use super::role::Kind;
use super::scalar::{Scalar, Scope};
use crate::{Error, Result};

/// The parameters are the upper triangle, row by row.
pub(crate) struct Correlation {
    partials: Vec<Scalar>,
    size: usize,
    chosen: Distribution,
}

impl Correlation {
    pub fn pairs(size: usize) -> impl Iterator<Item = (usize, usize)> {
        (0..size).flat_map(move |row| (row + 1..size).map(move |column| (row, column)))
    }

    /// Where `(row, column)` lies among the parameters, for `row < column`.
    #[inline]
    pub fn index(size: usize, row: usize, column: usize) -> usize {
        row * (2 * size - row - 3) / 2 + column - 1
    }

    /// A pair's correlation is `rho` and takes any prior. More series get `rho_a_b`, and LKJ only.
    pub fn new(scope: &Scope, series: &[String]) -> Result<Self> {
        let size = series.len();
        let default =
            if size == 2 { Distribution::UNIFORM } else { Distribution::plain(Shape::Lkj { eta: 1.0 }) };
        let chosen = scope.chosen("rho").unwrap_or(default);
        let names = pair_names(series, Self::pairs(size));
        let partial = |(row, column): (usize, usize)| {
            let suffix = if size == 2 { String::new() } else { format!("_{}", names[&(row, column)]) };
            let distribution = match chosen.shape {
                Shape::Lkj { eta } if eta > 0.0 && chosen == Distribution::plain(chosen.shape) => {
                    let a = eta + 0.5 * (size - 2 - row) as f64;
                    Distribution::plain(Shape::Beta { a, b: a })
                }
                Shape::Lkj { .. } => {
                    return Err(Error::input("an `lkj` prior takes a positive `eta` and nothing else"));
                }
                _ if size == 2 => chosen,
                _ => {
                    return Err(Error::input(
                        "with more than two series the prior of `copula_rho` must be `lkj`",
                    ));
                }
            };
            Scalar::new(format!("{}rho{suffix}", scope.prefix), scope.keys("rho"), (-1.0, 1.0), distribution)
                .map(|scalar| scalar.of_kind(Kind::Correlation(row, column)))
        };
        Ok(Self { partials: Self::pairs(size).map(partial).collect::<Result<_>>()?, size, chosen })
    }

    /// Conditions the later pairs on series `given`, or undoes that.
    fn condition(&self, values: &mut [f64], given: usize, undo: bool) {
        for row in given + 1..self.size {
            let a = values[Self::index(self.size, given, row)];
            for column in row + 1..self.size {
                let b = values[Self::index(self.size, given, column)];
                let (spread, value) = (
                    ((1.0 - a * a) * (1.0 - b * b)).sqrt(),
                    &mut values[Self::index(self.size, row, column)],
                );
                *value = if undo { *value * spread + a * b } else { (*value - a * b) / spread };
            }
        }
    }

    fn partials_of(&self, correlations: &[f64]) -> Vec<f64> {
        let mut values = correlations.to_vec();
        (0..self.size - 2).for_each(|given| self.condition(&mut values, given, false));
        values
    }
}

impl Factor for Correlation {
    fn scalars(&self) -> Vec<&Scalar> {
        self.partials.iter().collect()
    }

    fn dimension(&self) -> usize {
        self.partials.len()
    }

    fn constrain(&self, point: &[f64], parameters: &mut [f64]) -> f64 {
        let ln_density = place_all(&self.partials, point, parameters);
        (0..self.size - 2).rev().for_each(|given| self.condition(parameters, given, true));
        ln_density
    }

    fn unconstrain(&self, parameters: &[f64], point: &mut [f64]) {
        locate_all(&self.partials, &self.partials_of(parameters), point);
    }

    fn ln_density(&self, parameters: &[f64]) -> f64 {
        let partials = self.partials_of(parameters);
        let term = |(index, (row, _)): (usize, (usize, usize))| {
            let stretch = (1.0 - partials[index].powi(2)).powf(0.5 * (self.size - 2 - row) as f64);
            self.partials[index].ln_prior(partials[index]) - stretch.ln()
        };
        Self::pairs(self.size).enumerate().map(term).sum()
    }

    fn descriptions(&self) -> Vec<(String, String)> {
        let describe =
            |scalar: &Scalar| if self.size == 2 { scalar.description() } else { self.chosen.to_string() };
        self.partials.iter().map(|scalar| (scalar.name.clone(), describe(scalar))).collect()
    }
}
