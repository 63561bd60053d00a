//! The plan that a question is about, and how the answer is given.

use std::io::{self, Write};
use std::path::PathBuf;
use std::sync::Arc;

use serde_json::{Value, json};

use crate::cli::conditions::ConditionArgs;
use crate::cli::evaluate::split_ids;
use crate::cli::input::InputArgs;
use crate::cli::output::{self, printable};
use crate::cli::table::Table;
use crate::cli::weights::WeightArgs;
use crate::cli::{Failure, compare};
use crate::formats;
use crate::formats::records::Value as Cell;
use crate::network::Conditions;
use crate::planning::{Evaluation, Fingerprint, SavedPlan, Scenario, check_sinks, evaluate};
use crate::report::questions::{Reportable, conditions_in_words, merged};
use crate::report::section::Section;
use crate::report::{self, Extras};

/// A summary's table shows no more.
const MOST_ROWS: usize = 20;

#[derive(Debug, clap::Args)]
pub(super) struct PlanArgs {
    /// A JSON file from `solve --out`, or the name of a plan in the document [default: the document's chosen or
    /// latest plan; if it has none, the network as it is]
    #[arg(long, value_name = "PLAN", help_heading = "Plan")]
    plan: Option<String>,
    /// The ids of the towers that get fibre, in place of a plan
    #[arg(long, value_name = "A,B,C", conflicts_with = "plan", help_heading = "Plan")]
    sinks: Vec<String>,
    #[command(flatten)]
    conditions: ConditionArgs,
    #[command(flatten)]
    weights: WeightArgs,
    #[command(flatten)]
    pub input: InputArgs,
}

impl PlanArgs {
    pub fn open(&self) -> Result<Evaluation, Failure> {
        let weights = self.weights.weights()?;
        let opened = self.input.open()?;
        let (network, kept) = (Arc::new(opened.network), opened.plans);
        let failure = |error| self.input.failure(error);
        let mut plan = match &self.plan {
            Some(name) => compare::find(name, &kept, &network)?,
            None if self.sinks.is_empty() => kept
                .iter()
                .find(|plan| plan.chosen)
                .or(kept.last())
                .cloned()
                .unwrap_or_else(|| SavedPlan::today(weights, &Conditions::default())),
            None => {
                let ids = split_ids(&self.sinks, &network);
                check_sinks(&network, &ids).map_err(failure)?;
                SavedPlan {
                    fingerprint: Fingerprint::of(&network),
                    ..SavedPlan::by_hand(ids, weights, &Conditions::default())
                }
            }
        };
        if self.weights.are_stated() {
            plan = plan.under(weights);
        }
        let conditions = Some(self.conditions.conditions(&network, plan.conditions.fitted_to(&network))?);
        let plan = evaluate(&network, &plan, &Scenario { conditions, ..Scenario::default() }).map_err(failure)?;
        plan.notes.iter().for_each(|note| output::remark("note", note));
        Ok(plan)
    }
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Output")]
pub(super) struct AnswerOutput {
    /// Print the whole answer as JSON, not a summary
    #[arg(long)]
    json: bool,
    /// Also write it to this file: the plan's report with this answer in it (.html, .xlsx), or .json
    #[arg(long, value_name = "FILE", value_parser = parse_file)]
    out: Option<PathBuf>,
}

fn parse_file(text: &str) -> Result<PathBuf, &'static str> {
    let is_known = matches!(formats::extension(text.as_ref()).as_str(), "html" | "xlsx" | "json");
    is_known.then(|| text.into()).ok_or("it must end in .html, .xlsx or .json")
}

impl AnswerOutput {
    pub fn check(&self) -> Result<(), Failure> {
        self.out.as_deref().map_or(Ok(()), output::check_folder)
    }

    /// One answer's keys stand at the top of the JSON; several stand under their names.
    pub fn deliver(&self, plan: &Evaluation, answers: &[(&str, &dyn Reportable)], seconds: f64) -> Result<(), Failure> {
        let network = &plan.network;
        let sections: Vec<Section> = answers.iter().flat_map(|(_, answer)| answer.sections(network)).collect();
        let write_json = |out: &mut dyn Write| {
            let body = match answers {
                [(_, only)] => only.json(network),
                _ => answers.iter().map(|&(name, answer)| (name, answer.json(network))).collect::<Value>(),
            };
            let conditions = report::ConditionsRecord::of(&plan.record.conditions);
            let head = json!({"seconds": seconds, "conditions": conditions, "new_sinks": plan.record.sinks});
            writeln!(out, "{}", merged(head, body))
        };
        let written = self.out.as_deref().map_or(Ok(()), |path| match formats::extension(path).as_str() {
            "json" => formats::write_atomically(path, write_json),
            _ => report::write_plan_with(plan, Extras { sections: &sections, points: None }, path),
        });
        output::print(|out| if self.json { write_json(out) } else { summarise(plan, &sections, out) })?;
        Ok(written?)
    }
}

fn summarise(plan: &Evaluation, sections: &[Section], out: &mut dyn Write) -> io::Result<()> {
    let network = &plan.network;
    for (index, Section { title, sentences, table, .. }) in sections.iter().enumerate() {
        writeln!(out, "{}## {title}", if index > 0 { "\n" } else { "" })?;
        sentences.iter().try_for_each(|sentence| writeln!(out, "{}", printable(sentence)))?;
        let mut text = Table::new(table.columns.iter().map(|column| column.heading(&network.currency)));
        for row in 0..table.rows().min(MOST_ROWS) {
            text.push(table.columns.iter().map(|column| match (&column.cells[row], column.unit) {
                (&Cell::Number(figure), Some(unit)) => unit.show(figure),
                (cell, _) => cell.to_string(),
            }));
        }
        if table.rows() > 0 {
            write!(out, "\n{}", text.markdown())?;
        }
        if table.rows() > MOST_ROWS {
            writeln!(out, "and {} more; --json lists them all", table.rows() - MOST_ROWS)?;
        }
    }
    let synthetic = network.synthetic.then(|| "The data is synthetic.".to_owned());
    let mut caveats = conditions_in_words(&plan.record.conditions).into_iter().chain(synthetic);
    caveats.try_for_each(|caveat| writeln!(out, "{caveat}"))
}
