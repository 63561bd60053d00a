//! OpenStreetMap's XML, as its API, Overpass, osmium and JOSM write it.

use std::borrow::Cow;
use std::io::{BufRead, Read};

use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

use super::osm::{Collector, Member};
use super::stream::Stream;
use super::tags::Tags;
use crate::formats::text::quoted;
use crate::formats::{Error, ErrorKind, foreign, limits};
use crate::network::roads::Vertex;
use crate::network::{Coordinates, Position};

/// The way that is open.
#[derive(Default)]
struct OpenWay {
    tags: Tags,
    members: Vec<Member>,
}

pub(super) fn read(stream: &Stream, found: &mut Collector) -> Result<(), Error> {
    let mut reader = Reader::from_reader(stream.open()?.take(0));
    let (mut buffer, mut depth, mut has_root) = (Vec::new(), 0, false);
    let (mut way, mut is_in_remark): (Option<OpenWay>, _) = (None, false);
    loop {
        let start = reader.buffer_position();
        let here = |error: Error| error.at(format!("line {}", line_at(stream, start)));
        buffer.clear();
        reader.get_mut().set_limit(limits::LINE_BYTES as u64);
        let event = reader.read_event_into(&mut buffer);
        if reader.get_mut().limit() == 0 {
            return Err(here(limits::exceeded("one tag or text is longer than 16 MiB")));
        }
        let event = event.map_err(|error| here(Error::invalid(format!("it is damaged or cut short: {error}"))))?;
        match &event {
            Event::Start(_) if depth == limits::NESTING => return Err(here(limits::too_deep())),
            Event::Start(tag) | Event::Empty(tag) => {
                let opens = matches!(event, Event::Start(_));
                match (depth, tag.name().0, &mut way) {
                    (0, "osm", _) => has_root = true,
                    (0, root, _) => return Err(other_root(root)),
                    (1, "node", _) => node(tag, found).map_err(here)?,
                    (1, "way", _) if opens && attributes(tag, []).map_err(here)?.is_some() => {
                        way = Some(OpenWay::default())
                    }
                    (1, "remark", _) => is_in_remark = opens,
                    (2, name, Some(way)) => way.add(name, tag).map_err(here)?,
                    _ => {}
                }
                depth += usize::from(opens);
            }
            Event::End(_) => {
                (depth, is_in_remark) = (depth.saturating_sub(1), false);
                if let Some(OpenWay { tags, members }) = way.take_if(|_| depth == 1) {
                    tags.way().map_or(Ok(()), |way| found.road(way, &members))?;
                }
            }
            // Overpass ends a file so when it runs out of time or memory.
            Event::Text(text) if is_in_remark && text.contains("error") => {
                return Err(here(Error::invalid(format!(
                    "its server gave up, so it is not whole: {}",
                    quoted(text.trim())
                ))));
            }
            Event::Eof if depth > 0 => return Err(here(Error::invalid("it is cut short: it ends before </osm>"))),
            Event::Eof if has_root => return Ok(()),
            Event::Eof => return Err(Error::invalid("it is not OpenStreetMap's XML: it holds no element")),
            _ => {}
        }
    }
}

fn other_root(root: &str) -> Error {
    let cause = format!("it is XML with the root {}, and so no extract of OpenStreetMap", quoted(root));
    foreign::refuse_part(root).err().unwrap_or_else(|| Error::new(ErrorKind::Unsupported, cause))
}

/// Lines are counted only for an error, in a pass of their own.
fn line_at(stream: &Stream, offset: u64) -> usize {
    let (Ok(bytes), mut line) = (stream.open(), 1) else { return 1 };
    let mut bytes = bytes.take(offset);
    while let Ok(chunk @ [_, ..]) = bytes.fill_buf() {
        let length = chunk.len();
        line += chunk.iter().filter(|&&byte| byte == b'\n').count();
        bytes.consume(length);
    }
    line
}

type Values<'a, const N: usize> = [Option<Cow<'a, str>>; N];

/// The values of these attributes; nothing if the element is marked as deleted.
fn attributes<'a, const N: usize>(tag: &'a BytesStart, keys: [&str; N]) -> Result<Option<Values<'a, N>>, Error> {
    let mut values = [const { None }; N];
    for attribute in tag.attributes().with_checks(false) {
        let attribute = attribute.map_err(|error| Error::invalid(format!("it is damaged: {error}")))?;
        match (attribute.key.0, &*attribute.value) {
            ("action", "delete") | ("visible", "false") => return Ok(None),
            (key, _) => keys
                .iter()
                .position(|&it| it == key)
                .into_iter()
                .for_each(|it| values[it] = Some(attribute.value.clone())),
        }
    }
    Ok(Some(values))
}

fn number<T: std::str::FromStr>(name: &str, value: Option<Cow<str>>) -> Result<T, Error> {
    let value = value.ok_or_else(|| Error::invalid(format!("a node has no {name}")))?;
    value.parse().map_err(|_| Error::invalid(format!("a node's {name} is {}, which is no number", quoted(&value))))
}

fn vertex(lon: Option<Cow<str>>, lat: Option<Cow<str>>) -> Result<Vertex, Error> {
    let at = Position { x: number("lon", lon)?, y: number("lat", lat)? };
    Vertex::of(at, Coordinates::Degrees)
        .ok_or_else(|| Error::invalid(format!("a node at {}, {} is not on Earth", at.x, at.y)))
}

fn node(tag: &BytesStart, found: &mut Collector) -> Result<(), Error> {
    let Some([id, lon, lat]) = attributes(tag, ["id", "lon", "lat"])? else { return Ok(()) };
    found.node(number("id", id)?, vertex(lon, lat)?)
}

impl OpenWay {
    fn add(&mut self, name: &str, tag: &BytesStart) -> Result<(), Error> {
        match (name, attributes(tag, ["k", "v", "ref", "lon", "lat"])?) {
            ("tag", Some([Some(key), Some(value), ..])) => self.tags.add(&key, &value),
            ("nd", Some([_, _, id, None, None])) => self.members.push((number("ref", id)?, None)),
            ("nd", Some([_, _, id, lon, lat])) => {
                self.members.push((number("ref", id).unwrap_or(i64::MIN), Some(vertex(lon, lat)?)));
            }
            _ => {}
        }
        limits::check_road_vertices(self.members.len())
    }
}
