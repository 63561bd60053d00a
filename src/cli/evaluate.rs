//! `backhaul evaluate`.

use std::path::PathBuf;
use std::time::Instant;

use super::Failure;
use super::conditions::ConditionArgs;
use super::input::InputArgs;
use super::output::PlanOutput;
use super::solve::sinks_of_plan;
use super::weights::WeightArgs;
use crate::network::{Conditions, Network};
use crate::placement::{self, Problem};
use crate::planning::sink_indices;
use crate::report::Answer;
use crate::search::{Outcome, Status};

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    /// The ids of the towers that get fibre. With "" none does, which shows the network as it is
    #[arg(long, value_name = "A,B,C", required_unless_present = "plan")]
    sinks: Vec<String>,
    /// Take the towers from the plan in this JSON file
    #[arg(long, value_name = "PLAN", conflicts_with = "sinks")]
    plan: Option<PathBuf>,
    #[command(flatten)]
    output: PlanOutput,
    #[command(flatten)]
    weights: WeightArgs,
    #[command(flatten)]
    conditions: ConditionArgs,
    #[command(flatten)]
    input: InputArgs,
}

pub(super) fn run(args: &Args) -> Result<(), Failure> {
    let started = Instant::now();
    let weights = args.weights.weights()?;
    args.output.check()?;
    let network = args.input.open()?.network;
    let failure = |error: placement::Error| Failure::from(error).about(&args.input.network);
    let conditions = args.conditions.conditions(&network, Conditions::default())?;
    let network = conditions.apply(network).map_err(|fault| failure(fault.into()))?;

    let ids = args.plan.as_deref().map_or_else(|| Ok(split_ids(&args.sinks, &network)), sinks_of_plan)?;
    let sinks = sink_indices(&network, &ids).map_err(failure)?;
    // With a possible k, the error names the tower at fault rather than the count.
    let (fewest, most) = Problem::k_range(&network).into_inner();
    let problem = Problem::new(network, sinks.len().clamp(fewest, most), weights).map_err(failure)?;
    let best = problem.evaluate(&sinks).map_err(failure)?.into();
    let outcome =
        Outcome { best, bound: None, status: Status::Finished, elapsed: started.elapsed(), notes: Vec::new() };
    args.output.deliver(&Answer::new(&problem, "evaluate", &outcome))
}

/// An id with a comma in it stays whole if it has a `--sinks` to itself.
pub(super) fn split_ids(lists: &[String], network: &Network) -> Vec<String> {
    let known = network.tower_indices();
    let ids = lists.iter().flat_map(|list| match known.contains_key(list.as_str()) {
        true => vec![list.as_str()],
        false => list.split(',').map(str::trim).filter(|id| !id.is_empty()).collect(),
    });
    ids.map(String::from).collect()
}
