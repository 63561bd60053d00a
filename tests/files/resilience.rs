//! Plans of sites that meet requirements, on the command line.

use serde_json::{Value, json};

use crate::support::{Folder, assert_says};

const TOWERS: &str = "id,load,peak_load,cost,sink\nS,10,,0,1\nA,40,,1000,0\nB,30,90,5000,0\nC,20,,2000,0\n";
const LINKS: &str = "from,to,capacity,rain_capacity\nS,A,100,50\nA,B,60,\nB,C,100,\n";

/// A chain from the fibre at S, which serves all of it: S –100– A –60– B –100– C.
fn chain() -> Folder {
    Folder::clean(TOWERS, LINKS)
}

fn sites(folder: &Folder, flags: &str) -> Value {
    let plan = folder.json(&format!("solve . {flags}"));
    assert_eq!((&plan["status"], &plan["unmet"]), (&json!("optimal"), &json!([])), "{flags}");
    plan["new_sinks"].clone()
}

#[test]
fn each_requirement_changes_the_answer() {
    let folder = chain();
    for (flags, expected) in [
        ("--serve 100", json!([])),
        ("--serve 100 --max-loss 50", json!(["A"])),
        ("--serve 100 --max-loss 49.999", json!(["C"])),
        ("--serve 100 --max-loss 90 --failures links", json!([])),
        ("--serve 100 --max-loss 40 --failures towers", json!(["C"])),
        ("--serve 100 --max-hops 2", json!(["A"])),
        ("--serve 100 --dual-homing B", json!(["C"])),
        ("--serve 100 --in-rain 60", json!([])),
        ("--serve 100 --in-rain 61", json!(["A"])),
        ("--serve 100 --peaks 1", json!(["C"])),
        ("--budget 2500 --max-loss 10", json!(["C"])),
        ("-k 1 --max-hops 1 --dual-homing C", json!(["C"])),
    ] {
        assert_eq!(sites(&folder, flags), expected, "{flags}");
    }
    // A and B cost the same and serve the same, but only A is near enough to S.
    let twins = Folder::clean("id,load,cost\nS,10,900\nA,10,5\nB,10,5\n", "from,to,capacity\nS,A,99\nA,B,99\n");
    assert!(twins.run("solve . --serve 100").contains("arbitrary"));
    assert!(!twins.run("solve . --serve 100 --max-hops 1").contains("arbitrary"));
    assert_says(
        &folder.run("solve . --serve 100 --max-loss 50"),
        &["one link or fibre loses over 50 Mbit/s", "proven"],
    );
}

#[test]
fn a_limit_that_cannot_be_met_names_what_is_in_the_way() {
    let folder = chain();
    let words = ["even with fibre wherever it may go", "tower A loses 40 Mbit/s at A", "that can be met is 40 Mbit/s"];
    folder.refuses("solve . --serve 100 --max-loss 5 --failures towers", 1, &words);
    folder.refuses("solve . --budget 1500 --max-loss 0", 1, &["within the budget", "A – B", "at B, C", "is 50 Mbit/s"]);
    folder.refuses("solve . -k 1 --max-hops 0", 1, &["k = 1", "the least hop limit that can be met is 1"]);
    folder.refuses("solve . --budget 0 --in-rain 90", 1, &["the largest share that can be met is 60%"]);
    folder.refuses("solve . --budget 0 --peaks 2", 1, &["peak load of B loses 50 Mbit/s", "can be met is 0"]);
    folder.refuses("solve . --budget 1000 --dual-homing C", 1, &["C has no separate paths"]);
    folder.refuses("solve . -k 1 --dual-homing X", 1, &["\"X\""]);
    folder.refuses("solve . -k 1 --max-hops 2 --algorithm greedy", 2, &["auto can"]);
    folder.refuses("solve . -k 1 --failures towers", 2, &["--max-loss"]);
    let bare = Folder::clean("id\nA\nB\n", "from,to\nA,B\n");
    bare.refuses("solve . -k 1 --in-rain 50", 1, &["rain_capacity"]);
    bare.refuses("evaluate . --sinks A --peaks 1", 1, &["peak_load"]);
}

#[test]
fn a_saved_plan_remembers_its_requirements_and_is_checked_again() {
    let folder = chain();
    for file in ["plan.json", "plans.ron"] {
        folder.run(&format!("solve . --serve 100 --max-loss 50 --in-rain 100 --out {file}"));
    }
    for call in ["export plans.ron --out again.json", "export . plan.json --out again.json"] {
        folder.run(call);
        let plan: Value = serde_json::from_str(&folder.read("again.json")).unwrap();
        assert_eq!(plan["requirements"], json!({"max_loss": 50.0, "failures": ["links", "fibre"], "in_rain": 100.0}));
        assert_eq!((&plan["status"], &plan["cost_bound"]), (&json!("optimal"), &json!(1000.0)), "{call}");
    }
    folder.run("export plans.ron --out report.html");
    assert_says(&folder.read("report.html"), &["It is built so that", "100% of the traffic is carried in rain"]);

    folder.write("links.csv", LINKS.replace("A,B,60,", "A,B,60,45"));
    folder.run("export . plan.json --out report.html");
    assert_says(
        &folder.read("report.html"),
        &["It was required that", "rain leaves 95% of the traffic", "nothing is proven"],
    );
    let unmet = &folder.json("evaluate . --sinks A --max-loss 20 --max-hops 1")["unmet"];
    assert_says(&unmet.to_string(), &["link A – B loses 50 Mbit/s at B, C", "C is too many hops"]);
}

#[test]
fn the_price_of_safety_runs_from_the_cheapest_plan_to_the_safest() {
    let folder = chain();
    let point = |point: &Value| json!([point["worst_outage"], point["cost"], point["new_sinks"]]);
    let points: Value = folder.json("safety .")["points"].as_array().unwrap().iter().map(point).collect();
    assert_eq!(points, json!([[100.0, 0.0, []], [50.0, 1000.0, ["A"]], [0.0, 2000.0, ["C"]]]));
    for call in ["safety . --out report.html", "analyse . --sinks A --out report.html"] {
        folder.run(call);
        assert_says(&folder.read("report.html"), &["The price of safety", "for 2,000, it loses nothing", "proven"]);
    }
}
