//! Flows on a compact graph.

mod graph;
mod simplex;

pub(crate) use graph::Graph;
pub(crate) use simplex::{Checkpoint, Costs, Exit, MAX_COST_SUM, Simplex, Solved};
