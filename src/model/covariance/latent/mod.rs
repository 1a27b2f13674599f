//! The latent processes of the hybrid models: their posterior, their sampler and their integral.

mod blocked;
#[cfg(test)]
mod calibration;
mod daily;
mod gaussian;
mod integrated;
mod kernel;
mod modes;
mod particles;
mod position;
mod smoother;
mod state_space;
#[cfg(test)]
mod tests;
mod tridiagonal;

pub(crate) use kernel::Hybrid;
pub(super) use smoother::Smoother;

use super::CovarianceSpec;

const ANY_COUNT: usize = CovarianceSpec::MOST_GROUPS;

/// Calls a function that is generic over room for `K` processes. Its copies for a few processes
/// know their number, so their loops unroll.
macro_rules! sized {
    ($count:expr, $function:ident($($argument:expr),*)) => {
        match $count {
            1 => $function::<1>($($argument),*),
            2 => $function::<2>($($argument),*),
            3 => $function::<3>($($argument),*),
            _ => $function::<{ super::ANY_COUNT }>($($argument),*),
        }
    };
}
use sized;

/// The number of processes inside such a function.
#[inline(always)]
fn known<const K: usize>(count: usize) -> usize {
    if K == ANY_COUNT { count } else { K }
}
