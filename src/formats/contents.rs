//! What a reader finds in one file, and the tables that the graph and map formats fill.

use std::collections::HashSet;

use super::import::{Field, Kind, Unit, classify_keys, names_a_figure};
use super::records::DEMANDS_FACT;
use super::table::{Origin, Table};
use super::text::quoted;
use super::{Error, ImportReport, wkt};
use crate::network::{Network, Position};

/// The parts of one shape repeat its cells only up to this length.
const MAX_REPEATED_BYTES: usize = 256;
/// The points of one shape are one site if they lie this close: about 100 m.
const ONE_SITE_DEGREES: f64 = 0.001;
/// What a map says of any feature, even an empty one.
const NOT_DATA: [&str; 3] = ["feature id", "placemark id", "folder"];
/// The column that says `true` or `false` for an edge whose direction is not its graph's default.
pub(super) const DIRECTED: &str = "edge is directed";

#[derive(Debug, Default)]
pub(super) struct Contents {
    pub tables: Vec<Table>,
    /// Only its name, description, currency and synthetic mark are set.
    pub facts: Network,
    pub report: ImportReport,
}

impl Contents {
    /// Takes note of something said about the network as a whole. Returns whether it knows the key.
    pub fn add_fact(&mut self, key: &str, value: &str) -> Result<bool, Error> {
        let facts = &mut self.facts;
        match key.to_lowercase().as_str() {
            // A second file does not rename the network.
            "name" if self.tables.is_empty() => facts.name = value.into(),
            "name" | "label" | "title" if facts.name.is_empty() => facts.name = value.into(),
            "description" | "note" => facts.description = value.into(),
            "currency" => facts.currency = value.into(),
            "synthetic" => facts.synthetic = matches!(value, "1" | "1.0" | "true" | "TRUE"),
            DEMANDS_FACT => self.add_demands(value)?,
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn add_demands(&mut self, json: &str) -> Result<(), Error> {
        let demands: Vec<(String, String, f64)> = serde_json::from_str(json)
            .map_err(|error| Error::invalid(format!("{DEMANDS_FACT} is damaged: {error}")))?;
        let mut table = demand_table("demand", json.len());
        for ((from, to, traffic), number) in demands.iter().zip(1..) {
            table.start_row(number)?;
            table.push(0, from, false)?;
            table.push(1, to, false)?;
            table.push(2, &traffic.to_string(), true)?;
        }
        self.tables.push(table);
        Ok(())
    }
}

/// Nodes whose first column is their id.
pub(super) fn node_table(noun: &'static str, source_bytes: usize) -> Table {
    Table::new("nodes", Origin::Structured(Kind::Towers), noun, source_bytes).with_fixed(&[("id", Field::Id, None)])
}

/// Edges whose first columns are their ends.
pub(super) fn edge_table(noun: &'static str, source_bytes: usize) -> Table {
    let ends = [("source", Field::From, None), ("target", Field::To, None)];
    Table::new("edges", Origin::Structured(Kind::Links), noun, source_bytes).with_fixed(&ends)
}

/// Leaves out the nodes that only frame others in a drawing, unless an edge ends there.
pub(super) fn drop_groups(
    nodes: &mut Table,
    edges: &Table,
    groups: &HashSet<String>,
    report: &mut ImportReport,
) -> Result<(), Error> {
    if groups.is_empty() {
        return Ok(());
    }
    let is_end = |column: usize| matches!(edges.columns[column].name.as_str(), "source" | "target");
    let ends: HashSet<&str> =
        edges.rows().flat_map(|row| row.cells()).filter(|cell| is_end(cell.column)).map(|cell| cell.text).collect();
    let id = nodes.column("id")?;
    nodes.retain_rows(|_, row| {
        let group = row.get(id).filter(|id| groups.contains(id.text) && !ends.contains(id.text));
        group
            .inspect(|id| report.warn_at("a group of nodes is no tower, and was left out", || quoted(id.text)))
            .is_none()
    });
    Ok(())
}

pub(super) fn demand_table(noun: &'static str, source_bytes: usize) -> Table {
    let columns = [("source", Field::From, None), ("target", Field::To, None), ("demand", Field::Traffic, None)];
    Table::new("demands", Origin::Structured(Kind::Demands), noun, source_bytes).with_fixed(&columns)
}

/// A named value of a record.
pub(super) struct Property {
    pub name: String,
    pub text: String,
    pub is_number: bool,
}

impl Property {
    pub fn text(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self { name: name.into(), text: text.into(), is_number: false }
    }
}

/// A thing on a map.
#[derive(Default)]
pub(super) struct Feature {
    pub properties: Vec<Property>,
    pub points: Vec<Position>,
    /// Every vertex of each part.
    pub lines: Vec<Vec<Position>>,
    /// It has an area, or another shape that is neither a tower nor a link.
    pub has_other_shape: bool,
}

impl Feature {
    /// Whether its one point only places the label of its line. A point where lines begin or end is a tower.
    fn has_label(&self) -> bool {
        let [point] = &self.points[..] else { return false };
        let starts = self.lines.iter().any(|line| line.first() == Some(point));
        let ends = self.lines.iter().any(|line| line.last() == Some(point));
        !self.lines.is_empty() && starts == ends
    }
}

/// Sorts the features of a map into towers and links.
pub(super) struct Layers {
    points: Table,
    lines: Table,
    features: usize,
}

impl Layers {
    pub fn new(noun: &'static str, source_bytes: usize) -> Self {
        let table = |name, kind, columns: &[(&str, Field)]| {
            let columns: Vec<_> = columns.iter().map(|&(name, field)| (name, field, Some(Unit::DEGREES))).collect();
            let mut table = Table::new(name, Origin::Structured(kind), noun, source_bytes).with_fixed(&columns);
            table.has_shapes = true;
            table
        };
        let ends = [
            ("line start east", Field::FromX),
            ("line start north", Field::FromY),
            ("line end east", Field::ToX),
            ("line end north", Field::ToY),
        ];
        Self {
            points: table("points", Kind::Towers, &[("point east", Field::X), ("point north", Field::Y)]),
            lines: table("lines", Kind::Links, &ends),
            features: 0,
        }
    }

    /// The place of the feature that comes next.
    pub fn next_place(&self) -> String {
        format!("{} {}", self.points.noun, self.features + 1)
    }

    pub fn add(&mut self, mut feature: Feature, report: &mut ImportReport) -> Result<(), Error> {
        feature.lines.retain(|line| !line.is_empty());
        feature.properties.retain(|property| !property.text.trim().is_empty());
        if feature.has_label() {
            report.inform("a point that is part of a line's shape was taken as the place of its label");
            feature.points.clear();
        } else if let [first, _, ..] = feature.points[..]
            && feature.properties.iter().any(|property| names_a_figure(&property.name))
        {
            let is_near = |at: &Position| (at.x - first.x).abs().max((at.y - first.y).abs()) < ONE_SITE_DEGREES;
            if feature.points.iter().all(is_near) {
                report.warn_at("a shape of several points close together became one tower", || self.next_place());
                feature.points.truncate(1);
            } else {
                let text = "a shape of several points became several towers, and its load and other figures were copied to each";
                report.warn_at(text, || self.next_place());
            }
        }
        let (number, properties) = (self.features + 1, &feature.properties);
        if !feature.points.is_empty() || !feature.lines.is_empty() {
            add_rows(&mut self.points, number, feature.points.iter().map(|at| vec![at.x, at.y]), properties)?;
            self.add_line(number, &feature.lines, properties)?;
        } else if feature.has_other_shape
            || properties.iter().all(|property| NOT_DATA.contains(&property.name.as_str()))
        {
            report.warn_at("a shape that is neither a point nor a line was skipped", || self.next_place());
        } else {
            let is_link = classify_keys(properties.iter().map(|property| property.name.as_str())) == Kind::Links;
            let table = if is_link { &mut self.lines } else { &mut self.points };
            add_rows(table, number, [Vec::new()].into_iter(), properties)?;
        }
        self.features = number;
        Ok(())
    }

    /// One row, with a column for the whole course if its two ends are not all of it.
    fn add_line(&mut self, number: usize, parts: &[Vec<Position>], properties: &[Property]) -> Result<(), Error> {
        let mut vertices = parts.iter().flatten();
        let Some(first) = vertices.next() else { return Ok(()) };
        let last = vertices.next_back().unwrap_or(first);
        add_rows(&mut self.lines, number, [vec![first.x, first.y, last.x, last.y]].into_iter(), properties)?;
        if vertices.next().is_some() {
            let column = self.lines.column("line course")?;
            self.lines.columns[column].field = Some(Field::Line);
            self.lines.push(column, &wkt::lines_text(parts), false)?;
        }
        Ok(())
    }

    pub fn is_empty(&self) -> bool {
        self.features == 0
    }

    pub fn into_tables(self) -> [Table; 2] {
        [self.points, self.lines]
    }
}

fn add_rows(
    table: &mut Table,
    number: usize,
    parts: impl Iterator<Item = Vec<f64>>,
    properties: &[Property],
) -> Result<(), Error> {
    for (part, figures) in parts.enumerate() {
        table.start_row(number)?;
        figures.iter().enumerate().try_for_each(|(column, figure)| table.push(column, &figure.to_string(), true))?;
        for property in properties.iter().filter(|property| part == 0 || property.text.len() <= MAX_REPEATED_BYTES) {
            table.set(&property.name, &property.text, property.is_number)?;
        }
    }
    Ok(())
}
