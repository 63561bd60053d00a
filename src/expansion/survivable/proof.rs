//! Branch and cut over a binary for each edge and step, with the rows of [`super::cuts`] added as they are missed.

use fastrand::Rng;

use super::cuts::Separator;
use super::flow::Flow;
use super::{Protection, Shared};
use crate::expansion::instance::Levels;
use crate::expansion::task::Task;
use crate::milp::{Bounded, BranchAndCut, Oracle, Program, Row, Stage};

/// The work of each search for sets, for each edge: at the root, and at other nodes.
const EFFORT: [u64; 2] = [600, 20];

pub(super) struct Proof<'a> {
    tree: BranchAndCut,
    model: Model<'a>,
    shared: &'a Shared,
}

struct Model<'a> {
    task: &'a Task<'a>,
    protection: &'a Protection,
    /// For each edge, and one more, the column of its second step.
    first: Vec<usize>,
    /// The objective that a unit of the program's stands for.
    scale: f64,
    terminals: Vec<usize>,
    rng: Rng,
    work: u64,
}

impl<'a> Proof<'a> {
    pub fn new(task: &'a Task<'a>, protection: &'a Protection, shared: &'a Shared) -> Self {
        let (instance, mut first) = (task.instance(), vec![0]);
        instance.edges.iter().for_each(|edge| first.push(first[first.len() - 1] + edge.steps.len() - 1));
        let steps =
            instance.edges.iter().flat_map(|edge| (1..edge.steps.len()).map(|it| instance.coefficients(edge, it)));
        let steps: Vec<[f64; 2]> = steps.collect();
        // A power of two divides without rounding.
        let [scale, row_scale] = [0, 1].map(|part| {
            let mean = steps.iter().map(|step| step[part]).sum::<f64>() / steps.len().max(1) as f64;
            if mean > 0.0 { mean.log2().round().exp2() } else { 1.0 }
        });
        let columns = steps.iter().map(|step| Bounded { cost: step[0] / scale, lower: 0.0, upper: 1.0 }).collect();
        let at_most_one =
            |own: &[usize]| Row::at_least((own[0]..own[1]).map(|column| (column as u32, -1.0)).collect(), -1.0);
        let rows = first.windows(2).filter(|own| own[1] > own[0] + 1).map(at_most_one).collect();
        let entries: Vec<_> =
            (0..).zip(&steps).filter(|it| it.1[1] > 0.0).map(|(at, it)| (at, -it[1] / row_scale)).collect();
        let coverage = (!entries.is_empty()).then(|| Row::at_least(entries, -instance.row_limit() / row_scale));
        let program = Program { columns, binaries: steps.len(), rows, late_rows: Vec::from_iter(coverage) };
        let (terminals, rng) = (instance.terminals().collect(), task.run.rng(0));
        Self {
            tree: BranchAndCut::new(program),
            model: Model { task, protection, first, scale, terminals, rng, work: 0 },
            shared,
        }
    }

    pub fn work(&self) -> u64 {
        self.tree.work() + self.model.work
    }

    pub fn is_over(&self) -> bool {
        self.tree.bound() == f64::INFINITY
    }

    pub fn step(&mut self) {
        let task = self.model.task;
        task.run.count_iterations(1);
        self.model.work += 100;
        if let Some(values) = self.tree.step(&mut self.model) {
            let shares = self.model.first.windows(2).map(|own| values[own[0]..own[1]].iter().sum::<f64>());
            *self.shared.relaxed() = self.model.levels(&values).into_iter().zip(shares).collect();
        }
        let bound = task.instance().fixed_objective() + self.model.scale * self.tree.bound();
        Some(bound.min(task.best_objective()))
            .filter(|it| it.is_finite())
            .into_iter()
            .for_each(|it| task.offer_bound(it));
    }
}

impl Model<'_> {
    /// The step of each edge that has the greatest share.
    fn levels(&self, values: &[f64]) -> Levels {
        let level = |own: &[usize]| {
            let shares = (1..).zip(&values[own[0]..own[1]]).filter(|it| *it.1 > 1e-3);
            shares.max_by(|a, b| a.1.total_cmp(b.1)).map_or(0, |it| it.0)
        };
        self.first.windows(2).map(level).collect()
    }
}

impl Oracle for Model<'_> {
    fn cutoff(&self) -> f64 {
        (self.task.cutoff() - self.task.instance().fixed_objective()) / self.scale
    }

    /// A round finds only some of the rows of a large network.
    fn stall_rounds(&self) -> usize {
        (self.first.len() / 100).clamp(3, 40)
    }

    fn separate(&mut self, values: &[f64], stage: Stage) -> Vec<Row> {
        let (instance, levels) = (self.task.instance(), (stage == Stage::Integral).then(|| self.levels(values)));
        let mut separator = Separator::new(instance, self.protection, &self.first, values);
        separator.by_flows(i64::MAX, levels.as_deref());
        let least = self.terminals.iter().map(|&node| instance.demand[node]).min().unwrap_or(1) as f64;
        let most = (least * (instance.total_demand() as f64 / least).powf(self.rng.f64())) as i64;
        let budget = instance.edges.len() as u64 * EFFORT[usize::from(stage == Stage::Node)];
        self.rng.shuffle(&mut self.terminals);
        separator.by_flows(most, None);
        separator.by_connectivity(&self.terminals, budget);
        separator.by_growth(&self.terminals, most, budget, &mut self.rng);
        self.work += separator.work;
        separator.rows
    }

    fn accept(&mut self, binaries: &[f64]) {
        let (instance, levels) = (self.task.instance(), self.levels(binaries));
        self.work += 10 * levels.len() as u64;
        if Flow::at(instance, &levels).shortfall() == 0 {
            self.task.offer(&levels);
        }
    }
}
