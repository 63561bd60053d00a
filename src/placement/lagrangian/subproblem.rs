//! The Lagrangian subproblem: each candidate's marginal gain at given multipliers.

use rayon::prelude::*;

use super::multipliers::Multipliers;
use crate::graph::{Change, Probe, Simplex, Solved};
use crate::placement::Problem;
use crate::placement::evaluator::open_fibre;
use crate::placement::unit_costs::UnitCosts;
use crate::search::Stop;

/// Below this many towers, waking another thread costs more than it saves.
const TOWERS_PER_WORKER: usize = 200;

/// A change in the share used of one *resource*: a tower's load, or after those an arc's capacity.
pub(super) type Use = (u32, f32);

/// One tower that may still be chosen.
#[derive(Clone, Debug)]
pub(crate) struct Candidate {
    pub tower: usize,
    /// What it adds to the score as one more sink; or, far from the threshold, an upper limit.
    pub gain: f64,
    /// The running mean of its share in the choice, from 0 to 1.
    pub fraction: f64,
    /// Where its use of resources is listed, if `gain` is exact.
    pub(super) use_range: Option<UseRange>,
    /// The steps since it was last near the threshold.
    pub(super) idle_for: u32,
    /// The pass of the last step that priced it, if one did.
    pub(super) pass: Option<u8>,
}

impl Candidate {
    pub(super) fn exact_gain(&self) -> Option<f64> {
        self.use_range.map(|_| self.gain)
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct UseRange {
    worker: u32,
    first_use: u32,
    end_use: u32,
}

/// A probe may give up on a candidate that is under the threshold by both `margin` and `depth`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cutoff {
    pub threshold: f64,
    pub margin: f64,
    pub depth: f64,
}

/// One thread's part of the probes.
#[derive(Default)]
#[repr(align(128))]
struct Worker {
    probe: Probe,
    uses: Vec<Use>,
}

/// The flow to the sinks that are certain, at the current multipliers.
pub(crate) struct Subproblem<'a> {
    problem: &'a Problem,
    /// It is made once there is a certain sink.
    simplex: Option<Simplex>,
    /// The certain sinks, beyond the existing and required ones.
    opened: Vec<usize>,
    /// Whether there are existing or required sinks.
    has_fibre: bool,
    /// Whether there is no certain sink at all. The simplex is then out of date.
    all_dropped: bool,
    scale: f64,
    /// For each resource, one over its size in kbit/s.
    per_unit: Vec<f32>,
    /// For each tower, its cost as a sink, less what the cuts pay for it.
    opening: Vec<f64>,
    workers: Vec<Worker>,
    /// How many of them take part.
    threads: usize,
}

impl<'a> Subproblem<'a> {
    pub fn new(problem: &'a Problem, threads: usize) -> Self {
        let graph = &problem.graph;
        let sizes =
            graph.loads().iter().copied().chain((0..2 * graph.edge_count()).map(|arc| graph.link_capacity(arc / 2)));
        let workers = (graph.node_count() / TOWERS_PER_WORKER).clamp(1, threads);
        Self {
            problem,
            simplex: None,
            threads: workers,
            opened: Vec::new(),
            opening: Vec::new(),
            has_fibre: problem.fixed_sinks().next().is_some(),
            scale: problem.units.scale,
            per_unit: sizes.map(|size| if size > 0 { 1.0 / size as f32 } else { 0.0 }).collect(),
            workers: (0..workers).map(|_| Worker::default()).collect(),
            all_dropped: false,
        }
    }

    /// Uses no more than this many of its threads from now on.
    pub fn set_threads(&mut self, threads: usize) {
        self.threads = threads.clamp(1, self.workers.len());
    }

    /// The arcs looked at so far.
    pub fn work(&self) -> u64 {
        self.simplex.as_ref().map_or(0, Simplex::work)
            + self.workers.iter().map(|worker| worker.probe.work()).sum::<u64>()
    }

    /// Returns the bound for the certain sinks alone, or `None` if `stop` ended it.
    pub(super) fn set_multipliers(&mut self, multipliers: &Multipliers, opened: &[usize], stop: Stop) -> Option<f64> {
        let (problem, graph) = (self.problem, &self.problem.graph);
        let earning = multipliers.load.iter().zip(graph.loads()).map(|(price, &load)| price * load as f64);
        let link_rate = problem.link_rate.iter().zip(&multipliers.link).map(|(rate, multiplier)| rate + multiplier);
        let units = UnitCosts::new(graph, &earning.collect::<Vec<_>>(), &link_rate.collect::<Vec<_>>());
        let units = units.with_rebates(graph, multipliers.rebates());
        self.scale = units.scale;
        let (first, others) = self.workers[..self.threads].split_first_mut()?;
        self.all_dropped = !self.has_fibre && opened.is_empty();
        let cost = if self.all_dropped {
            first.probe.drop_everything(graph, &units.costs);
            graph.loads().iter().zip(&units.costs.drop).map(|(&load, &cost)| i128::from(load) * i128::from(cost)).sum()
        } else {
            let certain = |tower| open_fibre(graph, tower, problem.is_fixed_sink(tower));
            let simplex = self.simplex.get_or_insert_with(|| Simplex::new(graph, &units.costs, certain));
            if self.opened != opened {
                for (towers, open) in [(&self.opened[..], false), (opened, true)] {
                    for &tower in towers {
                        simplex.set_fibre_capacity(tower, open_fibre(graph, tower, open).capacity);
                    }
                }
                self.opened = opened.to_vec();
            }
            simplex.replace_costs(graph, &units.costs);
            if simplex.solve_until(i128::MAX, stop) == Solved::Paused {
                return None;
            }
            first.probe.copy_from(simplex, graph);
            simplex.cost()
        };
        others.iter_mut().for_each(|worker| worker.probe.copy_flow_of(&first.probe));
        self.workers.iter_mut().for_each(|worker| worker.uses.clear());

        let constant =
            multipliers.link.iter().enumerate().map(|(link, multiplier)| multiplier * graph.link_capacity(link) as f64);
        self.opening.clone_from(&problem.opening);
        let owed = multipliers.cuts.lower_openings(&mut self.opening) - multipliers.excess(problem);
        let opening: f64 = problem.required.iter().chain(opened).map(|&tower| self.opening[tower]).sum();
        let loss = cost as f64 / self.scale + opening + owed - constant.sum::<f64>();
        Some(problem.perfect_score() - loss + units.slack)
    }

    /// For each resource, the share that the certain sinks use.
    pub(super) fn shares_used(&self) -> Vec<f32> {
        let Some(simplex) = self.simplex.as_ref().filter(|_| !self.all_dropped) else {
            return vec![0.0; self.per_unit.len()];
        };
        let graph = &self.problem.graph;
        let served = graph.loads().iter().enumerate().map(|(tower, load)| load - simplex.dropped(tower));
        let carried = (0..graph.edge_count())
            .map(|link| simplex.link_flow(graph, link))
            .flat_map(|flow| [flow.max(0), -flow.min(0)]);
        served.chain(carried).zip(&self.per_unit).map(|(used, per_unit)| used as f32 * per_unit).collect()
    }

    pub(super) fn uses(&self, use_range: UseRange) -> &[Use] {
        &self.workers[use_range.worker as usize].uses[use_range.first_use as usize..use_range.end_use as usize]
    }

    /// Sets the gains of one pass: exactly, unless they prove to be under the cutoff. After `stop`, it skips the rest.
    pub(super) fn compute_gains(&mut self, candidates: &mut [Candidate], pass: u8, cutoff: Cutoff, stop: Stop) {
        let (problem, scale, per_unit, opening) = (self.problem, self.scale, &self.per_unit, &self.opening);
        let (first_link, halves) = (problem.graph.node_count(), problem.graph.halves());
        let chunk = (candidates.len() / (16 * self.threads)).clamp(1, 2048);
        let chunks = std::sync::Mutex::new(candidates.chunks_mut(chunk));
        let work = |(index, worker): (usize, &mut Worker)| {
            let mut asked_at = worker.probe.work();
            while let Some(chunk) = chunks.lock().ok().and_then(|mut chunks| chunks.next()) {
                for candidate in chunk.iter_mut().filter(|candidate| candidate.pass == Some(pass)) {
                    let (opening, first_use) = (opening[candidate.tower], worker.uses.len() as u32);
                    let floor = cutoff.threshold - cutoff.depth.max(cutoff.margin);
                    let saving = worker.probe.saving(candidate.tower, (floor + opening) * scale, |change| {
                        let (resource, more) = match change {
                            Change::Served { node, more } => (node, more),
                            Change::Carried { half, more } => (first_link + halves[half].arc.index(), more),
                        };
                        worker.uses.push((resource as u32, more as f32 * per_unit[resource]));
                    });
                    let (Ok(saved) | Err(saved)) = saving;
                    candidate.gain = saved / scale - opening;
                    // So far under the threshold it has no share in the choice, and its use would only fill memory.
                    if candidate.gain < cutoff.threshold - 3.0 * cutoff.margin {
                        worker.uses.truncate(first_use as usize);
                    }
                    let end_use = worker.uses.len() as u32;
                    candidate.use_range = saving.ok().map(|_| UseRange { worker: index as u32, first_use, end_use });
                    if worker.probe.work() - asked_at > 50_000 {
                        asked_at = worker.probe.work();
                        if stop() {
                            return;
                        }
                    }
                }
            }
        };
        match &mut self.workers[..self.threads] {
            [only] => work((0, only)),
            workers => workers.par_iter_mut().enumerate().for_each(work),
        }
    }
}
