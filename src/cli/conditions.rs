//! The flags for headroom and for a forecast, which every question takes.

use super::Failure;
use super::evaluate::split_ids;
use super::running::parse_amount;
use crate::network::{Conditions, Network};

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Conditions")]
pub(super) struct ConditionArgs {
    /// Plan links to at most this much of their capacity, such as 80
    #[arg(long, value_name = "PERCENT", value_parser = parse_percent)]
    headroom: Option<f64>,
    /// Plan for loads that grow by this much a year
    #[arg(long, value_name = "PERCENT", allow_negative_numbers = true)]
    growth: Option<f64>,
    /// For how many years they grow [default: 1]
    #[arg(long, value_name = "N", value_parser = parse_amount, requires = "growth")]
    years: Option<f64>,
    /// The ids of the towers that grow [default: all]
    #[arg(long, value_name = "A,B,C", requires = "growth")]
    growth_at: Vec<String>,
}

pub(super) fn parse_percent(text: &str) -> Result<f64, String> {
    let percent = parse_amount(text.trim_end_matches('%')).ok().filter(|&percent| percent <= 100.0);
    percent.ok_or_else(|| "it must be a number from 0 to 100".into())
}

impl ConditionArgs {
    /// What the flags say, and `otherwise` where they say nothing.
    pub fn conditions(&self, network: &Network, mut otherwise: Conditions) -> Result<Conditions, Failure> {
        otherwise.link_use_percent = self.headroom.unwrap_or(otherwise.link_use_percent);
        if let Some(growth) = self.growth {
            (otherwise.growth_percent, otherwise.years) = (growth, self.years.unwrap_or(1.0));
            otherwise.growing = (!self.growth_at.is_empty()).then(|| split_ids(&self.growth_at, network));
        }
        otherwise.check().map_err(|fault| Failure::Usage(fault.to_string()))?;
        Ok(otherwise)
    }
}
