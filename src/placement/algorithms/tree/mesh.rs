//! The sweep on a network with cycles.
//!
//! Paths back to the sinks are searched anew, through swept towers only. The rest of a tower's load is shared among
//! its unswept neighbours by capacity. Towers known to have no way back are marked, so searches skip them.

use super::PostOrder;
use crate::graph::{FlowNetwork, HalfEdge, Residual};
use crate::placement::Problem;

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Unswept,
    Sink,
    /// It may have a path with room to a sink.
    Open,
    /// It has none.
    Blocked,
}

pub(super) fn sweep(problem: &Problem, order: &PostOrder, stop: &dyn Fn() -> bool) -> Vec<usize> {
    let graph = &problem.graph;
    let mut sweep = Mesh {
        graph,
        residual: Residual::new(graph),
        state: vec![State::Unswept; graph.node_count()],
        pending: graph.loads().to_vec(),
    };
    let mut chosen = Vec::new();
    for &tower in order.towers.iter().take_while(|_| !stop()) {
        if problem.is_fixed_sink(tower) {
            sweep.state[tower] = State::Sink;
        } else {
            sweep.send_back(tower);
            if sweep.pending[tower] > sweep.onward_capacity(tower) && problem.is_free(tower) {
                sweep.state[tower] = State::Sink;
                chosen.push(tower);
            } else {
                sweep.pass_on(tower);
            }
        }
        if sweep.state[tower] != State::Blocked {
            sweep.unblock_behind(tower);
        }
    }
    chosen
}

struct Mesh<'a> {
    graph: &'a FlowNetwork,
    residual: Residual<'a>,
    state: Vec<State>,
    /// What each tower must still send.
    pending: Vec<i64>,
}

impl Mesh<'_> {
    fn send_back(&mut self, tower: usize) {
        self.state[tower] = State::Open;
        loop {
            let state = &self.state;
            let passable = |other: usize| matches!(state[other], State::Open | State::Sink);
            let Some(sink) = self.residual.search([tower], passable, |other| state[other] == State::Sink) else {
                self.residual.searched().iter().for_each(|&other| self.state[other] = State::Blocked);
                return;
            };
            if self.pending[tower] == 0 {
                return;
            }
            self.pending[tower] -= self.residual.push_to(sink, self.pending[tower]);
        }
    }

    fn onward(&self, tower: usize) -> impl Iterator<Item = HalfEdge> {
        self.graph.halves_from(tower).iter().copied().filter(|half| self.state[half.to as usize] == State::Unswept)
    }

    fn onward_capacity(&self, tower: usize) -> i64 {
        self.onward(tower).map(|half| half.capacity()).sum()
    }

    fn pass_on(&mut self, tower: usize) {
        let mut capacity = self.onward_capacity(tower);
        let mut left = self.pending[tower].min(capacity);
        for half in self.onward(tower).collect::<Vec<_>>() {
            // A share of what is left, so that the rounding ends at zero.
            let share = (i128::from(left) * i128::from(half.capacity()) / i128::from(capacity)) as i64;
            self.residual.push(half.arc, share);
            self.pending[half.to as usize] += share;
            (left, capacity) = (left - share, capacity - half.capacity());
        }
    }

    /// The tower leads to a sink, and so does every blocked tower that can send to it.
    fn unblock_behind(&mut self, tower: usize) {
        let mut stack = vec![tower];
        while let Some(tower) = stack.pop() {
            for half in self.graph.halves_from(tower) {
                let other = half.to as usize;
                if self.state[other] == State::Blocked && self.residual.room(half.arc.reversed()) > 0 {
                    self.state[other] = State::Open;
                    stack.push(other);
                }
            }
        }
    }
}
