//! `backhaul curve`, `rollout`, `outages`, `growth`, `why`, and `analyse` for all of them at once.

mod choices;
mod subject;

use std::path::Path;
use std::sync::Arc;

use choices::{CurveChoice, FaultChoice, PaceChoice};
use subject::{AnswerOutput, PlanArgs, Subject};

use super::Failure;
use super::conditions::ConditionArgs;
use super::evaluate::split_ids;
use super::input::InputArgs;
use super::running::{ProgressLine, RunArgs, cancel_on_ctrl_c};
use crate::network::Conditions;
use crate::placement::Error;
use crate::planning::analysis::rollout::{self, Pace};
use crate::planning::analysis::{Task, curve, growth, outages};
use crate::planning::sink_indices;
use crate::project::{Revision, Solved, plan_at};
use crate::report::questions::Telling;
use crate::search::Settings;

#[derive(Debug, clap::Subcommand)]
pub(super) enum Command {
    /// Traffic served against money or sites, from nothing to full service
    Curve(CurveArgs),
    /// Put a plan's sites in the order that carries most, in phases
    Rollout(About<PaceChoice>),
    /// Rank every single failure by the traffic that it loses, or fail parts of your choice
    Outages(About<FaultChoice>),
    /// How far a plan's loads can grow, and which links give out first
    Growth(About<NoChoice>),
    /// Why towers are unserved, what each site is worth, and what more capacity would add
    Why(About<WhyChoice>),
    /// The curve, the roll-out, outages, growth and why, in one report
    Analyse(About<AllChoices>),
}

#[derive(Debug, clap::Args)]
pub(super) struct CurveArgs {
    #[command(flatten)]
    choice: CurveChoice,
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
}

type Answers = Vec<(&'static str, Box<dyn Telling>)>;

fn told(name: &'static str, answer: impl Telling + 'static) -> Answers {
    vec![(name, Box::new(answer))]
}

pub(super) fn run(command: &Command) -> Result<(), Failure> {
    match command {
        Command::Curve(args) => trace_curve(args),
        Command::Rollout(args) => args.answer(|subject, task| roll_out(subject, args.choice.pace(), task)),
        Command::Growth(args) => {
            args.answer(|subject, task| Ok(told("growth", growth::analyse(&subject.study, task)?)))
        }
        Command::Outages(args) => args.answer(|subject, task| match &args.choice.faults(subject)?[..] {
            [] => Ok(told("outages", outages::rank(&subject.study, task)?)),
            faults => Ok(told("failure", outages::fail(&subject.study, faults)?)),
        }),
        Command::Why(args) => args.answer(|subject, task| {
            let only = sink_indices(subject.network(), &split_ids(&args.choice.tower, subject.network()))?;
            Ok(told("why", subject.solved.explain(&only, task)?))
        }),
        Command::Analyse(args) => args.answer(|subject, task| answer_all(subject, &args.choice, task)),
    }
}

fn roll_out(subject: &Subject, pace: Pace, task: &Task) -> Result<Answers, Error> {
    Ok(told("rollout", rollout::plan(&subject.study, pace, task, |_| {})?))
}

/// The searches come last, and share the time that the others leave.
fn answer_all(subject: &Subject, choices: &AllChoices, task: &Task) -> Result<Answers, Error> {
    let outages = told("outages", outages::rank(&subject.study, &task.part(0.0, 0.1))?);
    let growth = told("growth", growth::analyse(&subject.study, &task.part(0.1, 0.15))?);
    let why = told("why", subject.solved.explain(&[], &task.part(0.15, 0.25))?);
    let rollout = match subject.study.plan.new_sinks.len() {
        0 => Answers::new(),
        _ => {
            roll_out(subject, choices.pace.pace(), &task.part(0.25, 0.4).within(task.time_left().map(|left| left / 4)))?
        }
    };
    let (network, CurveChoice { by, points }) = (subject.solved.problem.network(), choices.curve);
    let curve = told("curve", curve::trace(network, by.into(), points.into(), &task.part(0.4, 1.0), &|_| {})?);
    Ok([curve, rollout, outages, growth, why].into_iter().flatten().collect())
}

/// Runs `work` under a progress line, and gives its seconds too.
fn watched<T>(
    settings: &Settings,
    network: &Path,
    work: impl FnOnce(&Task) -> Result<T, Error>,
) -> Result<(T, f64), Failure> {
    cancel_on_ctrl_c(&settings.cancel);
    let line = ProgressLine::start(settings);
    let report = |share: f64| line.say(format!("{:.0}% done", (100.0 * share).floor()));
    let task = Task::new(settings, &report);
    let answer = work(&task).map_err(|error| Failure::from(error).about(network))?;
    Ok((answer, task.elapsed().as_secs_f64()))
}

impl<Choice: clap::Args> About<Choice> {
    fn answer(&self, work: impl FnOnce(&Subject, &Task) -> Result<Answers, Error>) -> Result<(), Failure> {
        let settings = self.limits.settings();
        self.output.check()?;
        let subject = self.plan.open()?;
        let (answers, seconds) = watched(&settings, &self.plan.input.network, |task| work(&subject, task))?;
        let answers: Vec<_> = answers.iter().map(|(name, answer)| (*name, &**answer)).collect();
        self.output.deliver(&subject.solved, &answers, seconds)
    }
}

/// Its report is about the plan at the knee.
fn trace_curve(args: &CurveArgs) -> Result<(), Failure> {
    let settings = args.limits.settings();
    args.output.check()?;
    let original = Arc::new(args.input.open()?.network);
    let conditions = args.conditions.conditions(&original, Conditions::default())?;
    let ((curve, knee), seconds) = watched(&settings, &args.input.network, |task| {
        let network = conditions.apply(original.clone())?;
        let curve = curve::trace(&network, args.choice.by.into(), args.choice.points.into(), task, &|_| {})?;
        let mut knee = plan_at(&network, curve.axis, &curve.points[curve.knee().unwrap_or(curve.points.len() - 1)]);
        knee.name = if curve.knee().is_some() { "The knee of the curve" } else { "The end of the curve" }.into();
        (knee.seed, knee.seconds) = (settings.seed, task.elapsed().as_secs_f64());
        Ok((curve, Solved::evaluate(&knee, original.clone(), Revision::fresh())?))
    })?;
    args.output.deliver(&knee, &[("curve", &curve)], seconds)
}
