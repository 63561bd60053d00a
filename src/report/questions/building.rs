//! How much to build, and in what order.

use serde_json::{Value, json};

use super::{MAXIMUM_FLOW, Reportable, ids, merged, tower_names};
use crate::network::{Bandwidth, Network};
use crate::planning::analysis::curve::Curve;
use crate::planning::analysis::frontier::{Axis, Point};
use crate::planning::analysis::rollout::{Pace, Phase, RollOut};
use crate::report::figures::{counted, money, percent, percent_up, traffic};
use crate::report::section::{Plot, Section, Table, Unit};
use crate::search::Status;

fn share(network: &Network) -> impl Fn(Bandwidth) -> f64 + Copy {
    let total = network.total_load();
    move |served| served.share_of(total).unwrap_or(1.0)
}

fn point_json(network: &Network, point: &Point) -> Value {
    json!({
        "limit": point.limit,
        "cost": point.cost,
        "k": point.sites.len(),
        "served_load": point.served.mbps(),
        "traffic_bound": point.bound.mbps(),
        "new_sinks": ids(network, &point.sites),
    })
}

/// How near the best possible the points are.
fn nearness<'a>(points: impl Iterator<Item = &'a Point>, each: &str) -> String {
    match points.map(Point::gap).fold(0.0, f64::max) {
        0.0 => format!("{each} is proven to serve the most for its size."),
        gap => format!("{each} is proven within {} of the most traffic for its size.", percent_up(gap)),
    }
}

impl Reportable for Curve {
    fn sections(&self, network: &Network) -> Vec<Section> {
        let (share, points, knee) = (share(network), || self.points.iter(), self.knee());
        let size = |point: &Point| {
            format!("{} for {}", counted(point.sites.len(), "site"), money(point.cost, &network.currency))
        };
        let at_knee = knee.map(|knee| &self.points[knee]);
        let last = self.points.last().filter(|last| last.served == self.reachable).map(|last| match last.served {
            _ if last.sites.is_empty() => {
                format!("Today's fibre serves {}, and no new site adds to that.", percent(share(last.served)))
            }
            all if all == self.total_load => format!("The best plan found for full service has {}.", size(last)),
            most => format!(
                "No plan serves more than {}; the best found for that has {}.",
                percent(share(most)),
                size(last)
            ),
        });
        let sentences = at_knee
            .map(|knee| format!("The knee is at {}, serving {}.", size(knee), percent(share(knee.served))))
            .into_iter()
            .chain(last)
            .chain([nearness(points(), "Each point"), MAXIMUM_FLOW.into()]);
        let table = Table::default()
            .numbers("Cost", Unit::Money, points().map(|point| point.cost))
            .numbers("Sites", Unit::Count, points().map(|point| point.sites.len() as f64))
            .numbers("Served", Unit::Traffic, points().map(|point| point.served.mbps()))
            .numbers("Share", Unit::Share, points().map(|point| share(point.served)))
            .numbers("Proven gap", Unit::Gap, points().map(Point::gap))
            .texts("Remark", (0..self.points.len()).map(|index| if Some(index) == knee { "knee" } else { "" }));
        let (title, across) = match self.axis {
            Axis::Money => ("Traffic against money", ("Cost", Unit::Money)),
            Axis::Sites => ("Traffic against sites", ("New fibre sites", Unit::Count)),
        };
        let place = |point: &Point| [point.size(self.axis), share(point.served)];
        let mut series = vec![("Best plans".into(), points().map(place).collect())];
        series.extend(at_knee.map(|knee| ("Knee".into(), vec![place(knee)])));
        let plot = Plot { axes: [across, ("Traffic served", Unit::Share)], series };
        vec![Section { title, sentences: sentences.collect(), table, plot: Some(plot) }]
    }

    fn json(&self, network: &Network) -> Value {
        json!({
            "by": if self.axis == Axis::Money { "money" } else { "sites" },
            "status": self.status.name(),
            "total_load": self.total_load.mbps(),
            "reachable_load": self.reachable.mbps(),
            "knee": self.knee(),
            "points": self.points.iter().map(|point| point_json(network, point)).collect::<Value>(),
        })
    }
}

impl RollOut {
    /// What it calls a phase.
    pub(crate) fn noun(&self) -> &'static str {
        if matches!(self.pace, Pace::Yearly(_)) { "Year" } else { "Phase" }
    }
}

impl Reportable for RollOut {
    fn sections(&self, network: &Network) -> Vec<Section> {
        let (share, phases, noun) = (share(network), || self.phases.iter(), self.noun());
        let free = || phases().filter_map(|phase| phase.free.as_ref());
        let last = percent(share(self.phases[self.phases.len() - 1].served));
        let end =
            if self.phases.len() > 1 { format!(" after the first, and {last} after the last") } else { String::new() };
        let course = format!(
            "In {}, the traffic served goes from {} today to {}{end}.",
            counted(self.phases.len(), &noun.to_lowercase()),
            percent(share(self.served_today)),
            percent(share(self.phases[0].served)),
        );
        let dearest = phases().zip(1..).filter_map(|(phase, number)| Some((phase.given_up()?, number))).max();
        let given_up = dearest.map(|(lost, number)| match lost {
            Bandwidth::ZERO => "No free plan of the same size was found to serve more.".into(),
            _ => format!("{noun} {number} gives up most against a free plan of its size: {}.", traffic(lost.mbps())),
        });
        let proof = match self.status {
            Status::Optimal => "No other order carries more, summed over the phases.",
            Status::Cancelled => "The search was stopped, so a better order may exist.",
            _ => "The order is the best that a search found.",
        };
        let sentences = [course]
            .into_iter()
            .chain(given_up)
            .chain([proof.into()])
            .chain(dearest.map(|_| nearness(free(), "Each free plan")))
            .chain(if self.is_of_links { self.link_rules() } else { vec![MAXIMUM_FLOW.into()] });
        let mut table =
            Table::default().numbers(noun, Unit::Count, (1..=self.phases.len()).map(|number| number as f64));
        if !self.is_of_links {
            table = table.numbers("Sites", Unit::Count, phases().map(|phase| phase.sites.len() as f64));
        }
        let table = table
            .numbers("Cost so far", Unit::Money, phases().map(|phase| phase.cost))
            .numbers("Served", Unit::Traffic, phases().map(|phase| phase.served.mbps()))
            .numbers("Share", Unit::Share, phases().map(|phase| share(phase.served)));
        let table = match self.is_of_links {
            true => table.texts("Builds", phases().map(|phase| phase.contents(network))),
            false => table
                .numbers("Gives up", Unit::Traffic, phases().map(|phase| phase.given_up().map(Bandwidth::mbps)))
                .texts("Builds", phases().map(|phase| tower_names(network, 4, &phase.sites))),
        };
        let line = |served: Vec<Bandwidth>| -> Vec<[f64; 2]> {
            [self.served_today]
                .into_iter()
                .chain(served)
                .zip(0..)
                .map(|(served, at)| [f64::from(at), share(served)])
                .collect()
        };
        let mut series = vec![("This order".into(), line(phases().map(|phase| phase.served).collect()))];
        series.extend(dearest.map(|_| ("Best free plans".into(), line(free().map(|free| free.served).collect()))));
        let plot = Plot { axes: [(noun, Unit::Count), ("Traffic served", Unit::Share)], series };

        let order = || {
            phases()
                .zip(1..)
                .flat_map(|(phase, number)| phase.sites.iter().map(move |&site| (number, &network.towers[site])))
        };
        let sites = || {
            Table::default()
                .numbers(noun, Unit::Count, order().map(|(number, _)| f64::from(number)))
                .texts("Site", order().map(|(_, site)| site.label()))
                .numbers("Cost", Unit::Money, order().map(|(_, site)| site.cost))
        };
        let list = if self.is_of_links { self.link_order(network) } else { sites() };
        vec![
            Section { title: "Roll-out", sentences: sentences.collect(), table, plot: Some(plot) },
            Section { title: "Order of building", table: list, ..Section::default() },
        ]
    }

    fn json(&self, network: &Network) -> Value {
        let phase = |phase: &Phase| {
            let shared = json!({
                "builds": ids(network, &phase.sites),
                "limit": phase.limit,
                "cost": phase.cost,
                "served_load": phase.served.mbps(),
                "given_up": phase.given_up().map(Bandwidth::mbps),
                "free_plan": phase.free.as_ref().map(|free| point_json(network, free)),
            });
            if self.is_of_links { merged(shared, phase.links_json(network)) } else { shared }
        };
        json!({
            "status": self.status.name(),
            "served_today": self.served_today.mbps(),
            "summed_load": self.phases.iter().map(|phase| phase.served).sum::<Bandwidth>().mbps(),
            "phases": self.phases.iter().map(phase).collect::<Value>(),
        })
    }
}
