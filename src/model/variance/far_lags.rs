//! Sums over a thousand lags, for weights that are smooth in all but the first hundred or so.
//!
//! Between two stretches of days that lie well apart, the weight is a polynomial in either day, to rounding. So the
//! days of the earlier stretch act through sixteen nodes, and those of the later one are interpolated from sixteen,
//! as in a fast multipole method. A Fourier transform would spread the rounding of one outlier over every day. Here
//! a value reaches only the days whose lags reach it, and its error falls with its weight.

use std::sync::LazyLock;

use crate::math::lanes::{LANES, Lanes, Simd};

pub(super) const LAGS: usize = 1000;

const VECTORS: usize = 4;
const STRETCH: usize = VECTORS * LANES;

/// The days of a stretch that are nearest to Chebyshev's points.
const NODES: [usize; LANES] = [0, 1, 3, 6, 10, 16, 22, 28, 35, 41, 47, 53, 57, 60, 62, 63];

/// How many stretches back the interpolation begins and ends. From 2, the weights would be off in their
/// eleventh digit. Beyond the last, some days are out of the lags' reach.
const NEAREST: usize = 3;
const FURTHEST: usize = (LAGS + 1) / STRETCH - 1;

/// The zeros before the first day, in whole stretches.
const LEAD: usize = LAGS.next_multiple_of(STRETCH);

/// Lagrange's polynomials, laid out both ways.
struct Basis {
    by_day: [[f64; LANES]; STRETCH],
    by_node: [[f64; STRETCH]; LANES],
}

static BASIS: LazyLock<Basis> = LazyLock::new(|| {
    let value = |node: usize, day: usize| {
        let others = NODES.iter().filter(|other| **other != NODES[node]).map(|other| *other as f64);
        others.map(|other| (day as f64 - other) / (NODES[node] as f64 - other)).product()
    };
    Basis {
        by_day: std::array::from_fn(|day| std::array::from_fn(|node| value(node, day))),
        by_node: std::array::from_fn(|node| std::array::from_fn(|day| value(node, day))),
    }
});

/// Adds `Σ weights[i - 1] values[t - i]` to each `sums[t]`. Both are whole vectors, and values before the first are zero.
#[inline(always)]
pub(super) fn add_lagged<S: Simd>(
    simd: S,
    weights: &[f64],
    values: &[f64],
    sums: &mut [f64],
    spare: &mut Vec<f64>,
) {
    const BETWEEN: usize = (FURTHEST + 1 - NEAREST) * LANES;
    let (basis, length) = (&*BASIS, LEAD + values.len().next_multiple_of(STRETCH));
    spare.clear();
    spare.resize(length + length / VECTORS + BETWEEN * LANES, 0.0);
    let (days, rest) = spare.split_at_mut(length);
    let (at_nodes, between) = rest.split_at_mut(length / VECTORS);
    days[LEAD..][..values.len()].copy_from_slice(values);
    // A row for each node of each far stretch, from the earliest on: its weights at the nodes of today's.
    let between = between.as_chunks_mut::<LANES>().0;
    for (index, row) in between.iter_mut().enumerate() {
        let to_first = (FURTHEST - index / LANES) * STRETCH - NODES[index % LANES];
        let reached = &weights[to_first - 1..][..STRETCH];
        (0..LANES).for_each(|node| row[node] = reached[NODES[node]]);
    }
    let mut padded = [0.0; LAGS + 2 * LANES];
    padded[LANES..][..LAGS].copy_from_slice(weights);

    for (index, sums) in sums.chunks_mut(STRETCH).enumerate() {
        let (first, place) = (LEAD + index * STRETCH, LEAD / STRETCH + index);
        combined(simd, &days[first..][..STRETCH], &basis.by_day).store(at_nodes, place * LANES);
        let far = combined(simd, &at_nodes[(place - FURTHEST) * LANES..][..BETWEEN], between).to_array();
        let mut totals = [Lanes::splat(simd, 0.0); VECTORS];
        for (value, polynomial) in far.iter().zip(&basis.by_node) {
            for (vector, total) in totals.iter_mut().enumerate() {
                *total = Lanes::load(simd, polynomial, vector * LANES).mul_add(*value, *total);
            }
        }
        add_directly(simd, &padded, (&days[first - LEAD..first - FURTHEST * STRETCH], LEAD), &mut totals);
        let near = (NEAREST - 1) * STRETCH;
        add_directly(simd, &padded, (&days[first - near..first + STRETCH], near), &mut totals);
        for (sums, total) in sums.chunks_mut(LANES).zip(totals) {
            (Lanes::load(simd, sums, 0) + total).store(sums, 0);
        }
    }
}

/// `Σ factors[i] rows[i]`, for an even number of them. Two sums overlap their steps.
#[inline(always)]
fn combined<S: Simd>(simd: S, factors: &[f64], rows: &[[f64; LANES]]) -> Lanes<S> {
    let [mut even, mut odd] = [Lanes::splat(simd, 0.0); 2];
    for (factors, rows) in factors.as_chunks::<2>().0.iter().zip(rows.as_chunks::<2>().0) {
        even = Lanes::load(simd, &rows[0], 0).mul_add(factors[0], even);
        odd = Lanes::load(simd, &rows[1], 0).mul_add(factors[1], odd);
    }
    even + odd
}

/// Adds the terms of some `values`, the first of which lies so many days `before` the stretch. The weights have a
/// vector of zeros at each end. Each load of them serves the whole stretch, with values a vector apart.
#[inline(always)]
fn add_directly<S: Simd>(
    simd: S,
    weights: &[f64],
    (values, before): (&[f64], usize),
    totals: &mut [Lanes<S>; VECTORS],
) {
    const SPAN: usize = STRETCH - LANES;
    let mut window = [0.0; NEAREST * STRETCH + 2 * SPAN];
    window[SPAN..][..values.len()].copy_from_slice(values);
    // The weights that the window's first step would load, and the steps whose weights are not all zero.
    let top = before + SPAN + LANES - 1;
    let steps = top.saturating_sub(LAGS + LANES - 1)..top.min(values.len() + SPAN);
    let loads = weights[top + 1 - steps.end..top - steps.start + LANES].windows(LANES).rev();
    for (weights, values) in loads.zip(window[steps.start..].windows(SPAN + 1)) {
        let weights = Lanes::load(simd, weights, 0);
        for (vector, total) in totals.iter_mut().enumerate() {
            *total = weights.mul_add(values[vector * LANES], *total);
        }
    }
}
