//! The link budget: from a radio and a path to the margin, the availability and the rate of each mode.

use super::air;
use super::multipath::Multipath;
use super::rain::Rain;
use crate::network::{Modulation, Polarisation, Radio, RadioSettings};

/// Lost in the feed at each end.
const FEED_DB: f64 = 1.0;
/// Two antennas on one mast are taken to be this far apart.
const SHORTEST_KM: f64 = 0.001;
/// A generic ladder for QPSK, 16QAM and so on to 4096QAM: the signal-to-noise ratio that a mode needs in dB, its net
/// bit/s for each Hz, and by how many dB the transmitter backs off. The modes between those are interpolated.
const LADDER: [[f64; 3]; 6] =
    [[8.0, 1.5, 0.0], [14.5, 3.0, 1.0], [21.0, 4.6, 2.0], [27.0, 6.2, 3.0], [33.5, 7.7, 5.0], [40.0, 9.0, 6.0]];

/// What a budget needs to know of the way between two antennas.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Path {
    /// Its length.
    pub km: f64,
    /// The antennas' heights above the sea. Low and level paths have the most multipath.
    pub antennas_m: [f64; 2],
    /// In degrees.
    pub latitude: f64,
    /// What the terrain takes.
    pub diffraction_db: f64,
}

impl Path {
    /// A clear and level path at sea level, at a middle latitude.
    pub fn new(km: f64) -> Self {
        Self { km, antennas_m: [0.0; 2], latitude: 45.0, diffraction_db: 0.0 }
    }
}

/// One modulation on one path.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Mode {
    /// Which it is.
    pub modulation: Modulation,
    /// Its rate in each direction, in whole Mbit/s.
    pub mbps: f64,
    /// By how much the signal may fade. The mode never works if this is not positive.
    pub margin_db: f64,
    /// The percentage of the year for which rain takes more than the margin.
    pub rain_percent: f64,
    /// The same for multipath.
    pub multipath_percent: f64,
}

impl Mode {
    /// The percentage of the year for which it works. The models hold from 99 to 99.999.
    pub fn availability_percent(&self) -> f64 {
        (100.0 - self.rain_percent - self.multipath_percent).max(0.0)
    }
}

/// The gains and losses of a hop, and what it carries. Interference is not modelled.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Budget {
    /// At QPSK, within any limit of the law.
    pub tx_power_dbm: f64,
    /// Of both antennas, less their feeds.
    pub gains_db: f64,
    /// The loss in free space.
    pub free_space_db: f64,
    /// The loss in oxygen and water vapour.
    pub gas_db: f64,
    /// The loss at the terrain.
    pub diffraction_db: f64,
    /// The fade that rain exceeds for as much of the year as the wanted availability leaves.
    pub rain_db: f64,
    /// At QPSK, in clear air.
    pub received_dbm: f64,
    /// The receiver's noise.
    pub noise_dbm: f64,
    /// The highest first.
    pub modes: Vec<Mode>,
    wanted_percent: f64,
}

impl Budget {
    /// Of `settings`, the rain and the availability count.
    pub fn new(radio: &Radio, path: &Path, settings: &RadioSettings) -> Self {
        Model::new(radio, settings).budget(path)
    }

    /// The highest mode that meets the wanted availability.
    pub fn mode(&self) -> Option<&Mode> {
        self.modes.iter().find(|mode| mode.availability_percent() >= self.wanted_percent)
    }

    /// The rate of that mode; 0 if there is none.
    pub fn capacity_mbps(&self) -> f64 {
        self.mode().map_or(0.0, |mode| mode.mbps)
    }
}

/// All of a budget that does not depend on the path, so that many paths can be rated quickly.
#[derive(Clone, Debug)]
pub(in crate::estimate) struct Model {
    ghz: f64,
    tx_power_dbm: f64,
    gains_db: f64,
    noise_dbm: f64,
    gas_db_per_km: f64,
    rain: Rain,
    /// The highest first, each with its rate and the level at QPSK's power that it needs.
    modes: Vec<(Modulation, f64, f64)>,
    wanted_percent: f64,
}

impl Model {
    pub fn new(radio: &Radio, settings: &RadioSettings) -> Self {
        let (ghz, top) = (radio.frequency, radio.modulation.index());
        let gain = radio.gain.unwrap_or_else(|| air::dish_gain_dbi(radio.dish, ghz));
        let tx_power_dbm = radio.tx_power.min(radio.max_eirp.map_or(f64::INFINITY, |eirp| eirp - gain + FEED_DB));
        let noise_dbm = -174.0 + 10.0 * (1e6 * radio.channel_width).log10() + radio.noise_figure;
        let streams = if radio.polarisation == Polarisation::Both { 2.0 } else { 1.0 };
        let mhz = radio.channel_width * streams * if radio.shared_channel { 0.5 } else { 1.0 };
        let mode = |modulation: Modulation| {
            let (below, above) = (LADDER[modulation.index() / 2], LADDER[modulation.index().div_ceil(2)]);
            let [snr, bits, back_off] = [0, 1, 2].map(|column| below[column].midpoint(above[column]));
            // Power that the law holds back already need not be given up again.
            let back_off = (back_off - (radio.tx_power - tx_power_dbm)).max(0.0);
            let mbps = (mhz * bits).round().max(1.0).min(radio.max_rate.unwrap_or(f64::INFINITY));
            (modulation, mbps, noise_dbm + snr + back_off)
        };
        let ladder = (0..=top).filter(|&index| index == top || index % 2 == 0).filter_map(Modulation::at);
        let mut modes: Vec<_> = ladder.map(mode).collect();
        // Of the modes that a limit makes equally fast, the most robust is used.
        modes.dedup_by_key(|mode| mode.1);
        modes.reverse();
        Self {
            ghz,
            tx_power_dbm,
            gains_db: 2.0 * (gain - FEED_DB),
            noise_dbm,
            gas_db_per_km: air::gas_db_per_km(ghz),
            rain: Rain::new(ghz, radio.polarisation, settings.rain_mm_h()),
            modes,
            wanted_percent: settings.availability_percent(),
        }
    }

    pub fn budget(&self, path: &Path) -> Budget {
        let &Self { tx_power_dbm, gains_db, noise_dbm, wanted_percent, .. } = self;
        let (km, diffraction_db) = (path.km.max(SHORTEST_KM), path.diffraction_db);
        let (free_space_db, gas_db) = (air::free_space_db(self.ghz, km), self.gas_db_per_km * km);
        let received_dbm = tx_power_dbm + gains_db - free_space_db - gas_db - diffraction_db;
        let (rain, multipath) = (self.rain.over(km), Multipath::new(self.ghz, path));
        let mode = |&(modulation, mbps, needed_dbm): &(Modulation, f64, f64)| {
            let margin_db = received_dbm - needed_dbm;
            let (rain_percent, multipath_percent) = match margin_db > 0.0 {
                true => (rain.percent(margin_db), multipath.map_or(0.0, |it| it.percent(margin_db))),
                false => (100.0, 100.0),
            };
            Mode { modulation, mbps, margin_db, rain_percent, multipath_percent }
        };
        Budget {
            tx_power_dbm,
            gains_db,
            free_space_db,
            gas_db,
            diffraction_db,
            rain_db: rain.depth_db(100.0 - wanted_percent),
            received_dbm,
            noise_dbm,
            modes: self.modes.iter().map(mode).collect(),
            wanted_percent,
        }
    }
}
