//! Price lists, which give links their options by their lengths.

use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::{Bandwidth, InvalidValue, LinkOption, check_money};

/// One row of a price list. It is parsed from a text such as `inf:5000+20000/km`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Price {
    /// `None` for unlimited capacity.
    pub added_mbps: Option<f64>,
    /// What the option costs at any length.
    pub fixed: f64,
    /// What each km adds.
    pub per_km: f64,
}

/// Why a price list cannot be used. It prints as a clause.
#[derive(Clone, Copy, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum InvalidPrice {
    /// The text is no row.
    #[error("write the added Mbit/s and the price, as in 1000:15000 or inf:5000+20000/km")]
    RowForm,
    /// The text is no price.
    #[error("write a price as in 5000, 15000/km or 5000+15000/km")]
    AmountForm,
    /// The capacity is out of range.
    #[error("the added capacity {0}")]
    Capacity(InvalidValue),
    /// An amount is out of range.
    #[error("the price {0}")]
    Amount(InvalidValue),
    /// The link has no length.
    #[error("a price for each km needs the positions of both ends")]
    NoLength,
}

impl Price {
    /// The price is rounded to a hundredth.
    fn option(self, length_m: Option<f64>) -> Result<LinkOption, InvalidPrice> {
        let added = self.added_mbps.map(Bandwidth::from_mbps).transpose().map_err(InvalidPrice::Capacity)?;
        let km = match length_m {
            None if self.per_km > 0.0 => return Err(InvalidPrice::NoLength),
            metres => metres.unwrap_or(0.0) / 1000.0,
        };
        let price =
            check_money(self.fixed).and(check_money(self.per_km)).and(check_money(self.fixed + self.per_km * km));
        Ok(LinkOption::new(added, (price.map_err(InvalidPrice::Amount)? * 100.0).round() / 100.0))
    }
}

/// What a list offers on a link of this length.
pub(crate) fn options(prices: &[Price], length_m: Option<f64>) -> Result<Vec<LinkOption>, InvalidPrice> {
    prices.iter().map(|price| price.option(length_m)).collect()
}

/// As in `5000`, `15000/km` or `5000+15000/km`.
pub(crate) fn parse_fixed_and_per_km(text: &str) -> Result<[f64; 2], InvalidPrice> {
    let number = |text: &str| text.trim().parse().map_err(|_| InvalidPrice::AmountForm);
    let (fixed, per_km) = match text.trim().strip_suffix("/km") {
        Some(amounts) => amounts.split_once('+').unwrap_or(("0", amounts)),
        None => (text, "0"),
    };
    Ok([number(fixed)?, number(per_km)?])
}

/// As in `1000:15000`, `inf:20000/km` or `inf:5000+20000/km`.
impl FromStr for Price {
    type Err = InvalidPrice;

    fn from_str(text: &str) -> Result<Self, InvalidPrice> {
        let form = InvalidPrice::RowForm;
        let (added, amounts) = text.split_once(':').ok_or(form)?;
        let [fixed, per_km] = parse_fixed_and_per_km(amounts).map_err(|_| form)?;
        let added_mbps = Some(added.trim().parse().map_err(|_| form)?).filter(|&mbps| mbps != f64::INFINITY);
        let price = Self { added_mbps, fixed, per_km };
        price.option(Some(0.0)).map(|_| price)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_price_has_a_fixed_part_and_a_part_for_each_km() {
        let on = |text: &str, length_m| Ok::<_, InvalidPrice>(text.parse::<Price>()?.option(length_m)?.to_string());
        assert_eq!(on("1000:15000", None).unwrap(), "1000:15000");
        assert_eq!(on("inf:5000+200/km", Some(2500.0)).unwrap(), "inf:5500");
        assert_eq!(on("2.5:10/km", Some(1234.5678)).unwrap(), "2.5:12.35");
        assert_eq!(on("inf:10/km", None), Err(InvalidPrice::NoLength));
        for wrong in ["1000", "x:1", "1:-1", "-1:1", "1:5+-1/km", "1:5+1", "1:inf", "nan:1"] {
            assert!(wrong.parse::<Price>().is_err(), "{wrong}");
        }
    }
}
