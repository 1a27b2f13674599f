//! The joint posterior of some margins and the copula that joins them.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::copula::{Copula, Dependence, Uniforms};
use super::margin::{self, Filter, Law, Margin, Series};
use super::prior::{Overrides, Prior, Scope};
use crate::math::logs::Probability;
use crate::math::optimise::maximise;
use crate::math::random::Generator;
use crate::mcmc::Target;
use crate::mcmc::mode::find_modes;
use crate::{Error, Result, Returns};

/// Which margins and which copula. A single series has no copula.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct CopulaSpec {
    pub margins: Vec<Margin>,
    pub copula: Option<Copula>,
}

impl CopulaSpec {
    /// `ar1-garch-t-gumbel180`. Margins that differ are listed, joined by `_`.
    pub fn id(&self) -> String {
        let are_alike = self.margins.iter().all(|margin| *margin == self.margins[0]);
        let margins: Vec<String> =
            self.margins.iter().take(if are_alike { 1 } else { usize::MAX }).map(Margin::to_string).collect();
        self.copula.iter().fold(margins.join("_"), |id, copula| format!("{id}-{copula}"))
    }

    /// The inverse of `id`, for `size` series.
    pub fn parse(id: &str, size: usize) -> Result<Self> {
        let (margins, copula) = match id.rsplit_once('-') {
            Some((margins, copula)) if size > 1 => (margins, Some(copula.parse::<Copula>()?)),
            _ => (id, None),
        };
        let margins: Vec<Margin> = margins.split('_').map(str::parse).collect::<Result<_>>()?;
        let margins = if margins.len() == 1 { vec![margins[0]; size] } else { margins };
        if margins.len() != size
            || size > Copula::MOST_SERIES
            || copula.is_some_and(|copula| !copula.exists_for(size))
        {
            return Err(Error::input(format!(
                "`{id}` is no model of {size} series. Choose another, or other series"
            )));
        }
        Ok(Self { margins, copula })
    }

    /// Whether it has EVT margins or a local copula, which have no joint likelihood.
    pub fn is_fitted_in_steps(&self) -> bool {
        self.margins.iter().any(|margin| margin.law == Law::Evt)
            || self.copula.is_some_and(|copula| copula.locality.is_some())
    }

    /// How many returns the model needs as lags.
    pub fn return_lags(&self) -> usize {
        self.margins.iter().map(|margin| margin.mean.return_lags()).max().unwrap_or(0)
    }

    /// Each margin with the place of its parameters. The copula's come after them all.
    pub fn margin_spans(&self) -> impl Iterator<Item = (Margin, Range<usize>)> {
        self.margins.iter().scan(0, |end, margin| {
            let start = std::mem::replace(end, *end + margin.dimension());
            Some((*margin, start..*end))
        })
    }

    pub fn copula_start(&self) -> usize {
        self.margins.iter().map(Margin::dimension).sum()
    }

    /// `prefixes` are the series' names as [`Returns::prefixes`] gives them.
    pub fn prior(&self, prefixes: &[String], overrides: &Overrides) -> Result<Prior> {
        let mut prior = Prior::default();
        for (margin, prefix) in self.margins.iter().zip(prefixes) {
            margin.extend_prior(&Scope::of(prefix, overrides), &mut prior)?;
        }
        self.copula.map_or(Ok(()), |copula| copula.extend_prior(overrides, prefixes, &mut prior))?;
        Ok(prior)
    }

    /// Independent days of innovations, a column for each series.
    pub fn sample_innovations(&self, parameters: &[f64], days: usize, rng: &mut Generator) -> Vec<Vec<f64>> {
        let mut columns = vec![vec![0.0; days]; self.margins.len()];
        self.copula.unwrap_or(Copula::INDEPENDENCE).sample(
            &parameters[self.copula_start()..],
            &mut columns,
            rng,
        );
        for ((margin, span), column) in self.margin_spans().zip(&mut columns) {
            margin.parametric_law(&parameters[span]).quantiles_in_place(column);
        }
        columns
    }

    /// Returns from the model, after a burn-in that forgets the start.
    pub fn simulate(&self, parameters: &[f64], days: usize, rng: &mut Generator) -> Vec<Vec<f64>> {
        const BURN_IN: usize = 2000;
        let innovations = self.sample_innovations(parameters, BURN_IN + days, rng);
        let series = |((margin, span), column): ((Margin, Range<usize>), Vec<f64>)| {
            let mut filter = Filter::empty(margin, &parameters[span]);
            column
                .into_iter()
                .map(|innovation| filter.step(innovation))
                .collect::<Vec<f64>>()
                .split_off(BURN_IN)
        };
        self.margin_spans().zip(innovations).map(series).collect()
    }
}

pub(crate) struct CopulaGarch {
    pub spec: CopulaSpec,
    pub series: Vec<Series>,
    pub prior: Prior,
    prefixes: Vec<String>,
    overrides: Overrides,
}

pub(crate) struct Scratch {
    margin: margin::Scratch,
    uniforms: Uniforms,
}

impl CopulaGarch {
    /// The first `conditioning` returns only serve as lags.
    pub fn new(
        spec: &CopulaSpec,
        returns: &Returns,
        conditioning: usize,
        overrides: &Overrides,
    ) -> Result<Self> {
        let prefixes = returns.prefixes();
        Ok(Self {
            spec: spec.clone(),
            series: returns.columns().iter().map(|column| Series::new(column, conditioning)).collect(),
            prior: spec.prior(&prefixes, overrides)?.with_roots(),
            prefixes,
            overrides: overrides.clone(),
        })
    }

    /// As `new`, for a model that is to be sampled.
    pub fn for_sampling(
        spec: &CopulaSpec,
        returns: &Returns,
        conditioning: usize,
        overrides: &Overrides,
    ) -> Result<Self> {
        spec.margins.iter().try_for_each(|margin| margin.check_days(returns.days() - conditioning))?;
        Self::new(spec, returns, conditioning, overrides)
    }

    /// In the coordinates of classical fits, which reach all the way to the bounds.
    pub fn for_fitting(spec: &CopulaSpec, returns: &Returns, conditioning: usize) -> Result<Self> {
        let model = Self::new(spec, returns, conditioning, &Overrides::new())?;
        Ok(Self { prior: spec.prior(&model.prefixes, &model.overrides)?, ..model })
    }

    pub fn days(&self) -> usize {
        self.series[0].days()
    }

    /// Each series run through its margin.
    pub fn filters(&self, parameters: &[f64]) -> Vec<Filter> {
        let run = |((margin, span), series): ((Margin, Range<usize>), &Series)| {
            Filter::run(margin, &parameters[span], series.returns(), series.conditioning)
        };
        self.spec.margin_spans().zip(&self.series).map(run).collect()
    }

    /// Each day's log likelihood, by the plain twin of the vector path.
    pub fn daily(&self, parameters: &[f64]) -> Vec<f64> {
        let filters = self.filters(parameters);
        let mut terms: Vec<Vec<f64>> = filters.iter().map(Filter::daily).collect();
        if let Some(copula) = self.dependent_copula() {
            let transforms: Vec<Vec<Probability>> = filters.iter().map(Filter::transforms).collect();
            let density = copula.log_density(&parameters[self.spec.copula_start()..], filters.len());
            let on_day =
                |day: usize| density(&transforms.iter().map(|column| column[day]).collect::<Vec<_>>());
            terms.push((0..self.days()).map(on_day).collect());
        }
        (0..self.days()).map(|day| terms.iter().map(|term| term[day]).sum()).collect()
    }

    fn dependent_copula(&self) -> Option<Copula> {
        self.spec.copula.filter(|copula| !copula.is_independence())
    }

    /// The margins' log likelihood. It leaves their transforms in the scratch space if the copula
    /// needs them.
    fn fast_margins(&self, parameters: &[f64], scratch: &mut Scratch) -> Option<f64> {
        let (mut total, needs_transforms) = (0.0, self.dependent_copula().is_some());
        scratch.uniforms.reset();
        for (index, (margin, span)) in self.spec.margin_spans().enumerate() {
            let transforms = needs_transforms.then_some((&mut scratch.uniforms, index));
            total += margin.fast_log_likelihood(
                &parameters[span],
                &self.series[index],
                &mut scratch.margin,
                transforms,
            )?;
        }
        scratch.uniforms.seal();
        Some(total)
    }

    /// At the parameters themselves, where `log_likelihood` takes their coordinates.
    pub fn log_likelihood_at(&self, parameters: &[f64], scratch: &mut Scratch) -> f64 {
        let total = match (self.fast_margins(parameters, scratch), self.dependent_copula()) {
            (None, _) => self.daily(parameters).iter().sum(),
            (Some(margins), None) => margins,
            (Some(margins), Some(copula)) => {
                margins + copula.log_likelihood(&parameters[self.spec.copula_start()..], &scratch.uniforms)
            }
        };
        // Residuals that overflow, as a bilinear model's can, mean a likelihood of zero.
        if total.is_finite() { total } else { f64::NEG_INFINITY }
    }

    /// The modes of one margin's own posterior, the heaviest first.
    fn margin_modes(&self, index: usize) -> Result<Vec<Vec<f64>>> {
        let (spec, prefixes) = (
            CopulaSpec { margins: vec![self.spec.margins[index]], copula: None },
            vec![self.prefixes[index].clone()],
        );
        let prior = spec.prior(&prefixes, &self.overrides)?.with_roots();
        let alone = Self {
            spec,
            series: vec![self.series[index].clone()],
            prior,
            prefixes,
            overrides: Overrides::new(),
        };
        Ok(find_modes(&alone)?.into_iter().map(|mode| mode.frame.centre).collect())
    }

    /// Completes the margins' coordinates with the copula's best, given them.
    fn with_copula_start(&self, mut point: Vec<f64>) -> Vec<f64> {
        let (first, mut scratch) = (point.len(), self.scratch());
        point.resize(self.dimension(), 0.0);
        let mut parameters = self.prior.constrain(&point).0;
        let (Some(copula), Some(_)) = (self.dependent_copula(), self.fast_margins(&parameters, &mut scratch))
        else {
            return point;
        };
        parameters.splice(first.., copula.guess(&scratch.uniforms));
        let mut kernel = |own: &[f64]| match self.prior.constrain(&[&point[..first], own].concat()) {
            (parameters, ln_prior) if ln_prior.is_finite() => {
                ln_prior + copula.log_likelihood(&parameters[first..], &scratch.uniforms)
            }
            _ => f64::NEG_INFINITY,
        };
        let own = maximise(&mut kernel, &self.prior.start_near(&parameters)[first..], 1e-2).point;
        [&point[..first], &own].concat()
    }
}

impl Target for CopulaGarch {
    type Scratch = Scratch;

    fn dimension(&self) -> usize {
        self.prior.dimension()
    }

    fn scratch(&self) -> Scratch {
        Scratch {
            margin: margin::Scratch::new(self.days()),
            uniforms: Uniforms::new(self.series.len(), self.days()),
        }
    }

    fn log_likelihood(&self, point: &[f64], scratch: &mut Scratch) -> f64 {
        self.log_likelihood_at(&self.prior.constrain(point).0, scratch)
    }

    fn log_prior(&self, point: &[f64]) -> f64 {
        self.prior.constrain(point).1
    }

    /// Every margin at its best mode, and then each other mode of one margin in turn.
    fn starts(&self) -> Vec<Vec<f64>> {
        if let ([margin], [series]) = (&self.spec.margins[..], &self.series[..]) {
            return margin
                .guesses(series.returns())
                .iter()
                .map(|guess| self.prior.start_near(guess))
                .collect();
        }
        let Ok(modes) =
            (0..self.series.len()).map(|index| self.margin_modes(index)).collect::<Result<Vec<_>>>()
        else {
            return Vec::new();
        };
        let best: Vec<f64> = modes.iter().flat_map(|modes| modes[0].clone()).collect();
        let mut starts = vec![best.clone()];
        for ((_, span), modes) in self.spec.margin_spans().zip(&modes) {
            starts.extend(
                modes[1..].iter().map(|mode| [&best[..span.start], mode, &best[span.end..]].concat()),
            );
        }
        starts.into_iter().map(|start| self.with_copula_start(start)).collect()
    }

    /// The parameters, and then the copula's measures of dependence.
    fn parameter_names(&self) -> Vec<String> {
        let measures = self.spec.copula.iter().flat_map(|_| Dependence::NAMES.map(String::from));
        self.prior.names().into_iter().chain(measures).collect()
    }

    fn parameters(&self, point: &[f64]) -> Vec<f64> {
        let mut parameters = self.prior.constrain(point).0;
        if let Some(copula) = self.spec.copula {
            let Dependence { tau, lower, upper } = copula.dependence(&parameters[self.spec.copula_start()..]);
            parameters.extend([tau, lower, upper]);
        }
        parameters
    }
}
