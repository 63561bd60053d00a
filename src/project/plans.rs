//! Changes to the kept plans. A plan is known by its name, so no two share one.

use super::{Change, Project, Refusal, solved::TODAY_NAME};
use crate::formats::SavedPlan;

impl Project {
    pub fn plan_named(&self, name: &str) -> Option<&SavedPlan> {
        self.plans().iter().find(|plan| plan.name == name)
    }

    fn is_plan_name_taken(&self, name: &str) -> bool {
        name == TODAY_NAME || self.plan_named(name).is_some()
    }

    /// The first of "Plan A", "Plan B"… that no plan is called, or of `wish`, "`wish` (2)"… if there is a wish.
    fn free_plan_name(&self, wish: &str) -> String {
        let is_counter = |text: &str| text.strip_suffix(')').is_some_and(|digits| digits.parse::<u32>().is_ok());
        let stem = wish.rsplit_once(" (").filter(|(_, rest)| is_counter(rest)).map_or(wish, |(stem, _)| stem);
        let name = |count: u32| match (wish, count) {
            ("", 1..=26) => format!("Plan {}", char::from(b'@' + count as u8)),
            ("", _) => format!("Plan {count}"),
            (_, 1) => wish.into(),
            _ => format!("{stem} ({count})"),
        };
        (1..).map(name).find(|name| !self.is_plan_name_taken(name)).unwrap_or_default()
    }

    /// Adds a plan under its own name or one like it, and returns it as it will be kept.
    pub fn add_plan(&self, label: &str, plan: SavedPlan) -> (Change, SavedPlan) {
        let plan = SavedPlan { name: self.free_plan_name(plan.name.trim()), chosen: false, ..plan };
        (self.edit_plans(label, |plans| plans.push(plan.clone())), plan)
    }

    pub fn edit_plan(&self, label: &str, name: &str, edit: impl FnOnce(&mut SavedPlan)) -> Change {
        self.edit_plans(label, |plans| {
            if let Some(plan) = plans.iter_mut().find(|plan| plan.name == name) {
                edit(plan);
            }
        })
    }

    pub fn rename_plan(&self, name: &str, new_name: &str) -> Result<Change, Refusal> {
        match new_name.trim() {
            "" => Err("A plan needs a name.".into()),
            taken if taken != name && self.is_plan_name_taken(taken) => Err("Another plan has that name.".into()),
            free => Ok(self.edit_plan("Rename plan", name, |plan| plan.name = free.into())),
        }
    }

    /// Makes it the one chosen plan, or if it is that, leaves none chosen.
    pub fn switch_choice(&self, name: &str) -> Change {
        let was_chosen = self.plan_named(name).is_some_and(|plan| plan.chosen);
        let label = if was_chosen { "Unchoose plan" } else { "Choose plan" };
        self.edit_plans(label, |plans| plans.iter_mut().for_each(|plan| plan.chosen = plan.name == name && !was_chosen))
    }

    pub fn delete_plan(&self, name: &str) -> Change {
        self.edit_plans("Delete plan", |plans| plans.retain(|plan| plan.name != name))
    }

    /// What has become of `plan` since the kept plans were `before`: it may have been kept, changed or renamed.
    pub fn successor(&self, plan: &SavedPlan, before: &[SavedPlan]) -> Option<&SavedPlan> {
        let is_twin = |other: &&SavedPlan| {
            (&other.sinks, other.weights, &other.algorithm) == (&plan.sinks, plan.weights, &plan.algorithm)
                && (other.question, &other.conditions, &other.works) == (plan.question, &plan.conditions, &plan.works)
        };
        let is_new = |other: &&SavedPlan| before.iter().all(|old| old.name != other.name);
        let twins = || self.plans().iter().filter(is_twin);
        let was_kept = !plan.name.is_empty();
        self.plan_named(&plan.name).or_else(|| twins().find(is_new)).or_else(|| twins().find(|_| was_kept))
    }
}
