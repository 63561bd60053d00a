//! The residual network of a flow, and augmenting paths by breadth-first search.
//!
//! An edge's two arcs may differ in capacity. They always carry opposite flows, so sending against a flow cancels it.

use crate::graph::{Arc, FlowNetwork, Graph};

/// How the last search came to a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Visit {
    Unseen,
    Start,
    By(Arc),
}

#[derive(Clone, Debug)]
pub(crate) struct Residual<'a, N = i64, E = i64> {
    pub(super) graph: &'a Graph<N, E>,
    /// For each arc.
    capacity: Vec<i64>,
    room: Vec<i64>,
    visits: Vec<Visit>,
    searched: Vec<usize>,
    is_changed: Vec<bool>,
    changed: Vec<usize>,
    /// The arcs looked at so far.
    pub work: u64,
}

impl<'a> Residual<'a> {
    /// No flow yet.
    pub fn new(network: &'a FlowNetwork) -> Self {
        let mut capacity = vec![0; 2 * network.edge_count()];
        network.halves().iter().for_each(|half| capacity[half.arc.index()] = half.capacity());
        Self::with_capacities(network, capacity)
    }
}

impl<'a, N, E> Residual<'a, N, E> {
    /// No flow yet, and a capacity for each arc.
    pub fn with_capacities(graph: &'a Graph<N, E>, capacity: Vec<i64>) -> Self {
        let (visits, is_changed) = (vec![Visit::Unseen; graph.node_count()], vec![false; graph.edge_count()]);
        let (searched, changed) = Default::default();
        Self { graph, room: capacity.clone(), capacity, visits, searched, is_changed, changed, work: 0 }
    }

    pub fn flow(&self, arc: Arc) -> i64 {
        self.capacity[arc.index()] - self.room(arc)
    }

    /// How much more an arc can carry.
    pub fn room(&self, arc: Arc) -> i64 {
        self.room[arc.index()]
    }

    /// Gives the arc at least this capacity.
    pub fn raise(&mut self, arc: Arc, capacity: i64) {
        let more = (capacity - self.capacity[arc.index()]).max(0);
        self.capacity[arc.index()] += more;
        self.room[arc.index()] += more;
    }

    /// The arc's flow must fit.
    pub fn set_capacity(&mut self, arc: Arc, capacity: i64) {
        self.room[arc.index()] += capacity - std::mem::replace(&mut self.capacity[arc.index()], capacity);
    }

    #[inline]
    pub fn push(&mut self, arc: Arc, amount: i64) {
        self.room[arc.index()] -= amount;
        self.room[arc.reversed().index()] += amount;
        if !std::mem::replace(&mut self.is_changed[arc.edge()], true) {
            self.changed.push(arc.edge());
        }
    }

    /// Sends up to `most` along these arcs, and gives the amount sent.
    pub fn push_along(&mut self, path: &[Arc], most: i64) -> i64 {
        let amount = path.iter().map(|&arc| self.room(arc)).fold(most, i64::min);
        path.iter().for_each(|&arc| self.push(arc, amount));
        amount
    }

    /// The edges whose flow was written since the last call.
    pub fn take_changed(&mut self) -> Vec<usize> {
        self.changed.iter().for_each(|&edge| self.is_changed[edge] = false);
        std::mem::take(&mut self.changed)
    }

    /// Takes the edges that were written since then back to this flow.
    pub fn reset_changed(&mut self, flow: impl Fn(usize) -> i64) {
        for edge in self.changed.drain(..) {
            self.is_changed[edge] = false;
            for arc in Arc::both(edge) {
                self.room[arc.index()] = self.capacity[arc.index()] - arc.sign() * flow(edge);
            }
        }
    }

    /// The goal that is fewest hops from any start, along arcs with room and through passable nodes.
    pub fn search(
        &mut self,
        starts: impl IntoIterator<Item = usize>,
        passable: impl Fn(usize) -> bool,
        is_goal: impl Fn(usize) -> bool,
    ) -> Option<usize> {
        let Self { graph, room, visits, searched, work, .. } = self;
        searched.drain(..).for_each(|node| visits[node] = Visit::Unseen);
        searched.extend(starts);
        searched.iter().for_each(|&node| visits[node] = Visit::Start);
        if let Some(&goal) = searched.iter().find(|&&node| is_goal(node)) {
            return Some(goal);
        }
        let mut next = 0;
        while let Some(&node) = searched.get(next) {
            next += 1;
            for half in graph.halves_from(node) {
                let to = half.to as usize;
                *work += 1;
                if matches!(visits[to], Visit::Unseen) && room[half.arc.index()] > 0 && passable(to) {
                    visits[to] = Visit::By(half.arc);
                    searched.push(to);
                    if is_goal(to) {
                        return Some(to);
                    }
                }
            }
        }
        None
    }

    /// The nodes that the last search reached.
    pub fn searched(&self) -> &[usize] {
        &self.searched
    }

    /// The nodes to which `node` could send more, itself first. Every arc that leaves them is full.
    pub fn reachable_from(&mut self, node: usize) -> &[usize] {
        self.search([node], |_| true, |_| false);
        &self.searched
    }

    /// The start from which the last search reached `goal`.
    pub fn start_of(&self, goal: usize) -> usize {
        self.path_back(goal).last().map_or(goal, |arc| self.graph.tail(arc))
    }

    /// Sends up to `most` along the last search's path to `goal`, and gives the amount sent.
    pub fn push_to(&mut self, goal: usize, most: i64) -> i64 {
        let path: Vec<Arc> = self.path_back(goal).collect();
        self.push_along(&path, most)
    }

    /// Sends up to `most` from one node to another, by any number of paths, and gives the amount sent.
    pub fn send(&mut self, from: usize, to: usize, most: i64) -> i64 {
        let mut sent = 0;
        while sent < most && self.search([from], |_| true, |node| node == to).is_some() {
            sent += self.push_to(to, most - sent);
        }
        sent
    }

    fn path_back(&self, goal: usize) -> impl Iterator<Item = Arc> {
        let into = |node: usize| if let Visit::By(arc) = self.visits[node] { Some(arc) } else { None };
        std::iter::successors(into(goal), move |&arc| into(self.graph.tail(arc)))
    }
}
