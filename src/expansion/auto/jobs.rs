//! The cycle of jobs that the threads share.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use fastrand::Rng;

use super::anneal::{Schedule, anneal};
use super::pool::{ELITE, Pool};
use crate::expansion::bound::{Relaxation, ascend};
use crate::expansion::exact;
use crate::expansion::formulation::EdgeKind;
use crate::expansion::instance::{Instance, Levels};
use crate::expansion::presolve::Reduced;
use crate::expansion::routing::{Design, Routing, Start};
use crate::expansion::task::Task;
use crate::network::LinkClass;
use crate::search::is_tie;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Job {
    /// Anneals a new start.
    Start,
    /// Anneals the best design again.
    Reheat,
    /// Solves the instance that holds only the purchases of the best designs and of the relaxation.
    Recombine,
    Bound,
}

const CYCLE: [Job; 6] = [Job::Start, Job::Bound, Job::Start, Job::Recombine, Job::Reheat, Job::Recombine];
/// The sweeps of the first cycle's annealing, and their growth from one cycle to the next.
const SWEEPS: (f64, f64) = (10.0, 1.5);
/// No annealing makes many more moves than this.
const MOST_MOVES: f64 = 200_000.0;
/// The ranges of the first temperature, in typical purchases. Moving a trunk takes more than mending a tree.
const MILD: (f64, f64) = (0.06, 0.5);
const HOT: (f64, f64) = (0.3, 2.0);
/// With more purchases than this, a new start would not catch up with the best design.
pub(super) const MOST_FOR_RESTARTS: usize = 4000;
/// The work that the relaxation gets for each unit of annealing.
const BOUND_SHARE: f64 = 1.2;
/// The MILP is tried on instances with no more steps than this.
const MOST_EXACT_CHOICES: usize = if cfg!(feature = "highs") { 1000 } else { 150 };

pub(super) struct Jobs<'a> {
    task: &'a Task<'a>,
    reduced: &'a Reduced,
    pool: Mutex<Pool>,
    relaxation: Mutex<Option<Relaxation<'a>>>,
}

impl<'a> Jobs<'a> {
    pub fn new(task: &'a Task<'a>, reduced: &'a Reduced, known: Option<(Design, Relaxation<'a>)>) -> Self {
        let (mut pool, (design, relaxation)) = (Pool::default(), known.unzip());
        design.into_iter().for_each(|design| pool.keep(design, reduced.instance.fixed_objective()));
        Self { task, reduced, pool: Mutex::new(pool), relaxation: Mutex::new(relaxation) }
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
            let (least, most) = if is_capacitated && purchases <= MOST_FOR_RESTARTS { HOT } else { MILD };
            let schedule = Schedule { sweeps, temperature: least * (most / least).powf(rng.f64()) };
            let found = match CYCLE[number % CYCLE.len()] {
                Job::Start if purchases <= MOST_FOR_RESTARTS => self.start(schedule, &mut rng),
                Job::Start | Job::Reheat => self.reheat(schedule, &mut rng),
                Job::Recombine => self.recombine(schedule, &mut rng),
                Job::Bound => self.bound(cycle, &mut rng),
            };
            if let Some(design) = found {
                self.offer(&design);
                self.pool().keep(design, self.instance().fixed_objective());
            }
            if number % (4 * CYCLE.len()) == CYCLE.len() - 1 {
                self.without_mixing(schedule, &mut rng);
            }
            run.count_iterations(1);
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

    /// With no flow yet. Under a budget it sets out to match the best plan's prizes.
    fn routing<'b>(&self, instance: &'b Instance) -> Routing<'b> {
        let mut routing = Routing::new(instance);
        if instance.budget.is_some() {
            routing.spare_prize = routing.spare_prize.min(self.task.best_objective());
        }
        routing
    }

    fn anneal(
        &self,
        mut routing: Routing,
        schedule: Schedule,
        rng: &mut Rng,
        report: &dyn Fn(&Design),
    ) -> Option<Design> {
        let best = anneal(&mut routing, schedule, self.task.run, rng, report);
        self.pool().work += routing.work;
        best
    }

    fn continue_from(&self, design: &Design, schedule: Schedule, rng: &mut Rng) -> Option<Design> {
        let mut routing = Routing::new(self.instance());
        routing.load(&design.flows);
        self.anneal(routing, schedule, rng, &|design| self.offer(design))
    }

    /// Anneals a new start on another instance.
    fn solve(&self, instance: &Instance, schedule: Schedule, rng: &mut Rng) -> Option<Design> {
        let mut routing = self.routing(instance);
        routing.construct(&Start::random(rng), rng, || self.task.run.should_stop()).then_some(())?;
        self.anneal(routing, schedule, rng, &|_| {})
    }

    fn start(&self, schedule: Schedule, rng: &mut Rng) -> Option<Design> {
        let (instance, usage) = (self.instance(), self.pool().usage.clone());
        let mut routing = self.routing(instance);
        if rng.f64() < 0.7 {
            for (edge, share) in usage.iter().enumerate().filter(|&(_, &share)| share > 0.0) {
                routing.discount(edge, share * instance.edges[edge].steps[1].cost);
            }
        }
        let start = if self.task.best_objective().is_finite() { Start::random(rng) } else { Start::sparing(rng) };
        routing.construct(&start, rng, || self.task.run.should_stop()).then_some(())?;
        self.anneal(routing, schedule, rng, &|design| self.offer(design))
    }

    fn reheat(&self, schedule: Schedule, rng: &mut Rng) -> Option<Design> {
        let best = self.pool().elite.first().cloned()?;
        self.continue_from(&best, Schedule { temperature: schedule.temperature / 3.0, ..schedule }, rng)
    }

    fn recombine(&self, schedule: Schedule, rng: &mut Rng) -> Option<Design> {
        let instance = self.instance();
        let (mut parents, usage) = {
            let pool = self.pool();
            (pool.elite.clone(), pool.usage.clone())
        };
        rng.shuffle(parents.get_mut(1..)?);
        parents.truncate(rng.usize(2..=ELITE));
        let least_usage = if rng.f64() < 0.6 { 0.3 * rng.f64() } else { f64::INFINITY };
        let is_kept = |edge: usize| {
            parents.iter().any(|parent| parent.levels[edge] > 0) || usage.get(edge).is_some_and(|&it| it > least_usage)
        };
        let union = self.only(instance, is_kept);
        let child = self.solve(&union.instance, Schedule { sweeps: 2.0 * schedule.sweeps, ..schedule }, rng)?;
        let child = Design::within(instance, &union.lift(&child.levels))?;
        self.offer(&child);
        self.continue_from(&child, Schedule { sweeps: schedule.sweeps / 8.0, temperature: 0.02 }, rng)
    }

    /// The instance in which nothing can be bought but on these edges.
    fn only(&self, instance: &Instance, is_kept: impl Fn(usize) -> bool) -> Reduced {
        let ceiling = |edge: usize| if is_kept(edge) { instance.edges[edge].steps.len() - 1 } else { 0 };
        let ceilings: Levels = (0..instance.edges.len()).map(ceiling).collect();
        Reduced::whole(instance).below(&ceilings).simplified(&|| self.task.run.should_stop())
    }

    /// Where sinks and links compete, or fibre and legacy links, also tries each kind alone, which a mix must not lose to.
    fn without_mixing(&self, schedule: Schedule, rng: &mut Rng) {
        let (whole, edge_kinds) = (self.task.instance(), &self.task.formulation.edge_kinds);
        let class = |edge: usize| match edge_kinds[edge] {
            EdgeKind::Link(link) => Some(self.task.problem.network().links[link].class()),
            _ => None,
        };
        let is_sink = |edge: usize| matches!(edge_kinds[edge], EdgeKind::Sink(_));
        let is_link = |edge: usize| class(edge).is_some();
        let is_fibre = |edge: usize| class(edge) == Some(LinkClass::Fibre);
        let is_legacy = |edge: usize| class(edge) == Some(LinkClass::Legacy);
        let rivals: [[&dyn Fn(usize) -> bool; 2]; 2] = [[&is_sink, &is_link], [&is_fibre, &is_legacy]];
        let is_on_sale = |is_kind: &&dyn Fn(usize) -> bool| {
            (0..edge_kinds.len()).any(|edge| is_kind(edge) && whole.edges[edge].steps.len() > 1)
        };
        let barred = rivals.into_iter().filter(|kinds| kinds.iter().all(is_on_sale)).flatten();
        for is_barred in barred.take_while(|_| !self.task.run.should_stop()) {
            let alone = self.only(whole, |edge| !is_barred(edge));
            let design = self.solve(&alone.instance, Schedule { sweeps: schedule.sweeps / 2.0, ..schedule }, rng);
            design.iter().for_each(|design| self.task.offer(&alone.lift(&design.levels)));
        }
    }

    /// Works on the relaxation for its share of the time. Now and then, tries to close the gap exactly.
    fn bound(&self, cycle: usize, rng: &mut Rng) -> Option<Design> {
        let (task, stop) = (self.task, || self.task.run.should_stop());
        let mut guard = self.relaxation.try_lock().ok()?;
        let relaxation = guard.get_or_insert_with(|| {
            Relaxation::new(self.instance(), ascend(self.instance(), task.best_objective(), rng, &stop))
        });
        task.offer_bound(relaxation.duals.bound);
        // Other threads go on annealing, so the share is fixed now.
        let share = (BOUND_SHARE * self.pool().work as f64) as u64;
        while !relaxation.has_stalled() && !stop() && relaxation.work() <= share {
            relaxation.round(rng, &stop);
            task.offer_bound(relaxation.duals.bound);
            self.pool().usage = Arc::new(relaxation.usage());
        }
        if stop() || !cycle.is_power_of_two() || (cycle < 4 && !relaxation.has_stalled()) {
            return None;
        }
        let (mut rest, best) = (Reduced::whole(self.instance()), self.pool().elite.first().cloned());
        if let Some(best) = best {
            rest = rest.tightened(&best, &relaxation.duals, &stop);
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
