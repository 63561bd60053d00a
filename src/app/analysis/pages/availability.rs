//! Each tower's minutes a year without service, and what they are worked out under.

use egui::{DragValue, Ui};

use crate::app::analysis::tab::{Page, columns, list};
use crate::app::command::Command;
use crate::app::widgets::{self, Entry};
use crate::planning::analysis::availability::{Assumptions, Availability};
use crate::project::Item;
use crate::report::questions::minutes_in_words;

impl Page<'_> {
    pub(in crate::app::analysis) fn availability(&mut self, ui: &mut Ui) {
        let (state, [mut side, mut middle, mut right]) = (self.state, columns(ui, [1.6, 1.0, 0.9]));
        self.side(&mut side, |_, _| {});
        let before = self.choices.assumptions;
        assumptions(&mut right, &mut self.choices.assumptions);
        if self.choices.assumptions != before {
            self.ask();
        }
        let Some((Availability { towers, .. }, plan)) = state.analyses.answer().zip(self.solved) else { return };
        let row = |index: usize| {
            let (tower, minutes) = towers[index];
            let is_selected = state.selection().single() == Some(Item::Tower(tower));
            (is_selected, plan.network.towers[tower].label().to_owned(), minutes_in_words(minutes))
        };
        let clicked = list(&mut middle, "Minutes a year without service", "Click to go there.", towers.len(), row);
        self.commands.extend(clicked.map(|index| Command::Reveal(Item::Tower(towers[index].0))));
    }
}

fn assumptions(ui: &mut Ui, assumed: &mut Assumptions) {
    const LINKS: &str = "The availability of links that state none and have no radio. If it is empty, they never fail.";
    const FIBRE: &str = "The availability of fibres that state none. If it is empty, they never fail.";
    const CELL: &str = "Radio links whose middles share a square of this size fade together. With 0, each fades alone.";
    ui.label(egui::RichText::new("Assumed").font(crate::app::theme::semibold(12.0)).weak());
    for (name, tooltip, percent) in
        [("Other links", LINKS, &mut assumed.link_percent), ("Other fibre", FIBRE, &mut assumed.fibre_percent)]
    {
        let text = &percent.map(|it| it.to_string()).unwrap_or_default();
        Entry { id: egui::Id::unique(("assumed", name)), name, text, placeholder: "100", suffix: "%" }.show_row(
            ui,
            tooltip,
            |typed| {
                let figure = Some(typed.trim()).filter(|it| !it.is_empty()).map(Assumptions::parse_percent).transpose();
                *percent = figure.map_err(|fault| format!("{}.", widgets::sentence(&fault)))?;
                Ok(())
            },
        );
    }
    let cell = DragValue::new(&mut assumed.rain_cell_km).range(Assumptions::RAIN_CELLS_KM).speed(0.2).max_decimals(1);
    let cell = widgets::row(ui, "Rain cell", |ui| ui.add(cell.suffix(" km").update_while_editing(false)));
    cell.accessible_name("Rain cell").on_hover_text(CELL);
}
