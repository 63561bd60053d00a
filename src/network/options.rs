//! What can be bought on a link, and what the link is made of.

use std::fmt;

use super::{Bandwidth, Link};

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

/// As files have it: `1000:25000`, or `inf:90000`.
impl fmt::Display for LinkOption {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.added {
            Some(added) => write!(formatter, "{added}:{}", self.price),
            None => write!(formatter, "inf:{}", self.price),
        }
    }
}

impl Link {
    /// Its options as one cell of a table.
    pub(crate) fn options_text(&self) -> String {
        self.options.iter().map(LinkOption::to_string).collect::<Vec<_>>().join("|")
    }

    /// What it could carry with its largest option; `None` if there would be no limit.
    pub(crate) fn greatest_capacity(&self) -> Option<Bandwidth> {
        self.options.iter().try_fold(self.capacity, |most, option| Some(most.max(self.capacity + option.added?)))
    }
}

/// What a link is made of.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub enum LinkClass {
    /// It may feed links of either class.
    Fibre,
    /// Radio or coax.
    Legacy,
}

impl LinkClass {
    /// What files call it: `fibre` or `legacy`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Fibre => "fibre",
            Self::Legacy => "legacy",
        }
    }
}
