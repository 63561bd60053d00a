//! Results on standard output and in files; remarks on standard error.

use std::fmt::Display;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use super::Failure;
use crate::network::{Network, Role};
use crate::planning::Question;
use crate::report::questions::conditions_in_words;
use crate::report::works::Works;
use crate::report::{self, Answer, caveats, proof};
use crate::search::{Outcome, Status, gap};

/// The summary names this many new sinks at most.
const SINKS_LISTED: usize = 50;

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Output")]
pub(super) struct PlanOutput {
    /// Print the whole plan as JSON, not a summary
    #[arg(long)]
    json: bool,
    /// Also write the plan to this file, in the format of its extension: html, xlsx, csv, geojson, kml, svg, png, json
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
}

impl PlanOutput {
    /// Refuses now what would fail after the run.
    pub fn check(&self) -> Result<(), Failure> {
        let Some(path) = &self.out else { return Ok(()) };
        report::check_format(path).map_err(|error| Failure::Usage(error.to_string()))?;
        check_folder(path)
    }

    /// The same, for a format that this network cannot be written in.
    pub fn check_for(&self, network: &Network) -> Result<(), Failure> {
        Ok(self.out.iter().try_for_each(|path| report::check_positions(network, path))?)
    }

    /// The plan is printed even if its file cannot be written, and the other way round.
    pub fn deliver(&self, answer: &Answer) -> Result<(), Failure> {
        answer.outcome.notes.iter().for_each(|note| remark("note", note));
        let written = self.out.as_ref().map_or(Ok(()), |path| report::write_plan(answer, path));
        print(|out| match self.json {
            true => report::write_json(answer, out),
            false => match answer.works() {
                None => summarise(answer, out),
                Some(Works::Links(it)) => super::expand::summarise(it, answer, out),
                Some(Works::Backbone(it)) => super::backbone::summarise(it, answer, out),
            },
        })?;
        Ok(written?)
    }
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
    let text = format!("{figure:.3}");
    let (whole, decimals) = text.split_at(text.len() - 4);
    let groups: Vec<_> = whole.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    groups.join(",") + decimals.trim_end_matches('0').trim_end_matches('.')
}

/// How and when a run ended.
pub(super) fn ending<S>(outcome: &Outcome<S>) -> String {
    let how = match outcome.status {
        Status::TimeLimit => "stopped at the time limit after",
        Status::Cancelled => "cancelled after",
        _ => "finished in",
    };
    format!("{how} {:.2} s", outcome.elapsed.as_secs_f64())
}

/// The lines that follow a proof.
pub(super) fn write_caveats(answer: &Answer, out: &mut dyn Write) -> io::Result<()> {
    let network = answer.problem.network();
    answer.caveats().iter().try_for_each(|it| writeln!(out, "{:16}{}", it.label(), printable(&it.sentence(network))))
}

fn summarise(answer: &Answer, out: &mut dyn Write) -> io::Result<()> {
    let &Answer { problem, algorithm, outcome, question, .. } = answer;
    let (network, plan) = (problem.network(), &outcome.best);
    let [served, total] = [plan.served_load, plan.total_load].map(|load| grouped(load.mbps()));
    let short =
        network.towers.iter().zip(&plan.served).filter(|(tower, served)| **served < tower.offered_load()).count();
    let doubt = caveats::qualification(&answer.caveats());
    let quality = match (outcome.status, outcome.bound) {
        (Status::Optimal, _) => format!(", proven optimal{doubt}"),
        (_, Some(bound)) => {
            format!(", within {:.3}% of the best possible{doubt}", (1e5 * gap(plan.score, bound)).ceil() / 1e3)
        }
        (_, None) => String::new(),
    };
    // Rounded down, so that 100% means all.
    let percent = (plan.served_share() * 1000.0).floor() / 10.0;
    writeln!(out, "Traffic served  {percent:.1}% ({served} of {total} Mbit/s)")?;
    let towers = network.towers.iter().filter(|tower| tower.role != Role::Junction).count();
    writeln!(out, "Towers served   {} of {towers} in full", towers - short)?;
    writeln!(out, "Cost            {}", printable(format!("{} {}", grouped(plan.cost), network.currency).trim_end()))?;
    let proof = answer.standing().in_brief().map(|proof| format!(", {proof}{doubt}")).unwrap_or_default();
    if question.is_scored() {
        writeln!(out, "Score           {:.6}{quality}", plan.score)?;
    } else {
        writeln!(out, "Asked for       {}", printable(&proof::asked(question, &network.currency)))?;
        writeln!(out, "Flow            all the traffic that fits (a maximum flow), whatever the weights")?;
    }
    match (question, outcome.bound.map(grouped)) {
        (Question::Budget { .. }, Some(bound)) => writeln!(out, "Bound           at most {bound} Mbit/s{proof}")?,
        (Question::Serve { fewest: false, .. }, Some(bound)) => {
            writeln!(out, "Bound           at least {bound}{proof}")?
        }
        _ => {}
    }
    write_caveats(answer, out)?;
    conditions_in_words(&network.conditions()).iter().try_for_each(|it| writeln!(out, "Conditions      {it}"))?;
    writeln!(out, "Run             {algorithm}, {}", ending(outcome))?;
    if network.synthetic {
        writeln!(out, "Data            synthetic")?;
    }
    let fewest = if matches!(question, Question::Serve { fewest: true, .. }) { &proof } else { "" };
    writeln!(out, "New fibre sites {}{fewest}", plan.new_sinks.len())?;
    for tower in plan.new_sinks.iter().take(SINKS_LISTED).map(|&sink| &network.towers[sink]) {
        let line = format!("{}  {}", tower.id, tower.name.as_deref().unwrap_or_default());
        writeln!(out, "  {}", printable(line.trim_end()))?;
    }
    if plan.new_sinks.len() > SINKS_LISTED {
        writeln!(out, "  and {} more; --out or --json lists them all", plan.new_sinks.len() - SINKS_LISTED)?;
    }
    Ok(())
}
