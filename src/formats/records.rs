//! A network as rows under the clean form's column names, which every writer but the document's shares.

use std::borrow::Cow;
use std::collections::BTreeSet;
use std::fmt;

use serde_json::json;

use super::import::{ATTRIBUTE_PREFIX, Kind, could_be_mistaken};
use super::wkt;
use crate::network::{
    Attribute, Attributes, Coordinates, Demand, Fallback, HasFigures, Network, OfferedRadio, Position, Provenance,
    Role, Stretch, Tower,
};

/// The fact that holds the demands as JSON, in formats that have no table for them.
pub(super) const DEMANDS_FACT: &str = "backhaul_demands";

/// The column that holds a link's course, as WKT.
pub(super) const COURSE: &str = "line";

/// One cell to write.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Value<'a> {
    Empty,
    Number(f64),
    Text(Cow<'a, str>),
}

impl<'a> Value<'a> {
    pub fn text(text: impl Into<Cow<'a, str>>) -> Self {
        Some(text.into()).filter(|text| !text.is_empty()).map_or(Self::Empty, Self::Text)
    }
}

impl fmt::Display for Value<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Empty => Ok(()),
            Self::Number(number) => number.fmt(formatter),
            Self::Text(text) => text.fmt(formatter),
        }
    }
}

/// Where a row lies on Earth, in degrees.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Shape {
    Point(Position),
    Line(Vec<Position>),
}

pub(crate) struct Column<'a> {
    pub name: String,
    pub value: Box<dyn Fn(usize) -> Value<'a> + 'a>,
}

/// A table to write.
pub(crate) struct Records<'a> {
    /// Its sheet, or its file without the extension.
    pub name: &'static str,
    pub rows: usize,
    pub columns: Vec<Column<'a>>,
    /// For the map formats.
    pub shape: Box<dyn Fn(usize) -> Option<Shape> + 'a>,
}

impl<'a> Records<'a> {
    /// A table with no columns yet.
    pub fn new(name: &'static str, rows: usize) -> Self {
        Self { name, rows, columns: Vec::new(), shape: Box::new(|_| None) }
    }

    /// Adds a column, whose cells are given by row.
    pub fn add(&mut self, name: &str, value: impl Fn(usize) -> Value<'a> + 'a) {
        self.columns.push(Column { name: name.into(), value: Box::new(value) });
    }

    /// A row's cells that are not empty, each with its column.
    pub fn cells(&self, row: usize) -> impl Iterator<Item = (&str, Value<'a>)> {
        let cells = self.columns.iter().map(move |column| (column.name.as_str(), (column.value)(row)));
        cells.filter(|(_, value)| *value != Value::Empty)
    }

    /// The towers and the links for a map format, whose shapes hold the degrees.
    pub fn on_map(network: &'a Network) -> [Self; 2] {
        let mut towers = Self::towers(network);
        towers.columns.retain(|column| !matches!(column.name.as_str(), "lon" | "lat"));
        let mut links = Self::links(network);
        links.columns.retain(|column| column.name != COURSE || network.coordinates != Coordinates::Degrees);
        [towers, links]
    }

    /// The tables of a network: towers, links, and where there is something to say, demands and facts.
    pub fn all(network: &'a Network) -> [Self; 4] {
        [Self::towers(network), Self::links(network), Self::demands(network), Self::facts(network)]
    }

    pub fn towers(network: &'a Network) -> Self {
        let towers = &network.towers;
        let mut table = Builder::new("towers", towers);
        table.add("id", |tower| Value::text(&tower.id));
        table.add_if_used("name", |tower| Value::text(tower.name.as_deref().unwrap_or_default()));
        let [x, y] = if network.coordinates == Coordinates::Degrees { ["lon", "lat"] } else { ["x", "y"] };
        table.add_if_used(x, |tower| tower.position.map_or(Value::Empty, |at| Value::Number(at.x)));
        table.add_if_used(y, |tower| tower.position.map_or(Value::Empty, |at| Value::Number(at.y)));
        table.add_attributes(Attribute::of_towers().filter(|it| it.group.is_none()));
        let flag = |role| move |tower: &Tower| Value::Number(f64::from(tower.role == role));
        table.add("sink", flag(Role::Existing));
        for (name, role) in [("required", Role::Required), ("forbidden", Role::Forbidden), ("junction", Role::Junction)]
        {
            if towers.iter().any(|tower| tower.role == role) {
                table.add(name, flag(role));
            }
        }
        table.add_attributes(Attribute::of_towers().filter(|it| it.group.is_some()));
        table.add_provenance();
        table.records.shape = Box::new(|row| on_earth(network, row).map(Shape::Point));
        table.finish(Kind::Towers, network, |tower| &tower.attributes)
    }

    pub fn links(network: &'a Network) -> Self {
        let mut table = Builder::new("links", &network.links);
        table.add("from", |link| Value::text(&network.towers[link.from].id));
        table.add("to", |link| Value::text(&network.towers[link.to].id));
        table.add_attributes(Attribute::of_links());
        table.add_if_used("radio", |link| Value::text(link.equipment().radio.as_deref().unwrap_or_default()));
        table.add_if_used("options", |link| Value::text(link.options_text()));
        table.add_if_used(OfferedRadio::COLUMN, |link| Value::text(link.offered_radios_text()));
        table.add_if_used(COURSE, |link| match network.link_bends(link).is_empty() {
            true => Value::Empty,
            false => Value::text(wkt::lines_text(network.link_course(link).as_slice())),
        });
        table.add_if_used(Stretch::COLUMN, |link| Value::text(Stretch::text(&link.stretches)));
        table.add_provenance();
        table.records.shape = Box::new(|row| {
            network
                .link_course(&network.links[row])
                .filter(|_| network.coordinates == Coordinates::Degrees)
                .map(Shape::Line)
        });
        table.finish(Kind::Links, network, |link| &link.attributes)
    }

    pub fn demands(network: &'a Network) -> Self {
        let mut table = Builder::new("demands", &network.demands);
        table.add("from", |demand: &Demand| Value::text(&demand.from));
        table.add("to", |demand| Value::text(&demand.to));
        table.add("traffic", |demand| Value::Number(demand.traffic.mbps()));
        table.records
    }

    /// One row about the network as a whole; none if there is nothing to say.
    pub fn facts(network: &'a Network) -> Self {
        let mut table = Builder::new("network", std::slice::from_ref(network));
        table.add_if_used("name", |network| Value::text(&network.name));
        table.add_if_used("description", |network| Value::text(&network.description));
        table.add_if_used("currency", |network| Value::text(&network.currency));
        table.add_if_used("synthetic", |network| if network.synthetic { Value::Number(1.0) } else { Value::Empty });
        Self { rows: usize::from(!table.records.columns.is_empty()), ..table.records }
    }

    /// The same with the demands, for a format that has no table for those.
    pub fn facts_and_demands(network: &'a Network) -> Self {
        let mut facts = Self { rows: 1, ..Self::facts(network) };
        if !network.demands.is_empty() {
            facts.add(DEMANDS_FACT, |_| {
                let demands =
                    network.demands.iter().map(|demand| json!([demand.from, demand.to, demand.traffic.mbps()]));
                Value::text(demands.collect::<serde_json::Value>().to_string())
            });
        }
        facts
    }

    /// Towers and links are written even where there are none.
    pub fn is_needed(&self) -> bool {
        self.rows > 0 || matches!(self.name, "towers" | "links")
    }
}

fn on_earth(network: &Network, tower: usize) -> Option<Position> {
    network.towers[tower].position.filter(|_| network.coordinates == Coordinates::Degrees)
}

struct Builder<'a, T> {
    items: &'a [T],
    records: Records<'a>,
}

impl<'a, T> Builder<'a, T> {
    fn new(name: &'static str, items: &'a [T]) -> Self {
        Self { items, records: Records::new(name, items.len()) }
    }

    fn add(&mut self, name: &str, value: impl Fn(&'a T) -> Value<'a> + 'a) {
        let items = self.items;
        self.records.add(name, move |row| value(&items[row]));
    }

    fn add_if_used(&mut self, name: &str, value: impl Fn(&'a T) -> Value<'a> + 'a) {
        if self.items.iter().any(|item| value(item) != Value::Empty) {
            self.add(name, value);
        }
    }

    fn add_attributes(&mut self, attributes: impl Iterator<Item = &'static Attribute>)
    where
        T: HasFigures,
    {
        for it in attributes {
            // An abbreviation, such as QPSK, keeps its capitals.
            let spelt = |name: &str| if name.contains(char::is_lowercase) { name.to_lowercase() } else { name.into() };
            let cell = move |number| it.choice(number).map_or(Value::Number(number), |name| Value::text(spelt(name)));
            let value = move |item: &T| it.written(item).map_or(Value::Empty, cell);
            if it.fallback == Fallback::Assumed { self.add(it.name, value) } else { self.add_if_used(it.name, value) }
        }
    }

    fn add_provenance(&mut self)
    where
        T: HasFigures,
    {
        self.add_if_used("assumed", |item| Value::text(item.figure_names(Provenance::Assumed)));
        self.add_if_used("estimated", |item| Value::text(item.figure_names(Provenance::Estimated)));
    }

    fn finish(mut self, kind: Kind, network: &Network, attributes: fn(&T) -> &Attributes) -> Records<'a> {
        let keys: BTreeSet<&String> = self.items.iter().flat_map(|item| attributes(item).keys()).collect();
        for key in keys {
            let texts = self.items.iter().filter_map(|item| attributes(item).get(key));
            let prefix =
                if could_be_mistaken(key, texts, kind, !network.links.is_empty()) { ATTRIBUTE_PREFIX } else { "" };
            self.add(&format!("{prefix}{key}"), move |item| {
                attributes(item).get(key).map_or(Value::Empty, Value::text)
            });
        }
        self.records
    }
}
