//! A report as one page that needs no network and runs no script.

pub(crate) mod backtest;
pub(crate) mod comparison;
mod provenance;
mod render;

pub(crate) use render::{fragment, render};

use super::figures::Figure;
use super::table::Table;

/// The bytes that a compact page's tables and figures may take. Its warnings and its record of the run
/// come on top.
const ROOM: usize = 4_000_000;

/// How much of a large result the page shows.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Extent {
    /// What keeps it small enough to send by mail. It says what it leaves out.
    Compact,
    Everything,
}

impl Extent {
    fn limit(self, compact: usize) -> usize {
        if self == Self::Compact { compact } else { usize::MAX }
    }
}

pub(crate) struct Page {
    title: String,
    /// The data in a line.
    subtitle: String,
    pub answer: String,
    pub warnings: Vec<String>,
    items: Vec<Item>,
}

enum Item {
    Heading(String),
    Paragraph(String),
    Command(String),
    Table(Table),
    /// A table that only `--tables` writes.
    Unshown(Table),
    Figure(Figure),
    /// Items that the reader opens with a click.
    Fold {
        title: String,
        remark: String,
        is_open: bool,
        items: Vec<Item>,
    },
}

impl Item {
    fn heading(text: &str) -> Self {
        Self::Heading(text.into())
    }

    /// Nothing for a table without rows.
    fn table(table: Table) -> Option<Self> {
        (!table.rows.is_empty()).then_some(Self::Table(table))
    }
}

fn unfolded(items: &[Item]) -> Vec<&Item> {
    items
        .iter()
        .flat_map(|item| if let Item::Fold { items, .. } = item { unfolded(items) } else { vec![item] })
        .collect()
}

impl Page {
    pub fn tables(&self) -> Vec<&Table> {
        let items = unfolded(&self.items).into_iter();
        items
            .filter_map(
                |item| if let Item::Table(table) | Item::Unshown(table) = item { Some(table) } else { None },
            )
            .collect()
    }

    pub fn figures(&self) -> Vec<&Figure> {
        let items = unfolded(&self.items).into_iter();
        items.filter_map(|item| if let Item::Figure(figure) = item { Some(figure) } else { None }).collect()
    }
}
