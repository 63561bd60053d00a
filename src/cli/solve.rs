//! `backhaul solve`.

use std::path::{Path, PathBuf};

use super::Failure;
use super::input::InputArgs;
use super::method::MethodArgs;
use super::output::{self, PlanOutput};
use super::running::{ProgressLine, RunArgs, cancel_on_ctrl_c, parse_amount};
use super::weights::WeightArgs;
use crate::formats::{self, sink_indices};
use crate::milp::FileFormat;
use crate::placement::{self, Method, Problem};
use crate::report::{Answer, Goal, PlanFile};
use crate::search::Settings;

#[derive(Debug, clap::Args)]
#[command(group(clap::ArgGroup::new("question").args(["k", "serve", "start", "start_sinks"]).required(true).multiple(true)))]
pub(super) struct Args {
    /// How many towers get fibre. Required towers count; those that have it already do not [default: as many as in
    /// the plan to continue from]
    #[arg(short)]
    k: Option<usize>,
    /// With 100, find the fewest towers that serve all traffic, by the algorithm tree or fewest-sinks
    #[arg(long, value_name = "PERCENT", value_parser = parse_amount, conflicts_with_all = ["k", "start", "start_sinks"])]
    serve: Option<f64>,
    /// Continue from the plan in this JSON file
    #[arg(long, value_name = "PLAN")]
    start: Option<PathBuf>,
    /// Continue from these towers, given by id
    #[arg(long, value_name = "A,B,C", value_delimiter = ',', conflicts_with = "start")]
    start_sinks: Option<Vec<String>>,
    /// Write the algorithm's MILP to this .lp or .mps file, for another solver, instead of solving it
    #[arg(long, value_name = "FILE", value_parser = parse_model_file, conflicts_with_all = ["json", "out", "improve"])]
    #[arg(help_heading = "Output")]
    write_model: Option<(PathBuf, FileFormat)>,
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

fn parse_model_file(text: &str) -> Result<(PathBuf, FileFormat), &'static str> {
    let format = FileFormat::of_extension(&formats::extension(Path::new(text)));
    Ok((text.into(), format.ok_or("it must end in .lp or .mps")?))
}

pub(super) fn run(args: &Args) -> Result<(), Failure> {
    let settings = args.limits.settings();
    let method = args.method.method(args.start.is_some() || args.start_sinks.is_some())?;
    args.output.check()?;
    cancel_on_ctrl_c(&settings.cancel);
    match args.serve {
        None => place_k_sinks(args, method, &settings),
        Some(100.0) => serve_all(args, &method, &settings),
        Some(_) => Err(Failure::Usage("only full service can be asked for: use --serve 100".into())),
    }
}

fn place_k_sinks(args: &Args, mut method: Method, settings: &Settings) -> Result<(), Failure> {
    let weights = args.weights.weights()?;
    method.k_search()?;
    let network = args.input.open()?.network;
    args.output.check_for(&network)?;
    let failure = |error| args.failure(error);

    let start = args.start.as_deref().map(sinks_of_plan).transpose()?.or_else(|| args.start_sinks.clone());
    if let Some(ids) = &start {
        method = method.starting_from(sink_indices(&network, ids).map_err(failure)?);
    }
    let k = args.k.unwrap_or_else(|| start.map_or(0, |ids| ids.len()));
    let problem = Problem::new(network, k, weights).map_err(failure)?;
    if let Some((path, format)) = &args.write_model {
        return write_model(&problem, &method, path, *format);
    }
    let line = ProgressLine::start(settings);
    let outcome = placement::solve(&problem, &method, settings, |progress| line.show(&progress));
    drop(line);
    args.output.deliver(&Answer::new(&problem, &method.to_string(), &outcome.map_err(failure)?).seeded(settings.seed))
}

fn serve_all(args: &Args, method: &Method, settings: &Settings) -> Result<(), Failure> {
    method.full_service_search()?;
    let network = args.input.open()?.network;
    args.output.check_for(&network)?;
    let failure = |error| args.failure(error);
    if let Some((path, format)) = &args.write_model {
        return write_model(&placement::full_service_problem(network.into()).map_err(failure)?, method, path, *format);
    }
    let line = ProgressLine::start(settings);
    let found = placement::serve_all(network, method, settings, |progress| {
        let at_least = progress.bound.map(|bound| format!(", at least {} needed", bound.abs())).unwrap_or_default();
        line.say(format!("{} new fibre sites{at_least}", progress.best.plan.new_sinks.len()));
    });
    drop(line);
    let found = found.map_err(failure)?;
    let (problem, sinks_bound) = (&found.best.problem, found.sinks_bound());
    let goal = Goal::FewestSinks { sinks_bound, cost_bound: placement::least_cost(problem, sinks_bound) };
    args.output.deliver(&Answer { goal, ..Answer::new(problem, method.name(), &found.of_plan()).seeded(settings.seed) })
}

fn write_model(problem: &Problem, method: &Method, path: &Path, format: FileFormat) -> Result<(), Failure> {
    let model = method.model(problem)?;
    formats::write_atomically(path, |out| format.write(&model, out))?;
    output::print(|out| writeln!(out, "Wrote {method} to {}", path.display()))
}

impl Args {
    fn failure(&self, error: placement::Error) -> Failure {
        Failure::from(error).about(&self.input.network)
    }
}

/// The ids of the new sinks in a plan that `--out` or `--json` wrote.
pub(super) fn sinks_of_plan(path: &Path) -> Result<Vec<String>, Failure> {
    Ok(PlanFile::read(path)?.new_sinks)
}
