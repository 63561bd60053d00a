//! What Run does.

use std::sync::Arc;

use crate::expansion;
use crate::network::{Bandwidth, Network, Role};
use crate::placement::Method;
use crate::planning::{Error, Question, Request, SavedPlan};
use crate::report::figures::{counted, round_sum};

/// What a backbone joins.
#[derive(Clone, Debug, PartialEq)]
pub enum Scope {
    All,
    /// Ids, each with its traffic.
    Listed(Vec<(String, Bandwidth)>),
    FibreOf(Box<SavedPlan>),
}

impl Scope {
    pub fn fibre_of(plan: &SavedPlan) -> Self {
        Self::FibreOf(Box::new(plan.clone()))
    }

    pub fn label(&self) -> String {
        match self {
            Self::All => "All towers".into(),
            Self::Listed(sites) => counted(sites.len(), "chosen site"),
            Self::FibreOf(plan) if plan.is_today() => "Today's fibre sites".into(),
            Self::FibreOf(plan) if plan.name.is_empty() => "The new plan's sites".into(),
            Self::FibreOf(plan) => format!("Sites of {}", plan.name),
        }
    }
}

#[derive(Clone, Debug)]
pub struct Setup {
    pub request: Request,
    /// One of each other question, as it was left.
    others: Vec<Request>,
    pub scope: Scope,
    /// Whether an algorithm that can do so starts from the shown plan.
    pub continues: bool,
    pub time_limit_seconds: Option<f64>,
    pub seed: u64,
}

impl Setup {
    /// It asks what `saved` answers, if there is such a plan, or else what the network's figures are for.
    pub fn new(network: &Network, saved: Option<&SavedPlan>) -> Self {
        let of_sites = saved.filter(|plan| !plan.question.builds_links());
        let k = of_sites.map_or((network.counts_without_roads()[0] / 20).max(2), |plan| plan.sinks.len());
        let has_fibre = network.towers.iter().any(|tower| tower.role == Role::Existing);
        let has_prices = network.links.iter().any(|link| !link.options.is_empty());
        // With no links, each new site would serve only itself.
        let is_bare = network.links.is_empty() && network.towers.len() > 1 && network.demands.is_empty();
        let asks_links = has_prices && (has_fibre || network.demands.is_empty()) || is_bare && has_fibre;
        // With no fibre anywhere, links alone have no answer.
        let links = Question::Links(expansion::Brief { new_sinks: asks_links && !has_fibre, ..Default::default() });
        let (budget, backbone) =
            (Question::Budget { money: round_budget(network, k) }, Question::Backbone(Default::default()));
        let others =
            [budget, Question::Serve { percent: 100.0, fewest: false }, links, backbone].map(Request::new).into();
        let request = Request::new(Question::Sinks { k });
        let mut setup = Self { request, others, scope: Scope::All, continues: true, time_limit_seconds: None, seed: 0 };
        if asks_links || !network.demands.is_empty() {
            setup.turn_to(if asks_links { links } else { backbone });
        }
        saved.into_iter().fold(setup, |setup, plan| setup.asking_as(plan).using(plan.question.algorithms()[0].0))
    }

    pub fn question(&self) -> Question {
        self.request.question
    }

    /// Asks the question of this kind as it was left, but for the conditions and the weights, which all share.
    /// The questions about sites share their requirements too.
    pub fn turn_to(&mut self, kind: Question) {
        if let Some(other) = self.others.iter_mut().find(|other| other.question.is_like(kind)) {
            (other.conditions, other.weights) = (self.request.conditions.clone(), self.request.weights);
            if !kind.builds_links() && !self.request.question.builds_links() {
                other.options.requirements = self.request.options.requirements.clone();
            }
            std::mem::swap(other, &mut self.request);
        }
    }

    /// With the whole request of this plan.
    pub fn asking_as(mut self, plan: &SavedPlan) -> Self {
        self.turn_to(plan.question);
        let weights = if plan.question.is_scored() { plan.weights } else { self.request.weights };
        self.request = Request { weights, ..plan.request() };
        self.scope = self.request.options.sites.take().map_or(Scope::All, Scope::Listed);
        self
    }

    /// With this algorithm, as it is by default.
    pub fn using(mut self, algorithm: &str) -> Self {
        (self.request.algorithm, self.request.options.start) = (algorithm.into(), None);
        self.request.options.parameters.clear();
        self
    }

    /// The number of sites, whichever question is asked.
    pub fn k(&self) -> usize {
        self.others.iter().chain([&self.request]).find_map(|it| it.question.k()).unwrap_or_default()
    }

    pub fn with_k(mut self, k: usize) -> Self {
        let asking_k = self.others.iter_mut().chain([&mut self.request]).filter(|it| it.question.k().is_some());
        asking_k.for_each(|request| request.question = Question::Sinks { k });
        self
    }

    /// Those that can answer the request, each with what it does.
    pub fn algorithms(&self) -> Vec<(&'static str, &'static str)> {
        let most = if self.request.has_site_requirements() { 1 } else { usize::MAX };
        self.question().algorithms().into_iter().take(most).collect()
    }

    /// The one of the question's algorithms that is in use, with what it does.
    pub fn algorithm(&self) -> Option<(&'static str, &'static str)> {
        self.question().algorithms().into_iter().find(|it| Some(it.0) == self.request.algorithm.split('+').next())
    }

    /// `None` unless the question is about sites.
    pub fn method(&self) -> Option<Method> {
        self.request.method().ok().filter(|_| !self.question().builds_links())
    }

    /// `start` is the sites to continue from. It takes time in the size of the network.
    pub fn request_on(&self, network: &Arc<Network>, start: Option<Vec<String>>) -> Result<Request, Error> {
        let mut request = self.request.clone();
        request.options.start = start.or(request.options.start);
        request.options.sites = match &self.scope {
            Scope::Listed(sites) if self.question().is_backbone() => Some(sites.clone()),
            Scope::FibreOf(plan) if self.question().is_backbone() => {
                Some(plan.fibre_sites(network, &request.conditions)?)
            }
            _ => None,
        };
        Ok(request.fitted_to(network))
    }

    /// The network with no new fibre, under these weights and conditions.
    pub fn today(&self) -> SavedPlan {
        SavedPlan::today(self.request.weights, &self.request.conditions)
    }
}

/// A round sum that buys some of `k` sites, so that it is too little for everything.
fn round_budget(network: &Network, k: usize) -> f64 {
    let prices = || {
        network
            .towers
            .iter()
            .filter(|tower| !matches!(tower.role, Role::Existing | Role::Junction))
            .map(|tower| tower.cost)
    };
    round_sum(prices().sum::<f64>() / prices().count().max(1) as f64 * (k as f64 / 8.0).max(2.0))
}
