//! Removes the steps that a budget cannot pay for, together with the cheapest way to them from the root.
//!
//! **Cost.** One run of Dijkstra's algorithm.

use crate::expansion::distances::{entry_cost, from_root_by};
use crate::expansion::instance::{Arc, Instance, Levels};

/// `money` is what the steps may cost in all.
pub(super) fn ceilings(instance: &Instance, money: f64) -> Levels {
    let before = from_root_by(instance, |arc| entry_cost(instance, arc));
    let ceiling = |arc: Arc| {
        let (steps, left) = (&instance.edges[arc.edge()].steps, money - before[instance.ends(arc)[0]]);
        steps.iter().rposition(|step| instance.allows(arc) && step.cost <= left).unwrap_or(0)
    };
    (0..instance.edges.len()).map(Arc::along).map(|arc| ceiling(arc).max(ceiling(arc.reversed()))).collect()
}
