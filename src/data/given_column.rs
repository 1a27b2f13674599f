//! A column of numbers from memory, which are spelled only where the reader asks for a cell's text.

use std::cell::OnceCell;

/// So many rows are spelled together.
const RUN: usize = 32;

pub(super) struct GivenColumn {
    pub values: Vec<f64>,
    spellings: Vec<OnceCell<Vec<String>>>,
}

impl GivenColumn {
    pub fn new(values: Vec<f64>) -> Self {
        Self { spellings: vec![OnceCell::new(); values.len().div_ceil(RUN)], values }
    }

    pub fn spelling(&self, index: usize) -> &str {
        let spell = || self.values[index - index % RUN..].iter().take(RUN).map(f64::to_string).collect();
        &self.spellings[index / RUN].get_or_init(spell)[index % RUN]
    }
}
