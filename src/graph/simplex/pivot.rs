//! One dual pivot, with the long-step ratio test.
//!
//! The subtree below an overloaded tree arc is cut off, and its prices move together. Each arc across
//! the cut that this makes worth using is filled, until one takes the rest of the excess. That arc
//! joins the tree.

use std::mem::take;

use super::{FIRST_EXIT, ROOT, Simplex, State};

/// Stalled pivots in a row before Bland's rule takes over. Tests reach it far sooner.
const STALL_LIMIT: u32 = if cfg!(test) { 3 } else { 200 };

/// A price step at which an arc across the cut starts to relieve the subtree.
#[derive(Clone, Copy, Debug)]
struct Breakpoint {
    step: i64,
    amount: i64,
    /// The arc's end in the subtree.
    node: u32,
    arc: u32,
    /// Whether the arc starts from no flow, rather than from full the other way.
    from_idle: bool,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Scratch {
    /// Parents come before their children.
    subtree: Vec<u32>,
    /// Half-edges off the tree that could relieve the subtree if they leave it, with their tails.
    loose_halves: Vec<(u32, u32)>,
    breakpoints: Vec<Breakpoint>,
    inside: Vec<bool>,
    /// Flow still to add to each subtree node's tree arc. All zero between pivots.
    pending: Vec<i64>,
}

impl Scratch {
    pub fn new(node_count: usize) -> Self {
        Self { inside: vec![false; node_count], pending: vec![0; node_count], ..Self::default() }
    }
}

impl Simplex {
    /// Whether Bland's rule is in force.
    pub(super) fn is_stalled(&self) -> bool {
        self.stalled >= STALL_LIMIT
    }

    /// A fixed order on the variables: each direction of each link, then each exit.
    pub(super) fn bland_rank(&self, node: u32, arc: u32, outwards: bool) -> usize {
        match arc.checked_sub(FIRST_EXIT) {
            Some(exit) => self.halves.len() + 2 * node as usize + exit as usize,
            None if outwards => arc as usize,
            None => self.halves[arc as usize].twin as usize,
        }
    }

    /// Takes the tree arc of `top` out of the basis. Returns false, and changes nothing, if that
    /// would take the cost past `cutoff`.
    pub(super) fn pivot(&mut self, top: u32, cutoff: i128) -> bool {
        let excess = self.nodes[top as usize].excess();
        let (sign, need) = (excess.signum(), excess.abs());
        let mut scratch = take(&mut self.scratch);
        self.find_breakpoints(&mut scratch, top, sign, need);

        let bland = self.is_stalled();
        let breakpoints = &mut scratch.breakpoints;
        if bland {
            let rank = |point: &Breakpoint| self.bland_rank(point.node, point.arc, point.from_idle == (sign > 0));
            breakpoints.sort_unstable_by_key(|point| (point.step, rank(point)));
        } else {
            breakpoints.sort_unstable_by_key(|point| point.step);
        }
        // Dropping everything is feasible, so the breakpoints always add up to the need.
        let (mut rest, mut passed, mut rise) = (need, 0, 0);
        while !bland && breakpoints[passed].amount < rest {
            rest -= breakpoints[passed].amount;
            rise += i128::from(breakpoints[passed].step) * i128::from(breakpoints[passed].amount);
            passed += 1;
        }
        rise += i128::from(breakpoints[passed].step) * i128::from(rest);

        let within_cutoff = self.cost + rise <= cutoff;
        if within_cutoff {
            self.cost += rise;
            self.stalled = if rise == 0 { self.stalled.saturating_add(1) } else { 0 };
            breakpoints.truncate(passed + 1);
            self.apply(&mut scratch, sign, rest);
        }
        self.scratch = scratch;
        within_cutoff
    }

    /// Lists the subtree of `top`, and the breakpoints as its prices move in the direction of `sign`.
    fn find_breakpoints(&mut self, scratch: &mut Scratch, top: u32, sign: i64, need: i64) {
        let Scratch { subtree, loose_halves, breakpoints, inside, .. } = scratch;
        subtree.clear();
        loose_halves.clear();
        breakpoints.clear();
        // The step cannot pass an arc that meets the whole need alone.
        let mut longest_step = i64::MAX;
        let mut consider = |step: i64, amount: i64, node: u32, arc: u32, from_idle: bool| {
            if step <= longest_step && amount > 0 {
                debug_assert!(step >= 0, "the prices are not feasible");
                if amount >= need {
                    longest_step = step;
                }
                breakpoints.push(Breakpoint { step, amount, node, arc, from_idle });
            }
        };

        let used_up = State::from_sign(sign);
        subtree.push(top);
        let mut next = 0;
        while let Some(&node) = subtree.get(next) {
            next += 1;
            inside[node as usize] = true;
            let at = &self.nodes[node as usize];
            for (exit, arc) in [(0, FIRST_EXIT), (1, FIRST_EXIT + 1)] {
                if at.exit_full[exit] == (sign < 0) && at.arc != arc {
                    let exit = self.exits[node as usize][exit];
                    consider(sign * (exit.cost - at.price), exit.capacity, node, arc, sign > 0);
                }
            }
            self.work += 2 + at.halves().len() as u64;
            for (half, &state) in at.halves().zip(&self.states[at.halves()]) {
                if state == State::ToChild {
                    subtree.push(self.halves[half].to);
                } else if state != State::ToParent && state != used_up {
                    loose_halves.push((node, half as u32));
                }
            }
        }

        // A link that leaves the tree empty can come back in the other direction.
        let at = &self.nodes[top as usize];
        if at.arc < FIRST_EXIT && at.flow == at.excess() {
            let half = self.halves[at.arc as usize];
            consider(half.cost[0] + half.cost[1], half.capacity, top, at.arc, true);
        }
        for &(node, arc) in loose_halves.iter() {
            let half = self.halves[arc as usize];
            if !inside[half.to as usize] {
                let lead = sign * (self.nodes[node as usize].price - self.nodes[half.to as usize].price);
                if self.states[arc as usize] != State::Idle {
                    consider(-half.cost[usize::from(sign > 0)] - lead, half.capacity, node, arc, false);
                }
                consider(half.cost[usize::from(sign < 0)] - lead, half.capacity, node, arc, true);
            }
        }
        for &node in subtree.iter() {
            inside[node as usize] = false;
        }
        breakpoints.retain(|point| point.step <= longest_step);
    }

    /// Fills every listed breakpoint but the last, which takes `rest` and joins the tree.
    fn apply(&mut self, scratch: &mut Scratch, sign: i64, rest: i64) {
        let Scratch { subtree, breakpoints, pending, .. } = scratch;
        let Some((&entering, filled)) = breakpoints.split_last() else { return };
        let top = subtree[0];
        let leaving = self.nodes[top as usize];
        let size = leaving.size as i32;

        let at_bound = leaving.flow - leaving.excess();
        match leaving.arc.checked_sub(FIRST_EXIT) {
            Some(exit) => self.node_mut(top).exit_full[exit as usize] = sign > 0,
            None => self.write_state(leaving.arc, State::from_sign(at_bound)),
        }
        self.send_to_root(leaving.parent, -leaving.excess(), -size);

        for point in filled {
            pending[point.node as usize] -= sign * point.amount;
            if let Some(exit) = point.arc.checked_sub(FIRST_EXIT) {
                self.node_mut(point.node).exit_full[exit as usize] = sign > 0;
            } else {
                self.write_state(point.arc, State::from_sign(sign * i64::from(point.from_idle)));
                self.send_to_root(self.halves[point.arc as usize].to, sign * point.amount, 0);
            }
        }
        pending[entering.node as usize] -= sign * rest;

        for &node in subtree.iter().rev() {
            let change = take(&mut pending[node as usize]);
            let at = self.node_mut(node);
            at.price += sign * entering.step;
            if change != 0 && node != top {
                at.flow += change;
                pending[at.parent as usize] += change;
                self.enqueue(node);
            }
        }
        let parent = self.hang_from(entering, top, sign, rest);
        self.send_to_root(parent, sign * rest, size);
    }

    /// Turns the subtree of `top` over, to hang from the entering arc. Returns its new parent.
    fn hang_from(&mut self, entering: Breakpoint, top: u32, sign: i64, rest: i64) -> u32 {
        let new_parent = match entering.arc.checked_sub(FIRST_EXIT) {
            Some(exit) => {
                self.node_mut(entering.node).exit_full[exit as usize] = false;
                ROOT
            }
            None => self.halves[entering.arc as usize].to,
        };
        let start = if entering.from_idle { 0 } else { -sign * entering.amount };
        let end = start + sign * entering.amount;
        let total_size = self.nodes[top as usize].size;

        let (mut node, mut parent, mut arc) = (entering.node, new_parent, entering.arc);
        let (mut flow, mut least, mut most) = (start + sign * rest, start.min(end), start.max(end));
        let mut size = total_size;
        loop {
            let at = self.node_mut(node);
            let old = *at;
            (at.parent, at.arc, at.size) = (parent, arc, size);
            (at.flow, at.least, at.most) = (flow, least, most);
            if arc < FIRST_EXIT {
                self.write_state(arc, State::ToParent);
            }
            self.enqueue(node);
            if node == top {
                return new_parent;
            }
            (parent, node, arc) = (node, old.parent, self.halves[old.arc as usize].twin);
            (flow, least, most) = (-old.flow, -old.most, -old.least);
            size = total_size - old.size;
        }
    }
}
