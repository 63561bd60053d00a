//! The names that files give the columns about radios, masts and resilience.
//!
//! As with other columns, a name with any unknown word means nothing: `Frequency of inspection` is no frequency. These
//! words are apart from the [vocabulary](super::vocabulary), since they must not decide where a header is, or what a
//! table lists.

use std::collections::HashSet;
use std::sync::LazyLock;

use super::heading::{ATTRIBUTE_PREFIX, tokens};
use super::vocabulary::SIDES;
use super::{Field, Kind, Unit};

/// One way to name a field.
struct Phrase {
    /// For a column of no end, of the first end, and of the second. An empty name is no field.
    fields: [&'static str; 3],
    /// A word of each list must be there.
    needs: &'static [&'static str],
    /// These may be there too.
    allows: &'static str,
    /// Whether other things go by this name too, so that the cells must bear it out.
    is_vague: bool,
}

const fn phrase(fields: [&'static str; 3], needs: &'static [&'static str], allows: &'static str) -> Phrase {
    Phrase { fields, needs, allows, is_vague: false }
}

const fn vague(fields: [&'static str; 3], needs: &'static [&'static str], allows: &'static str) -> Phrase {
    Phrase { fields, needs, allows, is_vague: true }
}

const FILLER: &str = "link hop path radio rf mw microwave site station side the of in nominal";
const UNITS: &str =
    "hz khz mhz ghz m metre metres meter meters cm ft feet foot inch inches db dbi dbm dbw w watt watts milliwatt";
const HERTZ: &str = "hz khz mhz ghz";
const ANTENNA: &str = "antenna antennas ant aerial antenne antennen antena dish";
const CHANNEL: &str = "channel chan ch kanal canal carrier occupied emission";
const BANDWIDTH: &str = "bandwidth bw bandbreite";
const HEIGHT: &str = "height hgt ht höhe hoehe hauteur altura agl centerline centreline";
const OVER_GROUND: &str = "above ground level agl tower mast structure";
const OVER_SEA: &str = "above mean sea level amsl asl msl masl ground terrain tower mast height";
const RATES: &str = "kbps mbps gbps kbit mbit gbit s";
const CAPACITY: &str = "capacity kapazität capacité capacidad throughput";
const AVAILABILITY: &str = "availability avail uptime verfügbarkeit disponibilité disponibilidad";
const YEARLY: &str = "annual yearly percent pct";
const FIBRE: &str = "fibre fiber glasfaser fibra";
const HEIGHTS: [&str; 3] = ["height", "from-height", "to-height"];
const ALTITUDES: [&str; 3] = ["altitude", "from-altitude", "to-altitude"];
const DISHES: [&str; 3] = ["dish", "dish", "to_dish"];

/// Where two columns name one field, the earlier phrase wins.
#[rustfmt::skip]
const PHRASES: &[Phrase] = &[
    phrase(["frequency"; 3], &["frequency freq frequenz fréquence frequence frecuencia frequência frequencia"],
        "center centre central carrier assigned operating channel low lower high upper main"),
    phrase(["frequency"; 3], &["ghz"], "f"),
    vague(["frequency"; 3], &["band banda bande frequenzband"], "frequency freq"),
    phrase(["channel_width"; 3], &[CHANNEL, "width bandwidth bw spacing size separation breite bandbreite raster"], ""),
    phrase(["channel_width"; 3], &["bandwidth bw bandbreite width", HERTZ], ""),
    phrase(["channel_width"; 3], &["emission"], "designator code"),
    vague(["channel_width"; 3], &[BANDWIDTH], ""),
    phrase(["polarisation"; 3], &["polarisation polarization polarización polarização polarity polar pol"],
        "antenna ant type code hv h v"),
    phrase(["modulation"; 3], &["modulation modulación modulação mod qam"],
        "max maximum highest top ref reference scheme type mode order"),
    phrase(DISHES, &[ANTENNA, "diameter diam dia size durchmesser diamètre diámetro"], ""),
    phrase(DISHES, &["dish"], ""),
    phrase(["gain", "gain", "to_gain"], &["gain gewinn ganancia"], ANTENNA),
    phrase(["tx_power"; 3], &["power pwr leistung", "tx transmit transmitter output sende"], "max maximum"),
    phrase(["tx_power"; 3], &["power pwr leistung", "dbm"], "max maximum"),
    phrase(["radio"; 3], &["radio"], "model"),
    phrase(HEIGHTS, &[ANTENNA, HEIGHT], OVER_GROUND),
    phrase(ALTITUDES, &["altitude alt altitud seehöhe"], OVER_SEA),
    phrase(ALTITUDES, &["elevation elev ele amsl asl msl masl sea"], OVER_SEA),
    phrase(HEIGHTS, &["agl above tower mast structure", HEIGHT], OVER_GROUND),
    phrase(ALTITUDES, &["ground terrain", "m ft height level"], ""),
    // On a German map, a bare `Höhe` is above the sea.
    phrase(HEIGHTS, &["height hgt ht hauteur altura agl centerline centreline"], ""),
    phrase(["rain_capacity", "", ""], &["rain regen pluie lluvia", CAPACITY], RATES),
    phrase(["availability", "", ""], &[AVAILABILITY], YEARLY),
    phrase(["peak_load", "", ""], &["peak", "load"], RATES),
    phrase(["fibre_availability", "", ""], &[FIBRE, AVAILABILITY], YEARLY),
    phrase(["fibre_capacity", "", ""], &[FIBRE, CAPACITY], RATES),
    phrase(["fibre_capacity", "", ""], &[FIBRE, "limit"], RATES),
];

fn is_among(word: &str, list: &str) -> bool {
    list.split(' ').any(|own| own == word)
}

static KNOWN: LazyLock<HashSet<&str>> = LazyLock::new(|| {
    let own = PHRASES.iter().flat_map(|phrase| phrase.needs.iter().copied().chain([phrase.allows]));
    let lists = own.chain([FILLER, UNITS]).chain(SIDES.iter().flat_map(|&(from, to)| [from, to]));
    lists.flat_map(|list| list.split(' ')).filter(|word| !word.is_empty()).collect()
});

/// Cuts `txpower` or `height2` into known words. A lone letter counts only as a word by itself.
fn cut(token: &str, words: &mut Vec<&'static str>, depth: usize) -> bool {
    const MOST_WORDS: usize = 5;
    let is_word = |word: &&&str| word.len() > 1 || word.parse::<u8>().is_ok() || depth == 0 && **word == token;
    let mut starts = (1..=token.len().min(20)).rev().filter_map(|end| KNOWN.get(token.get(..end)?).filter(is_word));
    token.is_empty()
        || depth < MOST_WORDS
            && starts.any(|word| {
                let is_cut = cut(&token[word.len()..], words, depth + 1);
                words.extend(is_cut.then_some(*word));
                is_cut
            })
}

/// What a column's name says of radios or masts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Naming {
    pub field: Field,
    /// The lowest wins. Our own name for the field has 0.
    pub rank: usize,
    pub is_vague: bool,
}

fn words(name: &str) -> impl Iterator<Item = Option<Vec<&'static str>>> {
    let spaced = name
        .replace("dBW", " dbw")
        .replace("dB", " db")
        .replace("mW", " milliwatt")
        .replace("kHz", " khz")
        .replace("KHz", " khz");
    tokens(&spaced).into_iter().map(|token| {
        let mut words = Vec::new();
        cut(&token, &mut words, 0).then_some(words)
    })
}

/// The unit that any name states for this field.
pub(super) fn unit_in(name: &str, field: Field) -> Option<Unit> {
    let quantity = field.quantity()?;
    // `MW` is microwave, unless it comes last.
    let words: Vec<&str> = words(name).flatten().flatten().collect();
    let mut units = words.iter().enumerate().filter(|&(index, &word)| word != "mw" || index + 1 == words.len());
    let stated = units.find_map(|(_, word)| Unit::parse(word, quantity));
    stated.or_else(|| Unit::parse("inch", quantity).filter(|_| name.ends_with("(in)") || name.ends_with("_in")))
}

pub(super) fn read(name: &str, kind: Kind) -> Option<Naming> {
    let own = |name: &str| kind.fields().iter().copied().find(|it| it.is_lenient() && it.name() == name);
    if name.len() > 100 || name.starts_with(ATTRIBUTE_PREFIX) {
        return None;
    } else if let Some(field) = own(name) {
        return Some(Naming { field, rank: 0, is_vague: false });
    }
    let words: Vec<&str> = words(name).collect::<Option<Vec<_>>>()?.concat();
    let is_on = |side: usize, word: &str| SIDES.iter().any(|&(from, to)| is_among(word, [from, to][side]));
    // In `A end`, only the first word tells the side.
    let side = [0, 1].into_iter().find(|&side| words.iter().any(|word| is_on(side, word)));
    let fits = |phrase: &Phrase| {
        let is_allowed = |word: &&str| {
            phrase.needs.iter().chain(&[phrase.allows, FILLER, UNITS]).any(|list| is_among(word, list))
                || is_on(0, word)
                || is_on(1, word)
        };
        phrase.needs.iter().all(|list| words.iter().any(|word| is_among(word, list))) && words.iter().all(is_allowed)
    };
    let (index, phrase) = PHRASES.iter().enumerate().find(|(_, phrase)| fits(phrase))?;
    let field = own(phrase.fields[side.map_or(0, |side| side + 1)])?;
    let is_received = field.name() == "tx_power" && words.iter().any(|word| is_among(word, "rx receive receiver"));
    let has_other_unit = unit_in(name, field).is_none() && words.iter().any(|word| is_among(word, UNITS));
    (!is_received && !has_other_unit).then_some(Naming {
        field,
        rank: 2 * index + 1 + usize::from(side == Some(1)),
        is_vague: phrase.is_vague,
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_power_is_converted_from_the_unit_in_its_name() {
        let dbm = |name| unit_in(name, Field::named("tx_power").unwrap()).map_or(100.0, |unit| unit.apply(100.0));
        let names = ["Tx power (W)", "Tx power [dBW]", "Tx power (mW)", "tx_power_mw", "MW Tx power", "MW power (dBm)"];
        assert_eq!(names.map(dbm), [50.0, 130.0, 20.0, 20.0, 100.0, 100.0]);
    }

    #[test]
    fn usual_names_are_understood_and_look_alikes_are_not() {
        let field = |name: &str, kind| read(name, kind).map_or("", |it| it.field.name());
        for (kind, right, names) in [
            (
                Kind::Links,
                "frequency",
                "Frequency_GHz|Tx Freq (MHz)|FREQMHZ|Band|Frequenz [GHz]|frequency_assigned|GHz",
            ),
            (
                Kind::Links,
                "channel_width",
                "Channel width|Ch. BW (MHz)|bandwidth_khz|Kanalbandbreite|Emission designator",
            ),
            (Kind::Links, "polarisation", "Polarization|Pol.|Polarisation (H/V)"),
            (Kind::Links, "modulation", "Max modulation|MOD"),
            (Kind::Links, "dish", "NearAntennaDiameter_m|Dish (ft)|A-end antenna size|Antennendurchmesser"),
            (Kind::Links, "to_dish", "FarAntennaDiameter_m|Dish B|dish2"),
            (Kind::Links, "gain", "Tx antenna gain (dBi)|Gain"),
            (Kind::Links, "to_gain", "RxGain_dBi"),
            (Kind::Links, "tx_power", "Tx Power (dBm)|Tx power (W)|Tx power (mW)|txpower|Power [dBm]"),
            (Kind::Links, "radio", "Radio|Radio model"),
            (Kind::Links, "from-height", "Site A height (m AGL)|tx_ant_height|from_height"),
            (Kind::Links, "to-altitude", "Ground elevation B"),
            (Kind::Links, "", "Frequency of inspection|Rx power (dBm)|Power|radio_type|Height|Width|Gain (m)|Diameter"),
            (Kind::Links, "rain_capacity", "Capacity in rain|Rain capacity (Mbit/s)|rainCapacityGbps"),
            (Kind::Links, "availability", "Availability (%)|Annual availability|Link uptime"),
            (Kind::Towers, "fibre_capacity", "Fiber capacity (Gbps)|Fibre limit"),
            (Kind::Towers, "", "Availability|Capacity|Fibre|Peak"),
            (Kind::Towers, "height", "antenna_height|Tower Height (ft)|Height above ground|Masthöhe|AGL"),
            (Kind::Towers, "altitude", "Elevation|ground_m|ele|Height AMSL|Height above sea level|Ground height"),
            (Kind::Towers, "", "Antenna height AMSL|graphics/height|Antenna elevation|Höhe|Frequency|attribute:height"),
        ] {
            names.split('|').for_each(|name| assert_eq!(field(name, kind), right, "{name}"));
        }
    }
}
