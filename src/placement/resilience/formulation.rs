//! The linear program over some of the towers, while the others stay open or closed.
//!
//! Its binaries are the sites. Where traffic may go unserved it has a flow too: for each node, outflow + lost + what
//! its fibre takes ≥ load. All else comes as rows, when they are violated.

use super::context::Context;
use super::instance::Instance;
use super::losses::Losses;
use super::objective::Goal;
use crate::milp::{Bounded, BranchAndCut, Program, Row};

/// For each tower, the column of the load that a flow loses there.
type LossColumns = Vec<Option<u32>>;

pub(super) struct Formulation {
    /// The tower of each binary.
    pub towers: Vec<usize>,
    column_of: Vec<Option<u32>>,
    /// For each tower, 1 if it stays open.
    pub fixed: Vec<f64>,
    /// In fair weather and in rain, where there is such a flow.
    losses: [Option<LossColumns>; 2],
    /// Those of more than one tower, where the flow is a maximum one that may lose something.
    clusters: Vec<Vec<usize>>,
    /// A plan's value is `offset` + `scale` · its objective.
    offset: f64,
    pub scale: f64,
}

/// Adds a column from zero to `upper`, unless that is zero too.
fn add_column(program: &mut Program, cost: f64, upper: f64) -> Option<u32> {
    (upper > 0.0).then(|| program.columns.push(Bounded { cost, lower: 0.0, upper }))?;
    Some(program.columns.len() as u32 - 1)
}

impl Formulation {
    /// `fixed` is zero at the `towers`. A region leaves to the rows all that it can.
    pub fn new(context: &Context, towers: Vec<usize>, fixed: Vec<f64>, is_whole: bool) -> (Self, BranchAndCut) {
        let (instance, objective, problem) = (context.instance, context.objective, context.objective.problem);
        let open: Vec<usize> = instance.free.iter().copied().filter(|&tower| fixed[tower] > 0.0).collect();
        let (size, typical) = (objective.size_of(&open), objective.typical_size());
        let (offset, scale) = match objective.goal {
            Goal::Score => {
                let opening: f64 = open.iter().chain(&problem.required).map(|&tower| problem.opening[tower]).sum();
                (opening - problem.perfect_score(), problem.perfect_score() / instance.node_count().max(1) as f64)
            }
            Goal::Budget(_) => (0.0, instance.unit),
            Goal::Serve { .. } => (size, typical),
        };
        let (columns, rows, late_rows) = Default::default();
        let (mut program, mut column_of) =
            (Program { columns, binaries: towers.len(), rows, late_rows }, vec![None; instance.node_count()]);
        for &tower in &towers {
            let cost = match objective.goal {
                Goal::Score => problem.opening[tower],
                Goal::Budget(_) => 0.0,
                Goal::Serve { .. } => objective.size[tower],
            };
            column_of[tower] = add_column(&mut program, cost / scale, 1.0);
        }
        if objective.most_size().is_finite() {
            let entries = towers.iter().zip(0..).map(|(&tower, column)| (column, -objective.size[tower] / typical));
            let (least, is_equation) = ((size - objective.most_size()) / typical, objective.goal == Goal::Score);
            program.late_rows.push(Row {
                entries: entries.filter(|entry| entry.1 != 0.0).collect(),
                least,
                is_equation,
            });
        }
        let mut model = Self { towers, column_of, fixed, losses: [None, None], clusters: Vec::new(), offset, scale };
        if !instance.serves_all() {
            let is_scored = objective.goal == Goal::Score;
            let loss_rate = |tower: usize| match objective.goal {
                Goal::Score => problem.full_price(tower),
                Goal::Budget(_) => 1.0,
                Goal::Serve { .. } => 0.0,
            };
            let link_rate = |link: usize| if is_scored { problem.link_rate[link] } else { 0.0 };
            let rates: [&dyn Fn(usize) -> f64; 2] = [&loss_rate, &link_rate];
            let losses = model.add_flow(context, &mut program, &instance.capacity, instance.may_lose, rates);
            model.losses[0] = Some(losses);
            let clusters = instance.clusters().into_iter().map(|it| it.0);
            model.clusters = clusters.filter(|cluster| cluster.len() > 1 && !is_scored).collect();
        }
        if let Some(rain) = instance.rain.as_ref().filter(|rain| is_whole && rain.may_lose > 0) {
            let losses = model.add_flow(context, &mut program, &rain.capacity, Some(rain.may_lose), [&|_| 0.0; 2]);
            model.losses[1] = Some(losses);
        }
        (model, BranchAndCut::new(program))
    }

    /// The rates are the value of a kbit/s that is lost at a tower, and of one on a link.
    fn add_flow(
        &self,
        context: &Context,
        program: &mut Program,
        capacity: &[i64],
        may_lose: Option<i64>,
        [loss_rate, link_rate]: [&dyn Fn(usize) -> f64; 2],
    ) -> LossColumns {
        let (instance, total) = (context.instance, context.instance.load.iter().sum::<i64>());
        let (unit, towers) = (instance.unit, 0..instance.node_count());
        let mut column =
            |rate: f64, most: i64| add_column(program, rate * unit / self.scale, most.min(total) as f64 / unit);
        let losses: LossColumns = towers
            .clone()
            .map(|tower| column(loss_rate(tower), instance.load[tower].min(may_lose.unwrap_or(total))))
            .collect();
        let arcs: Vec<Option<u32>> =
            (0..2 * capacity.len()).map(|arc| column(link_rate(arc / 2), capacity[arc / 2])).collect();
        for tower in towers.filter(|&tower| self.fixed[tower] == 0.0 || instance.is_limited[tower]) {
            let halves = || instance.graph.halves_from(tower).iter();
            let intake = instance.load[tower] + halves().map(|half| capacity[half.arc.edge()]).sum::<i64>();
            let takes = instance.fibre[tower].min(intake).min(total);
            let flows = halves().flat_map(|half| [(half.arc, 1.0), (half.arc.reversed(), -1.0)]);
            let flows = flows.filter_map(|(arc, sign)| Some((arcs[arc.index()]?, sign)));
            let own =
                losses[tower].zip(Some(1.0)).into_iter().chain(self.column_of[tower].zip(Some(takes as f64 / unit)));
            let least = instance.load[tower] - if self.fixed[tower] > 0.0 { takes } else { 0 };
            program
                .rows
                .push(Row::at_least(flows.chain(own).filter(|entry| entry.1 != 0.0).collect(), least as f64 / unit));
        }
        if let Some(may_lose) = may_lose.filter(|&may_lose| may_lose > 0) {
            let entries = losses.iter().flatten().map(|&column| (column, -1.0)).collect();
            program.late_rows.push(Row::at_least(entries, -may_lose as f64 / unit));
        }
        losses
    }

    /// A row over towers as one over the binaries, unless it holds whatever they are.
    pub fn restricted(&self, row: &Row) -> Option<Row> {
        let least = row.violation(&self.fixed);
        let binaries =
            || row.entries.iter().filter_map(|&(tower, factor)| Some((self.column_of[tower as usize]?, factor)));
        let lack = least - binaries().map(|entry| entry.1.min(0.0)).sum::<f64>();
        let unit = lack.min(1.0);
        (lack > 1e-6).then(|| Row::at_least(binaries().map(|it| (it.0, it.1.min(lack) / unit)).collect(), least / unit))
    }

    pub fn has_flow(&self) -> bool {
        self.losses.iter().any(Option::is_some)
    }

    /// What these values lose, if there is a flow that may lose anything.
    pub fn losses<'a>(&self, instance: &'a Instance, in_rain: bool, values: &[f64]) -> Option<Losses<'a>> {
        let lost = |column: &Option<u32>| column.map_or(0.0, |it| values[it as usize].max(0.0) * instance.unit);
        let lost: Vec<f64> = self.losses[usize::from(in_rain)].as_ref()?.iter().map(lost).collect();
        Some(Losses::new(instance, in_rain, &lost))
    }

    /// A row over towers as one over the binaries, with the losses of these `towers` at this factor.
    pub fn with_losses(&self, row: &Row, in_rain: bool, towers: impl Iterator<Item = u32>, factor: f64) -> Option<Row> {
        let (columns, least) = (self.losses[usize::from(in_rain)].as_ref()?, row.violation(&self.fixed));
        let sites = row.entries.iter().filter_map(|it| Some((self.column_of[it.0 as usize]?, it.1.min(least))));
        let losses = towers.filter_map(|tower| Some((columns[tower as usize]?, factor)));
        let scale = factor.max(least);
        (least > 1e-6)
            .then(|| Row::at_least(sites.chain(losses).map(|it| (it.0, it.1 / scale)).collect(), least / scale))
    }

    /// The violated rows which say that a cluster loses nothing if it has a site of no limit.
    pub fn cluster_rows(&self, instance: &Instance, shares: &[f64], values: &[f64]) -> Vec<Row> {
        let row = |cluster: &Vec<usize>| {
            let sites = cluster.iter().copied().filter(|&tower| !instance.is_limited[tower]);
            let (site, losses) = (sites.max_by(|&a, &b| shares[a].total_cmp(&shares[b]))?, self.losses[0].as_ref()?);
            let load = |tower: usize| instance.load[tower] as f64 / instance.unit;
            let columns = cluster.iter().filter_map(|&tower| Some((losses[tower]?, load(tower))));
            let over: Vec<_> =
                columns.filter(|it| values[it.0 as usize] > (1.0 - shares[site]) * it.1 + 1e-7).collect();
            let load = over.iter().map(|it| it.1).reduce(|sum, load| sum + load)?;
            let entries = over.iter().map(|it| (it.0, -1.0)).chain(self.column_of[site].zip(Some(-load)));
            Some(Row::at_least(entries.collect(), load * (self.fixed[site] - 1.0)))
        };
        self.clusters.iter().filter_map(row).collect()
    }

    /// For each tower, how far it is open.
    pub fn shares(&self, values: &[f64]) -> Vec<f64> {
        let mut shares = self.fixed.clone();
        for (&tower, &value) in self.towers.iter().zip(values) {
            shares[tower] =
                if (1e-6..1.0 - 1e-6).contains(&value) { value } else { value.round().clamp(0.0, 1.0) + 0.0 };
        }
        shares
    }

    pub fn value_of(&self, objective: f64) -> f64 {
        self.offset + self.scale * objective
    }

    pub fn objective_of(&self, value: f64) -> f64 {
        (value - self.offset) / self.scale
    }
}
