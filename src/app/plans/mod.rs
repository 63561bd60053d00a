//! The list of plans in the left panel.

use egui::Ui;

use super::command::{Action, Command, Commands};
use super::state::State;
use super::widgets;
use crate::project::today;
use crate::report::figures;

#[derive(Default)]
pub struct Plans;

impl Plans {
    pub fn show(&mut self, ui: &mut Ui, state: &State, commands: &mut Commands) {
        widgets::section(ui, "Plans");
        let shown = state.planner.shown().map(|solved| &solved.record);
        ui.add_enabled_ui(!state.planner.is_running(), |ui| {
            ui.spacing_mut().item_spacing.y = 2.0;
            for plan in [&today(state.planner.setup().weights)].into_iter().chain(state.project.plans()) {
                let sites =
                    if plan.is_today() { "no new fibre".into() } else { figures::counted(plan.sinks.len(), "site") };
                let row = widgets::list_row(ui, shown.is_some_and(|shown| shown.name == plan.name), &plan.name, &sites);
                if row.on_hover_text("Show this plan.").clicked() {
                    commands.push(Command::ShowPlan(plan.clone()));
                }
            }
        });
        Action::KeepPlan.button(ui, state, commands);
    }
}
