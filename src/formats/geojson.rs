//! GeoJSON: a point for each tower, and a line for each link.

use std::io::{self, Write};

use serde::Deserialize;
use serde::de::{self, Deserializer, SeqAccess, Visitor};
use serde_json::{Map, Value as Json, json};

use super::contents::Feature;
use super::records::{Records, Shape, Value};
use crate::network::{Network, Position};

pub(super) fn write(network: &Network, out: &mut dyn Write) -> io::Result<()> {
    write_collection(&Records::facts_and_demands(network), &Records::on_map(network), out)
}

/// A feature on each line for every row of `layers`. The first row of `facts` becomes members of the collection.
pub(crate) fn write_collection(facts: &Records, layers: &[Records], out: &mut dyn Write) -> io::Result<()> {
    write!(out, "{{\"type\": \"FeatureCollection\", ")?;
    for (name, value) in properties(facts, 0) {
        write!(out, "{}: {value}, ", Json::from(name))?;
    }
    write!(out, "\"features\": [")?;
    let mut separator = "";
    for (layer, row) in layers.iter().flat_map(|layer| (0..layer.rows).map(move |row| (layer, row))) {
        let geometry = (layer.shape)(row).map(|shape| match shape {
            Shape::Point(at) => json!({"type": "Point", "coordinates": [at.x, at.y]}),
            Shape::Line(course) => {
                json!({"type": "LineString", "coordinates": course.iter().map(|at| [at.x, at.y]).collect::<Vec<_>>()})
            }
        });
        writeln!(out, "{separator}")?;
        let feature = json!({"type": "Feature", "geometry": geometry, "properties": properties(layer, row)});
        serde_json::to_writer(&mut *out, &feature)?;
        separator = ",";
    }
    writeln!(out, "\n]}}")
}

fn properties(records: &Records, row: usize) -> Map<String, Json> {
    let to_json = |value: Value| match value {
        Value::Number(number) => Json::from(number),
        text => Json::from(text.to_string()),
    };
    records.cells(row).map(|(name, value)| (name.into(), to_json(value))).collect()
}

/// A feature's shape, in GeoJSON or in Esri's JSON.
#[derive(Default, Deserialize)]
#[serde(default)]
pub(super) struct Geometry {
    #[serde(rename = "type")]
    kind: String,
    #[serde(alias = "points", alias = "paths")]
    coordinates: Option<Nest>,
    rings: Option<de::IgnoredAny>,
    geometries: Vec<Geometry>,
    x: Option<Nest>,
    y: Option<Nest>,
}

impl Geometry {
    pub fn add_to(self, feature: &mut Feature) {
        self.geometries.into_iter().for_each(|part| part.add_to(feature));
        feature.has_other_shape |= self.rings.is_some();
        if let (Some(Nest::Number(x)), Some(Nest::Number(y))) = (self.x, self.y) {
            // Esri writes an empty point as NaN.
            feature.points.extend((!x.is_nan()).then_some(Position { x, y }));
        }
        match (self.kind.to_lowercase().as_str(), self.coordinates) {
            (_, None | Some(Nest::Empty)) => {}
            ("point", Some(Nest::Point(at))) => feature.points.push(at),
            ("multipoint" | "", Some(Nest::Points(points))) => feature.points.extend(points),
            ("linestring", Some(Nest::Points(points))) => feature.lines.push(points),
            ("multilinestring" | "", Some(Nest::Lines(lines))) => feature.lines.extend(lines),
            _ => feature.has_other_shape = true,
        }
    }
}

/// Arrays of numbers, by their depth.
enum Nest {
    Empty,
    Number(f64),
    Point(Position),
    /// Never empty.
    Points(Vec<Position>),
    Lines(Vec<Vec<Position>>),
    Deeper,
}

impl<'de> Deserialize<'de> for Nest {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(NestVisitor)
    }
}

struct NestVisitor;

impl<'de> Visitor<'de> for NestVisitor {
    type Value = Nest;

    fn expecting(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str("coordinates")
    }

    fn visit_f64<E>(self, number: f64) -> Result<Nest, E> {
        Ok(Nest::Number(number))
    }

    fn visit_i64<E>(self, number: i64) -> Result<Nest, E> {
        Ok(Nest::Number(number as f64))
    }

    fn visit_u64<E>(self, number: u64) -> Result<Nest, E> {
        Ok(Nest::Number(number as f64))
    }

    fn visit_unit<E>(self) -> Result<Nest, E> {
        Ok(Nest::Empty)
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Nest, E> {
        text.trim().parse().map(Nest::Number).map_err(|_| E::invalid_value(de::Unexpected::Str(text), &self))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Nest, A::Error> {
        let mut whole = Nest::Empty;
        while let Some(item) = items.next_element()? {
            match (&mut whole, item) {
                (Nest::Empty, Nest::Number(x)) => whole = Nest::Number(x),
                (Nest::Number(x), Nest::Number(y)) => whole = Nest::Point(Position { x: *x, y }),
                (Nest::Empty, Nest::Point(at)) => whole = Nest::Points(vec![at]),
                (Nest::Points(points), Nest::Point(at)) => points.push(at),
                (Nest::Empty, Nest::Points(points)) => whole = Nest::Lines(vec![points]),
                (Nest::Lines(lines), Nest::Points(points)) => lines.push(points),
                (Nest::Empty | Nest::Deeper, Nest::Lines(_) | Nest::Deeper) => whole = Nest::Deeper,
                (Nest::Point(_), Nest::Number(_)) | (_, Nest::Empty) => {}
                _ => return Err(de::Error::custom("the coordinates mix numbers and lists")),
            }
        }
        match whole {
            Nest::Number(_) => Err(de::Error::custom("a position needs two numbers")),
            whole => Ok(whole),
        }
    }
}
