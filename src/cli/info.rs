//! `backhaul info`.

use std::io::{self, Write};

use serde_json::json;

use super::Failure;
use super::input::InputArgs;
use super::output::{self, grouped, printable};
use crate::formats::{Opened, Severity};
use crate::network::{Bandwidth, Coordinates, Figure, Network, Provenance, Role};
use crate::report::caveats::rule_in_words;

/// Findings of one sort beyond this many are counted, not listed.
const FINDINGS_LISTED: usize = 5;

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    /// Print JSON, not a summary
    #[arg(long)]
    json: bool,
    /// List every finding, not the first few of each sort
    #[arg(long)]
    all: bool,
    #[command(flatten)]
    input: InputArgs,
}

pub(super) fn run(args: &Args) -> Result<(), Failure> {
    let opened = args.input.open_quietly()?;
    let warnings = warnings(&opened, if args.all { usize::MAX } else { FINDINGS_LISTED });
    output::print(
        |out| if args.json { write_json(&opened, &warnings, out) } else { summarise(&opened, &warnings, out) },
    )
}

fn warnings(opened: &Opened, listed: usize) -> Vec<String> {
    let mut warnings: Vec<String> = opened.report.warnings().map(ToString::to_string).collect();
    let mut findings = opened.network.findings();
    match super::terrain::blocked_links(&opened.network) {
        Ok(blocked) => findings.extend(blocked),
        Err(cause) => warnings.push(format!("the terrain cannot be read: {cause}")),
    }
    for sort in findings.chunk_by(|a, b| a.kind == b.kind) {
        warnings.extend(sort.iter().take(listed).map(|finding| finding.message.clone()));
        if let (Some(last), more @ 1..) = (warnings.last_mut(), sort.len().saturating_sub(listed)) {
            *last += &format!(" (and {more} more like it; --all lists them)");
        }
    }
    warnings
}

fn notes(opened: &Opened) -> Vec<String> {
    opened.report.notes.iter().filter(|note| note.severity == Severity::Info).map(ToString::to_string).collect()
}

fn with_role(network: &Network, role: Role) -> usize {
    network.towers.iter().filter(|tower| tower.role == role).count()
}

/// The links on which something can be bought: those that are built, and the routes that are not.
fn with_options(network: &Network, built: bool) -> usize {
    network.links.iter().filter(|link| !link.options.is_empty() && (link.capacity > Bandwidth::ZERO) == built).count()
}

fn coordinates(network: &Network) -> Option<&'static str> {
    let placed = network.towers.iter().any(|tower| tower.position.is_some());
    placed.then_some(if network.coordinates == Coordinates::Degrees { "degrees" } else { "metres" })
}

/// How many of each figure are defaults, or estimates. Those of a junction are never used.
fn counts(network: &Network, provenance: Provenance) -> impl Iterator<Item = (Figure, usize)> {
    let figures = Figure::ALL.into_iter().filter(move |&it| (it, provenance) != (Figure::Prize, Provenance::Assumed));
    figures.map(move |figure| {
        let used = figure.owners(network).filter(|it| it.bears_on_plans(Figure::Load));
        (figure, used.filter(|it| it.provenance(figure) == provenance).count())
    })
}

fn counts_by_name(network: &Network, provenance: Provenance) -> serde_json::Value {
    counts(network, provenance).map(|(figure, count)| (figure.name(), count)).collect()
}

fn write_json(opened: &Opened, warnings: &[String], out: &mut dyn Write) -> io::Result<()> {
    let Opened { network, plans, report } = opened;
    let record = json!({
        "name": network.name,
        "format": report.format,
        "synthetic": network.synthetic,
        "currency": network.currency,
        "coordinates": coordinates(network),
        "towers": network.towers.len(),
        "links": network.links.len(),
        "sinks": with_role(network, Role::Existing),
        "required": with_role(network, Role::Required),
        "forbidden": with_role(network, Role::Forbidden),
        "junctions": with_role(network, Role::Junction),
        "upgradable_links": with_options(network, true),
        "unbuilt_routes": with_options(network, false),
        "demands": network.demands.len(),
        "plans": plans.len(),
        "total_load": network.total_load().mbps(),
        "total_capacity": network.total_capacity().mbps(),
        "records": {"towers": report.towers, "links": report.links},
        "assumed": counts_by_name(network, Provenance::Assumed),
        "estimated": counts_by_name(network, Provenance::Estimated),
        "notes": notes(opened),
        "warnings": warnings,
    });
    writeln!(out, "{record:#}")
}

fn summarise(opened: &Opened, warnings: &[String], out: &mut dyn Write) -> io::Result<()> {
    let Opened { network, plans, report } = opened;
    let synthetic = if network.synthetic { ", synthetic" } else { "" };
    writeln!(out, "Network         {} ({}{synthetic})", printable(&network.name), report.format)?;
    let [towers, links] = network.counts_without_roads();
    writeln!(out, "Towers          {towers} ({})", report.towers)?;
    writeln!(out, "Links           {links} ({})", report.links)?;
    if let Some(metres) = network.road_routes_m() {
        let [points, pieces] = [network.towers.len() - towers, network.links.len() - links];
        writeln!(out, "Roads           {:.1} km, in {pieces} routes between {points} junctions", metres / 1000.0)?;
    }
    writeln!(out, "Fibre sites     {}", with_role(network, Role::Existing))?;
    let rare = [
        ("Required", with_role(network, Role::Required)),
        ("Forbidden", with_role(network, Role::Forbidden)),
        ("Junctions", network.towers.iter().filter(|it| it.role == Role::Junction && !it.is_road_junction()).count()),
        ("Upgradable", with_options(network, true)),
        ("Unbuilt routes", with_options(network, false)),
        ("Demands", network.demands.len()),
        ("Saved plans", plans.len()),
    ];
    for (label, count) in rare.into_iter().filter(|(_, count)| *count > 0) {
        writeln!(out, "{label:16}{count}")?;
    }
    writeln!(out, "Total load      {} Mbit/s", grouped(network.total_load().mbps()))?;
    writeln!(out, "Total capacity  {} Mbit/s", grouped(network.total_capacity().mbps()))?;
    writeln!(out, "Positions       {}", coordinates(network).unwrap_or("none"))?;
    let assumed = counts(network, Provenance::Assumed).filter(|&(_, count)| count > 0);
    let assumed: Vec<String> = assumed.map(|(figure, count)| format!("{} ({count})", figure.name())).collect();
    writeln!(out, "Assumed         {}", if assumed.is_empty() { "nothing".into() } else { assumed.join(", ") })?;
    for (figure, count) in counts(network, Provenance::Estimated).filter(|&(_, count)| count > 0) {
        writeln!(out, "Estimated       {} ({count}), {}", figure.name(), printable(&rule_in_words(network, figure)))?;
    }
    for (heading, lines) in [("How it was read", notes(opened).as_slice()), ("Warnings", warnings)] {
        if !lines.is_empty() {
            writeln!(out, "\n{heading}")?;
            lines.iter().try_for_each(|line| writeln!(out, "  {}", printable(line)))?;
        }
    }
    Ok(())
}
