//! The daily volatilities, correlations and latent processes that go with draws of the parameters.

use nalgebra::DMatrix;

use super::latent::Smoother;
use super::product::CovarianceModel;
use crate::Result;
use crate::control::Observer;
use crate::math::random::Generator;
use crate::model::copula::student_dependence;
use crate::model::hedging;
use crate::model::prior::Correlation;
use crate::model::quantity::{Measure, PathVisitor, Quantity};

pub(super) struct Trajectories<'a> {
    model: &'a CovarianceModel,
    smoothers: Vec<Smoother>,
}

impl<'a> Trajectories<'a> {
    pub fn new(model: &'a CovarianceModel) -> Self {
        Self { model, smoothers: model.systems.iter().map(|_| Smoother::default()).collect() }
    }

    /// Series of separate systems have no correlation, and none is listed.
    pub fn quantities(&self) -> Vec<Quantity> {
        let mut all = Vec::new();
        for layout in self.model.systems.iter().map(|system| &system.layout) {
            let members = &layout.members;
            all.extend(members.iter().copied().map(Quantity::Volatility));
            all.extend(
                Correlation::pairs(layout.size()).map(|(i, j)| Quantity::Correlation(members[i], members[j])),
            );
            for (i, j) in Correlation::pairs(layout.size()).filter(|_| layout.student) {
                all.extend(Measure::ALL.map(|measure| Quantity::Dependence(measure, members[i], members[j])));
            }
            for (process, name) in layout.process_names().enumerate() {
                let scaled = members.iter().zip(&layout.groups).filter(|(_, group)| **group == process);
                all.push(Quantity::Latent(name, scaled.map(|(member, _)| *member).collect()));
            }
        }
        all.extend(hedging::quantities(self.model.size()));
        all
    }

    pub fn draw(
        &mut self,
        point: &[f64],
        wanted: &[bool],
        rng: &mut Generator,
        observer: &dyn Observer,
        visitor: &mut PathVisitor,
    ) -> Result<()> {
        let (values, mut first) = (self.model.prior.constrain(&point[..self.model.prior.dimension()]).0, 0);
        let (all_series, hedges) = (self.model.size(), hedging::quantities(self.model.size()).count());
        let hedged_days = if wanted[wanted.len() - hedges..].contains(&true) { self.model.days() } else { 0 };
        let mut covariances = vec![DMatrix::zeros(all_series, all_series); hedged_days];
        for ((system, span), smoother) in self.model.spans().zip(&mut self.smoothers) {
            let (values, size, count) = (&values[span], system.layout.size(), system.layout.processes);
            let path = if count > 0 { smoother.draw(system, values, rng, observer)? } else { Vec::new() };
            observer.stop_if_asked()?;
            let pairs = size * (size - 1) / 2;
            let measures = if system.layout.student { Measure::ALL.len() * pairs } else { 0 };
            let has_measures = wanted[first + size + pairs..][..measures].contains(&true);
            system.run(values, |day, state, _| {
                let (covariance, ln_g) = (state.covariance(), &path[day * count..][..count]);
                let spreads = covariance.diagonal().map(f64::sqrt);
                let scale = |i: usize| ln_g.get(system.layout.groups[i]).map_or(1.0, |x| (0.5 * x).exp());
                if let Some(whole) = covariances.get_mut(day) {
                    let members = &system.layout.members;
                    for (i, j) in (0..size * size).map(|cell| (cell / size, cell % size)) {
                        whole[(members[i], members[j])] = covariance[(i, j)] * scale(i) * scale(j);
                    }
                }
                let volatilities = (0..size).map(|i| spreads[i] * scale(i));
                let correlations =
                    || Correlation::pairs(size).map(|(i, j)| covariance[(i, j)] / (spreads[i] * spreads[j]));
                let errors = state.student().filter(|_| has_measures).into_iter();
                let dependence = errors.flat_map(|errors| {
                    correlations().flat_map(move |rho| student_dependence(&[rho], errors.nu).values())
                });
                let all =
                    volatilities.chain(correlations()).chain(dependence).chain(ln_g.iter().map(|x| x.exp()));
                all.enumerate().for_each(|(place, value)| visitor(first + place, day, value));
            });
            first += size + pairs + measures + count;
        }
        for (day, covariance) in covariances.iter().enumerate() {
            (first..).zip(hedging::values(covariance)).for_each(|(place, value)| visitor(place, day, value));
        }
        Ok(())
    }
}
