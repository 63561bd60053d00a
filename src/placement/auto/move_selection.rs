//! Which moves to try, by the reduced costs of the Lagrangian bound.
//!
//! The reduced costs of a better plan add up to at most the gap, so a tower with a large one is seldom worth a switch.
//! Towers are drawn near a few cursors that sweep over the network, so that most moves find their data in the cache.

use fastrand::Rng;

use crate::placement::lagrangian::Subgradient;
use crate::placement::{Evaluator, Problem};

/// The propensity has fallen to an eighth at this many times the gap for each sink.
const SPREAD: f64 = 2.5;
/// The list to draw from has this many places for each sink, and at least so many in all unless the network is small.
const PLACES_PER_SINK: usize = 64;
const LEAST_PLACES: usize = 1 << 14;
const CURSORS: usize = 16;
/// A cursor passes a sink's places in this many moves, and draws from those of this many sinks.
const MOVES_PER_SINK: usize = 8;
const WINDOW: usize = 4;

/// For each free tower, how readily it opens and closes.
pub(super) struct MoveSelection<'a> {
    problem: &'a Problem,
    /// From 0 to 1, for a closed and an open tower. Both are 0 for a tower that is not free.
    propensity: Vec<[f32; 2]>,
    /// Free towers in index order, each about as often as its odds of being drawn call for.
    places: Vec<u32>,
    places_per_sink: usize,
    /// The most towers that a walk for a partner passes.
    reach: usize,
    /// The score that one more sink earns.
    pub threshold: f64,
}

/// One thread's memory for breadth-first walks.
pub(super) struct Walk {
    queue: Vec<u32>,
    seen: Vec<bool>,
}

impl Walk {
    pub fn new(problem: &Problem) -> Self {
        Self { queue: Vec::new(), seen: vec![false; problem.graph.node_count()] }
    }

    /// The towers that the last walk met.
    pub fn length(&self) -> usize {
        self.queue.len()
    }
}

/// One thread's cursors in the list to draw from.
pub(super) struct Sweep([usize; CURSORS]);

impl Sweep {
    pub fn new(selection: &MoveSelection, rng: &mut Rng) -> Self {
        let count = selection.places.len();
        let first = rng.usize(..count);
        Self(std::array::from_fn(|cursor| first + cursor * count / CURSORS))
    }

    /// A free tower whose reduced cost is likely small.
    pub fn next(&mut self, selection: &MoveSelection, rng: &mut Rng) -> usize {
        let cursor = &mut self.0[rng.usize(..CURSORS)];
        *cursor = (*cursor + selection.places_per_sink / MOVES_PER_SINK) % selection.places.len();
        selection.draw(*cursor, rng)
    }

    /// A free tower anywhere, in the other state than `tower`.
    pub fn far_partner(
        &self,
        selection: &MoveSelection,
        tower: usize,
        evaluator: &Evaluator,
        rng: &mut Rng,
    ) -> Option<usize> {
        let differs = |other: &usize| evaluator.is_new_sink(*other) != evaluator.is_new_sink(tower);
        std::iter::repeat_with(|| selection.draw(self.0[rng.usize(..CURSORS)], rng)).take(20).find(differs)
    }
}

impl<'a> MoveSelection<'a> {
    /// How far below the threshold the gains should be exact, at this gap for each sink.
    pub fn depth(gap: f64) -> f64 {
        3.0 * SPREAD * gap
    }

    /// `gap` is that for each sink, and `chosen` the number of free sinks in the best plan.
    pub fn new(problem: &'a Problem, subgradient: &Subgradient, gap: f64, chosen: usize, rng: &mut Rng) -> Self {
        let spread = (SPREAD * gap).max(1e-100);
        let threshold = subgradient.threshold();
        let mut propensity = vec![[0.0; 2]; problem.graph.node_count()];
        for candidate in &subgradient.candidates {
            let ready = |distance: f64| (1.0 + distance.max(0.0) / spread).powi(-3).max(1e-6) as f32;
            let reduced_cost = threshold - candidate.gain;
            propensity[candidate.tower] = [ready(reduced_cost), ready(-reduced_cost)];
        }
        let odds = |&tower: &usize| f64::from(propensity[tower][0] * propensity[tower][1]);
        let places_per_sink = PLACES_PER_SINK.max(LEAST_PLACES.min(16 * problem.free.len()) / chosen);
        let per_odds = (places_per_sink * chosen) as f64 / problem.free.iter().map(odds).sum::<f64>();
        // Systematic sampling: a tower whose odds fill no whole place gets one in some rounds.
        let (mut places, mut filled) = (Vec::new(), rng.f64());
        for tower in &problem.free {
            filled += odds(tower) * per_odds;
            places.resize(filled as usize, *tower as u32);
        }
        let reach = 50 + 8 * problem.graph.node_count() / chosen;
        Self { problem, places, places_per_sink, propensity, reach, threshold }
    }

    fn draw(&self, cursor: usize, rng: &mut Rng) -> usize {
        self.places[(cursor + rng.usize(..WINDOW * self.places_per_sink)) % self.places.len()] as usize
    }

    /// A free tower near `tower`, in the other state.
    pub fn near_partner(&self, tower: usize, evaluator: &Evaluator, rng: &mut Rng, walk: &mut Walk) -> Option<usize> {
        let graph = &self.problem.graph;
        let wanted = !evaluator.is_new_sink(tower);
        // Passing over a random amount of propensity makes near partners likely, and all possible.
        let mut to_pass = (-(1.0 - rng.f32()).ln()) * if rng.u8(..4) == 0 { 4.0 } else { 1.0 };
        walk.queue.drain(..).for_each(|node| walk.seen[node as usize] = false);
        walk.queue.push(tower as u32);
        walk.seen[tower] = true;
        for next in 0..self.reach {
            for half in graph.halves_from(*walk.queue.get(next)? as usize) {
                let other = half.to as usize;
                if !std::mem::replace(&mut walk.seen[other], true) {
                    walk.queue.push(half.to);
                    if evaluator.is_new_sink(other) == wanted {
                        to_pass -= self.propensity[other][usize::from(wanted)];
                        if to_pass < 0.0 {
                            return Some(other);
                        }
                    }
                }
            }
        }
        None
    }
}
