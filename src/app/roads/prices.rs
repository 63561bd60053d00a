//! The price or the bar of each class of road, and how sites and ducts join the roads.

use egui::{Checkbox, DragValue, Grid, Ui};

use crate::app::widgets;
use crate::network::{Network, RoadClass, RoadPrices};
use crate::report::figures;

const COLUMNS: usize = 3;
/// What an empty duct's factor is at first.
const FIRST_DUCT_FACTOR: f64 = 0.1;

fn factor_control(factor: &mut f64) -> DragValue<'_> {
    DragValue::new(factor)
        .range(0.0..=RoadPrices::MOST_FACTOR)
        .speed(0.02)
        .max_decimals(3)
        .prefix("× ")
        .update_while_editing(false)
}

pub(super) fn show(ui: &mut Ui, prices: &mut RoadPrices, per_km: f64, network: &Network) {
    let for_each_km = |factor: f64| format!("A km costs {}.", figures::money(factor * per_km, &network.currency));
    widgets::hint(ui, "Each is a multiple of the price for each km. Clear a box to bar that class.");
    let classes: Vec<RoadClass> = RoadClass::priced().collect();
    let rows = classes.len().div_ceil(COLUMNS);
    Grid::new("classes of road").spacing([6.0, 2.0]).min_col_width(0.0).show(ui, |ui| {
        for row in 0..rows {
            for &class in classes.iter().skip(row).step_by(rows) {
                let (mut is_open, mut factor) = (prices.factor(class).is_some(), prices.factor(class).unwrap_or(1.0));
                let switch = ui.add_enabled(class != RoadClass::Drop, Checkbox::new(&mut is_open, class.label()));
                switch.on_hover_text("Whether fibre may be dug there.").on_disabled_hover_text("Every site needs one.");
                let tooltip = match class {
                    RoadClass::Bridge | RoadClass::Tunnel => "It multiplies the price of the road's own class.".into(),
                    _ => for_each_km(factor),
                };
                let control = ui.add_enabled(is_open, factor_control(&mut factor));
                control.accessible_name(format!("Factor of {}", class.label().to_lowercase())).on_hover_text(tooltip);
                // An empty cell parts the columns.
                ui.label("");
                prices.set_factor(class, is_open.then_some(factor)).expect("the control keeps it in range");
            }
            ui.end_row();
        }
    });
    let mut metres = prices.longest_drop_m();
    let drop = widgets::money(&mut metres, "m").range(0.0..=RoadPrices::MOST_DROP_M);
    let drop = ui.horizontal(|ui| {
        ui.label("Longest drop");
        ui.add(drop).accessible_name("Longest drop")
    });
    drop.inner.on_hover_text("A site that is farther from the roads gets no route, and is listed.");
    prices.set_longest_drop_m(metres).expect("the control keeps it in range");

    if let Some(map) = network.estimates.fibre.as_ref().filter(|map| map.shapes.iter().any(|shape| shape.len() > 1)) {
        let (mut are_empty, mut factor) =
            (prices.empty_ducts().is_some(), prices.empty_ducts().unwrap_or(FIRST_DUCT_FACTOR));
        ui.horizontal(|ui| {
            let switch = ui.checkbox(
                &mut are_empty,
                format!("The lines of {} are empty ducts", figures::shortened(&map.source, 30)),
            );
            switch.on_hover_text("They are then cheap to follow, but hold no fibre to tap.");
            let tooltip = for_each_km(factor);
            ui.add_enabled(are_empty, factor_control(&mut factor))
                .accessible_name("Factor of ducts")
                .on_hover_text(tooltip);
        });
        prices.set_empty_ducts(are_empty.then_some(factor)).expect("the control keeps it in range");
    }
}
