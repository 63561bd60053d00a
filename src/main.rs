//! The `backhaul` program: the command line, or with no subcommand, the window.

use std::process::ExitCode;

use backhaul::cli::{self, Next};

fn main() -> ExitCode {
    match cli::run() {
        Next::Exit(status) => status,
        Next::OpenWindow(_) => cli::refuse_window(),
    }
}
