//! Descriptive statistics and tests of one or more series.
