//! Which towers get fibre, where the plan must meet requirements.
//!
//! The question is first answered without them. That gives a bound and a start, and often the answer itself.

use std::sync::Arc;
use std::time::Instant;

use super::sites::{self, Latest, Sites};
use super::{Report, Solution, if_stopped};
use crate::estimate::weather::capacities_in_rain;
use crate::network::{Bandwidth, Network, Requirements};
use crate::placement::resilience::{self, Brief, Goal, Instance};
use crate::placement::{self, Method, Problem};
use crate::planning::{Error, Question, Request, sink_indices};
use crate::search::{Outcome, Settings};

/// The share of the limits that goes into the question without requirements.
///
/// Where all must be served it is small, since the search under the requirements finds a better bound.
const RELAXED_SHARE: [f64; 2] = [0.3, 0.1];
/// There, a start that is proven this near will do.
const RELAXED_GAP: f64 = 0.01;

impl Network {
    /// Whether some link carries less in rain.
    pub(crate) fn fades_in_rain(&self) -> bool {
        capacities_in_rain(self).iter().zip(&self.links).any(|(&in_rain, link)| in_rain < link.capacity)
    }

    /// Whether some tower's load can rise.
    pub(crate) fn has_peaks(&self) -> bool {
        self.towers.iter().any(|tower| tower.peak_load() > tower.offered_load())
    }
}

fn in_rain(network: &Network, requirements: &Requirements) -> Vec<Bandwidth> {
    requirements.rain_percent.map(|_| capacities_in_rain(network)).unwrap_or_default()
}

/// What checks a plan that answers `question`, once it is built.
pub(in crate::planning) fn instance(network: &Network, question: Question, requirements: &Requirements) -> Instance {
    let target = if let Question::Serve { percent, .. } = question { Some(percent) } else { None };
    Instance::new(network, requirements, &in_rain(network, requirements), target)
}

/// A requirement that the data cannot put to the test would promise what nobody has checked.
pub(crate) fn check_requirements(network: &Network, request: &Request) -> Result<(), Error> {
    let (requirements, method) = (&request.options.requirements, request.method()?);
    sink_indices(network, &requirements.dual_homing)?;
    let lack = if method.to_string() != Method::default().to_string() {
        return Err(placement::Error::Method(format!("{method} cannot meet requirements; auto can")).into());
    } else if requirements.rain_percent.is_some() && !network.fades_in_rain() {
        "a share in rain is asked for, but no link has a lower capacity in rain; state rain_capacity, or rate the radios"
    } else if requirements.peaks > 0 && !network.has_peaks() {
        "peaks are asked for, but no tower has a peak_load above its load"
    } else {
        return Ok(());
    };
    Err(Error::Requirements(lack.into()))
}

fn relaxed(network: &Arc<Network>, request: &Request, settings: &Settings) -> Result<Outcome<Solution>, Error> {
    let serves_all = matches!(request.question, Question::Serve { percent: 100.0, .. });
    let (share, mut request) = (RELAXED_SHARE[usize::from(serves_all)], request.clone());
    request.options.requirements = Requirements::default();
    let spent = settings.started.map(|started| started.elapsed()).unwrap_or_default();
    let settings = Settings {
        time_limit: settings.time_limit.map(|limit| spent + limit.saturating_sub(spent).mul_f64(share)),
        iteration_limit: settings.iteration_limit.map(|limit| (limit as f64 * share) as u64),
        gap: if serves_all { Some(RELAXED_GAP) } else { settings.gap },
        ..settings.clone()
    };
    sites::solve(network.clone(), &request, &settings, &|_| {})
}

pub(super) fn solve(
    network: Arc<Network>,
    request: &Request,
    settings: &Settings,
    report: Report,
) -> Result<Outcome<Solution>, Error> {
    check_requirements(&network, request)?;
    let (question, requirements) = (request.question, &request.options.requirements);
    let settings = &Settings { started: settings.started.or(Some(Instant::now())), ..settings.clone() };
    let relaxed = relaxed(&network, request, settings)?;
    let mut starts = Vec::from_iter(relaxed.best.sites().map(|sites| sites.plan.new_sinks.clone()));
    starts.extend(request.options.start.as_ref().map(|ids| sink_indices(&network, ids)).transpose()?);
    let goal = match question {
        Question::Budget { money } => Goal::Budget(money),
        Question::Serve { percent, fewest } => Goal::Serve { percent, fewest },
        _ => Goal::Score,
    };
    let k = question.k().unwrap_or(*Problem::k_range(&network).start());
    let problem = Arc::new(question.problem(network.clone(), k, request.weights)?);
    // The solver maximises, so it negates a cost.
    let signed = |bound: f64| if question.is_maximised() { bound } else { 0.0 - bound };
    let bound = relaxed.bound.map(signed);
    let brief =
        Brief { problem: &problem, goal, requirements, in_rain: &in_rain(&network, requirements), starts, bound };

    let latest = Latest::default();
    let wrap = |found: Outcome<placement::Plan>| {
        let best = latest.solution(&found.best, || match goal {
            Goal::Score => Sites { problem: problem.clone(), plan: found.best.clone() },
            _ => Sites::with_own_problem(network.clone(), &found.best),
        });
        Outcome { bound: found.bound.map(signed), ..found }.map(|_| best)
    };
    Ok(wrap(resilience::solve(&brief, settings, |now| report(wrap(if_stopped(now))))?))
}
