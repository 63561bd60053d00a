//! A design as plain data, to save it and to work it out again, even after edits.

use std::collections::BTreeSet;

use super::matrix::least;
use super::subnet::{Grouping, Subnet, Topology, connect};
use super::{Design, Error, Group, Problem};

/// The choices of a design, by tower index. An index that is no site stands for one that has gone.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Blueprint {
    pub groups: Vec<Group>,
    /// But for those on standby, which follow from the protection.
    pub trunks: Vec<(usize, usize)>,
    /// The paths within a group, or between concentrators, that are not the shortest.
    pub detours: Vec<Vec<usize>>,
}

impl Design {
    pub(crate) fn blueprint(&self) -> Blueprint {
        let detours = self.routes.iter().flat_map(|routes| {
            routes.detours.values().map(|stops| stops.iter().map(|&stop| routes.towers[stop]).collect())
        });
        let trunks = self.trunks.iter().filter(|trunk| !trunk.standby).map(|trunk| (trunk.from, trunk.to)).collect();
        Blueprint { groups: self.groups.clone(), trunks, detours: detours.collect() }
    }
}

impl Problem {
    /// Works the design out for today's figures, which may overload its trunks.
    ///
    /// It mends what edits broke. A group that lost its concentrator gets its busiest member instead, a new site joins
    /// the nearest site's group, and the shortest trunks join what has come apart.
    pub(crate) fn restore(&self, blueprint: &Blueprint) -> Result<Design, Error> {
        let grouping = self.regroup(&blueprint.groups)?;
        let wire = |subnet: &Subnet| {
            let place = |tower: usize| subnet.sites.binary_search(&self.site_at(tower)?).ok();
            let edges = blueprint.trunks.iter().filter_map(|&(a, b)| place(a).zip(place(b)));
            let edges: BTreeSet<_> = edges.filter(|(a, b)| a != b).map(|(a, b)| (a.min(b), a.max(b))).collect();
            let mut edges = Vec::from_iter(edges);
            connect(subnet.len(), |a, b| subnet.apart(a, b), &mut edges);
            let detours =
                blueprint.detours.iter().filter_map(|stops| stops.iter().map(|&tower| place(tower)).collect());
            let is_simple = |stops: &Vec<usize>| BTreeSet::from_iter(stops).len() == stops.len();
            Some(Topology { edges, detours: detours.filter(is_simple).collect() })
        };
        Ok(Design::assemble(self, &grouping, wire).expect("every subnet is wired"))
    }

    fn regroup(&self, groups: &[Group]) -> Result<Grouping, Error> {
        let mut hubs = vec![None; self.len()];
        for group in groups {
            let towers = group.members.iter().chain([&group.concentrator]);
            let members: BTreeSet<usize> = towers.filter_map(|&tower| self.site_at(tower)).collect();
            let busiest = least(members.iter().copied(), |&site| -self.traffic[site]);
            let hub = self.site_at(group.concentrator).or(busiest);
            for site in members {
                if std::mem::replace(&mut hubs[site], hub).is_some() {
                    return Err(Error::Sites(format!("the design has {} in two groups", self.label(site))));
                }
            }
        }
        let known: Vec<(usize, usize)> =
            hubs.iter().enumerate().filter_map(|(site, &hub)| Some((site, hub?))).collect();
        let nearest = |site: usize| least(&known, |(other, _)| self.km[site][*other]).map(|&(_, hub)| hub);
        let hub: Option<_> = hubs.iter().enumerate().map(|(site, hub)| hub.or_else(|| nearest(site))).collect();
        Ok(Grouping { hub: hub.ok_or_else(|| Error::Sites("none of the design's sites is left".into()))? })
    }
}
