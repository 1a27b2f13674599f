//! A moving copula's dependence on each day.

use super::dynamics::Regimes;
use super::family::Dependence;
use crate::model::prior::Correlation;
use crate::model::quantity::{PathVisitor, Quantity};

type OfPair = Box<dyn Fn(&[f64]) -> Dependence>;

/// What a filter's rows tell, at one set of parameters.
pub(crate) struct DependencePaths {
    /// Of a pair, at the family's parameters.
    pub(super) dependence: OfPair,
    pub(super) long_run: Regimes,
    pub(super) rows: Vec<Vec<f64>>,
    pub(super) size: usize,
}

impl DependencePaths {
    /// With regimes, a measure is its mean over them, given the days before.
    fn daily<const N: usize>(&self, row: usize, measure: impl Fn(&[f64]) -> [f64; N]) -> Vec<[f64; N]> {
        if let [(_, low), (_, high)] = &self.long_run[..] {
            let (low, high) = (measure(low), measure(high));
            let mean = |share: &f64| std::array::from_fn(|at| low[at] + share * (high[at] - low[at]));
            return self.rows[0].iter().map(mean).collect();
        }
        let mut parameters = self.long_run[0].1[self.rows.len() - 1..].to_vec();
        let on_day = |value: &f64| {
            parameters[0] = *value;
            measure(&parameters)
        };
        self.rows[row].iter().map(on_day).collect()
    }

    /// Shows the visitor these quantities, each under the place that comes with it.
    pub fn visit<'a>(
        &self,
        quantities: impl Iterator<Item = (usize, &'a Quantity)>,
        visitor: &mut PathVisitor,
    ) {
        let mut latest: Option<(usize, Vec<[f64; 3]>)> = None;
        for (place, quantity) in quantities {
            let mut show = |values: &mut dyn Iterator<Item = f64>| {
                values.enumerate().for_each(|(day, value)| visitor(place, day, value));
            };
            match *quantity {
                Quantity::Correlation(i, j) => {
                    let row = Correlation::index(self.size, i, j);
                    show(&mut self.daily(row, |parameters| [parameters[0]]).into_iter().flatten());
                }
                Quantity::Dependence(measure, i, j) => {
                    let row = Correlation::index(self.size, i, j);
                    latest.take_if(|(known, _)| *known != row);
                    let all = || (row, self.daily(row, |parameters| (self.dependence)(parameters).values()));
                    show(&mut latest.get_or_insert_with(all).1.iter().map(|values| values[measure as usize]));
                }
                Quantity::HighRegime { is_smoothed } => {
                    show(&mut self.rows[usize::from(is_smoothed)].iter().copied())
                }
                _ => {}
            }
        }
    }
}
