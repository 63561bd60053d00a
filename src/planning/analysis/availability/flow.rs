//! The traffic that is lost as capacities fall, by repairing a maximum flow.
//!
//! **Model.** A pseudoflow: a tower may hold an *excess* that it cannot send, or a *deficit*, which is room for traffic.
//! A fibre's spare capacity is a deficit. While no excess can reach a deficit, the excesses sum to what is not served.
//!
//! **Invariant.** The *starved* towers hold every excess and no deficit, and every arc that leaves them is full. So a
//! search from an excess stays outside them, and a search from a deficit inside.
//!
//! **Cost.** Nothing for a link that still holds its flow, and otherwise a few searches around it. The evaluator would
//! spend most of its time on making the new paths short.

use super::estimator::Harm;
use super::hazards::Damage;
use crate::graph::{Arc, FlowNetwork};
use crate::planning::analysis::Study;

/// More than any network's load.
const UNLIMITED: i64 = 1 << 61;

#[derive(Clone, Copy)]
struct Node {
    /// Below zero, a deficit.
    excess: i64,
    is_starved: bool,
}

#[derive(Clone)]
pub(super) struct Flow<'a> {
    graph: &'a FlowNetwork,
    /// For each tower, the capacity of its fibre.
    fibres: Vec<i64>,
    nodes: Vec<Node>,
    /// For each link, how much more each of its arcs can carry.
    room: Vec<[i64; 2]>,
    /// How the excesses' sum has changed in this step.
    lost: i64,
    saved_nodes: Vec<(usize, Node)>,
    saved_room: Vec<(usize, [i64; 2])>,
    /// The towers that the last search met, each with the place of the one before it, and the arc from there.
    met: Vec<(usize, usize, Arc)>,
    is_met: Vec<bool>,
}

impl<'a> Flow<'a> {
    pub fn new(study: &'a Study) -> Self {
        let (graph, network, plan) = (&study.problem.graph, study.network(), &study.plan);
        let fibre = |(tower, is_sink)| if is_sink { graph.sink_limit(tower).unwrap_or(UNLIMITED) } else { 0 };
        let fibres: Vec<i64> = study.is_sink().into_iter().enumerate().map(fibre).collect();
        let node = |(load, fibre): (&i64, &i64)| Node { excess: load - fibre, is_starved: false };
        let mut flow = Self {
            graph,
            nodes: graph.loads().iter().zip(&fibres).map(node).collect(),
            room: (0..graph.edge_count()).map(|link| [graph.link_capacity(link); 2]).collect(),
            is_met: vec![false; fibres.len()],
            fibres,
            lost: 0,
            saved_nodes: Vec::new(),
            saved_room: Vec::new(),
            met: Vec::new(),
        };
        for (index, (link, carried)) in network.links.iter().zip(&plan.flow).enumerate() {
            flow.push(Arc::along(index), carried.kbps());
            flow.add_excess(link.from, -carried.kbps());
            flow.add_excess(link.to, carried.kbps());
        }
        (0..flow.nodes.len()).for_each(|tower| flow.settle(tower));
        (flow.saved_nodes, flow.saved_room) = Default::default();
        flow
    }

    fn room(&self, arc: Arc) -> i64 {
        self.room[arc.edge()][usize::from(!arc.is_along())]
    }

    fn change_room(&mut self, link: usize, [along, against]: [i64; 2]) {
        let before = self.room[link];
        self.saved_room.push((link, before));
        self.room[link] = [before[0] + along, before[1] + against];
    }

    fn push(&mut self, arc: Arc, amount: i64) {
        self.change_room(arc.edge(), [-arc.sign() * amount, arc.sign() * amount]);
    }

    fn node_mut(&mut self, tower: usize) -> &mut Node {
        self.saved_nodes.push((tower, self.nodes[tower]));
        &mut self.nodes[tower]
    }

    fn add_excess(&mut self, tower: usize, more: i64) {
        let before = self.nodes[tower].excess;
        self.node_mut(tower).excess += more;
        self.lost += (before + more).max(0) - before.max(0);
    }

    /// Mends the invariant at a tower. An excess outside the starved towers is sent on, and a deficit among them is
    /// filled. If that cannot be done in full, all that the search met changes sides.
    fn settle(&mut self, start: usize) {
        let is_starved = self.nodes[start].is_starved;
        let sign = if is_starved { -1 } else { 1 };
        while sign * self.nodes[start].excess > 0 {
            let Some(goal) = self.search(start, sign) else {
                return (0..self.met.len()).for_each(|place| self.node_mut(self.met[place].0).is_starved = !is_starved);
            };
            let (end, mut place) = (self.met[goal].0, goal);
            let mut amount = (sign * self.nodes[start].excess).min(-sign * self.nodes[end].excess);
            while place > 0 {
                (amount, place) = (amount.min(self.room(self.met[place].2)), self.met[place].1);
            }
            place = goal;
            while place > 0 {
                self.push(self.met[place].2, amount);
                place = self.met[place].1;
            }
            self.add_excess(start, -sign * amount);
            self.add_excess(end, sign * amount);
        }
    }

    /// The place in `met` of the nearest deficit that `start` can send to; if `sign` is −1, of an excess that can come.
    fn search(&mut self, start: usize, sign: i64) -> Option<usize> {
        self.met.drain(..).for_each(|(tower, ..)| self.is_met[tower] = false);
        self.met.push((start, 0, Arc::default()));
        self.is_met[start] = true;
        let (side, mut next) = (self.nodes[start].is_starved, 0);
        while let Some(&(tower, ..)) = self.met.get(next) {
            for half in self.graph.halves_from(tower) {
                let (other, arc) = (half.to as usize, if sign > 0 { half.arc } else { half.arc.reversed() });
                if !self.is_met[other] && self.nodes[other].is_starved == side && self.room(arc) > 0 {
                    self.is_met[other] = true;
                    self.met.push((other, next, arc));
                    if sign * self.nodes[other].excess < 0 {
                        return Some(self.met.len() - 1);
                    }
                }
            }
            next += 1;
        }
        None
    }

    fn narrow(&mut self, link: usize, capacity: i64) {
        let less = ((self.room[link][0] + self.room[link][1]) / 2 - capacity).max(0);
        self.change_room(link, [-less; 2]);
        let Some(arc) = Arc::both(link).into_iter().find(|&arc| self.room(arc) < 0) else { return };
        let (over, ends) = (-self.room(arc), [self.graph.tail(arc), self.graph.head(arc)]);
        self.push(arc, -over);
        self.add_excess(ends[0], over);
        self.add_excess(ends[1], -over);
        ends.into_iter().for_each(|end| self.settle(end));
    }
}

/// The one figure is the kbit/s that are lost.
impl Harm for Flow<'_> {
    fn figure_count(&self) -> usize {
        1
    }

    fn suffer(&mut self, damage: Damage, mut raise: impl FnMut(usize, i64)) {
        self.lost = 0;
        match damage {
            Damage::Link(link, capacity) => self.narrow(link, capacity),
            Damage::Fibre(tower) => {
                self.add_excess(tower, self.fibres[tower]);
                self.settle(tower);
            }
        }
        raise(0, self.lost);
    }

    fn restore(&mut self) {
        self.saved_nodes.drain(..).rev().for_each(|(tower, node)| self.nodes[tower] = node);
        self.saved_room.drain(..).rev().for_each(|(link, room)| self.room[link] = room);
    }
}
