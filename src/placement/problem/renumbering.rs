//! A copy of a problem in which neighbours have near numbers, so that a local search reads little memory.
//!
//! Only [`Problem::tower`] leads from a node of the copy to the network.

use std::collections::VecDeque;

use rayon::slice::ParallelSliceMut;

use super::Problem;
use crate::graph::{Arc, Costs, FlowNetwork};
use crate::network::{Link, Tower};
use crate::placement::Plan;
use crate::placement::unit_costs::UnitCosts;

/// The towers are numbered in balls of this many, which fit in the cache.
const BALL: usize = if cfg!(test) { 3 } else { 512 };

impl Problem {
    pub(in crate::placement) fn tower(&self, node: usize) -> &Tower {
        &self.network.towers[self.towers.get(node).map_or(node, |&tower| tower as usize)]
    }

    /// A link of no capacity joins nothing, and has node 0 at both ends.
    pub(in crate::placement) fn ends(&self, link: usize) -> [usize; 2] {
        self.graph.forward_half(link).map_or([0; 2], |_| Arc::both(link).map(|arc| self.graph.tail(arc)))
    }

    pub(in crate::placement) fn is_renumbered(&self) -> bool {
        !self.towers.is_empty()
    }

    /// The order depends on the links alone.
    pub(in crate::placement) fn renumbered(&self) -> Self {
        let (towers, mut node_of) = (self.local_order(), vec![0; self.graph.node_count()]);
        towers.iter().enumerate().for_each(|(node, &tower)| node_of[tower as usize] = node);
        let link = |(link, index): (&Link, u32)| {
            (node_of[link.from] as u32, index, node_of[link.to] as u32, link.capacity.kbps())
        };
        let mut ends: Vec<_> = self.network.links.iter().zip(0..).map(link).collect();
        ends.par_sort_unstable();
        let links: Vec<u32> = ends.iter().map(|link| link.1).collect();
        let nodes = |towers: &[usize]| {
            let mut nodes: Vec<usize> = towers.iter().map(|&tower| node_of[tower]).collect();
            nodes.sort_unstable();
            nodes
        };
        let ends = ends.iter().map(|&(from, _, to, capacity)| (from as usize, to as usize, capacity));
        let costs = Costs {
            drop: in_order(&towers, &self.units.costs.drop),
            link: in_order(&links, &self.units.costs.link),
            rebate: Vec::new(),
        };
        Self {
            network: self.network.clone(),
            graph: FlowNetwork::of_links(in_order(&towers, self.graph.loads()), ends)
                .with_sink_limits(towers.iter().map(|&tower| self.graph.sink_limit(tower as usize))),
            earning: in_order(&towers, &self.earning),
            link_rate: in_order(&links, &self.link_rate),
            opening: in_order(&towers, &self.opening),
            free: nodes(&self.free),
            required: nodes(&self.required),
            wholes: self.wholes.clone(),
            units: UnitCosts { costs, ..self.units },
            roles: in_order(&towers, &self.roles),
            towers,
            links,
            ..*self
        }
    }

    /// Grows one ball after another by breadth-first search, each from the rim of an earlier one.
    fn local_order(&self) -> Vec<u32> {
        let count = self.graph.node_count();
        let (mut order, mut is_placed, mut rim) = (Vec::with_capacity(count), vec![false; count], VecDeque::new());
        let (mut any, mut queue) = (0..count as u32, VecDeque::new());
        while let Some(centre) = rim.pop_front().or_else(|| any.next()) {
            let end = order.len() + BALL;
            queue.push_back(centre);
            while order.len() < end
                && let Some(tower) = queue.pop_front()
            {
                if !std::mem::replace(&mut is_placed[tower as usize], true) {
                    order.push(tower);
                    let neighbours = self.graph.halves_from(tower as usize).iter().map(|half| half.to);
                    queue.extend(neighbours.filter(|&other| !is_placed[other as usize]));
                }
            }
            rim.append(&mut queue);
        }
        order
    }

    /// The nodes of a renumbered copy that stand for these towers. Indices out of range are ignored.
    pub(in crate::placement) fn nodes_of(&self, towers: &[usize]) -> Vec<usize> {
        let wanted: std::collections::HashSet<usize> = towers.iter().copied().collect();
        (0..self.towers.len()).filter(|&node| wanted.contains(&(self.towers[node] as usize))).collect()
    }

    /// A plan for a renumbered copy, with the network's indices.
    pub(in crate::placement) fn by_tower(&self, plan: &Plan) -> Plan {
        let mut renamed = plan.clone();
        renamed.new_sinks.iter_mut().for_each(|sink| *sink = self.towers[*sink] as usize);
        renamed.new_sinks.sort_unstable();
        self.towers.iter().zip(&plan.served).for_each(|(&tower, &served)| renamed.served[tower as usize] = served);
        self.links.iter().zip(&plan.flow).for_each(|(&link, &flow)| renamed.flow[link as usize] = flow);
        renamed
    }
}

fn in_order<T: Copy>(order: &[u32], figures: &[T]) -> Vec<T> {
    order.iter().map(|&index| figures[index as usize]).collect()
}
