//! What today's fibre serves, to set beside the shown plan.

use egui::Context;

use crate::app::job::Job;
use crate::network::{Bandwidth, Conditions};
use crate::placement::Weights;
use crate::planning::SavedPlan;
use crate::project::{Project, Solved, Stamp, today};

#[derive(Default)]
pub(super) struct Baseline {
    /// The model, the weights and the conditions that it is for.
    of: Option<(Stamp, Weights, Conditions)>,
    served: Option<Bandwidth>,
    solving: Option<Job<Bandwidth>>,
}

impl Baseline {
    fn fits(&self, Solved { revision, record, .. }: &Solved) -> bool {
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
        if self.solving.is_some() || self.fits(shown) || shown.works.is_some() || shown.revision.model != revision.model
        {
            return;
        }
        self.of = Some((revision.model, record.weights, record.conditions.clone()));
        self.served = record.is_today().then_some(shown.plan().served_load);
        if self.served.is_none() {
            let plan = SavedPlan { conditions: record.conditions.clone(), ..today(record.weights) };
            let network = project.network().clone();
            self.solving = Some(Job::spawn(ctx, move || {
                let solved = Solved::evaluate(&plan, network, revision).map_err(|error| error.to_string())?;
                Ok(solved.plan().served_load)
            }));
        }
    }
}
