//! Backhaul chooses which radio towers should get fibre.
//!
//! A network goes one way: file → [`network::Network`] → [`placement::Problem`] →
//! [`placement::solve`] → [`placement::Plan`].

#![cfg_attr(not(feature = "gui"), allow(dead_code, unused_imports, reason = "only the window uses all of it"))]

mod analysis;
#[cfg(feature = "gui")]
pub mod app;
pub mod cli;
pub mod expansion;
mod flow;
pub mod formats;
pub mod hierarchy;
mod milp;
pub mod network;
pub mod placement;
mod project;
pub mod report;
pub mod search;
