//! Maximum flow from the loads to a set of sinks (Hubmer, chapter 5).
//!
//! The supersource and the supersink are implicit: a node offers what is left of its load, and a sink takes any
//! amount up to its limit. Between calls the flow is always a maximum one, and a sink with room serves its own load.
//!
//! **The update** (§5.2). After a sink comes, only paths to it can add flow. When one goes, what it took is first
//! handed back to the nodes that sent it.

mod dinic;
mod residual;
#[cfg(test)]
mod tests;

use super::FlowNetwork;
use dinic::Levels;
pub(crate) use residual::Residual;

#[derive(Clone, Debug)]
pub(crate) struct MaxFlow<'a, N = i64, E = i64> {
    residual: Residual<'a, N, E>,
    is_sink: Vec<bool>,
    /// For each node, the load that reaches no sink.
    unserved: Vec<i64>,
    /// For each sink, what it takes.
    taken: Vec<i64>,
    /// Nodes that no unserved load can reach. That stays so until a sink goes, so searches skip them.
    out_of_reach: Vec<bool>,
    levels: Levels,
}

impl<'a> MaxFlow<'a> {
    /// By Dinic's algorithm, in O(V²E).
    pub fn dinic(graph: &'a FlowNetwork, sinks: impl IntoIterator<Item = usize>) -> Self {
        Self::within(Residual::new(graph), graph.loads().to_vec(), sinks)
    }

    /// By the algorithm of Edmonds and Karp, in O(VE²): one shortest path at a time.
    pub fn edmonds_karp(graph: &'a FlowNetwork, sinks: impl IntoIterator<Item = usize>) -> Self {
        let mut flow = Self::idle(Residual::new(graph), graph.loads().to_vec(), sinks);
        loop {
            let sources = (0..graph.node_count()).filter(|&node| flow.unserved[node] > 0);
            let limit = |node: usize| graph.sink_limit(node).unwrap_or(i64::MAX);
            let has_room = |node: usize| flow.is_sink[node] && flow.taken[node] < limit(node);
            let Some(sink) = flow.residual.search(sources, |_| true, has_room) else { return flow };
            let source = flow.residual.start_of(sink);
            let amount = flow.residual.push_to(sink, flow.unserved[source].min(flow.spare(sink)));
            flow.deliver(source, sink, amount);
        }
    }

    pub fn add_sink(&mut self, node: usize) {
        self.open(node);
        self.saturate(&[node]);
    }

    pub fn remove_sink(&mut self, node: usize) {
        self.is_sink[node] = false;
        // Any path with room will do: sending along it undoes flow that came the other way.
        while self.taken[node] > 0 {
            let served = |other: usize| self.residual.graph.loads()[other] - self.unserved[other];
            let source = self.residual.search([node], |_| true, |other| served(other) > 0);
            let source = source.expect("what a sink takes comes from a served node");
            let amount = self.residual.push_to(source, served(source).min(self.taken[node]));
            self.deliver(source, node, -amount);
        }
        self.out_of_reach.fill(false);
        let sinks = self.sinks();
        sinks.iter().for_each(|&sink| self.open(sink));
        self.saturate(&sinks);
    }
}

impl<'a, N, E> MaxFlow<'a, N, E> {
    /// By Dinic's algorithm, for any loads and capacities.
    pub fn within(residual: Residual<'a, N, E>, loads: Vec<i64>, sinks: impl IntoIterator<Item = usize>) -> Self {
        let mut flow = Self::idle(residual, loads, sinks);
        flow.saturate(&flow.sinks());
        flow
    }

    /// All the load that reaches a sink.
    pub fn value(&self) -> i64 {
        self.taken.iter().sum()
    }

    pub fn serves_all(&self) -> bool {
        self.unserved.iter().all(|&left| left == 0)
    }

    pub fn is_sink(&self, node: usize) -> bool {
        self.is_sink[node]
    }

    pub fn unserved(&self, node: usize) -> i64 {
        self.unserved[node]
    }

    pub fn residual(&self) -> &Residual<'a, N, E> {
        &self.residual
    }

    /// The flow, and each node's load that reaches no sink.
    pub fn into_parts(self) -> (Residual<'a, N, E>, Vec<i64>) {
        (self.residual, self.unserved)
    }

    /// The edges whose flow may have changed since the last call.
    pub fn take_changed(&mut self) -> Vec<usize> {
        self.residual.take_changed()
    }

    /// The nearest wanted node that is no sink, and to which `node` could send more. That may be `node` itself.
    pub fn nearest_with_room(&mut self, node: usize, wanted: impl Fn(usize) -> bool) -> Option<usize> {
        self.residual.search([node], |_| true, |other| !self.is_sink[other] && wanted(other))
    }

    /// The nearest sink to which `node` could send more. If `node` is not served in full, that sink is full.
    pub fn nearest_sink(&mut self, node: usize) -> Option<usize> {
        self.residual.search([node], |_| true, |other| self.is_sink[other])
    }

    fn idle(residual: Residual<'a, N, E>, loads: Vec<i64>, sinks: impl IntoIterator<Item = usize>) -> Self {
        let count = loads.len();
        let mut flow = Self {
            residual,
            is_sink: vec![false; count],
            unserved: loads,
            taken: vec![0; count],
            out_of_reach: vec![false; count],
            levels: Levels::new(count),
        };
        sinks.into_iter().for_each(|sink| flow.open(sink));
        flow
    }

    fn open(&mut self, node: usize) {
        self.is_sink[node] = true;
        self.deliver(node, node, self.unserved[node].min(self.spare(node)));
    }

    /// How much more a sink takes.
    fn spare(&self, sink: usize) -> i64 {
        self.residual.graph.sink_limit(sink).map_or(i64::MAX, |limit| limit - self.taken[sink])
    }

    fn deliver(&mut self, source: usize, sink: usize, amount: i64) {
        self.unserved[source] -= amount;
        self.taken[sink] += amount;
    }

    fn sinks(&self) -> Vec<usize> {
        (0..self.is_sink.len()).filter(|&node| self.is_sink[node]).collect()
    }
}
