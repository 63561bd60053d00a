//! KML, as Google Earth and GIS programs write it: a point for each tower, and a line for each link.

use std::io::{self, Write};

use super::records::{Records, Shape};
use super::xml::Escaped;
use crate::network::Network;

pub(super) fn write(network: &Network, out: &mut dyn Write) -> io::Result<()> {
    let [towers, links] = Records::on_map(network);
    write_document(&network.name, "", &Records::facts_and_demands(network), out, |out| {
        write_folder("Towers", &towers, |row| Look { name: network.towers[row].label(), style: "" }, out)?;
        write_folder("Links", &links, |_| Look { name: "", style: "" }, out)
    })
}

/// A placemark's label, and the id of its style. Either may be empty.
pub(crate) struct Look<'a> {
    pub name: &'a str,
    pub style: &'a str,
}

/// A whole file. `styles` is markup; the first row of `facts` becomes the document's data.
pub(crate) fn write_document(
    name: &str,
    styles: &str,
    facts: &Records,
    out: &mut dyn Write,
    write_folders: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> io::Result<()> {
    writeln!(out, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<kml xmlns=\"http://www.opengis.net/kml/2.2\">")?;
    write!(out, "<Document>\n<name>{}</name>\n{styles}", Escaped(name))?;
    write_data(facts, 0, out)?;
    writeln!(out)?;
    write_folders(out)?;
    writeln!(out, "</Document>\n</kml>")
}

/// A placemark on each line for every row.
pub(crate) fn write_folder<'a>(
    title: &str,
    records: &Records,
    look: impl Fn(usize) -> Look<'a>,
    out: &mut dyn Write,
) -> io::Result<()> {
    writeln!(out, "<Folder>\n<name>{}</name>", Escaped(title))?;
    for row in 0..records.rows {
        let Look { name, style } = look(row);
        write!(out, "<Placemark>")?;
        if !name.is_empty() {
            write!(out, "<name>{}</name>", Escaped(name))?;
        }
        if !style.is_empty() {
            write!(out, "<styleUrl>#{}</styleUrl>", Escaped(style))?;
        }
        write_data(records, row, out)?;
        match (records.shape)(row) {
            Some(Shape::Point(at)) => write!(out, "<Point><coordinates>{},{}</coordinates></Point>", at.x, at.y)?,
            Some(Shape::Line(a, b)) => write!(
                out,
                "<LineString><tessellate>1</tessellate><coordinates>{},{} {},{}</coordinates></LineString>",
                a.x, a.y, b.x, b.y
            )?,
            None => {}
        }
        writeln!(out, "</Placemark>")?;
    }
    writeln!(out, "</Folder>")
}

fn write_data(records: &Records, row: usize, out: &mut dyn Write) -> io::Result<()> {
    write!(out, "<ExtendedData>")?;
    for (name, value) in records.cells(row) {
        write!(out, "<Data name=\"{}\"><value>{}</value></Data>", Escaped(name), Escaped(&value.to_string()))?;
    }
    write!(out, "</ExtendedData>")
}
