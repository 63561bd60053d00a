//! Giving the network terrain, from files or from a server. It becomes the network's once it has been read under every
//! tower.

use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use egui::Context;

use super::may_have_terrain;
use crate::app::command::{Command, Commands};
use crate::app::dialogs::Dialog;
use crate::app::job::{Failure, Job};
use crate::app::state::Notice;
use crate::app::{App, Environment};
use crate::estimate::sight::{self, Cover};
use crate::estimate::terrain::Terrain;
use crate::formats::terrain::is_missing;
use crate::formats::{self, NoteKind, TerrainService};
use crate::network::projection::Bounds;
use crate::network::{Network, TerrainFiles};
use crate::report::figures::{counted, rounded, sentence};
use crate::search::Cancel;

pub enum Request {
    /// Files and folders, besides those that the network has.
    Add(Vec<PathBuf>),
    Fetch,
    Cancel,
    /// Shows the profile with the mast at one end at this height.
    TryHeight(usize, f64),
}

/// Where terrain comes from, whichever network is open.
pub struct Source {
    cache: Option<PathBuf>,
    usual_address: &'static str,
    /// Files that were dropped together with a network, until that has been opened.
    pub waiting: Vec<PathBuf>,
}

impl Source {
    pub(in crate::app) fn new(environment: &Environment) -> Self {
        let cache = environment.data_folder.as_ref().map(|folder| folder.join("terrain"));
        Self { cache, usual_address: environment.terrain_address, waiting: Vec::new() }
    }
}

/// Dropping it cancels the work.
pub(super) struct Supply {
    job: Job<Supplied>,
    cancel: Cancel,
    /// While fetching, how many tiles are done, and of how many.
    tiles: Arc<Mutex<[usize; 2]>>,
}

struct Supplied {
    paths: Vec<PathBuf>,
    terrain: Terrain,
    cover: Cover,
}

impl Supply {
    fn start(
        ctx: &Context,
        network: Arc<Network>,
        get: impl FnOnce(&Network, &Cancel, &dyn Fn(usize, usize)) -> Result<Vec<PathBuf>, Failure> + Send + 'static,
    ) -> Self {
        let (cancel, tiles) = (Cancel::default(), Arc::<Mutex<[usize; 2]>>::default());
        let (stop, counts, window) = (cancel.clone(), tiles.clone(), ctx.clone());
        let work = move || {
            let on_progress = |done, all| {
                *counts.lock().unwrap_or_else(PoisonError::into_inner) = [done, all];
                window.request_repaint();
            };
            let added = get(&network, &stop, &on_progress)?;
            // A file that has been moved is found again by adding it.
            let is_replaced = |old: &PathBuf| {
                added.contains(old) || is_missing(old) && added.iter().any(|new| new.file_name() == old.file_name())
            };
            let kept = network.estimates.terrain.paths.iter().filter(|old| !is_replaced(old));
            let paths: Vec<PathBuf> = kept.chain(&added).cloned().collect();
            let readable: Vec<_> = paths.iter().filter(|path| added.contains(path) || !is_missing(path)).collect();
            let terrain = formats::read_terrain(&readable)?;
            Ok(Supplied { cover: sight::cover(&network, &terrain, &stop)?, terrain, paths })
        };
        Self { job: Job::spawn(ctx, work), cancel, tiles }
    }

    pub fn tiles(&self) -> [usize; 2] {
        *self.tiles.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Drop for Supply {
    fn drop(&mut self) {
        self.cancel.cancel();
    }
}

impl App {
    pub(in crate::app) fn act_on_terrain(&mut self, ctx: &Context, request: Request) {
        let network = self.state.network().clone();
        let supply = match request {
            Request::TryHeight(end, height) => return self.state.terrain.selected.try_height(end, height),
            Request::Cancel => None,
            _ if !may_have_terrain(&self.state) => {
                let cause = "Terrain needs towers with longitudes and latitudes, but these are in metres on a plane.";
                return self.notify(Some(Notice::problem(cause)));
            }
            Request::Add(paths) => {
                let paths = paths.into_iter().map(|path| std::path::absolute(&path).unwrap_or(path)).collect();
                Some(Supply::start(ctx, network, |_, _, _| Ok(paths)))
            }
            Request::Fetch => {
                let Source { cache, usual_address, .. } = &self.terrain_source;
                let chosen = Some(self.state.preferences.terrain_address.as_str()).filter(|it| !it.is_empty());
                let (address, cache) = (chosen.unwrap_or(usual_address).to_owned(), cache.clone());
                Some(Supply::start(ctx, network, move |network, cancel, on_progress| {
                    let cache = cache.ok_or("this system has no folder for a program's data, to keep the tiles in")?;
                    Ok(TerrainService::new(&address, &cache)?.fetch(network, cancel, on_progress)?.paths)
                }))
            }
        };
        (self.state.terrain.supply, self.state.terrain.refusal) = (supply, None);
    }

    /// Takes in terrain that has been added or fetched.
    pub(in crate::app) fn refresh_terrain(&mut self, ctx: &Context) {
        let Some(supplied) = self.state.terrain.supply.as_ref().and_then(|supply| supply.job.poll()) else { return };
        self.state.terrain.supply = None;
        let Supplied { paths, terrain, cover } = match supplied {
            Ok(supplied) => supplied,
            Err(cause) => {
                let cause = format!("The terrain was not added. {cause}");
                let is_in_dialog = matches!(self.dialog, Some(Dialog::Terrain(_)));
                self.notify((!is_in_dialog).then(|| Notice::problem(&cause)));
                return self.state.terrain.refusal = Some(cause);
            }
        };
        let files = TerrainFiles { paths, ..self.state.network().estimates.terrain.clone() };
        let change = self.state.project.set_terrain(files.clone(), "Add terrain");
        self.apply_all(ctx, Commands::from([Command::Edit(change)]));
        let state = &mut self.state;
        if state.network().towers.is_empty() {
            let corners = terrain.extents().flatten().map(|at| state.scene.projection.to_map(at));
            Bounds::around(corners).into_iter().for_each(|bounds| self.editor.camera.fly_to(bounds));
        }
        if !files.paths.iter().any(|path| is_missing(path)) {
            state.import_report.notes.retain(|note| note.kind != NoteKind::MissingTerrain);
        }
        let warning = terrain.warnings().first().map(|warning| Notice::problem(sentence(warning)));
        state.terrain.set(Some(Ok(terrain.with_clutter(files.clutter_m))));
        (state.terrain.files, state.terrain.opening) = (files, None);
        state.review_again();
        match &self.dialog {
            Some(Dialog::Terrain(form)) if form.asker.is_some() && cover.uncovered.is_empty() && warning.is_none() => {
                self.dialog = self.dialog.take().and_then(Dialog::successor);
            }
            _ => self.notify(warning.or(Some(notice(&cover)))),
        }
    }
}

fn notice(cover: &Cover) -> Notice {
    match (cover.covered, cover.uncovered.len()) {
        (_, 0) => Notice::news("Terrain added. Select a link or two towers to see the line of sight."),
        (0, _) => Notice::problem("The terrain was added, but lies under none of the towers."),
        (covered, others) => Notice::problem(format!(
            "The terrain has the ground under {}. From the other {}, the line of sight is unknown.",
            counted(covered, "tower"),
            rounded(others as f64, 0)
        )),
    }
}
