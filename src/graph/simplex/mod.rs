//! Minimum-cost flow by the dual network simplex method, with warm starts and undo.
//!
//! **Model.** Every node sends its whole load to one root. It has two *exits* there: *drop*, which
//! holds its load, and *fibre*, whose capacity the caller sets. A link carries flow either way, at
//! a unit cost for each. Dropping everything is always feasible.
//!
//! **Invariant.** The basis is a spanning tree, and the node prices make every tree arc tight. Each
//! other arc sits at the bound that its prices call for. Only tree arcs may break their bounds, so
//! [`Simplex::cost`] is always a lower bound on the optimum, and it never falls in a pivot. That lets
//! a search give up on a bad move after a few pivots.
//!
//! **Cost.** A pivot takes time in the arcs of the subtree that it reprices. An undo takes time in
//! the nodes and arcs that were written.
//!
//! **Termination.** A pivot that raises the cost cannot be part of a cycle. After a run of pivots
//! that do not, Bland's rule takes over until one does.

mod capacity;
mod journal;
mod pivot;
mod pricing;
mod probe;
mod start;
#[cfg(test)]
mod tests;

use super::{Arc, FlowNetwork};
pub(crate) use journal::Checkpoint;
use journal::Journal;
use pivot::Scratch;
use pricing::Queue;
pub(crate) use probe::{Change, Probe};

/// All link costs and the dearest exit cost must sum to at most this, so that no price overflows.
pub(crate) const MAX_COST_SUM: i64 = 1 << 60;

/// The work between two looks at a stop rule: about a millisecond.
const WORK_SLICE: u64 = 200_000;

const ROOT: u32 = u32::MAX;
const DROP: usize = 0;
const FIBRE: usize = 1;
/// Arcs from this index up are exits; the others are half-edges.
const FIRST_EXIT: u32 = u32::MAX - 1;

/// Unit costs, all above zero.
#[derive(Clone, Debug)]
pub(crate) struct Costs {
    /// For each node, of a unit that is not served.
    pub drop: Vec<i64>,
    /// For each link, of a unit that it carries.
    pub link: Vec<i64>,
    /// For each arc, by how much that direction is cheaper. It is empty if none is.
    pub rebate: Vec<i64>,
}

impl Costs {
    /// Along the arc, and against it.
    fn of(&self, arc: Arc) -> [i64; 2] {
        [arc, arc.reversed()].map(|arc| self.link[arc.edge()] - self.rebate.get(arc.index()).unwrap_or(&0))
    }
}

/// How a call to [`Simplex::solve_within`] ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Solved {
    Optimal,
    /// The optimum costs more than the cutoff.
    CutOff,
    /// The work ran out. Another call goes on from here.
    Paused,
}

/// An arc from a node to the root.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Exit {
    pub cost: i64,
    pub capacity: i64,
}

/// A half-edge's place in the basis, seen from the node that it leaves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(i8)]
enum State {
    ToParent = -2,
    FullIn = -1,
    Idle = 0,
    FullOut = 1,
    ToChild = 2,
}

impl State {
    fn from_sign(sign: i64) -> Self {
        match sign {
            ..0 => Self::FullIn,
            0 => Self::Idle,
            1.. => Self::FullOut,
        }
    }

    fn opposite(self) -> Self {
        match self {
            Self::ToParent => Self::ToChild,
            Self::ToChild => Self::ToParent,
            off_tree => Self::from_sign(-(off_tree as i64)),
        }
    }
}

#[derive(Clone, Copy, Debug)]
struct Half {
    to: u32,
    twin: u32,
    /// Outwards and inwards.
    cost: [i64; 2],
    capacity: i64,
}

/// A node with the tree arc to its parent, in one cache line.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
struct Node {
    /// What one more unit of load here would cost.
    price: i64,
    /// Towards the parent. It belongs between `least` and `most`, one of which is zero.
    flow: i64,
    least: i64,
    most: i64,
    /// The journal's epoch when this node was last saved there.
    saved_in: u64,
    parent: u32,
    arc: u32,
    /// The number of nodes in its subtree.
    size: u32,
    first_half: u32,
    end_half: u32,
    /// Whether each exit is off the tree and full.
    exit_full: [bool; 2],
    queued: bool,
}

impl Node {
    /// By how much the tree arc's flow is too high (positive) or too low (negative).
    fn excess(&self) -> i64 {
        self.flow - self.flow.max(self.least).min(self.most)
    }

    fn halves(&self) -> std::ops::Range<usize> {
        self.first_half as usize..self.end_half as usize
    }
}

/// A flow problem together with its current basis.
#[derive(Clone, Debug, Default)]
pub(crate) struct Simplex {
    nodes: Vec<Node>,
    exits: Vec<[Exit; 2]>,
    halves: Vec<Half>,
    states: Vec<State>,
    queue: Queue,
    cost: i128,
    work: u64,
    /// Pivots in a row that left the cost as it was.
    stalled: u32,
    journal: Journal,
    scratch: Scratch,
}

impl Simplex {
    /// The cost of the flow once it is optimal, and until then a lower bound on that.
    pub fn cost(&self) -> i128 {
        self.cost
    }

    /// The arcs looked at so far: a measure of time that is the same on every machine.
    pub fn work(&self) -> u64 {
        self.work
    }

    /// What one more unit of load at `node` would cost.
    pub fn price(&self, node: usize) -> i64 {
        self.nodes[node].price
    }

    /// The part of the node's load that is not served.
    pub fn dropped(&self, node: usize) -> i64 {
        self.exit_flow(node, DROP)
    }

    /// What the node's fibre takes.
    pub fn absorbed(&self, node: usize) -> i64 {
        self.exit_flow(node, FIBRE)
    }

    /// The flow out along a half-edge of the graph; negative if it comes in.
    pub fn half_flow(&self, half: usize) -> i64 {
        let Half { to, twin, capacity, .. } = self.halves[half];
        match self.states[half] {
            State::ToParent => self.nodes[self.halves[twin as usize].to as usize].flow,
            State::ToChild => -self.nodes[to as usize].flow,
            off_tree => off_tree as i64 * capacity,
        }
    }

    /// The flow from the link's first end to its second.
    pub fn link_flow(&self, graph: &FlowNetwork, link: usize) -> i64 {
        graph.forward_half(link).map_or(0, |half| self.half_flow(half))
    }

    fn exit_flow(&self, node: usize, exit: usize) -> i64 {
        let at = &self.nodes[node];
        if at.arc == FIRST_EXIT + exit as u32 {
            at.flow
        } else {
            i64::from(at.exit_full[exit]) * self.exits[node][exit].capacity
        }
    }

    /// Opens or closes a sink. The flow is out of date until it is solved again.
    pub fn set_fibre_capacity(&mut self, node: usize, capacity: i64) {
        let Exit { cost, capacity: before } = self.exits[node][FIBRE];
        self.write_fibre_capacity(node, capacity);
        if self.nodes[node].arc == FIRST_EXIT + FIBRE as u32 {
            self.node_mut(node as u32).most = capacity;
            self.enqueue(node as u32);
            return;
        }
        let at = self.node_mut(node as u32);
        let saving = at.price - cost;
        let taken_before = i64::from(at.exit_full[FIBRE]) * before;
        at.exit_full[FIBRE] = saving > 0;
        let more = i64::from(saving > 0) * capacity - taken_before;
        self.cost -= i128::from(saving) * i128::from(more);
        self.send_to_root(node as u32, -more, 0);
    }

    /// Pivots until the flow is optimal.
    pub fn solve(&mut self) {
        self.solve_within(i128::MAX, u64::MAX);
    }

    /// Pivots until the flow is optimal, its cost passes `cutoff`, or `stop` says so.
    pub fn solve_until(&mut self, cutoff: i128, mut stop: impl FnMut() -> bool) -> Solved {
        loop {
            match self.solve_within(cutoff, WORK_SLICE) {
                Solved::Paused if !stop() => {}
                solved => return solved,
            }
        }
    }

    /// Pivots until the flow is optimal, its cost passes `cutoff`, or `work` more is done.
    pub fn solve_within(&mut self, cutoff: i128, work: u64) -> Solved {
        let pause_at = self.work.saturating_add(work);
        loop {
            if self.cost > cutoff {
                return Solved::CutOff;
            }
            let Some(leaving) = self.choose_leaving() else {
                return Solved::Optimal;
            };
            if self.work >= pause_at {
                return Solved::Paused;
            }
            if !self.pivot(leaving, cutoff) {
                return Solved::CutOff;
            }
        }
    }

    /// Adds `flow` to every tree arc from `node` up, and `size` to every subtree on the way.
    fn send_to_root(&mut self, mut node: u32, flow: i64, size: i32) {
        while node != ROOT {
            let at = self.node_mut(node);
            at.flow += flow;
            at.size = at.size.wrapping_add_signed(size);
            let parent = at.parent;
            self.enqueue(node);
            self.work += 1;
            node = parent;
        }
    }
}
