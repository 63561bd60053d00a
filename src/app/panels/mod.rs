//! The panels around the canvas.

mod backbone;
mod budget_target;
mod demands;
mod describe;
mod findings;
mod inspector;
mod links;
pub mod menus;
mod progress;
mod question;
mod requirements;
pub mod search;
mod site_requirements;
mod status;
mod table;

pub use describe::{describe_link, describe_tower};
use egui::{Align, Layout, Panel, RichText, ScrollArea, Sense, Ui, WidgetInfo, vec2};

use super::analysis::AnalysisTab;
use super::command::{Command, Commands};
use super::icons::Icon;
use super::plans;
use super::preferences::{Preferences, Tab};
use super::state::State;
use super::theme::{self, Theme};
use super::widgets;
use crate::project::Table;

/// The canvas keeps at least this much, whatever the panels want.
const LEAST_CANVAS: egui::Vec2 = vec2(200.0, 150.0);

/// In a narrower window, the inspector moves into the left panel.
const NARROW: f32 = 820.0;
/// In a narrower bottom panel, a tab's controls get a line of their own.
const CRAMPED: f32 = 780.0;
/// As a window gets shorter than this, the bottom panel folds.
const SHORT: f32 = 460.0;

/// What the panels remember that is neither the project's nor a preference.
#[derive(Default)]
pub struct Panels {
    /// Whether a text field had the keyboard as the last frame ended.
    pub was_typing: bool,
    was_short: bool,
    search: search::Search,
    inspector: inspector::Inspector,
    towers: table::Sheet,
    links: table::Sheet,
    demands: demands::Demands,
    analysis: AnalysisTab,
}

impl Panels {
    pub fn show(&mut self, ui: &mut Ui, state: &State, commands: &mut Commands) {
        let (theme, preferences) = (Theme::of(ui), &state.preferences);
        Panel::top("toolbar")
            .frame(theme.panel_frame(8, 5))
            .show(ui, |ui| menus::toolbar(ui, state, &mut self.search, commands));
        Panel::bottom("status").frame(theme.panel_frame(12, 3)).show(ui, |ui| status::show(ui, state));
        if state.comparing.is_some() {
            return;
        }
        let is_short = ui.content_rect().height() < SHORT;
        if is_short && !self.was_short && preferences.bottom_panel {
            commands.push(Command::Prefer(Preferences { bottom_panel: false, ..preferences.clone() }));
        }
        self.was_short = is_short;
        let shares_a_panel = ui.available_width() < NARROW && preferences.plan_panel && preferences.inspector;
        let widest = ((ui.available_width() - LEAST_CANVAS.x) / 2.0).clamp(220.0, 440.0);
        if preferences.plan_panel {
            let panel =
                Panel::left("plan").frame(theme.panel_frame(0, 0)).default_size(248.0).size_range(220.0..=widest);
            panel.show(ui, |ui| {
                scrolled(ui, |ui| {
                    if shares_a_panel && !state.selection().is_empty() {
                        return self.inspector.show(ui, state, commands);
                    }
                    question::show(ui, state, commands);
                    plans::show(ui, state, commands);
                    if shares_a_panel {
                        ui.separator();
                        self.inspector.show(ui, state, commands);
                    }
                });
            });
        }
        let frame = theme.panel_frame(10, 2);
        if preferences.bottom_panel {
            let tallest = (ui.available_height() - LEAST_CANVAS.y).max(110.0);
            // The analyses have plots and lists, and the demands a line for new ones, so they get a height of their own.
            let is_tall = matches!(preferences.tab, Tab::Analysis | Tab::Demands);
            let (name, share) = if is_tall { ("analysis", 0.37) } else { ("details", 0.27) };
            let panel = Panel::bottom(name).frame(frame).resizable(true).size_range(110.0..=tallest);
            panel.default_size(share * ui.available_height()).show(ui, |ui| self.details(ui, state, commands));
        } else {
            Panel::bottom("tabs").frame(frame).show(ui, |ui| self.tabs(ui, state, commands));
        }
        if preferences.inspector && !shares_a_panel {
            let panel =
                Panel::right("inspector").frame(theme.panel_frame(0, 0)).default_size(268.0).size_range(220.0..=widest);
            panel.show(ui, |ui| scrolled(ui, |ui| self.inspector.show(ui, state, commands)));
        }
    }

    fn details(&mut self, ui: &mut Ui, state: &State, commands: &mut Commands) {
        ui.take_available_space();
        self.tabs(ui, state, commands);
        match state.preferences.tab {
            Tab::Progress if plans::show_queue_progress(ui, state) => {}
            Tab::Progress => progress::show(ui, state),
            Tab::Towers => self.towers.show(ui, Table::Towers, state, commands),
            Tab::Links => self.links.show(ui, Table::Links, state, commands),
            Tab::Demands => self.demands.show(ui, state, commands),
            Tab::Analysis => self.analysis.show(ui, state, commands),
            Tab::Profile => super::terrain::show_in_tab(ui, state, commands),
            Tab::Findings => findings::show(ui, state, commands),
        }
    }

    fn tabs(&mut self, ui: &mut Ui, state: &State, commands: &mut Commands) {
        let (preferences, is_open) = (&state.preferences, state.preferences.bottom_panel);
        let findings = state.findings().map_or(0, <[_]>::len) + state.import_report.warnings().count();
        let findings = if state.network().towers.is_empty() { 0 } else { findings };
        let is_cramped =
            ui.available_width() < CRAMPED && !matches!(preferences.tab, Tab::Progress | Tab::Findings | Tab::Profile);
        let tabs = [
            (Tab::Progress, "Progress", 0, "The score and its proven bound, over the time of the run."),
            (Tab::Towers, "Towers", 0, "Every tower, in a table to sort, filter and edit."),
            (Tab::Links, "Links", 0, "Every link, in a table to sort, filter and edit."),
            (Tab::Demands, "Demands", 0, "The traffic between pairs of towers, which a backbone must carry."),
            (Tab::Analysis, "Analysis", 0, "The curve, the roll-out, outages, growth, and why the plan is as it is."),
            (Tab::Profile, "Profile", 0, "The ground along the selected link, or between two selected towers."),
            (Tab::Findings, "Findings", findings, "What looks wrong in the network, and how its file was read."),
        ];
        ui.allocate_ui_with_layout(vec2(ui.available_width(), 30.0), Layout::left_to_right(Align::Center), |ui| {
            let has_profile = !state.network().estimates.terrain.paths.is_empty() || preferences.tab == Tab::Profile;
            for (tab, name, count, tooltip) in tabs.into_iter().filter(|tab| tab.0 != Tab::Profile || has_profile) {
                if tab_button(ui, name, count, is_open && preferences.tab == tab).on_hover_text(tooltip).clicked() {
                    commands.push(Command::Prefer(Preferences { tab, bottom_panel: true, ..preferences.clone() }));
                }
            }
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                let (icon, name) =
                    if is_open { (Icon::Collapse, "Fold the panel") } else { (Icon::Expand, "Unfold the panel") };
                if widgets::icon_button(ui, icon, name, false, None).on_hover_text(name).clicked() {
                    commands.push(Command::Prefer(Preferences { bottom_panel: !is_open, ..preferences.clone() }));
                }
                if !is_cramped && (is_open || preferences.tab == Tab::Progress) {
                    self.controls(ui, state, commands);
                }
            });
        });
        if is_cramped && is_open {
            let (size, layout) = (vec2(ui.available_width(), theme::ROW_HEIGHT), Layout::right_to_left(Align::Center));
            ui.allocate_ui_with_layout(size, layout, |ui| self.controls(ui, state, commands));
        }
    }

    /// The tab's own, from right to left.
    fn controls(&mut self, ui: &mut Ui, state: &State, commands: &mut Commands) {
        match state.preferences.tab {
            Tab::Progress => progress::summary(ui, state),
            Tab::Towers => self.towers.controls(ui, Table::Towers, state),
            Tab::Links => self.links.controls(ui, Table::Links, state),
            Tab::Demands => self.demands.controls(ui, state, commands),
            Tab::Analysis => self.analysis.controls(ui, commands),
            Tab::Findings | Tab::Profile => {}
        }
    }
}

fn scrolled(ui: &mut Ui, content: impl FnOnce(&mut Ui)) {
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| egui::Frame::new().inner_margin(12).show(ui, content));
}

fn tab_button(ui: &mut Ui, name: &str, count: usize, is_selected: bool) -> egui::Response {
    let theme = Theme::of(ui);
    let text = if count > 0 { format!("{name} · {count}") } else { name.into() };
    let words = egui::WidgetText::from(RichText::new(text).font(theme::semibold(12.5)));
    let galley = words.into_galley(ui, Some(egui::TextWrapMode::Extend), f32::INFINITY, egui::TextStyle::Body);
    let (rect, response) = ui.allocate_exact_size(vec2(galley.size().x + 8.0, 28.0), Sense::click());
    response.widget_info(|| WidgetInfo::selected(egui::Role::Tab, true, is_selected, name));
    let ink = if is_selected || response.hovered() { theme.text } else { theme.weak };
    if response.has_focus() {
        ui.painter().rect_filled(rect, 4.0, theme.accent_wash);
    }
    ui.painter().galley_with_override_text_color(rect.center() - galley.size() / 2.0, galley, ink);
    if is_selected {
        ui.painter().hline(rect.x_range().shrink(3.0), rect.bottom() - 1.0, (2.0, theme.accent));
    }
    response
}
