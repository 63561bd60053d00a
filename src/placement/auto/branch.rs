//! Branch and bound, which ends small cases with a proof.
//!
//! A branch fixes one doubtful tower as a sink, or rules it out, and tunes its parent's prices a little
//! further. The branch with the highest bound goes first, so the bound of the whole falls as it goes.

use std::collections::BinaryHeap;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

use rayon::prelude::*;

use super::allowance::Allowance;
use super::scorer::Scorer;
use crate::placement::Plan;
use crate::placement::bound::{Descent, Market, Pass};
use crate::placement::goal::Goal;
use crate::search::{PROOF_TOLERANCE, Run, Stop};

/// A branch ends when it can beat the best plan by no more than this.
const TOLERANCE: f64 = 0.9 * PROOF_TOLERANCE;
/// The prices that all open branches may hold together: under 300 MB.
const MOST_PRICES: usize = 5_000_000;
/// The rate at which a new branch starts to move its prices.
const FIRST_RATE: f64 = 0.03;
/// A branch splits when this many steps close less than this share of its gap.
const STALL_STEPS: u32 = 5;
const STALL_SHARE: f64 = 0.2;

/// The branches that may still hold a better plan.
pub(super) struct Tree<'a> {
    goal: &'a Goal<'a>,
    run: &'a Run<'a, Plan>,
    frontier: Mutex<Frontier<'a>>,
}

struct Frontier<'a> {
    waiting: BinaryHeap<Branch<'a>>,
    /// For each thread, the bound of the branch that it is working on.
    in_hand: Vec<Option<f64>>,
}

struct Branch<'a>(Descent<'a>);

impl<'a> Tree<'a> {
    pub fn new(goal: &'a Goal, run: &'a Run<Plan>, root: Descent<'a>) -> Self {
        let frontier = Frontier { waiting: [Branch(root)].into(), in_hand: vec![None; run.threads()] };
        Self { goal, run, frontier: Mutex::new(frontier) }
    }

    /// Works on until the allowance is used or no branch is left. Says whether any is.
    pub fn grow(&self, allowance: Allowance, scorer: &Scorer) -> bool {
        let total = AtomicU64::new(0);
        (0..self.run.threads()).into_par_iter().with_max_len(1).for_each(|thread| {
            let (mut market, mut scorer) = (Market::new(self.goal.problem, 1), scorer.clone());
            while !allowance.is_used_up(total.load(Relaxed)) {
                let Some(Branch(descent)) = self.take(thread) else {
                    if self.is_full() || self.frontier().in_hand.iter().all(Option::is_none) {
                        return;
                    }
                    std::thread::yield_now();
                    continue;
                };
                let before = market.work() + scorer.work();
                let children = self.explore(descent, &mut market, &mut scorer, &|| allowance.is_overdrawn());
                total.fetch_add(market.work() + scorer.work() - before, Relaxed);
                self.put_back(thread, children);
            }
        });
        !self.frontier().waiting.is_empty()
    }

    /// Whether the open branches fill the memory set aside for them.
    pub fn is_full(&self) -> bool {
        let graph = &self.goal.problem.graph;
        self.frontier().waiting.len() * (graph.node_count() + graph.edge_count() + 50) > MOST_PRICES
    }

    fn frontier(&self) -> MutexGuard<'_, Frontier<'a>> {
        self.frontier.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn take(&self, thread: usize) -> Option<Branch<'a>> {
        if self.is_full() {
            return None;
        }
        let mut frontier = self.frontier();
        let branch = frontier.waiting.pop()?;
        frontier.in_hand[thread] = Some(branch.0.least);
        Some(branch)
    }

    fn put_back(&self, thread: usize, branches: Vec<Descent<'a>>) {
        let mut frontier = self.frontier();
        frontier.waiting.extend(branches.into_iter().map(Branch));
        frontier.in_hand[thread] = None;
        let open = frontier.in_hand.iter().flatten().copied().chain(frontier.waiting.peek().map(|top| top.0.least));
        // A plan's flow is the best only up to the rounding of the costs.
        let bound =
            open.fold(self.target().max(self.run.best_objective() + 2.0 * self.goal.problem.units.slack), f64::max);
        drop(frontier);
        self.run.offer_bound(self.goal.round_down(bound));
    }

    /// What a branch must be able to pass. It never falls, so it bounds all that was cut off before.
    fn target(&self) -> f64 {
        self.goal.just_above(self.run.best_objective(), TOLERANCE)
    }

    /// Returns what is left of the branch: nothing, its two halves, or itself if it was stopped.
    fn explore(
        &self,
        mut descent: Descent<'a>,
        market: &mut Market,
        scorer: &mut Scorer,
        stop: Stop,
    ) -> Vec<Descent<'a>> {
        let run = self.run;
        let mut earlier = f64::INFINITY;
        descent.loosen(FIRST_RATE);
        for step in 1.. {
            if descent.least <= self.target() {
                return Vec::new();
            }
            if descent.is_decided() {
                let solved = scorer.offer_if_better(&descent.favourites());
                return if solved { Vec::new() } else { vec![descent] };
            }
            if step % STALL_STEPS == 0 {
                let gap = descent.least - self.target();
                if earlier - descent.least < STALL_SHARE * gap {
                    break;
                }
                earlier = descent.least;
            }
            let depth = 1.2 * descent.as_score(descent.least - self.target());
            run.count_iterations(1);
            if descent.step(market, run.best_objective(), Pass::Proving { depth }, stop).is_none() {
                return vec![descent];
            }
            descent.fix_by_worth(self.target());
        }
        if !scorer.offer_if_better(&descent.favourites()) {
            return vec![descent];
        }
        let doubt = |rank: usize| -(descent.candidates[rank].openness - 0.5).abs();
        let Some(doubtful) = (0..descent.candidates.len()).rev().max_by(|&a, &b| doubt(a).total_cmp(&doubt(b))) else {
            return vec![descent];
        };
        let mut with = descent.clone();
        with.open(|rank, _| rank == doubtful);
        descent.candidates.remove(doubtful);
        vec![with, descent]
    }
}

impl Ord for Branch<'_> {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        self.0.least.total_cmp(&other.0.least)
    }
}

impl PartialOrd for Branch<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Branch<'_> {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Branch<'_> {}
