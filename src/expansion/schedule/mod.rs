//! In which phase to build each part of a plan (after Bley, Karch and D'Andreagiovanni, INOC 2013).
//!
//! **Model.** The traffic of a phase is a maximum flow to the plan's customers, over what stands at its end, under the
//! ordering rule if that holds. So no phase counts on a later one. The sum of that traffic over the phases is
//! maximised. Either all that stands by the end of a phase has a limit, as money has, or each phase by itself, as crews
//! have. The jobs of one phase at one tower share the crew there.
//!
//! **Method.** Dynamic programming for a few jobs, and otherwise a randomised greedy search.

mod exact;
mod greedy;

use std::collections::HashSet;

use fastrand::Rng;

use super::distances::from_root_by;
use super::formulation::{Builder, EdgeKind};
use super::instance::{Arc, Edge, Instance, ROOT, Residual, Step};
use super::problem::{capacity_with, load};
use super::{Goal, Plan, Problem, Purchase};
use crate::graph::MaxFlow;
use crate::network::Bandwidth;
use crate::network::LinkClass::Legacy;
use crate::search::Stop;

/// Sums of sizes are not exact.
const SLACK: f64 = 1.0 + 1e-11;

/// A part of a plan that is built at once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Work {
    Link(Purchase),
    Sink(usize),
    /// The set-up of a customer for whom that has a price. Any other is connected from the start.
    Customer(usize),
}

#[derive(Clone, Debug)]
pub(crate) struct Job {
    pub work: Work,
    /// What it takes of a limit.
    pub size: f64,
    /// Each of these takes one more, but only once in a phase.
    pub towers: Vec<usize>,
}

#[derive(Clone, Debug)]
pub(crate) enum Limits {
    /// For each phase, on all that stands by its end. The last phase holds whatever is left. No job has towers.
    SoFar(Vec<f64>),
    /// On each phase by itself; every job must fit. What is left after so many phases makes one more.
    Each { size: f64, phases: usize },
}

#[derive(Clone, Debug)]
pub(crate) struct Schedule {
    /// The places of each phase's jobs, from the fibre outwards.
    pub phases: Vec<Vec<usize>>,
    /// Before the first phase, and after each.
    pub served: Vec<Bandwidth>,
    pub is_proven: bool,
}

impl Problem {
    pub(crate) fn works(&self, plan: &Plan) -> Vec<Work> {
        let set_up = plan.customers.iter().copied().filter(|&tower| self.has_set_up(tower)).map(Work::Customer);
        let sinks = plan.new_sinks.iter().copied().map(Work::Sink);
        plan.bought.iter().copied().map(Work::Link).chain(sinks).chain(set_up).collect()
    }

    pub(crate) fn has_set_up(&self, tower: usize) -> bool {
        self.brief().goal != Goal::ServeAll && self.network().towers[tower].setup_cost > 0.0
    }

    /// There must be a job for each of the plan's [works](Self::works). Once stopped, it ends as soon as it can.
    pub(crate) fn schedule(&self, plan: &Plan, jobs: &[Job], limits: &Limits, seed: u64, stop: Stop) -> Schedule {
        let project = Project::new(self, plan, jobs, limits);
        let proven = exact::solve(&project, stop);
        let is_proven = proven.is_some();
        let mut phases = proven.unwrap_or_else(|| greedy::solve(&project, &mut Rng::with_seed(seed), stop));
        phases.iter_mut().for_each(|phase| phase.sort_by_key(|&job| (project.depth[job], job)));
        let (mut stage, total) = (project.start(), project.instance.total_demand());
        let mut served = vec![Bandwidth::from_kbps(total - stage.lost())];
        for phase in &phases {
            stage = project.build(stage, phase);
            served.push(Bandwidth::from_kbps(total - stage.lost()));
        }
        Schedule { phases, served, is_proven }
    }
}

/// A plan as an instance in which each job raises one edge from its first step to its second.
struct Project<'a> {
    instance: Instance,
    jobs: &'a [Job],
    limits: &'a Limits,
    /// For each job. One that adds nothing to any flow has none.
    edge_of: Vec<Option<usize>>,
    /// For each edge.
    job_on: Vec<Option<usize>>,
    /// For each job, how many edges lie between it and the root.
    depth: Vec<usize>,
    /// The demand that is not met even when all stands.
    least_lost: i64,
}

/// What stands, and a maximum flow over it.
#[derive(Clone)]
struct Stage<'a> {
    residual: Residual<'a>,
    unmet: Vec<i64>,
    is_built: Vec<bool>,
}

impl Stage<'_> {
    fn lost(&self) -> i64 {
        self.unmet.iter().sum()
    }
}

impl<'a> Project<'a> {
    fn new(problem: &Problem, plan: &Plan, jobs: &'a [Job], limits: &'a Limits) -> Self {
        let (network, mut builder) = (problem.network(), Builder::new(problem));
        let (mut of_link, mut of_sink) = (vec![None; network.links.len()], vec![None; network.towers.len()]);
        for (job, Job { work, .. }) in jobs.iter().enumerate() {
            match *work {
                Work::Link(Purchase { link, option }) => of_link[link] = Some((job, option)),
                Work::Sink(tower) => of_sink[tower] = Some(job),
                Work::Customer(_) => {}
            }
        }
        for (index, link) in network.links.iter().enumerate() {
            let step = |option, cost| Step { capacity: capacity_with(link, option), cost };
            let bought = of_link[index].map(|(_, option)| step(Some(option), 1.0));
            builder.add_link(index, [step(None, 0.0)].into_iter().chain(bought));
        }
        plan.new_sinks.iter().for_each(|&tower| builder.add_sink(tower, 1.0));
        plan.customers.iter().filter(|&&tower| !problem.has_set_up(tower)).for_each(|&tower| builder.add_load(tower));
        let (Instance { mut demand, mut edges, .. }, kinds) = builder.finish();
        let job_on = edges.iter().zip(kinds).map(|(edge, kind)| match kind {
            _ if edge.steps.len() == 1 => None,
            EdgeKind::Link(link) => of_link[link].map(|(job, _)| job),
            EdgeKind::Sink(tower) => of_sink[tower],
            _ => None,
        });
        let mut job_on: Vec<_> = job_on.collect();
        for (job, Job { work, .. }) in jobs.iter().enumerate() {
            if let Work::Customer(tower) = *work {
                let amount = load(&network.towers[tower]);
                edges.push(Edge::one_way([problem.node(tower, Legacy), demand.len()], amount, 1.0));
                demand.push(amount);
                job_on.push(Some(job));
            }
        }

        let instance = Instance::new(demand, edges);
        let hops = from_root_by(&instance, |arc| if instance.allows(arc) { 1.0 } else { f64::INFINITY });
        let (mut edge_of, mut depth) = (vec![None; jobs.len()], vec![usize::MAX; jobs.len()]);
        for (index, (edge, job)) in instance.edges.iter().zip(&job_on).enumerate() {
            if let Some(job) = *job {
                (edge_of[job], depth[job]) = (Some(index), hops[edge.tail].min(hops[edge.head]) as usize);
            }
        }
        let least_lost = instance.max_flow(|arc| instance.edges[arc.edge()].top().capacity).1.iter().sum();
        Self { instance, jobs, limits, edge_of, job_on, depth, least_lost }
    }

    fn start(&self) -> Stage<'_> {
        let (residual, unmet) = self.instance.max_flow(|arc| self.instance.edges[arc.edge()].free_capacity());
        Stage { residual, unmet, is_built: vec![false; self.jobs.len()] }
    }

    fn build<'s>(&self, mut stage: Stage<'s>, jobs: &[usize]) -> Stage<'s> {
        jobs.iter().for_each(|&job| self.set(&mut stage, job, true));
        let (residual, unmet) = MaxFlow::within(stage.residual, stage.unmet, [ROOT]).into_parts();
        Stage { residual, unmet, is_built: stage.is_built }
    }

    /// The flow must fit.
    fn set(&self, stage: &mut Stage, job: usize, is_built: bool) {
        stage.is_built[job] = is_built;
        for arc in self.edge_of[job].into_iter().flat_map(Arc::both).filter(|&arc| self.instance.allows(arc)) {
            stage.residual.set_capacity(arc, self.instance.edges[arc.edge()].steps[usize::from(is_built)].capacity);
        }
    }

    /// What these jobs take, where the crews of some towers are there already.
    fn size(&self, jobs: &[usize], visited: &HashSet<usize>) -> f64 {
        let towers = jobs.iter().flat_map(|&job| &self.jobs[job].towers).filter(|tower| !visited.contains(tower));
        jobs.iter().map(|&job| self.jobs[job].size).sum::<f64>() + towers.collect::<HashSet<_>>().len() as f64
    }
}

#[cfg(test)]
impl Problem {
    /// The traffic that the greedy search loses over its phases, and the least that any order does.
    pub(super) fn greedy_and_exact_loss(&self, plan: &Plan, jobs: &[Job], limits: &Limits) -> [i64; 2] {
        let project = Project::new(self, plan, jobs, limits);
        let orders =
            [greedy::solve(&project, &mut Rng::with_seed(0), &|| false), exact::solve(&project, &|| false).unwrap()];
        orders.map(|phases| {
            let lost =
                |count: usize| project.build(project.start(), &phases[..count].concat()).lost() - project.least_lost;
            (1..=phases.len()).map(lost).sum()
        })
    }
}
