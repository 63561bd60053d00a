//! The engine for the questions in money: *simultaneous source location*, with a limit on the cost or on the loss.
//!
//! **Model.** Open sites so that a maximum flow from the supplies loses little, at little cost. See [`Instance`].
//!
//! **Method.** Reductions, then branch and cut on the flow model with deficit-set cuts. It takes turns with a large
//! neighbourhood search that calls it on regions, and on near-trees with dynamic programming.
//! Flows and cuts are computed in whole kbit/s, and every plan is checked by an exact flow. A bound is rounded to the
//! common divisor of the costs or the loads.
//!
//! **Cost.** The problem is NP-hard. Effort is counted in entries looked at, so one seed and one thread give one plan.

mod aggregation;
mod elimination;
mod exact;
mod formulation;
mod greedy;
mod instance;
mod near_tree;
mod neighbourhood;
mod presolve;
mod rounding;
mod search;
mod separation;
#[cfg(test)]
mod tests;

pub(crate) use instance::{Goal, Instance, Site, Solution};
pub(super) use rounding::Knapsack;
pub(crate) use search::{Effort, Search, Watcher};
