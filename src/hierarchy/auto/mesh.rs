//! A subnet with any edges, and the moves that change them: add, drop, swap, and exchange two sites.

use fastrand::Rng;

use super::schedule::{Penalty, Schedule};
use crate::hierarchy::matrix::least;
use crate::hierarchy::paths::{Paths, across};
use crate::hierarchy::router::{Limit, Router, Value};
use crate::hierarchy::subnet::{Edge, Subnet, Topology};

#[derive(Clone, Debug)]
pub(super) struct Mesh {
    pub subnet: Subnet,
    pub edges: Vec<Edge>,
    pub paths: Paths,
    pub value: Value,
    trial_edges: Vec<Edge>,
    trial_paths: Paths,
}

impl Mesh {
    /// The edges must connect the subnet, and have no bridge if it is protected.
    pub fn new(subnet: Subnet, edges: Vec<Edge>, router: &mut Router) -> Self {
        let mut paths = Paths::default();
        let value = router.value(&subnet, &edges, &mut paths, Limit::NONE).expect("the edges connect the subnet");
        Self { subnet, edges, paths, value, trial_edges: Vec::new(), trial_paths: Paths::default() }
    }

    pub fn topology(&mut self, router: &mut Router) -> Topology {
        if self.value.headroom >= 0.0 {
            return Topology::direct(self.edges.clone());
        }
        router.revalue(&self.subnet, &self.edges, &mut self.paths, Limit::NONE);
        Topology { edges: self.edges.clone(), detours: router.detours(&self.paths) }
    }

    /// Makes a random move if it raises the penalised cost by less than `threshold`.
    pub fn try_move(&mut self, threshold: f64, penalty: f64, router: &mut Router, rng: &mut Rng) -> bool {
        if self.subnet.len() < 3 || self.propose(rng).is_none() {
            return false;
        }
        let limit = Limit { ceiling: self.value.with(penalty) + threshold, penalty };
        let Some(value) = router.value(&self.subnet, &self.trial_edges, &mut self.trial_paths, limit) else {
            return false;
        };
        self.value = value;
        std::mem::swap(&mut self.edges, &mut self.trial_edges);
        std::mem::swap(&mut self.paths, &mut self.trial_paths);
        true
    }

    /// Anneals the edges, and ends on the cheapest of those with the least overload.
    pub fn anneal(mut self, mut schedule: Schedule, router: &mut Router, rng: &mut Rng) -> Self {
        let mut penalty = Penalty::new(self.value.cost / self.subnet.len() as f64, self.subnet.rates.capacity);
        let mut best = (self.value.overload, self.value.cost, self.edges.clone());
        while schedule.advance(std::mem::take(&mut router.work)) {
            let moved = self.try_move(schedule.threshold(rng), penalty.weight, router, rng);
            if moved && (self.value.overload, self.value.cost) < (best.0, best.1) {
                best = (self.value.overload, self.value.cost, self.edges.clone());
            }
            if schedule.is_new_stage() {
                penalty.adapt(self.value.overload);
            }
        }
        Self::new(self.subnet, best.2, router)
    }

    /// Leaves a neighbour in `trial_edges`, unless the draw made none.
    fn propose(&mut self, rng: &mut Rng) -> Option<()> {
        let Self { subnet, edges, paths, trial_edges: trial, .. } = self;
        let absent = |a: usize, b: usize| (a != b && paths.edge_between(a, b).is_none()).then_some((a, b));
        let edge_at = |site: usize, rng: &mut Rng| rng.choice(paths.edges_at(site));
        let a = rng.usize(..subnet.len());
        let draws = 1 + rng.usize(..subnet.len().min(60));
        let others = (0..draws).map(|_| rng.usize(..subnet.len())).filter(|&b| absent(a, b).is_some());
        let near = least(others, |&b| subnet.apart(a, b));
        trial.clone_from(edges);
        match rng.u8(..if subnet.is_protected { 20 } else { 16 }) {
            0..2 => trial.push((a, near?)),
            2..4 if edges.len() >= subnet.len() => drop(trial.swap_remove(rng.usize(..edges.len()))),
            2..7 => {
                let cycle = paths.walk(a, near?);
                trial[cycle.clone().nth(rng.usize(..cycle.count()))?] = (a, near?);
            }
            7..9 => trial[edge_at(a, rng)?] = (a, near?),
            9..12 => {
                let slid = edge_at(a, rng)?;
                let along = across(edges[slid], a);
                trial[slid] = absent(a, across(edges[edge_at(along, rng)?], along))?;
            }
            12..14 => {
                let (b, first, second) = (near?, edge_at(a, rng)?, edge_at(near?, rng)?);
                trial[first] = (a, b);
                trial[second] = absent(across(edges[first], a), across(edges[second], b))?;
            }
            14 => {
                // The site leaves one of its edges, and joins the middle of another.
                let (left, b, split) = (edge_at(a, rng)?, near?, edge_at(near?, rng)?);
                trial[left] = (a, b);
                trial[split] = absent(a, across(edges[split], b))?;
                trial.extend(absent(across(edges[left], a), across(edges[edge_at(a, rng)?], a)));
            }
            16 | 17 => {
                // A ring that passes the site twice passes it once.
                let (first, second) = (edge_at(a, rng)?, edge_at(a, rng)?);
                trial[first] = absent(across(edges[first], a), across(edges[second], a))?;
                trial.swap_remove(second);
            }
            18 | 19 => {
                // And the reverse.
                let (b, split) = (near?, edge_at(near?, rng)?);
                trial[split] = absent(a, across(edges[split], b))?;
                trial.push((a, b));
            }
            _ => {
                let b = across(edges[edge_at(a, rng)?], a);
                let exchanged = |site: usize| if site == a || site == b { across((a, b), site) } else { site };
                trial.iter_mut().for_each(|edge| *edge = (exchanged(edge.0), exchanged(edge.1)));
            }
        }
        Some(())
    }
}
