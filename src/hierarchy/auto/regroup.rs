//! Random moves of sites between groups that are meshes. A draw that makes no sense gives `None`.
//!
//! A site leaves a mesh by the contraction of an edge, and joins one in the middle of an edge or by two new edges. So
//! a mesh with no bridge seldom gets one.

use fastrand::Rng;

use super::mesh::Mesh;
use super::moves::near;
use crate::hierarchy::matrix::least;
use crate::hierarchy::paths::across;
use crate::hierarchy::subnet::Edge;
use crate::hierarchy::{Level, Problem};

/// A mesh while a move changes it. Its edges are by site.
pub(super) struct Draft {
    level: Level,
    /// The place of the group that it replaces.
    pub slot: Option<usize>,
    pub hub: usize,
    pub sites: Vec<usize>,
    pub edges: Vec<Edge>,
}

impl Draft {
    pub fn of(mesh: &Mesh, slot: Option<usize>, hub: usize) -> Self {
        let sites = mesh.subnet.sites.clone();
        let edges = mesh.edges.iter().map(|&(a, b)| (sites[a], sites[b])).collect();
        Self { level: mesh.subnet.level, slot, hub, sites, edges }
    }

    fn adjacent(&self, site: usize) -> impl Iterator<Item = usize> + Clone + '_ {
        self.edges.iter().filter(move |&&(a, b)| a == site || b == site).map(move |&edge| across(edge, site))
    }

    fn remove(&mut self, problem: &Problem, site: usize) {
        let adjacent: Vec<usize> = self.adjacent(site).collect();
        self.sites.retain(|&other| other != site);
        self.edges.retain(|&(a, b)| a != site && b != site);
        let Some(&heir) = least(&adjacent, |&&other| problem.apart(self.level, site, other)) else { return };
        for &other in &adjacent {
            if other != heir && self.adjacent(heir).all(|it| it != other) {
                self.edges.push((heir, other));
            }
        }
        for other in adjacent {
            if self.adjacent(other).count() < 2 {
                self.join_nearest(problem, other);
            }
        }
    }

    fn join_nearest(&mut self, problem: &Problem, site: usize) {
        let absent = self.sites.iter().filter(|&&other| other != site && self.adjacent(site).all(|it| it != other));
        let nearest = least(absent, |&&other| problem.apart(self.level, site, other));
        self.edges.extend(nearest.map(|&other| (site, other)));
    }

    fn insert(&mut self, problem: &Problem, site: usize, rng: &mut Rng) {
        let apart = |a: usize, b: usize| problem.apart(self.level, a, b);
        let kind = if self.sites.len() < 3 { 0 } else { rng.u8(..12) };
        self.sites.push(site);
        let split = match kind {
            0 | 1 => None,
            2 => rng.choice(&mut self.edges),
            _ => least(&mut self.edges, |&&mut (a, b)| apart(site, a) + apart(site, b) - apart(a, b)),
        };
        if let Some(split) = split {
            let end = std::mem::replace(&mut split.1, site);
            self.edges.push((site, end));
        } else if kind == 1 && self.level == Level::Secondary && self.sites.contains(&self.hub) && self.hub != site {
            self.edges.push((site, self.hub));
            self.join_nearest(problem, site);
        } else {
            (0..2).for_each(|_| self.join_nearest(problem, site));
        }
    }

    /// The new site takes the old one's edges, or finds its own place.
    fn replace(&mut self, problem: &Problem, [old, new]: [usize; 2], rng: &mut Rng) {
        if rng.u8(..3) == 0 {
            self.remove(problem, old);
            return self.insert(problem, new, rng);
        }
        let ends = self.edges.iter_mut().flat_map(|(a, b)| [a, b]);
        ends.chain(&mut self.sites).filter(|site| **site == old).for_each(|site| *site = new);
    }
}

/// Writes one move: a draft of each group that it touches, with no sites if it closes, and one of the backbone.
pub(super) struct Regrouping<'a> {
    pub problem: &'a Problem,
    pub neighbours: &'a [Vec<usize>],
    pub slot: &'a [usize],
    pub groups: &'a [Mesh],
    pub hubs: &'a [usize],
    pub rng: &'a mut Rng,
    pub drafts: Vec<Draft>,
    pub upper: Draft,
}

impl Regrouping<'_> {
    /// A move around that site, which keeps the number of groups within these.
    pub fn draw(&mut self, site: usize, (fewest, most): (usize, usize)) -> Option<()> {
        let (count, any_hub) = (self.hubs.len(), *self.rng.choice(self.hubs)?);
        match self.rng.u8(..20) {
            0..6 => self.stranger(site).and_then(|other| self.transfer(site, other)),
            6..9 => {
                // A stretch of the ring goes along.
                let (other, own, mut site) = (self.stranger(site)?, self.draft_of(site), site);
                for _ in 0..self.rng.usize(2..5) {
                    let next = self.drafts[own].adjacent(site).filter(|&it| it != self.drafts[own].hub);
                    let next = least(next, |&it| self.problem.km[it][other]);
                    self.transfer(site, other)?;
                    let Some(next) = next else { break };
                    site = next;
                }
                Some(())
            }
            9..11 => self.stranger(site).and_then(|other| self.exchange(site, other)),
            11..14 => self.promote(site),
            14..16 => {
                let other = self.stranger(site)?;
                self.transfer(site, other).and_then(|()| self.promote(site))
            }
            16 if count < most => self.open(site),
            17 if count > fewest => self.close(any_hub),
            _ => self.open(site).and_then(|()| self.close(any_hub)),
        }
    }

    /// A near site of another group.
    fn stranger(&mut self, site: usize) -> Option<usize> {
        let draws = (0..4).map(|_| near(self.neighbours, site, self.rng));
        draws.into_iter().find(|&other| self.slot[other] != self.slot[site])
    }

    /// The place among the drafts of the site's group.
    fn draft_of(&mut self, site: usize) -> usize {
        self.drafts.iter().position(|draft| draft.sites.contains(&site)).unwrap_or_else(|| {
            let slot = self.slot[site];
            self.drafts.push(Draft::of(&self.groups[slot], Some(slot), self.hubs[slot]));
            self.drafts.len() - 1
        })
    }

    /// Takes the site out of its group. If it is the concentrator, the nearest member takes over.
    fn release(&mut self, site: usize) -> Option<()> {
        let own = self.draft_of(site);
        if self.drafts[own].hub == site {
            let others = self.drafts[own].sites.iter().copied().filter(|&other| other != site);
            self.promote(least(others, |&other| self.problem.km[site][other])?)?;
        }
        self.drafts[own].remove(self.problem, site);
        Some(())
    }

    /// To the other site's group.
    fn transfer(&mut self, site: usize, other: usize) -> Option<()> {
        let target = self.draft_of(other);
        self.release(site)?;
        self.drafts[target].insert(self.problem, site, self.rng);
        Some(())
    }

    fn exchange(&mut self, a: usize, b: usize) -> Option<()> {
        let places = [a, b].map(|site| self.draft_of(site));
        (self.drafts[places[0]].hub != a || self.drafts[places[1]].hub != b).then_some(())?;
        for (place, [old, new]) in places.into_iter().zip([[a, b], [b, a]]) {
            self.drafts[place].replace(self.problem, [old, new], self.rng);
            if self.drafts[place].hub == old {
                self.drafts[place].hub = new;
                self.upper.replace(self.problem, [old, new], self.rng);
            }
        }
        Some(())
    }

    /// Makes the site the concentrator of its group.
    fn promote(&mut self, site: usize) -> Option<()> {
        let own = self.draft_of(site);
        let former = std::mem::replace(&mut self.drafts[own].hub, site);
        (former != site).then(|| self.upper.replace(self.problem, [former, site], self.rng))
    }

    /// Makes the site the concentrator of a new group, alone or with those of its group that are nearer to it.
    fn open(&mut self, site: usize) -> Option<()> {
        let (own, km) = (self.draft_of(site), &self.problem.km);
        self.release(site)?;
        let (hub, mut followers) = (self.drafts[own].hub, self.drafts[own].sites.clone());
        let stretch = [0.0, 1.0, 1.0, 3.0][self.rng.usize(..4)];
        followers.retain(|&other| km[other][site] < stretch * km[other][hub]);
        self.drafts.push(Draft { level: Level::Secondary, slot: None, hub: site, sites: vec![site], edges: vec![] });
        self.upper.insert(self.problem, site, self.rng);
        followers.into_iter().try_for_each(|other| self.transfer(other, site))
    }

    /// Gives the sites of that one's group to a near group, or each to the group of its nearest site.
    fn close(&mut self, member: usize) -> Option<()> {
        let (own, is_together) = (self.draft_of(member), self.rng.bool());
        let (hub, sites) = (self.drafts[own].hub, self.drafts[own].sites.clone());
        let others = self.upper.sites.iter().copied().filter(|&other| other != hub);
        let nearest_hub = least(others, |&other| self.problem.km[hub][other])?;
        let outside = |site: usize| self.neighbours[site].iter().copied().find(|other| !sites.contains(other));
        let targets: Vec<usize> =
            sites.iter().map(|&site| outside(site).filter(|_| !is_together).unwrap_or(nearest_hub)).collect();
        let targets: Vec<usize> = targets.into_iter().map(|other| self.draft_of(other)).collect();
        self.upper.remove(self.problem, hub);
        self.drafts[own].sites.clear();
        for (site, target) in sites.into_iter().zip(targets) {
            self.drafts[target].insert(self.problem, site, self.rng);
        }
        Some(())
    }
}
