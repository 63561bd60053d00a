//! `backhaul bench`: algorithms side by side, over networks, values of k and seeds.

mod cases;
mod flows;
mod reference;
mod results;

use std::fmt::Display;
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use super::method::parse_method;
use super::running::{RunArgs, cancel_on_ctrl_c};
use super::table::{Table, group_by};
use super::weights::WeightArgs;
use super::{Failure, output};
use crate::placement::{self, ALGORITHMS, Method, Start, Weights};
use crate::search::{Settings, Status};
use crate::{formats, milp};
use cases::{Case, CaseArgs};
use reference::{Known, Reference};
use results::{Record, Step};

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    /// What to run, as in auto,greedy:top=5,random+exchange-z [default: all but the MILPs]
    #[arg(long, alias = "algorithm", value_name = "NAME,NAME", value_delimiter = ',', value_parser = parse_entrant)]
    algorithms: Vec<Entrant>,
    /// How many seeds to run, counting up from --seed
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u16).range(1..))]
    seeds: u16,
    /// Known scores under the same weights: a CSV with network, k, best_known and, if known, upper_bound
    #[arg(long, value_name = "FILE")]
    reference: Option<PathBuf>,
    /// Time the maximum-flow algorithms instead: Dinic, Edmonds–Karp, and updating against recomputing
    #[arg(long, conflicts_with_all = ["algorithms", "trace", "time_limit", "iterations", "gap"])]
    flows: bool,
    /// Write every run to this CSV file
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    csv: Option<PathBuf>,
    /// Write the tables to this Markdown file, as well as printing them
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    markdown: Option<PathBuf>,
    /// Write each better plan and bound, with its time, to this CSV file
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    trace: Option<PathBuf>,
    #[command(flatten)]
    cases: CaseArgs,
    #[command(flatten)]
    limits: RunArgs,
    #[command(flatten)]
    weights: WeightArgs,
}

/// A method, under the name that the user gave it.
#[derive(Clone, Debug)]
struct Entrant {
    name: String,
    method: Method,
}

fn parse_entrant(text: &str) -> Result<Entrant, String> {
    let method = parse_method(text)?;
    match method.algorithm() {
        algorithm if !algorithm.takes_k() => Err(format!("{} cannot be given a number of sites", algorithm.name)),
        algorithm if algorithm.start == Start::Needed => Err(format!("{} needs a plan to start from", algorithm.name)),
        _ => Ok(Entrant { name: text.into(), method }),
    }
}

/// All that a benchmark writes.
struct Report {
    runs: Table,
    trace: Option<Table>,
    markdown: String,
}

pub(super) fn run(args: &Args) -> Result<(), Failure> {
    let (settings, weights) = (args.limits.settings(), args.weights.weights()?);
    [&args.csv, &args.markdown, &args.trace].into_iter().flatten().try_for_each(|path| output::check_folder(path))?;
    let reference = args.reference.as_deref().map(Reference::read).transpose()?.unwrap_or_default();
    let cases = args.cases.cases(weights, &reference)?;
    let seeds: Vec<u64> = (0..args.seeds).map(|offset| settings.seed.wrapping_add(offset.into())).collect();

    cancel_on_ctrl_c(&settings.cancel);
    let mut report = match args.flows {
        true => flows::run(&cases, &seeds, &settings)?,
        false => compare(args, &cases, &seeds, &settings, &reference)?,
    };
    if cases.iter().any(|case| case.network.synthetic) {
        report.markdown += "The generated networks are synthetic.\n";
    }
    if settings.cancel.is_cancelled() {
        report.markdown += "The benchmark was cancelled, so runs are missing.\n";
    }

    // One file that cannot be written must not cost the others.
    let text = |out: &mut dyn std::io::Write| out.write_all(report.markdown.as_bytes());
    let tables = [args.csv.as_ref().zip(Some(&report.runs)), args.trace.as_ref().zip(report.trace.as_ref())];
    let mut written: Vec<_> = args.markdown.iter().map(|path| formats::write_atomically(path, text)).collect();
    for (path, table) in tables.into_iter().flatten() {
        written.push(formats::write_atomically(path, |out| table.write_csv(out)));
    }
    output::print(text)?;
    Ok(written.into_iter().collect::<Result<(), _>>()?)
}

fn compare(
    args: &Args,
    cases: &[Case],
    seeds: &[u64],
    settings: &Settings,
    reference: &Reference,
) -> Result<Report, Failure> {
    let (entrants, weights) = (args.entrants(), args.weights.weights()?);
    let tracker = Tracker::start(cases.len() * entrants.len() * seeds.len());
    let mut records = Vec::new();
    for case in cases {
        let first = records.len();
        let runs = entrants.iter().flat_map(|entrant| seeds.iter().map(move |&seed| (entrant, seed)));
        for (entrant, seed) in runs.take_while(|_| !settings.cancel.is_cancelled()) {
            tracker.begin(format_args!("{case}, {}", entrant.name));
            let (record, notes) =
                measure(case, weights, entrant, Settings { seed, ..settings.clone() }, args.trace.is_some())?;
            notes.iter().for_each(|note| tracker.remark("note", format_args!("{case}, {}: {note}", entrant.name)));
            records.extend(Some(record).filter(|record| record.status != Status::Cancelled));
            tracker.end();
        }
        let listed = reference.known(&case.name, case.k);
        let known = records[first..].iter().map(|record| record.known).fold(listed, Known::and);
        records[first..].iter_mut().for_each(|record| record.known = known);
        if known.is_contradictory() {
            let Known { best, bound } = known;
            tracker.remark("warning", format_args!("{case}: a score of {best} lies above a bound of {bound}"));
        } else if args.reference.is_some() && listed == Known::NOTHING {
            tracker.remark("warning", format_args!("{case}: the reference has no row for it"));
        }
    }
    let names: Vec<&str> = entrants.iter().map(|entrant| entrant.name.as_str()).collect();
    Ok(Report {
        runs: results::runs(&records),
        trace: args.trace.is_some().then(|| results::trace(&records)),
        markdown: results::markdown(&records, &names),
    })
}

impl Args {
    /// Each comes once.
    fn entrants(&self) -> Vec<Entrant> {
        if self.algorithms.is_empty() {
            let ending_soon = ALGORITHMS.iter().filter(|algorithm| !algorithm.is_milp());
            return ending_soon.filter_map(|algorithm| parse_entrant(algorithm.name).ok()).collect();
        }
        group_by(&self.algorithms, |entrant| &entrant.name).into_iter().map(|(_, same)| same[0].clone()).collect()
    }
}

/// The clock starts with the network in memory, and counts the setting up of the problem.
fn measure<'a>(
    case: &'a Case,
    weights: Weights,
    entrant: &'a Entrant,
    mut settings: Settings,
    traced: bool,
) -> Result<(Record<'a>, Vec<String>), Failure> {
    milp::wait_until_idle();
    let steps = Mutex::new(Vec::new());
    settings.started = Some(Instant::now());
    let (outcome, cpu_seconds) = with_cpu_seconds(|| {
        let outcome = placement::solve(&case.problem(weights)?, &entrant.method, &settings, |progress| {
            let step =
                Step { seconds: progress.elapsed.as_secs_f64(), score: progress.best.score, bound: progress.bound };
            steps.lock().unwrap_or_else(PoisonError::into_inner).extend(traced.then_some(step));
        });
        outcome.map_err(Failure::from)
    });
    let outcome = outcome?;
    let (plan, bound) = (&outcome.best, outcome.bound);
    let record = Record {
        case,
        algorithm: &entrant.name,
        seed: settings.seed,
        end: Step { seconds: outcome.elapsed.as_secs_f64(), score: plan.score, bound },
        cpu_seconds,
        status: outcome.status,
        served_share: plan.served_share(),
        cost: plan.cost,
        steps: steps.into_inner().unwrap_or_else(PoisonError::into_inner),
        known: Known::new(plan.score, bound),
    };
    Ok((record, outcome.notes))
}

/// The time is that of all threads, and means something even on a busy machine.
fn with_cpu_seconds<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let started = cpu_time::ProcessTime::now();
    (work(), started.elapsed().as_secs_f64())
}

/// A bar that counts runs on standard error, if that is a terminal. It goes when dropped.
struct Tracker(ProgressBar);

impl Tracker {
    fn start(runs: usize) -> Self {
        let style = ProgressStyle::with_template("[{bar:20}] {pos}/{len} {elapsed}  {wide_msg}");
        let style = style.expect("the template is fixed").progress_chars("= ");
        let bar = ProgressBar::new(runs as u64).with_style(style).with_finish(ProgressFinish::AndClear);
        if !bar.is_hidden() {
            bar.enable_steady_tick(Duration::from_millis(250));
        }
        Self(bar)
    }

    fn begin(&self, run: impl Display) {
        self.0.set_message(output::printable(&run.to_string()));
    }

    fn end(&self) {
        self.0.inc(1);
    }

    fn remark(&self, label: &str, message: impl Display) {
        self.0.suspend(|| output::remark(label, message));
    }
}
