//! The part of a search that finds plans. Further threads run only this.

use std::sync::Arc;

use super::anneal::Anneal;
use super::check::Checker;
use super::context::Context;
use super::covering::Covering;
use super::greedy::spend_rest;
use super::instance::Instance;
use super::objective::{Goal, Objective};
use super::sharing::Advice;

#[expect(clippy::large_enum_variant, reason = "a thread has only one")]
pub(super) enum Heuristic<'a> {
    Covering(Covering<'a>),
    Anneal(Anneal<'a>),
}

/// The free towers of a start in order, made up to k or cut down to it if there is one.
fn fitted(start: &[usize], instance: &Instance, objective: &Objective) -> Vec<usize> {
    let mut chosen = objective.problem.free_among(start);
    if objective.goal == Goal::Score {
        let mut others: Vec<usize> =
            instance.free.iter().copied().filter(|it| chosen.binary_search(it).is_err()).collect();
        others.sort_by(|&a, &b| objective.problem.opening[a].total_cmp(&objective.problem.opening[b]));
        chosen.extend(others);
        chosen.truncate(objective.problem.to_choose());
        chosen.sort_unstable();
    }
    chosen
}

impl<'a> Heuristic<'a> {
    /// The `starts` need not be plans. Returns a checker too, for others to use.
    pub fn new(context: &mut Context<'a>, starts: &[Vec<usize>]) -> (Self, Checker<'a>) {
        let (instance, objective) = (context.instance, context.objective);
        let mut starts: Vec<Vec<usize>> = starts.iter().map(|start| fitted(start, instance, objective)).collect();
        let nothing = fitted(&[], instance, objective);
        starts.extend(starts.is_empty().then(|| nothing.clone()));
        let mut checker = Checker::new(instance, instance.shares(&starts[0]));
        let everything = Some(&instance.free).filter(|_| objective.goal != Goal::Score);
        for start in starts.iter().chain([&nothing]).chain(everything) {
            checker.reset(&instance.shares(start));
            context.consider(&mut checker);
        }
        let heuristic = if instance.serves_all() {
            Self::Covering(Covering::new(context, starts))
        } else {
            if let Goal::Budget(_) = objective.goal {
                starts.push(spend_rest(context, &mut checker));
            }
            Self::Anneal(Anneal::new(context, starts))
        };
        checker.stop = context.stop;
        (heuristic, checker)
    }

    /// Whether it has yet to make a plan from some start.
    pub fn is_starting(&self) -> bool {
        matches!(self, Self::Covering(covering) if !covering.starts.is_empty())
    }

    pub fn step(&mut self, context: &mut Context<'a>, advice: Option<&Arc<Advice>>) {
        match self {
            Self::Covering(covering) => covering.step(context, advice),
            Self::Anneal(anneal) => anneal.step(context),
        }
    }
}
