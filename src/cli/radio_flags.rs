//! The flags that say what radios must withstand, rate links with them, and offer hops.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use super::estimates::failure;
use super::running::ProgressLine;
use super::{Failure, output};
use crate::estimate::radio::rate_links;
use crate::estimate::sight::SCREENING;
use crate::estimate::{self, Stated, hops};
use crate::formats::{self, Opened};
use crate::network::{Figure, Network, Radio, RadioSettings, Rule};
use crate::report::caveats::summary_in_words;
use crate::report::radio_words::{self, ASSUMED_PRICES, NOT_MODELLED, Remarks};
use crate::search::{Cancel, Settings};

#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Radios")]
pub(super) struct RadioArgs {
    /// Estimate each link's capacity from its radio and its length
    #[arg(long)]
    rate_links: bool,
    /// The rain rate that is exceeded for 0.01% of the year, or an ITU rain zone from A to Q [default: 42, assumed]
    #[arg(long, value_name = "MM_H", value_parser = parse_rain)]
    rain: Option<f64>,
    /// For how much of the year a rate must hold, from 99 to 99.999 [default: 99.99]
    #[arg(long, value_name = "PERCENT", value_parser = |text: &str| within(text, RadioSettings::AVAILABILITIES))]
    availability: Option<f64>,
    /// The frequency of the links that state none
    #[arg(long, value_name = "GHZ", value_parser = |text: &str| within(text, Radio::FREQUENCIES))]
    frequency: Option<f64>,
    /// Add the radios of this table to the catalogue; repeatable
    #[arg(long, value_name = "FILE")]
    radios: Vec<PathBuf>,
}

fn within(text: &str, range: RangeInclusive<f64>) -> Result<f64, String> {
    let number = text.trim_end_matches('%').parse().ok().filter(|number| range.contains(number));
    number.ok_or_else(|| format!("it must be a number from {} to {}", range.start(), range.end()))
}

fn parse_rain(text: &str) -> Result<f64, String> {
    let zones = || RadioSettings::RAIN_ZONES.iter();
    match zones().find(|zone| text.eq_ignore_ascii_case(&zone.0.to_string())) {
        Some(zone) => Ok(zone.1),
        None => within(text, RadioSettings::RAINS).map_err(|range| {
            let zones: Vec<String> = zones().map(|(zone, mm_h)| format!("{zone} ({mm_h})")).collect();
            format!("{range}, or a zone: {}", zones.join(", "))
        }),
    }
}

/// That the rain is assumed, if it is.
pub(super) fn assumed_rain(network: &Network) -> Option<String> {
    let assumed = RadioSettings::ASSUMED_RAIN;
    network.estimates.radio.rain.is_none().then(|| format!("rain of {assumed} mm/h is assumed; give your own (--rain)"))
}

impl RadioArgs {
    /// They take the place of the document's settings.
    pub fn supply(&self, Opened { network, report, .. }: &mut Opened) -> Result<(), Failure> {
        let settings = &mut network.estimates.radio;
        settings.rain = self.rain.or(settings.rain);
        settings.availability = self.availability.or(settings.availability);
        settings.frequency = self.frequency.or(settings.frequency);
        for path in &self.radios {
            let (radios, read) = formats::read_radios(path)?;
            read.warnings().for_each(|note| report.warn(format!("{}: {note}", path.display())));
            settings.add_radios(radios);
        }
        settings.fault().map_or(Ok(()), |fault| Err(Failure::Input(fault)))
    }

    pub fn rate(&self, Opened { network, report, .. }: &mut Opened, stated: Stated) -> Result<(), Failure> {
        if !self.rate_links {
            return Ok(());
        }
        let terrain = formats::terrain_of(network)?;
        let summary = estimate::apply_over(network, Rule::Radios, stated, &terrain).map_err(failure)?;
        report.forget_assumed(Figure::Capacity);
        let replace =
            if summary.stated > 0 && stated == Stated::Keep { " To replace them, add --replace." } else { "" };
        report.warn(format!("{}{replace}", summary_in_words(summary, Figure::Capacity, network)));
        let Remarks { notes, warnings } = Remarks::on(network, &rate_links(network, &terrain)?);
        let notes = notes.into_iter().chain(assumed_rain(network)).chain([NOT_MODELLED.into()]);
        notes.filter(|_| summary.estimated > 0).chain(warnings).for_each(|remark| report.warn(with_flag(remark)));
        Ok(())
    }
}

/// Names the flag that supplies what a remark finds lacking.
pub(super) fn with_flag(remark: String) -> String {
    remark.replace("want of a frequency", "want of a frequency (--frequency)")
}

pub(super) fn propose_hops(network: &mut Network, settings: &hops::Settings) -> Result<(), Failure> {
    let terrain = formats::terrain_of(network)?;
    if terrain.is_empty() && !network.links.iter().any(estimate::radio::is_built) {
        return Err(Failure::Input("hops need terrain, to tell which towers see each other (--terrain)".into()));
    }
    let (cancel, line) = (Cancel::default(), ProgressLine::start(&Settings::default()));
    super::running::cancel_on_ctrl_c(&cancel);
    let progress = |share: f64| line.say(format!("looking for hops: {:.0}%", 100.0 * share));
    let proposal = hops::propose(network, &terrain, settings, &cancel, &progress).map_err(failure)?;
    drop(line);

    if terrain.is_empty() {
        output::remark("warning", "there is no terrain, so only the links that stand get radios (--terrain)");
    }
    output::remark("note", format!("offered {}", radio_words::offer(&proposal, settings.within_km)));
    let weather = radio_words::weather(&network.estimates.radio);
    output::remark("note", format!("their rates hold for {weather}. {NOT_MODELLED} {ASSUMED_PRICES} {SCREENING}"));
    let assumptions = assumed_rain(network).into_iter().chain(radio_words::assumed_heights(network));
    assumptions.for_each(|assumption| output::remark("warning", assumption));
    if !proposal.unreached.is_empty() {
        let heading = radio_words::unreached_heading(network, &proposal.unreached);
        output::remark("warning", format!("{heading}; expand can do with --new-sinks or --cover"));
    }
    for unreached in &proposal.unreached {
        let tower = &network.towers[unreached.tower];
        let name = tower.name.as_ref().map_or(tower.id.clone(), |name| format!("{} ({name})", tower.id));
        output::remark("  out of reach", format!("{name}: {}", radio_words::remedy(network, unreached)));
    }
    proposal.apply_to(network);
    Ok(())
}
