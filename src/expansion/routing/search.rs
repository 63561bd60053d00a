//! The labels and queues of a path search, kept from one search to the next.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use crate::expansion::instance::{Arc, ROOT};

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Label {
    pub distance: f64,
    /// The search that set it.
    pub search: u64,
    /// The arc towards the need, and the step that it would take.
    pub onward: Arc,
    pub level: u32,
}

#[derive(Default)]
pub(super) struct Search {
    pub labels: Vec<Label>,
    /// The searches so far.
    pub count: u64,
    /// No node farther than this is of use.
    pub budget: f64,
    /// The nodes that are as near as the one being scanned.
    pub at_no_cost: VecDeque<u32>,
    /// Distances are not negative, so their bits sort as they do.
    heap: BinaryHeap<Reverse<(u64, u32)>>,
}

impl Search {
    pub fn new(nodes: usize) -> Self {
        Self { labels: vec![Label::default(); nodes], ..Self::default() }
    }

    pub fn begin(&mut self, needy: usize, budget: f64) {
        (self.count, self.budget) = (self.count + 1, budget);
        self.heap.clear();
        self.at_no_cost.clear();
        self.labels[needy] = Label { search: self.count, ..Label::default() };
    }

    pub fn has_path(&self) -> bool {
        self.labels[ROOT].search == self.count
    }

    pub fn enqueue(&mut self, node: usize) {
        self.heap.push(Reverse((self.labels[node].distance.to_bits(), node as u32)));
    }

    /// The nearest node that is still to be scanned, unless it lies beyond the budget.
    pub fn next(&mut self) -> Option<usize> {
        if let Some(node) = self.at_no_cost.pop_front() {
            return Some(node as usize);
        }
        loop {
            let Reverse((bits, node)) = self.heap.pop().filter(|entry| f64::from_bits(entry.0.0) <= self.budget)?;
            if self.labels[node as usize].distance.to_bits() == bits {
                return Some(node as usize);
            }
        }
    }
}
