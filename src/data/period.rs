//! The days from `--from` to `--to`.

use jiff::civil::Date;

use super::date::unambiguous;
use super::source::Source;
use crate::{Error, Result};

#[derive(Clone, Copy)]
pub(super) struct Period {
    pub from: Date,
    pub to: Date,
}

impl Period {
    pub fn of(source: &Source) -> Result<Self> {
        let bound = |flag: &str, text: &Option<String>, open: Date| match text {
            None => Ok(open),
            Some(text) => unambiguous(text).ok_or_else(|| {
                Error::input(format!("{flag} `{text}` is not a day of the calendar. Write it as YYYY-MM-DD"))
            }),
        };
        let (from, to) = (bound("--from", &source.from, Date::MIN)?, bound("--to", &source.to, Date::MAX)?);
        if from > to {
            return Err(Error::input(format!("--from {from} is after --to {to}. Swap them")));
        }
        Ok(Self { from, to })
    }

    pub fn contains(self, date: Date) -> bool {
        (self.from..=self.to).contains(&date)
    }

    pub fn is_open(self) -> bool {
        self.from == Date::MIN && self.to == Date::MAX
    }
}
