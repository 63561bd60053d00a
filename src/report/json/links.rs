//! What to buy, as JSON. `docs/json.md` lists the keys.

use serde_json::{Value, json};

use crate::expansion::{Goal, Purchase};
use crate::network::{Bandwidth, LinkClass};
use crate::planning::{Purchases, Trench};
use crate::report::radios::Bought;

pub(super) fn json(purchases: &Purchases) -> Value {
    let Purchases { problem, plan, .. } = purchases;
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
            "radio": Bought::new(network.original(), Purchase { link: index, option: choice }).map(|it| it.json()),
        })
    });
    let (goal, percent) = match brief.goal {
        Goal::ServeAll => ("serve_all", None),
        Goal::Cover { percent } => ("cover", Some(percent)),
        Goal::Profit => ("profit", None),
        Goal::ProfitCovering { percent } => ("profit", Some(percent)),
        Goal::Budget { .. } => ("budget", None),
    };
    let trench = |trench: &Trench| {
        let ([from, to], links) = (trench.ends.map(id), trench.pieces.iter().map(|piece| piece.link));
        json!({"from": from, "to": to, "km": trench.metres() / 1000.0, "cost": trench.cost, "links": links.collect::<Value>()})
    };
    let mut question =
        json!({"goal": goal, "percent": percent, "ordering": problem.is_ordered(), "new_sinks": brief.new_sinks});
    brief.goal.budget().into_iter().for_each(|money| question["budget"] = json!(money));
    problem.only().into_iter().for_each(|class| question["only"] = json!(class.name()));
    json!({
        "question": question,
        "link_cost": plan.link_cost,
        "sink_cost": plan.sink_cost,
        "setup_cost": plan.setup_cost,
        "prize": plan.prize,
        "covered_prize": problem.covered_prize(plan),
        "total_prize": problem.total_prize(),
        "profit": brief.goal.seeks_profit().then(|| plan.profit()),
        "synthetic": network.synthetic,
        "bought": bought.collect::<Vec<_>>(),
        "trenches": purchases.trenches().iter().map(trench).collect::<Value>(),
        "quantities": purchases.quantities_json(),
        "on_legacy": plan.on_legacy.iter().map(|&tower| id(tower)).collect::<Value>(),
    })
}
