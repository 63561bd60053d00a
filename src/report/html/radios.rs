//! The radios that a plan buys, each with the profile of its path.

use super::Page;
use crate::planning::Evaluation;
use crate::report::radios;

impl Page<'_> {
    /// All of them, since this is what gets built.
    pub(super) fn radios(&mut self, plan: &Evaluation) {
        let Some(section) = radios::section(plan) else { return };
        self.part(section.title, |page| {
            section.sentences.iter().for_each(|sentence| page.element("p", sentence));
            page.table(&section.table, usize::MAX);
        });
    }
}
