//! What looks wrong in the network, and what the reader did with its file.

use egui::{Button, Label, RichText, ScrollArea, Ui};

use crate::app::command::{Command, Commands};
use crate::app::state::State;
use crate::app::theme::{ROW_HEIGHT, Theme};
use crate::app::widgets::sentence;
use crate::formats::Severity;
use crate::network::Subject;
use crate::project::Item;

pub(super) fn show(ui: &mut Ui, state: &State, commands: &mut Commands) {
    let (theme, report) = (Theme::of(ui), &state.import_report);
    let Some(findings) = state.findings() else { return drop(ui.weak("Checking the network…")) };
    let mut remarks: Vec<_> =
        report.notes.iter().map(|note| (note.severity == Severity::Warning, sentence(&note.to_string()))).collect();
    if !report.format.is_empty() {
        remarks.insert(
            0,
            (false, format!("Read as {}. Towers: {}. Links: {}.", report.format, report.towers, report.links)),
        );
    }
    // What needs a look comes first: the network's own findings, then the reader's warnings.
    remarks.sort_by_key(|&(warns, _)| !warns);
    if findings.is_empty() {
        remarks.insert(0, (false, "Nothing looks wrong in this network.".into()));
    }
    let mark = |warns: bool| {
        if warns { RichText::new("⚠").color(theme.warning) } else { RichText::new("✓").color(theme.good) }
    };
    ui.spacing_mut().item_spacing.y = 0.0;
    let area = ScrollArea::vertical().auto_shrink(false).min_scrolled_height(0.0);
    area.show_rows(ui, ROW_HEIGHT, remarks.len() + findings.len(), |ui, rows| {
        for row in rows {
            let Some(finding) = findings.get(row) else {
                let (warns, remark) = &remarks[row - findings.len()];
                ui.horizontal(|ui| {
                    ui.add_space(ui.spacing().button_padding.x);
                    ui.label(mark(*warns));
                    ui.add(Label::new(remark).truncate());
                });
                continue;
            };
            let message = sentence(&finding.message);
            let button = Button::selectable(false, (mark(true), message.as_str())).gap(8.0).truncate();
            if ui.add(button).accessible_name(&message).on_hover_text("Go there.").clicked() {
                commands.extend(match finding.subject {
                    Subject::Tower(tower) => Some(Command::Reveal(Item::Tower(tower))),
                    Subject::Link(link) => Some(Command::Reveal(Item::Link(link))),
                    Subject::Network => Some(Command::Do(crate::app::command::Action::Fit)),
                });
            }
        }
    });
}
