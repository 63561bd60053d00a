//! The controls for a budget and a target, and for the conditions that every question takes.

use egui::{Button, CollapsingHeader, DragValue, Ui, vec2};

use super::question::Form;
use crate::app::state::State;
use crate::app::{theme, widgets};
use crate::planning::Question;
use crate::report::figures;

const QUESTIONS: [(Question, &str, &str); 3] = [
    (Question::Sinks { k: 0 }, "Sites", "You know how many towers get fibre."),
    (Question::Budget { money: 0.0 }, "Budget", "You know how much money there is, and want the most traffic for it."),
    (
        Question::Serve { percent: 0.0, fewest: false },
        "Target",
        "You know how much traffic must be served, and want it for the least.",
    ),
];

/// What Run does, where there is no choice of algorithm.
pub(super) fn purpose(question: Question) -> &'static str {
    match question {
        Question::Sinks { .. } => "Finds the best sites that meet the requirements.",
        Question::Budget { .. } => "Finds the sites that serve the most traffic for this money.",
        _ => "Finds the cheapest or the fewest sites that serve this much traffic.",
    }
}

pub(super) fn percent(value: &mut f64, range: std::ops::RangeInclusive<f64>) -> DragValue<'_> {
    DragValue::new(value)
        .range(range)
        .speed(0.2)
        .max_decimals(2)
        .custom_formatter(|percent, _| figures::rounded(percent, 2))
        .suffix("%")
        .update_while_editing(false)
}

pub(super) fn sized(ui: &mut Ui, control: DragValue) -> egui::Response {
    ui.add_sized(vec2(58.0, theme::ROW_HEIGHT), control)
}

/// A row of buttons, of which one is pressed. Returns the one that is clicked, if that is another.
pub(super) fn segments<T: Copy>(ui: &mut Ui, choices: &[(T, &str, &str)], is_chosen: impl Fn(T) -> bool) -> Option<T> {
    let mut clicked = None;
    ui.columns(choices.len(), |columns| {
        for (ui, &(choice, name, tooltip)) in columns.iter_mut().zip(choices) {
            ui.spacing_mut().button_padding.x = 2.0;
            let button = ui.add_sized(
                vec2(ui.available_width(), theme::ROW_HEIGHT),
                Button::new(name).selected(is_chosen(choice)),
            );
            if button.on_hover_text(tooltip).clicked() && !is_chosen(choice) {
                clicked = Some(choice);
            }
        }
    });
    clicked
}

impl Form {
    pub(super) fn question(&mut self, ui: &mut Ui, state: &State) {
        if let Some(kind) = segments(ui, &QUESTIONS, |kind| self.setup.question().is_like(kind)) {
            self.turn_to(kind);
        }
        let mut question = self.setup.question();
        match &mut question {
            Question::Sinks { k } => self.sites(ui, k, state),
            Question::Budget { money } => {
                self.line(ui, "Spend at most", "The most that the new sites may cost.", |ui, _| {
                    ui.add(widgets::money(money, &state.network().currency))
                })
            }
            Question::Serve { percent: share, fewest } => {
                let tooltip = "The share of all traffic to serve. At 100% every tower is served in full.";
                self.line(ui, "Serve at least", tooltip, |ui, _| sized(ui, percent(share, 0.0..=100.0)));
                let choice = ui.checkbox(fewest, "With the fewest sites");
                self.is_changed |= choice.on_hover_text("Count the sites, not their cost.").changed();
            }
            _ => {}
        }
        self.setup.request.question = question;
        if self.setup.algorithm().is_none() {
            (self.setup, self.is_changed) = (self.setup.clone().using(question.algorithms()[0].0), true);
        }
    }

    pub(super) fn conditions(&mut self, ui: &mut Ui, state: &State) {
        let conditions = &self.setup.request.conditions;
        let limit = (conditions.link_use_percent < 100.0).then(|| format!("links to {}%", conditions.link_use_percent));
        let forecast = (conditions.load_factor() != 1.0)
            .then(|| format!("loads ×{}", figures::rounded(conditions.load_factor(), 2)));
        let parts: Vec<String> = limit.into_iter().chain(forecast).collect();
        let title = if parts.is_empty() { "Headroom and growth".into() } else { format!("With {}", parts.join(", ")) };
        let header = CollapsingHeader::new(title).id_salt("conditions").show_unindented(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 3.0;
            let tooltip = "The headroom limit: plans use at most this much of any link's capacity.";
            self.line(ui, "Fill links to", tooltip, |ui, setup| {
                sized(ui, percent(&mut setup.request.conditions.link_use_percent, 1.0..=100.0))
            });
            let tooltip = "Plan for loads that grow by this much each year.";
            self.line(ui, "Growth a year", tooltip, |ui, setup| {
                sized(ui, percent(&mut setup.request.conditions.growth_percent, -90.0..=500.0))
            });
            if self.setup.request.conditions.growth_percent != 0.0 {
                self.forecast(ui, state);
            }
        });
        header.header_response.on_hover_text("Keep capacity in reserve, or plan for the loads of a later year.");
    }

    fn forecast(&mut self, ui: &mut Ui, state: &State) {
        self.line(ui, "Years ahead", "For how many years the loads grow.", |ui, setup| {
            sized(
                ui,
                DragValue::new(&mut setup.request.conditions.years)
                    .range(0.0..=30.0)
                    .speed(0.05)
                    .min_decimals(0)
                    .max_decimals(1),
            )
        });
        let (growing, selected) = (&mut self.setup.request.conditions.growing, &state.selection().towers);
        let mut is_limited = growing.is_some();
        let words = growing.as_ref().map_or("Only the selected towers".into(), |ids| {
            format!("Only {}", figures::counted(ids.len(), "chosen tower"))
        });
        let choice = ui.add_enabled(is_limited || !selected.is_empty(), egui::Checkbox::new(&mut is_limited, words));
        let tooltip = "Select towers on the map and tick this, and only their loads grow.";
        if choice.on_hover_text(tooltip).on_disabled_hover_text(tooltip).changed() {
            *growing =
                is_limited.then(|| selected.iter().map(|&tower| state.network().towers[tower].id.clone()).collect());
            self.is_changed = true;
        }
    }
}
