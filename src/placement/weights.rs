//! The six terms of the score, and what each is worth.
//!
//! They differ from Hubmer's printed formula 3.1 in three ways. The terms for towers served, potential and value are
//! normalised, as his text says they are. A sink's share is 1, not minus its inflow. Utilisation is averaged over the
//! links.

use super::Error;

const MAX_WEIGHT: f64 = 1e6;

/// One figure for each term of the score.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Terms {
    /// Money saved against the k dearest towers.
    pub cost: f64,
    /// The mean share of a tower's load that is served.
    pub served: f64,
    /// The same, weighted by customer potential.
    pub potential: f64,
    /// The same, weighted by customer value.
    pub value: f64,
    /// The mean share of a link's capacity that stays free.
    pub utilisation: f64,
    /// The share of all traffic that is served.
    pub traffic: f64,
}

/// What each term counts for in the score.
pub type Weights = Terms;

impl Terms {
    /// The default weights: Hubmer's five terms, all equal.
    pub const BALANCED: Self =
        Self { cost: 1.0, served: 1.0, potential: 1.0, value: 1.0, utilisation: 1.0, traffic: 0.0 };
    /// The weights that carry the most traffic; cost and utilisation only break ties.
    pub const MOST_TRAFFIC: Self =
        Self { cost: 0.001, served: 0.0, potential: 0.0, value: 0.0, utilisation: 0.001, traffic: 1.0 };
    /// The terms' names, in the order of [`Terms::to_array`].
    pub(crate) const NAMES: [&str; 6] = ["cost", "served", "potential", "value", "utilisation", "traffic"];
    /// The same, for planners.
    pub(crate) const LABELS: [&str; 6] =
        ["Low cost", "Towers served", "Customer potential", "Customer value", "Spare capacity", "Traffic served"];

    pub(crate) fn to_array(self) -> [f64; 6] {
        [self.cost, self.served, self.potential, self.value, self.utilisation, self.traffic]
    }

    pub(crate) fn from_array([cost, served, potential, value, utilisation, traffic]: [f64; 6]) -> Self {
        Self { cost, served, potential, value, utilisation, traffic }
    }

    /// The score of these terms under `weights`.
    pub fn score(self, weights: Weights) -> f64 {
        self.to_array().iter().zip(weights.to_array()).map(|(term, weight)| term * weight).sum()
    }

    /// Whether these figures can serve as weights.
    pub(crate) fn check_as_weights(self) -> Result<(), Error> {
        for (name, weight) in Self::NAMES.iter().zip(self.to_array()) {
            if !(0.0..=MAX_WEIGHT).contains(&weight) {
                return Err(Error::Weights(format!(
                    "the {name} weight is {weight}, but must be from 0 to {MAX_WEIGHT}"
                )));
            }
        }
        if self.to_array() == [0.0; 6] {
            return Err(Error::Weights("all weights are zero, so every plan would score the same".into()));
        }
        Ok(())
    }
}
