//! A network as rows under the clean form's column names, which every writer but the document's shares.

use std::borrow::Cow;
use std::collections::BTreeSet;

use crate::network::{Attributes, Coordinates, Demand, Link, Network, Role, Tower};

/// One cell to write.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Value<'a> {
    Empty,
    Number(f64),
    Text(Cow<'a, str>),
}

impl<'a> Value<'a> {
    fn text(text: impl Into<Cow<'a, str>>) -> Self {
        Some(text.into()).filter(|text| !text.is_empty()).map_or(Self::Empty, Self::Text)
    }
}

pub(super) struct Column<'a> {
    pub name: String,
    pub value: Box<dyn Fn(usize) -> Value<'a> + 'a>,
}

/// A table to write.
pub(super) struct Records<'a> {
    /// Its sheet, or its file without the extension.
    pub name: &'static str,
    pub rows: usize,
    pub columns: Vec<Column<'a>>,
}

impl<'a> Records<'a> {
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
        table.add("load", |tower| Value::Number(tower.load.mbps()));
        table.add("cost", |tower| Value::Number(tower.cost));
        table.add("value", |tower| Value::Number(tower.value));
        table.add("potential", |tower| Value::Number(tower.potential));
        let flag = |role| move |tower: &Tower| Value::Number(f64::from(tower.role == role));
        table.add("sink", flag(Role::Existing));
        for (name, role) in [("required", Role::Required), ("forbidden", Role::Forbidden), ("junction", Role::Junction)]
        {
            if towers.iter().any(|tower| tower.role == role) {
                table.add(name, flag(role));
            }
        }
        table.add_if_used("assumed", |Tower { assumed, .. }| {
            let marks = [
                ("load", assumed.load),
                ("cost", assumed.cost),
                ("value", assumed.value),
                ("potential", assumed.potential),
            ];
            Value::text(marks.iter().filter(|mark| mark.1).map(|mark| mark.0).collect::<Vec<_>>().join(" "))
        });
        table.finish(|tower| &tower.attributes)
    }

    pub fn links(network: &'a Network) -> Self {
        let mut table = Builder::new("links", &network.links);
        table.add("from", |link| Value::text(&network.towers[link.from].id));
        table.add("to", |link| Value::text(&network.towers[link.to].id));
        table.add("capacity", |link| Value::Number(link.capacity.mbps()));
        table.add_if_used("assumed", |link: &Link| Value::text(if link.capacity_assumed { "capacity" } else { "" }));
        table.finish(|link| &link.attributes)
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

    /// Towers and links are written even where there are none.
    pub fn is_needed(&self) -> bool {
        self.rows > 0 || matches!(self.name, "towers" | "links")
    }
}

struct Builder<'a, T> {
    items: &'a [T],
    records: Records<'a>,
}

impl<'a, T> Builder<'a, T> {
    fn new(name: &'static str, items: &'a [T]) -> Self {
        Self { items, records: Records { name, rows: items.len(), columns: Vec::new() } }
    }

    fn add(&mut self, name: &str, value: impl Fn(&'a T) -> Value<'a> + 'a) {
        let items = self.items;
        self.records.columns.push(Column { name: name.into(), value: Box::new(move |row| value(&items[row])) });
    }

    fn add_if_used(&mut self, name: &str, value: impl Fn(&'a T) -> Value<'a> + 'a) {
        if self.items.iter().any(|item| value(item) != Value::Empty) {
            self.add(name, value);
        }
    }

    fn finish(mut self, attributes: fn(&T) -> &Attributes) -> Records<'a> {
        let keys: BTreeSet<&String> = self.items.iter().flat_map(|item| attributes(item).keys()).collect();
        for key in keys {
            self.add(key, move |item| attributes(item).get(key).map_or(Value::Empty, Value::text));
        }
        self.records
    }
}
