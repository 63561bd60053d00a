//! `backhaul solve`.

use std::path::{Path, PathBuf};

use super::Failure;
use super::input::InputArgs;
use super::method::MethodArgs;
use super::output::PlanOutput;
use super::running::{ProgressLine, RunArgs, cancel_on_ctrl_c};
use super::weights::WeightArgs;
use crate::formats::{self, sink_indices};
use crate::placement::{self, Problem};

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    /// How many towers get fibre. Required towers count; those that have it already do not
    #[arg(short)]
    k: usize,
    /// Continue from the plan in this JSON file
    #[arg(long, value_name = "PLAN")]
    start: Option<PathBuf>,
    /// Continue from these towers, given by id
    #[arg(long, value_name = "A,B,C", value_delimiter = ',', conflicts_with = "start")]
    start_sinks: Option<Vec<String>>,
    #[command(flatten)]
    output: PlanOutput,
    #[command(flatten)]
    limits: RunArgs,
    #[command(flatten)]
    weights: WeightArgs,
    #[command(flatten)]
    method: MethodArgs,
    #[command(flatten)]
    input: InputArgs,
}

pub(super) fn run(args: &Args) -> Result<(), Failure> {
    let settings = args.limits.settings();
    let (weights, mut method) = (args.weights.weights()?, args.method.method()?);
    args.output.check()?;
    cancel_on_ctrl_c(&settings.cancel);
    let network = args.input.open()?.network;
    let failure = |error: placement::Error| Failure::from(error).about(&args.input.network);

    let start = args.start.as_deref().map(sinks_of_plan).transpose()?;
    if let Some(ids) = start.as_ref().or(args.start_sinks.as_ref()) {
        method = method.starting_from(sink_indices(&network, ids).map_err(failure)?);
    }
    let problem = Problem::new(network, args.k, weights).map_err(failure)?;
    let line = ProgressLine::start(&settings);
    let outcome = placement::solve(&problem, &method, &settings, |progress| line.show(&progress));
    drop(line);
    args.output.deliver(&problem, &method.to_string(), &outcome.map_err(failure)?)
}

/// The ids of the new sinks in a plan that `--out` or `--json` wrote.
pub(super) fn sinks_of_plan(path: &Path) -> Result<Vec<String>, Failure> {
    #[derive(serde::Deserialize)]
    struct PlanFile {
        new_sinks: Vec<String>,
    }
    let bytes = std::fs::read(path).map_err(|error| formats::Error::io(path, &error))?;
    // PowerShell redirects output as UTF-16, which the byte-order mark tells.
    let plan: PlanFile = serde_json::from_str(&encoding_rs::UTF_8.decode(&bytes).0)
        .map_err(|error| Failure::Input(format!("{}: it is not a plan in JSON: {error}", path.display())))?;
    Ok(plan.new_sinks)
}
