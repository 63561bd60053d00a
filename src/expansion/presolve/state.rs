//! An instance under presolve, and the postsolve record that leads back to the original.

use super::Reduced;
use crate::expansion::instance::{Edge, Instance, Levels, ROOT, Step, undominated};

/// Some steps of the original instance, by their place in a [`Postsolve`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Origin(u32);

const EMPTY: Origin = Origin(0);

#[derive(Clone, Copy, Debug)]
enum Item {
    Nothing,
    Step { edge: u32, level: u32 },
    Both(Origin, Origin),
}

#[derive(Clone, Debug)]
pub(super) struct Postsolve {
    items: Vec<Item>,
    /// What every solution buys.
    fixed: Origin,
    original_edges: usize,
}

impl Postsolve {
    /// Also gives the origin of each step of each edge.
    pub fn open(instance: &Instance) -> (Self, Vec<Vec<Origin>>) {
        let mut postsolve = Self { items: vec![Item::Nothing], fixed: EMPTY, original_edges: instance.edges.len() };
        let origins = instance.edges.iter().zip(0..).map(|(Edge { steps, .. }, edge)| {
            let origin = |level| if level == 0 { EMPTY } else { postsolve.enter(Item::Step { edge, level }) };
            (0..steps.len() as u32).map(origin).collect()
        });
        let origins = origins.collect();
        (postsolve, origins)
    }

    pub fn expand(&self, origins: impl Iterator<Item = Origin>) -> Levels {
        let mut levels = vec![0; self.original_edges];
        let mut open: Vec<_> = origins.chain([self.fixed]).collect();
        while let Some(origin) = open.pop() {
            match self.items[origin.0 as usize] {
                Item::Nothing => {}
                Item::Step { edge, level } => levels[edge as usize] = level as usize,
                Item::Both(first, second) => open.extend([first, second]),
            }
        }
        levels
    }

    fn both(&mut self, first: Origin, second: Origin) -> Origin {
        match (first, second) {
            (EMPTY, only) | (only, EMPTY) => only,
            _ => self.enter(Item::Both(first, second)),
        }
    }

    fn enter(&mut self, item: Item) -> Origin {
        self.items.push(item);
        Origin(self.items.len() as u32 - 1)
    }
}

/// Edges keep their indices until it closes. One with no steps is gone.
pub(super) struct Presolve {
    pub demand: Vec<i64>,
    pub total_demand: i64,
    pub edges: Vec<Edge>,
    origins: Vec<Vec<Origin>>,
    postsolve: Postsolve,
    spare_prize: f64,
    budget: Option<f64>,
    fixed_cost: f64,
}

impl Presolve {
    pub fn open(Reduced { instance, origins, postsolve }: Reduced) -> Self {
        let total_demand = instance.total_demand();
        let Instance { demand, edges, spare_prize, fixed_cost, budget, .. } = instance;
        Self { demand, total_demand, edges, origins, postsolve, spare_prize, budget, fixed_cost }
    }

    pub fn is_gone(&self, edge: usize) -> bool {
        self.edges[edge].steps.is_empty()
    }

    pub fn remove(&mut self, edge: usize) {
        self.edges[edge].steps.clear();
    }

    pub fn truncate(&mut self, edge: usize, ceiling: usize) {
        self.edges[edge].steps.truncate(ceiling + 1);
    }

    /// Every solution buys this step, and the edge is gone.
    pub fn buy(&mut self, edge: usize, level: usize) {
        self.fixed_cost += self.edges[edge].steps[level].cost;
        self.postsolve.fixed = self.postsolve.both(self.postsolve.fixed, self.origins[edge][level]);
        self.remove(edge);
    }

    /// The root needs nothing, so a demand that is moved there is met.
    pub fn move_demand(&mut self, from: usize, to: usize) {
        let amount = std::mem::take(&mut self.demand[from]);
        match to {
            ROOT => self.total_demand -= amount,
            _ => self.demand[to] += amount,
        }
    }

    /// `kept` takes the steps that a pair of steps from both edges gives, and `other` is gone.
    pub fn combine(&mut self, kept: usize, other: usize, capacity: impl Fn(i64, i64) -> i64) {
        let offers = |edge: usize| self.edges[edge].steps.iter().zip(&self.origins[edge]);
        let pairs = offers(kept).flat_map(|first| offers(other).map(move |second| (first, second)));
        let pairs = pairs.map(|((a, &first), (b, &second))| {
            (Step { capacity: capacity(a.capacity, b.capacity), cost: a.cost + b.cost }, (first, second))
        });
        let best = undominated(pairs.collect(), self.total_demand).into_iter();
        (self.edges[kept].steps, self.origins[kept]) =
            best.map(|(step, (a, b))| (step, self.postsolve.both(a, b))).unzip();
        self.remove(other);
    }

    /// The most that each node can use and pass on. `None` where no edge leads on.
    fn intakes(&self) -> Vec<Option<i64>> {
        let mut intakes = vec![None; self.demand.len()];
        for edge in self.edges.iter().filter(|edge| !edge.steps.is_empty()) {
            for &end in &[edge.tail, edge.head][..if edge.one_way { 1 } else { 2 }] {
                intakes[end] = Some(intakes[end].unwrap_or(self.demand[end]).saturating_add(edge.top().capacity));
            }
        }
        intakes
    }

    /// Cuts every capacity to the total demand (Putz's sixth reduction), and a sink's to what its node can take.
    /// Drops the nodes that are left bare.
    pub fn close(self) -> Reduced {
        let intake = self.intakes();
        let mut number = vec![None; self.demand.len()];
        let mut demand = Vec::new();
        let mut renumber = |node: usize| {
            *number[node].get_or_insert_with(|| {
                demand.push(self.demand[node]);
                demand.len() - 1
            })
        };
        renumber(ROOT);
        let (mut edges, mut origins) = (Vec::new(), Vec::new());
        for (mut edge, mut its_origins) in self.edges.into_iter().zip(self.origins) {
            let is_sink = edge.tail == ROOT && edge.steps.first() == Some(&Step::NOTHING);
            let most = intake[edge.head].filter(|_| is_sink).unwrap_or(i64::MAX).min(self.total_demand);
            let enough = edge.level_for(most).map_or(edge.steps.len(), |level| level + 1);
            edge.steps.truncate(enough);
            its_origins.truncate(enough);
            edge.steps.iter_mut().for_each(|step| step.capacity = step.capacity.min(most));
            if edge.steps.last().is_some_and(|top| top.capacity > 0) {
                edges.push(Edge { tail: renumber(edge.tail), head: renumber(edge.head), ..edge });
                origins.push(its_origins);
            }
        }
        // A demand that has lost its edges stays, so that the instance is seen to have no solution.
        (0..self.demand.len()).filter(|&node| self.demand[node] > 0).for_each(|node| _ = renumber(node));
        let instance = Instance::new(demand, edges).with_terms(self.spare_prize, self.fixed_cost, self.budget);
        Reduced { instance, origins, postsolve: self.postsolve }
    }
}
