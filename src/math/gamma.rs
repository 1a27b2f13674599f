//! The incomplete gamma function in logs, so that neither tail rounds nor underflows.

use super::logs::Probability;

/// Either expansion needs some multiple of the root of the shape.
const MOST_TERMS: usize = 10_000;

/// `P(G < x)` for a gamma variable of this shape and unit scale, given `ln x`.
pub(crate) fn gamma_cdf(shape: f64, ln_x: f64) -> Probability {
    let x = ln_x.exp();
    if x == f64::INFINITY {
        return Probability { ln: 0.0, ln_complement: f64::NEG_INFINITY };
    }
    if x < shape + 1.0 {
        let (mut term, mut sum) = (1.0, 1.0);
        for n in 1..MOST_TERMS {
            term *= x / (shape + n as f64);
            sum += term;
            if term < 1e-17 * sum {
                break;
            }
        }
        return Probability::from_ln((shape * ln_x - x - libm::lgamma(shape + 1.0) + f64::ln(sum)).min(0.0));
    }
    // Legendre's continued fraction, by Lentz's method.
    let first = x + 1.0 - shape;
    let (mut fraction, mut upper, mut lower) = (first, first, 0.0);
    for n in (1..MOST_TERMS).map(|n| n as f64) {
        let (numerator, denominator) = (n * (shape - n), first + 2.0 * n);
        lower = 1.0 / (denominator + numerator * lower);
        upper = denominator + numerator / upper;
        fraction *= upper * lower;
        if (upper * lower - 1.0).abs() < 3e-16 || fraction.is_nan() {
            break;
        }
    }
    Probability::from_ln(shape * ln_x - x - libm::lgamma(shape) - fraction.ln()).flipped()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shapes_of_a_half_and_of_two_match_their_closed_forms() {
        for x in [1e-9, 0.3, 1.4, 1.6, 2.9, 3.1, 40.0, 600.0f64] {
            assert!((gamma_cdf(0.5, x.ln()).ln_complement - libm::erfc(x.sqrt()).ln()).abs() < 1e-12, "{x}");
            assert!((gamma_cdf(2.0, x.ln()).ln_complement - (x.ln_1p() - x)).abs() < 1e-12, "{x}");
        }
    }
}
