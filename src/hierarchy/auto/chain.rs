//! One annealing of the whole design: the groups' trees, the concentrators, and the backbone's mesh.
//!
//! **Method.** The threshold for a move is drawn first. The forest prices its part at once. The backbone's part is
//! bounded from below by its shortest paths, and routed only if the move can still pass and a trunk may overflow.
//!
//! **Invariant.** A state may break the capacities and the largest group, at a price. The best state is the one that
//! breaks them least, and of those the cheapest.

use fastrand::Rng;

use super::annealer::{Annealer, Rank};
use super::forest::{Forest, Totals};
use super::mesh::Mesh;
use super::moves::{Draw, Move};
use super::schedule::Penalty;
use crate::hierarchy::Problem;
use crate::hierarchy::router::{Limit, Router, Value};
use crate::hierarchy::state::{ROOT, State};
use crate::hierarchy::subnet::{Edge, Subnet};

/// The share of the moves on the backbone that change only its edges.
const EDGE_MOVES: f64 = 0.35;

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
        let penalties = Penalty::on_limits(problem, forest.totals.cost + backbone.value.cost);
        Self {
            problem,
            neighbours,
            range: problem.group_range().into_inner(),
            forest,
            spare: backbone.clone(),
            backbone,
            router,
            penalties,
            next: Move::default(),
            shifted: Vec::new(),
        }
    }
}

impl Annealer for Chain<'_> {
    fn rank(&self) -> Rank {
        let (Totals { cost, overload, oversize }, backbone) = (self.forest.totals, self.backbone.value);
        let overload = overload / self.problem.secondary.capacity + backbone.overload / self.problem.primary.capacity;
        Rank { excess: overload + oversize, cost: cost + backbone.cost }
    }

    fn state(&mut self) -> State {
        let topology = self.backbone.topology(&mut self.router);
        let mut state = State::of_trees(self.forest.parent.clone());
        state.add(&self.backbone.subnet.sites, topology);
        state
    }

    fn take_work(&mut self) -> f64 {
        std::mem::take(&mut self.router.work)
    }

    fn adapt_penalties(&mut self) {
        let excesses = [self.backbone.value.overload, self.forest.totals.overload, self.forest.totals.oversize];
        self.penalties.iter_mut().zip(excesses).for_each(|(penalty, excess)| penalty.adapt(excess));
    }

    fn step(&mut self, threshold: f64, rng: &mut Rng) -> bool {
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
}

impl Chain<'_> {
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
        subnet.reset(self.problem, hubs);
        edges.clone_from(&self.next.edges);
        for a in 0..hubs.len() {
            for b in 0..a {
                subnet.demand.set_both(a, b, self.forest.traffic_between(hubs[a], hubs[b]));
            }
        }
        self.router.work += hubs.len().pow(2) as f64 / 80.0;
        // Only under quotes can a path be cheaper than the direct trunk.
        let is_metric = self.problem.quoted(subnet.level).is_none();
        if limit.ceiling <= if is_metric { subnet.relaxed_cost(edges, &subnet.km) } else { subnet.fixed_cost(edges) } {
            return false;
        }
        let Some(next) = self.router.value(subnet, edges, paths, limit) else { return false };
        *value = next;
        std::mem::swap(&mut self.backbone, &mut self.spare);
        true
    }
}
