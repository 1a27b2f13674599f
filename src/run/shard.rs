//! One process's share of a run.

use std::str::FromStr;

use crate::{Error, Result};

/// One of several processes that share some work. It parses from `2/8`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Shard {
    /// From zero.
    index: usize,
    count: usize,
}

impl Shard {
    pub(crate) const WHOLE: Self = Self { index: 0, count: 1 };

    /// Share `number` of `count`, from 1.
    pub fn new(number: usize, count: usize) -> Result<Self> {
        format!("{number}/{count}").parse()
    }

    /// Units are dealt round the shards, so that each gets cheap and costly ones alike.
    pub(crate) fn owns(self, unit: usize) -> bool {
        unit % self.count == self.index
    }
}

impl std::fmt::Display for Shard {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(out, "{}/{}", self.index + 1, self.count)
    }
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.split_once('/').map(|(index, count)| (index.parse::<usize>(), count.parse())) {
            Some((Ok(index), Ok(count))) if (1..=count).contains(&index) => {
                Ok(Self { index: index - 1, count })
            }
            _ => Err(Error::input("write I/N with I from 1 to N, as in 2/8")),
        }
    }
}
