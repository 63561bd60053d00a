//! The editable fields of the selection, and of the network itself.

use egui::{Button, CollapsingHeader, ComboBox, Id, TextEdit, Ui, vec2};

use crate::app::command::{Command, Commands};
use crate::app::state::State;
use crate::app::widgets::{self, Entry};
use crate::network::{Coordinates, Network};
use crate::project::{Adjustment, Draft, Facts, Field, Item, ROLES, Stamp, Table};

const ADJUSTMENTS: [(Adjustment, &str, &str); 3] = [
    (Adjustment::Set, "Set", "Give all of them the figure that you type."),
    (Adjustment::Add, "Add", "Add the figure to each. It may be negative."),
    (Adjustment::Scale, "Scale by %", "Change each by a percentage: 10 is a tenth more, -10 a tenth less."),
];

/// One field, over all the selected items.
struct Common {
    field: Field,
    /// `None` if they differ.
    text: Option<String>,
    is_assumed: bool,
}

#[derive(Default)]
pub(super) struct Form {
    /// With the selection and the network that they are of.
    rows: Option<([Stamp; 2], Vec<Item>, Vec<Common>)>,
    adjustment: Adjustment,
    new_key: String,
}

fn common_fields(network: &Network, table: Table, rows: &std::collections::BTreeSet<usize>) -> Vec<Common> {
    let own: &[Field] = match (table, rows.len()) {
        (Table::Towers, 1) => &[
            Field::Id,
            Field::Name,
            Field::Role,
            Field::Load,
            Field::Cost,
            Field::Value,
            Field::Potential,
            Field::Position,
        ],
        (Table::Towers, _) => &[Field::Role, Field::Load, Field::Cost, Field::Value, Field::Potential],
        (Table::Links, 1) => table.own_fields(),
        (Table::Links, _) => &[Field::Capacity],
    };
    let items = || rows.iter().map(|&row| table.item(row));
    let common = |field: Field| {
        let mut texts = items().map(|item| field.text(network, item));
        let text = texts.next().filter(|first| texts.all(|text| text == *first));
        Common { is_assumed: items().any(|item| field.is_assumed(network, item)), text, field }
    };
    own.iter().cloned().chain(table.other_fields(network, rows.iter().copied())).map(common).collect()
}

impl Form {
    pub fn show(&mut self, ui: &mut Ui, table: Table, state: &State, commands: &mut Commands) {
        let (network, selected) = (state.network(), state.selection().of(table));
        let stamps = [state.selection_stamp(), state.project.revision().network];
        self.rows.take_if(|rows| rows.0 != stamps);
        let (_, items, rows) = self.rows.get_or_insert_with(|| {
            (stamps, selected.iter().map(|&row| table.item(row)).collect(), common_fields(network, table, selected))
        });
        if items.len() > 1 {
            ui.horizontal(|ui| {
                ui.spacing_mut().item_spacing.x = 4.0;
                for (adjustment, name, tooltip) in ADJUSTMENTS {
                    if ui
                        .add(Button::new(name).selected(self.adjustment == adjustment))
                        .on_hover_text(tooltip)
                        .clicked()
                    {
                        self.adjustment = adjustment;
                    }
                }
            });
        }
        let mut change = |field: &Field, adjustment, text: &str| {
            Draft::change_all(&state.project, items, field, adjustment, text)
                .map(|change| commands.push(Command::Edit(change)))
        };
        let id = Id::unique((table, stamps[0]));
        for Common { field, text, is_assumed } in rows.iter() {
            let (name, meaning) = (field.label(network.coordinates), field.meaning(network.coordinates));
            if *field == Field::Role {
                role_picker(ui, text.as_deref())
                    .into_iter()
                    .for_each(|role| drop(change(field, Adjustment::Set, role)));
                continue;
            }
            let adjustment = if field.is_number() && items.len() > 1 { self.adjustment } else { Adjustment::Set };
            let unit = if adjustment == Adjustment::Scale { "%" } else { field.unit(network) };
            let (text, placeholder) = match (adjustment, text) {
                (Adjustment::Set, Some(text)) => (text.as_str(), if *field == Field::Position { "None" } else { "" }),
                (Adjustment::Set, None) => ("", "Various"),
                _ => ("", "+0"),
            };
            let suffix = if *is_assumed { format!("assumed {unit}") } else { unit.into() };
            let entry = Entry { id: id.with(field), name, text, placeholder, suffix: suffix.trim_end() };
            let tooltip = if *is_assumed { format!("{meaning} This is a default, not data.") } else { meaning.into() };
            entry.show_row(ui, &tooltip, |text| change(field, adjustment, text));
        }
        CollapsingHeader::new("Add an attribute").id_salt(table).show_unindented(ui, |ui| {
            let key = TextEdit::singleline(&mut self.new_key).hint_text("owner, note…").margin(vec2(6.0, 4.0));
            let key = widgets::row(ui, "Attribute", |ui| ui.add(key.desired_width(ui.available_width())));
            key.accessible_name("Attribute").on_hover_text("The name of a column of your own.");
            let entry = Entry { id: id.with("new attribute"), name: "Text", text: "", placeholder: "", suffix: "" };
            entry.show_row(ui, "What the attribute says. Enter adds it.", |text| {
                change(&Field::Other(self.new_key.trim().into()), Adjustment::Set, text).map(|()| self.new_key.clear())
            });
        });
    }
}

/// Returns the name of the role that was chosen.
fn role_picker(ui: &mut Ui, current: Option<&str>) -> Option<&'static str> {
    let list = |ui: &mut Ui| {
        let options = ROLES
            .map(|(_, name, meaning)| (name, ui.selectable_label(current == Some(name), name).on_hover_text(meaning)));
        options.into_iter().find(|(_, option)| option.clicked()).map(|(name, _)| name)
    };
    let picker = ComboBox::from_id_salt("role").selected_text(current.unwrap_or("Various"));
    let picker = widgets::row(ui, "Role", |ui| picker.width(ui.available_width()).show_ui(ui, list));
    picker.response.accessible_name("Role").on_hover_text("What a plan may do with the tower.");
    picker.inner.flatten()
}

pub(super) fn network(ui: &mut Ui, state: &State, commands: &mut Commands) {
    let (old, is_empty) = (Facts::of(state.network()), state.network().towers.is_empty());
    let mut facts = old.clone();
    let form = |ui: &mut Ui| {
        for (name, text, tooltip) in [
            ("Name", &mut facts.name, "What planners call the network."),
            ("Currency", &mut facts.currency, "The unit of every cost, such as EUR."),
            ("Description", &mut facts.description, "Where the data comes from."),
        ] {
            let entry =
                Entry { id: Id::unique(("network", name)), name, text: &text.clone(), placeholder: "", suffix: "" };
            entry.show_row(ui, tooltip, |typed| {
                *text = typed.trim().into();
                Ok(())
            });
        }
        let is_free = state.scene.laid_out == state.scene.points.len();
        widgets::row(ui, "Positions", |ui| {
            ui.spacing_mut().item_spacing.x = 2.0;
            for (kind, name, tooltip) in [
                (Coordinates::Metres, "Metres", "On a plane with no place on Earth."),
                (Coordinates::Degrees, "Degrees", "Longitude and latitude, which a basemap needs."),
            ] {
                let button =
                    ui.add_enabled(is_free, Button::selectable(facts.coordinates == kind, name)).on_hover_text(tooltip);
                if button.on_disabled_hover_text("This cannot change once a tower has a position.").clicked() {
                    facts.coordinates = kind;
                }
            }
        });
        ui.checkbox(&mut facts.synthetic, "Synthetic data")
            .on_hover_text("It was made up rather than surveyed, and reports say so.");
        widgets::hint(ui, &old.description);
    };
    if is_empty {
        widgets::title(ui, "Network");
        ui.scope(form);
    } else {
        CollapsingHeader::new("About the network").show_unindented(ui, form);
    }
    commands.extend((facts != old).then(|| state.project.set_facts(facts).into()));
}
