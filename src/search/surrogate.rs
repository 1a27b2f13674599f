//! The log evidence of any model as a sum over its blocks, corrected by the models that have been estimated whole.
//!
//! The corrections are the posterior means of random effects: one for each option, and one for each choice that
//! options share, such as a law. A sum factorises, so the mass of millions of models is a product of short sums.

use nalgebra::{DMatrix, DVector};

use crate::math::logs::ln_sum;
use crate::math::order::Order;
use crate::run::space::sum_over;
use crate::study::space::Space;

/// A model by its options, with its log evidence.
pub(super) type Estimated = (Vec<usize>, f64);

/// The standard deviations of the effect of an option, of a shared choice, and of what is left in a model.
const OWN: f64 = 0.3;
const SHARED: f64 = 0.25;
const LEFT: f64 = 0.3;
/// Of the effect that all models share.
const LEVEL: f64 = 100.0;

/// The prior covariance of two options' effects.
fn likeness(space: &Space, block: usize, options: [usize; 2]) -> f64 {
    let shared = match space.margins.get(block).map(|all| options.map(|option| all[option])) {
        Some([a, b]) => {
            [a.mean == b.mean, a.variance == b.variance, a.law == b.law].into_iter().filter(|is| *is).count()
        }
        None => usize::from(space.copulas[options[0]].dynamics == space.copulas[options[1]].dynamics),
    };
    OWN * OWN * f64::from(options[0] == options[1]) + SHARED * SHARED * shared as f64
}

/// By block and option: the terms whose sum is a model's log evidence.
pub(super) fn corrected(space: &Space, scores: &[Vec<f64>], estimated: &[Estimated]) -> Vec<Vec<f64>> {
    let (mut terms, known) =
        (scores.to_vec(), Vec::from_iter(estimated.iter().filter(|(_, own)| own.is_finite())));
    let misses = DVector::from_iterator(
        known.len(),
        known.iter().map(|(options, own)| own - sum_over(scores, options)),
    );
    let covariance = DMatrix::from_fn(known.len(), known.len(), |i, j| {
        let effects =
            (0..scores.len()).map(|block| likeness(space, block, [known[i].0[block], known[j].0[block]]));
        LEVEL * LEVEL + effects.sum::<f64>() + LEFT * LEFT * f64::from(i == j)
    });
    let (Some(&first), Some(factor)) = (misses.get(0), covariance.cholesky()) else { return terms };
    let weights = factor.solve(&misses.add_scalar(-first));
    for (block, own) in terms.iter_mut().enumerate() {
        for (option, term) in own.iter_mut().enumerate() {
            let pulls = known
                .iter()
                .zip(&weights)
                .map(|((options, _), weight)| weight * likeness(space, block, [option, options[block]]));
            *term +=
                pulls.sum::<f64>() + if block == 0 { first + LEVEL * LEVEL * weights.sum() } else { 0.0 };
        }
    }
    terms
}

/// The models with the highest sums, the highest first.
pub(super) fn highest(terms: &[Vec<f64>], count: usize) -> Vec<Estimated> {
    terms.iter().fold(vec![(Vec::new(), 0.0)], |begun, own| {
        let sums = begun.iter().enumerate().flat_map(|(at, (_, sum))| {
            own.iter().enumerate().map(move |(option, term)| (at, option, sum + term))
        });
        let mut sums = Vec::from_iter(sums.filter(|(.., sum)| sum.is_finite()));
        sums.order_by(|a, b| b.2.total_cmp(&a.2));
        sums.into_iter()
            .take(count)
            .map(|(at, option, sum)| ([&begun[at].0[..], &[option]].concat(), sum))
            .collect()
    })
}

/// By block and option, the sum of `exp(sum - ln_unit)` over the models that have it, but for those left out.
pub(super) fn masses(terms: &[Vec<f64>], left_out: &[Estimated], ln_unit: f64) -> Vec<Vec<f64>> {
    let totals = Vec::from_iter(terms.iter().map(|own| ln_sum(own.iter().copied())));
    let ln_total = totals.iter().sum::<f64>() - ln_unit;
    let of_block = |(block, own): (usize, &Vec<f64>)| {
        let all = Vec::from_iter(own.iter().map(|term| (term - totals[block] + ln_total).exp()));
        let mut left = all.clone();
        left_out
            .iter()
            .for_each(|(options, _)| left[options[block]] -= (sum_over(terms, options) - ln_unit).exp());
        // Less than this is the rounding of sums of large logs.
        left.into_iter().zip(all).map(|(left, all)| if left > 1e-9 * all { left } else { 0.0 }).collect()
    };
    terms.iter().enumerate().map(of_block).collect()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::math::random::seeded())]

        #[test]
        fn the_leaders_and_the_masses_are_those_of_every_model_listed(
            terms in prop::collection::vec(prop::collection::vec(-5.0..5.0f64, 1..6), 3)
        ) {
            let [a, b, c] = [0, 1, 2].map(|block| terms[block].len());
            let options = (0..a * b * c).map(|at| vec![at % a, at / a % b, at / a / b]);
            let mut all = Vec::from_iter(options.map(|own| (own.clone(), sum_over(&terms, &own))));
            all.order_by(|a, b| b.1.total_cmp(&a.1));
            let leaders = highest(&terms, 4);
            prop_assert_eq!(&leaders[..], &all[..all.len().min(4)]);
            for (option, mass) in masses(&terms, &leaders, 1.0)[1].iter().enumerate() {
                let others = all.iter().skip(4).filter(|(own, _)| own[1] == option);
                prop_assert!((mass - others.map(|(_, sum)| (sum - 1.0).exp()).sum::<f64>()).abs() < 1e-8 * all[0].1.exp());
            }
        }
    }
}
