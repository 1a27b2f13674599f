//! What there is to tell the user about one file, or about all.

#[derive(Default)]
pub(super) struct Remarks {
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}

impl Remarks {
    pub fn note(&mut self, note: String) {
        self.notes.push(note);
    }

    pub fn warn(&mut self, warning: String) {
        self.warnings.push(warning);
    }

    /// Takes over the remarks on a file, with its name in front.
    pub fn add(&mut self, file: &str, other: Self) {
        self.notes.extend(other.notes.iter().map(|note| format!("{file}: {note}")));
        self.warnings.extend(other.warnings.iter().map(|warning| format!("{file}: {warning}")));
    }
}
