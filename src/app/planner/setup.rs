//! What Run does.

use std::sync::Arc;

use crate::network::{Bandwidth, Conditions, Network, Role};
use crate::placement::{ALGORITHMS, Algorithm, Error, Method, Weights};
use crate::planning::{Question, SavedPlan};
use crate::project::{Inquiry, Revision, Solved, sites_in, today};
use crate::report::figures::{self, counted};
use crate::{estimate, expansion, hierarchy};

/// What the planner knows beforehand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Asking {
    Sites,
    Budget,
    Target,
    Links,
    Backbone,
}

/// What a backbone joins.
#[derive(Clone, Debug, PartialEq)]
pub enum Scope {
    All,
    /// Ids, each with its traffic.
    Listed(Vec<(String, Bandwidth)>),
    FibreOf(Box<SavedPlan>),
}

/// An algorithm of any question, as it is offered.
#[derive(Clone)]
pub struct Offer {
    pub name: &'static str,
    pub label: String,
    pub summary: &'static str,
}

impl Asking {
    /// Prices on links and demands each serve only one question.
    fn suggested_by(network: &Network) -> Self {
        let has_prices = network.links.iter().any(|link| !link.options.is_empty());
        match (has_prices, !network.demands.is_empty()) {
            (true, true) if has_fibre(network) => Self::Links,
            (_, true) => Self::Backbone,
            (true, false) => Self::Links,
            (false, false) => Self::Sites,
        }
    }

    pub fn builds_links(self) -> bool {
        matches!(self, Self::Links | Self::Backbone)
    }
}

fn has_fibre(network: &Network) -> bool {
    network.towers.iter().any(|tower| tower.role == Role::Existing)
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

    fn sites(&self, network: &Arc<Network>) -> Result<Option<Vec<hierarchy::Site>>, Error> {
        Ok(match self {
            Self::All => None,
            Self::Listed(sites) => Some(sites_in(network, sites)),
            Self::FibreOf(plan) => Some(Solved::evaluate(plan, network.clone(), Revision::fresh())?.fibre_sites()),
        })
    }
}

/// It keeps the figures of all questions, so that each is as it was left.
#[derive(Clone, Debug)]
pub struct Setup {
    pub asking: Asking,
    pub k: usize,
    pub budget: f64,
    pub target_percent: f64,
    pub fewest: bool,
    pub conditions: Conditions,
    pub weights: Weights,
    pub method: Method,
    pub links: expansion::Brief,
    pub links_method: expansion::Method,
    pub backbone: hierarchy::Brief,
    pub backbone_method: hierarchy::Method,
    pub scope: Scope,
    /// Whether an algorithm that can do so starts from the shown plan.
    pub continues: bool,
    pub time_limit_seconds: Option<f64>,
    pub seed: u64,
}

impl Setup {
    /// It asks what `saved` answers, if there is such a plan.
    pub fn new(network: &Network, saved: Option<&SavedPlan>) -> Self {
        let k = saved
            .filter(|plan| !plan.question.builds_links())
            .map_or((network.towers.len() / 20).max(2), |plan| plan.sinks.len());
        let asking = Asking::suggested_by(network);
        let setup = Self {
            asking,
            k,
            budget: round_budget(network, k),
            target_percent: 100.0,
            fewest: false,
            conditions: Conditions::default(),
            weights: Weights::BALANCED,
            method: Method::default(),
            // With no fibre anywhere, links alone have no answer.
            links: expansion::Brief { new_sinks: asking == Asking::Links && !has_fibre(network), ..Default::default() },
            links_method: Default::default(),
            backbone: Default::default(),
            backbone_method: Default::default(),
            scope: Scope::All,
            continues: true,
            time_limit_seconds: None,
            seed: 0,
        };
        saved.into_iter().fold(setup, Self::asking_as)
    }

    /// With the question, the conditions and any weights of this plan.
    pub fn asking_as(self, plan: &SavedPlan) -> Self {
        let setup = Self { conditions: plan.conditions.clone(), ..self };
        match plan.question {
            Question::Sinks { k } => Self { asking: Asking::Sites, k, weights: plan.weights, ..setup },
            Question::Budget { money } => Self { asking: Asking::Budget, budget: money, ..setup },
            Question::Serve { percent, fewest } => {
                Self { asking: Asking::Target, target_percent: percent, fewest, ..setup }
            }
            Question::Links(links) => Self { asking: Asking::Links, links, ..setup },
            Question::Backbone(backbone) => {
                let scope = plan.works.sites.clone().map_or(Scope::All, Scope::Listed);
                Self { asking: Asking::Backbone, backbone, scope, ..setup }
            }
        }
    }

    pub fn question(&self) -> Question {
        match self.asking {
            Asking::Sites => Question::Sinks { k: self.k },
            Asking::Budget => Question::Budget { money: self.budget },
            Asking::Target => Question::Serve { percent: self.target_percent, fewest: self.fewest },
            Asking::Links => Question::Links(self.links),
            Asking::Backbone => Question::Backbone(self.backbone),
        }
    }

    /// `start` is the sites to continue from. It takes time in the size of the network.
    pub fn inquiry(&self, network: Arc<Network>, start: Option<Vec<String>>) -> Result<Inquiry, String> {
        let adjusted = || self.conditions.fitted_to(&network).apply(network.clone()).map_err(|it| it.to_string());
        Ok(match self.question() {
            Question::Links(brief) if brief.goal == expansion::Goal::Profit && estimate::lacks_prizes(&network) => {
                return Err(format!("{}; estimate the prizes first", estimate::NO_PRIZES));
            }
            Question::Links(brief) => {
                let problem = expansion::Problem::new(adjusted()?, brief).map_err(|it| it.to_string())?;
                Inquiry::Links(Arc::new(problem), self.links_method)
            }
            Question::Backbone(brief) => {
                let sites = self.scope.sites(&network).map_err(|it| it.to_string())?;
                let problem = hierarchy::Problem::new(network, brief, sites.as_deref()).map_err(|it| it.to_string())?;
                Inquiry::Backbone(Arc::new(problem), self.backbone_method)
            }
            question => {
                let mut method = self.method.clone();
                if let Some(ids) = start {
                    let indices = network.tower_indices();
                    method =
                        method.starting_from(ids.iter().filter_map(|id| indices.get(id.as_str()).copied()).collect());
                }
                Inquiry::Sites(adjusted()?, (question, self.weights), method)
            }
        })
    }

    /// The algorithms that can answer the question.
    pub fn offers(&self) -> Vec<Offer> {
        let offer = |name, summary| Offer { name, label: figures::algorithm(name), summary };
        match self.asking {
            Asking::Links => expansion::Method::ALL.iter().map(|it| offer(it.name(), it.description())).collect(),
            Asking::Backbone => hierarchy::Method::ALL.iter().map(|it| offer(it.name, it.summary)).collect(),
            _ => {
                let suitable = ALGORITHMS.iter().filter(|algorithm| self.suits(algorithm));
                suitable.map(|it| offer(it.name, it.summary)).collect()
            }
        }
    }

    fn method_name(&self) -> String {
        match self.asking {
            Asking::Links => self.links_method.to_string(),
            Asking::Backbone => self.backbone_method.to_string(),
            _ => self.method.to_string(),
        }
    }

    /// The one of the question's algorithms that is in use.
    pub fn offer(&self) -> Option<Offer> {
        let name = self.method_name();
        self.offers().into_iter().find(|offer| Some(offer.name) == name.split('+').next())
    }

    /// With the question's method of this name, or its default if it has none such.
    pub fn using(self, name: &str) -> Self {
        match self.asking {
            Asking::Links => Self { links_method: name.parse().unwrap_or_default(), ..self },
            Asking::Backbone => Self { backbone_method: name.parse().unwrap_or_default(), ..self },
            _ if name == self.method.name() && self.method.improver().is_none() => self,
            _ => {
                let mut names = name.split('+');
                let method = Method::named(names.next().unwrap_or_default());
                let method = method.and_then(|method| names.try_fold(method, Method::improved_by)).unwrap_or_default();
                Self { method, ..self }
            }
        }
    }

    /// Whether the algorithm can answer the question.
    pub fn suits(&self, algorithm: &Algorithm) -> bool {
        match self.question() {
            Question::Sinks { .. } => algorithm.takes_k(),
            _ if algorithm.name == Method::default().name() => true,
            question => algorithm.serves_all() && question == Question::Serve { percent: 100.0, fewest: true },
        }
    }

    /// The network with no new fibre, under these weights and conditions.
    pub fn today(&self) -> SavedPlan {
        SavedPlan { conditions: self.conditions.clone(), ..today(self.weights) }
    }
}

/// A round sum that buys some of `k` sites, so that it is too little for everything.
fn round_budget(network: &Network, k: usize) -> f64 {
    let prices = || network.towers.iter().filter(|tower| tower.role != Role::Existing).map(|tower| tower.cost);
    let sum = prices().sum::<f64>() / prices().count().max(1) as f64 * (k as f64 / 8.0).max(2.0);
    let step = 10_f64.powf(sum.max(1.0).log10().floor());
    (sum / step).ceil() * step + 0.0
}
