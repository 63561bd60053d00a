//! Files and the command line, as a user meets them.

mod algorithms;
mod backbone;
mod bad_input;
mod command_line;
mod containers;
mod courses;
mod document;
mod estimates;
mod expand;
mod exports;
mod garbling;
mod gis;
mod graphs;
mod layers;
mod limits;
mod maps;
mod meanings;
mod misreadings;
mod questions;
mod released_api;
mod round_trip;
mod support;
mod tables;
mod update;
mod upgrades;
mod workbooks;
