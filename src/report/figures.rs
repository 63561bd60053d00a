//! Figures as planners read them.

use crate::placement::{ALGORITHMS, IMPROVERS, Weights};

/// With commas between its thousands, and at most that many decimals.
pub(crate) fn rounded(figure: f64, decimals: usize) -> String {
    let text = format!("{:.decimals$}", figure.abs());
    let (whole, fraction) = text.split_once('.').unwrap_or((&text, ""));
    let groups: Vec<_> = whole.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    let digits = format!("{}.{fraction}", groups.join(","));
    let digits = digits.trim_end_matches('0').trim_end_matches('.');
    if figure < 0.0 && digits != "0" { format!("-{digits}") } else { digits.into() }
}

/// Decimals only where they matter.
pub(crate) fn brief(figure: f64) -> String {
    let decimals = [1000.0, 10.0, 1.0].iter().take_while(|&&limit| figure.abs() < limit).count();
    rounded(figure, decimals)
}

/// "1 tower", "1,105 links".
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{} {noun}{}", rounded(count as f64, 0), if count == 1 { "" } else { "s" })
}

/// Rounded up to one leading digit.
#[cfg(feature = "gui")]
pub(crate) fn round_sum(sum: f64) -> f64 {
    let step = 10_f64.powf(sum.max(1.0).log10().floor());
    (sum / step).ceil() * step + 0.0
}

pub(crate) fn money(amount: f64, currency: &str) -> String {
    format!("{} {currency}", brief(amount)).trim_end().into()
}

pub(crate) fn traffic(mbps: f64) -> String {
    format!("{} Mbit/s", brief(mbps))
}

/// Rounded down, so that 100% means all.
pub(crate) fn percent(share: f64) -> String {
    let tenths = (share * 1000.0 + 1e-9).floor().min(if share < 1.0 { 999.0 } else { f64::INFINITY });
    format!("{}%", rounded(tenths / 10.0, 1))
}

pub(crate) fn length(metres: f64) -> String {
    if metres < 1000.0 { format!("{} m", brief(metres)) } else { format!("{} km", brief(metres / 1000.0)) }
}

/// As in "a, b and c".
pub(crate) fn joined(parts: &[impl AsRef<str>]) -> Option<String> {
    let (last, first) = parts.split_last()?;
    let first = first.iter().map(AsRef::as_ref).collect::<Vec<_>>().join(", ");
    Some(if first.is_empty() { last.as_ref().into() } else { format!("{first} and {}", last.as_ref()) })
}

/// Rounded up, and never to zero, so that a gap is not understated.
pub(crate) fn percent_up(share: f64) -> String {
    let steps = if share < 0.001 { 100.0 } else { 10.0 };
    format!("{}%", rounded((100.0 * share * steps).ceil().max(1.0) / steps, 2))
}

/// As in "low cost × 1, spare capacity × 0.5".
pub(crate) fn weights(weights: Weights) -> String {
    let terms = Weights::LABELS.iter().zip(weights.to_array()).filter(|term| term.1 > 0.0);
    let weight = |weight: f64| if weight < 1e-4 { format!("{weight:.1e}") } else { rounded(weight, 6) };
    terms.map(|(name, it)| format!("{}\u{a0}×\u{a0}{}", name.to_lowercase(), weight(it))).collect::<Vec<_>>().join(", ")
}

/// A method's name as planners know it, such as "Greedy + Exchange by Z" for `greedy+exchange-z`.
pub(crate) fn algorithm(method: &str) -> String {
    let algorithms = ALGORITHMS.iter().map(|row| (row.name, row.label));
    let known = algorithms.chain(IMPROVERS.iter().map(|row| (row.name, row.label)));
    let spelt_out = |name: &str| sentence(&name.replace('-', " ").replace("milp", "MILP").replace("lp", "LP"));
    let label = |name| known.clone().find(|row| row.0 == name).map_or_else(|| spelt_out(name), |row| row.1.into());
    method.split('+').map(label).collect::<Vec<_>>().join(" + ")
}

/// With a capital letter first.
pub(crate) fn sentence(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

/// A name on one line, cut to `most` letters and an ellipsis.
pub(crate) fn shortened(name: &str, most: usize) -> String {
    let letters = name.chars().map(|letter| if letter.is_control() { ' ' } else { letter });
    letters.take(most).chain(name.chars().nth(most).map(|_| '…')).collect()
}

/// What a lower bound proves of a number of sites that serve everything, if it is worth saying.
pub(crate) fn fewest_proof(sites: usize, bound: usize) -> Option<String> {
    match bound {
        _ if bound == sites => Some("proven to be the fewest sites".into()),
        0 | 1 => None,
        _ => Some(format!("no plan does with fewer than {}", counted(bound, "site"))),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn figures_keep_what_matters() {
        assert_eq!(
            [0.0, 0.001, 2.5, 100.0, 412_000.4, -1200.0].map(brief),
            ["0", "0.001", "2.5", "100", "412,000", "-1,200"]
        );
        assert_eq!([0.0, 0.29, 0.999_999_999_999_9, 1.0].map(percent), ["0%", "29%", "99.9%", "100%"]);
    }
}
