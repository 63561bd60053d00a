//! The figures that a file may lack, and where each one came from.

use serde::{Deserialize, Serialize};

use super::attribute_table::ATTRIBUTES;
use super::{Attribute, HasFigures, InvalidValue, Link, Network, Tower};

/// A number of a tower or a link that can be stated, estimated or assumed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Figure {
    /// A tower's peak traffic, in Mbit/s.
    Load,
    /// The price of bringing fibre to a tower.
    Cost,
    /// What a tower's customers are worth today.
    Value,
    /// What a tower's customers may be worth later.
    Potential,
    /// What a tower earns as a customer.
    Prize,
    /// The most that a link carries, in Mbit/s.
    Capacity,
}

/// Where a figure came from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Provenance {
    /// A file or the planner gave it.
    Stated,
    /// A [rule](super::Rule) worked it out from other data.
    Estimated,
    /// It is a default.
    Assumed,
}

/// Some of the figures of one tower or link.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct FigureSet(u32);

impl FigureSet {
    pub fn contains(self, figure: Figure) -> bool {
        self.0 >> figure as u32 & 1 == 1
    }

    pub fn set(&mut self, figure: Figure, is_member: bool) {
        self.0 = self.0 & !(1 << figure as u32) | u32::from(is_member) << figure as u32;
    }
}

impl Figure {
    pub(crate) const ALL: [Self; 6] =
        [Self::Load, Self::Cost, Self::Value, Self::Potential, Self::Prize, Self::Capacity];

    pub(crate) fn attribute(self) -> &'static Attribute {
        ATTRIBUTES.iter().find(|it| it.figure == Some(self)).expect("every figure has a row")
    }

    /// What files and flags call it.
    pub fn name(self) -> &'static str {
        self.attribute().name
    }

    pub(crate) fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|figure| figure.name() == name)
    }

    /// What has it: "tower" or "link".
    pub(crate) fn owner(self) -> &'static str {
        if self.attribute().is_of_links() { "link" } else { "tower" }
    }

    /// The towers, or the links, whichever have this figure.
    pub(crate) fn owners(self, network: &Network) -> impl Iterator<Item = &dyn HasFigures> + Clone {
        let (towers, links): (&[Tower], &[Link]) =
            if self.attribute().is_of_links() { (&[], &network.links) } else { (&network.towers, &[]) };
        towers.iter().map(|tower| tower as &dyn HasFigures).chain(links.iter().map(|link| link as &dyn HasFigures))
    }

    pub(crate) fn owner_mut(self, network: &mut Network, index: usize) -> &mut dyn HasFigures {
        if self.attribute().is_of_links() { &mut network.links[index] } else { &mut network.towers[index] }
    }
}

impl Network {
    /// Where a figure came from. `index` is a link's for [`Figure::Capacity`], and otherwise a tower's.
    pub fn provenance(&self, figure: Figure, index: usize) -> Option<Provenance> {
        Some(figure.owners(self).nth(index)?.provenance(figure))
    }

    /// States a figure, so that no estimate replaces it unasked. `index` is as in [`Self::provenance`].
    ///
    /// # Errors
    /// If the number is outside the figure's range.
    ///
    /// # Panics
    /// If there is no such tower or link.
    pub fn state(&mut self, figure: Figure, index: usize, number: f64) -> Result<(), InvalidValue> {
        figure.owner_mut(self, index).set_figure(figure, number, Provenance::Stated)
    }
}
