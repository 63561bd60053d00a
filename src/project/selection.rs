//! Towers and links, picked out by index.

use std::collections::BTreeSet;

use super::Table;
use crate::network::Network;

/// One tower or link.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Item {
    Tower(usize),
    Link(usize),
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Selection {
    pub towers: BTreeSet<usize>,
    pub links: BTreeSet<usize>,
}

impl Selection {
    pub fn all(network: &Network) -> Self {
        Self { towers: (0..network.towers.len()).collect(), links: (0..network.links.len()).collect() }
    }

    pub fn is_empty(&self) -> bool {
        self.towers.is_empty() && self.links.is_empty()
    }

    pub fn of(&self, table: Table) -> &BTreeSet<usize> {
        match table {
            Table::Towers => &self.towers,
            Table::Links => &self.links,
        }
    }

    /// The item, if there is exactly one.
    pub fn single(&self) -> Option<Item> {
        self.items().next().filter(|_| self.towers.len() + self.links.len() == 1)
    }

    pub fn items(&self) -> impl Iterator<Item = Item> {
        self.towers.iter().copied().map(Item::Tower).chain(self.links.iter().copied().map(Item::Link))
    }

    pub fn contains(&self, item: Item) -> bool {
        match item {
            Item::Tower(tower) => self.towers.contains(&tower),
            Item::Link(link) => self.links.contains(&link),
        }
    }

    /// The same, with `item` taken out if it is in, and else put in.
    pub fn toggled(&self, item: Item) -> Self {
        self.items().filter(|&other| other != item).chain((!self.contains(item)).then_some(item)).collect()
    }
}

impl From<Item> for Selection {
    fn from(item: Item) -> Self {
        [item].into_iter().collect()
    }
}

impl FromIterator<Item> for Selection {
    fn from_iter<I: IntoIterator<Item = Item>>(items: I) -> Self {
        let (mut towers, mut links) = (Vec::new(), Vec::new());
        for item in items {
            match item {
                Item::Tower(tower) => towers.push(tower),
                Item::Link(link) => links.push(link),
            }
        }
        Self { towers: towers.into_iter().collect(), links: links.into_iter().collect() }
    }
}
