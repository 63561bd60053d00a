//! Best-first branch and bound on the Lagrangian bound, which ends small cases with a proof.
//!
//! A node takes subgradient steps from its parent's multipliers, fixes candidates by reduced cost, and branches on a
//! large and fractional one. The nodes may be exponentially many, so their memory is capped.

use std::collections::BinaryHeap;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

use rayon::prelude::*;

use super::scorer::Scorer;
use super::work_budget::WorkBudget;
use crate::placement::lagrangian::{Candidate, Pricing, Subgradient, Subproblem};
use crate::placement::{Plan, Problem};
use crate::search::{PROOF_TOLERANCE, Run, Stop};

/// A branch ends when it can beat the best plan by no more than this.
const TOLERANCE: f64 = 0.9 * PROOF_TOLERANCE;
/// The multipliers that all open branches may hold together: under 300 MB.
const MOST_MULTIPLIERS: usize = 4_000_000;
/// The step size at which a new branch starts to move its multipliers.
const FIRST_STEP: f64 = 0.03;
/// A branch splits when this many steps close less than this share of its gap.
const STALL_STEPS: u32 = 5;
const STALL_SHARE: f64 = 0.2;

/// The branches that may still hold a better plan.
pub(super) struct BranchAndBound<'a> {
    problem: &'a Problem,
    run: &'a Run<'a, Plan>,
    open_nodes: Mutex<OpenNodes<'a>>,
}

struct OpenNodes<'a> {
    waiting: BinaryHeap<Node<'a>>,
    /// For each thread, the bound of the branch that it is working on.
    in_progress: Vec<Option<f64>>,
}

struct Node<'a>(Subgradient<'a>);

impl<'a> BranchAndBound<'a> {
    pub fn new(problem: &'a Problem, run: &'a Run<Plan>, root: Subgradient<'a>) -> Self {
        let open_nodes = OpenNodes { waiting: [Node(root)].into(), in_progress: vec![None; run.threads()] };
        Self { problem, run, open_nodes: Mutex::new(open_nodes) }
    }

    /// Works on until the work budget is used or no branch is left. Says whether any is.
    pub fn search(&self, budget: WorkBudget, scorer: &Scorer) -> bool {
        let total = AtomicU64::new(0);
        (0..self.run.threads()).into_par_iter().with_max_len(1).for_each(|thread| {
            let (mut subproblem, mut scorer) = (Subproblem::new(self.problem, 1), scorer.clone());
            while !budget.is_used_up(total.load(Relaxed)) {
                let Some(Node(subgradient)) = self.take(thread) else {
                    if self.is_full() || self.open_nodes().in_progress.iter().all(Option::is_none) {
                        return;
                    }
                    std::thread::yield_now();
                    continue;
                };
                let before = subproblem.work() + scorer.work();
                let children = self.explore(subgradient, &mut subproblem, &mut scorer, &|| budget.is_overrun());
                total.fetch_add(subproblem.work() + scorer.work() - before, Relaxed);
                self.put_back(thread, children);
            }
        });
        !self.open_nodes().waiting.is_empty()
    }

    /// Whether the open branches fill the memory set aside for them.
    pub fn is_full(&self) -> bool {
        let graph = &self.problem.graph;
        self.open_nodes().waiting.len() * (graph.node_count() + graph.edge_count() + 50) > MOST_MULTIPLIERS
    }

    fn open_nodes(&self) -> MutexGuard<'_, OpenNodes<'a>> {
        self.open_nodes.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn take(&self, thread: usize) -> Option<Node<'a>> {
        if self.is_full() {
            return None;
        }
        let mut open_nodes = self.open_nodes();
        let branch = open_nodes.waiting.pop()?;
        open_nodes.in_progress[thread] = Some(branch.0.bound);
        Some(branch)
    }

    fn put_back(&self, thread: usize, branches: Vec<Subgradient<'a>>) {
        let mut open_nodes = self.open_nodes();
        open_nodes.waiting.extend(branches.into_iter().map(Node));
        open_nodes.in_progress[thread] = None;
        let open =
            open_nodes.in_progress.iter().flatten().copied().chain(open_nodes.waiting.peek().map(|top| top.0.bound));
        // A plan's flow is the best only up to the rounding of the costs.
        let bound = open.fold(self.target().max(self.run.best_objective() + 2.0 * self.problem.units.slack), f64::max);
        drop(open_nodes);
        self.run.offer_bound(bound);
    }

    /// What a branch must be able to pass. It never falls, so it bounds all that was cut off before.
    fn target(&self) -> f64 {
        self.run.best_objective() + TOLERANCE
    }

    /// Returns what is left of the branch: nothing, its two halves, or itself if it was stopped.
    fn explore(
        &self,
        mut subgradient: Subgradient<'a>,
        subproblem: &mut Subproblem,
        scorer: &mut Scorer,
        stop: Stop,
    ) -> Vec<Subgradient<'a>> {
        let run = self.run;
        let mut earlier = f64::INFINITY;
        subgradient.reset_step_size(FIRST_STEP);
        for step in 1.. {
            if subgradient.bound <= self.target() {
                return Vec::new();
            }
            if subgradient.is_decided() {
                let solved = scorer.offer_if_better(&subgradient.rounded());
                return if solved { Vec::new() } else { vec![subgradient] };
            }
            if step % STALL_STEPS == 0 {
                let gap = subgradient.bound - self.target();
                if earlier - subgradient.bound < STALL_SHARE * gap {
                    break;
                }
                earlier = subgradient.bound;
            }
            let depth = 1.2 * (subgradient.bound - self.target());
            run.count_iterations(1);
            if subgradient.step(subproblem, run.best_objective(), Pricing::Full { depth }, stop).is_none() {
                return vec![subgradient];
            }
            subgradient.fix_by_reduced_cost(self.target());
        }
        if !scorer.offer_if_better(&subgradient.rounded()) {
            return vec![subgradient];
        }
        // A large sink moves the bound the most.
        let fractionality =
            |it: &Candidate| it.fraction.min(1.0 - it.fraction) * self.problem.graph.intake(it.tower) as f64;
        let order = |a: &&Candidate, b: &&Candidate| {
            fractionality(a).total_cmp(&fractionality(b)).then(a.gain.total_cmp(&b.gain))
        };
        let Some(&Candidate { tower, .. }) = subgradient.candidates.iter().max_by(order) else {
            return vec![subgradient];
        };
        let mut with = subgradient.clone();
        with.open(|candidate| candidate.tower == tower);
        subgradient.candidates.retain(|candidate| candidate.tower != tower);
        vec![with, subgradient]
    }
}

impl Ord for Node<'_> {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        self.0.bound.total_cmp(&other.0.bound)
    }
}

impl PartialOrd for Node<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Node<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Node<'_> {}
