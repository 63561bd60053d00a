//! `backhaul compare`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::Failure;
use super::input::InputArgs;
use super::output::{self, printable};
use super::table::Table;
use super::weights::WeightArgs;
use crate::network::Network;
use crate::planning::{Evaluation, SavedPlan};
use crate::report;
use crate::report::comparison::Comparison;

const BEST: &str = "★ ";

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    input: InputArgs,
    /// Names of plans in the document, or JSON files from --out [default: all plans in the document]
    #[arg(value_name = "PLAN", help_heading = None)]
    plans: Vec<String>,
    /// Print the table as JSON
    #[arg(long, help_heading = "Output")]
    json: bool,
    /// Also write the comparison to this .html, .xlsx, .csv or .json file
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    out: Option<PathBuf>,
    /// Evaluate all plans under the first one's weights. --preset and --weights name others
    #[arg(long, help_heading = "Score")]
    same_weights: bool,
    #[command(flatten)]
    weights: WeightArgs,
}

pub(super) fn run(args: &Args) -> Result<(), Failure> {
    let stated_weights = args.weights.are_stated().then(|| args.weights.weights()).transpose()?;
    if let Some(path) = &args.out {
        report::check_comparison_format(path).map_err(|error| Failure::Usage(error.to_string()))?;
    }
    let opened = args.input.open()?;
    let network = Arc::new(opened.network);
    let plans = match &args.plans[..] {
        [] => opened.plans,
        named => named.iter().map(|name| find(name, &opened.plans, &network)).collect::<Result<_, _>>()?,
    };
    let Some(first) = plans.first() else {
        let cause = "it holds no plans; name the JSON files that `solve --out` wrote after it";
        return Err(Failure::Input(cause.into()).about(&args.input.network));
    };
    let weights = stated_weights.or(args.same_weights.then_some(first.weights));
    let evaluated = plans.iter().map(|plan| plan.under(weights.unwrap_or(plan.weights)).evaluate(&network));
    let plans = evaluated.collect::<Result<Vec<_>, _>>().map_err(|error| args.input.failure(error))?;
    let written = args.out.as_ref().map_or(Ok(()), |path| report::write_comparison(&plans, path));
    print(&plans, args.json)?;
    Ok(written?)
}

pub(super) fn print(plans: &[Evaluation], as_json: bool) -> Result<(), Failure> {
    output::print(|out| {
        let all = report::after_today(plans)?;
        if as_json {
            report::write_comparison_json(&all, out)
        } else {
            print_table(&Comparison::of(&all), &all[0].network, out)
        }
    })
}

/// A plan of the document, or else a JSON file.
pub(super) fn find(name: &str, kept: &[SavedPlan], network: &Arc<Network>) -> Result<SavedPlan, Failure> {
    match kept.iter().find(|plan| plan.name == name) {
        Some(plan) => Ok(plan.clone()),
        None if kept.is_empty() || Path::new(name).exists() => Ok(report::read_plan(Path::new(name), network)?),
        None => {
            let names: Vec<String> = kept.iter().map(|plan| format!("{:?}", plan.name)).collect();
            Err(Failure::Input(format!("{name:?} is neither a file nor one of the plans {}", names.join(", "))))
        }
    }
}

fn print_table(comparison: &Comparison, network: &Network, out: &mut dyn Write) -> io::Result<()> {
    let names = comparison.columns.iter().map(|it| it.name.clone() + if it.chosen { " (chosen)" } else { "" });
    let mut table = Table::new([String::new()].into_iter().chain(names));
    for row in &comparison.rows {
        let cells = row.cells.iter().map(|cell| {
            let ([figure, change], mark) = (row.words(cell), if cell.is_best { BEST } else { "" });
            if change.is_empty() { format!("{mark}{figure}") } else { format!("{mark}{figure} ({change})") }
        });
        table.push([row.heading(&network.currency)].into_iter().chain(cells));
    }
    writeln!(out, "{}\n{BEST}marks the best plan of a row. In brackets: the difference from today.", table.markdown())?;
    let synthetic = network.synthetic.then_some("The data is synthetic.");
    let mut remarks = comparison.remarks.iter().map(String::as_str).chain(synthetic).chain(network.road_credit());
    remarks.try_for_each(|remark| writeln!(out, "{}", printable(remark)))
}
