//! Large neighbourhood search: branch and cut chooses the sites of a few regions anew, while the others stay.
//!
//! Around the regions the flow may change freely, and beyond that along a tree, which the reductions fold away. What a
//! plan leaves of its limit counts at about the market price, so one region can save what another spends.

use std::collections::HashMap;

use fastrand::Rng;

use super::exact::{Advice, Exact};
use super::greedy;
use super::instance::{Edge, Goal, Instance, Routing, Solution};
use crate::graph::Arc;
use crate::search::Stop;

const UNSEEN: u32 = u32::MAX;
/// The work that a region may take at first, and at most. The regions' sizes follow it.
const REGION_WORK: [f64; 2] = [1e6, 1e7];
/// The share of the regions that give no credit for what is left of the limit.
const UNCREDITED: f64 = 0.3;
/// The credit falls to 1/e once what is left is worth this many sites.
const CREDIT_RANGE: f64 = 3.0;
/// A region frees sites up to a random reduced cost, of at most this share of a typical site's cost.
const REDUCED_COST: f64 = 0.6;

/// Which sites of a region are free, beside the open ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    /// Those of low reduced cost.
    Promising,
    /// Those on which the plan and the linear program differ.
    Disputed,
}

pub(super) struct Neighbourhoods<'a> {
    instance: &'a Instance,
    goal: Goal,
    price: f64,
    routing: Routing,
    cost: f64,
    /// For each node: how far the linear program opens it, and its reduced cost.
    advice: Vec<(f64, f64)>,
    node_of: HashMap<u32, usize>,
    /// For each kind, the number of free sites.
    sizes: [f64; 2],
    /// How often each node has been in a region, and the sum of that.
    visits: Vec<u32>,
    visited: usize,
    /// For each node of the region at hand, its place there.
    number: Vec<u32>,
    rng: Rng,
    work: u64,
    stop: Stop<'a>,
}

impl<'a> Neighbourhoods<'a> {
    pub fn new(instance: &'a Instance, goal: Goal, price: f64, routing: Routing, rng: Rng, stop: Stop<'a>) -> Self {
        let count = instance.node_count();
        Self {
            cost: routing.solution(instance).cost,
            advice: vec![(0.0, 0.0); count],
            node_of: instance.sites().map(|(node, site)| (site.id, node)).collect(),
            sizes: [25.0; 2],
            visits: vec![0; count],
            visited: 0,
            number: vec![UNSEEN; count],
            work: 0,
            instance,
            goal,
            price,
            routing,
            rng,
            stop,
        }
    }

    pub fn work(&self) -> u64 {
        self.work + self.routing.flow.work
    }

    pub fn advise(&mut self, advice: &[Advice]) {
        self.advice.fill((0.0, 10.0));
        for site in advice {
            if let Some(&node) = self.node_of.get(&site.id) {
                self.advice[node] = (site.open, site.reduced);
            }
        }
    }

    /// Goes on from this solution.
    pub fn adopt(&mut self, solution: &Solution) {
        self.work += self.routing.flow.work;
        self.routing = greedy::starting_from(self.instance, &self.goal, &solution.sites, self.stop);
        self.cost = self.solution().cost;
    }

    pub fn value(&self) -> f64 {
        self.goal.value(&Solution { sites: Vec::new(), cost: self.cost, lost: self.routing.lost })
    }

    pub fn solution(&self) -> Solution {
        self.routing.solution(self.instance)
    }

    fn has_limit(&self) -> bool {
        self.goal.most_cost.is_finite() || self.goal.most_lost > self.instance.settled.lost
    }

    /// The goal, with a credit for what is left of the limit that fades as more is left.
    fn local_goal(&mut self) -> Goal {
        let goal = self.goal;
        if !self.has_limit() || self.rng.f64() < UNCREDITED {
            return goal;
        }
        let typical = self.cost / self.routing.is_open.iter().filter(|&&open| open).count().max(1) as f64;
        let credit = |spare: f64, rng: &mut Rng| (0.7 + 0.6 * rng.f64()) * (-spare / (CREDIT_RANGE * typical)).exp();
        if goal.most_cost.is_finite() {
            Goal { per_cost: credit(goal.most_cost - self.cost, &mut self.rng) / self.price, step: 0.0, ..goal }
        } else {
            let spare = (goal.most_lost - self.routing.lost) as f64 * self.price;
            Goal { per_loss: credit(spare, &mut self.rng) * self.price, step: 0.0, ..goal }
        }
    }

    pub fn step(&mut self) {
        if self.node_of.is_empty() {
            return;
        }
        let kind = if self.rng.bool() { Kind::Promising } else { Kind::Disputed };
        let goal = self.local_goal();
        let before = goal.value(&Solution { sites: Vec::new(), cost: self.cost, lost: self.routing.lost });
        let (nodes, free, edges) = self.choose_region(kind);
        let were_open: Vec<usize> = free.iter().copied().filter(|&node| self.routing.is_open[node]).collect();
        for &node in &were_open {
            self.routing.close_within(node, i64::MAX);
            self.cost -= self.instance.sites[node].map_or(0.0, |site| site.cost);
        }
        let region = self.region(&nodes, &free, &edges);
        // Small regions come first, until every node has been in a few.
        let rounds = self.visited as f64 / self.visits.len() as f64;
        let most_work = (REGION_WORK[0] * (1.0 + 0.2 * rounds)).min(REGION_WORK[1]) as u64;
        let (mut found, mut spent) = (None, 0);
        if let Some(region) = region.reduced(&goal, |_, _| None, &mut self.work, self.stop) {
            let mut exact = Exact::new(region, goal, self.price, before, self.rng.fork(), self.stop);
            while !exact.is_done() && exact.work() < most_work && !(self.stop)() {
                exact.step();
            }
            (found, spent) = (exact.take_found(), exact.work());
        }
        self.work += spent;
        let size = &mut self.sizes[kind as usize];
        *size = (*size
            * if spent < most_work / 3 {
                1.05
            } else if spent < most_work {
                1.0
            } else {
                0.9
            })
        .clamp(8.0, 1000.0);
        for node in found.map_or(were_open, |found| found.sites.iter().map(|id| self.node_of[id]).collect()) {
            self.routing.open(node);
            self.cost += self.instance.sites[node].map_or(0.0, |site| site.cost);
        }
    }

    /// The nodes, the free ones among them, and the arcs whose flow may change.
    fn choose_region(&mut self, kind: Kind) -> (Vec<usize>, Vec<usize>, Vec<Arc>) {
        let (has_limit, graph, rng) = (self.has_limit(), &self.instance.graph, &mut self.rng);
        let (mut nodes, mut free, mut arcs) = (Vec::new(), Vec::new(), Vec::new());
        for _ in 0..if has_limit { rng.usize(1..=3) } else { 1 + usize::from(rng.u8(..4) == 0) } {
            let draws = std::iter::repeat_with(|| rng.usize(..self.visits.len())).take(3);
            let seed = draws.min_by_key(|&node| self.visits[node]).unwrap_or(0);
            if self.number[seed] == UNSEEN {
                self.number[seed] = nodes.len() as u32;
                nodes.push(seed);
            }
        }
        let (size, tolerance) = (self.sizes[kind as usize] as usize, REDUCED_COST * rng.f64());
        let (mut next, mut core) = (0, None);
        loop {
            if next == nodes.len() && core.is_none() {
                // A small component is soon used up.
                let seed = rng.usize(..self.visits.len());
                if self.number[seed] == UNSEEN {
                    self.number[seed] = nodes.len() as u32;
                    nodes.push(seed);
                }
            }
            let Some(&node) = nodes.get(next).filter(|_| core.is_none_or(|core| next < 500 + 10 * core)) else { break };
            if core.is_none() {
                let ((open, reduced), is_open) = (self.advice[node], self.routing.is_open[node]);
                let is_free = match kind {
                    Kind::Promising => is_open || reduced <= tolerance * rng.f64(),
                    Kind::Disputed if is_open => open < 0.95 || rng.u8(..4) == 0,
                    Kind::Disputed => open > 0.02 || reduced <= 0.05 * tolerance * rng.f64(),
                };
                free.extend((is_free && self.instance.sites[node].is_some()).then_some(node));
                (self.visits[node], self.visited) = (self.visits[node] + 1, self.visited + 1);
                core = (free.len() >= size).then_some(nodes.len());
            }
            let is_near = core.is_none_or(|core| next < 2 * core + 30);
            for half in graph.halves_from(node) {
                let number = &mut self.number[half.to as usize];
                let room = [0, 1].map(|back| self.routing.flow.room[half.arc.index() ^ back]);
                if *number == UNSEEN && (is_near || room[0].min(room[1]) > (room[0] + room[1]) / 8) {
                    *number = nodes.len() as u32;
                    nodes.push(half.to as usize);
                    arcs.push(half.arc);
                } else if is_near && *number != UNSEEN && *number as usize > next {
                    arcs.push(half.arc);
                }
            }
            next += 1;
        }
        self.work += 20 * nodes.len() as u64;
        (nodes, free, arcs)
    }

    /// The residual network on these arcs, as an instance.
    fn region(&mut self, nodes: &[usize], free: &[usize], arcs: &[Arc]) -> Instance {
        let (graph, flow) = (&self.instance.graph, &self.routing.flow);
        let number = |node: usize| self.number[node] as usize;
        let edge = |&arc: &Arc| -> Edge {
            (number(graph.tail(arc)), number(graph.head(arc)), [0, 1].map(|back| flow.room[arc.index() ^ back]))
        };
        let inside: i64 = nodes.iter().map(|&node| flow.excess[node].max(0)).sum();
        let supply = nodes.iter().map(|&node| flow.excess[node].max(-inside)).collect();
        let mut sites = vec![None; nodes.len()];
        free.iter().for_each(|&node| sites[number(node)] = self.instance.sites[node]);
        let settled = Solution { sites: Vec::new(), cost: self.cost, lost: self.routing.lost - inside };
        let region = Instance::new(supply, sites, &arcs.iter().map(edge).collect::<Vec<_>>(), settled);
        nodes.iter().for_each(|&node| self.number[node] = UNSEEN);
        region
    }
}
