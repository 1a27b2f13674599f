//! Engle and Ng's news impact curve: how a day's residual moves the next day's volatility.

use super::filtered::Filtered;
use super::series::Series;
use super::spec::Margin;
use super::state::MarginState;
use crate::math::order::Order;

impl Margin {
    /// The next day's standard deviation after each of these residuals. They fall on the day of the
    /// sample whose variance is the median, since not every variance has a long-run level to start from.
    pub fn news_impact(&self, parameters: &[f64], series: &Series, shocks: &[f64]) -> Vec<f64> {
        let variances = Filtered::new(*self, parameters, series).variances;
        let mut days: Vec<usize> = (0..variances.len()).collect();
        days.order_by(|&a, &b| variances[a].total_cmp(&variances[b]));
        let residuals = Filtered::without_premium(*self, parameters, series);
        let mut state = MarginState::before(*self, parameters, series, &residuals);
        for (&value, &residual) in series.explained().iter().zip(&residuals).take(days[days.len() / 2]) {
            state.pass(value, residual);
        }
        shocks.iter().map(|&shock| (state.law.variance() * state.variance_after(shock)).sqrt()).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// With no `beta` the day does not matter, and the curves follow from the definitions.
    #[test]
    fn the_curves_of_gjr_and_tgarch_are_their_formulas() {
        let series = Series::new(&[0.5, -2.0, 1.0, 0.3, -0.1], 0);
        let curve = |name: &str, parameters: &[f64]| {
            name.parse::<Margin>().unwrap().news_impact(parameters, &series, &[-2.0, 0.0, 2.0])
        };
        let gjr = [1.0 + 0.3 * 4.0, 1.0, 1.0 + 0.1 * 4.0f64].map(|h| (h * 6.0 / 4.0).sqrt());
        let found = [
            curve("zero-gjr-t", &[1.0, 0.1, 0.2, 0.0, 6.0]),
            curve("zero-tgarch-normal", &[1.0, 0.1, 0.5, 0.0]),
        ];
        assert!(
            found.concat().iter().zip([gjr, [1.3, 1.0, 1.1]].concat()).all(|(a, b)| (a - b).abs() < 1e-12)
        );
    }
}
