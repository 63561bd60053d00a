//! The price of safety.

use serde_json::{Value, json};

use super::Reportable;
use crate::network::{Bandwidth, Network};
use crate::planning::analysis::safety::{Point, Safety};
use crate::report::figures::{money, percent_up, traffic};
use crate::report::proof::asked;
use crate::report::requirements::failing_parts;
use crate::report::section::{Plot, Section, Table, Unit};

fn limit(point: &Point) -> Option<f64> {
    point.plan.options.requirements.max_loss.map(Bandwidth::mbps)
}

impl Reportable for Safety {
    fn sections(&self, network: &Network) -> Vec<Section> {
        let (points, cheapest) = (|| self.points.iter(), &self.points[0]);
        let cost = |point: &Point| money(point.gap.objective, &network.currency);
        let loss =
            |point: &Point| if point.worst == Bandwidth::ZERO { "nothing".into() } else { traffic(point.worst.mbps()) };
        let verdict = match &self.points[1..] {
            [.., safest] => format!(
                "For {}, the worst failure loses {}; for {}, it loses {}.",
                cost(cheapest),
                loss(cheapest),
                cost(safest),
                loss(safest)
            ),
            [] => {
                format!("For {}, the worst failure loses {}. No safer plan was found.", cost(cheapest), loss(cheapest))
            }
        };
        let question = asked(cheapest.plan.question, &cheapest.plan.options, &network.currency);
        let scope =
            format!("Each plan is asked for {question}, and any one {} may fail.", failing_parts(self.failures));
        let nearness = match points().map(|point| point.gap.relative().unwrap_or(1.0)).fold(0.0, f64::max) {
            0.0 => "Each is proven to be the cheapest for its limit.".into(),
            1.0.. => "Not all of them have a useful bound.".into(),
            gap => format!("No plan for the same limit is over {} cheaper.", percent_up(gap)),
        };
        let table = Table::default()
            .numbers("Worst outage", Unit::Traffic, points().map(|point| point.worst.mbps()))
            .numbers("Cost", Unit::Money, points().map(|point| point.gap.objective))
            .numbers("Added cost", Unit::Money, points().map(|point| point.gap.objective - cheapest.gap.objective))
            .numbers("Sites", Unit::Count, points().map(|point| point.plan.sinks.len() as f64))
            .numbers("Limit", Unit::Traffic, points().map(limit))
            .numbers("Proven gap", Unit::Gap, points().map(|point| point.gap.relative()));
        let series =
            vec![("Best plans".into(), points().map(|point| [point.worst.mbps(), point.gap.objective]).collect())];
        let plot = Plot { axes: [("Worst outage", Unit::Traffic), ("Cost", Unit::Money)], series };
        vec![Section {
            title: "The price of safety",
            sentences: vec![verdict, scope, nearness],
            table,
            plot: Some(plot),
        }]
    }

    fn json(&self, _: &Network) -> Value {
        let point = |point: &Point| {
            json!({
                "max_loss": limit(point),
                "worst_outage": point.worst.mbps(),
                "cost": point.gap.objective,
                "cost_bound": point.gap.bound,
                "status": point.gap.status.name(),
                "new_sinks": point.plan.sinks,
            })
        };
        json!({"failures": self.failures.names(), "points": self.points.iter().map(point).collect::<Value>()})
    }
}
