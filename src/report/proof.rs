//! A question, and what is proven of its answer, in words.

use super::figures::{self, counted, money, percent_up, rounded, traffic};
use crate::expansion::{self, Goal};
use crate::planning::Question;
use crate::search::{Outcome, Status, gap};

/// As in "the most traffic for 250,000 EUR".
pub(crate) fn asked(question: Question, currency: &str) -> String {
    match question {
        Question::Sinks { k } => counted(k, "site"),
        Question::Budget { money: budget } => format!("the most traffic for {}", money(budget, currency)),
        Question::Serve { percent, fewest } => {
            let sites = if fewest { "fewest sites" } else { "cheapest sites" };
            format!("the {sites} that serve {}%", rounded(percent, 4))
        }
        Question::Links(expansion::Brief { goal, ordering, new_sinks }) => {
            let means = if new_sinks { "links and sites" } else { "links" };
            let rule = if ordering { ", with fibre before legacy" } else { "" };
            match goal {
                Goal::ServeAll => format!("the cheapest {means} that serve all{rule}"),
                Goal::Cover { percent } => {
                    format!("the cheapest {means} for {}% of the prizes{rule}", rounded(percent, 4))
                }
                Goal::Profit => format!("the most profitable {means}{rule}"),
            }
        }
        Question::Backbone(brief) => brief
            .groups
            .map_or("the cheapest backbone".into(), |count| format!("a backbone of {}", counted(count, "group"))),
    }
}

/// The name of the figure that a run improves.
pub(crate) fn measure_name(question: Question) -> &'static str {
    match question {
        Question::Sinks { .. } => "Score",
        Question::Budget { .. } => "Mbit/s served",
        Question::Serve { fewest: true, .. } => "New sites",
        _ if question.seeks_profit() => "Profit",
        _ => "Cost",
    }
}

/// An answer's figure beside its bound.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Standing {
    pub question: Question,
    pub figure: f64,
    pub bound: Option<f64>,
    pub status: Status,
    /// Whether the bound and the proof hold only for backbones with no rings.
    pub among_trees: bool,
}

impl Standing {
    pub fn new<S>(question: Question, figure: f64, outcome: &Outcome<S>) -> Self {
        Self { question, figure, bound: outcome.bound, status: outcome.status, among_trees: false }
    }

    /// How far the bound lies from the figure, as a share of that; `None` if nothing is proven.
    pub fn gap(self) -> Option<f64> {
        match self.status {
            Status::Optimal => Some(0.0),
            _ => Some(gap(self.figure, self.bound?)).filter(|gap| gap.is_finite()),
        }
    }

    /// In a few words, if anything is proven. Gaps are rounded up.
    pub fn in_brief(self) -> Option<String> {
        let rival = self.rival();
        Some(match (self.question, self.gap()?) {
            (Question::Sinks { .. }, _) if self.status == Status::Optimal => "proven optimal".into(),
            (Question::Sinks { .. }, gap) => format!("within {} of the best possible score", percent_up(gap)),
            (Question::Budget { .. }, 0.0) => "proven to carry the most for the budget".into(),
            (Question::Budget { .. }, gap) => format!("within {} of the most traffic for the budget", percent_up(gap)),
            (Question::Serve { fewest: true, .. }, _) => {
                figures::fewest_proof(self.figure as usize, self.bound? as usize)?
            }
            (question, 0.0) if question.seeks_profit() => "proven to be the most profitable".into(),
            (question, gap) if question.seeks_profit() => format!("within {} of the most profit", percent_up(gap)),
            (_, 0.0) if self.among_trees => "proven to be the cheapest among trees".into(),
            (_, 0.0) => "proven to be the cheapest".into(),
            (_, gap) if gap >= 1.0 => return None,
            (_, gap) => format!("no {rival} is over {} cheaper", percent_up(gap)),
        })
    }

    /// In a sentence, for any question but k.
    pub(super) fn in_full(self, currency: &str) -> Option<String> {
        let (question, rival) = (self.question, self.rival());
        let claim =
            match (question, self.bound.filter(|&bound| bound > 0.0 || self.figure == 0.0 || !question.builds_links()))
            {
                (Question::Sinks { .. }, _) => return None,
                (_, None) => {
                    return Some(format!(
                        "It was asked for {}; nothing is proven about it.",
                        asked(question, currency)
                    ));
                }
                (Question::Budget { money: budget }, Some(bound)) => {
                    format!("no plan for at most {} serves more than {}", money(budget, currency), traffic(bound))
                }
                (Question::Serve { percent, fewest }, Some(bound)) => {
                    let least = if fewest { counted(bound as usize, "site") } else { money(bound, currency) };
                    format!("serving {}% of the traffic takes at least {least}", rounded(percent, 4))
                }
                (_, Some(bound)) if question.seeks_profit() => {
                    format!("no plan makes a profit above {}", money(bound, currency))
                }
                (_, Some(bound)) => format!("no {rival} for this question costs less than {}", money(bound, currency)),
            };
        let ending = if self.gap() == Some(0.0) { format!(", so no {rival} does better") } else { String::new() };
        Some(format!("It is proven that {claim}{ending}."))
    }

    /// What the bound ranges over.
    fn rival(self) -> &'static str {
        if self.among_trees { "tree" } else { "plan" }
    }
}
