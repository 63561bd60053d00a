//! Results on standard output and in files; remarks on standard error.

use std::fmt::Display;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use super::Failure;
use crate::formats;
use crate::network::{Network, Tower};
use crate::planning::{Evaluation, Question, SavedPlan, Solution};
use crate::project::{plans_in, save_keeping_plans};
use crate::report::questions::conditions_in_words;
use crate::report::{self, proof, words};
use crate::search::{Status, gap};

/// A list in a summary has this many lines at most.
const LISTED: usize = 50;

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Output")]
pub(super) struct PlanOutput {
    /// Print the whole plan as JSON, not a summary
    #[arg(long)]
    json: bool,
    /// Also write the plan to this file, in the format of its extension: html, xlsx, csv, geojson, kml, svg, png, json.
    /// A .ron document gets the network, and this plan beside all those that it and NETWORK hold
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// What to call the plan [default: in a document, Plan A, Plan B…]
    #[arg(long)]
    name: Option<String>,
}

impl PlanOutput {
    /// Refuses now what would fail after the run.
    pub fn check(&self) -> Result<(), Failure> {
        let Some(path) = &self.out else { return Ok(()) };
        if is_document(path) {
            plans_in(path)?;
        } else {
            report::check_format(path).map_err(|error| Failure::Usage(format!("{error}, or .ron for a document")))?;
        }
        check_folder(path)
    }

    /// The same for a comparison.
    pub fn check_comparison(&self) -> Result<(), Failure> {
        match self.out.as_ref().filter(|path| !is_document(path)) {
            Some(path) => {
                let known = report::check_comparison_format(path);
                known.map_err(|error| Failure::Usage(format!("{error}, or .ron for a document")))?;
                check_folder(path)
            }
            None => self.check(),
        }
    }

    /// The same, for a format that this network cannot be written in.
    pub fn check_for(&self, network: &Network) -> Result<(), Failure> {
        Ok(self.out.iter().try_for_each(|path| report::check_positions(network, path))?)
    }

    /// The plan is printed even if its file cannot be written, and the other way round.
    /// `kept` is the plans that came with the network.
    pub fn deliver(&self, mut plan: Evaluation, kept: Vec<SavedPlan>) -> Result<(), Failure> {
        plan.record.name = self.name.clone().unwrap_or_default();
        plan.notes.iter().for_each(|note| remark("note", note));
        let written = match &self.out {
            Some(path) if is_document(path) => {
                let plans = [kept, vec![plan.record.clone()]].concat();
                let tell = |plan: &SavedPlan| remark("note", format!("{} keeps it as {:?}", path.display(), plan.name));
                save_keeping_plans(plan.unbuilt().original(), &plans, path)
                    .map(|(all, _)| all.last().into_iter().for_each(tell))
            }
            Some(path) => report::write_plan(&(&plan).into(), path),
            None => Ok(()),
        };
        print(|out| if self.json { report::write_json(&plan, out) } else { summarise(&plan, out) })?;
        Ok(written?)
    }

    /// The same for plans side by side. There must be some.
    pub fn deliver_comparison(&self, plans: &[Evaluation], mut kept: Vec<SavedPlan>) -> Result<(), Failure> {
        let network = plans[0].unbuilt().original();
        kept.extend(plans.iter().map(|plan| plan.record.clone()));
        let written = match &self.out {
            Some(path) if is_document(path) => save_keeping_plans(network, &kept, path).map(drop),
            Some(path) => report::write_comparison(plans, path),
            None => Ok(()),
        };
        super::compare::print(plans, self.json)?;
        Ok(written?)
    }
}

fn is_document(path: &Path) -> bool {
    formats::extension(path) == formats::DOCUMENT_EXTENSION
}

/// Refuses a file that could not be written after a long run.
pub(super) fn check_folder(path: &Path) -> Result<(), Failure> {
    match path.parent().filter(|folder| !folder.as_os_str().is_empty() && !folder.is_dir()) {
        Some(_) => Err(Failure::Input(format!("{}: its folder does not exist", path.display()))),
        None => Ok(()),
    }
}

/// Writes to standard output. A reader that has gone, such as `head`, is no failure.
pub(super) fn print(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Failure> {
    let mut out = BufWriter::new(io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Failure::Input(format!("standard output: {error}")))
        }
        _ => Ok(()),
    }
}

/// Writes a line to standard error, if that is still open.
pub(super) fn remark(label: &str, message: impl Display) {
    let _ = writeln!(io::stderr(), "{label}: {}", printable(&message.to_string()));
}

/// Text from a file must not steer the terminal.
pub(super) fn printable(text: &str) -> String {
    text.replace(char::is_control, " ")
}

/// A figure with commas between its thousands, and at most three decimals.
pub(super) fn grouped(figure: f64) -> String {
    report::figures::rounded(figure, 3)
}

/// The lines that follow a proof: its caveats, the conditions, and how the run ended.
pub(super) fn write_circumstances(plan: &Evaluation, out: &mut dyn Write) -> io::Result<()> {
    let Evaluation { record, network, .. } = plan;
    plan.caveat_lines().iter().try_for_each(|it| writeln!(out, "{:16}{}", it.label, printable(it.after_label())))?;
    conditions_in_words(&record.conditions).iter().try_for_each(|it| writeln!(out, "Conditions      {it}"))?;
    plan.requirements_in_words().iter().try_for_each(|it| writeln!(out, "Resilience      {it}"))?;
    let how = match record.status {
        Status::TimeLimit => "stopped at the time limit after",
        Status::Cancelled => "cancelled after",
        _ => "finished in",
    };
    writeln!(out, "Run             {}, {how} {:.2} s", record.algorithm, record.seconds)?;
    network.road_credit().iter().try_for_each(|credit| writeln!(out, "Credit          {credit}"))?;
    if network.synthetic { writeln!(out, "Data            synthetic") } else { Ok(()) }
}

fn summarise(plan: &Evaluation, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "{}.\n", printable(&words::answer(plan)))?;
    match &plan.solution {
        Solution::Sites(it) => summarise_sites(it.plan.score, plan, out),
        Solution::Links(it) => super::expand::summarise(it, plan, out),
        Solution::Backbone(it) => super::backbone::summarise(it, plan, out),
    }
}

fn summarise_sites(score: f64, plan: &Evaluation, out: &mut dyn Write) -> io::Result<()> {
    let (network, &SavedPlan { question, status, bound, .. }) = (&plan.network, &plan.record);
    let [served, total] = [plan.served_load, plan.total_load].map(|load| grouped(load.mbps()));
    let quality = match (status, bound) {
        (Status::Optimal, _) => ", proven optimal".into(),
        (_, Some(bound)) => {
            format!(", within {:.3}% of the best possible", (1e5 * gap(score, bound)).ceil() / 1e3)
        }
        (_, None) => String::new(),
    };
    // Rounded down, so that 100% means all.
    let percent = (plan.served_share() * 1000.0).floor() / 10.0;
    writeln!(out, "Traffic served  {percent:.1}% ({served} of {total} Mbit/s)")?;
    writeln!(out, "Towers served   {} of {} in full", plan.fully_served(), plan.tower_count())?;
    writeln!(out, "Cost            {}", printable(format!("{} {}", grouped(plan.cost), network.currency).trim_end()))?;
    plan.dug_together_in_words().iter().try_for_each(|it| writeln!(out, "Trenches        {}", printable(it)))?;
    let proof = plan.gap().in_brief().map(|proof| format!(", {proof}")).unwrap_or_default();
    if question.is_scored() {
        writeln!(out, "Score           {score:.6}{quality}")?;
    } else {
        writeln!(
            out,
            "Asked for       {}",
            printable(&proof::asked(question, &plan.record.options, &network.currency))
        )?;
        writeln!(out, "Flow            all the traffic that fits (a maximum flow), whatever the weights")?;
    }
    match (question, bound.map(grouped)) {
        (Question::Budget { .. }, Some(bound)) => writeln!(out, "Bound           at most {bound} Mbit/s{proof}")?,
        (Question::Serve { fewest: false, .. }, Some(bound)) => {
            writeln!(out, "Bound           at least {bound}{proof}")?
        }
        _ => {}
    }
    write_circumstances(plan, out)?;
    let fewest = if matches!(question, Question::Serve { fewest: true, .. }) { &proof } else { "" };
    let line = |tower: &Tower| format!("{}  {}", tower.id, tower.name.as_deref().unwrap_or_default());
    write_list("New fibre sites", fewest, plan.new_sinks.iter().map(|&sink| line(&network.towers[sink])), out)
}

/// The number of lines and a remark on that, then the first of them.
pub(super) fn write_list(
    heading: &str,
    remark: &str,
    lines: impl ExactSizeIterator<Item = String>,
    out: &mut dyn Write,
) -> io::Result<()> {
    let count = lines.len();
    writeln!(out, "{heading:<16}{count}{remark}")?;
    lines.take(LISTED).try_for_each(|line| writeln!(out, "  {}", printable(line.trim_end())))?;
    if count > LISTED { writeln!(out, "  and {} more; --out or --json lists them all", count - LISTED) } else { Ok(()) }
}
