//! Supplying what a file lacks.

use super::*;
use crate::network::{Figure, Link, Position, Provenance, Role};

/// Four towers in a row, 1 km apart, with nothing stated.
fn bare() -> Network {
    let tower = |(index, (id, homes, uplink)): (usize, (&str, &str, &str))| {
        let mut tower = Tower::new(id);
        tower.position = Some(Position { x: 1000.0 * index as f64, y: 0.0 });
        tower.attributes.extend([("homes".into(), homes.into()), ("uplink".into(), uplink.into())]);
        tower
    };
    let rows = [("A", "10", "optical"), ("B", "20", "radio"), ("C", "40", "radio"), ("D", "80", "radio")];
    let links = (0..3).map(|from| Link::with_default_capacity(from, from + 1)).collect();
    Network { towers: rows.into_iter().enumerate().map(tower).collect(), links, ..Network::default() }
}

#[test]
fn each_lack_has_a_button_that_supplies_it_in_one_step() {
    let mut window = Window::on(&bare());
    assert!(window.says("What a plan still lacks"));
    window.choose(&["Mark today's fibre…", "By a column", "Column", "uplink", "Is", "optical", "Apply"]);
    assert_eq!(window.tower("A").role, Role::Existing);
    window.expect_one_step_from(&bare());

    window.choose(&["Estimate loads…", "Column", "homes"]);
    window.enter("Times", "2.5");
    window.press("Apply");
    assert_eq!(window.tower("D").load.mbps(), 200.0);

    window.press("Estimate capacities…");
    window.enter("Each link", "150");
    window.press("Apply");

    let before = window.network().clone();
    window.press("Estimate prices…");
    window.enter("For each km", "1000");
    assert!(window.says("from 6,400 to 9,200"));
    window.press("Apply");
    window.expect_one_step_from(&before);
    assert!(!window.says("What a plan still lacks"));
    window.click(window.at("C"));
    assert!(window.says("Estimated as 5,000 plus 1,000 for each km"));
}

#[test]
fn an_estimate_keeps_a_typed_figure_and_is_refreshed_after_an_edit() {
    let mut window = Window::on(&bare());
    window.press("Mark today's fibre…");
    window.type_in("Towers with fibre", "a");
    window.choose(&["Apply", "Estimate prices…", "Apply"]);
    window.click(window.at("B"));
    window.enter("Cost", "7");
    window.click(window.at("D"));
    window.choose(&["Edit", "Mark", "Mark as existing fibre"]);
    window.key(NONE, Key::Escape);
    assert!(window.says("out of date"));
    window.choose(&["Refresh estimates…", "Apply"]);
    assert_eq!(["B", "C"].map(|id| window.tower(id).cost), [7.0, 26_000.0]);
    assert_eq!(window.network().provenance(Figure::Cost, 1), Some(Provenance::Stated));
    assert!(!window.says("out of date"));
}

#[test]
fn prices_are_measured_to_a_map_of_fibre() {
    let mut window = Window::on(&bare());
    let path = window.folder.path().join("ducts.csv");
    std::fs::write(&path, "id,x,y\nCabinet,3000,2000\n").unwrap();
    window.choose(&["Mark today's fibre…", "From a map", "Choose…"]);
    window.enter("File name", path.to_str().unwrap());
    window.choose(&["Apply", "Estimate prices…", "Apply"]);
    assert_eq!(window.tower("D").cost, 47_000.0);
}

#[test]
fn a_proof_on_assumed_figures_says_so() {
    let mut window = Window::on(&bare());
    window.click(window.at("A"));
    window.choose(&["Mark as having fibre today", "Run"]);
    assert_eq!(window.tower("A").role, Role::Existing);
    assert!(window.says(" on assumed figures"));
    assert!(window.says("Assumed: all loads (50 Mbit/s), all costs (50,000) and all capacities (400 Mbit/s)."));
    assert!(!window.says("✓ proven") && !window.says("some figures assumed"));
}
