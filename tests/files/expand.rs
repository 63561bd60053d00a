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

#[test]
fn each_bound_is_reported_saved_and_written_as_a_model() {
    let folder = Folder::clean(TOWERS, LINKS);
    for bound in ["cut-set", "mcf", "dmcf", "benders"] {
        let plan = folder.json(&format!("expand . --bound {bound}"));
        assert_eq!(json!([plan["cost"], plan["bound_from"]]), json!([500.0, bound]));
        assert!((1.0..=500.0).contains(&plan["bound"].as_f64().unwrap()), "{plan}");
        folder.run(&format!("expand . --bound {bound} --write-model model.lp"));
        let model = folder.read("model.lp");
        assert_says(&model, &["Minimize", "+ 500.0 x_", "option 0 of link 0, between \"Office\" and \"Hill\""]);
        assert_eq!(
            (model.contains("coupling_0"), model.contains("cut_0")),
            (bound.contains("mcf"), bound == "benders")
        );
    }
    folder.run("expand . --bound dmcf --budget 600 --write-model model.mps");
    assert_says(&folder.read("model.mps"), &["MAX", "limit_0", "ENDATA"]);
    folder.refuses("expand . --bound lagrange", 2, &["cut-set", "benders"]);
    folder.refuses("expand . --max-loss 0 --write-model model.lp", 2, &["--max-loss"]);
}

/// A trunk for 100 leads to two customers of 40 Mbit/s, and one of 10 has a route of its own for 30.
fn cluster() -> Folder {
    Folder::clean(
        "id,load,sink,junction\nOffice,0,1,0\nFork,0,0,1\nA,40,0,0\nB,40,0,0\nC,10,0,0\n",
        "from,to,capacity,options\nOffice,Fork,0,inf:100\nFork,A,0,inf:5\nFork,B,0,inf:15\nOffice,C,0,inf:30\n",
    )
}

fn column(rows: &Value, key: &str) -> Value {
    rows.as_array().unwrap().iter().map(|row| row[key].clone()).collect()
}

#[test]
fn the_curve_of_links_has_the_least_cost_for_each_share() {
    let folder = cluster();
    let curve = folder.json("curve . --expand --points 10 --time-limit 600 --out curve.html");
    assert_eq!(column(&curve["points"], "cost"), json!([0.0, 30.0, 105.0, 120.0, 150.0]));
    assert_eq!(column(&curve["points"], "served_load"), json!([0.0, 10.0, 40.0, 80.0, 90.0]));
    assert_eq!(json!([curve["status"], curve["knee"]]), json!(["optimal", 3]));
    assert_says(&folder.read("curve.html"), &["Coverage against money", "The knee is at 88.8% for 120"]);
    let from_free = Folder::clean(TOWERS, LINKS).json("curve . --expand --new-sinks --time-limit 600");
    assert_eq!(column(&from_free["points"], "covered"), json!([60.0, 100.0]));
    assert_eq!(column(&from_free["points"], "cost"), json!([0.0, 400.0]));
    // A tree loses all that lies behind a link, so only C's 10 Mbit/s stay within this limit.
    let protected = folder.json("curve . --expand --max-loss 10 --failures links --out safe.html");
    assert_eq!(column(&protected["points"], "cost"), json!([0.0, 30.0]));
    assert_says(&folder.read("safe.html"), &["Each is built so that no failure of one link loses over 10 Mbit/s"]);
    folder.refuses("curve . --max-loss 0", 2, &["--expand"]);
    folder.refuses("curve . --ordering", 2, &["--expand"]);
    folder.refuses("curve . --expand --by sites", 2, &["--by"]);
}

#[test]
fn links_are_rolled_out_in_whole_paths_by_money_or_by_crews() {
    let folder = cluster();
    folder.run("expand . --out plan.ron");
    // The first year saves: had it spent 30 on C, the second could serve only one of the cluster.
    let years = folder.json("rollout plan.ron --yearly-budget 60");
    assert_eq!(column(&years["phases"], "served_load"), json!([0.0, 80.0, 90.0]));
    assert_eq!(column(&years["phases"], "cost"), json!([0.0, 120.0, 150.0]));
    assert_eq!(json!([years["status"], years["phases"][1]["bought"][0]["to"]]), json!(["optimal", "Fork"]));
    // The cluster takes three routes and three towers.
    assert_eq!(column(&folder.json("rollout plan.ron --crews 6")["phases"], "served_load"), json!([80.0, 90.0]));
    assert_says(&folder.run("rollout plan.ron"), &["In 2 phases", "Office – Fork"]);
    folder.refuses("rollout plan.ron --crews 2", 1, &["takes 3 crews at once"]);
    let all = folder.json("analyse plan.ron --points 2");
    assert!(all["coverage"]["points"].is_array() && all["rollout"]["phases"].is_array());
}
