//! A copy of a problem with its towers in depth-first order, so that a local search reads little memory.
//!
//! Links keep their numbers. Only [`Problem::tower`] leads from a node of the copy to the network.

use super::Problem;
use crate::graph::{Arc, FlowNetwork};
use crate::network::Tower;
use crate::placement::Plan;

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
        let count = self.graph.node_count();
        let (mut towers, mut node_of) = (Vec::with_capacity(count), vec![usize::MAX; count]);
        let mut open: Vec<u32> = (0..count as u32).rev().collect();
        while let Some(tower) = open.pop() {
            if node_of[tower as usize] == usize::MAX {
                node_of[tower as usize] = towers.len();
                towers.push(tower);
                open.extend(self.graph.halves_from(tower as usize).iter().map(|half| half.to));
            }
        }
        fn in_order<T: Copy>(towers: &[u32], figures: &[T]) -> Vec<T> {
            towers.iter().map(|&tower| figures[tower as usize]).collect()
        }
        let nodes = |towers: &[usize]| {
            let mut nodes: Vec<usize> = towers.iter().map(|&tower| node_of[tower]).collect();
            nodes.sort_unstable();
            nodes
        };
        let links = self.network.links.iter().map(|link| (node_of[link.from], node_of[link.to], link.capacity.kbps()));
        let mut units = self.units.clone();
        units.costs.drop = in_order(&towers, &units.costs.drop);
        Self {
            network: self.network.clone(),
            graph: FlowNetwork::of_links(in_order(&towers, self.graph.loads()), links)
                .with_sink_limits(towers.iter().map(|&tower| self.graph.sink_limit(tower as usize))),
            earning: in_order(&towers, &self.earning),
            link_rate: self.link_rate.clone(),
            opening: in_order(&towers, &self.opening),
            free: nodes(&self.free),
            required: nodes(&self.required),
            wholes: self.wholes.clone(),
            units,
            towers,
            ..*self
        }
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
        renamed
    }
}
