//! What is known of each case's optimum, from a file or from the runs.

use std::path::Path;

use crate::cli::Failure;
use crate::formats;
use crate::search::PROOF_TOLERANCE;

/// The optimum lies between these.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Known {
    pub best: f64,
    pub bound: f64,
}

impl Known {
    pub const NOTHING: Self = Self { best: f64::NEG_INFINITY, bound: f64::INFINITY };

    pub fn new(best: f64, bound: Option<f64>) -> Self {
        Self { best, bound: bound.unwrap_or(f64::INFINITY) }
    }

    pub fn and(self, other: Self) -> Self {
        Self { best: self.best.max(other.best), bound: self.bound.min(other.bound) }
    }

    pub fn is_proven(self) -> bool {
        (self.bound - self.best).abs() <= PROOF_TOLERANCE
    }

    pub fn is_contradictory(self) -> bool {
        self.best > self.bound + PROOF_TOLERANCE
    }
}

#[derive(Debug, serde::Deserialize)]
struct Row {
    network: String,
    k: usize,
    best_known: f64,
    #[serde(default)]
    upper_bound: Option<f64>,
}

/// The rows of a reference file. A case may have several.
#[derive(Debug, Default)]
pub(super) struct Reference(Vec<Row>);

impl Reference {
    pub fn read(path: &Path) -> Result<Self, Failure> {
        let file = std::fs::File::open(path).map_err(|error| formats::Error::io(path, &error))?;
        let failure = |cause: String| Failure::Input(cause).about(path);
        let rows: Result<Vec<Row>, _> =
            csv::ReaderBuilder::new().trim(csv::Trim::All).from_reader(file).deserialize().collect();
        let rows = rows.map_err(|error| failure(format!("{error}; it needs the columns network, k and best_known")))?;
        let is_sound = |row: &Row| row.best_known.is_finite() && !row.upper_bound.is_some_and(f64::is_nan);
        match rows.iter().position(|row| !is_sound(row)) {
            Some(place) => Err(failure(format!("row {}: a score must be a number", place + 2))),
            None => Ok(Self(rows)),
        }
    }

    pub fn values_of_k(&self, network: &str) -> impl Iterator<Item = usize> {
        self.0.iter().filter(move |row| row.network == network).map(|row| row.k)
    }

    pub fn known(&self, network: &str, k: usize) -> Known {
        let rows = self.0.iter().filter(|row| row.network == network && row.k == k);
        rows.map(|row| Known::new(row.best_known, row.upper_bound)).fold(Known::NOTHING, Known::and)
    }
}
