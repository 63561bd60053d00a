//! What a document holds of the weather and the catalogue that its links are rated with.

use serde::{Deserialize, Serialize};

use crate::network::{Radio, RadioSettings};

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
}

impl RatingRecord {
    pub fn of(&RadioSettings { rain, availability, frequency, .. }: &RadioSettings) -> Self {
        Self { rain, availability, frequency }
    }

    pub fn with(self, own_radios: Vec<Radio>) -> RadioSettings {
        RadioSettings { rain: self.rain, availability: self.availability, frequency: self.frequency, own_radios }
    }
}
