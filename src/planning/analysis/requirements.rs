//! Whether a plan still meets the requirements that it was made for.

use crate::network::Bandwidth;
use crate::placement::resilience::Instance;
use crate::planning::Evaluation;
use crate::planning::jobs::resilient_sites::instance;

impl Evaluation {
    fn instance(&self) -> Instance {
        let network = super::without_requirements(self.with_only_customers(self.network.clone()));
        instance(&network, self.record.question, &self.record.options.requirements)
    }

    /// The most that one failure loses, among the kinds that its requirements name. It must not be a backbone.
    pub(crate) fn worst_outage(&self) -> Bandwidth {
        self.instance().worst_outage(&self.new_sinks)
    }

    /// With a sentence in `unmet` and in the notes for each requirement that it breaks, and then with no proof.
    pub(in crate::planning) fn checked(mut self) -> Self {
        if self.record.options.requirements.is_empty() || self.backbone().is_some() {
            return self;
        }
        let shortfalls = self.instance().shortfalls(&self.new_sinks).into_iter();
        self.unmet =
            shortfalls.map(|it| format!("A requirement is not met: {}.", it.describe(&self.network))).collect();
        if !self.unmet.is_empty() {
            self.notes.extend(self.unmet.iter().cloned());
            self.record = self.record.unproven();
        }
        self
    }
}
