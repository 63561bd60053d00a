//! The flags for what a plan must survive.

use clap::builder::PossibleValuesParser;

use super::conditions::parse_percent;
use super::evaluate::split_ids;
use super::running::parse_amount;
use crate::network::{Bandwidth, Failures, Network, Requirements};

/// For plans of sites and of links.
#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Resilience")]
pub(super) struct LossArgs {
    /// No single failure may lose more traffic than this, after rerouting. 0 is full protection
    #[arg(long, value_name = "MBPS", value_parser = parse_traffic)]
    max_loss: Option<Bandwidth>,
    /// What may fail [default: links,fibre]
    #[arg(long, value_name = "KINDS", value_delimiter = ',', requires = "max_loss")]
    #[arg(value_parser = PossibleValuesParser::new(Failures::NAMES))]
    failures: Vec<String>,
}

/// For plans of sites.
#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Resilience")]
pub(super) struct SiteArgs {
    /// Every tower with a load must be within this many links of fibre
    #[arg(long, value_name = "H")]
    max_hops: Option<usize>,
    /// These towers must have link-disjoint paths to two different fibre sites. A site is one of its own two
    #[arg(long, value_name = "A,B,C")]
    dual_homing: Vec<String>,
    /// Carry this much of all traffic while every link has its capacity in rain
    #[arg(long, value_name = "PERCENT", value_parser = parse_percent)]
    in_rain: Option<f64>,
    /// Hold while any this many towers are at their peak loads
    #[arg(long, value_name = "N")]
    peaks: Option<usize>,
}

fn parse_traffic(text: &str) -> Result<Bandwidth, String> {
    Bandwidth::from_mbps(parse_amount(text)?).map_err(|fault| format!("it {fault}"))
}

/// The kinds that clap has let through, or the usual ones.
pub(super) fn failures(names: &[String]) -> Failures {
    Failures::named(names).ok().filter(|_| !names.is_empty()).unwrap_or_default()
}

impl LossArgs {
    pub fn requirements(&self) -> Requirements {
        Requirements { max_loss: self.max_loss, failures: failures(&self.failures), ..Requirements::default() }
    }
}

impl SiteArgs {
    /// What the flags say, and `otherwise` where they say nothing.
    pub fn requirements(&self, network: &Network, mut otherwise: Requirements) -> Requirements {
        otherwise.max_hops = self.max_hops.or(otherwise.max_hops);
        otherwise.rain_percent = self.in_rain.or(otherwise.rain_percent);
        otherwise.peaks = self.peaks.unwrap_or(otherwise.peaks);
        if !self.dual_homing.is_empty() {
            otherwise.dual_homing = split_ids(&self.dual_homing, network);
        }
        otherwise
    }
}
