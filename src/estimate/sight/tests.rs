//! Profiles against the formulas, and pairs against profiles.

use std::sync::Mutex;

use super::*;
use crate::estimate::terrain::{Error, Terrain};
use crate::search::Cancel;

fn at(x: f64, y: f64) -> Position {
    Position { x, y }
}

fn terrain(ground: impl Fn(Position) -> Option<f64> + Send + Sync + 'static) -> Terrain {
    Terrain::from_fn([at(-0.5, -0.5), at(0.5, 0.5)], 0.001, ground)
}

/// Rolling hills with a hole in them.
fn hills(at: Position) -> Option<f64> {
    ((at.x - 0.03).hypot(at.y - 0.03) > 0.006).then(|| 300.0 + 25.0 * (90.0 * at.x).sin() * (70.0 * at.y + 1.0).cos())
}

/// 10 km along the equator.
fn ten_km(terrain: &Terrain, heights: [f64; 2]) -> Profile {
    let east = (10_000.0 / Coordinates::EARTH_RADIUS_M).to_degrees();
    Profile::new(terrain, [Antenna::new(at(0.0, 0.0), heights[0]), Antenna::new(at(east, 0.0), heights[1])]).unwrap()
}

#[track_caller]
fn assert_near(found: Option<f64>, expected: f64, tolerance: f64) {
    assert!(found.is_some_and(|found| (found - expected).abs() <= tolerance), "{found:?} is not {expected}");
}

#[test]
fn level_ground_leaves_only_the_bulge_in_the_way() {
    let (level, [bulge, radius]) = (terrain(|_| Some(100.0)), [1.472, 6.453]);
    let sight = |height| ten_km(&level, [height; 2]).sight(18.0);
    let worst = sight(30.0).worst.unwrap();
    assert_near(Some(worst.km), 5.0, 0.02);
    assert_near(Some(worst.bulge), bulge, 1e-3);
    assert_near(Some(worst.fresnel), radius, 1e-3);
    assert_near(sight(30.0).clearance, (30.0 - bulge) / radius, 1e-3);
    assert_near(sight(30.0).spare_m, 30.0 - bulge - 0.6 * radius, 2e-3);
    assert_eq!([1.4, 1.5, 5.3, 5.4].map(|it| sight(it).verdict.name()), ["blocked", "grazing", "grazing", "clear"]);
    assert_eq!(sight(30.0).diffraction_db, Some(0.0));
    // A knife edge that touches the ray costs 6.03 dB, and Bullington's correction adds to that.
    assert_near(sight(worst.bulge).diffraction_db, 6.03 + (1.0 - (-6.03_f64 / 6.0).exp()) * 10.2, 0.01);
}

#[test]
fn two_ridges_diffract_as_one_edge_where_their_slopes_cross() {
    let ridges = terrain(|at| Some(if [0.02, 0.07].iter().any(|x| (at.x - x).abs() < 0.002) { 170.0 } else { 100.0 }));
    let profile = ten_km(&ridges, [20.0, 45.0]);
    let inner = || profile.points(11.0).filter(|point| point.km > 0.0 && point.km < 9.999);
    let first = inner().map(|it| (it.obstacle().unwrap() - 120.0) / it.km).fold(f64::MIN, f64::max);
    let second = inner().map(|it| (it.obstacle().unwrap() - 145.0) / (10.0 - it.km)).fold(f64::MIN, f64::max);
    let km = (25.0 + second * 10.0) / (first + second);
    let parameter = 2_f64.sqrt() * (first - 2.5) * km / (WAVELENGTH_MM * km * (10.0 - km) / 110.0).sqrt();
    assert_near(profile.sight(11.0).diffraction_db, bullington_db(parameter, 10.0), 1e-6);
}

#[test]
fn the_raise_is_just_enough_at_either_end_or_both() {
    let profile = ten_km(&terrain(hills), [10.0, 15.0]);
    let Raise { one, both } = profile.sight(18.0).raise.unwrap();
    for raise in [[one[0], 0.0], [0.0, one[1]], [both; 2]] {
        let mut antennas = profile.antennas();
        (0..2).for_each(|end| antennas[end].height += raise[end]);
        assert_near(profile.with_antennas(antennas).unwrap().sight(18.0).clearance, CLEAR_SHARE, 1e-9);
    }
}

#[test]
fn unknown_ground_is_never_clear_but_known_ground_still_blocks() {
    let holed = |ridge: f64| {
        terrain(move |at| (at.x < 0.06 || at.x > 0.061).then_some(if at.x > 0.02 && at.x < 0.03 { ridge } else { 0.0 }))
    };
    let [low, high] = [0.0, 90.0].map(|ridge| ten_km(&holed(ridge), [30.0; 2]).sight(18.0));
    assert_eq!((low.verdict, low.clearance, low.raise), (Verdict::Unknown, None, None));
    assert_eq!((high.verdict, high.diffraction_db), (Verdict::Blocked, None));
    assert_eq!(ten_km(&Terrain::default(), [30.0; 2]).sight(18.0), Sight::UNKNOWN);
}

#[test]
fn a_stated_altitude_overrides_the_ground_and_clutter_spares_the_ends() {
    let level = terrain(|_| Some(100.0));
    let mut antennas = ten_km(&level, [30.0; 2]).antennas();
    antennas[1].altitude = Some(140.0);
    assert_eq!(Profile::new(&level, antennas).unwrap().antenna_altitudes(), [Some(130.0), Some(170.0)]);
    let wooded = ten_km(&level.with_clutter(29.0), [30.0; 2]);
    assert_eq!(wooded.sight(18.0).verdict, Verdict::Blocked);
    assert!(wooded.points(18.0).all(|point| (point.clutter > 0.0) == (0.2224..9.7776).contains(&point.km)));
}

#[test]
fn a_profile_reads_the_ground_on_its_great_circle_even_near_a_pole_or_across_180() {
    let slope = |at: Position| Some(40.0 * at.x.to_radians().sin() + 300.0 * (at.y % 30.0));
    let world = Terrain::from_fn([at(-180.0, -90.0), at(180.0, 90.0)], 0.25, slope);
    for ends in
        [[at(179.8, -17.0), at(-179.7, -17.3)], [at(10.0, 89.9), at(-160.0, 89.8)], [at(20.0, 70.0), at(22.0, 70.5)]]
    {
        let profile = Profile::new(&world, ends.map(|at| Antenna::new(at, 30.0))).unwrap();
        for point in profile.points(18.0).step_by(7) {
            assert_near(point.ground, world.ground(profile.position(point.km)).unwrap().unwrap(), 0.01);
        }
    }
}

fn scattered(count: usize) -> Vec<Option<Antenna>> {
    let mut rng = fastrand::Rng::with_seed(3);
    let mut antenna = || Antenna::new(at(0.1 * rng.f64(), 0.1 * rng.f64()), 5.0 + 45.0 * rng.f64());
    let mut antennas: Vec<_> = (0..count).map(|_| Some(antenna())).collect();
    antennas.extend([None, antennas[0], Some(Antenna::new(at(0.03, 0.03), 30.0))]);
    antennas
}

#[test]
fn all_pairs_agree_with_their_profiles() {
    let (terrain, antennas, progress) = (terrain(hills).with_clutter(3.0), scattered(40), Mutex::new(0.0_f64));
    let note = |share: f64| progress.lock().map(|mut most| *most = most.max(share)).unwrap();
    let pairs = pairs_in_sight(&terrain, &antennas, 8.0, 5.8, &Cancel::default(), &note).unwrap();
    let (mut open, mut verdicts) = (pairs.open.iter(), Vec::new());
    for ends in (0..antennas.len()).flat_map(|from| (from + 1..antennas.len()).map(move |to| [from, to])) {
        let [Some(from), Some(to)] = ends.map(|end| antennas[end]) else { continue };
        let profile = Profile::new(&terrain, [from, to]).unwrap();
        let sight = profile.sight(5.8);
        assert_eq!(
            ends.map(|end| pairs.antenna_altitudes[end].map(f64::round)),
            profile.antenna_altitudes().map(|it| it.map(f64::round))
        );
        verdicts.extend((profile.km() <= 8.0).then_some(sight.verdict));
        if profile.km() <= 8.0 && sight.verdict != Verdict::Blocked {
            let pair = open.next().unwrap();
            assert_eq!((pair.ends, pair.verdict(5.8)), (ends, sight.verdict));
            let grazing = sight.clearance.filter(|_| sight.verdict == Verdict::Grazing);
            grazing.into_iter().for_each(|clearance| assert_near(pair.clearance(5.8), clearance, 1e-4));
            sight.diffraction_db.into_iter().for_each(|loss| assert_near(pair.diffraction_db(5.8), loss, 1e-3));
        }
    }
    assert_eq!((pairs.open.len() + pairs.blocked, open.next()), (verdicts.len(), None));
    assert_eq!(verdicts.into_iter().collect::<std::collections::HashSet<_>>().len(), 4);
    assert_eq!(progress.into_inner().unwrap(), 1.0);
}

#[test]
fn all_pairs_can_be_cancelled_on_the_way() {
    let cancel = Cancel::default();
    assert_eq!(
        pairs_in_sight(&terrain(hills), &scattered(400), 8.0, 5.8, &cancel, &|_| cancel.cancel()),
        Err(Error::Cancelled)
    );
}
