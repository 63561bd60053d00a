//! The dialog for a backbone's quotes: prices for single pairs of sites, trunks that exist, and barred pairs.

use std::path::PathBuf;

use egui::{Button, ComboBox, Context, DragValue, Label, ScrollArea, TextEdit, Ui, vec2};

use super::command::{Action, Command, Commands};
use super::job::Job;
use super::state::State;
use super::{theme, widgets};
use crate::formats::{self, ImportReport};
use crate::hierarchy::{Level, Prices, Quote, TrunkStatus};
use crate::network::Network;
use crate::planning::Question;
use crate::report::figures::sentence;

/// The headings, with their tooltips and widths.
const COLUMNS: [(&str, &str, f32); 5] = [
    ("Between", "The two sites.", 200.0),
    ("Level", "A quote for one level takes precedence over one for both.", 96.0),
    ("Status", "An existing trunk costs nothing to build. No design has a barred one.", 84.0),
    ("Set-up", "The whole price of building it. Leave it empty for the usual price.", 104.0),
    ("Flow", "The price of carrying 1 Mbit/s from end to end. Leave it empty for the usual price.", 84.0),
];

pub struct QuoteForm {
    quotes: Vec<Quote>,
    /// The ends of the next quote, as they are typed.
    ends: [String; 2],
    reading: Option<Job<(Vec<Quote>, ImportReport)>>,
    warnings: Vec<String>,
    fault: Option<String>,
}

impl QuoteForm {
    pub fn new(state: &State) -> Self {
        let mut setup = state.planner.setup();
        setup.turn_to(Question::Backbone(Default::default()));
        let mut selected = state.selection().towers.iter().map(|&tower| state.network().towers[tower].id.clone());
        let ends = [(); 2].map(|()| selected.next().unwrap_or_default());
        Self { quotes: setup.request.options.prices.quotes, ends, reading: None, warnings: Vec::new(), fault: None }
    }

    pub fn is_busy(&self) -> bool {
        self.reading.is_some()
    }

    pub fn read(&mut self, ctx: &Context, state: &State, path: PathBuf) {
        let network = state.network().clone();
        self.reading = Some(Job::spawn(ctx, move || Ok(formats::read_quotes(&path, &network)?)));
    }

    /// Returns whether it stays open.
    pub fn show(&mut self, ui: &Ui, state: &State, commands: &mut Commands) -> bool {
        match Job::finish(&mut self.reading) {
            Some(Ok((quotes, report))) => {
                (self.quotes, self.fault) = (quotes, None);
                self.warnings = report.warnings().map(|note| sentence(&note.to_string())).collect();
            }
            Some(Err(cause)) => self.fault = Some(cause.to_string()),
            None => {}
        }
        let mut is_done = false;
        let stays = widgets::dialog(ui, "Quotes for trunks", 660.0, |ui| {
            widgets::hint(ui, "A pair that is not listed has the usual prices. A kept plan keeps its quotes.");
            self.table(ui, state.network());
            self.next_quote(ui, state.network());
            self.warnings.iter().for_each(|warning| widgets::warning(ui, warning));
            self.fault.iter().for_each(|fault| widgets::error(ui, fault));
            widgets::buttons(ui, |ui| {
                is_done = widgets::confirms(&ui.add(widgets::primary(ui, "Apply"))) && self.apply(state, commands);
                is_done |= ui.button("Cancel").clicked();
                Action::ImportQuotes.button(ui, state, commands);
            });
        });
        stays && !is_done
    }

    fn apply(&mut self, state: &State, commands: &mut Commands) -> bool {
        let mut setup = state.planner.setup();
        setup.turn_to(Question::Backbone(Default::default()));
        let prices = Prices { quotes: self.quotes.clone(), ..setup.request.options.prices };
        self.fault = prices.check().err().map(|fault| sentence(&format!("{fault}.")));
        setup.request.options.prices = prices;
        commands.extend(self.fault.is_none().then_some(Command::SetUp(setup)));
        self.fault.is_none()
    }

    fn table(&mut self, ui: &mut Ui, network: &Network) {
        if self.quotes.is_empty() {
            return;
        }
        ui.horizontal(|ui| {
            for (column, (name, tooltip, _)) in COLUMNS.into_iter().enumerate() {
                cell(ui, column, |ui| drop(ui.weak(name).on_hover_text(tooltip)));
            }
        });
        let (list, mut removed) = (ScrollArea::vertical().id_salt("quotes").max_height(300.0), None);
        list.auto_shrink([false, true]).show_rows(ui, theme::ROW_HEIGHT, self.quotes.len(), |ui, rows| {
            for place in rows {
                let is_removed = ui.push_id(place, |ui| ui.horizontal(|ui| row(ui, &mut self.quotes[place], network)));
                removed = removed.or(is_removed.inner.inner.then_some(place));
            }
        });
        removed.into_iter().for_each(|place| drop(self.quotes.remove(place)));
    }

    fn next_quote(&mut self, ui: &mut Ui, network: &Network) {
        ui.horizontal(|ui| {
            for (end, name) in self.ends.iter_mut().zip(["From site", "To site"]) {
                let field = ui.add(TextEdit::singleline(end).hint_text(name).desired_width(150.0));
                field.accessible_name(name).on_hover_text("A tower's id or name.");
            }
            let add = ui.add_enabled(self.ends.iter().all(|end| !end.trim().is_empty()), Button::new("Add the pair"));
            let tooltip = "Type two sites, or select them on the map before you open this.";
            if add.on_hover_text(tooltip).on_disabled_hover_text(tooltip).clicked() {
                match typed_quote(&self.ends, network) {
                    Ok(quote) => (self.ends, self.fault, ()) = (Default::default(), None, self.quotes.push(quote)),
                    Err(fault) => self.fault = Some(sentence(&format!("{fault}."))),
                }
            }
        });
    }
}

fn typed_quote(ends: &[String; 2], network: &Network) -> Result<Quote, String> {
    let id = |text: &str| {
        let mut named = network.towers.iter().filter(|tower| tower.label().to_lowercase() == text.to_lowercase());
        match (network.towers.iter().find(|tower| tower.id == text), named.next(), named.next()) {
            (Some(tower), ..) | (None, Some(tower), None) => Ok(tower.id.clone()),
            (None, None, _) => Err(format!("no tower has the id or the name {text:?}")),
            _ => Err(format!("several towers are called {text:?}, so type the id")),
        }
    };
    let quote = Quote::new(id(ends[0].trim())?, id(ends[1].trim())?);
    quote.check().map(|()| quote)
}

fn cell(ui: &mut Ui, column: usize, content: impl FnOnce(&mut Ui)) {
    let (size, layout) = (vec2(COLUMNS[column].2, theme::ROW_HEIGHT), egui::Layout::left_to_right(egui::Align::Center));
    ui.allocate_ui_with_layout(size, layout, |ui| {
        ui.set_min_size(size);
        content(ui);
    });
}

/// Returns whether the quote is to be removed.
fn row(ui: &mut Ui, quote: &mut Quote, network: &Network) -> bool {
    let label =
        |id: &String| network.towers.iter().find(|tower| tower.id == *id).map_or(id.clone(), |it| it.label().into());
    let pair = quote.ends.each_ref().map(label).join(" – ");
    cell(ui, 0, |ui| drop(ui.add(Label::new(&pair).truncate())));
    let levels = [None, Some(Level::Primary), Some(Level::Secondary)];
    choice(ui, 1, &pair, &mut quote.level, levels.map(|level| (level, level.map_or("both", Level::name))));
    choice(ui, 2, &pair, &mut quote.status, TrunkStatus::ALL.map(|status| (status, status.name())));
    let is_open = quote.status != TrunkStatus::Barred;
    price(
        ui,
        3,
        &pair,
        is_open,
        &mut quote.setup,
        if quote.status == TrunkStatus::Existing { "none" } else { "usual" },
    );
    price(ui, 4, &pair, is_open, &mut quote.flow, "usual");
    ui.button("Remove")
        .accessible_name(format!("Remove {pair}"))
        .on_hover_text("Take this quote off the list.")
        .clicked()
}

fn choice<T: PartialEq + Copy>(ui: &mut Ui, column: usize, pair: &str, value: &mut T, options: [(T, &str); 3]) {
    let ((name, tooltip, width), current) = (COLUMNS[column], options.iter().find(|option| option.0 == *value));
    let picker = ComboBox::from_id_salt(name).selected_text(sentence(current.map_or("", |it| it.1))).width(width);
    cell(ui, column, |ui| {
        let list = |ui: &mut Ui| options.map(|(option, word)| ui.selectable_value(value, option, sentence(word)));
        picker.show_ui(ui, list).response.accessible_name(format!("{name} of {pair}")).on_hover_text(tooltip);
    });
}

/// It shows the word while there is no price, and takes an empty text for that.
fn price(ui: &mut Ui, column: usize, pair: &str, is_open: bool, price: &mut Option<f64>, word: &'static str) {
    const NONE: f64 = -1.0;
    let ((name, tooltip, width), mut amount) = (COLUMNS[column], price.unwrap_or(NONE));
    let parse = |text: &str| {
        if ["", word].contains(&text.trim()) { Some(NONE) } else { widgets::parse_money(text).filter(|&it| it >= 0.0) }
    };
    let show = |amount: f64, _| if amount < 0.0 { word.into() } else { crate::report::figures::rounded(amount, 5) };
    let control = DragValue::new(&mut amount).range(NONE..=1e15).update_while_editing(false);
    cell(ui, column, |ui| {
        let control = control.custom_parser(parse).custom_formatter(show);
        let field = ui.add_enabled_ui(is_open, |ui| ui.add_sized(vec2(width, theme::ROW_HEIGHT), control)).inner;
        field.accessible_name(format!("{name} of {pair}")).on_hover_text(tooltip);
    });
    *price = (amount >= 0.0).then_some(amount);
}
