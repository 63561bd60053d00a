//! Fading by multipath in clear air: the quick method of ITU-R P.530-17 §2.3, for the average year.

use super::Path;

/// The gradient of refractivity dN1 that is assumed, in N-units a km. Central Europe has about −200, the Gulf −1,000.
const GRADIENT: f64 = -300.0;
/// Shorter paths are taken to have no multipath.
const SHORTEST_KM: f64 = 5.0;

#[derive(Clone, Copy, Debug)]
pub(super) struct Multipath {
    /// The occurrence factor p0, in percent of the worst month.
    pub occurrence: f64,
    /// ΔG, which leads from the worst month to the year.
    pub to_year_db: f64,
}

impl Multipath {
    pub fn new(ghz: f64, &Path { km, antennas_m: [a, b], latitude, .. }: &Path) -> Option<Self> {
        (km >= SHORTEST_KM).then(|| {
            let tilt = 1.0 + (a - b).abs() / km;
            let climate = 10_f64.powf(-4.6 - 0.0027 * GRADIENT - 0.00089 * a.min(b));
            let season = (2.0 * latitude).to_radians().cos().abs().powf(0.7).copysign(45.0 - latitude.abs());
            Self {
                occurrence: climate * km.powf(3.1) * tilt.powf(-1.29) * ghz.powf(0.8),
                to_year_db: (10.5 - 5.6 * (1.1 + season).log10() - 2.7 * km.log10() + 1.7 * tilt.log10()).min(10.8),
            }
        })
    }

    /// The percentage of the year for which this positive margin is exceeded.
    pub fn percent(self, margin_db: f64) -> f64 {
        let deep = |depth: f64| self.occurrence * 10_f64.powf(-(depth + self.to_year_db) / 10.0);
        let transition = 25.0 + 1.2 * self.occurrence.log10();
        if margin_db >= transition || deep(transition) >= 100.0 {
            return deep(margin_db).min(100.0);
        }
        // Shallow fades follow a curve that meets the law of deep ones at the transition.
        let u = |depth: f64| (1.0 + 0.3 * 10_f64.powf(-depth / 20.0)) * 10_f64.powf(-0.016 * depth);
        let v = |depth: f64| 4.3 * (10_f64.powf(-depth / 20.0) + depth / 800.0);
        let at_transition = -20.0 * (-(-deep(transition) / 100.0).ln_1p()).log10() / transition;
        let shape = (at_transition - 2.0) / u(transition) - v(transition);
        let exponent = (2.0 + u(margin_db) * (shape + v(margin_db))) * margin_db / 20.0;
        -100.0 * (-(10_f64.powf(-exponent))).exp_m1()
    }
}
