//! Special functions, vector kernels and the optimiser. Nothing here knows of finance.

pub(crate) mod chebyshev;
pub(crate) mod differences;
pub(crate) mod duals;
pub(crate) mod elementary;
pub(crate) mod exponential_power;
pub(crate) mod gamma;
pub(crate) mod lanes;
pub(crate) mod logs;
pub(crate) mod normal;
pub(crate) mod optimise;
pub(crate) mod order;
pub(crate) mod quadrature;
pub(crate) mod random;
pub(crate) mod sample;
pub(crate) mod scoring;
pub(crate) mod stretches;
pub(crate) mod student;
pub(crate) mod student_lanes;
