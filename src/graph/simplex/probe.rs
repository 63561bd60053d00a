//! What one more sink would save, found without touching the basis.
//!
//! **Method.** A parametric shortest-path tree. The new sink's price, the *level*, falls to zero. The tree grows
//! from it, and takes each node's traffic when the falling price makes that pay. Behind a link that fills,
//! the tree lets go, and those nodes keep the price that they had.
//!
//! **Invariant.** A node on the tree has the price `distance + level`. All prices stay feasible, so
//! the saving so far, plus the level for each unit that the sink could still take, is an upper limit.
//!
//! **Cost.** A heap step for each node that joins the tree. The simplex would reprice the whole
//! region for each.

use std::collections::BinaryHeap;
use std::ops::Range;

use super::{Costs, DROP, Simplex};
use crate::graph::{FlowNetwork, HalfEdge};

const NONE: u32 = u32::MAX;
/// A *hub* has more than twice this many links. It offers them this many at a time, the most promising first.
/// Tests make hubs of small nodes.
const BATCH: u32 = if cfg!(test) { 1 } else { 16 };
/// Prices settle among this many nodes at a time.
const BLOCK: u32 = if cfg!(test) { 4 } else { 1024 };
/// Marks the event of a hub's next batch.
const NEXT_BATCH: u32 = 1 << 31;

#[derive(Clone, Copy, Debug)]
struct Half {
    to: u32,
    twin: u32,
    /// Outwards and inwards.
    cost: [i64; 2],
    capacity: i64,
    /// Outwards.
    flow: i64,
}

impl Half {
    fn reversed(self) -> Self {
        Self { flow: -self.flow, cost: [self.cost[1], self.cost[0]], ..self }
    }

    /// The unit cost and the amount of what can come in along it.
    fn inwards(&self) -> (i64, i64) {
        if self.flow > 0 { (-self.cost[0], self.flow) } else { (self.cost[1], self.capacity + self.flow) }
    }
}

#[derive(Clone, Copy, Debug, Default)]
struct Node {
    /// On the tree, its distance to the sink; off it, its price.
    label: i64,
    /// The level of its next event: to give its supply if it is on the tree, and else to join.
    due: i64,
    /// The traffic that leaves by an exit here, and that exit's unit cost.
    supply: i64,
    supply_cost: i64,
    /// What its tree arc can still take.
    room: i64,
    parent: u32,
    /// The half from its parent.
    arc: u32,
    first_half: u32,
    end_half: u32,
    /// For a hub on the tree, where its next batch starts.
    next_offer: u32,
    on_tree: bool,
    saved: bool,
}

impl Node {
    fn new(graph: &FlowNetwork, node: usize, price: i64, supply: i64, supply_cost: i64) -> Self {
        let halves = graph.half_range(node);
        let (first_half, end_half) = (halves.start as u32, halves.end as u32);
        Self { label: price, supply, supply_cost, parent: NONE, arc: NONE, first_half, end_half, ..Self::default() }
    }

    fn is_hub(&self) -> bool {
        self.end_half - self.first_half > 2 * BATCH
    }
}

/// A copy of an optimal flow, on which sinks are tried one at a time.
#[derive(Clone, Debug, Default)]
pub(crate) struct Probe {
    nodes: Vec<Node>,
    halves: Vec<Half>,
    /// In the place of each hub's halves, those halves with the most that a unit along each saves, the best first.
    offers: Vec<(i64, u32)>,
    events: BinaryHeap<(i64, u32)>,
    saved_nodes: Vec<(u32, Node)>,
    saved_flows: Vec<(u32, i64)>,
    flow_is_saved: Vec<bool>,
    loose: Vec<u32>,
    /// For each node, its limit as a sink. This and the next are empty if no node has one.
    limits: Vec<i64>,
    /// What each node's fibre takes. Where that is full, and load is dropped too, it is the supply after the dropped load.
    absorbed: Vec<i64>,
    work: u64,
}

/// A difference that the tried sink makes.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Change {
    /// This much more of the node's load is served.
    Served { node: usize, more: i64 },
    /// This much more goes out along the half.
    Carried { half: usize, more: i64 },
}

impl Probe {
    /// Takes over a solved flow, whose fibres are closed, or free and as large as the graph allows.
    pub fn copy_from(&mut self, simplex: &Simplex, graph: &FlowNetwork) {
        let node = |node: usize| match simplex.absorbed(node) {
            absorbed @ 1.. if simplex.dropped(node) == 0 => Node::new(graph, node, simplex.price(node), absorbed, 0),
            _ => Node::new(graph, node, simplex.price(node), simplex.dropped(node), simplex.exits[node][DROP].cost),
        };
        let half = |(index, half): (usize, &super::Half)| Half {
            to: half.to,
            twin: half.twin,
            cost: half.cost,
            capacity: half.capacity,
            flow: simplex.half_flow(index),
        };
        self.take_over((0..graph.node_count()).map(node), simplex.halves.iter().enumerate().map(half));
        self.take_limits(graph, |node| simplex.absorbed(node));
    }

    /// Takes over the flow of a network with no sink, in which every load is dropped.
    pub fn drop_everything(&mut self, graph: &FlowNetwork, costs: &Costs) {
        let node = |node: usize| {
            let (supply, supply_cost) = (graph.loads()[node], costs.drop[node]);
            Node::new(graph, node, 0, supply, supply_cost)
        };
        let half = |half: &HalfEdge| Half {
            to: half.to,
            twin: graph.twin(half) as u32,
            cost: costs.of(half.arc),
            capacity: half.capacity(),
            flow: 0,
        };
        self.take_over((0..graph.node_count()).map(node), graph.halves().iter().map(half));
        self.take_limits(graph, |_| 0);
    }

    fn take_limits(&mut self, graph: &FlowNetwork, absorbed: impl Fn(usize) -> i64) {
        let nodes = 0..if graph.has_sink_limits() { graph.node_count() } else { 0 };
        self.limits = nodes.clone().map(|node| graph.sink_limit(node).unwrap_or(i64::MAX)).collect();
        self.absorbed = nodes.map(absorbed).collect();
    }

    fn take_over(&mut self, nodes: impl Iterator<Item = Node>, halves: impl Iterator<Item = Half>) {
        self.nodes.clear();
        self.nodes.extend(nodes);
        self.halves.clear();
        self.halves.extend(halves);
        self.flow_is_saved.resize(self.halves.len(), false);
        self.work += 4 * (self.nodes.len() + self.halves.len()) as u64;
        self.settle_prices();
        self.rank_offers();
    }

    fn rank_offers(&mut self) {
        for at in self.nodes.iter().filter(|at| at.is_hub()) {
            self.offers.resize(self.halves.len(), (0, 0));
            for arc in at.first_half..at.end_half {
                let half = &self.halves[arc as usize];
                self.offers[arc as usize] = (self.nodes[half.to as usize].label - half.inwards().0, arc);
            }
            self.offers[at.first_half as usize..at.end_half as usize].sort_unstable_by(|a, b| b.cmp(a));
        }
    }

    /// The same as [`Probe::copy_from`] on what `other` was copied from, but quicker.
    pub fn copy_flow_of(&mut self, other: &Self) {
        self.nodes.clone_from(&other.nodes);
        self.halves.clone_from(&other.halves);
        self.offers.clone_from(&other.offers);
        self.limits.clone_from(&other.limits);
        self.absorbed.clone_from(&other.absorbed);
        self.flow_is_saved.resize(self.halves.len(), false);
    }

    /// Makes every price the least that is feasible, so that a tree grows only towards real traffic.
    fn settle_prices(&mut self) {
        let own_change = |at: &Node| if at.supply > 0 { at.supply_cost - at.label } else { -at.label };
        self.nodes.iter_mut().for_each(|at| at.due = own_change(at));
        // One block at a time keeps the heap small. What reaches back into an earlier block waits for a last pass.
        let (count, mut waiting) = (self.nodes.len() as u32, Vec::new());
        for first in (0..count).step_by(BLOCK as usize) {
            let block = first..count.min(first + BLOCK);
            self.spread_prices(block.clone(), block, &mut waiting);
        }
        self.events.extend(waiting.drain(..));
        self.spread_prices(0..0, 0..count, &mut waiting);
        for at in &mut self.nodes {
            // Nothing comes through a leaf, so only its own traffic makes it worth a visit.
            let is_leaf = at.end_half - at.first_half == 1;
            (at.label, at.due) = (at.label + if is_leaf { own_change(at) } else { at.due }, 0);
        }
    }

    /// Dijkstra's search within `block`, from the `unvisited` nodes and the events.
    fn spread_prices(&mut self, mut unvisited: Range<u32>, block: Range<u32>, waiting: &mut Vec<(i64, u32)>) {
        while let Some(node) = unvisited.next().or_else(|| self.next_event()) {
            let at = self.nodes[node as usize];
            for half in &self.halves[at.first_half as usize..at.end_half as usize] {
                let (cost, room) = half.reversed().inwards();
                let next = &mut self.nodes[half.to as usize];
                let change = at.label + at.due - cost - next.label;
                if room > 0 && change > next.due {
                    next.due = change;
                    if half.to < block.start {
                        waiting.push((change, half.to));
                    } else if half.to < block.end && !unvisited.contains(&half.to) {
                        self.events.push((change, half.to));
                    }
                }
            }
        }
    }

    fn next_event(&mut self) -> Option<u32> {
        loop {
            let (due, node) = self.events.pop()?;
            if node >= NEXT_BATCH {
                self.offer_batch(node - NEXT_BATCH);
            } else if self.nodes[node as usize].due == due {
                return Some(node);
            }
        }
    }

    /// An upper limit on [`Probe::saving`], from the prices of the node's neighbours alone.
    fn most_saved(&self, sink: usize) -> f64 {
        let at = &self.nodes[sink];
        let through = |half: &Half| {
            let price = self.nodes[half.to as usize].label;
            let turned_back = half.flow.max(0) as f64 * (price + half.cost[0]) as f64;
            turned_back + (half.capacity + half.flow.min(0)) as f64 * (price - half.cost[1]).max(0) as f64
        };
        let links = &self.halves[at.first_half as usize..at.end_half as usize];
        at.supply as f64 * at.supply_cost as f64 + links.iter().map(through).sum::<f64>()
    }

    /// The arcs looked at so far.
    pub fn work(&self) -> u64 {
        self.work
    }

    /// What a free fibre at `sink` saves, within its limit; `on_change` hears how.
    ///
    /// Once that proves to be under `floor`, it gives up with an upper limit, as the error.
    pub fn saving(&mut self, sink: usize, floor: f64, mut on_change: impl FnMut(Change)) -> Result<f64, f64> {
        let limit = self.most_saved(sink);
        if limit < floor {
            return Err(limit);
        }
        let result = self.drain(sink as u32, floor);
        for index in 0..self.saved_nodes.len() {
            let (node, before) = self.saved_nodes[index];
            if result.is_ok() {
                let at = self.nodes[node as usize];
                if at.on_tree && at.parent != NONE {
                    self.settle_tree_arc(node);
                }
                let dropped = |at: &Node| if at.supply_cost > 0 { at.supply } else { 0 };
                if dropped(&at) != dropped(&before) {
                    on_change(Change::Served { node: node as usize, more: dropped(&before) - dropped(&at) });
                }
            }
            self.nodes[node as usize] = before;
        }
        for (half, before) in self.saved_flows.drain(..) {
            let Half { twin, flow, .. } = self.halves[half as usize];
            for (half, more) in [(half, flow.max(0) - before.max(0)), (twin, before.min(0) - flow.min(0))] {
                if result.is_ok() && more != 0 {
                    on_change(Change::Carried { half: half as usize, more });
                }
            }
            (self.halves[half as usize].flow, self.halves[twin as usize].flow) = (before, -before);
            self.flow_is_saved[half as usize] = false;
        }
        self.saved_nodes.clear();
        self.events.clear();
        result
    }

    fn drain(&mut self, sink: u32, floor: f64) -> Result<f64, f64> {
        let at = *self.node_mut(sink);
        let links = &self.halves[at.first_half as usize..at.end_half as usize];
        let mut intake = at.supply + links.iter().map(|half| half.capacity + half.flow).sum::<i64>();
        intake = intake.min(self.limits.get(sink as usize).copied().unwrap_or(i64::MAX));
        let mut saving = 0.0;
        self.join(sink, 0);
        while let Some(node) = self.next_event().filter(|_| intake > 0) {
            let at = self.nodes[node as usize];
            let level = at.due;
            let limit = saving + level as f64 * intake as f64;
            if limit < floor {
                return Err(limit);
            }
            self.work += 4;
            if at.on_tree {
                let (sent, filled) = self.send(node, intake);
                saving += level as f64 * sent as f64;
                intake -= sent;
                if let Some(top) = filled.filter(|_| intake > 0) {
                    self.detach_subtree(top, level);
                }
            } else if self.offer_of(at.parent, at.arc) == level {
                self.join(node, at.label - level);
            } else {
                self.seek_parent(node);
            }
        }
        Ok(saving)
    }

    /// The level at which the far end of the half would join through it; zero for never.
    fn offer_of(&self, from: u32, half: u32) -> i64 {
        let (at, half) = (&self.nodes[from as usize], &self.halves[half as usize]);
        let (cost, room) = half.inwards();
        if at.on_tree && room > 0 { self.nodes[half.to as usize].label - at.label - cost } else { 0 }
    }

    fn join(&mut self, node: u32, distance: i64) {
        let at = &mut self.nodes[node as usize];
        (at.on_tree, at.label) = (true, distance);
        if at.parent != NONE {
            at.room = self.halves[at.arc as usize].inwards().1;
        }
        at.due = if at.supply > 0 { at.supply_cost - distance } else { 0 };
        if at.due > 0 {
            self.events.push((at.due, node));
        }
        let (halves, is_hub) = (at.first_half..at.end_half, at.is_hub());
        at.next_offer = halves.start;
        if !is_hub {
            return halves.for_each(|arc| self.offer(node, distance, arc));
        }
        // A link whose flow has changed may promise more than its rank says.
        for index in 0..self.saved_flows.len() {
            let arc = self.saved_flows[index].0;
            for arc in [arc, self.halves[arc as usize].twin].into_iter().filter(|arc| halves.contains(arc)) {
                self.offer(node, distance, arc);
            }
        }
        self.offer_batch(node);
    }

    fn offer_batch(&mut self, hub: u32) {
        let at = self.nodes[hub as usize];
        if at.on_tree {
            let end = (at.next_offer + BATCH).min(at.end_half);
            (at.next_offer..end).for_each(|rank| self.offer(hub, at.label, self.offers[rank as usize].1));
            self.nodes[hub as usize].next_offer = end;
            if end < at.end_half && self.offers[end as usize].0 > at.label {
                self.events.push((self.offers[end as usize].0 - at.label, hub + NEXT_BATCH));
            }
        }
    }

    /// Lets the far end of the half join through it, if that is its best way so far.
    #[inline]
    fn offer(&mut self, from: u32, distance: i64, arc: u32) {
        let half = self.halves[arc as usize];
        let (next, (cost, room)) = (&self.nodes[half.to as usize], half.inwards());
        let due = next.label - distance - cost;
        self.work += 1;
        if !next.on_tree && room > 0 && due > next.due {
            let next = self.node_mut(half.to);
            (next.due, next.parent, next.arc) = (due, from, arc);
            self.events.push((due, half.to));
        }
    }

    /// Sends what it can of the node's supply, up to `most`. Returns that, and the highest node whose tree arc filled.
    fn send(&mut self, from: u32, most: i64) -> (i64, Option<u32>) {
        let (mut sent, mut filled) = (self.nodes[from as usize].supply.min(most), None);
        let mut node = from;
        while let at = &self.nodes[node as usize]
            && at.parent != NONE
        {
            if at.room <= sent {
                (sent, filled) = (at.room, Some(node));
            }
            node = at.parent;
            self.work += 1;
        }
        let at = &mut self.nodes[from as usize];
        (at.supply, at.due) = (at.supply - sent, 0);
        if let Some(&absorbed @ 1..) = self.absorbed.get(from as usize).filter(|_| at.supply == 0 && at.supply_cost > 0)
        {
            (at.supply, at.supply_cost, at.due) = (absorbed, 0, -at.label);
            self.events.extend((at.due > 0).then_some((at.due, from)));
        }
        node = from;
        while let at = &mut self.nodes[node as usize]
            && at.parent != NONE
        {
            at.room -= sent;
            node = at.parent;
        }
        (sent, filled)
    }

    /// Takes the subtree of `top` off the tree.
    fn detach_subtree(&mut self, top: u32, level: i64) {
        self.loose.clear();
        self.loose.push(top);
        let mut next = 0;
        while let Some(&node) = self.loose.get(next) {
            next += 1;
            self.settle_tree_arc(node);
            let at = &mut self.nodes[node as usize];
            (at.on_tree, at.label) = (false, at.label + level);
            for half in at.first_half..at.end_half {
                let child = self.halves[half as usize].to;
                if self.nodes[child as usize].on_tree && self.nodes[child as usize].arc == half {
                    self.loose.push(child);
                }
            }
        }
        for index in 0..self.loose.len() {
            self.seek_parent(self.loose[index]);
        }
    }

    fn seek_parent(&mut self, node: u32) {
        let at = self.nodes[node as usize];
        let mut best = (0, NONE, NONE);
        self.work += 2 * u64::from(at.end_half - at.first_half);
        for half in &self.halves[at.first_half as usize..at.end_half as usize] {
            if self.nodes[half.to as usize].on_tree {
                best = best.max((self.offer_of(half.to, half.twin), half.to, half.twin));
            }
        }
        let at = &mut self.nodes[node as usize];
        (at.due, at.parent, at.arc) = best;
        if at.due > 0 {
            self.events.push((at.due, node));
        }
    }

    /// Writes what the node's tree arc has taken into the link's flow.
    fn settle_tree_arc(&mut self, node: u32) {
        let Node { arc, room, .. } = self.nodes[node as usize];
        let half = self.halves[arc as usize];
        let sent = half.inwards().1 - room;
        if sent > 0 {
            let first = arc.min(half.twin);
            if !std::mem::replace(&mut self.flow_is_saved[first as usize], true) {
                self.saved_flows.push((first, self.halves[first as usize].flow));
            }
            self.halves[arc as usize].flow -= sent;
            self.halves[half.twin as usize].flow += sent;
        }
    }

    fn node_mut(&mut self, node: u32) -> &mut Node {
        let at = &mut self.nodes[node as usize];
        if !at.saved {
            self.saved_nodes.push((node, *at));
            at.saved = true;
        }
        at
    }
}
