//! Supplying what a network lacks: the list of that, and the dialog that estimates it.

mod form;
mod lacks;
mod recipe;

pub use form::EstimateForm;
pub use lacks::{offer_to_mark_fibre, show_lacks};

use crate::network::Figure;

/// What the dialog supplies.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Topic {
    Fibre,
    Figure(Figure),
    /// All remembered estimates, again.
    Refresh,
}
