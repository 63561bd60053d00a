//! The dialogs that menus open.

use egui::{DragValue, RichText, Slider, Ui};

use super::basemap::{self, TileSource};
use super::command::{ACTIONS, Command, Commands};
use super::estimates::EstimateForm;
use super::files::Source;
use super::plans::QueueForm;
use super::pricing::{PriceForm, RouteForm};
use super::quotes::QuoteForm;
use super::radio::RadioForm;
use super::roads::RoadForm;
use super::state::State;
use super::terrain::TerrainForm;
use super::widgets;
use crate::network::{Family, Generator};

const GESTURES: [(&str, &str); 9] = [
    ("Pan", "Drag, or arrow keys"),
    ("Zoom", "Wheel, or pinch"),
    ("Add to the selection", "Shift+click"),
    ("Select a box", "Shift+drag"),
    ("Pick a hidden tower", "Click again"),
    ("Nudge towers", "Shift+arrow keys"),
    ("Edit a cell", "Type, or Enter"),
    ("Go to the next control", "Tab"),
    ("Text size", "Ctrl+Plus, Ctrl+Minus"),
];

pub enum Dialog {
    Generate(Generator),
    Basemap(TileSource),
    Queue(QueueForm),
    Estimate(Box<EstimateForm>),
    Prices(PriceForm),
    Quotes(QuoteForm),
    Routes(RouteForm),
    Radio(Box<RadioForm>),
    Terrain(TerrainForm),
    Roads(Box<RoadForm>),
    Shortcuts,
    About,
}

impl Dialog {
    pub fn is_busy(&self) -> bool {
        matches!(self, Self::Roads(form) if form.is_busy())
            || matches!(self, Self::Quotes(form) if form.is_busy())
            || matches!(self, Self::Routes(form) if form.is_busy())
            || matches!(self, Self::Estimate(form) if form.is_busy())
            || matches!(self, Self::Radio(form) if form.is_busy())
    }

    /// What takes its place when it closes.
    pub fn successor(self) -> Option<Self> {
        if let Self::Terrain(form) = self { form.asker.map(Self::Radio) } else { None }
    }

    /// Returns whether it stays open.
    pub fn show(&mut self, ui: &Ui, state: &State, commands: &mut Commands) -> bool {
        let mut is_done = false;
        let stays = match self {
            Self::Basemap(source) => basemap::dialog(ui, source, &state.preferences, commands),
            Self::Queue(form) => form.show(ui, state, commands),
            Self::Estimate(form) => form.show(ui, state, commands),
            Self::Quotes(form) => form.show(ui, state, commands),
            Self::Prices(form) => form.show(ui, state, commands),
            Self::Routes(form) => form.show(ui, state, commands),
            Self::Radio(form) => form.show(ui, state, commands),
            Self::Terrain(form) => form.show(ui, state, commands),
            Self::Roads(form) => form.show(ui, state, commands),
            Self::Generate(generator) => widgets::dialog(ui, "Generate a network", 380.0, |ui| {
                generator_form(ui, generator);
                widgets::buttons(ui, |ui| {
                    let generates = widgets::confirms(&ui.add(widgets::primary(ui, "Generate")));
                    commands.extend(generates.then(|| Command::Replace(Source::Generated(generator.clone()))));
                    is_done = ui.button("Cancel").clicked() || generates;
                });
            }),
            Self::Shortcuts => widgets::dialog(ui, "Shortcuts", 780.0, |ui| {
                shortcuts(ui);
                is_done = widgets::close_button(ui);
            }),
            Self::About => widgets::dialog(ui, concat!("Backhaul ", env!("CARGO_PKG_VERSION")), 400.0, |ui| {
                ui.label("A network planner that finds which radio towers should get fibre.");
                widgets::hint(
                    ui,
                    "The model and the classic algorithms are from O. Hubmer, Techniques for Multiple Sink Placement in Undirected Flow Networks, TU Wien, 2017.",
                );
                widgets::hint(
                    ui,
                    "Licensed under MIT or Apache-2.0. The typeface is Inter, under the SIL Open Font License.",
                );
                is_done = widgets::close_button(ui);
            }),
        };
        stays && !is_done
    }
}

fn generator_form(ui: &mut Ui, generator: &mut Generator) {
    widgets::hint(ui, "A synthetic network, for trying things out. The same settings always give the same one.");
    widgets::row(ui, "Shape", |ui| {
        ui.selectable_value(&mut generator.family, Family::Mesh, "Mesh")
            .on_hover_text("Each tower links to its neighbours.");
        ui.selectable_value(&mut generator.family, Family::Hubs, "Hubs and spokes")
            .on_hover_text("Most towers hang on a hub.");
    });
    ui.spacing_mut().slider_width = 200.0;
    let control = |ui: &mut Ui, name: &str, tooltip: &str, widget: &mut dyn FnMut(&mut Ui) -> egui::Response| {
        widgets::row(ui, name, |ui| ui.name_inputs(name, &mut *widget).on_hover_text(tooltip));
    };
    let share = |ui: &mut Ui, share: &mut f64| {
        let slider = Slider::new(share, 0.0..=1.0).custom_formatter(|share, _| format!("{:.0}%", 100.0 * share));
        ui.add(slider.custom_parser(|text| Some(text.trim().trim_end_matches('%').parse::<f64>().ok()? / 100.0)))
    };
    control(ui, "Size", "How many towers it has.", &mut |ui| {
        ui.add(Slider::new(&mut generator.towers, 2..=1_000_000).logarithmic(true).suffix(" towers"))
    });
    control(
        ui,
        "Spare links",
        "The share of the links between neighbours that stay, beyond those that connect all towers.",
        &mut |ui| share(ui, &mut generator.keep),
    );
    control(ui, "City links", "The same share for the links between two city towers, if it differs.", &mut |ui| {
        let mut kept = generator.city_keep.unwrap_or(generator.keep);
        let response = share(ui, &mut kept);
        // The slider rounds what it is given, which is no choice of the user's.
        let is_chosen = response.changed() && (kept - generator.city_keep.unwrap_or(generator.keep)).abs() > 1e-9;
        generator.city_keep = is_chosen.then_some(kept).or(generator.city_keep);
        response
    });
    control(ui, "In cities", "The share of the towers that lie in cities.", &mut |ui| {
        share(ui, &mut generator.city_share)
    });
    control(ui, "Cities", "How many cities there are.", &mut |ui| {
        let mut count = generator.cities.unwrap_or(if generator.towers <= 1000 { 2 } else { 4 });
        let response = ui.add(DragValue::new(&mut count).range(0..=100));
        generator.cities = response.changed().then_some(count).or(generator.cities);
        response
    });
    control(ui, "Seed", "Another seed gives another network of the same kind.", &mut |ui| {
        ui.add(DragValue::new(&mut generator.seed))
    });
}

fn shortcuts(ui: &mut Ui) {
    let keys = ACTIONS.iter().filter_map(|entry| {
        let is_tool = matches!(entry.action, super::command::Action::Use(_));
        let name = format!("{}{}", entry.label.trim_end_matches('…'), if is_tool { " tool" } else { "" });
        Some((name, ui.format_shortcut(&entry.shortcut?)))
    });
    let rows: Vec<(String, String)> = keys.chain(GESTURES.map(|(name, how)| (name.into(), how.into()))).collect();
    ui.spacing_mut().item_spacing.x = 24.0;
    let count = if ui.available_width() > 700.0 { 3 } else { 2 };
    ui.columns(count, |columns| {
        for (ui, rows) in columns.iter_mut().zip(rows.chunks(rows.len().div_ceil(count))) {
            for (name, keys) in rows {
                egui::Sides::new().height(17.0).show(
                    ui,
                    |ui| ui.label(name),
                    |ui| ui.label(RichText::new(keys).small().weak()),
                );
            }
        }
    });
}
