//! Fading in rain on a level path: ITU-R P.838-3 for each km, and P.530-17 §2.4.1 for the path.

use crate::network::Polarisation;

/// Σ a exp(−((x − b) / c)²) + m x + q, where x is the logarithm of the frequency.
struct Fit {
    /// Each is a, b and c.
    terms: &'static [[f64; 3]],
    m: f64,
    q: f64,
}

/// The logarithm of k, and α.
#[rustfmt::skip]
const HORIZONTAL: [Fit; 2] = [
    Fit { m: -0.18961, q: 0.71147, terms: &[
        [-5.33980, -0.10008, 1.13098], [-0.35351, 1.26970, 0.45400], [-0.23789, 0.86036, 0.15354],
        [-0.94158, 0.64552, 0.16817],
    ] },
    Fit { m: 0.67849, q: -1.95537, terms: &[
        [-0.14318, 1.82442, -0.55187], [0.29591, 0.77564, 0.19822], [0.32177, 0.63773, 0.13164],
        [-5.37610, -0.96230, 1.47828], [16.1721, -3.29980, 3.43990],
    ] },
];
#[rustfmt::skip]
const VERTICAL: [Fit; 2] = [
    Fit { m: -0.16398, q: 0.63297, terms: &[
        [-3.80595, 0.56934, 0.81061], [-3.44965, -0.22911, 0.51059], [-0.39902, 0.73042, 0.11899],
        [0.50167, 1.07319, 0.27195],
    ] },
    Fit { m: -0.053739, q: 0.83433, terms: &[
        [-0.07771, 2.33840, -0.76284], [0.56727, 0.95545, 0.54039], [-0.20238, 1.14520, 0.26809],
        [-48.2991, 0.791669, 0.116226], [48.5833, 0.791459, 0.116479],
    ] },
];

impl Fit {
    fn at(&self, ghz: f64) -> f64 {
        let x = ghz.log10();
        self.terms.iter().map(|[a, b, c]| a * (-((x - b) / c).powi(2)).exp()).sum::<f64>() + self.m * x + self.q
    }
}

/// How rain of one climate weakens one frequency, on a path of any length.
#[derive(Clone, Copy, Debug)]
pub(super) struct Rain {
    db_per_km: f64,
    /// The part of the distance factor that does not depend on the distance.
    shortening: f64,
    /// C1, C2 and C3, which lead from 0.01% of the year to other shares.
    c: [f64; 3],
}

/// The same on one path. A fade of `scale` × p^−(C2 + C3 log p) dB is exceeded for p% of the year.
#[derive(Clone, Copy, Debug)]
pub(super) struct RainFading {
    scale: f64,
    c2: f64,
    c3: f64,
}

impl Rain {
    /// `mm_h` is exceeded for 0.01% of the year. Of two polarisations, the horizontal one is the worse.
    pub fn new(ghz: f64, polarisation: Polarisation, mm_h: f64) -> Self {
        let [log_k, alpha] = if polarisation == Polarisation::Vertical { VERTICAL } else { HORIZONTAL };
        let (k, alpha) = (10_f64.powf(log_k.at(ghz)), alpha.at(ghz));
        // The exponent 0.8 is read as that of f/10, not of its logarithm, which is the more cautious reading.
        let c0 = 0.12 + 0.32 * (ghz / 10.0).log10().max(0.0);
        let mix = |at_one: f64, at_zero: f64| at_one * c0 + at_zero * (1.0 - c0);
        Self {
            db_per_km: k * mm_h.powf(alpha),
            shortening: 0.477 * mm_h.powf(0.073 * alpha) * ghz.powf(0.123),
            c: [0.07_f64.powf(c0) * 0.12_f64.powf(1.0 - c0), mix(0.855, 0.546), mix(0.139, 0.043)],
        }
    }

    pub fn over(self, km: f64) -> RainFading {
        // The divisor turns negative on long, dry paths, so it is bounded rather than its inverse.
        let divisor = (self.shortening * km.powf(0.633) - 10.579 * (1.0 - (-0.024 * km).exp())).max(0.4);
        let [c1, c2, c3] = self.c;
        RainFading { scale: c1 * self.db_per_km * km / divisor, c2, c3 }
    }
}

impl RainFading {
    /// The fade that is exceeded for this percentage of the year, from 0.001 to 1.
    pub fn depth_db(self, percent: f64) -> f64 {
        self.scale * percent.powf(-(self.c2 + self.c3 * percent.log10()))
    }

    /// The percentage of the year for which this positive margin is exceeded. It is extrapolated outside 0.001 to 1.
    pub fn percent(self, margin_db: f64) -> f64 {
        let square = self.c2.powi(2) - 4.0 * self.c3 * (margin_db / self.scale).log10();
        if square < 0.0 { 0.0 } else { 10_f64.powf((square.sqrt() - self.c2) / (2.0 * self.c3)).min(100.0) }
    }
}
