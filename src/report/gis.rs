//! A plan as GeoJSON and KML: the network's own features, with the plan's figures and the map's styles added.

use std::collections::BTreeMap;
use std::io::{self, Write};

use super::section::{Column, Table, Unit};
use super::style::{Palette, Rgb, Symbol, link_width, typical_capacity};
use super::{Answer, Digest, lists, words};
use crate::formats::import::ATTRIBUTE_PREFIX;
use crate::formats::records::{Records, Value};
use crate::formats::{geojson, kml};

const PALETTE: &Palette = &Palette::LIGHT;
/// Where Google Earth keeps its own icons.
const ICONS: &str = "https://maps.google.com/mapfiles/kml/shapes";

/// Styles go in twice: as simplestyle for web maps, and as OGR feature styles for GDAL and QGIS.
pub(super) fn write_geojson(answer: &Answer, out: &mut dyn Write) -> io::Result<()> {
    let digest = Digest::new(answer);
    let (symbols, strokes) = (|| digest.symbols.iter().copied(), strokes(&digest));
    let towers = lists::tower_results(&digest)
        .texts("marker-color", symbols().map(|symbol| PALETTE.symbol(symbol).to_string()))
        .texts("marker-symbol", symbols().map(|symbol| shape(symbol).simplestyle))
        .texts("marker-size", symbols().map(|symbol| if symbol.has_fibre() { "large" } else { "small" }));
    let links = lists::link_results(&digest)
        .texts("stroke", strokes.iter().map(|(colour, _)| colour.to_string()))
        .numbers("stroke-width", Unit::Number, strokes.iter().map(|&(_, width)| width));
    let [mut towers, mut links] = layers(&digest, [&towers, &links]);
    add(&mut towers, "OGR_STYLE", |row| {
        let symbol = digest.symbols[row];
        Value::text(format!(
            "SYMBOL({},c:{},s:{:.0}pt)",
            shape(symbol).ogr,
            PALETTE.symbol(symbol),
            6.0 * symbol.size()
        ))
    });
    add(&mut links, "OGR_STYLE", |row| Value::text(format!("PEN(c:{},w:{}pt)", strokes[row].0, strokes[row].1)));
    geojson::write_collection(&facts(&digest), &[towers, links], out)
}

pub(super) fn write_kml(answer: &Answer, out: &mut dyn Write) -> io::Result<()> {
    let digest = Digest::new(answer);
    let results = [lists::tower_results(&digest), lists::link_results(&digest)];
    let [towers, links] = layers(&digest, results.each_ref());
    let abgr = |Rgb([red, green, blue])| format!("ff{blue:02x}{green:02x}{red:02x}");
    let mut styles = BTreeMap::new();
    let tower_style = |&symbol: &Symbol| {
        let id = symbol.label().to_lowercase().replace(' ', "-");
        styles.entry(id.clone()).or_insert_with(|| {
            let (colour, scale, icon) = (abgr(PALETTE.symbol(symbol)), 0.7 * symbol.size(), shape(symbol).icon);
            format!(
                "<IconStyle><color>{colour}</color><scale>{scale:.2}</scale><Icon><href>{ICONS}/{icon}.png</href></Icon>\
                 </IconStyle><LabelStyle><scale>{}</scale></LabelStyle>",
                if symbol.has_fibre() { 0.8 } else { 0.0 }
            )
        });
        id
    };
    let tower_styles: Vec<String> = digest.symbols.iter().map(tower_style).collect();
    let link_style = |(colour, width): (Rgb, f64)| {
        let (colour, id) = (abgr(colour), format!("link-{}-{width}", abgr(colour)));
        styles.insert(id.clone(), format!("<LineStyle><color>{colour}</color><width>{width}</width></LineStyle>"));
        id
    };
    let link_styles: Vec<String> = strokes(&digest).into_iter().map(link_style).collect();
    let styles: String = styles.iter().map(|(id, style)| format!("<Style id=\"{id}\">{style}</Style>\n")).collect();
    kml::write_document(&words::title(&digest), &styles, &facts(&digest), out, |out| {
        let tower = |row: usize| kml::Look { name: digest.network.towers[row].label(), style: &tower_styles[row] };
        kml::write_folder("Towers", &towers, tower, out)?;
        kml::write_folder("Links", &links, |row| kml::Look { name: "", style: &link_styles[row] }, out)
    })
}

/// The nearest that each program has to a symbol's outline.
struct Shape {
    simplestyle: &'static str,
    ogr: &'static str,
    icon: &'static str,
}

fn shape(symbol: Symbol) -> Shape {
    let (simplestyle, ogr, icon) = match symbol {
        Symbol::Junction | Symbol::Plain | Symbol::Served => ("circle", "id:\"ogr-sym-3\"", "shaded_dot"),
        Symbol::PartlyServed => ("circle-stroked", "id:\"ogr-sym-2\"", "donut"),
        Symbol::Unserved => ("triangle", "id:\"ogr-sym-7\",a:180", "triangle"),
        Symbol::Existing => ("square", "id:\"ogr-sym-5\"", "square"),
        Symbol::NewFibre => ("diamond", "id:\"ogr-sym-5\",a:45", "open-diamond"),
    };
    Shape { simplestyle, ogr, icon }
}

/// Each link's colour and width, in few enough steps to share styles.
fn strokes(digest: &Digest) -> Vec<(Rgb, f64)> {
    let typical = typical_capacity(digest.network).unwrap_or_default();
    let links = digest.network.links.iter().zip(&digest.usage);
    let width = |multiple: f32| (4.0 * f64::from(multiple)).round() / 2.0;
    links
        .map(|(link, usage)| (PALETTE.link(usage.coarse()), width(usage.weight() * link_width(link.capacity, typical))))
        .collect()
}

fn layers<'a>(digest: &Digest<'a>, results: [&'a Table; 2]) -> [Records<'a>; 2] {
    let mut layers = Records::on_map(digest.network);
    for (layer, results) in layers.iter_mut().zip(results) {
        results.columns.iter().for_each(|column| add(layer, &Column::key(column), |row| column.cells[row].clone()));
    }
    layers
}

/// A column of the planner's own that has this name keeps its cells under another.
fn add<'a>(layer: &mut Records<'a>, name: &str, value: impl Fn(usize) -> Value<'a> + 'a) {
    let clashing = layer.columns.iter_mut().filter(|column| column.name.eq_ignore_ascii_case(name));
    clashing.for_each(|column| column.name.insert_str(0, ATTRIBUTE_PREFIX));
    layer.add(name, value);
}

fn facts<'a>(digest: &Digest<'a>) -> Records<'a> {
    let (mut facts, plan, name) = (Records::facts_and_demands(digest.network), digest.plan, digest.answer.name);
    facts.add("plan", move |_| Value::text(name));
    facts.add("plan_cost", |_| Value::Number(plan.cost + 0.0));
    facts.add("plan_served_mbps", |_| Value::Number(plan.served_load.mbps()));
    facts
}
