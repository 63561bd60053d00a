//! Removes the branches that need no help (Prinz's "collapse", §4.2).
//!
//! A *branch* is a set of nodes that two-way edges join, without the root. If free capacity from the root serves it,
//! and no edge leads out of it, no design gains by touching it. The thesis contracts such a branch, which would let
//! fibre jump between its amplifiers; here its demands and its edges go.
//!
//! **Cost.** One maximum flow.

use petgraph::unionfind::UnionFind;

use super::Reduced;
use super::state::Presolve;
use crate::expansion::instance::ROOT;

pub(in crate::expansion) fn apply(reduced: Reduced) -> Reduced {
    let instance = &reduced.instance;
    let mut branches = UnionFind::new(instance.node_count());
    let inner = instance.edges.iter().filter(|edge| edge.tail != ROOT && edge.head != ROOT);
    inner.clone().filter(|edge| !edge.one_way).for_each(|edge| _ = branches.union(edge.tail, edge.head));
    let branch = branches.into_labeling();

    let (_, unmet) = instance.max_flow(|arc| {
        let [from, to] = instance.ends(arc);
        if from == ROOT || branch[from] == branch[to] { instance.edges[arc.edge()].free_capacity() } else { 0 }
    });
    let mut stays = vec![false; instance.node_count()];
    stays[branch[ROOT]] = true;
    instance.terminals().filter(|&node| unmet[node] > 0).for_each(|node| stays[branch[node]] = true);
    inner.filter(|edge| branch[edge.tail] != branch[edge.head]).for_each(|edge| stays[branch[edge.tail]] = true);

    let mut presolve = Presolve::open(reduced);
    (0..branch.len()).filter(|&node| !stays[branch[node]]).for_each(|node| presolve.move_demand(node, ROOT));
    for index in 0..presolve.edges.len() {
        if !stays[branch[presolve.edges[index].tail]] || !stays[branch[presolve.edges[index].head]] {
            presolve.remove(index);
        }
    }
    presolve.close()
}
