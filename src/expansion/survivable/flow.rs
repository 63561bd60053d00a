//! A flow that follows changes of capacity, and can try a failure and take it back.
//!
//! **Method.** Flow that no longer fits leaves a *need* at one end of its edge and a surplus at the other. Augmenting
//! paths then meet the needs from the root or from a surplus. What they cannot meet is what a maximum flow loses.
//!
//! **Invariant.** At every node but the root, inflow − outflow + need = demand.

use crate::expansion::instance::{Arc, Instance, ROOT, Residual};

pub(super) struct Flow<'a> {
    pub instance: &'a Instance,
    pub residual: Residual<'a>,
    /// For each edge, whatever fails.
    capacities: Vec<i64>,
    /// Each edge's flow when the needs were last settled.
    settled: Vec<i64>,
    need: Vec<i64>,
    /// Every node with a need or a surplus, and perhaps others.
    unsettled: Vec<usize>,
    pub failed: Vec<usize>,
}

impl<'a> Flow<'a> {
    /// A maximum flow under a capacity for each edge.
    pub fn new(instance: &'a Instance, capacities: Vec<i64>) -> Self {
        let (mut residual, need) = instance.max_flow(|arc| capacities[arc.edge()]);
        residual.take_changed();
        let settled = (0..capacities.len()).map(|edge| residual.flow(Arc::along(edge))).collect();
        let unsettled = (0..need.len()).filter(|&node| need[node] > 0).collect();
        Self { instance, residual, capacities, settled, need, unsettled, failed: Vec::new() }
    }

    pub fn at(instance: &'a Instance, levels: &[usize]) -> Self {
        Self::new(instance, instance.edges.iter().zip(levels).map(|(edge, &it)| edge.steps[it].capacity).collect())
    }

    pub fn need(&self, node: usize) -> i64 {
        self.need[node]
    }

    pub fn needy(&self) -> impl Iterator<Item = usize> {
        self.unsettled.iter().copied().filter(|&node| self.need[node] > 0)
    }

    pub fn shortfall(&self) -> i64 {
        self.needy().map(|node| self.need[node]).sum()
    }

    /// It lasts beyond a failure. During one it may only rise, and not on an edge that has failed.
    pub fn resize(&mut self, edge: usize, capacity: i64) {
        self.capacities[edge] = capacity;
        self.limit(edge, capacity);
    }

    /// Every need must be settled.
    pub fn fail(&mut self, edges: &[usize]) {
        self.failed.extend(edges);
        edges.iter().for_each(|&edge| self.limit(edge, 0));
    }

    /// Goes back to the flow before the failure.
    pub fn restore(&mut self) {
        while let Some(edge) = self.failed.pop() {
            self.limit(edge, self.capacities[edge]);
        }
        self.residual.reset_changed(|edge| self.settled[edge]);
        self.unsettled.drain(..).for_each(|node| self.need[node] = 0);
    }

    /// Whether these edges carry so little that their failure needs no search.
    pub fn is_harmless(&self, edges: &[usize], allowance: i64) -> bool {
        edges.iter().map(|&edge| i128::from(self.settled[edge].abs())).sum::<i128>() <= i128::from(allowance)
    }

    pub fn survives(&mut self, edges: &[usize], allowance: i64) -> bool {
        if self.is_harmless(edges, allowance) {
            return true;
        }
        self.fail(edges);
        let survives = self.reroute(allowance);
        self.restore();
        survives
    }

    /// Meets needs until at most `allowance` is left, and says whether that could be done.
    pub fn reroute(&mut self, allowance: i64) -> bool {
        let mut shortfall = self.shortfall();
        while shortfall > allowance {
            let (need, needy) = (&self.need, self.unsettled.iter().copied());
            let gives = |node: usize| node == ROOT || need[node] < 0;
            let Some(source) = self.residual.search(needy.filter(|&node| need[node] > 0), |_| true, gives) else {
                return false;
            };
            let node = self.residual.start_of(source);
            let sent =
                self.residual.push_to(source, if source == ROOT { need[node] } else { need[node].min(-need[source]) });
            self.add_need(node, -sent);
            self.add_need(source, sent);
            shortfall -= sent;
        }
        true
    }

    /// After [`Self::reroute`] has failed: the nodes that the needs reach. Every arc into them is full.
    pub fn behind_cut(&self) -> Vec<usize> {
        self.residual.searched().to_vec()
    }

    /// Meets every need with nothing failed, and says whether that could be done. Failures then start from this flow.
    pub fn settle(&mut self) -> bool {
        if !self.reroute(0) {
            return false;
        }
        while let Some(node) = self.unsettled.pop() {
            while self.need[node] < 0 {
                let mut inflows = self.instance.entering(node).filter(|&(arc, _)| self.residual.flow(arc) > 0);
                let (arc, _) = inflows.next().expect("a surplus has flowed in");
                drop(inflows);
                self.withdraw(arc, self.residual.flow(arc).min(-self.need[node]));
            }
        }
        for edge in self.residual.take_changed() {
            self.settled[edge] = self.residual.flow(Arc::along(edge));
        }
        true
    }

    fn limit(&mut self, edge: usize, capacity: i64) {
        for arc in Arc::both(edge).into_iter().filter(|&arc| self.instance.allows(arc)) {
            let over = self.residual.flow(arc) - capacity;
            if over > 0 {
                self.withdraw(arc, over);
            }
            self.residual.set_capacity(arc, capacity);
        }
    }

    fn withdraw(&mut self, arc: Arc, amount: i64) {
        let [from, to] = self.instance.ends(arc);
        self.residual.push(arc, -amount);
        self.add_need(from, -amount);
        self.add_need(to, amount);
    }

    fn add_need(&mut self, node: usize, amount: i64) {
        if node != ROOT {
            if self.need[node] == 0 && !self.unsettled.contains(&node) {
                self.unsettled.push(node);
            }
            self.need[node] += amount;
        }
    }
}
