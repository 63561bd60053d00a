//! The flags that bring roads, and say what they cost.

use std::path::PathBuf;

use super::estimates::failure;
use super::running::{ProgressLine, parse_amount};
use super::{Failure, output};
use crate::estimate::roads;
use crate::formats::{self, ImportReport, NoteKind, Opened, RoadOptions};
use crate::network::prices::Price;
use crate::network::{Network, RoadPrices};
use crate::report::roads::{OUTDATED, left_out_in_words, offer_in_words};
use crate::search::Settings;

#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Digging along roads")]
pub(super) struct RoadArgs {
    /// Prices, routes and backbones follow these roads: OpenStreetMap (PBF or XML), or the lines of a map
    #[arg(long, value_name = "FILE")]
    roads: Option<PathBuf>,
    /// What a km costs on a class of road, a bridge, a tunnel or a drop, as a multiple of the price for each km, as in
    /// track=0.6,bridge=4,motorway=bar [default: 1, and path=bar]
    #[arg(long, value_name = "CLASS=N", value_delimiter = ',')]
    road_price: Vec<String>,
    /// The lines of --fibre are empty ducts, in which a km costs this multiple [default: they are fibre in service]
    #[arg(long, value_name = "N", value_parser = parse_amount)]
    empty_ducts: Option<f64>,
    /// A site that is farther from the roads gets no route, and is listed [default: 2000]
    #[arg(long, value_name = "METRES", value_parser = parse_amount)]
    longest_drop: Option<f64>,
    /// Read the roads up to this far beyond the towers [default: from 10 to 50]
    #[arg(long, value_name = "KM", requires = "roads", value_parser = parse_amount)]
    road_margin: Option<f64>,
    /// Forget the document's roads and the routes along them, and measure in straight lines
    #[arg(long, conflicts_with_all = ["roads", "road_price", "empty_ducts", "longest_drop"])]
    no_roads: bool,
}

impl RoadArgs {
    /// The document's prices, with what the flags change.
    fn prices(&self, mut prices: RoadPrices) -> Result<RoadPrices, Failure> {
        let wrong = |flag: &str, fault| Failure::Usage(format!("--{flag}: {fault}"));
        for setting in &self.road_price {
            prices.set(setting).map_err(|fault| wrong(&format!("road-price {setting}"), fault))?;
        }
        prices.set_empty_ducts(self.empty_ducts.or(prices.empty_ducts())).map_err(|it| wrong("empty-ducts", it))?;
        let longest = self.longest_drop.unwrap_or(prices.longest_drop_m());
        prices.set_longest_drop_m(longest).map_err(|fault| wrong("longest-drop", fault))?;
        Ok(prices)
    }

    /// It comes after the fibre, which decides what is kept. `are_used` says whether another flag digs along them.
    pub fn supply(&self, Opened { network, report, .. }: &mut Opened, are_used: bool) -> Result<(), Failure> {
        if self.empty_ducts.is_some() && network.estimates.fibre.is_none() {
            return Err(Failure::Usage(
                "--empty-ducts prices the lines of a map of fibre, but there is none (--fibre)".into(),
            ));
        }
        let known = network.estimates.roads.as_ref().map(|map| map.prices);
        let prices = self.prices(known.unwrap_or_default())?;
        let sets_prices = !self.road_price.is_empty() || self.empty_ducts.or(self.longest_drop).is_some();
        match (&self.roads, &mut network.estimates.roads) {
            _ if self.no_roads => roads::forget(network),
            (Some(path), _) => {
                let options = RoadOptions { margin_m: self.road_margin.map(|km| 1000.0 * km), ..Default::default() };
                let line = ProgressLine::start(&Settings::default());
                let progress = |share: f64| line.say(format!("reading the roads: {:.0}%", 100.0 * share));
                let (map, read) = formats::read_roads(path, network, &options, progress)?;
                read.warnings().for_each(|note| report.warn(format!("{}: {note}", path.display())));
                roads::keep(network, &map, prices).map_err(failure)?;
            }
            (None, Some(map)) if sets_prices => std::sync::Arc::make_mut(map).prices = prices,
            (None, None) if sets_prices => {
                return Err(Failure::Usage("the prices of roads need roads (--roads)".into()));
            }
            _ => {}
        }
        if (sets_prices || self.roads.is_some()) && network.road_routes_m().is_some() {
            report.warn_of(
                NoteKind::OldRoutes,
                "the routes on offer stay as they were; renew them with convert --propose-routes",
            );
        }
        if network.estimates.roads.is_some() && (are_used || sets_prices || self.roads.is_some()) {
            warnings(network)?.into_iter().for_each(|warning| report.warn(warning));
        }
        Ok(())
    }
}

fn warnings(network: &Network) -> Result<Vec<String>, Failure> {
    let left_out = roads::left_out(network).map_err(failure)?;
    let mut warnings = left_out_in_words(&left_out, network);
    warnings.iter_mut().take(left_out.too_far.len().min(1)).for_each(|it| *it += "; --longest-drop allows more");
    warnings.extend(roads::is_outdated(network).then(|| format!("{OUTDATED} (--roads)")));
    Ok(warnings)
}

/// `told` is what reading the network has said already.
pub(super) fn propose_routes(network: &mut Network, prices: &[Price], told: &ImportReport) -> Result<(), Failure> {
    let is_new = |warning: &String| told.warnings().all(|note| note.text != *warning);
    warnings(network)?.into_iter().filter(is_new).for_each(|warning| output::remark("warning", warning));
    let offer = roads::propose_routes(network, prices).map_err(failure)?;
    output::remark(if offer.routes == 0 { "warning" } else { "note" }, format!("offered {}", offer_in_words(offer)));
    Ok(())
}
