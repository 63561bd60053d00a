//! Finds a tower by its id or its name.

use egui::{Id, Key, Modifiers, Popup, TextEdit, Ui, vec2};

use crate::app::command::{Action, Command, Commands};
use crate::app::state::State;
use crate::app::widgets;
use crate::network::Network;
use crate::project::{Item, Stamp};

const MOST_RESULTS: usize = 8;

#[derive(Default)]
pub struct Search {
    query: String,
    /// With the query and the network that they answer.
    results: Option<(String, Stamp, Vec<usize>)>,
    highlighted: usize,
    is_open: bool,
}

pub fn id() -> Id {
    Id::unique("search")
}

/// Exact matches first, then those that start so, then the others.
fn find(network: &Network, query: &str) -> Vec<usize> {
    let query = query.trim().to_lowercase();
    let closeness = |text: &String| {
        let text = text.to_lowercase();
        text.find(&query).map(|at| (at > 0, text.len()))
    };
    let towers = network.towers.iter().zip(0..).filter(|(tower, _)| !tower.is_road_junction());
    let mut found: Vec<_> = towers
        .filter_map(|(tower, index)| Some((tower.name.iter().chain([&tower.id]).filter_map(closeness).min()?, index)))
        .collect();
    found.sort_unstable();
    found.into_iter().take(MOST_RESULTS).map(|(_, index)| index).collect()
}

impl Search {
    pub fn show(&mut self, ui: &mut Ui, state: &State, commands: &mut Commands) {
        if ui.memory(|memory| memory.has_focus(id())) {
            let presses = |key| ui.input_mut(|input| input.count_and_consume_key(Modifiers::NONE, key));
            self.highlighted = (self.highlighted + presses(Key::ArrowDown)).saturating_sub(presses(Key::ArrowUp));
        }
        let width = ui.available_width().min(230.0);
        let edit = TextEdit::singleline(&mut self.query).id(id()).hint_text("Find a tower…").margin(vec2(8.0, 5.0));
        let field =
            ui.add(edit.desired_width(width)).accessible_name("Find a tower").on_hover_text(Action::Find.tooltip(ui));
        if field.gained_focus() {
            widgets::select_all(ui, id(), &self.query);
        }
        if field.gained_focus() || field.changed() {
            (self.is_open, self.highlighted) = (true, 0);
        }
        if !self.is_open || self.query.trim().is_empty() {
            return;
        }
        let (network, stamp) = (state.network(), state.project.revision().network);
        self.results.take_if(|(query, about, _)| *query != self.query || *about != stamp);
        let (_, _, results) =
            self.results.get_or_insert_with(|| (self.query.clone(), stamp, find(network, &self.query)));
        self.highlighted = self.highlighted.min(results.len().saturating_sub(1));
        let is_entered = field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        let mut chosen = results.get(self.highlighted).filter(|_| is_entered).copied();
        let popup = Popup::from_response(&field).gap(4.0).show(|ui| {
            ui.set_width(width.max(180.0) - 14.0);
            ui.spacing_mut().item_spacing.y = 2.0;
            for (rank, &index) in results.iter().enumerate() {
                let tower = &network.towers[index];
                let row = widgets::list_row(
                    ui,
                    rank == self.highlighted,
                    tower.label(),
                    if tower.name.is_some() { &tower.id } else { "" },
                );
                chosen = row.clicked().then_some(index).or(chosen);
            }
            if results.is_empty() {
                widgets::hint(ui, "No tower has such an id or name.");
            }
        });
        commands.extend(chosen.map(|tower| Command::Reveal(Item::Tower(tower))));
        self.is_open =
            chosen.is_none() && (field.has_focus() || popup.is_some_and(|popup| popup.response.contains_pointer()));
    }
}
