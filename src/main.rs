//! The `backhaul` program: the command line, or with no subcommand, the window.

use std::process::ExitCode;

use backhaul::cli::{self, Next};

fn main() -> ExitCode {
    match cli::run() {
        Next::Exit(status) => status,
        #[cfg(feature = "gui")]
        Next::OpenWindow(path) => backhaul::app::run(path),
        #[cfg(not(feature = "gui"))]
        Next::OpenWindow(_) => cli::refuse_window(),
    }
}
