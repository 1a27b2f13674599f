//! The default kernel, for posteriors that have more than one region.
//!
//! A margin's posterior may hold a short memory beside a long one, or AR and MA roots that nearly cancel.
//! One Student t misses such a region, and with several margins the regions multiply. But the joint
//! posterior is close to the product of the margins' own. So each margin is learnt alone, as a mixture,
//! and then refitted to the joint posterior. The chain moves in the mixtures' normal scores, where the
//! posterior is one hill. With years of data it is one hill to begin with. A bent normal law then follows it so
//! closely that nearly every candidate becomes a draw.

mod annealing;
mod conditional;
mod em;
mod explorer;
mod fitted;
mod gaussians;
mod importance;
mod joint;
mod kernel;
mod law;
mod mass;
mod preparation;
mod renewal;
mod scores;
#[cfg(test)]
mod tests;

pub(crate) use explorer::Explorer;
pub(crate) use fitted::Fitted as FittedMixtures;
pub(crate) use kernel::MixtureKernel;
pub(crate) use law::ScoreLaw;
pub(crate) use mass::{Mass, rough_mass};
