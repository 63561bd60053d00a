//! What a document holds of the weather and the catalogue that its links are rated with.

use serde::{Deserialize, Serialize};

use crate::network::{Estimates, Radio, RadioSettings};

/// The user's radios are a list of the document itself, so that each has a line.
#[derive(Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct RatingRecord {
    #[serde(skip_serializing_if = "Option::is_none")]
    rain: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    availability: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    frequency: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub hops_basis: Option<u64>,
}

impl RatingRecord {
    pub fn of(estimates: &Estimates) -> Self {
        let RadioSettings { rain, availability, frequency, .. } = estimates.radio;
        Self { rain, availability, frequency, hops_basis: estimates.hops_basis }
    }

    pub fn with(self, own_radios: Vec<Radio>) -> RadioSettings {
        RadioSettings { rain: self.rain, availability: self.availability, frequency: self.frequency, own_radios }
    }
}
