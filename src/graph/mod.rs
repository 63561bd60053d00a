//! The graph and the algorithms that all solvers and analyses share.
//!
//! | item | method | cost |
//! |---|---|---|
//! | [`Graph`] | adjacency arrays (compressed sparse rows) | O(V + E) to build |
//! | [`Dijkstra`] | shortest paths with a binary heap | O(E log V), in the part that a search reaches |
//! | [`Residual`] | augmenting paths by breadth-first search | O(E) for each path |
//! | [`MaxFlow`] | Dinic's algorithm, with updates as sinks come and go | O(V²E) |
//! | [`Pseudoflow`] | push and relabel from a few nodes, with undo | O(E) for each wave, in the part that it reaches |
//! | [`Simplex`] | minimum-cost flow by the dual network simplex method | a pivot takes time in one subtree |
//!
//! petgraph's versions start afresh at each call, while the solvers make millions of small searches and warm starts.
//! The simplex copies the half-edges into records of its own, so that a pivot reads each in one place.

mod adjacency;
mod bridges;
mod dijkstra;
mod hops;
pub(crate) mod layout;
mod max_flow;
mod pseudoflow;
mod simplex;

pub(crate) use adjacency::{Arc, FlowNetwork, Graph, HalfEdge};
pub(crate) use dijkstra::Dijkstra;
pub(crate) use max_flow::{MaxFlow, Residual};
pub(crate) use pseudoflow::{Gather, Pseudoflow};
pub(crate) use simplex::{Change, Checkpoint, Costs, Exit, MAX_COST_SUM, Probe, Simplex, Solved};
