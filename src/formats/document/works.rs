//! The records of the questions about links and backbones, and of what their plans build.

use serde::{Deserialize, Serialize};

use super::{bandwidth, is_default};
use crate::expansion::{self, Goal};
use crate::formats::Error;
use crate::hierarchy::{self, Tariff};
use crate::network::Bandwidth;
use crate::planning::{Plan, Purchase, Question, SavedPlan};

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) enum QuestionRecord {
    Sinks {
        k: usize,
    },
    Budget {
        money: f64,
    },
    Serve {
        percent: f64,
        fewest: bool,
    },
    Links {
        goal: Goal,
        ordering: bool,
        new_sinks: bool,
    },
    Backbone {
        #[serde(default, skip_serializing_if = "is_default")]
        groups: Option<usize>,
        #[serde(default, skip_serializing_if = "is_default")]
        largest_group: Option<usize>,
        primary: TariffRecord,
        secondary: TariffRecord,
    },
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct TariffRecord {
    setup_per_km: f64,
    flow_per_km: f64,
    #[serde(default, skip_serializing_if = "is_default")]
    capacity: Option<f64>,
}

#[derive(Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct WorksRecord {
    #[serde(skip_serializing_if = "is_default")]
    bought: Vec<PurchaseRecord>,
    #[serde(skip_serializing_if = "is_default")]
    customers: Vec<String>,
    #[serde(skip_serializing_if = "is_default")]
    sites: Option<Vec<(String, f64)>>,
    #[serde(skip_serializing_if = "is_default")]
    groups: Vec<Vec<String>>,
    #[serde(skip_serializing_if = "is_default")]
    trunks: Vec<[String; 2]>,
    #[serde(skip_serializing_if = "is_default")]
    detours: Vec<Vec<String>>,
    #[serde(skip_serializing_if = "is_default")]
    capacities: Option<[f64; 2]>,
    #[serde(skip_serializing_if = "is_default")]
    pub among_trees: bool,
    #[serde(skip_serializing_if = "is_default")]
    pub unprotected_cost: Option<f64>,
}

#[derive(PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct PurchaseRecord {
    from: String,
    to: String,
    #[serde(default, skip_serializing_if = "is_default")]
    parallel: usize,
    #[serde(default, skip_serializing_if = "is_default")]
    added: Option<f64>,
}

impl QuestionRecord {
    pub fn of(question: Question) -> Self {
        let tariff = |Tariff { setup_per_km, flow_per_km, capacity }| TariffRecord {
            setup_per_km,
            flow_per_km,
            capacity: capacity.map(Bandwidth::mbps),
        };
        match question {
            Question::Sinks { k } => Self::Sinks { k },
            Question::Budget { money } => Self::Budget { money },
            Question::Serve { percent, fewest } => Self::Serve { percent, fewest },
            Question::Links(expansion::Brief { goal, ordering, new_sinks }) => {
                Self::Links { goal, ordering, new_sinks }
            }
            Question::Backbone(hierarchy::Brief { groups, largest_group, primary, secondary }) => {
                Self::Backbone { groups, largest_group, primary: tariff(primary), secondary: tariff(secondary) }
            }
        }
    }

    pub fn into_question(self) -> Result<Question, Error> {
        let tariff = |TariffRecord { setup_per_km, flow_per_km, capacity }| -> Result<Tariff, Error> {
            Ok(Tariff {
                setup_per_km,
                flow_per_km,
                capacity: capacity.map(|it| bandwidth("capacity", it)).transpose()?,
            })
        };
        let question = match self {
            Self::Sinks { k } => Question::Sinks { k },
            Self::Budget { money } => Question::Budget { money },
            Self::Serve { percent, fewest } => Question::Serve { percent, fewest },
            Self::Links { goal, ordering, new_sinks } => {
                Question::Links(expansion::Brief { goal, ordering, new_sinks })
            }
            Self::Backbone { groups, largest_group, primary, secondary } => {
                let (primary, secondary) = (tariff(primary)?, tariff(secondary)?);
                Question::Backbone(hierarchy::Brief { groups, largest_group, primary, secondary })
            }
        };
        question.check().map(|()| question).map_err(Error::invalid)
    }
}

type Sites = Option<Vec<(String, Bandwidth)>>;

impl WorksRecord {
    pub fn of(saved: &SavedPlan) -> Self {
        let Plan { purchases, customers, groups, trunks, detours, capacities, .. } = saved.plan();
        let purchase = |Purchase { ends: [from, to], parallel, added }| PurchaseRecord {
            from,
            to,
            parallel,
            added: added.map(Bandwidth::mbps),
        };
        let sites =
            saved.options.sites.as_ref().map(|sites| sites.iter().map(|(id, it)| (id.clone(), it.mbps())).collect());
        let (bought, capacities) =
            (purchases.into_iter().map(purchase).collect(), capacities.map(|it| it.map(Bandwidth::mbps)));
        let SavedPlan { among_trees, unprotected_cost, .. } = *saved;
        Self { bought, customers, sites, groups, trunks, detours, capacities, among_trees, unprotected_cost }
    }

    pub fn into_plan(self, sinks: Vec<String>) -> Result<(Plan, Sites), Error> {
        let Self { bought, customers, sites, groups, trunks, detours, capacities, .. } = self;
        let purchase = |PurchaseRecord { from, to, parallel, added }| {
            let added = added.map(|mbps| bandwidth("a bought capacity", mbps)).transpose()?;
            Ok(Purchase { ends: [from, to], parallel, added })
        };
        let purchases = bought.into_iter().map(purchase).collect::<Result<_, Error>>()?;
        // Sites and trunks collect many loads, so their figures may pass the largest single one.
        let sum = |what: &str, mbps: f64| match mbps.is_finite() && mbps >= 0.0 {
            true => Ok(Bandwidth::from_kbps((mbps * 1000.0).round() as i64)),
            false => Err(Error::invalid(format!("{what} is {mbps}"))),
        };
        let site = |(id, mbps)| sum(&format!("the traffic of site {id:?}"), mbps).map(|traffic| (id, traffic));
        let sites = sites.map(|sites| sites.into_iter().map(site).collect()).transpose()?;
        let capacities = match capacities.map(|both| both.map(|mbps| sum("a trunk's capacity", mbps))) {
            Some([primary, secondary]) => Some([primary?, secondary?]),
            None => None,
        };
        Ok((Plan { sinks, purchases, customers, groups, trunks, detours, capacities }, sites))
    }
}
