//! The margins' probability transforms, laid out for the copulas' kernels.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::batch::{Batch, Stage};
use super::column::Column;
use crate::math::lanes::{LANES, Lanes, Simd, padded};
use crate::math::logs::Probability;
use crate::math::student_lanes::{SMALLEST_TAIL, is_ordinary};

/// What the kernels see in the padding and on rare days.
const PLACEHOLDER: f64 = 0.5;

/// A column of signed tails for each series. A day with a tail too small for the kernels is *rare*:
/// it is taken out and left to the plain density, so one outlier costs neither accuracy nor speed.
#[derive(Debug, Clone)]
pub(crate) struct Uniforms {
    columns: Vec<Arc<Column>>,
    days: usize,
    smallest_tail: f64,
    rare: BTreeMap<usize, Vec<Option<Probability>>>,
}

impl Uniforms {
    pub const FURTHEST_TAIL: f64 = 1e-100;

    pub fn new(size: usize, days: usize) -> Self {
        Self {
            columns: (0..size).map(|_| Arc::new(Column::new(vec![PLACEHOLDER; padded(days)]))).collect(),
            days,
            smallest_tail: 0.5,
            rare: BTreeMap::new(),
        }
    }

    pub fn from_columns(columns: &[impl AsRef<[Probability]>]) -> Self {
        let mut uniforms = Self::new(columns.len(), columns[0].as_ref().len());
        for (series, column) in columns.iter().enumerate() {
            for (day, &probability) in column.as_ref().iter().enumerate() {
                uniforms.set(day, series, probability);
            }
        }
        uniforms.seal();
        uniforms
    }

    pub fn from_signed_tails(columns: &[Vec<f64>]) -> Self {
        let probabilities =
            |column: &Vec<f64>| Vec::from_iter(column.iter().copied().map(Probability::from_signed_tail));
        Self::from_columns(&Vec::from_iter(columns.iter().map(probabilities)))
    }

    pub fn days(&self) -> usize {
        self.days
    }

    pub fn size(&self) -> usize {
        self.columns.len()
    }

    /// Call before the margins fill their columns anew, and `seal` afterwards.
    pub fn reset(&mut self) {
        self.rare.clear();
        self.smallest_tail = 0.5;
    }

    pub fn set(&mut self, day: usize, series: usize, probability: Probability) {
        let tail = probability.signed_tail();
        self.column_mut(series)[day] = tail;
        self.note_smallest_tail(tail.abs());
        if !is_ordinary(tail) {
            self.set_rare(day, series, probability);
        }
    }

    /// For a kernel, which must then do the rest of what `set` does.
    pub fn column_mut(&mut self, series: usize) -> &mut [f64] {
        Arc::make_mut(&mut self.columns[series]).tails_mut()
    }

    pub fn note_smallest_tail(&mut self, tail: f64) {
        self.smallest_tail = self.smallest_tail.min(tail);
    }

    pub fn set_rare(&mut self, day: usize, series: usize, probability: Probability) {
        self.rare.entry(day).or_insert_with(|| vec![None; self.columns.len()])[series] = Some(probability);
    }

    /// Takes over the only column of `own`, which is sealed, without copying it.
    pub fn share_column(&mut self, series: usize, own: &Self) {
        self.columns[series] = own.columns[0].clone();
        self.note_smallest_tail(own.smallest_tail);
        for (&day, row) in &own.rare {
            row[0].into_iter().for_each(|probability| self.set_rare(day, series, probability));
        }
    }

    pub fn seal(&mut self) {
        for (series, column) in self.columns.iter_mut().enumerate() {
            let tails = column.tails();
            for (&day, row) in &mut self.rare {
                row[series].get_or_insert_with(|| Probability::from_signed_tail(tails[day]));
            }
            // A column that needs no change stays shared, and keeps its quantiles.
            let left_out = || self.rare.keys().copied().chain(self.days..padded(self.days));
            if left_out().any(|day| tails[day] != PLACEHOLDER) {
                let tails = Arc::make_mut(column).tails_mut();
                left_out().for_each(|day| tails[day] = PLACEHOLDER);
            }
        }
    }

    #[cfg(test)]
    pub fn has_rare_days(&self) -> bool {
        !self.rare.is_empty()
    }

    fn day(&self, day: usize) -> Vec<Probability> {
        match self.rare.get(&day) {
            Some(row) => row.iter().flatten().copied().collect(),
            None => {
                self.columns.iter().map(|column| Probability::from_signed_tail(column.tails()[day])).collect()
            }
        }
    }

    /// A column for each series, with the rare days in their places but no further out than a square allows.
    pub fn signed_tails(&self) -> Vec<Vec<f64>> {
        let mut columns =
            Vec::from_iter(self.columns.iter().map(|column| column.tails()[..self.days].to_vec()));
        for &day in self.rare.keys() {
            for (column, tail) in
                columns.iter_mut().zip(self.day(day).into_iter().map(Probability::signed_tail))
            {
                column[day] = tail.abs().max(Self::FURTHEST_TAIL).copysign(tail);
            }
        }
        columns
    }

    pub(super) fn daily(&self, mut density: impl FnMut(&[Probability]) -> f64) -> Vec<f64> {
        (0..self.days).map(|day| density(&self.day(day))).collect()
    }

    fn placeholders(&self) -> f64 {
        (padded(self.days) - self.days + self.rare.len()) as f64
    }

    /// What a kernel's sum lacks: the rare days, less the placeholders that it summed.
    pub(super) fn correction(&self, density: impl Fn(&[Probability]) -> f64) -> f64 {
        let at_placeholder = density(&vec![Probability::from_signed_tail(PLACEHOLDER); self.size()]);
        self.rare.keys().map(|&day| density(&self.day(day))).sum::<f64>()
            - self.placeholders() * at_placeholder
    }

    /// About Spearman's correlation of two series.
    pub(super) fn correlation(&self, (first, second): (usize, usize)) -> f64 {
        let centred = |tail: &f64| tail + if *tail < 0.0 { 0.5 } else { -0.5 };
        let product = |a: usize, b: usize| -> f64 {
            self.columns[a]
                .tails()
                .iter()
                .zip(self.columns[b].tails())
                .map(|(a, b)| centred(a) * centred(b))
                .sum()
        };
        product(first, second) / (product(first, first) * product(second, second)).sqrt()
    }
}

/// The uniforms as an unrotated family sees them.
#[derive(Clone)]
pub(super) struct Rotated<'a> {
    uniforms: &'a Uniforms,
    signs: Vec<f64>,
}

impl<'a> Rotated<'a> {
    pub fn new(uniforms: &'a Uniforms, flips: impl Fn(usize) -> bool) -> Self {
        Self {
            uniforms,
            signs: (0..uniforms.size()).map(|series| if flips(series) { -1.0 } else { 1.0 }).collect(),
        }
    }

    /// With one more series flipped.
    pub fn flipping(mut self, series: usize) -> Self {
        self.signs[series] *= -1.0;
        self
    }

    /// With every series flipped.
    pub fn complements(&self) -> Self {
        (0..self.size()).fold(self.clone(), Self::flipping)
    }

    pub fn size(&self) -> usize {
        self.signs.len()
    }

    pub fn days(&self) -> usize {
        self.uniforms.days
    }

    fn rotated(&self, day: &[Probability]) -> Vec<Probability> {
        day.iter().zip(&self.signs).map(|(u, sign)| if *sign < 0.0 { u.flipped() } else { *u }).collect()
    }

    pub fn daily(&self, mut density: impl FnMut(&[Probability]) -> f64) -> Vec<f64> {
        self.uniforms.daily(|day| density(&self.rotated(day)))
    }

    /// The days that the vectors leave out, in order.
    pub fn rare_days(&self) -> impl Iterator<Item = (usize, Vec<Probability>)> {
        self.uniforms.rare.keys().map(|&day| (day, self.rotated(&self.uniforms.day(day))))
    }

    /// How many lanes hold a half in place of a day.
    pub fn placeholders(&self) -> f64 {
        self.uniforms.placeholders()
    }

    /// The number of lanes in a column, padding included.
    pub fn lanes(&self) -> f64 {
        padded(self.uniforms.days) as f64
    }

    /// Where each vector of a column starts.
    pub fn starts(&self) -> impl Iterator<Item = usize> + use<> {
        (0..self.uniforms.days).step_by(LANES)
    }

    #[inline(always)]
    pub fn batches(&self) -> impl Iterator<Item = Batch> + use<> {
        Batch::covering(self.uniforms.days)
    }

    /// For a family that takes no rotation.
    pub fn columns(&self) -> impl Iterator<Item = &Column> {
        assert!(self.signs.iter().all(|sign| *sign > 0.0));
        self.uniforms.columns.iter().map(Arc::as_ref)
    }

    /// A bound on `-ln u` and `-ln(1 - u)`, and so on the size of their logs too.
    pub fn depth(&self) -> f64 {
        (-self.uniforms.smallest_tail.max(SMALLEST_TAIL).ln()).max(1.0)
    }

    #[inline(always)]
    pub fn signed_tails<S: Simd>(&self, simd: S, series: usize, at: usize) -> Lanes<S> {
        Lanes::load(simd, self.uniforms.columns[series].tails(), at) * self.signs[series]
    }

    #[inline(always)]
    pub fn values<S: Simd>(&self, simd: S, series: usize, at: usize) -> Lanes<S> {
        let tails = self.signed_tails(simd, series, at);
        tails + tails.if_negative(1.0, 0.0)
    }

    /// `ln u`
    #[inline(always)]
    pub fn logs<S: Simd>(&self, simd: S, series: usize, at: usize) -> Lanes<S> {
        ln_of_signed_tails(self.signed_tails(simd, series, at))
    }

    #[inline(always)]
    pub fn fill_logs<S: Simd>(&self, simd: S, series: usize, batch: Batch, logs: &mut Stage<S>) {
        for k in batch.places() {
            logs[k] = self.logs(simd, series, batch.start(k));
        }
    }
}

#[inline(always)]
pub(super) fn ln_of_signed_tails<S: Simd>(tails: Lanes<S>) -> Lanes<S> {
    tails.ln_of_sum_over(tails.if_negative(1.0, 0.0), 1.0)
}
