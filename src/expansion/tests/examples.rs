//! Small networks whose answers can be seen at a glance.

use super::*;
use crate::network::{Bandwidth, Link, LinkOption, Network, Role, Tower};

fn mbps(amount: i64) -> Bandwidth {
    Bandwidth::from_kbps(1000 * amount)
}

/// Office –(radio of 100)– Hill –(route for 10)– Farm, and a route from Office to Farm for 50.
fn valley() -> Network {
    let tower = |id: &str, load, role| Tower { load: mbps(load), role, cost: 40.0, ..Tower::new(id) };
    let route = |from, to, price| Link { options: vec![LinkOption::new(None, price)], ..Link::new(from, to, mbps(0)) };
    Network {
        towers: vec![
            tower("Office", 0, Role::Existing),
            tower("Hill", 30, Role::Candidate),
            tower("Farm", 60, Role::Candidate),
        ],
        links: vec![Link::new(0, 1, mbps(100)), route(2, 1, 10.0), route(0, 2, 50.0)],
        ..Network::default()
    }
}

fn best(network: Network, brief: Brief) -> Plan {
    let problem = Problem::new(Arc::new(network), brief).unwrap();
    let outcome = solve(&problem, &Method::Auto, &Settings::default(), |_| {}).unwrap();
    checked(&problem, &outcome);
    assert_eq!(outcome.status, Status::Optimal);
    Plan::clone(&outcome.best)
}

fn refusal(network: Network, brief: Brief) -> String {
    Problem::new(Arc::new(network), brief).unwrap_err().to_string()
}

#[test]
fn each_rule_changes_the_plan() {
    let lan = best(valley(), Brief::default());
    assert_eq!((lan.cost, lan.flow), (10.0, vec![mbps(-90), mbps(60), mbps(0)]));
    let ordered = Brief { ordering: true, ..Brief::default() };
    assert_eq!(best(valley(), ordered).bought, [Purchase { link: 2, option: 0 }]);
    assert_eq!(best(valley(), Brief { new_sinks: true, ..ordered }).new_sinks, [2]);
    assert_eq!(best(valley(), Brief { goal: Goal::Cover { percent: 30.0 }, ..ordered }).customers, [1]);

    let mut network = valley();
    network.towers[1].stated_legacy_prize = Some(25.0);
    let plan = best(network, Brief { goal: Goal::Profit, ..Brief::default() });
    assert_eq!((plan.profit(), plan.on_legacy), (25.0 + 60.0 - 50.0, vec![1]));
}

#[test]
fn a_share_to_cover_may_turn_the_most_profit_into_a_loss() {
    let mut network = valley();
    (network.towers[1].stated_legacy_prize, network.towers[2].setup_cost) = (Some(5.0), 70.0);
    let covering =
        |percent| best(network.clone(), Brief { goal: Goal::ProfitCovering { percent }, ..Brief::default() });
    // The hill pays 5 on its radio, but counts with 30 of the 90.
    for percent in [0.0, 33.0] {
        assert_eq!((covering(percent).profit(), covering(percent).customers), (5.0, vec![1]));
    }
    assert_eq!((covering(34.0).profit(), covering(34.0).customers), (30.0 + 60.0 - 70.0 - 60.0, vec![1, 2]));
}

#[test]
fn a_load_that_cannot_be_served_is_named_with_its_cut() {
    let mut network = valley();
    network.links.pop();
    assert_eq!(
        refusal(network.clone(), Brief { ordering: true, ..Brief::default() }),
        "tower \"Farm\" cannot be served: no link or route joins it to a fibre site without fibre behind a legacy link; \
         add larger options or more routes, or let the plan buy new fibre sites, or ask to cover a share of 33.33%"
    );
    network.towers[2].load = mbps(80);
    assert!(refusal(network.clone(), Brief::default()).starts_with(
        "tower \"Farm\" cannot be served: it and 1 other tower need 110 Mbit/s, \
         but the links that lead there (\"Office\" to \"Hill\") carry at most 100 Mbit/s"
    ));
    network.links.pop();
    assert!(refusal(network.clone(), Brief::default()).contains("give the links options to buy, as none has any"));
    network.towers[0].role = Role::Candidate;
    assert!(refusal(network, Brief::default()).starts_with("no tower has fibre"));
}

#[test]
fn a_plan_reopens_short_after_an_edit_and_wrong_purchases_are_refused() {
    let (plan, mut network) = (best(valley(), Brief::default()), valley());
    network.links[0].capacity = mbps(70);
    let problem = Problem::new(Arc::new(network), Brief::default()).unwrap();
    let reopened = problem.evaluate(&plan.bought, &plan.new_sinks, &plan.customers).unwrap();
    assert_eq!((reopened.cost, reopened.served_load()), (10.0, mbps(70)));
    assert_eq!(
        problem.evaluate(&[Purchase { link: 0, option: 0 }], &[], &[]).unwrap_err().to_string(),
        "link 1 has no option 1"
    );
    assert_eq!(problem.evaluate(&[], &[3], &[]).unwrap_err().to_string(), "there is no tower 4");
}

#[test]
fn a_cancelled_run_still_gives_a_plan_and_a_bound() {
    let problem = Problem::new(Arc::new(valley()), Brief::default()).unwrap();
    let settings = Settings::default();
    settings.cancel.cancel();
    for method in Method::ALL {
        assert_eq!(method.to_string().parse(), Ok(*method));
        let (cost, bound) = checked(&problem, &solve(&problem, method, &settings, |_| {}).unwrap());
        assert!(bound <= 10.0 && cost >= 10.0);
    }
}

#[test]
fn one_seed_on_one_thread_gives_one_plan() {
    let network = Arc::new(oracle::network(&mut Rng::with_seed(1), 80, 200));
    let problem = Problem::new(network, Brief { goal: Goal::Profit, ordering: true, new_sinks: true }).unwrap();
    let run = || solve(&problem, &Method::Auto, &settings(3000), |_| {}).map(|it| (it.best, it.bound));
    assert_eq!(run(), run());
}

#[test]
fn a_huge_price_hides_no_cheap_purchase_from_a_proof() {
    for huge in [9e8, 9e14] {
        let mut network = valley();
        network.links[0] = Link { options: vec![LinkOption::new(None, 1.0)], ..Link::new(0, 1, mbps(0)) };
        network.links[1].options[0].price = huge;
        network.links[2].options[0].price = huge;
        let brief = Brief { goal: Goal::ProfitCovering { percent: 50.0 }, ..Brief::default() };
        let problem = Problem::new(Arc::new(network), brief).unwrap();
        let outcome = solve(&problem, &Method::Auto, &settings(500), |_| {}).unwrap();
        let most = 90.0 - 1.0 - huge;
        assert!(outcome.bound.unwrap() >= most && (outcome.status != Status::Optimal || outcome.best.profit() == most));
    }
}
