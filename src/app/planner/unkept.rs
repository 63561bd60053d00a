//! The plans that are listed, but not in the document yet.
//!
//! Showing another plan sets an unkept one aside. Only a result that is quick to find again is ever dropped, and only
//! for the next result of its kind.

use super::{Planner, Wanted};
use crate::planning::SavedPlan;
use crate::project::Project;

/// A run of this many seconds is work that a planner would be sorry to lose.
const LONG_RUN: f64 = 20.0;

/// Whether `new` takes the place of `old`: a run's plan that of a short run, or a curve's point that of another.
pub(in crate::app) fn supersedes(new: &SavedPlan, old: &SavedPlan) -> bool {
    let is_alike = new.question.is_like(old.question) && (new.seconds > 0.0) == (old.seconds > 0.0);
    new.name.is_empty() && !new.is_by_hand() && !old.is_by_hand() && old.seconds <= LONG_RUN && is_alike
}

impl Planner {
    /// Whether the wanted plan is not in the document.
    pub fn has_unkept_plan(&self, project: &Project) -> bool {
        match &self.wanted.0 {
            Wanted::Saved(plan) => !plan.is_today() && project.plan_named(&plan.name).is_none(),
            Wanted::Found(..) => true,
        }
    }

    /// Whether the window holds anything that the document's file does not.
    pub fn has_unsaved_work(&self, project: &Project) -> bool {
        project.is_unsaved() || self.has_unkept_plan(project) || !self.aside.is_empty()
    }

    /// The unkept plans that are not shown, and the place of the shown one among them.
    pub fn aside(&self) -> (&[SavedPlan], usize) {
        (&self.aside, self.place.min(self.aside.len()))
    }

    pub fn is_by_hand(&self) -> bool {
        matches!(&self.wanted.0, Wanted::Saved(plan) if plan.is_by_hand())
    }

    /// All of them in the order of the list, as a document would keep them.
    pub fn unkept(&self, project: &Project) -> Vec<SavedPlan> {
        let mut plans = self.aside.clone();
        if self.has_unkept_plan(project) {
            plans.insert(self.aside().1, self.record(project));
        }
        for plan in plans.iter_mut().filter(|plan| plan.is_by_hand()) {
            plan.fingerprint = plan.fingerprint_on(project.network());
        }
        plans
    }

    /// A run goes on, and shows its next better plan.
    pub fn show(&mut self, plan: SavedPlan) {
        self.make_room_for(&plan);
        self.show_as_kept(plan);
    }

    /// The wanted plan has entered the document as `plan`.
    pub fn show_as_kept(&mut self, plan: SavedPlan) {
        self.before_hand = None;
        self.want(Wanted::Saved(plan));
    }

    /// The [unkept](Self::unkept) plans have entered the document as `kept`.
    pub fn all_are_kept(&mut self, kept: &[SavedPlan]) {
        if kept.len() > self.aside.len() {
            self.show_as_kept(kept[self.aside().1].clone());
        }
        self.aside.clear();
    }

    /// Lists the plans that Undo has just taken out of the document, which held `before`.
    pub fn take_back(&mut self, project: &Project, before: &[SavedPlan]) {
        let gone = before.iter().filter(|plan| plan.name != self.name() && project.successor(plan, before).is_none());
        let gone: Vec<_> = gone.map(|plan| SavedPlan { name: String::new(), chosen: false, ..plan.clone() }).collect();
        self.aside.extend(gone);
    }

    /// Sets the wanted plan aside if it is unkept, and gives `next` its place in the list.
    pub(super) fn make_room_for(&mut self, next: &SavedPlan) {
        if self.name().is_empty() {
            let plan = self.wanted.0.record();
            if !self.aside.contains(&plan) {
                self.aside.insert(self.aside().1, plan);
            }
        }
        match self.aside.iter().position(|plan| plan == next) {
            Some(place) => self.place = place,
            None => {
                self.aside.retain(|old| !supersedes(next, old));
                self.place = self.aside.len();
            }
        }
        self.aside.retain(|plan| plan != next);
    }
}
