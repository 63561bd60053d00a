//! The cycle of jobs that the threads share.

mod designs;

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use fastrand::Rng;

use super::anneal::Schedule;
use super::between;
use super::pool::Pool;
use super::prover::Prover;
use crate::expansion::bound::Relaxation;
use crate::expansion::exact;
use crate::expansion::instance::Instance;
use crate::expansion::presolve::Reduced;
use crate::expansion::routing::Design;
use crate::expansion::task::Task;
use crate::search::is_tie;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Job {
    /// Anneals a new start.
    Start,
    /// Anneals the best design again.
    Reheat,
    /// Solves the instance that holds only the purchases of the best designs and of the relaxation.
    Recombine,
    /// Anneals regions of the best design, one at a time.
    Regions,
    /// Hands what the bound leaves open to the MILP, if that is little.
    Close,
}

const CYCLE: [Job; 8] =
    [Job::Start, Job::Regions, Job::Start, Job::Recombine, Job::Regions, Job::Reheat, Job::Recombine, Job::Close];
/// The sweeps of the first cycle's annealing, and their growth from one cycle to the next.
const SWEEPS: (f64, f64) = (10.0, 1.5);
/// No annealing makes many more moves than this.
const MOST_MOVES: f64 = 200_000.0;
/// The ranges of the first temperature, in typical purchases. Moving a trunk takes more than mending a tree.
const MILD: (f64, f64) = (0.06, 0.5);
const HOT: (f64, f64) = (0.5, 2.0);
/// With more purchases than this, a new start would not catch up with the best design.
pub(super) const MOST_FOR_RESTARTS: usize = 4000;
/// The least and the most work that the bound gets for each unit of annealing. In between, the one that gains faster
/// goes on.
const BOUND_SHARE: (f64, f64) = (0.5, 4.0);
/// With no limit, the bound alone keeps a run going for so much work at most: some five seconds.
const BOUND_PATIENCE: u64 = 350_000_000;
/// The MILP is tried on instances with no more steps than this.
const MOST_EXACT_CHOICES: usize = if cfg!(feature = "highs") { 1000 } else { 150 };

pub(super) struct Jobs<'a> {
    task: &'a Task<'a>,
    reduced: &'a Reduced,
    pool: Mutex<Pool>,
    prover: Prover<'a>,
}

impl<'a> Jobs<'a> {
    pub fn new(task: &'a Task<'a>, reduced: &'a Reduced, known: Option<(Design, Relaxation<'a>)>) -> Self {
        let (mut pool, (design, relaxation)) = (Pool::default(), known.unzip());
        design.into_iter().for_each(|design| pool.keep(design, reduced.instance.fixed_objective()));
        Self { task, reduced, pool: Mutex::new(pool), prover: Prover::new(task, &reduced.instance, relaxation) }
    }

    /// Works on all threads until the run is over.
    pub fn run(&self) {
        std::thread::scope(|scope| {
            (1..self.task.run.threads()).for_each(|_| _ = scope.spawn(|| self.work()));
            self.work();
        });
    }

    fn work(&self) {
        let (run, is_capacitated) = (self.task.run, self.instance().is_capacitated());
        let is_limited = run.time_left().is_some() || run.iterations_left().is_some();
        while !run.should_stop() && (is_limited || !self.pool().is_stale()) {
            let (number, purchases) = {
                let mut pool = self.pool();
                pool.jobs += 1;
                (pool.jobs - 1, pool.purchases())
            };
            let (cycle, mut rng) = (number / CYCLE.len(), run.rng(1 + number as u64));
            let sweeps = (SWEEPS.0 * SWEEPS.1.powf(cycle as f64)).min(MOST_MOVES / purchases.max(100) as f64);
            let range = if is_capacitated && purchases <= MOST_FOR_RESTARTS { HOT } else { MILD };
            let schedule = Schedule { sweeps, temperature: between(range, &mut rng) };
            let found = match CYCLE[number % CYCLE.len()] {
                Job::Start if purchases <= MOST_FOR_RESTARTS => self.start(schedule, &mut rng),
                Job::Regions if purchases <= MOST_FOR_RESTARTS => self.regions(schedule, &mut rng),
                Job::Start | Job::Regions | Job::Reheat => self.reheat(schedule, &mut rng),
                Job::Recombine => self.recombine(schedule, &mut rng),
                Job::Close => self.close(cycle, &mut rng),
            };
            found.into_iter().for_each(|design| self.keep(design));
            self.prove_while(&|| self.is_bound_behind(), &mut rng);
            if number % (4 * CYCLE.len()) == CYCLE.len() - 1 {
                self.without_mixing(schedule, &mut rng);
            }
            run.count_iterations(1);
        }
        self.prove_while(&|| self.prover.history().work() < BOUND_PATIENCE, &mut run.rng(0));
    }

    fn best(&self) -> Option<Arc<Design>> {
        self.pool().elite.first().cloned()
    }

    fn note(&self, work: u64) {
        let objective = self.task.best_objective();
        self.pool().history.note(work, -objective);
    }

    fn keep(&self, design: Design) {
        self.offer(&design);
        self.pool().keep(design, self.instance().fixed_objective());
    }

    fn is_bound_behind(&self) -> bool {
        let (pool, bound) = (self.pool(), self.prover.history());
        let share = bound.work() as f64 / pool.history.work().max(1) as f64;
        share < BOUND_SHARE.0 || (share < BOUND_SHARE.1 && bound.recent_rate() >= pool.history.recent_rate())
    }

    fn prove_while(&self, goes_on: &dyn Fn() -> bool, rng: &mut Rng) {
        while !self.task.run.should_stop()
            && goes_on()
            && let Some(visit) = self.prover.step(self.best().as_deref(), rng)
        {
            if let Some(shares) = visit.shares {
                self.pool().shares = Some(Arc::new(shares));
            }
            if let Some(design) = visit.levels.and_then(|levels| Design::within(self.instance(), &levels)) {
                self.offer(&design);
            }
        }
    }

    fn instance(&self) -> &'a Instance {
        &self.reduced.instance
    }

    fn pool(&self) -> MutexGuard<'_, Pool> {
        self.pool.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn offer(&self, design: &Design) {
        let best = self.task.best_objective();
        // Under a budget, a plan of the same prizes may cost less.
        let saves = || is_tie(design.objective, best) && self.task.run.best().is_some_and(|it| design.cost < it.cost);
        if design.objective < best || (self.instance().budget.is_some() && saves()) {
            self.task.offer(&self.reduced.lift(&design.levels));
        }
    }

    fn close(&self, cycle: usize, rng: &mut Rng) -> Option<Design> {
        let (task, stop) = (self.task, || self.task.run.should_stop());
        if stop() || !cycle.is_power_of_two() || (cycle < 4 && !self.prover.is_branching()) {
            return None;
        }
        let (mut rest, best) = (Reduced::whole(self.instance()), self.pool().elite.first().cloned());
        if let Some(best) = best {
            rest = rest.tightened(&best, &self.prover.duals()?, &stop);
        }
        if rest.instance.choice_count() <= MOST_EXACT_CHOICES {
            let start = self.solve(&rest.instance, Schedule { sweeps: 100.0, temperature: MILD.1 }, rng);
            let offer = |levels: &[usize]| task.offer(&self.reduced.lift(&rest.lift(levels)));
            start.iter().for_each(|start| offer(&start.levels));
            exact::solve(task, &rest.instance, start.as_ref(), Some(100 * cycle as u64), &offer);
        }
        None
    }
}
