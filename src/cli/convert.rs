//! `backhaul convert`.

use std::path::{Path, PathBuf};

use super::input::InputArgs;
use super::{Failure, output};
use crate::formats::{self, ErrorKind, SavedPlan};
use crate::network::{Coordinates, Network};

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    input: InputArgs,
    /// Where to write it, in the format of its extension; a path with none is a CSV folder
    #[arg(help_heading = None)]
    out: PathBuf,
}

pub(super) fn run(args: &Args) -> Result<(), Failure> {
    let opened = args.input.open()?;
    write(&opened.network, &opened.plans, &args.out)
}

pub(super) fn write(network: &Network, plans: &[SavedPlan], path: &Path) -> Result<(), Failure> {
    if formats::extension(path) == formats::DOCUMENT_EXTENSION {
        formats::save(network, plans, path)?;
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
        if !plans.is_empty() {
            output::remark("warning", "the saved plans were left out: only a .ron document holds plans");
        }
    }
    let (towers, links) = (network.towers.len(), network.links.len());
    output::print(|out| writeln!(out, "Wrote {towers} towers and {links} links to {}", path.display()))
}
