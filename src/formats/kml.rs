//! KML, as Google Earth and GIS programs write it: a point for each tower, and a line for each link.

use std::io::{self, Write};

use super::contents::{Contents, Feature, Layers, Property};
use super::import::names_a_figure;
use super::records::{Records, Shape};
use super::text::quoted;
use super::xml::{self, Element, Escaped};
use super::{Error, ImportReport, balloon};
use crate::network::{Network, Position};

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
            Some(Shape::Line(course)) => {
                let vertices = course.iter().map(|at| format!("{},{}", at.x, at.y)).collect::<Vec<_>>().join(" ");
                write!(
                    out,
                    "<LineString><tessellate>1</tessellate><coordinates>{vertices}</coordinates></LineString>"
                )?;
            }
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

/// Reads one file, or all those of a KMZ, into one pair of layers.
pub(super) struct Reader {
    layers: Layers,
    /// The address and the line of each link to another file that has not been followed.
    pub links: Vec<(String, usize)>,
}

impl Reader {
    pub fn new(source_bytes: usize) -> Self {
        Self { layers: Layers::new("placemark", source_bytes), links: Vec::new() }
    }

    pub fn read(&mut self, text: &str, contents: &mut Contents) -> Result<(), Error> {
        // Styles, views and folders are named so that they are dropped as they close.
        let records = ["Placemark", "NetworkLink", "Style", "StyleMap", "LookAt", "Folder"];
        let mut visit = |element: &Element, around: &[Element], report: &mut ImportReport| {
            match element.name.as_str() {
                "Placemark" => return self.layers.add(feature(element, around)?, report),
                "NetworkLink" => {
                    let address = element.descendants().find(|part| part.name == "href").map_or("", Element::text);
                    self.links.push((address.into(), element.line));
                }
                _ => {}
            }
            Ok(())
        };
        let root =
            xml::walk(text, &records, &mut contents.report, |element, around, report| visit(&element, around, report))?;
        visit(&root, &[], &mut contents.report)?;
        let document = root.child("Document").unwrap_or(&root);
        if contents.facts.name.is_empty() {
            contents.add_fact("name", document.child_text("name").trim_end_matches(".kml").trim_end_matches(".kmz"))?;
        }
        data(document).iter().try_for_each(|fact| contents.add_fact(&fact.name, &fact.text).map(drop))
    }

    pub fn finish(self, contents: &mut Contents) -> Result<(), Error> {
        if let (true, Some((address, _))) = (self.layers.is_empty(), self.links.first()) {
            return Err(Error::invalid(format!(
                "it holds only a link to another file, {}, and Backhaul fetches nothing; open that file, or export the map's own data",
                quoted(address)
            )));
        }
        for (address, line) in &self.links {
            contents
                .report
                .warn_at("a link to another file was not followed", || format!("line {line}, {}", quoted(address)));
        }
        contents.tables.extend(self.layers.into_tables());
        Ok(())
    }
}

fn feature(placemark: &Element, around: &[Element]) -> Result<Feature, Error> {
    let mut feature = Feature { properties: data(placemark), ..Feature::default() };
    let description = placemark.child_text("description");
    let folder = around.last().filter(|parent| parent.name == "Folder").and_then(|folder| folder.children.first());
    let folder = folder.filter(|first| first.name == "name").map(Element::text);
    let own = [
        Property::text("name", placemark.child_text("name")),
        Property::text("placemark id", placemark.get("id")),
        Property::text("folder", folder.filter(|name| !matches!(*name, "Towers" | "Links")).unwrap_or_default()),
        Property::text("description", description),
    ];
    // Programs that write data often repeat it in the description, with less care.
    let has_figures = feature.properties.iter().any(|property| names_a_figure(&property.name));
    let described = if has_figures { Vec::new() } else { balloon::properties(description) };
    for mut property in own.into_iter().chain(described).filter(|property| !property.text.is_empty()) {
        match feature.properties.iter().find(|earlier| earlier.name.eq_ignore_ascii_case(&property.name)) {
            Some(earlier) if earlier.text == property.text => continue,
            Some(_) => property.name = format!("other {}", property.name),
            None => {}
        }
        feature.properties.push(property);
    }
    for part in placemark.descendants() {
        match part.name.as_str() {
            "Point" => feature.points.extend(vertices(part)?.first()),
            "LineString" => feature.lines.push(vertices(part)?),
            "Polygon" | "LinearRing" | "Model" | "Track" => feature.has_other_shape = true,
            _ => {}
        }
    }
    Ok(feature)
}

fn data(owner: &Element) -> Vec<Property> {
    let parts = owner.child("ExtendedData").into_iter().flat_map(Element::descendants);
    let named = parts.filter_map(|part| match part.name.as_str() {
        "Data" => Some(Property::text(part.attribute("name")?, part.child_text("value"))),
        "SimpleData" => Some(Property::text(part.attribute("name")?, part.text())),
        "value" | "displayName" => None,
        // An element of the writer's own namespace.
        name => (!part.text().is_empty()).then(|| Property::text(name, part.text())),
    });
    named.collect()
}

fn vertices(shape: &Element) -> Result<Vec<Position>, Error> {
    let mut text = shape.child_text("coordinates").to_owned();
    if text.contains(", ") || text.contains(" ,") {
        text = text.split(',').map(str::trim).collect::<Vec<_>>().join(",");
    }
    let position = |tuple: &str| {
        let figures: Option<Vec<f64>> = tuple.split_terminator(',').take(4).map(|text| text.parse().ok()).collect();
        match figures.as_deref() {
            Some(&[x, y] | &[x, y, _]) => Ok(Position { x, y }),
            _ => Err(shape.invalid(format!("the coordinates {} are not longitude,latitude", quoted(tuple)))),
        }
    };
    text.split_whitespace().map(position).collect()
}
