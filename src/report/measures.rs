//! The rows of a comparison: what each measures, and how it ranks plans.

use super::section::Unit;
use crate::hierarchy::Level::{Primary, Secondary};
use crate::network::{Bandwidth, Role};
use crate::planning::Evaluation;
use crate::planning::analysis::outages;
use crate::{expansion, placement};

/// What one row measures.
pub(crate) struct Measure {
    /// Its key in JSON. Never rename one.
    pub key: &'static str,
    pub group: Group,
    pub name: &'static str,
    pub unit: Unit,
    pub explanation: &'static str,
    pub(super) better: Better,
    pub(super) needs: Needs,
    pub(super) scope: Scope,
    /// From a plan, and today's network.
    pub(super) figure: fn(&Evaluation, &Evaluation) -> Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Group {
    Money,
    Service,
    Score,
    Run,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Better {
    Higher,
    Lower,
    Neither,
}

/// What plans must have in common for a row to rank them.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Needs {
    Nothing,
    SameK,
    SameKAndWeights,
}

/// Which plans a row is about.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Scope {
    All,
    /// All but backbones.
    Traffic,
    /// Only plans that build links have a figure in it.
    LinksAndTrunks,
    /// As `Traffic`, on networks that have the figures for it.
    IfKnown,
}

const fn of_all(measure: Measure) -> Measure {
    Measure { scope: Scope::All, ..measure }
}

const fn of_works(
    (key, name): (&'static str, &'static str),
    kind: (Unit, Better),
    explanation: &'static str,
    figure: fn(&Evaluation, &Evaluation) -> Option<f64>,
) -> Measure {
    Measure { scope: Scope::LinksAndTrunks, ..measure((Group::Money, key, name), kind, explanation, figure) }
}

fn purchases(plan: &Evaluation) -> Option<&expansion::Plan> {
    Some(&plan.purchases()?.plan)
}

impl Evaluation {
    /// Junctions are not towers to serve.
    pub(crate) fn tower_count(&self) -> usize {
        self.network.towers.iter().filter(|tower| tower.role != Role::Junction && !tower.is_road_point()).count()
    }

    pub(crate) fn fully_served(&self) -> usize {
        self.tower_count() - self.short_towers.len()
    }

    /// Whether both allow for the same headroom and forecast, without which their figures do not compare.
    pub(super) fn shares_conditions_with(&self, other: &Self) -> bool {
        self.record.conditions == other.record.conditions
    }

    /// `None` unless the plan serves more than `today`, of the same traffic.
    pub(super) fn cost_per_added_mbps(&self, today: &Self) -> Option<f64> {
        let added = self.served_load - today.served_load;
        (added > Bandwidth::ZERO && self.shares_conditions_with(today)).then(|| self.cost / added.mbps())
    }

    /// Its score and the terms of that, if its sites are judged by those.
    pub(crate) fn scored(&self) -> Option<&placement::Plan> {
        self.placement().filter(|it| self.record.question.is_scored() && !it.new_sinks.is_empty())
    }
}

const fn measure(
    (group, key, name): (Group, &'static str, &'static str),
    (unit, better): (Unit, Better),
    explanation: &'static str,
    figure: fn(&Evaluation, &Evaluation) -> Option<f64>,
) -> Measure {
    Measure { key, group, name, unit, explanation, better, needs: Needs::Nothing, scope: Scope::Traffic, figure }
}

#[rustfmt::skip]
pub(super) static MEASURES: &[Measure] = {
    use Better::{Higher, Lower, Neither};
    use Group::{Money, Run, Score, Service};
    &[
    measure((Money, "new_sinks", "New fibre sites"), (Unit::Count, Neither),
        "The towers that get fibre.", |it, _| Some(it.new_sinks.len() as f64)),
    of_works(("links_bought", "Links bought"), (Unit::Count, Neither),
        "Trenches, new routes, radio hops and link upgrades.", |it, _| Some(it.purchases()?.items().len() as f64)),
    of_works(("trench_km", "Trenches (km)"), (Unit::Number, Neither),
        "The length of all that is dug along roads.", |it, _| Some(it.purchases()?.trench_m()? / 1000.0)),
    of_works(("radio_hops", "Radio hops"), (Unit::Count, Neither),
        "The new radio links.", |it, _| Some(it.purchases()?.hop_count() as f64).filter(|&count| count > 0.0)),
    of_works(("groups", "Groups"), (Unit::Count, Neither),
        "Each has one concentrator.", |it, _| Some(it.backbone()?.design.groups.len() as f64)),
    of_works(("trunks", "Trunks"), (Unit::Count, Neither),
        "The backbone's links, of both levels.", |it, _| Some(it.backbone()?.design.trunks.len() as f64)),
    of_works(("trunk_km", "Length of the trunks (km)"), (Unit::Number, Lower),
        "Along the roads, if the network has any.", |it, _| Some(it.backbone()?.length_m() / 1000.0)),
    of_all(measure((Money, "cost", "Cost"), (Unit::Money, Lower),
        "The price of all that the plan builds.", |it, _| Some(it.cost))),
    of_works(("link_cost", "Cost of the links"), (Unit::Money, Neither),
        "The part of the cost that goes to routes and upgrades.", |it, _| Some(purchases(it)?.link_cost)),
    of_works(("profit", "Profit"), (Unit::Money, Higher),
        "The prizes of its customers, less its cost.", |it, _| Some(purchases(it).filter(|_| it.record.question.seeks_profit())?.profit())),
    of_works(("primary_setup_cost", "Primary set-up"), (Unit::Money, Lower),
        "Building the trunks between concentrators.", |it, _| Some(it.backbone()?.design.setup_cost(Primary))),
    of_works(("primary_flow_cost", "Primary flow"), (Unit::Money, Lower),
        "Carrying traffic between concentrators.", |it, _| Some(it.backbone()?.design.flow_cost(Primary))),
    of_works(("secondary_setup_cost", "Secondary set-up"), (Unit::Money, Lower),
        "Building the trunks inside groups.", |it, _| Some(it.backbone()?.design.setup_cost(Secondary))),
    of_works(("secondary_flow_cost", "Secondary flow"), (Unit::Money, Lower),
        "Carrying traffic inside groups.", |it, _| Some(it.backbone()?.design.flow_cost(Secondary))),
    of_works(("concentrator_cost", "Concentrators"), (Unit::Money, Lower),
        "The price of the groups' concentrators.", |it, _| Some(it.backbone()?.design.concentrator_cost).filter(|&cost| cost > 0.0)),
    of_works(("protection_cost", "Protection adds"), (Unit::Money, Neither),
        "The cost above that of the cheapest design found with no protection.", |it, _| Some(it.backbone()?.surcharge()?.0)),
    of_works(("demands_carried", "Share of the demands carried"), (Unit::Share, Higher),
        "Less than all, if trunks are overloaded.", |it, _| it.backbone().map(|_| it.served_share())),
    measure((Money, "served_load", "Traffic served"), (Unit::Traffic, Higher),
        "The peak traffic that reaches fibre.", |it, _| Some(it.served_load.mbps())),
    measure((Money, "served_share", "Share of all traffic"), (Unit::Share, Higher),
        "The traffic served, over all that the towers offer.", |it, _| Some(it.served_share())),
    measure((Money, "cost_per_added_mbps", "Cost per added Mbit/s"), (Unit::MoneyPerTraffic, Lower),
        "The cost, over the traffic that is served beyond today's.", |it, today| it.cost_per_added_mbps(today)),
    measure((Service, "towers_fully_served", "Towers served fully"), (Unit::Count, Higher),
        "All their traffic reaches fibre.", |it, _| Some(it.fully_served() as f64)),
    measure((Service, "towers_partly_served", "Towers partly served"), (Unit::Count, Lower),
        "Some of their traffic reaches fibre.", |it, _| Some((it.short_towers.len() - it.unserved_count) as f64)),
    measure((Service, "towers_unserved", "Towers unserved"), (Unit::Count, Lower),
        "None of their traffic reaches fibre.", |it, _| Some(it.unserved_count as f64)),
    measure((Service, "full_links", "Full links"), (Unit::Count, Lower),
        "Links with no capacity left.", |it, _| Some(it.full_count as f64)),
    measure((Service, "worst_outage", "Worst outage"), (Unit::Traffic, Lower),
        "The most traffic that one failed tower, link or fibre loses, after rerouting by a maximum flow.", |it, _| Some(outages::worst(&it.study().ok()?).mbps())),
    Measure { scope: Scope::IfKnown, ..measure((Service, "minutes_without_service", "Minutes a year without service"), (Unit::Number, Lower),
        "The mean over the towers that have a path to fibre, as the availability analysis estimates it.", |it, _| it.mean_minutes_without_service()) },
    measure((Service, "mean_hops", "Hops to fibre, mean"), (Unit::Number, Lower),
        "How many links the served traffic crosses, on average.", |it, _| it.routes.as_ref()?.mean_hops(&it.network)),
    Measure { needs: Needs::SameKAndWeights, ..measure((Score, "score", "Score"), (Unit::Score, Higher),
        "The weighted sum of the terms below.", |it, _| Some(it.scored()?.score)) },
    Measure { needs: Needs::SameK, ..measure((Score, "term_cost", "Term: low cost"), (Unit::Score, Higher),
        "The money saved against as many of the dearest towers.", |it, _| Some(it.scored()?.terms.cost)) },
    measure((Score, "term_served", "Term: towers served"), (Unit::Score, Higher),
        "The mean share of a tower's load that is served.", |it, _| Some(it.placement()?.terms.served)),
    measure((Score, "term_potential", "Term: customer potential"), (Unit::Score, Higher),
        "The same, weighted by customer potential.", |it, _| Some(it.placement()?.terms.potential)),
    measure((Score, "term_value", "Term: customer value"), (Unit::Score, Higher),
        "The same, weighted by customer value.", |it, _| Some(it.placement()?.terms.value)),
    measure((Score, "term_utilisation", "Term: spare capacity"), (Unit::Score, Higher),
        "The mean share of a link's capacity that stays free.", |it, _| Some(it.placement()?.terms.utilisation)),
    measure((Score, "term_traffic", "Term: traffic served"), (Unit::Score, Higher),
        "The share of all traffic that is served.", |it, _| Some(it.placement()?.terms.traffic)),
    of_all(measure((Run, "gap", "Proven gap"), (Unit::Gap, Lower),
        "No plan for the same question is better by more than this.", |it, _| it.gap().relative())),
    of_all(measure((Run, "seconds", "Time to solve"), (Unit::Seconds, Lower),
        "How long its run took.", |it, _| it.record.seed().map(|_| it.record.seconds))),
    ]
};
