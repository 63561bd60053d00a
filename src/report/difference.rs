//! What changes from one plan to another, and how a map shows it.

use std::cmp::Ordering;
use std::collections::HashSet;

use super::Answer;
use super::figures;
use super::style::{Palette, Rgb, Symbol, Usage};
use crate::network::Role;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum TowerChange {
    OnlyInFirst,
    OnlyInSecond,
    InBoth,
    Existing,
    /// More of its traffic is served in the second plan.
    Gains,
    Loses,
    Same,
}

/// What a link does in the second plan.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum LinkChange {
    BoughtOnlyInFirst,
    BoughtOnlyInSecond,
    Fills,
    CarriesMore,
    CarriesLess,
    Empties,
    Same,
}

pub(crate) struct Difference {
    pub towers: Vec<TowerChange>,
    pub links: Vec<LinkChange>,
}

impl Difference {
    /// `None` if either is a backbone, whose trunks are not the network's links.
    pub fn between(answers: [&Answer; 2]) -> Option<Self> {
        if answers.iter().any(|answer| answer.works().is_some_and(|works| works.backbone().is_some())) {
            return None;
        }
        let (network, [first, second]) = (answers[1].problem.network(), answers.map(|answer| &*answer.outcome.best));
        let bought = answers.map(|answer| {
            let purchases = answer.works().and_then(|works| works.purchases());
            purchases.iter().flat_map(|it| &it.plan.bought).map(|purchase| purchase.link).collect::<HashSet<_>>()
        });
        let tower = |index: usize| {
            let is_site = [first, second].map(|plan| plan.new_sinks.binary_search(&index).is_ok());
            match (is_site, second.served[index].cmp(&first.served[index])) {
                _ if network.towers[index].role == Role::Existing => TowerChange::Existing,
                ([true, true], _) => TowerChange::InBoth,
                ([true, false], _) => TowerChange::OnlyInFirst,
                ([false, true], _) => TowerChange::OnlyInSecond,
                (_, Ordering::Greater) => TowerChange::Gains,
                (_, Ordering::Less) => TowerChange::Loses,
                (_, Ordering::Equal) => TowerChange::Same,
            }
        };
        let link = |index: usize| {
            let [before, after] = [first, second].map(|plan| plan.flow[index].abs());
            match (after.cmp(&before), Usage::of(after, network.links[index].capacity)) {
                _ if bought[0].contains(&index) && !bought[1].contains(&index) => LinkChange::BoughtOnlyInFirst,
                _ if bought[1].contains(&index) && !bought[0].contains(&index) => LinkChange::BoughtOnlyInSecond,
                (Ordering::Equal, _) => LinkChange::Same,
                (_, Usage::Full) => LinkChange::Fills,
                (_, Usage::Idle) => LinkChange::Empties,
                (Ordering::Greater, _) => LinkChange::CarriesMore,
                (Ordering::Less, _) => LinkChange::CarriesLess,
            }
        };
        Some(Self {
            towers: (0..network.towers.len()).map(tower).collect(),
            links: (0..network.links.len()).map(link).collect(),
        })
    }

    /// The changes to towers that occur, each with its words and its count.
    pub fn tower_keys(&self, [first, second]: [&str; 2]) -> Vec<(TowerChange, String)> {
        let [first, second] = [first, second].map(|name| figures::shortened(name, 20));
        let keys = [
            (TowerChange::OnlyInFirst, format!("Fibre only in {first}")),
            (TowerChange::OnlyInSecond, format!("Fibre only in {second}")),
            (TowerChange::InBoth, "Fibre in both".into()),
            (TowerChange::Existing, Symbol::Existing.label().into()),
            (TowerChange::Gains, "Gains service".into()),
            (TowerChange::Loses, "Loses service".into()),
        ];
        counted(keys, &self.towers)
    }

    pub fn link_keys(&self, names: [&str; 2]) -> Vec<(LinkChange, String)> {
        let [first, second] = names.map(|name| format!("Bought only in {}", figures::shortened(name, 20)));
        let keys = [
            (LinkChange::BoughtOnlyInFirst, first.as_str()),
            (LinkChange::BoughtOnlyInSecond, second.as_str()),
            (LinkChange::Fills, "Fills"),
            (LinkChange::CarriesMore, "Carries more"),
            (LinkChange::CarriesLess, "Carries less"),
            (LinkChange::Empties, "Empties"),
        ];
        counted(keys.map(|(change, words)| (change, words.into())), &self.links)
    }
}

fn counted<C: PartialEq>(keys: impl IntoIterator<Item = (C, String)>, changes: &[C]) -> Vec<(C, String)> {
    let with_count = |(key, words): (C, String)| match changes.iter().filter(|&change| *change == key).count() {
        0 => None,
        count => Some((key, format!("{words} ({})", figures::rounded(count as f64, 0)))),
    };
    keys.into_iter().filter_map(with_count).collect()
}

impl TowerChange {
    /// Its symbol, its colour, and its size as a multiple of the symbol's usual one.
    pub fn look(self, palette: &Palette) -> (Symbol, Rgb, f32) {
        match self {
            Self::OnlyInFirst => (Symbol::NewFibre, palette.plan(0), 1.15),
            Self::OnlyInSecond => (Symbol::NewFibre, palette.plan(1), 1.15),
            Self::InBoth => (Symbol::NewFibre, palette.served, 0.85),
            Self::Existing => (Symbol::Existing, palette.existing, 0.85),
            Self::Gains => (Symbol::Served, palette.new_fibre, 1.2),
            Self::Loses => (Symbol::Unserved, palette.unserved, 1.1),
            Self::Same => (Symbol::Plain, palette.idle_link.towards(palette.served, 0.3), 0.75),
        }
    }
}

impl LinkChange {
    /// Its colour, and a usage that is drawn as heavily.
    pub fn look(self, palette: &Palette) -> (Rgb, Usage) {
        match self {
            Self::BoughtOnlyInFirst => (palette.upgrade, Usage::Full),
            Self::BoughtOnlyInSecond => (palette.new_fibre, Usage::Full),
            Self::Fills => (palette.full_link, Usage::Full),
            Self::CarriesMore => (palette.plan(1).towards(palette.background, 0.4), Usage::Part(0.5)),
            Self::CarriesLess => (palette.plan(0).towards(palette.background, 0.55), Usage::Part(0.5)),
            Self::Empties => (palette.plan(0), Usage::Full),
            Self::Same => (palette.idle_link, Usage::Idle),
        }
    }
}
