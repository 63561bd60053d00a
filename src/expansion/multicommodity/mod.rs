//! Bounds from Putz's multi-commodity flow models (§3.4), and from his Benders decomposition of the stronger (§3.5).
//!
//! **Method.** The linear relaxation of the reduced instance is solved by the dual simplex method, whose bound holds
//! wherever it stops. The chosen algorithm looks for the plan. Its own bounds are set aside, so that the result shows
//! what the model proves.
//!
//! **Cost.** A model has a flow for each customer and arc, and DMCF one for each step too. So they suit some tens of
//! towers, and the cut-sets take over where they would not fit.

mod benders;
mod file;
mod model;
mod relaxation;

use std::fmt;
use std::str::FromStr;

use model::{FlowModel, Kind};
pub(super) use relaxation::Effort;

use super::instance::Instance;
use super::presolve::Reduced;
use super::task::Task;
use super::theses::first_design;
use super::{Error, Method, Plan};
use crate::search::{Progress, Settings};

/// No relaxation is solved that has more flow variables than this.
const MOST_FLOWS: usize = 250_000;

/// Where the bound of a plan of links comes from. It prints as its name.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub enum Bound {
    /// Rounded cut-sets: the default, and nearly always the tightest.
    #[default]
    CutSet,
    /// The linear relaxation of Putz's multi-commodity flow model.
    Mcf,
    /// The same, with the flows split by the options of each link.
    Dmcf,
    /// Putz's Benders cuts, which reach the value of [`Bound::Dmcf`] with no such flows in the master problem.
    Benders,
}

impl Bound {
    /// The default comes first.
    pub const ALL: &[Self] = &[Self::CutSet, Self::Mcf, Self::Dmcf, Self::Benders];

    /// Its name on the command line and in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::CutSet => "cut-set",
            Self::Mcf => "mcf",
            Self::Dmcf => "dmcf",
            Self::Benders => "benders",
        }
    }

    /// Its name in a sentence.
    pub(crate) fn label(self) -> &'static str {
        match self {
            Self::CutSet => "Cut-sets",
            Self::Mcf => "MCF",
            Self::Dmcf => "DMCF",
            Self::Benders => "Benders cuts",
        }
    }

    /// What it is, in one line.
    pub fn description(self) -> &'static str {
        match self {
            Self::CutSet => "Rounded cut-sets: the fastest, and nearly always the tightest",
            Self::Mcf => "Putz's multi-commodity flow model, for tens of towers",
            Self::Dmcf => "The same with a flow for each option: tighter than MCF, and slower",
            Self::Benders => "Putz's Benders cuts, which approach the bound of DMCF",
        }
    }

    /// Calls `on_bound` with bounds on the instance's objective, and says whether the last is the relaxation's value.
    ///
    /// `None` if it is too large, or is no flow model.
    pub(super) fn relax(self, instance: &Instance, effort: &mut Effort, on_bound: &mut dyn FnMut(f64)) -> Option<bool> {
        let model = |kind| FlowModel::new(instance, kind, MOST_FLOWS);
        Some(match self {
            Self::CutSet => return None,
            Self::Mcf => relaxation::solve(&model(Kind::Multi)?, effort, on_bound),
            Self::Dmcf => relaxation::solve(&model(Kind::Disaggregated)?, effort, on_bound),
            Self::Benders => benders::solve(&model(Kind::Single)?, &model(Kind::Disaggregated)?, effort, on_bound).0,
        })
    }
}

impl fmt::Display for Bound {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.name())
    }
}

impl FromStr for Bound {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        Self::ALL.iter().copied().find(|bound| bound.name() == name).ok_or_else(|| {
            let names: Vec<_> = Self::ALL.iter().map(|bound| bound.name()).collect();
            Error::Method(format!("there is no bound {name:?}; choose from {}", names.join(", ")))
        })
    }
}

/// The relaxation comes first under a time limit, and gets at most half of it. Otherwise the plan comes first.
pub(super) fn run(task: &Task, method: Method) {
    let (run, label) = (task.run, task.problem.bound.label());
    if task.protection.is_some() {
        run.note(format!("The bound is from cut-sets, since one from {label} would know nothing of failures."));
        search(task, method, true);
        return;
    }
    let searched = run.time_left().is_none().then(|| search(task, method, false));
    let fits = relax(task);
    let own = searched.unwrap_or_else(|| search(task, method, !fits));
    if !fits {
        run.note(format!(
            "The bound is from cut-sets, since one from {label} would take more than {MOST_FLOWS} flow variables."
        ));
        run.offer_bound(own);
    } else if !run.is_proven() && run.bound().is_some_and(|bound| own < bound) {
        run.note(format!("The bound is from {label} alone, as asked. The default, from cut-sets, is tighter here."));
    }
}

/// Says whether the model is small enough.
fn relax(task: &Task) -> bool {
    let (run, bound) = (task.run, task.problem.bound);
    let half_the_time = run.time_left().map(|left| left / 2);
    let stop = || run.should_stop() || run.time_left() < half_the_time;
    let reduced = Reduced::whole(task.instance()).simplified(&stop);
    if run.best().is_none() {
        first_design(task, &reduced, &mut run.rng(0));
    }
    let mut effort = Effort::new(&stop, half_the_time.is_some());
    let is_solved = bound.relax(&reduced.instance, &mut effort, &mut |bound| task.offer_bound(bound));
    if is_solved == Some(false) && !run.is_proven() {
        run.note(format!("The bound from {} holds, but was stopped short of its full value.", bound.label()));
    }
    is_solved.is_some()
}

/// Runs the method under the default bound, and gives that in the run's terms.
fn search(task: &Task, method: Method, shares_bounds: bool) -> f64 {
    let (problem, run) = (task.problem, task.run);
    if run.is_proven() {
        return f64::INFINITY;
    }
    let sign = if problem.brief().goal.is_maximised() { 1.0 } else { -1.0 };
    let offer = |now: Progress<Plan>| {
        if run.best().is_none_or(|best| best != now.best) {
            task.offer_plan(Plan::clone(&now.best));
        }
        now.bound.filter(|_| shares_bounds).into_iter().for_each(|bound| run.offer_bound(sign * bound));
    };
    let settings = Settings { time_limit: run.time_left(), started: None, ..run.settings().clone() };
    let outcome = super::run(&problem.clone().bounded_by(Bound::CutSet), method, &settings, &offer);
    // Records why it ended.
    run.should_stop();
    let Ok(outcome) = outcome else { return f64::INFINITY };
    let known = problem.notes();
    outcome.notes.into_iter().filter(|note| !known.contains(note)).for_each(|note| run.note(note));
    outcome.bound.map_or(f64::INFINITY, |bound| sign * bound)
}
