//! The flow model: for each node, outflow + lost + gain · open ≥ supply.
//!
//! An edge has a column for each direction. Their tiny costs keep paths short, and so the basis sparse.

use super::instance::{Goal, Instance};
use crate::milp::{Bounded, Entry, Program, Row};

#[derive(Clone)]
pub(super) struct Formulation {
    /// The node of each binary column. They come first.
    pub nodes: Vec<usize>,
    /// For each node, the columns of its site and of its loss.
    pub site_column: Vec<Option<u32>>,
    pub loss_column: Vec<Option<u32>>,
    arc_column: Vec<Option<u32>>,
    /// The traffic that counts as 1.
    pub unit: f64,
    /// A solution's value is `offset` + `scale` · its objective.
    offset: f64,
    scale: f64,
}

fn median(figures: impl Iterator<Item = f64>) -> f64 {
    let mut figures: Vec<f64> = figures.collect();
    let middle = figures.len() / 2;
    if figures.is_empty() { 1.0 } else { *figures.select_nth_unstable_by(middle, f64::total_cmp).1 }
}

impl Formulation {
    /// `price` is a guess at what a unit of traffic costs at the limit. The limit's row starts with that as its dual.
    pub fn new(instance: &Instance, goal: &Goal, price: f64) -> (Self, Program) {
        let (settled, sites) = (&instance.settled, || instance.sites().map(|(_, site)| site));
        let (unit, money) = (median(sites().map(|site| site.gain as f64)), median(sites().map(|site| site.cost)));
        let price = if price > 0.0 { price } else { money / unit };
        let (budget, may_lose) = (goal.most_cost - settled.cost, goal.most_lost - settled.lost);
        let limits_cost = budget < sites().map(|site| site.cost).sum();
        let limits_loss = may_lose > 0 && goal.most_lost < i64::MAX;
        let cost_dual = if limits_cost { (goal.per_loss / price - goal.per_cost).max(0.0) } else { 0.0 };
        let loss_dual = if limits_loss { (goal.per_cost * price - goal.per_loss).max(0.0) } else { 0.0 };
        let (per_cost, per_loss) = (goal.per_cost + cost_dual, goal.per_loss + loss_dual);
        let scale = if per_cost > 0.0 { per_cost * money } else { per_loss * unit };

        let mut columns = Vec::new();
        let mut column = |cost: f64, upper: f64| {
            (upper > 0.0).then(|| columns.push(Bounded { cost: cost / scale, lower: 0.0, upper }))?;
            Some(columns.len() as u32 - 1)
        };
        let mut model = Self {
            nodes: instance.sites().map(|(node, _)| node).collect(),
            site_column: instance.sites.iter().map(|&site| column(per_cost * site?.cost, 1.0)).collect(),
            loss_column: instance
                .supply
                .iter()
                .map(|&it| column(per_loss * unit, it.min(may_lose) as f64 / unit))
                .collect(),
            arc_column: instance.capacity.iter().map(|&capacity| column(0.0, capacity as f64 / unit)).collect(),
            offset: goal.per_cost * settled.cost + goal.per_loss * settled.lost as f64,
            unit,
            scale,
        };
        let mut limits = Vec::new();
        let mut limit = |mut entries: Vec<Entry>, most: f64, dual: f64| {
            entries.extend(column(dual, most).map(|spare| (spare, 1.0)));
            limits.push(Row { entries, least: most, is_equation: true });
            model.offset -= dual * most;
        };
        if limits_cost {
            limit(
                sites().zip(0..).map(|(site, at)| (at, site.cost / money)).collect(),
                budget / money,
                cost_dual * money,
            );
        }
        if limits_loss {
            limit(
                model.loss_column.iter().flatten().map(|&at| (at, 1.0)).collect(),
                may_lose as f64 / unit,
                loss_dual * unit,
            );
        }
        let rows = (0..instance.node_count()).map(|node| model.balance(instance, node)).collect();
        let binaries = model.nodes.len();
        (model, Program { columns, binaries, rows, late_rows: limits })
    }

    fn balance(&self, instance: &Instance, node: usize) -> Row {
        let mut entries: Vec<Entry> =
            instance.graph.halves_from(node).iter().flat_map(|half| self.net_flow(half.arc.index())).collect();
        entries.extend(self.loss_column[node].map(|column| (column, 1.0)));
        entries.extend(self.site_column[node].zip(instance.sites[node].map(|site| site.gain as f64 / self.unit)));
        Row::at_least(entries, instance.supply[node] as f64 / self.unit)
    }

    /// The flow along an arc, less that against it.
    pub fn net_flow(&self, arc: usize) -> impl Iterator<Item = Entry> {
        [(arc, 1.0), (arc ^ 1, -1.0)].into_iter().filter_map(|(arc, sign)| Some((self.arc_column[arc]?, sign)))
    }

    pub fn value_of(&self, objective: f64) -> f64 {
        self.offset + self.scale * objective
    }

    pub fn objective_of(&self, value: f64) -> f64 {
        (value - self.offset) / self.scale
    }
}
