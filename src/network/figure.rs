//! The figures that a file may lack, and where each one came from.

use serde::{Deserialize, Serialize};

use super::{Attributes, Bandwidth, InvalidValue, Link, Network, Role, Tower, check_money, check_share};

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

    /// What files and flags call it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Load => "load",
            Self::Cost => "cost",
            Self::Value => "value",
            Self::Potential => "potential",
            Self::Prize => "prize",
            Self::Capacity => "capacity",
        }
    }

    pub(crate) fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|figure| figure.name() == name)
    }

    /// What has it: "tower" or "link".
    pub(crate) fn owner(self) -> &'static str {
        if self == Self::Capacity { "link" } else { "tower" }
    }

    /// The number as it would be stored, if it is in this figure's range.
    pub(crate) fn check(self, number: f64) -> Result<f64, InvalidValue> {
        match self {
            Self::Load | Self::Capacity => Bandwidth::from_mbps(number).map(Bandwidth::mbps),
            Self::Cost | Self::Prize => check_money(number),
            Self::Value | Self::Potential => check_share(number),
        }
    }

    /// The towers, or the links, whichever have this figure.
    pub(crate) fn owners(self, network: &Network) -> impl Iterator<Item = &dyn HasFigures> + Clone {
        let (towers, links): (&[Tower], &[Link]) =
            if self == Self::Capacity { (&[], &network.links) } else { (&network.towers, &[]) };
        towers.iter().map(|tower| tower as &dyn HasFigures).chain(links.iter().map(|link| link as &dyn HasFigures))
    }

    pub(crate) fn owner_mut(self, network: &mut Network, index: usize) -> &mut dyn HasFigures {
        if self == Self::Capacity { &mut network.links[index] } else { &mut network.towers[index] }
    }
}

/// A tower or a link. It ignores the figures that it does not have.
pub(crate) trait HasFigures {
    fn figure(&self, figure: Figure) -> Option<f64>;

    fn provenance(&self, figure: Figure) -> Provenance;

    fn set_figure(&mut self, figure: Figure, number: f64, provenance: Provenance) -> Result<(), InvalidValue>;

    /// Whether any plan could depend on it. Nobody pays for fibre that is there already, for one.
    fn bears_on_plans(&self, figure: Figure) -> bool;

    fn attributes(&self) -> &Attributes;

    /// Keeps the number, and changes what is said of it.
    fn mark(&mut self, figure: Figure, provenance: Provenance) {
        if let Some(number) = self.figure(figure) {
            self.set_figure(figure, number, provenance).ok();
        }
    }

    /// The names of its figures of this provenance, as one cell of a table. A prize that is not given shows as such.
    fn figure_names(&self, provenance: Provenance) -> String {
        let is_listed = |&figure: &Figure| {
            self.provenance(figure) == provenance && (figure, provenance) != (Figure::Prize, Provenance::Assumed)
        };
        Figure::ALL.into_iter().filter(is_listed).map(Figure::name).collect::<Vec<_>>().join(" ")
    }
}

fn provenance(is_assumed: bool, is_estimated: bool) -> Provenance {
    match (is_assumed, is_estimated) {
        (true, _) => Provenance::Assumed,
        (_, true) => Provenance::Estimated,
        _ => Provenance::Stated,
    }
}

impl HasFigures for Tower {
    fn figure(&self, figure: Figure) -> Option<f64> {
        match figure {
            Figure::Load => Some(self.load.mbps()),
            Figure::Cost => Some(self.cost),
            Figure::Value => Some(self.value),
            Figure::Potential => Some(self.potential),
            Figure::Prize => Some(self.prize()),
            Figure::Capacity => None,
        }
    }

    fn provenance(&self, figure: Figure) -> Provenance {
        let is_assumed = match figure {
            Figure::Load => self.assumed.load,
            Figure::Cost => self.assumed.cost,
            Figure::Value => self.assumed.value,
            Figure::Potential => self.assumed.potential,
            Figure::Prize => self.stated_prize.is_none(),
            Figure::Capacity => false,
        };
        provenance(is_assumed, self.estimated.contains(figure))
    }

    fn set_figure(&mut self, figure: Figure, number: f64, provenance: Provenance) -> Result<(), InvalidValue> {
        let (number, is_assumed) = (figure.check(number)?, provenance == Provenance::Assumed);
        match figure {
            Figure::Load => (self.load, self.assumed.load) = (Bandwidth::from_mbps(number)?, is_assumed),
            Figure::Cost => (self.cost, self.assumed.cost) = (number, is_assumed),
            Figure::Value => (self.value, self.assumed.value) = (number, is_assumed),
            Figure::Potential => (self.potential, self.assumed.potential) = (number, is_assumed),
            Figure::Prize => self.stated_prize = (!is_assumed).then_some(number),
            Figure::Capacity => return Ok(()),
        }
        self.estimated.set(figure, provenance == Provenance::Estimated);
        Ok(())
    }

    fn bears_on_plans(&self, figure: Figure) -> bool {
        match figure {
            Figure::Cost => matches!(self.role, Role::Candidate | Role::Required),
            Figure::Prize => self.offered_load() > Bandwidth::ZERO,
            _ => self.role != Role::Junction,
        }
    }

    fn attributes(&self) -> &Attributes {
        &self.attributes
    }
}

impl HasFigures for Link {
    fn figure(&self, figure: Figure) -> Option<f64> {
        (figure == Figure::Capacity).then(|| self.capacity.mbps())
    }

    fn provenance(&self, figure: Figure) -> Provenance {
        provenance(figure == Figure::Capacity && self.capacity_assumed, self.estimated.contains(figure))
    }

    fn set_figure(&mut self, figure: Figure, number: f64, provenance: Provenance) -> Result<(), InvalidValue> {
        if figure == Figure::Capacity {
            (self.capacity, self.capacity_assumed) = (Bandwidth::from_mbps(number)?, provenance == Provenance::Assumed);
            self.estimated.set(figure, provenance == Provenance::Estimated);
        }
        Ok(())
    }

    fn bears_on_plans(&self, _: Figure) -> bool {
        true
    }

    fn attributes(&self) -> &Attributes {
        &self.attributes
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
