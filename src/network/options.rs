//! What can be bought on a link, and what the link is made of.

use super::Bandwidth;

/// Capacity that can be bought on a link. At most one option of a link is bought.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct LinkOption {
    /// What it adds to the link's capacity; `None` if it lifts every limit.
    pub added: Option<Bandwidth>,
    /// What it costs.
    pub price: f64,
}

impl LinkOption {
    /// `added` is `None` for unlimited capacity.
    pub fn new(added: Option<Bandwidth>, price: f64) -> Self {
        Self { added, price }
    }
}

/// What a link is made of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum LinkClass {
    /// It may feed links of either class.
    Fibre,
    /// Radio or coax.
    Legacy,
}
