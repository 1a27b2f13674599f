//! The risk of a portfolio after the last day of a run: by each model, and by their mixture.

use super::ranking::{RankedModel, Ranking};
use crate::control::{Control, Observer, spread};
use crate::math::random::stream;
use crate::risk::{Component, Portfolio, Predictive, Risk};
use crate::{Error, Result};

const DEFAULT_SIMULATIONS: usize = 200_000;
const LONGEST_HORIZON: usize = 250;
/// The simulated returns that a mixture may hold at once: 800 MB.
const MOST_PATHS: usize = 100_000_000;

/// What is asked of a run.
#[derive(Debug, Clone)]
pub(crate) struct Request {
    pub portfolio: Portfolio,
    /// In days, distinct and ascending.
    pub horizons: Vec<usize>,
    /// Paths for each model.
    pub simulations: usize,
    pub seed: u64,
}

/// For each horizon, the risk at each level.
pub(crate) type Risks = Vec<Vec<Risk>>;

pub(crate) struct ModelRisk {
    pub id: String,
    pub probability: f64,
    pub risks: Risks,
}

pub(crate) struct RiskForecast {
    pub request: Request,
    pub series: Vec<String>,
    pub last_day: String,
    /// The most probable first.
    pub models: Vec<ModelRisk>,
    pub mixture: Risks,
    pub warnings: Vec<String>,
}

/// One model's paths at one horizon. They are dropped unless the mixture needs them.
struct Paths {
    returns: Vec<f64>,
    tail_index: f64,
    overflows: usize,
    risks: Vec<Risk>,
}

pub(crate) fn check_paths(count: usize) -> Result<()> {
    if count <= MOST_PATHS {
        return Ok(());
    }
    Err(Error::input(format!(
        "the mixture would hold {count} simulated returns, and the limit is {MOST_PATHS}. Lower --simulations, or ask for fewer models or horizons"
    )))
}

impl Request {
    pub fn new(
        portfolio: Portfolio,
        horizons: &[usize],
        simulations: Option<usize>,
        seed: u64,
    ) -> Result<Self> {
        if let Some(horizon) = horizons.iter().find(|horizon| !(1..=LONGEST_HORIZON).contains(*horizon)) {
            return Err(Error::input(format!(
                "--horizon is {horizon}. Give a number of days from 1 to {LONGEST_HORIZON}"
            )));
        }
        let mut horizons = if horizons.is_empty() { vec![1] } else { horizons.to_vec() };
        horizons.sort_unstable();
        horizons.dedup();
        Ok(Self {
            simulations: portfolio.simulations(simulations, DEFAULT_SIMULATIONS)?,
            portfolio,
            horizons,
            seed,
        })
    }

    fn simulate(
        &self,
        ranking: &Ranking,
        model: &RankedModel,
        observer: &dyn Observer,
    ) -> Result<Vec<Paths>> {
        let Portfolio { weights, levels } = &self.portfolio;
        let bound = model.model.spec.bind(&ranking.returns, ranking.conditioning, &model.overrides)?;
        let predictive = Predictive::of_posterior(bound.as_ref(), &model.draws, self.simulations, observer)?;
        // The mixture's error takes its parts as independent, so each has a stream of its own.
        let mut rng = stream(self.seed, &format!("risk {}", model.model.id), 0);
        let measure = |(returns, &horizon): (Vec<f64>, &usize)| {
            observer.stop_if_asked()?;
            let tail_index = predictive.tail_index(weights, horizon);
            Ok(Paths {
                tail_index,
                overflows: returns.iter().filter(|value| value.is_infinite()).count(),
                risks: Risk::of_mixture(&[Component::alone(&returns, tail_index)], levels),
                returns: if is_mixed_in(ranking, model) { returns } else { Vec::new() },
            })
        };
        let sums = predictive.simulate(weights, &self.horizons, self.simulations, &mut rng, observer)?;
        sums.into_iter().zip(&self.horizons).map(measure).collect()
    }

    /// What is wrong with a model's ES, from the first horizon at which it is.
    fn warnings(&self, id: &str, paths: &[Paths]) -> Vec<String> {
        let first = |applies: &dyn Fn(&Paths) -> bool| {
            self.horizons.iter().zip(paths).find(|(_, paths)| applies(paths))
        };
        let heavy = |order: f64, consequence: &str| {
            let (horizon, paths) =
                first(&|paths| paths.tail_index <= order && paths.tail_index > order - 1.0)?;
            Some(format!(
                "{id}: at --horizon {horizon} its bilinear term leaves the loss moments only below order {:.2}, so {consequence}. \
                 VaR stands. Use a shorter horizon, or a linear mean",
                paths.tail_index
            ))
        };
        let overflow = first(&|paths| paths.overflows > 0).map(|(horizon, paths)| {
            format!(
                "{id}: at --horizon {horizon}, {} paths overflow. They count as unbounded losses, so there is no ES. Use a shorter horizon",
                paths.overflows
            )
        });
        let exponential = first(&|paths| paths.tail_index == 0.0).map(|(horizon, _)| {
            format!(
                "{id}: at --horizon {horizon} its variance is the exponential of a heavy-tailed innovation and has no mean, so ES \
                 does not exist. VaR stands. Use --horizon 1, another variance, or normal errors"
            )
        });
        [
            heavy(2.0, "ES has no finite Monte Carlo error"),
            heavy(1.0, "ES does not exist"),
            exponential,
            overflow,
        ]
        .into_iter()
        .flatten()
        .collect()
    }
}

/// A model that stands alone needs no evidence to have all the probability.
fn probability(ranking: &Ranking, model: &RankedModel) -> f64 {
    if ranking.models.len() == 1 { 1.0 } else { model.probability.value }
}

fn is_mixed_in(ranking: &Ranking, model: &RankedModel) -> bool {
    !Component::is_negligible(probability(ranking, model))
}

pub(crate) fn forecast(ranking: &Ranking, request: Request, control: Control) -> Result<RiskForecast> {
    if ranking.models.is_empty() {
        return Err(Error::input("the run has no draws yet. Finish it with `sklar resume`"));
    }
    let mixed = ranking.models.iter().filter(|model| is_mixed_in(ranking, model)).count();
    if mixed == 0 {
        return Err(Error::input(
            "no model has an evidence to weigh it by. Raise --draws with `sklar resume`, or give another --estimator",
        ));
    }
    check_paths(mixed * request.horizons.len() * request.simulations)?;
    control.observer.begin("paths", ranking.models.len() as u64);
    let simulated = spread(&ranking.models, control, |model, control| {
        request.simulate(ranking, model, control.observer).inspect(|_| control.observer.advance(1))
    })?;
    let models = || ranking.models.iter().zip(&simulated);
    let mixture = |horizon: usize| {
        control.observer.stop_if_asked()?;
        let mut components = Vec::new();
        for (model, paths) in models().filter(|(model, _)| is_mixed_in(ranking, model)) {
            components.push(Component {
                returns: &paths[horizon].returns,
                tail_index: paths[horizon].tail_index,
                probability: probability(ranking, model),
                evidence_nse: if mixed == 1 { 0.0 } else { model.log_evidence.nse },
            });
        }
        Ok(Risk::of_mixture(&components, &request.portfolio.levels))
    };
    let own = |(model, paths): (&RankedModel, &Vec<Paths>)| ModelRisk {
        id: model.model.id.clone(),
        probability: probability(ranking, model),
        risks: paths.iter().map(|paths| paths.risks.clone()).collect(),
    };
    Ok(RiskForecast {
        series: ranking.returns.names().to_vec(),
        last_day: ranking.returns.day_label(ranking.returns.days() - 1),
        models: models().map(own).collect(),
        mixture: (0..request.horizons.len()).map(mixture).collect::<Result<_>>()?,
        warnings: models().flat_map(|(model, paths)| request.warnings(&model.model.id, paths)).collect(),
        request,
    })
}
