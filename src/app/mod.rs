//! The window.
//!
//! In each frame, panels read the `State` and return `Command`s, which `apply` carries out. Whatever takes time in
//! the size of the network runs as a `Job`, so the window does not wait, and draws only when something happens.

mod analysis;
mod apply;
mod basemap;
mod canvas;
mod command;
mod compare;
#[cfg(windows)]
mod console;
mod dialogs;
mod editor;
mod estimates;
mod export;
mod files;
mod icons;
mod import;
mod job;
mod launch;
mod panels;
mod planner;
mod plans;
mod preferences;
mod pricing;
mod quotes;
mod radio;
mod roads;
mod state;
mod terrain;
#[cfg(test)]
mod tests;
mod theme;
mod toast;
mod widgets;

use std::path::PathBuf;

use basemap::Basemap;
use command::Commands;
use compare::CompareView;
use dialogs::Dialog;
use editor::Editor;
use egui::{CentralPanel, Context, Ui, ViewportCommand};
use files::{Files, Loaded, Source};
pub use launch::run;
use panels::Panels;
use preferences::Preferences;
use state::{Notice, State};
use toast::Toast;

use crate::formats::samples::SAMPLES;
use crate::network::Network;

const NAME: &str = "Backhaul";
const PREFERENCES_KEY: &str = "preferences";

/// What the window may use of the computer that it runs on.
#[derive(Default)]
struct Environment {
    /// Where copies of unsaved work and map tiles are kept.
    data_folder: Option<PathBuf>,
    has_system_dialogs: bool,
    /// Where terrain is fetched from, unless the preferences name a server.
    terrain_address: &'static str,
}

struct App {
    state: State,
    editor: Editor,
    compare: CompareView,
    basemap: Basemap,
    panels: Panels,
    files: Files,
    terrain_source: terrain::Source,
    dialog: Option<Dialog>,
    import: Option<import::Import>,
    toast: Option<Toast>,
    title: String,
}

/// The window's frames with no display, for `benches/frame.rs`. Each call says whether work is still going on.
#[doc(hidden)]
pub fn headless(ctx: &Context, path: PathBuf) -> impl FnMut(&mut Ui) -> bool + use<> {
    let mut app = App::new(ctx, &Environment::default(), Preferences::default(), Some(path));
    move |ui| {
        app.refresh_files(ui);
        app.show(ui);
        !app.is_idle()
    }
}

impl App {
    fn new(ctx: &Context, environment: &Environment, preferences: Preferences, path: Option<PathBuf>) -> Self {
        theme::install(ctx);
        ctx.set_theme(preferences.theme);
        // A field must be applied before the click that leaves it changes what the field is about.
        ctx.options_mut(|options| options.input_options.surrender_focus_on = egui::SurrenderFocusOn::Presses);
        let Loaded { project, scene, .. } = Loaded::unnamed(Network::default());
        let state = State::new(project, scene, preferences);
        let mut app = Self {
            editor: Editor::new(&state),
            compare: CompareView::new(&state),
            state,
            basemap: Basemap::new(environment.data_folder.as_ref().map(|folder| folder.join("tiles"))),
            panels: Panels::default(),
            files: Files::new(environment),
            terrain_source: terrain::Source::new(environment),
            dialog: None,
            import: None,
            toast: None,
            title: String::new(),
        };
        match path {
            Some(path) => app.open_file(ctx, path),
            None => app.replace(ctx, Source::Sample(&SAMPLES[0])),
        }
        app
    }

    fn show(&mut self, ui: &mut Ui) {
        let ctx = &ui.ctx().clone();
        // Fonts that were installed during a frame are there from the next one.
        if !ctx.fonts(|fonts| fonts.families().contains(&theme::semibold(1.0).family)) {
            return ctx.request_repaint();
        }
        let is_covered = ctx.memory(|memory| memory.top_modal_layer().is_some()) || egui::Popup::is_any_open(ctx);
        let was_typing = self.panels.was_typing || ctx.text_edit_focused();
        self.open_dropped_file(ctx);
        self.refresh_terrain(ctx);
        if was_typing && !is_covered && !command::from_keys(ctx, true).is_empty() {
            // Save and Run must see what has been typed, and a field is applied as it is left.
            ctx.memory_mut(egui::Memory::stop_text_input);
        }
        let notice = self.state.refresh(ctx);
        self.notify(notice);
        self.refresh_plans(ctx);
        self.refresh_analyses(ctx);

        let mut commands = Commands::new();
        self.panels.show(ui, &self.state, &mut commands);
        let (state, basemap) = (&self.state, &mut self.basemap);
        let centre = match state.comparing {
            Some(_) => self.compare.show(ui, state, basemap, &mut commands),
            None => {
                CentralPanel::no_frame()
                    .show(ui, |ui| self.editor.show(ui, state, basemap, &mut commands))
                    .response
                    .rect
            }
        };
        self.toast.take_if(|toast| !toast.show(ui, centre));
        if let Some(closed) = self.dialog.take_if(|dialog| !dialog.show(ui, &self.state, &mut commands)) {
            self.dialog = closed.successor();
        }
        self.show_import(ui, &mut commands);
        self.show_file_dialogs(ui, &mut commands);
        self.panels.was_typing = ctx.text_edit_focused();
        if !is_covered {
            commands.extend(command::from_keys(ctx, was_typing || self.panels.was_typing));
        }
        self.apply_all(ctx, commands);
        self.name_window(ctx);
    }

    fn is_idle(&self) -> bool {
        !self.files.is_busy()
            && !self.import.as_ref().is_some_and(import::Import::is_busy)
            && !self.dialog.as_ref().is_some_and(Dialog::is_busy)
            && !self.basemap.is_fetching()
            && !self.state.terrain.is_busy()
            && self.state.planner.is_idle(&self.state.project)
            && self.state.analyses.is_idle()
            && self.state.findings().is_some()
            && !self.state.is_busy_with_plans()
    }

    fn notify(&mut self, notice: Option<Notice>) {
        self.toast = notice.map(Toast::new).or(self.toast.take());
    }

    fn name_window(&mut self, ctx: &Context) {
        let State { project, planner, .. } = &self.state;
        let title =
            format!("{}{} – {NAME}", project.title(), if planner.has_unsaved_work(project) { " •" } else { "" });
        if title != self.title {
            ctx.send_viewport_cmd(ViewportCommand::Title(title.clone()));
            self.title = title;
        }
    }
}

impl eframe::App for App {
    /// This runs while the window is minimised too, where it can still be closed or crash, and a queue must go on.
    fn logic(&mut self, ctx: &Context, _: &mut eframe::Frame) {
        self.refresh_files(ctx);
        if self.state.queue.is_busy() {
            let notice = self.state.refresh(ctx);
            self.notify(notice);
            self.refresh_plans(ctx);
        }
    }

    fn ui(&mut self, ui: &mut Ui, _: &mut eframe::Frame) {
        self.show(ui);
    }

    fn save(&mut self, storage: &mut dyn eframe::Storage) {
        eframe::set_value(storage, PREFERENCES_KEY, &self.state.preferences);
    }
}
