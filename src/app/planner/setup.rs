//! What Run does.

use crate::formats::{Question, SavedPlan};
use crate::network::{Conditions, Network, Role};
use crate::placement::{Algorithm, Method, Weights};
use crate::project::today;

/// What the planner knows beforehand.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Asking {
    Sites,
    Budget,
    Target,
}

/// It keeps the figures of all three questions, so that each is as it was left.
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
    /// Whether an algorithm that can do so starts from the shown plan.
    pub continues: bool,
    pub time_limit_seconds: Option<f64>,
    pub seed: u64,
}

impl Setup {
    /// It asks what `saved` answers, if there is such a plan.
    pub fn new(network: &Network, saved: Option<&SavedPlan>) -> Self {
        let k = saved.map_or((network.towers.len() / 20).max(2), |plan| plan.sinks.len());
        let setup = Self {
            asking: Asking::Sites,
            k,
            budget: round_budget(network, k),
            target_percent: 100.0,
            fewest: false,
            conditions: Conditions::default(),
            weights: Weights::BALANCED,
            method: Method::default(),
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
        }
    }

    pub fn question(&self) -> Question {
        match self.asking {
            Asking::Sites => Question::Sinks { k: self.k },
            Asking::Budget => Question::Budget { money: self.budget },
            Asking::Target => Question::Serve { percent: self.target_percent, fewest: self.fewest },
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
