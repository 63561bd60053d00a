//! What a cell's number format adds to its number: a unit, a currency, a percent sign, an angle, a date, leading zeros.
//!
//! The codes are those of ECMA-376, part 1, 18.8.31. Rounding and grouping are left out, since they only lose digits.

use calamine::{ExcelDateTime, ExcelDateTimeType};

use super::grid::Shown;
use crate::formats::import::{Quantity, Unit};

/// Signs that a unit in a cell's text cannot be. Some are shared, and need the locale that `[$kr-41D]` gives.
const CURRENCIES: &str = "Kč=CZK Ft=HUF lei=RON лв.=BGN ₽=RUB ₺=TRY ₴=UAH ₦=NGN Ksh=KES KSh=KES Rp=IDR ₱=PHP RM=MYR \
                          ฿=THB ₫=VND ₩=KRW ₪=ILS Fr.=CHF R-1C09=ZAR kr-41D=SEK kr-414=NOK kr.-406=DKK kr-406=DKK";
/// Excel's own limit.
const MAX_CODE_LETTERS: usize = 255;

/// The default shows a number as it is.
#[derive(Default)]
pub(super) struct NumberFormat(Vec<Section>);

/// The part of a code between two semicolons.
#[derive(Default)]
struct Section {
    /// As in `[>=1000]`: the signs, and the figure.
    condition: Option<(String, f64)>,
    /// The text before the digits, and after each run of them.
    before: String,
    after: Vec<String>,
    /// How many digits are always shown, if the code asks for nothing else.
    width: Option<usize>,
    /// Each comma after the digits shows the number in thousands.
    thousands: i32,
    is_percent: bool,
    /// The letters that stand for the parts of a date or a time.
    clock: String,
}

impl NumberFormat {
    pub fn parse(code: &str) -> Self {
        let code = code.replace("General", "#").replace("GENERAL", "#").replace("general", "#");
        let (mut letters, mut sections) = (code.chars().take(MAX_CODE_LETTERS).peekable(), Vec::new());
        let mut section = Section::default();
        while let Some(letter) = letters.next() {
            let mut until = |end| letters.by_ref().take_while(|&next| next != end).collect::<String>();
            let is_in_digits = section.after.last().is_some_and(String::is_empty);
            match letter {
                ';' => sections.push(std::mem::take(&mut section)),
                '"' => section.literal().push_str(&until('"')),
                '[' => section.add_bracket(&until(']')),
                '\\' => section.literal().extend(letters.next()),
                '_' | '*' => _ = letters.next(),
                '0' | '#' | '?' | '@' if !is_in_digits => {
                    section.width = (letter == '0' && section.after.is_empty()).then_some(1);
                    section.after.push(String::new());
                }
                '0' | '#' | '?' => {
                    section.width = section.width.filter(|_| letter == '0').map(|width| width + 1);
                    section.thousands = 0;
                }
                ',' if is_in_digits => (section.width, section.thousands) = (None, section.thousands + 1),
                '.' if is_in_digits || matches!(letters.peek(), Some('0' | '#')) => section.width = None,
                '%' => section.is_percent = true,
                _ if section.after.is_empty() && !code.contains('#') && "ymdhsYMDHS".contains(letter) => {
                    section.clock.push(letter.to_ascii_lowercase());
                }
                _ => section.literal().push(letter),
            }
        }
        sections.push(section);
        Self(sections)
    }

    /// Those of Excel's built-in formats that say more than how to round. A file need not spell them out.
    pub fn built_in(id: u16) -> Self {
        Self::parse(match id {
            9 | 10 => "0%",
            14..=17 | 22 | 27..=31 | 34..=36 | 50..=58 => "yyyy-mm-dd",
            18..=21 | 32 | 33 | 45..=47 => "h:mm:ss",
            _ => "General",
        })
    }

    /// The format that shows `value` as `text`. OpenDocument stores both with each cell.
    pub fn showing(value: f64, text: &str) -> Self {
        let (mut code, mut rest) = (String::new(), &text[..text.floor_char_boundary(MAX_CODE_LETTERS / 3)]);
        while let Some(letter) = rest.chars().next() {
            let run = rest.split(|next: char| !next.is_ascii_digit() && !".,'’ \u{a0}\u{202f}".contains(next)).next();
            let mut run = run.unwrap_or_default().trim_end_matches(|last: char| !last.is_ascii_digit());
            if text.contains('°') {
                run = run.split(['\'', '’', ' ']).next().unwrap_or_default();
            }
            if letter.is_ascii_digit() {
                code += &digits_showing(value, run);
                rest = &rest[run.len()..];
            } else {
                code.extend(['\\', letter]);
                rest = &rest[letter.len_utf8()..];
            }
        }
        Self::parse(&code)
    }

    pub fn show(&self, value: f64, is_1904: bool) -> Shown {
        let has_conditions = self.0.iter().any(|section| section.condition.is_some());
        let by_sign = self.0.get(1).filter(|_| value < 0.0 && !has_conditions);
        match by_sign.or_else(|| self.0.iter().find(|section| section.admits(value))) {
            Some(section) if value.is_finite() => section.show(value, is_1904),
            _ => Shown::number(value),
        }
    }
}

/// The code for one run of digits, with a comma for each factor of a thousand that it falls short of `value`.
fn digits_showing(value: f64, run: &str) -> String {
    let digits: String = run.chars().filter(char::is_ascii_digit).collect();
    let places = run.rfind(['.', ',']).map_or(0, |mark| run.len() - mark - 1) as i32;
    let is_scaled_by = |&thousands: &i32| {
        let scaled = value.abs() / 1e3_f64.powi(thousands);
        let is_shown =
            |places| digits.parse().is_ok_and(|shown: f64| (scaled * 10_f64.powi(places) - shown).abs() < 1.0);
        is_shown(0) || is_shown(places)
    };
    let code = match run {
        _ if digits != run => "#".into(),
        _ if run.starts_with('0') => "0".repeat(run.len()),
        _ => "0".into(),
    };
    code + &",".repeat((0..4).find(is_scaled_by).unwrap_or(0) as usize)
}

impl Section {
    fn literal(&mut self) -> &mut String {
        self.after.last_mut().unwrap_or(&mut self.before)
    }

    /// A currency, a condition, hours beyond 24, or a colour.
    fn add_bracket(&mut self, text: &str) {
        let figure = text.trim_start_matches(['<', '>', '=']);
        if let Some(sign) = text.strip_prefix('$') {
            self.literal().push_str(currency(sign).or(sign.split('-').next()).unwrap_or_default());
        } else if figure != text {
            self.condition = figure.trim().parse().ok().map(|limit| (text.replace(figure, ""), limit));
        } else if text.chars().all(|letter| "hmsHMS".contains(letter)) {
            self.clock.push('h');
        }
    }

    fn admits(&self, value: f64) -> bool {
        self.condition.as_ref().is_none_or(|(signs, limit)| {
            signs.contains(if value == *limit {
                '='
            } else if value < *limit {
                '<'
            } else {
                '>'
            })
        })
    }

    fn show(&self, value: f64, is_1904: bool) -> Shown {
        let literal = format!("{} {}", self.before, self.after.concat());
        let words = literal.trim_matches(|letter: char| letter.is_whitespace() || "()+-−".contains(letter));
        if words.contains(['°', 'º']) && !words.ends_with(['C', 'F']) {
            self.angle(value, words)
        } else if self.clock.contains(['y', 'd']) || !self.clock.is_empty() && !self.clock.contains(['h', 's']) {
            date(value, is_1904)
        } else if !self.clock.is_empty() {
            time(value)
        } else if self.is_percent {
            Shown::with_unit(format!("{}%", tidy(100.0 * value)))
        } else if self.after.len() == 1 {
            self.quantity(value, words)
        } else {
            Shown::number(value)
        }
    }

    /// People show angles as times, where an hour is a degree, or as digits with signs between them.
    fn angle(&self, value: f64, words: &str) -> Shown {
        let size = value.abs();
        let degrees = match self.after.len() {
            _ if !self.clock.is_empty() => 24.0 * size,
            2 => (size / 1e2).trunc() + size % 1e2 / 60.0,
            3 => (size / 1e4).trunc() + (size % 1e4 / 1e2).trunc() / 60.0 + size % 1e2 / 3600.0,
            _ => size,
        };
        let degrees = (degrees * 1e10).round() / 1e10;
        match words.chars().find(|letter| "NSEW".contains(*letter)) {
            Some(hemisphere) if value >= 0.0 || "SW".contains(hemisphere) => {
                Shown::text(format!("{degrees}° {hemisphere}"))
            }
            _ => Shown::number(degrees.copysign(value)),
        }
    }

    fn quantity(&self, value: f64, words: &str) -> Shown {
        let unit = currency(words).unwrap_or(words);
        let is_leading = !words.is_empty() && self.after[0].trim().is_empty();
        let is_unit = if is_leading {
            Unit::parse(unit, Quantity::Money).is_some_and(|unit| unit.factor == 1.0)
        } else {
            Unit::is_any(unit)
        };
        let width = self.width.filter(|_| value >= 0.0 && value.fract() == 0.0);
        match width {
            // An id, such as 007 or S-12.
            Some(width) if words.is_empty() => Shown::with_unit(format!("{value:0width$}")),
            Some(width) if is_leading && !is_unit && !self.before.ends_with(' ') => {
                Shown::text(format!("{}{value:0width$}", self.before))
            }
            // The k of 45k only undoes the scaling.
            _ if words.is_empty() || self.thousands > 0 && words.len() == 1 && words != "$" => Shown::number(value),
            _ if is_unit && self.thousands == 0 => Shown::with_unit(format!("{value} {unit}")),
            _ if is_unit => Shown::with_unit(format!("{} {unit}", tidy(value / 1e3_f64.powi(self.thousands)))),
            _ => Shown { unknown_unit: Some(words.into()), ..Shown::number(value) },
        }
    }
}

fn currency(sign: &str) -> Option<&'static str> {
    CURRENCIES.split(' ').find_map(|pair| pair.strip_prefix(sign)?.strip_prefix('='))
}

/// Without the last bit that a multiplication spoils: 0.07 is 7%, and not 7.000000000000001%.
fn tidy(value: f64) -> f64 {
    format!("{value:.14e}").parse().unwrap_or(value)
}

fn date(days: f64, is_1904: bool) -> Shown {
    if !(0.0..2.9e6).contains(&days) {
        return Shown::number(days);
    }
    let (year, month, day, hour, minute, ..) =
        ExcelDateTime::new(days, ExcelDateTimeType::DateTime, is_1904).to_ymd_hms_milli();
    Shown::text(format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}").replace(" 00:00", ""))
}

/// A spreadsheet makes a time of an angle that is typed as 48:12:36, so the text must come back as it was typed.
fn time(days: f64) -> Shown {
    let (sign, milliseconds) = (if days < 0.0 { "-" } else { "" }, (days.abs() * 86_400_000.0).round() as u64);
    let (minutes, seconds) = (milliseconds / 60_000, (milliseconds % 60_000) as f64 / 1e3);
    let pad = if seconds < 10.0 { "0" } else { "" };
    Shown::text(format!("{sign}{}:{:02}:{pad}{seconds}", minutes / 60, minutes % 60))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_code_adds_its_meaning_and_drops_no_digit() {
        for (code, value, text) in [
            ("General", 1.25, "1.25"),
            ("#,##0", 1234.56, "1234.56"),
            ("0.00E+00", 1500.0, "1500"),
            ("# ?/?", 1.5, "1.5"),
            ("0.0\" Gbit/s\"", 2.55, "2.55 Gbit/s"),
            ("General\\ \\M\\b\\p\\s", 80.0, "80 Mbps"),
            ("0 Gbps", 1.0, "1 Gbps"),
            ("0.0,\" Gbit/s\"", 2500.0, "2.5 Gbit/s"),
            ("#,##0,\"k\"", 45_000.0, "45000"),
            ("[>=1000]0.0,\" Gbit/s\";0\" Mbit/s\"", 1000.0, "1 Gbit/s"),
            ("[>=1000]0.0,\" Gbit/s\";0\" Mbit/s\"", 300.0, "300 Mbit/s"),
            ("0.0%", 0.07, "7%"),
            ("0\"%\"", 80.0, "80 %"),
            ("_-* #,##0.00\\ \"€\"_-;\\-* #,##0.00\\ \"€\"_-;_-* \"-\"??\\ \"€\"_-;_-@_-", 0.0, "0 €"),
            ("[$£-809]#,##0;[Red]\\-[$£-809]#,##0", -5.0, "-5 £"),
            ("\"$\"0", 5.0, "5 $"),
            ("#,##0\\ [$Kč-405]", 900.0, "900 CZK"),
            ("#,##0\\ [$kr-41D]", 900.0, "900 SEK"),
            ("000", 7.0, "007"),
            ("\"T-\"000", 7.0, "T-007"),
            ("[h]\"°\"mm\"'\"ss\\\"", 48.21 / 24.0, "48.21"),
            ("[h]°mm'ss.00\\\"\" W\"", 3.5 / 24.0, "3.5° W"),
            ("00°00'00\\\"", 481_236.0, "48.21"),
            ("0.000°\"N\";0.000°\"S\"", -33.5, "33.5° S"),
            ("[h]:mm:ss", 48.21 / 24.0, "48:12:36"),
            ("[$-F800]dddd\\,\\ mmmm\\ dd\\,\\ yyyy", 45_292.0, "2024-01-01"),
            ("\"yes\";;\"no\"", 1.0, "1"),
        ] {
            assert_eq!(NumberFormat::parse(code).show(value, false).text, text, "{code}");
        }
        assert_eq!(NumberFormat::parse("0\" pcs\"").show(3.0, false).unknown_unit.as_deref(), Some("pcs"));
    }

    #[test]
    fn a_format_is_told_from_the_text_that_it_shows() {
        for (value, shown, text) in [
            (1234.56, "1.234,6", "1234.56"),
            (2.55, "2,6 Gbit/s", "2.55 Gbit/s"),
            (2500.0, "2.5 Gbit/s", "2.5 Gbit/s"),
            (2500.0, "2,500 Mbit/s", "2500 Mbit/s"),
            (1500.0, "1.50E+03", "1500"),
            (-3.0, "-3", "-3"),
            (7.0, "007", "007"),
            (481_236.0, "48°12'36\"", "48.21"),
            (5.0, "###", "5"),
        ] {
            assert_eq!(NumberFormat::showing(value, shown).show(value, false).text, text, "{shown}");
        }
    }
}
