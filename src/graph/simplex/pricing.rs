//! Which overloaded tree arc leaves next: the one of the steepest edge.
//!
//! The choice must be among all of them. In a tight mesh, the best of the newest two dozen takes forty
//! times the work.

use std::collections::BinaryHeap;

use super::{Node, Simplex};

/// Holds every node whose tree arc breaks a bound, and maybe others.
#[derive(Clone, Debug, Default)]
pub(super) struct Queue {
    /// Nodes whose merit may have risen since the last choice.
    changed: Vec<u32>,
    /// A merit in the high half of each entry, and its node in the low half.
    heap: BinaryHeap<u64>,
    /// For each node, the merit of its entry in the heap, or zero. Its true merit may be less by now.
    listed: Vec<u32>,
}

impl Queue {
    pub fn new(node_count: usize) -> Self {
        Self { changed: Vec::new(), heap: BinaryHeap::new(), listed: vec![0; node_count] }
    }

    pub fn is_empty(&self) -> bool {
        self.changed.is_empty() && self.heap.is_empty()
    }

    /// The caller resets the nodes' `queued` marks.
    pub fn clear(&mut self) {
        self.changed.clear();
        self.heap.drain().for_each(|entry| self.listed[entry as u32 as usize] = 0);
    }

    fn list(&mut self, node: u32, merit: u32) {
        if merit > self.listed[node as usize] {
            self.listed[node as usize] = merit;
            self.heap.push(u64::from(merit) << 32 | u64::from(node));
        }
    }
}

/// The bits of a float that is not negative, which sort as the float does.
fn merit(at: &Node) -> u32 {
    let excess = at.excess() as f32;
    (excess * excess / at.size as f32).to_bits()
}

impl Simplex {
    #[inline]
    pub(super) fn enqueue(&mut self, node: u32) {
        let at = &mut self.nodes[node as usize];
        if !at.queued && at.excess() != 0 {
            at.queued = true;
            self.queue.changed.push(node);
        }
    }

    /// The node whose tree arc leaves next. It stays in the queue.
    pub(super) fn choose_leaving(&mut self) -> Option<u32> {
        while let Some(node) = self.queue.changed.pop() {
            let at = &mut self.nodes[node as usize];
            at.queued = false;
            self.queue.list(node, merit(at));
        }
        loop {
            let entry = *self.queue.heap.peek()?;
            let (node, listed) = (entry as u32, (entry >> 32) as u32);
            let now = merit(&self.nodes[node as usize]);
            if now == listed {
                return if self.is_stalled() { self.first_by_bland() } else { Some(node) };
            }
            self.queue.heap.pop();
            self.work += 1;
            if self.queue.listed[node as usize] == listed {
                self.queue.listed[node as usize] = 0;
                self.queue.list(node, now);
            }
        }
    }

    fn first_by_bland(&self) -> Option<u32> {
        let nodes = self.queue.heap.iter().map(|&entry| (entry as u32, &self.nodes[entry as u32 as usize]));
        let overloaded = nodes.filter(|(_, at)| at.excess() != 0);
        overloaded.min_by_key(|&(node, at)| self.bland_rank(node, at.arc, at.most > 0)).map(|(node, _)| node)
    }
}
