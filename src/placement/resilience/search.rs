//! One search: branch and cut and a heuristic take turns.

use fastrand::Rng;

use super::anneal::Anneal;
use super::budget::{close_idle_sites, spend_rest};
use super::check::Checker;
use super::context::Context;
use super::covering::Covering;
use super::exact::Exact;
use super::instance::Instance;
use super::objective::{Goal, Objective};
use crate::search::Stop;

/// A search is idle after this much work, and as much as before, with no real gain.
const IDLE_WORK: u64 = 500_000_000;
/// For this long the root has most of the work, since its reduced costs guide the heuristic.
const ROOT_WORK: u64 = 500_000_000;
/// If this many rounds leave the root below this multiple of the bound with no requirements, the program gets a flow.
/// That is so in a mesh whose deficit sets are too many to find.
const ROWS_ALONE: (usize, f64) = (5, 1.02);
/// A real gain closes this share of the gap.
const REAL_GAIN: f64 = 0.1;

#[expect(clippy::large_enum_variant, reason = "a search has only one")]
enum Heuristic<'a> {
    Covering(Covering<'a>),
    Anneal(Anneal<'a>),
}

pub(super) struct Search<'a> {
    pub context: Context<'a>,
    exact: Exact,
    checker: Checker<'a>,
    heuristic: Heuristic<'a>,
    /// No plan within the cutoff has a lower value.
    bound: f64,
    /// The bound that holds with no requirements, and the programs that were solved at the root.
    relaxed: f64,
    rounds: usize,
    /// The work of branch and cut, of rounding its solutions, and of the heuristic.
    work: [u64; 3],
    /// The value at which a restart was last considered.
    restart_tried_at: f64,
    /// The gap and the work at the last real gain.
    last_gain: (f64, u64),
}

/// The free towers of a start in order, made up to k or cut down to it if there is one.
fn fitted(start: &[usize], instance: &Instance, objective: &Objective) -> Vec<usize> {
    let mut chosen = objective.problem.free_among(start);
    if objective.goal == Goal::Score {
        let mut others: Vec<usize> =
            instance.free.iter().copied().filter(|it| chosen.binary_search(it).is_err()).collect();
        others.sort_by(|&a, &b| objective.problem.opening[a].total_cmp(&objective.problem.opening[b]));
        chosen.extend(others);
        chosen.truncate(objective.problem.to_choose());
        chosen.sort_unstable();
    }
    chosen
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
        let mut starts: Vec<Vec<usize>> = starts.iter().map(|start| fitted(start, instance, objective)).collect();
        let nothing = fitted(&[], instance, objective);
        starts.extend(starts.is_empty().then(|| nothing.clone()));
        let mut checker = Checker::new(instance, instance.shares(&starts[0]));
        let everything = Some(&instance.free).filter(|_| objective.goal != Goal::Score);
        for start in starts.iter().chain([&nothing]).chain(everything) {
            checker.reset(&instance.shares(start));
            context.consider(&mut checker);
        }
        let heuristic = if instance.serves_all() {
            let mut covering = Covering::new(&context);
            starts.iter().for_each(|start| covering.round(&mut context, &instance.shares(start)));
            Heuristic::Covering(covering)
        } else {
            if let Goal::Budget(_) = objective.goal {
                starts.push(spend_rest(&mut context, &mut checker));
            }
            Heuristic::Anneal(Anneal::new(&mut context, starts))
        };
        let exact = Exact::whole(&mut context, instance.free.clone(), instance.shares(&[]));
        let (bound, last_gain) = (bound.max(objective.least_value()), (f64::INFINITY, 0));
        Self {
            context,
            exact,
            checker,
            heuristic,
            bound,
            relaxed: bound,
            rounds: 0,
            work: [0; 3],
            restart_tried_at: f64::NAN,
            last_gain,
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
            Heuristic::Covering(_) if self.exact.is_at_root() && self.work[0] < ROOT_WORK => 0.2,
            Heuristic::Covering(_) => 1.0,
            // Beyond some hundred towers a proof is out of reach, and the plan is what counts.
            Heuristic::Anneal(_) => (self.context.instance.node_count() as f64 / 150.0).clamp(0.5, 8.0),
        }
    }

    pub fn step(&mut self) {
        let before = self.context.work();
        if (self.work[2] as f64) < self.heuristic_share() * self.work[0] as f64 {
            match &mut self.heuristic {
                Heuristic::Covering(covering) => covering.step(&mut self.context),
                Heuristic::Anneal(anneal) => anneal.step(&mut self.context),
            }
            self.work[2] += self.context.work() - before;
        } else {
            self.branch();
        }
        let gap = self.context.value - self.bound;
        if gap < (1.0 - REAL_GAIN) * self.last_gain.0 {
            self.last_gain = (gap, self.context.work());
        }
    }

    fn branch(&mut self) {
        let (context, was_at_root) = (&mut self.context, self.exact.is_at_root());
        let before = context.work();
        let shares = self.exact.step(context, &mut self.checker);
        self.work[0] += context.work() - before;
        if !context.is_unsure {
            self.bound = self.bound.max(self.exact.bound());
        }
        let Some(shares) = shares.filter(|_| self.bound <= context.cutoff()) else { return };
        let has_left_root = was_at_root && !self.exact.is_at_root();
        if let Heuristic::Covering(covering) = &mut self.heuristic {
            if let Some(costs) = was_at_root.then(|| self.exact.reduced_costs()).flatten() {
                covering.reduced_costs = costs;
            }
            if has_left_root || self.work[1] * if was_at_root { 8 } else { 20 } < self.work[0] {
                let before = context.work();
                covering.round(context, &shares);
                self.work[1] += context.work() - before;
            }
        }
        self.rounds += usize::from(was_at_root);
        let is_weak = self.exact.bound() < ROWS_ALONE.1 * self.relaxed && context.instance.serves_all();
        if is_weak && !context.needs_flow && (has_left_root || self.rounds == ROWS_ALONE.0) {
            context.needs_flow = true;
            self.exact = Exact::whole(context, context.instance.free.clone(), context.instance.shares(&[]));
        } else if was_at_root || self.restart_tried_at != context.value {
            self.restart_tried_at = context.value;
            if let Some(exact) = self.exact.restarted(context) {
                (self.exact, self.restart_tried_at) = (exact, f64::NAN);
            }
        }
    }

    /// What is left to do when the search ends.
    pub fn finish(&mut self) {
        if let Goal::Budget(_) = self.context.objective.goal {
            close_idle_sites(&mut self.context, &mut self.checker);
        }
    }
}
