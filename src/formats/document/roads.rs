//! The records of the roads that a network keeps.
//!
//! A line is a text of whole numbers: its first vertex, east and north, and then the step to each next one.

use std::fmt::Write;

use serde::{Deserialize, Serialize};

use super::{each, is_default};
use crate::formats::Error;
use crate::network::roads::{Basis, Vertex, Way};
use crate::network::{Coordinates, RoadClass, RoadMap};

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct RoadsRecord {
    source: String,
    #[serde(default, skip_serializing_if = "is_default")]
    openstreetmap: bool,
    /// As in `track=0.6`.
    #[serde(default, skip_serializing_if = "is_default")]
    prices: Vec<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    empty_ducts: Option<f64>,
    longest_drop: f64,
    /// The sites, and the hash, that the roads were chosen for.
    sites: String,
    terms: String,
}

/// A class, with `bridge` or `tunnel` after it where it is one, and a line.
pub(super) type LineRecord = (String, String);

pub(super) fn records(map: Option<&RoadMap>) -> (Option<RoadsRecord>, Vec<LineRecord>) {
    let Some(map) = map else { return (None, Vec::new()) };
    let record = RoadsRecord {
        source: map.source.clone(),
        openstreetmap: map.from_openstreetmap,
        prices: map.prices.settings(),
        empty_ducts: map.prices.empty_ducts(),
        longest_drop: map.prices.longest_drop_m(),
        sites: encode(&map.basis.sites),
        terms: format!("{:016x}", map.basis.terms),
    };
    let line = |(way, line): (Way, _)| {
        let names: Vec<&str> = [way.class].into_iter().chain(way.structure).map(RoadClass::name).collect();
        (names.join(" "), encode(line))
    };
    (Some(record), map.lines().map(line).collect())
}

pub(super) fn read(
    record: Option<RoadsRecord>,
    lines: Vec<LineRecord>,
    coordinates: Coordinates,
) -> Result<Option<RoadMap>, Error> {
    let mut map = match record {
        Some(record) => record.into_map(coordinates).map_err(|error| error.at("roads"))?,
        None if lines.is_empty() => return Ok(None),
        None => return Err(Error::invalid("it has road_lines, but no record of the roads")),
    };
    let line = |(names, line): LineRecord| Ok((way(&names)?, decode(&line, coordinates)?));
    each("road", lines, line)?.into_iter().for_each(|(way, line)| map.push(way, line));
    Ok(Some(map))
}

impl RoadsRecord {
    fn into_map(self, coordinates: Coordinates) -> Result<RoadMap, Error> {
        let mut map = RoadMap::new(self.source, coordinates);
        map.from_openstreetmap = self.openstreetmap;
        self.prices.iter().try_for_each(|setting| map.prices.set(setting)).map_err(Error::invalid)?;
        map.prices.set_empty_ducts(self.empty_ducts).map_err(Error::invalid)?;
        map.prices.set_longest_drop_m(self.longest_drop).map_err(Error::invalid)?;
        let terms = u64::from_str_radix(&self.terms, 16).map_err(|_| Error::invalid("terms is not hexadecimal"))?;
        map.basis = Basis { sites: decode(&self.sites, coordinates)?, terms };
        map.basis.sites.sort_unstable();
        Ok(map)
    }
}

fn way(names: &str) -> Result<Way, Error> {
    match names.split(' ').map(RoadClass::named).collect::<Vec<_>>()[..] {
        [Some(class)] if class.is_road() => Ok(Way::plain(class)),
        [Some(class), structure @ Some(RoadClass::Bridge | RoadClass::Tunnel)] if class.is_road() => {
            Ok(Way { class, structure })
        }
        _ => Err(Error::invalid(format!("{names:?} is no class of road"))),
    }
}

fn encode(line: &[Vertex]) -> String {
    let (mut text, mut last) = (String::with_capacity(12 * line.len()), [0; 2]);
    for vertex in line.iter().map(|vertex| vertex.0.map(i64::from)) {
        let _ = write!(text, "{} {} ", vertex[0] - last[0], vertex[1] - last[1]);
        last = vertex;
    }
    text.pop();
    text
}

fn decode(text: &str, coordinates: Coordinates) -> Result<Vec<Vertex>, Error> {
    let (mut steps, mut last) = (text.split_ascii_whitespace(), Vertex([0; 2]));
    let mut next = || {
        let pair = [Some(steps.next()?), steps.next()];
        let moved =
            |axis: usize| i32::try_from(pair[axis]?.parse::<i64>().ok()?.checked_add(last.0[axis].into())?).ok();
        let vertex = moved(0).zip(moved(1)).map(|(x, y)| Vertex([x, y]));
        let vertex = vertex.filter(|vertex| coordinates.check(vertex.position(coordinates)).is_ok());
        last = vertex.unwrap_or(last);
        Some(vertex.ok_or_else(|| Error::invalid("its line is not pairs of whole numbers that are positions")))
    };
    std::iter::from_fn(&mut next).collect()
}
