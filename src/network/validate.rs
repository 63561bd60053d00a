//! The rules that every network keeps.

use std::collections::HashSet;

use super::{Attribute, Bandwidth, Coordinates, HasFigures, LinkOption, Network, Tower};

pub(super) const MAX_MONEY: f64 = 1e15;

/// Why a figure cannot be used. It reads on from the figure's name: "load is negative".
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum InvalidValue {
    /// It is NaN or infinite.
    #[error("is not a finite number")]
    NotFinite,
    /// It is below zero.
    #[error("is negative")]
    Negative,
    /// It is below this limit, which is not zero.
    #[error("is below {0}")]
    Below(f64),
    /// It is above this limit.
    #[error("is above {0}")]
    Above(f64),
    /// It is farther from zero than this limit.
    #[error("is outside -{0} to {0}")]
    Outside(f64),
}

/// A broken rule, with the tower or link that breaks it.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{place}: {cause}")]
pub struct InvalidNetwork {
    place: String,
    cause: String,
}

pub(super) fn check_between(figure: f64, least: f64, most: f64) -> Result<f64, InvalidValue> {
    if !figure.is_finite() {
        Err(InvalidValue::NotFinite)
    } else if figure < least {
        Err(if least == 0.0 { InvalidValue::Negative } else { InvalidValue::Below(least) })
    } else if figure > most {
        Err(InvalidValue::Above(most))
    } else {
        Ok(figure)
    }
}

pub(super) fn check_range(figure: f64, most: f64) -> Result<f64, InvalidValue> {
    check_between(figure, 0.0, most)
}

/// Passes a cost or a price.
pub(crate) fn check_money(amount: f64) -> Result<f64, InvalidValue> {
    check_range(amount, MAX_MONEY)
}

impl Network {
    /// Checks that ids are unique, that figures are in range, and that links join two towers.
    ///
    /// # Errors
    /// The first rule that is broken.
    pub fn validate(&self) -> Result<(), InvalidNetwork> {
        let mut ids = HashSet::with_capacity(self.towers.len());
        for (index, tower) in self.towers.iter().enumerate() {
            let fault = if ids.insert(tower.id.as_str()) {
                self.tower_fault(tower)
            } else {
                Some("another tower has this id".into())
            };
            if let Some(cause) = fault {
                let place = format!("tower {} ({:?})", index + 1, tower.id);
                return Err(InvalidNetwork { place, cause });
            }
        }
        for (index, link) in self.links.iter().enumerate() {
            let cause = if link.from.max(link.to) >= self.towers.len() {
                "one end is not a tower".into()
            } else if link.from == link.to {
                "it joins a tower to itself".into()
            } else if let Some(fault) = attribute_fault(link, Attribute::of_links()) {
                fault
            } else if let Some(fault) = link.options.iter().find_map(option_fault) {
                fault
            } else if let Some(fault) = link.course.iter().find_map(|&at| Coordinates::Metres.check(at).err()) {
                // A course that a change of coordinates has left behind is far from its towers, and so does no harm.
                format!("a vertex of its course {fault}")
            } else {
                continue;
            };
            return Err(InvalidNetwork { place: format!("link {}", index + 1), cause });
        }
        for (demand, number) in self.demands.iter().zip(1_usize..) {
            if let Err(fault) = Bandwidth::from_mbps(demand.traffic.mbps()) {
                return Err(InvalidNetwork { place: format!("demand {number}"), cause: format!("traffic {fault}") });
            }
        }
        if let Some((rule, cause)) = self.estimates.rules().iter().find_map(|rule| Some((rule, rule.fault()?))) {
            return Err(InvalidNetwork { place: format!("the rule for the {}", rule.figure().name()), cause });
        }
        if !super::TerrainFiles::CLUTTER_M.contains(&self.estimates.terrain.clutter_m) {
            let cause = format!("its clutter must be from 0 to {} m", super::TerrainFiles::CLUTTER_M.end());
            return Err(InvalidNetwork { place: "the terrain".into(), cause });
        }
        if let Some(cause) = self.estimates.radio.fault() {
            return Err(InvalidNetwork { place: "the radios".into(), cause });
        }
        for (shape, number) in self.estimates.fibre.iter().flat_map(|map| &map.shapes).zip(1_usize..) {
            if let Some(fault) = shape.iter().find_map(|&at| self.coordinates.check(at).err()) {
                return Err(InvalidNetwork { place: format!("fibre {number}"), cause: format!("a position {fault}") });
            }
        }
        Ok(())
    }

    fn tower_fault(&self, tower: &Tower) -> Option<String> {
        if tower.id.is_empty() {
            return Some("its id is empty".into());
        }
        let misplaced = || Some(format!("position {}", self.coordinates.check(tower.position?).err()?));
        attribute_fault(tower, Attribute::of_towers()).or_else(misplaced)
    }
}

fn attribute_fault(owner: &impl HasFigures, mut table: impl Iterator<Item = &'static Attribute>) -> Option<String> {
    table.find_map(|it| it.check(it.written(owner)?).err().map(|fault| format!("{} {fault}", it.label.to_lowercase())))
}

fn option_fault(option: &LinkOption) -> Option<String> {
    let added = option.added.and_then(|added| Bandwidth::from_mbps(added.mbps()).err());
    let faults = [("capacity", added), ("price", check_money(option.price).err())];
    faults.into_iter().find_map(|(name, fault)| Some(format!("an option's {name} {}", fault?)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::network::Link;

    #[test]
    fn each_broken_rule_is_named_with_its_place() {
        let fault_after = |edit: fn(&mut Network)| {
            let mut network = Network {
                towers: vec![Tower::new("A"), Tower::new("B")],
                links: vec![Link::with_default_capacity(0, 1)],
                ..Network::default()
            };
            assert_eq!(network.validate(), Ok(()));
            edit(&mut network);
            network.validate().unwrap_err().to_string()
        };
        assert_eq!(fault_after(|n| n.towers[1].id = "A".into()), "tower 2 (\"A\"): another tower has this id");
        assert_eq!(fault_after(|n| n.towers[0].value = 2.0), "tower 1 (\"A\"): value is above 1");
        assert_eq!(fault_after(|n| n.links[0].to = 2), "link 1: one end is not a tower");
        assert_eq!(fault_after(|n| n.links[0].to = 0), "link 1: it joins a tower to itself");
        let negative_price = fault_after(|n| n.links[0].options.push(LinkOption::new(None, -1.0)));
        assert_eq!(negative_price, "link 1: an option's price is negative");
        assert_eq!(fault_after(|n| n.towers[0].setup_cost = -1.0), "tower 1 (\"A\"): set-up cost is negative");
    }
}
