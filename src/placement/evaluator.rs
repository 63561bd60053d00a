//! Incremental evaluation: the score of a set of sinks as they open and close. Every plan is scored here.
//!
//! **Method.** A minimum-cost flow, by the dual network simplex method from the last basis.
//!
//! **Cost.** A trial and its undo take time in the nodes that they touch.

use super::{Plan, Problem};
use crate::graph::{Checkpoint, Exit, FlowNetwork, Simplex, Solved};
use crate::network::{Bandwidth, Role};

/// A set of sinks of any size, and its best flow.
#[derive(Clone, Debug)]
pub(crate) struct Evaluator<'a> {
    problem: &'a Problem,
    simplex: Simplex,
    is_new_sink: Vec<bool>,
    /// The score that the new sinks' costs lose.
    opening: f64,
    /// The towers switched since the oldest open trial.
    switched: Vec<usize>,
    open_trials: usize,
}

/// A state to come back to. Trials nest, and end in reverse order.
#[derive(Debug)]
#[must_use = "a trial ends with `undo` or `keep`"]
pub(crate) struct Trial {
    checkpoint: Checkpoint,
    opening: f64,
    switched: usize,
}

impl<'a> Evaluator<'a> {
    /// Solves from cold. `new_sinks` lists the required towers too.
    pub fn new(problem: &'a Problem, new_sinks: &[usize]) -> Self {
        let mut evaluator = Self::unsolved(problem, new_sinks);
        evaluator.solve();
        evaluator
    }

    /// The same, with the solving left to the caller.
    pub fn unsolved(problem: &'a Problem, new_sinks: &[usize]) -> Self {
        let mut is_new_sink = vec![false; problem.graph.node_count()];
        new_sinks.iter().for_each(|&sink| is_new_sink[sink] = true);
        let simplex = Simplex::new(&problem.graph, &problem.units.costs, |tower| {
            let open = is_new_sink[tower] || problem.role(tower) == Role::Existing;
            open_fibre(&problem.graph, tower, open)
        });
        let opening = new_sinks.iter().map(|&sink| problem.opening[sink]).sum();
        Self { problem, simplex, is_new_sink, opening, switched: Vec::new(), open_trials: 0 }
    }

    /// Becomes [`Evaluator::unsolved`] for other sinks, without holding two flows at once.
    pub fn restart(&mut self, new_sinks: &[usize]) {
        self.simplex = Simplex::default();
        *self = Self::unsolved(self.problem, new_sinks);
    }

    pub fn is_new_sink(&self, tower: usize) -> bool {
        self.is_new_sink[tower]
    }

    /// In index order.
    pub fn new_sinks(&self) -> Vec<usize> {
        (0..self.is_new_sink.len()).filter(|&tower| self.is_new_sink[tower]).collect()
    }

    /// Opens a closed tower, or closes an open one. Make a whole move, then solve.
    pub fn switch(&mut self, tower: usize) {
        let open = !self.is_new_sink[tower];
        self.is_new_sink[tower] = open;
        self.opening += if open { 1.0 } else { -1.0 } * self.problem.opening[tower];
        self.simplex.set_fibre_capacity(tower, open_fibre(&self.problem.graph, tower, open).capacity);
        if self.open_trials > 0 {
            self.switched.push(tower);
        }
    }

    /// Switches the towers that differ from these new sinks.
    pub fn switch_to(&mut self, new_sinks: &[usize]) {
        let mut differs = self.is_new_sink.clone();
        new_sinks.iter().for_each(|&sink| differs[sink] ^= true);
        (0..differs.len()).filter(|&tower| differs[tower]).for_each(|tower| self.switch(tower));
    }

    /// Sets what a tower's fibre takes, whatever its role. It is for trials that are undone.
    pub fn set_fibre_capacity(&mut self, tower: usize, kbps: i64) {
        self.simplex.set_fibre_capacity(tower, kbps);
    }

    /// Sets what a link carries, unless it has no capacity. It is for trials that are undone.
    pub fn set_link_capacity(&mut self, link: usize, kbps: i64) {
        if let Some(half) = self.problem.graph.forward_half(link) {
            self.simplex.set_link_capacity(half, kbps);
        }
    }

    /// The towers whose flow may have changed in the trial, each once if no other trial was nested in it.
    pub fn touched_in(&self, trial: &Trial) -> impl Iterator<Item = usize> {
        self.simplex.touched_since(&trial.checkpoint)
    }

    pub fn solve(&mut self) {
        self.simplex.solve();
    }

    /// Solves, unless the score proves to be below `floor` or `stop` says so first.
    ///
    /// After `false` the flow is unsolved: undo the trial, or solve on.
    pub fn solve_above(&mut self, floor: f64, stop: impl FnMut() -> bool) -> bool {
        let cutoff = ((self.problem.perfect_score() - self.opening - floor) * self.problem.units.scale) as i128;
        self.simplex.solve_until(cutoff, stop) == Solved::Optimal
    }

    /// The score under the rounded costs. Until the flow is solved, an upper bound on that.
    pub fn score(&self) -> f64 {
        self.problem.perfect_score() - self.opening - self.simplex.cost() as f64 / self.problem.units.scale
    }

    /// The flow must be solved.
    pub fn begin(&mut self) -> Trial {
        self.open_trials += 1;
        Trial { checkpoint: self.simplex.checkpoint(), opening: self.opening, switched: self.switched.len() }
    }

    pub fn keep(&mut self, trial: Trial) {
        self.simplex.commit(trial.checkpoint);
        self.open_trials -= 1;
        if self.open_trials == 0 {
            self.switched.clear();
        }
    }

    pub fn undo(&mut self, trial: Trial) {
        self.simplex.rollback(trial.checkpoint);
        for tower in self.switched.drain(trial.switched..) {
            self.is_new_sink[tower] ^= true;
        }
        self.opening = trial.opening;
        self.open_trials -= 1;
    }

    /// Switches the towers if the score then reaches `floor`, and says whether it did.
    pub fn try_switch(&mut self, towers: &[usize], floor: f64, stop: impl FnMut() -> bool) -> bool {
        let trial = self.begin();
        towers.iter().for_each(|&tower| self.switch(tower));
        let reached = self.solve_above(floor, stop);
        if reached {
            self.keep(trial)
        } else {
            self.undo(trial)
        }
        reached
    }

    /// The flow and its prices.
    pub fn simplex(&self) -> &Simplex {
        &self.simplex
    }

    /// The flow must be solved. It takes time in the size of the network.
    pub fn plan(&self) -> Plan {
        let (problem, graph) = (self.problem, &self.problem.graph);
        let served = |(tower, load): (usize, &i64)| Bandwidth::from_kbps(load - self.simplex.dropped(tower));
        let served: Vec<Bandwidth> = graph.loads().iter().enumerate().map(served).collect();
        let flow: Vec<Bandwidth> =
            (0..graph.edge_count()).map(|link| Bandwidth::from_kbps(self.simplex.link_flow(graph, link))).collect();
        let new_sinks = self.new_sinks();
        let cost = new_sinks.iter().fold(0.0, |sum, &sink| sum + problem.tower(sink).cost);
        let terms = problem.terms(cost, &served, &flow);
        Plan {
            served_load: served.iter().copied().sum(),
            total_load: Bandwidth::from_kbps(graph.loads().iter().sum()),
            score: terms.score(problem.weights()),
            new_sinks,
            served,
            flow,
            cost,
            terms,
        }
    }
}

/// An open sink has room to spare, so that its price is always zero, unless its limit can bind.
pub(super) fn open_fibre(graph: &FlowNetwork, tower: usize, open: bool) -> Exit {
    Exit {
        cost: 0,
        capacity: if open { graph.binding_limit(tower).unwrap_or_else(|| graph.intake(tower) + 1) } else { 0 },
    }
}
