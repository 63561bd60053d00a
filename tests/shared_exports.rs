//! The exports, as other programs read them: GDAL, openpyxl and Python's own CSV reader.

use std::path::Path;
use std::process::Command;

use serde_json::Value;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// It must succeed without a warning, unless it is ours.
fn output(folder: &Path, program: &str, arguments: &[&str]) -> String {
    let output = Command::new(program).args(arguments).current_dir(folder).output().expect(program);
    let remarks = String::from_utf8_lossy(&output.stderr);
    assert!(
        output.status.success() && (remarks.is_empty() || program.contains("backhaul")),
        "{arguments:?}: {remarks}"
    );
    String::from_utf8(output.stdout).unwrap()
}

fn sum<'a>(cells: impl IntoIterator<Item = &'a Value>) -> f64 {
    cells.into_iter().map(|cell| cell.as_f64().unwrap_or_else(|| cell.as_str().unwrap().parse().unwrap())).sum()
}

fn check(network: &str, k: &str) {
    let (folder, network) = (tempfile::tempdir().unwrap(), format!("{ROOT}/{network}"));
    let run = |program: &str, arguments: &[&str]| output(folder.path(), program, arguments);
    let json = |text: String| serde_json::from_str::<Value>(&text).unwrap();
    let export = |name: &str| {
        let call = ["solve", &network, "-k", k, "--algorithm", "greedy", "--json", "--out", name];
        json(run(env!("CARGO_BIN_EXE_backhaul"), &call))
    };
    let plan = export("plan.json");
    let of_all = |list: &str, key: &str| plan[list].as_array().unwrap().iter().map(|it| it[key].clone()).collect();
    let [ids, flows]: [Vec<Value>; 2] = [of_all("towers", "id"), of_all("links", "flow")];
    let agrees = |figure: f64, key: &str| assert!((figure - plan[key].as_f64().unwrap()).abs() < 1e-6, "{key}");

    let [book, list] = ["plan.xlsx", "plan.csv"].map(|name| {
        export(name);
        json(run("python3", &[&format!("{ROOT}/tests/read_sheets.py"), name]))
    });
    let column = |sheet: &Value, start: &str| {
        let found = sheet.as_object().unwrap().iter().find(|(heading, _)| heading.starts_with(start));
        found.expect(start).1.as_array().unwrap().clone()
    };
    assert_eq!(column(&book["Towers"], "Id"), ids);
    agrees(sum(&column(&book["Towers"], "Served (")), "served_load");
    agrees(sum(&column(&book["Upgrades"], "Cost")), "cost");
    agrees(sum(&column(&list["csv"], "cost")), "cost");
    agrees(sum(&column(&book["Summary"], "This plan")[1..2]), "cost");
    agrees(sum(&column(&book["Summary"], "This plan")[2..3]), "served_load");
    assert_eq!(sum(&column(&book["Links"], "Flow")), sum(&flows));
    assert_eq!(sum(&column(&book["Upgrades"], "Traffic taken")), sum(&column(&list["csv"], "traffic_taken")));

    for name in ["plan.geojson", "plan.kml"] {
        export(name);
        let listing = run("ogrinfo", &["-ro", "-al", name]);
        let values = |field: &str| -> Vec<Value> {
            let lines = listing.lines().filter(|line| line.starts_with(&format!("  {field} (")));
            lines.map(|line| line.split_once(") = ").unwrap().1.into()).collect()
        };
        let shapes = |kind: &str| listing.lines().filter(|line| line.starts_with(kind)).count();
        assert_eq!((shapes("  POINT"), shapes("  LINESTRING")), (ids.len(), flows.len()), "{name}");
        assert_eq!(shapes("  Style = "), ids.len() + flows.len(), "{name}");
        assert_eq!(values("id"), ids, "{name}");
        agrees(sum(&values("served_mbps")), "served_load");
        let is_new = values("status").into_iter().map(|status| status == "New fibre");
        agrees(sum(values("cost").iter().zip(is_new).filter(|it| it.1).map(|it| it.0)), "cost");
        assert_eq!(sum(&values("flow_mbps")), sum(&flows));
    }
}

#[test]
#[ignore = "needs ../shared, ogrinfo and openpyxl"]
fn other_programs_read_the_same_totals_of_a_real_network() {
    check("../shared/networks/nyc-mesh", "20");
}

#[test]
#[ignore = "needs ogrinfo and openpyxl"]
fn other_programs_read_awkward_names_unchanged() {
    check("tests/files/fixtures/awkward-names.ron", "4");
}
