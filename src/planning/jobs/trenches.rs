//! The pieces of road that a plan buys, joined into the trenches that a planner orders.
//!
//! **Method.** Each piece points the way that its traffic runs. The tower with the longest way to the next tower gets
//! the first trench. Every later one ends where it meets a tower or an earlier trench, so it is a spur.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::Purchases;
use crate::expansion::Purchase;
use crate::network::{Bandwidth, Link, Network, Position, Stretch};

#[derive(Clone, Debug)]
pub(crate) struct Trench {
    /// Where it starts, and the tower or the junction where it ends. Traffic runs that way.
    pub ends: [usize; 2],
    /// In that order.
    pub pieces: Vec<Purchase>,
    /// At the prices that were paid.
    pub stretches: Vec<Stretch>,
    pub cost: f64,
    /// The start of the trench that it joins, if it ends at a junction.
    pub joins: Option<usize>,
}

impl Trench {
    pub fn metres(&self) -> f64 {
        self.stretches.iter().map(|stretch| stretch.metres).sum()
    }

    /// As in "Hill – Depot", or "Farm – the trench from Hill".
    pub fn name(&self, network: &Network) -> String {
        let label = |tower: usize| network.towers[tower].label();
        match self.joins {
            Some(other) => format!("{} – the trench from {}", label(self.ends[0]), label(other)),
            None => self.ends.map(label).join(" – "),
        }
    }

    /// Every vertex, from its start to its end.
    pub fn course(&self, network: &Network) -> Vec<Position> {
        let (mut course, mut at) = (Vec::new(), self.ends[0]);
        for link in self.pieces.iter().map(|piece| &network.links[piece.link]) {
            let mut vertices = network.link_course(link).unwrap_or_default();
            if link.to == at {
                vertices.reverse();
            }
            course.extend(vertices);
            at = link.from + link.to - at;
        }
        course.dedup();
        course
    }
}

impl Purchases {
    /// The longest first.
    pub fn trenches(&self) -> &[Trench] {
        self.trenches.get_or_init(|| self.join_pieces())
    }

    fn join_pieces(&self) -> Vec<Trench> {
        let network = self.problem.network().original();
        let link = |piece: Purchase| -> &Link { &network.links[piece.link] };
        let is_junction = |tower: usize| network.towers[tower].is_road_junction();
        let pieces: Vec<_> = self.plan.bought.iter().copied().filter(|&it| link(it).follows_roads()).collect();
        let starts = self.starts(&pieces);
        let ends = |piece: Purchase| [starts[&piece.link], link(piece).from + link(piece).to - starts[&piece.link]];
        // The way on from a junction is that of most traffic.
        let mut by_flow = pieces.clone();
        by_flow.sort_by_key(|piece| self.plan.flow[piece.link].abs());
        let onward: HashMap<usize, Purchase> =
            by_flow.into_iter().map(|it| (ends(it)[0], it)).filter(|&(start, _)| is_junction(start)).collect();
        // A flow may hold a cycle.
        let way = |first: Purchase| {
            std::iter::successors(Some(first), |&it| onward.get(&ends(it)[1]).copied()).take(pieces.len())
        };
        let metres = |first: Purchase| way(first).flat_map(|it| &link(it).stretches).map(|it| it.metres).sum::<f64>();
        let (mut firsts, mut inner): (Vec<_>, Vec<_>) = pieces.iter().partition(|&&it| !is_junction(ends(it)[0]));
        firsts.sort_by_cached_key(|&first: &Purchase| std::cmp::Reverse(metres(first).to_bits()));
        inner.sort_by_cached_key(|&first: &Purchase| std::cmp::Reverse(metres(first).to_bits()));

        // For each link that is in a trench, where that starts.
        let (mut owner, mut trenches) = (HashMap::new(), Vec::new());
        for first in firsts.into_iter().chain(inner) {
            let start = ends(first)[0];
            let is_free = |it: &Purchase| !owner.contains_key(&it.link) && owner.insert(it.link, start).is_none();
            let pieces: Vec<Purchase> = way(first).take_while(is_free).collect();
            let Some(end) = pieces.last().map(|&last| ends(last)[1]) else { continue };
            let priced = pieces.iter().flat_map(|&it| link(it).stretches_at(self.option(it).price));
            trenches.push(Trench {
                ends: [start, end],
                stretches: Stretch::totals(priced),
                cost: pieces.iter().map(|&it| self.option(it).price).sum(),
                joins: onward.get(&end).and_then(|next| owner.get(&next.link)).copied(),
                pieces,
            });
        }
        trenches.sort_by(|a, b| b.metres().total_cmp(&a.metres()));
        trenches
    }

    /// For each piece's link, the end that it points away from. One that only a failure needs has no traffic, and
    /// points along its road, away from a tower if it can.
    fn starts(&self, pieces: &[Purchase]) -> HashMap<usize, usize> {
        let (network, mut starts) = (self.problem.network(), HashMap::new());
        let (mut idle, mut in_use) = (BTreeMap::<usize, Vec<usize>>::new(), HashSet::new());
        for &Purchase { link, .. } in pieces {
            let ends = [network.links[link].from, network.links[link].to];
            match self.plan.flow[link] {
                Bandwidth::ZERO => ends.iter().for_each(|&end| idle.entry(end).or_default().push(link)),
                flow => {
                    starts.insert(link, ends[usize::from(flow < Bandwidth::ZERO)]);
                    in_use.extend(ends);
                }
            }
        }
        let is_junction = |tower: usize| network.towers[tower].is_road_junction();
        let mut origins: Vec<usize> = idle.keys().copied().collect();
        origins.sort_by_key(|&at| (is_junction(at), !in_use.contains(&at), idle[&at].len() == 2));
        for origin in origins {
            for &first in &idle[&origin] {
                let (mut at, mut next) = (origin, Some(first));
                while let Some(link) = next.filter(|link| !starts.contains_key(link)) {
                    starts.insert(link, at);
                    at = network.links[link].from + network.links[link].to - at;
                    let goes_on = is_junction(at) && !in_use.contains(&at);
                    next = idle[&at].iter().copied().find(|link| goes_on && !starts.contains_key(link));
                }
            }
        }
        starts
    }
}
