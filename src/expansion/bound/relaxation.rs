//! The linear relaxation of the cut model (Putz, §3.3; Prinz, §4.3), by rounds of solving and adding cuts.
//!
//! It starts from the cuts and duals of a dual ascent, so its bound is never the worse.

use fastrand::Rng;

use super::program::{LinearProgram, Row};
use super::separate::separate;
use super::{Ascent, Choices, Cut, Duals, Shares};
use crate::expansion::instance::Instance;
use crate::search::Stop;

const ITERATIONS_PER_ROUND: u32 = 60;
/// It has stalled after so many rounds in a row that each closed less than [`LEAST_GAIN`] of the cost.
const PATIENCE: u32 = 25;
const LEAST_GAIN: f64 = 2e-5;
/// No cuts are added to more terms than this.
const MOST_TERMS: usize = 8_000_000;
/// With more choices, a single node of a tree would take seconds.
const MOST_CHOICES_TO_BRANCH: usize = 60_000;

pub(in crate::expansion) struct Relaxation<'a> {
    instance: &'a Instance,
    program: LinearProgram<'a>,
    /// The best so far.
    pub duals: Duals,
    /// Whether it took over all the cuts of the ascent.
    is_complete: bool,
    idle_rounds: u32,
    /// The bound when the idle rounds began.
    mark: f64,
}

impl<'a> Relaxation<'a> {
    /// `ascent` must be about `instance`.
    pub fn new(instance: &'a Instance, ascent: Ascent) -> Self {
        let mut program = LinearProgram::new(instance);
        if let Some((row, unit)) = Choices::coverage_row(instance) {
            program.add(row, Vec::new(), ascent.penalty * unit);
        }
        // With too many cuts to keep, it would never catch up with the ascent.
        let is_complete = ascent.cuts.is_some();
        ascent.cuts.into_iter().flatten().for_each(|(cut, dual)| program.add(cut, Vec::new(), dual));
        Self { instance, program, mark: f64::NEG_INFINITY, duals: ascent.duals, is_complete, idle_rounds: 0 }
    }

    /// Whether more rounds are unlikely to gain.
    pub fn has_stalled(&self) -> bool {
        !self.is_complete || self.idle_rounds >= PATIENCE
    }

    /// What the shares cost. It nears the bound as the program nears its solution.
    pub fn objective(&self) -> f64 {
        self.program.objective()
    }

    /// In the units of [`Routing::work`](crate::expansion::routing::Routing::work).
    pub fn work(&self) -> u64 {
        self.program.work * 2 / 5
    }

    pub fn round(&mut self, rng: &mut Rng, stop: Stop) {
        let before = self.program.work;
        // Rounds that gain nothing get longer.
        for _ in 0..1 + self.idle_rounds / 4 {
            self.program.improve(ITERATIONS_PER_ROUND, stop);
        }
        let duals = self.program.duals();
        let scale = (self.program.objective() - self.instance.fixed_objective()).abs();
        if duals.bound > self.mark + LEAST_GAIN * scale {
            (self.mark, self.idle_rounds) = (duals.bound, 0);
        } else {
            self.idle_rounds += 1;
        }
        if duals.bound > self.duals.bound {
            self.duals = duals;
        }

        self.program.drop_idle_rows();
        if !stop() && self.program.rows.iter().map(|row| row.cut.terms.len()).sum::<usize>() < MOST_TERMS {
            let budget = (self.program.work - before).clamp(20_000, 20_000_000);
            let known = self.binding_rows().map(|row| &row.set[..]).collect();
            let (cuts, work) = separate(self.instance, &self.program.choices, &self.program.shares, known, budget, rng);
            // More cuts at once mostly repeat each other, and slow the next round.
            let most = 200 + self.binding_rows().count() / 5;
            cuts.into_iter().take(most).for_each(|found| self.program.add(found.cut, found.set, 0.0));
            self.program.work += work;
        }
    }

    /// For each step of an edge but the first, how much of it the relaxation buys.
    pub fn shares(&self, edge: usize) -> impl Iterator<Item = f64> {
        let (own, count) =
            (&self.program.shares[self.program.choices.of_edge(edge)], self.instance.edges[edge].steps.len() - 1);
        (0..count).map(move |place| own[place..].iter().step_by(count).sum())
    }

    /// For each choice.
    pub(super) fn values(&self) -> &[f64] {
        &self.program.shares
    }

    pub fn all_shares(&self) -> Shares {
        Shares::new(self.instance, &self.program.choices, &self.program.shares)
    }

    /// How much of each edge it buys in all.
    pub fn usage(&self) -> Vec<f64> {
        (0..self.instance.edges.len()).map(|edge| self.shares(edge).sum()).collect()
    }

    /// The cuts that hold the bound up, the coverage row apart.
    pub fn binding_cuts(&self) -> impl Iterator<Item = &Cut> {
        self.binding_rows().filter(|row| row.is_cut()).map(|row| &row.cut)
    }

    /// Those cuts, and the coverage row.
    pub(super) fn binding_rows(&self) -> impl Iterator<Item = &Row> {
        self.program.rows.iter().filter(|row| row.dual > 0.0 || !row.is_cut())
    }

    /// Whether it is small enough for branch and cut to start from.
    pub fn can_branch(&self) -> bool {
        self.is_complete && self.program.shares.len() <= MOST_CHOICES_TO_BRANCH
    }
}
