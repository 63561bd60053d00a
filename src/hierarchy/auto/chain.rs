//! One annealing of the whole design: the groups' trees, the concentrators, and the backbone's mesh.
//!
//! **Method.** The threshold for a move is drawn first. The forest prices its part at once. The backbone's part is
//! bounded from below by its shortest paths, and routed only if the move can still pass and a trunk may overflow.
//!
//! **Invariant.** A state may break the capacities and the largest group, at a price. The best state is the one that
//! breaks them least, and of those the cheapest.

use fastrand::Rng;

use super::forest::{Forest, Totals};
use super::mesh::Mesh;
use super::moves::{Draw, Move};
use super::router::{Limit, Router, Value};
use super::schedule::{Penalty, Schedule};
use crate::hierarchy::Problem;
use crate::hierarchy::state::{ROOT, State};
use crate::hierarchy::subnet::{Edge, Subnet};

/// The share of the moves on the backbone that change only its edges.
const EDGE_MOVES: f64 = 0.35;
/// To make a design of a state takes quadratic time.
const STAGES_PER_SHOW: u32 = 40;

/// Less is better, and the excess counts first.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(super) struct Rank {
    /// How far the state is above its limits, as a share of them.
    pub excess: f64,
    pub cost: f64,
}

pub(super) struct Chain<'a> {
    problem: &'a Problem,
    neighbours: &'a [Vec<usize>],
    /// The fewest and the most groups.
    range: (usize, usize),
    forest: Forest<'a>,
    backbone: Mesh,
    /// The backbone on trial after a move on the concentrators.
    spare: Mesh,
    router: Router,
    /// On the primary overload, the secondary overload, and the sites beyond the largest group.
    penalties: [Penalty; 3],
    next: Move,
    /// The backbone's demands that a trial changes, each with its former figure.
    shifted: Vec<(Edge, f64)>,
}

impl<'a> Chain<'a> {
    pub fn new(problem: &'a Problem, neighbours: &'a [Vec<usize>], start: &State) -> Self {
        let (mut router, subnet) = (Router::default(), Subnet::backbone(problem, &start.grouping()));
        let edges = start.topology(&subnet).edges;
        let (forest, backbone) = (Forest::new(problem, start.parent.clone()), Mesh::new(subnet, edges, &mut router));
        let per_site = (forest.totals.cost + backbone.value.cost) / problem.len() as f64;
        let limits = [problem.primary.capacity, problem.secondary.capacity, 4.0];
        Self {
            problem,
            neighbours,
            range: problem.group_range().into_inner(),
            forest,
            spare: backbone.clone(),
            backbone,
            router,
            penalties: limits.map(|limit| Penalty::new(per_site, limit)),
            next: Move::default(),
            shifted: Vec::new(),
        }
    }

    /// The best state that it meets. `show` gets the best so far now and then, and at the end.
    pub fn anneal(
        &mut self,
        mut schedule: Schedule,
        rng: &mut Rng,
        mut show: impl FnMut(Rank, &State),
    ) -> (Rank, State) {
        let (mut best, mut stages) = ((self.rank(), self.state()), 0);
        while schedule.advance(std::mem::take(&mut self.router.work)) {
            if self.step(schedule.threshold(rng), rng) && self.rank() < best.0 {
                best = (self.rank(), self.state());
            }
            if schedule.is_new_stage() {
                let excesses = [self.backbone.value.overload, self.forest.totals.overload, self.forest.totals.oversize];
                self.penalties.iter_mut().zip(excesses).for_each(|(penalty, excess)| penalty.adapt(excess));
                stages += 1;
                if stages % STAGES_PER_SHOW == 0 {
                    show(best.0, &best.1);
                }
            }
        }
        show(best.0, &best.1);
        best
    }

    pub fn rank(&self) -> Rank {
        let (Totals { cost, overload, oversize }, backbone) = (self.forest.totals, self.backbone.value);
        let overload = overload / self.problem.secondary.capacity + backbone.overload / self.problem.primary.capacity;
        Rank { excess: overload + oversize, cost: cost + backbone.cost }
    }

    pub fn state(&mut self) -> State {
        let topology = self.backbone.topology(&mut self.router);
        State::new(self.forest.parent.clone(), &self.backbone.subnet.sites, topology)
    }

    /// Makes a random move if it raises the penalised cost by less than `threshold`.
    pub fn step(&mut self, threshold: f64, rng: &mut Rng) -> bool {
        // A concentrator is drawn twice as often as another site.
        let site = rng.usize(..self.problem.len() + self.backbone.subnet.len());
        let is_on_hubs = self.forest.parent.get(site).is_none_or(|&parent| parent == ROOT);
        if is_on_hubs && rng.f64() < EDGE_MOVES {
            return self.backbone.try_move(threshold, self.penalties[0].weight, &mut self.router, rng);
        }
        let Self { problem, neighbours, forest, backbone, next, .. } = self;
        let mut draw = Draw { problem, neighbours, forest, backbone, rng, out: next };
        let drawn = if is_on_hubs { draw.on_hubs(self.range) } else { draw.on_trees(site) };
        let change = drawn.and_then(|()| self.forest.try_out(&self.next.changes)).filter(|change| {
            let [primary, secondary, oversize] = self.penalties.map(|penalty| penalty.weight);
            let rise = change.cost + secondary * change.overload + oversize * change.oversize;
            let limit = Limit { ceiling: self.backbone.value.with(primary) + threshold - rise, penalty: primary };
            if is_on_hubs { self.rebuild_backbone(limit) } else { self.shift_demands(limit) }
        });
        match change {
            Some(change) => self.router.work += self.forest.keep(change),
            None => self.forest.undo(),
        }
        change.is_some()
    }

    /// Follows the forest's trial with the same concentrators and edges, if that stays within the limit.
    fn shift_demands(&mut self, limit: Limit) -> bool {
        let Mesh { subnet, edges, paths, value, .. } = &mut self.backbone;
        let (mut rise, mut added) = (0.0, 0.0);
        self.shifted.clear();
        for root in self.forest.changed_roots() {
            let a = subnet.sites.iter().position(|&hub| hub == root).expect("a root is a concentrator");
            for (b, &other) in subnet.sites.iter().enumerate().filter(|&(b, _)| b != a) {
                let (before, after) = (subnet.demand[a][b], self.forest.traffic_between(root, other));
                subnet.demand.set_both(a, b, after);
                self.shifted.push(((a, b), before));
                rise += subnet.rates.flow * (after - before) * paths.km[a][b];
                added += (after - before).max(0.0);
            }
        }
        if self.shifted.is_empty() {
            return value.with(limit.penalty) < limit.ceiling;
        }
        self.router.work += self.shifted.len() as f64 / 30.0;
        let (relaxed, headroom) = (value.relaxed + rise, value.headroom - added);
        let next = match relaxed < limit.ceiling {
            true if headroom >= 0.0 => Some(Value { cost: relaxed, relaxed, overload: 0.0, headroom }),
            true => self.router.revalue(subnet, edges, paths, limit),
            false => None,
        };
        match next {
            Some(next) => *value = next,
            None => self.shifted.iter().rev().for_each(|&((a, b), before)| subnet.demand.set_both(a, b, before)),
        }
        next.is_some()
    }

    /// Follows the forest's trial with the move's concentrators and edges, if that stays within the limit.
    fn rebuild_backbone(&mut self, limit: Limit) -> bool {
        let (Mesh { subnet, edges, paths, value, .. }, hubs) = (&mut self.spare, &self.next.hubs);
        subnet.sites.clone_from(hubs);
        edges.clone_from(&self.next.edges);
        subnet.km.reset(hubs.len(), 0.0);
        subnet.demand.reset(hubs.len(), 0.0);
        let mut straight = 0.0;
        for a in 0..hubs.len() {
            for b in 0..a {
                let (km, demand) = (self.problem.km[hubs[a]][hubs[b]], self.forest.traffic_between(hubs[a], hubs[b]));
                subnet.km.set_both(a, b, km);
                subnet.demand.set_both(a, b, demand);
                straight += km * demand;
            }
        }
        self.router.work += hubs.len().pow(2) as f64 / 80.0;
        let built: f64 = edges.iter().map(|&(a, b)| subnet.km[a][b]).sum();
        if subnet.rates.setup * built + subnet.rates.flow * straight >= limit.ceiling {
            return false;
        }
        let Some(next) = self.router.value(subnet, edges, paths, limit) else { return false };
        *value = next;
        std::mem::swap(&mut self.backbone, &mut self.spare);
        true
    }
}
