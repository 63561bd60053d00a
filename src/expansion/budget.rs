//! The most prizes for a budget. It is a share to cover with the objective and the row exchanged.
//!
//! **Method.** The search always looks for the cheapest design that loses at most some spare prize. A first design
//! bisects on that figure. Annealing then lowers it whenever the design is within the budget. The bounds and the MILP
//! need no such detour: they minimise the lost prizes under a row for the money.

use fastrand::Rng;

use super::instance::Instance;
use super::routing::{Design, Routing, Start};
use super::task::Task;
use super::{Goal, Method, Plan};
use crate::search::{Progress, Settings};

const BISECTIONS: usize = 8;
/// An annealing that has met no design within the budget by this share of its course settles for fewer prizes.
const PATIENCE: f64 = 0.5;

/// The best of a few plain designs. Leaving everyone out is one, so there is none only if even that costs too much.
pub(super) fn first_design(task: &Task, instance: &Instance, rng: &mut Rng) -> Option<Design> {
    let mut attempt = |spare_prize: f64| {
        let mut routing = Routing::new(instance);
        routing.spare_prize = spare_prize;
        routing.construct(&Start::plain(), rng, || false).then(|| routing.design())?
    };
    if let Some(design) = attempt(0.0) {
        return Some(design);
    }
    let (mut too_little, mut enough) = (0.0, instance.edges.iter().map(|edge| edge.lost_prize).sum::<f64>());
    let mut best = attempt(2.0 * enough)?;
    for _ in (0..BISECTIONS).take_while(|_| !task.run.should_stop()) {
        let middle = f64::midpoint(too_little, enough);
        match attempt(middle) {
            Some(design) => (enough, best) = (middle, if design.rank() < best.rank() { design } else { best }),
            None => too_little = middle,
        }
    }
    Some(best)
}

/// Keeps an annealing's spare prize just below what the budget is known to allow.
pub(super) struct MovingTarget {
    step: f64,
    was_met: bool,
}

impl MovingTarget {
    /// `None` unless the instance has a budget.
    pub fn new(instance: &Instance, rng: &mut Rng) -> Option<Self> {
        instance.budget?;
        let prizes = instance.edges.iter().map(|edge| edge.lost_prize).filter(|&prize| prize > 0.0);
        let prize = rng.choice(prizes.collect::<Vec<_>>())?;
        Some(Self { step: prize * (0.1 + 0.9 * rng.f64()), was_met: false })
    }

    /// After each move.
    pub fn tighten(&mut self, routing: &mut Routing) {
        if routing.is_feasible() {
            self.was_met = true;
            routing.spare_prize = routing.spare_prize.min(routing.objective() - self.step).max(0.0);
        }
    }

    /// Now and then. `progress` is from 0 to 1.
    pub fn relax(&self, routing: &mut Routing, progress: f64) {
        if !self.was_met && progress > PATIENCE {
            routing.spare_prize += self.step;
        }
    }
}

/// A proof of the most prizes ends a search at any cost within the budget. This looks for the same prizes for less.
pub(super) fn spend_less(task: &Task, method: Method) {
    let (problem, run) = (task.problem, task.run);
    let Some(best) = run.best().filter(|best| run.is_proven() && best.cost > task.instance().fixed_cost) else {
        return;
    };
    let percent = if best.prize > 0.0 { (100.0 * best.prize / problem.total_prize()).min(100.0) } else { 0.0 };
    let cover = problem.with_goal(Goal::Cover { percent }).no_worse_than(vec![Plan::clone(&best)]);
    let (time_limit, iteration_limit) = (run.time_left(), run.iterations_left());
    let settings = Settings { time_limit, iteration_limit, started: None, ..run.settings().clone() };
    let offer = |now: Progress<Plan>| task.offer_plan(Plan::clone(&now.best));
    // It starts from a plan, so it ends with one, which was offered.
    drop(super::run(&cover, method, &settings, &offer));
}
