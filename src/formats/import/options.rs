//! What a user can say about a file. All that is not said is guessed, and the report tells the guess.

use std::collections::BTreeMap;
use std::path::PathBuf;

use encoding_rs::Encoding;

use super::{Crs, Decimal, Field, Filter, Unit};
use crate::network::Figure;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Options {
    /// A second file, which holds the links.
    pub links: Option<PathBuf>,
    pub encoding: Option<&'static Encoding>,
    pub separator: Option<u8>,
    /// From 1; 0 for tables with no header.
    pub header_row: Option<usize>,
    /// A table's name; empty for none.
    pub towers_table: Option<String>,
    pub links_table: Option<String>,
    /// A column's name; empty for none.
    pub columns: BTreeMap<Field, String>,
    /// Whether the chosen coordinates were called x and y, rather than longitude and latitude.
    pub columns_on_plane: bool,
    /// For cells that state no unit of their own.
    pub units: BTreeMap<Field, Unit>,
    /// For figures that the file lacks, in Mbit/s where they are rates.
    pub defaults: BTreeMap<Figure, f64>,
    /// Figures that are estimated as this rate times their column.
    pub scales: BTreeMap<Figure, f64>,
    /// Whether an estimate replaces what a document, or the network that is updated, states.
    pub replace_stated: bool,
    pub filters: Vec<Filter>,
    /// Whether rows that are planned or have ended are read as if they were in service.
    pub keep_inactive: bool,
    pub colocated: Option<Colocated>,
    pub decimal: Option<Decimal>,
    pub crs: Option<Crs>,
    pub swap_axes: bool,
    pub snap_m: Option<f64>,
    pub directions: Option<Directions>,
    /// Whether a link to an unknown tower is skipped, rather than an error.
    pub skip_unknown: bool,
    /// Whether a tower with the id of an earlier one is skipped, rather than an error.
    pub skip_repeated: bool,
}

impl Options {
    /// How far a line may end from its tower, unless the user says otherwise.
    pub const SNAP_M: f64 = 100.0;
}

/// What to make of a row from A to B together with one from B to A.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Directions {
    /// They are the two directions of one link
    Merge,
    /// They are two parallel links
    Keep,
}

/// What to make of rows of towers at one position.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Colocated {
    /// They are the cells or sectors of one tower
    Merge,
    /// They are several towers
    Keep,
}
