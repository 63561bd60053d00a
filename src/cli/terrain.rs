//! The flags that give a network its terrain.

use std::path::PathBuf;

use super::Failure;
use crate::estimate::sight;
use crate::estimate::terrain::{self, Terrain};
use crate::formats::{self, Opened};
use crate::network::{Coordinates, Finding, Network, TerrainFiles};
use crate::report::figures::counted;

#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Terrain")]
pub(super) struct TerrainArgs {
    /// The ground's heights: a .hgt tile, a GeoTIFF, or a folder of them; repeatable. It replaces a document's terrain
    #[arg(long, value_name = "PATH")]
    terrain: Vec<PathBuf>,
    /// The height of the trees and roofs that the terrain leaves out [default: 0]
    #[arg(long, value_name = "METRES", value_parser = parse_clutter)]
    clutter: Option<f64>,
}

fn parse_clutter(text: &str) -> Result<f64, String> {
    let metres = text.parse().ok().filter(|metres| TerrainFiles::CLUTTER_M.contains(metres));
    metres.ok_or_else(|| format!("it must be a number from 0 to {}", TerrainFiles::CLUTTER_M.end()))
}

impl From<terrain::Error> for Failure {
    fn from(error: terrain::Error) -> Self {
        Self::Input(error.to_string())
    }
}

impl TerrainArgs {
    /// Makes the network refer to the terrain, once that has been read under every tower.
    pub fn supply(&self, opened: &mut Opened) -> Result<(), Failure> {
        let files = &mut opened.network.estimates.terrain;
        files.clutter_m = self.clutter.unwrap_or(files.clutter_m);
        if self.terrain.is_empty() {
            return Ok(());
        } else if opened.network.coordinates != Coordinates::Degrees {
            let cause = "terrain needs towers with longitudes and latitudes; name their coordinate system (--crs)";
            return Err(Failure::Input(cause.into()));
        }
        let terrain = formats::read_terrain(&self.terrain)?;
        files.paths = self.terrain.iter().map(|path| std::path::absolute(path).unwrap_or(path.clone())).collect();
        opened.report.notes.retain(|note| note.kind != formats::NoteKind::MissingTerrain);
        describe(&terrain, opened)
    }
}

/// The findings that need the network's terrain.
pub(super) fn blocked_links(network: &Network) -> Result<Vec<Finding>, Box<dyn std::error::Error>> {
    Ok(sight::blocked_links(network, &formats::terrain_of(network)?)?)
}

fn describe(terrain: &Terrain, Opened { network, report, .. }: &mut Opened) -> Result<(), Failure> {
    terrain.warnings().iter().for_each(|warning| report.warn(warning));
    terrain.credits().iter().for_each(|credit| report.inform(credit));
    let cover = sight::cover(network, terrain)?;
    report.inform(format!("the terrain has the ground under {}", counted(cover.covered, "tower")));
    for &tower in &cover.uncovered {
        let text = "the terrain has a void or no data under some towers, so their line of sight is unknown";
        report.warn_at(text, || format!("tower {:?}", network.towers[tower].label()));
    }
    Ok(())
}
