//! A short cut for the many failures whose traffic simply goes round.
//!
//! In a mesh, the evaluator spends most of a trial on making the new paths short, which no loss depends on. If plain
//! paths with room take all that a failure displaces, its loss is known without a trial.

use super::Fault;
use crate::graph::{Graph, Residual};
use crate::network::Bandwidth;
use crate::planning::analysis::Study;
use crate::planning::analysis::incremental_throughput::within_reach;

#[derive(Clone)]
pub(super) struct Detours<'a> {
    study: &'a Study,
    graph: &'a Graph,
    residual: Residual<'a>,
    /// For each half-link, the plan's flow.
    flow: Vec<i64>,
    is_sink: Vec<bool>,
    /// The towers whose place unserved traffic could take.
    starved: Vec<bool>,
}

impl<'a> Detours<'a> {
    pub fn new(study: &'a Study) -> Self {
        let graph = &study.problem.graph;
        let mut residual = Residual::new(graph);
        for (link, flow) in study.plan.flow.iter().enumerate() {
            graph.forward_half(link).into_iter().for_each(|half| residual.push(half, flow.kbps()));
        }
        residual.take_changed();
        let flow: Vec<i64> = (0..graph.halves().len()).map(|half| residual.flow(half)).collect();
        let starved =
            within_reach(graph, |tower| study.plan.served[tower].kbps() < graph.loads()[tower], |half| flow[half]);
        Self { study, graph, residual, flow, is_sink: study.is_sink(), starved }
    }

    /// `None` if it takes a trial to tell.
    pub fn loss(&mut self, fault: Fault) -> Option<Bandwidth> {
        let halves = self.graph.halves();
        let loss = match fault {
            Fault::Link(link) => {
                let Some(half) = self.graph.forward_half(link) else { return Some(Bandwidth::ZERO) };
                let half = if self.flow[half] < 0 { halves[half].twin as usize } else { half };
                // Once it is full, no search takes it.
                self.residual.push(half, self.residual.room(half));
                let ends =
                    vec![(self.residual.tail(half), -self.flow[half]), (halves[half].to as usize, self.flow[half])];
                self.reroute(ends, None).then_some(Bandwidth::ZERO)
            }
            Fault::Tower(tower) if !self.is_sink[tower] && !self.starved[tower] => {
                let ends =
                    self.graph.half_range(tower).map(|half| (halves[half].to as usize, self.flow[half])).collect();
                self.reroute(ends, Some(tower)).then(|| self.study.plan.served[tower])
            }
            _ => None,
        };
        for half in self.residual.take_changed().into_iter().flat_map(|tower| self.graph.half_range(tower)) {
            if self.residual.flow(half) != self.flow[half] {
                self.residual.push(half, self.flow[half] - self.residual.flow(half));
            }
        }
        self.residual.take_changed();
        loss
    }

    /// Each end is a tower, and what it no longer receives; below zero, what it can no longer send. Says whether all of
    /// the latter reaches fibre, or a tower that misses as much.
    fn reroute(&mut self, mut ends: Vec<(usize, i64)>, dark: Option<usize>) -> bool {
        while let Some(sender) = ends.iter().position(|end| end.1 < 0) {
            let misses = |tower: usize| ends.iter().position(|end| end.0 == tower && end.1 > 0);
            let takes = |tower: usize| self.is_sink[tower] || misses(tower).is_some();
            let Some(goal) = self.residual.search([ends[sender].0], |tower| Some(tower) != dark, takes) else {
                return false;
            };
            let receiver = misses(goal);
            let sent = self.residual.push_to(goal, (-ends[sender].1).min(receiver.map_or(i64::MAX, |end| ends[end].1)));
            ends[sender].1 += sent;
            receiver.into_iter().for_each(|end| ends[end].1 -= sent);
        }
        true
    }
}
