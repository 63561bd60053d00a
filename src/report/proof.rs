//! A question, and what is proven of its answer, in words.

use super::figures::{self, counted, money, percent_up, rounded, traffic};
use super::section::Unit;
use crate::expansion::{self, Goal};
use crate::hierarchy::Protection;
use crate::network::LinkClass;
use crate::planning::{Evaluation, Gap, Options, Question};
use crate::search::Status;

const NARROW_GAP: f64 = 0.01;

/// As in "the most traffic for 250,000 EUR".
pub(crate) fn asked(question: Question, options: &Options, currency: &str) -> String {
    match question {
        Question::Sinks { k } => counted(k, "site"),
        Question::Budget { money: budget } => format!("the most traffic for {}", money(budget, currency)),
        Question::Serve { percent, fewest } => {
            let sites = if fewest { "fewest sites" } else { "cheapest sites" };
            format!("the {sites} that serve {}%", rounded(percent, 4))
        }
        Question::Links(expansion::Brief { goal, ordering, new_sinks }) => {
            let links = match options.only {
                Some(LinkClass::Fibre) => "fibre links",
                Some(LinkClass::Legacy) => "radio links",
                None => "links",
            };
            let means = if new_sinks { format!("{links} and sites") } else { links.into() };
            let rule = if ordering { ", with fibre before legacy" } else { "" };
            match goal {
                Goal::ServeAll => format!("the cheapest {means} that serve all{rule}"),
                Goal::Cover { percent } => {
                    format!("the cheapest {means} for {}% of the prizes{rule}", rounded(percent, 4))
                }
                Goal::Profit => format!("the most profitable {means}{rule}"),
                Goal::ProfitCovering { percent } => {
                    format!("the most profitable {means} for at least {}% of the prizes{rule}", rounded(percent, 4))
                }
                Goal::Budget { money: budget } => format!("the best {means} for {}{rule}", money(budget, currency)),
            }
        }
        Question::Backbone(_) => {
            let kind = match options.protection {
                Some(Protection::Primary) => "backbone with protected primary trunks",
                Some(Protection::All) => "fully protected backbone",
                None => "backbone",
            };
            let joint = if options.protection == Some(Protection::Primary) { ", in" } else { " of" };
            groups(question, options).map_or(format!("the cheapest {kind}"), |it| format!("a {kind}{joint} {it}"))
        }
    }
}

/// How many a backbone was asked to have, as in "4 to 9 groups".
fn groups(question: Question, options: &Options) -> Option<String> {
    let Question::Backbone(brief) = question else { return None };
    let (fewest, most) = options.groups.clone().or(brief.groups.map(|count| count..=count))?.into_inner();
    Some(if fewest < most { format!("{fewest} to {most} groups") } else { counted(most, "group") })
}

/// The name of the figure that a run improves, and its unit unless the name has that.
pub(crate) fn objective(question: Question) -> (&'static str, Unit) {
    match question {
        Question::Sinks { .. } => ("Score", Unit::Score),
        Question::Budget { .. } => ("Mbit/s served", Unit::Number),
        Question::Serve { fewest: true, .. } => ("New sites", Unit::Count),
        _ if question.seeks_prizes() => ("Prizes", Unit::Number),
        _ => (if question.seeks_profit() { "Profit" } else { "Cost" }, Unit::Money),
    }
}

impl Evaluation {
    /// How good it is proven to be, in a few words.
    pub(crate) fn proof(&self) -> Option<String> {
        Some(self.gap().in_brief()? + super::caveats::qualification(&self.caveats))
    }

    /// A proof about assumed figures, or of an arbitrary choice, earns none; nor does a wide gap.
    pub(crate) fn earns_tick(&self) -> bool {
        super::caveats::qualification(&self.caveats).is_empty()
            && self.gap().relative().is_some_and(|gap| gap <= NARROW_GAP)
    }
}

impl Gap {
    /// In a few words, if anything is proven. Gaps are rounded up.
    pub(crate) fn in_brief(self) -> Option<String> {
        let rival = self.rival();
        Some(match (self.question, self.relative()?) {
            (Question::Sinks { .. }, _) if self.status == Status::Optimal => "proven optimal".into(),
            (Question::Sinks { .. }, gap) => format!("within {} of the best possible score", percent_up(gap)),
            (Question::Budget { .. }, 0.0) => "proven to carry the most for the budget".into(),
            (Question::Budget { .. }, gap) => format!("within {} of the most traffic for the budget", percent_up(gap)),
            (Question::Serve { fewest: true, .. }, _) => {
                figures::fewest_proof(self.objective as usize, self.bound? as usize)?
            }
            (question, 0.0) if question.seeks_prizes() => "proven to be the best for the budget".into(),
            (question, gap) if question.seeks_prizes() => {
                format!("within {} of the best for the budget", percent_up(gap))
            }
            (question, 0.0) if question.seeks_profit() => "proven to be the most profitable".into(),
            (question, gap) if question.seeks_profit() => format!("within {} of the most profit", percent_up(gap)),
            (_, 0.0) if self.among_trees => "proven to be the cheapest among trees".into(),
            (_, 0.0) if self.among_protected => "proven to be the cheapest with this protection".into(),
            (_, 0.0) => "proven to be the cheapest".into(),
            (_, gap) if gap >= 1.0 => return None,
            (_, gap) if gap > NARROW_GAP => format!("a {rival} up to {} cheaper may exist", percent_up(gap)),
            (_, gap) => format!("no {rival} is over {} cheaper", percent_up(gap)),
        })
    }

    /// In a sentence, for any question but k.
    pub(super) fn in_full(self, options: &Options, currency: &str) -> Option<String> {
        let (question, rival) = (self.question, self.rival());
        // That no plan costs less than nothing is no news.
        let says_more = self.objective == 0.0 || !question.builds_links() || question.seeks_profit();
        let claim = match (question, self.bound.filter(|&bound| bound > 0.0 || says_more)) {
            (Question::Sinks { .. }, _) => return None,
            (_, None) => {
                return Some(format!(
                    "It was asked for {}; nothing is proven about it.",
                    asked(question, options, currency)
                ));
            }
            (Question::Budget { money: budget }, Some(bound)) => {
                format!("no plan for at most {} serves more than {}", money(budget, currency), traffic(bound))
            }
            (Question::Serve { percent, fewest }, Some(bound)) => {
                let least = if fewest { counted(bound as usize, "site") } else { money(bound, currency) };
                format!("serving {}% of the traffic takes at least {least}", rounded(percent, 4))
            }
            (Question::Links(expansion::Brief { goal: Goal::Budget { money: budget }, .. }), Some(bound)) => format!(
                "no plan for at most {} serves customers with prizes above {}",
                money(budget, currency),
                figures::brief(bound)
            ),
            (Question::Links(expansion::Brief { goal: Goal::ProfitCovering { percent }, .. }), Some(bound)) => format!(
                "no plan that covers {}% of the prizes makes a profit above {}",
                rounded(percent, 4),
                money(bound, currency)
            ),
            (_, Some(bound)) if question.seeks_profit() => {
                format!("no plan makes a profit above {}", money(bound, currency))
            }
            (_, Some(bound)) => format!(
                "no {rival} {} costs less than {}",
                groups(question, options).map_or("for this question".into(), |it| format!("of {it}")),
                money(bound, currency)
            ),
        };
        let ending = if self.relative() == Some(0.0) { format!(", so no {rival} does better") } else { String::new() };
        let among = match options.only {
            Some(LinkClass::Fibre) => ", with fibre only,",
            Some(LinkClass::Legacy) => ", with radio only,",
            None => "",
        };
        Some(format!("It is proven that{among} {claim}{ending}."))
    }

    /// What the bound ranges over.
    fn rival(self) -> &'static str {
        match (self.among_trees, self.among_protected) {
            (true, _) => "tree",
            (_, true) => "protected plan",
            _ => "plan",
        }
    }
}
