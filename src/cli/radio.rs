//! `backhaul radio`.

use std::io::{self, Write};

use serde_json::{Value, json};

use super::Failure;
use super::input::InputArgs;
use super::output::{self, printable};
use super::radio_flags::{assumed_rain, with_flag};
use crate::estimate::radio::{Budget, Mode, Rating, rate_links};
use crate::estimate::sight::{SCREENING, Sight, Verdict};
use crate::formats;
use crate::network::{Figure, Link, Network};
use crate::report::figures::{self, counted, rounded};
use crate::report::radio_words::{self, NOT_MODELLED, Remarks};

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    /// Print every figure as JSON
    #[arg(long)]
    json: bool,
    /// Print each link's budget and its table of modes, however many links there are
    #[arg(long, conflicts_with = "json")]
    all: bool,
    #[command(flatten)]
    input: InputArgs,
}

/// Up to this many links are printed in full unasked, and more get a line each.
const FEW: usize = 5;

pub(super) fn run(args: &Args) -> Result<(), Failure> {
    let opened = args.input.open_ignoring(&Figure::ALL)?;
    let (network, terrain) = (&opened.network, formats::terrain_of(&opened.network)?);
    let ratings = rate_links(network, &terrain)?;
    let Remarks { notes, warnings } = Remarks::on(network, &ratings);
    let heights = radio_words::assumed_heights(network).filter(|_| !terrain.is_empty());
    let warnings = warnings.into_iter().map(with_flag).chain(assumed_rain(network)).chain(heights);
    let is_new = |warning: &String| opened.report.warnings().all(|note| note.text != *warning);
    warnings.filter(is_new).for_each(|warning| output::remark("warning", warning));

    let notes = notes.iter().map(|note| format!("{}.", figures::sentence(note)));
    let caveats = (!terrain.is_empty()).then_some(SCREENING).into_iter().chain([NOT_MODELLED]);
    let notes: Vec<String> = notes.chain(caveats.map(String::from)).collect();
    output::print(|out| match args.json {
        true => writeln!(out, "{}", json(network, &ratings, &notes)),
        false => {
            let rated = ratings.iter().filter(|rating| rating.budget.is_some()).count();
            writeln!(out, "Rated           {} of {}", rounded(rated as f64, 0), counted(ratings.len(), "link"))?;
            writeln!(out, "Rates hold for  {}", radio_words::weather(&network.estimates.radio))?;
            notes.iter().try_for_each(|note| writeln!(out, "Note            {}", printable(note)))?;
            let mut links = network.links.iter().zip(&ratings).filter(|(link, _)| !link.follows_roads());
            match args.all || links.clone().count() <= FEW {
                true => links.try_for_each(|(link, rating)| write_in_full(network, link, rating, out)),
                false => write_lines(network, links, out),
            }
        }
    })
}

/// A clearance is in radii of a zone that depends on the frequency, so with none it is not known.
fn sight(rating: &Rating) -> Sight {
    if rating.radio.is_some() { rating.sight } else { Sight { verdict: rating.sight.verdict, ..Sight::UNKNOWN } }
}

fn json(network: &Network, ratings: &[Rating], notes: &[String]) -> Value {
    let mode = |mode: &Mode| {
        json!({
            "modulation": mode.modulation.name(),
            "capacity": mode.mbps,
            "margin_db": mode.margin_db,
            "rain_percent": mode.rain_percent,
            "multipath_percent": mode.multipath_percent,
            "availability": mode.availability_percent(),
        })
    };
    let link = |(link, rating): (&Link, &Rating)| {
        let (sight, radio, budget) = (sight(rating), rating.radio.as_ref(), rating.budget.as_ref());
        json!({
            "from": network.towers[link.from].id,
            "to": network.towers[link.to].id,
            "km": rating.km,
            "sight": sight.verdict.name(),
            "clearance": sight.clearance,
            "diffraction_db": sight.diffraction_db,
            "free_space_db": budget.map(|it| it.free_space_db),
            "gas_db": budget.map(|it| it.gas_db),
            "rain_db": budget.map(|it| it.rain_db),
            "capacity": rating.capacity_mbps(),
            "spare_m": sight.spare_m,
            "radio": radio.map(|it| &it.name),
            "frequency": radio.map(|it| it.frequency),
            "channel_width": radio.map(|it| it.channel_width),
            "polarisation": radio.map(|it| it.polarisation.name()),
            "filled_in": rating.filled_in,
            "received_dbm": budget.map(|it| it.received_dbm),
            "noise_dbm": budget.map(|it| it.noise_dbm),
            "modulation": budget.and_then(Budget::mode).map(|it| it.modulation.name()),
            "margin_db": budget.and_then(Budget::mode).map(|it| it.margin_db),
            "modes": budget.map(|it| it.modes.iter().map(mode).collect::<Value>()),
        })
    };
    let settings = &network.estimates.radio;
    json!({
        "rain_mm_h": settings.rain_mm_h(),
        "rain_assumed": settings.rain.is_none(),
        "availability": settings.availability_percent(),
        "notes": notes,
        "links": network.links.iter().zip(ratings).map(link).collect::<Value>(),
    })
}

fn name(network: &Network, link: &Link) -> String {
    printable(&[link.from, link.to].map(|end| network.towers[end].label()).join(" – "))
}

fn write_lines<'a>(
    network: &Network,
    links: impl Iterator<Item = (&'a Link, &'a Rating)>,
    out: &mut dyn Write,
) -> io::Result<()> {
    let headings = ["km", "GHz", "sight", "clearance", "path dB", "rain dB", "mode", "margin dB", "Mbit/s"];
    let line = |cells: &[String]| cells.iter().map(|cell| format!("{cell:>9} ")).collect::<String>();
    writeln!(out, "\n{} link", line(&headings.map(String::from)))?;
    for (link, rating) in links {
        let (sight, budget) = (sight(rating), rating.budget.as_ref());
        let figure =
            |figure: Option<f64>, decimals: usize| figure.map_or("–".into(), |it| format!("{it:.decimals$}"));
        let cells = [
            figure(rating.km, 2),
            figure(rating.radio.as_ref().map(|radio| radio.frequency), 1),
            sight.verdict.name().into(),
            figure(sight.clearance, 2),
            figure(budget.map(|it| it.free_space_db + it.gas_db + it.diffraction_db), 1),
            figure(budget.map(|it| it.rain_db), 1),
            budget.and_then(Budget::mode).map_or("–", |mode| mode.modulation.name()).into(),
            figure(budget.and_then(Budget::mode).map(|mode| mode.margin_db), 1),
            figure(rating.capacity_mbps(), 0),
        ];
        writeln!(out, "{} {}", line(&cells), name(network, link))?;
    }
    writeln!(out, "\n--all prints each link's budget and its table of modes.")
}

fn write_in_full(network: &Network, link: &Link, rating: &Rating, out: &mut dyn Write) -> io::Result<()> {
    let length = rating.km.map(|km| format!(", {}", figures::length(1e3 * km)));
    writeln!(out, "\n{}{}", name(network, link), length.unwrap_or_default())?;
    let sight = sight(rating);
    let clearance = sight.clearance.zip(sight.spare_m).map(|(radii, metres)| {
        let verb = if sight.verdict == Verdict::Clear { "to spare" } else { "short of clear" };
        format!(": {radii:.2} Fresnel radii, {:.0} m {verb}", metres.abs())
    });
    let lines = [
        ("Sight", Some(format!("{}{}", sight.verdict.name(), clearance.unwrap_or_default()))),
        ("Radio", rating.radio.as_ref().map(radio_words::radio)),
        ("Filled in", radio_words::filled_in(rating)),
    ];
    let lines = lines.into_iter().filter_map(|(name, text)| Some((name, text?)));
    for (name, text) in lines.chain(rating.budget.iter().flat_map(radio_words::budget_lines)) {
        writeln!(out, "  {name:22}{}", printable(&text))?;
    }
    writeln!(out, "  {:22}{}", "Capacity", rating.capacity_mbps().map_or("unknown".into(), figures::traffic))?;
    let Some(budget) = &rating.budget else { return Ok(()) };
    writeln!(out, "  {:>9} {:>9} {:>10} {:>13}", "mode", "Mbit/s", "margin dB", "availability")?;
    budget.modes.iter().try_for_each(|mode| {
        let (name, availability) = (mode.modulation.name(), radio_words::availability(mode));
        let mark = if budget.mode() == Some(mode) { "  <" } else { "" };
        writeln!(out, "  {name:>9} {:>9} {:>10.1} {availability:>13}{mark}", rounded(mode.mbps, 0), mode.margin_db)
    })
}
