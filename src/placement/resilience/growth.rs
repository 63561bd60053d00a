//! Deficit sets for fractional sites, by parametric maximum flow.
//!
//! **Method.** Only the sites that are open at all decide whether a set's row is violated, and for given ones of them
//! inside, the best set is a minimum cut. So all are opened in full, and then closed one by one, outwards from a seed.
//! The cuts are nested, so a whole chain of them takes about as long as one maximum flow.
//!
//! **Gains.** A site's *gain* is what it would take of the set's deficit if it were the only one. Flows are
//! submodular, so no sites take more than the sum of their gains.

use fastrand::Rng;

use super::instance::Instance;
use super::rounding::Knapsack;
use crate::graph::{Gather, Pseudoflow};

/// The sets that one chain gives.
const SETS_OF_CHAIN: usize = 2;

/// A set, with the gains of its open sites.
pub(super) struct Grown {
    pub towers: Vec<u32>,
    pub gains: Vec<(u32, i64)>,
}

/// An open site of the set.
struct Site {
    tower: u32,
    gain: i64,
    /// The towers on its side of the cut that limits its gain. That rises only if the set grows next to them.
    catchment: Vec<u32>,
}

#[derive(Clone, Copy, Default)]
struct Marks {
    is_inside: bool,
    is_closed: bool,
    is_met: bool,
    /// The size of the set when it last grew next to this tower.
    touched_at: usize,
}

pub(super) struct Growth<'a> {
    instance: &'a Instance,
    capacity: &'a [i64],
    /// For each tower, a load that the flow leaves out and that a gain counts. It may be empty.
    lost: &'a [i64],
    shares: &'a [f64],
    /// With every site open that has a share.
    opened: Pseudoflow,
    flow: Pseudoflow,
    marks: Vec<Marks>,
    set: Vec<u32>,
    sites: Vec<Site>,
    /// The open sites next to the closed ones, with the traffic that they have taken over.
    met: Vec<(usize, i64)>,
    pub work: u64,
}

impl<'a> Growth<'a> {
    pub fn new(instance: &'a Instance, capacity: &'a [i64], [load, lost]: [&'a [i64]; 2], shares: &'a [f64]) -> Self {
        let room = capacity.iter().flat_map(|&capacity| [capacity; 2]).collect();
        let excess = (0..shares.len()).map(|tower| load[tower] - instance.fibre_at(tower, shares[tower].ceil()));
        let mut opened = Pseudoflow::new(&instance.graph, room, excess.collect());
        opened.maximise();
        let (marks, work) = (vec![Marks::default(); shares.len()], std::mem::take(&mut opened.work));
        let (set, sites, met) = Default::default();
        Self { instance, capacity, lost, shares, flow: opened.clone(), opened, marks, set, sites, met, work }
    }

    /// The best sets of a chain that closes up to `length` sites.
    ///
    /// `distance` gets each set's new towers, and its gains with its deficit. It says how far their row is from the
    /// shares, if they violate it.
    pub fn sets_around(
        &mut self,
        seed: usize,
        length: usize,
        rng: &mut Rng,
        mut distance: impl FnMut(&[u32], Knapsack) -> Option<f64>,
    ) -> Vec<Grown> {
        let (instance, shares, noise) = (self.instance, self.shares, rng.f64());
        self.flow.room.clone_from(&self.opened.room);
        self.flow.excess.clone_from(&self.opened.excess);
        self.marks.fill(Marks::default());
        (self.set, self.sites, self.met) = Default::default();
        self.meet(seed, 0);
        let (mut demand, mut violated) = (0, Vec::new());
        for _ in 0..length {
            // The site that takes the most beyond its share adds the most to a violation.
            let merit = |&(site, taken): &(usize, i64)| {
                taken as f64 / instance.fibre[site].max(1) as f64 - shares[site] / 2.0 + noise * rng.f64()
            };
            let best = self.met.iter().map(merit).enumerate().max_by(|a, b| a.1.total_cmp(&b.1));
            let Some((site, _)) = best.map(|(place, _)| self.met.swap_remove(place)) else { break };
            let first = self.set.len();
            if self.close(site) {
                self.grow();
                demand += self.set[first..].iter().map(|&tower| self.flow.excess[tower as usize]).sum::<i64>();
                let sites = self.gains();
                let distance =
                    distance(&self.set[first..], Knapsack { sites: sites.clone(), demand, needs_spare: false });
                violated.extend(distance.map(|distance| (distance, self.set.len(), sites)));
            }
        }
        self.work += std::mem::take(&mut self.flow.work) + 12 * self.set.len() as u64 + instance.size() / 4;
        violated.sort_by(|a, b| b.0.total_cmp(&a.0));
        violated.truncate(SETS_OF_CHAIN);
        violated.into_iter().map(|(_, size, gains)| Grown { towers: self.set[..size].to_vec(), gains }).collect()
    }

    fn meet(&mut self, tower: usize, taken: i64) {
        if self.shares[tower] > 0.0 && !std::mem::replace(&mut self.marks[tower].is_met, true) {
            self.met.push((tower, taken));
        } else if self.shares[tower] > 0.0 && taken > 0 {
            self.met.iter_mut().filter(|it| it.0 == tower).for_each(|it| it.1 = it.1.saturating_add(taken));
        }
    }

    /// Sends the site's traffic to the others, and returns whether some is left.
    fn close(&mut self, site: usize) -> bool {
        if std::mem::replace(&mut self.marks[site].is_closed, true) {
            return false;
        }
        let flow = &mut self.flow;
        flow.excess[site] += self.instance.fibre[site];
        flow.gather(&[site as u32], Gather::Deficit, flow.excess[site], usize::MAX);
        let taken: Vec<_> = flow.moves().filter(|&(_, tower, _)| self.shares[tower] > 0.0).collect();
        flow.keep();
        taken.into_iter().for_each(|(_, tower, amount)| self.meet(tower, amount));
        self.flow.excess[site] > 0
    }

    /// Adds the towers that the traffic which was left can reach.
    fn grow(&mut self) {
        let (instance, new) = (self.instance, self.flow.reached().to_vec());
        self.set.extend(&new);
        new.iter().for_each(|&tower| self.marks[tower as usize].is_inside = true);
        for tower in new {
            let at = tower as usize;
            if self.shares[at] > 0.0 {
                self.sites.push(Site { tower, gain: 0, catchment: vec![tower] });
                // A site whose fibre is full may come in before it was closed.
                if !std::mem::replace(&mut self.marks[at].is_closed, true) {
                    self.flow.excess[at] += instance.fibre[at];
                }
            }
            self.marks[at].touched_at = self.set.len();
            for half in instance.graph.halves_from(at) {
                // What enters the set cannot leave it. So its arcs from outside are shut, and no search crosses them.
                let (other, back) = (half.to as usize, half.arc.reversed().index());
                self.marks[other].touched_at = self.set.len();
                if !self.marks[other].is_inside {
                    self.flow.room[back] = 0;
                    self.meet(other, 0);
                } else if self.flow.room[back] == 0 {
                    self.flow.room[half.arc.index()] = 2 * self.capacity[half.arc.edge()];
                }
            }
        }
    }

    fn gains(&mut self) -> Vec<(u32, i64)> {
        for Site { tower, gain, catchment } in &mut self.sites {
            let (own, most) = (self.flow.excess[*tower as usize], self.instance.fibre[*tower as usize]);
            if *gain < most - 1 && catchment.iter().any(|&it| self.marks[it as usize].touched_at == self.set.len()) {
                *gain = own + self.flow.gather(&[*tower], Gather::Excess, most - own, usize::MAX);
                *gain = if *gain < most - 1 { *gain } else { most };
                self.flow.reached().clone_into(catchment);
                self.flow.undo();
            }
        }
        self.work += 200 + 60 * self.sites.len() as u64;
        let lost = |site: &Site| site.catchment.iter().filter_map(|&tower| self.lost.get(tower as usize)).sum::<i64>();
        let gain = |site: &Site| self.instance.fibre[site.tower as usize].min(site.gain + lost(site));
        self.sites.iter().map(|site| (site.tower, gain(site))).filter(|site| site.1 > 0).collect()
    }
}
