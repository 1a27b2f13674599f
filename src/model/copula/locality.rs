//! Local fits, which see only a share of the days.

use std::fmt;

/// The days to which a local fit is confined, when they are ordered by their mean innovation.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Locality {
    /// An index into `PARTS`.
    part: usize,
    percent: usize,
}

impl Locality {
    const PARTS: [&str; 3] = ["lower", "middle", "upper"];

    pub(super) fn parse(word: &str) -> Option<Self> {
        let part = Self::PARTS.iter().position(|part| word.starts_with(part))?;
        let percent = match &word[Self::PARTS[part].len()..] {
            "" => 80,
            digits => digits.parse().ok().filter(|percent| (5..=100).contains(percent))?,
        };
        Some(Self { part, percent })
    }

    /// The ranks of the chosen days among `days`.
    pub fn ranks(self, days: usize) -> std::ops::Range<usize> {
        let kept = days * self.percent / 100;
        let first = (days - kept) * self.part / 2;
        first..first + kept
    }
}

impl fmt::Display for Locality {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}{}", Self::PARTS[self.part], self.percent)
    }
}
