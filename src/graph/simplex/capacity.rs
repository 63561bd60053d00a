//! A link's capacity changes under a solved flow. The prices stay feasible, so the next solve is a warm one.

use super::{Simplex, State};

impl Simplex {
    /// The link of this half must have some capacity now. The flow is out of date until it is solved again.
    pub fn set_link_capacity(&mut self, half: usize, capacity: i64) {
        let before = self.halves[half];
        debug_assert!(before.capacity > 0, "a tree arc of no capacity has lost its direction");
        self.write_link_capacity(half, capacity);
        let (from, to) = (self.halves[before.twin as usize].to, before.to);
        let (sender, receiver, cost) = match self.states[half] {
            State::Idle => return,
            State::ToParent => return self.resize_tree_arc(from, capacity),
            State::ToChild => return self.resize_tree_arc(to, capacity),
            State::FullOut => (from, to, before.cost[0]),
            State::FullIn => (to, from, before.cost[1]),
        };
        let more = capacity - before.capacity;
        let saving = self.nodes[sender as usize].price - self.nodes[receiver as usize].price - cost;
        self.cost -= i128::from(saving) * i128::from(more);
        self.send_to_root(sender, -more, 0);
        self.send_to_root(receiver, more, 0);
    }

    fn resize_tree_arc(&mut self, child: u32, capacity: i64) {
        let at = self.node_mut(child);
        (at.least, at.most) = if at.most > 0 { (0, capacity) } else { (-capacity, 0) };
        self.enqueue(child);
    }
}
