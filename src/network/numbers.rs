//! Numbers as people write them: with either decimal mark, with thousands set apart, and with a unit.

const GROUPERS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];
const MAX_BYTES: usize = 400;

/// The mark before a number's fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Decimal {
    /// 1,234.5
    Point,
    /// 1.234,5
    Comma,
}

/// A number, taken apart but not yet read.
pub(crate) struct Written {
    negative: bool,
    /// Digits, marks and groupers.
    digits: String,
    exponent: String,
    /// The words and signs before and after it.
    pub unit: String,
}

/// What a number shows about its file's decimal mark.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Evidence {
    None,
    Proves(Decimal),
    /// Like `1,234`: this mark is decimal, or else it sets off thousands.
    Either(Decimal),
}

/// The usual ways to say that there is no figure.
pub(crate) fn is_missing(text: &str) -> bool {
    let words = "n/a,#n/a,#nv,na,<na>,nan,-nan,n.a.,k.a.,null,\\N,none,-,--,–,—,?,unknown,tbd,no data";
    !text.starts_with(|first: char| first.is_ascii_digit())
        && words.split(',').any(|word| word.eq_ignore_ascii_case(text))
}

/// Turns full-width forms and typographic dashes into ASCII.
pub(crate) fn plain_letter(letter: char) -> char {
    match letter {
        '\u{ff01}'..='\u{ff5e}' => char::from_u32(u32::from(letter) - 0xfee0).unwrap_or(letter),
        '−' | '–' | '‐' | '‑' => '-',
        _ => letter,
    }
}

impl Decimal {
    fn mark(self) -> char {
        if self == Self::Point { '.' } else { ',' }
    }

    pub(crate) fn other(self) -> Self {
        if self == Self::Point { Self::Comma } else { Self::Point }
    }

    pub(crate) fn name(self) -> &'static str {
        if self == Self::Point { "point" } else { "comma" }
    }
}

impl Written {
    pub fn parse(text: &str) -> Option<Self> {
        if text.len() > MAX_BYTES {
            return None;
        }
        let text: String = text.chars().map(plain_letter).collect();
        let bracketed = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
        // A price may end in ",-" for "and no cents".
        let text = bracketed.unwrap_or(&text).trim_end_matches(",-").trim_end_matches(".-");
        let first = text.find(|letter: char| letter.is_ascii_digit())?;
        let before = text[..first].strip_suffix(['.', ',']).filter(|rest| !rest.ends_with(char::is_alphabetic));
        let (before, rest) = text.split_at(before.map_or(first, str::len));
        let is_part =
            |letter: char| letter.is_ascii_digit() || matches!(letter, '.' | ',') || GROUPERS.contains(&letter);
        let digits = rest[..rest.len() - rest.trim_start_matches(is_part).len()].trim_end_matches(GROUPERS);
        let after = &rest[digits.len()..];
        let power = after.strip_prefix(['e', 'E']).map(|power| power.strip_prefix(['+', '-']).unwrap_or(power));
        let power = power.filter(|power| power.starts_with(|letter: char| letter.is_ascii_digit()));
        let tail = power.map_or(after, |power| power.trim_start_matches(|letter: char| letter.is_ascii_digit()));
        let around = format!("{before} {tail}");
        let minuses = around.matches('-').count() + usize::from(bracketed.is_some());
        (minuses <= 1).then(|| Self {
            negative: minuses == 1,
            digits: digits.into(),
            exponent: after[..after.len() - tail.len()].into(),
            unit: around.replace(['-', '+'], "").trim().into(),
        })
    }

    pub fn evidence(&self) -> Evidence {
        match [Decimal::Point, Decimal::Comma].map(|decimal| self.value(decimal)) {
            [Some(_), None] => Evidence::Proves(Decimal::Point),
            [None, Some(_)] => Evidence::Proves(Decimal::Comma),
            [Some(_), Some(_)] if self.digits.contains('.') => Evidence::Either(Decimal::Point),
            [Some(_), Some(_)] if self.digits.contains(',') => Evidence::Either(Decimal::Comma),
            _ => Evidence::None,
        }
    }

    /// Nothing if the marks cannot stand where they do.
    pub fn value(&self, decimal: Decimal) -> Option<f64> {
        let (whole, fraction) = self.digits.split_once(decimal.mark()).unwrap_or((&self.digits, ""));
        let mut groupers = whole.chars().filter(|letter| !letter.is_ascii_digit());
        let Some(grouper) = groupers.next() else { return self.join(whole, fraction) };
        let groups: Vec<&str> = whole.split(grouper).collect();
        let [first, middle @ .., last] = &groups[..] else { return None };
        // India groups by two above the thousands.
        let is_grouped = (1..=3).contains(&first.len())
            && !first.starts_with('0')
            && last.len() == 3
            && [2, 3].iter().any(|&size| first.len() <= size && middle.iter().all(|group| group.len() == size));
        (is_grouped && self.exponent.is_empty()).then(|| self.join(&groups.concat(), fraction))?
    }

    fn join(&self, whole: &str, fraction: &str) -> Option<f64> {
        format!("{}{whole}.{fraction}{}", if self.negative { "-" } else { "" }, self.exponent).parse().ok()
    }
}

#[cfg(test)]
mod tests {
    use super::Decimal::{Comma, Point};
    use super::*;

    #[test]
    fn each_spelling_has_its_value_or_none() {
        for (text, with_point, with_comma) in [
            ("1,234", Some(1234.0), Some(1.234)),
            ("0,234", None, Some(0.234)),
            ("1.234,5", None, Some(1234.5)),
            ("1\u{a0}234,5 €", None, Some(1234.5)),
            ("1'234.5", Some(1234.5), None),
            ("12,34,567", Some(1_234_567.0), None),
            ("45.000,-", Some(45.0), Some(45_000.0)),
            ("(1.5)", Some(-1.5), None),
            ("−１２", Some(-12.0), Some(-12.0)),
            ("1,5E+03", None, Some(1500.0)),
            ("$.5", Some(0.5), None),
            ("1.2.3", None, None),
            ("12 34", None, None),
        ] {
            let written = Written::parse(text).unwrap();
            assert_eq!((written.value(Point), written.value(Comma)), (with_point, with_comma), "{text}");
        }
    }
}
