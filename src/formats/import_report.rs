//! What a reader did with a file: nothing is dropped, merged or assumed without a word here.

use std::fmt;

use super::place::{Place, RowNumber};
use crate::network::Figure;

/// A note keeps this many of its places, and counts the rest.
const PLACES_KEPT: usize = 200;
const PLACES_PRINTED: usize = 3;

/// What was read, kept, merged, skipped and assumed.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ImportReport {
    /// The name of the format, for people.
    pub format: &'static str,
    /// What became of the records of towers.
    pub towers: Tally,
    /// What became of the records of links.
    pub links: Tally,
    /// Each remark once, with every place that it concerns.
    pub notes: Vec<Note>,
}

/// What became of a file's records: `read` is the sum of the other three.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Tally {
    /// The records in the file.
    pub read: usize,
    /// Those that are in the network.
    pub kept: usize,
    /// Those that became one with another.
    pub merged: usize,
    /// Those that were left out.
    pub skipped: usize,
}

/// How much a [`Note`] matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Severity {
    /// How the file was read.
    Info,
    /// Something was left out, merged or assumed, or may be wrong.
    Warning,
}

/// What a [`Note`] is about, for programs that act on it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NoteKind {
    /// The file lacks this figure, so a default stands in.
    Assumed(Figure),
    /// Rows were left out because they are not in service.
    Inactive,
    /// Ends of links that lie close together stayed separate towers.
    NearEnds,
    /// A file of a document's terrain is not where the document says.
    MissingTerrain,
    /// The file has towers alone.
    NoLinks,
    /// Its routes along roads were made for other roads or prices.
    OldRoutes,
    /// Anything else.
    Other,
}

/// A remark about a file. It prints with its first few places.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Note {
    /// How much it matters.
    pub severity: Severity,
    /// What it is about.
    pub kind: NoteKind,
    /// The remark.
    pub text: String,
    /// The first places that it concerns, such as `links.csv row 7`.
    pub places: Vec<String>,
    /// The row that each of the `places` names, if it names one.
    pub(crate) rows: Vec<Option<RowNumber>>,
    /// How many places it concerns; 0 for the file as a whole.
    pub count: usize,
    /// For an assumed figure, the column that seems to hold it.
    pub(crate) likely_column: Option<String>,
}

impl Tally {
    pub(crate) fn all_kept(count: usize) -> Self {
        Self { read: count, kept: count, ..Self::default() }
    }
}

impl ImportReport {
    /// The notes that a user should see even without asking.
    pub fn warnings(&self) -> impl Iterator<Item = &Note> {
        self.notes.iter().filter(|note| note.severity == Severity::Warning)
    }

    /// Takes back what was said of a figure's default, once the figure has been estimated.
    pub(crate) fn forget_assumed(&mut self, figure: Figure) {
        self.notes.retain(|note| note.kind != NoteKind::Assumed(figure));
    }

    pub(crate) fn inform(&mut self, text: impl AsRef<str>) {
        self.note(Severity::Info, text.as_ref());
    }

    pub(crate) fn warn(&mut self, text: impl AsRef<str>) {
        self.note(Severity::Warning, text.as_ref());
    }

    /// Adds a place to the warning with this text, which must not vary with the place.
    pub(crate) fn warn_at<P: Into<Place>>(&mut self, text: &str, place: impl FnOnce() -> P) {
        self.note(Severity::Warning, text).add_place(place);
    }

    pub(crate) fn warn_of(&mut self, kind: NoteKind, text: &str) -> &mut Note {
        let note = self.note(Severity::Warning, text);
        note.kind = kind;
        note
    }

    fn note(&mut self, severity: Severity, text: &str) -> &mut Note {
        let index = self.notes.iter().rposition(|note| note.text == text).unwrap_or_else(|| {
            let (places, rows, count, likely_column) = Default::default();
            let (kind, text) = (NoteKind::Other, text.into());
            self.notes.push(Note { severity, kind, text, places, rows, count, likely_column });
            self.notes.len() - 1
        });
        &mut self.notes[index]
    }
}

impl Note {
    pub(crate) fn add_place<P: Into<Place>>(&mut self, place: impl FnOnce() -> P) {
        self.count += 1;
        if self.places.len() < PLACES_KEPT {
            let Place { text, row } = place().into();
            self.places.push(text);
            self.rows.push(row);
        }
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{} read, {} kept, {} merged, {} skipped", self.read, self.kept, self.merged, self.skipped)
    }
}

impl fmt::Display for Note {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let shown = &self.places[..self.places.len().min(PLACES_PRINTED)];
        match self.count - shown.len() {
            0 if shown.is_empty() => write!(formatter, "{}", self.text),
            0 => write!(formatter, "{} ({})", self.text, shown.join("; ")),
            more => write!(formatter, "{} ({}; and {more} more)", self.text, shown.join("; ")),
        }
    }
}
