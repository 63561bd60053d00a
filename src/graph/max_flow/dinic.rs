//! Dinic's phases: build the level graph by a search from the sinks, then send a blocking flow down it.
//!
//! The numbering starts at the sinks, and ends once it has met as much load as they could take. A phase therefore
//! stays near a single new sink, however large the graph is.

use super::MaxFlow;
use crate::graph::{Arc, HalfEdge};

const UNNUMBERED: u32 = u32::MAX;

#[derive(Clone, Debug)]
pub(super) struct Levels {
    level: Vec<u32>,
    /// For each numbered node, the first half-edge that may still lead down.
    next_half: Vec<usize>,
    /// The numbered nodes, the lowest first.
    order: Vec<usize>,
}

impl Levels {
    pub fn new(node_count: usize) -> Self {
        Self { level: vec![UNNUMBERED; node_count], next_half: vec![0; node_count], order: Vec::new() }
    }
}

impl<N, E> MaxFlow<'_, N, E> {
    /// Sends all that can still be sent to these sinks. No other sink with room may be within reach of unserved load.
    pub(super) fn saturate(&mut self, sinks: &[usize]) {
        let (mut path, mut sinks) = (Vec::new(), sinks.to_vec());
        loop {
            sinks.retain(|&sink| self.spare(sink) > 0);
            if !self.number_from(&sinks) {
                break;
            }
            for place in 0..self.levels.order.len() {
                self.drain(self.levels.order[place], &mut path);
            }
        }
        self.levels.order.iter().for_each(|&node| self.out_of_reach[node] = true);
    }

    /// Says whether it met any unserved load.
    fn number_from(&mut self, sinks: &[usize]) -> bool {
        let (graph, Levels { level, next_half, order }) = (self.residual.graph, &mut self.levels);
        order.drain(..).for_each(|node| level[node] = UNNUMBERED);
        order.extend(sinks);
        sinks.iter().for_each(|&sink| level[sink] = 0);
        let inbound = sinks.iter().flat_map(|&sink| graph.halves_from(sink));
        let room = inbound.fold(0_i64, |sum, half| sum.saturating_add(self.residual.room(half.arc.reversed())));
        let (mut met, mut next) = (0, 0);
        while met < room
            && let Some(&node) = order.get(next)
        {
            next += 1;
            self.residual.work += graph.half_range(node).len() as u64;
            for half in graph.halves_from(node) {
                let from = half.to as usize;
                if level[from] == UNNUMBERED && !self.out_of_reach[from] && self.residual.room(half.arc.reversed()) > 0
                {
                    level[from] = level[node] + 1;
                    next_half[from] = graph.half_range(from).start;
                    order.push(from);
                    met += self.unserved[from];
                }
            }
        }
        met > 0
    }

    /// Sends the source's load down the levels until no path is left.
    fn drain(&mut self, source: usize, path: &mut Vec<Arc>) {
        let mut node = source;
        path.clear();
        while self.unserved[source] > 0 {
            self.residual.work += 1;
            if self.levels.level[node] == 0 && self.spare(node) > 0 {
                let amount = self.residual.push_along(path, self.unserved[source].min(self.spare(node)));
                self.deliver(source, node, amount);
                path.clear();
                node = source;
            } else if let Some((arc, to)) = self.step_down(node) {
                path.push(arc);
                node = to;
            } else {
                let Some(dead_end) = path.pop() else { return };
                node = self.residual.graph.tail(dead_end);
                self.levels.next_half[node] += 1;
            }
        }
    }

    fn step_down(&mut self, node: usize) -> Option<(Arc, usize)> {
        let (graph, Levels { level, next_half, .. }) = (self.residual.graph, &mut self.levels);
        let (left, below) = (&graph.halves()[next_half[node]..graph.half_range(node).end], level[node].checked_sub(1)?);
        let leads_down = |half: &HalfEdge<E>| level[half.to as usize] == below && self.residual.room(half.arc) > 0;
        let passed = left.iter().position(leads_down).unwrap_or(left.len());
        next_half[node] += passed;
        left.get(passed).map(|half| (half.arc, half.to as usize))
    }
}
