//! The one table of the attributes of towers and links.
//!
//! The importer, the document, the exports, the inspector, the tables, the clipboard, validation and the fingerprint all
//! read it. `docs/architecture.md` says how to add a row.

use super::attribute::{Attribute, Fallback, Group, Proofs, Storage, Unit, Value};
use super::equipment::MODULATIONS;
use super::validate::MAX_MONEY;
use super::{Bandwidth, Figure, LinkClass, Modulation, Polarisation};

const AS_A_CUSTOMER: Group =
    Group { heading: "As a customer", meaning: "What it earns and costs, where link upgrades choose whom to serve." };
pub(crate) const UPGRADES: Group =
    Group { heading: "Upgrades", meaning: "What can be bought on the link, and what it is made of." };
pub(super) const MAST: Group =
    Group { heading: "Mast", meaning: "How high its antennas are, which decides what they can see." };
pub(crate) const RADIO: Group =
    Group { heading: "Radio", meaning: "What the link states of its radios. The catalogue supplies the rest." };
pub(crate) const RESILIENCE: Group =
    Group { heading: "Resilience", meaning: "What holds in rain, in failures and at a peak." };

/// Less than a tenth of the year is more likely a code than a percentage.
const AVAILABILITY: Unit = Unit::Plain { name: "%", least: 10.0, most: 100.0 };
/// Spreadsheets write 0 for a tower that has no fibre yet, which must not make its new fibre useless.
const FIBRE_RATE: Unit = Unit::Plain { name: "Mbit/s", least: 0.001, most: 1e9 };
const DISH: Unit = Unit::Plain { name: "m", least: 0.02, most: 10.0 };
const GAIN: Unit = Unit::Plain { name: "dBi", least: 1.0, most: 70.0 };
/// In the order of [`Polarisation::ALL`].
const POLARISATIONS: [(&str, &str); 3] =
    [("H", "Horizontal, which rain weakens more."), ("V", "Vertical."), ("Both", "Both at once, for twice the rate.")];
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
        other_names: "",
        unit: Unit::Plain { name: "m", least: 0.0, most: 1000.0 },
        fallback: Fallback::Implied,
        figure: None,
        proofs: None,
        group: Some(MAST),
        since_format: 4,
        storage: Storage::Tower(|tower| given(tower.height), |tower, value| tower.height = value.given()),
    },
    Attribute {
        name: "altitude",
        label: "Altitude",
        meaning: "The ground's height above the sea. Unless you say, the terrain gives it.",
        other_names: "",
        unit: Unit::Plain { name: "m", least: -500.0, most: 9000.0 },
        fallback: Fallback::Implied,
        figure: None,
        proofs: None,
        group: Some(MAST),
        since_format: 4,
        storage: Storage::Tower(|tower| given(tower.altitude), |tower, value| tower.altitude = value.given()),
    },
    of_radio(
        ["frequency", "Frequency", "That of its radios. A link can be rated from 1 to 100 GHz."],
        Unit::Plain { name: "GHz", least: 0.1, most: 200.0 },
        Storage::Link(
            |link| given(link.equipment().frequency),
            |link, value| link.edit_equipment(|it| it.frequency = value.given()),
        ),
    ),
    of_radio(
        ["channel_width", "Channel width", "The width of the channel of each direction."],
        Unit::Plain { name: "MHz", least: 0.025, most: 5000.0 },
        Storage::Link(
            |link| given(link.equipment().channel_width),
            |link, value| link.edit_equipment(|it| it.channel_width = value.given()),
        ),
    ),
    of_radio(
        ["polarisation", "Polarisation", "How its waves are polarised."],
        Unit::Choice(&POLARISATIONS),
        Storage::Link(
            |link| given(link.equipment().polarisation.map(|it| f64::from(it as u8))),
            |link, value| {
                link.edit_equipment(|it| it.polarisation = value.given().map(|index| Polarisation::ALL[index as usize]))
            },
        ),
    ),
    of_radio(
        ["modulation", "Modulation", "The highest that its radios use."],
        Unit::Choice(&MODULATIONS),
        Storage::Link(
            |link| given(link.equipment().modulation.map(|it| it.index() as f64)),
            |link, value| {
                link.edit_equipment(|it| it.modulation = value.given().and_then(|index| Modulation::at(index as usize)))
            },
        ),
    ),
    of_radio(
        ["dish", "Dish", "The antennas' diameter."],
        DISH,
        Storage::Link(
            |link| given(link.equipment().dishes[0]),
            |link, value| link.edit_equipment(|it| it.dishes[0] = value.given()),
        ),
    ),
    of_radio(
        ["to_dish", "Far dish", "The diameter at the end called To, if it differs."],
        DISH,
        Storage::Link(
            |link| given(link.equipment().dishes[1]),
            |link, value| link.edit_equipment(|it| it.dishes[1] = value.given()),
        ),
    ),
    of_radio(
        ["gain", "Gain", "The antennas' gain. Unless you say, it follows from the dish."],
        GAIN,
        Storage::Link(
            |link| given(link.equipment().gains[0]),
            |link, value| link.edit_equipment(|it| it.gains[0] = value.given()),
        ),
    ),
    of_radio(
        ["to_gain", "Far gain", "The gain at the end called To, if it differs."],
        GAIN,
        Storage::Link(
            |link| given(link.equipment().gains[1]),
            |link, value| link.edit_equipment(|it| it.gains[1] = value.given()),
        ),
    ),
    of_radio(
        ["tx_power", "Tx power", "The transmitters' power at QPSK."],
        Unit::Plain { name: "dBm", least: -30.0, most: 50.0 },
        Storage::Link(
            |link| given(link.equipment().tx_power),
            |link, value| link.edit_equipment(|it| it.tx_power = value.given()),
        ),
    ),
    of_resilience(
        ["rain_capacity", "In rain", "What it carries in heavy rain. Unless you say, its radio decides."],
        Unit::Mbps,
        Storage::Link(
            |link| given(link.stated_rain_capacity.map(Bandwidth::mbps)),
            |link, value| link.stated_rain_capacity = given_bandwidth(value),
        ),
    ),
    of_resilience(
        [
            "availability",
            "Availability",
            "The share of the year for which it is up. Unless you say, its radio decides.",
        ],
        AVAILABILITY,
        Storage::Link(|link| given(link.availability), |link, value| link.availability = value.given()),
    ),
    of_resilience(
        ["peak_load", "Peak load", "What its load may rise to, where a plan allows for wrong forecasts."],
        Unit::Mbps,
        Storage::Tower(
            |tower| given(tower.stated_peak_load.map(Bandwidth::mbps)),
            |tower, value| tower.stated_peak_load = given_bandwidth(value),
        ),
    ),
    of_resilience(
        ["fibre_availability", "Fibre up", "The share of the year for which its fibre, old or new, is up."],
        AVAILABILITY,
        Storage::Tower(
            |tower| given(tower.fibre_availability),
            |tower, value| tower.fibre_availability = value.given(),
        ),
    ),
    Attribute {
        proofs: Some(Proofs::All),
        ..of_resilience(
            [
                "fibre_capacity",
                "Fibre limit",
                "The most that its fibre, old or new, takes, its own load included. Unless you say, there is no limit.",
            ],
            FIBRE_RATE,
            Storage::Tower(
                |tower| given(tower.fibre_capacity.map(Bandwidth::mbps)),
                |tower, value| tower.fibre_capacity = given_bandwidth(value),
            ),
        )
    },
];

/// No solver reads these: they count only through the capacity that is estimated from them.
const fn of_radio([name, label, meaning]: [&'static str; 3], unit: Unit, storage: Storage) -> Attribute {
    let (fallback, figure, proofs, group) = (Fallback::Implied, None, None, Some(RADIO));
    Attribute { name, label, meaning, other_names: "", unit, fallback, figure, proofs, group, since_format: 4, storage }
}

const fn of_resilience(words: [&'static str; 3], unit: Unit, storage: Storage) -> Attribute {
    Attribute { group: Some(RESILIENCE), ..of_radio(words, unit, storage) }
}

fn given(number: Option<f64>) -> Value {
    number.map_or(Value::Missing, Value::Given)
}

fn given_bandwidth(value: Value) -> Option<Bandwidth> {
    value.is_given().then(|| bandwidth(value))
}

fn bandwidth(value: Value) -> Bandwidth {
    Bandwidth::from_mbps(value.or_zero()).unwrap_or_default()
}
