//! Backhaul's own document: a network and its saved plans, in RON, with one record on each line.
//!
//! The records here are the file format. They are apart from the model so that the model can change; only small public
//! types, which cannot, are saved as they are.

mod items;
mod plans;
mod radio;
mod requirements;
mod roads;
mod terrain;
mod trunks;
mod works;

use std::io::{self, Write};
use std::path::Path;

use ron::extensions::Extensions;
use serde::{Deserialize, Serialize};

use super::{Error, ErrorKind, ImportReport, Opened, SavedPlan, Tally};
use crate::network::{
    Attribute, Bandwidth, Coordinates, Demand, FibreMap, Link, Network, Position, Radio, Rule, Tower,
};
use items::{Read, Written};
pub(crate) use plans::PlanRecord;
use radio::RatingRecord;
pub(crate) use requirements::RequirementsRecord;
use terrain::TerrainRecord;

pub(super) const NAME: &str = "Backhaul document";

/// The version that is written, and the newest that is read. A new attribute raises it.
fn format_version() -> u32 {
    const OF_THE_OTHER_RECORDS: u32 = 5;
    Attribute::of_towers().chain(Attribute::of_links()).map(|it| it.since_format).fold(OF_THE_OTHER_RECORDS, u32::max)
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Document<T, L> {
    format_version: u32,
    #[serde(default)]
    name: String,
    #[serde(default, skip_serializing_if = "is_default")]
    description: String,
    #[serde(default, skip_serializing_if = "is_default")]
    synthetic: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    currency: String,
    coordinates: Coordinates,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    estimates: Vec<Rule>,
    #[serde(default, skip_serializing_if = "is_default")]
    terrain: TerrainRecord,
    #[serde(default, skip_serializing_if = "is_default")]
    rating: RatingRecord,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    radios: Vec<Radio>,
    towers: Vec<T>,
    links: Vec<L>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    demands: Vec<DemandRecord>,
    #[serde(default, skip_serializing_if = "is_default")]
    fibre_source: String,
    /// Points and lines, each as its vertices.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    fibre: Vec<Vec<(f64, f64)>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    roads: Option<roads::RoadsRecord>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    road_lines: Vec<roads::LineRecord>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    plans: Vec<PlanRecord>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct DemandRecord {
    from: String,
    to: String,
    traffic: f64,
}

fn is_default<T: Default + PartialEq>(field: &T) -> bool {
    *field == T::default()
}

fn ron_options() -> ron::Options {
    ron::Options::default().with_default_extension(Extensions::IMPLICIT_SOME)
}

/// `path` is where it will lie, which its references to other files start from.
pub(super) fn write(network: &Network, plans: &[SavedPlan], path: &Path, out: &mut dyn Write) -> io::Result<()> {
    let demand = |demand: &Demand| DemandRecord {
        from: demand.from.clone(),
        to: demand.to.clone(),
        traffic: demand.traffic.mbps(),
    };
    let fibre = network.estimates.fibre.clone().unwrap_or_default();
    let (roads, road_lines) = roads::records(network.estimates.roads.as_deref());
    let document = Document {
        format_version: format_version(),
        name: network.name.clone(),
        description: network.description.clone(),
        synthetic: network.synthetic,
        currency: network.currency.clone(),
        coordinates: network.coordinates,
        estimates: network.estimates.rules().to_vec(),
        terrain: TerrainRecord::of(&network.estimates.terrain, path)?,
        rating: RatingRecord::of(&network.estimates),
        radios: network.estimates.radio.own_radios.clone(),
        towers: network.towers.iter().map(|tower| Written(tower, network)).collect(),
        links: network.links.iter().map(|link| Written(link, network)).collect(),
        demands: network.demands.iter().map(demand).collect(),
        fibre_source: fibre.source.clone(),
        fibre: fibre.shapes.iter().map(|shape| shape.iter().map(|at| (at.x, at.y)).collect()).collect(),
        roads,
        road_lines,
        plans: plans.iter().cloned().map(PlanRecord::of).collect(),
    };
    let layout = ron::ser::PrettyConfig::new().depth_limit(2).indentor("  ").new_line("\n");
    let text = ron_options().to_string_pretty(&document, layout).map_err(io::Error::other)?;
    writeln!(out, "// A Backhaul network. Loads and capacities are in Mbit/s; `at` is (east, north).\n{text}")
}

pub(super) fn read(text: &str, path: &Path) -> Result<Opened, Error> {
    refuse_newer(stated_version(text))?;
    let document: Document<Read<Tower>, Read<Link>> = ron_options().from_str(text).map_err(|error| {
        let start = error.span.start;
        Error::invalid(error.code).at(format!("line {}, column {}", start.line, start.col))
    })?;
    refuse_newer(Some(document.format_version))?;
    super::limits::check_towers(document.towers.len())?;

    let mut network = Network {
        name: document.name,
        description: document.description,
        synthetic: document.synthetic,
        currency: document.currency,
        coordinates: document.coordinates,
        towers: each("tower", document.towers, Read::finish)?,
        ..Network::default()
    };
    document.estimates.into_iter().for_each(|rule| network.estimates.remember(rule));
    if !document.fibre.is_empty() {
        let shape = |vertices: Vec<_>| vertices.into_iter().map(|(x, y)| Position { x, y }).collect();
        let shapes = document.fibre.into_iter().map(shape).collect();
        network.estimates.fibre = Some(FibreMap::new(document.fibre_source, shapes).into());
    }
    network.estimates.roads = roads::read(document.roads, document.road_lines, network.coordinates)?.map(Into::into);
    let indices = network.tower_indices();
    let index =
        |id: &str| indices.get(id).copied().ok_or_else(|| Error::invalid(format!("no tower has the id {id:?}")));
    network.links = each("link", document.links, |link| {
        let (from, to) = (index(&link.ends[0])?, index(&link.ends[1])?);
        Ok(Link { from, to, ..link.finish()? })
    })?;
    network.demands = each("demand", document.demands, |DemandRecord { from, to, traffic }| {
        Ok(Demand { from, to, traffic: bandwidth("traffic", traffic)? })
    })?;
    network.estimates.hops_basis = document.rating.hops_basis;
    network.estimates.radio = document.rating.with(document.radios);
    if document.format_version < 4 {
        super::import::read_kept_radios(&mut network);
    }
    let mut report = ImportReport {
        format: NAME,
        towers: Tally::all_kept(network.towers.len()),
        links: Tally::all_kept(network.links.len()),
        notes: Vec::new(),
    };
    network.estimates.terrain = document.terrain.into_files(path, &mut report);
    network.validate().map_err(Error::invalid)?;
    Ok(Opened { network, plans: each("plan", document.plans, PlanRecord::into_plan)?, report })
}

/// Found without parsing, since a later version may hold what this one cannot parse.
pub(super) fn stated_version(text: &str) -> Option<u32> {
    let line = text
        .lines()
        .take(20)
        .find_map(|line| line.trim_start_matches(['(', ' ', '\t']).strip_prefix("format_version"))?;
    line.trim_start_matches([':', ' ']).split(|c: char| !c.is_ascii_digit()).next()?.parse().ok()
}

fn refuse_newer(version: Option<u32>) -> Result<(), Error> {
    match version {
        Some(version) if version > format_version() => Err(Error::new(
            ErrorKind::NewerVersion,
            format!(
                "it is in format version {version}, and Backhaul {} reads up to version {}; \
                 open it with a newer Backhaul",
                env!("CARGO_PKG_VERSION"),
                format_version()
            ),
        )),
        _ => Ok(()),
    }
}

fn each<R, T>(noun: &str, records: Vec<R>, convert: impl Fn(R) -> Result<T, Error>) -> Result<Vec<T>, Error> {
    let placed = |(record, number)| convert(record).map_err(|error: Error| error.at(format!("{noun} {number}")));
    records.into_iter().zip(1_usize..).map(placed).collect()
}

fn bandwidth(name: &str, mbps: f64) -> Result<Bandwidth, Error> {
    Bandwidth::from_mbps(mbps).map_err(|fault| Error::invalid(format!("{name} {fault}")))
}
