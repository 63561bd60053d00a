//! The controls of the question "which links to buy?".

use std::mem::discriminant;

use egui::{ComboBox, Ui};

use super::budget_target::{percent, segments, sized};
use super::question::Form;
use crate::app::command::{Action, Commands};
use crate::app::estimates::Topic;
use crate::app::state::State;
use crate::app::widgets;
use crate::expansion::{Bound, Brief, Goal};
use crate::network::{Figure, LinkClass};
use crate::planning::Question;
use crate::report::figures;

const FIRST_SHARE: f64 = 80.0;
const GOALS: [(Goal, &str, &str); 4] = [
    (Goal::ServeAll, "Serve all", "Serve every load in full, for the least money."),
    (
        Goal::Cover { percent: FIRST_SHARE },
        "A share",
        "Choose customers that hold a share of all prizes, for the least money. A prize is the load, unless you set one.",
    ),
    (
        Goal::Budget { money: 0.0 },
        "A budget",
        "Choose the customers that hold the most prizes, for the money that there is.",
    ),
    (Goal::Profit, "Profit", "Choose the customers whose prizes earn the most over what they cost."),
];

const MEANS: [(Option<LinkClass>, &str, &str); 3] = [
    (None, "Both", "Fibre and radio compete for the same money."),
    (Some(LinkClass::Fibre), "Fibre", "Buy only fibre."),
    (Some(LinkClass::Legacy), "Radio", "Buy only radios, and other legacy links."),
];

/// A round sum that is too little for everything: half of what the shown plan costs, or else a few usual purchases.
fn first_budget(state: &State) -> f64 {
    let prices = || state.network().links.iter().filter_map(|link| Some(link.options.first()?.price));
    let usual = || 10.0 * prices().sum::<f64>() / prices().count().max(1) as f64;
    let shown = state.planner.shown().filter(|plan| plan.cost > 0.0);
    figures::round_sum(shown.map_or_else(usual, |plan| plan.cost / 2.0))
}

impl Form {
    pub(super) fn bound(&mut self, ui: &mut Ui) {
        let current = self.setup.request.options.bound;
        let list = |ui: &mut Ui| {
            for &bound in Bound::ALL {
                if ui.selectable_label(bound == current, bound.label()).on_hover_text(bound.description()).clicked() {
                    (self.setup.request.options.bound, self.is_changed) = (bound, true);
                }
            }
        };
        let picker = ComboBox::from_id_salt("bound").selected_text(current.label()).truncate();
        let picker = widgets::row(ui, "Bound", |ui| picker.width(ui.available_width()).show_ui(ui, list).response);
        picker
            .accessible_name("Bound")
            .on_hover_text("How it is proven how good a plan is. Cut-sets nearly always prove most.");
    }

    pub(super) fn links(&mut self, ui: &mut Ui, mut brief: Brief, state: &State, commands: &mut Commands) {
        let kind = |goal: Goal| discriminant(&if goal.seeks_profit() { Goal::Profit } else { goal });
        for row in GOALS.chunks(2) {
            if let Some(goal) = segments(ui, row, |goal| kind(brief.goal) == kind(goal)) {
                brief.goal = goal.budget().map_or(goal, |_| Goal::Budget { money: first_budget(state) });
                self.is_changed = true;
            }
        }
        if brief.goal.seeks_profit() {
            let mut has_floor = brief.goal.share().is_some();
            let tooltip = "The most profit among the plans that cover a share of all prizes, as a subsidy may demand.";
            if ui.checkbox(&mut has_floor, "Cover a share too").on_hover_text(tooltip).changed() {
                brief.goal = if has_floor { brief.goal.covering(FIRST_SHARE) } else { Goal::Profit };
                self.is_changed = true;
            }
        }
        if let Some(mut share) = brief.goal.share() {
            let tooltip = "The share of all customers' prizes that the chosen ones must hold.";
            self.line(ui, "Cover at least", tooltip, |ui, _| sized(ui, percent(&mut share, 0.0..=100.0)));
            brief.goal = brief.goal.covering(share);
        }
        if let Goal::Budget { money } = &mut brief.goal {
            let tooltip = "The most that the plan may cost.";
            self.line(ui, "Spend at most", tooltip, |ui, _| ui.add(widgets::money(money, &state.network().currency)));
        }
        if brief.goal.seeks_profit() && state.review().lacks_prizes {
            widgets::warning(ui, "No customer has a prize yet. Say what each Mbit/s earns.");
            Action::Estimate(Topic::Figure(Figure::Prize)).button(ui, state, commands);
        }
        let choice = ui.checkbox(&mut brief.new_sinks, "New fibre sites too");
        self.is_changed |= choice.on_hover_text("Sites and links compete for the same money.").changed();
        let choice = ui.checkbox(&mut brief.ordering, "Fibre before legacy");
        let tooltip = "On the way from a fibre site, fibre may feed radio or coax, but never the reverse.";
        self.is_changed |= choice.on_hover_text(tooltip).changed();
        self.setup.request.question = Question::Links(brief);
        if self.setup.algorithm().is_none() {
            (self.setup, self.is_changed) = (self.setup.clone().using(Question::Links(brief).algorithms()[0].0), true);
        }
        let only = self.setup.request.options.only;
        if state.review().offers_fibre_and_radio || only.is_some() {
            if let Some(only) = segments(ui, &MEANS, |it| it == only) {
                (self.setup.request.options.only, self.is_changed) = (only, true);
            }
            ui.vertical_centered_justified(|ui| Action::CompareFibreAndRadio.button(ui, state, commands));
        }
        if state.review().lacks_options {
            widgets::warning(ui, "No link has anything to buy yet. Give the links prices, or add routes or hops.");
            ui.horizontal_wrapped(|ui| {
                [Action::ApplyPriceList, Action::ProposeRoutes, Action::ProposeHops]
                    .map(|it| it.button(ui, state, commands))
            });
        } else if state.review().lacks_hops {
            Action::ProposeHops.button(ui, state, commands);
        } else if state.review().lacks_routes {
            Action::ProposeRoutes.button(ui, state, commands);
        }
    }
}
