//! The record of what a plan must survive. A plan in JSON has the same, under the names of the flags.

use serde::{Deserialize, Serialize};

use super::is_default;
use crate::formats::Error;
use crate::network::{Bandwidth, Failures, Requirements};

#[derive(Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct RequirementsRecord {
    #[serde(skip_serializing_if = "is_default")]
    max_loss: Option<f64>,
    #[serde(skip_serializing_if = "is_default")]
    failures: Option<Vec<String>>,
    #[serde(skip_serializing_if = "is_default")]
    max_hops: Option<usize>,
    #[serde(skip_serializing_if = "is_default")]
    dual_homing: Vec<String>,
    #[serde(skip_serializing_if = "is_default")]
    in_rain: Option<f64>,
    #[serde(skip_serializing_if = "is_default")]
    peaks: usize,
}

impl RequirementsRecord {
    pub fn of(requirements: &Requirements) -> Self {
        let Requirements { max_loss, failures, max_hops, dual_homing, rain_percent, peaks } = requirements.clone();
        let is_stated = max_loss.is_some() || failures != Failures::default();
        let failures = is_stated.then(|| failures.names().into_iter().map(String::from).collect());
        Self { max_loss: max_loss.map(Bandwidth::mbps), failures, max_hops, dual_homing, in_rain: rain_percent, peaks }
    }

    pub fn into_requirements(self) -> Result<Requirements, Error> {
        let Self { max_loss, failures, max_hops, dual_homing, in_rain, peaks } = self;
        let max_loss = max_loss.map(Bandwidth::from_mbps).transpose();
        let max_loss = max_loss.map_err(|fault| Error::invalid(format!("its max_loss {fault}")))?;
        let failures =
            failures.map_or(Ok(Failures::default()), |names| Failures::named(&names)).map_err(Error::invalid)?;
        let requirements = Requirements { max_loss, failures, max_hops, dual_homing, rain_percent: in_rain, peaks };
        requirements.check().map_err(Error::invalid)?;
        Ok(requirements)
    }
}
