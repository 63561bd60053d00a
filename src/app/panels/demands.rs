//! The traffic between pairs of towers, as a table to edit. Only the rows in view are laid out.

use std::collections::HashMap;

use egui::{Align, Button, Id, Key, Label, Layout, RichText, ScrollArea, TextEdit, Ui, vec2};
use egui_extras::{Column, TableBuilder, TableRow};

use crate::app::command::{Action, Command, Commands};
use crate::app::icons::Icon;
use crate::app::state::State;
use crate::app::theme::{self, Theme};
use crate::app::widgets::{self, Entry};
use crate::network::{Bandwidth, Demand};
use crate::project::{Refusal, Stamp, clipboard};
use crate::report::figures;

const ROW: f32 = 28.0;
/// How much of a tower's name stands beside its id.
const NAME_LETTERS: usize = 18;
/// Each column's name, its unit, and what it means.
const COLUMNS: [(&str, &str, &str); 3] = [
    ("From", "", "The tower where the traffic starts, by id or name."),
    ("To", "", "The tower where the traffic ends, by id or name."),
    ("Traffic", "Mbit/s", "The peak traffic from one to the other."),
];

/// Which rows are listed, and in which order.
#[derive(Clone, Default, PartialEq)]
struct Arrangement {
    filter: String,
    /// A column, with whether it is in falling order.
    sort: Option<(usize, bool)>,
}

#[derive(Default)]
pub(super) struct Demands {
    arrangement: Arrangement,
    made_from: Option<(Arrangement, Stamp)>,
    rows: Vec<usize>,
    total: Bandwidth,
    /// Of the towers that have one, by id.
    names: HashMap<String, String>,
    /// What has been typed for a new demand.
    new: [String; 3],
    refusal: Option<Refusal>,
}

impl Demands {
    /// From right to left.
    pub fn controls(&mut self, ui: &mut Ui, state: &State, commands: &mut Commands) {
        self.arrange(state);
        let demands = &state.network().demands;
        if demands.is_empty() {
            return;
        }
        ui.menu_button("More", |ui| {
            super::menus::items(ui, state, commands, &[&[Action::ImportDemands]]);
            if ui.button("Copy table").on_hover_text("Copy the rows that are listed, for a spreadsheet.").clicked() {
                ui.copy_text(clipboard::copy_demands(self.rows.iter().map(|&row| &demands[row])));
            }
            if ui.button("Delete the listed demands").on_hover_text("All that pass the filter.").clicked() {
                let mut rows = self.rows.clone();
                rows.sort_unstable();
                commands.push(Command::Edit(state.project.delete_demands(&rows)));
            }
        })
        .response
        .on_hover_text("Import, copy or delete demands.");
        let filter = TextEdit::singleline(&mut self.arrangement.filter).hint_text("Filter…").margin(vec2(6.0, 4.0));
        let filter = ui.add(filter.desired_width(ui.available_width().clamp(0.0, 160.0))).accessible_name("Filter");
        filter.on_hover_text("List the demands of the towers whose id or name holds these words.");
        let (listed, all) = (figures::rounded(self.rows.len() as f64, 0), figures::counted(demands.len(), "demand"));
        let count = format!("{listed} of {all} · {}", figures::traffic(self.total.mbps()));
        ui.add(Label::new(RichText::new(count).small().weak()).truncate());
    }

    pub fn show(&mut self, ui: &mut Ui, state: &State, commands: &mut Commands) {
        self.arrange(state);
        let network = state.network();
        ui.spacing_mut().item_spacing.y = 2.0;
        if network.demands.is_empty() {
            ScrollArea::vertical().auto_shrink(false).min_scrolled_height(0.0).show(ui, |ui| {
                ui.spacing_mut().item_spacing.y = 6.0;
                none_yet(ui, state, commands);
                ui.horizontal(|ui| self.new_demand(ui, state, commands));
            });
            return;
        }
        let width = column_width(ui);
        let mut refusal = None;
        let height = ui.available_height() - ROW - 8.0;
        ui.allocate_ui(vec2(ui.available_width(), height), |ui| {
            let builder = TableBuilder::new(ui).id_salt("demands").min_scrolled_height(0.0).auto_shrink(false);
            let builder = builder.max_scroll_height(height - 22.0).cell_layout(Layout::left_to_right(Align::Center));
            let table = builder.columns(Column::exact(width), 3).column(Column::remainder());
            table.header(20.0, |row| self.header(row)).body(|body| {
                body.rows(ROW - 2.0, self.rows.len(), |cells| {
                    let index = self.rows[cells.index()];
                    refusal = row(cells, index, &self.names, state, commands).or(refusal.take());
                });
            });
        });
        ui.add(egui::Separator::default().spacing(4.0));
        ui.horizontal(|ui| {
            self.new_demand(ui, state, commands);
            refusal.into_iter().for_each(|refusal| tell(ui, &refusal));
        });
    }

    fn arrange(&mut self, state: &State) {
        let inputs = (self.arrangement.clone(), state.project.revision().network);
        if self.made_from.as_ref() == Some(&inputs) {
            return;
        }
        let (network, filter) = (state.network(), self.arrangement.filter.trim().to_lowercase());
        let fits = |text: &str| text.to_lowercase().contains(&filter);
        let demands = &network.demands;
        let towers = network.towers.iter().filter(|_| !demands.is_empty());
        self.names = towers.filter_map(|tower| Some((tower.id.clone(), tower.name.clone()?))).collect();
        let passes = |&row: &usize| {
            [&demands[row].from, &demands[row].to]
                .iter()
                .any(|id| fits(id) || self.names.get(*id).is_some_and(|name| fits(name)))
        };
        self.rows = (0..demands.len()).filter(|row| filter.is_empty() || passes(row)).collect();
        if let Some((column, is_falling)) = self.arrangement.sort {
            self.rows.sort_by(|&a, &b| {
                let (a, b) = if is_falling { (&demands[b], &demands[a]) } else { (&demands[a], &demands[b]) };
                [a.from.cmp(&b.from), a.to.cmp(&b.to), a.traffic.cmp(&b.traffic)][column]
            });
        }
        self.total = self.rows.iter().map(|&row| demands[row].traffic).sum();
        self.made_from = Some(inputs);
    }

    fn header(&mut self, mut row: TableRow) {
        for (column, (name, _, meaning)) in COLUMNS.into_iter().enumerate() {
            let order = self.arrangement.sort.filter(|sort| sort.0 == column).map(|sort| sort.1);
            let arrow = order.map_or("", |is_falling| if is_falling { " ↓" } else { " ↑" });
            row.col(|ui| {
                ui.add_space(6.0);
                let words = RichText::new(format!("{name}{arrow}")).font(theme::semibold(12.0));
                let button = ui.add(Button::new(words).frame(false).small()).accessible_name(format!("Sort by {name}"));
                if button.on_hover_text(format!("{meaning} Click to sort.")).clicked() {
                    self.arrangement.sort = (order != Some(true)).then_some((column, order.is_some()));
                }
            });
        }
    }

    /// With two towers selected, they are the ends unless others are typed.
    fn new_demand(&mut self, ui: &mut Ui, state: &State, commands: &mut Commands) {
        let selected = &state.selection().towers;
        let mut ends =
            selected.iter().filter(|_| selected.len() == 2).map(|&tower| state.network().towers[tower].id.as_str());
        let offered = [ends.next(), ends.next(), None];
        let (width, mut is_entered) = (column_width(ui), false);
        for ((text, (name, unit, meaning)), offered) in self.new.iter_mut().zip(COLUMNS).zip(offered) {
            let field = TextEdit::singleline(text).id(Id::unique(("new demand", name))).margin(vec2(6.0, 4.0));
            let field = field.hint_text(offered.unwrap_or(name)).suffix(RichText::new(unit).small().weak());
            let field = ui.add(field.desired_width(width)).accessible_name(format!("{name} of a new demand"));
            self.refusal.take_if(|_| field.changed());
            is_entered |= field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
            field.on_hover_text(meaning);
        }
        if ui.button("Add demand").on_hover_text("Add this demand. Selecting two towers fills in its ends.").clicked()
            || is_entered
        {
            let typed = |column: usize| Some(self.new[column].as_str()).filter(|text| !text.is_empty());
            match state
                .project
                .set_demand(None, [0, 1, 2].map(|column| typed(column).or(offered[column]).unwrap_or("")))
            {
                Ok(change) => {
                    commands.push(Command::Edit(change));
                    (self.new, self.refusal) = Default::default();
                }
                Err(refusal) => self.refusal = Some(refusal),
            }
        }
        self.refusal.iter().for_each(|refusal| tell(ui, refusal));
    }
}

/// It leaves room for the button after the three columns.
fn column_width(ui: &Ui) -> f32 {
    ((ui.available_width() - 130.0) / 3.0).clamp(40.0, 210.0)
}

fn tell(ui: &mut Ui, refusal: &str) {
    ui.add(Label::new(RichText::new(refusal).small().color(Theme::of(ui).error)).truncate());
}

/// Returns why a typed cell was refused.
fn row(
    mut cells: TableRow,
    index: usize,
    names: &HashMap<String, String>,
    state: &State,
    commands: &mut Commands,
) -> Option<Refusal> {
    let (demands, mut refusal) = (&state.network().demands, None);
    let Demand { from, to, traffic } = &demands[index];
    let (traffic, number) = (traffic.to_string(), index + 1);
    let texts = [from.as_str(), to, &traffic];
    for (column, (name, unit, meaning)) in COLUMNS.into_iter().enumerate() {
        let tower_name = names.get(texts[column]).filter(|_| unit.is_empty());
        let suffix = &tower_name.map_or(unit.into(), |name| figures::shortened(name, NAME_LETTERS));
        cells.col(|ui| {
            let (id, name) =
                (Id::unique(("demand", index, column, demands.len())), &format!("{name} of demand {number}"));
            let apply = |typed: &str| {
                let mut texts = texts;
                texts[column] = typed;
                state.project.set_demand(Some(index), texts).map(|change| commands.push(Command::Edit(change)))
            };
            let (response, refused) = Entry { id, name, text: texts[column], placeholder: "", suffix }.show(ui, apply);
            response.on_hover_text(meaning);
            refusal = refused.or(refusal.take());
        });
    }
    cells.col(|ui| {
        let delete = widgets::icon_button(ui, Icon::Close, &format!("Delete demand {number}"), false, None);
        if delete.on_hover_text("Delete this demand.").clicked() {
            commands.push(Command::Edit(state.project.delete_demands(&[index])));
        }
    });
    refusal
}

fn none_yet(ui: &mut Ui, state: &State, commands: &mut Commands) {
    ui.label("There are no demands, so a backbone assumes them: a gravity model shares each tower's load among the others, by their loads.");
    ui.horizontal(|ui| {
        Action::AssumeDemands.button(ui, state, commands);
        Action::ImportDemands.button(ui, state, commands);
    });
}
