//! The record of a backbone's prices besides its tariffs.

use serde::{Deserialize, Serialize};

use super::is_default;
use crate::formats::Error;
use crate::hierarchy::{Level, Prices, Quote, TrunkStatus};

#[derive(Default, PartialEq, Serialize, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct PricesRecord {
    #[serde(skip_serializing_if = "is_default")]
    concentrator: f64,
    #[serde(skip_serializing_if = "is_default")]
    primary_fixed: f64,
    #[serde(skip_serializing_if = "is_default")]
    secondary_fixed: f64,
    #[serde(skip_serializing_if = "is_default")]
    quotes: Vec<QuoteRecord>,
}

#[derive(PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct QuoteRecord {
    from: String,
    to: String,
    #[serde(default, skip_serializing_if = "is_default")]
    level: Option<Level>,
    #[serde(default, skip_serializing_if = "is_default")]
    status: TrunkStatus,
    #[serde(default, skip_serializing_if = "is_default")]
    setup: Option<f64>,
    #[serde(default, skip_serializing_if = "is_default")]
    flow: Option<f64>,
}

impl PricesRecord {
    pub fn of(Prices { concentrator, primary_fixed, secondary_fixed, quotes }: Prices) -> Self {
        let record = |Quote { ends: [from, to], level, status, setup, flow }| QuoteRecord {
            from,
            to,
            level,
            status,
            setup,
            flow,
        };
        Self { concentrator, primary_fixed, secondary_fixed, quotes: quotes.into_iter().map(record).collect() }
    }

    pub fn into_prices(self) -> Result<Prices, Error> {
        let Self { concentrator, primary_fixed, secondary_fixed, quotes } = self;
        let quote = |QuoteRecord { from, to, level, status, setup, flow }| Quote {
            ends: [from, to],
            level,
            status,
            setup,
            flow,
        };
        let prices =
            Prices { concentrator, primary_fixed, secondary_fixed, quotes: quotes.into_iter().map(quote).collect() };
        prices.check().map(|()| prices).map_err(Error::invalid)
    }
}
