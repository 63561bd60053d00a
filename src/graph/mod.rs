//! Flows on a compact graph.

mod adjacency;
mod max_flow;
mod simplex;

pub(crate) use adjacency::Graph;
pub(crate) use max_flow::{MaxFlow, Residual};
pub(crate) use simplex::{Change, Checkpoint, Costs, Exit, MAX_COST_SUM, Probe, Simplex, Solved};
