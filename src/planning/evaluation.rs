//! A plan's figures. A document keeps only its choices, so they are worked out here for a run and a saved plan alike.

use std::cmp::Reverse;
use std::sync::{Arc, OnceLock};

use super::analysis::caveats::{self, Caveat};
use super::analysis::outages::Fault;
use super::analysis::{self, Cause, Routes, unserved};
use super::jobs::{self, Sites};
use super::{Backbone, Error, Gap, Origin, Purchases, Question, SavedPlan, Solution};
use crate::estimate::roads::Trenches;
use crate::network::{Bandwidth, Conditions, Network, Role};
use crate::placement::{self, Problem};
use crate::search::Outcome;

/// What a plan is put through. The default is what it was made for.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Scenario {
    /// The headroom and the forecast, in place of the plan's own.
    pub conditions: Option<Conditions>,
    /// The parts that fail together, by their indices in [`Evaluation::network`]. Traffic is rerouted around them.
    pub failures: Vec<Fault>,
}

/// A plan of any kind, with the traffic that it carries.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Evaluation {
    /// The plan as a document would keep it now. It has a bound or a proof only if that still holds.
    pub record: SavedPlan,
    /// What the solver had to say, or how the plan was fitted to an edited network.
    pub notes: Vec<String>,
    /// A sentence for each of its requirements that it does not meet. They are among the notes too.
    pub unmet: Vec<String>,
    /// Whether it was chosen for other figures than the network has now.
    pub predates_edit: bool,
    /// The network once the plan is built, under the scenario. The towers' indices are those of the network that was
    /// given. So are the links', but for a backbone: its links are its trunks, and a site's load is all its demands.
    pub network: Arc<Network>,
    /// The price of all that it builds.
    pub cost: f64,
    /// The towers that get fibre, in order.
    pub new_sinks: Vec<usize>,
    /// For each tower, the part of its load that is carried.
    pub served: Vec<Bandwidth>,
    /// For each link, its traffic; negative if that runs from `to` to `from`. A trunk's is that of both directions.
    pub flow: Vec<Bandwidth>,
    /// All the traffic that is carried.
    pub served_load: Bandwidth,
    /// All the traffic that is offered.
    pub total_load: Bandwidth,
    pub(crate) solution: Solution,
    /// For each tower, whether traffic ends at its fibre, existing or new.
    pub(crate) is_sink: Vec<bool>,
    /// `None` for a backbone, whose traffic does not go to fibre.
    pub(crate) routes: Option<Routes>,
    /// For each tower that is not served in full, why.
    pub(crate) causes: Vec<Option<Cause>>,
    /// Those towers, by the traffic that they lose, most first.
    pub(crate) short_towers: Vec<usize>,
    /// How many of them are not served at all.
    pub(crate) unserved_count: usize,
    /// The links that carry traffic, fullest first.
    pub(crate) busy_links: Vec<usize>,
    /// How many of them are full.
    pub(crate) full_count: usize,
    pub(crate) caveats: Vec<Caveat>,
    pub(super) dug_together: OnceLock<Option<Trenches>>,
}

/// The part of an [`Evaluation`] that each job works out in its own way.
pub(super) struct Traffic {
    pub network: Arc<Network>,
    pub new_sinks: Vec<usize>,
    pub served: Vec<Bandwidth>,
    pub flow: Vec<Bandwidth>,
    pub served_load: Bandwidth,
    pub total_load: Bandwidth,
}

impl Traffic {
    pub fn to_fibre(network: Arc<Network>, new_sinks: &[usize], served: &[Bandwidth], flow: &[Bandwidth]) -> Self {
        let (served_load, total_load) = (served.iter().copied().sum(), network.total_load());
        Self { network, new_sinks: new_sinks.into(), served: served.into(), flow: flow.into(), served_load, total_load }
    }
}

/// Works out a plan's figures on the network as it is, which may have been edited since the plan was made.
///
/// What no longer fits is mended, and the notes say how. The bound is dropped unless the network and the scenario are
/// those that it was proven for. Its requirements are checked anew.
///
/// # Errors
/// If the network or the scenario is invalid, or nothing is left of a backbone.
pub fn evaluate(network: &Arc<Network>, plan: &SavedPlan, scenario: &Scenario) -> Result<Evaluation, Error> {
    let (mut request, is_current) = (plan.request().fitted_to(network), plan.is_current(network));
    request.conditions = scenario.conditions.clone().unwrap_or(request.conditions);
    let mut network = request.conditions.apply(network.clone())?;
    if plan.is_today() {
        network = analysis::without_requirements(network);
    }
    let (fitted, mut notes) = (SavedPlan { options: request.options, ..plan.clone() }, Vec::new());
    let solution = jobs::restore(network, &fitted, &mut notes)?;
    let question =
        solution.sites().filter(|_| plan.question.is_scored()).map(|it| Question::Sinks { k: it.problem.k() });
    let question = question.unwrap_or(plan.question);
    let holds = is_current && notes.is_empty() && (question, &request.conditions) == (plan.question, &plan.conditions);
    let objective = solution.job().objective(question);
    let mut run = Outcome { notes, ..plan.outcome(solution, holds) };
    run.drop_beaten_bound(objective, question.is_maximised());
    let is_draft = plan.is_by_hand() && plan.name.is_empty();
    let predates_edit = !is_current && !plan.is_today() && !is_draft;
    let evaluation = Evaluation { predates_edit, ..Evaluation::new(SavedPlan { question, ..fitted }, &run) }.checked();
    if scenario.failures.is_empty() { Ok(evaluation) } else { evaluation.stressed(&scenario.failures, 1.0) }
}

impl SavedPlan {
    /// [`evaluate`], under the conditions that it was made for.
    ///
    /// # Errors
    /// As [`evaluate`].
    pub fn evaluate(&self, network: &Arc<Network>) -> Result<Evaluation, Error> {
        evaluate(network, self, &Scenario::default())
    }
}

impl Evaluation {
    /// `asked` gives the request, the name and the origin.
    pub(super) fn new(asked: SavedPlan, run: &Outcome<Solution>) -> Self {
        let bare = Self::of(asked.with_result(run), Solution::clone(&run.best), run.best.job().traffic());
        Self { notes: run.notes.clone(), caveats: caveats::of(&bare), ..bare }
    }

    /// For a plan that came from [`placement`] itself.
    pub(crate) fn of_placement(problem: &Problem, algorithm: &str, outcome: &Outcome<placement::Plan>) -> Self {
        let run = outcome.clone().map(|plan| Solution::Sites(Sites { problem: problem.clone().into(), plan }).into());
        Self::new(SavedPlan { origin: Origin::ByHand, ..SavedPlan::new("", problem, algorithm, 0, outcome) }, &run)
    }

    pub(super) fn of(record: SavedPlan, solution: Solution, traffic: Traffic) -> Self {
        let Traffic { network, new_sinks, served, flow, served_load, total_load } = traffic;
        let mut is_sink: Vec<bool> = network.towers.iter().map(|tower| tower.role == Role::Existing).collect();
        new_sinks.iter().for_each(|&sink| is_sink[sink] = true);
        let causes = unserved::causes(&solution, &network, [&served, &flow], &is_sink);
        let mut short_towers: Vec<usize> = (0..causes.len()).filter(|&tower| causes[tower].is_some()).collect();
        short_towers.sort_by_cached_key(|&tower| Reverse(network.towers[tower].load - served[tower]));
        let (amount, capacity) = (|link: usize| flow[link].abs(), |link: usize| network.links[link].capacity);
        let mut busy_links: Vec<usize> = (0..flow.len()).filter(|&link| amount(link) > Bandwidth::ZERO).collect();
        // Floats above zero sort as their bits do.
        busy_links.sort_by_cached_key(|&it| Reverse((amount(it).share_of(capacity(it)).map(f64::to_bits), amount(it))));
        Self {
            routes: solution.backbone().is_none().then(|| Routes::new(&network, [&served, &flow], &is_sink)),
            unserved_count: short_towers.iter().filter(|&&tower| served[tower] == Bandwidth::ZERO).count(),
            full_count: busy_links.iter().take_while(|&&link| amount(link) >= capacity(link)).count(),
            cost: solution.job().cost(),
            notes: Vec::new(),
            unmet: Vec::new(),
            caveats: Vec::new(),
            dug_together: OnceLock::new(),
            predates_edit: false,
            record,
            network,
            new_sinks,
            served,
            flow,
            served_load,
            total_load,
            solution,
            is_sink,
            causes,
            short_towers,
            busy_links,
        }
    }

    /// The share of all traffic that is carried; 1 if there is none.
    pub fn served_share(&self) -> f64 {
        self.served_load.share_of(self.total_load).unwrap_or(1.0)
    }

    /// The part of a tower's load that is not carried.
    pub fn lost(&self, tower: usize) -> Bandwidth {
        self.network.towers[tower].offered_load() - self.served[tower]
    }

    /// How good it is, and how good a plan is proven able to be.
    pub fn gap(&self) -> Gap {
        self.solution.gap(self.record.question, self.record.bound, self.record.status)
    }

    /// For a plan of sites that are priced along roads, the trenches that they could share. The first call searches.
    pub fn dug_together(&self) -> Option<&Trenches> {
        let search = || self.placement().and_then(|_| Trenches::to(self.unbuilt().original(), &self.new_sinks));
        self.dug_together.get_or_init(search).as_ref()
    }

    /// The network before anything is built, under the plan's conditions.
    pub(crate) fn unbuilt(&self) -> &Arc<Network> {
        self.solution.job().network()
    }

    /// `None` unless it is a plan of sites alone.
    pub(crate) fn placement(&self) -> Option<&placement::Plan> {
        Some(&self.solution.sites()?.plan)
    }

    pub(crate) fn purchases(&self) -> Option<&Purchases> {
        self.solution.purchases()
    }

    pub(crate) fn backbone(&self) -> Option<&Backbone> {
        self.solution.backbone()
    }

    /// The sink that takes most of a tower's traffic.
    pub(crate) fn main_sink(&self, tower: usize) -> Option<usize> {
        self.routes.as_ref()?.main_sink(tower)
    }

    /// For each tower, the traffic that its fibre takes, its own included.
    pub(crate) fn taken(&self) -> Vec<Bandwidth> {
        unserved::taken(&self.network, [&self.served, &self.flow])
    }
}
