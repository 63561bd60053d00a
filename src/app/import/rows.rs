//! The choice of rows: the filters, and what becomes of rows that are out of service or at fault.

use egui::{Button, ComboBox, Ui};

use super::preview::Preview;
use crate::app::widgets;
use crate::formats::Skip;
use crate::formats::import::{Filter, Kind, Options};
use crate::formats::table::Table;

/// A menu lists this many of a column's values.
const VALUES_LISTED: usize = 200;
const EMPTY: &str = "(empty)";

pub fn switch(options: &mut Options, skip: Skip) -> &mut bool {
    match skip {
        Skip::RepeatedTowers => &mut options.skip_repeated,
        Skip::LinksToUnknownTowers => &mut options.skip_unknown,
    }
}

/// `shown` is the table whose columns a new filter can take.
pub fn show(ui: &mut Ui, preview: &Preview, options: &mut Options, shown: Kind) {
    let tables = || [Kind::Towers, Kind::Links].into_iter().filter_map(|kind| Some(preview.sheet(kind)?.1));
    let mut number = 0;
    options.filters.retain_mut(|filter| {
        number += 1;
        let column = tables().find_map(|table| Some((table, table.column_named(&filter.column)?)));
        ui.push_id(number, |ui| edit(ui, filter, column)).inner
    });
    if let Some((_, table)) = preview.sheet(shown) {
        let list = |ui: &mut Ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            for (index, column) in table.columns.iter().enumerate() {
                if ui.selectable_label(false, &column.name).clicked() {
                    let value = table.values_of(index, 1).concat();
                    options.filters.push(Filter { column: column.name.clone(), value, is_negated: false });
                }
            }
        };
        let menu = ComboBox::from_id_salt("new filter").selected_text("Filter by a column…").height(400.0);
        let menu = menu.width(ui.available_width()).show_ui(ui, list).response.accessible_name("Filter by a column");
        menu.on_hover_text("Read only the rows with a certain value in a column, or only the others.");
    }
    ui.checkbox(&mut options.keep_inactive, "Keep rows that are not in service")
        .on_hover_text("Otherwise a status such as planned, cancelled or dismantled leaves a row out.");
    for (skip, label) in
        [(Skip::RepeatedTowers, "Skip repeated towers"), (Skip::LinksToUnknownTowers, "Skip links to unknown towers")]
    {
        ui.checkbox(switch(options, skip), label).on_hover_text("Each is listed, rather than an error.");
    }
    if options.filters.len() > 1 {
        widgets::hint(ui, "A row must pass in every column. Of several values for one column, any will do.");
    }
}

/// Returns whether the filter stays.
fn edit(ui: &mut Ui, filter: &mut Filter, column: Option<(&Table, usize)>) -> bool {
    let name = filter.column.clone();
    let shown = |value: &str| if value.is_empty() { EMPTY.to_owned() } else { value.chars().take(60).collect() };
    let row = ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 4.0;
        ui.add_sized([64.0, ui.spacing().interact_size.y], egui::Label::new(&name).truncate());
        let sign = ui.add(Button::new(if filter.is_negated { "is not" } else { "is" }).min_size([46.0, 0.0].into()));
        filter.is_negated ^= sign.on_hover_text("Switch between the rows with this value and the others.").clicked();
        let menu =
            ComboBox::from_id_salt("value").selected_text(shown(&filter.value)).height(400.0).width(96.0).truncate();
        let list = |ui: &mut Ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
            let values = column.map(|(table, column)| table.values_of(column, VALUES_LISTED)).unwrap_or_default();
            for value in values.into_iter().chain([""]) {
                ui.selectable_value(&mut filter.value, value.into(), shown(value));
            }
        };
        let menu =
            ui.allocate_ui([96.0, ui.spacing().interact_size.y].into(), |ui| menu.show_ui(ui, list).response).inner;
        menu.accessible_name(format!("Value of {name}")).on_hover_text("The value to look for.");
        ui.button("×").accessible_name(format!("Remove the filter on {name}")).on_hover_text("Remove this filter.")
    });
    !row.inner.clicked()
}
