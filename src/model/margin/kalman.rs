//! The Gaussian quasi-likelihood of a bilinear model, by the Kalman filter.
//!
//! Given the past returns, the model is a moving average with known, changing weights:
//! `y[t] = m[t] + z[t] + Σ_l w[t,l] z[t-l]`, where `w[t,l] = ma_l + Σ_k bl_k_l y[t-k]`. The state is
//! the last residuals. Each bilinear term splits into `y[t-k] E(z[t-l] | past)`, which joins the
//! prediction, and a centred noise term, which joins its variance. The residuals before the sample
//! are unknown and not zero, which is where this differs from the conditional likelihood.

use super::filtered::Filtered;
use super::series::Series;
use super::spec::Margin;
use crate::model::names::LONGEST_LAG;
use crate::model::variance::mean_square;

const LARGEST_STATE: usize = LONGEST_LAG + 1;

impl Filtered {
    /// Its residuals and variances are the one-day prediction errors and theirs. Its state is that of
    /// the conditional likelihood.
    pub fn kalman(margin: Margin, parameters: &[f64], series: &Series) -> Self {
        let (mut filter, returns) = (Self::new(margin, parameters, series), series.returns());
        let ((mean, variance, _), first) =
            (margin.split(parameters), Self::without_premium(margin, parameters, series));
        let mut recursion = margin.variance.start(variance, filter.state.law.as_ref(), &first);
        let (presample, size) = (mean_square(&first).unwrap_or(f64::NAN), margin.mean.residual_lags() + 1);
        let (mut state, mut covariance) = ([0.0; LARGEST_STATE], [[0.0; LARGEST_STATE]; LARGEST_STATE]);
        (0..size).for_each(|lag| covariance[lag][lag] = presample);
        for (index, day) in (series.conditioning..returns.len()).enumerate() {
            let past = &returns[..day];
            let mut weights = [1.0; LARGEST_STATE];
            for lag in (1..size).rev() {
                weights[lag] = margin.mean.residual_weight(mean, past, lag - 1);
                state[lag] = state[lag - 1];
                covariance[lag] = covariance[lag - 1];
                covariance[lag].copy_within(..size - 1, 1);
                covariance[lag][0] = 0.0;
            }
            (state[0], covariance[0]) = (0.0, [0.0; LARGEST_STATE]);
            recursion.set_shift(series.design.shift(margin.variance.regressor_weights(variance), day));
            covariance[0][0] = recursion.variance();

            let weigh =
                |row: &[f64; LARGEST_STATE]| (0..size).map(|lag| weights[lag] * row[lag]).sum::<f64>();
            let known = margin.mean.linear_part(mean, past)
                + margin.mean.premium(mean, covariance[0][0])
                + series.design.effect(margin.mean.regressor_weights(mean), day);
            let error = returns[day] - known - weigh(&state);
            let gains = covariance.each_ref().map(weigh);
            let error_variance = weigh(&gains);
            for i in 0..size {
                state[i] += gains[i] * error / error_variance;
                (0..size).for_each(|j| covariance[i][j] -= gains[i] * gains[j] / error_variance);
            }
            // The variance sees the root of E(z² | past), with the sign of E(z | past).
            recursion.observe((state[0] * state[0] + covariance[0][0]).abs().sqrt().copysign(state[0]));
            (filter.residuals[index], filter.variances[index]) = (error, error_variance);
        }
        filter
    }
}

#[cfg(test)]
mod tests {
    use nalgebra::{DMatrix, DVector};

    use super::*;
    use crate::math::logs::LN_2PI;

    /// With a constant variance the errors are jointly normal, with a banded covariance.
    #[test]
    fn matches_the_dense_gaussian_density() {
        let margin: Margin = "ar1+bl1.2-const-normal".parse().unwrap();
        let parameters @ [mu, ar, bl11, bl12, omega] = [0.1, 0.3, 0.25, -0.15, 1.4];
        let y: Vec<f64> = (0..12).map(|t| 1.5 * f64::from(t * t).sin()).collect();
        let filter = Filtered::kalman(margin, &parameters, &Series::new(&y, 1));
        let presample =
            mean_square(&Filtered::new(margin, &parameters, &Series::new(&y, 1)).residuals).unwrap();
        let days = y.len() - 1;
        let loadings = DMatrix::from_fn(days, days + 2, |t, shock| match (t + 2).checked_sub(shock) {
            Some(lag @ 0..=2) => {
                [1.0, bl11 * y[t], bl12 * y[t]][lag] * if shock < 2 { presample } else { omega }.sqrt()
            }
            _ => 0.0,
        });
        let errors = DVector::from_fn(days, |t, _| y[t + 1] - mu - ar * y[t]);
        let factor = (&loadings * loadings.transpose()).cholesky().unwrap();
        let expected =
            -0.5 * (days as f64 * LN_2PI + factor.ln_determinant() + errors.dot(&factor.solve(&errors)));
        assert!((filter.daily().iter().sum::<f64>() - expected).abs() < 1e-10);
    }
}
