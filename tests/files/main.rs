//! Files and the command line, as a user meets them.

mod command_line;
mod document;
mod support;
