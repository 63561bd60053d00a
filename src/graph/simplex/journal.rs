//! Undo: every write to the basis goes through here, and is recorded while a checkpoint is open.

use super::{FIBRE, Node, Simplex, State};

#[derive(Clone, Debug, Default)]
pub(super) struct Journal {
    /// Changes with every checkpoint and rollback, so that a node is saved once in between.
    epoch: u64,
    open_checkpoints: u32,
    nodes: Vec<(u32, Node)>,
    states: Vec<(u32, State)>,
    fibres: Vec<(u32, i64)>,
    links: Vec<(u32, i64)>,
}

/// An optimal state to come back to. Checkpoints nest, and end in reverse order.
#[derive(Debug)]
#[must_use = "a checkpoint ends with `rollback` or `commit`"]
pub(crate) struct Checkpoint {
    nodes: usize,
    states: usize,
    fibres: usize,
    links: usize,
    cost: i128,
}

impl Simplex {
    /// Starts a trial. The flow must be optimal.
    pub fn checkpoint(&mut self) -> Checkpoint {
        debug_assert!(self.queue.is_empty(), "the flow is not solved");
        let journal = &mut self.journal;
        journal.epoch += 1;
        journal.open_checkpoints += 1;
        Checkpoint {
            nodes: journal.nodes.len(),
            states: journal.states.len(),
            fibres: journal.fibres.len(),
            links: journal.links.len(),
            cost: self.cost,
        }
    }

    /// Keeps what was done since the checkpoint.
    pub fn commit(&mut self, _: Checkpoint) {
        let journal = &mut self.journal;
        journal.open_checkpoints -= 1;
        if journal.open_checkpoints == 0 {
            journal.nodes.clear();
            journal.states.clear();
            journal.fibres.clear();
            journal.links.clear();
        }
    }

    /// Undoes what was done since the checkpoint, solved or not.
    pub fn rollback(&mut self, checkpoint: Checkpoint) {
        let journal = &mut self.journal;
        for (node, saved) in journal.nodes.drain(checkpoint.nodes..).rev() {
            self.nodes[node as usize] = saved;
        }
        for (half, saved) in journal.states.drain(checkpoint.states..).rev() {
            self.states[half as usize] = saved;
            self.states[self.halves[half as usize].twin as usize] = saved.opposite();
        }
        for (node, saved) in journal.fibres.drain(checkpoint.fibres..).rev() {
            self.exits[node as usize][FIBRE].capacity = saved;
        }
        for (half, saved) in journal.links.drain(checkpoint.links..).rev() {
            let twin = self.halves[half as usize].twin;
            [half, twin].into_iter().for_each(|half| self.halves[half as usize].capacity = saved);
        }
        journal.epoch += 1;
        journal.open_checkpoints -= 1;
        self.queue.clear();
        self.cost = checkpoint.cost;
        self.stalled = 0;
    }

    /// The nodes written since the checkpoint. Each comes once, unless a later checkpoint was committed.
    pub fn touched_since(&self, checkpoint: &Checkpoint) -> impl Iterator<Item = usize> {
        self.journal.nodes[checkpoint.nodes..].iter().map(|&(node, _)| node as usize)
    }

    #[inline]
    pub(super) fn node_mut(&mut self, node: u32) -> &mut Node {
        let at = &mut self.nodes[node as usize];
        if at.saved_in != self.journal.epoch && self.journal.open_checkpoints > 0 {
            self.journal.nodes.push((node, *at));
            at.saved_in = self.journal.epoch;
        }
        at
    }

    pub(super) fn write_state(&mut self, half: u32, state: State) {
        if self.journal.open_checkpoints > 0 {
            self.journal.states.push((half, self.states[half as usize]));
        }
        self.states[half as usize] = state;
        self.states[self.halves[half as usize].twin as usize] = state.opposite();
    }

    pub(super) fn write_link_capacity(&mut self, half: usize, capacity: i64) {
        let twin = self.halves[half].twin as usize;
        if self.journal.open_checkpoints > 0 {
            self.journal.links.push((half as u32, self.halves[half].capacity));
        }
        [half, twin].into_iter().for_each(|half| self.halves[half].capacity = capacity);
    }

    pub(super) fn write_fibre_capacity(&mut self, node: usize, capacity: i64) {
        let before = std::mem::replace(&mut self.exits[node][FIBRE].capacity, capacity);
        if self.journal.open_checkpoints > 0 {
            self.journal.fibres.push((node as u32, before));
        }
    }
}
