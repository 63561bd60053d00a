//! `backhaul export`.

use std::path::PathBuf;
use std::sync::Arc;

use super::input::InputArgs;
use super::{Failure, compare, output};
use crate::report;

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    input: InputArgs,
    /// The name of a plan in the document, or a JSON file from --out [default: the chosen plan, or the only one]
    #[arg(help_heading = None)]
    plan: Option<String>,
    /// A file to write, in the format of its extension: html, xlsx, csv, geojson, kml, svg, png, json. Repeat it for more
    #[arg(long, value_name = "FILE", required = true, help_heading = "Output")]
    out: Vec<PathBuf>,
}

pub(super) fn run(args: &Args) -> Result<(), Failure> {
    args.out
        .iter()
        .try_for_each(|path| report::check_format(path))
        .map_err(|error| Failure::Usage(error.to_string()))?;
    let opened = args.input.open()?;
    args.out.iter().try_for_each(|path| report::check_positions(&opened.network, path))?;
    let (network, about) = (Arc::new(opened.network), |failure: Failure| failure.about(&args.input.network));
    let plan = match (&args.plan, &opened.plans[..]) {
        (Some(name), kept) => compare::find(name, kept, &network)?,
        (None, [only]) => only.clone(),
        (None, kept) => kept.iter().find(|plan| plan.chosen).cloned().ok_or_else(|| {
            about(Failure::Input("no plan is chosen in it; name a plan, or a JSON file, after it".into()))
        })?,
    };
    let plan = plan.evaluate(&network).map_err(|error| about(error.into()))?;
    if plan.predates_edit {
        output::remark("warning", "the plan was made before an edit, and is evaluated on the network as it is");
    }
    plan.notes.iter().for_each(|note| output::remark("warning", note));
    for path in &args.out {
        report::write_plan(&(&plan).into(), path)?;
        output::print(|out| writeln!(out, "Wrote {}", path.display()))?;
    }
    Ok(())
}
