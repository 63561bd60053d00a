//! The options of the selected links, each on a row of its own.

use egui::{Id, Ui, vec2};

use crate::app::icons::Icon;
use crate::app::widgets::{self, Entry};
use crate::project::Refusal;

const UNLIMITED: &str = "Unlimited";
/// What a new option starts as, until the planner types over it.
const FIRST: [&str; 2] = ["1000", "10000"];
/// SNDlib's modules give dozens of options.
const LISTED: usize = 5;
const REMOVE_SIDE: f32 = 28.0;

/// `text` is as in a table's cell, and `None` if the links differ. `set` takes such a text.
pub(super) fn show(
    ui: &mut Ui,
    id: Id,
    text: Option<&str>,
    currency: &str,
    mut set: impl FnMut(&str) -> Result<(), Refusal>,
) {
    let Some(text) = text else {
        widgets::hint(ui, "These links have different options.");
        if ui.button("Remove all options").on_hover_text("Nothing can then be bought on these links.").clicked() {
            drop(set(""));
        }
        return;
    };
    let pairs: Vec<[&str; 2]> = text.split('|').filter_map(|pair| pair.split_once(':').map(Into::into)).collect();
    let mut replace = |index: usize, pair: Option<[&str; 2]>| {
        let (before, after) = (pairs.iter().take(index), pairs.iter().skip(index + 1));
        set(&before.chain(&pair).chain(after).map(|pair| pair.join(":")).collect::<Vec<_>>().join("|"))
    };
    widgets::hint(
        ui,
        if pairs.is_empty() { "Nothing can be bought yet." } else { "A plan may buy one of these additions:" },
    );
    let mut lists_all = ui.data(|data| data.get_temp(id)).unwrap_or(false);
    for (index, &pair) in pairs.iter().enumerate().take(if lists_all { usize::MAX } else { LISTED }) {
        let (number, mut refusals) = (index + 1, Vec::new());
        ui.horizontal(|ui| {
            ui.spacing_mut().item_spacing.x = 4.0;
            let size = vec2((ui.available_width() - REMOVE_SIDE - 8.0) / 2.0, REMOVE_SIDE);
            let is_unlimited = pair[0] == "inf";
            let halves = [
                (
                    "Added capacity",
                    if is_unlimited { "" } else { "Mbit/s" },
                    "What it adds to the link. Leave it empty for no limit.",
                ),
                ("Price", currency, "What it costs, once."),
            ];
            for (half, (name, suffix, tooltip)) in halves.into_iter().enumerate() {
                let (text, placeholder) = if half == 0 && is_unlimited { ("", UNLIMITED) } else { (pair[half], "") };
                let name = &format!("{name} {number}");
                let entry = Entry { id: id.with((index, half, pairs.len())), name, text, placeholder, suffix };
                let apply = |typed: &str| {
                    let mut pair = pair;
                    pair[half] = if half == 0 && typed.trim().is_empty() { UNLIMITED } else { typed };
                    replace(index, Some(pair))
                };
                let (response, refusal) = ui.allocate_ui(size, |ui| entry.show(ui, apply)).inner;
                response.on_hover_text(tooltip);
                refusals.extend(refusal);
            }
            let remove = widgets::icon_button(ui, Icon::Close, &format!("Remove option {number}"), false, None);
            if remove.on_hover_text("Remove this option.").clicked() {
                drop(replace(index, None));
            }
        });
        refusals.into_iter().for_each(|refusal| widgets::error(ui, refusal));
    }
    if !lists_all && pairs.len() > LISTED {
        let more = egui::RichText::new(format!("and {} more…", pairs.len() - LISTED)).small();
        lists_all = ui.link(more).on_hover_text("List every option.").clicked();
    }
    if ui.button("Add an option").on_hover_text("Add a row, and then type its capacity and price.").clicked() {
        drop(replace(pairs.len(), Some(pairs.last().copied().unwrap_or(FIRST))));
        lists_all = true;
    }
    if lists_all {
        ui.data_mut(|data| data.insert_temp(id, true));
    }
}
