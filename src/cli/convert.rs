//! `backhaul convert`.

use std::path::{Path, PathBuf};

use super::input::InputArgs;
use super::{Failure, output};
use crate::estimate::hops;
use crate::formats::{self, ErrorKind, NoteKind, Opened};
use crate::network::prices::{self, Price};
use crate::network::routes::{self, Reach};
use crate::network::{Coordinates, Network};
use crate::planning::SavedPlan;
use crate::project::save_keeping_plans;
use crate::report::figures::counted;

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    input: InputArgs,
    /// Where to write it, in the format of its extension; a path with none is a CSV folder
    #[arg(help_heading = None)]
    out: PathBuf,
    #[command(flatten)]
    additions: Additions,
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Adding to the network")]
#[command(group = clap::ArgGroup::new("proposal").args(["propose_routes", "propose_hops"]).multiple(true))]
struct Additions {
    /// Replace the options of every link but routes along roads by a price list; repeat for each row, as in 1000:15000 or inf:5000+20000/km
    #[arg(long, value_name = "MBPS:PRICE", value_delimiter = '|')]
    price_links: Vec<Price>,
    /// Add unbuilt fibre routes with this price list: along the roads, or else straight between near towers
    #[arg(long, value_name = "MBPS:PRICE", value_delimiter = '|')]
    propose_routes: Vec<Price>,
    /// Propose straight routes, to this many neighbours of each tower [default: 3]
    #[arg(long, value_name = "K", requires = "propose_routes", conflicts_with = "roads")]
    #[arg(value_parser = clap::value_parser!(u8).range(1..=Reach::MOST_NEAREST as i64))]
    nearest: Option<u8>,
    /// Propose no straight route, and no hop, that is longer [default for hops: 20]
    #[arg(long, value_name = "KM", requires = "proposal", value_parser = parse_length)]
    within: Option<f64>,
    /// Offer radio hops between towers in sight over the terrain, and larger radios on the links that stand
    #[arg(long)]
    propose_hops: bool,
    /// Offer a hop between every pair in sight, and not just a few for each tower
    #[arg(long, requires = "propose_hops")]
    all_hops: bool,
    /// Replace the demands by those of a table with the columns from, to and demand
    #[arg(long, value_name = "FILE")]
    demands: Option<PathBuf>,
}

fn parse_length(text: &str) -> Result<f64, &'static str> {
    text.parse().ok().filter(|km: &f64| km.is_finite() && *km > 0.0).ok_or("it must be a number above 0")
}

impl Additions {
    fn add_to(&self, Opened { network, report, .. }: &mut Opened) -> Result<(), Failure> {
        for index in (0..network.links.len()).filter(|_| !self.price_links.is_empty()) {
            let link = &network.links[index];
            if link.follows_roads() {
                continue;
            }
            let [from, to] = [link.from, link.to].map(|end| &network.towers[end].id);
            let options = prices::options(&self.price_links, network.link_length_m(link));
            network.links[index].options =
                options.map_err(|cause| Failure::Input(format!("the link from {from:?} to {to:?}: {cause}")))?;
        }
        if !self.propose_routes.is_empty() && network.estimates.roads.is_some() && self.nearest.is_none() {
            if self.within.is_some() && !self.propose_hops {
                output::remark("warning", "--within does not limit routes along roads");
            }
            super::roads::propose_routes(network, &self.propose_routes, report)?;
        } else if !self.propose_routes.is_empty() {
            let reach =
                Reach { nearest: self.nearest.map_or(Reach::default().nearest, usize::from), most_km: self.within };
            let towers: Vec<usize> = (0..network.towers.len()).collect();
            let routes = routes::propose(network, &towers, reach, &self.propose_routes)
                .map_err(|error| Failure::Input(error.to_string()))?;
            let unplaced = network.towers.iter().filter(|tower| tower.position.is_none()).count();
            if unplaced > 0 {
                output::remark("warning", format!("{unplaced} of the towers have no position, and got no route"));
            }
            if routes.is_empty() {
                output::remark("warning", "no route was added: near towers have theirs already, or none are that near");
            }
            network.links.extend(routes);
        }
        if self.propose_hops {
            let usual = hops::Settings::default();
            let settings =
                hops::Settings { within_km: self.within.unwrap_or(usual.within_km), offers_all: self.all_hops };
            super::radio_flags::propose_hops(network, &settings)?;
        }
        if let Some(path) = &self.demands {
            network.demands = formats::read_demands(path, network)?;
        }
        Ok(())
    }
}

pub(super) fn run(args: &Args) -> Result<(), Failure> {
    let mut opened = args.input.open_quietly()?;
    let adds_routes = !args.additions.propose_routes.is_empty();
    let warnings = opened.report.warnings().filter(|note| match note.kind {
        NoteKind::NoLinks => !adds_routes && !args.additions.propose_hops,
        NoteKind::OldRoutes => !adds_routes,
        _ => true,
    });
    warnings.for_each(|note| output::remark("warning", note));
    args.additions.add_to(&mut opened)?;
    write(&opened.network, &opened.plans, &args.out)
}

pub(super) fn write(network: &Network, plans: &[SavedPlan], path: &Path) -> Result<(), Failure> {
    if formats::extension(path) == formats::DOCUMENT_EXTENSION {
        let (_, others) = save_keeping_plans(network, plans, path)?;
        if others > 0 {
            output::remark("note", format!("{} keeps the {} that it held", path.display(), counted(others, "plan")));
        }
    } else {
        formats::write(network, path).map_err(|error| match error.kind {
            ErrorKind::Unsupported => Failure::Usage(error.to_string()),
            _ => error.into(),
        })?;
        let is_on_earth =
            network.coordinates == Coordinates::Degrees && network.towers.iter().any(|tower| tower.position.is_some());
        if !is_on_earth && matches!(formats::extension(path).as_str(), "geojson" | "kml") {
            output::remark("warning", "the network has no longitudes and latitudes, so a map will show nothing");
        }
        if network.estimates != Default::default() {
            output::remark(
                "warning",
                "the rules of the estimates, and any map of fibre, roads or terrain, stay only in a .ron document",
            );
        }
        if !plans.is_empty() {
            output::remark("warning", "the saved plans were left out: only a .ron document holds plans");
        }
    }
    let (towers, links) = (counted(network.towers.len(), "tower"), counted(network.links.len(), "link"));
    output::print(|out| writeln!(out, "Wrote {towers} and {links} to {}", path.display()))
}
