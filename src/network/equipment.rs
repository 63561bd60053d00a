//! What a link states of its radios, and which radios its options stand for.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::{Bandwidth, Link};

/// How a link's waves are polarised.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Polarisation {
    /// Rain weakens it more than vertical.
    Horizontal,
    /// The usual choice.
    Vertical,
    /// Both at once, which doubles the rate.
    Both,
}

impl Polarisation {
    /// In the order of the choices of the attribute.
    pub(crate) const ALL: [Self; 3] = [Self::Horizontal, Self::Vertical, Self::Both];

    /// What files call it: `H`, `V` or `both`.
    pub fn name(self) -> &'static str {
        ["H", "V", "both"][self as usize]
    }
}

/// A modulation from QPSK to 4096QAM.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub struct Modulation(u8);

/// Each has twice the states of the one before.
pub(super) const MODULATIONS: [(&str, &str); 11] = [
    ("QPSK", "2 bits a symbol."),
    ("8PSK", "3 bits a symbol."),
    ("16QAM", "4 bits a symbol."),
    ("32QAM", "5 bits a symbol."),
    ("64QAM", "6 bits a symbol."),
    ("128QAM", "7 bits a symbol."),
    ("256QAM", "8 bits a symbol."),
    ("512QAM", "9 bits a symbol."),
    ("1024QAM", "10 bits a symbol."),
    ("2048QAM", "11 bits a symbol."),
    ("4096QAM", "12 bits a symbol."),
];

impl Modulation {
    /// The one with this many states: 4 for QPSK, 256 for 256QAM.
    pub fn with_states(states: u32) -> Option<Self> {
        Self::at(states.checked_ilog2().filter(|_| states.is_power_of_two())?.checked_sub(2)? as usize)
    }

    /// As in `QPSK` or `256QAM`.
    pub fn name(self) -> &'static str {
        MODULATIONS[self.index()].0
    }

    pub(crate) fn at(index: usize) -> Option<Self> {
        (index < MODULATIONS.len()).then_some(Self(index as u8))
    }

    /// From 0 for QPSK.
    pub(crate) fn index(self) -> usize {
        self.0.into()
    }
}

impl From<Modulation> for String {
    fn from(modulation: Modulation) -> Self {
        modulation.name().into()
    }
}

impl TryFrom<String> for Modulation {
    type Error = String;

    fn try_from(name: String) -> Result<Self, String> {
        let index = MODULATIONS.iter().position(|it| it.0 == name);
        index.and_then(Self::at).ok_or_else(|| format!("{name:?} is no modulation"))
    }
}

/// What a link states of its radios. A [catalogue](super::RadioSettings::catalogue) supplies the rest.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Equipment {
    /// The name of a radio in the catalogue.
    pub radio: Option<String>,
    /// In GHz.
    pub frequency: Option<f64>,
    /// In MHz.
    pub channel_width: Option<f64>,
    /// Of both directions.
    pub polarisation: Option<Polarisation>,
    /// The highest that the radios use.
    pub modulation: Option<Modulation>,
    /// The diameters in metres, at `from` and at `to`. An end that states nothing is like the other.
    pub dishes: [Option<f64>; 2],
    /// The antennas' gains in dBi, likewise. A gain takes precedence over a dish.
    pub gains: [Option<f64>; 2],
    /// The transmitters' power at QPSK, in dBm.
    pub tx_power: Option<f64>,
    /// The radios among the link's options.
    pub(crate) offered: Vec<OfferedRadio>,
}

impl Equipment {
    /// Makes it that of the same link, drawn the other way.
    pub(crate) fn reverse(&mut self) {
        for ends in [&mut self.dishes, &mut self.gains].into_iter().filter(|ends| !ends.contains(&None)) {
            ends.reverse();
        }
    }
}

/// The radio that an option buys, as it was rated when it was offered.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct OfferedRadio {
    /// Its name in the catalogue.
    pub name: String,
    /// What its option adds. That tells the option, so prices can be edited and other options can come and go.
    pub added: Bandwidth,
    /// In GHz.
    pub frequency: f64,
    /// The highest mode that meets the wanted availability.
    pub modulation: Modulation,
    /// The fade margin of that mode.
    pub margin_db: f64,
    /// The percentage of the year for which it was to hold.
    pub availability: f64,
    /// The rain rate that it was rated in, in mm/h.
    pub rain: f64,
}

/// As files have it: `Generic 18 GHz (258 Mbit/s, 18 GHz, 64QAM, 27.3 dB, 99.99%, 42 mm/h)`.
impl fmt::Display for OfferedRadio {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { name, added, frequency, modulation, margin_db, availability, rain } = self;
        write!(formatter, "{name} ({added} Mbit/s, {frequency} GHz, {}, ", modulation.name())?;
        write!(formatter, "{margin_db} dB, {availability}%, {rain} mm/h)")
    }
}

impl FromStr for OfferedRadio {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let number = |text: &str, unit| text.strip_suffix(unit)?.parse().ok().filter(|it: &f64| it.is_finite());
        let parse = || {
            let (name, figures) = text.trim().strip_suffix(')')?.rsplit_once(" (")?;
            let figures: Vec<&str> = figures.split(", ").collect();
            let [added, frequency, modulation, margin, availability, rain] = figures[..] else { return None };
            Some(Self {
                name: Some(name).filter(|name| !name.contains('|'))?.into(),
                added: Bandwidth::from_mbps(number(added, " Mbit/s")?).ok()?,
                frequency: number(frequency, " GHz")?,
                modulation: modulation.to_owned().try_into().ok()?,
                margin_db: number(margin, " dB")?,
                availability: number(availability, "%")?,
                rain: number(rain, " mm/h")?,
            })
        };
        let form = "Name (258 Mbit/s, 18 GHz, 64QAM, 27.3 dB, 99.99%, 42 mm/h)";
        parse().ok_or_else(|| format!("{text:?} is not a radio, as in {form}"))
    }
}

impl OfferedRadio {
    /// The column that lists a link's.
    pub(crate) const COLUMN: &str = "option_radios";

    pub(crate) fn parse_all(text: &str) -> Result<Vec<Self>, String> {
        text.split('|').filter(|part| !part.trim().is_empty()).map(str::parse).collect()
    }
}

static NOTHING_STATED: Equipment = Equipment {
    radio: None,
    frequency: None,
    channel_width: None,
    polarisation: None,
    modulation: None,
    dishes: [None; 2],
    gains: [None; 2],
    tx_power: None,
    offered: Vec::new(),
};

impl Link {
    /// What it states of its radios.
    pub fn equipment(&self) -> &Equipment {
        self.equipment.as_deref().unwrap_or(&NOTHING_STATED)
    }

    /// Changes what it states of its radios.
    pub fn edit_equipment(&mut self, edit: impl FnOnce(&mut Equipment)) {
        let mut equipment = self.equipment.take().unwrap_or_default();
        edit(&mut equipment);
        self.equipment = (*equipment != NOTHING_STATED).then_some(equipment);
    }

    /// The radio that the option at this index buys, if it buys one.
    pub fn offered_radio(&self, option: usize) -> Option<&OfferedRadio> {
        let added = self.options.get(option)?.added?;
        self.equipment().offered.iter().find(|radio| radio.added == added)
    }

    /// The radios of its options, as one cell of a table.
    pub(crate) fn offered_radios_text(&self) -> String {
        let is_on_offer = |radio: &&OfferedRadio| self.options.iter().any(|option| option.added == Some(radio.added));
        self.equipment().offered.iter().filter(is_on_offer).map(ToString::to_string).collect::<Vec<_>>().join("|")
    }
}
