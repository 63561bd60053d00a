//! Positions in text: degrees, minutes and seconds; pairs; and WKT.

use super::numbers::plain_letter;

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
        if let Ok(figure) = text.trim().parse() {
            return Some(Self::plain(figure));
        } else if text.len() > MAX_BYTES {
            return None;
        }
        let text: String = text.trim().chars().map(plain_letter).collect();
        // In 48d12m30s the last letter is not the south.
        let text = if text.contains('m') { text.replacen('s', "\"", 1) } else { text };
        let is_hemisphere = |letter: &char| "NSEW".contains(letter.to_ascii_uppercase());
        let (hemisphere, body) =
            match (text.chars().next().filter(is_hemisphere), text.chars().last().filter(is_hemisphere)) {
                (Some(first), None) => (Some(first.to_ascii_uppercase()), text[1..].trim()),
                (None, Some(last)) => (Some(last.to_ascii_uppercase()), text[..text.len() - 1].trim()),
                _ => (None, text.as_str()),
            };
        let (has_minus, body) = (body.starts_with('-'), body.strip_prefix(['-', '+']).unwrap_or(body));
        let parts: Vec<&str> = body.split(|letter| SIGNS.contains(letter)).filter(|part| !part.is_empty()).collect();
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

/// Two coordinates in one cell, as they stand, and whether the notation fixes that east comes first.
pub(super) fn parse_pair(text: &str) -> Option<([Angle; 2], bool)> {
    if text.len() > MAX_BYTES {
        return None;
    } else if let Some(body) = wkt_body(text, "POINT") {
        return Some((wkt_point(body.trim_matches(['(', ')', ' ']))?, true));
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

/// The first and the last point of a WKT line, east first.
pub(super) fn parse_line(text: &str) -> Option<[[Angle; 2]; 2]> {
    let mut points = wkt_body(text, "LINESTRING")?.split(',').map(|point| point.trim_matches(['(', ')', ' ']));
    Some([wkt_point(points.next()?)?, wkt_point(points.next_back()?)?])
}

fn wkt_body<'a>(text: &'a str, shape: &str) -> Option<&'a str> {
    let (name, body) = text.split_once('(')?;
    name.to_uppercase().contains(shape).then_some(body)
}

fn wkt_point(text: &str) -> Option<[Angle; 2]> {
    let mut figures = text.split_whitespace().map(|figure| figure.parse().ok().map(Angle::plain));
    Some([figures.next()??, figures.next()??]).filter(|_| figures.all(|height| height.is_some()))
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
