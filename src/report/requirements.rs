//! What a plan was built to survive, in words.

use super::figures::{counted, joined, rounded};
use crate::network::{Bandwidth, Failures, Requirements};
use crate::planning::Evaluation;

/// With every digit, since a limit is exact.
pub(crate) fn exact_traffic(traffic: Bandwidth) -> String {
    format!("{} Mbit/s", rounded(traffic.mbps(), 3))
}

/// As in "link or fibre".
pub(crate) fn failing_parts(failures: Failures) -> String {
    let kinds: Vec<&str> = failures.names().into_iter().map(|name| name.trim_end_matches('s')).collect();
    joined(&kinds).unwrap_or_default().replace(" and ", " or ")
}

/// A clause for each requirement, as in "no failure of one link or fibre loses over 300 Mbit/s".
pub(super) fn clauses(requirements: &Requirements) -> Vec<String> {
    let Requirements { max_loss, failures, max_hops, dual_homing, rain_percent, peaks, .. } = requirements;
    let loss = max_loss.map(|loss| {
        let amount =
            if loss == Bandwidth::ZERO { "any traffic".into() } else { format!("over {}", exact_traffic(loss)) };
        format!("no failure of one {} loses {amount}", failing_parts(*failures))
    });
    let hops = max_hops.map(|hops| format!("every load is within {} of fibre", counted(hops, "hop")));
    let homing = (!dual_homing.is_empty()).then(|| {
        let verb = if dual_homing.len() == 1 { "has" } else { "have" };
        format!("{} {verb} separate paths to two fibre sites", counted(dual_homing.len(), "chosen tower"))
    });
    let rain = rain_percent.map(|percent| format!("{}% of the traffic is carried in rain", rounded(percent, 4)));
    let peaks = (*peaks > 0).then(|| format!("it holds with any {} at peak load", counted(*peaks, "tower")));
    [loss, hops, homing, rain, peaks].into_iter().flatten().collect()
}

impl Evaluation {
    /// The sentence that says what it was built to survive, unless that is nothing.
    pub(crate) fn requirements_in_words(&self) -> Option<String> {
        let opening = if self.unmet.is_empty() { "It is built so" } else { "It was required" };
        joined(&clauses(&self.record.options.requirements)).map(|clauses| format!("{opening} that {clauses}."))
    }
}
