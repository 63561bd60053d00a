//! Plans side by side. While it is open, it takes the place of the editor and its panels.

mod maps;
mod model;
mod plots;
mod table;

use egui::containers::menu::{MenuButton, MenuConfig};
use egui::{Button, CentralPanel, Checkbox, Panel, PopupCloseBehavior, Rect, ScrollArea, Ui};
use maps::Maps;
pub use model::{Choice, Comparing, without_today};
use model::{Compared, MOST_PLANS};

use super::basemap::Basemap;
use super::canvas::Camera;
use super::command::{Action, Command, Commands};
use super::plans::Verb;
use super::state::State;
use super::theme::Theme;
use super::widgets;
use crate::planning::TODAY_NAME;

/// Below this width, the maps and the figures take turns.
const ROOM_FOR_BOTH: f32 = 900.0;
const PLOT_HEIGHT: f32 = 170.0;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    SideBySide,
    Difference,
    Figures,
}

pub struct CompareView {
    mode: Mode,
    maps: Maps,
}

impl CompareView {
    pub fn new(state: &State) -> Self {
        Self { mode: Mode::SideBySide, maps: Maps::new(state) }
    }

    pub fn camera(&mut self) -> &mut Camera {
        &mut self.maps.camera
    }

    #[cfg(test)]
    pub fn views(&self) -> &[super::canvas::View] {
        &self.maps.views
    }

    /// Returns the area that notices may float over.
    pub fn show(&mut self, ui: &mut Ui, state: &State, basemap: &mut Basemap, commands: &mut Commands) -> Rect {
        let (theme, is_wide) = (Theme::of(ui), ui.available_width() >= ROOM_FOR_BOTH);
        let Some(comparing) = &state.comparing else { return ui.max_rect() };
        Panel::top("comparison bar").frame(theme.panel_frame(10, 6)).show(ui, |ui| {
            ui.horizontal_wrapped(|ui| self.bar(ui, state, comparing, is_wide, commands));
        });
        let compared = match comparing.result(&state.project) {
            Some(Ok(compared)) => compared,
            other => {
                let words = match other {
                    Some(Err(cause)) => format!("The plans cannot be compared: {cause}."),
                    _ if comparing.is_busy() => "Working out the flows…".into(),
                    _ => "Pick two to four plans.".into(),
                };
                let empty = CentralPanel::no_frame().frame(theme.panel_frame(0, 0));
                return empty.show(ui, |ui| ui.centered_and_justified(|ui| ui.weak(words))).response.rect;
            }
        };
        let room = if is_wide { 0.58 } else { 0.95 } * ui.available_width();
        let widths = table::Widths::of(ui, &compared.table, &state.network().currency, room);
        if self.mode == Mode::Figures {
            let page = CentralPanel::no_frame().frame(theme.panel_frame(12, 8));
            return page.show(ui, |ui| figures(ui, state, compared, widths, true, commands)).response.rect;
        }
        if is_wide {
            let width = widths.whole().min(room) + 26.0;
            let panel = Panel::right("comparison table").frame(theme.panel_frame(12, 8)).resizable(false);
            panel.exact_size(width).show(ui, |ui| figures(ui, state, compared, widths, false, commands));
            let panel = Panel::bottom("comparison plots").frame(theme.panel_frame(12, 6)).resizable(false);
            panel.exact_size(PLOT_HEIGHT).show(ui, |ui| plots::show(ui, state, &compared.table));
        }
        let maps = |ui: &mut Ui| self.maps.show(ui, state, compared, self.mode == Mode::Difference, basemap);
        CentralPanel::no_frame().show(ui, maps).response.rect
    }

    fn bar(&mut self, ui: &mut Ui, state: &State, comparing: &Comparing, is_wide: bool, commands: &mut Commands) {
        let mut choice = comparing.choice.clone();
        let back = ui.button("← Back").on_hover_text("Go back to the network.  (Escape)");
        commands.extend(back.clicked().then_some(Command::Compare(None)));
        let menu = MenuButton::new(format!("Plans: {}", choice.names.len()));
        let menu = menu.config(MenuConfig::new().close_behavior(PopupCloseBehavior::CloseOnClickOutside));
        let (menu, _) = menu.ui(ui, |ui| ScrollArea::vertical().show(ui, |ui| pick(ui, state, &mut choice.names)));
        menu.accessible_name("Plans to compare").on_hover_text("Pick two to four plans.");
        ui.separator();

        let is_unlike = comparing.finished(&state.project).is_some_and(|compared| compared.difference.is_none());
        let modes = [
            (Mode::SideBySide, "Side by side", true, "A map for each plan. They move together."),
            (
                Mode::Difference,
                "Difference",
                choice.names.len() == 2 && !is_unlike,
                "What changes from one plan to the other. It takes just two: both backbones, or neither.",
            ),
            (Mode::Figures, "Figures", !is_wide, "The table and the plots."),
        ];
        for (mode, name, is_possible, tooltip) in modes {
            if mode == self.mode && !is_possible {
                self.mode = Mode::SideBySide;
            }
            if is_possible || mode != Mode::Figures {
                let button = ui.add_enabled(is_possible, Button::selectable(mode == self.mode, name));
                if button.on_hover_text(tooltip).on_disabled_hover_text(tooltip).clicked() {
                    self.mode = mode;
                }
            }
        }
        if self.mode == Mode::Difference && ui.button("Swap").on_hover_text("Show the change the other way.").clicked()
        {
            choice.names.reverse();
        }
        ui.separator();
        let first = choice.names.iter().find(|name| *name != TODAY_NAME).map_or("the first plan", String::as_str);
        let tooltip = format!("Evaluate every plan under the weights of {first}. The kept plans stay as they are.");
        let mut kept = choice.names.iter().filter_map(|name| state.project.plan_named(name));
        if kept.any(|plan| !plan.question.builds_links()) {
            ui.checkbox(&mut choice.same_weights, "Same weights").on_hover_text(tooltip);
            ui.separator();
        }
        Action::ExportComparison.button(ui, state, commands);
        let chosen = state.project.plans().iter().find(|plan| plan.chosen);
        let export = ui.add_enabled(chosen.is_some(), Button::new("Export chosen plan…"));
        let export = export.on_hover_text("Write it as a report, a workbook or a map.");
        if export.on_disabled_hover_text("Choose a plan first, at the head of its column.").clicked() {
            commands.extend(chosen.map(|plan| Command::Plan(Verb::Export, plan.name.clone())));
        }
        if comparing.is_busy() {
            ui.weak("Updating…");
        }
        commands.extend((choice != comparing.choice).then_some(Command::Compare(Some(choice))));
    }
}

fn pick(ui: &mut Ui, state: &State, names: &mut Vec<String>) {
    ui.spacing_mut().item_spacing.y = 0.0;
    for name in [TODAY_NAME].into_iter().chain(state.project.plans().iter().map(|plan| plan.name.as_str())) {
        let mut is_picked = names.iter().any(|picked| picked == name);
        let choice = ui.add_enabled(is_picked || names.len() < MOST_PLANS, Checkbox::new(&mut is_picked, name));
        if choice.on_disabled_hover_text("Four plans are the most. Untick one first.").changed() {
            names.retain(|picked| picked != name);
            names.extend(is_picked.then(|| name.into()));
        }
    }
}

fn figures(
    ui: &mut Ui,
    state: &State,
    compared: &Compared,
    widths: table::Widths,
    with_plots: bool,
    commands: &mut Commands,
) {
    let width = ui.available_width();
    ScrollArea::both().auto_shrink(false).show(ui, |ui| {
        table::show(ui, state, &compared.table, widths, commands);
        ui.set_max_width(width);
        widgets::hint(ui, "The best plan of each row is marked. Small figures are differences from today.");
        compared.table.remarks.iter().for_each(|remark| widgets::warning(ui, remark));
        if with_plots {
            ui.allocate_ui(egui::vec2(width, PLOT_HEIGHT), |ui| plots::show(ui, state, &compared.table));
        }
    });
}
