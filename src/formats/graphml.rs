//! GraphML, as networkx, igraph, Gephi, yEd and the Internet Topology Zoo write it.

use std::io::{self, Write};

use super::records::{Records, Value};
use super::xml::Escaped;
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
