//! An independence move that wastes few of its candidates.
//!
//! The candidates lie end to end on a line, each as long as its importance weight, and the chain walks along it
//! in steps of their mean length. So it meets each as often as its weight asks, give or take one, where
//! Metropolis and Hastings would toss a coin at every step. The walk keeps the posterior in place whatever the
//! length of its steps. It is Sahu and Zhigljavsky's (2003) self-regenerative chain, with systematic counts.

use serde::{Deserialize, Serialize};

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(super) struct Renewal {
    /// The log of a step's length.
    ln_step: f64,
    /// The share of the present point's length that lies ahead. It is uniform and independent of the point, so
    /// other moves need not heed it.
    ahead: f64,
}

impl Renewal {
    const MOST_CANDIDATES: usize = 32;

    pub fn new(ln_step: f64, ahead: f64) -> Self {
        Self { ln_step, ahead }
    }

    /// One step from a point of this log weight. `propose` gives a candidate with its own. `None` stays.
    pub fn advance<C>(&mut self, ln_weight: f64, mut propose: impl FnMut() -> (C, f64)) -> Option<C> {
        let length = |ln_weight: f64| (ln_weight - self.ln_step).exp();
        let mut left = 1.0 - self.ahead * length(ln_weight);
        if left < 0.0 {
            self.ahead -= 1.0 / length(ln_weight);
            return None;
        }
        for _ in 0..Self::MOST_CANDIDATES {
            let (candidate, ln_weight) = propose();
            if left < length(ln_weight) {
                self.ahead = 1.0 - left / length(ln_weight);
                return Some(candidate);
            }
            left -= length(ln_weight);
        }
        // The way back would pass as many candidates, so turning round keeps the balance.
        self.ahead = 1.0 - self.ahead;
        None
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Summary;
    use crate::math::random::{normal, stream};

    /// A standard normal law tilted by `exp(x)` has a mean of 1, and its weights a mean of `exp(1/2)`. At the
    /// longest step the candidates often run out.
    #[test]
    fn steps_of_any_length_keep_the_posterior() {
        for ln_step in [-1.0, 0.5, 4.0] {
            let (mut rng, mut renewal, mut x) = (stream(1, "renewal", 0), Renewal::new(ln_step, 0.3), 1.0);
            let mut next = || {
                let propose = || [normal(&mut rng); 2].into();
                x = renewal.advance(x, propose).unwrap_or(x);
                x
            };
            let draws: Vec<f64> = (0..200_000).map(|_| next()).collect();
            for (power, expected) in [(1, 1.0), (2, 2.0)] {
                let found = Summary::of(draws.iter().map(|x| x.powi(power)).collect(), 1);
                assert!((found.mean - expected).abs() < 4.0 * found.mcse, "{ln_step}: {found:?}");
            }
        }
    }
}
