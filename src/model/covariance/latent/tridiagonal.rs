//! The factor of a block tridiagonal precision: that of the AR(1) priors, plus a matrix for each day.
//!
//! Eliminating forwards leaves a Markov chain that runs backwards: given tomorrow's deviation `d`
//! from the mean, today's is normal with mean `V (coupling ∘ d)` and covariance `V`.

use super::unrolled::{known, sized};
use crate::model::covariance::layout::Process;

#[derive(Debug, Clone)]
pub(super) struct Tridiagonal {
    /// `tau phi` of each process: minus the precision between neighbouring days.
    pub couplings: Vec<f64>,
    /// Each day's `V`.
    pub variances: Vec<f64>,
    /// The lower Cholesky factor of each `V`.
    pub roots: Vec<f64>,
}

impl Tridiagonal {
    /// A day for which `is_cut` holds opens a block. Each block is factorised alone, which gives its
    /// law when the days around it are known.
    pub fn new(processes: &[Process], curvatures: &[f64], is_cut: impl Fn(usize) -> bool) -> Self {
        let mut factor = Self {
            couplings: processes.iter().map(|process| process.tau * process.phi).collect(),
            variances: vec![0.0; curvatures.len()],
            roots: vec![0.0; curvatures.len()],
        };
        let count = processes.len();
        sized!(count, eliminate(&mut factor, processes, curvatures, &is_cut));
        sized!(count, take_roots(&mut factor));
        factor
    }

    fn count(&self) -> usize {
        self.couplings.len()
    }

    /// Half the log determinant of the covariance.
    pub fn ln_volume(&self) -> f64 {
        let (count, mut product, mut sum) = (self.count(), 1.0f64, 0.0);
        for root in self.roots.chunks_exact(count * count) {
            product *= root.iter().step_by(count + 1).product::<f64>();
            if !(1e-50..1e50).contains(&product) {
                sum += std::mem::replace(&mut product, 1.0).ln();
            }
        }
        sum + product.ln()
    }

    /// Multiplies by the covariance. `values` fills the block that begins on day `first`.
    pub fn solve(&self, first: usize, values: &mut [f64]) {
        sized!(self.count(), solve(self, first, values));
    }

    /// Turns standard normals into deviations from the mean, in the block that begins on day `first`.
    pub fn colour(&self, first: usize, values: &mut [f64]) {
        sized!(self.count(), colour(self, first, values));
    }

    /// The inverse of `colour`, over all days.
    pub fn whiten(&self, values: &mut [f64]) {
        sized!(self.count(), whiten(self, values));
    }

    /// Each day's covariance, with the other days integrated out.
    pub fn marginal_covariances(&self) -> Vec<f64> {
        sized!(self.count(), marginal_covariances(self))
    }

    /// The days' matrices from day `first` on.
    fn since<'a>(&self, first: usize, matrices: &'a [f64], values: &[f64]) -> &'a [f64] {
        &matrices[first * self.count().pow(2)..][..values.len() * self.count()]
    }
}

#[inline(always)]
fn row_times(k: usize, matrix: &[f64], row: usize, vector: &[f64]) -> f64 {
    (1..k).fold(matrix[row * k] * vector[0], |sum, j| sum + matrix[row * k + j] * vector[j])
}

#[allow(clippy::needless_range_loop, reason = "matrix algebra reads best with indices")]
fn eliminate<const K: usize>(
    factor: &mut Tridiagonal,
    processes: &[Process],
    curvatures: &[f64],
    is_cut: &dyn Fn(usize) -> bool,
) {
    let k = known::<K>(processes.len());
    let (couplings, processes, days) = (&factor.couplings[..k], &processes[..k], curvatures.len() / (k * k));
    let mut matrix = [[0.0; K]; K];
    for (day, (curvature, variance)) in
        curvatures.chunks_exact(k * k).zip(factor.variances.chunks_exact_mut(k * k)).enumerate()
    {
        let carried = f64::from(!is_cut(day));
        for i in 0..k {
            for j in 0..k {
                matrix[i][j] = curvature[i * k + j] - carried * couplings[i] * couplings[j] * matrix[i][j];
            }
            matrix[i][i] += processes[i].tau + f64::from(day + 1 < days) * couplings[i] * processes[i].phi;
        }
        // Gauss-Jordan inversion in place, which a positive definite matrix survives without pivoting.
        for pivot in 0..k {
            let inverse = 1.0 / std::mem::replace(&mut matrix[pivot][pivot], 1.0);
            for j in 0..k {
                matrix[pivot][j] *= inverse;
            }
            for i in 0..k {
                if i != pivot {
                    let multiple = std::mem::take(&mut matrix[i][pivot]);
                    for j in 0..k {
                        matrix[i][j] -= multiple * matrix[pivot][j];
                    }
                }
            }
        }
        for i in 0..k {
            variance[i * k..][..k].copy_from_slice(&matrix[i][..k]);
        }
    }
}

fn take_roots<const K: usize>(factor: &mut Tridiagonal) {
    let k = known::<K>(factor.count());
    for (variance, root) in factor.variances.chunks_exact(k * k).zip(factor.roots.chunks_exact_mut(k * k)) {
        for i in 0..k {
            for j in 0..i + 1 {
                let rest =
                    (0..j).fold(variance[i * k + j], |rest, c| rest - root[i * k + c] * root[j * k + c]);
                root[i * k + j] = if i == j { rest.sqrt() } else { rest / root[j * k + j] };
            }
        }
    }
}

fn solve<const K: usize>(factor: &Tridiagonal, first: usize, values: &mut [f64]) {
    let k = known::<K>(factor.count());
    let (couplings, variances) = (&factor.couplings[..k], factor.since(first, &factor.variances, values));
    let (mut pull, mut sum) = ([0.0; K], [0.0; K]);
    for (variance, value) in variances.chunks_exact(k * k).zip(values.chunks_exact_mut(k)) {
        (0..k).for_each(|i| sum[i] = value[i] + pull[i]);
        (0..k).for_each(|i| value[i] = row_times(k, variance, i, &sum));
        (0..k).for_each(|i| pull[i] = couplings[i] * value[i]);
    }
    pull.fill(0.0);
    for (variance, value) in variances.chunks_exact(k * k).rev().zip(values.chunks_exact_mut(k).rev()) {
        (0..k).for_each(|i| value[i] += row_times(k, variance, i, &pull));
        (0..k).for_each(|i| pull[i] = couplings[i] * value[i]);
    }
}

fn colour<const K: usize>(factor: &Tridiagonal, first: usize, values: &mut [f64]) {
    let k = known::<K>(factor.count());
    let [variances, roots] = [&factor.variances, &factor.roots]
        .map(|all| factor.since(first, all, values).chunks_exact(k * k).rev());
    let (couplings, mut pull, mut white) = (&factor.couplings[..k], [0.0; K], [0.0; K]);
    for ((variance, root), value) in variances.zip(roots).zip(values.chunks_exact_mut(k).rev()) {
        white[..k].copy_from_slice(value);
        (0..k).for_each(|i| value[i] = row_times(k, root, i, &white) + row_times(k, variance, i, &pull));
        (0..k).for_each(|i| pull[i] = couplings[i] * value[i]);
    }
}

fn whiten<const K: usize>(factor: &Tridiagonal, values: &mut [f64]) {
    let k = known::<K>(factor.count());
    let [variances, roots] = [&factor.variances, &factor.roots].map(|all| all.chunks_exact(k * k).rev());
    let (couplings, mut pull, mut rest) = (&factor.couplings[..k], [0.0; K], [0.0; K]);
    for ((variance, root), value) in variances.zip(roots).zip(values.chunks_exact_mut(k).rev()) {
        (0..k).for_each(|i| rest[i] = value[i] - row_times(k, variance, i, &pull));
        (0..k).for_each(|i| pull[i] = couplings[i] * value[i]);
        for i in 0..k {
            value[i] = (0..i).fold(rest[i], |rest, j| rest - root[i * k + j] * value[j]) / root[i * k + i];
        }
    }
}

fn marginal_covariances<const K: usize>(factor: &Tridiagonal) -> Vec<f64> {
    let k = known::<K>(factor.count());
    let (couplings, mut covariances) = (&factor.couplings[..k], factor.variances.clone());
    // The covariance of tomorrow's pull, and `V` times it.
    let (mut pull, mut half) = ([[0.0; K]; K], [[0.0; K]; K]);
    for (variance, covariance) in
        factor.variances.chunks_exact(k * k).zip(covariances.chunks_exact_mut(k * k)).rev()
    {
        (0..k).for_each(|i| (0..k).for_each(|j| half[i][j] = row_times(k, variance, i, &pull[j])));
        for i in 0..k {
            for j in 0..k {
                covariance[i * k + j] += row_times(k, variance, j, &half[i]);
                pull[i][j] = couplings[i] * couplings[j] * covariance[i * k + j];
            }
        }
    }
    covariances
}
