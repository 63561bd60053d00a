//! A plan's evaluation on one state of the project: all that the window shows of it.

use super::{Revision, Stamp};
use crate::planning::Evaluation;
use crate::planning::analysis::paths::Paths;
use crate::report::style::Symbol;

/// Making one takes time in the size of the network, so it is done in the background.
#[derive(Debug)]
pub(crate) struct Solved {
    pub stamp: Stamp,
    pub revision: Revision,
    pub symbols: Vec<Symbol>,
    /// `None` for a backbone.
    pub paths: Option<Paths>,
    evaluation: Evaluation,
}

impl Solved {
    pub fn new(evaluation: Evaluation, revision: Revision) -> Self {
        let symbols = match evaluation.record.question.builds_links() || evaluation.is_sink.contains(&true) {
            true => evaluation.symbols(),
            false => evaluation.network.towers.iter().map(|tower| Symbol::of(tower, false, None)).collect(),
        };
        // The window must not be the first to ask.
        evaluation.dug_together();
        Self { stamp: Stamp::fresh(), revision, symbols, paths: evaluation.paths(), evaluation }
    }
}

impl std::ops::Deref for Solved {
    type Target = Evaluation;

    fn deref(&self) -> &Evaluation {
        &self.evaluation
    }
}
