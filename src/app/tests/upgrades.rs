//! Editing options, prizes, routes and demands.

use super::*;
use crate::app::command::Command;
use crate::hierarchy::{Brief, Problem};
use crate::network::{Bandwidth, LinkClass};
use crate::project::Item;

impl Window {
    fn select(&mut self, items: &[Item]) {
        let ctx = self.harness.ctx.clone();
        self.harness.state_mut().apply_all(&ctx, vec![Command::Select(items.iter().copied().collect())]);
        self.settle();
    }

    fn options(&self, link: usize) -> String {
        self.network().links[link].options_text()
    }

    fn demands(&self) -> String {
        self.network().demands.iter().map(|it| format!("{}>{}:{} ", it.from, it.to, it.traffic)).collect()
    }
}

#[test]
fn the_inspector_and_the_table_edit_the_options_and_class_of_links() {
    let mut window = Window::on(&two_valleys());
    window.select(&[Item::Link(0)]);
    window.choose(&["Upgrades", "Add an option"]);
    window.expect_one_step_from(&two_valleys());
    window.enter("Price 1", "-5");
    assert!(window.says("is negative"));
    window.enter("Price 1", "25,000");
    window.press("Add an option");
    window.enter("Added capacity 2", "inf");
    window.choose(&["Class", "Fibre"]);
    assert_eq!(window.options(0), "1000:25000|inf:25000");
    assert_eq!(window.network().links[0].stated_class, Some(LinkClass::Fibre));
    window.press("Remove option 1");
    assert_eq!(window.options(0), "inf:25000");

    window.choose(&["Links", "Copy table"]);
    assert!(window.copied.contains("class\toptions") && window.copied.contains("Fibre\tinf:25000"));
    window.select(&[Item::Link(0), Item::Link(1)]);
    window.choose(&["Remove all options", "Add an option"]);
    assert_eq!([0, 1].map(|link| window.options(link)), ["1000:10000"; 2]);
}

#[test]
fn a_prize_follows_the_load_until_it_is_typed() {
    let mut window = Window::on(&two_valleys());
    window.click(window.at("Mill"));
    assert!(!window.says("Legacy prize"));
    window.press("As a customer");
    window.enter("Prize", "900");
    window.expect_one_step_from(&two_valleys());
    window.enter("Set-up cost", "75");
    assert_eq!((window.tower("Mill").legacy_prize(), window.tower("Mill").setup_cost), (900.0, 75.0));
    window.enter("Prize", " ");
    assert_eq!(window.tower("Mill").prize(), 70.0);
}

#[test]
fn a_price_list_goes_on_the_selection_by_length() {
    let mut window = Window::on(&two_valleys());
    window.select(&[Item::Link(1), Item::Link(2)]);
    window.choose(&["Edit", "Apply price list…", "Remove row 1", "Unlimited row 1"]);
    window.enter("Fixed price of row 1", "100");
    window.enter("Price for each km of row 1", "1000");
    window.press("Apply to 2 links");
    let metres = window.network().link_length_m(&window.network().links[1]).unwrap();
    assert!((window.network().links[1].options[0].price - 100.0 - metres).abs() < 0.01);
    assert!(window.options(0).is_empty() && window.options(2).starts_with("inf:"));
    window.expect_one_step_from(&two_valleys());
    assert_eq!(window.state().preferences.link_prices.len(), 1);
}

#[test]
fn routes_are_proposed_once_and_leave_the_score_alone() {
    let mut window = Window::on(&two_valleys());
    let (score, built) = (window.placement().score, two_valleys().links.len());
    window.choose(&["Edit", "Propose routes…", "Add the routes"]);
    let routes = &window.network().links[built..];
    assert!(routes.iter().all(|route| route.capacity == Bandwidth::ZERO && route.options.len() == 1));
    assert!((window.placement().score - score).abs() < 1e-9);
    window.expect_one_step_from(&two_valleys());
    window.choose(&["Edit", "Propose routes…"]);
    assert!(window.says("No new routes"));
}

#[test]
fn demands_are_added_edited_imported_and_deleted() {
    let mut window = Window::on(&two_valleys());
    window.press("Demands");
    assert!(window.says("gravity model"));
    window.type_in("From of a new demand", "mill");
    window.type_in("To of a new demand", "Nowhere");
    window.enter("Traffic of a new demand", "12.5");
    assert!(window.says("No tower has the id \"Nowhere\"."));
    window.enter("To of a new demand", "Bridge");
    window.expect_one_step_from(&two_valleys());
    window.enter("Traffic of demand 1", "20");
    assert_eq!(window.demands(), "Mill>Bridge:20 ");

    let (before, path) = (window.network().clone(), window.folder.path().join("demands.csv"));
    std::fs::write(&path, "from,to,demand\nMill,Market,1\nBridge,Mill,2\nMarket,Bridge,3\n").unwrap();
    window.choose(&["More", "Import demands…"]);
    window.enter("File name", path.to_str().unwrap());
    window.expect_one_step_from(&before);
    window.press("Delete demand 1");
    window.type_in("Filter", "mill");
    window.choose(&["More", "Delete the listed demands"]);
    assert_eq!(window.demands(), "Market>Bridge:3 ");
}

#[test]
fn the_assumed_demands_can_be_listed_and_are_those_of_the_backbone() {
    let mut window = Window::on(&two_valleys());
    let backbone = |window: &Window| {
        let problem = Problem::new(window.state().network().clone(), Brief::default(), None).unwrap();
        (problem.demands_assumed(), problem.demands().collect::<Vec<_>>())
    };
    let (_, assumed) = backbone(&window);
    window.choose(&["Demands", "List the assumed demands"]);
    assert_eq!(backbone(&window), (false, assumed));
    window.expect_one_step_from(&two_valleys());
}
