//! Traces, ranks, autocorrelations and posteriors, from one pass over a model's draws.

use super::histogram::Histogram;
use super::prior::{MarginalPriors, PriorCurve};
use super::{Point, posterior_means};
use crate::control::{Observer, in_parallel};
use crate::math::order::Order;
use crate::math::sample::{dot, mean, quantile, sorted};
use crate::mcmc::draws::{Draws, Interruptible};
use crate::model::KernelChoice;
use crate::run::job::job_for;
use crate::run::ranking::{RankedModel, Ranking};
use crate::{Result, Sampling};

/// More draws than this would not change a plot that small.
const MOST_HELD: usize = 20_000;
const TRACE_POINTS: usize = 125;
const RANK_BINS: usize = 12;
const LAGS: usize = 24;

pub(crate) struct ChainPlot {
    pub parameters: Vec<ParameterPlot>,
    pub chains: usize,
    /// Draws from one point of a trace to the next.
    pub trace_stride: usize,
    pub left_out: usize,
}

/// The lists hold a line for each chain.
pub(crate) struct ParameterPlot {
    pub name: String,
    pub trace: Vec<Vec<Point>>,
    /// The density of a chain's ranks among all draws, which is 1 throughout if the chains agree.
    pub ranks: Vec<Vec<Point>>,
    pub autocorrelation: Vec<Vec<Point>>,
    pub posterior: Histogram,
    pub prior: Option<PriorCurve>,
}

/// Every `stride`th draw of a chain from `first` on, as a column for each parameter.
#[derive(Clone)]
struct Thinned {
    first: usize,
    stride: usize,
    columns: Vec<Vec<f64>>,
}

impl Thinned {
    fn takes(&self, index: usize) -> bool {
        index >= self.first && (index - self.first).is_multiple_of(self.stride)
    }
}

impl ChainPlot {
    /// Of more than `most` parameters it takes those that have mixed worst.
    pub fn of(
        model: &RankedModel,
        ranking: &Ranking,
        most: usize,
        priors: &mut MarginalPriors,
        observer: &dyn Observer,
    ) -> Result<Self> {
        let (spec, returns) = (&model.model.spec, &ranking.returns);
        let prior = spec.prior(&returns.prefixes(), &model.overrides)?;
        // Only the job knows the coordinates of its draws. Its quantities begin with the prior's parameters.
        let job = job_for(
            spec,
            returns,
            ranking.conditioning,
            &model.overrides,
            &KernelChoice::of(&Sampling::default()),
        )?;
        let (names, draws) = (prior.names(), Interruptible(&model.draws, observer));
        let size = |index: usize| {
            model.analysis.quantities.get(&names[index]).map_or(0.0, |of| of.ess_bulk.max(0.0))
        };
        let mut chosen: Vec<usize> = (0..names.len()).collect();
        chosen.order_by(|&a, &b| size(a).total_cmp(&size(b)));
        // The lags reach a few autocorrelation times of the slowest parameter.
        let slowest = draws.total() as f64 / chosen.first().map_or(1.0, |&index| size(index).max(1.0));
        let lag_stride =
            ((2.0 * slowest / LAGS as f64).ceil() as usize).min(draws.length() / (4 * LAGS)).max(1);
        chosen.truncate(most);
        chosen.sort_unstable();

        let held = (MOST_HELD / draws.chains()).max(TRACE_POINTS);
        let thinned = |first, stride| Thinned { first, stride, columns: vec![Vec::new(); chosen.len()] };
        let empty = [
            thinned(0, draws.length().div_ceil(held)),
            thinned(draws.length().saturating_sub(held * lag_stride), lag_stride),
        ];
        let read = |chain: usize| {
            let mut samples = empty.clone();
            draws.visit(chain, &mut |index, draw| {
                let mut values = None;
                for sample in samples.iter_mut().filter(|sample| sample.takes(index)) {
                    let values = values.get_or_insert_with(|| job.quantities(draw.point));
                    sample
                        .columns
                        .iter_mut()
                        .zip(&chosen)
                        .for_each(|(column, &own)| column.push(values[own]));
                }
            })?;
            Ok(samples)
        };
        let chains: Vec<[Thinned; 2]> = in_parallel(draws.chains(), &read)?;

        let skip = draws.length().div_ceil(empty[0].stride).div_ceil(TRACE_POINTS);
        let (trace_stride, means) = (skip * empty[0].stride, posterior_means(model, &names));
        let parameter = |(column, &index): (usize, &usize)| {
            let spaced: Vec<&[f64]> =
                chains.iter().map(|[spaced, _]| spaced.columns[column].as_slice()).collect();
            let order = sorted(&spaced.concat());
            let posterior = Histogram::of(&order, [0.001, 0.999].map(|level| quantile(&order, level)), 32);
            let trace = |values: &&[f64]| {
                let numbers = (1..).step_by(trace_stride);
                numbers
                    .zip(values.iter().step_by(skip))
                    .map(|(draw, value): (u64, _)| [draw as f64, *value])
                    .collect()
            };
            observer.stop_if_asked()?;
            Ok(ParameterPlot {
                name: names[index].clone(),
                trace: spaced.iter().map(trace).collect(),
                ranks: spaced.iter().map(|values| rank_density(values, &order)).collect(),
                autocorrelation: chains
                    .iter()
                    .map(|[_, last]| autocorrelation(&last.columns[column], lag_stride))
                    .collect(),
                prior: priors.on(&prior, &means, index, posterior.window),
                posterior,
            })
        };
        let parameters = chosen.iter().enumerate().map(parameter).collect::<Result<_>>()?;
        Ok(Self { parameters, chains: draws.chains(), trace_stride, left_out: names.len() - chosen.len() })
    }
}

/// `order` holds the values of all chains, sorted. Ties share their average rank.
fn rank_density(values: &[f64], order: &[f64]) -> Vec<Point> {
    let rank = |value: &f64| {
        let ends =
            order.partition_point(|other| other < value) + order.partition_point(|other| other <= value);
        ends as f64 / (2 * order.len()) as f64
    };
    let histogram = Histogram::of(&values.iter().map(rank).collect::<Vec<f64>>(), [0.0, 1.0], RANK_BINS);
    histogram.bars().flat_map(|(edges, density)| edges.map(|edge| [edge, density])).collect()
}

/// `values` lie `stride` draws apart.
fn autocorrelation(values: &[f64], stride: usize) -> Vec<Point> {
    let centre = mean(values);
    let centred: Vec<f64> = values.iter().map(|value| value - centre).collect();
    let at = |lag: usize| [(lag * stride) as f64, dot(&centred, &centred[lag..]) / dot(&centred, &centred)];
    (0..=LAGS.min(values.len() / 2)).map(at).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::random::{normal, stream};

    #[test]
    fn thinned_draws_give_the_autocorrelation_at_their_true_lags() {
        let (mut rng, mut x) = (stream(1, "ar", 0), 0.0);
        let chain = (0..200_000).map(|_| {
            x = 0.9 * x + normal(&mut rng);
            x
        });
        for [lag, found] in
            autocorrelation(&chain.collect::<Vec<f64>>().into_iter().step_by(3).collect::<Vec<_>>(), 3)
        {
            assert!((found - 0.9f64.powf(lag)).abs() < 0.03, "lag {lag}: {found}");
        }
    }

    #[test]
    fn a_chain_that_sits_apart_has_only_the_top_ranks() {
        let order: Vec<f64> = (0..240).map(f64::from).collect();
        let heights = |values: &[f64]| {
            rank_density(values, &order).iter().map(|point| point[1].round()).collect::<Vec<_>>()
        };
        assert_eq!(heights(&order[120..]), [[0.0; RANK_BINS], [2.0; RANK_BINS]].concat());
        assert_eq!(heights(&order), [1.0; 2 * RANK_BINS]);
    }
}
