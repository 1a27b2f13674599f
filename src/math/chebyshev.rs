//! Polynomial interpolation at Chebyshev nodes on `[-1, 1]`.

use std::f64::consts::PI;

fn angle(node: usize, nodes: usize) -> f64 {
    PI * (node as f64 + 0.5) / nodes as f64
}

pub(crate) fn nodes<const N: usize>() -> [f64; N] {
    std::array::from_fn(|node| angle(node, N).cos())
}

/// The coefficients of the Chebyshev series through `values` at [`nodes`].
pub(crate) fn series<const N: usize>(values: [f64; N]) -> [f64; N] {
    std::array::from_fn(|order| {
        let sum: f64 = (0..N).map(|node| values[node] * (order as f64 * angle(node, N)).cos()).sum();
        sum * if order == 0 { 1.0 } else { 2.0 } / N as f64
    })
}

/// The same polynomial in powers of `x`. That form is well conditioned only when the series falls
/// quickly, as it does for a function without a singularity near the interval.
pub(crate) fn powers<const N: usize>(series: [f64; N]) -> [f64; N] {
    let mut sum = [0.0; N];
    // Starting from T(-1) = x makes the recurrence hold from the first step.
    let mut previous: [f64; N] = std::array::from_fn(|power| f64::from(power == 1));
    let mut current: [f64; N] = std::array::from_fn(|power| f64::from(power == 0));
    for coefficient in series {
        (0..N).for_each(|power| sum[power] += coefficient * current[power]);
        let next = std::array::from_fn(
            |power| if power > 0 { 2.0 * current[power - 1] } else { 0.0 } - previous[power],
        );
        previous = std::mem::replace(&mut current, next);
    }
    sum
}
