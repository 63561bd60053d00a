//! Backhaul plans radio networks.
//!
//! | to | use |
//! |---|---|
//! | read a [`network::Network`], or save it with its plans | [`formats`] |
//! | supply the figures that it lacks | [`estimate`] |
//! | solve any question, and evaluate or analyse any plan | [`planning`] |
//! | write a plan or a comparison as a report, a workbook or a map | [`report`] |
//!
//! `examples/stream_plans.rs` shows the whole path. The three solvers behind [`planning`] can be called by themselves:
//! [`placement`] chooses the towers that get fibre, [`expansion`] the links to buy, and [`hierarchy`] a backbone.

#![cfg_attr(not(feature = "gui"), allow(dead_code, unused_imports, reason = "only the window uses all of it"))]

#[cfg(feature = "gui")]
pub mod app;
pub mod cli;
pub mod estimate;
pub mod expansion;
pub mod formats;
mod graph;
pub mod hierarchy;
mod milp;
pub mod network;
pub mod placement;
pub mod planning;
mod project;
pub mod report;
pub mod search;
