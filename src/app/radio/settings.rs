//! The controls for the weather and the catalogue.

use egui::{CollapsingHeader, ComboBox, DragValue, Grid, Label, RichText, Ui};

use crate::app::command::{Action, Commands};
use crate::app::widgets;
use crate::network::{Radio, RadioSettings};
use crate::report::figures::{counted, money};
use crate::report::radio_words::{self, ASSUMED_PRICES};

const AVAILABILITIES: [f64; 5] = [99.9, 99.95, 99.99, 99.995, 99.999];
const MINUTES_IN_A_YEAR: f64 = 525_960.0;
const NUMBER_SIZE: [f32; 2] = [110.0, 24.0];

pub(super) fn weather(ui: &mut Ui, settings: &mut RadioSettings) {
    widgets::row(ui, "Rain", |ui| {
        let mut mm_h = settings.rain_mm_h();
        let control = DragValue::new(&mut mm_h).range(RadioSettings::RAINS).max_decimals(1).suffix(" mm/h");
        let control = ui.add_sized(NUMBER_SIZE, control.update_while_editing(false)).accessible_name("Rain");
        let control = control.on_hover_text("The rain rate that is exceeded for 0.01% of the year.");
        settings.rain = (control.changed() || control.lost_focus()).then_some(mm_h).or(settings.rain);
        let zone = RadioSettings::RAIN_ZONES.iter().find(|zone| Some(zone.1) == settings.rain);
        let shown = zone.map_or("Choose a zone".into(), |zone| format!("Zone {}", zone.0));
        let zones = ComboBox::from_id_salt("rain zone").selected_text(shown).height(400.0).show_ui(ui, |ui| {
            ui.spacing_mut().item_spacing.y = 0.0;
            for &(zone, mm_h) in RadioSettings::RAIN_ZONES {
                ui.selectable_value(&mut settings.rain, Some(mm_h), format!("{zone}: {mm_h} mm/h"));
            }
        });
        let tooltip = "The ITU's rain zones. Most of Europe is in E to K, and the wet tropics are in N and P.";
        zones.response.accessible_name("Rain zone").on_hover_text(tooltip);
        if settings.rain.is_none() {
            widgets::warning(ui, "Assumed. Give your own.");
        }
    });
    widgets::row(ui, "Availability", |ui| {
        let percent = settings.availability_percent();
        let choices = ComboBox::from_id_salt("availability").selected_text(format!("{percent}%")).width(NUMBER_SIZE[0]);
        let choices = choices.show_ui(ui, |ui| {
            for choice in AVAILABILITIES {
                if ui.selectable_label(choice == percent, format!("{choice}%")).clicked() {
                    settings.availability = Some(choice);
                }
            }
        });
        choices.response.accessible_name("Availability").on_hover_text("For how much of the year a rate must hold.");
        widgets::hint(ui, format!("Slower for {:.0} minutes a year.", MINUTES_IN_A_YEAR * (1.0 - percent / 100.0)));
    });
}

pub(super) fn frequency(ui: &mut Ui, settings: &mut RadioSettings) {
    widgets::row(ui, "Frequency", |ui| {
        let (mut is_given, mut ghz) = (settings.frequency.is_some(), settings.frequency.unwrap_or(18.0));
        let control = DragValue::new(&mut ghz).range(Radio::FREQUENCIES).speed(0.1).max_decimals(3).suffix(" GHz");
        let control = ui.add_enabled_ui(is_given, |ui| ui.add_sized(NUMBER_SIZE, control.update_while_editing(false)));
        control.inner.accessible_name("Frequency").on_hover_text("That of the links that state none.");
        ui.checkbox(&mut is_given, "For links that state none").on_hover_text("Otherwise such links are not rated.");
        settings.frequency = is_given.then_some(ghz);
    });
}

pub(super) fn catalogue(ui: &mut Ui, settings: &mut RadioSettings, currency: &str, commands: &mut Commands) {
    let own = Some(settings.own_radios.len()).filter(|&own| own > 0).map(|own| format!(", {own} of them yours"));
    let heading = format!("Catalogue: {}{}", counted(settings.catalogue().count(), "radio"), own.unwrap_or_default());
    let section = CollapsingHeader::new(heading).id_salt("catalogue").show_unindented(ui, |ui| {
        Grid::new("radios").striped(true).min_row_height(14.0).spacing([12.0, 2.0]).show(ui, |ui| {
            for radio in settings.catalogue() {
                let price = radio.price.map_or("not offered".into(), |price| money(price, currency));
                let name = crate::report::figures::shortened(&radio.name, 22);
                for text in [name, radio_words::radio(radio), price] {
                    ui.add(Label::new(RichText::new(text).small()).extend());
                }
                ui.end_row();
            }
        });
        widgets::hint(ui, format!("A price is for a whole hop. {ASSUMED_PRICES}"));
        ui.horizontal(|ui| {
            Action::AddRadios.attach(ui.button(Action::AddRadios.entry().label), commands);
            let remove = ui.add_enabled(!settings.own_radios.is_empty(), egui::Button::new("Remove mine"));
            if remove.on_hover_text("Go back to the generic radios alone.").clicked() {
                settings.own_radios.clear();
            }
        });
    });
    section.header_response.on_hover_text("The radios that hops are offered with, and that fill in what links lack.");
}
