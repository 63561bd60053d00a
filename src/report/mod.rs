//! Plans in files, for people and for other programs. `docs/exports.md` describes each format.
//!
//! Every format reads its figures from one [`Evaluation`], so their totals agree.

pub(crate) mod caveats;
pub(crate) mod comparison;
pub(crate) mod difference;
pub(crate) mod figures;
mod gis;
mod html;
pub(crate) mod jobs;
mod json;
mod lists;
mod measures;
pub(crate) mod proof;
pub(crate) mod questions;
pub(crate) mod radio_words;
pub(crate) mod radios;
pub(crate) mod requirements;
pub(crate) mod roads;
pub(crate) mod section;
mod spreadsheets;
pub(crate) mod style;
pub(crate) mod svg;
pub(crate) mod terrain;
#[cfg(test)]
mod tests;
mod without_roads;
pub(crate) mod words;

use std::borrow::Cow;
use std::io::{self, Write};
use std::path::Path;

pub use json::read_plan;
pub(crate) use json::{ConditionsRecord, PlanFile, write as write_json, write_comparison as write_comparison_json};
use section::Section;

use crate::formats::{self, Error, ErrorKind};
use crate::network::projection::Point;
use crate::network::{Coordinates, Network};
use crate::placement::{Plan, Problem};
use crate::planning::{Evaluation, SavedPlan};
use crate::search::Outcome;

/// A plan to write: any [`Evaluation`], or the result of [`placement::solve`](crate::placement::solve).
#[derive(Clone, Copy, Debug)]
pub struct Answer<'a>(Source<'a>);

#[derive(Clone, Copy, Debug)]
enum Source<'a> {
    Evaluated(&'a Evaluation),
    Placement(&'a Problem, &'a str, &'a Outcome<Plan>),
}

impl<'a> Answer<'a> {
    /// `outcome` must come from `problem`.
    pub fn new(problem: &'a Problem, algorithm: &'a str, outcome: &'a Outcome<Plan>) -> Self {
        Self(Source::Placement(problem, algorithm, outcome))
    }
}

impl<'a> From<&'a Evaluation> for Answer<'a> {
    fn from(plan: &'a Evaluation) -> Self {
        Self(Source::Evaluated(plan))
    }
}

/// What a report may hold besides its plans.
#[derive(Clone, Copy, Default)]
pub(crate) struct Extras<'a> {
    /// Where the planner saw each tower, if that is known.
    pub points: Option<&'a [Point]>,
    /// Further parts of the HTML and XLSX reports.
    pub sections: &'a [Section],
}

/// One way to write a plan, or several.
pub(crate) struct Format<Writer> {
    pub name: &'static str,
    pub extension: &'static str,
    write: Writer,
}

type PlanWriter = fn(&Evaluation, Extras, &mut dyn Write) -> io::Result<()>;
/// It gets today's network first.
type ComparisonWriter = fn(&[Evaluation], Extras, &mut dyn Write) -> io::Result<()>;

pub(crate) const PLAN_FORMATS: &[Format<PlanWriter>] = &[
    Format { name: "Report", extension: "html", write: html::write_plan },
    Format { name: "Excel workbook", extension: "xlsx", write: spreadsheets::write_plan_workbook },
    Format { name: "List of what to buy", extension: "csv", write: spreadsheets::write_upgrades },
    Format { name: "GeoJSON", extension: "geojson", write: |plan, _, out| gis::write_geojson(plan, out) },
    Format { name: "KML", extension: "kml", write: |plan, _, out| gis::write_kml(plan, out) },
    Format { name: "SVG map", extension: "svg", write: svg::write_svg },
    Format { name: "PNG map", extension: "png", write: svg::write_png },
    Format { name: "JSON", extension: "json", write: |plan, _, out| json::write(plan, out) },
];

pub(crate) const COMPARISON_FORMATS: &[Format<ComparisonWriter>] = &[
    Format { name: "Report", extension: "html", write: html::write_comparison },
    Format { name: "Excel workbook", extension: "xlsx", write: spreadsheets::write_comparison_workbook },
    Format { name: "CSV table", extension: "csv", write: spreadsheets::write_comparison_table },
    Format { name: "JSON", extension: "json", write: |plans, _, out| json::write_comparison(plans, out) },
];

/// Writes a plan in the format of the path's extension: `html`, `xlsx`, `csv` (the list of what to buy), `geojson`,
/// `kml`, `svg`, `png` or `json`.
///
/// # Errors
/// If the extension is unknown, the format needs longitudes and latitudes that the network lacks, or the system fails.
pub fn write_plan(answer: &Answer, path: &Path) -> Result<(), Error> {
    let plan = match answer.0 {
        Source::Evaluated(plan) => Cow::Borrowed(plan),
        Source::Placement(problem, name, outcome) => Cow::Owned(Evaluation::of_placement(problem, name, outcome)),
    };
    write_plan_with(&plan, Extras::default(), path)
}

pub(crate) fn write_plan_with(plan: &Evaluation, extras: Extras, path: &Path) -> Result<(), Error> {
    let format = format_of(path, PLAN_FORMATS, "a plan")?;
    check_positions(&plan.network, path)?;
    formats::write_atomically(path, |out| (format.write)(plan, extras, out))
}

/// Writes plans of one network side by side, with today's network as their baseline: as `html`, `xlsx`, `csv` or `json`.
///
/// # Errors
/// If the extension is unknown, there is no plan, the plans are of different networks, or the system fails.
pub fn write_comparison(plans: &[Evaluation], path: &Path) -> Result<(), Error> {
    write_comparison_with(plans, Extras::default(), path)
}

pub(crate) fn write_comparison_with(plans: &[Evaluation], extras: Extras, path: &Path) -> Result<(), Error> {
    let format = format_of(path, COMPARISON_FORMATS, "a comparison")?;
    formats::write_atomically(path, |out| (format.write)(&after_today(plans)?, extras, out))
}

/// Today's network, under the first plan's weights and conditions, and then each plan.
pub(crate) fn after_today(plans: &[Evaluation]) -> io::Result<Vec<Evaluation>> {
    let first = plans.first().ok_or_else(|| io::Error::other("there is no plan to compare"))?;
    if plans.iter().any(|plan| plan.served.len() != first.served.len()) {
        return Err(io::Error::other("the plans are of different networks"));
    }
    let today = SavedPlan::today(first.record.weights, &first.record.conditions).evaluate(first.unbuilt());
    Ok([today.map_err(io::Error::other)?].into_iter().chain(plans.iter().cloned()).collect())
}

/// Lets a caller refuse a path before a long run rather than after it.
pub(crate) fn check_format(path: &Path) -> Result<(), Error> {
    format_of(path, PLAN_FORMATS, "a plan").map(drop)
}

pub(crate) fn check_comparison_format(path: &Path) -> Result<(), Error> {
    format_of(path, COMPARISON_FORMATS, "a comparison").map(drop)
}

/// Refuses a format that needs places on Earth, if the network has none.
pub(crate) fn check_positions(network: &Network, path: &Path) -> Result<(), Error> {
    let lack = match network.coordinates {
        _ if !matches!(formats::extension(path).as_str(), "geojson" | "kml") => return Ok(()),
        _ if network.towers.iter().all(|tower| tower.position.is_none()) => "this network's towers have no positions",
        Coordinates::Degrees => return Ok(()),
        Coordinates::Metres => "this network's positions are metres with no place on Earth",
    };
    let cause = format!("this format needs longitudes and latitudes, but {lack}; .svg and .png draw any network");
    Err(Error::new(ErrorKind::Unsupported, cause).in_file(path.display()))
}

fn format_of<'a, W>(path: &Path, known: &'a [Format<W>], what: &str) -> Result<&'a Format<W>, Error> {
    let extension = formats::extension(path);
    known.iter().find(|format| format.extension == extension).ok_or_else(|| {
        let known: Vec<String> = known.iter().map(|format| format!(".{}", format.extension)).collect();
        let cause = format!("{what}'s file must end in one of {}", known.join(", "));
        Error::new(ErrorKind::Unsupported, cause).in_file(path.display())
    })
}
