//! The records of saved plans.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::is_default;
use super::works::{QuestionRecord, WorksRecord};
use crate::network::Conditions;
use crate::placement::Weights;
use crate::planning::{Fingerprint, SavedPlan};
use crate::search::Status;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct PlanRecord {
    name: String,
    #[serde(default, skip_serializing_if = "is_default")]
    note: String,
    #[serde(default, skip_serializing_if = "is_default")]
    chosen: bool,
    question: QuestionRecord,
    #[serde(default, skip_serializing_if = "is_default", with = "ConditionsRecord")]
    conditions: Conditions,
    #[serde(with = "WeightsRecord")]
    weights: Weights,
    algorithm: String,
    seed: u64,
    seconds: f64,
    #[serde(with = "StatusRecord")]
    status: Status,
    #[serde(default, skip_serializing_if = "is_default")]
    bound: Option<f64>,
    sinks: Vec<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    works: WorksRecord,
    fingerprint: String,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Conditions", rename = "Conditions", deny_unknown_fields)]
struct ConditionsRecord {
    link_use_percent: f64,
    growth_percent: f64,
    years: f64,
    #[serde(default, skip_serializing_if = "is_default")]
    growing: Option<Vec<String>>,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Status", rename = "Status")]
enum StatusRecord {
    Optimal,
    Finished,
    TimeLimit,
    Cancelled,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Weights", rename = "Weights", deny_unknown_fields)]
struct WeightsRecord {
    cost: f64,
    served: f64,
    potential: f64,
    value: f64,
    utilisation: f64,
    traffic: f64,
}

impl PlanRecord {
    pub fn of(plan: SavedPlan) -> Self {
        let SavedPlan { name, note, chosen, question, weights, algorithm, seed, seconds, status, bound, sinks, .. } =
            plan;
        let (conditions, fingerprint) = (plan.conditions, plan.fingerprint.hex());
        Self {
            name,
            note,
            chosen,
            question: QuestionRecord::of(question),
            works: WorksRecord::of(Arc::unwrap_or_clone(plan.works)),
            conditions,
            weights,
            algorithm,
            seed,
            seconds,
            status,
            bound,
            sinks,
            fingerprint,
        }
    }

    pub fn into_plan(self) -> Result<SavedPlan, String> {
        let hash = u64::from_str_radix(&self.fingerprint, 16).map_err(|_| "its fingerprint is not hexadecimal")?;
        self.weights.check_as_weights().map_err(|fault| fault.to_string())?;
        self.conditions.check().map_err(|fault| fault.to_string())?;
        if !self.seconds.is_finite() || self.seconds < 0.0 || self.bound.is_some_and(|bound| !bound.is_finite()) {
            return Err("its time or its bound is not a possible number".into());
        }
        let Self { name, note, chosen, question, weights, algorithm, seed, seconds, status, bound, sinks, .. } = self;
        let fingerprint = Fingerprint(hash);
        Ok(SavedPlan {
            name,
            note,
            chosen,
            question: question.into_question()?,
            works: Arc::new(self.works.into_works()?),
            conditions: self.conditions,
            weights,
            algorithm,
            seed,
            seconds,
            status,
            bound,
            sinks,
            fingerprint,
        })
    }
}
