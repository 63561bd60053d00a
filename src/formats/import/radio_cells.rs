//! The cells about radios and masts, as people write them.
//!
//! A cell may hold several values: a register lists channels, and merged rows join their texts with `; `.

use super::misfit::{ODD_WIDTHS, ROUND_WIDTHS};
use super::numbers::{Evidence, Written, is_missing};
use super::{Decimal, Field, Unit};
use crate::network::{Modulation, Polarisation};

/// The two directions of one link differ in frequency by less than this factor.
const ONE_BAND: f64 = 1.15;
/// What a bare `Band` may hold, in GHz. Other numbers are those of mobile networks' bands.
const BANDS: [f64; 20] =
    [5.0, 5.8, 6.0, 7.0, 8.0, 10.0, 11.0, 13.0, 15.0, 17.0, 18.0, 23.0, 24.0, 26.0, 28.0, 32.0, 38.0, 42.0, 60.0, 80.0];
/// No channel is wider in MHz, so larger figures are in kHz or Hz.
const WIDEST_MHZ: f64 = 5000.0;

/// Reads the cells of one column.
#[derive(Clone, Copy, Debug)]
pub(super) struct Reader {
    field: Field,
    /// That of the cells that state none.
    unit: Option<Unit>,
    decimal: Decimal,
}

/// The values in a cell.
fn parts(text: &str, field: Field) -> impl Iterator<Item = &str> {
    let (is_list, is_frequency) = (text.starts_with('['), field.name() == "frequency");
    let parts = text.split(move |letter| match letter {
        ',' => is_list,
        '/' | '|' => is_frequency && !is_missing(text),
        _ => letter == ';',
    });
    let parts =
        parts.map(move |part| part.trim_matches(|it: char| it.is_whitespace() || is_list && "[]'\"".contains(it)));
    parts.filter(|part| !part.is_empty() && !is_missing(part))
}

/// The decimal mark that any of these texts proves.
pub(super) fn proven_decimal<'a>(texts: impl Iterator<Item = &'a str>) -> Option<Decimal> {
    let mut evidence = texts.filter_map(Written::parse).map(|written| written.evidence());
    evidence.find_map(|it| if let Evidence::Proves(mark) = it { Some(mark) } else { None })
}

impl Reader {
    /// `sample` is some of the column's cells, and `decimal` the mark of the table around it.
    pub fn new(field: Field, unit: Option<Unit>, decimal: Decimal, sample: &[&str]) -> Self {
        let parts = || sample.iter().flat_map(|text| parts(text, field));
        let mut reader = Self { field, unit, decimal: proven_decimal(parts()).unwrap_or(decimal) };
        // 3500 may be MHz or kHz, which only the other cells can tell.
        if field.name() == "channel_width" && unit.is_none() {
            let bare = parts().filter_map(Written::parse).filter(|written| written.unit.is_empty());
            let widths: Vec<f64> = bare.filter_map(|written| written.value(reader.decimal)).collect();
            let mostly_above = |limit: f64| 2 * widths.iter().filter(|&&it| it > limit).count() > widths.len();
            let guess = [("Hz", 1e3 * WIDEST_MHZ), ("kHz", WIDEST_MHZ)].into_iter().find(|it| mostly_above(it.1));
            reader.unit = guess.and_then(|guess| Unit::parse(guess.0, field.quantity()?));
        }
        reader
    }

    /// The number that the field's attribute holds for this text; nothing if the text is no such thing.
    pub fn read(&self, text: &str) -> Option<f64> {
        let values: Vec<f64> = parts(text, self.field).map(|part| self.value(part)).collect::<Option<_>>()?;
        let (first, all) = (*values.first()?, values.iter().copied());
        Some(match self.field.kept_in()?.name {
            // The higher direction fades more.
            "frequency" => all.filter(|&ghz| ghz < ONE_BAND * first).fold(first, f64::max),
            "polarisation" if values.iter().any(|&other| other != first) => Polarisation::Both as u8 as f64,
            "height" => all.fold(first, f64::max),
            "rain_capacity" | "availability" | "fibre_availability" => all.fold(first, f64::min),
            // The rows of a mast's sectors do not say whether their figures add up.
            "peak_load" | "fibre_capacity" if values.len() > 1 => return None,
            _ => first,
        })
    }

    /// Whether a cell under a vague name, such as `Band` or `Bandwidth`, can hardly mean anything else.
    pub fn bears_out(&self, text: &str) -> bool {
        let usual: &[&[f64]] = if self.field.name() == "frequency" { &[&BANDS] } else { &[&ODD_WIDTHS, &ROUND_WIDTHS] };
        let is_usual = |figure: f64| usual.iter().any(|list| list.contains(&figure));
        let has_unit = self.field.name() == "frequency" && self.unit.is_some() || text.contains(char::is_alphabetic);
        self.read(text).is_some_and(|figure| has_unit || is_usual(figure))
    }

    fn value(&self, text: &str) -> Option<f64> {
        let attribute = self.field.kept_in()?;
        let figure = match attribute.name {
            "polarisation" => return polarisation(text).map(|it| it as u8 as f64),
            "modulation" => return modulation(text).map(|it| it.index() as f64),
            "frequency" => named_band(text).or_else(|| {
                // No link works at 17.867 MHz, so that mark sets off thousands.
                let readers = [*self, Self { decimal: self.decimal.other(), ..*self }];
                readers.iter().filter_map(|it| it.measure(text)).find(|&ghz| attribute.check(ghz).is_ok())
            }),
            "channel_width" => emission_width(text).or_else(|| self.measure(text)),
            "availability" | "fibre_availability" => percentage(text),
            _ => self.measure(text),
        };
        attribute.check(figure? + 0.0).ok()
    }

    fn measure(&self, text: &str) -> Option<f64> {
        let (quantity, name) = (self.field.quantity()?, self.field.name());
        let is_foot_mark = text.ends_with(['\'', '’', '′']);
        let written = Written::parse(text)?;
        let figure = written.value(self.decimal).or_else(|| written.value(self.decimal.other()))?;
        let guess = match figure {
            _ if is_foot_mark => "ft",
            2e8.. if name == "frequency" => "Hz",
            2e5.. if name == "frequency" => "kHz",
            200.0.. if name == "frequency" => "MHz",
            10.0.. if name.ends_with("dish") => "cm",
            _ => "",
        };
        let unit = match written.unit.as_str() {
            _ if is_foot_mark => Some(Unit::parse(guess, quantity)?),
            "" => self.unit.or_else(|| Unit::parse(guess, quantity)),
            "\"" | "″" | "in" => Some(Unit::parse("inch", quantity)?),
            unit => Some(Unit::parse(unit, quantity)?),
        };
        // 6123.1 MHz must not become 6.123100000000001 GHz.
        let converted = unit.map_or(figure, |unit| unit.apply(figure));
        Some(if converted == figure { figure } else { (converted * 1e9).round() / 1e9 })
    }
}

fn letters_and_digits(text: &str) -> String {
    text.chars().filter(|letter| letter.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

/// No percentage has thousands, so either mark is the decimal one. Spreadsheets store 99.9% as 0.999.
fn percentage(text: &str) -> Option<f64> {
    let figure: f64 = text.trim_end_matches('%').trim_end().replace(',', ".").parse().ok()?;
    Some(if figure <= 1.0 && !text.ends_with('%') { (figure * 1e11).round() / 1e9 } else { figure })
}

fn polarisation(text: &str) -> Option<Polarisation> {
    let spellings = [
        "h hor horiz horizontal horizontale hpol hp",
        "v ver vert vertical verticale vertikal vpol vp",
        "both dual hv vh handv vandh xpic cross crosspol dualpol horizontalvertical verticalhorizontal beide",
    ];
    let word = letters_and_digits(text);
    Some(Polarisation::ALL[spellings.iter().position(|list| list.split(' ').any(|own| own == word))?])
}

/// The highest that is named, as in `256 QAM`, `QAM-256` or `QPSK to 1024QAM`.
fn modulation(text: &str) -> Option<Modulation> {
    let word = letters_and_digits(text);
    let is_named = ["qam", "psk", "tcm"].iter().any(|name| word.contains(name)) || text.parse::<u32>().is_ok();
    let numbers = text.split(|letter: char| !letter.is_ascii_digit()).filter_map(|digits| digits.parse().ok());
    let states = numbers.chain(word.contains("qpsk").then_some(4));
    let in_thousands = [("1kqam", 1024), ("2kqam", 2048), ("4kqam", 4096)].into_iter().find(|it| word == it.0);
    states.chain(in_thousands.map(|it| it.1)).filter_map(Modulation::with_states).max().filter(|_| is_named)
}

fn named_band(text: &str) -> Option<f64> {
    let bands = [("eband", 80.0), ("7080ghz", 80.0), ("vband", 60.48), ("l6", 6.2), ("u6", 6.8)];
    let word = letters_and_digits(text);
    bands.into_iter().find(|band| band.0 == word && !text.contains(['.', ','])).map(|band| band.1)
}

/// The ITU's designator of an emission starts with its width: `56M0D7W` is 56 MHz, and `2G00D7W` 2,000.
fn emission_width(text: &str) -> Option<f64> {
    let (width, class) = text.split_at_checked(4).filter(|(_, class)| (3..=5).contains(&class.len()))?;
    let (mark, factor) = [('K', 1e-3), ('M', 1.0), ('G', 1e3)].into_iter().find(|it| width.contains(it.0))?;
    let is_class = class.starts_with(char::is_alphabetic) && !class.to_lowercase().contains("hz");
    width.replace(mark, ".").parse::<f64>().ok().filter(|_| is_class).map(|figure| figure * factor)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_spelling_has_its_value_or_none() {
        for (field, right, texts) in [
            (
                "frequency",
                Some(18.7),
                "18.7|18,7 GHz|18.700 MHz|18,700 MHz|18700|18700000|18.7e9|17690/18700|['018700.00', '011000.00']",
            ),
            ("frequency", Some(80.0), "E-band|70/80 GHz"),
            ("frequency", None, "licensed|0|-18|18 m|17.7-19.7|18; soon|n/a|1e999"),
            ("channel_width", Some(56.0), "56|56MHz|56000|56 000 kHz|56M0D7W"),
            ("polarisation", Some(1.0), "V|Vertical|vert.|V; Vertical"),
            ("polarisation", Some(2.0), "H+V|H/V|XPIC|Vertical; Horizontal"),
            ("polarisation", None, "odd|2"),
            ("modulation", Some(6.0), "256 QAM|QAM-256|256qam|256|QPSK-256QAM"),
            ("modulation", Some(0.0), "QPSK|4QAM"),
            ("modulation", None, "ACM|MCS 8|100QAM|BPSK"),
            ("dish", Some(0.6), "0.6|0,6 m|60|60 cm"),
            ("dish", Some(0.6096), "2 ft|2'|24\"|24 in"),
            ("tx_power", Some(-3.0), "-3|−3 dBm|-33 dBW"),
            ("tx_power", Some(30.0), "1 W|1W|1 watt|1000 mW|0 dBW"),
            ("tx_power", Some(26.99), "0.5 W|500mW"),
            ("tx_power", None, "0 W|-1 W|1 kW|1 m"),
            ("availability", Some(99.995), "99.995|99,995|99.995 %|0.99995|99.999; 99.995"),
            ("availability", None, "yes|0|2025|-99|0.9%|nan|five nines"),
            ("fibre_capacity", Some(1000.0), "1000|1 Gbit/s|1G"),
            ("fibre_capacity", None, "0|unlimited|48 cores|100; 200"),
            ("height", Some(27.0), "27m|15; 27|27 metres"),
        ] {
            for text in texts.split('|') {
                let reader = Reader::new(Field::named(field).unwrap(), None, Decimal::Point, &[text]);
                assert_eq!(reader.read(text), right, "{text}");
            }
        }
    }
}
