//! Moments and quantiles of a sample.

pub(crate) fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// With `n - 1` in the denominator.
pub(crate) fn variance(values: &[f64]) -> f64 {
    let centre = mean(values);
    values.iter().map(|value| (value - centre).powi(2)).sum::<f64>() / (values.len() as f64 - 1.0)
}

/// The inner product. Most are a few terms long, and a call would cost more than they do.
#[inline(always)]
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let (length, mut sum) = (a.len().min(b.len()), 0.0);
    if length >= 8 {
        return long_dot(&a[..length], &b[..length]);
    }
    for at in 0..length {
        sum += a[at] * b[at];
    }
    sum
}

/// In eight running sums, so that it vectorises.
fn long_dot(a: &[f64], b: &[f64]) -> f64 {
    let ((a_blocks, a_rest), (b_blocks, b_rest)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
    let mut sums = [0.0; 8];
    for block in 0..a_blocks.len().min(b_blocks.len()) {
        (0..8).for_each(|lane| sums[lane] += a_blocks[block][lane] * b_blocks[block][lane]);
    }
    let (mut total, mut rest) = (sums[0], 0.0);
    (1..8).for_each(|lane| total += sums[lane]);
    (0..a_rest.len().min(b_rest.len())).for_each(|at| rest += a_rest[at] * b_rest[at]);
    total + rest
}

pub(crate) fn sorted(values: &[f64]) -> Vec<f64> {
    let mut sorted = values.to_vec();
    sorted.sort_unstable_by(f64::total_cmp);
    sorted
}

/// As `quantile`, for values in any order, without the cost of a sort.
pub(crate) fn quantile_of_unsorted(values: &[f64], level: f64) -> f64 {
    let Some(last) = values.len().checked_sub(1) else { return f64::NAN };
    let (position, mut values) = (level * last as f64, values.to_vec());
    let (_, &mut below, higher) = values.select_nth_unstable_by(position as usize, f64::total_cmp);
    let above = higher.iter().copied().min_by(f64::total_cmp).filter(|_| position.fract() > 0.0);
    quantile(&[below, above.unwrap_or(below)], position.fract())
}

/// The quantile of sorted values by linear interpolation, the default of R and NumPy.
pub(crate) fn quantile(sorted: &[f64], level: f64) -> f64 {
    let Some(last) = sorted.len().checked_sub(1) else { return f64::NAN };
    let position = level * last as f64;
    let (below, above) = (sorted[position.floor() as usize], sorted[position.ceil() as usize]);
    if below == above { below } else { below + position.fract() * (above - below) }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::math::random::seeded())]

        #[test]
        fn selection_gives_the_bits_of_a_sort(values in prop::collection::vec(-5.0..5.0f64, 1..40), quarters in 0..=4) {
            let level = f64::from(quarters) / 4.0;
            prop_assert_eq!(quantile_of_unsorted(&values, level), quantile(&sorted(&values), level));
        }
    }
}
