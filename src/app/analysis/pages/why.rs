//! Why a tower is unserved, what a site is worth, and what a wider link would add.

use egui::{Label, Ui};

use crate::app::analysis::tab::{Page, columns, list};
use crate::app::command::Command;
use crate::app::widgets;
use crate::network::Bandwidth;
use crate::planning::SavedPlan;
use crate::planning::analysis::why::{LinkWorth, Reasons};
use crate::project::{Item, Solved};
use crate::report::figures::traffic;
use crate::report::questions::{link_name, link_names, replacement_words, tower_names};

impl Page<'_> {
    pub(in crate::app::analysis) fn why(&mut self, ui: &mut Ui) {
        let (state, [mut side, mut first, mut second, mut third]) = (self.state, columns(ui, [1.1, 1.0, 1.0, 1.1]));
        let known = state.analyses.answer::<Reasons>().zip(self.solved);
        self.side(&mut side, |page, ui| {
            known.into_iter().for_each(|(reasons, solved)| page.reason(ui, reasons, solved))
        });
        let Some((Reasons { towers, short_count, sites, purchases, links, .. }, solved)) = known else { return };
        let network = &solved.network;
        let mut show = |ui: &mut Ui, heading: &str, entries: Vec<(Item, Bandwidth)>| {
            // A trunk cannot be selected, so a click goes to its end.
            let goal = |index: usize| match entries[index].0 {
                Item::Link(trunk) if solved.backbone().is_some() => Item::Tower(network.links[trunk].from),
                item => item,
            };
            let row = |index: usize| {
                let name = match entries[index].0 {
                    Item::Tower(tower) => network.towers[tower].label().into(),
                    Item::Link(link) => link_name(network, link),
                };
                (state.selection().single() == Some(goal(index)), name, traffic(entries[index].1.mbps()))
            };
            self.commands
                .extend(list(ui, heading, "Click to see why.", entries.len(), row).map(goal).map(Command::Reveal));
        };
        let heading = if towers.len() < *short_count {
            format!("Unserved: the worst {}", towers.len())
        } else {
            "Unserved towers".into()
        };
        show(&mut first, &heading, towers.iter().map(|it| (Item::Tower(it.tower), it.lost)).collect());
        let heading = if purchases.is_empty() { "Lost without each site" } else { "Lost without each purchase" };
        let purchases = purchases.iter().map(|&(link, lost)| (Item::Link(link), lost));
        show(&mut second, heading, sites.iter().map(|it| (Item::Tower(it.site), it.lost)).chain(purchases).collect());
        show(
            &mut third,
            "What a wider link would add",
            links.iter().map(|it| (Item::Link(it.link), it.gain)).collect(),
        );
    }

    /// About the selected tower or link.
    fn reason(&mut self, ui: &mut Ui, reasons: &Reasons, solved: &Solved) {
        let network = &solved.network;
        let say = |ui: &mut Ui, words: String| drop(ui.add(Label::new(words).wrap()));
        match self.state.selection().single() {
            None => say(ui, "Choose a tower, a site or a link, here or on the map.".into()),
            Some(Item::Link(_)) if solved.backbone().is_some() => {
                say(ui, "The backbone does not use this link.".into())
            }
            Some(Item::Link(link)) => {
                widgets::title(ui, link_name(network, link));
                for (_, lost) in reasons.purchases.iter().filter(|purchase| purchase.0 == link) {
                    say(ui, format!("Without what is bought here, {} would be lost.", traffic(lost.mbps())));
                }
                say(
                    ui,
                    match reasons.links.iter().find(|worth| worth.link == link) {
                        None if network.links[link].capacity == Bandwidth::ZERO => "It has no capacity.".into(),
                        None => "It has room, so more capacity would add nothing.".into(),
                        Some(LinkWorth { gain: Bandwidth::ZERO, .. }) => {
                            "It is full, but more capacity on it alone would add no traffic.".into()
                        }
                        Some(worth) => format!(
                            "It is full. Up to {} more capacity would add as much traffic.",
                            traffic(worth.gain.mbps())
                        ),
                    },
                );
            }
            Some(Item::Tower(tower)) => {
                widgets::title(ui, network.towers[tower].label());
                if let Some(worth) = reasons.sites.iter().find(|worth| worth.site == tower) {
                    say(ui, format!("Without it, {} would be lost.", traffic(worth.lost.mbps())));
                    say(ui, replacement_words(network, worth, reasons.merit));
                    worth
                        .replacement
                        .into_iter()
                        .filter(|_| !solved.builds_links())
                        .for_each(|(other, _)| self.offer_swap(ui, solved, [tower, other]));
                } else if let Some(cause) = solved.causes[tower] {
                    say(ui, cause.explanation().into());
                    let listed = reasons.towers.iter().find(|it| it.tower == tower);
                    for short in listed.iter().filter(|it| !it.full_fibres.is_empty()) {
                        widgets::hint(ui, format!("It is full at {}.", tower_names(network, 6, &short.full_fibres)));
                    }
                    let listed = listed.map(|it| &it.blocking);
                    let blocking =
                        listed.or(self.state.focus().map(|focus| &focus.blocking)).filter(|links| !links.is_empty());
                    blocking
                        .into_iter()
                        .for_each(|links| widgets::hint(ui, format!("In its way: {}.", link_names(network, 6, links))));
                } else {
                    say(ui, "It is served in full.".into());
                }
            }
        }
    }

    fn offer_swap(&mut self, ui: &mut Ui, solved: &Solved, [site, other]: [usize; 2]) {
        let towers = &self.state.network().towers;
        if towers[site].role == crate::network::Role::Required {
            return widgets::hint(ui, "It is required, so every plan keeps it.");
        }
        if ui
            .button("Try the replacement")
            .on_hover_text("Show the plan with that tower in place of this one.")
            .clicked()
        {
            let sites = solved.new_sinks.iter().map(|&kept| towers[if kept == site { other } else { kept }].id.clone());
            self.commands.push(Command::ShowPlan(SavedPlan::by_hand(
                sites.collect(),
                solved.record.weights,
                &solved.record.conditions,
            )));
            self.commands.push(Command::Reveal(Item::Tower(other)));
        }
    }
}
