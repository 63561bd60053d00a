//! The controls of the question "how to join the sites?".

use egui::{Button, CollapsingHeader, ComboBox, DragValue, Ui};

use super::budget_target::sized;
use super::question::Form;
use crate::app::command::{Action, Commands};
use crate::app::planner::Scope;
use crate::app::state::State;
use crate::app::widgets;
use crate::hierarchy::{Brief, Level, Protection, Tariff};
use crate::network::Bandwidth;
use crate::planning::{Question, SavedPlan};
use crate::report::figures::counted;

const MOST_SITES: usize = 1_000_000;

/// The shown plan, if a backbone could join its fibre sites.
fn shown_plan(state: &State) -> Option<&SavedPlan> {
    let shown = state.planner.shown().filter(|shown| shown.backbone().is_none() && !shown.record.sinks.is_empty());
    shown.map(|shown| &shown.record)
}

/// What a planner who turns to this question most likely wants joined.
pub(super) fn likely_scope(state: &State) -> Option<Scope> {
    shown_plan(state).filter(|_| state.network().demands.is_empty()).map(Scope::fibre_of)
}

impl Form {
    pub(super) fn backbone(&mut self, ui: &mut Ui, mut brief: Brief, state: &State) {
        self.scope(ui, state);
        let (sites, shown) = (state.network().towers.len(), state.planner.shown().and_then(|it| it.backbone()));
        let tooltip = "Each group has one concentrator. With no number, a run tries a range and keeps the cheapest.";
        let usual = shown.map_or(sites.isqrt().min(7), |it| it.design.groups.len());
        let range = self.setup.request.options.groups.clone();
        let mut fewest = range.as_ref().map(|range| *range.start()).or(brief.groups);
        self.limit(ui, ["Set the number of groups", "Groups", tooltip], usual, &mut fewest);
        (brief.groups, self.setup.request.options.groups) = (fewest, None);
        if let Some(fewest) = fewest {
            let mut most = range.map_or(fewest, |range| fewest.max(*range.end()));
            let control = DragValue::new(&mut most).range(fewest..=MOST_SITES).speed(0.1).update_while_editing(false);
            self.line(ui, "Or up to", "A run tries this range, and keeps the cheapest.", |ui, _| sized(ui, control));
            if most > fewest {
                (brief.groups, self.setup.request.options.groups) = (None, Some(fewest..=most));
            }
        }
        self.setup.request.question = Question::Backbone(brief);
    }

    fn scope(&mut self, ui: &mut Ui, state: &State) {
        let (network, selected) = (state.network(), &state.selection().towers);
        let picker = ComboBox::from_id_salt("scope").selected_text(self.setup.scope.label()).truncate();
        let list = |ui: &mut Ui| {
            let unkept = shown_plan(state).filter(|plan| plan.name.is_empty());
            let kept = state.project.plans().iter().filter(|plan| !plan.question.is_backbone());
            let today = self.setup.today();
            let plans = unkept.into_iter().chain(kept).chain([&today]).map(Scope::fibre_of);
            let mut choose = |ui: &mut Ui, scope: Scope, name: String, (is_possible, tooltip): (bool, &str)| {
                let button = ui.add_enabled(is_possible, Button::selectable(scope == self.setup.scope, name));
                if button.on_hover_text(tooltip).on_disabled_hover_text(tooltip).clicked() {
                    (self.setup.scope, self.is_changed) = (scope, true);
                }
            };
            choose(ui, Scope::All, Scope::All.label(), (true, "Every tower but the junctions."));
            let towers = selected.iter().map(|&tower| &network.towers[tower]);
            let listed = Scope::Listed(towers.map(|tower| (tower.id.clone(), tower.offered_load())).collect());
            let tooltip = "Select two or more towers on the map, then choose this.";
            choose(ui, listed, "The selected towers".into(), (selected.len() > 1, tooltip));
            for scope in plans {
                let tooltip = "Its fibre sites, existing and new, each with the traffic that it collects.";
                choose(ui, scope.clone(), scope.label(), (true, tooltip));
            }
        };
        let picker = widgets::row(ui, "Join", |ui| picker.width(ui.available_width()).show_ui(ui, list).response);
        picker.accessible_name("Sites to join").on_hover_text(self.setup.scope.label());
        let demands = match network.demands.len() {
            0 => "Demands are assumed from the sites' traffic. The Demands tab takes your own.".into(),
            count => format!("The Demands tab has {}.", counted(count, "demand")),
        };
        widgets::hint(ui, demands);
    }

    pub(super) fn protection(&mut self, ui: &mut Ui) {
        widgets::hint(ui, "Every demand must still fit after a cut of:");
        for (protection, name, tooltip) in [
            (None, "No trunk", "Rings are built only where they save money or make room."),
            (
                Some(Protection::Primary),
                "Any primary trunk",
                "The concentrators are joined in rings with room to spare.",
            ),
            (Some(Protection::All), "Any trunk", "So are the sites of each group. Two sites alone get a second trunk."),
        ] {
            let choice = ui.radio_value(&mut self.setup.request.options.protection, protection, name);
            if choice.on_hover_text(tooltip).changed() {
                // Only the default algorithm protects.
                let algorithm = self.setup.question().algorithms()[0].0;
                (self.setup, self.is_changed) = (self.setup.clone().using(algorithm), true);
            }
        }
    }

    /// A count that may be left open: its box's name, its own name, and their tooltip.
    fn limit(&mut self, ui: &mut Ui, [switch, name, tooltip]: [&str; 3], usual: usize, limit: &mut Option<usize>) {
        let mut is_set = limit.is_some();
        if ui.checkbox(&mut is_set, switch).on_hover_text(tooltip).changed() {
            (*limit, self.is_changed) = (is_set.then_some(usual.max(1)), true);
        }
        if let Some(count) = limit {
            let control = DragValue::new(count).range(1..=MOST_SITES).speed(0.1).update_while_editing(false);
            self.line(ui, name, tooltip, |ui, _| sized(ui, control));
        }
    }

    pub(super) fn tariffs(&mut self, ui: &mut Ui, mut brief: Brief, state: &State, commands: &mut Commands) {
        let header = CollapsingHeader::new("Prices and limits").show_unindented(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 3.0;
            self.tariff(ui, state, Level::Primary, &mut brief.primary);
            self.tariff(ui, state, Level::Secondary, &mut brief.secondary);
            let tooltip = "What each group's concentrator costs. With no price, more groups nearly always cost less.";
            self.line(ui, "Concentrator", tooltip, |ui, setup| {
                ui.add(widgets::money(&mut setup.request.options.prices.concentrator, &state.network().currency))
            });
            ui.horizontal(|ui| {
                Action::Quotes.button(ui, state, commands);
                let quotes = self.setup.request.options.prices.quotes.len();
                (quotes > 0).then(|| widgets::hint(ui, counted(quotes, "quote")));
            });
            let words =
                ["Limit the groups' size", "Sites in a group", "The most sites in a group, its concentrator too."];
            self.limit(ui, words, 20, &mut brief.largest_group);
            self.setup.request.question = Question::Backbone(brief);
        });
        header.header_response.on_hover_text("What trunks cost and carry, between concentrators and inside groups.");
    }

    fn tariff(&mut self, ui: &mut Ui, state: &State, level: Level, tariff: &mut Tariff) {
        let (currency, name) =
            (&state.network().currency, |what| format!("{} {what}", widgets::sentence(level.name())));
        self.line(ui, &name("set-up"), "What a km of trunk costs to build.", |ui, _| {
            ui.add(widgets::money(&mut tariff.setup_per_km, &format!("{currency}/km")))
        });
        self.line(ui, &name("fixed"), "What each trunk costs to build, whatever its length.", |ui, setup| {
            let prices = &mut setup.request.options.prices;
            let price = if level == Level::Primary { &mut prices.primary_fixed } else { &mut prices.secondary_fixed };
            ui.add(widgets::money(price, currency))
        });
        self.line(ui, &name("flow"), "What it costs to carry 1 Mbit/s for 1 km.", |ui, _| {
            let price = &mut tariff.flow_per_km;
            let speed = (*price / 200.0).max(1e-3);
            let control = widgets::money(price, &format!("{currency}/Mbit/s/km"));
            ui.add(control.speed(speed).custom_formatter(|price, _| crate::report::figures::rounded(price, 5)))
        });
        let mut is_fitted = tariff.capacity.is_none();
        let choice = ui.checkbox(&mut is_fitted, name("capacity to fit"));
        if choice.on_hover_text("A capacity that suits the demands. Untick it to give your own.").changed() {
            let shown = state.planner.shown().and_then(|it| it.record.rest.capacities).map(|it| it[level as usize]);
            let capacity = shown.unwrap_or(state.network().total_load()).min(Bandwidth::MAX);
            (tariff.capacity, self.is_changed) = ((!is_fitted).then_some(capacity), true);
        }
        if let Some(mut mbps) = tariff.capacity.map(Bandwidth::mbps) {
            let control = widgets::money(&mut mbps, "Mbit/s").range(0.001..=Bandwidth::MAX.mbps());
            self.line(ui, &name("capacity"), "The most that one trunk carries.", |ui, _| ui.add(control));
            tariff.capacity = Bandwidth::from_mbps(mbps).ok();
        }
        ui.add_space(4.0);
    }
}
