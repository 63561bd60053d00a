//! A maximum flow that follows the sites as they open and close, and can go back.

use std::sync::Arc as Shared;

use crate::graph::{Gather, Graph, Pseudoflow};

/// A node's excess is its load less its fibre and its net outflow. No excess can reach a deficit.
#[derive(Clone, Debug)]
pub(super) struct Flow {
    pub state: Pseudoflow,
    /// The nodes with an excess, and all of that together.
    pub short: Vec<u32>,
    pub lost: i64,
    /// The fibre that was added since the last commit, and the two figures above as they were then.
    added: Vec<(usize, i64)>,
    committed: (Vec<u32>, i64),
}

/// Gathers deficits until none of these nodes can reach one. Those that still have an excess remain.
pub(super) fn settle(state: &mut Pseudoflow, nodes: &mut Vec<u32>) {
    loop {
        nodes.retain(|&node| state.excess[node as usize] > 0);
        let wanted = nodes.iter().map(|&node| state.excess[node as usize]).sum();
        if state.gather(nodes, Gather::Deficit, wanted, usize::MAX) == 0 {
            return;
        }
    }
}

/// These nodes, and all that they reach over arcs with room.
pub(super) fn reach(graph: &Graph, state: &mut Pseudoflow, roots: impl IntoIterator<Item = u32>) -> Vec<u32> {
    let roots = roots.into_iter().map(|root| root as usize);
    let met = graph.breadth_first(roots, &mut vec![false; graph.node_count()], |half| state.room[half.arc.index()] > 0);
    state.work += 8 * met.len() as u64 + graph.node_count() as u64 / 64;
    met.into_iter().map(|(node, _)| node as u32).collect()
}

/// All nodes that have an excess.
pub(super) fn with_excess(state: &Pseudoflow) -> Vec<u32> {
    (0..state.excess.len() as u32).filter(|&node| state.excess[node as usize] > 0).collect()
}

impl Flow {
    /// `capacity` is for each edge, and holds in both directions.
    pub fn new(graph: &Shared<Graph>, capacity: impl Iterator<Item = i64>, excess: Vec<i64>) -> Self {
        let mut state = Pseudoflow::new(graph, capacity.flat_map(|capacity| [capacity; 2]).collect(), excess);
        let (lost, short) = (state.maximise(), with_excess(&state));
        Self { committed: (short.clone(), lost), added: Vec::new(), state, short, lost }
    }

    /// Each change is a node, and how much more its fibre takes.
    pub fn add_fibre(&mut self, changes: &[(usize, i64)]) {
        let (state, was_short) = (&mut self.state, self.lost > 0);
        changes.iter().for_each(|&(node, more)| state.excess[node] -= more);
        for &(node, _) in changes.iter().filter(|change| change.1 < 0) {
            state.gather(&[node as u32], Gather::Deficit, state.excess[node], usize::MAX);
            if state.excess[node] > 0 && !self.short.contains(&(node as u32)) {
                self.short.push(node as u32);
            }
        }
        if was_short && changes.iter().any(|change| change.1 > 0) {
            settle(state, &mut self.short);
        }
        self.lost = self.short.iter().map(|&node| state.excess[node as usize]).sum();
        self.added.extend(changes);
    }

    pub fn commit(&mut self) {
        self.state.keep();
        self.added.clear();
        self.committed = (self.short.clone(), self.lost);
    }

    pub fn roll_back(&mut self) {
        self.state.undo();
        self.added.drain(..).for_each(|(node, more)| self.state.excess[node] += more);
        (self.short, self.lost) = self.committed.clone();
    }

    /// The smallest set of the largest deficit: one more site elsewhere would gain nothing.
    pub fn starved(&mut self, graph: &Graph) -> Vec<u32> {
        reach(graph, &mut self.state, self.short.iter().copied())
    }

    /// Parts of that set, each with a deficit of its own.
    pub fn starved_parts(&mut self, graph: &Graph, most: usize) -> Vec<Vec<u32>> {
        let (mut seen, mut parts) = (vec![false; graph.node_count()], Vec::new());
        for &root in &self.short {
            if !seen[root as usize] && parts.len() < most {
                let part = reach(graph, &mut self.state, [root]);
                part.iter().for_each(|&node| seen[node as usize] = true);
                parts.push(part);
            }
        }
        parts
    }
}
