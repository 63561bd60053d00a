//! Towers or links as a spreadsheet, which shares the canvas's selection. Only the rows in view are laid out.

mod columns;
mod keys;

use columns::{Arrangement, Column};
use egui::{
    Align, Button, EventFilter, Id, Label, Layout, RichText, ScrollArea, Sense, StrokeKind, TextEdit, Ui, WidgetInfo,
    vec2,
};
use egui_extras::{TableBuilder, TableRow};

use crate::app::command::{Command, Commands};
use crate::app::state::State;
use crate::app::theme::{self, Theme};
use crate::app::widgets::{self, Entry};
use crate::network::Provenance;
use crate::project::{Adjustment, Draft, Refusal, Selection, Stamp, Table};
use crate::report::figures;

const ROW: f32 = 22.0;

/// A row by its index in the network, and a column by its place.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Cell {
    row: usize,
    column: usize,
}

#[derive(Default)]
pub struct Sheet {
    arrangement: Arrangement,
    /// What `columns` and `rows` were made from.
    made_from: Option<(Arrangement, Stamp, Option<Stamp>)>,
    columns: Vec<Column>,
    rows: Vec<usize>,
    cursor: Option<Cell>,
    /// The row that a range of rows is selected from.
    anchor: Option<usize>,
    /// The id of the field in the cursor's cell, and whether that has yet to take the keyboard.
    editing: Option<(Id, bool)>,
    refusal: Option<Refusal>,
    seen_selection: Option<Stamp>,
    scrolls_to_cursor: bool,
}

fn focus_id(table: Table) -> Id {
    Id::unique(("sheet", table))
}

impl Sheet {
    /// The filter and the copy button, from right to left.
    pub fn controls(&mut self, ui: &mut Ui, table: Table, state: &State) {
        self.arrange(table, state);
        if ui.button("Copy table").on_hover_text("Copy the rows that are listed, for a spreadsheet.").clicked() {
            ui.copy_text(self.as_text(table, state, &self.rows));
        }
        let filter = TextEdit::singleline(&mut self.arrangement.filter).hint_text("Filter…").margin(vec2(6.0, 4.0));
        let filter = ui.add(filter.desired_width(ui.available_width().min(160.0))).accessible_name("Filter");
        filter.on_hover_text("List the rows that hold these words, or that pass a test such as: load > 50");
        let mut all = table.len(state.network());
        if let Some((counts, _)) = state.review().roads {
            let choice = ui.checkbox(&mut self.arrangement.lists_roads, "Roads");
            choice.on_hover_text("List the road junctions too, and the pieces of road between them.");
            all = if self.arrangement.lists_roads {
                all
            } else {
                counts[usize::from(table == Table::Links)].max(self.rows.len())
            };
        }
        let count =
            format!("{} of {}", figures::rounded(self.rows.len() as f64, 0), figures::counted(all, table.noun()));
        let remark = match &self.refusal {
            Some(refusal) => RichText::new(refusal).color(Theme::of(ui).error),
            None => RichText::new(count).weak(),
        };
        ui.add(Label::new(remark.small()).truncate());
    }

    pub fn show(&mut self, ui: &mut Ui, table: Table, state: &State, commands: &mut Commands) {
        self.arrange(table, state);
        let whole = ui.interact(ui.available_rect_before_wrap(), focus_id(table), Sense::focusable_noninteractive());
        whole.widget_info(|| WidgetInfo::labeled(egui::Role::Table, true, format!("Table of {}s", table.noun())));
        self.follow_selection(table, state);
        if whole.has_focus() {
            let keys = EventFilter { horizontal_arrows: true, vertical_arrows: true, ..EventFilter::default() };
            ui.memory_mut(|memory| memory.set_focus_lock_filter(whole.id, keys));
            self.follow_keys(ui, table, state, commands);
        }
        let scrolls = std::mem::take(&mut self.scrolls_to_cursor);
        let place = self.cursor_place().filter(|_| scrolls);
        ui.spacing_mut().item_spacing = vec2(2.0, 0.0);
        ScrollArea::horizontal().id_salt(table).auto_shrink(false).min_scrolled_height(0.0).show(ui, |ui| {
            let builder = TableBuilder::new(ui)
                .id_salt((table, self.columns.len()))
                .striped(true)
                .resizable(true)
                .sense(Sense::CLICK);
            let mut builder =
                builder.min_scrolled_height(0.0).auto_shrink(false).cell_layout(Layout::left_to_right(Align::Center));
            for column in &self.columns {
                builder = builder.column(egui_extras::Column::initial(column.width()).at_least(40.0).clip(true));
            }
            if let Some(place) = place {
                builder = builder.scroll_to_row(place, None).animate_scrolling(false);
            }
            let with_header = builder.header(ROW, |row| self.header(row, state));
            with_header
                .body(|body| body.rows(ROW, self.rows.len(), |row| self.row(row, table, state, scrolls, commands)));
        });
    }

    fn arrange(&mut self, table: Table, state: &State) {
        let plan = state.current_plan().filter(|_| self.arrangement.depends_on_plan()).map(|solved| solved.stamp);
        let inputs = (self.arrangement.clone(), state.project.revision().network, plan);
        if self.made_from.as_ref() != Some(&inputs) {
            self.columns = Column::all(state, table);
            self.rows = self.arrangement.rows(state, table, &self.columns);
            self.made_from = Some(inputs);
            if self.cursor.take_if(|cell| cell.column >= self.columns.len() || !self.rows.contains(&cell.row)).is_some()
            {
                (self.editing, self.refusal) = (None, None);
            }
        }
    }

    fn cursor_place(&self) -> Option<usize> {
        self.rows.iter().position(|&row| self.cursor.is_some_and(|cursor| cursor.row == row))
    }

    /// What is selected elsewhere comes into view here.
    fn follow_selection(&mut self, table: Table, state: &State) {
        let selected = state.selection().of(table);
        let is_new = self.seen_selection.replace(state.selection_stamp()) != Some(state.selection_stamp());
        if is_new && !self.cursor.is_some_and(|cursor| selected.contains(&cursor.row)) {
            let (row, column) =
                (self.rows.iter().find(|row| selected.contains(row)), self.cursor.map_or(0, |cursor| cursor.column));
            self.cursor = row.map(|&row| Cell { row, column });
            (self.anchor, self.editing, self.refusal, self.scrolls_to_cursor) = (row.copied(), None, None, true);
        }
    }

    fn header(&mut self, mut row: TableRow, state: &State) {
        for column in &self.columns {
            let (name, unit, meaning) = column.words(state);
            let order = self.arrangement.sort.as_ref().filter(|sort| sort.0 == *column).map(|sort| sort.1);
            let arrow = order.map_or("", |is_falling| if is_falling { " ↓" } else { " ↑" });
            row.col(|ui| {
                let words = (
                    RichText::new(format!("{name}{arrow}")).font(theme::semibold(12.0)),
                    RichText::new(unit).small().weak(),
                );
                let button = aligned(ui, column, |ui| ui.add(Button::new(words).frame(false).small().truncate()));
                if button
                    .accessible_name(format!("Sort by {name}"))
                    .on_hover_text(format!("{meaning} Click to sort."))
                    .clicked()
                {
                    self.arrangement.sort = (order != Some(true)).then(|| (column.clone(), order.is_some()));
                }
            });
        }
    }

    fn row(&mut self, mut cells: TableRow, table: Table, state: &State, scrolls: bool, commands: &mut Commands) {
        let row = self.rows[cells.index()];
        cells.set_selected(state.selection().contains(table.item(row)));
        for column in 0..self.columns.len() {
            let cell = Cell { row, column };
            let (_, response) = cells.col(|ui| {
                if scrolls && self.cursor == Some(cell) {
                    ui.scroll_to_rect(ui.max_rect(), None);
                }
                self.cell(ui, cell, table, state, commands);
            });
            if response.clicked() {
                let is_again = self.cursor == Some(cell);
                self.move_to(cell, response.ctx.input(|input| input.modifiers), table, state, commands);
                response.ctx.memory_mut(|memory| memory.request_focus(focus_id(table)));
                if response.double_clicked() && is_again {
                    self.start_editing();
                }
            }
        }
    }

    fn cell(&mut self, ui: &mut Ui, cell: Cell, table: Table, state: &State, commands: &mut Commands) {
        let (theme, column, item) = (Theme::of(ui), &self.columns[cell.column], table.item(cell.row));
        let is_cursor = self.cursor == Some(cell);
        if let (Some((id, wants_focus)), Some(field), true) = (&mut self.editing, column.field(), is_cursor) {
            let text = column.text(state, item);
            if std::mem::take(wants_focus) {
                ui.memory_mut(|memory| memory.request_focus(*id));
                widgets::select_all(ui, *id, &text);
            }
            let apply = |text: &str| {
                Draft::change_all(&state.project, &[item], field, Adjustment::Set, text)
                    .map(|change| commands.push(Command::Edit(change)))
            };
            let response;
            (response, self.refusal) =
                Entry { id: *id, name: "Cell", text: &text, placeholder: "", suffix: "" }.show(ui, apply);
            if response.lost_focus() && self.refusal.is_none() {
                self.editing = None;
                if !ui.input(|input| input.pointer.any_down()) {
                    ui.memory_mut(|memory| memory.request_focus(focus_id(table)));
                }
            }
            return;
        }
        let mut text = RichText::new(column.display(state, item)).font(theme::regular(12.5)).color(theme.text);
        match column.field() {
            Some(field)
                if field.provenance(state.network(), item) != Provenance::Stated
                    || field.is_implied(state.network(), item) =>
            {
                text = text.italics().color(theme.weak)
            }
            None => text = text.color(theme.weak),
            Some(_) => {}
        }
        aligned(ui, column, |ui| ui.add(Label::new(text).truncate()));
        if is_cursor {
            ui.painter().rect_stroke(ui.max_rect(), 3.0, (1.5, theme.accent), StrokeKind::Inside);
        }
    }

    fn start_editing(&mut self) {
        let is_editable = self.cursor.is_some_and(|cursor| self.columns[cursor.column].field().is_some());
        self.editing = is_editable.then(|| (Id::unique(("cell", Stamp::fresh())), true));
    }

    /// Shift selects a range of rows, and Ctrl one more or one less.
    fn move_to(
        &mut self,
        cell: Cell,
        modifiers: egui::Modifiers,
        table: Table,
        state: &State,
        commands: &mut Commands,
    ) {
        let place = |row: usize| self.rows.iter().position(|&other| other == row);
        let selection: Selection = match (self.anchor.and_then(place), place(cell.row)) {
            (Some(a), Some(b)) if modifiers.shift => {
                self.rows[a.min(b)..=a.max(b)].iter().map(|&row| table.item(row)).collect()
            }
            _ => {
                self.anchor = Some(cell.row);
                if modifiers.command {
                    state.selection().toggled(table.item(cell.row))
                } else {
                    table.item(cell.row).into()
                }
            }
        };
        (self.cursor, self.editing, self.refusal) = (Some(cell), None, None);
        commands.push(Command::Select(selection));
    }
}

/// Numbers stand to the right.
fn aligned<R>(ui: &mut Ui, column: &Column, content: impl FnOnce(&mut Ui) -> R) -> R {
    let layout =
        if column.is_number() { Layout::right_to_left(Align::Center) } else { Layout::left_to_right(Align::Center) };
    let padded = |ui: &mut Ui| {
        ui.add_space(6.0);
        content(ui)
    };
    ui.with_layout(layout, padded).inner
}
