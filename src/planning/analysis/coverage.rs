//! The [curve](super::curve) of plans of links: the share of all prizes that is covered, against the least cost.
//!
//! The first point is the most that the least money covers, and the last the most that anything does. The shares
//! between are solved from the top down, so that each starts from a plan that covers it.

use std::sync::Arc;
use std::time::Duration;

use super::Task;
use crate::expansion::{Brief, Goal, Problem};
use crate::network::{Bandwidth, Network};
use crate::planning::{Error, Gap, Options, Question, Request, SavedPlan, solve};
use crate::search::{Settings, Status};

/// With no limit, each point gets at most this long for each thousand towers.
const TIME_EACH: Duration = Duration::from_millis(500);

/// The cheapest plan found for one share.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Point {
    /// It remembers the share that it was asked for.
    pub plan: SavedPlan,
    /// The share of all prizes that its customers hold, from 0 to 1. It may be more than was asked for.
    pub covered: f64,
    /// The traffic that it carries.
    pub served: Bandwidth,
    /// Its cost, and a bound on that of any plan that covers as much.
    pub gap: Gap,
}

/// The best plans found, from the cheapest to the one that covers most.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Coverage {
    /// Each costs more than the one before, and covers more. There is at least one.
    pub points: Vec<Point>,
    /// `Optimal` if every point is proven.
    pub status: Status,
}

impl Coverage {
    /// The point that lies farthest above the straight line from the first to the last.
    pub fn knee(&self) -> Option<usize> {
        super::curve::knee(&self.points.iter().map(|point| (point.gap.objective, point.covered)).collect::<Vec<_>>())
    }

    /// Keeps the points that no other beats. Of equal ones, that with the tightest bound.
    fn add(&mut self, point: Point) {
        self.points.push(point);
        let key = |point: &Point| [point.gap.objective, -point.covered, -point.gap.bound.unwrap_or(0.0)];
        self.points.sort_by(|a, b| key(a).partial_cmp(&key(b)).expect("costs and shares are numbers"));
        self.points.dedup_by(|next, kept| next.covered <= kept.covered);
    }
}

impl Request {
    /// A question about links under the same rules, for this goal and the default algorithm. `None` for any other.
    pub(crate) fn for_goal(&self, goal: Goal) -> Option<Self> {
        let Question::Links(brief) = self.question else { return None };
        let options =
            Options { requirements: self.options.requirements.clone(), only: self.options.only, ..Options::default() };
        Some(Self {
            conditions: self.conditions.clone(),
            options,
            ..Self::new(Question::Links(Brief { goal, ..brief }))
        })
    }
}

/// Solves `request` for up to `count` evenly spaced shares. Its goal is set aside, and its rules and conditions stay.
///
/// `on_change` gets the curve as it fills in; a stopped task gives what there is.
///
/// # Errors
/// If the request is not about links, or has no answer even with nothing to cover.
pub fn trace(
    network: &Arc<Network>,
    request: &Request,
    count: usize,
    task: &Task,
    on_change: &(dyn Fn(Coverage) + Sync),
) -> Result<Coverage, Error> {
    let (Question::Links(brief), steps) = (request.question, count.max(2) - 1) else { return Err(Error::NotLinks) };
    let task = task.by_default_within(TIME_EACH.mul_f64((steps + 1) as f64), network.towers.len());
    let answer = |goal: Goal, known: Option<&Point>, runs_left: usize| {
        let request = request.for_goal(goal).ok_or(Error::NotLinks)?;
        let request = request.no_worse_than(known.iter().map(|point| point.plan.clone()).collect());
        let time_limit = task.time_left().map(|left| left / runs_left as u32);
        let settings = Settings { time_limit, started: None, ..task.settings.clone() };
        let plan = solve(network, &request, &settings, |_| {})?.evaluate();
        let covered = plan.purchases().map_or(0.0, |it| it.problem.coverage(&it.plan));
        Ok::<_, Error>(Point { covered, served: plan.served_load, gap: plan.gap(), plan: plan.record })
    };
    let nothing = answer(Goal::Cover { percent: 0.0 }, None, steps + 1)?;
    let free = answer(Goal::Budget { money: nothing.gap.objective }, Some(&nothing), steps + 1)?;
    let least = (1e4 * free.covered).floor() / 100.0;
    let first = answer(Goal::Cover { percent: least }, Some(&free), steps + 1)?;
    let mut curve = Coverage { points: vec![first], status: Status::Cancelled };

    let everything = Brief { goal: Goal::Cover { percent: 100.0 }, ..brief };
    let everything = Problem::lenient(request.conditions.apply(network.clone())?, everything, request.options.only)?;
    let (most, mut above) = (everything.servable_percent().unwrap_or(100.0), None::<Point>);
    for step in (1..=steps).rev().take_while(|_| task.stopped().is_none()) {
        on_change(curve.clone());
        task.report(1.0 - step as f64 / (steps + 1) as f64);
        let between = (10.0 * (least + (most - least) * step as f64 / steps as f64)).floor() / 10.0;
        let percent = if step == steps { most } else { between };
        if percent <= least {
            break;
        }
        // Under a limit on failures, the highest shares may have no plan.
        let found = answer(Goal::Cover { percent }, above.as_ref(), step).ok();
        if let Some(point) = found.filter(|point| point.gap.status != Status::Cancelled) {
            curve.add(point.clone());
            above = Some(point);
        }
    }
    let is_proven = curve.points.iter().all(|point| point.gap.status == Status::Optimal);
    curve.status = task.stopped().unwrap_or(if is_proven { Status::Optimal } else { Status::Finished });
    Ok(curve)
}
