//! One search: branch and cut and a heuristic take turns.

use std::sync::Arc;

use fastrand::Rng;

use super::check::Checker;
use super::context::Context;
use super::exact::Exact;
use super::greedy::close_idle_sites;
use super::heuristic::Heuristic;
use super::instance::Instance;
use super::objective::{Goal, Objective};
use super::sharing::{Advice, Member};
use crate::search::Stop;

/// A search is idle after this much work, and as much as before, with no real gain.
const IDLE_WORK: u64 = 500_000_000;
/// For this long the root has most of the work, since its reduced costs guide the heuristic.
const ROOT_WORK: u64 = 500_000_000;
/// The work that closing idle sites may take. It comes after the run's time is up.
const CLOSING_WORK: u64 = 50_000_000;
/// After this much work with no better plan, and as much as before, the heuristic leaves most to the bound.
const PATIENCE: u64 = 100_000_000;
/// A real gain closes this share of the gap.
const REAL_GAIN: f64 = 0.1;

pub(super) struct Search<'a> {
    pub context: Context<'a>,
    /// If other threads look for plans too.
    pub member: Option<Member<'a>>,
    exact: Exact,
    checker: Checker<'a>,
    heuristic: Heuristic<'a>,
    advice: Option<Arc<Advice>>,
    /// No plan within the cutoff has a lower value.
    bound: f64,
    /// The work of branch and cut, and of the heuristic.
    work: [u64; 2],
    /// The heuristic's work at the last better plan.
    found_at: u64,
    /// The value at which a restart was last considered.
    restart_tried_at: f64,
    /// The gap and the work at the last real gain.
    last_gain: (f64, u64),
}

impl<'a> Search<'a> {
    /// The `starts` need not be plans. No plan has a value below `bound`.
    pub fn new(
        instance: &'a Instance,
        objective: &'a Objective<'a>,
        starts: &[Vec<usize>],
        bound: f64,
        rng: Rng,
        stop: Stop<'a>,
    ) -> Self {
        let mut context = Context::new(instance, objective, rng, stop);
        let (heuristic, checker) = Heuristic::new(&mut context, starts);
        Self {
            exact: Exact::whole(&mut context, instance.free.clone(), instance.shares(&[])),
            context,
            member: None,
            checker,
            heuristic,
            advice: None,
            bound: bound.max(objective.least_value()),
            work: [0; 2],
            found_at: 0,
            restart_tried_at: f64::NAN,
            last_gain: (f64::INFINITY, 0),
        }
    }

    /// Whether the best plan is proven, or that there is none.
    pub fn is_done(&self) -> bool {
        self.bound == f64::INFINITY || self.bound > self.context.cutoff()
    }

    pub fn is_idle(&self) -> bool {
        self.context.work() > self.last_gain.1 + self.last_gain.1.max(IDLE_WORK)
    }

    /// No plan has a lower value.
    pub fn bound(&self) -> f64 {
        match self.context.objective.goal {
            Goal::Score => self.bound.min(self.context.cutoff()),
            _ if self.is_done() => self.context.value,
            _ => self.context.objective.round_up(self.bound).min(self.context.value),
        }
    }

    /// The heuristic's work for each unit of branch and cut's.
    fn heuristic_share(&self) -> f64 {
        match self.heuristic {
            _ if self.exact.bound() == f64::INFINITY => f64::INFINITY,
            Heuristic::Covering(_) if self.member.is_some() => 0.0,
            Heuristic::Anneal(_) if self.member.is_some() && self.exact.is_at_root() => 0.0,
            Heuristic::Covering(_) if self.exact.is_at_root() && self.work[0] < ROOT_WORK => 0.2,
            Heuristic::Covering(_) if self.work[1] > 2 * self.found_at + PATIENCE => 0.25,
            Heuristic::Covering(_) => 1.0,
            // Beyond some hundred towers a proof is out of reach, and the plan is what counts.
            Heuristic::Anneal(_) => (self.context.instance.node_count() as f64 / 150.0).clamp(0.5, 8.0),
        }
    }

    pub fn step(&mut self) {
        let (before, value) = (self.context.work(), self.context.value);
        let is_starting = self.member.is_none() && self.heuristic.is_starting();
        let is_heuristic = is_starting || (self.work[1] as f64) < self.heuristic_share() * self.work[0] as f64;
        if is_heuristic {
            self.heuristic.step(&mut self.context, self.advice.as_ref())
        } else {
            self.branch()
        }
        self.work[usize::from(is_heuristic)] += if is_starting { 0 } else { self.context.work() - before };
        self.exchange();
        if self.context.value < value || self.work[0] < ROOT_WORK && self.exact.is_at_root() {
            self.found_at = self.work[1];
        }
        let gap = self.context.value - self.bound;
        if gap < (1.0 - REAL_GAIN) * self.last_gain.0 {
            self.last_gain = (gap, self.context.work());
        }
    }

    fn branch(&mut self) {
        let (context, was_at_root) = (&mut self.context, self.exact.is_at_root());
        let shares = self.exact.step(context, &mut self.checker);
        // A check that was cut short may have refused a plan.
        if !context.is_unsure && !(context.stop)() {
            self.bound = self.bound.max(self.exact.bound());
        }
        let Some(shares) = shares.filter(|_| self.bound <= context.cutoff()) else { return };
        if let Some(reduced_costs) = self.exact.reduced_costs() {
            self.advice = Some(Arc::new(Advice { shares, reduced_costs }));
        }
        if was_at_root || self.restart_tried_at != context.value {
            self.restart_tried_at = context.value;
            if let Some(exact) = self.exact.restarted(context) {
                (self.exact, self.restart_tried_at) = (exact, f64::NAN);
            }
        }
    }

    fn exchange(&mut self) {
        if let Some(member) = &mut self.member {
            member.exchange(&mut self.context, &mut self.checker, &mut self.advice);
        }
    }

    /// What is left to do when the search ends, and the other threads have.
    pub fn finish(&mut self) {
        self.exchange();
        self.checker.stop = &|| false;
        let (context, objective) = (&self.context, self.context.objective);
        if let (Goal::Budget(_), Some(best)) = (objective.goal, &context.best) {
            self.checker.reset(&context.instance.shares(best));
            let end = context.work() + CLOSING_WORK;
            close_idle_sites(&mut self.context, &mut self.checker, |site| objective.size[site], |it| it.work() > end);
        }
    }
}
