//! The change that an imported update or an estimate makes.

use super::edit::Edit;
use super::{Change, Facts, Project};
use crate::network::Network;

impl Project {
    /// `updated` must hold this network's towers and links at their indices, and any new ones after them.
    pub fn update_to(&self, updated: Network, label: &str) -> Change {
        Change::new(label, edits_between(self.network(), updated))
    }

    /// The same, less the links at these indices, which are in rising order.
    pub fn update_without(&self, updated: Network, links: Vec<usize>, label: &str) -> Change {
        self.update_to(updated, label).and(Edit::RemoveLinks(links))
    }

    /// The same, where `updated` began by withdrawing the routes along roads.
    pub fn update_roads_to(&self, updated: Network, label: &str) -> Change {
        let ([links, towers], mut rest) = (self.network().road_offer(), Network::clone(self.network()));
        rest.withdraw_road_offer();
        Change::new(
            label,
            [Edit::RemoveLinks(links), Edit::RemoveTowers(towers)].into_iter().chain(edits_between(&rest, updated)),
        )
    }
}

fn edits_between(old: &Network, updated: Network) -> impl Iterator<Item = Edit> + use<> {
    let facts = Some(Facts::of(&updated)).filter(|facts| *facts != Facts::of(old));
    let estimates = Some(updated.estimates).filter(|estimates| *estimates != old.estimates);
    let [towers, new_towers] = differences(&old.towers, updated.towers);
    let [links, new_links] = differences(&old.links, updated.links);
    let edits =
        [Edit::Towers(towers), Edit::InsertTowers(new_towers), Edit::Links(links), Edit::InsertLinks(new_links)];
    let demands = Edit::demands(&old.demands, updated.demands);
    facts.map(Edit::Facts).into_iter().chain(estimates.map(Edit::Estimates)).chain(edits).chain([demands])
}

/// The items that changed, and those that were added, each with its index.
fn differences<T: PartialEq>(old: &[T], new: Vec<T>) -> [Vec<(usize, T)>; 2] {
    let differing = new.into_iter().enumerate().filter(|(index, item)| old.get(*index) != Some(item));
    <(Vec<_>, Vec<_>)>::into(differing.partition(|(index, _)| *index < old.len()))
}
