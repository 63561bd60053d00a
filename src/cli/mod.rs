//! The command line. `docs/cli.md` is its manual.

mod backbone;
mod bench;
mod compare;
mod conditions;
mod convert;
mod estimates;
mod evaluate;
mod expand;
mod export;
mod generate;
mod info;
mod input;
mod method;
mod output;
mod questions;
mod radio;
mod radio_flags;
mod requirements;
mod roads;
mod running;
mod sight;
mod solve;
mod table;
mod terrain;
mod weights;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{CommandFactory, Parser, Subcommand};

use crate::{formats, hierarchy, placement, planning};

/// Which radio towers should get fibre? With no command, opens the window.
#[derive(Debug, Parser)]
#[command(name = "backhaul", version, args_conflicts_with_subcommands = true)]
struct Cli {
    /// A network to open in the window
    network: Option<PathBuf>,
    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(Debug, Subcommand)]
enum Command {
    /// Count a network's towers and links, and list what looks wrong
    Info(info::Args),
    /// Choose the towers that get fibre
    Solve(solve::Args),
    /// Score towers of your own choice
    Evaluate(evaluate::Args),
    /// Choose the links to build or upgrade
    Expand(expand::Args),
    /// Join sites in two levels: groups around concentrators, and a backbone between those
    Backbone(backbone::Args),
    /// Set saved plans side by side
    Compare(compare::Args),
    /// Write a saved plan as a report, a workbook or a map
    Export(export::Args),
    #[command(flatten)]
    Question(questions::Command),
    /// Print each link's line of sight, its link budget, and the rate that it holds
    Radio(radio::Args),
    /// Judge the line of sight over terrain, between two towers or all near pairs
    Sight(sight::Args),
    /// Make a synthetic network
    Generate(generate::Args),
    /// Write a network in another format, or with prices, routes, hops or demands added
    Convert(convert::Args),
    /// Compare algorithms over networks, values of k and seeds
    Bench(bench::Args),
    /// Print a script that lets a shell complete these commands
    Completions { shell: clap_complete::Shell },
}

/// What the program does once the command line is dealt with.
#[derive(Debug)]
pub enum Next {
    /// It ends with this status.
    Exit(ExitCode),
    /// It opens the window, on this network if one was named.
    OpenWindow(Option<PathBuf>),
}

/// Why a command ends early.
#[derive(Debug)]
enum Failure {
    /// The input cannot be used, or the question has no answer: status 1.
    Input(String),
    /// A wrong call: status 2.
    Usage(String),
}

impl From<formats::Error> for Failure {
    fn from(error: formats::Error) -> Self {
        Self::Input(error.to_string())
    }
}

impl From<planning::Error> for Failure {
    fn from(error: planning::Error) -> Self {
        match error {
            planning::Error::Placement(placement::Error::Weights(_) | placement::Error::Method(_))
            | planning::Error::Hierarchy(hierarchy::Error::Brief(_)) => Self::Usage(error.to_string()),
            _ => Self::Input(error.to_string()),
        }
    }
}

impl From<placement::Error> for Failure {
    fn from(error: placement::Error) -> Self {
        planning::Error::from(error).into()
    }
}

impl Failure {
    /// Names the network that a question failed on.
    fn about(self, network: &std::path::Path) -> Self {
        match self {
            Self::Input(cause) => Self::Input(format!("{}: {cause}", network.display())),
            usage @ Self::Usage(_) => usage,
        }
    }

    fn report(self) -> ExitCode {
        let (status, message) = match self {
            Self::Input(message) => (1, message),
            Self::Usage(message) => (2, message),
        };
        output::remark("error", message);
        ExitCode::from(status)
    }
}

/// Reads the program's arguments, and runs the subcommand if there is one.
pub fn run() -> Next {
    let cli = Cli::parse();
    let done = match cli.command {
        Some(Command::Info(args)) => info::run(&args),
        Some(Command::Solve(args)) => solve::run(&args),
        Some(Command::Evaluate(args)) => evaluate::run(&args),
        Some(Command::Expand(args)) => expand::run(&args),
        Some(Command::Backbone(args)) => backbone::run(&args),
        Some(Command::Compare(args)) => compare::run(&args),
        Some(Command::Export(args)) => export::run(&args),
        Some(Command::Question(command)) => questions::run(&command),
        Some(Command::Radio(args)) => radio::run(&args),
        Some(Command::Sight(args)) => sight::run(&args),
        Some(Command::Generate(args)) => generate::run(&args),
        Some(Command::Convert(args)) => convert::run(&args),
        Some(Command::Bench(args)) => bench::run(&args),
        Some(Command::Completions { shell }) => print_completions(shell),
        None => match cli.network {
            // A mistyped command must not open a window.
            Some(path) if !path.exists() && path.extension().is_none() && path.components().count() == 1 => {
                Err(Failure::Usage(format!("{path:?} is neither a command nor a file; try `backhaul --help`")))
            }
            Some(path) if !path.exists() => Err(Failure::Input(format!("{}: no such file or folder", path.display()))),
            network => return Next::OpenWindow(network),
        },
    };
    Next::Exit(done.map_or_else(Failure::report, |()| ExitCode::SUCCESS))
}

fn print_completions(shell: clap_complete::Shell) -> Result<(), Failure> {
    // The generator panics on a closed pipe, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "backhaul", &mut script);
    output::print(|out| out.write_all(&script))
}

/// Tells the user that this build has no window.
pub fn refuse_window() -> ExitCode {
    Failure::Usage("this build has no window, so it needs a command; try `backhaul --help`".into()).report()
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_flags_do_not_clash() {
        <super::Cli as clap::CommandFactory>::command().debug_assert();
    }
}
