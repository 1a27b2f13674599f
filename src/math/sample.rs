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

/// The least value and the greatest, without any NaN. Of no values they are ∞ and -∞.
pub(crate) fn extremes(values: &[f64]) -> (f64, f64) {
    let (mut least, mut most) = ([f64::INFINITY; 8], [f64::NEG_INFINITY; 8]);
    // In this form it vectorises.
    let mut widen = |lane: usize, value: f64| {
        least[lane] = if value < least[lane] { value } else { least[lane] };
        most[lane] = if value > most[lane] { value } else { most[lane] };
    };
    let (blocks, rest) = values.as_chunks::<8>();
    blocks.iter().for_each(|block| (0..8).for_each(|lane| widen(lane, block[lane])));
    rest.iter().for_each(|&value| widen(0, value));
    (least.into_iter().fold(f64::INFINITY, f64::min), most.into_iter().fold(f64::NEG_INFINITY, f64::max))
}

/// Turns the bits of a number into an integer that has the order of `total_cmp` and compares faster, and back.
fn in_order(bits: i64) -> i64 {
    bits ^ ((bits >> 63) as u64 >> 1) as i64
}

fn keys(values: &[f64]) -> Vec<i64> {
    values.iter().map(|value| in_order(value.to_bits() as i64)).collect()
}

fn of_key(key: i64) -> f64 {
    f64::from_bits(in_order(key) as u64)
}

pub(crate) fn sorted(values: &[f64]) -> Vec<f64> {
    let mut keys = keys(values);
    keys.sort_unstable();
    keys.into_iter().map(of_key).collect()
}

/// What a sort would put at `place`, and next if there is a next.
pub(crate) fn order_statistics(values: &[f64], place: usize) -> [f64; 2] {
    let mut keys = keys(values);
    let (_, &mut own, higher) = keys.select_nth_unstable(place);
    [own, higher.iter().copied().min().unwrap_or(own)].map(of_key)
}

/// As `quantile`, for values in any order, without the cost of a sort.
pub(crate) fn quantile_of_unsorted(values: &[f64], level: f64) -> f64 {
    let Some(last) = values.len().checked_sub(1) else { return f64::NAN };
    let position = level * last as f64;
    quantile(&order_statistics(values, position as usize), position.fract())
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
            let mut ordered = values.clone();
            ordered.sort_by(f64::total_cmp);
            prop_assert_eq!(quantile_of_unsorted(&values, level), quantile(&ordered, level));
            prop_assert_eq!(extremes(&values), (ordered[0], ordered[values.len() - 1]));
            prop_assert_eq!(sorted(&values), ordered);
        }
    }
}
