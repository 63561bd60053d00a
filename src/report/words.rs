//! What the reports say of a plan, in plain sentences.

use super::Digest;
use super::caveats::{rule_in_words, share_of_figure};
use super::figures::{self, counted, money, percent, traffic};
use super::questions::{MAXIMUM_FLOW, conditions_in_words, link_name};
use super::section::{Section, Table, Unit};
use super::works::Works;
use crate::estimate::{self, Census};
use crate::network::{Bandwidth, Figure, Network, Provenance, Role};
use crate::planning::analysis::caveats::Caveat;
use crate::planning::analysis::{Cause, blocking_links};
use crate::search::Status;

/// How many of the towers that lose traffic are listed.
const WORST_TOWERS: usize = 12;

/// The network's name and the plan's, as far as they have any.
pub(super) fn title(digest: &Digest) -> String {
    let names = [digest.network.name.as_str(), digest.answer.name];
    let kind = match digest.works() {
        None => "fibre plan",
        Some(Works::Links(_)) => "link plan",
        Some(Works::Backbone(_)) => "backbone",
    };
    match names {
        ["", ""] => figures::sentence(kind),
        [network, ""] => format!("{network}: {kind}"),
        ["", plan] => plan.into(),
        _ => names.join(": "),
    }
}

/// The whole plan in one sentence.
pub(super) fn headline(digest: &Digest, today: &Digest) -> String {
    let [before, after] = [today, digest].map(|digest| percent(digest.plan.served_share()));
    let (sites, cost) = (digest.plan.new_sinks.len(), money(digest.plan.cost, &digest.network.currency));
    let effect = match digest.plan.served_load.cmp(&today.plan.served_load) {
        _ if digest.backbone().is_some() => return format!("Join {} for {cost}.", digest.contents()),
        _ if sites == 0 && digest.works().is_none() => {
            return format!("With no new fibre, the network serves {after} of its peak traffic.");
        }
        std::cmp::Ordering::Equal => format!("stays at {after}"),
        std::cmp::Ordering::Greater => format!("rises from {before} to {after}"),
        std::cmp::Ordering::Less => format!("falls from {before} to {after}"),
    };
    let deed = match digest.works() {
        Some(works) => format!("Buy {}", works.contents()),
        None => format!("Bring fibre to {}", counted(sites, "tower")),
    };
    format!("{deed} for {cost}, and the share of peak traffic that is served {effect}.")
}

/// What follows the headline.
pub(super) fn summary(digest: &Digest, today: &Digest) -> Vec<String> {
    if digest.backbone().is_some() {
        return Vec::from_iter(verdict(digest));
    }
    let gain = digest.cost_per_added_mbps(today).map(|rate| {
        let added = traffic((digest.plan.served_load - today.plan.served_load).mbps());
        format!("That is {added} more than today, at {} for each added Mbit/s.", money(rate, &digest.network.currency))
    });
    let rest = match losses(digest).first() {
        None => "Every tower is served in full.".into(),
        Some(&(cause, ..)) => format!(
            "{} at {} stays unserved, most of it because {}.",
            traffic((digest.plan.total_load - digest.plan.served_load).mbps()),
            counted(digest.assessment.short_towers.len(), "tower"),
            reason(cause)
        ),
    };
    gain.into_iter().chain([rest]).chain(verdict(digest)).collect()
}

fn reason(cause: Cause) -> &'static str {
    match cause {
        Cause::NoPath => "no chain of links leads from there to fibre",
        Cause::FullLinks => "the links on the way to fibre are full",
        Cause::Weights => "the weights prefer spare link capacity to that traffic",
        Cause::NotChosen => "the plan leaves those customers out",
    }
}

/// Each cause that occurs, with its towers and their lost traffic; the worst first.
fn losses(digest: &Digest) -> Vec<(Cause, usize, Bandwidth)> {
    let of_cause = |cause| {
        let towers = digest.assessment.short_towers.iter().filter(|&&at| digest.assessment.causes[at] == Some(cause));
        (cause, towers.clone().count(), towers.map(|&tower| digest.lost(tower)).sum::<Bandwidth>())
    };
    let mut losses = [Cause::FullLinks, Cause::NoPath, Cause::Weights, Cause::NotChosen].map(of_cause).to_vec();
    losses.retain(|loss| loss.1 > 0);
    losses.sort_by_key(|loss| -loss.2);
    losses
}

/// What stays unserved, and why.
pub(super) fn unserved(digest: &Digest) -> Section {
    let (network, assessment) = (digest.network, &digest.assessment);
    let sentence = |(cause, towers, lost): (Cause, usize, Bandwidth)| {
        let remedy = match cause {
            Cause::NoPath => "That takes a new link, or fibre among them.",
            Cause::FullLinks => "That takes more capacity on those links, or fibre behind them.",
            Cause::Weights => "The links have room: the Most traffic weights fill it at no cost.",
            Cause::NotChosen => "Asking to serve all takes them in.",
        };
        format!("{} at {}, because {}. {remedy}", traffic(lost.mbps()), counted(towers, "tower"), reason(cause))
    };
    let mut sentences: Vec<String> = losses(digest).into_iter().map(sentence).collect();
    match assessment.short_towers.len() {
        0 => sentences.push("Nothing: every tower is served in full.".into()),
        count if count > WORST_TOWERS => sentences.push(format!("These {WORST_TOWERS} towers lose the most.")),
        _ => {}
    }
    let why = |&tower: &usize| {
        let name = |link: usize| link_name(network, link);
        match blocking_links(network, assessment, tower)[..] {
            [] => assessment.causes[tower].map_or("", Cause::label).into(),
            [link] => format!("Full link {}", name(link)),
            [link, ref others @ ..] => format!("Full links {} and {} more", name(link), others.len()),
        }
    };
    let worst = || assessment.short_towers.iter().take(WORST_TOWERS);
    let table = Table::default()
        .texts("Tower", worst().map(|&tower| network.towers[tower].label()))
        .numbers("Load", Unit::Traffic, worst().map(|&tower| network.towers[tower].load.mbps()))
        .numbers("Unserved", Unit::Traffic, worst().map(|&tower| digest.lost(tower).mbps()))
        .texts("Why", worst().map(why));
    Section { title: "What stays unserved, and why", sentences, table, plot: None }
}

/// How good the plan is proven to be, in one sentence. A plan with no sites chose nothing.
pub(super) fn verdict(digest: &Digest) -> Option<String> {
    let is_assumed = digest.caveats.iter().any(|it| matches!(it, Caveat::Figures(Provenance::Assumed, _)));
    let doubt =
        if is_assumed && digest.gap().is_some() { " That proof holds only for the assumed figures." } else { "" };
    Some(claim(digest)? + doubt)
}

fn claim(digest: &Digest) -> Option<String> {
    let (outcome, currency) = (digest.answer.outcome, &digest.network.currency);
    if let Some(claim) = digest.answer.standing().in_full(currency) {
        return Some(claim);
    }
    let sites = Some(digest.plan.new_sinks.len()).filter(|&sites| sites > 0).map(|sites| counted(sites, "site"))?;
    Some(match digest.gap() {
        _ if outcome.status == Status::Optimal => {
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
pub(super) fn nearness(digest: &Digest) -> Vec<String> {
    let answer = digest.answer;
    let Some(verdict) = verdict(digest) else { return vec!["It has no new sites, so nothing was chosen.".into()] };
    let score = digest.has_score().then(|| {
        let bound = answer.outcome.bound.map(|bound| format!(", and none can score above {bound:.4}"));
        format!("It scores {:.4} under the weights below{}.", digest.plan.score, bound.unwrap_or_default())
    });
    let run = answer.seed.map_or("Its sites were given, not searched for.".into(), |seed| {
        let ending = match answer.outcome.status {
            Status::TimeLimit => "reached its time limit after",
            Status::Cancelled => "was stopped after",
            _ => "finished in",
        };
        let algorithm = figures::algorithm(answer.algorithm);
        let seconds = Unit::Seconds.show(answer.outcome.elapsed.as_secs_f64());
        format!("The search ({algorithm}, seed {seed}) {ending} {seconds} s.")
    });
    [verdict].into_iter().chain(score).chain([run]).collect()
}

/// What the flow, and so every figure, follows.
pub(super) fn weighing(digest: &Digest) -> String {
    let weights = digest.answer.problem.weights();
    if let Some(works) = digest.works() {
        return works.rules().join(" ");
    } else if !digest.answer.question.is_scored() {
        return MAXIMUM_FLOW.into();
    }
    format!("The score adds up terms from 0 to 1, with these weights: {}.", figures::weights(weights))
}

/// What a reader must know before trusting any figure.
pub(super) fn data_caveats(network: &Network) -> Vec<String> {
    let censuses = Figure::ALL.map(|figure| Census::of(network, figure));
    let assumed = censuses.iter().filter(|it| it.assumed > 0 && it.figure != Figure::Prize);
    let assumed: Vec<String> = assumed.map(|&it| share_of_figure(it, Provenance::Assumed)).collect();
    let assumed = figures::joined(&assumed).map(|list| format!("Assumed, not measured: {list}."));
    let outdated = estimate::outdated(network.original());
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
fn data_caveats_of(digest: &Digest) -> Vec<String> {
    let uses_only_demands = digest.backbone().is_some_and(|backbone| !backbone.problem.demands_assumed());
    if uses_only_demands { Vec::from_iter(synthetic(digest.network)) } else { data_caveats(digest.network) }
}

/// What the plan rests on, and what its proof does not say.
pub(super) fn caveats(digest: &Digest) -> Vec<String> {
    let own = digest.caveats.iter().map(|caveat| caveat.sentence(digest.network));
    synthetic(digest.network).into_iter().chain(own).collect()
}

/// The conditions that the plan allows for, and what has happened to it since its sites were chosen.
pub(super) fn plan_caveats(digest: &Digest) -> Vec<String> {
    let edit = "It was made before an edit to the network. These figures are for the network as it is now.";
    let conditions = conditions_in_words(&digest.network.conditions());
    let edit = digest.answer.predates_edit.then(|| edit.into());
    let demands = digest.backbone().map(|backbone| backbone.caveats()).unwrap_or_default();
    conditions.into_iter().chain(demands).chain(edit).chain(digest.answer.outcome.notes.clone()).collect()
}

/// All that one plan's figures rest on.
pub(super) fn assumptions_of(digest: &Digest) -> Vec<String> {
    match digest.backbone() {
        Some(backbone) => [data_caveats_of(digest), backbone.rules()].concat(),
        None => [assumptions(digest.network), vec![weighing(digest)]].concat(),
    }
}

/// Those about the network and the model, which hold for any plan.
pub(super) fn assumptions(network: &Network) -> Vec<String> {
    let with_role = |role| network.towers.iter().filter(|tower| tower.role == role).count();
    let mut sentences = vec![format!(
        "The network has {} and {}, with {} of peak traffic, and fibre at {} today.",
        counted(network.towers.len() - with_role(Role::Junction), "tower"),
        counted(network.links.len(), "link"),
        traffic(network.total_load().mbps()),
        counted(with_role(Role::Existing), "tower"),
    )];
    sentences.extend((!network.description.is_empty()).then(|| network.description.clone()));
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
    sentences.push(
        "All towers are at their peak at once. Traffic may split over several paths, a link carries its capacity in \
         either direction, and fibre takes any amount."
            .into(),
    );
    sentences
}
