//! Fibre against radio: one question about links, asked three times.

use super::{Question, Request, SavedPlan};
use crate::expansion::{Brief, Goal, Problem};
use crate::network::{LinkClass, Network};

impl Request {
    /// The same question with fibre only, with radio only, and with both, each under a name for its plan.
    ///
    /// Where one of them cannot serve every load, or cover the share that is asked, it covers the share that it can.
    /// Solve them in order, and make the last [no worse than](Self::no_worse_than) the others.
    pub fn fibre_against_radio(&self) -> [(&'static str, Self); 3] {
        let classes = [("Fibre only", Some(LinkClass::Fibre)), ("Radio only", Some(LinkClass::Legacy))];
        [classes[0], classes[1], ("Fibre and radio", None)].map(|(name, only)| {
            let mut request = Self { settles_for_less: true, ..self.clone() };
            request.options.only = only;
            (name, request)
        })
    }

    /// An answer about links will be at least as good as each of these plans that meets its goal.
    #[must_use]
    pub fn no_worse_than(self, rivals: Vec<SavedPlan>) -> Self {
        Self { rivals, ..self }
    }

    /// What is really asked of `network`, which is under the request's conditions.
    pub(super) fn question_on(&self, network: &std::sync::Arc<Network>) -> Question {
        let (Question::Links(brief), true) = (self.question, self.settles_for_less) else { return self.question };
        let Some(asked) = brief.goal.share().or((brief.goal == Goal::ServeAll).then_some(100.0)) else {
            return self.question;
        };
        let problem = Problem::lenient(network.clone(), brief, self.options.only).ok();
        match problem.and_then(|problem| problem.servable_percent()) {
            Some(percent) if percent < asked || brief.goal == Goal::ServeAll => {
                Question::Links(Brief { goal: brief.goal.covering(percent), ..brief })
            }
            _ => self.question,
        }
    }
}

impl Network {
    /// Whether something can be bought both on fibre and on legacy links.
    pub(crate) fn offers_fibre_and_radio(&self) -> bool {
        self.offers(LinkClass::Fibre) && self.offers(LinkClass::Legacy)
    }

    pub(crate) fn offers(&self, class: LinkClass) -> bool {
        self.links.iter().any(|link| !link.options.is_empty() && link.class() == class)
    }
}
