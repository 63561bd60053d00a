//! The dialogs that stand between a planner and lost work.

use egui::Ui;

use super::{Purpose, Source};
use crate::app::command::{Command, Commands};
use crate::app::state::State;
use crate::app::{App, widgets};
use crate::report::figures;

impl App {
    /// The most urgent one, if there is any.
    pub(super) fn show_questions(&mut self, ui: &Ui, commands: &mut Commands) {
        if let Some((heading, cause)) = &self.files.failure {
            if !widgets::message(ui, heading, &cause.to_string()) {
                self.files.failure = None;
            }
        } else if self.files.loading.is_some() {
            // An edit made now would be lost when the new project arrives.
            if !widgets::opening(ui, "Reading the network, and drawing it.") {
                self.files.loading = None;
            }
        } else if self.files.conflict.is_some() {
            self.ask_about_conflict(ui);
        } else if self.files.asking.is_some() {
            self.ask_about_unsaved_work(ui);
        } else if self.files.picker.is_none() {
            self.offer_recovery(ui, commands);
        }
    }

    fn ask_about_unsaved_work(&mut self, ui: &Ui) {
        let (mut saves, mut discards, mut cancels) = (false, false, false);
        let stays = widgets::dialog(ui, "Save your work first?", 380.0, |ui| {
            let State { project, planner, .. } = &self.state;
            let what = match planner.aside().0.len() + usize::from(planner.has_unkept_plan(project)) {
                _ if project.is_unsaved() => "changes that are".into(),
                1 => "a plan that is".into(),
                count => format!("{count} plans that are"),
            };
            ui.label(format!("“{}” has {what} not saved.", self.state.project.title()));
            widgets::buttons(ui, |ui| {
                saves = widgets::confirms(&ui.add(widgets::primary(ui, "Save")));
                cancels = ui.button("Cancel").clicked();
                discards = ui.button("Don't save").clicked();
            });
        });
        match self.files.asking.take_if(|_| saves || discards || cancels || !stays) {
            Some(source) if saves => {
                self.files.after_save = Some(source);
                self.save(ui);
            }
            Some(source) if discards => self.replace_now(ui, source),
            _ => {}
        }
    }

    fn ask_about_conflict(&mut self, ui: &Ui) {
        let (mut renames, mut replaces, mut cancels) = (false, false, false);
        let stays = widgets::dialog(ui, "The file has changed on disk", 420.0, |ui| {
            ui.label(format!(
                "Another program or window has changed “{}” since you opened or saved it. Replacing it loses those changes.",
                self.state.project.title()
            ));
            widgets::buttons(ui, |ui| {
                renames =
                    widgets::confirms(&ui.add(widgets::primary(ui, "Save as…")).on_hover_text("Keep both versions."));
                cancels = ui.button("Cancel").clicked();
                replaces = ui.button("Replace it").clicked();
            });
        });
        match self.files.conflict.take_if(|_| renames || replaces || cancels || !stays) {
            Some(_) if renames => self.pick(ui, Purpose::Save),
            Some(found) if replaces => {
                self.state.project.on_disk = Some(found);
                self.save(ui);
            }
            Some(_) => self.files.after_save = None,
            None => {}
        }
    }

    fn offer_recovery(&mut self, ui: &Ui, commands: &mut Commands) {
        let Some(orphan) = self.files.orphans.first() else { return };
        let (mut recovers, mut discards, mut waits) = (false, false, false);
        let stays = widgets::dialog(ui, "Recover unsaved work?", 400.0, |ui| {
            let age = match orphan.written.elapsed().unwrap_or_default().as_secs() as usize / 60 {
                0 => "less than a minute".into(),
                minutes @ 1..120 => figures::counted(minutes, "minute"),
                minutes @ 120..2880 => figures::counted(minutes / 60, "hour"),
                minutes => figures::counted(minutes / 1440, "day"),
            };
            ui.label(format!(
                "Backhaul ended while “{}” had unsaved changes. There is a copy from {age} ago.",
                orphan.origin.title
            ));
            widgets::buttons(ui, |ui| {
                recovers = widgets::confirms(&ui.add(widgets::primary(ui, "Recover")));
                waits = ui.button("Later").on_hover_text("Keep the copy, and ask again at the next launch.").clicked();
                discards = ui.button("Delete the copy").clicked();
            });
        });
        if recovers {
            commands.push(Command::Replace(Source::Recovered(Box::new(self.files.orphans.remove(0)))));
            // Any others wait for the next launch, rather than take this one's place.
            self.files.orphans.clear();
        } else if discards {
            self.files.orphans.remove(0).slot.discard();
        } else if waits || !stays {
            self.files.orphans.remove(0);
        }
    }
}
