//! Reductions that keep a best solution.
//!
//! The set of largest deficit only shrinks as sites open. So a node outside it with none open is always served, and a
//! node inside it with all open never has room to give. Both leave the graph, and their edges run full.
//!
//! A site goes if one that is no dearer leaves it nothing to gain. Nodes that are no site are folded into their
//! neighbours where that is exact: leaves, chains, and edges that never bind.

use super::instance::{Edge, Goal, Instance, Routing, Site};
use crate::search::Stop;

/// The work that the exact gains may take, in passes over the instance and beyond that.
const PROBING_PASSES: u64 = 1500;
const PROBING_WORK: u64 = 20_000_000;

impl Instance {
    /// The same problem, smaller, with each site that `decided` names open or gone. `None` if it has no solution.
    pub(super) fn reduced(
        &self,
        goal: &Goal,
        decided: impl Fn(usize, &Site) -> Option<bool>,
        work: &mut u64,
        stop: Stop,
    ) -> Option<Self> {
        let (mut instance, mut open) = (self.clone(), Vec::new());
        for (node, site) in self.sites() {
            let is_needed = self.supply[node] - self.capacities_at(node)[0] > goal.most_lost - self.settled.lost;
            let Some(is_open) = decided(node, &site).or((is_needed || site.cost == 0.0).then_some(true)) else {
                continue;
            };
            instance.sites[node] = None;
            if is_open {
                open.push(node);
                instance.settled.sites.push(site.id);
                instance.settled.cost += site.cost;
            }
        }
        let spent = instance.settled.cost;
        instance.sites.iter_mut().for_each(|site| _ = site.take_if(|site| spent + site.cost > goal.most_cost));
        let mut instance = instance.without_served(open, work).contracted(work);
        instance.drop_dominated(work, stop);
        let instance = instance.without_stranded(work).contracted(work);
        goal.value(&instance.settled).is_finite().then_some(instance)
    }

    fn without_served(&self, open: Vec<usize>, work: &mut u64) -> Self {
        let flow = Routing::new(self, open).flow;
        *work += flow.work + 10 * self.size();
        let stays = self.graph.reachable(|node| flow.excess[node] > 0, |half| flow.room[half.arc.index()] > 0);
        self.restricted(&stays, |[out, _]| -out)
    }

    fn without_stranded(&self, work: &mut u64) -> Self {
        let Routing { flow, lost, .. } = Routing::new(self, self.sites().map(|(node, _)| node));
        *work += flow.work + 10 * self.size();
        let mut stays = vec![false; self.node_count()];
        flow.reached().iter().for_each(|&node| stays[node as usize] = true);
        let mut instance = self.restricted(&stays, |[_, back]| back);
        instance.settled.lost = lost;
        instance
    }

    /// `inflow` is what a node gets by an edge that is cut, from the capacities out of it and into it.
    fn restricted(&self, stays: &[bool], inflow: impl Fn([i64; 2]) -> i64) -> Self {
        let (mut supply, mut edges) = (self.supply.clone(), Vec::new());
        for (from, to, [out, back]) in self.edges() {
            match (stays[from], stays[to]) {
                (true, true) => edges.push((from, to, [out, back])),
                (true, false) => supply[from] += inflow([out, back]),
                (false, true) => supply[to] += inflow([back, out]),
                (false, false) => {}
            }
        }
        self.rebuilt(stays, &supply, edges)
    }

    /// Numbers the nodes that stay anew, and merges parallel edges.
    pub(super) fn rebuilt(&self, stays: &[bool], supply: &[i64], mut edges: Vec<Edge>) -> Self {
        let kept = || (0..stays.len()).filter(|&node| stays[node]);
        let mut number = vec![0; stays.len()];
        kept().enumerate().for_each(|(new, old)| number[old] = new);
        edges.retain(|edge| edge.0 != edge.1 && edge.2 != [0, 0]);
        for edge in &mut edges {
            let (from, to, [out, back]) = (number[edge.0], number[edge.1], edge.2);
            *edge = if from < to { (from, to, [out, back]) } else { (to, from, [back, out]) };
        }
        edges.sort_unstable_by_key(|edge| (edge.0, edge.1));
        edges.dedup_by(|next, first| {
            let is_parallel = (next.0, next.1) == (first.0, first.1);
            if is_parallel {
                first.2 = [first.2[0] + next.2[0], first.2[1] + next.2[1]];
            }
            is_parallel
        });
        let (supply, sites) = kept().map(|node| (supply[node], self.sites[node])).unzip();
        Self::new(supply, sites, &edges, self.settled.clone())
    }

    /// Finds each site's gain. A site is of no use beside one that is no dearer and leaves it nothing to gain.
    fn drop_dominated(&mut self, work: &mut u64, stop: Stop) {
        let mut routing = Routing::new(self, []);
        let intake = |node: usize| (self.supply[node] + self.capacities_at(node)[1]).max(0);
        let mut order: Vec<_> = self.sites().map(|(node, site)| (node, site.cost, intake(node))).collect();
        order.sort_by(|a, b| a.1.total_cmp(&b.1).then(b.2.cmp(&a.2)));
        let mut most_work = PROBING_WORK + PROBING_PASSES * self.size();
        for (place, (node, cost, intake)) in order.into_iter().enumerate() {
            let Some(mut site) = self.sites[node] else { continue };
            site.gain = site.gain.min(intake);
            if place % 64 == 63 && stop() {
                most_work = 0;
            }
            if routing.flow.work < most_work {
                site.gain = routing.gain(node);
                for &other in routing.flow.reached() {
                    self.sites[other as usize].take_if(|other| other.cost >= cost);
                }
            }
            self.sites[node] = (site.gain > 0).then_some(site);
        }
        *work += routing.flow.work;
    }

    /// Takes out the nodes that are no site and have at most two edges, or an edge that never binds.
    fn contracted(mut self, work: &mut u64) -> Self {
        loop {
            *work += 10 * self.size();
            let (mut supply, mut stays) = (self.supply.clone(), vec![true; self.node_count()]);
            let (mut edges, mut lost) = (Vec::new(), 0);
            for node in (0..self.node_count()).filter(|&node| self.sites[node].is_none()) {
                if self.graph.halves_from(node).iter().all(|half| stays[half.to as usize])
                    && let Some(more) = self.bypass(node, &mut supply, &mut edges)
                {
                    (stays[node], lost) = (false, lost + more);
                }
            }
            let gone = stays.iter().filter(|&&stays| !stays).count();
            if gone <= self.node_count() / 200 {
                return self;
            }
            edges.extend(self.edges().filter(|edge| stays[edge.0] && stays[edge.1]));
            self.settled.lost += lost;
            self = self.rebuilt(&stays, &supply, edges);
        }
    }

    /// Hands the node's part to its neighbours if that is exact, and returns what is lost at it in any case.
    fn bypass(&self, node: usize, supply: &mut [i64], edges: &mut Vec<Edge>) -> Option<i64> {
        let halves = self.graph.halves_from(node).iter();
        let mut ends = halves.map(|half| (half.to as usize, [0, 1].map(|back| self.capacity[half.arc.index() ^ back])));
        let (own, [all_out, all_in]) = (self.supply[node], self.capacities_at(node));
        if own >= all_out || own <= -all_in {
            ends.for_each(|(other, [out, back])| supply[other] += if own >= all_out { out } else { -back });
            return Some((own - all_out).max(0));
        }
        if ends.len() == 2 {
            let ((first, [out, back]), (second, [onward, returned])) = (ends.next()?, ends.next()?);
            // The range of what comes from the first, which is then counted from its value nearest to zero.
            let (least, most) = ((-out).max(-returned - own), back.min(onward - own));
            let base = 0.clamp(least, most);
            supply[first] -= base;
            supply[second] += base + own;
            edges.push((first, second, [most - base, base - least]));
            return Some(0);
        }
        let never_binds =
            |&(_, [out, back]): &(usize, [i64; 2])| own + all_in - back <= out && all_out - out - own <= back;
        let (host, _) = ends.clone().find(never_binds)?;
        supply[host] += own;
        edges.extend(ends.map(|(other, capacities)| (host, other, capacities)));
        Some(0)
    }
}
