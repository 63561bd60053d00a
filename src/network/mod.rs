//! Towers, links and their units.

mod attribute;
mod attribute_table;
mod bandwidth;
mod catalogue;
mod conditions;
mod course;
mod equipment;
mod estimates;
mod figure;
mod findings;
mod generate;
mod geometry;
pub(crate) mod numbers;
mod options;
pub(crate) mod prices;
pub(crate) mod projection;
mod requirements;
pub(crate) mod roads;
pub(crate) mod routes;
mod terrain;
#[cfg(test)]
pub(crate) mod testing;
mod validate;

use std::collections::{BTreeMap, HashMap};

pub(crate) use attribute::{Attribute, Fallback, Group, HasFigures, Proofs, Unit, Value};
pub(crate) use attribute_table::{ATTRIBUTES, RADIO, RESILIENCE, UPGRADES};
pub use bandwidth::Bandwidth;
pub use catalogue::{Radio, RadioSettings};
pub(crate) use conditions::Adjusted;
pub use conditions::{Conditions, InvalidConditions};
pub use equipment::{Equipment, Modulation, OfferedRadio, Polarisation};
pub use estimates::{Estimates, FibreMap, Rule};
pub(crate) use figure::FigureSet;
pub use figure::{Figure, Provenance};
pub use findings::{Finding, FindingKind, Subject};
pub use generate::{Family, Generator, InvalidGenerator};
pub use geometry::{Coordinates, Position};
pub use options::{LinkClass, LinkOption};
pub use prices::{InvalidPrice, Price};
pub use requirements::{Failures, Fault, Requirements};
pub(crate) use roads::ROAD_JUNCTION_PREFIX;
pub(crate) use roads::Stretch;
pub use roads::{InvalidRoadPrice, RoadClass, RoadMap, RoadPrices};
pub use terrain::TerrainFiles;
pub(crate) use validate::check_money;
pub use validate::{InvalidNetwork, InvalidValue};

/// Columns that Backhaul keeps and shows but does not use, such as an owner or a note.
pub type Attributes = BTreeMap<String, String>;

/// Towers and the links between them.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Network {
    /// What planners call it.
    pub name: String,
    /// Free text about the network and where its data comes from.
    pub description: String,
    /// Whether the data was made up rather than surveyed.
    pub synthetic: bool,
    /// The unit of every cost, such as `EUR`. Empty if unknown.
    pub currency: String,
    /// How to read the towers' positions.
    pub coordinates: Coordinates,
    /// Links and plans name a tower by its index here.
    pub towers: Vec<Tower>,
    /// Parallel links are separate entries.
    pub links: Vec<Link>,
    /// Traffic between pairs of towers, where the source lists it. Sink placement does not use it.
    pub demands: Vec<Demand>,
    /// The rules behind its estimated figures.
    pub estimates: Estimates,
    /// Where it comes from, if [`Conditions::apply`] made it.
    pub(crate) adjusted: Option<Adjusted>,
}

impl Network {
    /// The same network with other towers and links. Its own are not copied.
    pub(crate) fn with_parts(&self, towers: Vec<Tower>, links: Vec<Link>) -> Self {
        Self {
            name: self.name.clone(),
            description: self.description.clone(),
            synthetic: self.synthetic,
            currency: self.currency.clone(),
            coordinates: self.coordinates,
            towers,
            links,
            demands: self.demands.clone(),
            estimates: self.estimates.clone(),
            adjusted: None,
        }
    }

    /// The traffic that all towers offer.
    pub fn total_load(&self) -> Bandwidth {
        self.towers.iter().map(Tower::offered_load).sum()
    }

    /// The capacities of all links together.
    pub fn total_capacity(&self) -> Bandwidth {
        self.links.iter().map(|link| link.capacity).sum()
    }

    /// Each tower's index, by its id.
    pub fn tower_indices(&self) -> HashMap<&str, usize> {
        let ids = self.towers.iter().map(|tower| tower.id.as_str());
        ids.zip(0..).collect()
    }
}

/// What a plan may do with a tower.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Role {
    /// It may get fibre.
    #[default]
    Candidate,
    /// It has fibre already, which costs nothing and does not count towards k.
    Existing,
    /// It must get fibre, and counts towards k.
    Required,
    /// It must not get fibre.
    Forbidden,
    /// It only passes traffic on: never a sink, and no term of the score counts it.
    Junction,
}

/// A radio site.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Tower {
    /// Unique in its network, and not empty.
    pub id: String,
    /// A name for people, where it differs from the id.
    pub name: Option<String>,
    /// Where it stands, if known.
    pub position: Option<Position>,
    /// Its peak traffic.
    pub load: Bandwidth,
    /// The price of bringing fibre to it.
    pub cost: f64,
    /// What its customers are worth today, from 0 to 1.
    pub value: f64,
    /// What its customers may be worth later, from 0 to 1.
    pub potential: f64,
    /// What a plan may do with it.
    pub role: Role,
    /// What it earns as a customer, if stated; see [`Tower::prize`].
    pub stated_prize: Option<f64>,
    /// What it earns on a legacy link, if stated; see [`Tower::legacy_prize`].
    pub stated_legacy_prize: Option<f64>,
    /// The price of connecting it as a customer.
    pub setup_cost: f64,
    /// Its antennas' height above the ground in metres, if stated.
    pub height: Option<f64>,
    /// The ground's height above the sea in metres, if stated. It takes precedence over the terrain's.
    pub altitude: Option<f64>,
    /// What its load may rise to, if stated; see [`Tower::peak_load`].
    pub stated_peak_load: Option<Bandwidth>,
    /// The percentage of the year for which its fibre, existing or new, is up, if stated.
    pub fibre_availability: Option<f64>,
    /// The most that its fibre, existing or new, takes, its own load included. `None` is no limit.
    pub fibre_capacity: Option<Bandwidth>,
    /// Which figures are defaults rather than data.
    pub assumed: Assumed,
    /// Which figures a rule gave; see [`Network::provenance`].
    pub(crate) estimated: FigureSet,
    /// Other columns of its source.
    pub attributes: Attributes,
}

impl Tower {
    /// A candidate with no position, and the default figures, marked as assumed.
    pub fn new(id: impl Into<String>) -> Self {
        Self {
            id: id.into(),
            name: None,
            position: None,
            load: Bandwidth::from_kbps(50_000),
            cost: 50_000.0,
            value: 0.5,
            potential: 0.5,
            role: Role::Candidate,
            stated_prize: None,
            stated_legacy_prize: None,
            setup_cost: 0.0,
            height: None,
            altitude: None,
            stated_peak_load: None,
            fibre_availability: None,
            fibre_capacity: None,
            assumed: Assumed::ALL,
            estimated: FigureSet::default(),
            attributes: Attributes::new(),
        }
    }

    /// Its name, or else its id.
    pub fn label(&self) -> &str {
        self.name.as_deref().unwrap_or(&self.id)
    }

    /// What it earns as a customer: its load in Mbit/s, unless stated.
    pub fn prize(&self) -> f64 {
        self.stated_prize.unwrap_or_else(|| self.offered_load().mbps())
    }

    /// What it earns on a legacy link: its prize, unless stated.
    pub fn legacy_prize(&self) -> f64 {
        self.stated_legacy_prize.unwrap_or_else(|| self.prize())
    }

    /// The load that plans must carry: none for a junction.
    pub fn offered_load(&self) -> Bandwidth {
        match self.role {
            Role::Junction => Bandwidth::ZERO,
            _ => self.load,
        }
    }

    /// What its [offered load](Self::offered_load) may rise to, which is never less than that.
    pub fn peak_load(&self) -> Bandwidth {
        let stated = self.stated_peak_load.filter(|_| self.role != Role::Junction);
        stated.unwrap_or_default().max(self.offered_load())
    }
}

/// For each figure of a tower, whether it is a default rather than data.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Assumed {
    /// The load is a default.
    pub load: bool,
    /// The cost is a default.
    pub cost: bool,
    /// The value is a default.
    pub value: bool,
    /// The potential is a default.
    pub potential: bool,
}

impl Assumed {
    const ALL: Self = Self { load: true, cost: true, value: true, potential: true };
}

/// An undirected link between two different towers.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Link {
    /// The index of one end. A positive flow leaves it.
    pub from: usize,
    /// The index of the other end.
    pub to: usize,
    /// The most that it carries, in either direction.
    pub capacity: Bandwidth,
    /// Whether the capacity is a default rather than data.
    pub capacity_assumed: bool,
    /// Which figures a rule gave; see [`Network::provenance`].
    pub(crate) estimated: FigureSet,
    /// What it is made of, if stated; see [`Link::class`].
    pub stated_class: Option<LinkClass>,
    /// What it carries in heavy rain, if stated; see [`crate::estimate::weather::capacities_in_rain`].
    pub stated_rain_capacity: Option<Bandwidth>,
    /// The percentage of the year for which it is up, if stated.
    pub availability: Option<f64>,
    /// What can be bought on it. A route that is not built yet has options and no capacity.
    pub options: Vec<LinkOption>,
    /// The vertices of its route as surveyed, from `from` to `to`; empty if it is straight. See [`Network::link_course`].
    pub course: Vec<Position>,
    /// See [`Link::equipment`]. Most links state none, and then take no room for it.
    pub(crate) equipment: Option<Box<Equipment>>,
    /// Its part on each class of road; empty unless it is a route along roads.
    pub(crate) stretches: Vec<Stretch>,
    /// Other columns of its source.
    pub attributes: Attributes,
}

impl Link {
    /// A link of a known capacity.
    pub fn new(from: usize, to: usize, capacity: Bandwidth) -> Self {
        let (estimated, options, course, equipment, stretches, attributes) = Default::default();
        Self {
            from,
            to,
            capacity,
            capacity_assumed: false,
            estimated,
            stated_class: None,
            stated_rain_capacity: None,
            availability: None,
            options,
            course,
            equipment,
            stretches,
            attributes,
        }
    }

    /// Unless stated, a link of no capacity is a fibre route to dig, and any other is legacy.
    pub fn class(&self) -> LinkClass {
        let usual = if self.capacity == Bandwidth::ZERO { LinkClass::Fibre } else { LinkClass::Legacy };
        self.stated_class.unwrap_or(usual)
    }

    /// Its towers, the same in either direction.
    pub(crate) fn pair(&self) -> [usize; 2] {
        pair(self.from, self.to)
    }

    /// A link of the default capacity, marked as assumed.
    pub fn with_default_capacity(from: usize, to: usize) -> Self {
        Self { capacity_assumed: true, ..Self::new(from, to, Bandwidth::from_kbps(400_000)) }
    }
}

/// Two towers with the lower index first, as a key for what lies between them.
pub(crate) fn pair(a: usize, b: usize) -> [usize; 2] {
    [a.min(b), a.max(b)]
}

/// Traffic from one tower to another. It names them by id, so it outlives edits to the list of towers.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Demand {
    /// The id of the tower where it starts.
    pub from: String,
    /// The id of the tower where it ends.
    pub to: String,
    /// Its peak traffic.
    pub traffic: Bandwidth,
}

impl Demand {
    /// `from` and `to` are ids.
    pub fn new(from: impl Into<String>, to: impl Into<String>, traffic: Bandwidth) -> Self {
        Self { from: from.into(), to: to.into(), traffic }
    }
}
