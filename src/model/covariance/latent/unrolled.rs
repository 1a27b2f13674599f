//! Loops over the latent processes that unroll when there are few.

use crate::model::covariance::spec::CovarianceSpec;

pub(super) const ANY_COUNT: usize = CovarianceSpec::MOST_GROUPS;

/// Calls a function that is generic over room for `K` processes. Its copies for a few processes
/// know their number, so their loops unroll.
macro_rules! sized {
    ($count:expr, $function:ident($($argument:expr),*)) => {
        match $count {
            1 => $function::<1>($($argument),*),
            2 => $function::<2>($($argument),*),
            3 => $function::<3>($($argument),*),
            _ => $function::<{ super::unrolled::ANY_COUNT }>($($argument),*),
        }
    };
}
pub(super) use sized;

/// The number of processes inside such a function.
#[inline(always)]
pub(super) fn known<const K: usize>(count: usize) -> usize {
    if K == ANY_COUNT { count } else { K }
}
