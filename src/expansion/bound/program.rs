//! The linear program over the cuts found so far: the cheapest shares of the choices, at most one in all for each edge.
//!
//! **Method.** The primal-dual hybrid gradient method, with diagonal steps, reflection and Halpern's anchor. It needs
//! no basis, so cuts come and go at no cost, and it can stop at any time. Between two restarts it works only on the
//! choices that are in use or nearly worth buying, which are few.
//!
//! **Invariant.** No dual is negative, and [`LinearProgram::duals`] charges the bound for every negative reduced cost.
//!
//! **Cost.** A restart takes time in the terms of all cuts, and an iteration in those of the choices that it works on.

use super::{Choices, Cut, Duals};
use crate::expansion::instance::Instance;

/// A cut goes after its dual was zero for so many rounds in a row.
const PATIENCE: u32 = 8;
/// A choice is worked on if its reduced cost is at most this share of its cost.
const NEARLY_WORTH_IT: f64 = 0.05;

pub(super) struct Row {
    pub cut: Cut,
    /// The nodes behind the cut, if they are known.
    pub set: Vec<u32>,
    pub dual: f64,
    idle: u32,
}

impl Row {
    /// The coverage row is the only other kind.
    pub fn is_cut(&self) -> bool {
        self.cut.least > 0.0
    }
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

/// A sparse matrix, line by line.
#[derive(Default)]
struct Lines {
    ends: Vec<u32>,
    entries: Vec<(u32, f32)>,
}

impl Lines {
    fn iter(&self) -> impl Iterator<Item = &[(u32, f32)]> {
        let mut start = 0;
        self.ends.iter().map(move |&end| &self.entries[std::mem::replace(&mut start, end as usize)..end as usize])
    }

    fn transposed(&self, count: usize) -> Self {
        let mut ends = vec![0; count];
        self.entries.iter().for_each(|&(index, _)| ends[index as usize] += 1);
        let mut total = 0;
        for end in &mut ends {
            total += std::mem::replace(end, total);
        }
        let mut entries = vec![(0, 0.0); self.entries.len()];
        for (line, at) in self.iter().zip(0..) {
            for &(index, weight) in line {
                entries[ends[index as usize] as usize] = (at, weight);
                ends[index as usize] += 1;
            }
        }
        Self { ends, entries }
    }
}

/// Four sums do not wait for each other.
#[inline]
fn dot(line: &[(u32, f32)], values: &[f32]) -> f64 {
    let (chunks, rest) = line.as_chunks::<4>();
    let mut sums = [rest.iter().map(|&(index, weight)| weight * values[index as usize]).sum(), 0.0, 0.0, 0.0];
    for chunk in chunks {
        sums.iter_mut().zip(chunk).for_each(|(sum, &(index, weight))| *sum += weight * values[index as usize]);
    }
    f64::from((sums[0] + sums[1]) + (sums[2] + sums[3]))
}

fn norm(line: &[(u32, f32)]) -> f64 {
    line.iter().map(|&(_, weight)| f64::from(weight.abs())).sum()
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
            row.idle < PATIENCE || !row.is_cut()
        });
    }

    pub fn objective(&self) -> f64 {
        self.instance.fixed_objective()
            + self.costs.iter().zip(&self.shares).map(|(cost, share)| cost * share).sum::<f64>()
    }

    pub fn duals(&self) -> Duals {
        let mut reduced = self.reduced_costs();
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

    fn reduced_costs(&self) -> Vec<f64> {
        let mut reduced = self.costs.clone();
        for row in self.rows.iter().filter(|row| row.dual != 0.0) {
            row.cut.terms.iter().for_each(|&(choice, weight)| reduced[choice as usize] -= row.dual * weight);
        }
        reduced
    }

    /// The choices that are in use or nearly worth buying, and where each edge's end among them.
    fn working_set(&self) -> (Vec<usize>, Vec<usize>) {
        let (reduced, mut chosen, mut ends) = (self.reduced_costs(), Vec::new(), Vec::new());
        let is_near = |&it: &usize| self.shares[it] > 0.0 || reduced[it] <= NEARLY_WORTH_IT * self.costs[it];
        let mut is_chosen: Vec<bool> = (0..reduced.len()).map(|choice| is_near(&choice)).collect();
        // A row that is not met needs the choice that would meet it first.
        for row in self.rows.iter().filter(|row| row.is_cut()) {
            let headroom = |&&(choice, weight): &&(u32, f64)| reduced[choice as usize] / weight;
            if row.cut.terms.iter().all(|term| self.shares[term.0 as usize] == 0.0) {
                let first = row.cut.terms.iter().min_by(|a, b| headroom(a).total_cmp(&headroom(b)));
                first.into_iter().for_each(|term| is_chosen[term.0 as usize] = true);
            }
        }
        for edge in 0..self.instance.edges.len() {
            chosen.extend(self.choices.of_edge(edge).filter(|&choice| is_chosen[choice]));
            if chosen.len() > ends.last().copied().unwrap_or(0) {
                ends.push(chosen.len());
            }
        }
        (chosen, ends)
    }

    fn rows_over(&self, chosen: &[usize]) -> Lines {
        let (mut places, mut rows) = (vec![u32::MAX; self.costs.len()], Lines::default());
        chosen.iter().zip(0..).for_each(|(&choice, place)| places[choice] = place);
        for row in &self.rows {
            let terms = row.cut.terms.iter().map(|&(choice, weight)| (places[choice as usize], weight as f32));
            rows.entries.extend(terms.filter(|term| term.0 != u32::MAX));
            rows.ends.push(rows.entries.len() as u32);
        }
        rows
    }

    /// Restarts from where it stands, and iterates.
    pub fn improve(&mut self, iterations: u32, stop: impl Fn() -> bool) {
        let (chosen, ends) = self.working_set();
        let edges = || std::iter::once(&0).chain(&ends).zip(&ends).map(|(&start, &end)| start..end);
        let rows = self.rows_over(&chosen);
        let columns = rows.transposed(chosen.len());
        // For each edge and each row, the longest step that still converges.
        let dual_steps: Vec<f64> = rows.iter().map(|row| self.weight / norm(row).max(0.1)).collect();
        let share_steps: Vec<f64> = columns.iter().map(|it| 0.99 / (self.weight * norm(it).max(0.1))).collect();

        let costs: Vec<f64> = chosen.iter().map(|&choice| self.costs[choice]).collect();
        let leasts: Vec<f64> = self.rows.iter().map(|row| row.cut.least).collect();
        let first_shares: Vec<f64> = chosen.iter().map(|&choice| self.shares[choice]).collect();
        let first_duals: Vec<f64> = self.rows.iter().map(|row| row.dual).collect();
        // The points that are reported, and the anchored ones from which the next step is taken.
        let (mut shares, mut duals) = (first_shares.clone(), first_duals.clone());
        let (mut anchored_shares, mut anchored_duals) = (shares.clone(), duals.clone());
        let (mut mirrored, mut prices) =
            (vec![0.0; shares.len()], duals.iter().map(|&it| it as f32).collect::<Vec<_>>());
        for iteration in (0..iterations).take_while(|_| !stop()) {
            let anchor = 1.0 / f64::from(iteration + 2);
            for (place, column) in columns.iter().enumerate() {
                let reduced = costs[place] - dot(column, &prices);
                shares[place] = (anchored_shares[place] - share_steps[place] * reduced).max(0.0);
            }
            edges().for_each(|own| at_most_one(&mut shares[own.clone()], &share_steps[own]));
            for place in 0..shares.len() {
                let beyond = 2.0 * shares[place] - anchored_shares[place];
                mirrored[place] = beyond as f32;
                anchored_shares[place] = beyond + anchor * (first_shares[place] - beyond);
            }
            for (index, row) in rows.iter().enumerate() {
                duals[index] =
                    (anchored_duals[index] + dual_steps[index] * (leasts[index] - dot(row, &mirrored))).max(0.0);
                let beyond = 2.0 * duals[index] - anchored_duals[index];
                anchored_duals[index] = beyond + anchor * (first_duals[index] - beyond);
                prices[index] = anchored_duals[index] as f32;
            }
            self.work += (rows.entries.len() / 5 + shares.len() + duals.len()) as u64;
        }
        chosen.iter().zip(&shares).for_each(|(&choice, &share)| self.shares[choice] = share);
        self.rows.iter_mut().zip(&duals).for_each(|(row, &dual)| row.dual = dual);
        self.work += (self.rows.iter().map(|row| row.cut.terms.len()).sum::<usize>() + self.costs.len()) as u64;

        // Balances the two step sizes by how far each side has moved, in the norm that the steps give.
        let moved = |now: &[f64], first: &[f64], steps: &[f64]| {
            now.iter().zip(first).zip(steps).map(|((now, first), step)| (now - first).powi(2) / step).sum::<f64>()
        };
        let (primal, dual) = (moved(&shares, &first_shares, &share_steps), moved(&duals, &first_duals, &dual_steps));
        if primal > 0.0 && dual > 0.0 {
            self.weight *= (dual / primal).powf(0.25).clamp(0.5, 2.0);
        }
    }
}

/// Moves shares that are not negative to the nearest point at which they add up to one or less, in the steps' norm.
#[inline]
fn at_most_one(shares: &mut [f64], steps: &[f64]) {
    for _ in 0..shares.len() {
        let excess = shares.iter().sum::<f64>() - 1.0;
        if excess <= 1e-12 {
            return;
        }
        let rate = excess / shares.iter().zip(steps).filter(|it| *it.0 > 0.0).map(|it| it.1).sum::<f64>();
        shares.iter_mut().zip(steps).for_each(|(share, step)| *share = (*share - rate * step).max(0.0));
    }
}
