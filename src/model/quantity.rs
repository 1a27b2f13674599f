//! What a model has a value of on each day.

/// What a daily series measures. The numbers are places among the series of returns.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Quantity {
    /// The standard deviation, given the past and the day's `g`.
    Volatility(usize),
    Correlation(usize, usize),
    /// `g` of the process with this name, which scales these series.
    Latent(String, Vec<usize>),
    Dependence(Measure, usize, usize),
    /// The probability of a pair's higher regime, given all the days or only those before.
    HighRegime {
        is_smoothed: bool,
    },
    HedgeRatio {
        held: usize,
        hedge: usize,
    },
    /// A series' weight in the portfolio of least variance.
    MinimumVariance(usize),
}

/// In the order in which a copula gives them.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Measure {
    Tau,
    LowerTail,
    UpperTail,
}

impl Measure {
    pub const ALL: [Self; 3] = [Self::Tau, Self::LowerTail, Self::UpperTail];
}

/// Called with the place of a quantity, a day, and its value then.
pub(crate) type PathVisitor<'a> = dyn FnMut(usize, usize, f64) + 'a;
