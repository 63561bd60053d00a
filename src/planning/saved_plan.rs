//! A plan as a document keeps it: with its request and its proof, but with no figures.

use std::sync::Arc;
use std::time::Duration;

use super::{Error, Fingerprint, Options, Plan, Question, Request, Solution};
use crate::network::{Bandwidth, Conditions, Network};
use crate::placement::{self, Problem, Weights, maximum_flow_weights};
use crate::search::{Outcome, Status};

/// What files have in place of an algorithm, for a plan that none made.
pub(crate) const BY_HAND: &str = "by hand";
/// No kept plan may have it.
pub(crate) const TODAY_NAME: &str = "Today";

/// Who chose what a plan builds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Origin {
    /// Nobody: it is the network as it is.
    Today,
    /// The planner.
    ByHand,
    /// Its algorithm.
    Solver,
}

/// A plan that outlives its run, and edits to its network.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct SavedPlan {
    /// What the planner calls it.
    pub name: String,
    /// The planner's own words about it.
    pub note: String,
    /// Whether it is the one that the planner has settled on.
    pub chosen: bool,
    /// What was asked.
    pub question: Question,
    /// The headroom and the forecast that it allows for.
    pub conditions: Conditions,
    /// The weights of its score.
    pub weights: Weights,
    /// The algorithm that found it.
    pub algorithm: String,
    /// That run's seed.
    pub seed: u64,
    /// That run's time.
    pub seconds: f64,
    /// Why that run ended. `Optimal` holds only while the plan [is current](Self::is_current).
    pub status: Status,
    /// That run's bound, on what the [`Question`] says. It holds only while the plan [is current](Self::is_current).
    pub bound: Option<f64>,
    /// The ids of the new sinks.
    pub sinks: Vec<String>,
    /// The network that it was made for.
    pub fingerprint: Fingerprint,
    /// The rest of its [request](Self::request).
    pub options: Options,
    /// Who chose what it builds.
    pub origin: Origin,
    /// Whether its bound and its proof hold only for backbones with no rings.
    pub among_trees: bool,
    /// For a protected backbone, the cost of the cheapest that its run found with no protection. It holds only while the
    /// plan [is current](Self::is_current).
    pub unprotected_cost: Option<f64>,
    /// Its [plan](Self::plan) but for the sinks. Shared, since it can be long and plans are often copied.
    pub(crate) rest: Arc<Plan>,
}

impl SavedPlan {
    /// Keeps the result of [`placement::solve`].
    pub fn new(
        name: impl Into<String>,
        problem: &Problem,
        algorithm: &str,
        seed: u64,
        outcome: &Outcome<placement::Plan>,
    ) -> Self {
        let network = problem.network();
        let sinks = outcome.best.new_sinks.iter().map(|&sink| network.towers[sink].id.clone()).collect();
        Self {
            name: name.into(),
            origin: Origin::Solver,
            algorithm: algorithm.into(),
            seed,
            seconds: outcome.elapsed.as_secs_f64(),
            status: outcome.status,
            bound: outcome.bound,
            fingerprint: Fingerprint::of(network),
            ..Self::by_hand(sinks, problem.weights(), &network.conditions())
        }
    }

    /// The planner's own answer to a request.
    pub fn of(request: &Request, mut plan: Plan) -> Self {
        let Request { question, conditions, weights, options, .. } = request.clone();
        Self {
            name: String::new(),
            note: String::new(),
            chosen: false,
            question,
            conditions,
            weights,
            algorithm: BY_HAND.into(),
            seed: 0,
            seconds: 0.0,
            status: Status::Finished,
            bound: None,
            sinks: std::mem::take(&mut plan.sinks),
            fingerprint: Fingerprint::of(&Network::default()),
            options,
            origin: Origin::ByHand,
            among_trees: false,
            unprotected_cost: None,
            rest: plan.into(),
        }
    }

    /// Sites that the planner chose, by id.
    pub(crate) fn by_hand(sinks: Vec<String>, weights: Weights, conditions: &Conditions) -> Self {
        let request =
            Request { weights, conditions: conditions.clone(), ..Request::new(Question::Sinks { k: sinks.len() }) };
        Self::of(&request, Plan { sinks, ..Plan::default() })
    }

    /// The baseline: nothing is built, not even at the towers that must get fibre.
    pub fn today(weights: Weights, conditions: &Conditions) -> Self {
        let (name, algorithm) = (TODAY_NAME.into(), TODAY_NAME.to_lowercase());
        Self { name, algorithm, origin: Origin::Today, ..Self::by_hand(Vec::new(), weights, conditions) }
    }

    /// What was asked. For a plan that no algorithm made, it names the default one.
    pub fn request(&self) -> Request {
        let usual = Request::new(self.question);
        Request {
            conditions: self.conditions.clone(),
            weights: if self.question.is_scored() { self.weights } else { usual.weights },
            algorithm: if self.origin == Origin::Solver { self.algorithm.clone() } else { usual.algorithm },
            options: self.options.clone(),
            ..usual
        }
    }

    /// What it builds.
    pub fn plan(&self) -> Plan {
        Plan { sinks: self.sinks.clone(), ..Plan::clone(&self.rest) }
    }

    /// The same request, with a run's plan and proof, on that run's network.
    pub(super) fn with_result(self, run: &Outcome<Solution>) -> Self {
        let (network, mut plan) = (run.best.job().network(), run.best.job().plan());
        Self {
            conditions: network.conditions(),
            weights: run.best.sites().map_or_else(|| maximum_flow_weights(network), |it| it.problem.weights()),
            seconds: run.elapsed.as_secs_f64(),
            status: run.status,
            bound: run.bound,
            among_trees: run.best.backbone().is_some_and(|it| it.design.among_trees),
            unprotected_cost: run.best.backbone().and_then(|it| it.design.unprotected_cost),
            fingerprint: self.fingerprint_on(network),
            sinks: std::mem::take(&mut plan.sinks),
            rest: plan.into(),
            ..self
        }
    }

    /// Its run, with the bound and the proof only if those still hold.
    pub(super) fn outcome<S>(&self, best: S, holds: bool) -> Outcome<S> {
        let Self { bound, status, .. } = if holds { self.clone() } else { self.clone().unproven() };
        let elapsed = Duration::try_from_secs_f64(self.seconds).unwrap_or_default();
        Outcome { best: best.into(), bound, status, elapsed, notes: Vec::new() }
    }

    pub(super) fn unproven(self) -> Self {
        Self {
            bound: None,
            status: if self.status == Status::Optimal { Status::Finished } else { self.status },
            ..self
        }
    }

    /// All the tower ids that it holds.
    pub(crate) fn ids_mut(&mut self) -> impl Iterator<Item = &mut String> {
        let Options { start, sites, prices, requirements, .. } = &mut self.options;
        let lists = [&mut self.sinks, &mut requirements.dual_homing]
            .into_iter()
            .chain(&mut self.conditions.growing)
            .chain(start)
            .flatten();
        let lists = lists.chain(prices.quotes.iter_mut().flat_map(|quote| &mut quote.ends));
        lists.chain(sites.iter_mut().flatten().map(|(id, _)| id)).chain(Arc::make_mut(&mut self.rest).ids_mut())
    }

    /// `None` unless a solver made it.
    pub(crate) fn seed(&self) -> Option<u64> {
        (self.origin == Origin::Solver).then_some(self.seed)
    }

    pub(crate) fn is_today(&self) -> bool {
        self.origin == Origin::Today
    }

    pub(crate) fn is_by_hand(&self) -> bool {
        self.origin == Origin::ByHand
    }

    /// The same sites under these weights. What was proven under other weights is dropped.
    pub(crate) fn under(&self, weights: Weights) -> Self {
        if weights == self.weights || self.question.builds_links() {
            return self.clone();
        }
        Self { question: Question::Sinks { k: self.sinks.len() }, weights, ..self.clone().unproven() }
    }

    /// Its fibre sites, existing and new, each with the traffic that it collects: [what a backbone joins](Options::sites).
    ///
    /// If the backbone's `conditions` have a forecast, that is the only one, so that no traffic grows twice.
    ///
    /// # Errors
    /// If it is a backbone itself, or cannot be evaluated.
    pub fn fibre_sites(
        &self,
        network: &Arc<Network>,
        conditions: &Conditions,
    ) -> Result<Vec<(String, Bandwidth)>, Error> {
        let years = if conditions.load_factor() == 1.0 { self.conditions.years } else { 0.0 };
        let plan = Self { conditions: Conditions { years, ..self.conditions.clone() }, ..self.clone().unproven() };
        let plan = Some(plan).filter(|it| !it.question.is_backbone()).ok_or(Error::IsBackbone)?.evaluate(network)?;
        let sites = network.towers.iter().zip(plan.taken()).zip(&plan.is_sink).filter(|(_, is_sink)| **is_sink);
        Ok(sites.map(|((tower, traffic), _)| (tower.id.clone(), traffic)).collect())
    }

    /// Whether `network` still has the figures that the plan was made for.
    pub fn is_current(&self, network: &Network) -> bool {
        self.fingerprint == self.fingerprint_on(network)
    }

    /// What its fingerprint would be, had it been made for `network`.
    pub(crate) fn fingerprint_on(&self, network: &Network) -> Fingerprint {
        Fingerprint::for_question(self.question, network).under(&self.options.requirements, network)
    }

    /// A plan of sites as [`placement`] has it; [`Self::evaluate`] takes any plan. If the network has changed, or the
    /// plan beats its bound, the bound and any proof are dropped.
    ///
    /// # Errors
    /// If a sink is no longer in the network, or may no longer get fibre; or if the plan builds links.
    pub fn restore(&self, network: Arc<Network>) -> Result<(Problem, Outcome<placement::Plan>), placement::Error> {
        if self.question.builds_links() {
            return Err(placement::Error::Sinks(format!("{:?} is not a plan of sites alone", self.name)));
        }
        let sinks = sink_indices(&network, &self.sinks).map_err(|it| placement::Error::Sinks(it.to_string()))?;
        let (holds, k) = (self.is_current(&network), self.question.k().unwrap_or(sinks.len()));
        let problem = self.question.problem(self.conditions.apply(network)?, k, self.weights)?;
        let mut outcome = self.outcome(problem.evaluate(&sinks)?, holds);
        outcome.drop_beaten_bound(self.question.measure(&outcome.best), self.question.is_maximised());
        Ok((problem, outcome))
    }
}

/// The indices of the towers with these ids.
pub(crate) fn sink_indices(network: &Network, ids: &[String]) -> Result<Vec<usize>, Error> {
    let indices = network.tower_indices();
    ids.iter().map(|id| indices.get(id.as_str()).copied().ok_or_else(|| Error::UnknownTower(id.clone()))).collect()
}
