//! The risk of a portfolio after the last day of a run: by each model, and by their mixture.

use super::ranking::{RankedModel, Ranking};
use crate::control::{Control, Observer, spread};
use crate::math::random::{Generator, stream};
use crate::risk::contributions::{TailSums, contributions};
use crate::risk::covar::{GivenPaths, GivenRisk, given_risks};
use crate::risk::{Component, Portfolio, Predictive, Risk, Weight, check_horizon};
use crate::{Error, Estimate, Result};

const DEFAULT_SIMULATIONS: usize = 200_000;
/// The simulated returns that a mixture may hold at once: 800 MB.
const MOST_PATHS: usize = 100_000_000;

/// What is asked of a run.
#[derive(Debug, Clone)]
pub(crate) struct Request {
    pub portfolio: Portfolio,
    /// In days, distinct and ascending.
    pub horizons: Vec<usize>,
    /// The series whose distress is given. A pair without it has no such figures.
    pub given: Option<String>,
    /// Paths for each model.
    pub simulations: usize,
    pub seed: u64,
}

/// At one horizon and one level.
#[derive(Debug, Clone)]
pub(crate) struct Measures {
    pub risk: Risk,
    /// Each position's part in ES.
    pub contributions: Vec<Estimate>,
    pub given: Option<GivenRisk>,
}

/// For each horizon, those at each level.
pub(crate) type Risks = Vec<Vec<Measures>>;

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

/// One model's paths at one horizon.
struct Paths {
    returns: Vec<f64>,
    /// The given series' own, or none.
    given: Vec<f64>,
    tail_index: f64,
}

/// One model after its first pass.
struct Simulated {
    predictive: Predictive,
    /// By horizon. They are dropped unless the mixture needs them.
    paths: Vec<Paths>,
    risks: Risks,
    warnings: Vec<String>,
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
        given: Option<String>,
        simulations: Option<usize>,
        seed: u64,
    ) -> Result<Self> {
        let mut horizons: Vec<usize> = horizons.iter().copied().map(check_horizon).collect::<Result<_>>()?;
        horizons.extend(horizons.is_empty().then_some(1));
        horizons.sort_unstable();
        horizons.dedup();
        let simulations = portfolio.simulations(simulations, DEFAULT_SIMULATIONS, given.is_some())?;
        Ok(Self { portfolio, horizons, given, simulations, seed })
    }

    /// The mixture's error takes its parts as independent, so each has a stream of its own.
    fn stream(&self, model: &RankedModel) -> Generator {
        stream(self.seed, &format!("risk {}", model.model.id), 0)
    }

    /// Of the mixture of these parts, without the contributions. Each comes with its weight.
    fn measures(&self, parts: &[(Weight, &Paths)]) -> Vec<Measures> {
        let mut all: Vec<GivenPaths> = Vec::new();
        for &(Weight { probability, evidence_nse }, Paths { returns, given, tail_index }) in parts {
            all.push((Component { returns, tail_index: *tail_index, probability, evidence_nse }, given));
        }
        let levels = &self.portfolio.levels;
        let mut given = if all[0].1.is_empty() { Vec::new() } else { given_risks(&all, levels) }.into_iter();
        let risks = Risk::of_mixture(&Vec::from_iter(all.iter().map(|part| part.0)), levels);
        risks
            .into_iter()
            .map(|risk| Measures { risk, contributions: Vec::new(), given: given.next() })
            .collect()
    }

    fn simulate(&self, ranking: &Ranking, model: &RankedModel, observer: &dyn Observer) -> Result<Simulated> {
        let (bound, draws) = (ranking.bind(model)?, Predictive::draws_for(self.simulations));
        let predictive = Predictive::of_posterior(bound.as_ref(), &model.draws, draws, observer)?;
        let given = ranking.returns.names().iter().position(|name| Some(name) == self.given.as_ref());
        let begin = |&horizon: &usize| Paths {
            returns: Vec::with_capacity(self.simulations),
            given: Vec::new(),
            tail_index: predictive.tail_index(&self.portfolio, horizon),
        };
        let mut paths = Vec::from_iter(self.horizons.iter().map(begin));
        // The best model is enough to tell whether the sum of log returns will do.
        let is_judge = self.portfolio.revalued.is_none() && std::ptr::eq(model, &ranking.models[0]);
        let exact = self.portfolio.revaluing(ranking.returns.units()).filter(|_| is_judge);
        let mut revalued = vec![Vec::new(); paths.len()];
        predictive.visit(
            &self.horizons,
            self.simulations,
            &mut self.stream(model),
            observer,
            |place, _, sums| {
                paths[place].returns.push(self.portfolio.value(|series| sums[series]));
                paths[place].given.extend(given.map(|series| sums[series].max(f64::NEG_INFINITY)));
                revalued[place].extend(exact.as_ref().map(|exact| exact.value(|series| sums[series])));
            },
        )?;
        let alone = |own: &Paths| observer.stop_if_asked().map(|()| self.measures(&[(Weight::ALONE, own)]));
        let risks: Risks = paths.iter().map(alone).collect::<Result<_>>()?;
        let mut warnings = self.missing_shortfalls(&paths);
        warnings.extend(exact.and_then(|_| self.misstatement(&risks, &revalued)));
        Ok(Simulated { predictive, paths, risks, warnings })
    }

    /// At the first horizon and level at which there is one.
    fn misstatement(&self, risks: &Risks, revalued: &[Vec<f64>]) -> Option<String> {
        let levels = &self.portfolio.levels;
        self.horizons.iter().zip(risks).zip(revalued).find_map(|((horizon, summed), revalued)| {
            let exact = Risk::of_mixture(&[Component::alone(revalued, 0.0)], levels);
            let at = |place: usize| {
                Portfolio::misstatement(levels[place], summed[place].risk.var, exact[place].var)
            };
            (0..levels.len()).find_map(at).map(|warning| format!("at --horizon {horizon} {warning}"))
        })
    }

    /// What is wrong with a model's ES, from the first horizon at which it is.
    fn missing_shortfalls(&self, paths: &[Paths]) -> Vec<String> {
        let first = |applies: &dyn Fn(&Paths) -> bool| {
            self.horizons.iter().zip(paths).find(|(_, paths)| applies(paths))
        };
        let heavy = |order: f64, consequence: &str| {
            let (horizon, paths) =
                first(&|paths| paths.tail_index <= order && paths.tail_index > order - 1.0)?;
            Some(format!(
                "at --horizon {horizon} its bilinear term leaves the loss moments only below order {:.2}, so {consequence}. \
                 VaR stands. Use a shorter horizon, or a linear mean",
                paths.tail_index
            ))
        };
        let overflows =
            |paths: &Paths| paths.returns.iter().filter(|value| **value == f64::NEG_INFINITY).count();
        let overflow = first(&|paths| overflows(paths) > 0).map(|(horizon, paths)| {
            format!(
                "at --horizon {horizon}, {} paths overflow. They count as unbounded losses, so there is no ES. Use a shorter horizon",
                overflows(paths)
            )
        });
        let exponential = first(&|paths| paths.tail_index == 0.0).map(|(horizon, _)| match self.portfolio.revalued {
            Some(_) => format!("at --horizon {horizon} ES does not exist: {}", Portfolio::UNBOUNDED_SHORT),
            None => format!(
                "at --horizon {horizon} its variance is the exponential of a heavy-tailed innovation and has no mean, so ES \
                 does not exist. VaR stands. Use --horizon 1, another variance, or normal errors; or --revalue for long positions"
            ),
        });
        let all = [
            heavy(2.0, "ES has no finite Monte Carlo error"),
            heavy(1.0, "ES does not exist"),
            exponential,
            overflow,
        ];
        all.into_iter().flatten().collect()
    }

    /// By horizon and level, a model's paths beyond its own VaR and beyond the mixture's. The paths are drawn
    /// again, since keeping every position of each would take many times the memory.
    fn tail_sums(
        &self,
        (model, own): (&RankedModel, &Simulated),
        mixture: &Risks,
        observer: &dyn Observer,
    ) -> Result<Vec<Vec<[TailSums; 2]>>> {
        let size = self.portfolio.weights.len();
        let begin = |(own, mixed): (&Vec<Measures>, &Vec<Measures>)| {
            Vec::from_iter(
                own.iter().zip(mixed).map(|(a, b)| [a, b].map(|at| TailSums::new(at.risk.var, size))),
            )
        };
        let mut all = Vec::from_iter(own.risks.iter().zip(mixture).map(begin));
        own.predictive.visit(
            &self.horizons,
            self.simulations,
            &mut self.stream(model),
            observer,
            |place, path, sums| {
                let total = self.portfolio.value(|series| sums[series]);
                for tail in all[place].iter_mut().flatten() {
                    let positions = (0..size).map(|series| self.portfolio.position(series, sums[series]));
                    tail.add((path, self.simulations), total, positions);
                }
            },
        )?;
        Ok(all)
    }
}

/// Fills in the contributions of every model and of the mixture.
fn allocate(
    request: &Request,
    (ranking, weights): (&Ranking, &[Option<Weight>]),
    (simulated, mixture): (&mut [Simulated], &mut Risks),
    control: Control,
) -> Result<()> {
    if request.portfolio.weights.len() == 1 {
        let all = simulated.iter_mut().map(|own| &mut own.risks).chain([mixture]).flatten().flatten();
        all.for_each(|at| at.contributions = vec![Estimate { value: at.risk.es, nse: at.risk.es_nse }]);
        return Ok(());
    }
    let pieces = Vec::from_iter(ranking.models.iter().zip(&*simulated));
    control.observer.begin("positions", pieces.len() as u64);
    let sums = spread(&pieces, control, |&piece, control| {
        request.tail_sums(piece, mixture, control.observer).inspect(|_| control.observer.advance(1))
    })?;
    for (horizon, mixture) in mixture.iter_mut().enumerate() {
        for (place, &level) in request.portfolio.levels.iter().enumerate() {
            let mut parts = Vec::new();
            for ((own, sums), weight) in simulated.iter_mut().zip(&sums).zip(weights) {
                let (at, [alone, mixed]) = (&mut own.risks[horizon][place], &sums[horizon][place]);
                at.contributions = contributions(&[(Weight::ALONE, alone)], &at.risk, level);
                parts.extend(weight.map(|weight| (weight, mixed)));
            }
            mixture[place].contributions = contributions(&parts, &mixture[place].risk, level);
        }
    }
    Ok(())
}

pub(crate) fn forecast(ranking: &Ranking, request: Request, control: Control) -> Result<RiskForecast> {
    let (weights, columns) = (ranking.mixture_weights()?, 1 + usize::from(request.given.is_some()));
    check_paths(weights.iter().flatten().count() * columns * request.horizons.len() * request.simulations)?;
    control.observer.begin("paths", ranking.models.len() as u64);
    let mut simulated = spread(
        &Vec::from_iter(ranking.models.iter().zip(&weights)),
        control,
        |&(model, weight), control| {
            let mut own = request.simulate(ranking, model, control.observer)?;
            own.paths.retain(|_| weight.is_some());
            control.observer.advance(1);
            Ok(own)
        },
    )?;
    let mixed = |horizon: usize| {
        let parts = weights
            .iter()
            .zip(&simulated)
            .filter_map(|(weight, own)| Some(((*weight)?, &own.paths[horizon])));
        control.observer.stop_if_asked().map(|()| request.measures(&Vec::from_iter(parts)))
    };
    let mut mixture: Risks = (0..request.horizons.len()).map(mixed).collect::<Result<_>>()?;
    allocate(&request, (ranking, &weights), (&mut simulated, &mut mixture), control)?;
    let (mut models, mut warnings) = (Vec::new(), Vec::new());
    for (model, own) in ranking.models.iter().zip(simulated) {
        let id = model.model.id.clone();
        warnings.extend(own.warnings.iter().map(|warning| format!("{id}: {warning}")));
        models.push(ModelRisk { id, probability: ranking.probability(model), risks: own.risks });
    }
    Ok(RiskForecast {
        series: ranking.returns.names().to_vec(),
        last_day: ranking.returns.day_label(ranking.returns.days() - 1),
        models,
        mixture,
        warnings,
        request,
    })
}
