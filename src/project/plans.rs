//! Changes to the kept plans. A plan is known by its name, so no two share one.

use super::{Change, Project, Refusal};
use crate::planning::{SavedPlan, TODAY_NAME};

fn is_taken(plans: &[SavedPlan], name: &str) -> bool {
    name == TODAY_NAME || plans.iter().any(|plan| plan.name == name)
}

/// A name without the "(2)" that made it unique.
pub(super) fn stem(name: &str) -> &str {
    let is_counter = |text: &str| text.strip_suffix(')').is_some_and(|digits| digits.parse::<u32>().is_ok());
    name.rsplit_once(" (").filter(|(_, rest)| is_counter(rest)).map_or(name, |(stem, _)| stem)
}

/// Adds a plan under the first free one of its name, "its name (2)"…, or if it has none, of "Plan A", "Plan B"…
pub(super) fn push(plans: &mut Vec<SavedPlan>, plan: SavedPlan) {
    let wish = plan.name.trim();
    let name = |count: u32| match (wish, count) {
        ("", 1..=26) => format!("Plan {}", char::from(b'@' + count as u8)),
        ("", _) => format!("Plan {count}"),
        (_, 1) => wish.into(),
        _ => format!("{} ({count})", stem(wish)),
    };
    let name = (1..).map(name).find(|name| !is_taken(plans, name)).unwrap_or_default();
    plans.push(SavedPlan { name, chosen: plan.chosen && plans.iter().all(|other| !other.chosen), ..plan });
}

impl Project {
    pub fn plan_named(&self, name: &str) -> Option<&SavedPlan> {
        self.plans().iter().find(|plan| plan.name == name)
    }

    /// Adds plans under their own names or ones like them.
    pub fn add_plans(&self, label: &str, added: Vec<SavedPlan>) -> Change {
        self.edit_plans(label, |plans| added.into_iter().for_each(|it| push(plans, SavedPlan { chosen: false, ..it })))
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
            taken if taken != name && is_taken(self.plans(), taken) => Err("Another plan has that name.".into()),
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
            (&other.sinks, &other.rest, other.origin) == (&plan.sinks, &plan.rest, plan.origin)
                && other.request() == plan.request()
        };
        let is_new = |other: &&SavedPlan| before.iter().all(|old| old.name != other.name);
        let twins = || self.plans().iter().filter(is_twin);
        let was_kept = !plan.name.is_empty();
        self.plan_named(&plan.name).or_else(|| twins().find(is_new)).or_else(|| twins().find(|_| was_kept))
    }
}
