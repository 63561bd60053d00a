//! The radios that a plan buys. Their figures are those of the offer, so that a plan needs no terrain to be reported.

use serde_json::{Value, json};

use super::figures::{self, counted, rounded};
use super::questions::link_name;
use super::radio_words::{self, ASSUMED_PRICES, NOT_MODELLED};
use super::section::{Section, Table, Unit};
use crate::expansion::Purchase;
use crate::network::{Link, Network, OfferedRadio, RadioSettings};
use crate::planning::{Evaluation, Purchases};

/// The radios at both ends of one link.
pub(crate) struct Bought<'a> {
    pub purchase: Purchase,
    pub link: &'a Link,
    pub radio: &'a OfferedRadio,
    /// In a straight line.
    metres: Option<f64>,
}

impl<'a> Bought<'a> {
    /// `network` is as its file has it. `None` if the option is no radio.
    pub fn new(network: &'a Network, purchase: Purchase) -> Option<Self> {
        let link = &network.links[purchase.link];
        let ends = network.towers[link.from].position.zip(network.towers[link.to].position);
        let metres = ends.map(|(from, to)| network.coordinates.distance_m(from, to));
        Some(Self { purchase, link, radio: link.offered_radio(purchase.option)?, metres })
    }

    /// All that the link then carries.
    fn mbps(&self) -> f64 {
        (self.link.capacity + self.radio.added).mbps()
    }

    /// As in "Generic 18 GHz: 18 GHz, 4.2 km, 256QAM with a margin of 20.3 dB".
    pub fn in_words(&self) -> String {
        let OfferedRadio { name, frequency, modulation, margin_db, .. } = self.radio;
        let band = format!("{} GHz", rounded(*frequency, 0));
        let band = if name.contains(&band) { String::new() } else { format!(" at {} GHz", rounded(*frequency, 1)) };
        let length = self.metres.map(|metres| format!(", {}", figures::length(metres))).unwrap_or_default();
        format!("{name}{band}{length}, {} with a margin of {margin_db} dB", modulation.name())
    }

    pub(super) fn json(&self) -> Value {
        json!({
            "name": self.radio.name,
            "frequency": self.radio.frequency,
            "km": self.metres.map(|metres| metres / 1e3),
            "modulation": self.radio.modulation.name(),
            "margin_db": self.radio.margin_db,
            "capacity": self.mbps(),
        })
    }
}

impl Purchases {
    /// The longest first.
    pub(crate) fn radios(&self) -> Vec<Bought<'_>> {
        let network = self.problem.network().original();
        let mut radios: Vec<_> = self.plan.bought.iter().filter_map(|&it| Bought::new(network, it)).collect();
        radios.sort_by(|a, b| b.metres.unwrap_or(0.0).total_cmp(&a.metres.unwrap_or(0.0)));
        radios
    }

    /// What the rates of its radios rest on, as a clause; `None` if it buys none.
    pub(crate) fn radio_weather(&self) -> Option<String> {
        let (radios, now) = (self.radios(), &self.problem.network().estimates.radio);
        let availability = radios.iter().map(|it| it.radio.availability).reduce(f64::min)?;
        let rain = radios.iter().map(|it| it.radio.rain).reduce(f64::min)?;
        let rain = Some(rain).filter(|&rain| now.rain.is_some() || rain != RadioSettings::ASSUMED_RAIN);
        let offered = RadioSettings { rain, availability: Some(availability), ..RadioSettings::default() };
        let differs = |now: Option<f64>, then: Option<f64>| now.is_some() && now != then;
        let advice = match differs(now.rain, rain) || differs(now.availability, offered.availability) {
            true => "; the network now asks for other weather, so propose the hops again",
            false => "",
        };
        Some(format!("their rates hold for {}{advice}", radio_words::weather(&offered)))
    }

    /// Columns for the table of all links; none if it buys no radio.
    pub(super) fn radio_results(&self) -> Table {
        let mut radios = vec![None; self.problem.network().links.len()];
        self.radios().into_iter().for_each(|it| radios[it.purchase.link] = Some(it.radio));
        if radios.iter().all(Option::is_none) {
            return Table::default();
        }
        Table::default()
            .texts("Radio bought", radios.iter().map(|radio| radio.map_or("", |it| &it.name)))
            .numbers("Band", Unit::Gigahertz, radios.iter().map(|radio| radio.map(|it| it.frequency)))
            .numbers("Margin", Unit::Decibels, radios.iter().map(|radio| radio.map(|it| it.margin_db)))
    }
}

/// `None` if the plan buys no radio.
pub(super) fn section(plan: &Evaluation) -> Option<Section> {
    let (purchases, network) = (plan.purchases()?, plan.unbuilt().original());
    let radios = Some(purchases.radios()).filter(|radios| !radios.is_empty())?;
    let table = Table::default()
        .texts("Link", radios.iter().map(|it| link_name(network, it.purchase.link)))
        .texts("Radio", radios.iter().map(|it| &it.radio.name))
        .numbers("Band", Unit::Gigahertz, radios.iter().map(|it| it.radio.frequency))
        .numbers("Length", Unit::Metres, radios.iter().map(|it| it.metres))
        .texts("Mode", radios.iter().map(|it| it.radio.modulation.name()))
        .numbers("Rate", Unit::Traffic, radios.iter().map(Bought::mbps))
        .numbers("Margin", Unit::Decibels, radios.iter().map(|it| it.radio.margin_db))
        .numbers("Cost", Unit::Money, radios.iter().map(|it| purchases.option(it.purchase).price));
    let settings = &network.estimates.radio;
    let rates = figures::sentence(&purchases.radio_weather()?);
    let prices = radios.iter().any(|it| settings.is_generic(&it.radio.name)).then_some(ASSUMED_PRICES);
    let summary = format!(
        "Radios for both ends of {}. {rates}. The margin is how far that mode may fade.",
        counted(radios.len(), "link")
    );
    let caveats = prices.into_iter().chain([NOT_MODELLED]).collect::<Vec<_>>().join(" ");
    Some(Section { title: "Radios to buy", sentences: vec![summary, caveats], table, plot: None })
}
