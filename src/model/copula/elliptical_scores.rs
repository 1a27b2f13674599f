//! The daily scores of the Gaussian and the t copula.
//!
//! With quantiles `x`, `v = R⁻¹ x` and `w = (nu + d) / (nu + x'v)`, the slope in a correlation is `w v_i v_j - R⁻¹_ij`.
//! The quantiles have no closed slope in `nu`, so that one score comes from a central difference.

use nalgebra::{DMatrix, DVector};

use super::elliptical::Elliptical;
use super::uniforms::Uniforms;
use crate::math::student::Student;
use crate::math::student_lanes::quantiles_in_place;
use crate::model::prior::Correlation;

/// The days under one law.
struct Days {
    /// A row of `v` for each.
    solved: DMatrix<f64>,
    weights: DVector<f64>,
    ln_densities: DVector<f64>,
}

impl Days {
    fn new(correlations: &[f64], law: Student, inverse: &DMatrix<f64>, tails: &[Vec<f64>]) -> Self {
        let (eta, size, mut quantiles) = (law.eta, tails.len() as f64, tails.concat());
        quantiles_in_place(&law, &mut quantiles);
        let quantiles = DMatrix::from_vec(tails[0].len(), tails.len(), quantiles);
        let solved = &quantiles * inverse;
        let forms = solved.component_mul(&quantiles).column_sum();
        let deviance = |square: f64| if eta == 0.0 { square } else { (eta * square).ln_1p() / eta };
        let margins = quantiles.map(|x| deviance(x * x)).column_sum();
        let ln_constant = Elliptical::new(correlations, law, tails.len()).ln_constant;
        let ln_density = |margins: f64, form: f64| {
            ln_constant + 0.5 * ((1.0 + eta) * margins - (1.0 + eta * size) * deviance(form))
        };
        Self {
            solved,
            weights: forms.map(|form| (1.0 + eta * size) / (1.0 + eta * form)),
            ln_densities: margins.zip_map(&forms, ln_density),
        }
    }
}

/// `tails` has each series' signed tails. `None` if one is too far out to be exact.
pub(super) fn scores(parameters: &[f64], law: Student, tails: &[Vec<f64>]) -> Option<(f64, DMatrix<f64>)> {
    const STEP: f64 = 1e-4;
    if !(0.0..0.49).contains(&law.eta)
        || tails.iter().flatten().any(|tail| tail.abs() <= Uniforms::FURTHEST_TAIL)
    {
        return None;
    }
    let size = tails.len();
    let (correlations, nu) = parameters.split_at(size * (size - 1) / 2);
    let whitening = Elliptical::new(correlations, law, size)
        .factor
        .solve_lower_triangular(&DMatrix::identity(size, size))?;
    let inverse = whitening.tr_mul(&whitening);
    let Days { solved, weights, ln_densities } = Days::new(correlations, law, &inverse, tails);
    let mut scores = DMatrix::zeros(weights.len(), parameters.len());
    for (place, (i, j)) in Correlation::pairs(size).enumerate() {
        let products = solved.column(i).component_mul(&solved.column(j)).component_mul(&weights);
        scores.set_column(place, &products.add_scalar(-inverse[(i, j)]));
    }
    if let [nu] = nu {
        let [above, below] = [1.0 + STEP, 1.0 - STEP]
            .map(|factor| Days::new(correlations, Student::new(factor * nu), &inverse, tails).ln_densities);
        scores.set_column(correlations.len(), &((above - below) / (2.0 * STEP * nu)));
    }
    Some((ln_densities.sum(), scores)).filter(|(total, scores)| (total + scores.sum()).is_finite())
}
