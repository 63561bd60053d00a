//! What a network remembers of its estimates, so that they can be shown and made again.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Figure, Position, RadioSettings, RoadMap, TerrainFiles, check_money};

/// How a figure is estimated. [`estimate::apply`](crate::estimate::apply) carries it out.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub enum Rule {
    /// A column times a rate, such as 2.5 Mbit/s for each household.
    Scaled {
        /// What is estimated.
        figure: Figure,
        /// The attribute that holds the numbers.
        column: String,
        /// What they are multiplied by.
        rate: f64,
    },
    /// A tower's cost, from its distance to the nearest fibre.
    FibreDistance {
        /// What every site costs, however near the fibre is.
        fixed: f64,
        /// What each km of route adds.
        per_km: f64,
        /// How many times longer than the straight line a route is; at least 1.
        detour: f64,
    },
    /// A tower's cost, from its own route along the network's roads to the nearest fibre.
    RoadDistance {
        /// What every site costs, however near the fibre is.
        fixed: f64,
        /// What each km of route adds, times the factor of its class of road.
        per_km: f64,
    },
    /// A tower's prize, from its load.
    PrizePerMbps {
        /// What each Mbit/s earns.
        price: f64,
    },
    /// A link's capacity, from the budget of its radio under [`Estimates::radio`].
    Radios,
}

impl Rule {
    /// Between real places, roads are 1.3 to 1.6 times as long as the straight line.
    pub const USUAL_DETOUR: f64 = 1.4;
    pub(crate) const DETOURS: std::ops::RangeInclusive<f64> = 1.0..=100.0;

    /// The figure that it estimates.
    pub fn figure(&self) -> Figure {
        match self {
            Self::Scaled { figure, .. } => *figure,
            Self::FibreDistance { .. } | Self::RoadDistance { .. } => Figure::Cost,
            Self::PrizePerMbps { .. } => Figure::Prize,
            Self::Radios => Figure::Capacity,
        }
    }

    /// Why its own numbers cannot be used, if they cannot.
    pub(crate) fn fault(&self) -> Option<String> {
        let amount = |name: &str, amount: f64| check_money(amount).err().map(|fault| format!("the {name} {fault}"));
        match *self {
            Self::Scaled { rate, .. } => amount("rate", rate),
            Self::PrizePerMbps { price } => amount("price", price),
            Self::Radios => None,
            Self::FibreDistance { detour, .. } if !Self::DETOURS.contains(&detour) => {
                Some(format!("the detour is {detour}, but must be from 1 to {}", Self::DETOURS.end()))
            }
            Self::FibreDistance { fixed, per_km, .. } | Self::RoadDistance { fixed, per_km } => {
                amount("price", fixed).or(amount("price for each km", per_km))
            }
        }
    }
}

/// Where fibre can be had, besides the towers that have it.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct FibreMap {
    /// Where it comes from, such as a file's name.
    pub source: String,
    /// Points and lines, each as its vertices in the network's coordinates. A line can be tapped anywhere.
    pub shapes: Vec<Vec<Position>>,
}

impl FibreMap {
    /// A shape of one vertex is a point.
    pub fn new(source: impl Into<String>, shapes: Vec<Vec<Position>>) -> Self {
        Self { source: source.into(), shapes }
    }
}

/// The rules behind a network's estimated figures, and the data that they need.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Estimates {
    /// At most one for each figure, in the order of the figures, which puts loads before what follows from them.
    rules: Vec<Rule>,
    /// The fibre that [`Rule::FibreDistance`] measures to, besides the towers that have it.
    pub fibre: Option<Arc<FibreMap>>,
    /// The ground that lines of sight are judged over.
    pub terrain: TerrainFiles,
    /// What links are rated under, and hops are offered with.
    pub radio: RadioSettings,
    /// A hash of the masts and the clutter for which hops were last proposed.
    pub(crate) hops_basis: Option<u64>,
    /// The roads that prices, routes and backbones follow.
    pub roads: Option<Arc<RoadMap>>,
}

impl Estimates {
    /// The rule that was last applied to each figure.
    pub fn rules(&self) -> &[Rule] {
        &self.rules
    }

    pub(crate) fn rule_for(&self, figure: Figure) -> Option<&Rule> {
        self.rules.iter().find(|rule| rule.figure() == figure)
    }

    pub(crate) fn forget(&mut self, is_gone: impl Fn(&Rule) -> bool) {
        self.rules.retain(|rule| !is_gone(rule));
    }

    /// It takes the place of any other rule for its figure.
    pub(crate) fn remember(&mut self, rule: Rule) {
        self.rules.retain(|other| other.figure() != rule.figure());
        self.rules.push(rule);
        self.rules.sort_by_key(Rule::figure);
    }
}
