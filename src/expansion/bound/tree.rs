//! Branch and cut on the cut-set relaxation, for the bound.
//!
//! **Method.** The open node with the least bound goes first. Each node keeps the cuts that bound its parent, and the
//! parent's basis, so any thread can take up any node in a few pivots. It adds rounds of cuts while they gain, and then
//! branches as [`branching`](super::branching) says.
//!
//! **Invariant.** Every design within the cutoff lies in an open node, or costs at least the bound of a closed one.
//! Bounds come from duals, whatever the rounding.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use fastrand::Rng;

use super::branching::{Branch, Pseudocosts};
use super::node::{Constraint, Model, NodeProgram, Start};
use crate::expansion::instance::Levels;
use crate::search::Stop;

struct Node {
    bound: f64,
    depth: u32,
    start: Arc<Start>,
    /// `None` at the root.
    branch: Option<Branch>,
}

#[derive(Default)]
struct State {
    open: BinaryHeap<Node>,
    /// The bounds of the nodes that threads are working on.
    active: Vec<f64>,
    /// The least bound of a node that was closed within the cutoff.
    closed: Option<f64>,
    /// What more the open nodes may take, roughly.
    spare_bytes: isize,
}

impl State {
    /// Nodes above a closed one cannot raise the bound.
    fn can_grow(&self) -> bool {
        self.spare_bytes > 0 && self.open.peek().is_some_and(|node| self.closed.is_none_or(|it| node.bound < it))
    }
}

pub(super) struct Tree {
    model: Model,
    state: Mutex<State>,
    pseudocosts: Pseudocosts,
}

/// What the work on one node gave.
pub(super) struct Explored {
    pub work: u64,
    /// The shares of its relaxation, for each choice, unless the node was cut off.
    pub values: Option<Vec<f64>>,
    /// The purchases of a design, if the relaxation is one.
    pub levels: Option<Levels>,
}

impl Tree {
    /// It stops growing once its open nodes hold about `most_bytes`.
    pub fn new(model: Model, constraints: Vec<Constraint>, most_bytes: usize) -> Self {
        let root = Node { bound: f64::NEG_INFINITY, depth: 0, start: Arc::new(Start::cold(constraints)), branch: None };
        let state = State { open: [root].into(), spare_bytes: most_bytes as isize, ..State::default() };
        Self { model, state: Mutex::new(state), pseudocosts: Pseudocosts::default() }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// No design within any cutoff so far has a lower objective. It is infinite if there is none.
    pub fn bound(&self) -> f64 {
        let state = self.state();
        let open = state.open.peek().map(|node| node.bound);
        state.active.iter().copied().chain(open).chain(state.closed).fold(f64::INFINITY, f64::min)
    }

    /// Whether it will never have another node to work on.
    pub fn is_exhausted(&self) -> bool {
        let state = self.state();
        state.active.is_empty() && !state.can_grow()
    }

    /// Works on the best open node. `None` if there is none for now, or no memory for more.
    pub fn step(&self, cutoff: f64, rng: &mut Rng, stop: Stop) -> Option<Explored> {
        let node = {
            let mut state = self.state();
            let node = state.can_grow().then(|| state.open.pop())??;
            state.spare_bytes += node.start.bytes as isize;
            state.active.push(node.bound);
            node
        };
        let mut program = NodeProgram::new(&self.model, &node.start, node.branch.as_ref().map(|it| &it.constraint));
        let (mut children, mut closed, mut levels) = (Vec::new(), None, None);
        let is_open = node.bound <= cutoff && program.cut(cutoff, rng, stop);
        if is_open {
            let bound = node.bound.max(program.bound());
            levels = program.design();
            let branches = (levels.is_none() && !stop()).then(|| {
                let start = Arc::new(program.start());
                (start, super::branching::choose(&mut program, &self.pseudocosts, node.depth, cutoff, stop))
            });
            match branches {
                Some((start, Some(branches))) => children.extend(branches.map(|branch| {
                    let (bound, start) = (bound.max(branch.bound), Arc::clone(&start));
                    Node { bound, depth: node.depth + 1, start, branch: Some(branch) }
                })),
                _ => closed = Some(bound),
            }
        }
        let mut state = self.state();
        for child in children.into_iter().filter(|child| child.bound <= cutoff) {
            state.spare_bytes -= child.start.bytes as isize;
            state.open.push(child);
        }
        state.closed = state.closed.into_iter().chain(closed).reduce(f64::min);
        let place = state.active.iter().position(|&bound| bound == node.bound);
        state.active.swap_remove(place.expect("the node is active"));
        Some(Explored { work: program.work(), values: is_open.then(|| program.simplex.values().to_vec()), levels })
    }
}

/// The least bound is the greatest node.
impl Ord for Node {
    fn cmp(&self, other: &Self) -> Ordering {
        other.bound.total_cmp(&self.bound).then(self.depth.cmp(&other.depth))
    }
}

impl PartialOrd for Node {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Node {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Node {}
