//! Backhaul's own document: a network and its saved plans, in RON, with one record on each line.
//!
//! The records here are the file format. They are apart from the model so that the model can change.

mod plans;
mod works;

use std::io::{self, Write};

use ron::extensions::Extensions;
use serde::{Deserialize, Serialize};

use super::{Error, ErrorKind, ImportReport, Opened, SavedPlan, Tally};
use crate::network::{
    Assumed, Attributes, Bandwidth, Coordinates, Demand, FibreMap, Figure, HasFigures, Link, LinkClass, LinkOption,
    Network, Position, Provenance, Role, Rule, Tower,
};
pub(crate) use plans::PlanRecord;

pub(super) const NAME: &str = "Backhaul document";
const FORMAT_VERSION: u32 = 3;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Document {
    format_version: u32,
    #[serde(default)]
    name: String,
    #[serde(default, skip_serializing_if = "is_default")]
    description: String,
    #[serde(default, skip_serializing_if = "is_default")]
    synthetic: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    currency: String,
    #[serde(with = "CoordinatesRecord")]
    coordinates: Coordinates,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    estimates: Vec<Rule>,
    towers: Vec<TowerRecord>,
    links: Vec<LinkRecord>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    demands: Vec<DemandRecord>,
    #[serde(default, skip_serializing_if = "is_default")]
    fibre_source: String,
    /// Points and lines, each as its vertices.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    fibre: Vec<Vec<(f64, f64)>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    plans: Vec<PlanRecord>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct TowerRecord {
    id: String,
    #[serde(default, skip_serializing_if = "is_default")]
    name: Option<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    at: Option<(f64, f64)>,
    load: f64,
    cost: f64,
    value: f64,
    potential: f64,
    #[serde(default, skip_serializing_if = "is_default", with = "RoleRecord")]
    role: Role,
    #[serde(default, skip_serializing_if = "is_default")]
    prize: Option<f64>,
    #[serde(default, skip_serializing_if = "is_default")]
    legacy_prize: Option<f64>,
    #[serde(default, skip_serializing_if = "is_default")]
    setup_cost: f64,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    assumed: Vec<Figure>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    estimated: Vec<Figure>,
    #[serde(default, skip_serializing_if = "is_default")]
    attributes: Attributes,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct LinkRecord {
    from: String,
    to: String,
    capacity: f64,
    #[serde(default, skip_serializing_if = "is_default")]
    assumed: bool,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    estimated: Vec<Figure>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    class: Option<ClassRecord>,
    /// Each is an added capacity, which may be `inf`, and a price.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    options: Vec<(f64, f64)>,
    #[serde(default, skip_serializing_if = "is_default")]
    attributes: Attributes,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct DemandRecord {
    from: String,
    to: String,
    traffic: f64,
}

const FIGURES: [Figure; 4] = [Figure::Load, Figure::Cost, Figure::Value, Figure::Potential];

#[derive(Serialize, Deserialize)]
#[serde(remote = "Coordinates", rename = "Coordinates")]
enum CoordinatesRecord {
    Metres,
    Degrees,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Role", rename = "Role")]
enum RoleRecord {
    Candidate,
    Existing,
    Required,
    Forbidden,
    Junction,
}

#[derive(Serialize, Deserialize)]
enum ClassRecord {
    Fibre,
    Legacy,
}

fn is_default<T: Default + PartialEq>(field: &T) -> bool {
    *field == T::default()
}

fn ron_options() -> ron::Options {
    ron::Options::default().with_default_extension(Extensions::IMPLICIT_SOME)
}

pub(super) fn write(network: &Network, plans: &[SavedPlan], out: &mut dyn Write) -> io::Result<()> {
    let id = |tower: usize| network.towers[tower].id.clone();
    let link = |link: &Link| LinkRecord {
        from: id(link.from),
        to: id(link.to),
        capacity: link.capacity.mbps(),
        assumed: link.capacity_assumed,
        estimated: estimated_figures(link),
        class: link.stated_class.map(|class| match class {
            LinkClass::Fibre => ClassRecord::Fibre,
            LinkClass::Legacy => ClassRecord::Legacy,
        }),
        options: link.options.iter().map(|own| (own.added.map_or(f64::INFINITY, Bandwidth::mbps), own.price)).collect(),
        attributes: link.attributes.clone(),
    };
    let demand = |demand: &Demand| DemandRecord {
        from: demand.from.clone(),
        to: demand.to.clone(),
        traffic: demand.traffic.mbps(),
    };
    let fibre = network.estimates.fibre.clone().unwrap_or_default();
    let document = Document {
        format_version: FORMAT_VERSION,
        name: network.name.clone(),
        description: network.description.clone(),
        synthetic: network.synthetic,
        currency: network.currency.clone(),
        coordinates: network.coordinates,
        estimates: network.estimates.rules().to_vec(),
        towers: network.towers.iter().map(TowerRecord::of).collect(),
        links: network.links.iter().map(link).collect(),
        demands: network.demands.iter().map(demand).collect(),
        fibre_source: fibre.source.clone(),
        fibre: fibre.shapes.iter().map(|shape| shape.iter().map(|at| (at.x, at.y)).collect()).collect(),
        plans: plans.iter().cloned().map(PlanRecord::of).collect(),
    };
    let layout = ron::ser::PrettyConfig::new().depth_limit(2).indentor("  ").new_line("\n");
    let text = ron_options().to_string_pretty(&document, layout).map_err(io::Error::other)?;
    writeln!(out, "// A Backhaul network. Loads and capacities are in Mbit/s; `at` is (east, north).\n{text}")
}

pub(super) fn read(text: &str) -> Result<Opened, Error> {
    refuse_newer(stated_version(text))?;
    let document: Document = ron_options().from_str(text).map_err(|error| {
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
        towers: each("tower", document.towers, TowerRecord::into_tower)?,
        ..Network::default()
    };
    document.estimates.into_iter().for_each(|rule| network.estimates.remember(rule));
    if !document.fibre.is_empty() {
        let shape = |vertices: Vec<_>| vertices.into_iter().map(|(x, y)| Position { x, y }).collect();
        let shapes = document.fibre.into_iter().map(shape).collect();
        network.estimates.fibre = Some(FibreMap::new(document.fibre_source, shapes).into());
    }
    let indices = network.tower_indices();
    let index = |id: &str| indices.get(id).copied().ok_or_else(|| format!("no tower has the id {id:?}"));
    network.links = each("link", document.links, |link| {
        let plain = Link::new(index(&link.from)?, index(&link.to)?, bandwidth("capacity", link.capacity)?);
        let stated_class = link.class.map(|class| match class {
            ClassRecord::Fibre => LinkClass::Fibre,
            ClassRecord::Legacy => LinkClass::Legacy,
        });
        let option = |(mbps, price)| {
            let added = (mbps != f64::INFINITY).then(|| bandwidth("an option's capacity", mbps));
            Ok(LinkOption::new(added.transpose()?, price))
        };
        let options = link.options.into_iter().map(option).collect::<Result<_, String>>()?;
        let whole =
            Link { capacity_assumed: link.assumed, stated_class, options, attributes: link.attributes, ..plain };
        Ok(with_estimated(whole, &link.estimated))
    })?;
    network.demands = each("demand", document.demands, |DemandRecord { from, to, traffic }| {
        Ok(Demand { from, to, traffic: bandwidth("traffic", traffic)? })
    })?;
    network.validate().map_err(Error::invalid)?;
    let report = ImportReport {
        format: NAME,
        towers: Tally::all_kept(network.towers.len()),
        links: Tally::all_kept(network.links.len()),
        notes: Vec::new(),
    };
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
        Some(version) if version > FORMAT_VERSION => Err(Error::new(
            ErrorKind::NewerVersion,
            format!(
                "it is in format version {version}, and Backhaul {} reads up to version {FORMAT_VERSION}; \
                 open it with a newer Backhaul",
                env!("CARGO_PKG_VERSION")
            ),
        )),
        _ => Ok(()),
    }
}

fn each<R, T>(noun: &str, records: Vec<R>, convert: impl Fn(R) -> Result<T, String>) -> Result<Vec<T>, Error> {
    let placed =
        |(record, number)| convert(record).map_err(|cause| Error::invalid(cause).at(format!("{noun} {number}")));
    records.into_iter().zip(1_usize..).map(placed).collect()
}

fn bandwidth(name: &str, mbps: f64) -> Result<Bandwidth, String> {
    Bandwidth::from_mbps(mbps).map_err(|fault| format!("{name} {fault}"))
}

fn estimated_figures(owner: &impl HasFigures) -> Vec<Figure> {
    Figure::ALL.into_iter().filter(|&figure| owner.provenance(figure) == Provenance::Estimated).collect()
}

fn with_estimated<T: HasFigures>(mut owner: T, figures: &[Figure]) -> T {
    figures.iter().for_each(|&figure| owner.mark(figure, Provenance::Estimated));
    owner
}

impl TowerRecord {
    fn of(tower: &Tower) -> Self {
        let Assumed { load, cost, value, potential } = tower.assumed;
        let marked = FIGURES.into_iter().zip([load, cost, value, potential]);
        Self {
            id: tower.id.clone(),
            name: tower.name.clone(),
            at: tower.position.map(|at| (at.x, at.y)),
            load: tower.load.mbps(),
            cost: tower.cost,
            value: tower.value,
            potential: tower.potential,
            role: tower.role,
            prize: tower.stated_prize,
            legacy_prize: tower.stated_legacy_prize,
            setup_cost: tower.setup_cost,
            assumed: marked.filter_map(|(figure, assumed)| assumed.then_some(figure)).collect(),
            estimated: estimated_figures(tower),
            attributes: tower.attributes.clone(),
        }
    }

    fn into_tower(self) -> Result<Tower, String> {
        let [load, cost, value, potential] = FIGURES.map(|figure| self.assumed.contains(&figure));
        let tower = Tower {
            id: self.id,
            name: self.name,
            position: self.at.map(|(x, y)| Position { x, y }),
            load: bandwidth("load", self.load)?,
            cost: self.cost,
            value: self.value,
            potential: self.potential,
            role: self.role,
            stated_prize: self.prize,
            stated_legacy_prize: self.legacy_prize,
            setup_cost: self.setup_cost,
            assumed: Assumed { load, cost, value, potential },
            estimated: Default::default(),
            attributes: self.attributes,
        };
        Ok(with_estimated(tower, &self.estimated))
    }
}
