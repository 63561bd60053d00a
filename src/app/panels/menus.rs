//! The menus and the toolbar.

use egui::{Align, Layout, MenuBar, ThemePreference, Ui};

use super::search::Search;
use crate::app::canvas::Measure;
use crate::app::command::{Action, Command, Commands};
use crate::app::estimates::Topic;
use crate::app::files::Source;
use crate::app::icons::Icon;
use crate::app::state::{State, Tool};
use crate::app::widgets;
use crate::formats::samples::SAMPLES;
use crate::network::{Figure, Role};

pub const MARKS: [Action; 4] = [
    Action::Mark(Role::Existing),
    Action::Mark(Role::Required),
    Action::Mark(Role::Forbidden),
    Action::Mark(Role::Candidate),
];
const TOOLS: [(Tool, Icon); 5] = [
    (Tool::Select, Icon::Pointer),
    (Tool::Box, Icon::Box),
    (Tool::Tower, Icon::Tower),
    (Tool::Link, Icon::Link),
    (Tool::Fibre, Icon::Fibre),
];
/// Below this width, the tools show no names.
const ROOM_FOR_NAMES: f32 = 900.0;

pub(super) fn toolbar(ui: &mut Ui, state: &State, search: &mut Search, commands: &mut Commands) {
    let shows_names = ui.available_width() > ROOM_FOR_NAMES;
    ui.spacing_mut().interact_size.y = 28.0;
    MenuBar::new().ui(ui, |ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        ui.spacing_mut().button_padding.x = 8.0;
        ui.menu_button("File", |ui| file(ui, state, commands));
        ui.menu_button("Edit", |ui| edit(ui, state, commands));
        ui.menu_button("View", |ui| view(ui, state, commands));
        ui.menu_button("Help", |ui| items(ui, state, commands, &[&[Action::Shortcuts, Action::About]]));
        ui.add(egui::Separator::default().spacing(16.0).shrink(4.0));
        for (tool, icon) in TOOLS {
            let action = Action::Use(tool);
            action.attach(
                widgets::icon_button(ui, icon, action.entry().label, shows_names, Some(state.tool == tool)),
                commands,
            );
        }
        ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
            for (action, icon) in [(Action::Redo, Icon::Redo), (Action::Undo, Icon::Undo)] {
                let button = |ui: &mut Ui| widgets::icon_button(ui, icon, action.entry().label, false, None);
                action.attach(ui.add_enabled_ui(action.is_enabled(state), button).inner, commands);
            }
            ui.add_space(8.0);
            ui.reset_style();
            search.show(ui, state, commands);
        });
    });
}

/// Groups of menu items, with lines between them.
pub fn items(ui: &mut Ui, state: &State, commands: &mut Commands, groups: &[&[Action]]) {
    compact(ui);
    for (index, group) in groups.iter().enumerate() {
        if index > 0 {
            ui.separator();
        }
        group.iter().for_each(|action| action.menu_item(ui, state, commands));
    }
}

fn compact(ui: &mut Ui) {
    let spacing = ui.spacing_mut();
    (spacing.item_spacing.y, spacing.button_padding.x, spacing.interact_size.y) = (0.0, 8.0, 23.0);
}

fn file(ui: &mut Ui, state: &State, commands: &mut Commands) {
    ui.set_min_width(220.0);
    items(ui, state, commands, &[&[Action::New, Action::Open]]);
    ui.add_enabled_ui(!state.preferences.recent.is_empty(), |ui| {
        ui.menu_button("Open recent", |ui| {
            compact(ui);
            for path in &state.preferences.recent {
                let name = path.file_name().unwrap_or_default().to_string_lossy();
                if ui.button(name).on_hover_text(path.display().to_string()).clicked() {
                    commands.push(Command::Open(path.clone()));
                }
            }
        })
    });
    ui.menu_button("Samples", |ui| {
        compact(ui);
        for sample in SAMPLES {
            if ui.button(sample.name).on_hover_text(sample.summary).clicked() {
                commands.push(Command::Replace(Source::Sample(sample)));
            }
        }
    });
    let exports = [Action::AddPlan, Action::ExportPlan, Action::ExportNetwork];
    items(
        ui,
        state,
        commands,
        &[
            &[Action::Import, Action::ImportDemands, Action::Update, Action::Terrain, Action::Roads, Action::Generate],
            &[Action::Save, Action::SaveAs],
            &exports,
            &[Action::Quit],
        ],
    );
}

fn edit(ui: &mut Ui, state: &State, commands: &mut Commands) {
    use Action::{
        AddTower, Copy, Cut, Delete, Deselect, Duplicate, Find, LinkTowers, Paste, Redo, SelectAll, SwitchFibre, Undo,
    };
    ui.set_min_width(240.0);
    let groups: [&[Action]; 5] = [
        &[Undo, Redo],
        &[Cut, Copy, Paste, Duplicate, Delete],
        &[SelectAll, Deselect, Find],
        &[AddTower, LinkTowers, SwitchFibre],
        &[Action::ApplyPriceList, Action::ProposeRoutes, Action::ProposeHops],
    ];
    items(ui, state, commands, &groups);
    let figures = [Figure::Load, Figure::Capacity, Figure::Cost, Figure::Prize].map(Topic::Figure);
    let estimates: [&[Action]; 4] = [
        &[Action::Estimate(Topic::Fibre)],
        &figures.map(Action::Estimate),
        &[Action::RateLinks],
        &[Action::Estimate(Topic::Refresh)],
    ];
    ui.menu_button("Estimate", |ui| items(ui, state, commands, &estimates));
    ui.menu_button("Mark", |ui| items(ui, state, commands, &[&MARKS]));
}

fn view(ui: &mut Ui, state: &State, commands: &mut Commands) {
    ui.set_min_width(220.0);
    items(ui, state, commands, &[&[Action::Fit, Action::FitSelection, Action::ZoomIn, Action::ZoomOut]]);
    ui.separator();
    Action::Compare.menu_item(ui, state, commands);
    ui.separator();
    map_style(ui, state, commands);
    ui.separator();
    let mut preferences = state.preferences.clone();
    ui.menu_button("Theme", |ui| {
        for (theme, name) in [
            (ThemePreference::System, "As the system"),
            (ThemePreference::Light, "Light"),
            (ThemePreference::Dark, "Dark"),
        ] {
            ui.radio_value(&mut preferences.theme, theme, name);
        }
    });
    ui.checkbox(&mut preferences.plan_panel, "Plan panel").on_hover_text("The question, Run, and the kept plans.");
    ui.checkbox(&mut preferences.inspector, "Inspector").on_hover_text("The selection's figures, or the plan's.");
    ui.checkbox(&mut preferences.bottom_panel, "Bottom panel").on_hover_text("Progress, the tables and the findings.");
    commands.extend((preferences != state.preferences).then_some(Command::Prefer(preferences)));
}

pub fn map_style(ui: &mut Ui, state: &State, commands: &mut Commands) {
    compact(ui);
    let mut preferences = state.preferences.clone();
    for (name, measure) in
        [("Colour towers by", &mut preferences.colour_by), ("Size towers by", &mut preferences.size_by)]
    {
        ui.menu_button(name, |ui| {
            compact(ui);
            Measure::ALL.into_iter().for_each(|option| drop(ui.radio_value(measure, option, option.label())));
        });
    }
    ui.checkbox(&mut preferences.labels, "Names").on_hover_text("Show towers' names where there is room.");
    if state.terrain.get().is_some() {
        ui.checkbox(&mut preferences.relief, "Relief").on_hover_text("Shade the terrain's slopes under the network.");
    }
    Action::Basemap.menu_item(ui, state, commands);
    commands.extend((preferences != state.preferences).then_some(Command::Prefer(preferences)));
}
