//! A question, and what is proven of its answer, in words.

use super::figures::{self, counted, money, percent_up, rounded, traffic};
use crate::formats::Question;
use crate::placement::Plan;
use crate::search::{Outcome, Status, gap};

/// As in "budget 250,000 EUR".
pub(crate) fn asked(question: Question, currency: &str) -> String {
    match question {
        Question::Sinks { k } => format!("k = {k}"),
        Question::Budget { money: budget } => format!("the most traffic for {}", money(budget, currency)),
        Question::Serve { percent, fewest } => {
            format!(
                "the {} that serve {}%",
                if fewest { "fewest sites" } else { "cheapest sites" },
                rounded(percent, 4)
            )
        }
    }
}

/// How far the bound lies from the plan's figure, as a share of that; `None` if nothing is proven.
pub(crate) fn proven_gap(question: Question, outcome: &Outcome<Plan>) -> Option<f64> {
    match outcome.status {
        Status::Optimal => Some(0.0),
        _ => Some(gap(question.measure(&outcome.best), outcome.bound?)).filter(|gap| gap.is_finite()),
    }
}

/// In a few words, if anything is proven. Gaps are rounded up.
pub(crate) fn in_brief(question: Question, outcome: &Outcome<Plan>) -> Option<String> {
    Some(match (question, proven_gap(question, outcome)?) {
        (Question::Sinks { .. }, _) => figures::proof(outcome)?,
        (Question::Budget { .. }, 0.0) => "proven to carry the most for the budget".into(),
        (Question::Budget { .. }, gap) => format!("within {} of the most traffic for the budget", percent_up(gap)),
        (Question::Serve { fewest: true, .. }, _) => {
            figures::fewest_proof(outcome.best.new_sinks.len(), outcome.bound? as usize)?
        }
        (Question::Serve { .. }, 0.0) => "proven to be the cheapest".into(),
        (Question::Serve { .. }, gap) => format!("no plan costs over {} less", percent_up(gap)),
    })
}

/// In a sentence, for a budget or a target.
pub(super) fn in_full(question: Question, outcome: &Outcome<Plan>, currency: &str) -> Option<String> {
    let claim = match (question, outcome.bound) {
        (Question::Sinks { .. }, _) => return None,
        (_, None) => {
            return Some(format!("It was asked for {}; nothing is proven about it.", asked(question, currency)));
        }
        (Question::Budget { money: budget }, Some(bound)) => {
            format!("no plan for at most {} serves more than {}", money(budget, currency), traffic(bound))
        }
        (Question::Serve { percent, fewest }, Some(bound)) => {
            let least = if fewest { counted(bound as usize, "site") } else { money(bound, currency) };
            format!("serving {}% of the traffic takes at least {least}", rounded(percent, 4))
        }
    };
    let is_met = proven_gap(question, outcome) == Some(0.0);
    Some(format!("It is proven that {claim}{}.", if is_met { ", so no plan does better" } else { "" }))
}
