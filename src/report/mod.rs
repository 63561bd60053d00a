//! Plans in files, for people and for other programs.

#[cfg_attr(not(feature = "gui"), allow(dead_code, reason = "only the window uses all of it"))]
pub(crate) mod figures;
mod json;
#[cfg_attr(not(feature = "gui"), allow(dead_code, reason = "only the window uses all of it"))]
pub(crate) mod style;
mod upgrades;

use std::io::{self, Write};
use std::path::Path;

pub(crate) use json::write as write_json;

use crate::formats::{self, Error, ErrorKind};
use crate::placement::{Plan, Problem};
use crate::search::Outcome;

/// A plan, with the question that it answers and the run that found it.
#[derive(Clone, Copy, Debug)]
pub struct Answer<'a> {
    pub(crate) problem: &'a Problem,
    pub(crate) algorithm: &'a str,
    pub(crate) outcome: &'a Outcome<Plan>,
    pub(crate) goal: Goal,
}

/// What a run sought, and so what its status is about.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Goal {
    /// The best score for the problem's k.
    Score,
    /// Full service. No plan gives that with fewer new sinks, or for less money, than the bounds.
    FewestSinks { sinks_bound: usize, cost_bound: f64 },
}

impl<'a> Answer<'a> {
    /// `outcome` must come from `problem`.
    pub fn new(problem: &'a Problem, algorithm: &'a str, outcome: &'a Outcome<Plan>) -> Self {
        Self { problem, algorithm, outcome, goal: Goal::Score }
    }
}

type Writer = fn(&Answer, &mut dyn Write) -> io::Result<()>;

const WRITERS: &[(&str, Writer)] = &[("json", json::write), ("csv", upgrades::write)];

/// Writes a plan in the format of the path's extension: `json`, or `csv` for the list of upgrades.
///
/// # Errors
/// If the extension is unknown, or the system fails.
pub fn write_plan(answer: &Answer, path: &Path) -> Result<(), Error> {
    let write = writer_for(path)?;
    formats::write_atomically(path, |out| write(answer, out))
}

/// Lets a caller refuse a path before a long run rather than after it.
pub(crate) fn check_format(path: &Path) -> Result<(), Error> {
    writer_for(path).map(drop)
}

fn writer_for(path: &Path) -> Result<Writer, Error> {
    let extension = formats::extension(path);
    WRITERS.iter().find(|(known, _)| *known == extension).map(|&(_, write)| write).ok_or_else(|| {
        let known: Vec<String> = WRITERS.iter().map(|(known, _)| format!(".{known}")).collect();
        let cause = format!("a plan's file must end in one of {}", known.join(", "));
        Error::new(ErrorKind::Unsupported, cause).in_file(path.display())
    })
}
