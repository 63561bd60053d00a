//! The curve of plans of links.

use serde_json::{Value, json};

use super::Reportable;
use crate::network::{Bandwidth, Network};
use crate::planning::analysis::coverage::{Coverage, Point};
use crate::planning::{Purchase, Question};
use crate::report::figures::{joined, money, percent, percent_up};
use crate::report::requirements::clauses;
use crate::report::section::{Plot, Section, Table, Unit};

impl Reportable for Coverage {
    fn sections(&self, network: &Network) -> Vec<Section> {
        let (points, knee) = (|| self.points.iter(), self.knee());
        let offer =
            |point: &Point| format!("{} for {}", percent(point.covered), money(point.gap.objective, &network.currency));
        let at_knee = knee.map(|knee| &self.points[knee]);
        let range = match &self.points[..] {
            [first, .., last] => format!("The cheapest plan covers {}, and the largest {}.", offer(first), offer(last)),
            _ => format!("The cheapest plan covers {}, and none was found that covers more.", offer(&self.points[0])),
        };
        let nearness = match points().map(|point| point.gap.relative().unwrap_or(1.0)).fold(0.0, f64::max) {
            0.0 => "Each is proven to be the cheapest for its share.".into(),
            1.0.. => "Not all of them have a useful bound.".into(),
            gap => format!("No plan for the same share is over {} cheaper.", percent_up(gap)),
        };
        let limit = joined(&clauses(&self.points[0].plan.options.requirements));
        let limit = limit.map(|clauses| format!("Each is built so that {clauses}."));
        let meaning = "Coverage is the share of all prizes that is held by customers served in full. \
            A prize is the load, unless one is stated.";
        let sentences = at_knee.map(|knee| format!("The knee is at {}.", offer(knee))).into_iter();
        let table = Table::default()
            .numbers("Cost", Unit::Money, points().map(|point| point.gap.objective))
            .numbers("Covered", Unit::Share, points().map(|point| point.covered))
            .numbers("Customers", Unit::Count, points().map(|point| point.plan.rest.customers.len() as f64))
            .numbers("Served", Unit::Traffic, points().map(|point| point.served.mbps()))
            .numbers("Proven gap", Unit::Gap, points().map(|point| point.gap.relative()))
            .texts("Remark", (0..self.points.len()).map(|index| if Some(index) == knee { "knee" } else { "" }));
        let place = |point: &Point| [point.gap.objective, point.covered];
        let mut series = vec![("Best plans".into(), points().map(place).collect())];
        series.extend(at_knee.map(|knee| ("Knee".into(), vec![place(knee)])));
        vec![Section {
            title: "Coverage against money",
            sentences: sentences.chain([range]).chain(limit).chain([nearness, meaning.into()]).collect(),
            table,
            plot: Some(Plot { axes: [("Cost", Unit::Money), ("Covered", Unit::Share)], series }),
        }]
    }

    fn json(&self, network: &Network) -> Value {
        let bought = |Purchase { ends: [from, to], added, .. }: &Purchase| json!({"from": from, "to": to, "capacity": added.map(Bandwidth::mbps)});
        let point = |point: &Point| {
            json!({
                "cover": if let Question::Links(brief) = point.plan.question { brief.goal.share() } else { None },
                "covered": 100.0 * point.covered,
                "cost": point.gap.objective,
                "cost_bound": point.gap.bound,
                "status": point.gap.status.name(),
                "served_load": point.served.mbps(),
                "new_sinks": point.plan.sinks,
                "bought": point.plan.rest.purchases.iter().map(bought).collect::<Value>(),
            })
        };
        json!({
            "by": "money",
            "status": self.status.name(),
            "total_load": network.total_load().mbps(),
            "knee": self.knee(),
            "points": self.points.iter().map(point).collect::<Value>(),
        })
    }
}
