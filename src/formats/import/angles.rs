//! Positions in text: degrees, minutes and seconds; pairs; and WKT.

use super::numbers::plain_letter;
use crate::formats::wkt;
use crate::network::Position;

/// A coordinate, and whether a hemisphere letter says that it is a latitude.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Angle {
    pub figure: f64,
    pub is_latitude: Option<bool>,
}

const MAX_BYTES: usize = 400;
const SIGNS: &str = "°º˚'′’‘´`\"″”“: \u{a0}-dmDM";

impl Angle {
    pub fn plain(figure: f64) -> Self {
        Self { figure, is_latitude: None }
    }

    /// Degrees have no thousands, so either mark is decimal.
    pub fn parse(text: &str) -> Option<Self> {
        // 15E24 is east of Greenwich, and no power of ten.
        if let (Ok(figure), None) = (text.trim().parse(), letter_inside(text.trim())) {
            return Some(Self::plain(figure));
        } else if text.len() > MAX_BYTES {
            return None;
        }
        let text: String = text.trim().chars().map(plain_letter).collect();
        // In 48d12m30s the last letter is not the south.
        let text = if text.contains('m') { text.replacen('s', "\"", 1) } else { text };
        let text = letter_inside(&text).unwrap_or(text);
        let is_hemisphere = |letter: &char| "NSEW".contains(letter.to_ascii_uppercase());
        let (hemisphere, body) =
            match (text.chars().next().filter(is_hemisphere), text.chars().last().filter(is_hemisphere)) {
                (Some(first), None) => (Some(first.to_ascii_uppercase()), text[1..].trim()),
                (None, Some(last)) => (Some(last.to_ascii_uppercase()), text[..text.len() - 1].trim()),
                _ => (None, text.as_str()),
            };
        let (has_minus, body) = (body.starts_with('-'), body.strip_prefix(['-', '+']).unwrap_or(body));
        let mut parts: Vec<&str> =
            body.split(|letter| SIGNS.contains(letter)).filter(|part| !part.is_empty()).collect();
        if let (Some(letter), [packed]) = (hemisphere, &parts[..]) {
            parts = unpack(packed, if matches!(letter, 'N' | 'S') { 90 } else { 180 });
        }
        // Without a hemisphere, 12-05-20 is more likely a date, and 12.5- a negative number.
        let has_loose_dash = body.contains('-') && hemisphere.is_none() && !body.contains(['e', 'E']);
        if !body.starts_with(|first: char| first.is_ascii_digit()) || parts.len() > 3 || has_loose_dash {
            return None;
        }
        let mut figure = 0.0;
        for (index, (part, divisor)) in parts.iter().zip([1.0, 60.0, 3600.0]).enumerate() {
            let number = part.replace(',', ".").parse::<f64>().ok()?;
            let is_whole = part.bytes().all(|byte| byte.is_ascii_digit());
            if index > 0 && !(0.0..=60.0).contains(&number) || index + 1 < parts.len() && !is_whole {
                return None;
            }
            figure += number / divisor;
        }
        let is_negative = match hemisphere {
            Some('N' | 'E') if has_minus => return None,
            Some('S' | 'W') => true,
            _ => has_minus,
        };
        let is_latitude = hemisphere.map(|letter| matches!(letter, 'N' | 'S'));
        Some(Self { figure: if is_negative { -figure } else { figure }, is_latitude })
    }
}

/// Regulators write `47N06'00"` and `015E2400`, with the hemisphere after the degrees. This moves it to the end.
fn letter_inside(text: &str) -> Option<String> {
    let (degrees, rest) = text.split_at(text.find(|letter: char| !letter.is_ascii_digit())?);
    let rest = rest.trim_start_matches(['°', ' ']);
    let (letter, rest) =
        (rest.matches(['N', 'S', 'E', 'W']).next()?, rest.strip_prefix(['N', 'S', 'E', 'W'])?.trim_start());
    let digits = rest.bytes().take_while(u8::is_ascii_digit).count();
    let (minutes, seconds) = rest.split_at(if digits == 4 { 2 } else { 0 });
    let is_angle = (1..=3).contains(&degrees.len()) && (digits > 1 || digits == 1 && rest.len() > 1);
    is_angle.then(|| format!("{degrees} {minutes} {seconds}{letter}"))
}

/// Cuts `481236` or `01622.2` into degrees, minutes and seconds. Three digits or fewer are only degrees.
fn unpack(text: &str, most_degrees: u32) -> Vec<&str> {
    let digits = text.bytes().take_while(u8::is_ascii_digit).count();
    let has_no_seconds = |degrees: &str| degrees.parse().is_ok_and(|degrees: u32| degrees <= most_degrees);
    match digits {
        4 | 5 if (digits == 4 || most_degrees > 90) && has_no_seconds(&text[..digits - 2]) => {
            vec![&text[..digits - 2], &text[digits - 2..]]
        }
        5..=7 => vec![&text[..digits - 4], &text[digits - 4..digits - 2], &text[digits - 2..]],
        _ => vec![text],
    }
}

/// The degrees of a number such as 481236, if its digits can be degrees, minutes and seconds.
pub(super) fn from_packed(figure: f64) -> Option<f64> {
    let size = figure.abs();
    let (degrees, minutes, seconds) = ((size / 1e4).floor(), (size / 100.0).floor() % 100.0, size % 100.0);
    (minutes < 60.0 && seconds < 60.0).then(|| (degrees + minutes / 60.0 + seconds / 3600.0).copysign(figure))
}

/// Two coordinates in one cell, as they stand, and whether the notation fixes that east comes first.
pub(super) fn parse_pair(text: &str) -> Option<([Angle; 2], bool)> {
    if text.len() > MAX_BYTES {
        return None;
    } else if let Some(shape) = wkt::parse(text) {
        let ([at], []) = (&shape.points[..], &shape.lines[..]) else { return None };
        return Some(([at.x, at.y].map(Angle::plain), true));
    }
    let (is_list, body) = (text.starts_with('['), text.trim_matches(['[', ']', '(', ')', ' ']));
    let split = |separator: &str| match body.split(separator).collect::<Vec<_>>()[..] {
        [first, second] => Some([Angle::parse(first)?, Angle::parse(second)?]),
        [first, second, _height] if is_list => Some([Angle::parse(first)?, Angle::parse(second)?]),
        _ => None,
    };
    let by_hemisphere = || {
        let cut = body.find(['N', 'S']).filter(|&at| at > 0).map(|at| at + 1).or_else(|| body.find(['E', 'W']))?;
        let pair = [Angle::parse(&body[..cut])?, Angle::parse(&body[cut..])?];
        pair.iter().all(|angle| angle.is_latitude.is_some()).then_some(pair)
    };
    Some(([";", ", ", " ", ",", "/"].into_iter().find_map(split).or_else(by_hemisphere)?, is_list))
}

/// The parts of a line: in WKT, as GeoJSON's lists, or as `x,y;x,y`, which is how spreadsheets flatten those.
pub(super) fn parse_line(text: &str) -> Option<Vec<Vec<Position>>> {
    let vertices = |text: &str, separator| {
        let tuples = text
            .split(separator)
            .map(|tuple: &str| tuple.trim_matches(['[', ',', ' ']))
            .filter(|tuple| !tuple.is_empty());
        tuples.map(|tuple| wkt::position(tuple.split(','))).collect::<Option<Vec<_>>>().filter(|line| line.len() > 1)
    };
    let parts = match wkt::parse(text) {
        Some(shape) => shape.lines,
        None if text.starts_with("[[") => {
            let parts = text.split("]]").filter(|part| part.contains('['));
            parts.map(|part| vertices(part, ']')).collect::<Option<_>>()?
        }
        None => vec![vertices(text, ';')?],
    };
    (!parts.is_empty()).then_some(parts)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_spelling_has_its_degrees_or_none() {
        let figure = |text| Angle::parse(text).map(|angle| angle.figure);
        for text in
            ["33°30'0\"S", "S 33 30", "33-30-00S", "-33:30", "33,5 s", "33º 30′ 00.0″ S", "−33d30m0s", "-3,35E+01"]
        {
            assert_eq!(figure(text), Some(-33.5), "{text}");
        }
        for text in ["33S30'00.0''", "33°S 30", "033W3000", "333000S", "0333000W", "S3330.0", "03330W"] {
            assert_eq!(figure(text), Some(-33.5), "{text}");
        }
        assert_eq!([figure("15E30"), figure("73000E"), figure("016.5E")], [Some(15.5), Some(7.5), Some(16.5)]);
        assert_eq!(figure("-0°30'"), Some(-0.5));
        for text in ["33°75'", "33.5°30'", "-33 N", "33.5-", "16.370.123", "N", "about 33", "33 O", "2024-05-01"] {
            assert_eq!(figure(text), None, "{text}");
        }
    }

    #[test]
    fn a_pair_splits_wherever_people_split_it() {
        for text in
            ["48.5, 16.25", "48,5 16,25", "48.5,16.25", "48°30'N 16°15'E", "N 48 30 E 16 15", "POINT Z (48.5 16.25 3)"]
        {
            assert_eq!(parse_pair(text).unwrap().0.map(|angle| angle.figure), [48.5, 16.25], "{text}");
        }
    }
}
