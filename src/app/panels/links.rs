//! The controls of the question "which links to buy?".

use egui::{Button, Ui, vec2};

use super::budget_target::{percent, sized};
use super::question::Form;
use crate::app::command::{Action, Commands};
use crate::app::estimates::Topic;
use crate::app::state::State;
use crate::app::{theme, widgets};
use crate::expansion::{Brief, Goal};
use crate::network::Figure;
use crate::planning::Question;

const FIRST_SHARE: f64 = 80.0;
const GOALS: [(Goal, &str, &str); 3] = [
    (Goal::ServeAll, "Serve all", "Serve every load in full, for the least money."),
    (
        Goal::Cover { percent: FIRST_SHARE },
        "A share",
        "Choose customers that hold a share of all prizes, for the least money. A prize is the load, unless you set one.",
    ),
    (Goal::Profit, "Profit", "Choose the customers whose prizes earn the most over what they cost."),
];

impl Form {
    pub(super) fn links(&mut self, ui: &mut Ui, mut brief: Brief, state: &State, commands: &mut Commands) {
        ui.columns(GOALS.len(), |columns| {
            for (ui, (goal, name, tooltip)) in columns.iter_mut().zip(GOALS) {
                ui.spacing_mut().button_padding.x = 2.0;
                let is_asked = std::mem::discriminant(&brief.goal) == std::mem::discriminant(&goal);
                let button =
                    ui.add_sized(vec2(ui.available_width(), theme::ROW_HEIGHT), Button::new(name).selected(is_asked));
                if button.on_hover_text(tooltip).clicked() && !is_asked {
                    (brief.goal, self.is_changed) = (goal, true);
                }
            }
        });
        if let Goal::Cover { percent: mut share } = brief.goal {
            let tooltip = "The share of all customers' prizes that the chosen ones must hold.";
            self.line(ui, "Cover at least", tooltip, |ui, _| sized(ui, percent(&mut share, 0.0..=100.0)));
            brief.goal = Goal::Cover { percent: share };
        }
        if brief.goal == Goal::Profit && state.review().lacks_prizes {
            widgets::warning(ui, "No customer has a prize yet. Say what each Mbit/s earns.");
            Action::Estimate(Topic::Figure(Figure::Prize)).button(ui, state, commands);
        }
        let choice = ui.checkbox(&mut brief.new_sinks, "New fibre sites too");
        self.is_changed |= choice.on_hover_text("Sites and links compete for the same money.").changed();
        let choice = ui.checkbox(&mut brief.ordering, "Fibre before legacy");
        let tooltip = "On the way from a fibre site, fibre may feed radio or coax, but never the reverse.";
        self.is_changed |= choice.on_hover_text(tooltip).changed();
        self.setup.request.question = Question::Links(brief);
        if state.review().lacks_options {
            widgets::warning(ui, "No link has anything to buy yet. Give the links prices, or add routes to dig.");
            ui.horizontal_wrapped(|ui| {
                [Action::ApplyPriceList, Action::ProposeRoutes].map(|it| it.button(ui, state, commands))
            });
        }
    }
}
