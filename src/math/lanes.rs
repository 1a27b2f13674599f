//! Sixteen `f64` values treated as one, on the vector unit that is found at run time.
//!
//! The number of lanes does not follow the hardware, so sums add up in the same order everywhere.
//! Sixteen is four AVX2 registers: enough independent work to hide the latency of a polynomial.
//!
//! A kernel is a function generic over `S: Simd`, called through [`vectorised!`]. It and all that it
//! calls must be `#[inline(always)]`, closures included, or they are compiled without the vector
//! instructions and run several times slower.

use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub};

pub(crate) use fearless_simd::Simd;
use fearless_simd::prelude::*;
use fearless_simd::{f64x8, u64x8};

pub(crate) const LANES: usize = 16;

/// `length` rounded up to whole vectors.
pub(crate) fn padded(length: usize) -> usize {
    length.next_multiple_of(LANES)
}

/// Evaluates `$body` with `$simd` bound to the vector unit.
///
/// On x86 there are two copies, AVX2 with fused multiply-add and the baseline. A third for AVX-512
/// would lengthen every build, and processors that have it run the AVX2 copy.
macro_rules! vectorised {
    ($simd:ident => $body:expr) => {{
        let level = fearless_simd::Level::new();
        #[cfg(target_arch = "x86_64")]
        let result = match (level.as_avx2(), level.as_sse2()) {
            (Some($simd), _) => fearless_simd::Simd::vectorize(
                $simd,
                #[inline(always)]
                || $body,
            ),
            (None, Some($simd)) => fearless_simd::Simd::vectorize(
                $simd,
                #[inline(always)]
                || $body,
            ),
            (None, None) => unreachable!("SSE2 is part of x86-64"),
        };
        #[cfg(not(target_arch = "x86_64"))]
        let result = fearless_simd::dispatch!(level, $simd => $body);
        result
    }};
}
pub(crate) use vectorised;

#[derive(Clone, Copy)]
pub(crate) struct Lanes<S: Simd>(f64x8<S>, f64x8<S>);

/// The bit patterns of [`Lanes`], with wrapping arithmetic.
#[derive(Clone, Copy)]
pub(crate) struct Bits<S: Simd>(u64x8<S>, u64x8<S>);

/// A vector, or a number that stands in every lane.
pub(crate) trait Operand<S: Simd>: Copy {
    fn lanes(self, simd: S) -> Lanes<S>;
}

impl<S: Simd> Operand<S> for Lanes<S> {
    #[inline(always)]
    fn lanes(self, _: S) -> Self {
        self
    }
}

impl<S: Simd> Operand<S> for f64 {
    #[inline(always)]
    fn lanes(self, simd: S) -> Lanes<S> {
        Lanes::splat(simd, self)
    }
}

impl<S: Simd> Lanes<S> {
    #[inline(always)]
    pub fn splat(simd: S, value: f64) -> Self {
        let half = f64x8::splat(simd, value);
        Self(half, half)
    }

    /// The values from `at` on.
    #[inline(always)]
    pub fn load(simd: S, values: &[f64], at: usize) -> Self {
        let (low, high) = values[at..at + LANES].split_at(LANES / 2);
        Self(f64x8::from_slice(simd, low), f64x8::from_slice(simd, high))
    }

    #[inline(always)]
    pub fn store(self, values: &mut [f64], at: usize) {
        let (low, high) = values[at..at + LANES].split_at_mut(LANES / 2);
        self.0.store_slice(low);
        self.1.store_slice(high);
    }

    #[inline(always)]
    pub fn simd(self) -> S {
        self.0.simd
    }

    /// `self * factor + term`, fused where the hardware can.
    #[inline(always)]
    pub fn mul_add(self, factor: impl Operand<S>, term: impl Operand<S>) -> Self {
        let (factor, term) = (factor.lanes(self.simd()), term.lanes(self.simd()));
        Self(self.0.mul_add(factor.0, term.0), self.1.mul_add(factor.1, term.1))
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        Self(self.0.sqrt(), self.1.sqrt())
    }

    #[inline(always)]
    pub fn abs(self) -> Self {
        Self(self.0.abs(), self.1.abs())
    }

    /// Unspecified in a lane that holds NaN, as is `max`.
    #[inline(always)]
    pub fn min(self, other: impl Operand<S>) -> Self {
        let other = other.lanes(self.simd());
        Self(self.0.min(other.0), self.1.min(other.1))
    }

    #[inline(always)]
    pub fn max(self, other: impl Operand<S>) -> Self {
        let other = other.lanes(self.simd());
        Self(self.0.max(other.0), self.1.max(other.1))
    }

    /// `negative` in the lanes where `self` is below zero, and `otherwise` in the rest.
    #[inline(always)]
    pub fn if_negative(self, negative: impl Operand<S>, otherwise: impl Operand<S>) -> Self {
        let (negative, otherwise) = (negative.lanes(self.simd()), otherwise.lanes(self.simd()));
        Self(
            self.0.simd_lt(0.0).select(negative.0, otherwise.0),
            self.1.simd_lt(0.0).select(negative.1, otherwise.1),
        )
    }

    #[inline(always)]
    fn to_array(self) -> [f64; LANES] {
        let mut values = [0.0; LANES];
        self.store(&mut values, 0);
        values
    }

    #[inline(always)]
    pub fn sum(self) -> f64 {
        self.to_array().iter().sum()
    }

    #[inline(always)]
    pub fn least(self) -> f64 {
        self.to_array().into_iter().fold(f64::INFINITY, f64::min)
    }

    #[inline(always)]
    pub fn bits(self) -> Bits<S> {
        Bits(self.0.bitcast(), self.1.bitcast())
    }
}

macro_rules! arithmetic {
    ($($operation:ident $method:ident),*) => {$(
        impl<S: Simd, O: Operand<S>> $operation<O> for Lanes<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: O) -> Self {
                let other = other.lanes(self.simd());
                Self(self.0.$method(other.0), self.1.$method(other.1))
            }
        }

        impl<S: Simd> $operation<Lanes<S>> for f64 {
            type Output = Lanes<S>;
            #[inline(always)]
            fn $method(self, other: Lanes<S>) -> Lanes<S> {
                Lanes::splat(other.simd(), self).$method(other)
            }
        }
    )*};
}
arithmetic!(Add add, Sub sub, Mul mul, Div div);

impl<S: Simd> AddAssign for Lanes<S> {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl<S: Simd> Neg for Lanes<S> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self(-self.0, -self.1)
    }
}

impl<S: Simd> Bits<S> {
    const MANTISSA_WIDTH: u32 = 52;

    #[inline(always)]
    pub fn lanes(self) -> Lanes<S> {
        Lanes(self.0.bitcast(), self.1.bitcast())
    }

    #[inline(always)]
    pub fn plus(self, other: Self) -> Self {
        Self(self.0 + other.0, self.1 + other.1)
    }

    #[inline(always)]
    pub fn minus(self, other: Self) -> Self {
        Self(self.0 - other.0, self.1 - other.1)
    }

    #[inline(always)]
    pub fn offset(self, amount: u64) -> Self {
        Self(self.0 + amount, self.1 + amount)
    }

    #[inline(always)]
    pub fn and(self, mask: u64) -> Self {
        Self(self.0 & mask, self.1 & mask)
    }

    #[inline(always)]
    pub fn or(self, mask: u64) -> Self {
        Self(self.0 | mask, self.1 | mask)
    }

    /// The exponent field as an integer.
    #[inline(always)]
    pub fn exponent(self) -> Self {
        Self(self.0 >> Self::MANTISSA_WIDTH, self.1 >> Self::MANTISSA_WIDTH)
    }

    /// The low bits moved into the exponent field.
    #[inline(always)]
    pub fn into_exponent(self) -> Self {
        Self(self.0 << Self::MANTISSA_WIDTH, self.1 << Self::MANTISSA_WIDTH)
    }
}
