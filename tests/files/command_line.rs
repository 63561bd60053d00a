//! The commands, their output and their exit statuses.

use serde_json::json;

use crate::support::{Folder, VERSION_1, assert_says};

const TOWERS: &str = "id,lon,lat,load,cost,value,potential,sink
Hill,16.37,48.21,120,45000,0.8,0.3,0
Depot,16.41,48.19,60,0,0.5,0.5,1
Farm,16.45,48.2,30.5,90000,0.1,0.1,0
";
const LINKS: &str = "from,to,capacity\nHill,Depot,100\nDepot,Farm,400\n";

#[test]
fn info_counts() {
    let folder = Folder::clean(TOWERS, LINKS);
    let info = folder.json("info .");
    let thin = "tower \"Hill\" offers 120 Mbit/s, but its links can carry only 100";
    let keys = ["towers", "links", "sinks", "total_load", "total_capacity", "warnings"];
    assert_eq!(json!(keys.map(|key| &info[key])), json!([3, 2, 1, 210.5, 500.0, [thin]]));
    assert_says(&folder.run("info ."), &["210.5 Mbit/s", "3 read, 3 kept"]);
}

#[test]
fn solve_prints_and_writes_the_plan_that_evaluate_confirms() {
    let folder = Folder::clean(TOWERS, LINKS);
    let plan = folder.json("solve . -k 1 --out plan.json");
    assert_eq!(plan["new_sinks"], json!(["Hill"]));
    assert_eq!(plan["links"][1], json!({"from": "Depot", "to": "Farm", "flow": -30.5}));
    assert_eq!(plan["towers"][0], json!({"id": "Hill", "served": 120.0}));
    let score = 0.5 + 3.0 + (1.0 - 30.5 / 400.0 / 2.0);
    assert!((plan["score"].as_f64().unwrap() - score).abs() < 1e-9);
    for call in ["evaluate . --sinks Hill", "evaluate . --plan plan.json", "solve . -k 1 --start plan.json"] {
        assert_eq!(folder.json(call)["score"], plan["score"]);
    }
    assert_says(&folder.run("solve . -k 1 --out plan.csv"), &["100.0%", "45,000", "Hill"]);
    assert_says(&folder.read("plan.csv"), &["Hill", "45000"]);
}

#[test]
fn presets_and_weights_change_the_score() {
    let folder = Folder::clean(TOWERS, LINKS);
    let score = |flags| folder.json(&format!("evaluate . --sinks Farm {flags}"))["score"].as_f64().unwrap();
    let traffic = 190.5 / 210.5;
    assert!((score("--preset most-traffic") - traffic - 0.0005).abs() < 1e-9);
    let only_traffic = "--weights cost=0,served=0,potential=0,value=0,utilisation=0,traffic=2";
    assert!((score(only_traffic) - 2.0 * traffic).abs() < 1e-9);
}

#[test]
fn one_seed_one_thread_and_an_iteration_limit_repeat() {
    let folder = Folder::with(&[]);
    for (family, out) in [("mesh", "a"), ("hubs", "b.ron")] {
        folder.run(&format!("generate --towers 200 --keep 0.4 --seed 1 --family {family} --out {out}"));
        assert_eq!(folder.json(&format!("info {out}"))["towers"], 200);
        let solve = || folder.json(&format!("solve {out} -k 9 --seed 4 --threads 1 --iterations 300"));
        assert_eq!(solve()["new_sinks"], solve()["new_sinks"]);
    }
}

#[test]
fn a_time_limit_that_loading_uses_up_still_gives_a_plan() {
    let folder = Folder::with(&[]);
    folder.run("generate --towers 500 --out n");
    let plan = folder.json("solve n -k 20 --time-limit 0");
    assert_eq!((&plan["status"], plan["new_sinks"].as_array().unwrap().len()), (&json!("time_limit"), 20));
}

#[cfg(unix)]
#[test]
fn ctrl_c_prints_the_best_plan_so_far() {
    use std::io::{BufRead, BufReader};
    use std::process::{Command, Stdio};

    let folder = Folder::with(&[]);
    folder.run("generate --towers 5000 --keep 0.4 --out n");
    // The warning about this link tells that the program has started.
    folder.write("n/links.csv", folder.read("n/links.csv") + "T1,T1,1\n");
    let mut command = folder.command("solve n -k 250 --threads 1 --time-limit 100 --json");
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    BufReader::new(child.stderr.as_mut().unwrap()).read_line(&mut String::new()).unwrap();
    assert!(Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap().success());
    let output = child.wait_with_output().unwrap();
    let plan: serde_json::Value = serde_json::from_slice(&output.stdout).unwrap();
    assert_eq!((output.status.code(), &plan["status"]), (Some(0), &json!("cancelled")));
    assert_eq!(plan["new_sinks"].as_array().unwrap().len(), 250);
}

#[test]
fn a_wrong_call_ends_with_status_2() {
    let folder = Folder::clean(TOWERS, LINKS);
    for (call, word) in [
        ("slove", "neither a command nor a file"),
        ("solve .", "-k"),
        ("solve . -k 1 --algorithm magic", "magic"),
        ("solve . -k 1 --time-limit nan", "a number"),
        ("solve . -k 1 --threads 0", "--threads"),
        ("solve . -k 1 --weights cost=-1", "cost weight"),
        ("solve . -k 1 --weights beauty=1", "utilisation"),
        ("solve . -k 1 --out plan.doc", ".json"),
        ("generate --towers 5 --keep 40 --out n", "from 0 to 1"),
        ("convert . n.doc", "n.doc"),
    ] {
        folder.refuses(call, 2, &[word]);
    }
    assert_says(&folder.run("--help"), &["info", "solve", "evaluate", "generate", "convert"]);
    assert_says(&folder.run("--version"), &[env!("CARGO_PKG_VERSION")]);
}

#[test]
fn a_question_with_no_answer_ends_with_status_1() {
    let folder = Folder::with(&[("n.ron", VERSION_1)]);
    folder.refuses("solve n.ron -k 3", 1, &["n.ron", "k is 3", "only 2"]);
    folder.refuses("solve n.ron -k 0", 1, &["n.ron", "k is 0", "1 of the towers must"]);
    folder.refuses("evaluate n.ron --sinks Nowhere", 1, &["\"Nowhere\""]);
    folder.refuses("evaluate n.ron --sinks 7", 1, &["has fibre already"]);
    folder.refuses("info missing.ron", 1, &["missing.ron"]);
    folder.refuses("solve n.ron -k 1 --out missing/plan.json", 1, &["folder does not exist"]);
}

#[test]
fn odd_but_valid_networks_solve() {
    let zeros = "id,load,cost,value,potential\nA,0,0,0,0\nB,0,0,0,0\n";
    for (towers, links, k, served) in [
        ("id\n", "from,to\n", 0, 0.0),
        (TOWERS, LINKS, 0, 190.5),
        ("id\nA\n", "from,to\n", 1, 50.0),
        ("id\nA\nB\nC\nD\nE\n", "from,to\nA,B\nC,D\n", 2, 200.0),
        ("id\nA\nB\n", "from,to\nA,A\nA,B\n", 1, 100.0),
        (zeros, "from,to,capacity\nA,B,0\n", 1, 0.0),
    ] {
        let plan = Folder::clean(towers, links).json(&format!("solve . -k {k}"));
        assert_eq!(plan["served_load"], served, "{towers}");
        assert!(plan["score"].is_f64());
    }
}
