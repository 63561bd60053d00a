//! Plans in files, for people and for other programs. `docs/exports.md` describes each format.
//!
//! Every format reads its figures from one `Digest`, so their totals agree.

pub(crate) mod backbone;
pub(crate) mod caveats;
pub(crate) mod comparison;
pub(crate) mod difference;
mod digest;
pub(crate) mod expansion;
pub(crate) mod figures;
mod gis;
mod html;
mod json;
mod lists;
mod measures;
pub(crate) mod proof;
pub(crate) mod questions;
pub(crate) mod section;
mod spreadsheets;
pub(crate) mod style;
mod svg;
#[cfg(test)]
mod tests;
mod words;
pub(crate) mod works;

use std::io::{self, Write};
use std::path::Path;

pub(crate) use digest::{Digest, Reading};
pub(crate) use json::{ConditionsRecord, PlanFile, write as write_json, write_comparison as write_comparison_json};
use proof::Standing;
use section::Section;
use works::Works;

use crate::formats::{self, Error, ErrorKind};
use crate::network::projection::Point;
use crate::network::{Coordinates, Figure, Network};
use crate::placement::{Plan, Problem};
use crate::planning::analysis::caveats::{Caveat, about_choice, about_figures};
use crate::planning::{Question, SavedPlan};
use crate::search::{Outcome, Status};

/// A plan, with the question that it answers and the run that found it.
#[derive(Clone, Copy, Debug)]
pub struct Answer<'a> {
    pub(crate) problem: &'a Problem,
    pub(crate) algorithm: &'a str,
    pub(crate) outcome: &'a Outcome<Plan>,
    /// What was sought, and so what the outcome's bound and status are about.
    pub(crate) question: Question,
    /// What it builds besides sites, with its saved form. The problem's network then has what it buys.
    pub(crate) works: Option<(&'a Works, &'a SavedPlan)>,
    /// What the planner calls it, and says about it. Either may be empty.
    pub(crate) name: &'a str,
    pub(crate) note: &'a str,
    pub(crate) chosen: bool,
    /// `None` unless a solver chose its sites.
    pub(crate) seed: Option<u64>,
    /// Whether its sites were chosen for other figures than the network has now.
    pub(crate) predates_edit: bool,
    /// Where the planner saw each tower, if that is known.
    pub(crate) points: Option<&'a [Point]>,
    /// Further parts of the HTML and XLSX reports.
    pub(crate) sections: &'a [Section],
    /// `None` unless they have been worked out already.
    pub(crate) known_caveats: Option<&'a [Caveat]>,
}

impl<'a> Answer<'a> {
    /// `outcome` must come from `problem`.
    pub fn new(problem: &'a Problem, algorithm: &'a str, outcome: &'a Outcome<Plan>) -> Self {
        Self {
            problem,
            algorithm,
            outcome,
            question: Question::Sinks { k: problem.k() },
            works: None,
            name: "",
            note: "",
            chosen: false,
            seed: None,
            predates_edit: false,
            points: None,
            sections: &[],
            known_caveats: None,
        }
    }

    pub(crate) fn works(&self) -> Option<&'a Works> {
        self.works.map(|(works, _)| works)
    }

    /// What must be said beside its proof. Working them out takes time in the size of the network.
    pub(crate) fn caveats(&self) -> Vec<Caveat> {
        self.known_caveats.map_or_else(|| self.find_caveats(true), <[_]>::to_vec)
    }

    /// `is_searched` says that a solver chose the sites.
    pub(crate) fn find_caveats(&self, is_searched: bool) -> Vec<Caveat> {
        let (plan, question) = (&self.outcome.best, self.question);
        let backbone = self.works().and_then(Works::backbone);
        let used = [
            (Figure::Load, backbone.is_none_or(|it| it.problem.demands_assumed())),
            (Figure::Cost, !plan.new_sinks.is_empty() || matches!(question, Question::Links(it) if it.new_sinks)),
            (Figure::Prize, question.seeks_profit()),
            (Figure::Capacity, backbone.is_none()),
        ];
        let used: Vec<Figure> = used.into_iter().filter_map(|(figure, is_used)| is_used.then_some(figure)).collect();
        let mut caveats = about_figures(self.works().map_or(self.problem.network(), |works| works.network()), &used);
        // The plans of a run that is still going on count as cancelled, and must be quick to show.
        if is_searched && self.works.is_none() && self.outcome.status != Status::Cancelled {
            caveats.extend(about_choice(self.problem, plan, question.is_scored()));
        }
        caveats
    }

    pub(crate) fn standing(&self) -> Standing {
        let of_sites = || Standing::new(self.question, self.question.measure(&self.outcome.best), self.outcome);
        self.works().map_or_else(of_sites, |works| works.standing(self.outcome))
    }
}

/// One way to write a plan, or several.
pub(crate) struct Format<Writer> {
    pub name: &'static str,
    pub extension: &'static str,
    write: Writer,
}

type PlanWriter = fn(&Answer, &mut dyn Write) -> io::Result<()>;
type ComparisonWriter = fn(&[Answer], &mut dyn Write) -> io::Result<()>;

pub(crate) const PLAN_FORMATS: &[Format<PlanWriter>] = &[
    Format { name: "Report", extension: "html", write: html::write_plan },
    Format { name: "Excel workbook", extension: "xlsx", write: spreadsheets::write_plan_workbook },
    Format { name: "List of what to buy", extension: "csv", write: spreadsheets::write_upgrades },
    Format { name: "GeoJSON", extension: "geojson", write: gis::write_geojson },
    Format { name: "KML", extension: "kml", write: gis::write_kml },
    Format { name: "SVG map", extension: "svg", write: svg::write_svg },
    Format { name: "PNG map", extension: "png", write: svg::write_png },
    Format { name: "JSON", extension: "json", write: json::write },
];

pub(crate) const COMPARISON_FORMATS: &[Format<ComparisonWriter>] = &[
    Format { name: "Report", extension: "html", write: html::write_comparison },
    Format { name: "Excel workbook", extension: "xlsx", write: spreadsheets::write_comparison_workbook },
    Format { name: "CSV table", extension: "csv", write: spreadsheets::write_comparison_table },
    Format { name: "JSON", extension: "json", write: json::write_comparison },
];

/// Writes a plan in the format of the path's extension: `html`, `xlsx`, `csv` (the list of what to buy), `geojson`,
/// `kml`, `svg`, `png` or `json`.
///
/// # Errors
/// If the extension is unknown, the format needs longitudes and latitudes that the network lacks, or the system fails.
pub fn write_plan(answer: &Answer, path: &Path) -> Result<(), Error> {
    let format = format_of(path, PLAN_FORMATS, "a plan")?;
    check_positions(answer.problem.network(), path)?;
    formats::write_atomically(path, |out| (format.write)(answer, out))
}

/// Writes plans of one network side by side, with today's network as their baseline.
pub(crate) fn write_comparison(answers: &[Answer], path: &Path) -> Result<(), Error> {
    let format = format_of(path, COMPARISON_FORMATS, "a comparison")?;
    formats::write_atomically(path, |out| (format.write)(answers, out))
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
