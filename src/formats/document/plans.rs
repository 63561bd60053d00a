//! The records of saved plans.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::trunks::PricesRecord;
use super::works::{QuestionRecord, WorksRecord};
use super::{RequirementsRecord, is_default};
use crate::expansion::Bound;
use crate::formats::Error;
use crate::hierarchy::Protection;
use crate::network::{Conditions, LinkClass};
use crate::placement::Weights;
use crate::planning::{BY_HAND, Fingerprint, Options, Origin, Request, SavedPlan};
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
    #[serde(default, skip_serializing_if = "is_default")]
    group_range: Option<(usize, usize)>,
    #[serde(default, skip_serializing_if = "is_default")]
    protection: Option<Protection>,
    #[serde(default, skip_serializing_if = "is_default")]
    prices: PricesRecord,
    #[serde(default, skip_serializing_if = "is_default")]
    only: Option<LinkClass>,
    #[serde(default, skip_serializing_if = "is_default")]
    bound_from: Bound,
    #[serde(default, skip_serializing_if = "is_default")]
    conditions: Conditions,
    #[serde(default, skip_serializing_if = "is_default")]
    requirements: RequirementsRecord,
    weights: Weights,
    algorithm: String,
    #[serde(default, skip_serializing_if = "is_default")]
    parameters: BTreeMap<String, f64>,
    #[serde(default, skip_serializing_if = "is_default")]
    start: Option<Vec<String>>,
    seed: u64,
    seconds: f64,
    status: Status,
    #[serde(default, skip_serializing_if = "is_default")]
    bound: Option<f64>,
    sinks: Vec<String>,
    #[serde(default, skip_serializing_if = "is_default")]
    works: WorksRecord,
    fingerprint: String,
}

impl PlanRecord {
    pub fn of(plan: SavedPlan) -> Self {
        let (works, Options { parameters, start, groups, protection, prices, only, bound, requirements, .. }) =
            (WorksRecord::of(&plan), plan.options);
        Self {
            name: plan.name,
            note: plan.note,
            chosen: plan.chosen,
            question: QuestionRecord::of(plan.question),
            group_range: groups.map(|range| range.into_inner()),
            protection,
            prices: PricesRecord::of(prices),
            only,
            bound_from: bound,
            conditions: plan.conditions,
            requirements: RequirementsRecord::of(&requirements),
            weights: plan.weights,
            algorithm: if plan.origin == Origin::Solver { plan.algorithm } else { BY_HAND.into() },
            parameters,
            start,
            seed: plan.seed,
            seconds: plan.seconds,
            status: plan.status,
            bound: plan.bound,
            sinks: plan.sinks,
            works,
            fingerprint: plan.fingerprint.hex(),
        }
    }

    pub fn into_plan(self) -> Result<SavedPlan, Error> {
        let hash = u64::from_str_radix(&self.fingerprint, 16)
            .map_err(|_| Error::invalid("its fingerprint is not hexadecimal"))?;
        self.weights.check_as_weights().map_err(Error::invalid)?;
        self.conditions.check().map_err(Error::invalid)?;
        if !self.seconds.is_finite() || self.seconds < 0.0 || self.bound.is_some_and(|bound| !bound.is_finite()) {
            return Err(Error::invalid("its time or its bound is not a possible number"));
        }
        let Self { name, note, chosen, conditions, weights, algorithm, seed, seconds, status, bound, .. } = self;
        let (groups, among_trees) = (self.group_range.map(|(fewest, most)| fewest..=most), self.works.among_trees);
        if groups.as_ref().is_some_and(|range| range.is_empty() || *range.start() == 0) {
            return Err(Error::invalid("its range of groups must start at 1 or more, and end no lower"));
        }
        let unprotected_cost = self.works.unprotected_cost;
        if unprotected_cost.is_some_and(|cost| !(cost.is_finite() && cost >= 0.0)) {
            return Err(Error::invalid("its cost with no protection is not a possible number"));
        }
        let (protection, prices) = (self.protection, self.prices.into_prices()?);
        let (plan, sites) = self.works.into_plan(self.sinks)?;
        let (parameters, start, requirements) = (self.parameters, self.start, self.requirements.into_requirements()?);
        let (only, bound_from) = (self.only, self.bound_from);
        let options =
            Options { parameters, start, groups, sites, protection, prices, only, bound: bound_from, requirements };
        let request = Request { conditions, weights, options, ..Request::new(self.question.into_question()?) };
        let origin = if algorithm == BY_HAND { Origin::ByHand } else { Origin::Solver };
        let (fingerprint, given) = (Fingerprint(hash), SavedPlan::of(&request, plan));
        Ok(SavedPlan {
            name,
            note,
            chosen,
            algorithm,
            origin,
            seed,
            seconds,
            status,
            bound,
            among_trees,
            unprotected_cost,
            fingerprint,
            ..given
        })
    }
}
