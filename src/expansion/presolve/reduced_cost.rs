//! Removes the steps that a lower bound prices out (Prinz's "dual ascent" test, §4.2).
//!
//! **Method.** A design costs at least the bound plus the reduced costs of its steps. One that sends flow along an arc
//! also has a path from the root to that arc, and one from there to a demand.
//!
//! **Cost.** Two runs of Dijkstra's algorithm.

use crate::expansion::bound::Duals;
use crate::expansion::distances::{from_root_by, nearest};
use crate::expansion::instance::{Arc, Instance, Levels};

pub(super) fn ceilings(instance: &Instance, duals: &Duals, upper: f64) -> Levels {
    let length = |arc: Arc| match (instance.allows(arc), instance.edges[arc.edge()].free_capacity()) {
        (true, 1..) => 0.0,
        _ => duals.reduced_costs(arc).iter().copied().fold(f64::INFINITY, f64::min),
    };
    let before = from_root_by(instance, length);
    let after = nearest(instance, instance.terminals().map(|node| (node, 0.0)), length);
    let ceiling = |arc: Arc| {
        let [from, to] = instance.ends(arc);
        let around = duals.bound + before[from] + after[to].0;
        duals.reduced_costs(arc).iter().rposition(|cost| around + cost <= upper).map_or(0, |place| place + 1)
    };
    (0..instance.edges.len()).map(Arc::along).map(|arc| ceiling(arc).max(ceiling(arc.reversed()))).collect()
}
