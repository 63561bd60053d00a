//! Random moves on the groups' trees and on their concentrators. A draw that makes no sense gives `None`.

use fastrand::Rng;

use super::forest::Forest;
use super::mesh::Mesh;
use crate::hierarchy::matrix::least;
use crate::hierarchy::paths::across;
use crate::hierarchy::state::ROOT;
use crate::hierarchy::subnet::Edge;
use crate::hierarchy::{Level, Problem};

const NEIGHBOURS: usize = 24;

/// For each site the nearest others, in order.
pub(super) fn neighbours(problem: &Problem) -> Vec<Vec<usize>> {
    let nearest = |site: usize| {
        let apart = |other: usize| problem.apart(Level::Secondary, site, other);
        let by_distance = |a: &usize, b: &usize| apart(*a).total_cmp(&apart(*b));
        let mut others: Vec<usize> = (0..problem.len()).filter(|&other| other != site).collect();
        if others.len() > NEIGHBOURS {
            others.select_nth_unstable_by(NEIGHBOURS, by_distance);
        }
        let mut nearest = others[..others.len().min(NEIGHBOURS)].to_vec();
        nearest.sort_by(by_distance);
        nearest
    };
    (0..problem.len()).map(nearest).collect()
}

/// Mostly one of the nearest few.
pub(super) fn near(neighbours: &[Vec<usize>], site: usize, rng: &mut Rng) -> usize {
    let nearest = &neighbours[site];
    match rng.u8(..32) {
        0 => rng.usize(..neighbours.len()),
        _ => nearest[(rng.f32().powi(2) * nearest.len() as f32) as usize],
    }
}

#[derive(Debug, Default)]
pub(super) struct Move {
    /// Sites and their new parents.
    pub changes: Vec<(usize, usize)>,
    /// The new backbone, after a move on the concentrators.
    pub hubs: Vec<usize>,
    pub edges: Vec<Edge>,
}

/// Writes one move.
pub(super) struct Draw<'a> {
    pub problem: &'a Problem,
    pub neighbours: &'a [Vec<usize>],
    pub forest: &'a Forest<'a>,
    pub backbone: &'a Mesh,
    pub rng: &'a mut Rng,
    pub out: &'a mut Move,
}

impl Draw<'_> {
    /// A move of a site that is no concentrator.
    pub fn on_trees(&mut self, site: usize) -> Option<()> {
        self.out.changes.clear();
        let (parent, near) = (&self.forest.parent, self.near(site));
        match self.rng.u8(..16) {
            0..4 => self.hang_near(site, near)?,
            4..7 => {
                let top = self.forest.ancestors(site).nth(1 + self.rng.usize(..3) * self.rng.usize(..3))?;
                self.above(top)?;
                self.hang(site, near);
                self.reverse_path(site, top);
            }
            7..9 => {
                self.bypass(site)?;
                self.hang_near(site, near)?;
            }
            kind @ 9..12 => {
                if kind > 9 {
                    self.bypass(site);
                }
                self.hang(site, self.above(near)?);
                self.hang(near, site);
            }
            12 => {
                self.hang(site, self.above(near)?);
                self.hang(near, parent[site]);
            }
            13 => {
                // A second site makes room for the first, or takes its place.
                let other = self.near(near);
                let target = self.near(other);
                self.above(other)?;
                self.hang(site, near);
                self.hang_near(other, target)?;
            }
            _ => {
                self.above(near)?;
                self.exchange(site, near);
            }
        }
        Some(())
    }

    /// A move that replaces, opens or closes a concentrator, and keeps their number within these.
    pub fn on_hubs(&mut self, (fewest, most): (usize, usize)) -> Option<()> {
        self.out.changes.clear();
        self.out.hubs.clone_from(&self.backbone.subnet.sites);
        self.out.edges.clone_from(&self.backbone.edges);
        let (count, slot) = (self.out.hubs.len(), self.rng.usize(..self.out.hubs.len()));
        match self.rng.u8(..8) {
            0 if count < most => self.open(),
            1 if count > fewest => self.close(slot),
            0..=2 => self.open().and_then(|()| self.close(slot)),
            _ => self.replace(slot),
        }
    }

    fn replace(&mut self, slot: usize) -> Option<()> {
        let (hub, children) = (self.out.hubs[slot], &self.forest.children);
        let successor = if self.rng.bool() { self.near(hub) } else { *self.rng.choice(&children[hub])? };
        self.above(successor)?;
        self.out.hubs[slot] = successor;
        match self.rng.u8(..4) {
            0 => self.exchange(hub, successor),
            1 if self.forest.root(successor) == hub => {
                self.hang(successor, ROOT);
                self.reverse_path(successor, hub);
            }
            kind => {
                self.hang(successor, ROOT);
                self.hang(hub, successor);
                self.hand_over(hub, successor, if kind == 2 { 1.0 } else { 2.0 });
            }
        }
        Some(())
    }

    /// Makes a subtree a group of its own. It joins the backbone by one edge, by two, or in the middle of one.
    fn open(&mut self) -> Option<()> {
        let (km, forest) = (&self.problem.km, self.forest);
        let ancestors = forest.ancestors(self.rng.usize(..self.problem.len()));
        let (depth, former) = ancestors.clone().enumerate().last().filter(|&(depth, _)| depth > 0)?;
        let site = ancestors.clone().nth(self.rng.usize(..depth))?;
        self.hang(site, ROOT);
        if self.rng.bool() {
            self.hand_over(forest.parent[site], site, 1.0);
        }
        let Move { hubs, edges, .. } = self.out;
        let (slot, former) = (hubs.len(), hubs.iter().position(|&hub| hub == former)?);
        let to = |other: usize| km[site][hubs[other]];
        let second = least((0..slot).filter(|&other| other != former), |&other| to(other));
        let kind = self.rng.u8(..4);
        // One edge would be a bridge, and two concentrators have no edge to spare.
        let ring_kind = [0, 2, if kind == 0 { 2 } else { 3 }][slot.min(3) - 1];
        match if self.backbone.subnet.is_protected { ring_kind } else { kind } {
            0 => edges.push((slot, former)),
            1 => edges.push((slot, second?)),
            2 => edges.extend([(slot, former), (slot, second?)]),
            _ => {
                let split = least(edges.iter_mut(), |&&mut (a, b)| to(a) + to(b) - km[hubs[a]][hubs[b]])?;
                let end = std::mem::replace(&mut split.1, slot);
                edges.push((slot, end));
            }
        }
        hubs.push(site);
        Some(())
    }

    /// Hangs a group into another. A neighbour in the backbone takes over its edges.
    fn close(&mut self, slot: usize) -> Option<()> {
        let near = self.near(self.out.hubs[slot]);
        let Move { hubs, edges, changes } = self.out;
        let adjacent = || edges.iter().filter(|&&(a, b)| a == slot || b == slot).map(|&edge| across(edge, slot));
        let successor = adjacent().nth(self.rng.usize(..adjacent().count().max(1)))?;
        changes.push((hubs[slot], if self.rng.bool() { near } else { hubs[successor] }));
        hubs.swap_remove(slot);
        let merged = |end: usize| if end == slot { successor } else { end };
        let renumbered = |end: usize| if merged(end) == hubs.len() { slot } else { merged(end) };
        for edge in edges.iter_mut() {
            let (a, b) = (renumbered(edge.0), renumbered(edge.1));
            *edge = (a.min(b), a.max(b));
        }
        edges.retain(|(a, b)| a != b);
        edges.sort_unstable();
        edges.dedup();
        Some(())
    }

    fn near(&mut self, site: usize) -> usize {
        near(self.neighbours, site, self.rng)
    }

    fn above(&self, site: usize) -> Option<usize> {
        Some(self.forest.parent[site]).filter(|&parent| parent != ROOT)
    }

    fn hang(&mut self, site: usize, parent: usize) {
        self.out.changes.push((site, parent));
    }

    /// On `near`, or on a site above it.
    fn hang_near(&mut self, site: usize, near: usize) -> Option<()> {
        let parent = match self.rng.u8(..8) {
            0 => self.forest.root(near),
            1 => self.above(near).unwrap_or(near),
            _ => near,
        };
        (parent != self.forest.parent[site]).then(|| self.hang(site, parent))
    }

    /// Hangs each site above `from`, up to `top`, on the one that was below it.
    fn reverse_path(&mut self, from: usize, top: usize) {
        let below_top = self.forest.ancestors(from).take_while(|&site| site != top);
        self.out.changes.extend(below_top.map(|site| (self.forest.parent[site], site)));
    }

    /// Hangs the site's children so that they no longer need it, if it has any.
    fn bypass(&mut self, site: usize) -> Option<()> {
        let (parent, km) = (self.forest.parent[site], &self.problem.km);
        let first = *self.rng.choice(&self.forest.children[site])?;
        for &child in &self.forest.children[site] {
            self.hang(child, if child != first && km[child][first] < km[child][parent] { first } else { parent });
        }
        Some(())
    }

    /// Gives `to` those children of `from` that are less than `stretch` times as far from it.
    fn hand_over(&mut self, from: usize, to: usize, stretch: f64) {
        let km = &self.problem.km;
        let is_handed = |&&child: &&usize| child != to && km[child][to] < stretch * km[child][from];
        self.out.changes.extend(self.forest.children[from].iter().filter(is_handed).map(|&child| (child, to)));
    }

    /// Each takes the other's parent and children.
    fn exchange(&mut self, a: usize, b: usize) {
        let Forest { parent, children, .. } = self.forest;
        let other = |site: usize| if site == a || site == b { across((a, b), site) } else { site };
        let below = children[a].iter().chain(&children[b]).copied().filter(|&child| child != a && child != b);
        self.out.changes.extend([a, b].into_iter().chain(below).map(|site| (other(site), other(parent[site]))));
    }
}
