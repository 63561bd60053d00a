//! A short cut for the many failures whose traffic simply goes round.
//!
//! In a mesh, the evaluator spends most of a trial on making the new paths short, which no loss depends on. If plain
//! paths with room take all that a failure displaces, its loss is known without a trial.

use super::Fault;
use crate::graph::{Arc, FlowNetwork, Residual};
use crate::network::Bandwidth;
use crate::planning::analysis::Study;

#[derive(Clone)]
pub(super) struct Detours<'a> {
    study: &'a Study,
    graph: &'a FlowNetwork,
    residual: Residual<'a>,
    is_sink: Vec<bool>,
    /// The towers whose place unserved traffic could take.
    starved: Vec<bool>,
}

impl<'a> Detours<'a> {
    pub fn new(study: &'a Study) -> Self {
        let graph = &study.problem.graph;
        let mut residual = Residual::new(graph);
        study.plan.flow.iter().enumerate().for_each(|(link, flow)| residual.push(Arc::along(link), flow.kbps()));
        residual.take_changed();
        let is_short = |tower: usize| study.plan.served[tower].kbps() < graph.loads()[tower];
        let starved = graph.reachable(is_short, |half| residual.room(half.arc) > 0);
        Self { study, graph, residual, is_sink: study.is_sink(), starved }
    }

    /// `None` if it takes a trial to tell.
    pub fn loss(&mut self, fault: Fault) -> Option<Bandwidth> {
        let graph = self.graph;
        let loss = match fault {
            Fault::Link(link) if graph.forward_half(link).is_none() => Some(Bandwidth::ZERO),
            Fault::Link(link) => {
                let arc = Arc::both(link)[usize::from(self.study.plan.flow[link] < Bandwidth::ZERO)];
                let flow = self.residual.flow(arc);
                // Once it is full, no search takes it.
                self.residual.push(arc, self.residual.room(arc));
                self.reroute(vec![(graph.tail(arc), -flow), (graph.head(arc), flow)], None).then_some(Bandwidth::ZERO)
            }
            Fault::Tower(tower) if !self.is_sink[tower] && !self.starved[tower] => {
                let ends = graph.halves_from(tower).iter().map(|half| (half.to as usize, self.residual.flow(half.arc)));
                self.reroute(ends.collect(), Some(tower)).then(|| self.study.plan.served[tower])
            }
            _ => None,
        };
        self.residual.reset_changed(|link| self.study.plan.flow[link].kbps());
        loss
    }

    /// Each end is a tower, and what it no longer receives; below zero, what it can no longer send. Says whether all of
    /// the latter reaches unlimited fibre, or a tower that misses as much.
    fn reroute(&mut self, mut ends: Vec<(usize, i64)>, dark: Option<usize>) -> bool {
        let is_bottomless = |tower: usize| self.is_sink[tower] && self.graph.sink_limit(tower).is_none();
        while let Some(sender) = ends.iter().position(|end| end.1 < 0) {
            let misses = |tower: usize| ends.iter().position(|end| end.0 == tower && end.1 > 0);
            let takes = |tower: usize| is_bottomless(tower) || misses(tower).is_some();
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
