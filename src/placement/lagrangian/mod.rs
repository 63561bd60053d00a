//! An upper bound on the score, by Lagrangian relaxation of the load and capacity rows.
//!
//! **Model.** The rows s_v ≤ d_v and |x_e| ≤ u_e enter the score with multipliers λ, μ ≥ 0. Let F(S) be the best such
//! score of a flow to the sinks S, and C the sinks that are certain. F is submodular, so with the *marginal gains*
//! g_v = F(C + v) − F(C) − f_v, no plan scores more than F(C) − f(C) + the sum of the k − |C| largest g_v.
//!
//! **Method.** [`Subproblem`] computes the gains, the largest are chosen, and [`Subgradient`] lowers the bound. Once that
//! has settled, cuts against the fractional choice join with multipliers of their own; see `separation`.
//!
//! **Cost.** A step takes one warm flow, and a small local one for each candidate that could be among the best.

mod cuts;
mod multipliers;
mod separation;
mod split;
mod subgradient;
mod subproblem;
#[cfg(test)]
mod tests;

pub(super) use subgradient::{Pricing, Subgradient};
pub(super) use subproblem::{Candidate, Subproblem};
