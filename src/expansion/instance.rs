//! The one problem that the solvers know: buy a step on each edge, so that a flow from the root meets every demand.
//!
//! It is Putz's LAN with two additions: an edge may be one-way, and an edge may carry a *forfeit*, of which a
//! solution may run up only so much. `statement.rs` says how every question becomes one.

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
    pub forfeit: f64,
}

impl Edge {
    pub fn two_way([tail, head]: [usize; 2], steps: Vec<Step>) -> Self {
        Self { tail, head, one_way: false, steps, forfeit: 0.0 }
    }

    /// A one-way edge with one capacity on offer.
    pub fn one_way([tail, head]: [usize; 2], capacity: i64, cost: f64) -> Self {
        let step = Step { capacity, cost };
        let steps =
            if cost > 0.0 && capacity > 0 { vec![Step::NOTHING, step] } else { vec![Step { cost: 0.0, ..step }] };
        Self { tail, head, one_way: true, steps, forfeit: 0.0 }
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

/// One direction of an edge.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Arc(u32);

impl Arc {
    /// From the edge's tail to its head.
    pub fn along(edge: usize) -> Self {
        Self(2 * edge as u32)
    }

    pub fn edge(self) -> usize {
        self.0 as usize / 2
    }

    /// Below twice the number of edges.
    pub fn index(self) -> usize {
        self.0 as usize
    }

    pub fn reversed(self) -> Self {
        Self(self.0 ^ 1)
    }

    pub fn is_along(self) -> bool {
        self.0 & 1 == 0
    }

    /// Turns a flow on this arc into one on its edge, and back.
    pub fn sign(self) -> i64 {
        1 - 2 * i64::from(self.0 & 1)
    }
}

#[derive(Clone, Debug)]
pub(super) struct Instance {
    /// For each node, in kbit/s. The root has none.
    pub demand: Vec<i64>,
    pub edges: Vec<Edge>,
    /// The most that a solution's forfeits may add up to.
    pub allowance: f64,
    /// What every solution costs beside its steps. It may be negative.
    pub fixed_cost: f64,
    first_entry: Vec<u32>,
    entries: Vec<(Arc, u32)>,
}

impl Instance {
    pub fn new(demand: Vec<i64>, edges: Vec<Edge>) -> Self {
        let mut first_entry = vec![0; demand.len() + 1];
        for edge in &edges {
            first_entry[edge.tail] += 1;
            first_entry[edge.head] += 1;
        }
        (1..first_entry.len()).for_each(|node| first_entry[node] += first_entry[node - 1]);
        let mut entries = vec![(Arc::default(), 0); 2 * edges.len()];
        for (index, edge) in edges.iter().enumerate().rev() {
            let along = Arc::along(index);
            for (arc, from, to) in [(along, edge.tail, edge.head), (along.reversed(), edge.head, edge.tail)] {
                first_entry[to] -= 1;
                entries[first_entry[to] as usize] = (arc, from as u32);
            }
        }
        Self { demand, edges, allowance: 0.0, fixed_cost: 0.0, first_entry, entries }
    }

    pub fn with_terms(self, allowance: f64, fixed_cost: f64) -> Self {
        Self { allowance, fixed_cost, ..self }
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

    pub fn has_forfeits(&self) -> bool {
        self.edges.iter().any(|edge| edge.forfeit > 0.0)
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
        let entries = &self.entries[self.first_entry[node] as usize..self.first_entry[node + 1] as usize];
        entries.iter().map(|&(arc, from)| (arc, from as usize))
    }

    /// One of [`Instance::entering`].
    pub fn entry(&self, node: usize, place: usize) -> Option<(Arc, usize)> {
        let index = self.first_entry[node] as usize + place;
        (index < self.first_entry[node + 1] as usize).then(|| (self.entries[index].0, self.entries[index].1 as usize))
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
