//! `backhaul expand`.

use serde_json::{Value, json};

use crate::support::{Folder, assert_says};

const TOWERS: &str = "id,load,cost,sink\nOffice,0,0,1\nHill,90,700,0\nFarm,60,400,0\n";
const LINKS: &str =
    "from,to,capacity,options\nOffice,Hill,100,100:500|inf:900\nFarm,Hill,0,inf:0\nOffice,Farm,0,inf:600\n";

fn sample(text: &str, flags: &str) -> Value {
    Folder::with(&[("sample.ron", text)]).json(&format!("expand sample.ron --threads 1 --iterations 20000{flags}"))
}

fn cost(plan: &Value) -> f64 {
    plan["cost"].as_f64().unwrap()
}

#[test]
fn the_plan_lists_every_option_used_and_each_flag_asks_its_question() {
    let folder = Folder::clean(TOWERS, LINKS);
    let plan = folder.json("expand .");
    assert_eq!(json!([plan["cost"], plan["bound"], plan["status"]]), json!([500.0, 500.0, "optimal"]));
    let bought = plan["bought"].as_array().unwrap().iter();
    let bought: Value = bought.map(|it| json!([it["from"], it["to"], it["cost"], it["capacity"]])).collect();
    assert_eq!(bought, json!([["Office", "Hill", 500.0, 100.0], ["Farm", "Hill", 0.0, null]]));
    assert_eq!(cost(&folder.json("expand . --ordering --algorithm milp")), 600.0);
    assert_eq!(folder.json("expand . --new-sinks")["new_sinks"], json!(["Farm"]));
    assert_eq!(cost(&folder.json("expand . --cover 60")), 0.0);
    let profit = folder.json("expand . --profit --price-per-mbps 1");
    assert_eq!(json!([profit["profit"], profit["bound"]]), json!([90.0, 90.0]));
    assert_says(&folder.run("expand ."), &["500", "proven optimal", "Office to Hill, +100 Mbit/s"]);
}

#[test]
fn the_most_profit_under_a_floor_is_saved_and_reported_with_its_floor() {
    let folder = Folder::clean(TOWERS, LINKS);
    let call = "expand . --profit --cover 70 --price-per-mbps 1";
    let plan = folder.json(&format!("{call} --out plan.ron"));
    assert_eq!(json!([plan["profit"], plan["bound"], plan["covered_prize"]]), json!([-350.0, -350.0, 150.0]));
    assert_eq!(json!([plan["question"]["goal"], plan["question"]["percent"]]), json!(["profit", 70.0]));
    assert_says(&folder.run(call), &["100% of the prizes, where 70% is the least", "proven optimal"]);
    folder.run("export plan.ron --out plan.html");
    assert_says(&folder.read("plan.html"), &["no plan that covers 70% of the prizes makes a profit above", "350"]);
}

#[test]
fn a_limit_on_failures_buys_a_second_way_or_names_what_stands_in_the_way() {
    let folder = Folder::clean(TOWERS, LINKS);
    let plan = folder.json("expand . --max-loss 0 --failures links --out safe.ron");
    assert_eq!(json!([plan["cost"], plan["bound"], plan["status"]]), json!([1100.0, 1100.0, "optimal"]));
    assert_eq!(cost(&folder.json("expand . --max-loss 50 --failures links")), 600.0);
    assert_eq!(cost(&folder.json("expand . --max-loss 0 --new-sinks")), 900.0);
    folder.refuses("expand . --max-loss 100", 1, &["150 Mbit/s are lost", "the fibre at \"Office\"", "least limit"]);
    folder.refuses("expand . --max-loss 0 --algorithm putz", 2, &["--max-loss"]);
}

#[test]
fn only_the_assumed_figures_that_a_question_uses_are_warned_of() {
    let folder = Folder::clean("id,x,y,load,sink\nOffice,0,0,0,1\nHill,900,0,90,0\nFarm,0,900,,0\n", LINKS);
    let assumed = |call: &str| {
        let warnings = String::from_utf8(folder.command(call).output().unwrap().stderr).unwrap();
        ["load", "cost", "value"].map(|figure| warnings.contains(&format!("the {figure} is assumed")))
    };
    assert_eq!(assumed("solve . -k 1"), [true, true, true]);
    assert_eq!(assumed("expand . --new-sinks"), [true, true, false]);
    assert_eq!(assumed("expand ."), [true, false, false]);
    assert_eq!(assumed("backbone . --groups 1"), [true, false, false]);
}

#[test]
fn a_question_with_no_answer_and_a_wrong_call_are_refused() {
    let folder = Folder::clean(TOWERS, "from,to,capacity\nOffice,Hill,100\nHill,Farm,100\n");
    folder.refuses("expand .", 1, &["\"Farm\" cannot be served", "\"Office\" to \"Hill\"", "options"]);
    folder.refuses("expand . --cover 101", 2, &["0 to 100"]);
    folder.refuses("expand . --budget 50 --profit", 2, &["--profit"]);
    folder.refuses("expand . --algorithm best", 2, &["putz-lp"]);
}

#[test]
fn in_the_town_the_ordering_rule_and_the_prizes_matter() {
    let town = |flags| sample(include_str!("../../sample_networks/weidenfeld-streets.ron"), flags);
    let (ordered, profit) = (town(" --ordering"), town(" --profit"));
    assert!(cost(&town("")) < ordered["bound"].as_f64().unwrap());
    assert!(profit["on_legacy"].as_array().unwrap().len() > 3 && cost(&profit) > cost(&ordered));
}

#[test]
fn on_the_plain_a_mix_beats_links_alone_and_sinks_alone() {
    let plain = include_str!("../../sample_networks/alentejo-plain.ron");
    let (mixed, links) = (sample(plain, " --new-sinks"), sample(plain, ""));
    let call = "solve sample.ron --serve 100 --threads 1 --iterations 2000";
    let sinks = Folder::with(&[("sample.ron", plain)]).json(call);
    assert!(cost(&mixed) < links["bound"].as_f64().unwrap() && cost(&mixed) < cost(&sinks));
}
