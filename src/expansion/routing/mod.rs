//! A solution as a flow that can be taken apart and routed again, with undo. All the heuristics are built on it.
//!
//! **Method.** Each edge costs the lowest step that holds its flow. Taking flow off an edge leaves a *need* at one end
//! and a surplus at the other. The surplus is handed back to the root, and the need is met again along cheapest paths.
//!
//! **Invariant.** At every node but the root, inflow − outflow + need = demand.
//!
//! **Cost.** Everything takes time in the edges that it touches, never in the size of the instance.

mod construct;
mod path;
mod withdraw;

use std::collections::VecDeque;

use super::instance::{Arc, Edge, Instance, Levels, ROOT};
use crate::graph::Dijkstra;
pub(super) use construct::Start;
pub(super) use path::{Pricing, Splitting};

/// Flows that meet every demand within the coverage row.
#[derive(Clone, Debug)]
pub(super) struct Design {
    /// The cost, or under a budget the lost prizes.
    pub objective: f64,
    pub cost: f64,
    pub levels: Levels,
    pub flows: Vec<i64>,
}

impl Design {
    /// The design that buys no more than `levels`, if they carry every demand.
    pub fn within(instance: &Instance, levels: &[usize]) -> Option<Self> {
        let (residual, unmet) = instance.max_flow(|arc| instance.edges[arc.edge()].steps[levels[arc.edge()]].capacity);
        let flows = (0..levels.len()).map(|edge| residual.flow(Arc::along(edge)));
        unmet.iter().all(|&unmet| unmet == 0).then(|| Self::of(instance, flows.collect()))
    }

    /// Less is better.
    pub fn rank(&self) -> [f64; 2] {
        [self.objective, self.cost]
    }

    pub fn purchases(&self) -> usize {
        self.levels.iter().filter(|&&level| level > 0).count()
    }

    pub fn of(instance: &Instance, flows: Vec<i64>) -> Self {
        let level = |(edge, flow): (&Edge, &i64)| edge.level_for(flow.abs()).expect("no flow passes the top step");
        let levels: Levels = instance.edges.iter().zip(&flows).map(level).collect();
        Self { objective: instance.objective(&levels), cost: instance.cost(&levels), levels, flows }
    }
}

/// The state of one edge.
#[derive(Clone, Copy, Debug)]
struct EdgeState {
    /// From the tail to the head.
    flow: i64,
    /// The capacity of the step that it is at.
    held: i64,
    /// It may carry no more during this trial.
    ceiling: i64,
    /// Paths treat so much of its cost as paid during this trial.
    paid_already: f64,
    level: u32,
    one_way: bool,
    fallback: bool,
    journalled: bool,
}

pub(super) struct Routing<'a> {
    pub instance: &'a Instance,
    /// The money that stands for one unit of lost prize beyond the spare prize.
    pub penalty: f64,
    /// The instance's. Under a budget, the search moves it.
    pub spare_prize: f64,
    states: Vec<EdgeState>,
    need: Vec<i64>,
    /// Every node with a need or a surplus, and perhaps others.
    unsettled: Vec<usize>,
    cost: f64,
    lost: f64,
    /// The edges touched in this trial, with the flows that they had.
    journal: Vec<(usize, i64)>,
    /// The cost and the lost prizes when this trial began.
    before: (f64, f64),
    /// The edges above their first step when this trial began, and each one's place in that list.
    bought: Vec<usize>,
    place: Vec<Option<u32>>,
    /// A label holds the arc towards the need, and the step that it would take.
    search: Dijkstra<f64, (Arc, u32)>,
    /// The nodes that are as near as the one being scanned.
    at_no_cost: VecDeque<u32>,
    /// No node farther than this is of use.
    radius: f64,
    /// The arcs looked at so far: a measure of time that is the same on every machine.
    pub work: u64,
}

impl<'a> Routing<'a> {
    /// No flow, so every demand is a need.
    pub fn new(instance: &'a Instance) -> Self {
        let states = instance.edges.iter().enumerate().map(|(index, edge)| EdgeState {
            fallback: instance.is_fallback(index),
            flow: 0,
            held: edge.free_capacity(),
            ceiling: edge.top().capacity,
            paid_already: 0.0,
            level: 0,
            one_way: edge.one_way,
            journalled: false,
        });
        Self {
            instance,
            penalty: 0.0,
            spare_prize: instance.spare_prize,
            states: states.collect(),
            need: instance.demand.clone(),
            unsettled: instance.terminals().collect(),
            cost: instance.fixed_cost,
            lost: 0.0,
            journal: Vec::new(),
            before: (instance.fixed_cost, 0.0),
            bought: Vec::new(),
            place: vec![None; instance.edges.len()],
            search: Dijkstra::new(instance.node_count()),
            at_no_cost: VecDeque::new(),
            radius: 0.0,
            work: 0,
        }
    }

    /// Takes over flows that meet every demand.
    pub fn load(&mut self, flows: &[i64]) {
        flows.iter().enumerate().for_each(|(edge, &flow)| self.set_flow(edge, flow));
        self.unsettled.drain(..).for_each(|node| self.need[node] = 0);
        // Sums that are kept up move by move drift.
        let levels = self.levels();
        self.cost = self.instance.cost(&levels);
        let paid = self.instance.edges.iter().zip(levels).filter(|&(_, level)| level > 0);
        self.lost = paid.map(|(edge, _)| edge.lost_prize).sum();
        if self.instance.budget.is_some() {
            self.spare_prize = self.lost;
        }
        self.commit();
    }

    pub fn cost(&self) -> f64 {
        self.cost
    }

    /// The lost prizes beyond the spare prize.
    pub fn violation(&self) -> f64 {
        (self.lost - self.spare_prize).max(0.0)
    }

    /// Whether it keeps the instance's row.
    pub fn is_feasible(&self) -> bool {
        self.instance.budget.map_or(self.violation() == 0.0, |budget| self.cost <= budget)
    }

    pub fn objective(&self) -> f64 {
        if self.instance.budget.is_some() { self.lost } else { self.cost }
    }

    /// The cost with the penalty.
    pub fn energy(&self) -> f64 {
        self.cost + self.penalty * self.violation()
    }

    pub fn flow(&self, arc: Arc) -> i64 {
        arc.sign() * self.states[arc.edge()].flow
    }

    pub fn flows(&self) -> Vec<i64> {
        self.states.iter().map(|state| state.flow).collect()
    }

    /// Every demand must be met. `None` unless it [is feasible](Self::is_feasible).
    pub fn design(&self) -> Option<Design> {
        self.is_feasible().then(|| Design::of(self.instance, self.flows()))
    }

    pub fn level(&self, edge: usize) -> usize {
        self.states[edge].level as usize
    }

    pub fn levels(&self) -> Levels {
        self.states.iter().map(|state| state.level as usize).collect()
    }

    /// The edges that were above their first step when this trial began.
    pub fn bought(&self) -> &[usize] {
        &self.bought
    }

    /// The nodes in need, in ascending order.
    pub fn needy(&mut self) -> Vec<usize> {
        self.unsettled.retain(|&node| self.need[node] != 0);
        self.unsettled.sort_unstable();
        self.unsettled.dedup();
        self.unsettled.iter().copied().filter(|&node| self.need[node] > 0).collect()
    }

    /// Until the trial ends, paths take so much of the edge's cost as paid.
    pub fn discount(&mut self, edge: usize, paid_already: f64) {
        let state = self.touch(edge);
        state.paid_already = state.paid_already.max(paid_already);
    }

    /// Until the trial ends, paths take the edge no higher than this step.
    pub fn restrict(&mut self, edge: usize, level: usize) {
        self.touch(edge).ceiling = self.instance.edges[edge].steps[level].capacity;
    }

    /// Adds to the flow on an arc, and books that at both ends.
    pub fn shift(&mut self, arc: Arc, amount: i64) {
        self.add_flow(arc, amount);
        let [from, to] = self.instance.ends(arc);
        self.add_need(from, amount);
        self.add_need(to, -amount);
    }

    /// Ends the trial and keeps it.
    pub fn commit(&mut self) {
        while let Some((edge, _)) = self.journal.pop() {
            self.release(edge);
            match (self.states[edge].level > 0, self.place[edge]) {
                (true, None) => {
                    self.place[edge] = Some(self.bought.len() as u32);
                    self.bought.push(edge);
                }
                (false, Some(place)) => {
                    self.place[self.bought[self.bought.len() - 1]] = Some(place);
                    self.bought.swap_remove(place as usize);
                    self.place[edge] = None;
                }
                _ => {}
            }
        }
        self.unsettled.retain(|&node| self.need[node] != 0);
        self.before = (self.cost, self.lost);
    }

    /// Ends the trial and undoes it. It must have begun with every demand met.
    pub fn rollback(&mut self) {
        while let Some((edge, flow)) = self.journal.pop() {
            self.set_flow(edge, flow);
            self.release(edge);
        }
        self.unsettled.drain(..).for_each(|node| self.need[node] = 0);
        (self.cost, self.lost) = self.before;
    }

    fn release(&mut self, edge: usize) {
        let state = &mut self.states[edge];
        (state.journalled, state.paid_already, state.ceiling) = (false, 0.0, self.instance.edges[edge].top().capacity);
    }

    fn touch(&mut self, edge: usize) -> &mut EdgeState {
        let state = &mut self.states[edge];
        if !std::mem::replace(&mut state.journalled, true) {
            self.journal.push((edge, state.flow));
        }
        state
    }

    fn add_need(&mut self, node: usize, amount: i64) {
        if node != ROOT {
            if self.need[node] == 0 {
                self.unsettled.push(node);
            }
            self.need[node] += amount;
        }
    }

    fn add_flow(&mut self, arc: Arc, amount: i64) {
        self.set_flow(arc.edge(), self.states[arc.edge()].flow + arc.sign() * amount);
    }

    fn set_flow(&mut self, index: usize, flow: i64) {
        self.work += 1;
        let edge = &self.instance.edges[index];
        let level = edge.level_for(flow.abs()).expect("no flow passes the top step");
        let state = self.touch(index);
        let before = state.level as usize;
        (state.flow, state.level, state.held) = (flow, level as u32, edge.steps[level].capacity);
        if level != before {
            self.cost += edge.steps[level].cost - edge.steps[before].cost;
            self.lost += edge.lost_prize * (f64::from(level > 0) - f64::from(before > 0));
        }
    }
}
