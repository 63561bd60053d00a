//! `backhaul backbone`.

use serde_json::{Value, json};

use crate::support::{Folder, assert_says};

const TOWERS: &str = "id,x,y,load\nA,0,0,40\nB,1000,0,30\nC,11000,0,20\nD,12000,0,10\n";
const LINKS: &str = "from,to,capacity\nA,B,100\nB,C,100\nC,D,100\n";

fn line() -> Folder {
    let folder = Folder::clean(TOWERS, LINKS);
    folder.write("traffic.txt", "from,to,demand\nA,D,30\nD,A,20\nA,B,10\n");
    folder
}

fn members(design: &Value) -> Vec<&Value> {
    design["groups"].as_array().unwrap().iter().flat_map(|group| group["members"].as_array().unwrap()).collect()
}

#[test]
fn demands_prices_and_limits_reach_the_design() {
    let call = "backbone . --demands traffic.txt --groups 2 --largest-group 2 --thesis-tariffs --primary-flow 3";
    let (folder, call) = (line(), format!("{call} --algorithm enumerate --out design.json"));
    let design = folder.json(&call);
    let groups = json!([{"concentrator": "A", "members": ["A", "D"]}, {"concentrator": "B", "members": ["B", "C"]}]);
    assert_eq!(design["groups"], groups);
    // Groups of neighbours would need a long primary trunk, and cost 6,120.
    assert_eq!(design["cost"], (400.0 + 3.0 * 10.0) + 12.0 * (200.0 + 2.0 * 50.0) + 10.0 * 200.0);
    assert_eq!(
        json!([design["status"], design["among_trees"], design["demands_assumed"]]),
        json!(["optimal", true, false])
    );
    assert_eq!(serde_json::from_str::<Value>(&folder.read("design.json")).unwrap()["trunks"], design["trunks"]);
    assert!(folder.run(&call).contains("proven optimal among trees"));
}

#[test]
fn the_sites_are_all_towers_some_or_those_of_a_plan() {
    let folder = line();
    assert!(folder.run("backbone . --iterations 500").contains("among 4 sites, assumed by a gravity model"));
    let some = folder.json("backbone . --sites D,A,B --groups 1-3 --iterations 500");
    assert_eq!((members(&some).len(), &some["group_range"]), (3, &json!([1, 3])));

    folder.write("plan.json", r#"{"new_sinks": ["A", "D"]}"#);
    let of_plan = folder.json("backbone . --plan plan.json --iterations 500");
    assert_eq!(members(&of_plan), ["A", "D"]);
    // A collects its own 40 and B's 30, and D the other 30.
    assert_eq!(of_plan["total_demand"], 70.0 * 30.0 / 100.0);
}

#[test]
fn a_generated_case_is_designed_or_too_large_for_an_exact_method() {
    let folder = Folder::with(&[]);
    folder.run("generate --towers 30 --demand heavy --seed 1 --out case.ron");
    let design = folder.json("backbone case.ron --thesis-tariffs --groups 5 --iterations 50000 --threads 2");
    assert_eq!((members(&design).len(), &design["demands_assumed"]), (30, &json!(false)));
    folder.refuses("backbone case.ron --algorithm milp", 1, &["case.ron", "30 sites are too many"]);
}

#[test]
fn what_cannot_be_designed_is_refused_with_its_cause() {
    let folder = line();
    let narrow = "backbone . --demands traffic.txt --primary-capacity 45 --secondary-capacity 20";
    folder.refuses(narrow, 1, &["50 Mbit/s between A and D", "45 Mbit/s"]);
    folder.refuses("backbone . --groups 5", 1, &["5 groups need 5 sites"]);
    folder.refuses("backbone . --sites A,Z", 1, &["\"Z\""]);
    folder.refuses("backbone . --sites B,C --demands traffic.txt", 1, &["traffic.txt", "none of its demands"]);
    folder.refuses("backbone . --groups 3-2", 2, &["a range such as"]);
    folder.refuses("backbone . --secondary-capacity 0", 2, &["secondary capacity must be above zero"]);
    Folder::clean("id\nA\nB\n", "from,to\nA,B\n").refuses("backbone .", 1, &["A and 1 more", "no position"]);
}

#[test]
fn a_protected_design_loses_nothing_to_a_cut_and_is_kept_with_its_price() {
    let folder = Folder::clean("id,x,y\nA,0,0\nB,3000,0\nC,3000,4000\nD,0,4000\n", LINKS);
    folder.write("traffic.txt", "from,to,demand\nA,B,10\n");
    let call = "backbone . --demands traffic.txt --thesis-tariffs --groups 1 --protect all";
    let design = folder.json(&format!("{call} --out ring.json"));
    let figures = json!([design["cost"], design["unprotected_cost"], design["protect"], design["status"]]);
    assert_eq!(figures, json!([2860.0, 2060.0, "all", "optimal"]));
    assert_says(&folder.run(&format!("{call} --out ring.ron")), &["after any one trunk is cut", "adds 800, or 38.8%"]);
    let outages = folder.json("outages ring.ron --plan ring.json");
    let cuts = outages["outages"].as_array().unwrap().iter().filter(|outage| outage["kind"] == "link");
    assert_eq!(Vec::from_iter(cuts.map(|outage| &outage["lost"])), [0.0; 4]);
    folder.run("export ring.ron ring.json --out ring.html");
    assert_says(&folder.read("ring.html"), &["after any one trunk is cut", "adds 800", "no protected plan of 1 group"]);

    assert_says(&folder.run("backbone . --sites A,B --groups 2 --protect primary"), &["1 second trunk on standby"]);
    folder.refuses(&format!("{call} --algorithm milp"), 2, &["--protect takes only --algorithm auto"]);
    folder.write("traffic.txt", "from,to,demand\nA,B,70\nB,C,40\n");
    folder.refuses(&format!("{call} --sites A,B,C"), 1, &["a cut of the secondary trunk A – B", "70 Mbit/s"]);
}

#[test]
fn trunks_that_protect_each_other_along_one_road_are_named() {
    let folder = Folder::clean("id,lon,lat\nA,10,0\nB,10.01,0\nC,10.03,0\n", "from,to\nA,B\n");
    let geometry =
        json!({"type": "LineString", "coordinates": [[10.0, 0.0], [10.01, 0.0], [10.02, 0.001], [10.03, 0.0]]});
    let road = json!({"type": "Feature", "properties": {"highway": "primary"}, "geometry": geometry});
    folder.write("road.geojson", json!({"type": "FeatureCollection", "features": [road]}).to_string());
    let call = "backbone . --roads road.geojson --groups 1 --secondary-capacity 1000";
    let shared = folder.json(&format!("{call} --protect all --out ring.html"))["shared_roads"].take();
    let pair = |it: &Value| json!([it["trunks"], (10.0 * it["length_km"].as_f64().unwrap()).round()]);
    assert_eq!(Value::from_iter(shared.as_array().unwrap().iter().map(pair)), json!([[[1, 2], 22.0], [[0, 1], 11.0]]));
    assert_says(&folder.read("ring.html"), &["A – C and B – C follow the same road for 2.2", "Lost if both are cut"]);
    assert_eq!(folder.json(call)["shared_roads"], json!([]));
}

#[test]
fn quotes_and_fixed_prices_reach_the_design() {
    let folder = line();
    folder.write(
        "quotes.csv",
        "From;To;Level;Status;Set-up;Flow;Note\nA;B;;existing;;0,5;ours\nC;B;;Barred\nD;A;secondary;;1.500,00;3\n",
    );
    let call = "backbone . --demands traffic.txt --thesis-tariffs --groups 1 --trunks quotes.csv";
    let design = folder.json(&format!("{call} --secondary-fixed 7 --concentrator-cost 1000"));
    let trunk = |it: &Value| json!([it["from"], it["to"], it["status"], it["setup_cost"], it["flow_cost"]]);
    let trunks =
        json!([["A", "B", "existing", 0.0, 5.0], ["A", "D", "new", 1500.0, 150.0], ["C", "D", "new", 207.0, 0.0]]);
    assert_eq!(Value::from_iter(design["trunks"].as_array().unwrap().iter().map(trunk)), trunks);
    assert_eq!(json!([design["cost"], design["concentrator_cost"]]), json!([2862.0, 1000.0]));
    assert_says(&folder.run(call), &["1 quoted price, 1 barred pair and 1 existing trunk, of which it uses 1"]);

    for (table, words) in [
        ("from,to,setup\nA,Z,5\n", ["row 2", "no tower has the id \"Z\""]),
        ("from,to,setup\nA,B,5\nB,A,6\n", ["row 3", "row 2 is for the same sites"]),
        ("from,to,setup\nA,B,-5\n", ["row 2", "the set-up price"]),
        ("from,to,setup\nA,B,dear\n", ["row 2", "is not a number"]),
        ("from,to,setup\nA,A,5\n", ["row 2", "two different sites"]),
        ("from,to,status\nA,B,planned\n", ["row 2", "is none of new, existing, barred"]),
        ("from,to,price,cost\nA,B,1,2\n", ["\"price\" and \"cost\"", "mean the same"]),
        ("from,to,quote\nA,B,5\n", ["quotes need the columns", "\"quote\""]),
    ] {
        folder.write("quotes.csv", table);
        folder.refuses(call, 1, &["quotes.csv", words[0], words[1]]);
    }
}
