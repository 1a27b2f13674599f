//! The probability transforms of a covariance model without latent processes.

use std::collections::HashMap;

use super::product::CovarianceModel;
use crate::math::student::Student;
use crate::model::prior::Correlation;
use crate::model::transforms::{ProbabilityTransforms, of_elliptical_pair, probabilities_under};

pub(super) fn transforms(model: &CovarianceModel, parameters: &[f64]) -> ProbabilityTransforms {
    let size = model.size();
    let (mut laws, mut errors) = (vec![Student::NORMAL; size], vec![Vec::new(); size]);
    let mut correlations = HashMap::new();
    for (system, span) in model.spans() {
        let (members, pairs) = (&system.layout.members, Correlation::pairs(system.layout.size()));
        let mut rows = Vec::from_iter(pairs.map(|pair| (pair, Vec::new())));
        let last = system.run(&parameters[span], |_, state, returns| {
            let (covariance, scale) = (state.covariance(), state.student().map_or(1.0, |law| law.scale()));
            for (i, &member) in members.iter().enumerate() {
                errors[member].push((returns[i] - state.mean[i]) / (scale * covariance[(i, i)].sqrt()));
            }
            for &mut ((i, j), ref mut row) in &mut rows {
                row.push(covariance[(i, j)] / (covariance[(i, i)] * covariance[(j, j)]).sqrt());
            }
        });
        let law = last.student().map_or(Student::NORMAL, |errors| Student::new(errors.nu));
        members.iter().for_each(|&member| laws[member] = law);
        let ordered = |(i, j): (usize, usize)| (members[i].min(members[j]), members[i].max(members[j]));
        correlations.extend(rows.into_iter().map(|(pair, row)| (ordered(pair), row)));
    }
    let margins = laws.iter().zip(&errors).map(|(law, own)| probabilities_under(law, own.clone())).collect();
    let of_pair = move |(first, second): (usize, usize)| match correlations.get(&(first, second)) {
        Some(row) => of_elliptical_pair(&laws[first], [&errors[first], &errors[second]], |day| row[day]),
        // Separate systems are independent.
        None => probabilities_under(&laws[second], errors[second].clone()),
    };
    ProbabilityTransforms { margins, pairs: (size > 1).then(|| Box::new(of_pair) as _) }
}
