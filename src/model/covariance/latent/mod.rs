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
mod ridges;
mod sampler;
mod smoother;
mod state_space;
#[cfg(test)]
mod tests;
mod tridiagonal;
mod unrolled;

pub(super) use integrated::integrated_log_likelihood;
pub(super) use kernel::Hybrid;
pub(super) use smoother::Smoother;
