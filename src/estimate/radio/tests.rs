use super::multipath::Multipath;
use super::rain::Rain;
use super::*;
use crate::network::{Modulation, Polarisation, Radio, RadioSettings};

#[track_caller]
fn assert_near(found: f64, right: f64, tolerance: f64) {
    assert!((found - right).abs() <= tolerance, "{found} is not within {tolerance} of {right}");
}

fn generic(name: &str) -> Radio {
    Radio::generic().iter().find(|radio| radio.name == format!("Generic {name}")).unwrap().clone()
}

fn weather(rain: f64, availability: f64) -> RadioSettings {
    RadioSettings { rain: Some(rain), availability: Some(availability), ..RadioSettings::default() }
}

const TEN_KM: Path = Path { km: 10.0, antennas_m: [500.0, 550.0], latitude: 47.0, diffraction_db: 0.0 };

#[test]
fn a_worked_budget_has_its_losses_margins_and_rates() {
    let at = |availability| Budget::new(&generic("18 GHz"), &TEN_KM, &weather(42.0, availability));
    let budget = at(99.99);
    let found = [budget.free_space_db, budget.gas_db, budget.received_dbm, budget.noise_dbm];
    found.into_iter().zip([137.56, 0.58, -40.17, -90.52]).for_each(|(found, right)| assert_near(found, right, 0.011));
    for (name, mbps, margin, rain, multipath) in [
        ("4096QAM", 504.0, 4.34, 0.3115, 0.2080),
        ("1024QAM", 431.0, 11.84, 0.0402, 0.0015),
        ("256QAM", 347.0, 20.34, 0.0103, 0.00008),
        ("64QAM", 258.0, 27.34, 0.0043, 0.00002),
    ] {
        let mode = budget.modes.iter().find(|mode| mode.modulation.name() == name).unwrap();
        assert_eq!(mode.mbps, mbps);
        assert_near(mode.margin_db, margin, 0.011);
        assert_near(mode.rain_percent, rain, 0.002 * rain + 5e-5);
        assert_near(mode.multipath_percent, multipath, 0.04 * multipath + 5e-6);
    }
    for (availability, rain_db, mbps) in [(99.9, 7.80, 431.0), (99.99, 20.56, 258.0), (99.999, 40.70, 84.0)] {
        assert_near(at(availability).rain_db, rain_db, 0.006);
        assert_eq!(at(availability).capacity_mbps(), mbps);
    }
}

#[test]
fn worked_multipath_has_its_shares_of_the_year() {
    let path = Path { km: 30.0, antennas_m: [450.0, 420.0], ..TEN_KM };
    let multipath = Multipath::new(11.0, &path).unwrap();
    assert_near(multipath.occurrence, 7.2454, 1e-4);
    assert_near(multipath.to_year_db, 7.161, 1e-3);
    for (margin, percent) in [(10.0, 0.16228), (20.0, 0.012666), (35.0, 0.00044049)] {
        assert_near(multipath.percent(margin), percent, 1e-4 * percent);
    }
}

#[test]
fn gas_follows_the_oxygen_line() {
    for (ghz, db) in [(23.0, 0.194), (38.0, 0.117), (58.32, 13.0), (60.48, 15.1), (64.8, 4.50), (69.12, 0.60)] {
        assert_near(air::gas_db_per_km(ghz), db, 0.015 * db);
    }
}

#[test]
fn the_share_of_the_year_is_the_inverse_of_the_fade() {
    let mut rng = fastrand::Rng::with_seed(1);
    for _ in 0..500 {
        let rain = Rain::new(1.0 + 99.0 * rng.f64(), Polarisation::ALL[rng.usize(..3)], 1.0 + 150.0 * rng.f64());
        let (fading, percent) = (rain.over(0.01 + 100.0 * rng.f64()), 10_f64.powf(-3.0 * rng.f64()));
        assert!(fading.depth_db(percent) > 0.0);
        assert_near(fading.percent(fading.depth_db(percent)), percent, 1e-6 * percent);
    }
}

#[test]
fn no_path_gains_from_more_length_or_rain_and_every_figure_is_finite() {
    let mut rng = fastrand::Rng::with_seed(2);
    for _ in 0..1000 {
        let radio = rng.choice(Radio::generic()).unwrap();
        let (km, rain) = ([0.0, 3.0, 30.0, 20_000.0][rng.usize(..4)] * rng.f64(), f64::from(rng.u8(..4)) * 30.0);
        let budget = |km, rain| Budget::new(radio, &Path::new(km), &weather(rain, 99.99));
        let here = budget(km, rain);
        assert!(here.rain_db.is_finite() && here.received_dbm.is_finite());
        assert!(here.modes.iter().all(|mode| (0.0..=100.0).contains(&(mode.rain_percent.max(mode.multipath_percent)))));
        assert!(budget(1.5 * km, rain).capacity_mbps() <= here.capacity_mbps(), "{} on {km} km", radio.name);
        assert!(budget(km, rain + 20.0).capacity_mbps() <= here.capacity_mbps(), "{} on {km} km", radio.name);
    }
}

#[test]
fn polarisations_shared_channels_and_limits_change_the_rate() {
    let near = |radio: Radio| Budget::new(&radio, &Path::new(0.1), &RadioSettings::default());
    assert!(Radio::generic().iter().all(|radio| radio.fault().is_none()));
    assert_eq!(near(Radio { polarisation: Polarisation::Both, ..generic("18 GHz") }).capacity_mbps(), 1008.0);
    let between = Modulation::with_states(128).unwrap();
    assert_eq!(near(Radio { modulation: between, ..generic("18 GHz") }).capacity_mbps(), 302.0);
    assert_eq!([near(generic("5 GHz")), near(generic("60 GHz"))].map(|it| it.capacity_mbps()), [124.0, 900.0]);
    assert_near(near(generic("5 GHz")).tx_power_dbm, 36.0 - 28.6 + 1.0, 0.05);
}
