//! The choices that hold for a whole file, and the defaults.

use egui::{ComboBox, Id, Ui};
use encoding_rs::Encoding;

use super::columns::View;
use super::preview::Preview;
use crate::app::widgets::{self, Entry};
use crate::formats::import::{Colocated, Crs, Decimal, Directions, Field, Options};
use crate::network::{HasFigures, Link, Tower};
use crate::project::Refusal;

const GUESS: &str = "Automatic";
const DECIMALS: [(Decimal, &str); 2] = [(Decimal::Point, "Point: 1,234.5"), (Decimal::Comma, "Comma: 1.234,5")];
const SEPARATORS: [(u8, &str); 5] =
    [(b',', "Comma"), (b';', "Semicolon"), (b'\t', "Tab"), (b'|', "Bar"), (b' ', "Space")];
const DIRECTIONS: [(Directions, &str); 2] =
    [(Directions::Merge, "Merge into one link"), (Directions::Keep, "Keep as two links")];
const COLOCATED: [(Colocated, &str); 2] = [(Colocated::Merge, "Merge into one tower"), (Colocated::Keep, "Keep apart")];
static ENCODINGS: [(&Encoding, &str); 14] = [
    (encoding_rs::UTF_8, "UTF-8"),
    (encoding_rs::WINDOWS_1252, "Western (1252)"),
    (encoding_rs::MACINTOSH, "Western (Mac)"),
    (encoding_rs::WINDOWS_1250, "Central European (1250)"),
    (encoding_rs::WINDOWS_1257, "Baltic (1257)"),
    (encoding_rs::WINDOWS_1251, "Cyrillic (1251)"),
    (encoding_rs::WINDOWS_1253, "Greek (1253)"),
    (encoding_rs::WINDOWS_1254, "Turkish (1254)"),
    (encoding_rs::WINDOWS_1255, "Hebrew (1255)"),
    (encoding_rs::WINDOWS_1256, "Arabic (1256)"),
    (encoding_rs::GBK, "Chinese (GBK)"),
    (encoding_rs::BIG5, "Chinese (Big5)"),
    (encoding_rs::SHIFT_JIS, "Japanese (Shift JIS)"),
    (encoding_rs::EUC_KR, "Korean (EUC-KR)"),
];

#[derive(Clone, Copy, PartialEq)]
pub enum Tab {
    Text,
    Rows,
    Network,
    Defaults,
}

pub fn show(ui: &mut Ui, preview: &Preview, choices: &mut Options, view: &mut View, is_update: bool) {
    let tab = &mut view.settings;
    ui.add_space(4.0);
    ui.horizontal(|ui| {
        ui.spacing_mut().item_spacing.x = 2.0;
        ui.selectable_value(tab, Tab::Text, "Text").on_hover_text("How the file is written.");
        ui.selectable_value(tab, Tab::Rows, "Rows").on_hover_text("Which rows are read.");
        ui.selectable_value(tab, Tab::Network, "Network").on_hover_text("Positions, and how links find their towers.");
        ui.selectable_value(tab, Tab::Defaults, "Defaults").on_hover_text("The figures that are assumed.");
    });
    match tab {
        Tab::Text => text(ui, preview, choices),
        Tab::Rows => super::rows::show(ui, preview, choices, view.kind),
        Tab::Network => network(ui, choices, is_update),
        Tab::Defaults => defaults(ui, choices),
    }
}

fn text(ui: &mut Ui, preview: &Preview, options: &mut Options) {
    menu(ui, "Decimals", "The mark before a number's fraction.", &mut options.decimal, &DECIMALS);
    menu(ui, "Encoding", "Choose one if letters look wrong.", &mut options.encoding, &ENCODINGS);
    if preview.tables().is_empty() || preview.tables().iter().any(|table| table.noun == "row") {
        menu(ui, "Separator", "The sign between the cells of a text file.", &mut options.separator, &SEPARATORS);
        let parse = |text: &str| text.parse().ok().ok_or("Give a row's number, or 0 for no header.".into());
        field(
            ui,
            ["Header row", GUESS, "", "The row that holds the columns' names; 0 if there is none."],
            &mut options.header_row,
            parse,
        );
    }
}

fn network(ui: &mut Ui, options: &mut Options, is_update: bool) {
    if is_update {
        ui.checkbox(&mut options.add_new, "Add new towers and links")
            .on_hover_text("Otherwise those that the network lacks are skipped.");
    }
    let parse = |text: &str| Crs::named(text).ok_or("Give degrees, metres, or a known code such as EPSG:25833.".into());
    field(
        ui,
        ["Positions", GUESS, "", "The coordinate system: degrees, metres, or a code such as EPSG:25833."],
        &mut options.crs,
        parse,
    );
    ui.checkbox(&mut options.swap_axes, "Swap the axes").on_hover_text("Exchange each position's two coordinates.");
    let snap = [
        "Snap within",
        GUESS,
        "m",
        "How far a line that names no ends may stop from its tower, or from the next line. On a map it is 100 m.",
    ];
    field(ui, snap, &mut options.snap_m, amount);
    menu(
        ui,
        "Twin rows",
        "A row from A to B, and one from B to A. Automatic merges them if every row has a twin.",
        &mut options.directions,
        &DIRECTIONS,
    );
    let words = "Rows of towers at one position. Automatic merges those that are cells or sectors.";
    menu(ui, "Same spot", words, &mut options.colocated, &COLOCATED);
}

fn defaults(ui: &mut Ui, options: &mut Options) {
    let (tower, link) = (Tower::new(""), Link::with_default_capacity(0, 1));
    for figure in Field::attributes().filter_map(|(field, it)| it.figure.filter(|_| field.has_default())) {
        let mut chosen = options.defaults.remove(&figure);
        let usual = tower.figure(figure).or(link.figure(figure)).unwrap_or_default().to_string();
        let words = [
            figure.attribute().label,
            &usual,
            figure.attribute().unit_name(""),
            "Assumed where the file has no figure.",
        ];
        field(ui, words, &mut chosen, |text| {
            figure.attribute().check(amount(text)?).map_err(|fault| format!("It {fault}."))
        });
        options.defaults.extend(chosen.map(|chosen| (figure, chosen)));
    }
    widgets::hint(ui, "Assumed figures stay marked, in the window and in reports.");
}

fn amount(text: &str) -> Result<f64, Refusal> {
    text.parse()
        .ok()
        .filter(|amount: &f64| amount.is_finite() && *amount >= 0.0)
        .ok_or("Give a number, zero or more, such as 12.5.".into())
}

/// Emptied, it leaves the choice to the importer.
fn field<T: ToString>(
    ui: &mut Ui,
    [name, placeholder, suffix, tooltip]: [&str; 4],
    value: &mut Option<T>,
    parse: impl FnOnce(&str) -> Result<T, Refusal>,
) {
    let text = &value.as_ref().map(T::to_string).unwrap_or_default();
    Entry { id: Id::unique(("import", name)), name, text, placeholder, suffix }.show_row(ui, tooltip, |typed| {
        *value = Some(typed.trim()).filter(|typed| !typed.is_empty()).map(parse).transpose()?;
        Ok(())
    });
}

fn menu<T: Copy + PartialEq>(ui: &mut Ui, name: &str, tooltip: &str, value: &mut Option<T>, choices: &[(T, &str)]) {
    let shown = choices.iter().find(|(choice, _)| Some(*choice) == *value).map_or(GUESS, |(_, label)| label);
    let list = |ui: &mut Ui| {
        ui.spacing_mut().item_spacing.y = 0.0;
        ui.selectable_value(value, None, GUESS);
        for &(choice, label) in choices {
            ui.selectable_value(value, Some(choice), label);
        }
    };
    let menu = ComboBox::from_id_salt(name).selected_text(shown).height(400.0).truncate();
    widgets::row(ui, name, |ui| menu.width(ui.available_width()).show_ui(ui, list).response)
        .accessible_name(name)
        .on_hover_text(tooltip);
}
