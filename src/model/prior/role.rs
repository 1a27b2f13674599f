//! What a parameter does, so that nothing need be read off its name.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Kind {
    /// The constant of a mean.
    Intercept,
    /// It sets the size of a variance, and so has the units of the data.
    Level,
    /// The weight of yesterday's variance in a series' own.
    Memory,
    /// Of this pair among the series that it joins.
    Correlation(usize, usize),
    Other,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Role {
    /// The series to which it belongs, unless several share it.
    pub series: Option<usize>,
    pub kind: Kind,
}
