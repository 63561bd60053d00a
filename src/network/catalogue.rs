//! The radios that links are rated with and that hops are offered with, and the weather that they must hold in.

use std::ops::RangeInclusive;
use std::sync::LazyLock;

use serde::{Deserialize, Serialize};

use super::validate::{MAX_MONEY, check_between};
use super::{Attribute, Bandwidth, Modulation, Polarisation};

/// A row of the catalogue: the equipment at both ends of a hop.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Radio {
    /// Unique in any letter case, and without a `|`.
    pub name: String,
    /// In GHz.
    pub frequency: f64,
    /// In MHz.
    pub channel_width: f64,
    /// Of both directions.
    pub polarisation: Polarisation,
    /// The highest that it uses.
    pub modulation: Modulation,
    /// The diameter, in metres.
    pub dish: f64,
    /// In dBi, if it is not to follow from the dish.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub gain: Option<f64>,
    /// At QPSK, in dBm.
    pub tx_power: f64,
    /// In dB, with any allowance for other users of the band.
    pub noise_figure: f64,
    /// Whether both directions take turns on one channel, which halves the rate of each.
    #[serde(default)]
    pub shared_channel: bool,
    /// The most that the law allows for the power and the gain together, in dBm.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub max_eirp: Option<f64>,
    /// The most that it carries each way in any mode, in Mbit/s.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub max_rate: Option<f64>,
    /// Of a whole hop, installed. With none it is never offered.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub price: Option<f64>,
}

static GENERIC: LazyLock<Vec<Radio>> = LazyLock::new(|| {
    let row = |line: &str| {
        let [name, frequency, width, polarisation, modulation, dish, power, noise, shared, eirp, rate, price] =
            line.split(',').collect::<Vec<_>>().try_into().ok()?;
        Some(Radio {
            name: String::from(name),
            frequency: frequency.parse().ok()?,
            channel_width: width.parse().ok()?,
            polarisation: Polarisation::ALL.into_iter().find(|it| it.name() == polarisation)?,
            modulation: modulation.to_owned().try_into().ok()?,
            dish: dish.parse().ok()?,
            gain: None,
            tx_power: power.parse().ok()?,
            noise_figure: noise.parse().ok()?,
            shared_channel: shared == "1",
            max_eirp: eirp.parse().ok(),
            max_rate: rate.parse().ok(),
            price: price.parse().ok(),
        })
    };
    include_str!("../../assets/radios.csv").lines().skip(1).map(|line| row(line).expect("a test reads it")).collect()
});

impl Radio {
    /// The frequencies, in GHz, for which the models of rain and gas hold.
    pub const FREQUENCIES: RangeInclusive<f64> = 1.0..=100.0;
    /// The most rows of a user's own.
    pub(crate) const MOST_OWN: usize = 200;

    /// The built-in rows. They are typical and no vendor's, and their prices are assumed.
    pub fn generic() -> &'static [Self] {
        &GENERIC
    }

    pub(crate) fn is_called(&self, name: &str) -> bool {
        self.name.chars().flat_map(char::to_lowercase).eq(name.trim().chars().flat_map(char::to_lowercase))
    }

    /// The first of the radios nearest to this frequency. Those of the bands that need no licence are of another make,
    /// and stand in only for each other.
    pub(crate) fn nearest<'a>(radios: impl Iterator<Item = &'a Self>, ghz: f64) -> Option<&'a Self> {
        let is_exempt = |ghz: f64| [2.4..2.5, 4.9..5.925, 57.0..71.0].iter().any(|band| band.contains(&ghz));
        let distance = |radio: &Self| {
            (radio.frequency / ghz).ln().abs() + if is_exempt(radio.frequency) == is_exempt(ghz) { 0.0 } else { 100.0 }
        };
        radios.min_by(|a, b| distance(a).total_cmp(&distance(b)))
    }

    /// Why it cannot be used, if it cannot.
    pub(crate) fn fault(&self) -> Option<String> {
        if self.name.trim() != self.name || self.name.is_empty() || self.name.contains(['|', '\n', '\r']) {
            return Some("its name must be one line of text without a |".into());
        }
        let of_links = [
            ("channel_width", Some(self.channel_width)),
            ("dish", Some(self.dish)),
            ("gain", self.gain),
            ("tx_power", Some(self.tx_power)),
        ];
        let own = [
            ("frequency", Some(self.frequency), Self::FREQUENCIES),
            ("noise_figure", Some(self.noise_figure), 0.0..=50.0),
            ("max_eirp", self.max_eirp, 0.0..=120.0),
            ("max_rate", self.max_rate, 0.001..=Bandwidth::MAX.mbps()),
            ("price", self.price, 0.0..=MAX_MONEY),
        ];
        let of_links = of_links
            .into_iter()
            .find_map(|(name, figure)| Some(format!("its {name} {}", Attribute::named(name)?.check(figure?).err()?)));
        own.into_iter().find_map(|(name, figure, range)| outside(&format!("its {name}"), figure, range)).or(of_links)
    }
}

fn outside(name: &str, figure: Option<f64>, range: RangeInclusive<f64>) -> Option<String> {
    Some(format!("{name} {}", check_between(figure?, *range.start(), *range.end()).err()?))
}

/// What a network's links are rated under.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct RadioSettings {
    /// The rain rate that is exceeded for 0.01% of the year, in mm/h. With none, [`Self::ASSUMED_RAIN`] is assumed.
    pub rain: Option<f64>,
    /// The percentage of the year for which a rate must hold. With none, it is [`Self::USUAL_AVAILABILITY`].
    pub availability: Option<f64>,
    /// That of the links that state none, in GHz.
    pub frequency: Option<f64>,
    /// The user's rows of the catalogue. One with the name of a generic radio takes its place.
    pub own_radios: Vec<Radio>,
}

impl RadioSettings {
    /// That of rain zone K, which is wet for a temperate climate.
    pub const ASSUMED_RAIN: f64 = 42.0;
    /// 53 minutes a year below the rate.
    pub const USUAL_AVAILABILITY: f64 = 99.99;
    pub(crate) const RAINS: RangeInclusive<f64> = 0.0..=300.0;
    /// Those for which the model of rain holds.
    pub(crate) const AVAILABILITIES: RangeInclusive<f64> = 99.0..=99.999;
    /// The rain zones of ITU-R P.837-1, each with its rate in mm/h.
    #[rustfmt::skip]
    pub const RAIN_ZONES: &[(char, f64)] = &[
        ('A', 8.0), ('B', 12.0), ('C', 15.0), ('D', 19.0), ('E', 22.0), ('F', 28.0), ('G', 30.0), ('H', 32.0),
        ('J', 35.0), ('K', 42.0), ('L', 60.0), ('M', 63.0), ('N', 95.0), ('P', 145.0), ('Q', 115.0),
    ];

    /// The rain rate that counts, stated or assumed.
    pub fn rain_mm_h(&self) -> f64 {
        self.rain.unwrap_or(Self::ASSUMED_RAIN)
    }

    /// The availability that counts.
    pub fn availability_percent(&self) -> f64 {
        self.availability.unwrap_or(Self::USUAL_AVAILABILITY)
    }

    /// The generic radios, or the user's of their names, and then the user's others.
    pub fn catalogue(&self) -> impl Iterator<Item = &Radio> + Clone {
        let generic = GENERIC.iter().map(|it| self.own_radios.iter().find(|own| own.is_called(&it.name)).unwrap_or(it));
        generic.chain(self.own_radios.iter().filter(|own| !GENERIC.iter().any(|it| own.is_called(&it.name))))
    }

    /// Adds rows of the user's. Each takes the place of an earlier one of its name.
    pub fn add_radios(&mut self, radios: impl IntoIterator<Item = Radio>) {
        for radio in radios {
            match self.own_radios.iter_mut().find(|own| own.is_called(&radio.name)) {
                Some(own) => *own = radio,
                None => self.own_radios.push(radio),
            }
        }
    }

    /// Whether the radio of this name is a generic one, so that its price is assumed.
    pub(crate) fn is_generic(&self, name: &str) -> bool {
        GENERIC.iter().any(|it| it.is_called(name)) && !self.own_radios.iter().any(|own| own.is_called(name))
    }

    /// Why they cannot be used, if they cannot.
    pub(crate) fn fault(&self) -> Option<String> {
        let too_many = || format!("there are more than {} radios besides the generic ones", Radio::MOST_OWN);
        outside("the rain rate", self.rain, Self::RAINS)
            .or_else(|| outside("the availability", self.availability, Self::AVAILABILITIES))
            .or_else(|| outside("the frequency", self.frequency, Radio::FREQUENCIES))
            .or_else(|| (self.own_radios.len() > Radio::MOST_OWN).then(too_many))
            .or_else(|| self.own_radios.iter().find_map(|it| Some(format!("the radio {:?}: {}", it.name, it.fault()?))))
    }
}
