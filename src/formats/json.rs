//! JSON: GeoJSON, Esri's JSON, NetJSON, and node-link graphs as networkx, D3 and Cytoscape write them.
//!
//! Records go into their tables as they are parsed. A nested key becomes a column such as `location/lat`.

use std::borrow::Cow;
use std::fmt;

use serde::de::{self, DeserializeSeed, Deserializer, IgnoredAny, MapAccess, SeqAccess, Visitor};

use super::contents::{Contents, Feature, Layers, Property, drop_groups};
use super::geojson::Geometry;
use super::import::{Crs, Kind, classify_keys};
use super::table::{Origin, Table};
use super::text::quoted;
use super::{Error, ErrorKind, limits, nested, ofds};

/// Keys whose object holds a record's own values.
const TRANSPARENT: [&str; 3] = ["properties", "data", "attributes"];
/// Keys under which the lists may lie.
const WRAPPERS: [&str; 5] = ["graph", "graphs", "collection", "network", "networks"];

struct Reader<'a> {
    contents: &'a mut Contents,
    nodes: Table,
    links: Table,
    layers: Layers,
    /// The format's name, once a list has been found.
    format: Option<&'static str>,
    kind: String,
    crs: Option<String>,
    /// The lists are Cytoscape's `elements`, in which a node's `parent` is its group.
    is_cytoscape: bool,
    /// The links are `spans`, as in the Open Fibre Data Standard.
    has_spans: bool,
    /// Our own error, which serde could carry only as text.
    failure: Option<Error>,
}

/// Returns the format's name.
pub(super) fn read(text: &str, contents: &mut Contents) -> Result<&'static str, Error> {
    let text = &*with_non_numbers_quoted(text);
    let table = |name, kind, noun| Table::new(name, Origin::Structured(kind), noun, text.len());
    let mut reader = Reader {
        contents,
        nodes: table("nodes", Kind::Towers, "node"),
        links: table("links", Kind::Links, "link"),
        layers: Layers::new("feature", text.len()),
        format: None,
        kind: String::new(),
        crs: None,
        is_cytoscape: false,
        has_spans: false,
        failure: None,
    };
    reader.parse(text, At::Top)?;
    if reader.kind == "Feature" {
        reader.parse(text, At::Record(List::Features, None))?;
        reader.format = Some("GeoJSON");
    } else if reader.layers.is_empty() && reader.format != Some("GeoJSON") {
        reader.read_nested(text)?;
    }
    let Reader { contents, mut nodes, links, layers, format, kind, crs, is_cytoscape, has_spans, .. } = reader;
    if let (true, Some(parent)) = (is_cytoscape, nodes.columns.iter().position(|column| column.name == "parent")) {
        let groups = nodes.cells_of(parent).map(|cell| cell.text.into()).collect();
        drop_groups(&mut nodes, &links, &groups, &mut contents.report)?;
        nodes.columns[parent].name = "group".into();
    }
    let format = format.ok_or_else(|| {
        Error::new(ErrorKind::Unsupported, "the JSON has no list of \"features\", \"nodes\" or \"links\"")
    })?;
    let mut tables = vec![nodes, links];
    if format == "GeoJSON" || !layers.is_empty() {
        tables.retain(|table| table.row_count() > 0);
        tables.extend(layers.into_tables());
    }
    if let Some(name) = crs {
        let known = Crs::named(&name).or_else(|| Crs::from_wkt(&name));
        if known.is_none() {
            contents.report.warn(format!("the coordinate system {} is unknown; name it (--crs)", quoted(&name)));
        }
        tables.iter_mut().for_each(|table| table.crs.clone_from(&known));
    }
    tables.iter_mut().for_each(|table| ofds::recognise(table, has_spans));
    contents.tables.extend(tables);
    Ok(if kind.starts_with("Network") { "NetJSON" } else { format })
}

/// Python writes `NaN` and `Infinity`, which JSON lacks. As text they are faults only where a figure is needed.
fn with_non_numbers_quoted(text: &str) -> Cow<'_, str> {
    if !text.contains("NaN") && !text.contains("Infinity") {
        return text.into();
    }
    let (mut mended, mut rest, mut in_string) = (String::with_capacity(text.len()), text, false);
    while let Some(letter) = rest.chars().next() {
        let word = ["NaN", "Infinity", "-Infinity"].into_iter().find(|word| !in_string && rest.starts_with(word));
        let length = match (word, letter) {
            (Some(word), _) => word.len(),
            (_, '\\') => rest.ceil_char_boundary(2),
            _ => letter.len_utf8(),
        };
        let quote = if word.is_some() { "\"" } else { "" };
        mended.extend([quote, &rest[..length], quote]);
        in_string ^= letter == '"';
        rest = &rest[length..];
    }
    mended.into()
}

impl Reader<'_> {
    fn parse(&mut self, text: &str, at: At) -> Result<(), Error> {
        let mut parser = serde_json::Deserializer::from_str(text);
        Walk { reader: self, at }.deserialize(&mut parser).and_then(|()| parser.end()).map_err(|error| {
            let place = format!("line {}, column {}", error.line(), error.column());
            let message = error.to_string();
            let cause = message.split(" at line ").next().unwrap_or_default();
            let ours = self.failure.take().unwrap_or_else(|| match error.classify() {
                _ if cause.starts_with("recursion limit") => limits::too_deep(),
                serde_json::error::Category::Eof => Error::invalid("the JSON ends early, so the file was cut short"),
                serde_json::error::Category::Data => Error::invalid(cause),
                _ => {
                    let line = text.lines().nth(error.line().saturating_sub(1)).unwrap_or_default();
                    let near = quoted(&line[line.floor_char_boundary(error.column().saturating_sub(1))..]);
                    Error::invalid(format!("it is not valid JSON: {cause} at {near}"))
                }
            });
            ours.at(place)
        })
    }

    /// Looks further for what the usual keys did not give.
    fn read_nested(&mut self, text: &str) -> Result<(), Error> {
        let (has_nodes, has_links) = (self.nodes.row_count() > 0, self.links.row_count() > 0);
        let Some(whole) = (!has_nodes || !has_links).then(|| serde_json::from_str(text).ok()).flatten() else {
            return Ok(());
        };
        let Some(lists) = nested::lists(whole, has_nodes, has_links) else { return Ok(()) };
        if lists.get("nodes").is_some() {
            self.nodes = Table::new("nodes", Origin::Structured(Kind::Towers), "node", text.len());
        }
        let read = Walk { reader: self, at: At::Top }.deserialize(lists);
        read.map_err(|error| self.failure.take().unwrap_or_else(|| Error::invalid(error)))
    }

    fn check<E: de::Error>(&mut self, result: Result<(), Error>) -> Result<(), E> {
        result.map_err(|error| E::custom(self.failure.insert(error)))
    }

    fn add_fact(&mut self, fact: Property) -> Result<(), Error> {
        match fact.name.to_lowercase().as_str() {
            "type" if self.kind.is_empty() => self.kind = fact.text,
            "directed" => self.links.directed = Some(fact.text == "true"),
            "crs" | "crs/name" | "crs/code" | "spatialreference/latestwkid" => self.crs = Some(fact.text),
            "spatialreference/wkid" | "spatialreference/wkt" => drop(self.crs.get_or_insert(fact.text)),
            name => drop(self.contents.add_fact(name, &fact.text)?),
        }
        Ok(())
    }

    fn add_record(&mut self, list: List, mut feature: Feature, is_feature: bool) -> Result<(), Error> {
        if self.is_cytoscape {
            // networkx repeats a node's id as its value.
            let id = feature.properties.iter().find(|property| property.name == "id").map(|id| id.text.clone());
            feature.properties.retain(|Property { name, text, .. }| match name.as_str() {
                "value" => Some(text) != id.as_ref(),
                "group" => !matches!(text.as_str(), "nodes" | "edges"),
                _ => true,
            });
        }
        let names = feature.properties.iter().map(|property| property.name.as_str());
        let table = match list {
            List::Unknown | List::Features if is_feature || list == List::Features => {
                return self.layers.add(feature, &mut self.contents.report);
            }
            // Beside features or spans, "links" are hyperlinks.
            List::Links if names.clone().any(|name| name == "href") && classify_keys(names.clone()) != Kind::Links => {
                return Ok(());
            }
            List::Links => &mut self.links,
            List::Unknown if classify_keys(names) == Kind::Links => &mut self.links,
            _ => &mut self.nodes,
        };
        if let Some(at) = feature.points.first() {
            feature.properties.push(Property::text("geometry", format!("POINT({} {})", at.x, at.y)));
        }
        table.start_row(table.row_count() + 1)?;
        feature.properties.iter().try_for_each(|value| table.set(&value.name, &value.text, value.is_number))
    }
}

#[derive(Clone, Copy, PartialEq)]
enum List {
    Features,
    Nodes,
    Links,
    /// The file is a bare list.
    Unknown,
}

impl List {
    fn named(key: &str) -> Option<Self> {
        match key {
            "features" => Some(Self::Features),
            "nodes" | "vertices" | "towers" | "sites" => Some(Self::Nodes),
            "links" | "edges" | "spans" => Some(Self::Links),
            _ => None,
        }
    }
}

/// Where in the file a value stands.
enum At {
    Top,
    Wrapper,
    /// Cytoscape's, which are either lists by their kind, or one list of records.
    Elements,
    List(List),
    /// With its key, if the list is an object.
    Record(List, Option<String>),
}

struct Walk<'r, 'a> {
    reader: &'r mut Reader<'a>,
    at: At,
}

/// Implements `DeserializeSeed`, and `Visitor` for every plain value through the type's own `plain` method.
macro_rules! visit_any {
    ($visitor:ty { $($rest:item)* }) => {
        impl<'de> DeserializeSeed<'de> for $visitor {
            type Value = ();
            fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<(), D::Error> {
                deserializer.deserialize_any(self)
            }
        }

        impl<'de> Visitor<'de> for $visitor {
            type Value = ();
            fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
                formatter.write_str("any value")
            }
            fn visit_unit<E: de::Error>(self) -> Result<(), E> {
                self.plain(String::new(), false)
            }
            fn visit_bool<E: de::Error>(self, value: bool) -> Result<(), E> {
                self.plain(value.to_string(), false)
            }
            fn visit_i64<E: de::Error>(self, value: i64) -> Result<(), E> {
                self.plain(value.to_string(), true)
            }
            fn visit_u64<E: de::Error>(self, value: u64) -> Result<(), E> {
                self.plain(value.to_string(), true)
            }
            fn visit_f64<E: de::Error>(self, value: f64) -> Result<(), E> {
                self.plain(if value.abs() < 1e21 { value.to_string() } else { format!("{value:e}") }, true)
            }
            fn visit_str<E: de::Error>(self, value: &str) -> Result<(), E> {
                self.plain(value.into(), false)
            }
            $($rest)*
        }
    };
}

impl Walk<'_, '_> {
    fn plain<E: de::Error>(self, text: String, is_number: bool) -> Result<(), E> {
        let At::Record(list, _) = self.at else { return Ok(()) };
        let feature =
            Feature { properties: vec![Property { name: "id".into(), text, is_number }], ..Feature::default() };
        let added = match list {
            List::Nodes => self.reader.add_record(list, feature, false),
            _ => Err(Error::invalid("a record must be an object, in { }")),
        };
        self.reader.check(added)
    }

    fn members<'de, A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        while let Some(key) = map.next_key::<String>()? {
            let key = key.to_lowercase();
            if let Some(list) = List::named(&key) {
                if list == List::Features || self.reader.format.is_none() {
                    self.reader.format = Some(if list == List::Features { "GeoJSON" } else { "node-link JSON" });
                }
                self.reader.has_spans |= key == "spans";
                map.next_value_seed(Walk { reader: self.reader, at: At::List(list) })?;
            } else if key == "elements" {
                self.reader.is_cytoscape = true;
                map.next_value_seed(Walk { reader: self.reader, at: At::Elements })?;
            } else if WRAPPERS.contains(&key.as_str()) {
                map.next_value_seed(Walk { reader: self.reader, at: At::Wrapper })?;
            } else if key == "adjacency" {
                return self.reader.check(Err(Error::invalid("it lists neighbours; save it in node-link form")));
            } else if matches!(key.as_str(), "geometry" | "properties") {
                map.next_value::<IgnoredAny>()?;
            } else {
                let mut facts = Vec::new();
                map.next_value_seed(Flatten { name: key, into: &mut facts })?;
                let added = facts.into_iter().try_for_each(|fact| self.reader.add_fact(fact));
                self.reader.check(added)?;
            }
        }
        Ok(())
    }

    fn record<'de, A: MapAccess<'de>>(
        reader: &mut Reader,
        list: List,
        id: Option<String>,
        mut map: A,
    ) -> Result<(), A::Error> {
        let (mut feature, mut is_feature) = (Feature::default(), list == List::Features);
        let mut own = Vec::from_iter(id.map(|id| Property::text("id", id)));
        while let Some(key) = map.next_key::<String>()? {
            if key == "geometry" && list != List::Links {
                is_feature = true;
                map.next_value::<Option<Geometry>>()?.into_iter().for_each(|shape| shape.add_to(&mut feature));
            } else if TRANSPARENT.contains(&key.as_str()) {
                map.next_value_seed(Flatten { name: String::new(), into: &mut feature.properties })?;
            } else {
                map.next_value_seed(Flatten { name: key, into: &mut own })?;
            }
        }
        if is_feature && list != List::Nodes {
            own.retain(|member| !matches!(member.name.as_str(), "type" | "bbox"));
            own.iter_mut().filter(|member| member.name == "id").for_each(|id| id.name = "feature id".into());
        }
        // The record's own keys win over those of its properties.
        for property in &mut feature.properties {
            if own.iter().any(|member| member.name == property.name) {
                property.name = format!("other {}", property.name);
            }
        }
        feature.properties.splice(0..0, own);
        let added = reader.add_record(list, feature, is_feature);
        reader.check(added)
    }
}

visit_any!(Walk<'_, '_> {
    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        match self.at {
            At::Top | At::Wrapper | At::Elements => self.members(map),
            At::Record(list, id) => Self::record(self.reader, list, id, map),
            At::List(list) => {
                while let Some(id) = map.next_key()? {
                    map.next_value_seed(Walk { reader: self.reader, at: At::Record(list, Some(id)) })?;
                }
                Ok(())
            }
        }
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<(), A::Error> {
        let list = match self.at {
            At::Top | At::Elements => {
                self.reader.format = Some("JSON");
                Some(List::Unknown)
            }
            At::List(list) => Some(list),
            At::Wrapper => None,
            At::Record(list, _) => {
                let (mut feature, mut names) = (Feature::default(), ["source", "target"].into_iter());
                let mut name = || names.next().unwrap_or_default().into();
                while items.next_element_seed(Flatten { name: name(), into: &mut feature.properties })?.is_some() {}
                let added = match list {
                    List::Links | List::Unknown => self.reader.add_record(List::Links, feature, false),
                    _ => Err(Error::invalid("a record must be an object, in { }")),
                };
                return self.reader.check(added);
            }
        };
        let at = || list.map_or(At::Wrapper, |list| At::Record(list, None));
        while items.next_element_seed(Walk { reader: self.reader, at: at() })?.is_some() {}
        Ok(())
    }
});

/// Turns a value into properties: one for each plain value or list in it.
struct Flatten<'a> {
    name: String,
    into: &'a mut Vec<Property>,
}

impl Flatten<'_> {
    fn plain<E: de::Error>(self, text: String, is_number: bool) -> Result<(), E> {
        if self.into.len() == limits::COLUMNS {
            return Err(E::custom(limits::exceeded(format!("a record has more than {} keys", limits::COLUMNS))));
        }
        let name = if self.name.is_empty() { "data".into() } else { self.name };
        self.into.push(Property { name, text, is_number });
        Ok(())
    }
}

visit_any!(Flatten<'_> {
    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<(), A::Error> {
        let parent = &self.name[..self.name.floor_char_boundary(200)];
        while let Some(key) = map.next_key::<String>()? {
            let name = match parent {
                "" => key,
                _ if TRANSPARENT.contains(&key.as_str()) => parent.into(),
                _ => format!("{parent}/{key}"),
            };
            map.next_value_seed(Flatten { name, into: self.into })?;
        }
        Ok(())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<(), A::Error> {
        let (mut text, mut item) = (String::new(), Vec::new());
        while items.next_element_seed(Flatten { name: String::new(), into: &mut item })?.is_some() {
            for Property { name, text: value, .. } in item.drain(..) {
                text.push_str(if text.is_empty() { "[" } else { ", " });
                text.extend(if name == "data" { ["", "", &value] } else { [&name, ": ", &value] });
            }
        }
        let end = if text.is_empty() { "" } else { "]" };
        self.plain(text + end, false)
    }
});

/// GIS programs keep a nested property as JSON in one cell. This gives it the columns that it has in GeoJSON.
pub(super) fn unfold(cells: Vec<Property>) -> Vec<Property> {
    let mut all = Vec::with_capacity(cells.len());
    for cell in cells {
        let count = all.len();
        let mut reader = serde_json::Deserializer::from_str(&cell.text);
        let is_object = cell.text.starts_with('{')
            && Flatten { name: cell.name.clone(), into: &mut all }.deserialize(&mut reader).is_ok()
            && reader.end().is_ok();
        if !is_object {
            all.truncate(count);
            all.push(cell);
        }
    }
    all
}
