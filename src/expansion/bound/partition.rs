//! Splits an instance into regions that keep its binding cuts together.

use petgraph::unionfind::UnionFind;

use super::node::Constraint;
use super::program::Row;
use super::{Choices, Cut};
use crate::expansion::instance::{Arc, Edge, Instance, ROOT};

/// Groups of nodes with less than this share of a region's cuts are put together, wherever they lie.
const SMALL: f64 = 0.05;

/// Each node's region, and their number. The root has none. A region holds about `size` of the rows at most, and those
/// with the greatest duals for their nodes are the first to be kept whole. `heads` are for each choice.
pub(super) fn partition(instance: &Instance, rows: &[&Row], heads: &[usize], size: usize) -> (Vec<usize>, usize) {
    let group = |row: &&Row| {
        let in_terms = row.cut.terms.iter().map(|term| heads[term.0 as usize]);
        let mut nodes: Vec<usize> = in_terms.chain(row.set.iter().map(|&node| node as usize)).collect();
        nodes.sort_unstable();
        nodes.dedup();
        (row.dual / nodes.len() as f64, nodes)
    };
    let mut groups: Vec<_> = rows.iter().filter(|row| row.is_cut()).map(group).collect();
    groups.sort_by(|a, b| b.0.total_cmp(&a.0));
    let mut weight = vec![0.0; instance.node_count()];
    for (_, nodes) in &groups {
        nodes.iter().for_each(|&node| weight[node] += 1.0 / nodes.len() as f64);
    }
    let links = instance.edges.iter().filter(|edge| edge.tail != ROOT && edge.head != ROOT);
    let mut leaders = UnionFind::new(instance.node_count());
    for mut nodes in groups.into_iter().map(|(_, nodes)| nodes).chain(links.map(|edge| vec![edge.tail, edge.head])) {
        nodes.iter_mut().for_each(|node| *node = leaders.find_mut(*node));
        nodes.sort_unstable();
        nodes.dedup();
        let total = nodes.iter().map(|&leader| weight[leader]).sum::<f64>();
        if let Some(&first) = nodes.first().filter(|_| total <= size as f64) {
            nodes.iter().for_each(|&leader| _ = leaders.union(first, leader));
            weight[leaders.find_mut(first)] = total;
        }
    }

    let (small, mut regions, mut count) = (SMALL * size as f64, vec![usize::MAX; instance.node_count()], 0);
    // The region that takes in small groups, and its weight.
    let mut gathering = (0, f64::INFINITY);
    for leader in (1..instance.node_count()).filter(|&node| leaders.find(node) == node) {
        if weight[leader] < small && gathering.1 < small {
            (regions[leader], gathering.1) = (gathering.0, gathering.1 + weight[leader]);
        } else {
            gathering = if weight[leader] < small { (count, weight[leader]) } else { gathering };
            (regions[leader], count) = (count, count + 1);
        }
    }
    ((0..instance.node_count()).map(|node| regions[leaders.find(node)]).collect(), count)
}

/// The instance of one region. If it holds every node, it is the whole instance.
pub(super) struct Part {
    pub instance: Instance,
    /// For each node of the whole, its number here, or the root's.
    numbers: Vec<usize>,
    /// For each choice here, that of the whole.
    pub choices: Vec<usize>,
}

impl Part {
    pub fn of(whole: &Instance, whole_choices: &Choices, is_inside: impl Fn(usize) -> bool) -> Self {
        let (mut numbers, mut demand) = (vec![ROOT; whole.node_count()], vec![0]);
        for node in (1..whole.node_count()).filter(|&node| is_inside(node)) {
            numbers[node] = demand.len();
            demand.push(whole.demand[node]);
        }
        let (mut edges, mut choices) = (Vec::new(), Vec::new());
        for (index, edge) in whole.edges.iter().enumerate() {
            let [tail, head] = [edge.tail, edge.head].map(|node| numbers[node]);
            let is_outside = |node: usize| node != ROOT && numbers[node] == ROOT;
            let enters = |arc: &Arc| whole.allows(*arc) && numbers[whole.ends(*arc)[1]] != ROOT;
            if !is_outside(edge.tail) && !is_outside(edge.head) {
                edges.push(Edge { tail, head, ..edge.clone() });
                choices.extend(whole_choices.of_edge(index));
            } else if let Some(arc) = Arc::both(index).into_iter().find(enters) {
                edges.push(Edge { tail: ROOT, head: tail.max(head), one_way: true, ..edge.clone() });
                choices.extend(whole_choices.of_arc(arc));
            }
        }
        Self { instance: Instance::new(demand, edges), numbers, choices }
    }

    /// All the rows' terms must lie here. `count` is the number of the whole's choices.
    pub fn constraints(&self, rows: &[&Row], count: usize) -> Vec<Constraint> {
        let mut places = vec![0; count];
        self.choices.iter().zip(0..).for_each(|(&choice, place)| places[choice] = place);
        let constraint = |row: &&Row| {
            let terms = row.cut.terms.iter().map(|&(choice, weight)| (places[choice as usize], weight)).collect();
            let set = row.set.iter().map(|&node| self.numbers[node as usize] as u32).filter(|&node| node > 0);
            match row.is_cut() {
                true => Constraint::cut(Cut { terms, least: row.cut.least }, set.collect()),
                false => Constraint::lasting(crate::milp::Row::at_least(terms, row.cut.least)),
            }
        };
        rows.iter().map(constraint).collect()
    }
}
