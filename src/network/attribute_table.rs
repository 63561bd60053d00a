//! The one table of the attributes of towers and links.
//!
//! The importer, the document, the exports, the inspector, the tables, the clipboard, validation and the fingerprint all
//! read it. `docs/architecture.md` says how to add a row.

use super::attribute::{Attribute, Fallback, Group, Proofs, Storage, Unit, Value};
use super::validate::MAX_MONEY;
use super::{Bandwidth, Figure, LinkClass};

const AS_A_CUSTOMER: Group =
    Group { heading: "As a customer", meaning: "What it earns and costs, where link upgrades choose whom to serve." };
pub(crate) const UPGRADES: Group =
    Group { heading: "Upgrades", meaning: "What can be bought on the link, and what it is made of." };
const MAST: Group = Group { heading: "Mast", meaning: "How high its antennas are, which decides what they can see." };

const MONEY: Unit = Unit::Money { most: MAX_MONEY };
const SHARE: Unit = Unit::Plain { name: "", least: 0.0, most: 1.0 };
/// In the order of the choices of the row `class`.
const CLASSES: [LinkClass; 2] = [LinkClass::Legacy, LinkClass::Fibre];

/// New rows go at the end, since saved fingerprints follow this order.
pub(crate) static ATTRIBUTES: &[Attribute] = &[
    Attribute {
        name: "load",
        label: "Load",
        meaning: "The tower's peak traffic.",
        other_names: "demand traffic usage last bedarf verkehr trafic tráfico carga",
        unit: Unit::Mbps,
        fallback: Fallback::Assumed,
        figure: Some(Figure::Load),
        proofs: Some(Proofs::All),
        group: None,
        since_format: 1,
        storage: Storage::Tower(
            |tower| Value::new(tower.load.mbps(), tower.assumed.load),
            |tower, value| (tower.load, tower.assumed.load) = (bandwidth(value), !value.is_given()),
        ),
    },
    Attribute {
        name: "cost",
        label: "Cost",
        meaning: "The price of bringing fibre to the tower.",
        other_names: "costs capex price kosten preis coût coste costo quote",
        unit: MONEY,
        fallback: Fallback::Assumed,
        figure: Some(Figure::Cost),
        proofs: Some(Proofs::All),
        group: None,
        since_format: 1,
        storage: Storage::Tower(
            |tower| Value::new(tower.cost, tower.assumed.cost),
            |tower, value| (tower.cost, tower.assumed.cost) = (value.or_zero(), !value.is_given()),
        ),
    },
    Attribute {
        name: "value",
        label: "Value",
        meaning: "What its customers are worth today, from 0 to 1.",
        other_names: "wert",
        unit: SHARE,
        fallback: Fallback::Assumed,
        figure: Some(Figure::Value),
        proofs: Some(Proofs::All),
        group: None,
        since_format: 1,
        storage: Storage::Tower(
            |tower| Value::new(tower.value, tower.assumed.value),
            |tower, value| (tower.value, tower.assumed.value) = (value.or_zero(), !value.is_given()),
        ),
    },
    Attribute {
        name: "potential",
        label: "Potential",
        meaning: "What its customers may be worth later, from 0 to 1.",
        other_names: "potenzial",
        unit: SHARE,
        fallback: Fallback::Assumed,
        figure: Some(Figure::Potential),
        proofs: Some(Proofs::All),
        group: None,
        since_format: 1,
        storage: Storage::Tower(
            |tower| Value::new(tower.potential, tower.assumed.potential),
            |tower, value| (tower.potential, tower.assumed.potential) = (value.or_zero(), !value.is_given()),
        ),
    },
    Attribute {
        name: "capacity",
        label: "Capacity",
        meaning: "The most that the link carries, in either direction.",
        other_names: "bandwidth speed bitrate datarate throughput cap bw rate kapazität bandbreite capacité capacidad débit",
        unit: Unit::Mbps,
        fallback: Fallback::Assumed,
        figure: Some(Figure::Capacity),
        proofs: Some(Proofs::All),
        group: None,
        since_format: 1,
        storage: Storage::Link(
            |link| Value::new(link.capacity.mbps(), link.capacity_assumed),
            |link, value| (link.capacity, link.capacity_assumed) = (bandwidth(value), !value.is_given()),
        ),
    },
    Attribute {
        name: "prize",
        label: "Prize",
        meaning: "What it earns as a customer. Unless you say, its load in Mbit/s.",
        other_names: "",
        unit: MONEY,
        fallback: Fallback::Implied,
        figure: Some(Figure::Prize),
        proofs: Some(Proofs::OfLinkPlans),
        group: Some(AS_A_CUSTOMER),
        since_format: 2,
        storage: Storage::Tower(
            |tower| Value::new(tower.prize(), tower.stated_prize.is_none()),
            |tower, value| tower.stated_prize = value.given(),
        ),
    },
    Attribute {
        name: "legacy_prize",
        label: "Legacy prize",
        meaning: "What it earns on radio or coax instead. Unless you say, its prize.",
        other_names: "",
        unit: MONEY,
        fallback: Fallback::Implied,
        figure: None,
        proofs: Some(Proofs::OfLinkPlans),
        group: Some(AS_A_CUSTOMER),
        since_format: 2,
        storage: Storage::Tower(
            |tower| Value::new(tower.legacy_prize(), tower.stated_legacy_prize.is_none()),
            |tower, value| tower.stated_legacy_prize = value.given(),
        ),
    },
    Attribute {
        name: "setup_cost",
        label: "Set-up cost",
        meaning: "The price of connecting it as a customer.",
        other_names: "",
        unit: MONEY,
        fallback: Fallback::Implied,
        figure: None,
        proofs: Some(Proofs::OfLinkPlans),
        group: Some(AS_A_CUSTOMER),
        since_format: 2,
        storage: Storage::Tower(
            |tower| Value::new(tower.setup_cost, tower.setup_cost == 0.0),
            |tower, value| tower.setup_cost = value.given().unwrap_or(0.0),
        ),
    },
    Attribute {
        name: "class",
        label: "Class",
        meaning: "Fibre, or legacy: radio or coax. Unless you say, only unbuilt routes are fibre.",
        other_names: "",
        unit: Unit::Choice(&[("Legacy", "Radio or coax."), ("Fibre", "It may feed links of either class.")]),
        fallback: Fallback::Implied,
        figure: None,
        proofs: Some(Proofs::OfLinkPlans),
        group: Some(UPGRADES),
        since_format: 2,
        storage: Storage::Link(
            |link| Value::new(f64::from(link.class() == CLASSES[1]), link.stated_class.is_none()),
            |link, value| link.stated_class = value.given().map(|index| CLASSES[index as usize]),
        ),
    },
    Attribute {
        name: "height",
        label: "Height",
        meaning: "The antennas' height above the ground.",
        other_names: "agl",
        unit: Unit::Plain { name: "m", least: 0.0, most: 1000.0 },
        fallback: Fallback::Implied,
        figure: None,
        proofs: None,
        group: Some(MAST),
        since_format: 4,
        storage: Storage::Tower(
            |tower| tower.height.map_or(Value::Missing, Value::Given),
            |tower, value| tower.height = value.given(),
        ),
    },
    Attribute {
        name: "altitude",
        label: "Altitude",
        meaning: "The ground's height above the sea. Unless you say, the terrain gives it.",
        other_names: "elevation amsl",
        unit: Unit::Plain { name: "m", least: -500.0, most: 9000.0 },
        fallback: Fallback::Implied,
        figure: None,
        proofs: None,
        group: Some(MAST),
        since_format: 4,
        storage: Storage::Tower(
            |tower| tower.altitude.map_or(Value::Missing, Value::Given),
            |tower, value| tower.altitude = value.given(),
        ),
    },
];

fn bandwidth(value: Value) -> Bandwidth {
    Bandwidth::from_mbps(value.or_zero()).unwrap_or_default()
}
