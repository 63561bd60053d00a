use super::*;
use crate::network::{Bandwidth, Coordinates, Link, Position, Role};

fn mbps(figure: i64) -> Bandwidth {
    Bandwidth::from_kbps(1000 * figure)
}

/// S –100– A –60– B –100– C, with fibre at S, which serves all of it.
fn chain() -> Network {
    let tower = |(place, (id, load, cost)): (u8, (&str, i64, f64))| Tower {
        load: mbps(load),
        cost,
        position: Some(Position { x: 1000.0 * f64::from(place), y: 0.0 }),
        ..Tower::new(id)
    };
    let figures = [("S", 10, 0.0), ("A", 40, 1000.0), ("B", 30, 5000.0), ("C", 20, 2000.0)];
    let mut towers: Vec<Tower> = (0..).zip(figures).map(tower).collect();
    towers[0].role = Role::Existing;
    let links = [100, 60, 100].into_iter().zip(0..).map(|(size, from)| Link::new(from, from + 1, mbps(size))).collect();
    Network { towers, links, coordinates: Coordinates::Metres, ..Network::default() }
}

#[test]
fn a_plan_keeps_its_limit_and_a_change_by_hand_is_checked_against_it() {
    let mut window = Window::on(&chain());
    window.choose(&["Target", "Resilience", "Survive any one failure"]);
    assert!(!window.says("Hold in rain") && !window.says("Hold at peak loads"));
    window.enter("Lose at most", "20");
    window.press("Run");
    assert_eq!(window.plan().record.sinks, ["C"]);
    assert!(window.says("proven to be the cheapest") && window.says("loses over 20 Mbit/s"));
    window.click(window.at("C"));
    window.key(CTRL, Key::G);
    window.key(NONE, Key::Escape);
    assert!(window.says("the failure of the fibre at S loses 100 Mbit/s"));
}

#[test]
fn rain_peaks_and_dual_homing_are_offered_where_they_apply() {
    let mut network = chain();
    (network.links[0].stated_rain_capacity, network.towers[2].stated_peak_load) = (Some(mbps(50)), Some(mbps(90)));
    let mut window = Window::on(&network);
    window.choose(&["Target", "Resilience", "Hold in rain", "Run"]);
    assert_eq!(window.plan().record.sinks, ["A"]);
    window.choose(&["Hold in rain", "Hold at peak loads", "Run"]);
    assert_eq!(window.plan().record.sinks, ["C"]);
    window.click(window.at("A"));
    window.choose(&["Hold at peak loads", "Dual-home the selection", "Run"]);
    assert_eq!(window.plan().record.sinks, ["A"]);
}

#[test]
fn the_price_of_safety_outlasts_the_plans_that_it_opens() {
    let mut window = Window::on(&chain());
    window.choose(&["Analysis", "Safety", "Price the safety"]);
    for (row, sites) in [("2,000 0 Mbit/s", ["C"]), ("1,000 50 Mbit/s", ["A"])] {
        window.press(row);
        assert_eq!(window.plan().record.sinks, sites);
    }
    assert!(window.state().analyses.sections().iter().any(|section| section.title == "The price of safety"));
}
