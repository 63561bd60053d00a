//! Terrain in the window: opening and fetching it, the relief on the map, and the profile of what is selected.

mod dialog;
mod profile;
mod relief;
mod sight;
mod supply;

use std::sync::Arc;

pub use dialog::TerrainForm;
use egui::Context;
#[cfg(test)]
pub use profile::pointed_at;
pub use profile::{mark_on_map, show_in_inspector, show_in_tab};
pub use relief::ReliefLayer;
use sight::SelectedPath;
use supply::Supply;
pub use supply::{Request, Source};

use super::job::{Failure, Job};
use super::state::State;
use crate::estimate::sight::Profile;
use crate::estimate::terrain::Terrain;
use crate::formats;
use crate::network::{Coordinates, Network, TerrainFiles};
use crate::project::Stamp;

/// The terrain that the network refers to, as far as it has been opened.
pub struct TerrainState {
    files: TerrainFiles,
    /// `None` while they are being opened.
    opened: Option<Result<Terrain, Failure>>,
    opening: Option<Job<Terrain>>,
    /// It changes with `opened`.
    stamp: Stamp,
    supply: Option<Supply>,
    /// Why the last files could not be added or fetched.
    refusal: Option<String>,
    selected: SelectedPath,
}

impl Default for TerrainState {
    fn default() -> Self {
        let (files, opening, supply, refusal, selected) = Default::default();
        Self { files, opened: Some(Ok(Terrain::default())), opening, stamp: Stamp::fresh(), supply, refusal, selected }
    }
}

impl TerrainState {
    /// `None` while it is being opened, and if there is none to use.
    pub fn get(&self) -> Option<&Terrain> {
        self.opened.as_ref()?.as_ref().ok().filter(|terrain| !terrain.is_empty())
    }

    /// The ground from one of these towers to the other, if that is the selected path and it has been read.
    pub fn profile_of(&self, towers: [usize; 2]) -> Option<&Profile> {
        let judged = self.selected.judged.as_ref()?.as_ref().ok()?;
        (judged.towers == towers).then_some(&judged.profile)
    }

    pub fn is_opening(&self) -> bool {
        self.opened.is_none()
    }

    pub fn is_busy(&self) -> bool {
        self.is_opening() || self.supply.is_some() || self.selected.is_busy()
    }

    /// Why the network's terrain cannot be used at all, if it cannot.
    pub fn trouble(&self) -> Option<String> {
        match self.opened.as_ref()? {
            Err(cause) => Some(format!("The terrain cannot be read: {cause}")),
            Ok(terrain) if terrain.is_empty() && !self.files.paths.is_empty() => {
                Some("The terrain is missing. File > Terrain says where it should be.".into())
            }
            Ok(_) => None,
        }
    }

    fn open(&mut self, ctx: &Context, network: Arc<Network>) {
        self.files = network.estimates.terrain.clone();
        self.opening = Some(Job::spawn(ctx, move || Ok(formats::terrain_of(&network)?)));
        self.set(None);
    }

    fn set(&mut self, opened: Option<Result<Terrain, Failure>>) {
        (self.opened, self.stamp) = (opened, Stamp::fresh());
    }
}

/// Whether the network has a place on Earth, or can still get one.
pub fn may_have_terrain(state: &State) -> bool {
    state.network().coordinates == Coordinates::Degrees || state.scene.laid_out == state.scene.points.len()
}

/// Follows the network's reference to its terrain, and the selection.
pub fn refresh(state: &mut State, ctx: &Context) {
    let (network, revision) = (state.network().clone(), state.project.revision());
    let (ends, about) = (sight::selected_ends(state), [state.selection_stamp(), revision.network]);
    let own = &mut state.terrain;
    if own.files != network.estimates.terrain {
        own.open(ctx, network.clone());
    }
    if let Some(opened) = Job::finish(&mut own.opening) {
        own.set(Some(opened));
    }
    let terrain = own.get().cloned().map(|terrain| (terrain, own.stamp));
    own.selected.follow(ctx, &network, terrain.zip(ends), about);
}
