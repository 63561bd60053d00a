//! Traffic as a whole number, so that flows add up exactly.

use std::fmt;
use std::iter::Sum;
use std::ops::{Add, Neg, Sub};

use super::InvalidValue;

const KBPS_PER_MBPS: i64 = 1000;

/// A load, capacity or flow, in whole kbit/s. Only a flow is ever negative.
///
/// It prints as Mbit/s, with no unit and no trailing zeros. Arithmetic saturates.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Bandwidth(i64);

impl Bandwidth {
    /// No traffic.
    pub const ZERO: Self = Self(0);
    /// The largest load or capacity: 1,000,000,000 Mbit/s.
    pub const MAX: Self = Self(1_000_000_000 * KBPS_PER_MBPS);

    /// That many kbit/s.
    pub const fn from_kbps(kbps: i64) -> Self {
        Self(kbps)
    }

    /// A load or capacity in Mbit/s, rounded to 0.001.
    ///
    /// # Errors
    /// If the figure is negative, not finite, or above [`Bandwidth::MAX`].
    pub fn from_mbps(mbps: f64) -> Result<Self, InvalidValue> {
        super::validate::check_range(mbps, Self::MAX.mbps())?;
        Ok(Self((mbps * KBPS_PER_MBPS as f64).round() as i64))
    }

    /// In kbit/s.
    pub const fn kbps(self) -> i64 {
        self.0
    }

    /// In Mbit/s.
    pub fn mbps(self) -> f64 {
        self.0 as f64 / KBPS_PER_MBPS as f64
    }

    /// A flow's size, whatever its direction.
    #[must_use]
    pub const fn abs(self) -> Self {
        Self(self.0.saturating_abs())
    }

    /// This amount over `whole`, unless `whole` is zero.
    pub fn share_of(self, whole: Self) -> Option<f64> {
        (whole.0 != 0).then(|| self.0 as f64 / whole.0 as f64)
    }
}

impl fmt::Display for Bandwidth {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.mbps().fmt(formatter)
    }
}

impl Add for Bandwidth {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }
}

impl Sub for Bandwidth {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self(self.0.saturating_sub(other.0))
    }
}

impl Neg for Bandwidth {
    type Output = Self;
    fn neg(self) -> Self {
        Self(self.0.saturating_neg())
    }
}

impl Sum for Bandwidth {
    fn sum<I: Iterator<Item = Self>>(amounts: I) -> Self {
        amounts.fold(Self::ZERO, Add::add)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decimal_figures_print_as_they_were_given() {
        for text in ["0", "0.001", "12.5", "400", "999999999.999", "1000000000"] {
            assert_eq!(Bandwidth::from_mbps(text.parse().unwrap()).unwrap().to_string(), text);
        }
    }

    #[test]
    fn impossible_figures_are_refused() {
        assert_eq!(Bandwidth::from_mbps(-0.5), Err(InvalidValue::Negative));
        assert_eq!(Bandwidth::from_mbps(f64::NAN), Err(InvalidValue::NotFinite));
        assert_eq!(Bandwidth::from_mbps(1e9 + 1.0), Err(InvalidValue::Above(1e9)));
    }
}
