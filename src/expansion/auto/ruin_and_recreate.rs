//! Ruin and recreate: remove a part of the design near a random purchase, and route what that leaves in need.
//!
//! Removing one edge frees the whole path between two forks, so that is a *key-path exchange*. Removing the edges at a
//! node is a *key-vertex elimination*. A discount on the edges at a node draws paths through it, which is a *vertex
//! insertion*, or tries a new sink or a larger step. Larger moves take several purchases or customers at once.
//!
//! The shares of the kinds of move were chosen on the networks of `benches/expansion_cases.py`.

use fastrand::Rng;

use crate::expansion::instance::{Arc, ROOT};
use crate::expansion::routing::{Pricing, Routing, Splitting};

/// A move looks at no more nodes than this to choose what it removes.
const MOST_NODES: usize = 200;
/// The most purchases or customers that a move removes.
const MOST_REMOVED: usize = 10;
const MOST_NOISE: f64 = 1.5;
const MOST_FALLBACK_FACTOR: f64 = 5.0;
const LEAST_REACH: f64 = 150.0;

pub(super) struct RuinAndRecreate<'a> {
    /// The edges at which moves start. If there are none, they start anywhere.
    region: &'a [usize],
    capacitated: bool,
    has_fallbacks: bool,
    /// For each node, the last move that met it.
    met_in: Vec<u64>,
    moves: u64,
    near: Vec<usize>,
}

impl<'a> RuinAndRecreate<'a> {
    pub fn new(routing: &Routing, region: &'a [usize]) -> Self {
        let instance = routing.instance;
        Self {
            region,
            capacitated: instance.is_capacitated(),
            has_fallbacks: (0..instance.edges.len()).any(|edge| instance.is_fallback(edge)),
            met_in: vec![0; instance.node_count()],
            moves: 0,
            near: Vec::new(),
        }
    }

    /// Keeps the move if the energy ends at `limit` or below. Something must be bought.
    pub fn attempt(&mut self, routing: &mut Routing, limit: f64, rng: &mut Rng) {
        let most = rng.usize(1..=MOST_REMOVED);
        self.ruin(routing, rng.usize(1..=most), rng);
        if chance(40, rng) {
            self.discount(routing, rng);
        }
        routing.return_surplus(self.capacitated && chance(30, rng), rng);
        routing.pass_needs_down(if chance(60, rng) { 0 } else { rng.usize(..=2 * most) });
        let splitting = match if self.capacitated { rng.u8(..100) } else { 0 } {
            0..45 => Splitting::Whole,
            45..94 => Splitting::SpareFirst,
            _ => Splitting::AnyPath,
        };
        let noise = if rng.bool() { 0.0 } else { MOST_NOISE * rng.f64().powi(2) };
        let fallback_factor = if self.has_fallbacks && rng.bool() { MOST_FALLBACK_FACTOR.powf(rng.f64()) } else { 1.0 };
        // Mostly short, and now and then as long as it takes.
        let reach = (LEAST_REACH / rng.f64()) as usize;
        routing.repair(&Pricing { splitting, noise, salt: rng.u64(..), fallback_factor, reach, limit }, rng);
    }

    fn ruin(&mut self, routing: &mut Routing, count: usize, rng: &mut Rng) {
        let instance = routing.instance;
        let mut drawn = (0..4 * self.region.len()).map(|_| self.region[rng.usize(..self.region.len())]);
        let seed = drawn.find(|&edge| routing.level(edge) > 0);
        let seed = seed.unwrap_or_else(|| routing.bought()[rng.usize(..routing.bought().len())]);
        let centre = instance.ends(routing.used_arc(seed))[1];
        self.near.clear();
        self.near.push(centre);
        let lower_seed = |routing: &mut Routing, barred_percent: u8, rng: &mut Rng| {
            let level = lower(routing, seed, rng);
            if chance(barred_percent, rng) {
                routing.restrict(seed, level);
            }
        };
        match rng.u8(..100) {
            0..25 => lower_seed(routing, 60, rng),
            25..35 => instance.entering(centre).for_each(|(arc, _)| routing.lower(arc.edge(), 0)),
            35..80 => {
                lower_seed(routing, 30, rng);
                self.spread(routing, count, rng, |routing, node, rng| {
                    let is_bought = |arc: &Arc| routing.flow(*arc) > 0 && routing.level(arc.edge()) > 0;
                    let bought = instance.entering(node).map(|(arc, _)| arc).find(is_bought);
                    bought.map(|arc| lower(routing, arc.edge(), rng)).is_some()
                });
            }
            _ => self.spread(routing, count, rng, |routing, node, _| {
                routing.disconnect(node);
                instance.demand[node] > 0
            }),
        }
    }

    /// Grows `near` at random, until `remove` has said `count` times that it removed something.
    fn spread(
        &mut self,
        routing: &mut Routing,
        mut count: usize,
        rng: &mut Rng,
        remove: impl Fn(&mut Routing, usize, &mut Rng) -> bool,
    ) {
        self.moves += 1;
        self.met_in[ROOT] = self.moves;
        self.met_in[self.near[0]] = self.moves;
        let (instance, share) = (routing.instance, if rng.bool() { 1.0 } else { 0.4 });
        let mut next = 0;
        while count > 0 && next < self.near.len().min(MOST_NODES) {
            let drawn = rng.usize(next..self.near.len());
            self.near.swap(next, drawn);
            let node = self.near[next];
            next += 1;
            for (_, other) in instance.entering(node) {
                routing.work += 1;
                if std::mem::replace(&mut self.met_in[other], self.moves) != self.moves {
                    self.near.push(other);
                }
            }
            count -= usize::from(rng.f64() < share && remove(routing, node, rng));
        }
    }

    /// Makes a higher step look cheap on one edge, or on all, at a node nearby.
    fn discount(&self, routing: &mut Routing, rng: &mut Rng) {
        let instance = routing.instance;
        let mut node = self.near[rng.usize(..self.near.len())];
        for _ in 0..rng.usize(..4) {
            let neighbour = instance.entry(node, rng.usize(..instance.entering(node).len()));
            node = neighbour.map(|(_, other)| other).filter(|&other| other != ROOT).unwrap_or(node);
        }
        let (only, share) =
            (rng.bool().then(|| rng.usize(..instance.entering(node).len())), (2.0 * rng.f64()).min(1.0));
        for (place, (arc, _)) in instance.entering(node).enumerate() {
            let steps = &instance.edges[arc.edge()].steps[routing.level(arc.edge()) + 1..];
            if let Some(step) = rng.choice(steps).filter(|_| only.is_none_or(|only| only == place)) {
                routing.discount(arc.edge(), share * step.cost);
            }
        }
    }
}

/// Takes a bought edge one step down, or all the way, and says to which.
fn lower(routing: &mut Routing, edge: usize, rng: &mut Rng) -> usize {
    let level = if rng.bool() { 0 } else { routing.level(edge) - 1 };
    routing.lower(edge, level);
    level
}

fn chance(percent: u8, rng: &mut Rng) -> bool {
    rng.u8(..100) < percent
}
