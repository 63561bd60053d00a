//! Meets a need along cheapest paths from the root, where an arc weighs what its next steps would add to the cost.
//!
//! **Method.** Dijkstra's algorithm, backwards from the need (Putz, §4.3). Arcs that cost nothing bypass the heap, and
//! those that already carry flow this way go first. So a search that meets the built network runs straight up it.
//! Where that is full, the search first prices the way on up, so that it has a path if it must stop early.
//!
//! **Invariant.** No weight is negative: what cancelling a flow saves is found only when the path is used.

use fastrand::Rng;

use super::Routing;
use crate::expansion::instance::{Arc, ROOT};

/// How often a search prices the way up the flow before it has a path.
const MOST_CLIMBS: usize = 4;
const USUAL_REACH: usize = 2000;

/// How a need is divided among paths.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::expansion) enum Splitting {
    /// One path for all of it, if there is one.
    Whole,
    /// First what fits into spare capacity, then one path for the rest.
    SpareFirst,
    /// Any path with room. An arc that takes only a share of the need weighs its cost over that share.
    AnyPath,
}

/// How paths are weighed.
#[derive(Clone, Copy, Debug)]
pub(in crate::expansion) struct Pricing {
    pub splitting: Splitting,
    /// Each edge's weight is raised by up to this share, which `salt` decides.
    pub noise: f64,
    pub salt: u64,
    /// Leaving a customer out, or on legacy, weighs this many times its cost. Above 1, customers share trunks.
    pub fallback_factor: f64,
    /// After so many nodes a search settles for the path that it has. If it has none, it goes on only without a limit.
    pub reach: usize,
    /// Gives up once the energy would pass this.
    pub limit: f64,
}

impl Pricing {
    /// True costs, and no limit.
    pub fn plain(splitting: Splitting) -> Self {
        Self { splitting, noise: 0.0, salt: 0, fallback_factor: 1.0, reach: USUAL_REACH, limit: f64::INFINITY }
    }

    fn factor(&self, edge: usize) -> f64 {
        let mixed = (edge as u64 ^ self.salt).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let mixed = (mixed ^ (mixed >> 32)).wrapping_mul(0xD6E8_FEB8_6659_FD93);
        1.0 + self.noise * f64::from((mixed >> 32) as u32) / f64::from(u32::MAX)
    }
}

/// What one search looks for.
struct Request<'a> {
    amount: i64,
    /// Whether a path may take only a part of it.
    partly: bool,
    pricing: &'a Pricing,
}

impl Routing<'_> {
    /// Meets every need in random order, and ends the trial: keeps it if it stays within the limit, and says so.
    pub fn repair(&mut self, pricing: &Pricing, rng: &mut Rng) -> bool {
        let mut needy = self.needy();
        rng.shuffle(&mut needy);
        let kept = needy.into_iter().all(|node| self.supply(node, pricing)) && self.energy() <= pricing.limit;
        if kept {
            self.commit()
        } else {
            self.rollback()
        }
        kept
    }

    /// Meets the need at `node`, and says whether that could be done within the limit.
    pub fn supply(&mut self, node: usize, pricing: &Pricing) -> bool {
        self.supply_part(node, self.need[node], pricing)
    }

    /// The same for a part of the need.
    pub fn supply_part(&mut self, node: usize, mut amount: i64, pricing: &Pricing) -> bool {
        let mut splitting = pricing.splitting;
        while amount > 0 {
            let budget = (pricing.limit - self.energy()) * (1.0 + pricing.noise) * pricing.fallback_factor;
            let found = budget >= 0.0
                && match splitting {
                    Splitting::Whole => self.find(node, amount, false, budget, pricing),
                    Splitting::SpareFirst => self.find(node, amount, true, 0.0, pricing),
                    Splitting::AnyPath => self.find(node, amount, true, budget, pricing),
                };
            match (found, splitting) {
                (true, _) => amount -= self.push(node, amount),
                (false, Splitting::SpareFirst) => splitting = Splitting::Whole,
                (false, Splitting::Whole) if budget == f64::INFINITY => splitting = Splitting::AnyPath,
                (false, _) => return false,
            }
        }
        true
    }

    /// What an arc weighs, and the step that it would take.
    #[inline(always)]
    fn weigh(&self, arc: Arc, amount: i64, partly: bool) -> Option<(f64, u32)> {
        let state = &self.states[arc.edge()];
        let (flow, least) = (arc.sign() * state.flow, if partly { 1 } else { amount });
        if flow + least > if state.one_way && !arc.is_along() { 0 } else { state.ceiling } {
            return None;
        } else if flow + least <= state.held {
            return Some((0.0, state.level));
        }
        // A search for spare capacity stops here, without a look at the steps.
        if self.radius == 0.0 && state.paid_already == 0.0 && !state.fallback {
            return None;
        }
        let edge = &self.instance.edges[arc.edge()];
        let paid = edge.steps[state.level as usize].cost.max(state.paid_already);
        let mut penalty = 0.0;
        if edge.lost_prize > 0.0 {
            penalty = self.penalty * (self.lost + edge.lost_prize - self.spare_prize).clamp(0.0, edge.lost_prize);
        }
        let mut best = (f64::INFINITY, 0);
        for (step, level) in edge.steps.iter().zip(0..).skip(state.level as usize + 1) {
            let (room, cost) = (step.capacity - flow, (step.cost + penalty - paid).max(0.0));
            if step.capacity > state.ceiling {
                break;
            } else if room >= amount {
                return Some(if cost <= best.0 { (cost, level) } else { best });
            } else if partly && cost * (amount as f64) < best.0 * room as f64 {
                best = (cost * amount as f64 / room as f64, level);
            }
        }
        best.0.is_finite().then_some(best)
    }

    /// Says whether it finds a path that weighs at most `budget`, and leaves the lightest in the labels.
    fn find(&mut self, needy: usize, amount: i64, partly: bool, budget: f64, pricing: &Pricing) -> bool {
        self.search.restart();
        self.search.label(needy, 0.0, Default::default());
        self.at_no_cost.clear();
        self.radius = budget;
        let (request, mut climbs) = (Request { amount, partly, pricing }, 0);
        let (mut node, mut here) = (needy, 0.0);
        for scanned in 0.. {
            for (arc, from) in self.instance.entering(node) {
                match self.relax(arc, from, here, &request) {
                    Some(0.0) if from == ROOT => return true,
                    Some(_) if from == ROOT => {}
                    Some(0.0) if self.flow(arc) > 0 => self.at_no_cost.push_front(from as u32),
                    Some(0.0) => self.at_no_cost.push_back(from as u32),
                    Some(_) => {
                        self.search.enqueue(from);
                        if self.flow(arc) > 0 && !self.search.is_reached(ROOT) && climbs < MOST_CLIMBS {
                            climbs += 1;
                            self.climb(from, &request);
                        }
                    }
                    None => {}
                }
            }
            let may_stop = scanned >= pricing.reach && (self.search.is_reached(ROOT) || pricing.limit.is_finite());
            let free = self.at_no_cost.pop_front().map(|next| (next as usize, here));
            let next = free.or_else(|| self.search.pop().filter(|&(_, distance)| distance <= self.radius));
            let Some(next) = next.filter(|_| !may_stop) else { break };
            (node, here) = next;
        }
        self.search.is_reached(ROOT)
    }

    /// Labels `from`, if this arc to a node at distance `here` brings it nearer. Then gives the arc's weight.
    #[inline(always)]
    fn relax(&mut self, arc: Arc, from: usize, here: f64, request: &Request) -> Option<f64> {
        self.work += 1;
        let known = self.search.distance(from);
        if known <= here {
            return None;
        }
        let (mut weight, level) = self.weigh(arc, request.amount, request.partly)?;
        if weight > 0.0 {
            let fallback_factor = if self.states[arc.edge()].fallback { request.pricing.fallback_factor } else { 1.0 };
            weight *= fallback_factor * request.pricing.factor(arc.edge());
        }
        let distance = here + weight;
        (distance <= self.radius && distance < known).then(|| {
            self.search.label(from, distance, (arc, level));
            if from == ROOT {
                self.radius = distance;
            }
            weight
        })
    }

    /// Labels the way from a node up the flow, as far as that brings nodes nearer.
    fn climb(&mut self, mut node: usize, request: &Request) {
        while let Some((arc, from)) = self.instance.entering(node).max_by_key(|&(arc, _)| self.flow(arc)) {
            let here = self.search.distance(node);
            if self.flow(arc) <= 0 || self.relax(arc, from, here, request).is_none() || from == ROOT {
                return;
            }
            self.search.enqueue(from);
            node = from;
        }
    }

    /// Sends what fits along the path that was found, and says how much that is.
    fn push(&mut self, needy: usize, most: i64) -> i64 {
        let (instance, mut amount) = (self.instance, most);
        let mut node = ROOT;
        while node != needy {
            let (onward, level) = self.search.via(node);
            let state = &self.states[onward.edge()];
            let capacity = instance.edges[onward.edge()].steps[level as usize].capacity.min(state.ceiling);
            amount = amount.min(if instance.allows(onward) { capacity } else { 0 } - self.flow(onward));
            node = instance.ends(onward)[1];
        }
        node = ROOT;
        while node != needy {
            let (onward, _) = self.search.via(node);
            self.add_flow(onward, amount);
            node = instance.ends(onward)[1];
        }
        self.need[needy] -= amount;
        amount
    }
}
