//! Tables and sentences, free of any output format.

/// One value in a table. Text is never interpreted: each format escapes it.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Cell {
    Text(String),
    /// A number at full precision, and how people should see it.
    Number {
        value: f64,
        shown: String,
    },
    Missing,
}

impl Cell {
    pub fn text(text: impl Into<String>) -> Self {
        Self::Text(text.into())
    }

    fn number(value: f64, shown: String) -> Self {
        if value.is_finite() { Self::Number { value, shown } } else { Self::Missing }
    }

    pub fn count(count: usize) -> Self {
        Self::number(count as f64, count.to_string())
    }

    pub fn fixed(value: f64, decimals: usize) -> Self {
        let shown = format!("{value:.decimals$}");
        let is_zero = shown.bytes().all(|byte| matches!(byte, b'-' | b'0' | b'.'));
        Self::number(value, if is_zero { shown.replace('-', "") } else { shown })
    }

    /// Four significant digits, for values of unknown scale.
    pub fn significant(value: f64) -> Self {
        let magnitude = value.abs().log10().floor();
        if value == 0.0 {
            Self::fixed(value, 0)
        } else if (-4.0..7.0).contains(&magnitude) {
            Self::fixed(value, (3.0 - magnitude).max(0.0) as usize)
        } else {
            Self::number(value, format!("{value:.3e}"))
        }
    }

    /// A probability, which is not rounded to zero unless it is zero.
    pub fn probability(value: f64) -> Self {
        if value > 0.0 && value < 1e-4 {
            Self::number(value, format!("{value:.1e}"))
        } else {
            Self::fixed(value, 4)
        }
    }

    /// The cell as people read it, not yet escaped.
    pub fn shown(&self) -> &str {
        match self {
            Self::Text(shown) | Self::Number { shown, .. } => shown,
            Self::Missing => "-",
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Table {
    pub title: String,
    pub header: Vec<String>,
    pub rows: Vec<Vec<Cell>>,
    /// What a reader needs to know about the columns.
    pub note: Option<String>,
    /// It came later than the command's other tables, and must not turn one plain CSV into several.
    pub is_supplement: bool,
}

impl Table {
    pub fn new<S: Into<String>>(title: impl Into<String>, header: impl IntoIterator<Item = S>) -> Self {
        Self {
            title: title.into(),
            header: header.into_iter().map(Into::into).collect(),
            rows: Vec::new(),
            note: None,
            is_supplement: false,
        }
    }

    pub fn into_supplement(self) -> Self {
        Self { is_supplement: true, ..self }
    }

    pub fn with_note(mut self, note: impl Into<String>) -> Self {
        self.note = Some(note.into());
        self
    }

    pub fn push(&mut self, row: Vec<Cell>) {
        assert_eq!(row.len(), self.header.len());
        self.rows.push(row);
    }

    /// Whether a column holds numbers, and so is set flush right.
    pub fn is_numeric(&self, column: usize) -> bool {
        self.rows.iter().all(|row| !matches!(row[column], Cell::Text(_)))
    }
}

/// A command's result for people is a list of these.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Section {
    Table(Table),
    Sentence(String),
}
