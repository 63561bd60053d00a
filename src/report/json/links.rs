//! What to buy, as JSON. `docs/expansion.md` lists the keys.

use serde_json::{Value, json};

use crate::expansion::{Goal, Purchase};
use crate::network::{Bandwidth, LinkClass};
use crate::planning::Purchases;

pub(super) fn json(Purchases { problem, plan }: &Purchases) -> Value {
    let (network, brief) = (problem.network(), problem.brief());
    let id = |tower: usize| network.towers[tower].id.as_str();
    let bought = plan.bought.iter().map(|&Purchase { link: index, option: choice }| {
        let link = &network.links[index];
        let option = link.options[choice];
        json!({
            "from": id(link.from),
            "to": id(link.to),
            "cost": option.price,
            "capacity": option.added.map(Bandwidth::mbps),
            "class": if link.class() == LinkClass::Fibre { "fibre" } else { "legacy" },
            "link": index,
            "option": choice,
        })
    });
    let (goal, percent) = match brief.goal {
        Goal::ServeAll => ("serve_all", None),
        Goal::Cover { percent } => ("cover", Some(percent)),
        Goal::Profit => ("profit", None),
    };
    json!({
        "question": {"goal": goal, "percent": percent, "ordering": problem.is_ordered(), "new_sinks": brief.new_sinks},
        "link_cost": plan.link_cost,
        "sink_cost": plan.sink_cost,
        "setup_cost": plan.setup_cost,
        "prize": plan.prize,
        "total_prize": problem.total_prize(),
        "profit": (brief.goal == Goal::Profit).then(|| plan.profit()),
        "synthetic": network.synthetic,
        "bought": bought.collect::<Vec<_>>(),
        "on_legacy": plan.on_legacy.iter().map(|&tower| id(tower)).collect::<Value>(),
    })
}
