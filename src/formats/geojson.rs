//! GeoJSON: a point for each tower, and a line for each link.

use std::io::{self, Write};

use serde_json::{Map, Value as Json, json};

use super::records::{Records, Shape, Value};
use crate::network::Network;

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
            Shape::Line(from, to) => json!({"type": "LineString", "coordinates": [[from.x, from.y], [to.x, to.y]]}),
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
