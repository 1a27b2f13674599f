//! One step of an estimator, and the slopes of its score equations.

use std::ops::Range;

use nalgebra::DMatrix;

use super::kinks::Axes;
use crate::math::differences::{HESSIAN_STEP, hessian_rows, jacobian, scales};
use crate::math::scoring::Scored;
use crate::mcmc::interruption::Stop;

type AtPoint<'a, T> = Box<dyn FnMut(&[f64]) -> T + 'a>;

/// One step of an estimator: it maximises a sum over days in its own coordinates, with those of the
/// earlier steps held at their estimates. Its functions take all the coordinates.
pub(crate) struct Stage<'a> {
    pub coordinates: Range<usize>,
    pub total: AtPoint<'a, f64>,
    pub daily: AtPoint<'a, Vec<f64>>,
    /// Those of its coordinates in which the sum has kinks, a block for each margin.
    pub kinked: Vec<Range<usize>>,
    /// It is known that none of them is on a bound.
    pub is_inside: bool,
    /// Whether the sum moves with the coordinates of the earlier steps.
    pub follows_earlier: bool,
    /// Where they cannot be had, differences serve.
    pub scores: Option<Box<dyn Scores + 'a>>,
}

/// Analytic derivatives in a stage's own coordinates, at a point that has all the coordinates.
pub(crate) trait Scores {
    /// Of the sum. `None` also where their differences would give a false curvature.
    fn summed(&mut self, point: &[f64]) -> Option<Scored>;

    /// A row for each day.
    fn daily(&mut self, point: &[f64]) -> Option<DMatrix<f64>>;
}

/// A stage's free coordinates, from its `first` among them all, on any axes.
pub(super) struct Placement<'a> {
    pub first: usize,
    /// Of all the free coordinates up to its last.
    pub centre: &'a [f64],
    pub is_kinked: &'a [bool],
    /// All the coordinates, from the values of the free ones from some place on.
    pub whole: &'a dyn Fn(usize, &[f64]) -> Vec<f64>,
}

impl Placement<'_> {
    /// How the stage's own `coordinates` move along each of its axes.
    fn directions(&self, coordinates: Range<usize>) -> DMatrix<f64> {
        let own = &self.centre[self.first..];
        let reach = Vec::from_iter(own.iter().map(|x| 1e3 * (1.0 + x.abs())));
        jacobian(&mut |own| (self.whole)(self.first, own)[coordinates.clone()].to_vec(), own, &reach)
    }
}

/// What a stage gives, in its placement.
pub(super) struct Equations {
    pub steps: Vec<f64>,
    /// Minus the slopes of its scores' sum, in the coordinates up to its last.
    pub rows: DMatrix<f64>,
    /// Of the days' scores.
    pub products: DMatrix<f64>,
    /// They are needed only beside those of other stages.
    pub scores: Option<DMatrix<f64>>,
}

impl<'a> Stage<'a> {
    pub fn new(
        coordinates: Range<usize>,
        total: impl FnMut(&[f64]) -> f64 + 'a,
        daily: impl FnMut(&[f64]) -> Vec<f64> + 'a,
    ) -> Self {
        Self {
            coordinates,
            total: Box::new(total),
            daily: Box::new(daily),
            kinked: Vec::new(),
            is_inside: false,
            follows_earlier: true,
            scores: None,
        }
    }

    pub(super) fn axes(&mut self, point: &[f64], fixed: &[bool], stop: &Stop) -> Option<Vec<Axes>> {
        let mut all = Vec::new();
        for block in &self.kinked {
            let free: Vec<usize> = block.clone().filter(|&coordinate| !fixed[coordinate]).collect();
            let centre: Vec<f64> = free.iter().map(|&coordinate| point[coordinate]).collect();
            if free.is_empty() || stop.is_asked() {
                continue;
            }
            let products = if let Some(scored) = self.scores.as_mut().and_then(|scores| scores.summed(point))
            {
                let own = |at: usize| free[at] - self.coordinates.start;
                DMatrix::from_fn(free.len(), free.len(), |i, j| scored.products[(own(i), own(j))])
            } else {
                let steps = scales(&mut |own| (self.total)(&replaced(point, &free, own)), &centre);
                let scores = jacobian(&mut |own| (self.daily)(&replaced(point, &free, own)), &centre, &steps);
                scores.tr_mul(&scores)
            };
            all.push(Axes::new(free, products)?);
        }
        Some(all)
    }

    /// The curvature comes from differences of the gradient: short ones, but over many kinks where there are any.
    pub(super) fn by_scores(
        &mut self,
        placement: &Placement,
        earlier: &[f64],
        is_alone: bool,
        stop: &Stop,
    ) -> Option<Equations> {
        const SMOOTH_STEP: f64 = 1e-4;
        const KINKED_STEP: f64 = 0.7;
        let (scores, directions) = (self.scores.as_mut()?, placement.directions(self.coordinates.clone()));
        let Placement { first, centre, is_kinked, whole } = *placement;
        let mut moved = |at: usize, by: f64| {
            let mut so_far = centre.to_vec();
            so_far[at] += by;
            Some(scores.summed(&whole(0, &so_far)).filter(|_| !stop.is_asked())?.through(&directions))
        };
        let Scored { gradient, products, .. } = moved(0, 0.0)?;
        let steps = Vec::from_iter(products.diagonal().iter().map(|information| information.powf(-0.5)));
        let mut falls = DMatrix::zeros(steps.len(), centre.len());
        for (at, step) in
            earlier.iter().chain(&steps).enumerate().skip(if self.follows_earlier { 0 } else { first })
        {
            let fall = match is_kinked[at] {
                true => {
                    (moved(at, -KINKED_STEP)?.gradient - moved(at, KINKED_STEP)?.gradient)
                        / (2.0 * KINKED_STEP)
                }
                false => (&gradient - moved(at, SMOOTH_STEP * step)?.gradient) / (SMOOTH_STEP * step),
            };
            falls.set_column(at, &fall);
        }
        // Each of its own entries is there twice, and a short step's is the better.
        let rows =
            DMatrix::from_fn(steps.len(), centre.len(), |i, j| match (is_kinked[first + i], is_kinked[j]) {
                (false, true) if j >= first => falls[(j - first, first + i)],
                (row, column) if j >= first && row == column => {
                    0.5 * (falls[(i, j)] + falls[(j - first, first + i)])
                }
                _ => falls[(i, j)],
            });
        // Along a plateau, only the longer steps of differences may see it bend.
        rows.columns(first, steps.len()).into_owned().cholesky()?;
        let scores = if is_alone { None } else { Some(scores.daily(&whole(0, &[]))? * directions) };
        Some(Equations { steps, rows, products, scores })
    }

    /// `earlier` has the steps of the coordinates before its own.
    pub(super) fn by_differences(
        &mut self,
        placement: &Placement,
        earlier: &[f64],
        stop: &Stop,
    ) -> Option<Equations> {
        let Placement { first, centre, is_kinked, whole } = *placement;
        let mut total = |point: &[f64]| stop.or(|| (self.total)(point));
        let steps = scales(&mut |own| total(&whole(first, own)), &centre[first..]);
        let reach = |(step, is_kinked): (&f64, &bool)| if *is_kinked { 1.0 / HESSIAN_STEP } else { *step };
        let reaches = Vec::from_iter(earlier.iter().chain(&steps).zip(is_kinked).map(reach));
        let from = if self.follows_earlier { 0 } else { first };
        let mut of_rest = |rest: &[f64]| total(&whole(from, rest));
        let rows =
            -hessian_rows(&mut of_rest, &centre[from..], &reaches[from..], first - from..centre.len() - from)
                .insert_columns(0, from, 0.0);
        let scores = match self.scores.as_mut().and_then(|scores| scores.daily(&whole(0, &[]))) {
            Some(scores) => scores * placement.directions(self.coordinates.clone()),
            None => {
                let mut days = 0;
                let mut daily = |own: &[f64]| {
                    let terms =
                        if stop.is_asked() { vec![f64::NAN; days] } else { (self.daily)(&whole(first, own)) };
                    days = terms.len();
                    terms
                };
                jacobian(&mut daily, &centre[first..], &steps)
            }
        };
        (!stop.is_asked()).then(|| Equations {
            steps,
            rows,
            products: scores.tr_mul(&scores),
            scores: Some(scores),
        })
    }
}

pub(super) fn replaced(point: &[f64], coordinates: &[usize], values: &[f64]) -> Vec<f64> {
    let mut whole = point.to_vec();
    values.iter().zip(coordinates).for_each(|(x, &coordinate)| whole[coordinate] = *x);
    whole
}
