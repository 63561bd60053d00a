//! Whole new bases. Every arc has two bounds, so any spanning tree gives feasible prices.

use super::{
    Costs, DROP, Exit, FIBRE, FIRST_EXIT, FlowNetwork, Half, Journal, Node, Queue, ROOT, Scratch, Simplex, State,
};
use crate::graph::Dijkstra;

impl Simplex {
    /// An unsolved problem, whose nodes have the given `fibre` exits.
    pub fn new(graph: &FlowNetwork, costs: &Costs, fibre: impl Fn(usize) -> Exit) -> Self {
        let nodes = 0..graph.node_count();
        let drop = |node: usize| Exit { cost: costs.drop[node], capacity: graph.loads()[node] };
        let halves = graph.halves().iter().map(|half| Half {
            to: half.to,
            twin: graph.twin(half) as u32,
            cost: costs.of(half.arc),
            capacity: half.capacity(),
        });
        let blank = |node| {
            let range = graph.half_range(node);
            Node { first_half: range.start as u32, end_half: range.end as u32, ..Node::default() }
        };
        let mut simplex = Self {
            nodes: nodes.clone().map(blank).collect(),
            exits: nodes.map(|node| [drop(node), fibre(node)]).collect(),
            halves: halves.collect(),
            states: vec![State::Idle; graph.halves().len()],
            queue: Queue::new(graph.node_count()),
            cost: 0,
            work: 0,
            stalled: 0,
            journal: Journal::default(),
            scratch: Scratch::new(graph.node_count()),
        };
        let mut order = Vec::with_capacity(graph.node_count());
        let mut search = Dijkstra::new(graph.node_count());
        simplex.grow_forest(FIBRE, &mut search, &mut order);
        simplex.grow_forest(DROP, &mut search, &mut order);
        simplex.settle(&order);
        simplex
    }

    /// Replaces every fibre exit, and keeps the tree as a warm start. It cannot be undone.
    pub fn replace_fibres(&mut self, fibre: impl Fn(usize) -> Exit) {
        for (node, exits) in self.exits.iter_mut().enumerate() {
            exits[FIBRE] = fibre(node);
        }
        self.settle_again();
    }

    /// Replaces the costs of drops and links, and keeps the tree as a warm start. It cannot be undone.
    pub fn replace_costs(&mut self, graph: &FlowNetwork, costs: &Costs) {
        for (exits, &cost) in self.exits.iter_mut().zip(&costs.drop) {
            exits[DROP].cost = cost;
        }
        for (half, of_graph) in self.halves.iter_mut().zip(graph.halves()) {
            half.cost = costs.of(of_graph.arc);
        }
        self.settle_again();
    }

    fn settle_again(&mut self) {
        let mut order = Vec::with_capacity(self.nodes.len());
        order.extend((0..self.nodes.len() as u32).filter(|&node| self.nodes[node as usize].parent == ROOT));
        let mut next = 0;
        while let Some(&node) = order.get(next) {
            next += 1;
            let children = self.nodes[node as usize].halves().filter(|&half| self.states[half] == State::ToChild);
            order.extend(children.map(|half| self.halves[half].to));
        }
        self.settle(&order);
    }

    /// Hangs the nodes that are not reached yet from one kind of exit, by shortest paths, and adds them to `order`.
    ///
    /// Around fibre, prices rise with distance: that is optimal until a link fills. Where no fibre can
    /// be reached, they fall with distance from the dearest drops, which is optimal at once.
    fn grow_forest(&mut self, exit: usize, search: &mut Dijkstra<i64>, order: &mut Vec<u32>) {
        let sign = if exit == FIBRE { 1 } else { -1 };
        for (node, exits) in self.exits.iter().enumerate() {
            if !search.is_reached(node) && (exit == DROP || exits[exit].capacity > 0) {
                search.relax(node, sign * exits[exit].cost, ());
                (self.nodes[node].parent, self.nodes[node].arc) = (ROOT, FIRST_EXIT + exit as u32);
            }
        }
        while let Some((node, reached)) = search.pop() {
            order.push(node as u32);
            let arc = self.nodes[node].arc;
            if arc < FIRST_EXIT {
                self.write_state(arc, State::ToParent);
            }
            for half in &self.halves[self.nodes[node].halves()] {
                if search.relax(half.to as usize, reached + half.cost[usize::from(sign > 0)], ()) {
                    let at = &mut self.nodes[half.to as usize];
                    (at.parent, at.arc) = (node as u32, half.twin);
                    (at.least, at.most) = ((sign * half.capacity).min(0), (sign * half.capacity).max(0));
                }
            }
        }
    }

    /// Derives prices, flows and the cost from the tree. In `order`, parents come before children.
    fn settle(&mut self, order: &[u32]) {
        for &node in order {
            let at = self.nodes[node as usize];
            let exits = self.exits[node as usize];
            let (price, least, most) = match at.arc.checked_sub(FIRST_EXIT) {
                Some(exit) => (exits[exit as usize].cost, 0, exits[exit as usize].capacity),
                None => {
                    let [out, back] = self.halves[at.arc as usize].cost;
                    let rise = if at.most > 0 { out } else { -back };
                    (self.nodes[at.parent as usize].price + rise, at.least, at.most)
                }
            };
            let exit_full = exits.map(|exit| price > exit.cost);
            self.nodes[node as usize] = Node { price, least, most, exit_full, flow: 0, size: 1, queued: false, ..at };
        }
        self.queue.clear();
        (self.cost, self.stalled) = (0, 0);
        self.work += (self.nodes.len() + self.halves.len()) as u64;
        for &node in order.iter().rev() {
            self.nodes[node as usize].flow += self.settle_off_tree(node as usize);
            let Node { parent, flow, size, .. } = self.nodes[node as usize];
            if parent != ROOT {
                self.nodes[parent as usize].flow += flow;
                self.nodes[parent as usize].size += size;
            }
            self.enqueue(node);
        }
    }

    /// Sets the node's arcs off the tree, adds its part of the cost, and returns what is left to send.
    fn settle_off_tree(&mut self, node: usize) -> i64 {
        let at = self.nodes[node];
        let mut left = self.exits[node][DROP].capacity;
        self.cost += i128::from(left) * i128::from(at.price);
        let mut fill = |saving: i64, capacity: i64| self.cost -= i128::from(saving) * i128::from(capacity);
        for exit in self.exits[node].iter().filter(|exit| at.price > exit.cost) {
            left -= exit.capacity;
            fill(at.price - exit.cost, exit.capacity);
        }
        for (half, state) in self.halves[at.halves()].iter().zip(&mut self.states[at.halves()]) {
            if !matches!(state, State::ToParent | State::ToChild) {
                let lead = at.price - self.nodes[half.to as usize].price;
                *state = State::from_sign(if lead.abs() > half.cost[usize::from(lead < 0)] { lead } else { 0 });
                left -= *state as i64 * half.capacity;
                if *state == State::FullOut {
                    fill(lead - half.cost[0], half.capacity);
                }
            }
        }
        left
    }
}
