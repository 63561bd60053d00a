//! Files and the command line, as a user meets them.

mod algorithms;
mod command_line;
mod document;
mod support;
