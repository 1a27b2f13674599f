//! Sums over the days that, for independent uniform variables, are uncorrelated with mean 0 and variance 1.
//!
//! They are built from Legendre's polynomials, as in Neyman's smooth test. Those are bounded, so no one day
//! can decide a test, and the sums are near normal far into their tails.

use crate::math::sample::dot;

const MOST_LAGS: usize = 10;

/// A series of probabilities under the orthonormal polynomials of degree 1 and up.
pub(crate) struct Polynomials(Vec<Vec<f64>>);

impl Polynomials {
    /// Enough to look beyond a location, a scale, a skew and a tail, which a fit takes up.
    pub const MARGIN_DEGREES: usize = 8;
    pub const PAIR_DEGREES: usize = 4;

    pub fn of(probabilities: &[f64], degrees: usize) -> Self {
        let centred = Vec::from_iter(probabilities.iter().map(|u| 2.0 * u - 1.0));
        let mut rows = vec![vec![1.0; centred.len()], centred.iter().map(|x| 3f64.sqrt() * x).collect()];
        let link = |degree: usize| degree as f64 / ((4 * degree * degree - 1) as f64).sqrt();
        for degree in 2..=degrees {
            let (back, forward) = (link(degree - 1), 1.0 / link(degree));
            let days = centred.iter().zip(&rows[degree - 1]).zip(&rows[degree - 2]);
            rows.push(days.map(|((x, last), before)| (x * last - back * before) * forward).collect());
        }
        Self(rows)
    }

    fn days(&self) -> usize {
        self.0[0].len()
    }

    /// Against any other distribution than the uniform.
    pub fn shape(&self) -> Vec<f64> {
        self.0[1..].iter().map(|row| scaled_product(row, &self.0[0])).collect()
    }

    /// Against a level that follows that of earlier days.
    pub fn serial_levels(&self) -> Vec<f64> {
        lagged_products(&self.0[1])
    }

    /// Against a size that follows that of earlier days. The size is `(2u - 1)^4`, standardised, which heeds
    /// the tails much as a squared residual does.
    pub fn serial_sizes(&self) -> Vec<f64> {
        let size = |(second, fourth): (&f64, &f64)| (3.0 * 5f64.sqrt() * second + 2.0 * fourth) / 7.0;
        lagged_products(&Vec::from_iter(self.0[2].iter().zip(&self.0[4]).map(size)))
    }

    /// Against any dependence between the two.
    pub fn dependence_with(&self, other: &Self) -> Vec<f64> {
        let most = Self::PAIR_DEGREES;
        let degrees = (1..=most).flat_map(|own| (1..=most + 1 - own).map(move |others| (own, others)));
        degrees.map(|(own, others)| scaled_product(&self.0[own], &other.0[others])).collect()
    }

    /// Against a dependence that differs between the low days and the high ones.
    pub fn asymmetry_with(&self, other: &Self) -> Vec<f64> {
        vec![scaled_product(&self.0[1], &other.0[2]), scaled_product(&self.0[2], &other.0[1])]
    }

    /// Against a correlation that follows that of the last week, month or half year. `second` is the other
    /// series, and `conditional` the same given this one.
    pub fn serial_dependence_with(&self, second: &Self, conditional: &Self) -> Vec<f64> {
        const WINDOWS: [(usize, usize); 3] = [(1, 5), (6, 25), (26, 125)];
        // The score of a normal correlation: a rise tilts the conditional mean, and narrows the spread.
        let rho = (dot(&self.0[1], &second.0[1]) / self.days() as f64).clamp(-1.0, 1.0);
        let [tilt, narrowing] =
            [1.0 - rho * rho, 2.0 * rho * rho].map(|square| (square / (1.0 + rho * rho)).sqrt());
        let on_day = |day: usize| {
            tilt * self.0[1][day] * conditional.0[1][day] - narrowing.copysign(rho) * conditional.0[2][day]
        };
        let scores = Vec::from_iter((0..self.days()).map(on_day));
        let of_window = |(nearest, furthest): (usize, usize)| {
            let (mut past, mut total, mut terms) = (0.0, 0.0, 0);
            for day in nearest..scores.len() {
                past += scores[day - nearest] - day.checked_sub(furthest + 1).map_or(0.0, |old| scores[old]);
                total += scores[day] * past;
                terms += day.min(furthest) + 1 - nearest;
            }
            total / (terms as f64).sqrt()
        };
        // A sum over few windows is far from normal.
        WINDOWS.into_iter().filter(|(_, furthest)| 8 * furthest <= scores.len()).map(of_window).collect()
    }
}

/// Over the days of the shorter.
fn scaled_product(first: &[f64], second: &[f64]) -> f64 {
    dot(first, second) / (first.len().min(second.len()) as f64).sqrt()
}

fn lagged_products(values: &[f64]) -> Vec<f64> {
    (1..=MOST_LAGS.min(values.len() / 10)).map(|lag| scaled_product(values, &values[lag..])).collect()
}
