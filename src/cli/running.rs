//! What every long command shares: its limits, Ctrl-C, and the progress bar.

use std::io::IsTerminal;
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use clap::builder::{PossibleValue, PossibleValuesParser};
use indicatif::{ProgressBar, ProgressState, ProgressStyle};

use super::Failure;
use super::conditions::ConditionArgs;
use super::input::InputArgs;
use super::output::{self, PlanOutput};
use crate::network::{Figure, Network};
use crate::planning::{self, Evaluation, Outcome, Question, Request, SavedPlan};
use crate::report::{figures, proof};
use crate::search::{Cancel, Settings};

/// The status of a program that Ctrl-C ended.
const INTERRUPTED: i32 = 130;
/// From this many towers on, a run keeps as much of its time for writing the plan as reading the network took.
const SLOW_TO_WRITE: usize = 100_000;

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Limits")]
pub(super) struct RunArgs {
    /// Stop after this long, loading included. With no limit, a run stops when it no longer gains
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    time_limit: Option<Duration>,
    /// Stop after this many moves. With one thread, the same seed then gives the same plan
    #[arg(long, value_name = "N")]
    iterations: Option<u64>,
    /// Stop once the plan is proven to be this close to the best possible
    #[arg(long, value_name = "PERCENT", value_parser = parse_amount)]
    gap: Option<f64>,
    /// Decides every random choice
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// How many threads to use [default: all cores]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    threads: Option<u16>,
}

pub(super) fn parse_amount(text: &str) -> Result<f64, String> {
    let amount = text.parse().ok().filter(|amount: &f64| amount.is_finite() && *amount >= 0.0);
    amount.ok_or_else(|| "it must be a number, zero or more".into())
}

fn parse_seconds(text: &str) -> Result<Duration, String> {
    Duration::try_from_secs_f64(parse_amount(text)?).map_err(|_| "it is too long".into())
}

impl RunArgs {
    /// The time limit counts from this call.
    pub fn settings(&self) -> Settings {
        Settings {
            seed: self.seed,
            threads: self.threads.map(usize::from),
            time_limit: self.time_limit,
            started: Some(Instant::now()),
            iteration_limit: self.iterations,
            gap: self.gap.map(|percent| percent / 100.0),
            ..Settings::default()
        }
    }
}

/// What Ctrl-C sets, once a command has asked for that.
pub(super) static INTERRUPT: OnceLock<Cancel> = OnceLock::new();

/// From now on the first Ctrl-C ends the run with its best plan, and a second ends the program.
pub(super) fn cancel_on_ctrl_c(cancel: &Cancel) {
    let cancel = INTERRUPT.get_or_init(|| cancel.clone());
    let installed = ctrlc::set_handler(move || {
        if cancel.is_cancelled() {
            std::process::exit(INTERRUPTED);
        }
        cancel.cancel();
    });
    if let Err(error) = installed {
        output::remark("warning", format!("Ctrl-C will not print the best plan so far: {error}"));
    }
}

/// The flags of every command that runs a solver.
#[derive(Debug, clap::Args)]
pub(super) struct SolverArgs {
    #[command(flatten)]
    output: PlanOutput,
    #[command(flatten)]
    pub conditions: ConditionArgs,
    #[command(flatten)]
    pub limits: RunArgs,
    #[command(flatten)]
    pub input: InputArgs,
}

impl SolverArgs {
    /// Reads the network, with no warning about the `unused` figures; solves the request; and delivers its plan.
    /// `complete` may add to the request and the network, given the plans that came with that.
    pub fn solve(
        &self,
        mut request: Request,
        unused: &[Figure],
        complete: impl FnOnce(&mut Request, &mut Arc<Network>, &[SavedPlan]) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        let mut settings = self.limits.settings();
        self.output.check()?;
        cancel_on_ctrl_c(&settings.cancel);
        let opened = self.input.open_ignoring(unused)?;
        if let Some((limit, started)) = settings.time_limit.as_mut().zip(settings.started)
            && opened.network.towers.len() >= SLOW_TO_WRITE
        {
            *limit -= started.elapsed().min(*limit / 4);
        }
        let mut network = Arc::new(opened.network);
        self.output.check_for(&network)?;
        request.conditions = self.conditions.conditions(&network, request.conditions)?;
        complete(&mut request, &mut network, &opened.plans)?;
        let line = ProgressLine::start(&settings);
        let outcome = planning::solve(&network, &request, &settings, move |outcome| line.show(&outcome));
        self.output.deliver(outcome.map_err(|error| self.input.failure(error))?.evaluate(), opened.plans)
    }

    /// The same for several named requests, which share the time. Each is no worse than those before it.
    pub fn compare(
        &self,
        requests: Vec<(&str, Request)>,
        unused: &[Figure],
        check: impl FnOnce(&Network) -> Result<(), Failure>,
    ) -> Result<(), Failure> {
        let (whole, count) = (self.limits.settings(), requests.len());
        self.output.check_comparison()?;
        cancel_on_ctrl_c(&whole.cancel);
        let opened = self.input.open_ignoring(unused)?;
        let (network, mut plans) = (Arc::new(opened.network), Vec::<Evaluation>::new());
        check(&network)?;
        for (index, (name, mut request)) in requests.into_iter().enumerate() {
            request.conditions = self.conditions.conditions(&network, request.conditions)?;
            let request = request.no_worse_than(plans.iter().map(|plan| plan.record.clone()).collect());
            let left = whole.time_limit.zip(whole.started).map(|(limit, began)| limit.saturating_sub(began.elapsed()));
            let time_limit = left.map(|left| left / (count - index) as u32);
            let settings = Settings { time_limit, started: Some(Instant::now()), ..whole.clone() };
            let line = ProgressLine::start(&settings);
            let outcome = planning::solve(&network, &request, &settings, move |outcome| line.show(&outcome));
            let mut plan = match outcome {
                Err(error) if index + 1 < count => {
                    output::remark("warning", format!("{name} has no plan: {error}"));
                    continue;
                }
                outcome => outcome.map_err(|error| self.input.failure(error))?.evaluate(),
            };
            plan.record.name = name.into();
            plans.push(plan);
        }
        self.output.deliver_comparison(&plans, opened.plans)
    }
}

impl InputArgs {
    /// Names the network that a question failed on.
    pub fn failure(&self, error: impl Into<planning::Error>) -> Failure {
        Failure::from(error.into()).about(&self.network)
    }
}

/// Takes the name of an algorithm for this kind of question.
pub(super) fn algorithms(question: Question) -> PossibleValuesParser {
    PossibleValuesParser::new(question.algorithms().into_iter().map(|(name, help)| PossibleValue::new(name).help(help)))
}

/// A line on standard error that follows a run, if that is a terminal. It goes when dropped.
pub(super) struct ProgressLine(Option<ProgressBar>);

impl ProgressLine {
    pub fn start(settings: &Settings) -> Self {
        if !std::io::stderr().is_terminal() {
            return Self(None);
        }
        let (started, limit) = (settings.started.unwrap_or_else(Instant::now), settings.time_limit);
        let clock = move |_: &ProgressState, out: &mut dyn std::fmt::Write| {
            const WIDTH: usize = 20;
            let seconds = started.elapsed().as_secs_f64();
            let bar = limit.map(|limit| "=".repeat(((seconds / limit.as_secs_f64()).min(1.0) * WIDTH as f64) as usize));
            let _ = write!(out, "{}{seconds:.1} s", bar.map(|bar| format!("[{bar:WIDTH$}] ")).unwrap_or_default());
        };
        let style = ProgressStyle::with_template("{spinner} {clock}  {wide_msg}").expect("the template is fixed");
        let bar = ProgressBar::new_spinner().with_style(style.with_key("clock", clock));
        bar.enable_steady_tick(Duration::from_millis(100));
        Self(Some(bar))
    }

    fn show(&self, outcome: &Outcome) {
        let gap = outcome.gap();
        let served = outcome.served_share().map(|share| format!("{:.1}% served, ", 100.0 * share)).unwrap_or_default();
        let within = gap.relative().map(|gap| format!(", gap {:.3}%", 100.0 * gap)).unwrap_or_default();
        let figure = figures::rounded(gap.objective, if gap.question.is_scored() { 6 } else { 0 });
        self.say(format!("{served}{}: {figure}{within}", proof::objective(gap.question).0));
    }

    pub fn say(&self, message: String) {
        if let Some(bar) = &self.0 {
            bar.set_message(message);
        }
    }
}

impl Drop for ProgressLine {
    fn drop(&mut self) {
        self.0.iter().for_each(ProgressBar::finish_and_clear);
    }
}
