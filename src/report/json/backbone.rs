//! A design as JSON. Other programs rely on these keys: add, but never rename or remove.

use serde_json::{Value, json};

use crate::hierarchy::{Group, Level, Protection, Trunk};
use crate::planning::Backbone;

pub(super) fn json(backbone: &Backbone) -> Value {
    let Backbone { problem, design, roads, .. } = backbone;
    let (network, range) = (problem.network(), problem.group_range());
    let id = |tower: usize| network.towers[tower].id.as_str();
    let ids = |towers: &[usize]| towers.iter().map(|&tower| id(tower)).collect::<Value>();
    let level = |level: Level| {
        let tariff = problem.brief().tariff(level);
        json!({
            "setup_cost": design.setup_cost(level),
            "flow_cost": design.flow_cost(level),
            "setup_per_km": tariff.setup_per_km,
            "flow_per_km": tariff.flow_per_km,
            "capacity": problem.capacity(level).mbps(),
            "fixed_per_trunk": problem.prices().fixed(level),
            "capacity_fitted": tariff.capacity.is_none(),
        })
    };
    let group = |group: &Group| json!({"concentrator": id(group.concentrator), "members": ids(&group.members)});
    let trunk = |trunk: &Trunk| {
        json!({
            "from": id(trunk.from),
            "to": id(trunk.to),
            "level": trunk.level.name(),
            "length_km": trunk.length_m / 1000.0,
            "load": trunk.load.mbps(),
            "capacity": problem.capacity(trunk.level).mbps(),
            "setup_cost": trunk.setup_cost,
            "flow_cost": trunk.flow_cost,
            "status": trunk.status.name(),
            "standby": trunk.standby,
        })
    };
    let shared_roads =
        backbone.shared_roads().iter().map(|it| json!({"trunks": it.trunks, "length_km": it.metres / 1000.0}));
    json!({
        "protect": problem.protection().map(Protection::name),
        "unprotected_cost": design.unprotected_cost,
        "shared_roads": shared_roads.collect::<Value>(),
        "concentrator_cost": design.concentrator_cost,
        "among_trees": design.among_trees,
        "along_roads": roads.is_some(),
        "sites": problem.sites().len(),
        "total_demand": problem.total_demand().mbps(),
        "demands_assumed": problem.demands_assumed(),
        "group_range": [range.start(), range.end()],
        "largest_group": problem.brief().largest_group,
        "primary": level(Level::Primary),
        "secondary": level(Level::Secondary),
        "groups": design.groups.iter().map(group).collect::<Value>(),
        "trunks": design.trunks.iter().map(trunk).collect::<Value>(),
        "detours": design.blueprint().detours.iter().map(|stops| ids(stops)).collect::<Value>(),
    })
}
