//! `random` (§6.2): k towers drawn evenly. It is the baseline.

use super::{Method, choice};
use crate::placement::{Error, Plan, Problem};
use crate::search::Run;

pub(super) fn solve(problem: &Problem, _: &Method, run: &Run<Plan>) -> Result<(), Error> {
    choice::offer(problem, choice::draw(&mut problem.free.clone(), problem.to_choose(), &mut run.rng(0)), run);
    Ok(())
}
