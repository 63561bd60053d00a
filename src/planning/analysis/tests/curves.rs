//! The curve, and the free plans that a roll-out is held against, against exhaustive search.

use std::sync::{Arc, Mutex};

use fastrand::Rng;

use super::questions::{cold, with_task};
use crate::network::testing::small_network;
use crate::network::{Bandwidth, Generator, Network};
use crate::placement::testing::all_sink_sets;
use crate::placement::{Problem, Weights};
use crate::planning::analysis::curve::{self, Curve};
use crate::planning::analysis::frontier::{Axis, Point};
use crate::planning::analysis::rollout::{self, Pace};
use crate::planning::analysis::{Study, Task};
use crate::search::{Settings, Status};

/// The size and the traffic of every plan.
fn all_plans(network: &Arc<Network>, axis: Axis) -> Vec<(f64, i64)> {
    let problem = Problem::new(network.clone(), *Problem::k_range(network).start(), Weights::BALANCED).unwrap();
    let size = |&site: &usize| if axis == Axis::Money { network.towers[site].cost } else { 1.0 };
    all_sink_sets(&problem).map(|sites| (sites.iter().map(size).sum(), cold(network, &sites))).collect()
}

fn check_point(network: &Network, plans: &[(f64, i64)], axis: Axis, point: &Point) {
    let best = plans.iter().filter(|plan| plan.0 <= point.limit).map(|plan| plan.1).max().unwrap();
    assert!(point.size(axis) <= point.limit && point.bound.kbps() >= best, "{point:?}");
    assert_eq!((point.served.kbps(), cold(network, &point.sites)), (best, best), "{point:?}");
}

fn is_unbeaten(curve: &Curve) -> bool {
    curve.points.is_sorted_by(|a, b| a.size(curve.axis) < b.size(curve.axis) && a.served < b.served)
}

#[test]
fn each_point_is_the_best_plan_of_its_size() {
    let mut rng = Rng::with_seed(4);
    for axis in [Axis::Money, Axis::Sites].repeat(40) {
        let network = Arc::new(small_network(&mut rng, 9));
        let (plans, updates) = (all_plans(&network, axis), Mutex::new(0));
        let watch = |curve: Curve| {
            *updates.lock().unwrap() += Some(1).filter(|_| is_unbeaten(&curve)).expect("no point is beaten")
        };
        let found = with_task(|task| curve::trace(&network, axis, 6, task, &watch)).unwrap();
        assert!(is_unbeaten(&found) && *updates.lock().unwrap() >= 2);
        found.points.iter().for_each(|point| check_point(&network, &plans, axis, point));
        let most = plans.iter().map(|plan| plan.1).max().unwrap();
        let least_size = |served: i64| plans.iter().filter(|plan| plan.1 >= served).map(|plan| plan.0).reduce(f64::min);
        let (first, last) = (&found.points[0], found.points.last().unwrap());
        assert_eq!((Some(first.size(axis)), Some(last.size(axis))), (least_size(0), least_size(most)));
        assert_eq!((last.served.kbps(), found.reachable.kbps(), found.status), (most, most, Status::Optimal));
    }
}

#[test]
fn each_phase_is_held_against_the_best_free_plan() {
    let mut rng = Rng::with_seed(6);
    for axis in [Axis::Money, Axis::Sites].repeat(30) {
        let today = Study::new(Arc::new(small_network(&mut rng, 9)), &[]).unwrap();
        let sites: Vec<usize> = today.problem.free.iter().copied().filter(|_| rng.bool()).collect();
        let (network, study) = (today.network(), Study::new(today.network().clone(), &sites).unwrap());
        let pace = if axis == Axis::Money { Pace::Yearly(120_000.0) } else { Pace::Phases(3) };
        let found = with_task(|task| rollout::plan(&study, pace, task, |_| {}));
        assert_eq!(found.is_err(), sites.is_empty());
        for phase in found.iter().flat_map(|found| &found.phases) {
            check_point(network, &all_plans(network, axis), axis, phase.free.as_ref().unwrap());
            assert!(phase.given_up() >= Some(Bandwidth::ZERO));
        }
    }
}

#[test]
fn the_knee_is_where_the_curve_bends_most() {
    let knee = |served: &[i64]| {
        let point = |(&served, cost): (&i64, u8)| {
            let served = Bandwidth::from_kbps(served);
            Point { limit: cost.into(), sites: Vec::new(), cost: cost.into(), served, bound: served }
        };
        let (points, total_load) = (served.iter().zip(0..).map(point).collect(), Bandwidth::from_kbps(100));
        Curve { axis: Axis::Money, points, total_load, reachable: total_load, status: Status::Optimal }.knee()
    };
    assert_eq!([knee(&[0, 45, 90, 95, 100]), knee(&[0, 50, 100]), knee(&[100])], [Some(2), None, None]);
}

#[test]
fn a_cancelled_curve_keeps_its_points() {
    let (network, settings) = (Arc::new(Generator::new(200).generate().unwrap()), Settings::default());
    let stop = |curve: Curve| {
        if curve.points.len() > 2 {
            settings.cancel.cancel();
        }
    };
    let found = curve::trace(&network, Axis::Money, 20, &Task::new(&settings, &|_| {}), &stop).unwrap();
    assert!(is_unbeaten(&found) && found.points.len() > 2 && found.status == Status::Cancelled);
}
