//! How a map shows what changes from one plan to another.

use super::figures;
use super::style::{Palette, Rgb, Stroke, Symbol, Usage};
use crate::planning::analysis::difference::{Difference, LinkChange, TowerChange};

impl Difference {
    /// The changes to towers that occur, each with its words and its count.
    pub(crate) fn tower_keys(&self, names: [&str; 2]) -> Vec<(TowerChange, String)> {
        let site = if self.trunks.is_some() { "Concentrator" } else { "Fibre" };
        let [first, second] = names.map(|name| format!("{site} only in {}", figures::shortened(name, 20)));
        let keys = [
            (TowerChange::OnlyInFirst, first),
            (TowerChange::OnlyInSecond, second),
            (TowerChange::InBoth, format!("{site} in both")),
            (TowerChange::Existing, Symbol::Existing.label().into()),
            (TowerChange::Gains, "Gains service".into()),
            (TowerChange::Loses, "Loses service".into()),
            (TowerChange::Regrouped, "Other concentrator".into()),
        ];
        counted(keys, &self.towers)
    }

    pub(crate) fn link_keys(&self, names: [&str; 2]) -> Vec<(LinkChange, String)> {
        let what = if self.trunks.is_some() { "Trunk" } else { "Bought" };
        let [first, second] = names.map(|name| format!("{what} only in {}", figures::shortened(name, 20)));
        let keys = [
            (LinkChange::BoughtOnlyInFirst, first.as_str()),
            (LinkChange::BoughtOnlyInSecond, second.as_str()),
            (LinkChange::Fills, "Fills"),
            (LinkChange::CarriesMore, "Carries more"),
            (LinkChange::CarriesLess, "Carries less"),
            (LinkChange::Empties, "Empties"),
        ];
        let changes = self.trunks.iter().flatten().map(|trunk| trunk.1).chain(self.links.iter().copied());
        counted(keys.map(|(change, words)| (change, words.into())), &changes.collect::<Vec<_>>())
    }

    /// The lines of two backbones, from the bottom one to the top one.
    pub(crate) fn strokes(&self, palette: &Palette) -> Option<Vec<Stroke>> {
        let stroke = |&(ends, change): &([usize; 2], LinkChange)| {
            let (colour, usage) = change.look(palette);
            Stroke { ends, colour, width: 1.3 * usage.weight(), layer: usage.layer() }
        };
        let mut strokes: Vec<Stroke> = self.trunks.as_ref()?.iter().map(stroke).collect();
        strokes.sort_by_key(|stroke| stroke.layer);
        Some(strokes)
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
    pub(crate) fn look(self, palette: &Palette) -> (Symbol, Rgb, f32) {
        match self {
            Self::OnlyInFirst => (Symbol::NewFibre, palette.plan(0), 1.15),
            Self::OnlyInSecond => (Symbol::NewFibre, palette.plan(1), 1.15),
            Self::InBoth => (Symbol::NewFibre, palette.served, 0.85),
            Self::Existing => (Symbol::Existing, palette.existing, 0.85),
            Self::Gains => (Symbol::Served, palette.new_fibre, 1.2),
            Self::Loses => (Symbol::Unserved, palette.unserved, 1.1),
            Self::Regrouped => (Symbol::Served, palette.partly_served, 1.1),
            Self::Same => (Symbol::Plain, palette.idle_link.towards(palette.served, 0.3), 0.75),
        }
    }
}

impl LinkChange {
    /// Its colour, and a usage that is drawn as heavily.
    pub(crate) fn look(self, palette: &Palette) -> (Rgb, Usage) {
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
