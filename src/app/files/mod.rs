//! Opening, saving and exporting, and the questions that keep work from being lost. Files are read and written in
//! the background.

mod autosave;
mod demands;
mod picker;
mod questions;
mod source;

use std::path::{Path, PathBuf};

use autosave::Autosave;
use egui::{Context, Ui, ViewportCommand};
use picker::{Picked, Picker, Request};
pub use source::{Loaded, Source};

use super::command::{Command, Commands};
use super::dialogs::Dialog;
use super::editor::Editor;
use super::job::{Failure, Job};
use super::state::{Notice, State, Tool};
use super::{App, Environment, export, terrain};
use crate::formats;
use crate::formats::terrain::is_terrain;
use crate::network::Demand;
use crate::project::recovery::Orphan;
use crate::project::{Checksum, Stamp, save_keeping_plans};
use crate::report::{self};

/// Why a path is asked for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    Open,
    Import,
    ImportLinks,
    Update,
    Save,
    ExportNetwork,
    ExportPlan,
    ExportComparison,
    AddPlan,
    ImportDemands,
    ImportQuotes,
    Roads,
    FibreMap,
    Radios,
    TerrainFile,
    TerrainFolder,
}

/// How a write ended.
enum Written {
    Export,
    /// With the state of the project that it holds.
    Document(Stamp, Option<Checksum>),
    /// Nothing was written, since someone else has changed the document's file.
    Conflict(Checksum),
}

pub struct Files {
    has_system_dialogs: bool,
    picker: Option<(Purpose, Picker)>,
    loading: Option<Job<Loaded>>,
    /// With the name of their undo step.
    demands: Option<Job<(&'static str, Vec<Demand>)>>,
    writing: Option<Job<(PathBuf, Written)>>,
    /// Writes wait their turn, so that an older one never lands on a newer one.
    queued: Vec<(Purpose, PathBuf)>,
    /// What waits for an answer about unsaved work.
    asking: Option<Source>,
    /// What waits for the save that the answer asked for.
    after_save: Option<Source>,
    /// What the document's file holds now, while the planner is asked whether Save may replace that.
    conflict: Option<Checksum>,
    /// A heading and a cause.
    failure: Option<(&'static str, Failure)>,
    /// A file that was dropped together with a network, until that has been opened.
    waiting_roads: Option<PathBuf>,
    orphans: Vec<Orphan>,
    autosave: Autosave,
    may_close: bool,
}

impl Files {
    pub fn new(environment: &Environment) -> Self {
        let recovery = environment.data_folder.as_ref().map(|folder| folder.join("recovery"));
        Self {
            has_system_dialogs: environment.has_system_dialogs,
            picker: None,
            loading: None,
            demands: None,
            writing: None,
            queued: Vec::new(),
            asking: None,
            after_save: None,
            conflict: None,
            failure: None,
            waiting_roads: None,
            orphans: recovery.as_deref().map(Orphan::find).unwrap_or_default(),
            autosave: Autosave::new(recovery),
            may_close: false,
        }
    }

    pub fn is_picking(&self) -> bool {
        self.picker.is_some()
    }

    #[cfg(test)]
    pub fn is_loading(&self) -> bool {
        self.loading.is_some()
    }

    pub fn is_busy(&self) -> bool {
        self.loading.is_some() || self.demands.is_some() || self.writing.is_some() || !self.queued.is_empty()
    }
}

impl App {
    /// Every file that the user opens comes through here: from the picker, a drop, the recent files or the command line.
    pub(super) fn open_file(&mut self, ctx: &Context, path: PathBuf) {
        self.terrain_source.waiting.clear();
        self.files.waiting_roads = None;
        if is_terrain(&path) {
            self.act_on_terrain(ctx, terrain::Request::Add(vec![path]));
        } else if formats::extension(&path) == formats::DOCUMENT_EXTENSION {
            self.import = None;
            self.replace(ctx, Source::File(path));
        } else if matches!(self.dialog, Some(Dialog::Roads(_))) || formats::roads::is_road_file(&path) {
            self.add_roads(ctx, path);
        } else {
            self.start_import(Purpose::Open, path);
            ctx.request_repaint();
        }
    }

    /// Asks first, if work would be lost.
    pub(super) fn replace(&mut self, ctx: &Context, source: Source) {
        let State { project, planner, .. } = &self.state;
        if self.files.writing.is_some() || !self.files.queued.is_empty() {
            self.files.after_save = Some(source);
        } else if planner.has_unsaved_work(project) {
            self.files.asking = Some(source);
        } else {
            self.replace_now(ctx, source);
        }
    }

    fn replace_now(&mut self, ctx: &Context, source: Source) {
        if let Source::Nothing = source {
            self.files.autosave.discard();
            self.files.may_close = true;
            ctx.send_viewport_cmd(ViewportCommand::Close);
        } else {
            self.files.loading = Some(Job::spawn(ctx, move || source.load()));
        }
    }

    pub(super) fn save(&mut self, ctx: &Context) {
        match self.state.project.path() {
            Some(path) => self.files.queued.push((Purpose::Save, path.into())),
            None => self.pick(ctx, Purpose::Save),
        }
    }

    pub(super) fn pick(&mut self, ctx: &Context, purpose: Purpose) {
        let one_each =
            |formats: &[(&'static str, &'static str)]| formats.iter().map(|&(name, end)| (name, vec![end])).collect();
        let safe = |name: &str| name.replace(['/', '\\', ':', '*', '?', '"', '<', '>', '|'], "-");
        let stem = safe(&self.state.project.title());
        let reading = |title| (title, vec![("Networks", formats::READ_EXTENSIONS.to_vec())], None);
        let (title, formats, file_name) = match purpose {
            Purpose::Open => {
                let formats = vec![(
                    "Networks, terrain and roads",
                    [formats::READ_EXTENSIONS, formats::terrain::EXTENSIONS, &["pbf", "osm"]].concat(),
                )];
                ("Open a network", formats, None)
            }
            Purpose::Import => reading("Open a network"),
            Purpose::ImportLinks => reading("Choose the file of links"),
            Purpose::Update => reading("Choose the file to update from"),
            Purpose::Roads => ("Choose the roads", vec![("Roads", formats::roads::EXTENSIONS.to_vec())], None),
            Purpose::ImportQuotes => {
                ("Choose the file of quotes", vec![("Tables", vec!["csv", "tsv", "txt", "xlsx", "ods"])], None)
            }
            Purpose::ImportDemands => reading("Choose the file of demands"),
            Purpose::FibreMap => reading("Choose the map of fibre"),
            Purpose::TerrainFile | Purpose::TerrainFolder => {
                ("Choose the terrain", vec![("Terrain", formats::terrain::EXTENSIONS.to_vec())], None)
            }
            Purpose::Radios => {
                ("Choose the table of radios", vec![("Tables", vec!["csv", "tsv", "txt", "xlsx", "xls", "ods"])], None)
            }
            Purpose::Save => ("Save the document", one_each(&formats::WRITE_FORMATS[..1]), Some(format!("{stem}.ron"))),
            Purpose::ExportNetwork => {
                ("Export the network", one_each(&formats::WRITE_FORMATS[1..]), Some(format!("{stem}.xlsx")))
            }
            Purpose::ExportPlan => {
                let formats = report::PLAN_FORMATS.iter().map(|it| (it.name, vec![it.extension]));
                let name = Some(self.state.planner.name()).filter(|name| !name.is_empty()).unwrap_or("plan");
                ("Export the plan", formats.collect(), Some(format!("{stem} {}.html", safe(name))))
            }
            Purpose::ExportComparison => {
                let formats = report::COMPARISON_FORMATS.iter().map(|it| (it.name, vec![it.extension]));
                ("Export the comparison", formats.collect(), Some(format!("{stem} comparison.html")))
            }
            Purpose::AddPlan => ("Add a plan", one_each(&[("Plans", "json")]), None),
        };
        let near = self.state.project.path().or(self.state.preferences.recent.first().map(PathBuf::as_path));
        let near = self.import.as_ref().map(|import| import.path.as_path()).or(near);
        let folder = near.and_then(|path| Some(std::path::absolute(path).ok()?.parent()?.to_owned()));
        let folder = folder.or_else(|| std::env::current_dir().ok()).unwrap_or_default();
        let request = Request { title, folder, formats, file_name, wants_folder: purpose == Purpose::TerrainFolder };
        self.files.picker = Some((purpose, Picker::new(ctx, request, self.files.has_system_dialogs)));
    }

    pub(super) fn open_dropped_file(&mut self, ctx: &Context) {
        let paths: Vec<PathBuf> =
            ctx.input(|input| input.raw.dropped_files.iter().map(|file| file.path().into()).collect());
        let (ground, mut paths): (Vec<_>, Vec<_>) = paths.into_iter().partition(|path| is_terrain(path));
        // A raster is dropped with its world file and its statistics.
        paths.retain(|path| ground.is_empty() || !matches!(formats::extension(path).as_str(), "tfw" | "ovr" | "xml"));
        let roads = paths.iter().find(|path| formats::roads::is_road_file(path)).cloned();
        paths.retain(|path| roads.as_ref().is_none_or(|roads| roads.file_stem() != path.file_stem()));
        // A shapefile is dropped with all its parts.
        let is_unknown = |path: &PathBuf| !formats::READ_EXTENSIONS.contains(&formats::extension(path).as_str());
        if let Some(path) = paths.into_iter().min_by_key(|path| (formats::extension(path) != "shp", is_unknown(path))) {
            self.open_file(ctx, path);
            (self.terrain_source.waiting, self.files.waiting_roads) = (ground, roads);
        } else {
            if !ground.is_empty() {
                self.act_on_terrain(ctx, terrain::Request::Add(ground));
            }
            roads.into_iter().for_each(|path| self.add_roads(ctx, path));
        }
    }

    /// Takes in finished reads and writes, and a request to close the window.
    pub(super) fn refresh_files(&mut self, ctx: &Context) {
        match Job::finish(&mut self.files.loading) {
            Some(Ok(loaded)) => {
                let ground = std::mem::take(&mut self.terrain_source.waiting);
                let is_wanted = !ground.is_empty() && loaded.file.is_some();
                let roads = self.files.waiting_roads.take().filter(|_| loaded.file.is_some());
                self.install(loaded);
                roads.into_iter().for_each(|path| self.add_roads(ctx, path));
                if is_wanted {
                    self.act_on_terrain(ctx, terrain::Request::Add(ground));
                }
            }
            Some(Err(cause)) => self.files.failure = Some(("It cannot be opened", cause)),
            None => {}
        }
        self.refresh_demands(ctx);
        if let Some(written) = Job::finish(&mut self.files.writing) {
            self.finish_writing(ctx, written);
        }
        let is_ready = |&(purpose, _): &(Purpose, _)| {
            !matches!(purpose, Purpose::ExportPlan | Purpose::ExportComparison) || !export::must_wait(&self.state)
        };
        if self.files.writing.is_none() && self.files.queued.first().is_some_and(is_ready) {
            let (purpose, path) = self.files.queued.remove(0);
            self.start_writing(ctx, purpose, path);
        }
        if ctx.input(|input| input.viewport().close_requested()) && !self.files.may_close {
            self.replace(ctx, Source::Nothing);
            if !self.files.may_close {
                ctx.send_viewport_cmd(ViewportCommand::CancelClose);
                ctx.send_viewport_cmd(ViewportCommand::Minimized(false));
            }
        }
        if !self.files.may_close {
            let notice = self.files.autosave.refresh(ctx, &self.state.project, &self.state.planner);
            self.notify(notice);
        }
    }

    pub(super) fn show_file_dialogs(&mut self, ui: &Ui, commands: &mut Commands) {
        if let Some((purpose, mut picker)) = self.files.picker.take() {
            match picker.show(ui) {
                Picked::NotYet => self.files.picker = Some((purpose, picker)),
                Picked::Cancelled => self.files.after_save = None,
                Picked::Path(path) if purpose == Purpose::Open => commands.push(Command::Open(path)),
                Picked::Path(path) if matches!(purpose, Purpose::TerrainFile | Purpose::TerrainFolder) => {
                    commands.push(Command::Terrain(terrain::Request::Add(vec![path])));
                }
                Picked::Path(path) if purpose == Purpose::AddPlan => self.read_plan(ui, path),
                Picked::Path(path) if purpose == Purpose::ImportDemands => self.read_demands(ui, path),
                Picked::Path(path) if purpose == Purpose::Roads => self.add_roads(ui, path),
                Picked::Path(path) if purpose == Purpose::Radios => {
                    if let Some(Dialog::Radio(form)) = &mut self.dialog {
                        form.add_radios(ui, path);
                    }
                }
                Picked::Path(path) if purpose == Purpose::ImportQuotes => {
                    if let Some(Dialog::Quotes(form)) = &mut self.dialog {
                        form.read(ui, &self.state, path);
                    }
                }
                Picked::Path(path) if purpose == Purpose::FibreMap => {
                    if let Some(Dialog::Estimate(form)) = &mut self.dialog {
                        form.set_map(path);
                    }
                }
                Picked::Path(path) if matches!(purpose, Purpose::Import | Purpose::ImportLinks | Purpose::Update) => {
                    commands.push(Command::Import(purpose, path));
                }
                Picked::Path(path) => self.files.queued.push((purpose, path)),
            }
        }
        self.show_questions(ui, commands);
        if !self.files.queued.is_empty() && self.files.writing.is_none() {
            ui.request_repaint();
        }
    }

    fn install(&mut self, loaded: Loaded) {
        self.files.demands = None;
        let Loaded { project, scene, report, file, suggested_k, slot } = loaded;
        match slot {
            Some(slot) => self.files.autosave.adopt(slot),
            None => self.files.autosave.discard(),
        }
        let mut state = State::new(project, scene, self.state.preferences.clone());
        file.iter().for_each(|file| state.preferences.remember(file));
        if let Some(k) = suggested_k {
            state.planner.set_up(state.planner.setup().with_k(k));
        }
        self.toast = None;
        // The import dialog has shown those of any other file.
        let warns = state.project.path().is_some() && report.warnings().next().is_some();
        self.notify(warns.then(|| Notice::problem("Opened with warnings. See Findings, below.")));
        state.import_report = report;
        let mut editor = Editor::new(&state);
        if state.network().towers.is_empty() {
            state.tool = Tool::Tower;
            // A new network on a map starts where the planner is looking.
            if state.scene.projection == self.state.scene.projection && super::basemap::is_shown(&self.state) {
                editor.camera = self.editor.camera.clone();
            }
        }
        (self.state, self.editor, self.panels) = (state, editor, Default::default());
    }

    fn start_writing(&mut self, ctx: &Context, purpose: Purpose, path: PathBuf) {
        type Write = Box<dyn FnOnce(&Path) -> Result<Written, formats::Error> + Send>;
        let is_own = self.state.project.path().is_some_and(|own| is_same_file(own, &path));
        let write: Write = match purpose {
            Purpose::ExportPlan if let Some(write) = export::plan(&self.state) => {
                Box::new(|path| write(path).map(|()| Written::Export))
            }
            Purpose::ExportComparison if let Some(write) = export::comparison(&self.state) => {
                Box::new(|path| write(path).map(|()| Written::Export))
            }
            Purpose::ExportNetwork if !is_own => {
                let network = self.state.network().clone();
                Box::new(move |path| match formats::extension(path) == formats::DOCUMENT_EXTENSION {
                    true => save_keeping_plans(&network, &[], path).map(|_| Written::Export),
                    false => formats::write(&network, path).map(|()| Written::Export),
                })
            }
            Purpose::Save | Purpose::ExportNetwork => {
                self.keep_all_plans();
                let (snapshot, expected) = (self.state.project.snapshot(), self.state.project.on_disk);
                Box::new(move |path| match is_own.then(|| Checksum::of(path)).flatten() {
                    Some(found) if Some(found) != expected => Ok(Written::Conflict(found)),
                    _ => snapshot.write(path).map(|()| Written::Document(snapshot.state(), Checksum::of(path))),
                })
            }
            _ => {
                self.files.after_save = None;
                return self.files.failure = Some(("It was not saved", "There is no plan to write.".into()));
            }
        };
        self.files.writing = Some(Job::spawn(ctx, move || Ok(write(&path).map(|how| (path, how))?)));
    }

    fn finish_writing(&mut self, ctx: &Context, written: Result<(PathBuf, Written), Failure>) {
        let (path, written) = match written {
            Ok((_, Written::Conflict(found))) => return self.files.conflict = Some(found),
            Ok(written) => written,
            Err(cause) => {
                self.files.after_save = None;
                let cause = format!("{cause}\n\nAny file that was there is unchanged, and your work is still open.");
                return self.files.failure = Some(("It was not saved", cause.into()));
            }
        };
        self.notify(Some(Notice::news(format!("Saved {}", path.file_name().unwrap_or_default().display()))));
        let State { project, planner, preferences, .. } = &mut self.state;
        let mut is_saved = false;
        if let Written::Document(state, on_disk) = written {
            preferences.remember(&path);
            project.mark_saved(state, path, on_disk);
            // A run may have bettered the plan that was just saved, and would do so again after each question.
            is_saved = !project.is_unsaved() && planner.is_running() && planner.aside().0.is_empty();
        }
        match self.files.after_save.take() {
            Some(source) if is_saved && self.files.queued.is_empty() => self.replace_now(ctx, source),
            Some(source) => self.replace(ctx, source),
            None => {}
        }
    }
}

fn is_same_file(one: &Path, other: &Path) -> bool {
    one == other || one.canonicalize().is_ok_and(|one| other.canonicalize().is_ok_and(|other| one == other))
}
