//! What a set of edges costs a subnet.
//!
//! **Method.** Send every demand on its shortest path. Then relieve each overloaded edge, the worst first, by moving
//! the demands whose way round it is the cheapest for the relief that it brings. A protected subnet is routed once
//! more for each cut, unless every other edge has room for all the load that is cut.
//!
//! **Invariant.** A detour takes only edges with room. With no detour the cost is the least possible, so it is exact
//! for a tree. A detour only adds cost, so a ceiling can end the work early.
//!
//! **Cost.** Quadratic in the sites, and as much again for each overloaded edge and each cut that is routed.

use std::ops::Range;

use super::matrix::{SquareMatrix, least};
use super::paths::Paths;
use super::subnet::{Edge, Subnet};

/// After this many demands find no way round an edge, the rest are not tried.
const MOST_FAILURES: usize = 6;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Value {
    pub cost: f64,
    /// The sum of the loads above the capacity, now and after each cut. A barred edge counts as a whole capacity.
    pub overload: f64,
    /// The cost if there were no capacity.
    pub relaxed: f64,
    /// Any edge can take this much more with all paths still the shortest. Negative if they are not, or it is barred.
    pub headroom: f64,
}

impl Value {
    pub fn with(self, penalty: f64) -> f64 {
        self.cost + penalty * self.overload
    }
}

/// Only a value below the ceiling is of interest, with this penalty on each kbit/s of overload.
#[derive(Clone, Copy, Debug)]
pub(super) struct Limit {
    pub ceiling: f64,
    pub penalty: f64,
}

impl Limit {
    pub const NONE: Self = Self { ceiling: f64::INFINITY, penalty: 0.0 };
}

#[derive(Debug, Default)]
pub(super) struct Router {
    /// In the units of the annealing's schedule.
    pub work: f64,
    loads: Vec<f64>,
    without: Paths,
    overloaded: Vec<usize>,
    crossing: Vec<(f64, Edge)>,
    is_moved: SquareMatrix<bool>,
    /// Each detour's first site, and its part of `hops`.
    detours: Vec<(usize, Range<usize>)>,
    hops: Vec<usize>,
    degrees: Vec<u32>,
    is_on_ring: Vec<bool>,
    /// What routes the subnet after a cut, with its edges and their paths.
    after_cut: Option<Box<(Router, Vec<Edge>, Paths)>>,
}

/// What the fullest of the other edges has left if it takes all the load of the one that is cut.
pub(super) fn room_after_cut(subnet: &Subnet, loads: &[f64], cut: usize) -> f64 {
    let others = loads.iter().enumerate().filter(|&(edge, _)| edge != cut);
    subnet.rates.capacity - loads[cut] - others.map(|(_, &load)| load).fold(0.0, f64::max)
}

impl Router {
    /// Leaves the edges' shortest paths in `paths`. `None` if the graph is not connected, or beyond the limit, or
    /// protected but with a bridge.
    pub fn value(&mut self, subnet: &Subnet, edges: &[Edge], paths: &mut Paths, limit: Limit) -> Option<Value> {
        self.relax(subnet, edges, paths).filter(|&relaxed| relaxed < limit.ceiling)?;
        self.route(subnet, edges, paths, limit)
    }

    /// The first half of [`value`](Self::value): the cost if there were no capacity.
    pub fn relax(&mut self, subnet: &Subnet, edges: &[Edge], paths: &mut Paths) -> Option<f64> {
        if subnet.needs_rings() {
            self.degrees.clear();
            self.degrees.resize(subnet.len(), 0);
            edges.iter().flat_map(|&(a, b)| [a, b]).for_each(|end| self.degrees[end] += 1);
            self.degrees.iter().all(|&degree| degree >= 2).then_some(())?;
        }
        self.find_distances(subnet, edges, paths).then(|| subnet.relaxed_cost(edges, &paths.km))
    }

    /// Its second half.
    pub fn route(&mut self, subnet: &Subnet, edges: &[Edge], paths: &mut Paths, limit: Limit) -> Option<Value> {
        paths.find_next_hops();
        if subnet.needs_rings() {
            paths.mark_rings(&mut self.is_on_ring);
            self.is_on_ring.iter().all(|&it| it).then_some(())?;
        }
        self.revalue(subnet, edges, paths, limit)
    }

    /// The value of edges that have had one, so that their `paths` are known.
    pub fn revalue(&mut self, subnet: &Subnet, edges: &[Edge], paths: &mut Paths, limit: Limit) -> Option<Value> {
        let mut value = self.load(subnet, edges, paths, limit)?;
        let barred = edges.iter().filter(|&&edge| subnet.is_barred(edge)).count();
        if barred > 0 {
            (value.overload, value.headroom) = (value.overload + barred as f64 * subnet.rates.capacity, -1.0);
        }
        for cut in (0..edges.len()).filter(|_| subnet.needs_rings()) {
            let mut room = room_after_cut(subnet, &self.loads, cut);
            if room < 0.0 && value.with(limit.penalty) < limit.ceiling {
                let (router, rest, paths) = &mut **self.after_cut.get_or_insert_default();
                edges.clone_into(rest);
                rest.swap_remove(cut);
                let after = router.unprotected_value(subnet, rest, paths)?;
                self.work += std::mem::take(&mut router.work);
                (value.overload, room) = (value.overload + after.overload, after.headroom);
            }
            value.headroom = value.headroom.min(room);
        }
        (value.with(limit.penalty) < limit.ceiling).then_some(value)
    }

    /// The value with no regard to cuts and bars.
    pub fn unprotected_value(&mut self, subnet: &Subnet, edges: &[Edge], paths: &mut Paths) -> Option<Value> {
        self.find_distances(subnet, edges, paths).then(|| paths.find_next_hops())?;
        self.load(subnet, edges, paths, Limit::NONE)
    }

    /// Each edge's, behind the last value.
    pub fn loads(&self) -> &[f64] {
        &self.loads
    }

    fn find_distances(&mut self, subnet: &Subnet, edges: &[Edge], paths: &mut Paths) -> bool {
        let is_connected = paths.find_distances(&subnet.km, edges.iter().copied());
        self.charge(subnet, 1.0, paths.steps());
        is_connected
    }

    fn load(&mut self, subnet: &Subnet, edges: &[Edge], paths: &mut Paths, limit: Limit) -> Option<Value> {
        self.charge(subnet, 1.5, 2 * subnet.len() * edges.len());
        paths.load(&subnet.demand, &mut self.loads);
        self.detours.clear();
        let (rates, fixed) = (subnet.rates, subnet.fixed_cost(edges));
        let cost = |loads: &[f64]| fixed + subnet.flow_cost(edges, loads);
        let relaxed = cost(&self.loads);
        let headroom = rates.capacity - self.loads.iter().copied().fold(0.0, f64::max);
        if headroom < 0.0 && edges.len() >= subnet.len() {
            self.hops.clear();
            self.is_moved.reset(subnet.len(), false);
            self.overloaded.clear();
            self.overloaded.extend((0..edges.len()).filter(|&edge| self.loads[edge] > rates.capacity));
            let mut left_over = 0.0;
            while let Some(worst) = least(0..self.overloaded.len(), |&place| -self.loads[self.overloaded[place]]) {
                let edge = self.overloaded.swap_remove(worst);
                self.relieve(subnet, edges, paths, edge);
                left_over += rates.overload(self.loads[edge]);
                if cost(&self.loads) + limit.penalty * left_over >= limit.ceiling {
                    return None;
                }
            }
        }
        let overload = self.loads.iter().map(|&load| rates.overload(load)).sum();
        let value = Value { cost: cost(&self.loads), overload, relaxed, headroom };
        (value.with(limit.penalty) < limit.ceiling).then_some(value)
    }

    /// The stops of the detours behind the last value.
    pub fn detours(&self, paths: &Paths) -> Vec<Vec<usize>> {
        self.detours.iter().map(|(from, hops)| paths.stops(*from, self.hops[hops.clone()].iter().copied())).collect()
    }

    fn relieve(&mut self, subnet: &Subnet, edges: &[Edge], paths: &mut Paths, full: usize) {
        let capacity = subnet.rates.capacity;
        if self.loads[full] <= capacity {
            return;
        }
        self.charge(subnet, 2.0, paths.steps());
        if !self.without.find_distances(&subnet.km, edges.iter().copied().filter(|&edge| edge != edges[full])) {
            return;
        }
        let excess = self.loads[full] - capacity;
        self.crossing.clear();
        for a in 0..subnet.len() {
            for b in a + 1..subnet.len() {
                let (extra_km, demand) = (self.without.km[a][b] - paths.km[a][b], subnet.demand[a][b]);
                if extra_km > 1e-10 && demand > 0.0 && !self.is_moved[a][b] {
                    self.crossing.push((extra_km * demand.max(excess), (a, b)));
                }
            }
        }
        self.crossing.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let mut failures = 0;
        for &(_, (a, b)) in &self.crossing {
            let (demand, start) = (subnet.demand[a][b], self.hops.len());
            self.work += 1.0 + subnet.len() as f64 / 20.0;
            paths.walk(a, b).for_each(|edge| self.loads[edge] -= demand);
            if paths.search(a, b, |edge| self.loads[edge] + demand <= capacity, &mut self.hops) {
                self.hops[start..].iter().for_each(|&edge| self.loads[edge] += demand);
                self.detours.push((a, start..self.hops.len()));
                self.is_moved[a][b] = true;
            } else {
                paths.walk(a, b).for_each(|edge| self.loads[edge] += demand);
                failures += 1;
            }
            if self.loads[full] <= capacity || failures == MOST_FAILURES {
                return;
            }
        }
    }

    /// For some passes over all pairs, and some simple steps.
    fn charge(&mut self, subnet: &Subnet, passes: f64, steps: usize) {
        let sites = subnet.len() as f64;
        self.work += passes * sites * (sites + 30.0) / 120.0 + steps as f64 / 500.0;
    }
}
