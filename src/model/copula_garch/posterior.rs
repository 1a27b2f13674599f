//! The joint posterior of some margins and the copula that joins them.

use std::ops::Range;

use nalgebra::DMatrix;

use super::recent::Recent;
use super::spec::CopulaSpec;
use crate::control::Observer;
use crate::math::logs::Probability;
use crate::math::optimise::maximise;
use crate::math::random::fingerprint;
use crate::mcmc::interruption::{interruptible, unless_interrupted};
use crate::mcmc::mode::find_modes;
use crate::mcmc::parts::{Irregular, Part, Parts, Private, Product};
use crate::mcmc::{Target, evaluate};
use crate::model::buffers::Buffers;
use crate::model::copula::{Copula, Dependence, Uniforms};
use crate::model::margin::{Filtered, Margin, Series};
use crate::model::prior::{Overrides, Prior, Scales};
use crate::{Result, Returns};

pub(crate) struct CopulaGarch {
    pub spec: CopulaSpec,
    pub series: Vec<Series>,
    pub prior: Prior,
    prefixes: Vec<String>,
    overrides: Overrides,
}

pub(crate) struct Scratch {
    margin: Buffers,
    pub(in crate::model) uniforms: Uniforms,
    /// For each margin, or else empty.
    recent: Vec<Recent>,
}

impl CopulaGarch {
    /// The first `conditioning` returns only serve as lags.
    pub fn new(
        spec: &CopulaSpec,
        returns: &Returns,
        conditioning: usize,
        overrides: &Overrides,
    ) -> Result<Self> {
        let (prefixes, overrides) = (returns.prefixes(), overrides.with_regressors_of(returns));
        let series: Vec<Series> =
            (0..prefixes.len()).map(|index| Series::of(returns, index, conditioning)).collect();
        for ((margin, series), name) in spec.margins.iter().zip(&series).zip(returns.names()) {
            margin.check_regressors(series).map_err(|error| error.within(format_args!("`{name}`")))?;
        }
        let prior = spec.prior(&prefixes, &overrides)?.with_roots();
        Ok(Self { spec: spec.clone(), series, prior, prefixes, overrides })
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
        // The coordinates of some variances follow the scale of their series.
        let defaults = Overrides::new().scaled(&Scales::of(returns), returns);
        let model = Self::new(spec, returns, conditioning, &defaults)?;
        Ok(Self { prior: spec.prior(&model.prefixes, &model.overrides)?, ..model })
    }

    pub fn days(&self) -> usize {
        self.series[0].days()
    }

    /// Each series run through its margin.
    pub fn filtered(&self, parameters: &[f64]) -> Vec<Filtered> {
        let run = |((margin, span), series): ((Margin, Range<usize>), &Series)| {
            Filtered::new(margin, &parameters[span], series)
        };
        self.spec.margin_spans().zip(&self.series).map(run).collect()
    }

    /// Each day's log likelihood, by the plain twin of the vector path.
    pub fn daily(&self, parameters: &[f64]) -> Vec<f64> {
        let filters = self.filtered(parameters);
        let mut terms: Vec<Vec<f64>> = filters.iter().map(Filtered::daily).collect();
        if let Some(copula) = self.dependent_copula() {
            let transforms: Vec<Vec<Probability>> = filters.iter().map(Filtered::transforms).collect();
            let mut density = copula.day_by_day(&parameters[self.spec.copula_start()..], filters.len());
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
    pub(in crate::model) fn fast_margins(&self, parameters: &[f64], scratch: &mut Scratch) -> Option<f64> {
        let (mut total, needs_transforms) = (0.0, self.dependent_copula().is_some());
        scratch.uniforms.reset();
        for (index, (margin, span)) in self.spec.margin_spans().enumerate() {
            let (own, series) = (&parameters[span], &self.series[index]);
            let mut fill = |uniforms: &mut Uniforms, column: usize| {
                let transforms = needs_transforms.then_some((uniforms, column));
                margin.fast_log_likelihood(own, series, &mut scratch.margin, transforms)
            };
            let Some(recent) = scratch.recent.get_mut(index) else {
                total += fill(&mut scratch.uniforms, index)?;
                continue;
            };
            let evaluation = recent.at(own, self.days(), |uniforms| fill(uniforms, 0));
            total += evaluation.log_likelihood?;
            if needs_transforms {
                scratch.uniforms.share_column(index, &evaluation.transforms);
            }
        }
        scratch.uniforms.seal();
        Some(total)
    }

    /// The margins' transforms, for a copula that needs them.
    pub(super) fn uniforms(&self, parameters: &[f64]) -> Uniforms {
        let mut scratch = self.scratch();
        match self.fast_margins(parameters, &mut scratch) {
            Some(_) => scratch.uniforms,
            None => self.plain_uniforms(parameters),
        }
    }

    fn plain_uniforms(&self, parameters: &[f64]) -> Uniforms {
        Uniforms::from_columns(&Vec::from_iter(self.filtered(parameters).iter().map(Filtered::transforms)))
    }

    /// As `uniforms`, even where the likelihood has no use for them.
    pub(super) fn uniforms_under_any_copula(&self, parameters: &[f64]) -> Uniforms {
        let Scratch { margin: mut buffers, mut uniforms, .. } = self.scratch();
        for (index, (margin, span)) in self.spec.margin_spans().enumerate() {
            let (own, transforms) = (&parameters[span], Some((&mut uniforms, index)));
            if margin.fast_log_likelihood(own, &self.series[index], &mut buffers, transforms).is_none() {
                return self.plain_uniforms(parameters);
            }
        }
        uniforms.seal();
        uniforms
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

    /// As [`Copula::scores`], under the margins at these parameters.
    pub fn copula_scores(&self, parameters: &[f64], scratch: &mut Scratch) -> Option<(f64, DMatrix<f64>)> {
        self.fast_margins(parameters, scratch)?;
        self.dependent_copula()?.scores(&parameters[self.spec.copula_start()..], &scratch.uniforms)
    }

    /// One margin without the others.
    fn alone(&self, index: usize) -> Result<Self> {
        let (spec, prefixes) = (
            CopulaSpec { margins: vec![self.spec.margins[index]], copula: None },
            vec![self.prefixes[index].clone()],
        );
        let prior = spec.prior(&prefixes, &self.overrides.for_series(index))?.with_roots();
        Ok(Self {
            spec,
            series: vec![self.series[index].clone()],
            prior,
            prefixes,
            overrides: Overrides::new(),
        })
    }

    /// The modes of one margin's own posterior, the heaviest first.
    fn margin_modes(&self, index: usize, observer: &dyn Observer) -> Result<Vec<Vec<f64>>> {
        let alone = self.alone(index)?;
        Ok(find_modes(&alone, &alone.starts(), observer)?.into_iter().map(|mode| mode.frame.centre).collect())
    }

    /// The log posterior of the coordinates that follow `known`, which holds at least the margins', and starts
    /// for them.
    fn copula_part(&self, copula: Copula, known: &[f64]) -> Part<'_> {
        let (first, known) = (self.spec.copula_start(), known.to_vec());
        let mut parameters =
            self.prior.constrain(&[&known[..], &vec![0.0; self.dimension() - known.len()]].concat()).0;
        let uniforms = self.uniforms(&parameters);
        let start = |guess: Vec<f64>| {
            parameters.splice(first.., guess);
            self.prior.start_near(&parameters).split_off(known.len())
        };
        let starts = copula.guesses(&uniforms).into_iter().map(start).collect();
        let log_density = move |own: &[f64]| {
            let total = match self.prior.constrain(&[&known[..], own].concat()) {
                (parameters, ln_prior) if ln_prior.is_finite() => {
                    ln_prior + copula.log_likelihood(&parameters[first..], &uniforms)
                }
                _ => f64::NEG_INFINITY,
            };
            if total.is_finite() { total } else { f64::NEG_INFINITY }
        };
        Part { name: copula.to_string(), starts, log_density: Box::new(log_density) }
    }

    /// The posterior of one margin, or of the copula after them, with each other block at its point. A margin
    /// starts from its own, and the copula from its guesses.
    pub fn given_rest(&self, block: usize, points: &[Vec<f64>]) -> Part<'_> {
        if let Some(copula) = self.spec.copula.filter(|_| block == self.series.len()) {
            return self.copula_part(copula, &points[..block].concat());
        }
        let (mut point, first) = (points.concat(), points[..block].iter().map(Vec::len).sum::<usize>());
        let mut scratch = self.scratch_for_parts(Private);
        let log_density = move |own: &[f64]| {
            point[first..][..own.len()].copy_from_slice(own);
            evaluate(self, &point, &mut scratch).kernel()
        };
        Part { name: self.spec.id(), starts: vec![points[block].clone()], log_density: Box::new(log_density) }
    }

    /// Completes the margins' coordinates with the copula's best, given them.
    fn with_copula_start(&self, mut point: Vec<f64>, observer: &dyn Observer) -> Result<Vec<f64>> {
        let first = point.len();
        point.resize(self.dimension(), 0.0);
        let parameters = self.prior.constrain(&point).0;
        let (Some(copula), Some(_)) =
            (self.dependent_copula(), self.fast_margins(&parameters, &mut self.scratch()))
        else {
            return Ok(point);
        };
        let Part { starts, mut log_density, .. } = self.copula_part(copula, &point[..first]);
        let best = interruptible(observer, |stop| {
            let peaks =
                starts.iter().map(|start| maximise(&mut |own| stop.or(|| log_density(own)), start, 1e-2));
            Ok(peaks.max_by(|a, b| a.value.total_cmp(&b.value)))
        })?;
        best.into_iter().for_each(|peak| point[first..].copy_from_slice(&peak.point));
        Ok(point)
    }

    /// Every margin at its best mode, and then each other mode of one margin in turn. There are none if
    /// a margin has no mode.
    pub(super) fn find_starts(&self, observer: &dyn Observer) -> Result<Vec<Vec<f64>>> {
        if let ([margin], [series]) = (&self.spec.margins[..], &self.series[..]) {
            return Ok(margin
                .guesses(series.returns())
                .iter()
                .map(|guess| self.prior.start_near(guess))
                .collect());
        }
        let modes = (0..self.series.len()).map(|index| self.margin_modes(index, observer));
        let Ok(modes) = unless_interrupted(modes.collect::<Result<Vec<_>>>())? else { return Ok(Vec::new()) };
        let best: Vec<f64> = modes.iter().flat_map(|modes| modes[0].clone()).collect();
        let mut starts = vec![best.clone()];
        for ((_, span), modes) in self.spec.margin_spans().zip(&modes) {
            starts.extend(
                modes[1..].iter().map(|mode| [&best[..span.start], mode, &best[span.end..]].concat()),
            );
        }
        starts.into_iter().map(|start| self.with_copula_start(start, observer)).collect()
    }
}

impl Product for CopulaGarch {
    fn spans(&self) -> Vec<Range<usize>> {
        self.spec.margin_spans().map(|(_, span)| span).collect()
    }

    fn part(&self, index: usize) -> Result<Part<'_>> {
        let (alone, margin, series) = (self.alone(index)?, self.spec.margins[index], &self.series[index]);
        let priors =
            Vec::from_iter(alone.prior.descriptions().into_iter().map(|(_, words)| words)).join("; ");
        let name = format!(
            "{margin} of {:x}{} after {} with {priors}",
            fingerprint(series.returns()),
            series.regressors_fingerprint(),
            series.conditioning
        );
        let starts =
            margin.wide_guesses(series.returns()).iter().map(|guess| alone.prior.start_near(guess)).collect();
        let mut scratch = alone.scratch();
        Ok(Part {
            name,
            starts,
            log_density: Box::new(move |point| evaluate(&alone, point, &mut scratch).kernel()),
        })
    }

    fn completed(&self, point: Vec<f64>, observer: &dyn Observer) -> Result<Vec<f64>> {
        self.with_copula_start(point, observer)
    }

    /// A moving average keeps its ridge however long the sample is.
    fn is_well_informed(&self, part: usize) -> bool {
        const FEWEST_DAYS: usize = 1500;
        self.days() >= FEWEST_DAYS && self.spec.margins[part].mean.residual_lags() == 0
    }

    /// The dynamics of a copula are unidentified where they are weak, and have long ridges where they last. In
    /// a pair those bear on the family's parameters too, which with more series are too many to learn.
    fn irregular(&self) -> Option<Irregular> {
        let (copula, all) =
            (self.spec.copula.filter(Copula::moves)?, self.dimension() - self.spec.copula_start());
        let dimension = if self.series.len() > 3 { copula.dynamics_dimension() } else { all };
        Some(Irregular { dimension, ruggedness: copula.dynamics.ruggedness() })
    }

    fn irregular_part(&self, point: &[f64]) -> Option<Part<'_>> {
        Some(self.copula_part(self.spec.copula?, &point[..point.len() - self.irregular()?.dimension]))
    }
}

impl Target for CopulaGarch {
    type Scratch = Scratch;

    fn dimension(&self) -> usize {
        self.prior.dimension()
    }

    fn scratch(&self) -> Scratch {
        let uniforms = Uniforms::new(self.series.len(), self.days());
        Scratch { margin: Buffers::new(self.days()), uniforms, recent: Vec::new() }
    }

    fn parts(&self) -> Parts<'_> {
        Parts(Some(self))
    }

    fn scratch_for_parts(&self, _: Private) -> Scratch {
        let others = self.series.iter().filter(|_| self.series.len() > 1);
        Scratch { recent: others.map(|_| Recent::default()).collect(), ..self.scratch() }
    }

    fn log_likelihood(&self, point: &[f64], scratch: &mut Scratch) -> f64 {
        self.log_likelihood_at(&self.prior.constrain(point).0, scratch)
    }

    fn log_prior(&self, point: &[f64]) -> f64 {
        self.prior.constrain(point).1
    }

    fn log_prior_and_likelihood(&self, point: &[f64], scratch: &mut Scratch) -> (f64, f64) {
        let (parameters, log_prior) = self.prior.constrain(point);
        (log_prior, if log_prior.is_finite() { self.log_likelihood_at(&parameters, scratch) } else { 0.0 })
    }

    fn starts(&self) -> Vec<Vec<f64>> {
        self.find_starts(&()).unwrap_or_default()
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::random::{normal, stream, uniform};
    use crate::model::tests::spec;

    /// Each move changes one coordinate, and half are taken back. Under the normal law the outlier is a rare day
    /// for some of the points only.
    #[test]
    fn what_is_kept_from_earlier_points_changes_no_bit() {
        let mut rng = stream(1, "kept", 0);
        let mut columns = [(); 3].map(|()| Vec::from_iter((0..300).map(|_| normal(&mut rng))));
        columns[1][40] = 8.0;
        let returns = Returns::new(["a", "b", "c"].into_iter().zip(columns)).unwrap();
        for copula in ["t", "gaussian", "gumbel180"] {
            let spec = spec("const const t, const const normal, const const std", copula);
            let model = CopulaGarch::new(&spec, &returns, 0, &Overrides::new()).unwrap();
            let (start, mut rare) = (model.starts().remove(0), 0);
            let (mut point, mut scratches) =
                (start.clone(), [model.scratch_for_parts(Private), model.scratch()]);
            for step in 0..600 {
                let (mut moved, at) = (point.clone(), step % point.len());
                moved[at] = start[at] + 0.1 * normal(&mut rng);
                let expected = evaluate(&model, &moved, &mut model.scratch());
                for scratch in &mut scratches {
                    assert_eq!(evaluate(&model, &moved, scratch), expected, "{copula} at step {step}");
                }
                rare += usize::from(scratches[0].uniforms.has_rare_days());
                if expected.kernel().is_finite() && uniform(&mut rng) < 0.5 {
                    point = moved;
                }
            }
            assert!((30..570).contains(&rare), "{copula}: {rare}");
        }
    }
}
