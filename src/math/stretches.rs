//! Recursions in time on the vector path, and small matrices with a day in each lane.
//!
//! The sample is cut into sixteen stretches, one for each lane. Once it is known where each stretch
//! starts, all advance side by side.

use super::lanes::{LANES, Lanes, Simd};

/// One value in each stretch.
pub(crate) type Across = [f64; LANES];

#[inline(always)]
pub(crate) fn get<S: Simd>(simd: S, values: &Across) -> Lanes<S> {
    Lanes::load(simd, values, 0)
}

/// Columns of whole vectors, by step within a stretch and then by column.
pub(crate) fn side_by_side(columns: &[Vec<f64>]) -> Vec<Across> {
    let steps = columns[0].len() / LANES;
    let mut all = Vec::with_capacity(steps * columns.len());
    let stretches =
        Vec::from_iter(columns.iter().map(|column| -> [&[f64]; LANES] {
            std::array::from_fn(|lane| &column[lane * steps..][..steps])
        }));
    for step in 0..steps {
        for own in &stretches {
            let mut across = [0.0; LANES];
            for lane in 0..LANES {
                across[lane] = own[lane][step];
            }
            all.push(across);
        }
    }
    all
}

/// How far each stretch begins beyond the end of the sample. With the step added, it is negative in the
/// lanes that hold a day.
pub(crate) fn overshoots(days: usize) -> Across {
    std::array::from_fn(|lane| (lane * days.div_ceil(LANES)) as f64 - days as f64)
}

/// Where each stretch of a linear recursion starts, from where each ends if it starts at zero. `carried`
/// is the share of a start that is left at the end.
pub(crate) fn chained(ends: &Across, carried: f64, first: f64) -> Across {
    let mut starts = [first; LANES];
    for lane in 1..LANES {
        starts[lane] = ends[lane - 1] + carried * starts[lane - 1];
    }
    starts
}

/// Where a row of a packed lower triangle begins.
#[inline(always)]
pub(crate) fn triangle(row: usize) -> usize {
    row * (row + 1) / 2
}

#[inline(always)]
pub(crate) fn add_products<S: Simd>(mut sum: Lanes<S>, left: &[Across], right: &[Across]) -> Lanes<S> {
    for at in 0..left.len() {
        sum = get(sum.simd(), &left[at]).mul_add(get(sum.simd(), &right[at]), sum);
    }
    sum
}

/// Extends a factor by the next row of its matrix, and returns that row's pivot. The factor holds `-L` of
/// `L D L'` below the diagonal, and `1 / D` on it.
#[inline(always)]
pub(crate) fn factorise_row<S: Simd>(
    simd: S,
    row: &[Across],
    factor: &mut [Across],
    work: &mut [Across],
) -> Lanes<S> {
    let last = row.len() - 1;
    let (earlier, own) = factor.split_at_mut(triangle(last));
    let mut pivot = get(simd, &row[last]);
    for j in 0..last {
        let above = &earlier[triangle(j)..][..=j];
        let reduced = add_products(get(simd, &row[j]), &above[..j], work);
        let entry = -reduced * get(simd, &above[j]);
        reduced.store(&mut work[j], 0);
        entry.store(&mut own[j], 0);
        pivot = entry.mul_add(reduced, pivot);
    }
    (1.0 / pivot).store(&mut own[last], 0);
    pivot
}
