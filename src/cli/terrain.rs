//! The flags that give a network its terrain.

use std::path::PathBuf;

use super::Failure;
use super::running::{INTERRUPT, ProgressLine};
use crate::estimate::sight;
use crate::estimate::terrain::{self, Terrain};
use crate::formats::{self, Opened, TerrainService};
use crate::network::{Coordinates, Finding, Network, TerrainFiles};
use crate::report::figures::counted;
use crate::search::{Cancel, Settings};

#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Terrain")]
pub(super) struct TerrainArgs {
    /// The ground's heights: a .hgt tile, a GeoTIFF, or a folder of them; repeatable. It replaces a document's terrain
    #[arg(long, value_name = "PATH")]
    terrain: Vec<PathBuf>,
    /// Download the tiles that the network needs, unless the cache has them, and use them beside any --terrain
    #[arg(long)]
    fetch_terrain: bool,
    /// The server to fetch from, which has tiles such as N47/N47E009.hgt.gz
    #[arg(long, value_name = "ADDRESS", requires = "fetch_terrain", default_value = TerrainService::USUAL_ADDRESS)]
    terrain_address: String,
    /// Where fetched tiles are kept [default: with the window's data]
    #[arg(long, value_name = "FOLDER", requires = "fetch_terrain")]
    terrain_cache: Option<PathBuf>,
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
        if self.terrain.is_empty() && !self.fetch_terrain {
            return Ok(());
        } else if opened.network.coordinates != Coordinates::Degrees {
            let cause = "terrain needs towers with longitudes and latitudes; name their coordinate system (--crs)";
            return Err(Failure::Input(cause.into()));
        }
        let mut paths = self.terrain.clone();
        if self.fetch_terrain {
            paths.extend(self.fetch(opened)?);
        }
        let terrain = formats::read_terrain(&paths)?;
        let absolute = |path: PathBuf| std::path::absolute(&path).unwrap_or(path);
        opened.network.estimates.terrain.paths = paths.into_iter().map(absolute).collect();
        opened.report.notes.retain(|note| note.kind != formats::NoteKind::MissingTerrain);
        describe(&terrain, opened)
    }

    fn fetch(&self, Opened { network, report, .. }: &mut Opened) -> Result<Vec<PathBuf>, Failure> {
        let cache = self.terrain_cache.clone().or_else(TerrainService::usual_cache);
        let cache = cache.ok_or_else(|| Failure::Usage("name a folder for the tiles (--terrain-cache)".into()))?;
        let service = TerrainService::new(&self.terrain_address, &cache)
            .map_err(|error| Failure::Usage(format!("--terrain-address {}: {error}", self.terrain_address)))?;
        // Where Ctrl-C simply ends the program, no half-written tile is left either.
        let (cancel, line) = (INTERRUPT.get().cloned().unwrap_or_default(), ProgressLine::start(&Settings::default()));
        let show = move |done, all| line.say(format!("fetching terrain: {done} of {all} tiles"));
        let fetched = service.fetch(network, &cancel, &show)?;
        drop(show);
        if fetched.downloaded > 0 {
            let tiles = counted(fetched.downloaded, "tile");
            super::output::remark(
                "note",
                format!("fetched {tiles} into {}. {}", cache.display(), TerrainService::credit()),
            );
        }
        for tile in fetched.unavailable {
            report.warn_at("the server lacks some tiles, so the line of sight over them is unknown", || tile);
        }
        Ok(fetched.paths)
    }
}

/// The findings that need the network's terrain.
pub(super) fn blocked_links(network: &Network) -> Result<Vec<Finding>, Box<dyn std::error::Error>> {
    Ok(sight::blocked_links(network, &formats::terrain_of(network)?)?)
}

fn describe(terrain: &Terrain, Opened { network, report, .. }: &mut Opened) -> Result<(), Failure> {
    terrain.warnings().iter().for_each(|warning| report.warn(warning));
    terrain.credits().iter().for_each(|credit| report.inform(credit));
    let cover = sight::cover(network, terrain, &Cancel::default())?;
    report.inform(format!("the terrain has the ground under {}", counted(cover.covered, "tower")));
    for &tower in &cover.uncovered {
        let text = "the terrain has a void or no data under some towers, so their line of sight is unknown";
        report.warn_at(text, || format!("tower {:?}", network.towers[tower].label()));
    }
    Ok(())
}
