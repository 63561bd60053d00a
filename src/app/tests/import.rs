use super::*;
use crate::network::Bandwidth;

impl Window {
    fn pick_text(&mut self, name: &str, content: &str) {
        let path = self.folder.path().join(name);
        std::fs::write(&path, content).unwrap();
        self.enter("File name", path.to_str().unwrap());
    }
}

#[test]
fn columns_units_and_defaults_are_corrected_in_the_dialog() {
    let mut window = Window::on(&two_valleys());
    window.key(CTRL, Key::O);
    window.pick_text("sites.csv", "Kurz;Spitze;Lat;Lon\nA;0,5;48,1;16,1\nB;;48,2;16,2\n");
    assert!(window.says("if they are in another file") && !window.says("--links"));
    window.press("Links from another file…");
    window.pick_text("hops.csv", "Site A;Site B\nA;B\n");
    assert!(window.says("id = \"Kurz\""));

    window.choose(&["Meaning of Spitze", "Load", "Unit of Spitze", "Gbit/s", "Defaults"]);
    window.enter("Load", "80");
    assert!(window.says("assumed to be 80 Mbit/s for 1 of the 2 towers") && window.says("sites.csv row 3"));
    assert_eq!(window.network(), &two_valleys());
    window.press("Import");
    assert_eq!(
        ["A", "B"].map(|id| (window.tower(id).load.mbps(), window.tower(id).assumed.load)),
        [(500.0, false), (80.0, true)]
    );
    assert_eq!(window.network().links.len(), 1);
}

#[test]
fn an_update_is_one_undo_step_and_cancel_changes_nothing() {
    let (before, june) = (two_valleys(), "Site,Traffic (Gbps)\nMill,0.25\nNew Farm,0.01\n");
    let mut window = Window::on(&before);
    window.choose(&["File", "Update from a file…"]);
    window.pick_text("june.csv", june);
    assert!(window.says("network lacks was skipped"));
    window.press("Cancel");
    assert_eq!(window.network(), &before);

    window.choose(&["File", "Update from a file…"]);
    window.pick_text("june.csv", june);
    window.choose(&["Add new towers and links", "Update"]);
    assert_eq!((window.tower("Mill").load, window.tower("Mill").cost), (Bandwidth::from_kbps(250_000), 41_000.0));
    assert_eq!(window.network().towers.len(), 13);
    window.expect_one_step_from(&before);
}

#[test]
fn every_error_has_a_way_past_it() {
    let mut window = Window::on(&two_valleys());
    let sites = |load: &str| {
        format!("id,load\n{}T7,1\nLast,{load}\n", (0..40).map(|n| format!("T{n},5\n")).collect::<String>())
    };
    window.key(CTRL, Key::O);
    window.pick_text("sites.csv", &sites("heavy"));
    assert!(window.says("is repeated"));
    let [row, table] = ["42", "Findings"].map(|name| window.harness.get_all_by_label(name).last().unwrap().rect());
    assert!(row.bottom() < table.top(), "the row at fault is in view");
    window.press("Skip such rows");
    assert!(window.says("heavy") && !window.says("Skip such rows"));

    std::fs::write(window.folder.path().join("sites.csv"), sites("9")).unwrap();
    window.choose(&["Read the file again", "Links from another file…"]);
    window.pick_text("hops.csv", "from,to\nT1,T2\nT1,Nowhere\n");
    window.choose(&["Skip such rows", "Import"]);
    assert_eq!((window.network().towers.len(), window.network().links.len()), (41, 1));
    assert_eq!(["T7", "Last"].map(|id| window.tower(id).load.mbps()), [5.0, 9.0]);
}

#[test]
fn rows_are_filtered_in_the_dialog_and_those_out_of_service_can_be_kept() {
    let mut window = Window::on(&two_valleys());
    window.key(CTRL, Key::O);
    window.pick_text(
        "hops.csv",
        "from,to,owner,status\nA,B,Acme,live\nB,C,Rival,live\nC,D,Acme,expired\nD,E,Other,live\n",
    );
    assert!(window.says("is not in service") && window.says("5 towers · 3 links"));
    window.choose(&["Keep them", "Rows", "Filter by a column", "owner"]);
    assert!(window.says("4 towers · 2 links"));
    window.choose(&["is", "Import"]);
    assert_eq!(window.network().towers.iter().map(|tower| tower.id.as_str()).collect::<String>(), "BCDE");
}
