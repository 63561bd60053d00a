//! The linear relaxation of the cut model (Putz, §3.3; Prinz, §4.3), by rounds of solving and adding cuts.
//!
//! It starts from the cuts and duals of a dual ascent, so its bound is never the worse.

use fastrand::Rng;

use super::program::LinearProgram;
use super::separate::separate;
use super::{Ascent, Choices, Cut, Duals};
use crate::expansion::instance::Instance;
use crate::search::Stop;

const ITERATIONS_PER_ROUND: u32 = 60;
/// It has stalled after so many rounds in a row that each closed less than [`LEAST_GAIN`] of the cost.
const PATIENCE: u32 = 25;
const LEAST_GAIN: f64 = 2e-5;
/// No cuts are added to more terms than this.
const MOST_TERMS: usize = 8_000_000;

pub(in crate::expansion) struct Relaxation<'a> {
    instance: &'a Instance,
    program: LinearProgram<'a>,
    /// The best so far.
    pub duals: Duals,
    idle_rounds: u32,
    /// The bound when the idle rounds began.
    mark: f64,
}

impl<'a> Relaxation<'a> {
    /// `ascent` must be about `instance`.
    pub fn new(instance: &'a Instance, ascent: Ascent) -> Self {
        let mut program = LinearProgram::new(instance);
        let row = || Choices::coefficients(instance).map(|[_, row]| row);
        let largest = row().fold(0.0, f64::max);
        if largest > 0.0 {
            let terms = (0..).zip(row()).filter(|term| term.1 > 0.0).map(|(choice, row)| (choice, -row / largest));
            let row = Cut { terms: terms.collect(), least: -instance.row_limit() / largest };
            program.add(row, Vec::new(), ascent.penalty * largest);
        }
        // With too many cuts to keep, it would never catch up with the ascent.
        let idle_rounds = if ascent.cuts.is_some() { 0 } else { PATIENCE };
        ascent.cuts.into_iter().flatten().for_each(|(cut, dual)| program.add(cut, Vec::new(), dual));
        Self { instance, program, mark: f64::NEG_INFINITY, duals: ascent.duals, idle_rounds }
    }

    /// Whether more rounds are unlikely to gain.
    pub fn has_stalled(&self) -> bool {
        self.idle_rounds >= PATIENCE
    }

    /// In the units of [`Routing::work`](crate::expansion::routing::Routing::work).
    pub fn work(&self) -> u64 {
        self.program.work
    }

    pub fn round(&mut self, rng: &mut Rng, stop: Stop) {
        let before = self.program.work;
        self.program.improve(ITERATIONS_PER_ROUND, stop);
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
            let budget = (2 * (self.program.work - before) / 3).clamp(20_000, 20_000_000);
            let (cuts, work) = separate(self.instance, &self.program, budget, rng);
            cuts.into_iter().for_each(|(cut, set)| self.program.add(cut, set, 0.0));
            self.program.work += work;
        }
    }

    /// For each step of an edge but the first, how much of it the relaxation buys.
    pub fn shares(&self, edge: usize) -> impl Iterator<Item = f64> {
        let (own, count) =
            (&self.program.shares[self.program.choices.of_edge(edge)], self.instance.edges[edge].steps.len() - 1);
        (0..count).map(move |place| own[place..].iter().step_by(count).sum())
    }

    /// How much of each edge it buys in all.
    pub fn usage(&self) -> Vec<f64> {
        (0..self.instance.edges.len()).map(|edge| self.shares(edge).sum()).collect()
    }

    /// The cuts that hold the bound up, the coverage row apart.
    pub fn binding_cuts(&self) -> impl Iterator<Item = &Cut> {
        self.program.rows.iter().filter(|row| row.dual > 0.0 && row.cut.least > 0.0).map(|row| &row.cut)
    }
}
