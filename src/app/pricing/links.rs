//! The dialog that applies a price list to links.

use egui::{RadioButton, Ui};

use super::list::List;
use crate::app::command::{Command, Commands};
use crate::app::preferences::Preferences;
use crate::app::state::{Notice, State};
use crate::app::widgets;
use crate::network::Bandwidth;
use crate::network::prices::Price;
use crate::project::{Refusal, Stamp};
use crate::report::figures;

const EXAMPLE: [Price; 2] = [
    Price { added_mbps: Some(500.0), fixed: 8000.0, per_km: 0.0 },
    Price { added_mbps: Some(2000.0), fixed: 20_000.0, per_km: 0.0 },
];
const SCOPES: [(&str, &str); 4] = [
    ("The selection", "The selected links, and those between selected towers."),
    ("Built links", "Every link that has capacity today."),
    ("Unbuilt routes", "Every link that has no capacity yet."),
    ("All links", "Built or not."),
];

pub struct PriceForm {
    list: List,
    /// The links in each of the [`SCOPES`].
    links: [Vec<usize>; 4],
    indices: Stamp,
    scope: usize,
    keeps_options: bool,
    refusal: Option<Refusal>,
}

impl PriceForm {
    pub fn new(state: &State) -> Self {
        let (all, selection) = (&state.network().links, state.selection());
        let is_in = |scope: usize, index: usize| match scope {
            0 => {
                selection.links.contains(&index)
                    || [all[index].from, all[index].to].iter().all(|end| selection.towers.contains(end))
            }
            1 => all[index].capacity > Bandwidth::ZERO,
            2 => all[index].capacity == Bandwidth::ZERO,
            _ => true,
        };
        let links: [Vec<usize>; 4] =
            std::array::from_fn(|scope| (0..all.len()).filter(|&link| is_in(scope, link)).collect());
        Self {
            list: List::new(&state.preferences.link_prices, &EXAMPLE),
            scope: links.iter().position(|links| !links.is_empty()).unwrap_or(0),
            indices: state.project.revision().indices,
            links,
            keeps_options: false,
            refusal: None,
        }
    }

    /// Returns whether it stays open.
    pub fn show(&mut self, ui: &Ui, state: &State, commands: &mut Commands) -> bool {
        let mut is_done = self.indices != state.project.revision().indices;
        let stays = widgets::dialog(ui, "Apply a price list", 520.0, |ui| {
            widgets::hint(ui, "Each row becomes an option on each link. A plan buys at most one option of a link.");
            self.list.show(ui, &state.network().currency);
            widgets::section(ui, "Apply it to");
            ui.horizontal_wrapped(|ui| {
                for (scope, (name, tooltip)) in SCOPES.into_iter().enumerate() {
                    let choice =
                        ui.add_enabled(!self.links[scope].is_empty(), RadioButton::new(self.scope == scope, name));
                    if choice.on_hover_text(tooltip).on_disabled_hover_text("There are no such links.").clicked() {
                        self.scope = scope;
                    }
                }
            });
            ui.checkbox(&mut self.keeps_options, "Keep the options that they have")
                .on_hover_text("Add the list to their options, instead of replacing those.");
            self.refusal.iter().for_each(|refusal| widgets::error(ui, refusal));
            widgets::buttons(ui, |ui| {
                let counted = figures::counted(self.links[self.scope].len(), "link");
                let apply =
                    ui.add(widgets::primary(ui, &format!("Apply to {counted}"))).on_hover_text("Undo takes it back.");
                if widgets::confirms(&apply) && !is_done {
                    self.refusal = self.apply(state, commands).err();
                    is_done = self.refusal.is_none();
                    commands.extend(is_done.then(|| Command::Notify(Notice::news(format!("Priced {counted}.")))));
                }
                is_done |= ui.button("Cancel").clicked();
            });
        });
        stays && !is_done
    }

    fn apply(&self, state: &State, commands: &mut Commands) -> Result<(), Refusal> {
        let change = state.project.price_links(&self.links[self.scope], &self.list.prices, self.keeps_options)?;
        let preferences = Preferences { link_prices: self.list.prices.clone(), ..state.preferences.clone() };
        commands.extend([Command::Edit(change), Command::Prefer(preferences)]);
        Ok(())
    }
}
