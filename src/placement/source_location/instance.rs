//! What is left to decide: a graph with supplies, and the sites that may open.

use std::sync::Arc as Shared;

use crate::graph::{Arc, Gather, Graph, Pseudoflow};

/// An open site is a deficit that no flow can fill.
const BOTTOMLESS: i64 = 1 << 61;

/// A node that may become a sink.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Site {
    /// Its name in a [`Solution`], which no reduction changes.
    pub id: u32,
    pub cost: f64,
    /// It lowers the loss by at most this, whichever others are open.
    pub gain: i64,
}

/// Open sites, what they cost, and the supply that then reaches no sink.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Solution {
    pub sites: Vec<u32>,
    pub cost: f64,
    pub lost: i64,
}

/// Minimise `per_cost` · cost + `per_loss` · lost, within a limit on one of the two.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Goal {
    pub per_cost: f64,
    pub per_loss: f64,
    pub most_cost: f64,
    pub most_lost: i64,
    /// Every solution's value is a multiple of this, unless it is zero.
    pub step: f64,
}

/// Two ends, and the capacities from the first and from the second.
pub(super) type Edge = (usize, usize, [i64; 2]);

/// The loss is the largest *deficit* of a set of nodes with no open site: its supply, less the capacity that leaves it.
#[derive(Clone, Debug)]
pub(crate) struct Instance {
    pub(super) graph: Shared<Graph>,
    /// For each arc.
    pub(super) capacity: Vec<i64>,
    /// For each node. A negative supply is room for that much from others.
    pub(super) supply: Vec<i64>,
    pub(super) sites: Vec<Option<Site>>,
    /// What is decided already, and part of every solution.
    pub settled: Solution,
}

impl Goal {
    /// Infinite beyond the limit.
    pub fn value(&self, solution: &Solution) -> f64 {
        match solution.cost <= self.most_cost && solution.lost <= self.most_lost {
            true => self.per_cost * solution.cost + self.per_loss * solution.lost as f64,
            false => f64::INFINITY,
        }
    }

    /// A value above this is no real gain on `best`.
    pub(super) fn cutoff(&self, best: f64) -> f64 {
        if best.is_finite() { best - (0.999 * self.step).max(1e-10 * best).max(f64::MIN_POSITIVE) } else { best }
    }

    /// The least value that a solution can have above this bound.
    pub(super) fn round_up(&self, bound: f64) -> f64 {
        if self.step > 0.0 { ((bound / self.step - 1e-4).ceil() * self.step).max(bound) } else { bound }
    }
}

impl Instance {
    pub fn new(supply: Vec<i64>, sites: Vec<Option<Site>>, edges: &[Edge], settled: Solution) -> Self {
        let graph = Graph::new(vec![(); supply.len()], edges.iter().map(|edge| Some((edge.0, edge.1, ()))));
        // No flow needs more, and sums stay in range.
        let total: i64 = supply.iter().map(|&supply| supply.max(0)).sum();
        let capacity = edges.iter().flat_map(|edge| edge.2).map(|capacity| capacity.min(total)).collect();
        Self { graph: graph.into(), capacity, supply, sites, settled }
    }

    pub(super) fn node_count(&self) -> usize {
        self.supply.len()
    }

    /// A measure of the work that one pass over it takes.
    pub(super) fn size(&self) -> u64 {
        (self.supply.len() + self.capacity.len()) as u64
    }

    pub(super) fn edges(&self) -> impl Iterator<Item = Edge> {
        (0..self.graph.edge_count()).map(|edge| {
            let [out, back] = Arc::both(edge);
            (self.graph.tail(out), self.graph.head(out), [self.capacity[out.index()], self.capacity[back.index()]])
        })
    }

    /// Each with its node.
    pub(super) fn sites(&self) -> impl Iterator<Item = (usize, Site)> + Clone {
        self.sites.iter().enumerate().filter_map(|(node, site)| Some((node, (*site)?)))
    }

    /// What the node's edges can carry away from it, and to it.
    pub(super) fn capacities_at(&self, node: usize) -> [i64; 2] {
        let arcs = || self.graph.halves_from(node).iter().map(|half| half.arc.index());
        [0, 1].map(|back| arcs().map(|arc| self.capacity[arc ^ back]).sum())
    }
}

/// Some open nodes of an instance, and a maximum flow to them.
#[derive(Clone, Debug)]
pub(super) struct Routing {
    pub flow: Pseudoflow,
    pub is_open: Vec<bool>,
    /// The settled loss included.
    pub lost: i64,
}

impl Routing {
    pub fn new(instance: &Instance, open: impl IntoIterator<Item = usize>) -> Self {
        let mut flow = Pseudoflow::new(&instance.graph, instance.capacity.clone(), instance.supply.clone());
        let mut is_open = vec![false; instance.node_count()];
        for node in open {
            is_open[node] = true;
            flow.excess[node] -= BOTTOMLESS;
        }
        Self { lost: instance.settled.lost + flow.maximise(), flow, is_open }
    }

    /// What opening the node would gain. [`Pseudoflow::reached`] then has nodes that it would leave no gain to.
    pub fn gain(&mut self, node: usize) -> i64 {
        let gain = self.pull(node);
        self.flow.undo();
        gain
    }

    pub fn open(&mut self, node: usize) {
        self.lost -= self.pull(node);
        self.flow.keep();
        self.flow.excess[node] -= BOTTOMLESS;
        self.is_open[node] = true;
    }

    fn pull(&mut self, node: usize) -> i64 {
        self.flow.excess[node].max(0) + self.flow.gather(&[node as u32], Gather::Excess, i64::MAX, usize::MAX)
    }

    /// Closes the node if that loses no more than `most`, and says whether it did.
    pub fn close_within(&mut self, node: usize, most: i64) -> bool {
        self.flow.excess[node] += BOTTOMLESS;
        self.flow.gather(&[node as u32], Gather::Deficit, self.flow.excess[node], usize::MAX);
        let more = self.flow.excess[node].max(0);
        if more > most {
            self.flow.undo();
            self.flow.excess[node] -= BOTTOMLESS;
            return false;
        }
        self.flow.keep();
        (self.lost, self.is_open[node]) = (self.lost + more, false);
        true
    }

    pub fn solution(&self, instance: &Instance) -> Solution {
        let mut solution = Solution { lost: self.lost, ..instance.settled.clone() };
        for (_, site) in instance.sites().filter(|&(node, _)| self.is_open[node]) {
            solution.sites.push(site.id);
            solution.cost += site.cost;
        }
        solution
    }
}
