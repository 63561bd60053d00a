//! The jobs that look for designs.

use fastrand::Rng;

use super::Jobs;
use crate::expansion::auto::anneal::{Schedule, anneal};
use crate::expansion::auto::pool::ELITE;
use crate::expansion::auto::{between, region, reprice};
use crate::expansion::formulation::EdgeKind;
use crate::expansion::instance::{Instance, Levels};
use crate::expansion::presolve::Reduced;
use crate::expansion::routing::{Design, Routing, Start};
use crate::network::LinkClass;

/// For each edge, the work between two offers of a design, each of which evaluates the whole network.
const WORK_PER_REPORT: u64 = 1000;

impl Jobs<'_> {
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
        self.note(routing.work);
        best
    }

    fn continue_from(&self, design: &Design, schedule: Schedule, rng: &mut Rng) -> Option<Design> {
        let mut routing = Routing::new(self.instance());
        routing.load(&design.flows);
        self.anneal(routing, schedule, rng, &|design| self.offer(design))
    }

    /// Anneals a new start on another instance.
    pub(super) fn solve(&self, instance: &Instance, schedule: Schedule, rng: &mut Rng) -> Option<Design> {
        let mut routing = self.routing(instance);
        routing.construct(&Start::random(rng), rng, || self.task.run.should_stop()).then_some(())?;
        self.anneal(routing, schedule, rng, &|_| {})
    }

    /// Mostly under prices that favour what the relaxation buys, at first.
    pub(super) fn start(&self, schedule: Schedule, rng: &mut Rng) -> Option<Design> {
        let (instance, shares) = (self.instance(), self.pool().shares.clone());
        let (shares, enough) = (shares.filter(|_| rng.f64() < 0.8), between((0.15, 0.9), rng));
        let guided = shares.map(|it| reprice::towards(instance, 0..instance.edges.len(), &it, enough));
        let mut routing = self.routing(guided.as_ref().unwrap_or(instance));
        let start = if self.task.best_objective().is_finite() { Start::random(rng) } else { Start::sparing(rng) };
        routing.construct(&start, rng, || self.task.run.should_stop()).then_some(())?;
        if guided.is_some() {
            anneal(&mut routing, Schedule { sweeps: schedule.sweeps / 3.0, ..schedule }, self.task.run, rng, &|_| {});
            let (flows, work) = (routing.flows(), routing.work);
            routing = Routing::new(instance);
            routing.load(&flows);
            routing.work += work;
        }
        self.anneal(routing, schedule, rng, &|design| self.offer(design))
    }

    pub(super) fn reheat(&self, schedule: Schedule, rng: &mut Rng) -> Option<Design> {
        let best = self.best()?;
        self.continue_from(&best, Schedule { temperature: schedule.temperature / 3.0, ..schedule }, rng)
    }

    /// Makes about twice as many moves as the schedule has.
    pub(super) fn regions(&self, schedule: Schedule, rng: &mut Rng) -> Option<Design> {
        let (instance, purchases) = (self.instance(), self.pool().purchases() as f64);
        let (mut moves, mut unreported) = (2.0 * schedule.sweeps * purchases, 0);
        while moves > 0.0 && purchases >= region::SIZES.0 && !self.task.run.should_stop() {
            let (before, shares) = (self.best()?, self.pool().shares.clone());
            let attempt = region::attempt(instance, &before, shares.as_deref(), self.task.run, rng);
            if let Some(after) = attempt.better {
                let best = self.best()?;
                let merged = region::merged(instance, &best, &before, &after);
                let design = merged.filter(|it| it.rank() < after.rank()).unwrap_or(after);
                self.pool().replace(&best, design, instance.fixed_objective());
            }
            (moves, unreported) = (moves - attempt.moves, unreported + attempt.work);
            if unreported > WORK_PER_REPORT * instance.edges.len() as u64 {
                self.offer(&*self.best()?);
                unreported = 0;
            }
            self.note(attempt.work);
            self.prove_while(&|| self.is_bound_behind(), rng);
        }
        self.best().as_deref().cloned()
    }

    pub(super) fn recombine(&self, schedule: Schedule, rng: &mut Rng) -> Option<Design> {
        let instance = self.instance();
        let (mut parents, shares) = {
            let pool = self.pool();
            (pool.elite.clone(), pool.shares.clone())
        };
        rng.shuffle(parents.get_mut(1..)?);
        parents.truncate(rng.usize(2..=ELITE));
        let least_usage = if rng.f64() < 0.6 { 0.3 * rng.f64() } else { f64::INFINITY };
        let is_kept = |edge: usize| {
            parents.iter().any(|parent| parent.levels[edge] > 0)
                || shares.as_ref().is_some_and(|it| it.at_least(edge, 1) > least_usage)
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
    pub(super) fn without_mixing(&self, schedule: Schedule, rng: &mut Rng) {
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
}
