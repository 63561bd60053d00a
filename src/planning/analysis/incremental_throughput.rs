//! The traffic that a set of sites serves, read from the evaluator as things change.

use std::sync::Arc;

use crate::network::{Bandwidth, Network, Role};
use crate::placement::{Evaluator, Plan, Problem, maximum_flow_weights};
use crate::planning::Error;

/// A plan's sites under a maximum flow, whatever the weights that chose them.
#[derive(Clone, Debug)]
pub(crate) struct Study {
    pub problem: Problem,
    pub plan: Plan,
}

impl Study {
    /// Required towers count as any others here, so that a plan which is only half built can be studied.
    pub fn new(network: Arc<Network>, new_sinks: &[usize]) -> Result<Self, Error> {
        let network = super::without_requirements(network);
        let weights = maximum_flow_weights(&network);
        let k = new_sinks.len().min(*Problem::k_range(&network).end());
        let problem = Problem::new(network, k, weights)?;
        Ok(Self { plan: problem.evaluate(new_sinks)?, problem })
    }

    pub fn network(&self) -> &Arc<Network> {
        self.problem.network()
    }

    /// For each tower, whether it has fibre, existing or new.
    pub(super) fn is_sink(&self) -> Vec<bool> {
        let mut is_sink: Vec<bool> = self.network().towers.iter().map(|tower| tower.role == Role::Existing).collect();
        self.plan.new_sinks.iter().for_each(|&sink| is_sink[sink] = true);
        is_sink
    }

    pub(super) fn throughput(&self) -> IncrementalThroughput<'_> {
        IncrementalThroughput::new(&self.problem, &self.plan.new_sinks)
    }
}

/// An evaluator that knows its traffic. A trial takes time in what it touches, not in the size of the network.
#[derive(Clone, Debug)]
pub(super) struct IncrementalThroughput<'a> {
    evaluator: Evaluator<'a>,
    /// For each tower, the kbit/s that are not served.
    dropped: Vec<i64>,
    /// All that is served, in kbit/s.
    served: i64,
}

impl<'a> IncrementalThroughput<'a> {
    pub fn new(problem: &'a Problem, new_sinks: &[usize]) -> Self {
        let (evaluator, loads) = (Evaluator::new(problem, new_sinks), problem.graph.loads());
        let dropped: Vec<i64> = (0..loads.len()).map(|tower| evaluator.simplex().dropped(tower)).collect();
        Self { served: loads.iter().sum::<i64>() - dropped.iter().sum::<i64>(), evaluator, dropped }
    }

    pub fn evaluator(&self) -> &Evaluator<'a> {
        &self.evaluator
    }

    pub fn served(&self) -> Bandwidth {
        Bandwidth::from_kbps(self.served)
    }

    pub fn dropped(&self) -> &[i64] {
        &self.dropped
    }

    /// The kbit/s that a change would add, after rerouting. The change is undone.
    pub fn gain_of(&mut self, change: impl FnOnce(&mut Evaluator)) -> i64 {
        self.look_after(change, |_, gain| gain)
    }

    /// Shows `look` the flow after a change, and the kbit/s that it adds. The change is undone.
    pub fn look_after<R>(&mut self, change: impl FnOnce(&mut Evaluator), look: impl FnOnce(&Evaluator, i64) -> R) -> R {
        let trial = self.evaluator.begin();
        change(&mut self.evaluator);
        self.evaluator.solve();
        let simplex = self.evaluator.simplex();
        let gain = self.evaluator.touched_in(&trial).map(|tower| self.dropped[tower] - simplex.dropped(tower)).sum();
        let seen = look(&self.evaluator, gain);
        self.evaluator.undo(trial);
        seen
    }

    /// Opens closed towers and closes open ones.
    pub fn switch(&mut self, towers: &[usize]) {
        let trial = self.evaluator.begin();
        towers.iter().for_each(|&tower| self.evaluator.switch(tower));
        self.evaluator.solve();
        for tower in self.evaluator.touched_in(&trial) {
            let now = self.evaluator.simplex().dropped(tower);
            self.served += std::mem::replace(&mut self.dropped[tower], now) - now;
        }
        self.evaluator.keep(trial);
    }

    /// The kbit/s that [`IncrementalThroughput::switch`] would add.
    pub fn gain_of_switch(&mut self, towers: &[usize]) -> i64 {
        self.gain_of(|evaluator| towers.iter().for_each(|&tower| evaluator.switch(tower)))
    }
}
