//! Backhaul chooses which radio towers should get fibre.
//!
//! A network goes one way: file → [`network::Network`] → [`placement::Problem`] →
//! [`placement::solve`] → [`placement::Plan`].

pub mod cli;
mod flow;
pub mod formats;
mod milp;
pub mod network;
pub mod placement;
pub mod report;
pub mod search;
