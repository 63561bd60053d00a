//! The linear program over the cuts found so far: the cheapest shares of the choices, at most one in all for each edge.
//!
//! **Method.** The primal-dual hybrid gradient method, with diagonal steps, reflection and Halpern's anchor. It needs
//! no basis, so cuts come and go at no cost, and it can stop at any time.
//!
//! **Invariant.** No dual is negative, and [`LinearProgram::duals`] charges the bound for every negative reduced cost.
//!
//! **Cost.** An iteration takes time in the terms of all cuts.

use super::{Choices, Cut, Duals};
use crate::expansion::instance::Instance;

/// A cut goes after its dual was zero for so many rounds in a row.
const PATIENCE: u32 = 5;

pub(super) struct Row {
    pub cut: Cut,
    /// The nodes behind the cut, if they are known.
    pub set: Vec<u32>,
    pub dual: f64,
    idle: u32,
}

pub(super) struct LinearProgram<'a> {
    instance: &'a Instance,
    pub choices: Choices,
    costs: Vec<f64>,
    pub rows: Vec<Row>,
    /// For each choice.
    pub shares: Vec<f64>,
    /// How far the duals move for a move of the shares.
    weight: f64,
    pub work: u64,
}

impl<'a> LinearProgram<'a> {
    pub fn new(instance: &'a Instance) -> Self {
        let costs = Choices::costs(instance, 0.0);
        let weight = (costs.iter().sum::<f64>() / costs.len().max(1) as f64).max(1e-9) / 10.0;
        let (choices, shares) = (Choices::of(instance), vec![0.0; costs.len()]);
        Self { instance, choices, costs, rows: Vec::new(), shares, weight, work: 0 }
    }

    pub fn add(&mut self, cut: Cut, set: Vec<u32>, dual: f64) {
        self.rows.push(Row { cut, set, dual, idle: 0 });
    }

    /// Drops the cuts that have long been of no use, but never the coverage row.
    pub fn drop_idle_rows(&mut self) {
        self.rows.retain_mut(|row| {
            row.idle = if row.dual > 0.0 { 0 } else { row.idle + 1 };
            row.idle < PATIENCE || row.cut.least <= 0.0
        });
    }

    pub fn objective(&self) -> f64 {
        self.instance.fixed_objective()
            + self.costs.iter().zip(&self.shares).map(|(cost, share)| cost * share).sum::<f64>()
    }

    pub fn duals(&self) -> Duals {
        let mut reduced = Vec::new();
        self.price(self.rows.iter().map(|row| row.dual), &mut reduced);
        let mut bound =
            self.instance.fixed_objective() + self.rows.iter().map(|row| row.dual * row.cut.least).sum::<f64>();
        for edge in 0..self.instance.edges.len() {
            let own = &mut reduced[self.choices.of_edge(edge)];
            let least = own.iter().copied().fold(0.0, f64::min);
            own.iter_mut().for_each(|cost| *cost -= least);
            bound += least;
        }
        Duals { bound, choices: self.choices.clone(), reduced }
    }

    fn price(&self, duals: impl Iterator<Item = f64>, reduced: &mut Vec<f64>) {
        reduced.clone_from(&self.costs);
        for (row, dual) in self.rows.iter().zip(duals).filter(|&(_, dual)| dual != 0.0) {
            row.cut.terms.iter().for_each(|&(choice, weight)| reduced[choice as usize] -= dual * weight);
        }
    }

    /// Restarts from where it stands, and iterates.
    pub fn improve(&mut self, iterations: u32, stop: impl Fn() -> bool) {
        let (share_steps, dual_steps) = self.steps();
        let first_shares = self.shares.clone();
        let first_duals: Vec<f64> = self.rows.iter().map(|row| row.dual).collect();
        let (mut shares, mut duals) = (first_shares.clone(), first_duals.clone());
        let (mut reduced, mut mirrored) = (Vec::new(), vec![0.0; shares.len()]);
        let terms: usize = self.rows.iter().map(|row| row.cut.terms.len()).sum();
        for iteration in (0..iterations).take_while(|_| !stop()) {
            let anchor = 1.0 / f64::from(iteration + 2);
            self.price(duals.iter().copied(), &mut reduced);
            for (edge, step) in share_steps.iter().enumerate() {
                let own = self.choices.of_edge(edge);
                own.clone().for_each(|choice| self.shares[choice] = (shares[choice] - step * reduced[choice]).max(0.0));
                at_most_one(&mut self.shares[own]);
            }
            for choice in 0..shares.len() {
                mirrored[choice] = 2.0 * self.shares[choice] - shares[choice];
                shares[choice] = mirrored[choice] + anchor * (first_shares[choice] - mirrored[choice]);
            }
            for (index, row) in self.rows.iter_mut().enumerate() {
                let sum: f64 = row.cut.terms.iter().map(|&(choice, weight)| weight * mirrored[choice as usize]).sum();
                row.dual = (duals[index] + dual_steps[index] * (row.cut.least - sum)).max(0.0);
                let mirrored = 2.0 * row.dual - duals[index];
                duals[index] = mirrored + anchor * (first_duals[index] - mirrored);
            }
            self.work += (terms / 3 + shares.len()) as u64;
        }

        // Balances the two step sizes by how far each side has moved, in the norm that the steps give.
        let moved = |edge: usize| {
            self.choices.of_edge(edge).map(|it| (self.shares[it] - first_shares[it]).powi(2)).sum::<f64>()
        };
        let primal: f64 = share_steps.iter().enumerate().map(|(edge, step)| moved(edge) / step).sum();
        let moves = self.rows.iter().zip(&first_duals).zip(&dual_steps);
        let dual: f64 = moves.map(|((row, first), step)| (row.dual - first).powi(2) / step).sum();
        if primal > 0.0 && dual > 0.0 {
            self.weight *= (dual / primal).powf(0.25).clamp(0.5, 2.0);
        }
    }

    /// For each edge and each row, the longest step that still converges.
    fn steps(&self) -> (Vec<f64>, Vec<f64>) {
        let mut columns = vec![0.0; self.costs.len()];
        let rows = self.rows.iter().map(|row| {
            row.cut.terms.iter().for_each(|&(choice, weight)| columns[choice as usize] += weight.abs());
            self.weight / row.cut.terms.iter().map(|term| term.1.abs()).sum::<f64>().max(1e-9)
        });
        let rows = rows.collect();
        let longest = |edge: usize| columns[self.choices.of_edge(edge)].iter().copied().fold(0.1, f64::max);
        ((0..self.instance.edges.len()).map(|edge| 0.99 / (self.weight * longest(edge))).collect(), rows)
    }
}

/// Moves shares that are not negative to the nearest point at which they add up to one or less.
fn at_most_one(shares: &mut [f64]) {
    for _ in 0..shares.len() {
        let excess = shares.iter().sum::<f64>() - 1.0;
        if excess <= 1e-12 {
            return;
        }
        let each = excess / shares.iter().filter(|&&share| share > 0.0).count() as f64;
        shares.iter_mut().for_each(|share| *share = (*share - each).max(0.0));
    }
}
