//! What the shown plan builds besides sites: its figures, and its lists.

use egui::{RichText, Ui};

use super::list;
use crate::app::command::Commands;
use crate::app::state::State;
use crate::app::{theme, widgets};
use crate::hierarchy::Trunk;
use crate::planning::{Backbone, Evaluation, Solution};
use crate::project::Item;
use crate::report::figures::{counted, money, percent};

pub(super) fn figures(ui: &mut Ui, plan: &Evaluation) {
    let mut facts = plan.facts().into_iter();
    for (name, figure, remark) in facts.by_ref().take(1) {
        ui.add(egui::Label::new(RichText::new(figure).font(theme::semibold(24.0))).truncate());
        widgets::hint(ui, format!("{name} {remark}").trim_end());
    }
    ui.add_space(4.0);
    facts.for_each(|(name, figure, remark)| drop(widgets::fact(ui, name, format!("{figure} {remark}").trim_end())));
}

pub(super) fn lists(ui: &mut Ui, state: &State, plan: &Evaluation, commands: &mut Commands) {
    let network = state.network();
    match &plan.solution {
        Solution::Links(it) => {
            let items = it.items();
            let row = |(link, name, price)| (Item::Link(link), name, money(price, &network.currency));
            list(ui, "Links to buy", items.len(), items.map(row), commands);
        }
        Solution::Backbone(it) => {
            let groups = it.design.groups.iter().map(|group| {
                let name = network.towers[group.concentrator].label().into();
                (Item::Tower(group.concentrator), name, counted(group.members.len(), "site"))
            });
            list(ui, "Concentrators", it.design.groups.len(), groups, commands);
            trunks(ui, "Fullest trunks", it, |trunk| Some(trunk.from), commands);
        }
        _ => {}
    }
}

/// The trunks for which `goal` gives a tower to go to, the fullest first.
fn trunks(ui: &mut Ui, heading: &str, it: &Backbone, goal: impl Fn(&Trunk) -> Option<usize>, commands: &mut Commands) {
    let mut trunks: Vec<_> = it.design.trunks.iter().filter_map(|trunk| Some((trunk, goal(trunk)?))).collect();
    trunks.sort_by(|a, b| it.utilisation(b.0).total_cmp(&it.utilisation(a.0)));
    let row = |&(trunk, goal): &(&Trunk, usize)| {
        let figure = format!("{}, {}", trunk.level.name(), percent(it.utilisation(trunk)));
        (Item::Tower(goal), it.trunk_name(trunk), figure)
    };
    list(ui, heading, trunks.len(), trunks.iter().map(row), commands);
}

pub(super) fn trunks_at(ui: &mut Ui, backbone: &Backbone, tower: usize, commands: &mut Commands) {
    let far_end = |trunk: &Trunk| [trunk.from, trunk.to].contains(&tower).then(|| trunk.from + trunk.to - tower);
    trunks(ui, "Its trunks", backbone, far_end, commands);
}
