//! The cycle of jobs that the threads share, and the best designs so far.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use fastrand::Rng;

use super::anneal::{Schedule, anneal};
use crate::expansion::bound::{Relaxation, ascend};
use crate::expansion::exact;
use crate::expansion::instance::{Instance, Levels};
use crate::expansion::reduce::Reduced;
use crate::expansion::routing::{Design, Routing, Start};
use crate::expansion::task::Task;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Job {
    /// Anneals a new start.
    Start,
    /// Anneals one of the best designs again.
    Reheat,
    /// Solves the instance that holds only the purchases of the best designs and of the relaxation.
    Recombine,
    Bound,
}

const CYCLE: [Job; 6] = [Job::Start, Job::Bound, Job::Start, Job::Recombine, Job::Reheat, Job::Recombine];
const ELITE: usize = 8;
/// With no limit, it ends after so many jobs in a row that gain nothing worth the time.
const PATIENCE: usize = 5 * CYCLE.len();
/// The MILP is tried on instances with no more steps than this.
const MOST_EXACT_CHOICES: usize = 150;

/// What the jobs have found.
#[derive(Default)]
struct Pool {
    /// The cheapest first.
    elite: Vec<Arc<Design>>,
    /// How much of each edge the relaxation buys.
    usage: Arc<Vec<f64>>,
    /// The job that last gained much, and the cost after it.
    last_gain: (usize, Option<f64>),
    /// The work of the search, less that of the bound.
    bound_credit: i64,
}

pub(super) struct Jobs<'a> {
    task: &'a Task<'a>,
    reduced: &'a Reduced,
    next: AtomicUsize,
    pool: Mutex<Pool>,
    relaxation: Mutex<Option<Relaxation<'a>>>,
}

impl<'a> Jobs<'a> {
    pub fn new(task: &'a Task<'a>, reduced: &'a Reduced) -> Self {
        Self { task, reduced, next: AtomicUsize::new(0), pool: Mutex::default(), relaxation: Mutex::default() }
    }

    /// Does jobs until the run is over.
    pub fn work(&self) {
        let run = self.task.run;
        while !run.should_stop() {
            let number = self.next.fetch_add(1, Ordering::Relaxed);
            let is_limited = run.time_left().is_some() || run.iterations_left().is_some();
            if !is_limited && number > self.pool().last_gain.0 + PATIENCE {
                return;
            }
            let (cycle, mut rng) = (number / CYCLE.len(), run.rng(1 + number as u64));
            let sweeps = (10.0 * 1.5_f64.powi(cycle.min(50) as i32)).min(1000.0);
            let schedule = Schedule { sweeps, heat: 0.3 * 0.2_f64.powf(rng.f64()) };
            let job = CYCLE[number % CYCLE.len()];
            let found = match job {
                Job::Start => self.start(schedule, &mut rng),
                Job::Reheat => self.reheat(schedule, &mut rng),
                Job::Recombine => self.recombine(schedule, &mut rng),
                Job::Bound => self.bound(cycle, &mut rng),
            };

            run.count_iterations(1);
            found.into_iter().for_each(|design| self.keep(design, number));
        }
    }

    fn instance(&self) -> &'a Instance {
        &self.reduced.instance
    }

    fn pool(&self) -> MutexGuard<'_, Pool> {
        self.pool.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn offer(&self, design: &Design) {
        if design.cost < self.task.best_cost() {
            self.task.offer(&self.reduced.lift(&design.levels));
        }
    }

    fn keep(&self, design: Design, job: usize) {
        self.offer(&design);
        let mut pool = self.pool();
        let worthwhile = 1e-4 * (design.cost - self.instance().fixed_cost);
        if pool.last_gain.1.is_none_or(|cost| design.cost < cost - worthwhile) {
            pool.last_gain = (job.max(pool.last_gain.0), Some(design.cost));
        }
        if pool.elite.iter().all(|other| other.levels != design.levels) {
            let place = pool.elite.partition_point(|other| other.cost < design.cost);
            pool.elite.insert(place, Arc::new(design));
            pool.elite.truncate(ELITE);
        }
    }

    fn anneal(
        &self,
        mut routing: Routing,
        schedule: Schedule,
        rng: &mut Rng,
        report: &dyn Fn(&Design),
    ) -> Option<Design> {
        let best = anneal(&mut routing, schedule, self.task.run, rng, report);
        self.pool().bound_credit += routing.work as i64;
        best
    }

    fn start(&self, schedule: Schedule, rng: &mut Rng) -> Option<Design> {
        let (instance, usage) = (self.instance(), self.pool().usage.clone());
        let mut routing = Routing::new(instance);
        if rng.f64() < 0.7 {
            for (edge, share) in usage.iter().enumerate().filter(|&(_, &share)| share > 0.0) {
                routing.grant(edge, share * instance.edges[edge].steps[1].cost);
            }
        }
        let start = if self.task.best_cost().is_finite() { Start::random(rng) } else { Start::sparing(rng) };
        routing.construct(&start, rng, || self.task.run.should_stop()).then_some(())?;
        self.anneal(routing, schedule, rng, &|design| self.offer(design))
    }

    fn reheat(&self, schedule: Schedule, rng: &mut Rng) -> Option<Design> {
        let best = self.pool().elite.first().cloned()?;
        let mut routing = Routing::new(self.instance());
        routing.load(&best.flows);
        let schedule = Schedule { heat: 0.5 * schedule.heat, ..schedule };
        self.anneal(routing, schedule, rng, &|design| self.offer(design))
    }

    fn recombine(&self, schedule: Schedule, rng: &mut Rng) -> Option<Design> {
        let (instance, stop) = (self.instance(), || self.task.run.should_stop());
        let (mut parents, usage) = {
            let pool = self.pool();
            (pool.elite.clone(), pool.usage.clone())
        };
        rng.shuffle(parents.get_mut(1..)?);
        parents.truncate(rng.usize(2..=ELITE));
        let least_usage = if rng.f64() < 0.6 { 0.3 * rng.f64() } else { 2.0 };
        let is_kept = |edge: usize| {
            parents.iter().any(|parent| parent.levels[edge] > 0) || usage.get(edge).is_some_and(|&it| it > least_usage)
        };
        let ceiling = |edge: usize| if is_kept(edge) { instance.edges[edge].steps.len() - 1 } else { 0 };
        let ceilings: Levels = (0..instance.edges.len()).map(ceiling).collect();
        let union = Reduced::whole(instance).below(&ceilings).simplified(&stop);
        let mut routing = Routing::new(&union.instance);
        routing.construct(&Start::random(rng), rng, stop).then_some(())?;
        let schedule = Schedule { sweeps: 2.0 * schedule.sweeps, ..schedule };
        let child = self.anneal(routing, schedule, rng, &|_| {})?;
        let child = Design::within(instance, &union.lift(&child.levels))?;
        self.offer(&child);
        let mut routing = Routing::new(instance);
        routing.load(&child.flows);
        let polish = Schedule { sweeps: schedule.sweeps / 8.0, heat: 0.02 };
        self.anneal(routing, polish, rng, &|design| self.offer(design))
    }

    /// Works on the relaxation for its share of the time. Once that is spent, tries to close the gap exactly.
    fn bound(&self, cycle: usize, rng: &mut Rng) -> Option<Design> {
        let (task, stop) = (self.task, || self.task.run.should_stop());
        let mut guard = self.relaxation.try_lock().ok()?;
        let relaxation = guard.get_or_insert_with(|| {
            Relaxation::new(self.instance(), ascend(self.instance(), task.best_cost(), rng, &stop))
        });
        task.offer_bound(relaxation.duals.bound);
        while !relaxation.is_spent() && !stop() && self.pool().bound_credit > 0 {
            let before = relaxation.work();
            relaxation.round(rng, &stop);
            task.offer_bound(relaxation.duals.bound);
            let mut pool = self.pool();
            pool.bound_credit -= (0.7 * (relaxation.work() - before) as f64) as i64;
            pool.usage = Arc::new(relaxation.usage());
        }
        let best = self.pool().elite.first().cloned();
        if relaxation.is_spent() && !stop() && cycle.is_power_of_two() {
            let whole = Reduced::whole(self.instance());
            let rest = best.map_or(whole.clone(), |best| whole.tightened(&best, &relaxation.duals, &stop));
            if rest.instance.choice_count() <= MOST_EXACT_CHOICES {
                let mut routing = Routing::new(&rest.instance);
                routing.construct(&Start::plain(), rng, stop).then_some(())?;
                let start = self.anneal(routing, Schedule { sweeps: 100.0, heat: 0.2 }, rng, &|_| {});
                let offer = |levels: &[usize]| task.offer(&self.reduced.lift(&rest.lift(levels)));
                exact::solve(task, &rest.instance, start.as_ref(), Some(100 * cycle as u64), &offer);
            }
        }
        None
    }
}
