//! Units, as people write them in a header or beside a number.

use crate::network;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Quantity {
    /// In Mbit/s.
    Rate,
    Money,
    /// From 0 to 1.
    Share,
    /// In degrees or metres.
    Coordinate,
    /// In the unit of this name, which may be empty.
    Other(&'static str),
}

impl Quantity {
    /// Nothing for a choice.
    pub(super) fn of(unit: network::Unit) -> Option<Self> {
        match unit {
            network::Unit::Mbps | network::Unit::Plain { name: "Mbit/s", .. } => Some(Self::Rate),
            network::Unit::Money { .. } => Some(Self::Money),
            network::Unit::Plain { name: "", least: 0.0, most: 1.0 } => Some(Self::Share),
            network::Unit::Plain { name, .. } => Some(Self::Other(name)),
            network::Unit::Choice(_) => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Unit {
    /// For money, the currency, which may be empty.
    symbol: &'static str,
    /// A figure times this is in the quantity's own unit.
    pub factor: f64,
}

const BITS: [Unit; 5] = [
    Unit::new("bit/s", 1e-6),
    Unit::new("kbit/s", 1e-3),
    Unit::MBPS,
    Unit::new("Gbit/s", 1e3),
    Unit::new("Tbit/s", 1e6),
];
const BYTES: [Unit; 5] = [
    Unit::new("B/s", 8e-6),
    Unit::new("kB/s", 8e-3),
    Unit::new("MB/s", 8.0),
    Unit::new("GB/s", 8e3),
    Unit::new("TB/s", 8e6),
];
const LENGTHS: [Unit; 5] =
    [Unit::new("m", 1.0), Unit::new("cm", 0.01), Unit::KILOMETRES, Unit::new("ft", 0.3048), Unit::new("inch", 0.0254)];
const HERTZ: [Unit; 4] = [Unit::new("Hz", 1.0), Unit::new("kHz", 1e3), Unit::new("MHz", 1e6), Unit::new("GHz", 1e9)];
/// They are no multiples of the dBm, so [`Unit::apply`] knows them by name.
const POWERS: [Unit; 3] = [Unit::new("W", 1.0), Unit::new("mW", 1.0), Unit::new("dBW", 1.0)];
const PREFIXES: [(&str, usize); 11] = [
    ("kilo", 1),
    ("mega", 2),
    ("meg", 2),
    ("giga", 3),
    ("gig", 3),
    ("tera", 4),
    ("k", 1),
    ("m", 2),
    ("g", 3),
    ("t", 4),
    ("", 0),
];
const CURRENCIES: &str = "EUR USD GBP CHF JPY CNY INR AUD CAD NZD SEK NOK DKK PLN CZK HUF RON BGN TRY RUB UAH BRL MXN \
                          ARS COP CLP ZAR KES NGN GHS TZS UGX EGP IDR PHP MYR THB VND PKR BDT KRW SGD HKD AED SAR ILS $ ¥";
const CURRENCY_SIGNS: [(&str, &str); 8] = [
    ("€", "EUR"),
    ("euro", "EUR"),
    ("euros", "EUR"),
    ("£", "GBP"),
    ("₹", "INR"),
    ("us$", "USD"),
    ("r$", "BRL"),
    ("zł", "PLN"),
];
const MULTIPLES: [(&str, f64); 11] = [
    ("", 1.0),
    ("k", 1e3),
    ("t", 1e3),
    ("000", 1e3),
    ("000s", 1e3),
    ("1000", 1e3),
    ("tsd", 1e3),
    ("thousand", 1e3),
    ("m", 1e6),
    ("mio", 1e6),
    ("million", 1e6),
];

impl Unit {
    pub const MBPS: Self = Self::new("Mbit/s", 1.0);
    pub const DEGREES: Self = Self::new("degrees", 1.0);
    pub const METRES: Self = Self::new("metres", 1.0);
    pub(super) const BPS: Self = BITS[0];
    pub(super) const PERCENT: Self = Self::new("%", 0.01);
    pub(super) const PLAIN: Self = Self::new("", 1.0);
    const KILOMETRES: Self = Self::new("km", 1e3);
    const FEET: Self = Self::new("feet", 0.3048);

    const fn new(symbol: &'static str, factor: f64) -> Self {
        Self { symbol, factor }
    }

    /// Those that a menu offers.
    pub fn choices(quantity: Quantity) -> Vec<Self> {
        const MONEY: [Unit; 3] = [Unit::PLAIN, Unit::new("", 1e3), Unit::new("", 1e6)];
        match quantity {
            Quantity::Rate => BITS.into(),
            Quantity::Money => MONEY.into(),
            Quantity::Share => vec![Self::PLAIN, Self::PERCENT],
            Quantity::Coordinate => vec![Self::DEGREES, Self::METRES, Self::KILOMETRES, Self::FEET],
            Quantity::Other(name) => {
                let families: [&[Self]; 2] = [&LENGTHS, &HERTZ];
                let convertible = families.into_iter().find_map(|family| {
                    let own = family.iter().find(|unit| unit.symbol == name)?;
                    Some(family.iter().map(|unit| Self::new(unit.symbol, unit.factor / own.factor)).collect())
                });
                convertible.unwrap_or_else(|| vec![Self::new(name, 1.0)])
            }
        }
    }

    pub fn parse(text: &str, quantity: Quantity) -> Option<Self> {
        if text.len() > 32 {
            return None;
        }
        let words = text.split([' ', '\u{a0}', '\u{202f}', '_', '.', '\'', '’']);
        let compact: String = words.filter(|word| !matches!(*word, "in" | "IN" | "In" | "of")).collect();
        let lower = compact.to_lowercase();
        match (quantity, lower.as_str()) {
            (_, "") => None,
            (Quantity::Rate, _) => rate(&compact, &lower),
            (Quantity::Money, _) => money(&lower),
            (Quantity::Other(own), word) => {
                let symbol = match word {
                    "metre" | "metres" | "meter" | "meters" => "m",
                    "feet" | "foot" => "ft",
                    "inches" => "inch",
                    "watt" | "watts" => "W",
                    "milliwatt" | "milliwatts" => "mW",
                    "db" if own == "dBi" => own,
                    _ => word,
                };
                let powers = POWERS.into_iter().filter(|_| own == "dBm");
                Self::choices(quantity).into_iter().chain(powers).find(|unit| unit.symbol.eq_ignore_ascii_case(symbol))
            }
            (Quantity::Share, "%" | "pct" | "percent") => Some(Self::PERCENT),
            (Quantity::Share, "0-1" | "0–1" | "0to1" | "share") => Some(Self::PLAIN),
            (Quantity::Coordinate, "°" | "deg" | "degree" | "degrees" | "dd" | "dms" | "wgs84") => Some(Self::DEGREES),
            (Quantity::Coordinate, "m" | "metre" | "metres" | "meter" | "meters") => Some(Self::METRES),
            (Quantity::Coordinate, "km") => Some(Self::KILOMETRES),
            (Quantity::Coordinate, "ft" | "feet") => Some(Self::FEET),
            _ => None,
        }
    }

    /// Whether `text` is a unit of any quantity, ours or not.
    pub fn is_any(text: &str) -> bool {
        let ours = [Quantity::Rate, Quantity::Money, Quantity::Share, Quantity::Coordinate];
        ours.into_iter().any(|quantity| Self::parse(text, quantity).is_some()) || Self::is_foreign(text)
    }

    /// Whether `text` measures something that no figure of ours does, such as a channel's width or a month's volume.
    pub(super) fn is_foreign(text: &str) -> bool {
        let units = "hz khz mhz ghz kb mb gb tb erl erlang e1 w kw kwh kg kn db dbm users subscribers day month year";
        let mut words = text.split(|letter: char| !letter.is_alphanumeric());
        words.any(|word| units.split(' ').any(|unit| unit.eq_ignore_ascii_case(word)))
    }

    /// Whether `text` names a unit of frequency, anywhere in it.
    pub(super) fn is_frequency(text: &str) -> bool {
        super::heading::tokens(text).iter().any(|word| word.ends_with("hz"))
    }

    /// Of money only.
    pub(super) fn currency(self) -> &'static str {
        self.symbol
    }

    pub fn label(self, quantity: Quantity) -> String {
        match (quantity, self.symbol, self.factor) {
            (Quantity::Money, currency, 1e3) => format!("thousand {currency}").trim_end().into(),
            (Quantity::Money, currency, 1e6) => format!("million {currency}").trim_end().into(),
            (Quantity::Money, "", _) => "as written".into(),
            (Quantity::Share, "", _) => "0 to 1".into(),
            (_, symbol, _) => symbol.into(),
        }
    }

    /// The figure in the quantity's own unit. It divides where that is exact, so that 35% is the number that 0.35 is.
    pub(super) fn apply(self, figure: f64) -> f64 {
        let dbm = |milliwatts: f64| (1e3 * milliwatts.log10()).round() / 100.0;
        match (self.symbol, self.factor) {
            ("W", _) => dbm(1e3 * figure),
            ("mW", _) => dbm(figure),
            ("dBW", _) => figure + 30.0,
            (_, 0.01) => figure / 100.0,
            (_, factor) => figure * factor,
        }
    }
}

/// The letter case tells bits from bytes only in `B/s` and `Bps`. `MB/S` and `MB` could be either.
fn rate(text: &str, lower: &str) -> Option<Unit> {
    PREFIXES.into_iter().find_map(|(prefix, scale)| match lower.strip_prefix(prefix)? {
        "byte/s" | "bytes/s" | "bytes/sec" => Some(BYTES[scale]),
        "b/s" | "bps" | "b/sec" if text.contains("B/s") || text.ends_with("Bps") && scale > 0 => Some(BYTES[scale]),
        "b/s" | "b/sec" | "b" if text.contains('B') => None,
        "bps" | "b/s" | "b/sec" | "bit/s" | "bits/s" | "bit/sec" | "bits/sec" | "bitps" | "bitpersec" => {
            Some(BITS[scale])
        }
        "" | "b" | "bs" | "bit" | "bits" if scale > 0 => Some(BITS[scale]),
        "e" | "be" if scale == 3 => Some(BITS[scale]),
        _ => None,
    })
}

fn money(lower: &str) -> Option<Unit> {
    let currency = |text: &str| {
        let sign = CURRENCY_SIGNS.iter().find(|(sign, _)| *sign == text).map(|(_, code)| *code);
        sign.or_else(|| CURRENCIES.split(' ').chain([""]).find(|code| code.eq_ignore_ascii_case(text)))
    };
    let lower = lower.replace("thousands", "thousand").replace("millions", "million").replace(',', "");
    MULTIPLES.into_iter().find_map(|(multiple, factor)| {
        let sides = [lower.strip_prefix(multiple), lower.strip_suffix(multiple)];
        Some(Unit::new(sides.into_iter().flatten().find_map(currency)?, factor))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bits_bytes_and_multiples_are_told_apart() {
        let factor = |text, quantity| Unit::parse(text, quantity).map(|unit| unit.factor);
        for (text, mbps) in [("Mbps", 1.0), ("MBPS", 1.0), ("mbit_s", 1.0), ("Mb/s", 1.0), ("MB/s", 8.0), ("GbE", 1e3)]
        {
            assert_eq!(factor(text, Quantity::Rate), Some(mbps), "{text}");
        }
        for (text, own, multiple) in
            [("mhz", "GHz", Some(1e-3)), ("ft", "m", Some(0.3048)), ("dBm", "dBm", Some(1.0)), ("m", "GHz", None)]
        {
            assert_eq!(factor(text, Quantity::Other(own)), multiple, "{text}");
        }
        for text in ["MB", "MB/S", "MHz", "GB/month", "s"] {
            assert_eq!(factor(text, Quantity::Rate), None, "{text}");
        }
        for (text, units) in [("€", 1.0), ("KES", 1.0), ("kEUR", 1e3), ("$'000", 1e3), ("in Mio. €", 1e6), ("MXN", 1.0)]
        {
            assert_eq!(factor(text, Quantity::Money), Some(units), "{text}");
        }
    }
}
