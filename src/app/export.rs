//! The shown plan or the open comparison, made ready to be written on another thread.

use std::path::Path;

use super::compare::without_today;
use super::state::State;
use crate::formats;
use crate::report::{self, Extras};

pub fn plan(state: &State) -> Option<impl FnOnce(&Path) -> Result<(), formats::Error> + Send + use<>> {
    let (solved, points) = (state.planner.shared()?, state.project.points().to_vec());
    let fits = solved.revision.indices == state.project.revision().indices;
    let sections = state.analyses.sections();
    Some(move |path: &Path| {
        report::write_plan_with(&solved, Extras { points: fits.then_some(&points), sections: &sections }, path)
    })
}

pub fn comparison(state: &State) -> Option<impl FnOnce(&Path) -> Result<(), formats::Error> + Send + use<>> {
    let compared = state.comparing.as_ref()?.finished(&state.project)?.clone();
    let chosen = state.project.plans().iter().find(|plan| plan.chosen).map(|plan| plan.name.clone());
    let points = state.project.points().to_vec();
    Some(move |path: &Path| {
        let mut plans = without_today(&compared.plans);
        plans.iter_mut().for_each(|plan| plan.record.chosen = Some(&plan.record.name) == chosen.as_ref());
        report::write_comparison_with(&plans, Extras { points: Some(&points), sections: &[] }, path)
    })
}

/// Whether what would be exported is still being worked out. A run's best plan so far will do.
pub fn must_wait(state: &State) -> bool {
    let is_comparing = state.comparing.as_ref().is_some_and(|comparing| comparing.is_busy());
    is_comparing || !(state.planner.is_running() || state.planner.is_idle(&state.project))
}
