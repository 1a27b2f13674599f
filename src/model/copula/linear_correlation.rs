//! Pearson's correlation of the innovations that a copula joins, which a covariance needs.
//!
//! It depends on the margins' laws too, and has no closed form. The double integral is a sum over a grid of
//! normal scores. Each row of the grid is scaled to its right mass, so that a density which is narrower than
//! the grid still gives the limit of perfect dependence.

use std::sync::{Arc, LazyLock, OnceLock};

use super::dynamics::Regimes;
use super::family::Family;
use super::pair::ScoreDriven;
use super::rotation::Rotation;
use super::uniforms::{Rotated, Uniforms};
use crate::math::logs::{Probability, normalised};
use crate::math::sample::dot;
use crate::math::student::Student;
use crate::model::prior::Correlation;

const NODES: usize = 45;
const NODE_SPACING: f64 = 0.3;
/// A moving parameter is interpolated between levels that lie this far apart, on either side of zero.
const LEVEL_SPACING: f64 = 0.125;
const LEVELS_A_SIDE: usize = 56;

struct Grid {
    nodes: Vec<Probability>,
    ln_masses: Vec<f64>,
    /// Row after row, as if each cell were a day.
    cells: Uniforms,
}

static GRID: LazyLock<Grid> = LazyLock::new(|| {
    let scores = (0..NODES).map(|node| NODE_SPACING * (node as f64 - (NODES / 2) as f64));
    let nodes = Vec::from_iter(scores.clone().map(|score| Student::NORMAL.cdf(score)));
    let rows = Vec::from_iter(nodes.iter().flat_map(|&node| [node; NODES]));
    Grid {
        cells: Uniforms::from_columns(&[rows, nodes.repeat(NODES)]),
        ln_masses: scores.map(|score| -0.5 * score * score).collect(),
        nodes,
    }
});

/// Turns signed tails into one series' innovations.
pub(crate) type Quantiles<'a> = dyn Fn(usize, &mut [f64]) + 'a;

/// Those of every pair of series, at one set of parameters.
pub(crate) struct LinearCorrelations {
    family: &'static dyn Family,
    /// Each series' innovation at each node, as the unrotated family sees it.
    innovations: Vec<Vec<f64>>,
    /// The family's parameters for two series. The first is the one that may move.
    of_pair: Vec<f64>,
    kernel: Option<Arc<dyn ScoreDriven>>,
    /// The correlations in each regime of the long run.
    regimes: Vec<Vec<f64>>,
    /// A parameter and its correlations, for each level that has been needed.
    levels: Vec<OnceLock<(f64, Vec<f64>)>>,
    /// What a kernel leaves out of the log density, for rows that then repeat.
    constants: OnceLock<Vec<f64>>,
}

impl LinearCorrelations {
    pub(super) fn new(
        family: &'static dyn Family,
        rotation: Rotation,
        long_run: &Regimes,
        size: usize,
        quantiles: &Quantiles,
    ) -> Self {
        let mut innovations = vec![Vec::from_iter(GRID.nodes.iter().map(|node| node.signed_tail())); size];
        rotation.apply(&mut innovations);
        innovations.iter_mut().enumerate().for_each(|(series, own)| quantiles(series, own));
        // Only an elliptical family has a parameter for each pair.
        let (first, pairs) = (&long_run[0].1, Correlation::pairs(size).count());
        let extra = if family.elliptical_law(first).is_some() { pairs - 1 } else { 0 };
        let mut all = Self {
            family,
            innovations,
            of_pair: first[extra..].to_vec(),
            kernel: family.score_driven(&first[extra..]),
            regimes: Vec::new(),
            levels: vec![OnceLock::new(); 2 * LEVELS_A_SIDE + 1],
            constants: OnceLock::new(),
        };
        let of_regime = |(_, own): &(f64, Vec<f64>)| match own.first() {
            None => vec![0.0; pairs],
            Some(_) if extra > 0 => all.interpolated(&own[..pairs]),
            Some(&parameter) => all.integrated(parameter),
        };
        all.regimes = long_run.iter().map(of_regime).collect();
        all
    }

    /// On a day of which a filter says `today`. That is empty for a constant copula.
    pub fn on(&self, today: &[f64]) -> Vec<f64> {
        match (&self.regimes[..], today) {
            ([low, high], [share, ..]) => {
                low.iter().zip(high).map(|(low, high)| low + share * (high - low)).collect()
            }
            (_, []) => self.regimes[0].clone(),
            _ => self.interpolated(today),
        }
    }

    /// From a parameter for each pair.
    fn interpolated(&self, parameters: &[f64]) -> Vec<f64> {
        let kernel = self.kernel.as_ref().expect("a family whose parameter moves has a kernel");
        let at_level = |place: usize| {
            self.levels[place].get_or_init(|| {
                let parameter = kernel.parameter(LEVEL_SPACING * (place as f64 - LEVELS_A_SIDE as f64));
                (parameter, self.integrated(parameter))
            })
        };
        let of_pair = |(pair, &parameter): (usize, &f64)| {
            let level = kernel.level(parameter);
            let place = ((level / LEVEL_SPACING + LEVELS_A_SIDE as f64) as usize).min(2 * LEVELS_A_SIDE - 1);
            let ((from, below), (to, above)) = (at_level(place), at_level(place + 1));
            below[pair] + ((parameter - from) / (to - from)).clamp(0.0, 1.0) * (above[pair] - below[pair])
        };
        parameters.iter().enumerate().map(of_pair).collect()
    }

    /// Every pair's correlation, were this the first parameter of each.
    fn integrated(&self, parameter: f64) -> Vec<f64> {
        let rows = normalised(&GRID.ln_masses);
        let mut masses = Vec::with_capacity(NODES * NODES);
        for (mass, logs) in rows.iter().zip(self.ln_densities(parameter).chunks(NODES)) {
            let logs = Vec::from_iter(logs.iter().zip(&GRID.ln_masses).map(|(log, own)| log + own));
            masses.extend(normalised(&logs).into_iter().map(|share| mass * share));
        }
        let columns = Vec::from_iter((0..NODES).map(|at| masses[at..].iter().step_by(NODES).sum::<f64>()));
        let firsts = Vec::from_iter(self.innovations.iter().map(|own| standardised(own, &rows)));
        let given_row = |own: &Vec<f64>| {
            let own = standardised(own, &columns);
            Vec::from_iter(masses.chunks(NODES).map(|row| dot(row, &own)))
        };
        let seconds = Vec::from_iter(self.innovations.iter().map(given_row));
        Correlation::pairs(firsts.len()).map(|(i, j)| dot(&firsts[i], &seconds[j])).collect()
    }

    /// In each cell, up to a constant for each row.
    fn ln_densities(&self, parameter: f64) -> Vec<f64> {
        let by_kernel = || {
            let kernel = self.family.pair(&self.of_pair)?;
            let terms = kernel.all_terms(&Rotated::new(&GRID.cells, |_| false));
            // An elliptical family's are slow to find, but its rows differ only by a constant.
            let rows = if self.family.elliptical_law(&self.of_pair).is_some() { 1 } else { NODES };
            let of_cell =
                |cell: usize| kernel.plain_terms(GRID.nodes[cell / NODES], GRID.nodes[cell % NODES])[2];
            let constants = self.constants.get_or_init(|| (0..rows * NODES).map(of_cell).collect());
            let cells = kernel.ln_densities(parameter, &terms)?.into_iter().zip(constants.iter().cycle());
            Some(cells.map(|(log, constant)| log + constant).collect())
        };
        by_kernel().unwrap_or_else(|| {
            GRID.cells.daily(self.family.log_density(&[&[parameter], &self.of_pair[1..]].concat(), 2))
        })
    }
}

fn standardised(values: &[f64], masses: &[f64]) -> Vec<f64> {
    let mean = dot(values, masses);
    let variance: f64 = values.iter().zip(masses).map(|(value, mass)| mass * (value - mean).powi(2)).sum();
    values.iter().map(|value| (value - mean) / variance.sqrt()).collect()
}
