//! The records of the questions about links and backbones, and of what their plans build.

use serde::{Deserialize, Serialize};

use super::{bandwidth, is_default};
use crate::expansion::{self, Goal};
use crate::hierarchy::{self, Tariff};
use crate::network::Bandwidth;
use crate::planning::{Question, SavedPurchase, SavedWorks};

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
        #[serde(with = "GoalRecord")]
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
#[serde(remote = "Goal", rename = "Goal", deny_unknown_fields)]
enum GoalRecord {
    ServeAll,
    Cover { percent: f64 },
    Profit,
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
    among_trees: bool,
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

    pub fn into_question(self) -> Result<Question, String> {
        let tariff = |TariffRecord { setup_per_km, flow_per_km, capacity }| -> Result<Tariff, String> {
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
        question.check().map(|()| question)
    }
}

impl WorksRecord {
    pub fn of(works: SavedWorks) -> Self {
        let SavedWorks { bought, customers, sites, groups, trunks, detours, among_trees } = works;
        let purchase = |SavedPurchase { ends: [from, to], parallel, added }| PurchaseRecord {
            from,
            to,
            parallel,
            added: added.map(Bandwidth::mbps),
        };
        let sites = sites.map(|sites| sites.into_iter().map(|(id, traffic)| (id, traffic.mbps())).collect());
        Self {
            bought: bought.into_iter().map(purchase).collect(),
            customers,
            sites,
            groups,
            trunks,
            detours,
            among_trees,
        }
    }

    pub fn into_works(self) -> Result<SavedWorks, String> {
        let Self { bought, customers, sites, groups, trunks, detours, among_trees } = self;
        let purchase = |PurchaseRecord { from, to, parallel, added }| {
            let added = added.map(|mbps| bandwidth("a bought capacity", mbps)).transpose()?;
            Ok(SavedPurchase { ends: [from, to], parallel, added })
        };
        let bought = bought.into_iter().map(purchase).collect::<Result<_, String>>()?;
        // A site collects many loads, so its traffic may pass the largest single one.
        let site = |(id, mbps): (String, f64)| match mbps.is_finite() && mbps >= 0.0 {
            true => Ok((id, Bandwidth::from_kbps((mbps * 1000.0).round() as i64))),
            false => Err(format!("the traffic of site {id:?} is {mbps}")),
        };
        let sites = sites.map(|sites| sites.into_iter().map(site).collect()).transpose()?;
        Ok(SavedWorks { bought, customers, sites, groups, trunks, detours, among_trees })
    }
}
