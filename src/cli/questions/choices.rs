//! The flags that only one question takes.

use std::fmt::Display;
use std::ops::RangeInclusive;
use std::str::FromStr;

use crate::cli::Failure;
use crate::cli::evaluate::split_ids;
use crate::cli::running::parse_amount;
use crate::planning::analysis::availability::Assumptions;
use crate::planning::analysis::frontier::Axis;
use crate::planning::analysis::outages::Fault;
use crate::planning::analysis::rollout::{MOST_PHASES, Pace};
use crate::planning::{Evaluation, sink_indices};

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
pub(super) enum By {
    /// The most traffic for each budget
    Money,
    /// The most traffic for each number of sites
    #[value(alias = "k")]
    Sites,
}

impl From<By> for Axis {
    fn from(by: By) -> Self {
        match by {
            By::Money => Self::Money,
            By::Sites => Self::Sites,
        }
    }
}

#[derive(Clone, Copy, Debug, clap::Args)]
pub(super) struct CurveChoice {
    /// What traffic is plotted against
    #[arg(long, value_name = "WHAT", default_value = "money")]
    pub by: By,
    /// How many evenly spaced points to try. Any that another beats are left out
    #[arg(long, value_name = "N", default_value_t = 20, value_parser = clap::value_parser!(u16).range(2..=1000))]
    pub points: u16,
}

#[derive(Debug, clap::Args)]
#[group(multiple = false)]
pub(in crate::cli) struct PaceChoice {
    /// Build in this many phases of equal counts, or for a plan of links of equal money [default: 4]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=MOST_PHASES as i64))]
    phases: Option<u16>,
    /// Build this many sites in each phase
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    sites_per_phase: Option<u32>,
    /// Spend this much a year. What a year leaves is saved for the next
    #[arg(long, value_name = "MONEY", value_parser = parse_amount)]
    yearly_budget: Option<f64>,
    /// Work with this many crews in each phase: one for each tower that is worked at, and one for each new route
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    crews: Option<u32>,
}

impl PaceChoice {
    pub(super) fn pace(&self) -> Pace {
        let phases = self.phases.map(|count| Pace::Phases(count.into()));
        let sites = self.sites_per_phase.map(|count| Pace::Sites(count as usize));
        let crews = self.crews.map(|count| Pace::Crews(count as usize));
        phases.or(sites).or(crews).or(self.yearly_budget.map(Pace::Yearly)).unwrap_or_default()
    }
}

#[derive(Debug, clap::Args)]
pub(in crate::cli) struct YearChoice {
    /// Assume this availability of links that state none and have no radio [default: they never fail]
    #[arg(long, value_name = "PERCENT", value_parser = Assumptions::parse_percent)]
    link_availability: Option<f64>,
    /// Assume this availability of fibres that state none [default: they never fail]
    #[arg(long, value_name = "PERCENT", value_parser = Assumptions::parse_percent)]
    fibre_availability: Option<f64>,
    /// Radio links whose middles share a square of this size fade together. With 0, each fades alone
    #[arg(long, value_name = "KM", value_parser = parse_rain_cell, default_value_t = Assumptions::default().rain_cell_km)]
    rain_cell: f64,
    /// About how many samples of coinciding failures to work out
    #[arg(long, value_name = "N", value_parser = parse_samples, default_value_t = Assumptions::default().samples)]
    samples: usize,
}

fn parse_within<T: FromStr + PartialOrd + Display>(text: &str, range: RangeInclusive<T>) -> Result<T, String> {
    let figure = text.parse().ok().filter(|figure| range.contains(figure));
    figure.ok_or_else(|| format!("it must be from {} to {}", range.start(), range.end()))
}

fn parse_rain_cell(text: &str) -> Result<f64, String> {
    parse_within(text, Assumptions::RAIN_CELLS_KM)
}

fn parse_samples(text: &str) -> Result<usize, String> {
    parse_within(text, Assumptions::SAMPLES)
}

impl YearChoice {
    pub(super) fn assumptions(&self) -> Assumptions {
        let &Self { link_availability, fibre_availability, rain_cell, samples } = self;
        Assumptions {
            link_percent: link_availability,
            fibre_percent: fibre_availability,
            rain_cell_km: rain_cell,
            samples,
        }
    }
}

#[derive(Debug, clap::Args)]
pub(in crate::cli) struct FaultChoice {
    /// Fail these towers, with their links and any fibre. All the --fail flags apply at once
    #[arg(long, value_name = "A,B,C")]
    fail_tower: Vec<String>,
    /// Cut the fibre at these towers
    #[arg(long, value_name = "A,B,C")]
    fail_fibre: Vec<String>,
    /// Fail the links between two towers; or one link, by its place in the input from 0. It may be repeated
    #[arg(long, value_name = "A,B|N")]
    fail_link: Vec<String>,
}

impl FaultChoice {
    pub(super) fn faults(&self, plan: &Evaluation) -> Result<Vec<Fault>, Failure> {
        let network = &plan.network;
        let towers = |lists: &[String]| sink_indices(network, &split_ids(lists, network));
        let mut faults: Vec<Fault> = towers(&self.fail_tower)?.into_iter().map(Fault::Tower).collect();
        for tower in towers(&self.fail_fibre)? {
            if !plan.is_sink[tower] {
                return Err(Failure::Input(format!("tower {:?} has no fibre to cut", network.towers[tower].id)));
            }
            faults.push(Fault::Fibre(tower));
        }
        for name in &self.fail_link {
            let is_named = |&index: &usize| {
                let [from, to] =
                    [network.links[index].from, network.links[index].to].map(|end| &network.towers[end].id);
                name.parse() == Ok(index) || *name == format!("{from},{to}") || *name == format!("{to},{from}")
            };
            let before = faults.len();
            faults.extend((0..network.links.len()).filter(is_named).map(Fault::Link));
            if faults.len() == before {
                return Err(Failure::Input(format!("{name:?} names no link; give its two towers, as in A,B")));
            }
        }
        faults.sort_unstable();
        faults.dedup();
        Ok(faults)
    }
}
