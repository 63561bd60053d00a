//! The files of the network's terrain, and fetching more.

use egui::{Button, CollapsingHeader, DragValue, Id, Label, RichText, ScrollArea, Sides, Ui};

use super::Request;
use crate::app::command::{Action, Command, Commands};
use crate::app::preferences::Preferences;
use crate::app::radio::RadioForm;
use crate::app::state::State;
use crate::app::theme::{ROW_HEIGHT, Theme};
use crate::app::widgets::{self, Entry, sentence};
use crate::formats::TerrainService;
use crate::formats::terrain::is_missing;
use crate::network::TerrainFiles;
use crate::project::Stamp;

pub struct TerrainForm {
    /// For each path of the terrain with this stamp, whether it is missing.
    missing: Option<(Stamp, Vec<bool>)>,
    /// While it is being dragged.
    clutter_m: Option<f64>,
    /// The dialog that needed the terrain, and comes back after this one.
    pub asker: Option<Box<RadioForm>>,
}

impl TerrainForm {
    pub fn new(asker: Option<Box<RadioForm>>) -> Self {
        Self { missing: None, clutter_m: None, asker }
    }

    /// Returns whether it stays open.
    pub fn show(&mut self, ui: &Ui, state: &State, commands: &mut Commands) -> bool {
        let mut is_done = false;
        let stays = widgets::dialog(ui, "Terrain", 480.0, |ui| {
            ui.label("The ground's heights decide which towers see each other. Backhaul reads .hgt tiles and GeoTIFF, and the document refers to them where they lie.");
            self.files(ui, state, commands);
            ui.add_enabled_ui(state.terrain.supply.is_none(), |ui| {
                ui.horizontal(|ui| {
                    Action::AddTerrainFile.button(ui, state, commands);
                    Action::AddTerrainFolder.button(ui, state, commands);
                    let has_places = state.scene.laid_out < state.scene.points.len();
                    let fetch = ui.add_enabled(has_places, Button::new("Fetch terrain"));
                    let fetch = fetch.on_hover_text("Download the tiles that this network needs, and keep them.");
                    if fetch.on_disabled_hover_text("No tower has a position yet.").clicked() {
                        commands.push(Command::Terrain(Request::Fetch));
                    }
                });
            });
            progress(ui, state, commands);
            widgets::hint(
                ui,
                format!(
                    "Fetching takes up to 25 MB for each square degree, once. The server learns those degrees, and nothing else of your network. {}.",
                    TerrainService::credit()
                ),
            );
            CollapsingHeader::new("More").show_unindented(ui, |ui| {
                self.clutter(ui, state, commands);
                address(ui, &state.preferences, commands);
            });
            is_done = widgets::close_button(ui);
        });
        stays && !is_done
    }

    fn files(&mut self, ui: &mut Ui, state: &State, commands: &mut Commands) {
        let (own, theme) = (&state.terrain, Theme::of(ui));
        self.missing.take_if(|missing| missing.0 != own.stamp);
        let (_, missing) = self
            .missing
            .get_or_insert_with(|| (own.stamp, own.files.paths.iter().map(|path| is_missing(path)).collect()));
        ScrollArea::vertical().max_height(150.0).show_rows(ui, ROW_HEIGHT, missing.len(), |ui, rows| {
            for row in rows {
                let path = &own.files.paths[row];
                let name = path.file_name().unwrap_or(path.as_os_str()).to_string_lossy();
                let words = |ui: &mut Ui| {
                    ui.label(&*name);
                    if missing[row] {
                        ui.label(RichText::new("missing").small().color(theme.warning));
                    }
                    let folder = path.parent().unwrap_or(path).display().to_string();
                    ui.add(Label::new(RichText::new(folder).small().weak()).truncate());
                };
                let button = |ui: &mut Ui| {
                    let button = ui.button("Remove").accessible_name(format!("Remove {name}"));
                    button.on_hover_text("Stop using it. The file itself stays.").clicked()
                };
                if Sides::new().height(ROW_HEIGHT).shrink_left().show(ui, words, button).1 {
                    let mut files = own.files.clone();
                    files.paths.remove(row);
                    commands.push(Command::Edit(state.project.set_terrain(files, "Remove terrain")));
                }
            }
        });
        if let Some(Err(cause)) = &own.opened {
            widgets::error(ui, cause.to_string());
        }
        own.get().iter().flat_map(|it| it.warnings()).take(3).for_each(|it| widgets::warning(ui, sentence(it)));
    }

    fn clutter(&mut self, ui: &mut Ui, state: &State, commands: &mut Commands) {
        let old = &state.network().estimates.terrain;
        let mut clutter_m = self.clutter_m.unwrap_or(old.clutter_m);
        let control = DragValue::new(&mut clutter_m).range(TerrainFiles::CLUTTER_M).speed(0.2).max_decimals(1);
        let control = widgets::row(ui, "Clutter", |ui| ui.add(control.suffix(" m").update_while_editing(false)));
        let meaning = "The height of the trees and roofs that the terrain leaves out. SRTM has some of them already.";
        self.clutter_m = control.accessible_name("Clutter").on_hover_text(meaning).dragged().then_some(clutter_m);
        if self.clutter_m.is_none() && clutter_m != old.clutter_m {
            let files = TerrainFiles { clutter_m, ..old.clone() };
            commands.push(Command::Edit(state.project.set_terrain(files, "Change clutter")));
        }
    }
}

fn progress(ui: &mut Ui, state: &State, commands: &mut Commands) {
    state.terrain.refusal.iter().for_each(|refusal| widgets::error(ui, refusal));
    let Some([done, all]) = state.terrain.supply.as_ref().map(super::Supply::tiles) else { return };
    let words =
        if done < all { format!("Fetching tile {} of {all}…", done + 1) } else { "Reading the terrain…".into() };
    let button = |ui: &mut Ui| ui.button("Cancel").on_hover_text("Stop. The tiles that have come are kept.").clicked();
    if Sides::new().height(ROW_HEIGHT).show(ui, |ui| ui.label(words), button).1 {
        commands.push(Command::Terrain(Request::Cancel));
    }
    widgets::meter(ui, done as f64 / all.max(1) as f64, Theme::of(ui).accent);
}

fn address(ui: &mut Ui, preferences: &Preferences, commands: &mut Commands) {
    let (text, placeholder) = (&preferences.terrain_address, TerrainService::USUAL_ADDRESS);
    let entry = Entry { id: Id::unique("terrain address"), name: "Address", text, placeholder, suffix: "" };
    entry.show_row(ui, "The server to fetch from. It must have tiles such as N47/N47E009.hgt.gz.", |typed| {
        let terrain_address = typed.trim().to_owned();
        if !terrain_address.is_empty() {
            TerrainService::new(&terrain_address, "".as_ref()).map_err(|error| sentence(&error.cause))?;
        }
        commands.push(Command::Prefer(Preferences { terrain_address, ..preferences.clone() }));
        Ok(())
    });
}
