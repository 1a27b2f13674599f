//! One seed, and a stream of random numbers for each use of it.

use rand::{RngExt, SeedableRng};
use rand_distr::{Exp1, Gamma, StandardNormal};
use sha2::{Digest, Sha256};

pub(crate) type Generator = rand_xoshiro::Xoshiro256PlusPlus;

/// The stream that belongs to a seed, a purpose and an index. It depends on nothing else, so
/// neither the order of work nor the other work in a run can change a result.
pub(crate) fn stream(seed: u64, purpose: &str, index: u64) -> Generator {
    let hash = Sha256::new()
        .chain_update(seed.to_le_bytes())
        .chain_update(index.to_le_bytes())
        .chain_update(purpose);
    Generator::from_seed(hash.finalize().into())
}

/// A number that stands for these values in the name of a stream.
pub(crate) fn fingerprint(values: &[f64]) -> u128 {
    let hash =
        values.iter().fold(Sha256::new(), |hash, value| hash.chain_update(value.to_le_bytes())).finalize();
    hash[..16].iter().fold(0, |number, byte| number << 8 | u128::from(*byte))
}

pub(crate) fn normal(rng: &mut Generator) -> f64 {
    rng.sample(StandardNormal)
}

pub(crate) fn exponential(rng: &mut Generator) -> f64 {
    rng.sample(Exp1)
}

/// Uniform on the open unit interval.
pub(crate) fn uniform(rng: &mut Generator) -> f64 {
    rng.sample(rand::distr::Open01)
}

/// The log of a gamma variate with unit scale, which stays finite however small the shape is.
pub(crate) fn ln_gamma_variate(shape: f64, rng: &mut Generator) -> f64 {
    if shape < 1.0 {
        return ln_gamma_variate(shape + 1.0, rng) - exponential(rng) / shape;
    }
    Gamma::new(shape, 1.0).map_or(f64::NAN, |gamma| f64::ln(rng.sample(gamma)))
}

/// The factor that turns standard normals into Student's t with `nu` degrees of freedom.
pub(crate) fn student_factor(nu: f64, rng: &mut Generator) -> f64 {
    Gamma::new(0.5 * nu, 2.0 / nu).map_or(1.0, |gamma| 1.0 / f64::sqrt(rng.sample(gamma)))
}

/// An index, with probability in proportion to its weight.
pub(crate) fn pick(weights: impl Iterator<Item = f64> + Clone, rng: &mut Generator) -> usize {
    let mut rest = uniform(rng) * weights.clone().sum::<f64>();
    let mut is_past = |weight: f64| {
        rest -= weight;
        rest <= 0.0
    };
    weights.clone().position(&mut is_past).unwrap_or(weights.count() - 1)
}

/// The Metropolis-Hastings decision. A ratio that is NaN is a rejection.
pub(crate) fn accepts(ln_ratio: f64, rng: &mut Generator) -> bool {
    -exponential(rng) < ln_ratio
}

/// Settings under which a property test tries the same cases on every run.
#[cfg(test)]
pub(crate) fn seeded() -> proptest::test_runner::Config {
    use proptest::test_runner::{Config, RngSeed};
    Config { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}
