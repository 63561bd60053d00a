//! Finds the deficit-set cuts that the bound's mean choice violates.
//!
//! **Cuts.** Take a set S of towers, and some arcs C that leave it. With no sink in S, a *deficit* D can leave by none
//! of the other arcs, so it is lost or goes out along C. With g_v what a sink at v alone takes of that,
//!
//! ```text
//! lost(S) + flow(C) + Σ g_v y_v ≥ D
//! ```
//!
//! which mixed-integer rounding strengthens. With C empty a cut charges for lost load, and otherwise also for detours.
//!
//! **Method.** A flow is sent to the mean choice, and a few fractional sinks are closed together. Where their traffic
//! gets stuck is a minimum cut. Each round draws its own weights, so that rounds find different sets.

use std::ops::Range;
use std::sync::Arc;

use fastrand::Rng;

use super::cuts::Cut;
use crate::graph::{Gather, Graph, Pseudoflow};
use crate::placement::Problem;
use crate::placement::source_location::Knapsack;
use crate::search::Stop;

const NEGLIGIBLE: f32 = 1e-3;
const FRACTIONAL: Range<f32> = 0.02..0.95;
/// The most sinks that are closed together.
const MOST_CLOSED: usize = 6;
/// The share of the rounds whose cuts may hold arcs.
const WITH_ARCS: f64 = 0.75;
/// The column that stands for the sum of a cut's resources, beside one for each tower.
const RESOURCES: u32 = u32::MAX;

pub(super) struct Separation<'a> {
    problem: &'a Problem,
    /// Each tower's mean share as a sink.
    open: &'a [f32],
    /// Each tower's mean lost load, and then each arc's mean flow.
    amounts: &'a [f32],
    /// If cuts may hold arcs: the share of its capacity that an arc must gain to join one.
    arc_margin: Option<f64>,
    /// What each tower may absorb in `flow`.
    intake: Vec<i64>,
    flow: Pseudoflow,
    /// Only the arcs inside the set at hand have room.
    inner: Pseudoflow,
    is_inside: Vec<bool>,
    /// What a typical sink can take, and how many towers it serves.
    unit: f64,
    towers_per_sink: f64,
    cuts: Vec<Cut>,
}

impl<'a> Separation<'a> {
    pub fn new(problem: &'a Problem, open: &'a [f32], amounts: &'a [f32], rng: &mut Rng) -> Self {
        let (graph, count) = (&problem.graph, problem.graph.node_count());
        let edge = |link| graph.forward_half(link).map(|_| problem.ends(link)).map(|[from, to]| (from, to, ()));
        let shape = Arc::new(Graph::new(vec![(); count], (0..graph.edge_count()).map(edge)));
        // If the sinks of a set are open to f in all, then its cut weighs each mean by 1 / (1 − f).
        let (weight, arc_weight) = (1.0 + 3.5 * rng.f64(), 1.2 + 2.0 * rng.f64());
        let arc_margin = (rng.f64() < WITH_ARCS).then(|| 0.02 + 0.2 * rng.f64());
        let room = |(arc, &flow): (usize, &f32)| {
            let capacity = graph.link_capacity(arc / 2);
            let as_term = |margin: f64| (arc_weight * f64::from(flow.max(0.0)) + margin * capacity as f64) as i64;
            arc_margin.map_or(capacity, |margin| as_term(margin).min(capacity))
        };
        let room: Vec<i64> = amounts[count..].iter().enumerate().map(room).collect();
        let intake = |tower: usize| match open[tower] < FRACTIONAL.end {
            true => (graph.intake(tower) as f64 * (f64::from(open[tower]) * weight).min(1.0)) as i64,
            false => graph.loads()[tower] + graph.capacity_at(tower) + 1,
        };
        let intake: Vec<i64> = (0..count).map(intake).collect();
        let supply = |tower: usize| (graph.loads()[tower] - (weight * f64::from(amounts[tower])) as i64).max(0);
        let inner = Pseudoflow::new(&shape, vec![0; room.len()], vec![0; count]);
        let mut flow = Pseudoflow::new(&shape, room, (0..count).map(|tower| supply(tower) - intake[tower]).collect());
        flow.maximise();

        let sinks = open.iter().map(|&share| f64::from(share)).sum::<f64>().max(1e-9);
        let taken: f64 = (0..count).map(|tower| f64::from(open[tower]) * graph.intake(tower) as f64).sum();
        let (unit, towers_per_sink) = ((taken / sinks).max(1.0), count as f64 / sinks);
        let (is_inside, cuts) = (vec![false; count], Vec::new());
        Self { problem, open, amounts, arc_margin, intake, flow, inner, is_inside, unit, towers_per_sink, cuts }
    }

    /// Returns the cuts and the work that they took.
    pub fn run(mut self, rng: &mut Rng, stop: Stop) -> (Vec<Cut>, u64) {
        let open = self.open;
        for seed in (0..open.len()).filter(|&tower| FRACTIONAL.contains(&open[tower])).take_while(|_| !stop()) {
            self.grow(seed, rng);
        }
        (self.cuts, self.flow.work + self.inner.work)
    }

    /// Closes the seed, and then one by one the sinks that take its traffic, until that gives a cut.
    fn grow(&mut self, seed: usize, rng: &mut Rng) {
        let most_towers = (self.towers_per_sink * (2.0 + 4.0 * rng.f64().powi(2))).clamp(20.0, 1000.0) as usize;
        let mut closed = vec![seed as u32];
        while closed.len() <= MOST_CLOSED {
            let absorbed = |&tower: &u32| self.intake[tower as usize] + self.flow.excess[tower as usize];
            let traffic = closed.iter().map(absorbed).sum::<i64>().max(1);
            let is_stuck = self.flow.gather(&closed, Gather::Deficit, traffic, most_towers) < traffic;
            let (set, next) = (self.flow.reached().to_vec(), self.next_to_close(&closed, rng));
            self.flow.undo();
            let cut = (is_stuck && set.len() < most_towers).then(|| self.cut_of(set)).flatten();
            match (cut, next) {
                (None, Some(next)) => closed.push(next as u32),
                (cut, _) => return self.cuts.extend(cut),
            }
        }
    }

    /// A sink that took traffic from the closed ones: the more, and the more fractional, the likelier.
    fn next_to_close(&self, closed: &[u32], rng: &mut Rng) -> Option<usize> {
        let is_new = |tower: usize| {
            self.open[tower] > FRACTIONAL.start && self.problem.is_free(tower) && !closed.contains(&(tower as u32))
        };
        let (mut next, mut total) = (None, 0.0);
        for (_, tower, amount) in self.flow.moves().filter(|&(_, tower, _)| is_new(tower)) {
            let share = f64::from(self.open[tower]);
            let odds = (amount as f64).min(self.problem.graph.intake(tower) as f64 * share * (1.3 - share)).powi(2);
            total += odds;
            next = if rng.f64() * total <= odds { Some(tower) } else { next };
        }
        next.or_else(|| self.flow.reached().iter().map(|&tower| tower as usize).find(|&tower| is_new(tower)))
    }

    /// The set's most violated cut, if it has one.
    fn cut_of(&mut self, mut set: Vec<u32>) -> Option<Cut> {
        let graph = &self.problem.graph;
        set.retain(|&tower| !self.problem.is_fixed_sink(tower as usize));
        set.iter().for_each(|&tower| self.is_inside[tower as usize] = true);
        let resources = self.isolate(&set);
        let deficit = self.inner.maximise_within(&set);
        // The few towers that are open tell whether the gains of all are worth finding.
        let cut = self
            .rounded(&set, &resources, deficit, NEGLIGIBLE)
            .and_then(|_| self.rounded(&set, &resources, deficit, 0.0));
        for tower in set.into_iter().map(|tower| tower as usize) {
            graph.halves_from(tower).iter().for_each(|half| self.inner.room[half.arc.index()] = 0);
            self.is_inside[tower] = false;
        }
        cut
    }

    /// Makes `inner` the flow problem of the set alone, and returns the loads and the arcs that its cut holds.
    fn isolate(&mut self, set: &[u32]) -> Vec<u32> {
        let (graph, mut resources) = (&self.problem.graph, Vec::new());
        let shares = set.iter().map(|&tower| f64::from(self.open[tower as usize]));
        let closed = 1.0 - shares.filter(|&share| share < 0.99).sum::<f64>().fract();
        // A load that is mostly lost anyway would only weaken the cut, as would an arc that mostly runs full.
        let mut joins = |resource: usize, most: f64| {
            let joins = f64::from(self.amounts[resource]) < closed * most;
            resources.extend(joins.then_some(resource as u32));
            joins
        };
        for tower in set.iter().map(|&tower| tower as usize) {
            let load = graph.loads()[tower];
            self.inner.excess[tower] = if joins(tower, load as f64) { load } else { 0 };
            for half in graph.halves_from(tower) {
                let (arc, capacity) = (half.arc.index(), half.capacity());
                if self.is_inside[half.to as usize] {
                    self.inner.room[arc] = capacity;
                } else if !self
                    .arc_margin
                    .is_some_and(|margin| joins(graph.node_count() + arc, (1.0 - margin) * capacity as f64))
                {
                    self.inner.excess[tower] -= capacity;
                }
            }
        }
        resources
    }

    /// The cut after rounding, if it is violated. It holds for all plans only if `least_share` leaves no tower out.
    fn rounded(&mut self, set: &[u32], resources: &[u32], deficit: i64, least_share: f32) -> Option<Cut> {
        let (problem, mut row) = (self.problem, Knapsack::new(self.unit));
        row.demand = deficit;
        let amount: f64 = resources.iter().map(|&resource| f64::from(self.amounts[resource as usize])).sum();
        row.add_continuous([(RESOURCES, 1.0)], 0, amount / self.unit);
        for (tower, share) in set.iter().map(|&tower| (tower as usize, self.open[tower as usize])) {
            if problem.is_free(tower) && share >= least_share {
                let (own, most) = (self.inner.excess[tower].max(0), problem.graph.intake(tower).min(deficit));
                let gain = own + self.inner.gather(&[tower as u32], Gather::Excess, most - own, usize::MAX);
                self.inner.undo();
                row.add_binary(tower as u32, gain.min(most), f64::from(share));
            }
        }
        let (_, row) = row.rounded()?;
        let sinks =
            row.entries.iter().filter(|entry| entry.0 != RESOURCES).map(|&(tower, weight)| (tower, weight * self.unit));
        Some(Cut { resources: resources.to_vec(), sinks: sinks.collect(), least: row.least * self.unit })
    }
}
