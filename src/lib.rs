//! Backhaul plans radio networks. [`formats`] reads a [`network::Network`], and three modules each answer one question
//! about it:
//!
//! | module | question |
//! |---|---|
//! | [`placement`] | Which towers should get fibre? |
//! | [`expansion`] | Which links should be built or upgraded? |
//! | [`hierarchy`] | How should sites be joined in a two-level backbone? |
//!
//! Each has a `Problem` and a `solve`, which streams better plans and proven bounds as it finds them.
//! `examples/stream_plans.rs` shows the whole path.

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
