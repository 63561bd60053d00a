//! A plan as GeoJSON and KML: the network's own features, with the plan's figures and the map's styles added.

use std::borrow::Cow;
use std::collections::BTreeMap;
use std::io::{self, Write};

use super::section::{Column, Table};
use super::style::{Palette, Rgb, Symbol, link_width, typical_capacity};
use super::without_roads::WithoutRoads;
use super::{lists, words};
use crate::formats::import::ATTRIBUTE_PREFIX;
use crate::formats::records::{Records, Value};
use crate::formats::{geojson, kml};
use crate::network::Network;
use crate::planning::Evaluation;

const PALETTE: &Palette = &Palette::LIGHT;
const TRENCH_WIDTH: f64 = 3.0;
/// Where Google Earth keeps its own icons.
const ICONS: &str = "https://maps.google.com/mapfiles/kml/shapes";

/// What a map format holds: a network, and for each of its towers and links a look and the plan's figures.
struct Layers<'a> {
    network: Cow<'a, Network>,
    marks: Vec<(Symbol, Rgb)>,
    /// Colours and widths, in few enough steps to share styles.
    strokes: Vec<(Rgb, f64)>,
    results: [Table; 2],
}

impl<'a> Layers<'a> {
    fn of(plan: &'a Evaluation) -> Self {
        let marking = plan.marking(PALETTE);
        let mut marks: Vec<_> = plan.symbols().iter().map(|&symbol| (symbol, PALETTE.symbol(symbol))).collect();
        marking.towers.iter().for_each(|&(tower, colour, _)| marks[tower].1 = colour);
        let width = |multiple: f32| (4.0 * f64::from(multiple)).round() / 2.0;
        if let Some(backbone) = plan.backbone() {
            let (network, sites) = backbone.as_network();
            let leader =
                |&site: &usize| backbone.group_of(site).map_or("", |it| &plan.network.towers[it.concentrator].id);
            let towers = Table::default()
                .texts("Status", sites.iter().map(|&site| marks[site].0.label()))
                .texts("Concentrator", sites.iter().map(leader));
            let strokes = backbone.design.trunks.iter().map(|trunk| backbone.stroke(trunk, PALETTE));
            return Self {
                network: Cow::Owned(network),
                marks: sites.iter().map(|&site| marks[site]).collect(),
                strokes: strokes.map(|stroke| (stroke.colour, width(stroke.width))).collect(),
                results: [towers, backbone.trunk_results()],
            };
        }
        let typical = typical_capacity(&plan.network).unwrap_or_default();
        let links = plan.network.links.iter().zip(plan.usages());
        let mut strokes: Vec<_> = links
            .map(|(link, usage)| {
                (PALETTE.link(usage.coarse()), width(usage.weight() * link_width(link.capacity, typical)))
            })
            .collect();
        marking.links.iter().for_each(|(link, stroke)| strokes[*link] = (stroke.colour, width(stroke.width)));
        if let Some(view) = WithoutRoads::of(plan) {
            return Self {
                marks: view.towers.iter().map(|&tower| marks[tower]).collect(),
                strokes: view.links.iter().map(|&link| strokes[link]).collect(),
                results: [
                    lists::tower_results(plan).rows_at(&view.towers),
                    lists::link_results_without_roads(plan, &view),
                ],
                network: Cow::Owned(view.network),
            };
        }
        let results = [lists::tower_results(plan), lists::link_results(plan)];
        Self { network: Cow::Borrowed(&plan.network), marks, strokes, results }
    }

    fn records(&self) -> [Records<'_>; 2] {
        let mut layers = Records::on_map(&self.network);
        for (layer, results) in layers.iter_mut().zip(&self.results) {
            results.columns.iter().for_each(|column| add(layer, &Column::key(column), |row| column.cells[row].clone()));
        }
        layers
    }
}

/// Styles go in twice: as simplestyle for web maps, and as OGR feature styles for GDAL and QGIS.
pub(super) fn write_geojson(plan: &Evaluation, out: &mut dyn Write) -> io::Result<()> {
    let layers = Layers::of(plan);
    let ([mut towers, mut links], marks, strokes) = (layers.records(), &layers.marks, &layers.strokes);
    add(&mut towers, "marker-color", |row| Value::text(marks[row].1.to_string()));
    add(&mut towers, "marker-symbol", |row| Value::text(shape(marks[row].0).simplestyle));
    add(&mut towers, "marker-size", |row| Value::text(if marks[row].0.has_fibre() { "large" } else { "small" }));
    add(&mut towers, "OGR_STYLE", |row| {
        let (symbol, colour) = marks[row];
        Value::text(format!("SYMBOL({},c:{colour},s:{:.0}pt)", shape(symbol).ogr, 6.0 * symbol.size()))
    });
    add(&mut links, "stroke", |row| Value::text(strokes[row].0.to_string()));
    add(&mut links, "stroke-width", |row| Value::Number(strokes[row].1));
    add(&mut links, "OGR_STYLE", |row| Value::text(format!("PEN(c:{},w:{}pt)", strokes[row].0, strokes[row].1)));
    let mut trenches = plan.trench_records();
    add(&mut trenches, "stroke", |_| Value::text(PALETTE.new_fibre.to_string()));
    add(&mut trenches, "stroke-width", |_| Value::Number(TRENCH_WIDTH));
    add(&mut trenches, "OGR_STYLE", |_| Value::text(format!("PEN(c:{},w:{TRENCH_WIDTH}pt)", PALETTE.new_fibre)));
    geojson::write_collection(&facts(plan, &layers.network), &[towers, links, trenches], out)
}

pub(super) fn write_kml(plan: &Evaluation, out: &mut dyn Write) -> io::Result<()> {
    let layers = Layers::of(plan);
    let [towers, links] = layers.records();
    let abgr = |Rgb([red, green, blue])| format!("ff{blue:02x}{green:02x}{red:02x}");
    let mut styles = BTreeMap::new();
    let tower_style = |&(symbol, colour): &(Symbol, Rgb)| {
        let shade = if colour == PALETTE.symbol(symbol) { String::new() } else { format!("-{}", abgr(colour)) };
        let id = symbol.label().to_lowercase().replace(' ', "-") + &shade;
        styles.entry(id.clone()).or_insert_with(|| {
            let (colour, scale, icon) = (abgr(colour), 0.7 * symbol.size(), shape(symbol).icon);
            format!(
                "<IconStyle><color>{colour}</color><scale>{scale:.2}</scale><Icon><href>{ICONS}/{icon}.png</href></Icon>\
                 </IconStyle><LabelStyle><scale>{}</scale></LabelStyle>",
                if symbol.has_fibre() { 0.8 } else { 0.0 }
            )
        });
        id
    };
    let tower_styles: Vec<String> = layers.marks.iter().map(tower_style).collect();
    let mut link_style = |(colour, width): (Rgb, f64)| {
        let (colour, id) = (abgr(colour), format!("link-{}-{width}", abgr(colour)));
        styles.insert(id.clone(), format!("<LineStyle><color>{colour}</color><width>{width}</width></LineStyle>"));
        id
    };
    let link_styles: Vec<String> = layers.strokes.iter().copied().map(&mut link_style).collect();
    let trenches = plan.trench_records();
    let trench_style = (trenches.rows > 0).then(|| link_style((PALETTE.new_fibre, TRENCH_WIDTH)));
    let styles: String = styles.iter().map(|(id, style)| format!("<Style id=\"{id}\">{style}</Style>\n")).collect();
    kml::write_document(&words::title(plan), &styles, &facts(plan, &layers.network), out, |out| {
        let tower = |row: usize| kml::Look { name: layers.network.towers[row].label(), style: &tower_styles[row] };
        kml::write_folder("Towers", &towers, tower, out)?;
        kml::write_folder("Links", &links, |row| kml::Look { name: "", style: &link_styles[row] }, out)?;
        trench_style
            .iter()
            .try_for_each(|style| kml::write_folder("Trenches", &trenches, |_| kml::Look { name: "", style }, out))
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
        Symbol::Junction | Symbol::Plain | Symbol::Served | Symbol::Member => {
            ("circle", "id:\"ogr-sym-3\"", "shaded_dot")
        }
        Symbol::PartlyServed => ("circle-stroked", "id:\"ogr-sym-2\"", "donut"),
        Symbol::Unserved => ("triangle", "id:\"ogr-sym-7\",a:180", "triangle"),
        Symbol::Existing => ("square", "id:\"ogr-sym-5\"", "square"),
        Symbol::NewFibre => ("diamond", "id:\"ogr-sym-5\",a:45", "open-diamond"),
        Symbol::Concentrator => ("star", "id:\"ogr-sym-9\"", "star"),
    };
    Shape { simplestyle, ogr, icon }
}

/// A column of the planner's own that has this name keeps its cells under another.
fn add<'a>(layer: &mut Records<'a>, name: &str, value: impl Fn(usize) -> Value<'a> + 'a) {
    let clashing = layer.columns.iter_mut().filter(|column| column.name.eq_ignore_ascii_case(name));
    clashing.for_each(|column| column.name.insert_str(0, ATTRIBUTE_PREFIX));
    layer.add(name, value);
}

fn facts<'a>(plan: &'a Evaluation, network: &'a Network) -> Records<'a> {
    let (mut facts, name) = (Records::facts_and_demands(network), plan.record.name.as_str());
    facts.add("plan", move |_| Value::text(name));
    facts.add("plan_cost", |_| Value::Number(plan.cost + 0.0));
    plan.network.road_credit().into_iter().for_each(|it| facts.add("attribution", move |_| Value::text(it)));
    if plan.backbone().is_none() {
        facts.add("plan_served_mbps", |_| Value::Number(plan.served_load.mbps()));
    }
    facts
}
