//! A flow on undirected links, and breadth-first search for paths with room.
//!
//! The two halves of a link always carry opposite flows (§5.1), so sending against a flow first cancels it.

use crate::graph::Graph;

const UNSEEN: u32 = u32::MAX;
const START: u32 = u32::MAX - 1;

#[derive(Clone, Debug)]
pub(crate) struct Residual<'a> {
    graph: &'a Graph,
    /// For each half-link.
    flow: Vec<i64>,
    /// For each node, the half-link by which the last search came to it.
    came_by: Vec<u32>,
    searched: Vec<usize>,
    is_changed: Vec<bool>,
    changed: Vec<usize>,
}

impl<'a> Residual<'a> {
    pub fn new(graph: &'a Graph) -> Self {
        Self {
            graph,
            flow: vec![0; graph.halves().len()],
            came_by: vec![UNSEEN; graph.node_count()],
            searched: Vec::new(),
            is_changed: vec![false; graph.node_count()],
            changed: Vec::new(),
        }
    }

    pub fn flow(&self, half: usize) -> i64 {
        self.flow[half]
    }

    /// How much more a half-link can carry.
    pub fn room(&self, half: usize) -> i64 {
        self.graph.halves()[half].capacity - self.flow[half]
    }

    pub fn push(&mut self, half: usize, amount: i64) {
        let twin = self.graph.halves()[half].twin as usize;
        self.flow[half] += amount;
        self.flow[twin] -= amount;
        for end in [half, twin].map(|half| self.graph.halves()[half].to as usize) {
            if !std::mem::replace(&mut self.is_changed[end], true) {
                self.changed.push(end);
            }
        }
    }

    /// The ends of the links whose flow was written since the last call.
    pub fn take_changed(&mut self) -> Vec<usize> {
        self.changed.iter().for_each(|&node| self.is_changed[node] = false);
        std::mem::take(&mut self.changed)
    }

    /// The goal that is fewest hops from any start, along links with room and through passable nodes.
    pub fn search(
        &mut self,
        starts: impl IntoIterator<Item = usize>,
        passable: impl Fn(usize) -> bool,
        is_goal: impl Fn(usize) -> bool,
    ) -> Option<usize> {
        self.searched.drain(..).for_each(|node| self.came_by[node] = UNSEEN);
        self.searched.extend(starts);
        self.searched.iter().for_each(|&node| self.came_by[node] = START);
        if let Some(&goal) = self.searched.iter().find(|&&node| is_goal(node)) {
            return Some(goal);
        }
        let mut next = 0;
        while let Some(&node) = self.searched.get(next) {
            next += 1;
            for half in self.graph.half_range(node) {
                let to = self.graph.halves()[half].to as usize;
                if self.came_by[to] == UNSEEN && self.room(half) > 0 && passable(to) {
                    self.came_by[to] = half as u32;
                    self.searched.push(to);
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

    /// The start from which the last search reached `goal`.
    pub fn start_of(&self, goal: usize) -> usize {
        self.path_back(goal).last().map_or(goal, |half| self.tail(half))
    }

    /// Sends up to `most` along the last search's path to `goal`, and gives the amount sent.
    pub fn push_to(&mut self, goal: usize, most: i64) -> i64 {
        let path: Vec<usize> = self.path_back(goal).collect();
        self.push_along(&path, most)
    }

    /// Sends up to `most` along these half-links, and gives the amount sent.
    pub fn push_along(&mut self, path: &[usize], most: i64) -> i64 {
        let amount = path.iter().map(|&half| self.room(half)).fold(most, i64::min);
        path.iter().for_each(|&half| self.push(half, amount));
        amount
    }

    /// The node that a half-link leaves.
    pub fn tail(&self, half: usize) -> usize {
        let halves = self.graph.halves();
        halves[halves[half].twin as usize].to as usize
    }

    fn path_back(&self, goal: usize) -> impl Iterator<Item = usize> {
        let into = |node: usize| (self.came_by[node] < START).then_some(self.came_by[node] as usize);
        std::iter::successors(into(goal), move |&half| into(self.tail(half)))
    }
}
