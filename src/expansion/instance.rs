//! The one problem that the solvers know: buy a step on each edge, so that a flow from the root meets every demand.
//!
//! It is Putz's LAN with two additions: an edge may be one-way, and buying one may lose a prize, of which the
//! *coverage row* lets a solution lose only so much. Under a budget the two change places: the lost prizes are the
//! objective, and the row limits the cost.

pub(super) use crate::graph::Arc;
use crate::graph::{Graph, MaxFlow};

/// A flow on [`Instance::graph`]: what a node sends to the root there, it draws from the root here.
pub(super) type Residual<'a> = crate::graph::Residual<'a, (), ()>;

/// The node that supplies all flow.
pub(super) const ROOT: usize = 0;

/// The step bought on each edge.
pub(super) type Levels = Vec<usize>;

/// A capacity in kbit/s, and all that it costs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Step {
    pub capacity: i64,
    pub cost: f64,
}

impl Step {
    pub const NOTHING: Self = Self { capacity: 0, cost: 0.0 };
}

/// Keeps the offers that no other beats, in ascending order, with capacities cut to `most`.
pub(super) fn undominated<T>(mut offers: Vec<(Step, T)>, most: i64) -> Vec<(Step, T)> {
    offers.iter_mut().for_each(|(step, _)| step.capacity = step.capacity.min(most));
    offers.sort_by(|(a, _), (b, _)| a.cost.total_cmp(&b.cost).then(b.capacity.cmp(&a.capacity)));
    offers.dedup_by(|(later, _), (kept, _)| later.capacity <= kept.capacity);
    offers
}

#[derive(Clone, Debug)]
pub(super) struct Edge {
    pub tail: usize,
    pub head: usize,
    /// Whether flow may only run from the tail to the head.
    pub one_way: bool,
    /// Ascending in capacity and in cost. The first is free.
    pub steps: Vec<Step>,
    /// The prize that is given up if any but the first step is bought.
    pub lost_prize: f64,
}

impl Edge {
    pub fn two_way([tail, head]: [usize; 2], steps: Vec<Step>) -> Self {
        Self { tail, head, one_way: false, steps, lost_prize: 0.0 }
    }

    /// A one-way edge with one capacity on offer.
    pub fn one_way([tail, head]: [usize; 2], capacity: i64, cost: f64) -> Self {
        let step = Step { capacity, cost };
        let steps =
            if cost > 0.0 && capacity > 0 { vec![Step::NOTHING, step] } else { vec![Step { cost: 0.0, ..step }] };
        Self { tail, head, one_way: true, steps, lost_prize: 0.0 }
    }

    pub fn free_capacity(&self) -> i64 {
        self.steps[0].capacity
    }

    pub fn top(&self) -> Step {
        self.steps[self.steps.len() - 1]
    }

    /// The lowest step that carries `amount`.
    pub fn level_for(&self, amount: i64) -> Option<usize> {
        self.steps.iter().position(|step| step.capacity >= amount)
    }

    /// The least that it costs to carry anything.
    pub fn entry_cost(&self) -> f64 {
        self.level_for(1).map_or(f64::INFINITY, |level| self.steps[level].cost)
    }
}

#[derive(Clone, Debug)]
pub(super) struct Instance {
    /// For each node, in kbit/s. The root has none.
    pub demand: Vec<i64>,
    pub edges: Vec<Edge>,
    /// The most that a solution's lost prizes may add up to.
    pub spare_prize: f64,
    /// What every solution costs beside its steps. It may be negative.
    pub fixed_cost: f64,
    /// The most that a solution may cost, if the lost prizes are the objective.
    pub budget: Option<f64>,
    /// The transpose, so that the arcs which leave a node there enter it here.
    graph: Graph,
}

impl Instance {
    pub fn new(demand: Vec<i64>, edges: Vec<Edge>) -> Self {
        let graph = Graph::new(vec![(); demand.len()], edges.iter().map(|edge| Some((edge.head, edge.tail, ()))));
        Self { demand, edges, spare_prize: 0.0, fixed_cost: 0.0, budget: None, graph }
    }

    pub fn with_terms(self, spare_prize: f64, fixed_cost: f64, budget: Option<f64>) -> Self {
        Self { spare_prize, fixed_cost, budget, ..self }
    }

    /// The part of the objective that every solution has.
    pub fn fixed_objective(&self) -> f64 {
        if self.budget.is_some() { 0.0 } else { self.fixed_cost }
    }

    /// What a step adds to the objective, and to the row.
    pub fn coefficients(&self, edge: &Edge, level: usize) -> [f64; 2] {
        let (cost, lost) = (edge.steps[level].cost, if level > 0 { edge.lost_prize } else { 0.0 });
        if self.budget.is_some() { [lost, cost] } else { [cost, lost] }
    }

    /// The most that the steps may add to the row.
    pub fn row_limit(&self) -> f64 {
        self.budget.map_or(self.spare_prize, |budget| budget - self.fixed_cost)
    }

    pub fn objective(&self, levels: &[usize]) -> f64 {
        let steps = self.edges.iter().zip(levels).map(|(edge, &level)| self.coefficients(edge, level)[0]);
        steps.fold(self.fixed_objective(), |sum, step| sum + step)
    }

    pub fn node_count(&self) -> usize {
        self.demand.len()
    }

    pub fn total_demand(&self) -> i64 {
        self.demand.iter().sum()
    }

    /// The nodes with a demand.
    pub fn terminals(&self) -> impl Iterator<Item = usize> {
        (0..self.demand.len()).filter(|&node| self.demand[node] > 0)
    }

    /// Whether a share to cover, or a budget, ties the demands together.
    pub fn has_coverage_row(&self) -> bool {
        self.budget.is_some() || self.edges.iter().any(|edge| edge.lost_prize > 0.0)
    }

    /// Whether an edge does nothing but stand in for one demand, as that of a customer who is left out does.
    pub fn is_fallback(&self, edge: usize) -> bool {
        let edge = &self.edges[edge];
        edge.one_way
            && edge.steps.len() == 2
            && edge.free_capacity() == 0
            && edge.top().capacity == self.demand[edge.head]
    }

    /// The fallbacks into a node.
    pub fn fallbacks(&self, node: usize) -> impl Iterator<Item = usize> {
        self.entering(node)
            .filter(|&(arc, _)| arc.is_along() && self.is_fallback(arc.edge()))
            .map(|(arc, _)| arc.edge())
    }

    /// Whether any step but a fallback holds less than all the demand.
    pub fn is_capacitated(&self) -> bool {
        let total = self.total_demand();
        let is_limited = |edge: &Edge| edge.steps.iter().any(|step| (1..total).contains(&step.capacity));
        self.edges.iter().enumerate().any(|(index, edge)| is_limited(edge) && !self.is_fallback(index))
    }

    /// How many steps there are to choose from.
    pub fn choice_count(&self) -> usize {
        self.edges.iter().map(|edge| edge.steps.len() - 1).sum()
    }

    /// Each arc into `node` with the node that it leaves, those against a one-way edge included.
    pub fn entering(&self, node: usize) -> impl ExactSizeIterator<Item = (Arc, usize)> + Clone {
        self.graph.halves_from(node).iter().map(|half| (half.arc, half.to as usize))
    }

    /// One of [`Instance::entering`].
    pub fn entry(&self, node: usize, place: usize) -> Option<(Arc, usize)> {
        self.graph.halves_from(node).get(place).map(|half| (half.arc, half.to as usize))
    }

    /// Both directions of every edge, in the order of their indices.
    pub fn arcs(&self) -> impl Iterator<Item = Arc> + use<> {
        (0..self.edges.len()).flat_map(Arc::both)
    }

    /// No flow yet, under these capacities.
    pub fn residual(&self, capacity: impl Fn(Arc) -> i64) -> Residual<'_> {
        let capacities = self.arcs().map(|arc| if self.allows(arc) { capacity(arc) } else { 0 });
        Residual::with_capacities(&self.graph, capacities.collect())
    }

    /// A maximum flow under these capacities, and for each node the demand that it does not meet.
    pub fn max_flow(&self, capacity: impl Fn(Arc) -> i64) -> (Residual<'_>, Vec<i64>) {
        MaxFlow::within(self.residual(capacity), self.demand.clone(), [ROOT]).into_parts()
    }

    /// Whether net flow may run this way.
    pub fn allows(&self, arc: Arc) -> bool {
        arc.is_along() || !self.edges[arc.edge()].one_way
    }

    /// The node that an arc leaves, and the one that it enters.
    pub fn ends(&self, arc: Arc) -> [usize; 2] {
        let edge = &self.edges[arc.edge()];
        if arc.is_along() { [edge.tail, edge.head] } else { [edge.head, edge.tail] }
    }

    pub fn cost(&self, levels: &[usize]) -> f64 {
        self.edges.iter().zip(levels).fold(self.fixed_cost, |sum, (edge, &level)| sum + edge.steps[level].cost)
    }
}
