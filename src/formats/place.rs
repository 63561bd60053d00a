//! Where in its file an error or a note belongs.

use std::fmt;

/// The words for a place, and if it is a row of a table, which one.
pub(crate) struct Place {
    pub text: String,
    pub row: Option<RowNumber>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct RowNumber {
    /// The table's title.
    pub table: String,
    /// What the number counts. The nodes and the edges of one file differ only in this.
    pub noun: &'static str,
    pub number: usize,
}

impl Place {
    pub fn with(self, detail: impl fmt::Display) -> Self {
        Self { text: format!("{}, {detail}", self.text), ..self }
    }
}

impl From<String> for Place {
    fn from(text: String) -> Self {
        Self { text, row: None }
    }
}
