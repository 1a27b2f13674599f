//! A margin for each series, and a copula that joins them.

mod model;
mod posterior;
mod recent;
mod spec;
mod state;

pub(crate) use posterior::{CopulaGarch, Scratch};
pub(crate) use spec::CopulaSpec;
pub(crate) use state::CopulaGarchState;
