//! `backhaul safety`.

use std::sync::Arc;

use clap::builder::PossibleValuesParser;

use super::subject::AnswerOutput;
use super::watched;
use crate::cli::Failure;
use crate::cli::conditions::{ConditionArgs, parse_percent};
use crate::cli::input::InputArgs;
use crate::cli::requirements::{SiteArgs, failures};
use crate::cli::running::RunArgs;
use crate::network::{Conditions, Failures, Requirements};
use crate::planning::analysis::safety;
use crate::planning::{Question, Request};

/// How many limits are tried, unless a flag says otherwise.
pub(super) const POINTS: u16 = 10;

#[derive(Debug, clap::Args)]
pub(in crate::cli) struct Args {
    /// How much of the traffic each plan serves
    #[arg(long, value_name = "PERCENT", value_parser = parse_percent, default_value_t = 100.0)]
    serve: f64,
    /// Buy links that serve everything, as `expand` does, rather than sites
    #[arg(long, conflicts_with_all = ["serve", "max_hops", "dual_homing", "in_rain", "peaks"])]
    expand: bool,
    /// What may fail [default: links,fibre]
    #[arg(long, value_name = "KINDS", value_delimiter = ',', value_parser = PossibleValuesParser::new(Failures::NAMES))]
    failures: Vec<String>,
    /// How many limits to try. Any plan that another beats is left out
    #[arg(long, value_name = "N", default_value_t = POINTS, value_parser = clap::value_parser!(u16).range(2..=1000))]
    points: u16,
    #[command(flatten)]
    requirements: SiteArgs,
    #[command(flatten)]
    output: AnswerOutput,
    #[command(flatten)]
    limits: RunArgs,
    #[command(flatten)]
    conditions: ConditionArgs,
    #[command(flatten)]
    input: InputArgs,
}

/// Its report is about the safest plan.
pub(super) fn run(args: &Args) -> Result<(), Failure> {
    let settings = args.limits.settings();
    args.output.check()?;
    let network = Arc::new(args.input.open()?.network);
    let mut request = Request::new(match args.expand {
        true => Question::Links(Default::default()),
        false => Question::Serve { percent: args.serve, fewest: false },
    });
    request.conditions = args.conditions.conditions(&network, Conditions::default())?;
    let failing = Requirements { failures: failures(&args.failures), ..Requirements::default() };
    request.options.requirements = args.requirements.requirements(&network, failing);
    let ((safety, safest), seconds) = watched(&settings, &args.input.network, |task| {
        let safety = safety::trace(&network, &request, args.points.into(), task, &|_| {})?;
        let mut safest = safety.points[safety.points.len() - 1].plan.clone();
        safest.name = "The safest plan".into();
        Ok((safety, safest.evaluate(&network)?))
    })?;
    args.output.deliver(&safest, &[("safety", &safety)], seconds)
}
