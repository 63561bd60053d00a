//! The classes of road, and what it costs to dig along each.

use std::str::FromStr;

/// What a trench runs along. The roads are OpenStreetMap's values of `highway`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum RoadClass {
    /// With its slip roads, as are the next four.
    Motorway,
    /// A main road that is no motorway.
    Trunk,
    /// It joins large towns.
    Primary,
    /// It joins towns.
    Secondary,
    /// It joins villages.
    Tertiary,
    /// A minor road.
    Unclassified,
    /// A street of houses.
    Residential,
    /// A street where walkers have the right of way.
    LivingStreet,
    /// An access road.
    Service,
    /// A farm or forest road.
    Track,
    /// A road of no known class.
    Road,
    /// A path, a footway, a cycleway or a pedestrian street.
    Path,
    /// Any road on a bridge.
    Bridge,
    /// Any road in a tunnel.
    Tunnel,
    /// The straight line from a road to a site, or to fibre.
    Drop,
    /// A line of the map of fibre.
    Duct,
}

use RoadClass::*;

impl RoadClass {
    /// Each with its name in files and flags, and its name for people.
    const ALL: [(Self, &str, &str); 16] = [
        (Motorway, "motorway", "Motorway"),
        (Trunk, "trunk", "Trunk road"),
        (Primary, "primary", "Primary road"),
        (Secondary, "secondary", "Secondary road"),
        (Tertiary, "tertiary", "Tertiary road"),
        (Unclassified, "unclassified", "Minor road"),
        (Residential, "residential", "Residential street"),
        (LivingStreet, "living_street", "Living street"),
        (Service, "service", "Service road"),
        (Track, "track", "Track"),
        (Road, "road", "Road of no class"),
        (Path, "path", "Path"),
        (Bridge, "bridge", "Bridge"),
        (Tunnel, "tunnel", "Tunnel"),
        (Drop, "drop", "Drop from the road"),
        (Duct, "duct", "Existing duct or fibre"),
    ];

    /// Those that [`RoadPrices`] has a factor for: all but [`Self::Duct`].
    pub(crate) fn priced() -> impl Iterator<Item = Self> + Clone {
        Self::ALL[..Duct as usize].iter().map(|it| it.0)
    }

    /// What files and flags call it.
    pub fn name(self) -> &'static str {
        Self::ALL[self as usize].1
    }

    pub(crate) fn label(self) -> &'static str {
        Self::ALL[self as usize].2
    }

    pub(crate) fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().find(|it| it.1 == name).map(|it| it.0)
    }

    pub(crate) fn is_road(self) -> bool {
        self <= Path
    }
}

/// What a km costs on each class, as a multiple of the price for each km, and how sites and ducts join the roads.
///
/// By default all roads cost the same, and paths are barred.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct RoadPrices {
    /// `None` bars the class.
    factors: [Option<f64>; Duct as usize],
    empty_ducts: Option<f64>,
    longest_drop_m: f64,
}

/// Why a price of roads cannot be used. It prints as a clause.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct InvalidRoadPrice(String);

impl Default for RoadPrices {
    fn default() -> Self {
        let mut factors = [Some(1.0); Duct as usize];
        factors[Path as usize] = None;
        Self { factors, empty_ducts: None, longest_drop_m: 2000.0 }
    }
}

impl RoadPrices {
    pub(crate) const MOST_FACTOR: f64 = 1000.0;
    pub(crate) const MOST_DROP_M: f64 = 50_000.0;

    /// `None` if the class is barred. That of a bridge or a tunnel multiplies that of its road.
    pub fn factor(&self, class: RoadClass) -> Option<f64> {
        self.factors.get(class as usize).copied().unwrap_or(Some(self.empty_ducts.unwrap_or(0.0)))
    }

    /// `None` bars the class.
    ///
    /// # Errors
    /// If the factor is not from 0 to 1,000, a drop is barred, or the class is [`RoadClass::Duct`].
    pub fn set_factor(&mut self, class: RoadClass, factor: Option<f64>) -> Result<(), InvalidRoadPrice> {
        match (class, factor) {
            (Duct, _) => Err(InvalidRoadPrice("a duct has a price only if it is empty (--empty-ducts)".into())),
            (Drop, None) => Err(InvalidRoadPrice("a drop cannot be barred, since every site needs one".into())),
            _ => factor.map(check_factor).transpose().map(|factor| self.factors[class as usize] = factor),
        }
    }

    /// The factor of the lines in the map of fibre, if they are empty ducts. Otherwise they are fibre in service.
    pub fn empty_ducts(&self) -> Option<f64> {
        self.empty_ducts
    }

    /// # Errors
    /// If the factor is not from 0 to 1,000.
    pub fn set_empty_ducts(&mut self, factor: Option<f64>) -> Result<(), InvalidRoadPrice> {
        factor.map(check_factor).transpose().map(|factor| self.empty_ducts = factor)
    }

    /// A site that is farther from the roads, in metres, gets no route.
    pub fn longest_drop_m(&self) -> f64 {
        self.longest_drop_m
    }

    /// # Errors
    /// If it is not from 0 to 50 km.
    pub fn set_longest_drop_m(&mut self, metres: f64) -> Result<(), InvalidRoadPrice> {
        if !(0.0..=Self::MOST_DROP_M).contains(&metres) {
            return Err(InvalidRoadPrice(format!("the longest drop must be from 0 to {} m", Self::MOST_DROP_M)));
        }
        self.longest_drop_m = metres;
        Ok(())
    }

    /// Takes a setting as in `track=0.6` or `motorway=bar`.
    pub(crate) fn set(&mut self, setting: &str) -> Result<(), InvalidRoadPrice> {
        let form = || InvalidRoadPrice("write a class and its factor, as in track=0.6 or motorway=bar".into());
        let (name, factor) = setting.split_once('=').ok_or_else(form)?;
        let factor = match factor.trim() {
            "bar" => None,
            number => Some(number.parse().map_err(|_| form())?),
        };
        self.set_factor(name.parse()?, factor)
    }

    /// The settings in which the factors differ from the default.
    pub(crate) fn settings(&self) -> Vec<String> {
        let changed = RoadClass::priced().filter(|&class| self.factor(class) != Self::default().factor(class));
        let factor = |class| self.factor(class).map_or("bar".into(), |factor| factor.to_string());
        changed.map(|class| format!("{}={}", class.name(), factor(class))).collect()
    }
}

fn check_factor(factor: f64) -> Result<f64, InvalidRoadPrice> {
    match (0.0..=RoadPrices::MOST_FACTOR).contains(&factor) {
        true => Ok(factor + 0.0),
        false => Err(InvalidRoadPrice(format!(
            "a factor multiplies the price for each km, and must be from 0 to {}",
            RoadPrices::MOST_FACTOR
        ))),
    }
}

impl FromStr for RoadClass {
    type Err = InvalidRoadPrice;

    fn from_str(name: &str) -> Result<Self, InvalidRoadPrice> {
        Self::named(&name.trim().to_lowercase().replace('-', "_")).ok_or_else(|| {
            let names: Vec<&str> = Self::priced().map(Self::name).collect();
            InvalidRoadPrice(format!("the classes are {}", names.join(", ")))
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn settings_are_read_as_they_are_written() {
        assert!(RoadClass::ALL.iter().enumerate().all(|(index, it)| it.0 as usize == index));
        let mut prices = RoadPrices::default();
        ["Living-Street=2", "motorway=bar", "path=0.5", "track=1"].iter().for_each(|it| prices.set(it).unwrap());
        assert_eq!(prices.settings(), ["motorway=bar", "living_street=2", "path=0.5"]);
        for wrong in ["track", "lane=1", "track=-1", "track=nan", "track=15000", "drop=bar", "duct=1"] {
            assert!(prices.set(wrong).is_err(), "{wrong}");
        }
    }
}
