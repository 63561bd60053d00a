//! The import dialog: a file's columns with their guessed meaning, and what comes of them.
//!
//! Every change of a choice reads the tables again in the background, so the findings are always those of the result.

mod columns;
mod preview;
mod results;
mod rows;
mod settings;

use std::path::PathBuf;
use std::sync::Arc;

use egui::{Context, Ui, vec2};
use preview::Preview;

use super::command::{Command, Commands};
use super::files::{Purpose, Source};
use super::job::Job;
use super::state::{Notice, State};
use super::{App, widgets};
use crate::formats::import::{Kind, Options};
use crate::formats::{ErrorKind, Opened};
use crate::network::Network;

const WIDTH: f32 = 1100.0;
const SETTINGS_WIDTH: f32 = 250.0;
/// In less room, the settings go under the rest.
const ROOM_FOR_TWO_COLUMNS: f32 = 760.0;

pub struct Import {
    pub path: PathBuf,
    /// The network to update; none if the file is to take its place.
    base: Option<Arc<Network>>,
    /// Whether a file about which there is nothing to say opens without the dialog.
    may_skip: bool,
    choices: Options,
    job: Option<Job<Preview>>,
    preview: Option<Preview>,
    view: columns::View,
    /// A reader's bug, which leaves no preview.
    failure: Option<String>,
}

impl App {
    /// Takes a path that was picked for opening, importing, updating, or as the links of the open import.
    pub(super) fn start_import(&mut self, purpose: Purpose, path: PathBuf) {
        if purpose == Purpose::ImportLinks {
            return self.import.iter_mut().for_each(|import| import.choices.links = Some(path.clone()));
        }
        self.import = Some(Import {
            path,
            base: (purpose == Purpose::Update).then(|| self.state.network().clone()),
            may_skip: purpose == Purpose::Open,
            choices: Options::default(),
            job: None,
            preview: None,
            view: columns::View {
                kind: Kind::Towers,
                marked: None,
                wants_scroll: false,
                settings: settings::Tab::Network,
            },
            failure: None,
        });
    }

    pub(super) fn show_import(&mut self, ui: &Ui, commands: &mut Commands) {
        if self.files.is_picking() {
            return;
        }
        let Some(mut import) = self.import.take() else { return };
        import.refresh(ui);
        match import.show(ui) {
            Answer::None => {
                import.refresh(ui);
                self.import = Some(import);
            }
            Answer::PickLinks => {
                self.import = Some(import);
                self.pick(ui, Purpose::ImportLinks);
            }
            Answer::ReadAgain => {
                (import.preview, import.job) = (None, None);
                import.refresh(ui);
                self.import = Some(import);
            }
            Answer::Cancel => {}
            Answer::Accept => import.accept(&mut self.state, commands),
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Answer {
    None,
    PickLinks,
    ReadAgain,
    Cancel,
    Accept,
}

impl Import {
    pub fn is_busy(&self) -> bool {
        self.failure.is_none() && self.preview.as_ref().is_none_or(|preview| preview.choices != self.choices)
    }

    /// One job runs at a time, and the next takes the latest choices.
    fn refresh(&mut self, ctx: &Context) {
        match Job::finish(&mut self.job) {
            Some(Ok(preview)) => {
                self.view.follow(&preview);
                self.preview = Some(preview);
            }
            Some(Err(cause)) => self.failure = Some(cause.to_string()),
            None => {}
        }
        if self.job.is_none() && self.is_busy() {
            let (path, choices, base) = (self.path.clone(), self.choices.clone(), self.base.clone());
            let source = self.preview.as_ref().and_then(|preview| preview.source_for(&choices));
            self.job = Some(Job::spawn(ctx, move || Ok(Preview::make(&path, source, choices, base.as_deref()))));
        }
    }

    fn file_name(&self) -> String {
        self.path.file_name().unwrap_or(self.path.as_os_str()).to_string_lossy().into()
    }

    fn show(&mut self, ui: &Ui) -> Answer {
        let stays = |stays| if stays { Answer::None } else { Answer::Cancel };
        if let Some(cause) = &self.failure {
            return stays(widgets::message(ui, "It cannot be opened", cause));
        }
        let Some(preview) = &self.preview else {
            return stays(widgets::opening(ui, "Reading the network."));
        };
        match &preview.result {
            Ok(opened) if std::mem::take(&mut self.may_skip) && opened.report.notes.is_empty() => {
                return Answer::Accept;
            }
            // No choice in the dialog could help.
            Err(error)
                if matches!(error.kind, ErrorKind::Io | ErrorKind::Unsupported | ErrorKind::TooLarge)
                    && self.choices == Options::default() =>
            {
                return stays(widgets::message(ui, "It cannot be opened", &error.to_string()));
            }
            _ => self.may_skip = false,
        }

        let (verb, heading) = match self.base {
            Some(_) => ("Update", format!("Update from {}", self.file_name())),
            None => ("Import", format!("Import {}", self.file_name())),
        };
        // Only Escape closes it: a stray click beside the dialog must not throw the choices away.
        let is_escaped = !egui::Popup::is_any_open(ui)
            && !ui.text_edit_focused()
            && ui.input(|input| input.key_pressed(egui::Key::Escape));
        let mut form = Form {
            is_update: self.base.is_some(),
            is_busy: self.is_busy(),
            answer: if is_escaped { Answer::Cancel } else { Answer::None },
            verb,
            preview,
            choices: &mut self.choices,
            view: &mut self.view,
        };
        widgets::dialog(ui, &heading, WIDTH, |ui| form.show(ui));
        // Leaving a text field applies it in the same frame as the click.
        let answer = form.answer;
        if answer == Answer::Accept && self.is_busy() { Answer::None } else { answer }
    }

    fn accept(self, state: &mut State, commands: &mut Commands) {
        let name = self.file_name();
        let Some(Preview { result: Ok(opened), .. }) = self.preview else { return };
        match self.base {
            None => commands.push(Command::Replace(Source::Imported(Box::new(opened), self.path))),
            Some(base) if Arc::ptr_eq(&base, state.network()) => {
                let Opened { network, report, .. } = opened;
                let change = state.project.update_to(network, "Update from a file");
                let news = if change.is_empty() {
                    format!("{name} changes nothing.")
                } else {
                    format!("Updated from {name}.")
                };
                state.import_report = report;
                commands.extend([Command::Edit(change), Command::Notify(Notice::news(news))]);
            }
            Some(_) => {
                commands.push(Command::Notify(Notice::problem("The network has changed meanwhile; update it again.")))
            }
        }
    }
}

/// The dialog's content for one frame.
struct Form<'a> {
    preview: &'a Preview,
    choices: &'a mut Options,
    view: &'a mut columns::View,
    verb: &'a str,
    is_update: bool,
    is_busy: bool,
    answer: Answer,
}

impl Form<'_> {
    fn show(&mut self, ui: &mut Ui) {
        if ui.available_width() < ROOM_FOR_TWO_COLUMNS {
            // The rest must be scrolled to, so the buttons and any error come first.
            self.buttons(ui);
            self.fault(ui);
            self.tables(ui);
            if self.preview.result.is_ok() {
                results::area(ui, |ui| results::findings(ui, self.preview, self.view, self.choices));
            }
            return self.settings(ui);
        }
        let (width, top_down) =
            (ui.available_width() - SETTINGS_WIDTH - 16.0, egui::Layout::top_down(egui::Align::Min));
        ui.horizontal_top(|ui| {
            ui.spacing_mut().item_spacing.x = 8.0;
            ui.allocate_ui_with_layout(vec2(width, 0.0), top_down, |ui| {
                ui.set_width(width);
                self.tables(ui);
                results::area(ui, |ui| {
                    self.fault(ui);
                    results::findings(ui, self.preview, self.view, self.choices);
                });
            });
            ui.add_space(8.0);
            ui.allocate_ui_with_layout(vec2(SETTINGS_WIDTH, 0.0), top_down, |ui| self.settings(ui));
        });
        self.buttons(ui);
    }

    fn tables(&mut self, ui: &mut Ui) {
        if columns::show(ui, self.preview, self.choices, self.view, self.is_update) {
            self.answer = Answer::PickLinks;
        }
    }

    fn fault(&mut self, ui: &mut Ui) {
        if results::fault(ui, self.preview, self.choices) {
            self.answer = Answer::ReadAgain;
        }
    }

    fn settings(&mut self, ui: &mut Ui) {
        results::map(ui, self.preview);
        settings::show(ui, self.preview, self.choices, self.view, self.is_update);
    }

    fn buttons(&mut self, ui: &mut Ui) {
        widgets::buttons(ui, |ui| {
            let button = ui.add_enabled(self.preview.result.is_ok() && !self.is_busy, widgets::primary(ui, self.verb));
            if widgets::confirms(&button.on_disabled_hover_text("The file must be read without an error first.")) {
                self.answer = Answer::Accept;
            }
            if ui.button("Cancel").clicked() {
                self.answer = Answer::Cancel;
            }
            ui.weak(if self.is_busy { "Reading…".into() } else { results::summary(self.preview) });
        });
    }
}
