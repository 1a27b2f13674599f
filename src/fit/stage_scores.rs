//! The analytic scores of the two steps, from which a long sample's standard errors come.

use std::ops::Range;

use nalgebra::DMatrix;

use super::margin::MarginFit;
use super::stage::Scores;
use crate::math::scoring::Scored;
use crate::mcmc::Target;
use crate::mcmc::parts::Private;
use crate::model::copula_garch::CopulaGarch;
use crate::model::margin::Scorer;

pub(super) struct OfMargin<'a> {
    fit: &'a MarginFit,
    span: Range<usize>,
    scorer: Scorer<'a>,
}

impl<'a> OfMargin<'a> {
    /// `span` has its places among all the coordinates.
    pub fn new(fit: &'a MarginFit, span: Range<usize>) -> Self {
        Self { fit, span, scorer: Scorer::new(&fit.series) }
    }
}

impl Scores for OfMargin<'_> {
    fn summed(&mut self, point: &[f64]) -> Option<Scored> {
        let (MarginFit { margin, chart, peak, scored, .. }, own) = (self.fit, &point[self.span.clone()]);
        if margin.has_rough_scores(&chart.parameters(&peak.point)) {
            return None;
        }
        scored.clone().filter(|_| own == peak.point).or_else(|| chart.scored(&mut self.scorer, own))
    }

    fn daily(&mut self, point: &[f64]) -> Option<DMatrix<f64>> {
        let (chart, own) = (&self.fit.chart, &point[self.span.clone()]);
        Some(self.scorer.daily(chart.margin, &chart.parameters(own))? * chart.prior.jacobian(own))
    }
}

pub(super) struct OfCopula<'a> {
    model: &'a CopulaGarch,
    scratch: <CopulaGarch as Target>::Scratch,
}

impl<'a> OfCopula<'a> {
    pub fn new(model: &'a CopulaGarch) -> Self {
        Self { model, scratch: model.scratch_for_parts(Private) }
    }

    /// The days' scores in the parameters, and the slopes of those in the coordinates.
    fn in_parameters(&mut self, point: &[f64]) -> Option<(DMatrix<f64>, DMatrix<f64>)> {
        let (prior, first) = (&self.model.prior, self.model.spec.copula_start());
        let (_, scores) = self.model.copula_scores(&prior.constrain(point).0, &mut self.scratch)?;
        Some((scores, prior.jacobian(point).view_range(first.., first..).into_owned()))
    }
}

impl Scores for OfCopula<'_> {
    fn summed(&mut self, point: &[f64]) -> Option<Scored> {
        self.in_parameters(point).map(|(scores, jacobian)| Scored::of_days(0.0, &scores).through(&jacobian))
    }

    fn daily(&mut self, point: &[f64]) -> Option<DMatrix<f64>> {
        self.in_parameters(point).map(|(scores, jacobian)| scores * jacobian)
    }
}
