//! The rotations of a copula, which put `1 - u` in place of some series' `u`.

use super::family::Dependence;
use crate::math::logs::Probability;

/// In degrees.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Rotation(pub u16);

impl Rotation {
    pub const NONE: Self = Self(0);
    pub const ALL: [Self; 4] = [Self(0), Self(90), Self(180), Self(270)];

    pub fn flips(self, series: usize) -> bool {
        matches!((self.0, series), (180, _) | (90, 0) | (270, 1))
    }

    /// Whether it flips one series of a pair, and so the sign of their dependence.
    pub fn is_quarter(self) -> bool {
        !self.0.is_multiple_of(180)
    }

    pub fn of_day(self, day: &[Probability]) -> Vec<Probability> {
        day.iter().enumerate().map(|(series, u)| if self.flips(series) { u.flipped() } else { *u }).collect()
    }

    /// Rotates a column of signed tails for each series.
    pub fn apply(self, columns: &mut [Vec<f64>]) {
        for (_, column) in columns.iter_mut().enumerate().filter(|(series, _)| self.flips(*series)) {
            column.iter_mut().for_each(|tail| *tail = -*tail);
        }
    }

    pub fn of_dependence(self, Dependence { tau, lower, upper }: Dependence) -> Dependence {
        match self.0 {
            0 => Dependence { tau, lower, upper },
            180 => Dependence { tau, lower: upper, upper: lower },
            _ => Dependence { tau: -tau, lower: 0.0, upper: 0.0 },
        }
    }
}
