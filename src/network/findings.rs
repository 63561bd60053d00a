//! What is allowed in a network, but is likely to be a mistake.

use std::collections::HashMap;

use petgraph::unionfind::UnionFind;

use super::{Bandwidth, Demand, Network, Role};

/// The tower or link that a finding points at, by index.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Subject {
    /// The network as a whole.
    Network,
    /// A tower.
    Tower(usize),
    /// A link.
    Link(usize),
}

/// The sorts of finding, gravest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum FindingKind {
    /// There is no tower.
    Empty,
    /// No tower offers traffic.
    NoLoad,
    /// A part has traffic, but no tower in it has fibre or may get it.
    NoPossibleSink,
    /// A tower has no link.
    NoLink,
    /// A group of towers has no path to the largest part, and no fibre.
    SeparatePart,
    /// A link carries nothing, and nothing can be bought on it.
    ZeroCapacity,
    /// A tower offers more than its links carry, even with their largest options.
    LoadAboveLinks,
    /// A tower has no position, although others have.
    NoPosition,
    /// A demand names a tower that the network lacks.
    StrayDemand,
    /// The terrain seems to block a radio link; see [`blocked_links`](crate::estimate::sight::blocked_links).
    Blocked,
}

/// One thing that a planner should look at.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Finding {
    /// Its sort.
    pub kind: FindingKind,
    /// Where it is.
    pub subject: Subject,
    /// A sentence that names the subject.
    pub message: String,
}

/// Towers that links join, where those have capacity or can get it.
#[derive(Clone, Default)]
struct Part {
    first_tower: usize,
    towers: usize,
    load: Bandwidth,
    has_fibre: bool,
    may_get_fibre: bool,
}

impl Network {
    /// What looks wrong in a valid network, gravest first. It takes time in the size of the network.
    pub fn findings(&self) -> Vec<Finding> {
        let mut findings = Vec::new();
        let mut add = |kind, subject, message| findings.push(Finding { kind, subject, message });
        if self.towers.is_empty() {
            add(FindingKind::Empty, Subject::Network, "the network has no towers".into());
        } else if self.total_load() == Bandwidth::ZERO {
            add(FindingKind::NoLoad, Subject::Network, "no tower has any load".into());
        }

        let mut reach: Vec<Option<Bandwidth>> = vec![None; self.towers.len()];
        for (index, link) in self.links.iter().enumerate() {
            let most = link.greatest_capacity().unwrap_or(Bandwidth::MAX);
            for end in [link.from, link.to] {
                reach[end] = Some(reach[end].unwrap_or_default() + most);
            }
            if most == Bandwidth::ZERO {
                let [from, to] = [link.from, link.to].map(|end| self.towers[end].label());
                let message = format!("the link from {from:?} to {to:?} has no capacity, and none to buy");
                add(FindingKind::ZeroCapacity, Subject::Link(index), message);
            }
        }

        let some_are_placed = self.towers.iter().any(|tower| tower.position.is_some());
        for (index, tower) in self.towers.iter().enumerate() {
            let (name, subject, load) = (tower.label(), Subject::Tower(index), tower.offered_load());
            match reach[index] {
                None => add(FindingKind::NoLink, subject, format!("tower {name:?} has no link")),
                Some(reach) if reach > Bandwidth::ZERO && reach < load && tower.role != Role::Existing => {
                    let message = format!("tower {name:?} offers {load} Mbit/s, but its links can carry only {reach}");
                    add(FindingKind::LoadAboveLinks, subject, message);
                }
                Some(_) => {}
            }
            if some_are_placed && tower.position.is_none() {
                add(FindingKind::NoPosition, subject, format!("tower {name:?} has no position"));
            }
        }

        for (rank, part) in self.parts().iter().enumerate() {
            let (name, subject) = (self.towers[part.first_tower].label(), Subject::Tower(part.first_tower));
            let group = match part.towers {
                1 => format!("tower {name:?} has"),
                count => format!("the {count} towers around {name:?} have"),
            };
            if !part.has_fibre && !part.may_get_fibre && part.load > Bandwidth::ZERO {
                let message = format!("{group} no path to a tower that has fibre or may get it");
                add(FindingKind::NoPossibleSink, subject, message);
            } else if rank > 0 && part.towers > 1 && !part.has_fibre && part.load > Bandwidth::ZERO {
                add(FindingKind::SeparatePart, subject, format!("{group} no fibre, and no path to the other towers"));
            }
        }

        let known = if self.demands.is_empty() { HashMap::new() } else { self.tower_indices() };
        for Demand { from, to, .. } in &self.demands {
            if let Some(id) = [from, to].into_iter().find(|id| !known.contains_key(id.as_str())) {
                let message = format!("there is a demand from {from:?} to {to:?}, but no tower has the id {id:?}");
                add(FindingKind::StrayDemand, Subject::Network, message);
            }
        }
        findings.sort_by_key(|finding| finding.kind);
        findings
    }

    /// Largest first.
    fn parts(&self) -> Vec<Part> {
        let mut joined = UnionFind::<usize>::new(self.towers.len());
        for link in self.links.iter().filter(|link| link.greatest_capacity() != Some(Bandwidth::ZERO)) {
            joined.union(link.from, link.to);
        }
        let mut parts = vec![Part::default(); self.towers.len()];
        for (index, tower) in self.towers.iter().enumerate().rev() {
            let part = &mut parts[joined.find_mut(index)];
            part.first_tower = index;
            part.towers += 1;
            part.load = part.load + tower.offered_load();
            part.has_fibre |= tower.role == Role::Existing;
            part.may_get_fibre |= matches!(tower.role, Role::Candidate | Role::Required);
        }
        parts.retain(|part| part.towers > 0);
        parts.sort_by_key(|part| (std::cmp::Reverse(part.towers), part.first_tower));
        parts
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::network::{Link, LinkOption, Tower};

    #[test]
    fn each_finding_points_at_its_tower_or_link() {
        let link = |from, to, mbps: i64| Link::new(from, to, Bandwidth::from_kbps(mbps * 1000));
        let mut network = Network {
            towers: "ABCDEFGH".chars().map(Tower::new).collect(),
            links: vec![link(0, 1, 400), link(1, 2, 10), link(2, 3, 0), link(3, 4, 400), link(5, 6, 400)],
            ..Network::default()
        };
        network.towers[5].role = Role::Forbidden;
        network.towers[6].role = Role::Junction;
        let found: Vec<_> = network.findings().iter().map(|finding| (finding.kind, finding.subject)).collect();
        let expected = [
            (FindingKind::NoPossibleSink, Subject::Tower(5)),
            (FindingKind::NoLink, Subject::Tower(7)),
            (FindingKind::SeparatePart, Subject::Tower(3)),
            (FindingKind::ZeroCapacity, Subject::Link(2)),
            (FindingKind::LoadAboveLinks, Subject::Tower(2)),
        ];
        assert_eq!(found, expected);
        assert_eq!(Network::default().findings()[0].kind, FindingKind::Empty);
    }

    #[test]
    fn streets_that_are_not_dug_yet_are_no_fault() {
        let route =
            |from, to| Link { options: vec![LinkOption::new(None, 9.0)], ..Link::new(from, to, Bandwidth::ZERO) };
        let roles = [Role::Existing, Role::Junction, Role::Forbidden];
        let towers = "ABC".chars().zip(roles).map(|(id, role)| Tower { role, ..Tower::new(id) }).collect();
        let mut network = Network { towers, links: vec![route(0, 1), route(1, 2)], ..Network::default() };
        assert_eq!(network.findings(), []);
        network.links[1].options[0].added = Some(Bandwidth::from_kbps(1));
        network.demands.push(Demand::new("A", "Z", Bandwidth::ZERO));
        let kinds: Vec<_> = network.findings().iter().map(|finding| finding.kind).collect();
        assert_eq!(kinds, [FindingKind::LoadAboveLinks, FindingKind::StrayDemand]);
    }
}
