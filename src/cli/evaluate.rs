//! `backhaul evaluate`.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Instant;

use super::Failure;
use super::conditions::ConditionArgs;
use super::input::InputArgs;
use super::output::PlanOutput;
use super::requirements::{LossArgs, SiteArgs};
use super::solve::sinks_of_plan;
use super::weights::WeightArgs;
use crate::network::{Conditions, Network};
use crate::planning::{SavedPlan, Scenario, check_requirements, check_sinks, evaluate};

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
    loss: LossArgs,
    #[command(flatten)]
    requirements: SiteArgs,
    #[command(flatten)]
    conditions: ConditionArgs,
    #[command(flatten)]
    input: InputArgs,
}

pub(super) fn run(args: &Args) -> Result<(), Failure> {
    let started = Instant::now();
    let weights = args.weights.weights()?;
    args.output.check()?;
    let opened = args.input.open()?;
    let (network, failure) = (Arc::new(opened.network), |error| args.input.failure(error));
    let conditions = args.conditions.conditions(&network, Conditions::default())?;
    let ids = args.plan.as_deref().map_or_else(|| Ok(split_ids(&args.sinks, &network)), sinks_of_plan)?;
    check_sinks(&network, &ids).map_err(failure)?;
    let scenario = Scenario { conditions: Some(conditions.clone()), ..Scenario::default() };
    let mut given = SavedPlan::by_hand(ids, weights, &conditions);
    given.options.requirements = args.requirements.requirements(&network, args.loss.requirements());
    check_requirements(&network, &given.request()).map_err(failure)?;
    let mut plan = evaluate(&network, &given, &scenario).map_err(failure)?;
    (plan.record.algorithm, plan.record.seconds) = ("evaluate".into(), started.elapsed().as_secs_f64());
    args.output.deliver(plan, opened.plans)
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
