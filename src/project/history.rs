//! The steps that can be undone and redone.

use std::collections::VecDeque;

use super::{Change, Content, Effect, Stamp};

/// The oldest steps beyond this many are forgotten.
pub(super) const DEPTH: usize = 1000;

/// A change, and the state of the document that it leads to.
#[derive(Debug)]
struct Step {
    change: Change,
    state: Stamp,
}

#[derive(Debug)]
pub(super) struct History {
    back: VecDeque<Step>,
    forward: Vec<Step>,
    state: Stamp,
}

impl History {
    pub fn new() -> Self {
        Self { back: VecDeque::new(), forward: Vec::new(), state: Stamp::fresh() }
    }

    pub fn state(&self) -> Stamp {
        self.state
    }

    pub fn record(&mut self, inverse: Change, changed_document: bool) {
        self.forward.clear();
        if self.back.len() == DEPTH {
            self.back.pop_front();
        }
        self.back.push_back(Step { change: inverse, state: self.state });
        if changed_document {
            self.state = Stamp::fresh();
        }
    }

    pub fn undo(&mut self, content: &mut Content) -> Option<Effect> {
        let step = self.back.pop_back()?;
        let (inverse, effect) = self.take(step, content);
        self.forward.push(inverse);
        Some(effect)
    }

    pub fn redo(&mut self, content: &mut Content) -> Option<Effect> {
        let step = self.forward.pop()?;
        let (inverse, effect) = self.take(step, content);
        self.back.push_back(inverse);
        Some(effect)
    }

    pub fn undo_label(&self) -> Option<&str> {
        Some(self.back.back()?.change.label())
    }

    pub fn redo_label(&self) -> Option<&str> {
        Some(self.forward.last()?.change.label())
    }

    fn take(&mut self, step: Step, content: &mut Content) -> (Step, Effect) {
        let (change, effect) = step.change.apply(content);
        (Step { change, state: std::mem::replace(&mut self.state, step.state) }, effect)
    }
}
