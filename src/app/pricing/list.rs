//! A price list, as rows to edit.

use egui::{DragValue, Grid, RichText, Ui};

use crate::app::icons::Icon;
use crate::app::widgets;
use crate::network::Bandwidth;
use crate::network::prices::Price;

const FIRST_LIMIT_MBPS: f64 = 1000.0;

/// A list that is never empty, and starts as an example until the planner has used one.
pub(super) struct List {
    pub prices: Vec<Price>,
    example: &'static [Price],
}

impl List {
    pub fn new(last_used: &[Price], example: &'static [Price]) -> Self {
        Self { prices: if last_used.is_empty() { example } else { last_used }.to_vec(), example }
    }

    pub fn show(&mut self, ui: &mut Ui, currency: &str) {
        let (mut removed, may_remove) = (None, self.prices.len() > 1);
        Grid::new("prices").spacing([8.0, 4.0]).min_col_width(0.0).show(ui, |ui| {
            for heading in ["Added capacity", "", "Fixed price", "For each km"] {
                ui.label(RichText::new(heading).small().weak());
            }
            ui.end_row();
            for (index, price) in self.prices.iter_mut().enumerate() {
                row(ui, price, index + 1, currency);
                let name = format!("Remove row {}", index + 1);
                let remove =
                    ui.add_enabled_ui(may_remove, |ui| widgets::icon_button(ui, Icon::Close, &name, false, None));
                if remove.inner.on_hover_text("Remove this row.").clicked() {
                    removed = Some(index);
                }
                ui.end_row();
            }
        });
        removed.into_iter().for_each(|index| _ = self.prices.remove(index));
        ui.horizontal(|ui| {
            if ui.button("Add a row").on_hover_text("One more thing that can be bought.").clicked() {
                self.prices.extend(self.prices.last().copied());
            }
            if self.prices == self.example {
                widgets::warning(ui, "These prices are only examples. Type your own.");
            }
        });
    }
}

fn row(ui: &mut Ui, price: &mut Price, number: usize, currency: &str) {
    let cell = |ui: &mut Ui, control: DragValue, name: &str, tooltip: &str| {
        ui.add_sized([120.0, 24.0], control).accessible_name(format!("{name} {number}")).on_hover_text(tooltip);
    };
    match &mut price.added_mbps {
        Some(mbps) => {
            let control = widgets::money(mbps, "Mbit/s").range(0.001..=Bandwidth::MAX.mbps());
            cell(ui, control, "Capacity of row", "What it adds to a link's capacity.");
        }
        None => drop(ui.add_sized([120.0, 24.0], egui::Label::new(RichText::new("No limit").weak()))),
    }
    let mut is_unlimited = price.added_mbps.is_none();
    let switch = ui.checkbox(&mut is_unlimited, "Unlimited").accessible_name(format!("Unlimited row {number}"));
    if switch.on_hover_text("It carries any traffic, as fibre does.").changed() {
        price.added_mbps = (!is_unlimited).then_some(FIRST_LIMIT_MBPS);
    }
    cell(
        ui,
        widgets::money(&mut price.fixed, currency),
        "Fixed price of row",
        "What it costs on a link of any length.",
    );
    let per_km = widgets::money(&mut price.per_km, &format!("{currency}/km"));
    cell(ui, per_km, "Price for each km of row", "What each km between the link's ends adds, in a straight line.");
}
