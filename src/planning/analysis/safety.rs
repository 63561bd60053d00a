//! The price of safety: what a plan costs against the most that one failure loses.

use std::sync::Arc;
use std::time::Duration;

use super::Task;
use crate::expansion::{Brief, Goal};
use crate::network::{Bandwidth, Failures, Network, Requirements, Role};
use crate::planning::jobs::resilient_sites::instance;
use crate::planning::{Error, Evaluation, Gap, Options, Question, Request, SavedPlan, solve};
use crate::search::{Settings, Status};

/// With no limit, each point gets at most this long for each thousand towers.
const TIME_EACH: Duration = Duration::from_secs(1);

/// The cheapest plan found for one limit on the worst outage.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Point {
    /// It remembers its limit, if it has one.
    pub plan: SavedPlan,
    /// The most that one failure loses, which may be less than the limit.
    pub worst: Bandwidth,
    /// Its cost, and a bound on that of any plan within the limit.
    pub gap: Gap,
}

/// The best plans found, from the cheapest to the safest.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Safety {
    /// The kinds of part that fail.
    pub failures: Failures,
    /// Each costs more than the one before, and loses less. There is at least one.
    pub points: Vec<Point>,
}

impl Request {
    /// The question for the least cost that is nearest to this one, with no limit on outages. A backbone has none.
    pub(crate) fn at_least_cost(&self) -> Option<Self> {
        let question = match self.question {
            Question::Backbone(_) => return None,
            Question::Links(brief) if brief.goal.is_maximised() => Question::Links(Brief {
                goal: brief.goal.share().map_or(Goal::ServeAll, |percent| Goal::Cover { percent }),
                ..brief
            }),
            Question::Links(_) => self.question,
            Question::Serve { percent, .. } => Question::Serve { percent, fewest: false },
            _ => Question::Serve { percent: 100.0, fewest: false },
        };
        let requirements = Requirements { max_loss: None, ..self.options.requirements.clone() };
        let options = Options { requirements, only: self.options.only, ..Options::default() };
        Some(Self { conditions: self.conditions.clone(), options, ..Self::new(question) })
    }
}

impl Safety {
    /// Keeps the points that no other beats.
    fn add(&mut self, point: Point) {
        self.points.push(point);
        self.points.sort_by(|a, b| a.gap.objective.total_cmp(&b.gap.objective).then(a.worst.cmp(&b.worst)));
        self.points.dedup_by(|next, kept| next.worst >= kept.worst);
    }
}

/// Solves `request` for up to `count` limits on the worst outage, from none to the least that can be met.
///
/// A question of k or of a budget becomes that of serving everything for the least. Its other requirements stay, and
/// say what may fail. `on_change` gets the answer as it fills in; a stopped task gives what there is.
///
/// # Errors
/// If the request is for a backbone, or has no answer even with no limit.
pub fn trace(
    network: &Arc<Network>,
    request: &Request,
    count: usize,
    task: &Task,
    on_change: &(dyn Fn(Safety) + Sync),
) -> Result<Safety, Error> {
    let (mut request, count) = (request.at_least_cost().ok_or(Error::IsBackbone)?, count.max(2));
    let task = task.by_default_within(TIME_EACH.mul_f64(count as f64), network.towers.len());
    let answer = |request: &Request, done: usize| {
        let time_limit = task.time_left().map(|left| left / (count - done) as u32);
        let plan = solve(network, request, &Settings { time_limit, started: None, ..task.settings.clone() }, |_| {})?
            .evaluate();
        task.report((done + 1) as f64 / count as f64);
        Ok::<_, Error>((Point { worst: plan.worst_outage(), gap: plan.gap(), plan: plan.record.clone() }, plan))
    };
    let (first, cheapest) = answer(&request, 0)?;
    let (most, least) = (first.worst.kbps(), least_limit(&cheapest).min(first.worst).kbps());
    let mut safety = Safety { failures: request.options.requirements.failures, points: vec![first] };
    for step in 1..count {
        on_change(safety.clone());
        // The cost rises fastest near the least limit, so the limits are closest there. They have two digits.
        let limit = least as f64 + (most - least) as f64 * (1.0 - step as f64 / (count - 1) as f64).powi(2);
        let grain = 10_i64.pow((limit.max(10.0).log10() - 1.0) as u32);
        let limit = Bandwidth::from_kbps((limit as i64 / grain * grain).max(least));
        let Some(safest) = safety.points.last().filter(|safest| safest.worst > limit) else { continue };
        request.options.requirements.max_loss = Some(limit);
        request.options.start = (!request.question.builds_links()).then(|| safest.plan.sinks.clone());
        match answer(&request, step) {
            Ok((point, _)) if point.gap.status != Status::Cancelled => safety.add(point),
            // No tighter limit can be met either, or there is no time left to try.
            _ => break,
        }
        if task.stopped().is_some() {
            break;
        }
    }
    Ok(safety)
}

/// The worst outage with fibre wherever it may go. For links, the limit is lowered until there is no plan.
fn least_limit(plan: &Evaluation) -> Bandwidth {
    let (network, record) = (plan.unbuilt(), &plan.record);
    let may_be_built = |&tower: &usize| matches!(network.towers[tower].role, Role::Candidate | Role::Required);
    let all: Vec<usize> = (0..network.towers.len()).filter(may_be_built).collect();
    match record.question.builds_links() {
        true => Bandwidth::ZERO,
        false => instance(network, record.question, &record.options.requirements).worst_outage(&all),
    }
}
