//! GraphML, as networkx, igraph, Gephi, yEd and the Internet Topology Zoo write it.

use std::collections::{HashMap, HashSet};
use std::io::{self, Write};

use super::contents::{Contents, DIRECTED, drop_groups, edge_table, node_table};
use super::records::{Records, Value};
use super::table::Table;
use super::xml::{self, Element, Escaped};
use super::{Error, limits};
use crate::network::Network;

pub(super) fn write(network: &Network, out: &mut dyn Write) -> io::Result<()> {
    let (facts, towers, links) =
        (Records::facts_and_demands(network), Records::towers(network), Records::links(network));
    // The first columns of towers and links are the element's own attributes.
    let parts = [("graph", &facts, &[][..]), ("node", &towers, &["id"]), ("edge", &links, &["source", "target"])];
    writeln!(
        out,
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<graphml xmlns=\"http://graphml.graphdrawing.org/xmlns\">"
    )?;
    for (element, records, own) in parts {
        for (index, column) in records.columns.iter().enumerate().skip(own.len()) {
            let is_text = (0..records.rows).any(|row| matches!((column.value)(row), Value::Text(_)));
            let (name, kind) = (Escaped(&column.name), if is_text { "string" } else { "double" });
            writeln!(out, r#"<key id="{element}{index}" for="{element}" attr.name="{name}" attr.type="{kind}"/>"#)?;
        }
    }
    let [graph, items @ ..] = parts;
    write!(out, "<graph edgedefault=\"undirected\">")?;
    write_data(graph, 0, out)?;
    for part @ (element, records, own) in items {
        for row in 0..records.rows {
            write!(out, "\n<{element}")?;
            for (name, column) in own.iter().zip(&records.columns) {
                write!(out, " {name}=\"{}\"", Escaped(&(column.value)(row).to_string()))?;
            }
            write!(out, ">")?;
            write_data(part, row, out)?;
            write!(out, "</{element}>")?;
        }
    }
    writeln!(out, "\n</graph>\n</graphml>")
}

fn write_data((element, records, own): (&str, &Records, &[&str]), row: usize, out: &mut dyn Write) -> io::Result<()> {
    for (index, column) in records.columns.iter().enumerate().skip(own.len()) {
        match (column.value)(row) {
            Value::Empty => {}
            value => write!(out, "<data key=\"{element}{index}\">{}</data>", Escaped(&value.to_string()))?,
        }
    }
    Ok(())
}

/// The declared keys.
#[derive(Default)]
struct Keys {
    /// Each key's name, and whether it holds numbers, by its id.
    declared: HashMap<String, (String, bool)>,
    /// The id, the kind of element, and the value.
    defaults: Vec<[String; 3]>,
}

impl Keys {
    fn declare(&mut self, key: &Element) -> Result<(), Error> {
        if self.declared.len().max(self.defaults.len()) == limits::COLUMNS {
            return Err(limits::exceeded(format!("it has more than {} keys", limits::COLUMNS)));
        }
        let id = key.get("id");
        let is_number = matches!(key.attribute("attr.type"), Some("int" | "long" | "float" | "double"));
        self.declared.insert(id.into(), (key.attribute("attr.name").unwrap_or(id).into(), is_number));
        if !key.child_text("default").is_empty() {
            self.defaults
                .push([id, key.attribute("for").unwrap_or("all"), key.child_text("default")].map(String::from));
        }
        Ok(())
    }

    /// The element's own values and the defaults of its other keys: each name, text, and whether it is a number.
    fn values<'a>(&'a self, element: &'a Element) -> Vec<(&'a str, &'a str, bool)> {
        let data = element.children.iter().filter(|child| child.name == "data");
        let mut values: Vec<_> = data.map(|data| (data.attribute("key").unwrap_or("data"), data.text())).collect();
        if !self.defaults.is_empty() {
            let given: HashSet<&str> = values.iter().map(|value| value.0).collect();
            let applies = |[id, domain, _]: &&[String; 3]| {
                (*domain == element.name || domain == "all") && !given.contains(id.as_str())
            };
            values.extend(self.defaults.iter().filter(applies).map(|[id, _, text]| (id.as_str(), text.as_str())));
        }
        let named = |(id, text): (&'a str, &'a str)| match self.declared.get(id) {
            Some((name, is_number)) => (name.as_str(), text, *is_number && text.parse::<f64>().is_ok()),
            None => (id, text, false),
        };
        values.into_iter().map(named).collect()
    }

    fn add_row(&self, table: &mut Table, element: &Element) -> Result<(), Error> {
        table.start_row(element.line)?;
        for own in ["id", "source", "target"] {
            table.set(own, element.get(own), false)?;
        }
        self.values(element).into_iter().try_for_each(|(name, text, is_number)| table.set(name, text, is_number))?;
        add_drawing(table, element)
    }
}

/// The label and the place that yEd keeps in markup of its own.
fn add_drawing(table: &mut Table, element: &Element) -> Result<(), Error> {
    let parts = || element.children.iter().filter(|child| child.name == "data").flat_map(Element::descendants);
    if let Some(label) = parts().find(|part| part.name.ends_with("Label") && !part.text().is_empty()) {
        table.set("label", label.text(), false)?;
    }
    if let Some(frame) = parts().find(|part| part.name == "Geometry") {
        let figure = |name| frame.attribute(name).and_then(|text| text.parse::<f64>().ok());
        // A drawing's y runs downwards.
        for (axis, size, sign) in [("x", "width", 1.0), ("y", "height", -1.0)] {
            if let Some(corner) = figure(axis) {
                let centre = sign * (corner + figure(size).unwrap_or(0.0) / 2.0);
                table.set(&format!("graphics/{axis}"), &centre.to_string(), true)?;
            }
        }
    }
    Ok(())
}

pub(super) fn read(text: &str, contents: &mut Contents) -> Result<(), Error> {
    let (mut nodes, mut edges) = (node_table("line", text.len()), edge_table("line", text.len()));
    let (mut keys, mut groups) = (Keys::default(), HashSet::new());
    let root =
        xml::walk(text, &["key", "node", "edge", "hyperedge"], &mut contents.report, |element, around, report| {
            match element.name.as_str() {
                "key" => keys.declare(&element),
                "node" => {
                    if element.child("graph").is_some() || element.attribute("yfiles.foldertype").is_some() {
                        groups.extend(element.attribute("id").map(String::from));
                    }
                    keys.add_row(&mut nodes, &element)
                }
                "edge" => {
                    keys.add_row(&mut edges, &element)?;
                    let mut defaults =
                        around.iter().filter_map(|graph| Some(graph.attribute("edgedefault")? == "directed"));
                    let (usual, own) =
                        (defaults.next(), element.attribute("directed").map(|own| matches!(own, "true" | "1")));
                    let unusual = own.or(defaults.next_back()).filter(|&own| Some(own) != usual);
                    unusual.map_or(Ok(()), |own| edges.set(DIRECTED, &own.to_string(), false))
                }
                _ => {
                    report.warn_at("a hyperedge was skipped, since a link has two ends", || {
                        format!("line {}", element.line)
                    });
                    Ok(())
                }
            }
        })?;
    let graph = root.child("graph").ok_or_else(|| Error::invalid("the GraphML holds no graph"))?;
    if root.children.iter().filter(|child| child.name == "graph").count() > 1 {
        contents.report.warn("the file holds several graphs, which were read as one network");
    }
    edges.directed = graph.attribute("edgedefault").map(|direction| direction == "directed");
    keys.values(graph).into_iter().try_for_each(|(name, text, _)| contents.add_fact(name, text).map(drop))?;
    drop_groups(&mut nodes, &edges, &groups, &mut contents.report)?;
    contents.tables.extend([nodes, edges]);
    Ok(())
}
