//! The selected tower, link or many; with nothing selected, the plan and the network.

mod fields;
mod links_and_trunks;
mod options;
mod plan;

use egui::Ui;
use fields::Form;

use super::{describe_link, describe_tower};
use crate::app::command::{Action, Command, Commands};
use crate::app::state::{Focus, State};
use crate::app::{estimates, radio, terrain, widgets};
use crate::network::Role;
use crate::project::{Item, Solved, Table};
use crate::report::figures;
use crate::report::questions::link_name;
use crate::report::style::Symbol;

/// A list shows this many, and counts the rest.
const LISTED: usize = 6;
const MOST_LISTED: usize = 60;

#[derive(Default)]
pub struct Inspector {
    towers: Form,
    links: Form,
}

impl Inspector {
    pub fn show(&mut self, ui: &mut Ui, state: &State, commands: &mut Commands) {
        let (selection, network) = (state.selection(), state.network());
        ui.spacing_mut().item_spacing.y = 4.0;
        estimates::offer_to_mark_fibre(ui, state, commands);
        match selection.single() {
            None if selection.is_empty() => {
                // Before there is a plan, what it lacks is the next step. Afterwards the answer comes first.
                let has_answer = state.planner.shown().is_some_and(|it| !it.record.is_today() && !it.predates_edit);
                let mut parts = [estimates::show_lacks, plan::show];
                parts.rotate_left(usize::from(has_answer));
                parts.into_iter().for_each(|show| show(ui, state, commands));
                fields::network(ui, state, commands);
            }
            Some(Item::Tower(tower)) => {
                widgets::title(ui, network.towers[tower].label());
                tower_in_plan(ui, state, tower, commands);
                crate::app::roads::describe_route(ui, state);
                ui.add_space(4.0);
                self.towers.show(ui, Table::Towers, state, commands);
                tower_relations(ui, state, tower, commands);
            }
            Some(Item::Link(link)) => {
                // The profile and the fields beneath have the ends in this order, whichever way the traffic runs.
                widgets::title(ui, link_name(network, link));
                let [_, carried, _, length] = describe_link(state, link);
                [carried, length].into_iter().filter(|line| !line.is_empty()).for_each(|line| drop(ui.label(line)));
                ui.add_space(4.0);
                terrain::show_in_inspector(ui, state, commands);
                radio::show_budget(ui, state, link, commands);
                self.links.show(ui, Table::Links, state, commands);
            }
            None => {
                terrain::show_in_inspector(ui, state, commands);
                for (table, form) in [(Table::Towers, &mut self.towers), (Table::Links, &mut self.links)] {
                    if !selection.of(table).is_empty() {
                        widgets::title(ui, figures::counted(selection.of(table).len(), table.noun()));
                        form.show(ui, table, state, commands);
                        ui.add_space(10.0);
                    }
                }
            }
        }
    }
}

fn tower_in_plan(ui: &mut Ui, state: &State, index: usize, commands: &mut Commands) {
    let tower = &state.network().towers[index];
    let Some(solved) = state.drawable_plan() else { return };
    let symbol = solved.symbols[index];
    if solved.backbone().is_some() {
        return plan::symbol_line(ui, symbol, &describe_tower(state, index)[1]);
    }
    ui.add_enabled_ui(state.current_plan().is_some(), |ui| {
        let served = solved.served[index].mbps();
        plan::symbol_line(
            ui,
            symbol,
            &match (symbol, state.focus()) {
                (Symbol::PartlyServed, _) => {
                    format!(
                        "{} of {} served",
                        figures::brief(served),
                        figures::traffic(solved.network.towers[index].load.mbps())
                    )
                }
                (symbol, Some(focus)) if symbol.has_fibre() => {
                    let taken: f64 = focus.trace.towers.iter().map(|&(_, mbps)| mbps).sum();
                    format!("{}, takes {}", symbol.label(), figures::traffic(taken + 0.0))
                }
                (Symbol::Plain, _) => "No fibre anywhere yet".into(),
                (symbol, _) => symbol.label().into(),
            },
        );
        if let Some(cause) = solved.causes[index].filter(|_| symbol != Symbol::Plain) {
            widgets::hint(ui, cause.explanation());
        }
    });
    if tower.role == Role::Candidate {
        Action::SwitchFibre
            .attach(ui.button(if symbol.has_fibre() { "Take fibre away" } else { "Give fibre" }), commands);
    }
}

fn tower_relations(ui: &mut Ui, state: &State, index: usize, commands: &mut Commands) {
    let label = |tower: usize| state.network().towers[tower].label().to_owned();
    if let Some(stack) = state.scene.stack_of(index) {
        let others = stack.towers.iter().filter(|&&other| other != index);
        let rows = others.map(|&other| (Item::Tower(other), label(other), String::new()));
        list(ui, "At the same position", stack.towers.len() - 1, rows, commands);
    }
    if let Some(backbone) = state.current_plan().and_then(|it| it.backbone()) {
        return links_and_trunks::trunks_at(ui, backbone, index, commands);
    }
    let (Some(Focus { trace, blocking, .. }), Some(solved)) = (state.focus(), state.current_plan()) else { return };
    let heading = if solved.is_sink[index] { "It serves" } else { "Its traffic goes to" };
    let rows = trace.towers.iter().map(|&(tower, mbps)| (Item::Tower(tower), label(tower), figures::traffic(mbps)));
    list(ui, heading, trace.towers.len(), rows, commands);
    list(
        ui,
        "Full links in its way",
        blocking.len(),
        blocking.iter().map(|&link| link_row(state, solved, link)),
        commands,
    );
}

fn link_row(state: &State, solved: &Solved, link: usize) -> (Item, String, String) {
    let share = solved.flow[link].abs().share_of(solved.network.original().links[link].capacity);
    let [name, ..] = describe_link(state, link);
    (Item::Link(link), name, figures::percent(share.unwrap_or(0.0)))
}

/// The first of `count` towers or links, each with a figure. A click goes there.
fn list(
    ui: &mut Ui,
    heading: &str,
    count: usize,
    rows: impl Iterator<Item = (Item, String, String)>,
    commands: &mut Commands,
) {
    if count == 0 {
        return;
    }
    widgets::section(ui, heading);
    let id = egui::Id::unique(("listed", heading));
    let listed = ui.data(|data| data.get_temp(id)).unwrap_or(LISTED);
    ui.scope(|ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        for (item, name, figure) in rows.take(listed) {
            if widgets::list_row(ui, false, &name, &figure).on_hover_text(format!("Go to {name}.")).clicked() {
                commands.push(Command::Reveal(item));
            }
        }
    });
    let rest = figures::rounded(count.saturating_sub(listed) as f64, 0);
    let (words, next) = match count {
        0..=LISTED => return,
        _ if listed == LISTED => (format!("and {rest} more…"), MOST_LISTED),
        _ if count > listed => (format!("Show fewer ({rest} more are in the table)"), LISTED),
        _ => ("Show fewer".into(), LISTED),
    };
    let switch = ui.horizontal(|ui| {
        ui.add_space(6.0);
        ui.link(egui::RichText::new(words).small()).on_hover_text("Make this list longer or shorter.")
    });
    if switch.inner.clicked() {
        ui.data_mut(|data| data.insert_temp(id, next));
    }
}
