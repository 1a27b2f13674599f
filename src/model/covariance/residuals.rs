//! A covariance model's residuals, with any latent processes filtered from the days before.

use nalgebra::DVector;

use super::product::CovarianceModel;
use crate::math::random::Generator;
use crate::math::sample::mean;
use crate::math::student::Student;
use crate::model::residuals::{DailyResiduals, SeriesResiduals};
use crate::model::transforms::probabilities_under;

pub(super) fn residuals(model: &CovarianceModel, parameters: &[f64], rng: &mut Generator) -> DailyResiduals {
    let mut log_densities = vec![0.0; model.days()];
    let mut series = vec![SeriesResiduals::default(); model.size()];
    for (system, span) in model.spans() {
        let mut filter = system.latent_filter(rng);
        let errors = system.unpack(&parameters[span.clone()]).student;
        let (law, scale) = errors.map_or((Student::NORMAL, 1.0), |own| (Student::new(own.nu), own.scale()));
        system.run(&parameters[span], |day, state, returns| {
            let (residuals, covariance) =
                (DVector::from_column_slice(returns) - &state.mean, state.covariance());
            filter.iter_mut().for_each(|filter| filter.predict(state.processes()));
            for (i, &member) in system.layout.members.iter().enumerate() {
                let factors =
                    filter.as_ref().map_or(vec![1.0], |own| own.of_series(i).map(f64::exp).collect());
                let variance = covariance[(i, i)];
                let points = factors.iter().map(|g| residuals[i] / (scale * (g * variance).sqrt()));
                series[member].residuals.push(residuals[i]);
                series[member].volatilities.push((mean(&factors) * variance).sqrt());
                series[member].transforms.push(mean(&probabilities_under(&law, points.collect())));
            }
            log_densities[day] += match &mut filter {
                Some(filter) => filter.update(&residuals, covariance),
                None => state.ln_density(returns),
            };
        });
    }
    DailyResiduals { log_densities, series }
}
