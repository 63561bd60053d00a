//! `backhaul solve`.

use std::path::{Path, PathBuf};

use super::Failure;
use super::conditions::parse_percent;
use super::method::MethodArgs;
use super::output;
use super::requirements::{LossArgs, SiteArgs};
use super::running::{SolverArgs, parse_amount};
use super::weights::WeightArgs;
use crate::formats;
use crate::milp::FileFormat;
use crate::network::Conditions;
use crate::placement::{self, Method, Problem};
use crate::planning::{Question, Request};
use crate::report::PlanFile;

#[derive(Debug, clap::Args)]
#[command(group(clap::ArgGroup::new("question").args(["k", "budget", "serve", "start", "start_sinks"]).required(true).multiple(true)))]
pub(super) struct Args {
    /// How many towers get fibre. Required towers count; those that have it already do not [default: as many as in
    /// the plan to continue from]
    #[arg(short)]
    k: Option<usize>,
    /// Find the most traffic for at most this money
    #[arg(long, value_name = "MONEY", value_parser = parse_amount, conflicts_with_all = ["k", "serve"])]
    budget: Option<f64>,
    /// Find the cheapest towers that serve this much of the traffic. At 100 every tower is served in full
    #[arg(long, value_name = "PERCENT", value_parser = parse_percent, conflicts_with = "k")]
    serve: Option<f64>,
    /// With --serve, find the fewest towers rather than the cheapest
    #[arg(long, requires = "serve", conflicts_with_all = ["k", "budget"])]
    fewest: bool,
    /// Continue from the plan in this JSON file
    #[arg(long, value_name = "PLAN")]
    start: Option<PathBuf>,
    /// Continue from these towers, given by id
    #[arg(long, value_name = "A,B,C", value_delimiter = ',', conflicts_with = "start")]
    start_sinks: Option<Vec<String>>,
    /// Write the algorithm's MILP to this .lp or .mps file, for another solver, instead of solving it
    #[arg(long, value_name = "FILE", value_parser = parse_model_file, conflicts_with_all = ["json", "out", "improve"])]
    #[arg(conflicts_with_all = ["max_loss", "max_hops", "dual_homing", "in_rain", "peaks"])]
    #[arg(help_heading = "Output")]
    write_model: Option<(PathBuf, FileFormat)>,
    #[command(flatten)]
    loss: LossArgs,
    #[command(flatten)]
    requirements: SiteArgs,
    #[command(flatten)]
    weights: WeightArgs,
    #[command(flatten)]
    method: MethodArgs,
    #[command(flatten)]
    solver: SolverArgs,
}

pub(super) fn parse_model_file(text: &str) -> Result<(PathBuf, FileFormat), &'static str> {
    let format = FileFormat::of_extension(&formats::extension(Path::new(text)));
    Ok((text.into(), format.ok_or("it must end in .lp or .mps")?))
}

pub(super) fn run(args: &Args) -> Result<(), Failure> {
    let method = args.method.method(args.start.is_some() || args.start_sinks.is_some())?;
    let (question, weights) = (args.budget_or_target(&method)?, args.weights.weights()?);
    let start = args.start.as_deref().map(sinks_of_plan).transpose()?.or_else(|| args.start_sinks.clone());
    let k = args.k.unwrap_or_else(|| start.as_ref().map_or(0, Vec::len));
    if let Some((path, format)) = &args.write_model {
        let (input, network) = (&args.solver.input, args.solver.input.open()?.network);
        let conditions = args.solver.conditions.conditions(&network, Conditions::default())?;
        let network = conditions.apply(network).map_err(|fault| input.failure(fault))?;
        let problem = question.map_or_else(
            || Problem::new(network.clone(), k, weights),
            |_| placement::full_service_problem(network.clone()),
        );
        return write_model(&problem.map_err(|error| input.failure(error))?, &method, path, *format);
    }
    if question.is_some() && args.weights.are_stated() {
        output::remark("note", "a budget or a target follows a maximum flow, so the weights are not used");
    }
    let mut request = Request { weights, ..Request::new(question.unwrap_or(Question::Sinks { k })) };
    request.set_method(&method);
    request.options.start = start;
    args.solver.solve(request, &[], |request, network, _| {
        request.options.requirements = args.requirements.requirements(network, args.loss.requirements());
        Ok(())
    })
}

fn write_model(problem: &Problem, method: &Method, path: &Path, format: FileFormat) -> Result<(), Failure> {
    let model = method.model(problem)?;
    formats::write_atomically(path, |out| format.write(&model, out))?;
    output::print(|out| writeln!(out, "Wrote {method} to {}", path.display()))
}

impl Args {
    /// The question, unless that is k. The method must be able to answer it.
    fn budget_or_target(&self, method: &Method) -> Result<Option<Question>, Failure> {
        let is_auto = method.to_string() == Method::default().name();
        match (self.budget, self.serve) {
            (None, None) => Ok(method.k_search().map(|_| None)?),
            (Some(money), _) if is_auto => Ok(Some(Question::Budget { money })),
            (_, Some(percent)) if is_auto => Ok(Some(Question::Serve { percent, fewest: self.fewest })),
            (_, Some(percent @ 100.0)) => {
                Ok(method.full_service_search().map(|_| Some(Question::Serve { percent, fewest: true }))?)
            }
            _ => Err(Failure::Usage(format!(
                "{method} cannot answer that; auto can. Of the others, tree and fewest-sinks take --serve 100"
            ))),
        }
    }
}

/// The ids of the new sinks in a plan that `--out` or `--json` wrote.
pub(super) fn sinks_of_plan(path: &Path) -> Result<Vec<String>, Failure> {
    Ok(PlanFile::read(path)?.new_sinks.unwrap_or_default())
}
