//! Branch and cut, with the requirements as lazy rows.
//!
//! **Separation.** Whole sites are checked exactly. For fractions, the checker is run on random roundings of them, and
//! on sites that take only their share. Each breach gives a set, whose rows are then held against the fractions.

use std::collections::HashSet;

use super::check::Checker;
use super::context::Context;
use super::formulation::Formulation;
use crate::milp::{BranchAndCut, Oracle, Row, Stage};

/// A row joins a round unless most of its sites are in this many of the others.
const MOST_USES: u32 = 16;

pub(super) struct Exact {
    search: BranchAndCut,
    model: Formulation,
    /// The pool's rows over the binaries, and how many of the pool's have been looked at.
    rows: Vec<Row>,
    looked_at: usize,
    /// The values that were last separated.
    last: Vec<f64>,
    /// Whether it is the whole problem, whose bound is worth more effort than a region's.
    is_whole: bool,
}

/// The part that branch and cut calls back.
struct Judge<'s, 'a> {
    context: &'s mut Context<'a>,
    checker: &'s mut Checker<'a>,
    model: &'s Formulation,
    rows: &'s mut Vec<Row>,
    looked_at: &'s mut usize,
    last: &'s mut Vec<f64>,
    is_whole: bool,
}

impl Exact {
    /// Chooses among `towers`, while the others keep their `fixed` shares.
    pub fn whole(context: &mut Context, towers: Vec<usize>, fixed: Vec<f64>) -> Self {
        let (model, search) = Formulation::new(context, towers, fixed, true);
        context.spend(20 * context.instance.size());
        Self { search, model, rows: Vec::new(), looked_at: 0, last: Vec::new(), is_whole: true }
    }

    /// The same for a region of the best plan, whose sites there are `open`. Only their rows can be violated.
    pub fn region(context: &mut Context, towers: Vec<usize>, fixed: Vec<f64>, open: &[usize]) -> Self {
        let (model, search) = Formulation::new(context, towers, fixed, false);
        let pool = &context.pool;
        let mut near: Vec<u32> = open.iter().flat_map(|&tower| &pool.rows_of[tower]).copied().collect();
        near.sort_unstable();
        near.dedup();
        let near = || near.iter().map(|&row| &pool.rows[row as usize]);
        let rows =
            near().filter(|row| row.violation(&model.fixed) > 0.0).filter_map(|row| model.restricted(row)).collect();
        let (looked_at, work) = (pool.rows.len(), near().map(|row| 20 + row.entries.len() as u64).sum::<u64>());
        context.spend(work + context.instance.size());
        Self { search, model, rows, looked_at, last: Vec::new(), is_whole: false }
    }

    pub fn is_at_root(&self) -> bool {
        self.search.is_at_root()
    }

    /// No plan within the cutoff has a lower value. It is infinite once the search is over.
    pub fn bound(&self) -> f64 {
        self.model.value_of(self.search.bound())
    }

    /// Does a little more of the search. Returns each tower's share, if the program has just been solved.
    pub fn step<'a>(&mut self, context: &mut Context<'a>, checker: &mut Checker<'a>) -> Option<Vec<f64>> {
        let Self { search, model, rows, looked_at, last, is_whole } = self;
        let before = search.work();
        let values = search.step(&mut Judge { context, checker, model, rows, looked_at, last, is_whole: *is_whole });
        context.spend(search.work().saturating_sub(before) + 100 + model.fixed.len() as u64);
        Some(model.shares(&values?))
    }

    /// For each tower, its reduced cost at the root as a share of a typical cost; infinite if it stays closed.
    pub fn reduced_costs(&self) -> Option<Vec<f64>> {
        let mut costs: Vec<f64> =
            self.model.fixed.iter().map(|&open| if open > 0.0 { 0.0 } else { f64::INFINITY }).collect();
        self.model.towers.iter().zip(&self.search.root()?.reduced).for_each(|(&tower, &cost)| costs[tower] = cost);
        Some(costs)
    }

    /// The search begun anew without the towers that the root has decided, if those are most of them.
    pub fn restarted(&mut self, context: &mut Context) -> Option<Self> {
        let share = if self.is_at_root() { 0.7 } else { 0.5 };
        let decided = self.search.fixed(self.model.objective_of(context.cutoff()));
        (decided.len() > 20 && decided.iter().flatten().count() as f64 > share * decided.len() as f64).then_some(())?;
        let (mut towers, mut fixed) = (Vec::new(), self.model.fixed.clone());
        for (&tower, decided) in self.model.towers.iter().zip(decided) {
            match decided {
                Some(is_open) => fixed[tower] = f64::from(*is_open),
                None => towers.push(tower),
            }
        }
        Some(Self::whole(context, towers, fixed))
    }
}

impl Judge<'_, '_> {
    /// The most violated of the rows that are known.
    fn known_rows(&mut self, values: &[f64]) -> Vec<Row> {
        let new = &self.context.pool.rows[*self.looked_at..];
        self.rows.extend(new.iter().filter_map(|row| self.model.restricted(row)));
        let size = |rows: &[Row]| rows.iter().map(|row| 2 + row.entries.len() as u64).sum::<u64>();
        let work = 3 * size(new) + size(self.rows) / 2;
        *self.looked_at += new.len();
        self.context.spend(work);
        let violated = self.rows.iter().filter(|row| row.violation(values) > 1e-4);
        self.most_violated(violated.collect(), values).into_iter().cloned().collect()
    }

    /// Rows that share few sites, so that each moves the program in another place.
    fn most_violated<'r>(&self, rows: Vec<&'r Row>, values: &[f64]) -> Vec<&'r Row> {
        let distance = |row: &Row| {
            row.violation(values) / row.entries.iter().map(|it| it.1 * it.1).sum::<f64>().max(1e-9).powf(0.25)
        };
        let mut ranked: Vec<(f64, &Row)> = rows.into_iter().map(|row| (distance(row), row)).collect();
        ranked.sort_by(|a, b| b.0.total_cmp(&a.0));
        let (mut uses, most) = (vec![0_u32; self.model.towers.len()], MOST_USES);
        let is_new = |row: &&Row| {
            let binaries =
                || row.entries.iter().map(|entry| entry.0 as usize).filter(|&it| it < self.model.towers.len());
            let is_new = binaries().next().is_none()
                || 2 * binaries().filter(|&it| uses[it] < most).count() > binaries().count();
            binaries().for_each(|column| uses[column] += u32::from(is_new));
            is_new
        };
        ranked.into_iter().map(|it| it.1).filter(is_new).collect()
    }

    /// The rows of the checker's breaches at these shares.
    fn rows_at(&mut self, drawn: &[f64], shares: &[f64], seen: &mut HashSet<u64>) -> Vec<Row> {
        let (instance, model) = (self.context.instance, self.model);
        self.checker.reset(drawn);
        let rows = self.context.learn(self.checker, shares, self.is_whole, seen);
        let mut rows: Vec<Row> = rows.iter().filter_map(|row| model.restricted(row)).collect();
        let rain = self.checker.rain.as_mut().zip(instance.rain.as_ref().map(|rain| &rain.capacity));
        for (flow, losses) in [Some((&mut self.checker.fair, &instance.capacity)), rain].into_iter().zip(&model.losses)
        {
            let Some(((flow, capacity), losses)) = flow.zip(losses.as_ref()) else { continue };
            for set in flow.starved_parts(&instance.graph, usize::MAX) {
                let balance = self.context.rows.balance(&set, capacity);
                let sites = self.context.rows.sites(&set, |place| balance.relief[place]);
                rows.extend(model.loss_row(losses, &set, &sites, balance.deficit, instance.unit));
            }
        }
        rows
    }

    /// Adds the row of each connected part of the network to the pool. In a dense mesh, that is most of the bound.
    fn add_components(&mut self, shares: &[f64]) {
        let (graph, mut seen) = (&self.context.instance.graph, vec![false; shares.len()]);
        for root in 0..shares.len() {
            if !seen[root] {
                let part = graph.breadth_first([root], &mut seen, |_| true).into_iter().map(|it| it.0 as u32).collect();
                let rows = self.context.rows.of_set(part, shares);
                rows.iter().for_each(|row| self.context.pool.add(row));
            }
        }
    }

    /// The first draw is the shares themselves. The others round them, or scale them, at random.
    fn draw(&mut self, shares: &[f64], number: usize) -> Vec<f64> {
        let (rng, mut drawn) = (&mut self.context.rng, shares.to_vec());
        let (factor, scales) = (1.0 + 1.5 * rng.f64(), rng.f64() < 0.3);
        for &tower in self.model.towers.iter().filter(|&&tower| number > 0 && shares[tower].fract() > 0.0) {
            let is_open = factor * shares[tower] > rng.f64();
            drawn[tower] =
                if scales { (factor * shares[tower] * 2.0 * rng.f64()).min(1.0) } else { f64::from(is_open) };
        }
        drawn
    }
}

impl Oracle for Judge<'_, '_> {
    fn cutoff(&self) -> f64 {
        self.model.objective_of(self.context.cutoff())
    }

    fn separate(&mut self, values: &[f64], stage: Stage) -> Vec<Row> {
        // Rows that did not move the program are beyond its precision, and only branching helps.
        if std::mem::replace(self.last, values.to_vec()) == values {
            return Vec::new();
        }
        let (shares, mut seen) = (self.model.shares(values), HashSet::new());
        let (looks, [least_draws, most_draws]) = match (stage, self.is_whole) {
            (Stage::Integral, _) => (true, [0, 1]),
            (Stage::Root(_), true) => (true, [10, 60]),
            (Stage::Node, true) => (self.context.rng.f64() < 0.2, [1, 1]),
            (Stage::Root(_), false) => (true, [0, 1]),
            (Stage::Node, false) => (true, [0, 0]),
        };
        if matches!(stage, Stage::Root(_)) && self.is_whole {
            self.add_components(&shares);
        }
        let mut rows = if looks { self.known_rows(values) } else { Vec::new() };
        let enough = if least_draws == 0 { 1 } else { self.model.towers.len() / 20 + 1 };
        for number in 0..most_draws {
            if number >= least_draws && rows.len() >= enough || number > 0 && (self.context.stop)() {
                break;
            }
            let drawn = self.draw(&shares, number + usize::from(stage == Stage::Node));
            rows.extend(
                self.rows_at(&drawn, &shares, &mut seen).into_iter().filter(|row| row.violation(values) > 1e-4),
            );
        }
        self.most_violated(rows.iter().collect(), values).into_iter().cloned().collect()
    }

    fn accept(&mut self, binaries: &[f64]) {
        let shares = self.model.shares(binaries);
        if self.rows.iter().all(|row| row.violation(binaries) < 1e-4) {
            self.checker.reset(&shares);
            self.context.consider(self.checker);
        }
    }
}
