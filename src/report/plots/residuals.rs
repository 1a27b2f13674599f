//! Residuals and copula contours on the scale of normal scores, where both tails can be seen.

use super::{Point, posterior_means};
use crate::Result;
use crate::math::logs::Probability;
use crate::math::student::Student;
use crate::model::copula::LogDensity;
use crate::model::copula_garch::CopulaGarch;
use crate::model::prior::{Correlation, Kind, Role};
use crate::run::ranking::{RankedModel, Ranking};

/// The probability inside each contour.
pub(crate) const SHARES: [f64; 3] = [0.5, 0.9, 0.99];
const MOST_DAYS: usize = 5000;

pub(crate) struct ResidualPlot {
    pub model: String,
    pub pair: (usize, usize),
    pub scores: Vec<Point>,
    /// Days from one score to the next.
    pub stride: usize,
    pub contours: Vec<[Point; 2]>,
}

impl ResidualPlot {
    /// One for each of the first `most` pairs of series, or none for a model without a copula.
    pub fn of(model: &RankedModel, ranking: &Ranking, most: usize) -> Result<Vec<Self>> {
        let Some(spec) = model.model.spec.as_copula_garch() else { return Ok(Vec::new()) };
        let Some(copula) = spec.copula else { return Ok(Vec::new()) };
        let fitted = CopulaGarch::new(spec, &ranking.returns, ranking.conditioning, &model.overrides)?;
        let (names, size, stride) =
            (fitted.prior.names(), spec.margins.len(), fitted.days().div_ceil(MOST_DAYS));
        let means = posterior_means(model, &names);
        let score = |u: Probability| Student::NORMAL.quantile(u);
        let scores: Vec<Vec<f64>> = (fitted.filtered(&means).iter())
            .map(|margin| margin.transforms().into_iter().step_by(stride).map(score).collect())
            .collect();
        // Any two of the series have the same copula, with their own correlation if it has one.
        let plot = |pair: (usize, usize)| {
            let is_of_pair = |role: &Role| match role.kind {
                Kind::Correlation(first, second) => (first, second) == pair,
                _ => role.series.is_none(),
            };
            let all = fitted.prior.roles().iter().zip(&means);
            let parameters: Vec<f64> =
                all.filter(|(role, _)| is_of_pair(role)).map(|(_, mean)| *mean).collect();
            Self {
                model: model.model.id.clone(),
                pair,
                scores: scores[pair.0].iter().zip(&scores[pair.1]).map(|(x, y)| [*x, *y]).collect(),
                stride,
                contours: Surface::of(&copula.log_density(&parameters, 2)).contours(),
            }
        };
        Ok(Correlation::pairs(size).take(most).map(plot).collect())
    }
}

/// The log density of a copula with standard normal margins, on a square grid.
struct Surface(Vec<Vec<f64>>);

impl Surface {
    const NODES: usize = 85;

    fn node(index: usize) -> f64 {
        0.1 * (index as f64 - (Self::NODES / 2) as f64)
    }

    fn of(copula: &LogDensity) -> Self {
        let margin: Vec<(Probability, f64)> = (0..Self::NODES)
            .map(Self::node)
            .map(|x| (Student::NORMAL.cdf(x), Student::NORMAL.ln_density(x)))
            .collect();
        let row = |&(u, first): &(Probability, f64)| {
            margin.iter().map(|&(v, second)| (copula(&[u, v]) + first + second).max(f64::MIN)).collect()
        };
        Self(margin.iter().map(row).collect())
    }

    /// The log density above which `share` of the probability lies.
    fn level(&self, share: f64) -> f64 {
        let order = crate::math::sample::sorted(&self.0.concat());
        let mut remaining = share * order.iter().map(|height| height.exp()).sum::<f64>();
        let is_reached = |height: &f64| {
            remaining -= height.exp();
            remaining <= 0.0
        };
        order.into_iter().rev().find(is_reached).unwrap_or(f64::NAN)
    }

    /// By marching squares.
    fn contours(&self) -> Vec<[Point; 2]> {
        let mut segments = Vec::new();
        for level in SHARES.map(|share| self.level(share)) {
            for (i, j) in (1..Self::NODES).flat_map(|i| (1..Self::NODES).map(move |j| (i, j))) {
                let corners = [[i - 1, j - 1], [i, j - 1], [i, j], [i - 1, j]];
                let crossing = |side: usize| {
                    let (from, to) = (corners[side], corners[(side + 1) % 4]);
                    let [start, end] = [from, to].map(|[i, j]| self.0[i][j] - level);
                    let along = |axis: usize| {
                        Self::node(from[axis])
                            + start / (start - end) * (Self::node(to[axis]) - Self::node(from[axis]))
                    };
                    ((start > 0.0) != (end > 0.0)).then(|| [along(0), along(1)])
                };
                let mut crossings: Vec<Point> = (0..4).filter_map(crossing).collect();
                // At a saddle the high corners are joined: these densities have one ridge, not islands.
                if crossings.len() == 4 && self.0[i - 1][j - 1] <= level {
                    crossings.rotate_right(1);
                }
                segments.extend(crossings.as_chunks::<2>().0);
            }
        }
        segments
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::copula::Copula;

    #[test]
    fn the_gaussian_copulas_contours_are_its_ellipses_of_probability() {
        let (rho, mut counts) = (0.6, [0; SHARES.len()]);
        let density = "gaussian".parse::<Copula>().unwrap().log_density(&[rho], 2);
        for [x, y] in Surface::of(&density).contours().concat() {
            let outside = (-0.5 * (x * x - 2.0 * rho * x * y + y * y) / (1.0 - rho * rho)).exp();
            let contour = SHARES.iter().position(|share| (outside / (1.0 - share) - 1.0).abs() < 0.03);
            counts[contour.unwrap_or_else(|| panic!("({x}, {y}) leaves {outside} outside"))] += 1;
        }
        assert!(counts.iter().all(|count| *count > 100), "{counts:?}");
    }
}
