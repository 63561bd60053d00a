//! A first design: each demand in turn takes its cheapest path (Putz, §4.3; Prinz, §4.4).

use fastrand::Rng;

use super::{Pricing, Routing, Splitting};
use crate::expansion::distances;

/// How a design is begun.
#[derive(Clone, Copy, Debug)]
pub(in crate::expansion) struct Start {
    pub pricing: Pricing,
    /// Each demand is routed in this many parts.
    pub parts: i64,
    /// Whether the nearest demands go first, rather than any.
    pub nearest_first: bool,
    /// Whether to serve whoever can be served, and keep the spare prize for those who cannot.
    pub sparing: bool,
}

impl Start {
    pub fn plain() -> Self {
        Self { pricing: Pricing::plain(Splitting::SpareFirst), parts: 1, nearest_first: false, sparing: false }
    }

    pub fn random(rng: &mut Rng) -> Self {
        let splitting = if rng.bool() { Splitting::Whole } else { Splitting::SpareFirst };
        let fallback_factor = 30_f64.powf(rng.f64());
        let pricing =
            Pricing { noise: 0.3 * rng.f64(), salt: rng.u64(..), fallback_factor, ..Pricing::plain(splitting) };
        Self { pricing, parts: 1, nearest_first: rng.bool(), sparing: false }
    }

    /// For where capacity is so scarce that a plain start runs through the spare prize.
    pub fn sparing(rng: &mut Rng) -> Self {
        let pricing = Pricing { noise: rng.f64(), salt: rng.u64(..), ..Pricing::plain(Splitting::AnyPath) };
        Self { pricing, sparing: true, ..Self::plain() }
    }
}

impl Routing<'_> {
    /// Meets every need and commits, unless that is impossible or `stop` says so. The coverage row is kept if it can
    /// be.
    pub fn construct(&mut self, start: &Start, rng: &mut Rng, stop: impl Fn() -> bool) -> bool {
        let instance = self.instance;
        let mut order = self.needy();
        rng.shuffle(&mut order);
        let lost_prize =
            |node: usize| instance.fallbacks(node).map(|edge| instance.edges[edge].lost_prize).sum::<f64>();
        if instance.has_coverage_row() {
            // Those that come first get the spare prize, or if that is spared, the capacity.
            let (distance, noise) = (distances::from_root(instance), start.pricing.noise);
            let mut rate = vec![if start.sparing { f64::INFINITY } else { 0.0 }; instance.node_count()];
            for &node in order.iter().filter(|&&node| lost_prize(node) > 0.0) {
                let (prize, load) = (lost_prize(node), instance.demand[node] as f64);
                rate[node] =
                    (1.0 + 3.0 * noise * rng.f64()) * if start.sparing { prize / load } else { distance[node] / prize };
            }
            order.sort_by(|&a, &b| rate[b].total_cmp(&rate[a]));
            let least = order.iter().map(|&node| lost_prize(node)).filter(|&it| it > 0.0).fold(f64::MAX, f64::min);
            self.penalty = 1e3 * (1.0 + instance.edges.iter().map(|edge| edge.top().cost).sum::<f64>()) / least;
        } else if start.nearest_first {
            let distance = distances::from_root(instance);
            order.sort_by(|&a, &b| distance[a].total_cmp(&distance[b]));
        }
        let spared = if start.sparing { self.spare_prize } else { 0.0 };
        self.lost += spared;
        for parts_left in (1..=start.parts).rev() {
            for &node in &order {
                if stop() || !self.supply_part(node, self.need[node] / parts_left, &start.pricing) {
                    return false;
                }
            }
        }
        self.lost -= spared;
        self.commit();
        true
    }
}
