//! What today's fibre serves, to set beside the shown plan.

use egui::Context;

use crate::app::job::Job;
use crate::network::{Bandwidth, Conditions};
use crate::placement::Weights;
use crate::planning::SavedPlan;
use crate::project::{Project, Solved, Stamp};

#[derive(Default)]
pub(super) struct Baseline {
    /// The model, the weights and the conditions that it is for.
    of: Option<(Stamp, Weights, Conditions)>,
    served: Option<Bandwidth>,
    solving: Option<Job<Bandwidth>>,
}

impl Baseline {
    fn fits(&self, shown: &Solved) -> bool {
        let (revision, record) = (shown.revision, &shown.record);
        self.of.as_ref().is_some_and(|(model, weights, conditions)| {
            (*model, *weights, conditions) == (revision.model, record.weights, &record.conditions)
        })
    }

    pub fn beside(&self, shown: &Solved) -> Option<Bandwidth> {
        self.served.filter(|_| self.fits(shown))
    }

    pub fn follow(&mut self, ctx: &Context, project: &Project, shown: &Solved) {
        self.served = Job::finish(&mut self.solving).and_then(Result::ok).or(self.served);
        let (record, revision) = (&shown.record, project.revision());
        if self.solving.is_some() || self.fits(shown) || shown.builds_links() || shown.revision.model != revision.model
        {
            return;
        }
        self.of = Some((revision.model, record.weights, record.conditions.clone()));
        self.served = record.is_today().then_some(shown.served_load);
        if self.served.is_none() {
            let plan = SavedPlan::today(record.weights, &record.conditions);
            let network = project.network().clone();
            self.solving = Some(Job::spawn(ctx, move || Ok(plan.evaluate(&network)?.served_load)));
        }
    }
}
