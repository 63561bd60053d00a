//! What the reports say of a plan, in plain sentences.

use super::caveats::{rule_in_words, share_of_figure};
use super::figures::{self, counted, money, percent, traffic};
use super::questions::{conditions_in_words, link_name};
use super::section::{Section, Table, Unit};
use crate::estimate::{self, Census};
use crate::network::{Bandwidth, Figure, Network, Provenance, Role};
use crate::planning::Evaluation;
use crate::planning::analysis::{Cause, blocking_links, full_fibres};
use crate::search::Status;

/// How many of the towers that lose traffic are listed.
const WORST_TOWERS: usize = 12;
/// An answer with more sites only counts them.
const SITES_NAMED: usize = 5;

/// The network's name and the plan's, as far as they have any.
pub(super) fn title(plan: &Evaluation) -> String {
    let names = [plan.network.name.as_str(), plan.record.name.as_str()];
    let kind = plan.kind_and_contents().0;
    match names {
        ["", ""] => figures::sentence(kind),
        [network, ""] => format!("{network}: {kind}"),
        ["", plan] => plan.into(),
        _ => names.join(": "),
    }
}

/// What to do, and what that costs, with no full stop.
pub(crate) fn answer(plan: &Evaluation) -> String {
    let names = || plan.new_sinks.iter().map(|&site| plan.network.towers[site].label().to_owned()).collect::<Vec<_>>();
    let deed = match plan.new_sinks.len() {
        _ if plan.backbone().is_some() => format!("Join {}", plan.contents()),
        _ if plan.builds_links() => format!("Buy {}", plan.contents()),
        0 => return "Build no new fibre".into(),
        1..=SITES_NAMED => format!("Bring fibre to {}", figures::joined(&names()).unwrap_or_default()),
        sites => format!("Bring fibre to {}", counted(sites, "tower")),
    };
    format!("{deed} for {}", money(plan.cost, &plan.network.currency))
}

/// The answer, what it achieves, and what it survives.
pub(super) fn headline(plan: &Evaluation, today: &Evaluation) -> String {
    let [before, after] = [today, plan].map(|plan| percent(plan.served_share()));
    let effect = match plan.served_load.cmp(&today.served_load) {
        _ if plan.backbone().is_some() => return format!("{}.", answer(plan)),
        std::cmp::Ordering::Equal => format!("stays at {after}"),
        std::cmp::Ordering::Greater => format!("rises from {before} to {after}"),
        std::cmp::Ordering::Less => format!("falls from {before} to {after}"),
    };
    let first = match plan.new_sinks.is_empty() && !plan.builds_links() {
        true => format!("With no new fibre, the network serves {after} of its peak traffic."),
        false => format!("{}, and the share of peak traffic that is served {effect}.", answer(plan)),
    };
    [first].into_iter().chain(plan.requirements_in_words()).collect::<Vec<_>>().join(" ")
}

/// What follows the headline.
pub(super) fn summary(plan: &Evaluation, today: &Evaluation) -> Vec<String> {
    if plan.backbone().is_some() {
        return Vec::from_iter(verdict(plan));
    }
    // With requirements, the money buys more than traffic.
    let gain = plan.cost_per_added_mbps(today).filter(|_| plan.record.options.requirements.is_empty()).map(|rate| {
        let added = traffic((plan.served_load - today.served_load).mbps());
        format!("That is {added} more than today, at {} for each added Mbit/s.", money(rate, &plan.network.currency))
    });
    let rest = match losses(plan).first() {
        None => "Every tower is served in full.".into(),
        Some(&(cause, ..)) => format!(
            "{} at {} stays unserved, most of it because {}.",
            traffic((plan.total_load - plan.served_load).mbps()),
            counted(plan.short_towers.len(), "tower"),
            reason(cause)
        ),
    };
    gain.into_iter().chain(plan.dug_together_in_words()).chain([rest]).chain(verdict(plan)).collect()
}

fn reason(cause: Cause) -> &'static str {
    match cause {
        Cause::NoPath => "no chain of links leads from there to fibre",
        Cause::FullLinks => "the links on the way to fibre are full",
        Cause::FullFibre => "the fibre that they can reach is full",
        Cause::Weights => "the weights prefer spare link capacity to that traffic",
        Cause::NotChosen => "the plan leaves those customers out",
        Cause::Trunks => "trunks are overloaded, or have failed",
    }
}

/// Each cause that occurs, with its towers and their lost traffic; the worst first.
fn losses(plan: &Evaluation) -> Vec<(Cause, usize, Bandwidth)> {
    let of_cause = |cause| {
        let towers = plan.short_towers.iter().filter(|&&at| plan.causes[at] == Some(cause));
        (cause, towers.clone().count(), towers.map(|&tower| plan.lost(tower)).sum::<Bandwidth>())
    };
    let mut losses =
        [Cause::FullLinks, Cause::FullFibre, Cause::NoPath, Cause::Weights, Cause::NotChosen].map(of_cause).to_vec();
    losses.retain(|loss| loss.1 > 0);
    losses.sort_by_key(|loss| -loss.2);
    losses
}

/// What stays unserved, and why.
pub(super) fn unserved(plan: &Evaluation) -> Section {
    let network = &plan.network;
    let sentence = |(cause, towers, lost): (Cause, usize, Bandwidth)| {
        let remedy = match cause {
            Cause::NoPath => "That takes a new link, or fibre among them.",
            Cause::FullLinks => "That takes more capacity on those links, or fibre behind them.",
            Cause::FullFibre => "That takes more capacity on that fibre, or another site near it.",
            Cause::Weights => "The links have room: the Most traffic weights fill it at no cost.",
            Cause::NotChosen => "Asking for more takes in those that the links on offer can reach.",
            Cause::Trunks => "That takes larger trunks, or more of them.",
        };
        format!("{} at {}, because {}. {remedy}", traffic(lost.mbps()), counted(towers, "tower"), reason(cause))
    };
    let mut sentences: Vec<String> = losses(plan).into_iter().map(sentence).collect();
    match plan.short_towers.len() {
        0 => sentences.push("Nothing: every tower is served in full.".into()),
        count if count > WORST_TOWERS => sentences.push(format!("These {WORST_TOWERS} towers lose the most.")),
        _ => {}
    }
    let why = |&tower: &usize| {
        let name = |link: usize| link_name(network, link);
        match blocking_links(plan, tower)[..] {
            [] if plan.causes[tower] == Some(Cause::FullFibre) => {
                format!("Full fibre at {}", super::questions::tower_names(network, 1, &full_fibres(plan, tower)))
            }
            [] => plan.causes[tower].map_or("", Cause::label).into(),
            [link] => format!("Full link {}", name(link)),
            [link, ref others @ ..] => format!("Full links {} and {} more", name(link), others.len()),
        }
    };
    let worst = || plan.short_towers.iter().take(WORST_TOWERS);
    let table = Table::default()
        .texts("Tower", worst().map(|&tower| network.towers[tower].label()))
        .numbers("Load", Unit::Traffic, worst().map(|&tower| network.towers[tower].load.mbps()))
        .numbers("Unserved", Unit::Traffic, worst().map(|&tower| plan.lost(tower).mbps()))
        .texts("Why", worst().map(why));
    Section { title: "What stays unserved, and why", sentences, table, plot: None }
}

/// How good the plan is proven to be, in one sentence. A plan with no sites chose nothing.
pub(super) fn verdict(plan: &Evaluation) -> Option<String> {
    let is_restricted = !plan.record.options.requirements.is_empty() && plan.gap().relative().is_some();
    let among = if is_restricted { " That is among the plans that meet its requirements." } else { "" };
    Some(claim(plan)? + among)
}

fn claim(plan: &Evaluation) -> Option<String> {
    if let Some(claim) = plan.gap().in_full(&plan.record.options, &plan.network.currency) {
        return Some(claim);
    }
    let sites = Some(plan.new_sinks.len()).filter(|&sites| sites > 0).map(|sites| counted(sites, "site"))?;
    Some(match plan.gap().relative() {
        _ if plan.record.status == Status::Optimal => {
            format!("It is proven that no other choice of {sites} does better on the mix of cost and service.")
        }
        Some(gap) => {
            format!(
                "It is proven that no other choice of {sites} does more than {} better on the mix of cost and service.",
                figures::percent_up(gap)
            )
        }
        None => format!("Nothing is proven about how it compares with other choices of {sites}."),
    })
}

/// The verdict, with the score and the run behind it.
pub(super) fn nearness(plan: &Evaluation) -> Vec<String> {
    let record = &plan.record;
    let Some(verdict) = verdict(plan) else { return vec!["It has no new sites, so nothing was chosen.".into()] };
    let score = plan.scored().map(|scored| {
        let bound = record.bound.map(|bound| format!(", and none can score above {bound:.4}"));
        format!("It scores {:.4} under the weights below{}.", scored.score, bound.unwrap_or_default())
    });
    let run = plan.record.seed().map_or("It was given, not searched for.".into(), |seed| {
        let ending = match record.status {
            Status::TimeLimit => "reached its time limit after",
            Status::Cancelled => "was stopped after",
            _ => "finished in",
        };
        let algorithm = figures::algorithm(&record.algorithm);
        let seconds = Unit::Seconds.show(record.seconds);
        format!("The search ({algorithm}, seed {seed}) {ending} {seconds} s.")
    });
    [verdict].into_iter().chain(score).chain([run]).collect()
}

/// What a reader must know before trusting any figure.
pub(super) fn data_caveats(network: &Network) -> Vec<String> {
    let censuses = Figure::ALL.map(|figure| Census::of(network, figure));
    let assumed = censuses.iter().filter(|it| it.assumed > 0 && it.figure != Figure::Prize);
    let assumed: Vec<String> = assumed.map(|&it| share_of_figure(it, Provenance::Assumed)).collect();
    let assumed = figures::joined(&assumed).map(|list| format!("Assumed, not measured: {list}."));
    let outdated = estimate::outdated_over(network.original(), &crate::formats::terrain_of_rules(network));
    let estimated = censuses.iter().filter(|it| it.estimated > 0).map(|&it| {
        let (which, rule) = (share_of_figure(it, Provenance::Estimated), rule_in_words(network, it.figure));
        let edit = if outdated.contains(&it.figure) { " The network has been edited since." } else { "" };
        format!("Estimated: {which}, {rule}.{edit}")
    });
    synthetic(network).into_iter().chain(assumed).chain(estimated).collect()
}

pub(super) fn synthetic(network: &Network) -> Option<String> {
    network.synthetic.then(|| "The data is synthetic: it describes no real network.".into())
}

/// The same, less what this plan does not rest on.
fn data_caveats_of(plan: &Evaluation) -> Vec<String> {
    let uses_only_demands = plan.backbone().is_some_and(|backbone| !backbone.problem.demands_assumed());
    if uses_only_demands { Vec::from_iter(synthetic(&plan.network)) } else { data_caveats(plan.unbuilt()) }
}

/// What the plan rests on, and what its proof does not say.
pub(super) fn caveats(plan: &Evaluation) -> Vec<String> {
    let own = plan.caveat_lines().into_iter().map(|line| line.sentence);
    synthetic(&plan.network).into_iter().chain(own).collect()
}

/// The conditions that the plan allows for, and what has happened to it since its sites were chosen.
pub(super) fn plan_caveats(plan: &Evaluation) -> Vec<String> {
    let edit = "It was made before an edit to the network. These figures are for the network as it is now.";
    let conditions = conditions_in_words(&plan.record.conditions);
    let edit = plan.predates_edit.then(|| edit.into());
    let demands = plan.backbone().map(|it| [it.protection_in_words(), it.caveats()].concat()).unwrap_or_default();
    conditions.into_iter().chain(demands).chain(edit).chain(plan.notes.clone()).collect()
}

/// All that one plan's figures rest on.
pub(super) fn assumptions_of(plan: &Evaluation) -> Vec<String> {
    match plan.backbone() {
        Some(backbone) => {
            [data_caveats_of(plan), backbone.rules(), Vec::from_iter(road_credit(&plan.network))].concat()
        }
        None => [assumptions(&plan.network), vec![plan.rules().join(" ")]].concat(),
    }
}

fn road_credit(network: &Network) -> Option<String> {
    Some(format!("{}, under the Open Database Licence (openstreetmap.org/copyright).", network.road_credit()?))
}

/// Those about the network and the model, which hold for any plan.
pub(super) fn assumptions(network: &Network) -> Vec<String> {
    let towers = || network.towers.iter().filter(|tower| !tower.is_road_point());
    let with_role = |role| towers().filter(|tower| tower.role == role).count();
    let mut sentences = vec![format!(
        "The network has {} and {}, with {} of peak traffic, and fibre at {} today.",
        counted(towers().count() - with_role(Role::Junction), "tower"),
        counted(network.counts_without_roads()[1], "link"),
        traffic(network.total_load().mbps()),
        counted(with_role(Role::Existing), "tower"),
    )];
    sentences
        .extend(network.road_routes_m().map(|it| format!("Fibre may be dug along {} of roads.", figures::length(it))));
    sentences.extend(road_credit(network));
    let is_only_credit = network.road_credit() == network.description.strip_suffix('.').or(Some(""));
    sentences.extend((!network.description.is_empty() && !is_only_credit).then(|| network.description.clone()));
    match data_caveats(network) {
        none if none.is_empty() => sentences.push(
            "Loads, costs and capacities are taken as the network's file gives them, and are not checked.".into(),
        ),
        caveats => sentences.extend(caveats),
    }
    sentences.extend(network.currency.is_empty().then(|| "The file names no currency for its costs.".into()));
    for (role, verb) in [(Role::Required, "must"), (Role::Forbidden, "must not")] {
        sentences
            .extend((with_role(role) > 0).then(|| format!("{} {verb} get fibre.", counted(with_role(role), "tower"))));
    }
    let is_limited = network.towers.iter().any(|tower| tower.fibre_capacity.is_some());
    sentences.push(format!(
        "All towers are at their peak at once. Traffic may split over several paths, a link carries its capacity in \
         either direction, and fibre takes any amount{}.",
        if is_limited { ", unless its capacity is stated" } else { "" }
    ));
    sentences
}
