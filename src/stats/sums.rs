//! Sums over a long series, a vector at a time.

use crate::math::lanes::{LANES, Lanes, Simd, vectorised};

/// The values from `at` on, and `padding` beyond their end.
#[inline(always)]
fn padded_load<S: Simd>(simd: S, values: &[f64], at: usize, padding: f64) -> Lanes<S> {
    if at + LANES <= values.len() {
        return Lanes::load(simd, values, at);
    }
    let mut last = [padding; LANES];
    last[..values.len() - at].copy_from_slice(&values[at..]);
    Lanes::load(simd, &last, 0)
}

/// Of the first `N` powers of the values' distances from `origin`.
pub(super) fn power_sums<const N: usize>(values: &[f64], origin: f64) -> [f64; N] {
    vectorised!(simd => {
        let (mut sums, mut totals) = ([Lanes::splat(simd, 0.0); N], [0.0; N]);
        for at in (0..values.len()).step_by(LANES) {
            let gap = padded_load(simd, values, at, origin) - origin;
            let mut power = gap;
            for sum in &mut sums {
                *sum += power;
                power = power * gap;
            }
        }
        for index in 0..N {
            totals[index] = sums[index].sum();
        }
        totals
    })
}

/// `Σ (a - origins[0]) (b - origins[1])`, as far as both reach.
pub(super) fn product_sum(a: &[f64], b: &[f64], origins: [f64; 2]) -> f64 {
    let length = a.len().min(b.len());
    let (a, b) = (&a[..length], &b[..length]);
    vectorised!(simd => {
        let mut sum = Lanes::splat(simd, 0.0);
        for at in (0..length).step_by(LANES) {
            let gap = padded_load(simd, a, at, origins[0]) - origins[0];
            sum = gap.mul_add(padded_load(simd, b, at, origins[1]) - origins[1], sum);
        }
        sum.sum()
    })
}

/// For each lag from 0 to `lags`, the sum of the products of the values from `first` on with those so much
/// earlier, where there are any. All are measured from `origin`.
pub(super) fn lagged_product_sums(values: &[f64], first: usize, lags: usize, origin: f64) -> Vec<f64> {
    /// So many values stay in the nearest cache while each lag passes over them.
    const STRETCH: usize = 2048;
    let mut sums = vec![0.0; lags + 1];
    for start in (first..values.len()).step_by(STRETCH) {
        let end = values.len().min(start + STRETCH);
        for (lag, sum) in sums.iter_mut().enumerate().take(end) {
            let start = start.max(lag);
            *sum += product_sum(&values[start..end], &values[start - lag..], [origin; 2]);
        }
    }
    sums
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::math::random::seeded())]

        /// Small whole numbers add up exactly in any order.
        #[test]
        fn they_are_the_plain_sums(length in prop_oneof![0..40usize, 4090..4120usize], first in 0..4usize) {
            let values = Vec::from_iter((0..length).map(|day| (day * day % 11) as f64));
            let powers = [1, 2, 3].map(|power| values.iter().map(|value| (value - 4.0).powi(power)).sum::<f64>());
            prop_assert_eq!(power_sums(&values, 4.0), powers);
            let plain = |lag: usize| {
                (first.max(lag)..length).map(|day| (values[day] - 4.0) * (values[day - lag] - 4.0)).sum::<f64>()
            };
            prop_assert_eq!(lagged_product_sums(&values, first, 5, 4.0), Vec::from_iter((0..=5).map(plain)));
        }
    }
}
