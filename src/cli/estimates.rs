//! The flags that supply what a file lacks.

use std::path::PathBuf;

use super::Failure;
use super::evaluate::split_ids;
use super::radio_flags::RadioArgs;
use super::roads::RoadArgs;
use super::running::parse_amount;
use crate::estimate::{self, Error, Stated};
use crate::formats::{self, Opened};
use crate::network::prices::parse_fixed_and_per_km;
use crate::network::{Network, Role, Rule};
use crate::report::caveats::summary_in_words;
use crate::report::figures::counted;

#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Estimating what the file lacks")]
pub(super) struct EstimateArgs {
    /// These towers have fibre today, given by id or name
    #[arg(long, value_name = "A,B")]
    fibre_at: Vec<String>,
    /// The towers with this value in this column have fibre today
    #[arg(long, value_name = "COLUMN=VALUE", value_parser = parse_category)]
    fibre_where: Vec<(String, String)>,
    /// Points or lines where fibre can be had, besides the towers that have it
    #[arg(long, value_name = "FILE")]
    fibre: Option<PathBuf>,
    /// Estimate each tower's cost from its distance to the nearest fibre, as in 5000+15000/km
    #[arg(long, value_name = "PRICE", value_parser = parse_fixed_and_per_km)]
    price_sites: Option<[f64; 2]>,
    /// Measure that distance as this many times the straight line, and not along roads [default: 1.4]
    #[arg(long, value_name = "N", requires = "price_sites", conflicts_with = "roads", value_parser = parse_amount)]
    detour: Option<f64>,
    /// Estimate each customer's prize as this price for each Mbit/s of its load
    #[arg(long, value_name = "MONEY", value_parser = parse_amount)]
    price_per_mbps: Option<f64>,
    /// Let an estimate replace stated figures too
    #[arg(long)]
    replace: bool,
    /// Make the document's estimates again, as is needed after an edit
    #[arg(long)]
    refresh: bool,
    #[command(flatten)]
    roads: RoadArgs,
    #[command(flatten)]
    radio: RadioArgs,
}

fn parse_category(text: &str) -> Result<(String, String), &'static str> {
    let (column, value) = text.split_once('=').ok_or("it needs an = between the column and the value")?;
    Ok((column.trim().into(), value.trim().into()))
}

pub(super) fn failure(error: Error) -> Failure {
    match error {
        Error::Rule(_) => Failure::Usage(error.to_string()),
        Error::NoFibre => Failure::Input(format!("{error}; say where it is (--fibre-at, --fibre-where or --fibre)")),
        Error::NoRoads => Failure::Input(format!("{error}; give it some (--roads)")),
        _ => Failure::Input(error.to_string()),
    }
}

impl EstimateArgs {
    /// The columns that must be kept as they are written, for these flags to read.
    pub fn columns(&self) -> impl Iterator<Item = &str> {
        self.fibre_where.iter().map(|(column, _)| column.as_str())
    }

    /// The same flags, with the names of the columns that they give by number.
    pub fn with_columns(&self, name_of: impl Fn(&str) -> Option<String>) -> Self {
        let mut named = self.clone();
        for (column, _) in named.fibre_where.iter_mut().filter(|(column, _)| column.starts_with('#')) {
            *column = name_of(column).unwrap_or_else(|| column.clone());
        }
        named
    }

    /// Fibre comes first, since prices follow from it.
    pub fn supply_fibre(&self, Opened { network, report, .. }: &mut Opened) -> Result<(), Failure> {
        let towers = self.towers_with_fibre(network).map_err(failure)?;
        towers.iter().for_each(|&tower| network.towers[tower].role = Role::Existing);
        if !towers.is_empty() {
            report.inform(format!("marked as having fibre: {}", counted(towers.len(), "tower")));
        }
        if let Some(path) = &self.fibre {
            let (map, read) = formats::read_fibre_map(path, network)?;
            read.warnings().for_each(|note| report.warn(format!("{}: {note}", path.display())));
            network.estimates.fibre = Some(map.into());
        }
        Ok(())
    }

    fn towers_with_fibre(&self, network: &Network) -> Result<Vec<usize>, Error> {
        let mut towers = Vec::new();
        // Looking names up indexes every tower, which a call without the flag need not pay for.
        if !self.fibre_at.is_empty() {
            towers = estimate::towers_named(network, &split_ids(&self.fibre_at, network))?;
        }
        for (column, value) in &self.fibre_where {
            towers.extend(estimate::towers_where(network, column, value)?);
        }
        towers.sort_unstable();
        towers.dedup();
        Ok(towers)
    }

    pub fn stated(&self) -> Stated {
        if self.replace { Stated::Replace } else { Stated::Keep }
    }

    pub fn estimate(&self, opened: &mut Opened) -> Result<(), Failure> {
        self.roads.supply(opened, self.price_sites.is_some() && self.detour.is_none())?;
        self.radio.supply(opened)?;
        self.radio.rate(opened, self.stated())?;
        let Opened { network, report, .. } = opened;
        if self.refresh {
            estimate::refresh_over(network, &formats::terrain_of_rules(network)).map_err(failure)?;
        }
        let sites = self.price_sites.map(|[fixed, per_km]| match (self.detour, &network.estimates.roads) {
            (None, Some(_)) => Rule::RoadDistance { fixed, per_km },
            (detour, _) => Rule::FibreDistance { fixed, per_km, detour: detour.unwrap_or(Rule::USUAL_DETOUR) },
        });
        for rule in sites.into_iter().chain(self.price_per_mbps.map(|price| Rule::PrizePerMbps { price })) {
            let figure = rule.figure();
            let summary = estimate::apply(network, rule, self.stated()).map_err(failure)?;
            report.forget_assumed(figure);
            let words = summary_in_words(summary, figure, network);
            match (summary.estimated, summary.stated, summary.assumed) {
                (0, 1.., _) => report.warn(format!("{words} To replace them, add --replace.")),
                (.., 1..) => report.warn(words),
                _ => report.inform(words),
            }
        }
        for figure in estimate::outdated_over(network, &formats::terrain_of_rules(network)) {
            report.warn(format!("the estimates of the {} are out of date; make them again (--refresh)", figure.name()));
        }
        Ok(())
    }
}
