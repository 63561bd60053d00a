//! Bringing roads, and planning along them.

use super::*;
use crate::app::command::Command;
use crate::network::{Coordinates, Position, Role};

/// A road of 3.34 km along the equator, and a track of 1.11 km north from it.
const ROADS: &str = r#"<osm><node id="1" lon="10" lat="0"/><node id="2" lon="10.02" lat="0"/>
<node id="3" lon="10.03" lat="0"/><node id="4" lon="10.02" lat="0.01"/>
<way id="1"><nd ref="1"/><nd ref="2"/><nd ref="3"/><tag k="highway" v="primary"/></way>
<way id="2"><nd ref="2"/><nd ref="4"/><tag k="highway" v="track"/></way></osm>"#;

fn villages() -> Network {
    let tower = |(id, x, y)| Tower { position: Some(Position { x, y }), ..Tower::new(id) };
    let mut towers = [("A", 10.0, 0.0), ("B", 10.02, 0.01), ("C", 10.03, 0.0)].map(tower);
    towers[0].role = Role::Existing;
    Network { towers: towers.into(), coordinates: Coordinates::Degrees, ..Network::default() }
}

impl Window {
    fn choose_roads(&mut self, text: &str) {
        let path = self.folder.path().join("valley.osm");
        std::fs::write(&path, text).unwrap();
        self.press("Choose a file…");
        self.enter("File name", path.to_str().unwrap());
    }
}

#[test]
fn roads_are_read_priced_and_offered_in_one_step() {
    let mut window = Window::on(&villages());
    let before = window.network().clone();
    window.press("Roads…");
    assert!(window.says("download.geofabrik.de"));
    window.choose_roads(&ROADS[..100]);
    assert!(window.says("valley.osm, line 2: it is damaged or cut short"));
    window.choose_roads(ROADS);
    window.enter("Fixed price", "0");
    window.enter("For each km", "1000");
    window.press("Prices by class of road");
    window.enter("Longest drop", "500");
    window.press("Track");
    assert!(window.says("from the connected roads: B (1.11 km)"));
    window.press("Track");
    window.enter("Factor of track", "2");
    window.press("Apply");
    assert_eq!(["B", "C"].map(|id| window.tower(id).cost.round()), [4448.0, 3336.0]);
    assert_eq!((window.network().towers.len(), window.network().links.len()), (4, 3));
    assert!(window.selected().is_empty());
    window.expect_one_step_from(&before);
    window.key(NONE, Key::Escape);

    // The document's own roads serve for other prices.
    let offered = window.network().clone();
    window.choose(&["Edit", "Propose routes…"]);
    window.enter("For each km", "2000");
    window.press("Apply");
    assert_eq!((window.tower("C").cost.round(), window.network().links.len()), (6672.0, 3));
    window.expect_one_step_from(&offered);

    window.choose(&["File", "Roads…", "Remove the roads"]);
    assert_eq!((window.network().towers.len(), &window.network().estimates.roads), (3, &None));
}

#[test]
fn a_tower_shows_its_route_and_a_plan_its_shared_trenches() {
    let mut window = Window::on(&villages());
    let path = window.folder.path().join("valley.osm");
    std::fs::write(&path, ROADS).unwrap();
    let context = window.harness.ctx.clone();
    window.harness.state_mut().apply_all(&context, vec![Command::Open(path)]);
    window.settle();
    window.choose(&["Offer the roads as routes", "Apply"]);
    assert!(window.network().links.is_empty());
    for id in ["B", "C"] {
        window.click(window.at(id));
        assert!(window.says("Its own route to fibre is 3.34 km"));
        window.press("Give fibre");
    }
    window.key(NONE, Key::Escape);
    assert!(window.says("Dug together") && window.says("76,717") && window.says("4.45 km"));
}
