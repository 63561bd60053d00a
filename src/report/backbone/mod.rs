//! A two-level design, for people and for other programs.

mod json;

pub(crate) use json::json;
