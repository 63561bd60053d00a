//! Choosing algorithms on the command line, and comparing them with `bench`.

use std::collections::HashMap;

use serde_json::json;

use crate::support::{Folder, assert_says};

/// Two stars, whose hubs A and E can each serve their own spokes. The hubs cost most.
fn two_stars() -> Folder {
    let towers = "id,load,cost\nA,10,90\nB,10,10\nC,10,20\nD,10,30\nE,10,80\nF,10,40\nG,10,50\nH,10,60\n";
    Folder::clean(towers, "from,to,capacity\nA,B,10\nA,C,10\nA,D,10\nE,F,10\nE,G,10\nE,H,10\nA,E,1\n")
}

fn rows(csv: &str) -> Vec<HashMap<String, String>> {
    csv::Reader::from_reader(csv.as_bytes()).deserialize().map(Result::unwrap).collect()
}

fn figure(row: &HashMap<String, String>, column: &str) -> f64 {
    row[column].parse().unwrap()
}

#[test]
fn the_models_prove_the_optimum() {
    let folder = two_stars();
    for name in ["model1", "model2"] {
        let plan = folder.json(&format!("solve . -k 2 --algorithm {name} --start-sinks B,C --preset most-traffic"));
        assert_eq!(json!([plan["algorithm"], plan["status"], plan["new_sinks"]]), json!([name, "optimal", ["A", "E"]]));
    }
    let hurried = folder.json("solve . -k 2 --algorithm model1 --time-limit 0");
    assert_eq!(hurried["status"], "time_limit");
    assert_says(&hurried["notes"].to_string(), &["This is the start plan"]);
}

#[test]
fn an_improver_works_on_the_users_own_plan() {
    let folder = two_stars();
    let plan = folder.json("solve . --start-sinks A,H --improve exchange-z --preset most-traffic");
    // F is the first tower by rank that beats H: it serves as much, and costs less.
    assert_eq!(json!([plan["algorithm"], plan["new_sinks"]]), json!(["given+exchange-z", ["A", "F"]]));
    folder.refuses("solve . -k 2 --algorithm greedy --start-sinks A", 2, &["greedy", "cannot start from yours"]);
    folder.refuses("solve . -k 2 --algorithm given", 2, &["--start"]);
}

#[test]
fn parameters_are_listed_obeyed_and_checked() {
    let folder = two_stars();
    assert_says(&folder.run("solve --help"), &["top-share=15 (greedy-random, grasp)", "lp-rounding", "exchange-z"]);
    let first = |flags| folder.json(&format!("solve . -k 1 --algorithm greedy --param {flags}"))["new_sinks"].clone();
    assert_eq!([first("z-cost=1"), first("z-cost=0,z-capacity=0")], [json!(["B"]), json!(["A"])]);
    folder.refuses("solve . -k 1 --algorithm greedy --param top=0", 2, &["top", "whole number"]);
    folder.refuses("solve . -k 1 --algorithm greedy --param rounds=2", 2, &["rounds", "choose from top"]);
    folder.refuses("solve . -k 1 --param top", 2, &["top=5"]);
}

#[test]
fn serve_100_finds_the_fewest_sinks() {
    let folder = two_stars();
    for name in ["fewest-sinks", "tree"] {
        let plan = folder.json(&format!("solve . --serve 100 --algorithm {name}"));
        let keys = ["new_sinks", "status", "score", "bound", "served_load", "cost", "cost_bound", "sinks_bound"];
        assert_eq!(json!(keys.map(|key| &plan[key])), json!([["A", "E"], "optimal", null, null, 80.0, 170.0, 30.0, 2]));
    }
    assert_says(&folder.run("solve . --serve 100 --algorithm tree"), &["100.0%", "2, proven to be the fewest"]);
    folder.refuses("solve . -k 2 --algorithm fewest-sinks", 2, &["cannot be given their number"]);
    folder.refuses("solve . --serve 100 --algorithm greedy", 2, &["choose from tree, fewest-sinks"]);
    folder.refuses("solve . --serve 90 --algorithm tree", 2, &["--serve 100"]);
    folder.refuses("solve . --serve 100 --algorithm tree --improve exchange-z", 2, &["keeps the number"]);

    let cut_off = Folder::clean("id,load,forbidden\nA,10,0\nB,30,1\n", "from,to,capacity\nA,B,5\n");
    cut_off.refuses("solve . --serve 100 --algorithm tree", 1, &["15 of the 40 Mbit/s", "\"B\""]);
}

#[test]
fn models_are_written_for_other_solvers() {
    let folder = two_stars();
    folder.run("solve . -k 2 --algorithm model2 --write-model m.lp");
    assert_says(&folder.read("m.lp"), &["Maximize", "direction_7", "sink_8 = 2.0", "\\ 5 E"]);
    folder.run("solve . --serve 100 --algorithm fewest-sinks --write-model m.MPS");
    assert_says(&folder.read("m.MPS"), &["MIN", "LO BOUND  served_1  1.0", "ENDATA"]);
    folder.refuses("solve . -k 2 --write-model m.lp", 2, &["choose from model1, model2, fewest-sinks"]);
    folder.refuses("solve . -k 2 --algorithm model1 --write-model m.txt", 2, &[".lp or .mps"]);
    folder.refuses("solve . -k 2 --algorithm fewest-sinks --write-model m.lp", 2, &["their number"]);
    folder.refuses("solve . --serve 100 --algorithm model1 --write-model m.lp", 2, &["fewest-sinks"]);
}

#[test]
fn bench_runs_every_case_algorithm_and_seed() {
    let folder = Folder::with(&[]);
    let cases = "--towers 20 --keep 0,0.4 --instances 2 -k 10%,3 --seeds 2";
    let printed = folder.run(&format!(
        "bench {cases} --algorithms model1,random,greedy+exchange-z:top=2 --csv r.csv --markdown r.md --trace t.csv"
    ));
    assert_eq!(printed, folder.read("r.md"));
    assert_says(&printed, &["| mesh-20-keep0.4 |   2 | model1 ", "100.00% ", "synthetic"]);
    assert!(!printed.contains("%†"));
    let (runs, trace) = (rows(&folder.read("r.csv")), rows(&folder.read("t.csv")));
    assert_eq!(runs.len(), 2 * 2 * 2 * 2 * 3);
    for run in &runs {
        assert_eq!(figure(run, "share"), figure(run, "score") / figure(run, "best_known"));
        assert!(run["proven"] == "1" && (run["algorithm"] != "model1" || run["status"] == "optimal"));
        let case = format!("{} k={}", run["network"], run["k"]);
        let is_step = |step: &&HashMap<_, _>| {
            [&step["case"], &step["algorithm"], &step["seed"]] == [&case, &run["algorithm"], &run["seed"]]
        };
        assert_eq!(trace.iter().rfind(is_step).unwrap()["score"], run["score"]);
    }

    folder.run("generate --towers 20 --keep 0.4 --seed 2 --out n");
    let is_same = |run: &&HashMap<String, String>| {
        ["network", "k", "algorithm", "seed"].map(|column| run[column].as_str())
            == ["mesh-20-keep0.4-seed2", "3", "random", "1"]
    };
    let solved = folder.json("solve n -k 3 --algorithm random --seed 1");
    assert_eq!(solved["score"], figure(runs.iter().find(is_same).unwrap(), "score"));
}

#[test]
fn bench_marks_a_share_that_is_not_of_a_proven_optimum() {
    let folder = Folder::with(&[("known.csv", "network,k,best_known,upper_bound\nn,2,10,10\nn,4,8,\n")]);
    folder.run("generate --towers 30 --out n");
    let printed = folder.run("bench n --algorithms random --reference known.csv --csv r.csv");
    let marked: Vec<bool> = printed.lines().skip(2).take(2).map(|line| line.contains("%†")).collect();
    assert_eq!(marked, [false, true]);
    let runs = rows(&folder.read("r.csv"));
    assert_eq!(runs.iter().map(|run| (&*run["k"], &*run["best_known"])).collect::<Vec<_>>(), [("2", "10"), ("4", "8")]);
    assert_says(&folder.run("bench n --algorithms tree --reference r.csv"), &["%†"]);

    folder.write("bad.csv", "network,k,best_known\nn,2,high\n");
    folder.refuses("bench n --reference bad.csv", 1, &["bad.csv", "line: 2"]);
    folder.refuses("bench n -k 31", 1, &["n: k is 31"]);
    folder.refuses("bench n --algorithms gredy", 2, &["choose from auto"]);
    folder.refuses("bench n --algorithms fewest-sinks", 2, &["number of sites"]);
    folder.refuses("bench n --csv nowhere/r.csv", 1, &["folder does not exist"]);
}

#[test]
fn bench_times_the_maximum_flows() {
    let folder = Folder::with(&[]);
    let printed = folder.run("bench --flows --towers 200 --family mesh,hubs -k 5% --csv f.csv");
    assert_says(&printed, &["Edmonds–Karp", "hubs-200"]);
    let runs = rows(&folder.read("f.csv"));
    assert!(runs.len() == 2 && runs.iter().all(|run| figure(run, "flow") > 0.0 && run["k"] == "10"));
}

#[test]
fn a_saved_bound_that_its_own_plan_beats_is_dropped() {
    let folder = Folder::with(&[]);
    folder.run("generate --towers 12 --out n");
    for (question, key, wrong) in [("-k 2", "bound", 1.0), ("--serve 80", "cost_bound", 1e9)] {
        let mut plan = folder.json(&format!("solve n {question}"));
        folder.write("right.json", plan.to_string());
        plan[key] = wrong.into();
        folder.write("wrong.json", plan.to_string());
        let [right, wrong] = ["right", "wrong"].map(|name| {
            folder.run(&format!("export n {name}.json --out again.json"));
            serde_json::from_str::<serde_json::Value>(&folder.read("again.json")).unwrap()
        });
        assert!(right["status"] == "optimal" && wrong["status"] == "finished" && wrong[key].is_null(), "{wrong}");
        assert_says(&wrong["notes"].to_string(), &["bound was dropped"]);
    }
}
