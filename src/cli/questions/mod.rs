//! `backhaul curve`, `safety`, `rollout`, `outages`, `availability`, `growth`, `why`, and `analyse` for all at once.

mod choices;
mod safety;
mod subject;

use std::path::Path;
use std::sync::Arc;

use choices::{CurveChoice, FaultChoice, PaceChoice, YearChoice};
use subject::{AnswerOutput, PlanArgs};

use super::Failure;
use super::conditions::ConditionArgs;
use super::evaluate::split_ids;
use super::expand::RuleArgs;
use super::input::InputArgs;
use super::requirements::LossArgs;
use super::running::{ProgressLine, RunArgs, cancel_on_ctrl_c};
use crate::expansion::Goal;
use crate::network::Conditions;
use crate::planning::analysis::{self, Task, coverage, curve};
use crate::planning::{Error, Evaluation, Request, sink_indices};
use crate::report::questions::Reportable;
use crate::search::Settings;

#[derive(Debug, clap::Subcommand)]
pub(super) enum Command {
    /// Traffic served against money or sites, from nothing to full service; or coverage against money for links
    Curve(CurveArgs),
    /// The price of safety: the least cost against the most that one failure loses
    Safety(safety::Args),
    /// Put a plan's sites or links in the order that carries most, in phases
    Rollout(About<PaceChoice>),
    /// Rank every single failure by the traffic that it loses, or fail parts of your choice
    Outages(About<FaultChoice>),
    /// Each tower's expected minutes a year without service, from rain and failures
    Availability(About<YearChoice>),
    /// How far a plan's loads can grow, and which links give out first
    Growth(About<NoChoice>),
    /// Why towers are unserved, what each site is worth, and what more capacity would add
    Why(About<WhyChoice>),
    /// The curve, the roll-out, the price of safety, outages, any availability, growth and why, in one report
    Analyse(About<AllChoices>),
}

#[derive(Debug, clap::Args)]
#[command(group(clap::ArgGroup::new("rules").args(["only", "ordering", "new_sinks", "max_loss"]).multiple(true).requires("expand")))]
pub(super) struct CurveArgs {
    #[command(flatten)]
    choice: CurveChoice,
    /// Buy links, as `expand --cover` does, rather than sites: the least cost for each share of the prizes
    #[arg(long, conflicts_with = "by")]
    expand: bool,
    #[command(flatten)]
    rules: RuleArgs,
    #[command(flatten)]
    loss: LossArgs,
    #[command(flatten)]
    output: AnswerOutput,
    #[command(flatten)]
    limits: RunArgs,
    #[command(flatten)]
    conditions: ConditionArgs,
    #[command(flatten)]
    input: InputArgs,
}

#[derive(Debug, clap::Args)]
pub(super) struct About<Choice: clap::Args> {
    #[command(flatten)]
    choice: Choice,
    #[command(flatten)]
    output: AnswerOutput,
    #[command(flatten)]
    limits: RunArgs,
    #[command(flatten)]
    plan: PlanArgs,
}

#[derive(Debug, clap::Args)]
pub(super) struct NoChoice {}

#[derive(Debug, clap::Args)]
pub(super) struct WhyChoice {
    /// Explain only these towers, and the full links at them or in their way
    #[arg(long, value_name = "A,B,C")]
    tower: Vec<String>,
}

#[derive(Debug, clap::Args)]
pub(super) struct AllChoices {
    #[command(flatten)]
    curve: CurveChoice,
    #[command(flatten)]
    pace: PaceChoice,
    #[command(flatten)]
    year: YearChoice,
}

type Answers = Vec<(&'static str, Box<dyn Reportable>)>;

fn told(name: &'static str, answer: impl Reportable + 'static) -> Answers {
    vec![(name, Box::new(answer))]
}

pub(super) fn run(command: &Command) -> Result<(), Failure> {
    match command {
        Command::Curve(args) if args.expand => trace_coverage(args),
        Command::Curve(args) => trace_curve(args),
        Command::Safety(args) => safety::run(args),
        Command::Rollout(args) => {
            args.answer(|plan, task| Ok(told("rollout", plan.roll_out(args.choice.pace(), task, |_| {})?)))
        }
        Command::Availability(args) => {
            args.answer(|plan, task| Ok(told("availability", plan.availability(args.choice.assumptions(), task)?)))
        }
        Command::Growth(args) => args.answer(|plan, task| Ok(told("growth", plan.growth(task)?))),
        Command::Outages(args) => args.answer(|plan, task| match &args.choice.faults(plan)?[..] {
            [] => Ok(told("outages", plan.outages(task)?)),
            faults => Ok(told("failure", plan.fail(faults)?)),
        }),
        Command::Why(args) => args.answer(|plan, task| {
            let only = sink_indices(&plan.network, &split_ids(&args.choice.tower, &plan.network))?;
            Ok(told("why", plan.why(&only, task)?))
        }),
        Command::Analyse(args) => args.answer(|plan, task| answer_all(plan, &args.choice, task)),
    }
}

/// The searches come last, and share the time that the others leave.
fn answer_all(plan: &Evaluation, choices: &AllChoices, task: &Task) -> Result<Answers, Failure> {
    let mut answers = told("outages", plan.outages(&task.part(0.0, 0.05))?);
    match plan.availability(choices.year.assumptions(), &task.part(0.05, 0.1)) {
        Err(Error::NoAvailability | Error::IsBackbone) => {}
        availability => answers.extend(told("availability", availability?)),
    }
    answers.extend(told("growth", plan.growth(&task.part(0.1, 0.15))?));
    answers.extend(told("why", plan.why(&[], &task.part(0.15, 0.25))?));
    let ordering = task.part(0.25, 0.4).within(task.time_left().map(|left| left / 4));
    match plan.roll_out(choices.pace.pace(), &ordering, |_| {}) {
        Err(Error::NoSites | Error::NothingBought | Error::IsBackbone) => {}
        rollout => _ = answers.splice(..0, told("rollout", rollout?)),
    }
    if plan.purchases().is_some() {
        let task = task.part(0.4, 0.6).within(task.time_left().map(|left| left / 2));
        let network = Arc::new(plan.unbuilt().original().clone());
        match coverage::trace(&network, &plan.record.request(), choices.curve.points.into(), &task, &|_| {}) {
            Ok(answer) => _ = answers.splice(..0, told("coverage", answer)),
            Err(error) => super::output::remark("note", format!("there is no curve of coverage: {error}")),
        }
    }
    if !plan.builds_links() {
        let task = task.part(0.4, 0.6).within(task.time_left().map(|left| left / 3));
        let network = Arc::new(plan.network.original().clone());
        match analysis::safety::trace(&network, &plan.record.request(), safety::POINTS.into(), &task, &|_| {}) {
            Ok(answer) => answers.extend(told("safety", answer)),
            Err(error) => super::output::remark("note", format!("there is no price of safety: {error}")),
        }
    }
    if plan.backbone().is_none() {
        let CurveChoice { by, points } = choices.curve;
        answers.splice(
            ..0,
            told("curve", curve::trace(&plan.network, by.into(), points.into(), &task.part(0.6, 1.0), &|_| {})?),
        );
    }
    Ok(answers)
}

/// Runs `work` under a progress line, and gives its seconds too.
fn watched<T>(
    settings: &Settings,
    network: &Path,
    work: impl FnOnce(&Task) -> Result<T, Failure>,
) -> Result<(T, f64), Failure> {
    cancel_on_ctrl_c(&settings.cancel);
    let line = ProgressLine::start(settings);
    let report = |share: f64| line.say(format!("{:.0}% done", (100.0 * share).floor()));
    let task = Task::new(settings, &report);
    let answer = work(&task).map_err(|failure| failure.about(network))?;
    Ok((answer, task.elapsed().as_secs_f64()))
}

impl<Choice: clap::Args> About<Choice> {
    fn answer(&self, work: impl FnOnce(&Evaluation, &Task) -> Result<Answers, Failure>) -> Result<(), Failure> {
        let settings = self.limits.settings();
        self.output.check()?;
        let plan = self.plan.open()?;
        let (answers, seconds) = watched(&settings, &self.plan.input.network, |task| work(&plan, task))?;
        let answers: Vec<_> = answers.iter().map(|(name, answer)| (*name, &**answer)).collect();
        self.output.deliver(&plan, &answers, seconds)
    }
}

/// Its report is about the plan at the knee.
fn trace_curve(args: &CurveArgs) -> Result<(), Failure> {
    let settings = args.limits.settings();
    args.output.check()?;
    let original = Arc::new(args.input.open()?.network);
    let conditions = args.conditions.conditions(&original, Conditions::default())?;
    let ((curve, knee), seconds) = watched(&settings, &args.input.network, |task| {
        let network = conditions.apply(original.clone()).map_err(Error::from)?;
        let curve = curve::trace(&network, args.choice.by.into(), args.choice.points.into(), task, &|_| {})?;
        let mut knee = curve.points[curve.knee().unwrap_or(curve.points.len() - 1)].plan(&network, curve.axis);
        knee.name = knee_name(curve.knee());
        (knee.seed, knee.seconds) = (settings.seed, task.elapsed().as_secs_f64());
        Ok((curve, knee.evaluate(&original)?))
    })?;
    args.output.deliver(&knee, &[("curve", &curve)], seconds)
}

/// The same for plans of links.
fn trace_coverage(args: &CurveArgs) -> Result<(), Failure> {
    let settings = args.limits.settings();
    args.output.check()?;
    let network = Arc::new(args.input.open_ignoring(args.rules.unused())?.network);
    let conditions = args.conditions.conditions(&network, Conditions::default())?;
    let mut request = Request { conditions, ..args.rules.request(Goal::ServeAll) };
    request.options.requirements = args.loss.requirements();
    let ((curve, knee), seconds) = watched(&settings, &args.input.network, |task| {
        let curve = coverage::trace(&network, &request, args.choice.points.into(), task, &|_| {})?;
        let mut knee = curve.points[curve.knee().unwrap_or(curve.points.len() - 1)].plan.clone();
        knee.name = knee_name(curve.knee());
        Ok((curve, knee.evaluate(&network)?))
    })?;
    args.output.deliver(&knee, &[("curve", &curve)], seconds)
}

fn knee_name(knee: Option<usize>) -> String {
    knee.map_or("The end of the curve", |_| "The knee of the curve").into()
}
