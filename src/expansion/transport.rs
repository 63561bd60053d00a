//! Maximum flow from the root to the demands of an instance, under given capacities.
//!
//! **Idea.** Dinic's algorithm: label the nodes by their distance from the root, then let each demand draw along
//! falling labels. Unlike `flow::MaxFlow` it knows one-way edges, which the ordering rule needs.
//!
//! **Invariant.** At every node but the root, inflow − outflow + need = demand.
//!
//! **Cost.** O(V²E), and in practice a few passes over the edges.

use super::instance::{Arc, Instance, ROOT};

const UNSEEN: u32 = u32::MAX;

#[derive(Clone, Debug)]
pub(super) struct Transport<'a> {
    instance: &'a Instance,
    /// For each arc.
    capacity: Vec<i64>,
    /// For each edge, from its tail to its head.
    pub flow: Vec<i64>,
    /// For each node, the demand that is not met.
    pub need: Vec<i64>,
    /// For each node of the last search, the arc by which it leads on.
    onward: Vec<Option<Arc>>,
    searched: Vec<usize>,
    /// The arcs looked at so far.
    pub work: u64,
}

impl<'a> Transport<'a> {
    /// No flow yet.
    pub fn new(instance: &'a Instance, capacity: impl Fn(Arc) -> i64) -> Self {
        let arcs = (0..instance.edges.len()).map(Arc::along).flat_map(|arc| [arc, arc.reversed()]);
        Self {
            instance,
            capacity: arcs.map(|arc| if instance.allows(arc) { capacity(arc) } else { 0 }).collect(),
            flow: vec![0; instance.edges.len()],
            need: instance.demand.clone(),
            onward: vec![None; instance.node_count()],
            searched: Vec::new(),
            work: 0,
        }
    }

    /// A maximum flow, with the step of each edge that `level` names.
    pub fn at_levels(instance: &'a Instance, level: impl Fn(usize) -> usize) -> Self {
        let mut transport = Self::new(instance, |arc| instance.edges[arc.edge()].steps[level(arc.edge())].capacity);
        transport.saturate();
        transport
    }

    pub fn room(&self, arc: Arc) -> i64 {
        self.capacity[arc.index()] - arc.sign() * self.flow[arc.edge()]
    }

    pub fn raise(&mut self, arc: Arc, capacity: i64) {
        self.capacity[arc.index()] = capacity.max(self.capacity[arc.index()]);
    }

    pub fn first_in_need(&self) -> Option<usize> {
        self.need.iter().position(|&need| need > 0)
    }

    /// Meets as much of the need as can be met.
    pub fn saturate(&mut self) {
        let count = self.instance.node_count();
        let (mut label, mut next_entry) = (vec![UNSEEN; count], vec![0; count]);
        loop {
            let needy = self.label_from_root(&mut label);
            if needy.is_empty() {
                return;
            }
            next_entry.fill(0);
            needy.into_iter().for_each(|node| self.draw(node, &label, &mut next_entry));
        }
    }

    /// Gives the nodes in need that the root reaches, nearest first.
    fn label_from_root(&mut self, label: &mut [u32]) -> Vec<usize> {
        label.fill(UNSEEN);
        label[ROOT] = 0;
        let (mut queue, mut next) = (vec![ROOT], 0);
        while let Some(&node) = queue.get(next) {
            next += 1;
            for (arc, other) in self.instance.entering(node) {
                self.work += 1;
                if label[other] == UNSEEN && self.room(arc.reversed()) > 0 {
                    label[other] = label[node] + 1;
                    queue.push(other);
                }
            }
        }
        queue.retain(|&node| self.need[node] > 0);
        queue
    }

    fn draw(&mut self, needy: usize, label: &[u32], next_entry: &mut [usize]) {
        let mut path: Vec<(Arc, usize)> = Vec::new();
        while self.need[needy] > 0 {
            self.work += 1;
            let node = path.last().map_or(needy, |&(_, from)| from);
            if node == ROOT {
                let amount = path.iter().fold(self.need[needy], |least, &(arc, _)| least.min(self.room(arc)));
                path.drain(..).for_each(|(arc, _)| self.flow[arc.edge()] += arc.sign() * amount);
                self.need[needy] -= amount;
                continue;
            }
            match self.instance.entry(node, next_entry[node]) {
                Some((arc, from)) if label[from] == label[node] - 1 && self.room(arc) > 0 => path.push((arc, from)),
                Some(_) => next_entry[node] += 1,
                None => {
                    let Some((arc, _)) = path.pop() else { return };
                    next_entry[self.instance.ends(arc)[1]] += 1;
                }
            }
        }
    }

    /// Sends up to `most` from one node to another, and says how much went. The needs stay as they are.
    pub fn send(&mut self, from: usize, to: usize, most: i64) -> i64 {
        let mut sent = 0;
        while sent < most && self.search(to, Some(from)) {
            let onward = |node: usize| self.onward[node].filter(|_| node != to);
            let path: Vec<_> = std::iter::successors(onward(from), |&arc| onward(self.instance.ends(arc)[1])).collect();
            let amount = path.iter().fold(most - sent, |least, &arc| least.min(self.room(arc)));
            path.iter().for_each(|arc| self.flow[arc.edge()] += arc.sign() * amount);
            sent += amount;
        }
        sent
    }

    /// The nodes that could send more to `node`, itself included. If the root is not one, they lie behind a full cut.
    pub fn suppliers(&mut self, node: usize) -> &[usize] {
        self.search(node, None);
        &self.searched
    }

    /// Walks back from `to` over arcs with room, and says whether it met `from`.
    fn search(&mut self, to: usize, from: Option<usize>) -> bool {
        self.searched.drain(..).for_each(|node| self.onward[node] = None);
        self.searched.push(to);
        self.onward[to] = Some(Arc::default());
        let mut next = 0;
        while let Some(&node) = self.searched.get(next) {
            next += 1;
            for (arc, other) in self.instance.entering(node) {
                self.work += 1;
                if self.onward[other].is_none() && self.room(arc) > 0 {
                    self.onward[other] = Some(arc);
                    self.searched.push(other);
                    if Some(other) == from {
                        return true;
                    }
                }
            }
        }
        false
    }
}
