//! The dialog that rates links from their radios, or proposes hops. Its preview follows each change of a setting.

use std::path::PathBuf;

use egui::{Context, DragValue, Label, RichText, ScrollArea, Ui};

use super::preview::{Preview, Task, Work};
use super::settings;
use crate::app::command::{Action, Command, Commands};
use crate::app::job::{Failure, Job};
use crate::app::state::{Notice, State};
use crate::app::theme::Theme;
use crate::app::widgets;
use crate::estimate::sight::SCREENING;
use crate::estimate::{Stated, hops, radio};
use crate::formats::{self, ImportReport};
use crate::network::{Figure, HasFigures, Link, Provenance, Radio, RadioSettings};
use crate::planning::Question;
use crate::project::Stamp;
use crate::report::radio_words::{ASSUMED_PRICES, NOT_MODELLED};

pub struct RadioForm {
    task: Task,
    settings: RadioSettings,
    has_stated_capacities: bool,
    has_links_in_service: bool,
    reading: Option<Job<(Vec<Radio>, ImportReport)>>,
    /// The warnings about the last file of radios, or why it was refused.
    last_file: Result<Vec<String>, Failure>,
    /// What the work, or else the preview, is for.
    asked: Option<(Task, RadioSettings, Stamp)>,
    work: Option<Work>,
    preview: Option<Result<Preview, Failure>>,
}

impl RadioForm {
    pub fn rating(state: &State) -> Self {
        Self::new(Task::Rate(Stated::Keep), state)
    }

    pub fn proposing(state: &State) -> Self {
        Self::new(Task::Propose(hops::Settings::default()), state)
    }

    fn new(task: Task, state: &State) -> Self {
        let (network, (reading, asked, work, preview)) = (state.network(), Default::default());
        let is_stated = |link: &&Link| link.provenance(Figure::Capacity) == Provenance::Stated;
        Self {
            task,
            settings: network.estimates.radio.clone(),
            has_stated_capacities: network.links.iter().filter(is_stated).any(radio::is_built),
            has_links_in_service: network.links.iter().any(radio::is_built),
            reading,
            last_file: Ok(Vec::new()),
            asked,
            work,
            preview,
        }
    }

    pub fn is_busy(&self) -> bool {
        self.work.is_some() || self.reading.is_some()
    }

    pub fn add_radios(&mut self, ctx: &Context, path: PathBuf) {
        self.reading = Some(Job::spawn(ctx, move || Ok(formats::read_radios(&path)?)));
    }

    /// Returns whether it stays open.
    pub fn show(&mut self, ui: &Ui, state: &State, commands: &mut Commands) -> bool {
        let (action, verb) = match self.task {
            Task::Rate(_) => (Action::RateLinks, "Apply"),
            Task::Propose(_) => (Action::ProposeHops, "Offer them"),
        };
        let (heading, mut is_done) = (action.entry().label.trim_end_matches('…'), false);
        let stays = widgets::dialog(ui, heading, 540.0, |ui| {
            widgets::hint(ui, action.entry().tooltip);
            self.form(ui, state, commands);
            self.refresh(ui, state);
            ui.add_space(4.0);
            self.show_preview(ui, state, commands);
            widgets::buttons(ui, |ui| {
                let is_ready = matches!(&self.preview, Some(Ok(preview)) if preview.changes_anything);
                let apply = ui.add_enabled(is_ready, widgets::primary(ui, verb)).on_hover_text("Undo takes it back.");
                if let Some(Ok(preview)) = self.preview.take_if(|_| widgets::confirms(&apply)) {
                    self.apply(preview, heading, state, commands);
                    is_done = true;
                }
                is_done |= ui.button("Cancel").clicked();
            });
        });
        stays && !is_done
    }

    fn form(&mut self, ui: &mut Ui, state: &State, commands: &mut Commands) {
        settings::weather(ui, &mut self.settings);
        match &mut self.task {
            Task::Rate(stated) => {
                settings::frequency(ui, &mut self.settings);
                let mut replaces = *stated == Stated::Replace;
                if self.has_stated_capacities {
                    let choice = ui.checkbox(&mut replaces, "Replace the stated capacities too");
                    choice.on_hover_text("Those that a file gave, or that you typed.");
                }
                *stated = if replaces { Stated::Replace } else { Stated::Keep };
            }
            Task::Propose(hops::Settings { within_km, offers_all }) => widgets::row(ui, "Within", |ui| {
                let length = DragValue::new(within_km).range(0.1..=200.0).speed(0.2).max_decimals(1).suffix(" km");
                let length = ui.add_sized([110.0, 24.0], length.update_while_editing(false));
                length.accessible_name("Longest hop").on_hover_text("No new hop is longer.");
                let tooltip = "Otherwise, among very many, each tower keeps a few. All of them take longer to solve.";
                ui.checkbox(offers_all, "Every pair in sight").on_hover_text(tooltip);
            }),
        }
        if let Some(read) = Job::finish(&mut self.reading) {
            self.last_file = read.map(|(radios, report)| {
                self.settings.add_radios(radios);
                report.warnings().map(|note| format!("{}.", widgets::sentence(&note.to_string()))).collect()
            });
        }
        settings::catalogue(ui, &mut self.settings, &state.network().currency, commands);
        match &self.last_file {
            Ok(warnings) => warnings.iter().for_each(|warning| widgets::warning(ui, warning)),
            Err(cause) => widgets::error(ui, cause.to_string()),
        }
    }

    fn lacks_terrain(&self, state: &State) -> bool {
        matches!(self.task, Task::Propose(_)) && state.terrain.get().is_none() && !state.terrain.is_opening()
    }

    /// One piece of work at a time, so that dragging a figure does not start hundreds.
    fn refresh(&mut self, ui: &Ui, state: &State) {
        let can_start = !state.terrain.is_opening() && (self.has_links_in_service || !self.lacks_terrain(state));
        let wanted = can_start.then(|| (self.task.clone(), self.settings.clone(), state.project.revision().network));
        if let Some(preview) = self.work.as_ref().and_then(|work| work.job.poll()) {
            (self.work, self.preview) = (None, Some(preview));
        }
        if self.asked == wanted {
            return;
        }
        self.preview = None;
        if let Some(work) = &self.work {
            // The settings may change back before it has stopped.
            self.asked = None;
            return work.cancel();
        }
        let (network, terrain) = (state.network().clone(), state.terrain.get().cloned().unwrap_or_default());
        self.work = wanted.clone().map(|(task, settings, _)| Work::start(ui, task, settings, network, terrain));
        self.asked = wanted;
    }

    fn show_preview(&self, ui: &mut Ui, state: &State, commands: &mut Commands) {
        if self.lacks_terrain(state) {
            let why = state.terrain.trouble().unwrap_or("The network has no terrain.".into());
            widgets::warning(ui, format!("{why} New hops need it, to tell which towers see each other."));
            Action::Terrain.button(ui, state, commands);
        }
        let preview = match (&self.preview, &self.work) {
            (Some(Ok(preview)), _) => preview,
            (Some(Err(cause)), _) => return widgets::error(ui, format!("{}.", widgets::sentence(&cause.to_string()))),
            (None, Some(work)) => {
                ui.weak("Working it out…");
                return widgets::meter(ui, work.share(), Theme::of(ui).accent);
            }
            (None, None) => return,
        };
        ui.label(&preview.summary);
        let sentence = |clause: &String| format!("{}.", widgets::sentence(clause));
        preview.remarks.notes.iter().for_each(|note| widgets::hint(ui, sentence(note)));
        preview.remarks.warnings.iter().for_each(|warning| widgets::warning(ui, sentence(warning)));
        if let Some((heading, lines)) = &preview.unreached {
            widgets::warning(ui, format!("{heading}. They need fibre of their own, a relay, or a higher mast:"));
            ui.scope(|ui| {
                ui.spacing_mut().item_spacing.y = 2.0;
                let area = ScrollArea::vertical().id_salt("unreached").max_height(120.0).auto_shrink([false, true]);
                area.show_rows(ui, ui.text_style_height(&egui::TextStyle::Small), lines.len(), |ui, rows| {
                    lines[rows]
                        .iter()
                        .for_each(|line| drop(ui.add(Label::new(RichText::new(line).small()).truncate())));
                });
            });
        }
        match self.task {
            Task::Rate(_) => widgets::hint(ui, NOT_MODELLED),
            Task::Propose(_) => widgets::hint(ui, [SCREENING, NOT_MODELLED, ASSUMED_PRICES].join(" ")),
        }
    }

    fn apply(&self, preview: Preview, label: &str, state: &State, commands: &mut Commands) {
        commands.push(Command::Edit(state.project.update_without(preview.network, preview.withdrawn, label)));
        if let Task::Propose(_) = self.task {
            let mut setup = state.planner.setup().clone();
            if !matches!(setup.question(), Question::Links(_)) {
                setup.turn_to(Question::Links(Default::default()));
            }
            if let Question::Links(brief) = &mut setup.request.question {
                brief.new_sinks |= preview.needs_fibre;
            }
            commands.extend([Command::SetUp(setup), Command::Do(Action::Deselect)]);
        }
        commands.push(Command::Notify(Notice::news(preview.news)));
    }
}
