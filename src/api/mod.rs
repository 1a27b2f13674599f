//! The library.

pub(crate) mod in_memory;
