//! The planners' questions on the command line.

use serde_json::{Value, json};

use crate::support::{Folder, assert_says};

/// A chain from the fibre at S: S –100– A –30– B –100– C. Today 80 of the 150 Mbit/s are served.
fn chain() -> Folder {
    Folder::clean(
        "id,load,cost,sink\nS,10,0,1\nA,40,1000,0\nB,60,5000,0\nC,40,2000,0\n",
        "from,to,capacity\nS,A,100\nA,B,30\nB,C,100\n",
    )
}

fn pick(answer: &Value, keys: &[&str]) -> Value {
    keys.iter().map(|&key| answer[key].clone()).collect()
}

#[test]
fn a_budget_and_a_target_have_their_own_bounds() {
    let folder = chain();
    let keys = ["new_sinks", "served_load", "score", "bound", "traffic_bound", "cost_bound", "status"];
    assert_eq!(
        pick(&folder.json("solve . --budget 1999"), &keys),
        json!([[], 80.0, null, null, 80.0, null, "optimal"])
    );
    assert_eq!(
        pick(&folder.json("solve . --serve 100"), &keys),
        json!([["C"], 150.0, null, null, null, 2000.0, "optimal"])
    );
    assert_eq!(folder.json("solve . --serve 50")["cost"], 0.0);
    assert_eq!(folder.json("solve . --serve 100 --fewest")["sinks_bound"], 1);
    assert_says(&folder.run("solve . --budget 2000"), &["the most traffic for 2,000", "maximum flow", "at most 150"]);
    folder.refuses("solve . --budget 5 -k 1", 2, &["cannot be used with"]);
    folder.refuses("solve . --serve 101", 2, &["0 to 100"]);
    folder.refuses("solve . -k 1 --fewest", 2, &["--fewest"]);
    folder.refuses("solve . --budget 5 --algorithm greedy", 2, &["auto can"]);
    let barred = Folder::clean("id,load,forbidden\nA,10,0\nB,30,1\n", "from,to,capacity\nA,B,5\n");
    barred.refuses("solve . --serve 50", 1, &["15 of the 40 Mbit/s", "\"B\""]);
}

#[test]
fn limited_fibre_binds_every_question() {
    let folder = Folder::clean(
        "id,load,cost,sink,fibre_capacity\nS,10,0,1,40\nA,40,1000,0,20\nB,60,5000,0,200\nC,40,2000,0,50\n",
        "from,to,capacity\nS,A,100\nA,B,100\nB,C,100\n",
    );
    assert_eq!(folder.json("solve . --budget 3000")["served_load"], 110.0);
    assert_eq!(folder.json("solve . --serve 100")["new_sinks"], json!(["B"]));
    assert_eq!(folder.json("solve . --serve 100 --headroom 50")["new_sinks"], json!(["A", "B", "C"]));
    assert_eq!(pick(&folder.json("why .")["unserved"][0], &["cause", "fibres"]), json!(["full_fibre", ["S"]]));
    let growth = folder.json("growth . --sinks B");
    assert_eq!(pick(&growth["bottlenecks"][0], &["factor", "fibres"]), json!([1.6, ["S", "B"]]));
    assert_says(&folder.run("growth ."), &["The fibre is too small already", "Fibre at S"]);
    assert_eq!(folder.json("outages . --sinks B --fail-fibre B")["lost"], 110.0);
    folder.refuses("solve . --serve 100 --headroom 10", 1, &["fills every fibre that it can reach"]);
    folder.run("evaluate . --sinks A --out plan.html");
    assert_says(&folder.read("plan.html"), &["the fibre that they can reach is full"]);
}

#[test]
fn the_fewest_sites_on_a_tree_are_proven_without_a_search() {
    let folder = Folder::with(&[]);
    folder.run("generate --towers 3000 --keep 0 --out tree");
    let plan = folder.json("solve tree --serve 100 --fewest --iterations 1");
    assert_eq!((&plan["status"], &plan["served_load"]), (&json!("optimal"), &plan["total_load"]));
    assert_eq!(plan["sinks_bound"], plan["new_sinks"].as_array().unwrap().len());
}

#[test]
fn conditions_bind_every_question_and_stay_with_the_plan() {
    let folder = chain();
    for question in ["-k 0", "--budget 0", "--serve 10"] {
        let plan = folder.json(&format!("solve . {question} --headroom 50 --preset most-traffic"));
        assert_eq!((&plan["served_load"], &plan["conditions"]["headroom"]), (&json!(60.0), &json!(50.0)), "{question}");
    }
    let forecast = folder.json("solve . --serve 100 --growth 100 --years 2 --growth-at B --out p.json");
    assert_eq!(pick(&forecast, &["total_load", "new_sinks"]), json!([330.0, ["B"]]));
    assert_eq!(folder.json("outages . --plan p.json")["served_load"], 330.0);
    assert_eq!(folder.json("outages . --plan p.json --growth 0")["served_load"], 150.0);
    let compared = folder.json("compare . p.json");
    assert_eq!(pick(&compared["plans"][0]["figures"], &["gap", "worst_outage"]), json!([0.0, 280.0]));
    assert_says(&compared["remarks"].to_string(), &["+100% a year for 2 years at 1 tower"]);
    folder.refuses("solve . -k 1 --headroom 0", 2, &["above 0"]);
    folder.refuses("solve . -k 1 --growth 5 --growth-at X", 1, &["\"X\""]);
}

#[test]
fn the_curve_and_the_roll_out() {
    let folder = chain();
    let points = |call: &str| -> Value {
        folder.json(call)["points"].as_array().unwrap().iter().map(|at| pick(at, &["k", "served_load"])).collect()
    };
    assert_eq!(points("curve ."), json!([[0, 80.0], [1, 150.0]]));
    assert_eq!(points("curve . --by k --headroom 10")[3], json!([3, 150.0]));
    let phases = &folder.json("rollout . --sinks A,B --yearly-budget 3000")["phases"];
    assert_eq!(pick(&phases[0], &["served_load", "given_up"]), json!([80.0, 70.0]));
    assert_eq!(folder.json("rollout . --sinks A,B --phases 2")["phases"][0]["builds"], json!(["B"]));
    folder.refuses("rollout .", 1, &["no new sites"]);
    folder.refuses("rollout . --sinks B --yearly-budget 1", 1, &["5000 phases"]);
    folder.refuses("rollout . --sinks S", 1, &["has fibre already"]);
}

#[test]
fn outages_growth_and_why() {
    let folder = chain();
    assert_eq!(folder.json("outages .")["outages"][0], json!({"kind": "fibre", "id": "S", "lost": 80.0}));
    assert_eq!(folder.json("outages . --sinks C --fail-fibre C --fail-link B,A")["lost"], 100.0);
    folder.refuses("outages . --fail-link A,C", 1, &["names no link"]);
    folder.refuses("outages . --fail-fibre A", 1, &["no fibre to cut"]);
    let growth = folder.json("growth .");
    assert_eq!((&growth["factor"], &growth["bottlenecks"][0]["links"][0]["link"]), (&json!(0.3), &json!(1)));
    assert_says(&folder.run("growth ."), &["up to 0.3 times", "A – B", "maximum flow"]);
    let why = folder.json("why . --sinks A --preset most-traffic");
    assert_eq!(
        pick(&why["unserved"][0], &["cause", "links"]),
        json!(["full_links", [{"link": 1, "from": "A", "to": "B"}]])
    );
    assert_eq!(pick(&why["sites"][0]["replacement"], &["id", "traffic_change"]), json!(["C", 70.0]));
    assert_eq!(why["full_links"][0]["gain"], 70.0);
}

#[test]
fn every_answer_reaches_both_reports() {
    let folder = chain();
    let titles =
        ["Traffic against money", "Roll-out", "Outages", "Growth", "Why each site", "What more capacity would add"];
    folder.run("analyse . --sinks A --headroom 90 --out all.html");
    assert_says(&folder.read("all.html"), &[&titles[..], &["90% of their capacity", "Worst outage"]].concat());
    folder.run("analyse . --sinks A --out all.xlsx");
    let workbook: calamine::Xlsx<_> = calamine::open_workbook(folder.path("all.xlsx")).unwrap();
    assert_says(&calamine::Reader::sheet_names(&workbook).join("|"), &titles);
    folder.run("solve . --budget 2500 --out budget.html");
    assert_says(
        &folder.read("budget.html"),
        &["no plan for at most 2,500 serves more than 150 Mbit/s", "maximum flow"],
    );
}
