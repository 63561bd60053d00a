//! Rating links, and proposing hops.

use super::*;
use crate::network::{Figure, Link, Position, Provenance};

#[test]
fn links_are_rated_from_the_list_of_lacks_and_show_their_budget() {
    let tower = |(id, x): (&str, f64)| Tower { position: Some(Position { x, y: 0.0 }), ..Tower::new(id) };
    let towers = [("A", 0.0), ("B", 10_000.0)].map(tower).into();
    let mut network = Network { towers, links: vec![Link::with_default_capacity(0, 1)], ..Network::default() };
    network.links[0].edit_equipment(|it| it.frequency = Some(18.0));
    let mut window = Window::on(&network);
    window.press("Rate links from their radios…");
    assert!(window.says("Assumed. Give your own.") && window.says("Filled in from the catalogue"));
    window.choose(&["Rain zone", "K: 42 mm/h", "Apply"]);
    assert_eq!((window.network().links[0].capacity.mbps(), window.network().estimates.radio.rain), (258.0, Some(42.0)));
    assert_eq!(window.network().provenance(Figure::Capacity, 0), Some(Provenance::Estimated));
    window.expect_one_step_from(&network);

    window.click(window.at("A").lerp(window.at("B"), 0.5));
    assert!(window.says("258 Mbit/s with 64QAM") && window.says("27.3 dB") && window.says("Interference"));
    window.enter("Channel width", "28");
    assert!(window.says("174 Mbit/s with 256QAM"));
    window.key(NONE, Key::Escape);
    window.choose(&["Refresh estimates…", "Apply"]);
    assert_eq!(window.network().links[0].capacity.mbps(), 174.0);
}

#[test]
fn bare_sites_become_a_radio_plan_with_a_catalogue_of_ones_own() {
    let network = SAMPLES.iter().find(|sample| sample.name == "Hill villages").unwrap().open().network;
    let mut window = Window::on(&network);
    let before = window.network().clone();
    let path = window.folder.path().join("own.csv");
    window.choose(&["Propose hops…", "Catalogue: 9 radios"]);
    for (price, words) in [("cheap", "own.csv, row 2"), ("900", "10 radios, 1 of them yours")] {
        std::fs::write(&path, format!("name,frequency,price\nMine,18,{price}")).unwrap();
        window.press("Add radios from a file…");
        window.enter("File name", path.to_str().unwrap());
        assert!(window.says(words), "{words}");
    }
    window.press("Offer them");
    window.expect_one_step_from(&before);
    window.press("Run");
    let radios = window.plan().purchases().unwrap().radios();
    assert!(window.plan().served_share() == 1.0 && radios.iter().any(|it| it.radio.name == "Mine"));

    window.choose(&["Edit", "Propose hops…"]);
    assert!(window.control("Offer them").accesskit_node().is_disabled(), "the offer is there already");
}
