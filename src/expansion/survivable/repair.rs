//! A design that can be changed edge by edge, repaired until it survives every failure, and pruned.

use fastrand::Rng;

use super::Protection;
use super::flow::Flow;
use crate::expansion::instance::{Arc, Instance, Levels, ROOT};
use crate::graph::Dijkstra;

/// How a repair weighs steps.
pub(super) struct Pricing {
    /// What a unit of the coverage row weighs.
    pub penalty: f64,
    /// Each edge's weight is multiplied by its own.
    pub factors: Vec<f64>,
    /// It is not raised.
    pub barred: Option<usize>,
}

pub(super) struct Design<'a> {
    instance: &'a Instance,
    protection: &'a Protection,
    pub levels: Levels,
    /// The objective, and what the steps add to the coverage row.
    pub sums: [f64; 2],
    /// The first is rerouted after failures. Under the ordering rule there is a second, which keeps it.
    flows: Vec<Flow<'a>>,
    /// The edges that were changed, with their earlier levels.
    pub journal: Vec<(usize, usize)>,
    /// The failures that repairs and pruning heed. Unless that is all, the design need not survive.
    heeded: Vec<usize>,
    /// A label holds the arc towards the need, and the step that it would take.
    search: Dijkstra<f64, (Arc, usize)>,
    work: u64,
}

impl<'a> Design<'a> {
    pub fn new(instance: &'a Instance, protection: &'a Protection, levels: Levels) -> Self {
        let instances = [&protection.rerouted].into_iter().chain(protection.is_ordered.then_some(instance));
        let flows = instances.map(|instance| Flow::at(instance, &levels)).collect();
        let in_row = instance.edges.iter().zip(&levels).map(|(edge, &it)| instance.coefficients(edge, it)[1]).sum();
        let (sums, search) = ([instance.objective(&levels), in_row], Dijkstra::new(instance.node_count()));
        let heeded = (0..protection.failures.len()).collect();
        Self { instance, protection, levels, sums, flows, journal: Vec::new(), heeded, search, work: 0 }
    }

    pub fn work(&self) -> u64 {
        self.work + self.flows.iter().map(|flow| flow.residual.work).sum::<u64>()
    }

    pub fn keeps_row(&self) -> bool {
        self.sums[1] <= self.instance.row_limit()
    }

    pub fn set_level(&mut self, edge: usize, level: usize) {
        self.journal.push((edge, self.levels[edge]));
        self.write(edge, level);
    }

    /// Goes back to the design with an empty journal, which must have met every demand.
    pub fn rollback(&mut self) {
        while let Some((edge, level)) = self.journal.pop() {
            self.write(edge, level);
        }
        self.settle();
    }

    /// Heeds every failure, and says whether that is more than before.
    pub fn heed_all(&mut self) -> bool {
        let all = self.protection.failures.len();
        std::mem::replace(&mut self.heeded, (0..all).collect()).len() < all
    }

    /// Heeds only the failures at so many of the nodes nearest to the changed edges, along those with some capacity.
    pub fn heed_nearest(&mut self, count: usize) {
        let (instance, mut seen) = (self.instance, vec![false; self.instance.node_count()]);
        seen[ROOT] = true;
        let mut is_new = |node: &usize| !std::mem::replace(&mut seen[*node], true);
        let ends = self.journal.iter().flat_map(|it| instance.ends(Arc::along(it.0)));
        let mut nodes: Vec<usize> = ends.filter(&mut is_new).collect();
        self.heeded.clear();
        for next in 0..nodes.len() + count {
            let Some(&node) = nodes.get(next) else { break };
            for (arc, other) in self.protection.rerouted.entering(node) {
                self.heeded.extend(&self.protection.of_edge[arc.edge()]);
                let carries = instance.edges[arc.edge()].steps[self.levels[arc.edge()]].capacity > 0;
                nodes.extend(Some(other).filter(|other| carries && is_new(other)));
            }
        }
        self.heeded.sort_unstable();
        self.heeded.dedup();
        self.work += 4 * self.heeded.len() as u64;
    }

    /// Whether the journal's changes cancel out.
    pub fn is_unchanged(&self) -> bool {
        let first = |edge: usize| self.journal.iter().find(|it| it.0 == edge).map(|it| it.1);
        self.journal.iter().all(|&(edge, _)| first(edge) == Some(self.levels[edge]))
    }

    /// Buys until every demand is met and every heeded failure survived. Says whether that could be done.
    pub fn repair(&mut self, pricing: &Pricing, rng: &mut Rng) -> bool {
        for flow in (0..self.flows.len()).rev() {
            if !(self.meet(flow, 0, pricing, rng) && self.flows[flow].settle()) {
                return false;
            }
        }
        let (protection, count) = (self.protection, self.heeded.len());
        let first = rng.usize(..count.max(1));
        self.work += count as u64;
        (first..count).chain(0..first).all(|place| {
            let edges = &protection.failures[self.heeded[place]];
            if self.flows[0].is_harmless(edges, protection.allowance) {
                return true;
            }
            self.flows[0].fail(edges);
            let is_met = self.meet(0, protection.allowance, pricing, rng);
            self.flows[0].restore();
            is_met
        })
    }

    /// The purchases in series with this one, as the pieces of a trench are, and the nodes at which they end.
    pub fn key_path(&self, edge: usize) -> (Vec<usize>, [usize; 2]) {
        let (instance, mut path) = (self.instance, vec![edge]);
        let ends = instance.ends(Arc::along(edge)).map(|mut node| {
            let mut last = edge;
            while node != ROOT && instance.demand[node] == 0 {
                let carries = |edge: usize| instance.edges[edge].steps[self.levels[edge]].capacity > 0;
                let mut others = instance.entering(node).filter(|it| it.0.edge() != last && carries(it.0.edge()));
                let (Some((arc, far)), None) = (others.next(), others.next()) else { break };
                if self.levels[arc.edge()] == 0 || path.contains(&arc.edge()) {
                    break;
                }
                (last, node) = (arc.edge(), far);
                path.push(last);
            }
            node
        });
        (path, ends)
    }

    /// Lowers the edge as far as the design still holds, and if that gains, those in series with it.
    pub fn prune(&mut self, edge: usize) {
        let (path, before) = (self.key_path(edge).0, self.levels[edge]);
        self.prune_one(edge);
        if self.levels[edge] < before {
            path[1..].iter().for_each(|&other| self.prune_one(other));
        }
    }

    fn prune_one(&mut self, edge: usize) {
        while let Some(lower) = self.levels[edge].checked_sub(1) {
            self.write(edge, lower);
            if !(self.settle() && self.survives(edge)) {
                self.write(edge, lower + 1);
                self.settle();
                return;
            }
            self.journal.push((edge, lower + 1));
        }
    }

    fn settle(&mut self) -> bool {
        self.flows.iter_mut().all(Flow::settle)
    }

    /// The failures next to an edge that was lowered come first, since they are the likeliest to break.
    fn survives(&mut self, lowered: usize) -> bool {
        let Protection { rerouted, failures, of_edge, allowance, .. } = self.protection;
        let ends = rerouted.ends(Arc::along(lowered)).into_iter().filter(|&node| node != ROOT);
        let near = ends.flat_map(|node| rerouted.entering(node)).flat_map(|(arc, _)| &of_edge[arc.edge()]);
        near.chain(&self.heeded).map(|&failure| &failures[failure]).all(|edges| {
            self.work += 1;
            self.flows[0].survives(edges, *allowance)
        })
    }

    fn write(&mut self, edge: usize, level: usize) {
        let own = &self.instance.edges[edge];
        let [old, new] = [self.levels[edge], level].map(|level| self.instance.coefficients(own, level));
        self.sums = [0, 1].map(|sum| self.sums[sum] + (new[sum] - old[sum]));
        self.levels[edge] = level;
        self.flows.iter_mut().for_each(|flow| flow.resize(edge, own.steps[level].capacity));
    }

    /// Raises edges until this flow is short by at most `allowance`.
    fn meet(&mut self, flow: usize, allowance: i64, pricing: &Pricing, rng: &mut Rng) -> bool {
        while !self.flows[flow].reroute(allowance) {
            let (mut needy, excess): (Vec<_>, _) =
                (self.flows[flow].needy().collect(), self.flows[flow].shortfall() - allowance);
            rng.shuffle(&mut needy);
            let room = self.instance.row_limit() - self.sums[1];
            // Each step of a path may fit into the row, and all together not.
            let mut tries = needy.into_iter().flat_map(|node| [(node, room), (node, 0.0)]);
            let path = tries.find_map(|(node, most)| {
                let path = self.cheapest_path(flow, node, excess.min(self.flows[flow].need(node)), most, pricing)?;
                let added = path.iter().map(|&(edge, level)| self.added(edge, level)[1]).sum::<f64>();
                (added <= room.max(0.0)).then_some(path)
            });
            let Some(path) = path else { return false };
            path.into_iter().for_each(|(edge, level)| self.set_level(edge, level));
        }
        true
    }

    /// What raising an edge adds to the objective and to the row.
    fn added(&self, edge: usize, level: usize) -> [f64; 2] {
        let [old, new] =
            [self.levels[edge], level].map(|it| self.instance.coefficients(&self.instance.edges[edge], it));
        [new[0] - old[0], new[1] - old[1]]
    }

    /// The full edges on the lightest path to the need, with the steps to raise them to.
    fn cheapest_path(
        &mut self,
        flow: usize,
        needy: usize,
        amount: i64,
        in_row: f64,
        pricing: &Pricing,
    ) -> Option<Vec<(usize, usize)>> {
        let (flow, mut search) = (&self.flows[flow], std::mem::replace(&mut self.search, Dijkstra::new(0)));
        search.restart();
        search.relax(needy, 0.0, Default::default());
        let mut work = 0;
        let source = loop {
            let Some((node, here)) = search.pop() else { break None };
            if node == ROOT || flow.need(node) < 0 {
                break Some(node);
            }
            for (arc, from) in flow.instance.entering(node) {
                work += 4;
                if let Some((weight, level)) = self.weigh(flow, arc, amount, in_row, pricing) {
                    search.relax(from, here + weight, (arc, level));
                }
            }
        };
        let onward = |node: usize| (node != needy).then(|| search.via(node));
        let path = source.map(|source| {
            let path = std::iter::successors(onward(source), |&(arc, _)| onward(flow.instance.ends(arc)[1]));
            path.filter(|&(arc, _)| flow.residual.room(arc) == 0).map(|(arc, level)| (arc.edge(), level)).collect()
        });
        (self.search, self.work) = (search, self.work + work);
        path
    }

    /// A step that takes only a share of the amount weighs its price over that share.
    fn weigh(&self, flow: &Flow, arc: Arc, amount: i64, in_row: f64, pricing: &Pricing) -> Option<(f64, usize)> {
        let (edge, room) = (arc.edge(), flow.residual.room(arc));
        let (steps, now) = (&self.instance.edges[edge].steps, self.levels[edge]);
        let may_rise =
            room < amount && flow.instance.allows(arc) && pricing.barred != Some(edge) && !flow.failed.contains(&edge);
        let weighed = (now + 1..steps.len()).take_while(|_| may_rise).filter_map(|level| {
            let ([objective, row], gain) = (self.added(edge, level), steps[level].capacity - steps[now].capacity);
            let missing = amount - room;
            let times = missing as f64 / gain.min(missing) as f64 * (missing as f64 / amount as f64);
            (row <= in_row.max(0.0))
                .then(|| ((objective + pricing.penalty * row) * times * pricing.factors[edge], level))
        });
        weighed.min_by(|a, b| a.0.total_cmp(&b.0)).or((room > 0).then_some((0.0, now)))
    }
}
