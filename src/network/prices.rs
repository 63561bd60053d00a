//! Price lists, which give links their options by their lengths.

use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::{Bandwidth, LinkOption, check_money};

/// One row of a price list.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Price {
    /// `None` for unlimited capacity.
    pub added_mbps: Option<f64>,
    pub fixed: f64,
    pub per_km: f64,
}

impl Price {
    /// The price is rounded to a hundredth. The error is a clause.
    fn option(self, length_m: Option<f64>) -> Result<LinkOption, String> {
        let added = self.added_mbps.map(Bandwidth::from_mbps).transpose();
        let added = added.map_err(|fault| format!("the added capacity {fault}"))?;
        let km = match length_m {
            None if self.per_km > 0.0 => return Err("a price for each km needs the positions of both ends".into()),
            metres => metres.unwrap_or(0.0) / 1000.0,
        };
        let price =
            check_money(self.fixed).and(check_money(self.per_km)).and(check_money(self.fixed + self.per_km * km));
        Ok(LinkOption::new(added, (price.map_err(|fault| format!("the price {fault}"))? * 100.0).round() / 100.0))
    }
}

/// What a list offers on a link of this length.
pub(crate) fn options(prices: &[Price], length_m: Option<f64>) -> Result<Vec<LinkOption>, String> {
    prices.iter().map(|price| price.option(length_m)).collect()
}

/// As in `5000`, `15000/km` or `5000+15000/km`.
pub(crate) fn parse_fixed_and_per_km(text: &str) -> Result<[f64; 2], &'static str> {
    let number = |text: &str| text.trim().parse().map_err(|_| "write a price as in 5000, 15000/km or 5000+15000/km");
    let (fixed, per_km) = match text.trim().strip_suffix("/km") {
        Some(amounts) => amounts.split_once('+').unwrap_or(("0", amounts)),
        None => (text, "0"),
    };
    Ok([number(fixed)?, number(per_km)?])
}

/// As in `1000:15000`, `inf:20000/km` or `inf:5000+20000/km`.
impl FromStr for Price {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let form = || "write the added Mbit/s and the price, as in 1000:15000 or inf:5000+20000/km".to_owned();
        let (added, amounts) = text.split_once(':').ok_or_else(form)?;
        let [fixed, per_km] = parse_fixed_and_per_km(amounts).map_err(|_| form())?;
        let added_mbps = Some(added.trim().parse().map_err(|_| form())?).filter(|&mbps| mbps != f64::INFINITY);
        let price = Self { added_mbps, fixed, per_km };
        price.option(Some(0.0)).map(|_| price)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_price_has_a_fixed_part_and_a_part_for_each_km() {
        let on = |text: &str, length_m| Ok::<_, String>(text.parse::<Price>()?.option(length_m)?.to_string());
        assert_eq!(on("1000:15000", None).unwrap(), "1000:15000");
        assert_eq!(on("inf:5000+200/km", Some(2500.0)).unwrap(), "inf:5500");
        assert_eq!(on("2.5:10/km", Some(1234.5678)).unwrap(), "2.5:12.35");
        assert!(on("inf:10/km", None).unwrap_err().contains("positions"));
        for wrong in ["1000", "x:1", "1:-1", "-1:1", "1:5+-1/km", "1:5+1", "1:inf", "nan:1"] {
            assert!(wrong.parse::<Price>().is_err(), "{wrong}");
        }
    }
}
