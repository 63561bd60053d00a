//! The shown plan's name, note and origin, and what to do if it is out of date.

use egui::{Id, Ui};

use super::Verb;
use crate::app::command::{Command, Commands};
use crate::app::state::State;
use crate::app::widgets::{self, Entry};
use crate::placement::Weights;
use crate::planning::{Question, SavedPlan};
use crate::report::{figures, proof};

/// How much it builds, in two words.
pub(super) fn size(plan: &SavedPlan) -> String {
    match plan.question {
        Question::Links(_) if plan.rest.digs_along_roads() => "with trenches".into(),
        Question::Links(_) => figures::counted(plan.rest.purchases.len() + plan.sinks.len(), "purchase"),
        Question::Backbone(_) => figures::counted(plan.rest.groups.len(), "group"),
        _ => figures::counted(plan.sinks.len(), "site"),
    }
}

/// The question that it answers, and the run that found it.
pub(super) fn origin(plan: &SavedPlan) -> String {
    let weights = match plan.weights {
        Weights::BALANCED => "balanced weights".into(),
        Weights::MOST_TRAFFIC => "the weights for most traffic".into(),
        weights => format!("the weights {}", figures::weights(weights)),
    };
    let run = match plan.is_by_hand() {
        true => "Made by hand".into(),
        false => {
            let seconds = figures::rounded(plan.seconds, if plan.seconds < 1.0 { 3 } else { 1 });
            format!("{}, seed {}, {seconds} s", figures::algorithm(&plan.algorithm), plan.seed)
        }
    };
    let sites = figures::sentence(&size(plan));
    match plan.question.is_scored() {
        true => format!("{sites} under {weights}. {run}."),
        false => format!("{sites}, asked as {}. {run}.", proof::asked(plan.question, &plan.options, "")),
    }
}

/// Says whether the shown plan is a kept one. If not, it shows nothing.
pub fn show(ui: &mut Ui, state: &State, commands: &mut Commands) -> bool {
    let project = &state.project;
    let Some(plan) = state.planner.shown().and_then(|shown| project.plan_named(&shown.record.name)) else {
        return false;
    };
    if state.plan_list.is_outdated(plan) {
        widgets::warning(ui, "It was made before an edit. These figures are for the network as it is now.");
        ui.add_enabled_ui(state.planner.is_idle(project), |ui| {
            ui.horizontal_wrapped(|ui| [Verb::EvaluateAgain, Verb::SolveAgain].map(|it| it.button(ui, plan, commands)))
        });
    }
    widgets::section(ui, "Kept plan");
    let entry =
        |name, text, placeholder| Entry { id: Id::unique((name, &plan.name)), name, text, placeholder, suffix: "" };
    entry("Plan name", &plan.name, "").show_row(ui, "What you call it.", |name| {
        project.rename_plan(&plan.name, name).map(|change| commands.push(Command::Edit(change)))
    });
    entry("Plan note", &plan.note, "For the report").show_row(ui, "Your own words. Reports show them.", |note| {
        commands.push(Command::Edit(project.edit_plan("Annotate plan", &plan.name, |it| it.note = note.trim().into())));
        Ok(())
    });
    widgets::hint(ui, origin(plan));
    ui.horizontal_wrapped(|ui| {
        ui.spacing_mut().item_spacing.x = 4.0;
        [Verb::SwitchChoice, Verb::Duplicate, Verb::Delete].map(|verb| verb.button(ui, plan, commands))
    });
    true
}
