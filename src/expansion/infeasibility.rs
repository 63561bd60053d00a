//! Would buying everything reach the goal? If not, says which tower falls short, and behind which cut.

use super::formulation::{EdgeKind, on_offer};
use super::instance::{Instance, ROOT};
use super::problem::load;
use super::{Error, Goal, Problem};
use crate::network::LinkClass::Legacy;
use crate::network::{Bandwidth, Role};

/// A message names this many links at most.
const LINKS_NAMED: usize = 5;

pub(super) fn check(problem: &Problem) -> Result<(), Error> {
    let goal = problem.brief().goal;
    if goal == Goal::Profit {
        return Ok(());
    } else if let Some(limit) = problem.spending_limit() {
        let required =
            problem.network().towers.iter().filter(|it| problem.may_buy_sink(it) && it.role == Role::Required);
        let cost: f64 = required.map(|tower| tower.cost).sum();
        let cause = || format!("the towers that must get fibre cost {cost}, which is more than the budget");
        return if cost > limit { Err(Error::NoAnswer(cause())) } else { Ok(()) };
    }
    let mut builder = on_offer(problem);
    let counted = || problem.customers().filter(|(_, tower)| goal == Goal::ServeAll || tower.prize() > 0.0);
    // Under a share to cover, these are the customers that no plan can do without.
    let spare = if goal == Goal::ServeAll { -1.0 } else { problem.total_prize() - problem.prize_target() };
    counted().filter(|(_, tower)| tower.prize() > spare).for_each(|(index, _)| builder.add_load(index));
    let (instance, edge_kinds) = builder.finish();
    let (mut residual, unmet) = instance.max_flow(|arc| instance.edges[arc.edge()].top().capacity);
    if let Some(node) = unmet.iter().position(|&unmet| unmet > 0) {
        return Err(unservable(problem, &instance, &edge_kinds, residual.reachable_from(node)));
    }

    let (mut lost, mut won, target) = (0.0, 0.0, problem.prize_target());
    for (index, tower) in counted() {
        if won >= target {
            break;
        }
        let node = problem.node(index, Legacy);
        let wanted = load(tower) - instance.demand[node];
        let sent = residual.send(node, ROOT, wanted);
        residual.send(ROOT, node, sent);
        *(if sent == wanted { &mut won } else { &mut lost }) += tower.prize();
    }
    if won < target && lost > spare {
        let most = (1000.0 * won / problem.total_prize()).ceil() / 10.0;
        return Err(Error::NoAnswer(format!(
            "the customers that can be served hold at most {most}% of the prizes, whatever is bought; ask for less, or {}",
            remedy(problem)
        )));
    }
    Ok(())
}

/// The share of the customers that a maximum flow serves in full, and of those that then still fit. It is rounded down.
pub(super) fn servable_percent(problem: &Problem) -> Option<f64> {
    let mut builder = on_offer(problem);
    problem.customers().for_each(|(index, _)| builder.add_load(index));
    let (instance, _) = builder.finish();
    let (mut residual, unmet) = instance.max_flow(|arc| instance.edges[arc.edge()].top().capacity);
    let customers = problem.customers().map(|(index, tower)| (problem.node(index, Legacy), tower));
    let mut short: Vec<_> = customers.filter(|&(node, _)| unmet[node] > 0).collect();
    short.first()?;
    let mut lost: f64 = short.iter().map(|(_, tower)| tower.prize()).sum();
    // Only what the partly served give back is free, so the others could hardly gain.
    short.retain(|&(node, tower)| unmet[node] < load(tower));
    short.iter().for_each(|&(node, tower)| _ = residual.send(ROOT, node, load(tower) - unmet[node]));
    for (node, tower) in short {
        match residual.send(node, ROOT, load(tower)) {
            sent if sent == load(tower) => lost -= tower.prize(),
            sent => _ = residual.send(ROOT, node, sent),
        }
    }
    let share = if problem.total_prize() > 0.0 { 1.0 - lost / problem.total_prize() } else { 0.0 };
    Some((1e4 * share).floor().max(0.0) / 100.0)
}

/// `behind` holds the nodes behind a full cut. The first of them is in need.
fn unservable(problem: &Problem, instance: &Instance, edge_kinds: &[EdgeKind], behind: &[usize]) -> Error {
    let network = problem.network();
    let tower = (behind[0] - 1) % network.towers.len();
    let mut inside = vec![false; instance.node_count()];
    behind.iter().for_each(|&node| inside[node] = true);
    let crossing = instance.edges.iter().zip(edge_kinds).filter(|(edge, _)| inside[edge.tail] != inside[edge.head]);
    let (cut, capacities): (Vec<usize>, Vec<i64>) = crossing
        .filter_map(
            |(edge, kind)| if let EdgeKind::Link(link) = kind { Some((*link, edge.top().capacity)) } else { None },
        )
        .unzip();

    let limited = instance.edges.iter().zip(edge_kinds).filter_map(|(edge, kind)| match *kind {
        EdgeKind::Sink(tower) | EdgeKind::Existing(tower) if inside[edge.head] => Some((tower, edge.top().capacity)),
        _ => None,
    });
    let (fibres, fibre_capacities): (Vec<usize>, Vec<i64>) = limited.unzip();

    let label = |tower: usize| format!("{:?}", network.towers[tower].label());
    let cause = if cut.is_empty() && fibres.is_empty() {
        let rule = if problem.is_ordered() { " without fibre behind a legacy link" } else { "" };
        format!("no link or route joins it to a fibre site{rule}")
    } else {
        let demands = behind.iter().map(|&node| instance.demand[node]).filter(|&demand| demand > 0);
        let who = match demands.clone().count() {
            1 => "it needs".into(),
            2 => "it and 1 other tower need".into(),
            count => format!("it and {} other towers need", count - 1),
        };
        let name = |&link: &usize| format!("{} to {}", label(network.links[link].from), label(network.links[link].to));
        let all = fibres.iter().map(|&site| format!("the fibre at {}", label(site))).chain(cut.iter().map(name));
        let (mut names, count): (Vec<_>, _) = (all.take(LINKS_NAMED).collect(), fibres.len() + cut.len());
        names.extend((count > LINKS_NAMED).then(|| format!("{} more", count - LINKS_NAMED)));
        let [needed, carried] =
            [demands.sum(), capacities.iter().chain(&fibre_capacities).sum()].map(Bandwidth::from_kbps);
        format!(
            "{who} {needed} Mbit/s, but the links that lead there ({}) carry at most {carried} Mbit/s",
            names.join(", ")
        )
    };
    let less = servable_percent(problem).filter(|&percent| percent > 0.0);
    let less = less.map(|percent| format!(", or ask to cover a share of {percent}%")).unwrap_or_default();
    let message = format!("tower {} cannot be served: {cause}; {}{less}", label(tower), remedy(problem));
    Error::Unservable { tower, cut, message }
}

fn remedy(problem: &Problem) -> String {
    let links = match problem.network().links.iter().all(|link| link.options.is_empty()) {
        true => "give the links options to buy, as none has any",
        false if problem.only().is_some() => "let the plan buy both fibre and radio",
        false => "add larger options or more routes",
    };
    format!("{links}{}", if problem.brief().new_sinks { "" } else { ", or let the plan buy new fibre sites" })
}
