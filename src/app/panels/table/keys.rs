//! The keyboard and the clipboard, while a table has the focus.

use egui::{Event, Key, Modifiers, Ui};

use super::{Cell, Sheet};
use crate::app::command::{Command, Commands};
use crate::app::state::State;
use crate::project::Table;
use crate::project::clipboard::{self, Target};

const PAGE: isize = 10;

impl Sheet {
    /// The events that it uses are taken out of the input, so that they do not reach the canvas's shortcuts.
    pub(super) fn follow_keys(&mut self, ui: &Ui, table: Table, state: &State, commands: &mut Commands) {
        let mut events = ui.input_mut(|input| std::mem::take(&mut input.events));
        events.retain(|event| {
            match *event {
                Event::Copy => {
                    let selected = self.rows.iter().copied().filter(|row| state.selection().of(table).contains(row));
                    ui.copy_text(self.as_text(table, state, &selected.collect::<Vec<_>>()));
                }
                // As in a spreadsheet, typing replaces the cell: its field takes this very event.
                Event::Text(_) => {
                    self.start_editing();
                    self.scrolls_to_cursor = true;
                    return true;
                }
                Event::Paste(ref text) => commands.push(self.paste(text, table, state)),
                Event::Key { key: Key::Enter | Key::F2, pressed: true, modifiers: Modifiers::NONE, .. } => {
                    self.start_editing()
                }
                Event::Key { key: Key::A, pressed: true, modifiers, .. } if modifiers.command => {
                    commands.push(Command::Select(self.rows.iter().map(|&row| table.item(row)).collect()));
                }
                Event::Key { key, pressed: true, modifiers, .. } => {
                    let Some(cell) = self.neighbour(key) else { return true };
                    self.move_to(cell, Modifiers { command: false, ..modifiers }, table, state, commands);
                    self.scrolls_to_cursor = true;
                }
                _ => return true,
            }
            false
        });
        ui.input_mut(|input| input.events = events);
    }

    /// Where a key moves the cursor.
    fn neighbour(&self, key: Key) -> Option<Cell> {
        let (down, right) = match key {
            Key::ArrowDown => (1, 0),
            Key::ArrowUp => (-1, 0),
            Key::ArrowRight => (0, 1),
            Key::ArrowLeft => (0, -1),
            Key::PageDown => (PAGE, 0),
            Key::PageUp => (-PAGE, 0),
            _ => return None,
        };
        let place = self.cursor_place().map_or(0, |place| place.saturating_add_signed(down));
        let column = self.cursor.map_or(0, |cursor| cursor.column.saturating_add_signed(right));
        Some(Cell { row: *self.rows.get(place).or(self.rows.last())?, column: column.min(self.columns.len() - 1) })
    }

    pub(super) fn as_text(&self, table: Table, state: &State, rows: &[usize]) -> String {
        let header = self.columns.iter().map(|column| column.key(state, table)).collect();
        let cells = |&row: &usize| self.columns.iter().map(|column| column.text(state, table.item(row))).collect();
        clipboard::to_text([header].into_iter().chain(rows.iter().map(cells)))
    }

    fn paste(&self, text: &str, table: Table, state: &State) -> Command {
        let rows = self.cursor_place().map_or(&[][..], |place| &self.rows[place..]);
        let columns = &self.columns[self.cursor.map_or(0, |cursor| cursor.column)..];
        let items: Vec<_> = rows.iter().map(|&row| table.item(row)).collect();
        let fields: Vec<_> = columns.iter().map(|column| column.field().cloned()).collect();
        clipboard::paste_into_table(&state.project, text, &Target { items: &items, fields: &fields }).into()
    }
}
