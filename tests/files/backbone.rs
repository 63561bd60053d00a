//! `backhaul backbone`.

use serde_json::{Value, json};

use crate::support::Folder;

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
