//! Backbones for other people's networks, checked from the JSON and the file's own demands.

use std::collections::HashMap;
use std::path::Path;
use std::process::Command;

use backhaul::formats;
use petgraph::algo::{astar, connected_components};
use petgraph::graphmap::UnGraphMap;
use serde_json::Value;

fn list(value: &Value) -> impl Iterator<Item = &Value> {
    value.as_array().unwrap().iter()
}

fn text(value: &Value) -> &str {
    value.as_str().unwrap()
}

fn figure(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

/// Moves are counted, so that a busy machine gives the same design.
fn checked_design(network: &str, flags: &str) -> Value {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared").join(network);
    let mut backbone = Command::new(env!("CARGO_BIN_EXE_backhaul"));
    backbone.arg("backbone").arg(&path).args(["--json", "--threads", "1", "--iterations", "400000"]);
    let output = backbone.args(flags.split_whitespace()).output().unwrap();
    assert!(output.status.success(), "{flags}: {}", String::from_utf8_lossy(&output.stderr));
    let (design, network): (Value, _) =
        (serde_json::from_slice(&output.stdout).unwrap(), formats::read(&path).unwrap());

    let members =
        list(&design["groups"]).flat_map(|it| list(&it["members"]).map(|id| (text(id), text(&it["concentrator"]))));
    let members: Vec<_> = members.collect();
    let hub_of: HashMap<&str, &str> = members.iter().copied().collect();
    assert_eq!((members.len(), hub_of.len()), (network.towers.len(), network.towers.len()));
    let working = list(&design["trunks"]).filter(|it| it["standby"] == false);
    let graph = UnGraphMap::<&str, &Value>::from_edges(working.map(|it| (text(&it["from"]), text(&it["to"]), it)));
    assert_eq!((graph.node_count(), connected_components(&graph)), (hub_of.len(), 1));

    let (towers, mut cost) = (network.tower_indices(), 0.0);
    for (from, to, trunk) in list(&design["trunks"]).map(|it| (text(&it["from"]), text(&it["to"]), it)) {
        let is_primary = trunk["level"] == "primary";
        assert!(if is_primary { (hub_of[from], hub_of[to]) == (from, to) } else { hub_of[from] == hub_of[to] });
        let tariff = &design[text(&trunk["level"])];
        let [a, b] = [from, to].map(|id| network.towers[towers[id]].position.unwrap());
        let (km, load) = (network.coordinates.distance_m(a, b) / 1000.0, figure(&trunk["load"]));
        assert!(load <= figure(&tariff["capacity"]));
        cost += km * (figure(&tariff["setup_per_km"]) + load * figure(&tariff["flow_per_km"]));
    }
    assert!((cost / figure(&design["cost"]) - 1.0).abs() < 1e-9 && figure(&design["bound"]) <= cost);

    if !network.demands.is_empty() && list(&design["detours"]).count() == 0 {
        let km = |from, to| astar(&graph, from, |at| at == to, |(.., it)| figure(&it["length_km"]), |_| 0.0).unwrap().0;
        let shortest: f64 = network.demands.iter().map(|it| it.traffic.mbps() * km(&it.from, it.to.as_str())).sum();
        let carried: f64 = list(&design["trunks"]).map(|it| figure(&it["load"]) * figure(&it["length_km"])).sum();
        assert!((carried / shortest - 1.0).abs() < 1e-9);
    }
    design
}

#[test]
#[ignore = "needs ../shared"]
fn germany50_gets_seven_groups_for_less_than_by_the_thesis() {
    let [auto, thesis] = ["auto", "annealing"]
        .map(|algorithm| checked_design("real/sndlib/germany50.txt", &format!("--groups 7 --algorithm {algorithm}")));
    assert_eq!((list(&auto["groups"]).count(), &auto["demands_assumed"]), (7, &Value::Bool(false)));
    assert!(figure(&auto["cost"]) <= figure(&thesis["cost"]));
}

#[test]
#[ignore = "needs ../shared"]
fn germany50_gets_a_proof_within_15_percent_and_a_design_that_no_cut_parts() {
    assert!(figure(&checked_design("real/sndlib/germany50.txt", "")["gap"]) <= 0.15);
    let design = checked_design("real/sndlib/germany50.txt", "--protect all");
    assert!(figure(&design["unprotected_cost"]) < figure(&design["cost"]));
    for cut in 0..list(&design["trunks"]).count() {
        let rest = list(&design["trunks"]).enumerate().filter(|&(place, _)| place != cut);
        let rest = UnGraphMap::<&str, ()>::from_edges(rest.map(|(_, it)| (text(&it["from"]), text(&it["to"]))));
        assert_eq!((rest.node_count(), connected_components(&rest)), (50, 1));
    }
}

#[test]
#[ignore = "needs ../shared"]
fn polska_costs_no_more_than_its_best_tree() {
    let [auto, tree] = ["auto", "best-tree"]
        .map(|algorithm| checked_design("real/sndlib/polska.xml", &format!("--algorithm {algorithm}")));
    assert!(tree["status"] == "optimal" && figure(&auto["cost"]) <= figure(&tree["cost"]));
}

#[test]
#[ignore = "needs ../shared"]
fn every_tower_of_a_city_is_joined() {
    let design = checked_design("networks/nyc-mesh", "--largest-group 40");
    assert!(design["demands_assumed"] == true && list(&design["groups"]).all(|it| list(&it["members"]).count() <= 40));
}
