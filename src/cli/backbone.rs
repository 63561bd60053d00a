//! `backhaul backbone`.

use std::io::{self, Write};
use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::sync::Arc;

use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::evaluate::split_ids;
use super::output::{self, grouped, printable};
use super::running::{SolverArgs, algorithms, parse_amount};
use super::{Failure, compare};
use crate::formats;
use crate::hierarchy::{Brief, Design, Group, Level, Method, Prices, Problem, Protection, Tariff};
use crate::network::{Bandwidth, Conditions, Demand, Figure, Network, Role};
use crate::planning::{Backbone, Evaluation, Question, Request, SavedPlan, sink_indices};
use crate::report::figures::{brief, counted, length, money, percent, percent_up, traffic};
use crate::report::questions::tower_names;
use crate::search::{Status, gap};

/// The summary names this many members of a group.
const MEMBERS_LISTED: usize = 8;

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    /// How many groups, or a range such as 4-9. One group is a flat network [default: from half to twice the root of
    /// the number of sites]
    #[arg(long, value_name = "G", value_parser = parse_groups)]
    groups: Option<RangeInclusive<usize>>,
    /// The most sites in a group, with its concentrator
    #[arg(long, value_name = "N")]
    largest_group: Option<usize>,
    /// Join only these towers, given by id [default: all but junctions]
    #[arg(long, value_name = "A,B,C")]
    sites: Vec<String>,
    /// Join the fibre sites of this plan, each with the traffic that it collects: a JSON file from `solve --out`, or
    /// the name of a plan in the document
    #[arg(long, value_name = "PLAN", conflicts_with = "sites")]
    plan: Option<String>,
    /// A table with the columns from, to and demand, in place of the network's demands
    #[arg(long, value_name = "FILE")]
    demands: Option<PathBuf>,
    /// Every demand must still fit after any one primary trunk is cut, or any one trunk at all
    #[arg(long, value_name = "TRUNKS", value_parser = protections())]
    protect: Option<Protection>,
    /// How to search
    #[arg(long, value_name = "NAME", default_value = "auto", value_parser = algorithms(Question::Backbone(Brief::default())))]
    algorithm: String,
    #[command(flatten)]
    tariffs: TariffArgs,
    #[command(flatten)]
    solver: SolverArgs,
}

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Prices and capacities")]
struct TariffArgs {
    #[arg(long, value_name = "MONEY", value_parser = parse_amount)]
    #[arg(help = with_default("Building a km between concentrators", Brief::default().primary.setup_per_km))]
    primary_setup: Option<f64>,
    #[arg(long, value_name = "MONEY", value_parser = parse_amount)]
    #[arg(help = with_default("Carrying 1 Mbit/s for a km there", Brief::default().primary.flow_per_km))]
    primary_flow: Option<f64>,
    /// What a trunk between concentrators carries [default: fitted to the demands]
    #[arg(long, value_name = "MBPS", value_parser = parse_capacity)]
    primary_capacity: Option<Bandwidth>,
    #[arg(long, value_name = "MONEY", value_parser = parse_amount)]
    #[arg(help = with_default("Building a km within a group", Brief::default().secondary.setup_per_km))]
    secondary_setup: Option<f64>,
    #[arg(long, value_name = "MONEY", value_parser = parse_amount)]
    #[arg(help = with_default("Carrying 1 Mbit/s for a km there", Brief::default().secondary.flow_per_km))]
    secondary_flow: Option<f64>,
    /// What a trunk within a group carries [default: fitted to the demands]
    #[arg(long, value_name = "MBPS", value_parser = parse_capacity)]
    secondary_capacity: Option<Bandwidth>,
    /// Take these six defaults from Thomadsen's thesis, as the cases of `generate --demand` expect
    #[arg(long)]
    thesis_tariffs: bool,
    /// What each trunk between concentrators costs to build, whatever its length
    #[arg(long, value_name = "MONEY", value_parser = parse_amount, default_value = "0")]
    primary_fixed: f64,
    /// The same within a group
    #[arg(long, value_name = "MONEY", value_parser = parse_amount, default_value = "0")]
    secondary_fixed: f64,
    /// The price of each group's concentrator
    #[arg(long, value_name = "MONEY", value_parser = parse_amount, default_value = "0")]
    concentrator_cost: f64,
    /// A table of quotes, trunks that exist and barred pairs, with the columns from, to, level, status, setup and flow
    #[arg(long, value_name = "FILE")]
    trunks: Option<PathBuf>,
}

fn protections() -> impl TypedValueParser<Value = Protection> {
    let named = |name: String| Protection::ALL.into_iter().find(|it| it.name() == name).ok_or("it is not known");
    PossibleValuesParser::new(Protection::ALL.map(Protection::name)).try_map(named)
}

fn with_default(help: &str, price: f64) -> String {
    format!("{help} [default: {price}]")
}

fn parse_groups(text: &str) -> Result<RangeInclusive<usize>, &'static str> {
    let (fewest, most) = text.split_once('-').or_else(|| text.split_once("..")).unwrap_or((text, text));
    let range = fewest.trim().parse().and_then(|fewest| Ok(fewest..=most.trim().parse()?)).ok();
    range.filter(|range| !range.is_empty() && *range.start() > 0).ok_or("it must be 1 or more, or a range such as 4-9")
}

fn parse_capacity(text: &str) -> Result<Bandwidth, String> {
    Bandwidth::from_mbps(parse_amount(text)?).map_err(|fault| format!("it {fault}"))
}

impl Args {
    fn brief(&self) -> Brief {
        let given = &self.tariffs;
        let usual = if given.thesis_tariffs { Brief::of_thesis() } else { Brief::default() };
        let tariff = |usual: Tariff, setup: Option<f64>, flow: Option<f64>, capacity: Option<Bandwidth>| Tariff {
            setup_per_km: setup.unwrap_or(usual.setup_per_km),
            flow_per_km: flow.unwrap_or(usual.flow_per_km),
            capacity: capacity.or(usual.capacity),
        };
        Brief {
            groups: self.groups.clone().filter(|range| range.start() == range.end()).map(|range| *range.start()),
            largest_group: self.largest_group,
            primary: tariff(usual.primary, given.primary_setup, given.primary_flow, given.primary_capacity),
            secondary: tariff(usual.secondary, given.secondary_setup, given.secondary_flow, given.secondary_capacity),
        }
    }

    /// `None` for all towers.
    fn sites(
        &self,
        network: &Arc<Network>,
        kept: &[SavedPlan],
        conditions: &Conditions,
    ) -> Result<Option<Vec<(String, Bandwidth)>>, Failure> {
        let failure = |error| self.solver.input.failure(error);
        if let Some(name) = &self.plan {
            let plan = compare::find(name, kept, network)?;
            plan.evaluate(network).map_err(failure)?.notes.iter().for_each(|note| output::remark("note", note));
            return Ok(Some(plan.fibre_sites(network, conditions).map_err(failure)?));
        }
        let towers = sink_indices(network, &split_ids(&self.sites, network)).map_err(failure)?;
        let sites = towers.iter().map(|&tower| &network.towers[tower]).map(|it| (it.id.clone(), it.offered_load()));
        Ok((!self.sites.is_empty()).then(|| sites.collect()))
    }
}

pub(super) fn run(args: &Args) -> Result<(), Failure> {
    let TariffArgs { primary_fixed, secondary_fixed, concentrator_cost: concentrator, .. } = args.tariffs;
    let (brief, prices) = (args.brief(), Prices { concentrator, primary_fixed, secondary_fixed, quotes: Vec::new() });
    if args.protect.is_some() && args.algorithm != Method::default().name {
        return Err(Failure::Usage(format!("--protect takes only --algorithm {}", Method::default())));
    }
    brief.check().and(prices.check()).map_err(|error| Failure::Usage(error.to_string()))?;
    let mut request = Request { algorithm: args.algorithm.clone(), ..Request::new(Question::Backbone(brief)) };
    request.options.groups = args.groups.clone().filter(|_| brief.groups.is_none());
    (request.options.protection, request.options.prices) = (args.protect, prices);
    args.solver.solve(request, &[Figure::Cost, Figure::Value, Figure::Potential], |request, network, kept| {
        request.options.sites = args.sites(network, kept, &request.conditions)?;
        if let Some(path) = &args.tariffs.trunks {
            let (quotes, report) = formats::read_quotes(path, network)?;
            report.warnings().for_each(|note| output::remark("warning", note));
            request.options.prices.quotes = quotes;
        }
        let Some(path) = &args.demands else { return Ok(()) };
        Arc::make_mut(network).demands = formats::read_demands(path, network)?;
        let is_site = |id: &String| match &request.options.sites {
            Some(sites) => sites.iter().any(|site| site.0 == *id),
            None => network.towers.iter().any(|tower| tower.id == *id && tower.role != Role::Junction),
        };
        let joins_two = |it: &Demand| it.traffic.kbps() > 0 && it.from != it.to && is_site(&it.from) && is_site(&it.to);
        match network.demands.iter().any(joins_two) {
            true => Ok(()),
            false => Err(Failure::Input("none of its demands joins two of the sites".into()).about(path)),
        }
    })
}

pub(super) fn summarise(backbone: &Backbone, plan: &Evaluation, out: &mut dyn Write) -> io::Result<()> {
    let (Backbone { problem, design, .. }, network, record) = (backbone, &plan.network, &plan.record);
    let mut line = |heading: &str, text: String| writeln!(out, "{heading:<16}{}", printable(&text));
    line("Cost", money(design.cost, &network.currency))?;
    for (heading, level) in ["  Primary", "  Secondary"].into_iter().zip(Level::ALL) {
        line(heading, level_in_words(problem, design, level))?;
    }
    if design.concentrator_cost > 0.0 {
        line("  Concentrators", format!("{} for {}", brief(design.concentrator_cost), design.groups.len()))?;
    }
    let (kind, rival) = match problem.protection() {
        Some(_) => (" with this protection", "protected design"),
        None if design.among_trees => (" among trees", "tree"),
        None => ("", "design"),
    };
    match record.bound {
        _ if record.status == Status::Optimal => line("Bound", format!("proven optimal{kind}"))?,
        Some(bound) => {
            let saving = percent_up(gap(design.cost, bound));
            line(
                "Bound",
                format!("no {rival} costs under {}, which is {saving} less", money(bound.floor(), &network.currency)),
            )?;
        }
        None => {}
    }
    let source = if problem.demands_assumed() { ", assumed by a gravity model" } else { "" };
    let sites = counted(problem.sites().len(), "site");
    line("Demands", format!("{} among {sites}{source}", traffic(problem.total_demand().mbps())))?;
    if backbone.roads.is_some() {
        line(
            "Trunks",
            format!("run {}. {}", backbone.way_in_words(), backbone.off_road_in_words().unwrap_or_default())
                .trim_end()
                .into(),
        )?;
    }
    backbone.quotes_in_words().into_iter().try_for_each(|sentence| line("Quotes", sentence))?;
    let headings = ["Protection"].into_iter().chain(std::iter::repeat(""));
    headings.zip(backbone.protection_in_words()).try_for_each(|(heading, sentence)| line(heading, sentence))?;
    backbone.shared_roads_in_words().into_iter().try_for_each(|sentence| line("Same road", sentence))?;
    output::write_circumstances(plan, out)?;
    let (fewest, most) = problem.group_range().into_inner();
    let tried = if fewest < most { format!(", chosen from {fewest} to {most}") } else { String::new() };
    let group = |group: &Group| {
        let others = Vec::from_iter(group.members.iter().copied().filter(|&tower| tower != group.concentrator));
        let members = if others.is_empty() { "alone".into() } else { tower_names(network, MEMBERS_LISTED, &others) };
        format!("{}: {members}", network.towers[group.concentrator].label())
    };
    output::write_list("Groups", &tried, design.groups.iter().map(group), out)
}

fn level_in_words(problem: &Problem, design: &Design, level: Level) -> String {
    let (trunks, capacity) = (design.trunks_of(level), problem.capacity(level));
    let Some(busiest) = trunks.clone().map(|trunk| trunk.load).max() else { return "no trunks".into() };
    format!(
        "{} set-up + {} flow; {}, {}, the fullest at {} of {} Mbit/s{}",
        brief(design.setup_cost(level)),
        brief(design.flow_cost(level)),
        counted(trunks.clone().count(), "trunk"),
        length(trunks.map(|trunk| trunk.length_m).sum()),
        percent(busiest.share_of(capacity).unwrap_or_default()),
        grouped(capacity.mbps()),
        if problem.brief().tariff(level).capacity.is_none() { " (fitted)" } else { "" },
    )
}
