//! A model's predictive law: an even mixture over its posterior draws, or its one estimate.

use rand::{RngExt, SeedableRng};

use super::{Component, MarginOutlook, Outlook, Portfolio, Risk};
use crate::math::random::Generator;
use crate::mcmc::draws::Draws;
use crate::model::copula::Copula;
use crate::model::copula_garch::CopulaGarch;
use crate::model::covariance::CovarianceModel;
use crate::model::prior::Overrides;
use crate::model::spec::ModelSpec;
use crate::{Result, Returns};

#[derive(Debug, Clone)]
pub(crate) struct Predictive {
    outlooks: Vec<Outlook>,
}

impl Predictive {
    /// Paths are drawn this many at a time, which bounds the memory. Each lot has its own generator:
    /// copulas use up different counts of numbers, and those that share a stream must stay in step.
    const LOT: usize = 16_384;

    pub fn of_estimate(outlook: Outlook) -> Self {
        Self { outlooks: vec![outlook] }
    }

    /// Each draw costs a pass over the returns, so it keeps only enough of them to suit `paths`.
    pub fn of_posterior(
        spec: &ModelSpec,
        (returns, conditioning): (&Returns, usize),
        priors: &Overrides,
        draws: &dyn Draws,
        paths: usize,
    ) -> Result<Self> {
        let points = draws.spaced_points((paths / 100).clamp(500, 20_000).min(paths))?;
        let outlooks = match spec {
            ModelSpec::CopulaGarch(spec) => {
                let model = CopulaGarch::new(spec, returns, conditioning, priors)?;
                let outlook = |point: &Vec<f64>| {
                    let parameters = model.prior.constrain(point).0;
                    let filters = model.filters(&parameters).into_iter();
                    Outlook::CopulaGarch {
                        margins: filters.map(|filter| MarginOutlook::new(filter, None)).collect(),
                        copula: spec.copula.unwrap_or(Copula::INDEPENDENCE),
                        parameters: parameters[spec.copula_start()..].to_vec(),
                    }
                };
                points.iter().map(outlook).collect()
            }
            ModelSpec::Covariance(spec) => {
                let model = CovarianceModel::new(spec, returns, conditioning, priors)?;
                let outlook = |point: &Vec<f64>| Outlook::Covariance {
                    forecast: model.forecast(point),
                    is_normal: !spec.latent,
                };
                points.iter().map(outlook).collect()
            }
        };
        Ok(Self { outlooks })
    }

    pub fn observe(&mut self, returns: &[f64]) {
        self.outlooks.iter_mut().for_each(|outlook| outlook.observe(returns));
    }

    /// A mixture's tail is as heavy as its heaviest part's.
    pub fn tail_index(&self, weights: &[f64], horizon: usize) -> f64 {
        self.outlooks.iter().map(|outlook| outlook.tail_index(weights, horizon)).fold(f64::INFINITY, f64::min)
    }

    /// For each of the ascending `horizons`, the portfolio's return over that many days on every
    /// path. A path that overflows counts as an unbounded loss.
    pub fn simulate(
        &self,
        weights: &[f64],
        horizons: &[usize],
        paths: usize,
        rng: &mut Generator,
    ) -> Vec<Vec<f64>> {
        let mut sums = vec![vec![0.0; paths]; horizons.len()];
        for (index, outlook) in self.outlooks.iter().enumerate() {
            let [first, end] = [index, index + 1].map(|index| index * paths / self.outlooks.len());
            for start in (first..end).step_by(Self::LOT) {
                let mut lot: Vec<&mut [f64]> =
                    sums.iter_mut().map(|row| &mut row[start..end.min(start + Self::LOT)]).collect();
                outlook.add_paths(weights, horizons, &mut lot, &mut Generator::seed_from_u64(rng.random()));
            }
        }
        sums.iter_mut().flatten().filter(|sum| !sum.is_finite()).for_each(|sum| *sum = f64::NEG_INFINITY);
        sums
    }

    /// Tomorrow's risk at each level.
    pub fn tomorrow(&self, portfolio: &Portfolio, paths: usize, rng: &mut Generator) -> Vec<Risk> {
        if let [only] = &self.outlooks[..]
            && let Some(risks) = only.exact(portfolio)
        {
            return risks;
        }
        let returns = self.simulate(&portfolio.weights, &[1], paths, rng).remove(0);
        Risk::of_mixture(
            &[Component::alone(&returns, self.tail_index(&portfolio.weights, 1))],
            &portfolio.levels,
        )
    }
}
