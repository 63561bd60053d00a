//! What the parts of one search share: the rows, the best plan, and the count of work.

use std::collections::HashSet;
use std::mem::Discriminant;

use fastrand::Rng;

use super::check::{Breach, Checker, FEW_BREACHES};
use super::instance::Instance;
use super::objective::{Goal, Objective};
use super::pool::{Pool, fingerprint};
use super::rows::Rows;
use crate::milp::Row;
use crate::placement::{Evaluator, Plan, Problem};
use crate::search::Stop;

/// The breaches of each kind that a thorough check looks for: these, and one more for so many towers.
const MOST_BREACHES: [usize; 2] = [30, 10];

/// The kinds and sets of the breaches that one round has turned into rows.
pub(super) type Seen = HashSet<(Discriminant<Breach>, u64)>;

pub(super) struct Context<'a> {
    pub instance: &'a Instance,
    pub objective: &'a Objective<'a>,
    pub typical_size: f64,
    pub rows: Rows<'a>,
    pub pool: Pool,
    /// The free towers of the best plan, and its value, which is infinite until there is one.
    pub best: Option<Vec<usize>>,
    pub value: f64,
    pub rng: Rng,
    /// In arcs and entries looked at, so that one seed gives one plan.
    work: u64,
    /// Whether a plan may have been refused that holds. No later bound can then be trusted.
    pub is_unsure: bool,
    pub stop: Stop<'a>,
    planner: Planner<'a>,
}

/// The flows of plans, each solved from the one before.
pub(super) struct Planner<'a> {
    problem: &'a Problem,
    evaluator: Option<Evaluator<'a>>,
}

impl<'a> Planner<'a> {
    pub fn new(problem: &'a Problem) -> Self {
        Self { problem, evaluator: None }
    }

    /// `chosen` is in order, and leaves the required towers out.
    pub fn evaluator(&mut self, chosen: &[usize]) -> &mut Evaluator<'a> {
        let problem = self.problem;
        let evaluator =
            self.evaluator.get_or_insert_with(|| Evaluator::unsolved(problem, &[chosen, &problem.required].concat()));
        for &tower in &problem.free {
            if evaluator.is_new_sink(tower) != chosen.binary_search(&tower).is_ok() {
                evaluator.switch(tower);
            }
        }
        evaluator.solve();
        evaluator
    }

    pub fn plan(&mut self, chosen: &[usize]) -> Plan {
        self.evaluator(chosen).plan()
    }
}

impl<'a> Context<'a> {
    pub fn new(instance: &'a Instance, objective: &'a Objective<'a>, rng: Rng, stop: Stop<'a>) -> Self {
        Self {
            typical_size: objective.typical_size(),
            rows: Rows::new(instance, &objective.size),
            pool: Pool::new(instance.node_count()),
            best: None,
            value: f64::INFINITY,
            work: 0,
            is_unsure: false,
            planner: Planner::new(objective.problem),
            instance,
            objective,
            rng,
            stop,
        }
    }

    pub fn work(&self) -> u64 {
        self.work + self.rows.work
    }

    pub fn spend(&mut self, work: u64) {
        self.work += work;
    }

    /// Takes over the checker's work.
    pub fn account_for(&mut self, checker: &mut Checker) {
        self.work += checker.take_work();
        self.is_unsure |= checker.has_given_up;
    }

    pub fn cutoff(&self) -> f64 {
        self.objective.cutoff(self.value)
    }

    /// Keeps the checker's sites if they are a plan, and the best so far. Of equals, the cheaper is better.
    pub fn consider(&mut self, checker: &mut Checker) {
        let (objective, chosen) = (self.objective, checker.chosen());
        let size = objective.size_of(&chosen);
        self.work += self.instance.size();
        if objective.allows(size) {
            let value = match objective.goal {
                Goal::Score => {
                    self.work += 20 * self.instance.size();
                    -self.planner.plan(&chosen).score
                }
                Goal::Budget(_) => checker.fair.lost as f64,
                Goal::Serve { .. } => size,
            };
            let best_size = self.best.as_ref().map_or(f64::INFINITY, |best| objective.size_of(best));
            if (value, size) < (self.value, best_size) && checker.holds() {
                (self.best, self.value) = (Some(chosen), value);
            }
        }
        self.account_for(checker);
    }

    /// The rows that `shares` violate, from the checker's breaches whose sets are not `seen` yet. They join the pool.
    pub fn learn(&mut self, checker: &mut Checker, shares: &[f64], is_thorough: bool, seen: &mut Seen) -> Vec<Row> {
        let (mut rows, is_whole) = (Vec::new(), checker.shares().iter().all(|share| share.fract() == 0.0));
        let most = if is_thorough { MOST_BREACHES[0] + shares.len() / MOST_BREACHES[1] } else { FEW_BREACHES };
        let breaches = checker.breaches(most, self.rng.usize(..));
        self.account_for(checker);
        for breach in breaches {
            if is_whole && !self.instance.serves_all() {
                rows.extend(self.rows.clause(&breach, checker.shares()).filter(|row| row.violation(shares) > 1e-4));
            }
            let towers = fingerprint(breach.towers().iter().map(|&tower| tower.into()));
            if seen.insert((std::mem::discriminant(&breach), towers)) || rows.is_empty() {
                rows.extend(self.rows.of(&breach, shares));
            }
        }
        rows.iter().for_each(|row| self.pool.add(row.clone()));
        self.work += rows.iter().map(|row| 20 * row.entries.len() as u64).sum::<u64>();
        rows
    }
}
