//! Ranks, and Pearson's and Kendall's correlations.

use super::moments::mean;
use super::sums::product_sum;

pub(crate) fn pearson(a: &[f64], b: &[f64]) -> f64 {
    let means = [mean(a), mean(b)];
    let lengths = product_sum(a, a, [means[0]; 2]).sqrt() * product_sum(b, b, [means[1]; 2]).sqrt();
    (product_sum(a, b, means) / lengths).clamp(-1.0, 1.0)
}

/// Ranks from 1. Equal values share the average of their ranks.
pub(crate) fn ranks(values: &[f64]) -> Vec<f64> {
    let mut order: Vec<usize> = (0..values.len()).collect();
    order.sort_unstable_by(|&a, &b| values[a].total_cmp(&values[b]));
    let mut ranks = vec![0.0; values.len()];
    let mut below = 0;
    for equal in order.chunk_by(|&a, &b| values[a] == values[b]) {
        let rank = below as f64 + (equal.len() + 1) as f64 / 2.0;
        equal.iter().for_each(|&index| ranks[index] = rank);
        below += equal.len();
    }
    ranks
}

/// Kendall's tau-b, by Knight's method: once the pairs are sorted by `a`, the discordant ones are
/// the inversions of `b`, which a merge sort counts in `n log n` steps.
pub(crate) fn kendall_tau(a: &[f64], b: &[f64]) -> f64 {
    if a.iter().chain(b).any(|value| value.is_nan()) {
        return f64::NAN;
    }
    // Adding zero turns -0 into 0, which `total_cmp` would keep apart.
    let mut pairs: Vec<(f64, f64)> = a.iter().zip(b).map(|(a, b)| (a + 0.0, b + 0.0)).collect();
    pairs.sort_unstable_by(|x, y| x.0.total_cmp(&y.0).then(x.1.total_cmp(&y.1)));
    let tied_in_a = tied_pairs(&pairs, |x, y| x.0 == y.0);
    let tied_in_both = tied_pairs(&pairs, |x, y| x == y);
    let mut seconds: Vec<f64> = pairs.into_iter().map(|pair| pair.1).collect();
    let discordant = sort_counting_inversions(&mut seconds, &mut Vec::new());
    let tied_in_b = tied_pairs(&seconds, |x, y| x == y);

    let all = pairs_among(seconds.len());
    let untied = all + tied_in_both - tied_in_a - tied_in_b;
    let scale = ((all - tied_in_a) as f64 * (all - tied_in_b) as f64).sqrt();
    (untied as f64 - 2.0 * discordant as f64) / scale
}

fn pairs_among(count: usize) -> u64 {
    count as u64 * count.saturating_sub(1) as u64 / 2
}

fn tied_pairs<T>(sorted: &[T], equal: impl FnMut(&T, &T) -> bool) -> u64 {
    sorted.chunk_by(equal).map(|run| pairs_among(run.len())).sum()
}

fn sort_counting_inversions(values: &mut [f64], left: &mut Vec<f64>) -> u64 {
    if values.len() < 2 {
        return 0;
    }
    let middle = values.len() / 2;
    let mut inversions = sort_counting_inversions(&mut values[..middle], left)
        + sort_counting_inversions(&mut values[middle..], left);
    left.clear();
    left.extend_from_slice(&values[..middle]);
    let (mut from_left, mut from_right) = (0, middle);
    while from_left < middle {
        let slot = from_left + from_right - middle;
        if from_right < values.len() && values[from_right] < left[from_left] {
            values[slot] = values[from_right];
            from_right += 1;
            inversions += (middle - from_left) as u64;
        } else {
            values[slot] = left[from_left];
            from_left += 1;
        }
    }
    inversions
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::math::random::seeded;

    #[test]
    fn ties_share_their_rank() {
        assert_eq!(ranks(&[3.0, 0.0, 3.0, -0.0, 7.0]), [3.5, 1.5, 3.5, 1.5, 5.0]);
    }

    proptest! {
        #![proptest_config(seeded())]

        #[test]
        fn tau_equals_its_definition(pairs in prop::collection::vec((-4..4_i32, -4..4_i32), 0..60)) {
            let (a, b): (Vec<f64>, Vec<f64>) = pairs.iter().map(|&(a, b)| (f64::from(a), f64::from(b))).unzip();
            let (mut product, mut in_a, mut in_b) = (0, 0, 0);
            for (x, y) in pairs.iter().flat_map(|x| pairs.iter().map(move |y| (x, y))) {
                let (sign_a, sign_b) = (x.0.cmp(&y.0) as i32, x.1.cmp(&y.1) as i32);
                product += sign_a * sign_b;
                in_a += sign_a.abs();
                in_b += sign_b.abs();
            }
            let expected = f64::from(product) / f64::from(in_a * in_b).sqrt();
            let tau = kendall_tau(&a, &b);
            prop_assert!((tau - expected).abs() < 1e-14 || (tau.is_nan() && expected.is_nan()));
        }
    }
}
