//! The kept plans: their list, what is done to them, and runs that are queued to make more.

mod details;
mod progress;
mod queue;

pub use details::show as show_details;
use egui::{Button, Context, Ui, vec2};
pub use progress::show as show_queue_progress;
pub use queue::{Queue, QueueForm};

use super::App;
use super::command::{Action, Command, Commands};
use super::compare::{CompareView, Comparing};
use super::files::Purpose;
use super::job::Job;
use super::planner::{Scope, Setup};
use super::state::{Notice, State};
use super::{theme, widgets};
use crate::planning::{Fingerprint, SavedPlan};
use crate::project::{Project, Stamp};
use crate::report;

/// Something to do with the kept plan of a given name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verb {
    SwitchChoice,
    Duplicate,
    Delete,
    Export,
    EvaluateAgain,
    SolveAgain,
}

/// What is worked out about the kept plans in the background.
#[derive(Default)]
pub struct PlanList {
    /// For plans of sites, of links, of backbones and for rain or peaks, with the state of the network that they are of.
    fingerprint: Option<(Stamp, [Fingerprint; 4])>,
    hashing: Option<Job<(Stamp, [Fingerprint; 4])>>,
    reading: Option<Job<SavedPlan>>,
}

impl PlanList {
    pub fn is_busy(&self) -> bool {
        self.hashing.is_some() || self.reading.is_some()
    }

    /// Whether the network's figures have changed since the plan was made.
    pub fn is_outdated(&self, plan: &SavedPlan) -> bool {
        !plan.is_today() && self.fingerprint.is_some_and(|(_, now)| !now.contains(&plan.fingerprint))
    }

    fn refresh(&mut self, ctx: &Context, project: &Project) {
        self.fingerprint = Job::finish(&mut self.hashing).and_then(Result::ok).or(self.fingerprint);
        let stamp = project.revision().network;
        if project.plans().is_empty() {
            self.fingerprint = None;
        } else if self.hashing.is_none() && self.fingerprint.is_none_or(|(of, _)| of != stamp) {
            let network = project.network().clone();
            self.hashing = Some(Job::spawn(ctx, move || {
                let model = Fingerprint::of(&network);
                Ok((
                    stamp,
                    [
                        model,
                        model.with_offers(&network),
                        Fingerprint::of_sites(&network),
                        model.with_rain_and_peaks(&network),
                    ],
                ))
            }));
        }
    }
}

impl Verb {
    fn button(self, ui: &mut Ui, plan: &SavedPlan, commands: &mut Commands) {
        let (label, name, tooltip) = match self {
            Self::SwitchChoice if plan.chosen => {
                ("✓ Chosen", "Unchoose", "This is the plan to build. Click to unmark it.")
            }
            Self::SwitchChoice => ("Choose", "Choose", "Mark it as the plan to build."),
            Self::Duplicate => ("Duplicate", "Duplicate", "Keep a copy of it."),
            Self::Delete => ("Delete", "Delete", "Take it out of the document."),
            Self::Export => ("Export…", "Export", "Write it as a report, a workbook or a map."),
            Self::EvaluateAgain => ("Evaluate again", "Evaluate again", "Accept it for the network as it is now."),
            Self::SolveAgain => ("Solve again", "Solve again", "Ask its question anew, and keep the answer beside it."),
        };
        let button = Button::new(label).selected(self == Self::SwitchChoice && plan.chosen);
        if ui.add(button).accessible_name(format!("{name} {}", plan.name)).on_hover_text(tooltip).clicked() {
            commands.push(Command::Plan(self, plan.name.clone()));
        }
    }
}

/// Marks a plan as the one to build, or unmarks it.
pub fn choice_button(ui: &mut Ui, plan: &SavedPlan, commands: &mut Commands) {
    Verb::SwitchChoice.button(ui, plan, commands);
}

/// The list in the left panel.
pub fn show(ui: &mut Ui, state: &State, commands: &mut Commands) {
    widgets::section(ui, "Plans");
    ui.add_enabled_ui(!state.planner.is_running(), |ui| {
        ui.spacing_mut().item_spacing.y = 2.0;
        for plan in [&state.planner.setup().today()].into_iter().chain(state.project.plans()) {
            row(ui, state, plan, commands);
        }
        unkept_rows(ui, state, commands);
    });
    state.queue.status().into_iter().for_each(|status| widgets::hint(ui, status));
    for pair in [[Action::KeepPlan, Action::QueueRuns], [Action::Compare, Action::ExportPlan]] {
        ui.horizontal(|ui| {
            let size = vec2((ui.available_width() - theme::GAP) / 2.0, theme::ROW_HEIGHT);
            for action in pair {
                let button = |ui: &mut Ui| ui.add_sized(size, Button::new(action.entry().label).truncate());
                action.attach(ui.add_enabled_ui(action.is_enabled(state), button).inner, commands);
            }
        });
    }
}

/// An unkept plan has no name of its own.
pub fn name_of(plan: &SavedPlan) -> &str {
    match plan.name.as_str() {
        "" if plan.is_by_hand() => "Plan by hand",
        "" => "New plan",
        name => name,
    }
}

fn unkept_rows(ui: &mut Ui, state: &State, commands: &mut Commands) {
    let (aside, place) = state.planner.aside();
    let mut rows: Vec<_> = aside.iter().map(|plan| (name_of(plan), Some(plan))).collect();
    if state.planner.has_unkept_plan(&state.project) {
        rows.insert(place, (if state.planner.is_by_hand() { "Plan by hand" } else { "New plan" }, None));
    }
    for (index, &(name, plan)) in rows.iter().enumerate() {
        let name = match rows[..index].iter().filter(|row| row.0 == name).count() {
            0 => name.into(),
            earlier => format!("{name} ({})", earlier + 1),
        };
        let tooltip = "Save keeps it. If a short run found it, the next run of that question takes its place.";
        if widgets::list_row(ui, plan.is_none(), &name, "not kept").on_hover_text(tooltip).clicked() {
            commands.extend(plan.cloned().map(Command::ShowPlan));
            commands.push(Command::Select(Default::default()));
        }
    }
}

fn row(ui: &mut Ui, state: &State, plan: &SavedPlan, commands: &mut Commands) {
    let is_outdated = state.plan_list.is_outdated(plan);
    let remark = match plan.is_today() {
        true => "no new fibre".into(),
        false if is_outdated => "⚠ out of date".into(),
        false => details::size(plan),
    };
    let name = format!("{}{}", if plan.chosen { "✓ " } else { "" }, plan.name);
    let is_shown = state.planner.shown().is_some_and(|shown| shown.record.name == plan.name);
    let row = widgets::list_row(ui, is_shown, &name, &remark).on_hover_ui(|ui| {
        if plan.is_today() {
            ui.label("The network as it is: the baseline of every comparison.");
            return;
        }
        ui.label(&plan.name);
        widgets::hint(ui, details::origin(plan));
        if !plan.note.is_empty() {
            ui.small(&plan.note);
        }
        if is_outdated {
            widgets::warning(ui, "It was made before an edit. Click it to see what has changed.");
        }
    });
    if row.clicked() {
        commands.extend([Command::ShowPlan(plan.clone()), Command::Select(Default::default())]);
    }
    if !plan.is_today() {
        row.context_menu(|ui| {
            for verb in [Verb::SwitchChoice, Verb::Duplicate, Verb::SolveAgain, Verb::Export, Verb::Delete] {
                verb.button(ui, plan, commands);
            }
        });
    }
}

impl App {
    /// Puts the shown plan in the document, unless it is there.
    pub(super) fn keep_plan(&mut self) {
        let State { project, planner, .. } = &self.state;
        if planner.has_unkept_plan(project) {
            let plan = planner.unkept(project).swap_remove(planner.aside().1);
            let kept = self.add_plan("Keep plan", plan);
            self.state.planner.show_as_kept(kept);
        }
    }

    /// Puts every listed plan in the document.
    pub(super) fn keep_all_plans(&mut self) {
        let State { project, planner, .. } = &mut self.state;
        let (before, unkept) = (project.plans().len(), planner.unkept(project));
        project.apply(project.add_plans(if unkept.len() > 1 { "Keep plans" } else { "Keep plan" }, unkept));
        planner.all_are_kept(&project.plans()[before..]);
    }

    /// A backbone is of little use without the plan whose sites it joins.
    pub(super) fn keep_plan_to_join(&mut self) {
        let (mut setup, shown) = (self.state.planner.setup(), self.state.planner.record(&self.state.project));
        let is_joined =
            matches!(&setup.scope, Scope::FibreOf(plan) if plan.name.is_empty() && plan.sinks == shown.sinks);
        let has_sites = !shown.question.is_backbone();
        if setup.question().is_backbone() && is_joined && has_sites && shown.name.is_empty() {
            self.keep_plan();
            setup.scope = Scope::fibre_of(&self.state.planner.record(&self.state.project));
            self.state.planner.set_up(setup);
        }
    }

    /// Returns it as it is kept.
    fn add_plan(&mut self, label: &str, plan: SavedPlan) -> SavedPlan {
        let project = &mut self.state.project;
        project.apply(project.add_plans(label, vec![plan]));
        project.plans()[project.plans().len() - 1].clone()
    }

    fn add_and_show(&mut self, label: &str, plan: SavedPlan) {
        let kept = self.add_plan(label, plan);
        self.state.planner.show(kept);
    }

    pub(super) fn act_on_plan(&mut self, ctx: &Context, verb: Verb, name: &str) {
        let State { project, planner, queue, .. } = &mut self.state;
        let Some(plan) = project.plan_named(name).cloned() else { return };
        let shown = planner.shown().filter(|shown| shown.record.name == name);
        match verb {
            Verb::SwitchChoice => {
                project.apply(project.switch_choice(name));
                if !plan.chosen {
                    planner.show(plan);
                }
            }
            Verb::Duplicate => self.add_and_show("Duplicate plan", plan),
            Verb::Delete => {
                if shown.is_some() {
                    planner.show(SavedPlan::today(plan.weights, &plan.conditions));
                }
                project.apply(project.delete_plan(name));
            }
            Verb::Export => {
                planner.show(plan);
                self.pick(ctx, Purpose::ExportPlan);
            }
            Verb::EvaluateAgain => {
                let Some(shown) = shown.filter(|_| planner.is_idle(project)) else { return };
                project.apply(project.edit_plan("Evaluate plan again", name, |plan| plan.clone_from(&shown.record)));
            }
            Verb::SolveAgain => queue.solve_again(&plan, planner),
        }
    }

    pub(super) fn start_comparing(&mut self) {
        self.compare = CompareView::new(&self.state);
        // A key must not delete what cannot be seen.
        self.state.select(Default::default());
        self.keep_plan();
        self.state.comparing = Some(Comparing::new(&self.state.project));
    }

    pub(super) fn queue_runs(&mut self, setups: Vec<Setup>) {
        self.state.queue.add(setups);
        let preferences = &mut self.state.preferences;
        (preferences.tab, preferences.bottom_panel) = (super::preferences::Tab::Progress, true);
    }

    pub(super) fn read_plan(&mut self, ctx: &Context, path: std::path::PathBuf) {
        let network = self.state.network().clone();
        let read = move || Ok(report::read_plan(&path, &network)?);
        self.state.plan_list.reading = Some(Job::spawn(ctx, read));
    }

    /// Keeps the plans that have come in, and starts the next queued run.
    pub(super) fn refresh_plans(&mut self, ctx: &Context) {
        match Job::finish(&mut self.state.plan_list.reading) {
            Some(Ok(plan)) => self.add_and_show("Add plan", plan),
            Some(Err(cause)) => self.notify(Some(Notice::problem(cause.to_string()))),
            None => {}
        }
        if let Some(plan) = self.state.queue.take_finished(&self.state.planner) {
            let kept = self.add_plan("Keep plan", plan);
            self.state.queue.note_kept(&kept);
            self.state.planner.show_as_kept(kept);
            ctx.request_repaint();
        }
        if let Some(names) = self.state.queue.take_comparison() {
            self.start_comparing();
            self.state.comparing.iter_mut().for_each(|comparing| comparing.choice.names.clone_from(&names));
        }
        let State { project, planner, queue, plan_list, .. } = &mut self.state;
        queue.start_next(ctx, project, planner);
        plan_list.refresh(ctx, project);
    }
}
