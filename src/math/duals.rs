//! Vectors that carry their exact slopes in `N` variables through a calculation.
//!
//! A formula written with them gives its own derivatives. The functions have the ranges of those in
//! [`elementary`](super::elementary), and check them no more than those do.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::elementary::SAFE_EXPONENT;
use super::lanes::{Lanes, Operand, Simd};

#[derive(Clone, Copy)]
pub(crate) struct Dual<S: Simd, const N: usize> {
    pub value: Lanes<S>,
    pub slopes: [Lanes<S>; N],
}

impl<S: Simd, const N: usize> Dual<S, N> {
    #[inline(always)]
    pub fn constant(simd: S, value: f64) -> Self {
        Self { value: Lanes::splat(simd, value), slopes: [Lanes::splat(simd, 0.0); N] }
    }

    /// The variables themselves, at the first `N` of these values.
    #[inline(always)]
    pub fn variables(simd: S, values: &[f64]) -> [Self; N] {
        let mut all = [Self::constant(simd, 0.0); N];
        for (index, own) in all.iter_mut().enumerate() {
            own.value = Lanes::splat(simd, values[index]);
            own.slopes[index] = Lanes::splat(simd, 1.0);
        }
        all
    }

    /// A function of `self`, from its value and its derivative.
    #[inline(always)]
    fn mapped(mut self, value: Lanes<S>, derivative: impl Operand<S>) -> Self {
        for slope in &mut self.slopes {
            *slope = *slope * derivative;
        }
        Self { value, ..self }
    }

    /// A function of `self` and `other`, from its value and its two derivatives.
    #[inline(always)]
    fn joined(mut self, other: Self, value: Lanes<S>, [first, second]: [impl Operand<S>; 2]) -> Self {
        for index in 0..N {
            self.slopes[index] = self.slopes[index].mul_add(first, other.slopes[index] * second);
        }
        Self { value, ..self }
    }

    #[inline(always)]
    pub fn recip(self) -> Self {
        Self::constant(self.value.simd(), 1.0) / self
    }

    #[inline(always)]
    pub fn exp(self) -> Self {
        let value = self.value.exp();
        self.mapped(value, value)
    }

    #[inline(always)]
    pub fn exp_m1(self) -> Self {
        let (power, complement) = self.value.exp_and_complement();
        self.mapped(-complement, power)
    }

    #[inline(always)]
    pub fn ln(self) -> Self {
        self.mapped(self.value.ln(), 1.0 / self.value)
    }

    #[inline(always)]
    pub fn ln_1p(self) -> Self {
        self.mapped(self.value.ln_1p(), 1.0 / (self.value + 1.0))
    }

    /// `ln(1 - e^self)`
    #[inline(always)]
    pub fn ln_complement(self) -> Self {
        let (power, complement) = self.value.exp_and_complement();
        self.mapped(self.value.ln_complement(), -power / complement)
    }

    /// `ln(e^self + e^other)`, for any finite arguments.
    #[inline(always)]
    pub fn ln_add(self, other: Self) -> Self {
        let lead = self.value - other.value;
        let ratio = (-lead.abs()).max(-SAFE_EXPONENT).exp();
        let larger = 1.0 / (ratio + 1.0);
        let shares = [lead.if_negative(ratio * larger, larger), lead.if_negative(larger, ratio * larger)];
        self.joined(other, self.value.max(other.value) + ratio.ln_1p(), shares)
    }
}

impl<S: Simd, const N: usize> Neg for Dual<S, N> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        self * -1.0
    }
}

/// Implements `$a $method $b` for a dual `$a`, and a `$b` of type `$other`.
macro_rules! operations {
    ($other:ty: $($operation:ident $method:ident($a:ident, $b:ident) $body:block)*) => {$(
        impl<S: Simd, const N: usize> $operation<$other> for Dual<S, N> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, $b: $other) -> Self {
                let $a = self;
                $body
            }
        }
    )*};
}

operations! { Self:
    Add add(a, b) { a.joined(b, a.value + b.value, [1.0, 1.0]) }
    Sub sub(a, b) { a.joined(b, a.value - b.value, [1.0, -1.0]) }
    Mul mul(a, b) { a.joined(b, a.value * b.value, [b.value, a.value]) }
    Div div(a, b) {
        let (quotient, inverse) = (a.value / b.value, 1.0 / b.value);
        a.joined(b, quotient, [inverse, -quotient * inverse])
    }
}

macro_rules! with_constants {
    ($($other:ty),*) => {$(
        operations! { $other:
            Add add(a, b) { Self { value: a.value + b, ..a } }
            Sub sub(a, b) { Self { value: a.value - b, ..a } }
            Mul mul(a, b) { a.mapped(a.value * b, b) }
        }
    )*};
}
with_constants!(f64, Lanes<S>);
