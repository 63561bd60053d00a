//! Fibre along roads against radio: budgets, the comparison, trenches and the bill of quantities.

use serde_json::{Value, json};

use crate::support::{Folder, assert_says, unzipped};

/// Farm has only a road. Peak's road is long, and its hop is cheap.
fn valley() -> Folder {
    Folder::clean(include_str!("fibre-and-radio/towers.csv"), include_str!("fibre-and-radio/links.csv"))
}

fn column(rows: &Value, keys: &[&str]) -> Value {
    rows.as_array().unwrap().iter().map(|row| keys.iter().map(|&key| row[key].clone()).collect::<Value>()).collect()
}

#[test]
fn pieces_of_road_become_trenches_and_the_quantities_add_up() {
    let plan = valley().json("expand .");
    assert_eq!(json!([plan["cost"], plan["status"]]), json!([4500.0, "optimal"]));
    let trenches = column(&plan["trenches"], &["from", "to", "km", "cost", "links"]);
    assert_eq!(trenches, json!([["Hill", "Depot", 3.1, 2700.0, [2, 1, 0]], ["Farm", "J@1", 1.1, 1100.0, [3]]]));
    let quantities = column(&plan["quantities"], &["item", "cost"]);
    let trench = [("primary road", 1500.0), ("track", 700.0), ("drop from the road", 1600.0)];
    let expected = trench.map(|(class, cost)| json!([format!("Trench: {class}"), cost])).into_iter();
    assert_eq!(quantities, expected.chain([json!(["New route", 700.0])]).collect::<Value>());
}

#[test]
fn a_trench_takes_one_crew_and_is_rolled_out_under_its_name() {
    let folder = valley();
    folder.run("expand . --out plan.ron");
    let phases = &folder.json("rollout plan.ron --crews 3")["phases"];
    assert_eq!(column(phases, &["cost", "served_load"]), json!([[2700.0, 100.0], [3800.0, 160.0], [4500.0, 200.0]]));
    assert_says(&folder.run("rollout plan.ron --crews 3"), &["3.1 km of trench", "Farm – the trench from Hill"]);
}

#[test]
fn no_export_lists_the_junctions_or_the_roads_that_are_not_dug() {
    let folder = valley();
    let summary = folder.run("expand .");
    assert_says(&summary, &["4.2 km of trench", "Farm – the trench from Hill"]);
    assert!(!summary.contains("junction"));
    assert_says(&folder.run("info ."), &["Towers          4 ", "Links           2 ", "16.4 km, in 7 routes"]);
    for extension in ["html", "csv", "svg", "kml", "geojson", "xlsx"] {
        folder.run(&format!("expand . --out plan.{extension}"));
        let bytes = std::fs::read(folder.path(&format!("plan.{extension}"))).unwrap();
        let bytes =
            if extension == "xlsx" { unzipped(&bytes).into_iter().flat_map(|it| it.1).collect() } else { bytes };
        let text = String::from_utf8_lossy(&bytes);
        assert!(!["J@2", "J@3", "near Hill"].iter().any(|it| text.contains(it)), "{extension}");
    }
    assert_says(&folder.read("plan.html"), &["Bill of quantities", "Trench: track", "4 towers and 2 links"]);
    let map: Value = serde_json::from_str(&folder.read("plan.geojson")).unwrap();
    let trench =
        map["features"].as_array().unwrap().iter().find(|it| it["properties"]["bought_for"] == 2700.0).unwrap();
    assert_eq!(trench["geometry"]["coordinates"], json!([[15.04, 47.0], [15.03, 47.0], [15.02, 47.0], [15.0, 47.0]]));
    assert_eq!(trench["properties"]["flow_mbps"], 200.0);
}

#[test]
fn a_road_that_only_a_failure_needs_is_one_trench() {
    let plan = valley().json("expand . --only fibre --max-loss 100 --failures links");
    let trenches = plan["trenches"].as_array().unwrap();
    let spare = trenches.iter().find(|it| it["links"].as_array().unwrap().contains(&json!(4))).unwrap();
    assert_eq!(json!([plan["cost"], spare["km"], trenches.len()]), json!([16_000.0, 3.2, 4]));
}

#[test]
fn a_budget_buys_the_most_traffic_for_the_least_money() {
    let folder = valley();
    for (budget, prize, cost) in [(0, 0.0, 0.0), (2650, 60.0, 2600.0), (4499, 160.0, 3800.0), (99_000, 200.0, 4500.0)] {
        let plan = folder.json(&format!("expand . --budget {budget}"));
        let figures = json!([plan["prize"], plan["bound"], plan["cost"], plan["status"]]);
        assert_eq!(figures, json!([prize, prize, cost, "optimal"]), "{budget}");
    }
    assert_says(&folder.run("expand . --budget 4499"), &["prizes of at most 160 for 4,499, proven optimal"]);
    folder.refuses("expand . --budget 5 --algorithm putz", 2, &["takes no budget"]);
    folder.refuses("expand . --budget 5 --cover 50", 2, &["--cover"]);
}

#[test]
fn fibre_only_radio_only_and_the_mix_are_compared_and_kept() {
    let folder = valley();
    folder.refuses("expand . --only radio", 1, &["\"Farm\" cannot be served", "both fibre and radio", "70%"]);
    let figures = |comparison: Value| -> Value {
        let plans = comparison["plans"].as_array().unwrap().iter();
        plans
            .map(|it| json!([it["name"], it["figures"]["cost"], it["figures"]["served_load"], it["figures"]["gap"]]))
            .collect()
    };
    let expected = json!([
        ["Fibre only", 12_800.0, 200.0, 0.0],
        ["Radio only", 5700.0, 140.0, 0.0],
        ["Fibre and radio", 4500.0, 200.0, 0.0]
    ]);
    assert_eq!(figures(folder.json("expand . --compare --out all.ron")), expected);
    assert_eq!(figures(folder.json("compare all.ron")), expected);
    assert_says(&folder.run("compare all.ron"), &["Radio only serves only 70% of the traffic"]);
    let plain = Folder::clean("id,sink\nA,1\nB,0\n", "from,to,capacity,options\nA,B,0,inf:5\n");
    plain.refuses("expand . --compare", 1, &["both fibre and radio", "--propose-hops"]);
}

#[test]
fn a_saved_purchase_finds_its_link_among_parallel_ones_or_names_its_replacement() {
    let (towers, head) = ("id,load,sink\nA,0,1\nB,10,0\n", "from,to,capacity,options\n");
    let folder = Folder::clean(towers, &format!("{head}A,B,0,inf:900\nA,B,0,20:100\n"));
    folder.run("expand . --out plan.json");
    for (links, cost, is_named) in
        [("A,B,0,20:100\nA,B,0,inf:900", 100.0, false), ("A,B,0,inf:900\nA,B,0,30:150", 150.0, true)]
    {
        folder.write("links.csv", format!("{head}{links}\n"));
        let comparison = folder.json("compare . plan.json");
        assert_eq!(comparison["plans"][0]["figures"]["cost"], cost);
        assert_eq!(comparison["remarks"].to_string().contains("larger option"), is_named);
    }
}

#[test]
fn a_plan_warns_of_hops_that_were_proposed_for_other_masts() {
    let (folder, samples) =
        (Folder::with(&[]), std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("sample_networks"));
    for name in ["hill-villages.ron", "hill-villages.tif"] {
        folder.write(name, std::fs::read(samples.join(name)).unwrap());
    }
    folder.run("convert hill-villages.ron hops.ron --propose-hops");
    let summary = |flags: &str| folder.run(&format!("expand hops.ron --new-sinks --iterations 10 --threads 1{flags}"));
    assert!(!summary("").contains("propose them again") && summary(" --clutter 30").contains("propose them again"));
    let plan = folder.json("expand hops.ron --new-sinks --iterations 10 --threads 1");
    let radios =
        plan["quantities"].as_array().unwrap().iter().filter(|it| it["item"].to_string().contains("Radio hop: "));
    assert_eq!(
        radios.map(|it| it["count"].as_u64().unwrap()).sum::<u64>() as usize,
        plan["bought"].as_array().unwrap().len()
    );
}
