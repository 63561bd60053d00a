//! Full service under limits on outages and hops, against optima that were proven elsewhere.

use std::path::Path;
use std::sync::Arc;

use backhaul::formats;
use backhaul::network::Bandwidth;
use backhaul::planning::analysis::Task;
use backhaul::planning::analysis::outages::Fault;
use backhaul::planning::{Question, Request, solve};
use backhaul::search::{Settings, Status};

#[test]
#[ignore = "needs ../shared"]
fn every_known_optimum_is_met_within_one_percent_and_the_small_ones_are_proven() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/networks");
    let reference = std::fs::read_to_string(folder.join("survive.csv")).unwrap();
    let mut settings = Settings::default();
    (settings.threads, settings.iteration_limit) = (Some(1), Some(100_000));
    assert!(reference.lines().count() > 1);
    for row in reference.lines().skip(1) {
        let [name, max_loss, max_hops, cost, _] = row.split(',').collect::<Vec<_>>()[..] else { panic!("{row}") };
        let (network, optimum) = (Arc::new(formats::read(&folder.join(name)).unwrap()), cost.parse::<f64>().unwrap());
        let mut request = Request::new(Question::Serve { percent: 100.0, fewest: false });
        let limit = max_loss.parse().ok().map(|mbps| Bandwidth::from_mbps(mbps).unwrap());
        (request.options.requirements.max_loss, request.options.requirements.max_hops) = (limit, max_hops.parse().ok());
        let plan = solve(&network, &request, &settings, |_| {}).unwrap().record().evaluate(&network).unwrap();

        assert!((optimum..=1.01 * optimum).contains(&plan.cost), "{row}: {}", plan.cost);
        assert!(plan.record.bound.unwrap() <= optimum && plan.unmet.is_empty(), "{row}");
        assert!(plan.record.status == Status::Optimal || network.towers.len() > 100, "{row}");
        let outages = plan.outages(&Task::new(&settings, &|_| {})).unwrap();
        let worst = outages.ranked.iter().find(|outage| !matches!(outage.fault, Fault::Tower(_))).unwrap();
        assert!(outages.served == plan.total_load && limit.is_none_or(|limit| worst.lost <= limit), "{row}");
    }
}
