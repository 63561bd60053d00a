//! A good schedule of many jobs.
//!
//! **Method.** One link alone often gains nothing, so a step builds whole paths. It takes the shortest-path tree of the
//! residual network, where an arc is as long as the job that it needs. Horn's algorithm (1972) groups the demands on
//! that tree by traffic for size, so that a cluster bears its trunk together. The best few groups are tried by maximum
//! flow, and the best is built, less what its flow does not use. Money that buys no whole path is saved, while spare
//! crews work ahead on the next paths. The phases from a random one on are then filled again with noise, many times.
//!
//! **Cost.** A step takes one run of Dijkstra's algorithm and a few maximum flows.

use std::collections::{BinaryHeap, HashSet};

use fastrand::Rng;

use super::{Limits, Project, SLACK, Stage};
use crate::expansion::instance::{Arc, ROOT};
use crate::graph::Dijkstra;
use crate::search::Stop;

/// How many groups a step tries.
const TRIED: usize = 6;
/// A step serves at least one in so many of the demands that are left, which keeps the steps of a large plan few.
const BATCHES: usize = 40;
/// The search ends after so many schedules in a row that gain nothing, or after maximum flows on so many edges.
const PATIENCE: (usize, usize) = (200, 20_000_000);
/// What a job that takes nothing counts as.
const LEAST_SIZE: f64 = 1e-9;

#[derive(Clone, Default)]
struct Order {
    phases: Vec<Vec<usize>>,
    /// For each phase, the traffic that it lacks of the whole plan's.
    lost: Vec<i64>,
}

/// A phase that is being filled.
#[derive(Clone)]
struct Phase {
    jobs: Vec<usize>,
    visited: HashSet<usize>,
    room: f64,
}

impl Phase {
    /// Adds all of them if they fit, and says whether they do.
    fn take(&mut self, project: &Project, jobs: &[usize]) -> bool {
        let size = project.size(jobs, &self.visited);
        let fits = size <= self.room;
        if fits {
            self.room -= size;
            self.jobs.extend(jobs);
            self.visited.extend(jobs.iter().flat_map(|&job| &project.jobs[job].towers));
        }
        fits
    }
}

/// Demands that are best served together.
#[derive(Default)]
struct Group {
    gain: f64,
    size: f64,
    nodes: Vec<usize>,
}

impl Group {
    /// Floats of one sign sort as their bits do.
    fn rate(&self) -> u64 {
        (self.gain / self.size.max(LEAST_SIZE)).to_bits()
    }
}

struct Search<'a> {
    project: &'a Project<'a>,
    tree: Dijkstra<f64, Arc>,
    /// The jobs, from the fibre outwards.
    outwards: Vec<usize>,
    rng: &'a mut Rng,
    stop: Stop<'a>,
    /// The share by which lengths and gains are raised at most.
    noise: f64,
    /// The chance that a phase waits for the best group, where that does not fit.
    thrift: f64,
    work: usize,
}

pub(super) fn solve(project: &Project, rng: &mut Rng, stop: Stop) -> Vec<Vec<usize>> {
    let mut outwards: Vec<usize> = (0..project.jobs.len()).collect();
    outwards.sort_by_key(|&job| project.depth[job]);
    let tree = Dijkstra::new(project.instance.node_count());
    let mut search = Search { project, tree, outwards, rng, stop, noise: 0.0, thrift: 0.0, work: 0 };
    let rank = |order: &Order| {
        let is_too_long = matches!(*project.limits, Limits::Each { phases, .. } if order.phases.len() > phases);
        (is_too_long, order.lost.iter().map(|&lost| i128::from(lost)).sum::<i128>(), order.phases.len())
    };
    let (mut best, mut fruitless) = (search.complete(Order::default()), 0);
    while fruitless < PATIENCE.0 && search.work < PATIENCE.1 && !stop() {
        let kept = search.rng.usize(..best.phases.len().max(2) - 1);
        (search.noise, search.thrift) = (3.0 * search.rng.f64().powi(3), search.rng.f64().powi(2));
        let order = search.complete(Order { phases: best.phases[..kept].to_vec(), lost: best.lost[..kept].to_vec() });
        fruitless += 1;
        if rank(&order) < rank(&best) {
            (best, fruitless) = (order, 0);
        }
    }
    best.phases
}

impl<'a> Search<'a> {
    fn complete(&mut self, mut order: Order) -> Order {
        let project = self.project;
        let mut stage = project.build(project.start(), &order.phases.concat());
        loop {
            let room = match *project.limits {
                Limits::SoFar(ref limits) => match limits[order.phases.len()..] {
                    [] => return order,
                    [_] => f64::INFINITY,
                    [limit, ..] => (limit * SLACK - project.size(&order.phases.concat(), &HashSet::new())).max(0.0),
                },
                Limits::Each { .. } if !stage.is_built.contains(&false) => return order,
                Limits::Each { size, phases } if order.phases.len() < phases => size * SLACK,
                Limits::Each { .. } => f64::INFINITY,
            };
            let mut phase = Phase { jobs: Vec::new(), visited: HashSet::new(), room };
            while room.is_finite()
                && let Some((next, jobs)) = self.step(&stage, &phase)
                && phase.take(project, &jobs)
            {
                stage = next;
            }
            let can_save = matches!(project.limits, Limits::SoFar(_)) && room.is_finite();
            if !can_save || stage.lost() == project.least_lost {
                stage = self.work_ahead(stage, &mut phase);
            }
            order.phases.push(phase.jobs);
            order.lost.push(stage.lost() - project.least_lost);
        }
    }

    /// The best paths that fit, and the stage that they lead to.
    fn step(&mut self, stage: &Stage<'a>, phase: &Phase) -> Option<(Stage<'a>, Vec<usize>)> {
        let (project, is_hurried, groups) = (self.project, (self.stop)(), self.groups(stage));
        let batch = groups.iter().map(|group| group.nodes.len()).sum::<usize>() / if is_hurried { 4 } else { BATCHES };
        let (mut candidates, mut groups) = (Vec::new(), groups.iter().enumerate().peekable());
        while candidates.len() < if is_hurried { 1 } else { TRIED } && groups.peek().is_some() {
            let (mut trial, mut joined, mut served) = (Phase { jobs: Vec::new(), ..phase.clone() }, HashSet::new(), 0);
            while served <= batch
                && let Some((place, group)) = groups.next()
            {
                let before = served;
                for &node in &group.nodes {
                    let (nodes, jobs) = self.path(stage, node, &joined);
                    if trial.take(project, &jobs) {
                        joined.extend(nodes);
                        served += 1;
                    }
                }
                if place == 0 && served - before < group.nodes.len() && self.rng.f64() < self.thrift {
                    return None;
                }
            }
            candidates.extend(Some(trial.jobs).filter(|jobs| !jobs.is_empty()));
        }
        let tried = candidates.into_iter().map(|mut jobs| {
            self.work += project.instance.edges.len();
            let mut next = project.build(stage.clone(), &jobs);
            let is_idle = |job: &mut usize| {
                let free = |edge: usize| project.instance.edges[edge].free_capacity();
                project.edge_of[*job].is_none_or(|edge| next.residual.flow(Arc::along(edge)).abs() <= free(edge))
            };
            let idle: Vec<usize> = jobs.extract_if(.., is_idle).collect();
            idle.into_iter().for_each(|job| project.set(&mut next, job, false));
            let gain = (stage.lost() - next.lost()) as f64 * (1.0 + self.noise * self.rng.f64());
            (gain / project.size(&jobs, &phase.visited).max(LEAST_SIZE), next, jobs)
        });
        tried.filter(|it| it.0 > 0.0).max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, next, jobs)| (next, jobs))
    }

    /// Goes on along the best paths, and then through whatever is left, until a job does not fit.
    fn work_ahead(&mut self, stage: Stage<'a>, phase: &mut Phase) -> Stage<'a> {
        let (mut queue, mut joined, first) = (Vec::new(), HashSet::new(), phase.jobs.len());
        for node in self.groups(&stage).into_iter().flat_map(|group| group.nodes) {
            let (nodes, jobs) = self.path(&stage, node, &joined);
            joined.extend(nodes);
            queue.extend(jobs.into_iter().rev());
        }
        let mut is_taken = stage.is_built.clone();
        for &job in queue.iter().chain(&self.outwards) {
            if !std::mem::replace(&mut is_taken[job], true) && !phase.take(self.project, &[job]) {
                break;
            }
        }
        self.work += self.project.instance.edges.len();
        self.project.build(stage, &phase.jobs[first..])
    }

    /// The job that an arc needs before it can carry more.
    fn needed(&self, stage: &Stage, arc: Arc) -> Option<usize> {
        self.project.job_on[arc.edge()].filter(|&job| !stage.is_built[job] && stage.residual.room(arc) == 0)
    }

    /// How much more an arc carries, once it has the job that it needs.
    fn room(&self, stage: &Stage, arc: Arc) -> i64 {
        let instance = &self.project.instance;
        match self.needed(stage, arc).filter(|_| instance.allows(arc)) {
            Some(_) => instance.edges[arc.edge()].top().capacity - stage.residual.flow(arc),
            None => stage.residual.room(arc),
        }
    }

    /// The nodes and the jobs from `node` up the tree, as far as a node that is joined or needs nothing.
    fn path(&self, stage: &Stage, mut node: usize, joined: &HashSet<usize>) -> (Vec<usize>, Vec<usize>) {
        let (mut nodes, mut jobs) = (Vec::new(), Vec::new());
        while self.tree.distance(node) > 0.0 && !joined.contains(&node) {
            nodes.push(node);
            jobs.extend(self.needed(stage, self.tree.via(node)));
            node = self.project.instance.ends(self.tree.via(node))[0];
        }
        (nodes, jobs)
    }

    /// Grows the tree, and gives its nodes in the order in which they were reached.
    fn grow(&mut self, stage: &Stage) -> Vec<usize> {
        let (project, mut reached) = (self.project, Vec::new());
        self.tree.restart();
        self.tree.relax(ROOT, 0.0, Arc::default());
        while let Some((node, here)) = self.tree.pop() {
            reached.push(node);
            for (arc, to) in project.instance.entering(node).map(|(arc, to)| (arc.reversed(), to)) {
                if self.room(stage, arc) > 0 {
                    // A tower on a path is shared by two of its jobs.
                    let job = self.needed(stage, arc).map(|job| &project.jobs[job]);
                    let size = job.map_or(0.0, |job| (job.size + job.towers.len() as f64 / 2.0).max(LEAST_SIZE));
                    self.tree.relax(to, here + size * (1.0 + self.noise * self.rng.f64()), arc);
                }
            }
        }
        reached
    }

    /// From the leaves up, each node takes in the groups below it that raise its rate. The best comes first.
    fn groups(&mut self, stage: &Stage) -> Vec<Group> {
        let (instance, reached) = (&self.project.instance, self.grow(stage));
        let mut below: Vec<BinaryHeap<(u64, usize)>> = vec![BinaryHeap::new(); instance.node_count()];
        let mut groups: Vec<Group> = Vec::new();
        for &node in reached[1..].iter().rev() {
            let (arc, mut heap) = (self.tree.via(node), std::mem::take(&mut below[node]));
            let (parent, room) = (instance.ends(arc)[0], self.room(stage, arc) as f64);
            let mut own = Group {
                gain: room.min(stage.unmet[node] as f64),
                size: self.tree.distance(node) - self.tree.distance(parent),
                nodes: Vec::from_iter((stage.unmet[node] > 0).then_some(node)),
            };
            while let Some(&(_, best)) = heap.peek().filter(|best| best.0 > own.rate() && own.gain < room) {
                heap.pop();
                let Group { gain, size, nodes } = std::mem::take(&mut groups[best]);
                (own.gain, own.size) = (room.min(own.gain + gain), own.size + size);
                own.nodes = if own.nodes.is_empty() { nodes } else { [own.nodes, nodes].concat() };
            }
            if own.gain > 0.0 {
                heap.push((own.rate(), groups.len()));
                groups.push(own);
            }
            below[parent].append(&mut heap);
        }
        let ranked = std::mem::take(&mut below[ROOT]).into_sorted_vec();
        ranked.into_iter().rev().map(|(_, group)| std::mem::take(&mut groups[group])).collect()
    }
}
