//! A table as the file has it, with a menu over each column for what it means.

use egui::{ComboBox, Label, RichText, ScrollArea, Ui, vec2};
use egui_extras::{Column, TableBuilder};

use super::preview::{Preview, Sheet};
use crate::app::theme::{self, Theme};
use crate::app::widgets;
use crate::formats::import::{Field, Kind, Options, Quantity, Unit};
use crate::formats::table::Table;

const HEIGHT: f32 = 250.0;
const HEADER_HEIGHT: f32 = 80.0;
const ROW_HEIGHT: f32 = 20.0;
const ROW_GAP: f32 = 2.0;
const COLUMN_WIDTH: f32 = 112.0;
const UNUSED: &str = "Keep as text";

/// What the dialog is showing.
pub struct View {
    pub kind: Kind,
    /// The index of a row that a finding points at.
    pub marked: Option<usize>,
    pub wants_scroll: bool,
    pub settings: super::settings::Tab,
}

impl View {
    pub fn reveal(&mut self, (kind, row): (Kind, usize)) {
        (self.kind, self.marked, self.wants_scroll) = (kind, Some(row), true);
    }

    /// Goes to the row of an error, or to the only table that there is.
    pub fn follow(&mut self, preview: &Preview) {
        self.marked = None;
        if let Some(fault) = preview.result.as_ref().err().and_then(|error| preview.locate(error.row.as_ref()?)) {
            self.reveal(fault);
        } else if preview.sheet(Kind::Towers).is_none()
            && preview.sheet(Kind::Links).is_some()
            && preview.choices.towers_sheet.is_none()
        {
            self.kind = Kind::Links;
        }
    }
}

pub fn label(field: Field) -> &'static str {
    match field {
        Field::Attribute(_) => field.attribute().map_or("", |it| it.label),
        Field::Id => "Id",
        Field::Name => "Name",
        Field::X => "Lon or x",
        Field::Y => "Lat or y",
        Field::Position => "Position",
        Field::LoadUnit => "Unit",
        Field::Sink => "Has fibre",
        Field::Required => "Required",
        Field::Forbidden => "Forbidden",
        Field::Junction => "Junction",
        Field::Options => "Options",
        Field::Radio => "Radio",
        Field::OptionRadios => "Options' radios",
        Field::FromHeight => "From height",
        Field::ToHeight => "To height",
        Field::FromAltitude => "From altitude",
        Field::ToAltitude => "To altitude",
        Field::From => "From",
        Field::To => "To",
        Field::CapacityUnit => "Unit",
        Field::FromX => "From lon",
        Field::FromY => "From lat",
        Field::ToX => "To lon",
        Field::ToY => "To lat",
        Field::FromPosition => "From point",
        Field::ToPosition => "To point",
        Field::Line => "Line (WKT)",
        Field::Parent => "Parent tower",
        Field::Status => "Status",
        Field::Sight => "Line of sight",
        Field::Traffic | Field::Assumed | Field::Estimated | Field::Crs => field.name(),
    }
}

/// Returns whether the user asks for a file of links.
pub fn show(ui: &mut Ui, preview: &Preview, options: &mut Options, view: &mut View, is_update: bool) -> bool {
    let mut picks_links = false;
    ui.horizontal_wrapped(|ui| {
        for (kind, name) in [(Kind::Towers, "Tower columns"), (Kind::Links, "Link columns")] {
            let tab = ui.selectable_value(&mut view.kind, kind, name);
            if tab.on_hover_text(format!("The table that the {} are read from.", kind.noun())).clicked() {
                view.marked = None;
            }
        }
        if preview.tables().len() > 1 || preview.sheet(view.kind).is_none() && !preview.tables().is_empty() {
            ui.separator();
            table_menu(ui, preview, options, view.kind);
        }
        if options.links.is_some() {
            if ui.button("Drop the links' file").on_hover_text("Read the first file alone.").clicked() {
                (options.links, options.links_sheet) = (None, None);
            }
        } else if !is_update {
            picks_links =
                ui.button("Links from another file…").on_hover_text("Where this file holds only the towers.").clicked();
        }
    });
    let frame = egui::Frame::new().stroke(Theme::of(ui).hairline()).corner_radius(theme::RADIUS).inner_margin(6);
    frame.show(ui, |ui| {
        ui.set_min_size(vec2(ui.available_width(), HEIGHT));
        ui.set_max_height(HEIGHT);
        match preview.sheet(view.kind) {
            Some((sheet, table)) => {
                let area = ScrollArea::horizontal().id_salt(view.kind.noun()).auto_shrink(false);
                area.show(ui, |ui| grid(ui, sheet, table, options, view));
            }
            None => widgets::hint(ui, format!("No table of {} is read.", view.kind.noun())),
        }
    });
    picks_links
}

fn table_menu(ui: &mut Ui, preview: &Preview, options: &mut Options, kind: Kind) {
    const NONE: &str = "No table";
    let current = preview.sheet(kind).map_or("", |(_, table)| table.name.as_str());
    let menu = ComboBox::from_id_salt("table")
        .selected_text(if current.is_empty() { NONE } else { current })
        .width(150.0)
        .truncate();
    let list = |ui: &mut Ui| {
        for name in preview.tables().iter().map(|table| table.name.as_str()).chain([""]) {
            if ui.selectable_label(name == current, if name.is_empty() { NONE } else { name }).clicked() {
                *(if kind == Kind::Towers { &mut options.towers_sheet } else { &mut options.links_sheet }) =
                    Some(name.into());
                options.columns.retain(|field, _| !kind.fields().contains(field));
                options.units.retain(|field, _| !kind.fields().contains(field));
            }
        }
    };
    menu.show_ui(ui, list)
        .response
        .accessible_name("Sheet")
        .on_hover_text(format!("The sheet or file that holds the {}.", kind.noun()));
}

fn grid(ui: &mut Ui, sheet: &Sheet, table: &Table, options: &mut Options, view: &mut View) {
    let theme = Theme::of(ui);
    let field_of =
        |column| sheet.fields.iter().find(|(_, own, _)| *own == column).map(|&(field, _, unit)| (field, unit));
    ui.spacing_mut().item_spacing = vec2(6.0, ROW_GAP);
    // A dialog's first frame only measures it, and would scroll a table of another height.
    let scrolls = !ui.is_sizing_pass() && std::mem::take(&mut view.wants_scroll);
    let mut builder =
        TableBuilder::new(ui).id_salt((sheet.kind.noun(), table.columns.len())).striped(true).auto_shrink(false);
    builder = builder.min_scrolled_height(0.0).max_scroll_height(HEIGHT - HEADER_HEIGHT - 12.0);
    builder = builder.column(Column::exact(56.0)).columns(Column::exact(COLUMN_WIDTH).clip(true), table.columns.len());
    if let Some(row) = view.marked.filter(|_| scrolls) {
        builder = builder.vertical_scroll_offset(row.saturating_sub(3) as f32 * (ROW_HEIGHT + ROW_GAP));
    }
    let rows = builder.header(HEADER_HEIGHT, |mut header| {
        header.col(|ui| drop(ui.label(RichText::new(table.noun).small().weak())));
        for (index, column) in table.columns.iter().enumerate() {
            header.col(|ui| {
                ui.add(Label::new(RichText::new(&column.name).font(theme::semibold(12.0))).truncate());
                field_menu(ui, &column.name, sheet.kind, field_of(index).map(|(field, _)| field), options);
                field_of(index).into_iter().for_each(|(field, unit)| unit_menu(ui, &column.name, field, unit, options));
            });
        }
    });
    rows.body(|body| {
        body.rows(ROW_HEIGHT, table.row_count(), |mut line| {
            let row = table.row(line.index());
            let is_read = sheet.read.as_ref().is_none_or(|read| read.contains(&row.number()));
            line.set_selected(view.marked == Some(line.index()));
            line.col(|ui| drop(ui.label(RichText::new(row.number().to_string()).small().weak())));
            for column in 0..table.columns.len() {
                line.col(|ui| {
                    let Some(cell) = row.get(column).filter(|_| ui.is_rect_visible(ui.max_rect())) else { return };
                    let text = cell.text[..cell.text.floor_char_boundary(200)].replace(char::is_control, " ");
                    let ink = if field_of(column).is_some() { theme.text } else { theme.weak };
                    let text = if is_read {
                        RichText::new(text).color(ink)
                    } else {
                        RichText::new(text).color(theme.weak).strikethrough()
                    };
                    ui.add(Label::new(text).truncate());
                });
            }
        });
    });
}

fn field_menu(ui: &mut Ui, column: &str, kind: Kind, current: Option<Field>, options: &mut Options) {
    let theme = Theme::of(ui);
    let shown = current
        .map_or(RichText::new(UNUSED).color(theme.weak), |field| RichText::new(label(field)).color(theme.accent));
    let menu =
        ComboBox::from_id_salt(("field", column)).selected_text(shown).width(COLUMN_WIDTH).height(420.0).truncate();
    let list = |ui: &mut Ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        ui.style_mut().wrap_mode = Some(egui::TextWrapMode::Extend);
        for field in [None].into_iter().chain(kind.fields().iter().copied().map(Some)) {
            if ui.selectable_label(field == current, field.map_or(UNUSED, label)).clicked() && field != current {
                options.columns.extend(current.map(|old| (old, String::new())));
                options.columns.extend(field.map(|new| (new, column.to_owned())));
                options.units.retain(|own, _| ![current, field].contains(&Some(*own)));
            }
        }
    };
    menu.show_ui(ui, list)
        .response
        .accessible_name(format!("Meaning of {column}"))
        .on_hover_text("What this column holds.");
}

/// Coordinates have one setting for all their columns.
fn unit_menu(ui: &mut Ui, column: &str, field: Field, current: Option<Unit>, options: &mut Options) {
    let Some(quantity) = field.quantity().filter(|&quantity| quantity != Quantity::Coordinate) else { return };
    let choices = Unit::choices(quantity);
    let current = current.or_else(|| choices.iter().copied().find(|unit| unit.factor == 1.0));
    let shown = current.map(|unit| unit.label(quantity)).unwrap_or_default();
    let menu = ComboBox::from_id_salt(("unit", column)).selected_text(shown).width(COLUMN_WIDTH).truncate();
    let list = |ui: &mut Ui| {
        for unit in choices {
            if ui.selectable_label(current.is_some_and(|own| own.factor == unit.factor), unit.label(quantity)).clicked()
            {
                options.units.insert(field, unit);
            }
        }
    };
    let response = menu.show_ui(ui, list).response.accessible_name(format!("Unit of {column}"));
    response.on_hover_text("The unit of the cells that name none themselves.");
}
