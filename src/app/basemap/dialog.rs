//! Where the tiles come from.

use egui::{Button, DragValue, TextEdit, Ui};

use super::{TileSource, fetch};
use crate::app::command::{Command, Commands};
use crate::app::preferences::Preferences;
use crate::app::widgets;

const OPENSTREETMAP: [&str; 2] = ["https://tile.openstreetmap.org/{z}/{x}/{y}.png", "© OpenStreetMap contributors"];

/// Returns whether it stays open.
pub fn show(ui: &Ui, source: &mut TileSource, preferences: &Preferences, commands: &mut Commands) -> bool {
    let mut is_done = false;
    let stays = widgets::dialog(ui, "Basemap", 440.0, |ui| {
        ui.label("Show map tiles under networks that have longitudes and latitudes. The server learns which area you look at, and nothing else of your network.");
        ui.add_space(4.0);
        for (name, text, example, tooltip) in [
            ("Address", &mut source.address, "https://…/{z}/{x}/{y}.png", "An XYZ address of PNG or JPEG tiles."),
            (
                "Attribution",
                &mut source.attribution,
                "© The map's makers",
                "The credit that the map's licence asks for.",
            ),
            ("Licence page", &mut source.licence, "https://…", "The page that opens with a click on the attribution."),
        ] {
            let edit = TextEdit::singleline(text).hint_text(example).margin(egui::vec2(6.0, 4.0));
            widgets::row(ui, name, |ui| {
                ui.add(edit.desired_width(ui.available_width())).accessible_name(name).on_hover_text(tooltip)
            });
        }
        widgets::row(ui, "Finest zoom", |ui| {
            let zoom = ui.add(DragValue::new(&mut source.max_zoom).range(0..=24)).accessible_name("Finest zoom");
            zoom.on_hover_text("The highest zoom level that the server has.");
            let preset = ui.button("Use OpenStreetMap");
            if preset.on_hover_text("Fill in OpenStreetMap's own server, which volunteers run for light use.").clicked()
            {
                let [address, attribution] = OPENSTREETMAP.map(String::from);
                *source = TileSource { address, attribution, ..TileSource::default() };
                source.licence = source.licence_page().unwrap_or_default().into();
            }
        });
        let host = fetch::host_of(&source.address);
        if let (Err(fault), false) = (&host, source.address.is_empty()) {
            widgets::error(ui, *fault);
        }
        if source.is_openstreetmap() && source.attribution.is_empty() {
            source.attribution = OPENSTREETMAP[1].into();
        }
        widgets::buttons(ui, |ui| {
            let shows = widgets::confirms(&ui.add_enabled(host.is_ok(), widgets::primary(ui, "Show the map")));
            let hides = ui.add_enabled(preferences.basemap, Button::new("Turn it off")).clicked();
            is_done = ui.button("Cancel").clicked() || shows || hides;
            if shows || hides {
                commands.push(Command::Prefer(Preferences {
                    basemap: shows,
                    tiles: source.clone(),
                    ..preferences.clone()
                }));
            }
        });
    });
    stays && !is_done
}
