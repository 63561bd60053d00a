//! What changes from one plan to another.

use std::cmp::Ordering;
use std::collections::{BTreeMap, HashSet};

use crate::network::{Bandwidth, Role};
use crate::planning::Evaluation;

/// What happens at a tower. A *site* is a new fibre site, or in a backbone a concentrator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TowerChange {
    /// It is a site of the first plan alone.
    OnlyInFirst,
    /// It is a site of the second plan alone.
    OnlyInSecond,
    /// It is a site of both.
    InBoth,
    /// It has fibre already.
    Existing,
    /// More of its traffic is served in the second plan.
    Gains,
    /// Less of it is.
    Loses,
    /// It has another concentrator.
    Regrouped,
    /// None of these.
    Same,
}

/// What a link or a trunk does in the second plan.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum LinkChange {
    /// Only the first plan buys it.
    BoughtOnlyInFirst,
    /// Only the second plan does.
    BoughtOnlyInSecond,
    /// It becomes full.
    Fills,
    /// Its traffic rises.
    CarriesMore,
    /// Its traffic falls.
    CarriesLess,
    /// It becomes idle.
    Empties,
    /// None of these.
    Same,
}

/// Two plans of one network, part by part.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Difference {
    /// For each tower.
    pub towers: Vec<TowerChange>,
    /// For each of the network's links, unless the plans are backbones.
    pub links: Vec<LinkChange>,
    /// If they are, the ends of each trunk of either.
    pub trunks: Option<Vec<([usize; 2], LinkChange)>>,
}

impl Evaluation {
    /// `None` if the plans are of different networks, or only one is a backbone, since they then have no part in common.
    pub fn difference_to(&self, second: &Self) -> Option<Difference> {
        let (plans, sizes) = ([self, second], |plan: &Self| [plan.served.len(), plan.unbuilt().links.len()]);
        if self.backbone().is_some() != second.backbone().is_some() || sizes(self) != sizes(second) {
            return None;
        }
        let tower = |index: usize| {
            let leader = plans.map(|plan| {
                plan.backbone().and_then(|it| Some(it.design.groups[it.design.group_of(index)?].concentrator))
            });
            let is_site =
                [0, 1].map(|at| leader[at] == Some(index) || plans[at].new_sinks.binary_search(&index).is_ok());
            // Two backbones may have other demands, and then only what they lose compares.
            let service = plans.map(|plan| plan.backbone().map_or(plan.served[index], |_| -plan.lost(index)));
            match (is_site, service[1].cmp(&service[0])) {
                _ if second.network.towers[index].role == Role::Existing => TowerChange::Existing,
                ([true, true], _) => TowerChange::InBoth,
                ([true, false], _) => TowerChange::OnlyInFirst,
                ([false, true], _) => TowerChange::OnlyInSecond,
                _ if leader[0].zip(leader[1]).is_some_and(|(a, b)| a != b) => TowerChange::Regrouped,
                (_, Ordering::Greater) => TowerChange::Gains,
                (_, Ordering::Less) => TowerChange::Loses,
                (_, Ordering::Equal) => TowerChange::Same,
            }
        };
        let towers = (0..self.served.len()).map(tower).collect();
        // Each plan's index of the link, where it has that.
        let change = |links: [Option<usize>; 2]| match links {
            [_, None] => LinkChange::BoughtOnlyInFirst,
            [None, _] => LinkChange::BoughtOnlyInSecond,
            [Some(before), Some(after)] => match (self.flow[before].abs(), second.flow[after].abs()) {
                (was, is) if was == is => LinkChange::Same,
                (_, Bandwidth::ZERO) => LinkChange::Empties,
                (_, is) if is >= second.network.links[after].capacity => LinkChange::Fills,
                (was, is) if is > was => LinkChange::CarriesMore,
                _ => LinkChange::CarriesLess,
            },
        };
        if self.backbone().is_some() {
            let mut trunks = BTreeMap::<_, [Option<usize>; 2]>::new();
            for (at, plan) in plans.iter().enumerate() {
                plan.network
                    .links
                    .iter()
                    .zip(0..)
                    .for_each(|(it, index)| trunks.entry([it.from, it.to]).or_default()[at] = Some(index));
            }
            let trunks = Some(trunks.into_iter().map(|(ends, links)| (ends, change(links))).collect());
            return Some(Difference { towers, links: Vec::new(), trunks });
        }
        let bought = plans.map(|plan| {
            plan.purchases().iter().flat_map(|it| &it.plan.bought).map(|it| it.link).collect::<HashSet<_>>()
        });
        let link = |index| {
            change([0, 1].map(|at| Some(index).filter(|it| bought[at].contains(it) || !bought[1 - at].contains(it))))
        };
        Some(Difference { towers, links: (0..self.flow.len()).map(link).collect(), trunks: None })
    }
}
