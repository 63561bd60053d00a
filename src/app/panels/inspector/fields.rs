//! The editable fields of the selection, and of the network itself.

use egui::{Button, CollapsingHeader, ComboBox, Id, TextEdit, Ui, vec2};

use super::options;
use crate::app::command::{Action, Command, Commands};
use crate::app::state::State;
use crate::app::widgets::{self, Entry};
use crate::network::{Coordinates, Group, Network, Provenance, RESILIENCE, UPGRADES};
use crate::project::{AUTOMATIC, Adjustment, Draft, Facts, Field, Item, ROLES, Refusal, Stamp, Table};
use crate::report::caveats::rule_in_words;

const ADJUSTMENTS: [(Adjustment, &str, &str); 3] = [
    (Adjustment::Set, "Set", "Give all of them the figure that you type."),
    (Adjustment::Add, "Add", "Add the figure to each. It may be negative."),
    (Adjustment::Scale, "Scale by %", "Change each by a percentage: 10 is a tenth more, -10 a tenth less."),
];

/// Of a large selection, this many decide which groups of fields open by themselves.
const ASKED_FOR_GROUPS: usize = 1000;

/// One field, over all the selected items.
struct Common {
    field: Field,
    /// `None` if they differ.
    text: Option<String>,
    /// What counts while it is empty, if that is the same for all.
    implied: String,
    /// The least trustworthy among them.
    provenance: Provenance,
}

#[derive(Default)]
pub(super) struct Form {
    /// With the selection and the network that they are of.
    rows: Option<([Stamp; 2], Vec<Item>, Vec<Common>)>,
    adjustment: Adjustment,
    new_key: String,
}

fn common_fields(network: &Network, table: Table, rows: &std::collections::BTreeSet<usize>) -> Vec<Common> {
    let own = table.fields().into_iter().filter_map(|field| match field {
        Field::North => None,
        Field::Id | Field::Name | Field::East | Field::From | Field::To if rows.len() > 1 => None,
        Field::East => Some(Field::Position),
        field => Some(field),
    });
    let items = || rows.iter().map(|&row| table.item(row));
    let common = |field: Field| {
        let shared = |text_of: fn(&Field, &Network, Item) -> String| {
            let mut texts = items().map(|item| text_of(&field, network, item));
            texts.next().filter(|first| texts.all(|text| text == *first))
        };
        let text = shared(Field::text);
        let implied = text.as_ref().filter(|text| text.is_empty()).and_then(|_| shared(Field::text_in_effect));
        let occurs = |&provenance: &Provenance| items().any(|item| field.provenance(network, item) == provenance);
        let provenance =
            [Provenance::Assumed, Provenance::Estimated].into_iter().find(occurs).unwrap_or(Provenance::Stated);
        Common { text, implied: implied.unwrap_or_default(), provenance, field }
    };
    own.chain(table.other_fields(network, rows.iter().copied())).map(common).collect()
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
        let mut edits = Commands::new();
        let mut change = |field: &Field, adjustment, text: &str| {
            Draft::change_all(&state.project, items, field, adjustment, text)
                .map(|change| edits.push(Command::Edit(change)))
        };
        let (id, adjustment) =
            (Id::unique((table, stamps[0])), if items.len() > 1 { self.adjustment } else { Adjustment::Set });
        let in_group = |group| rows.iter().filter(move |row| row.field.group() == group);
        in_group(None).for_each(|row| row.show(ui, id, network, adjustment, &mut change));
        let mut groups: Vec<Group> = rows.iter().filter_map(|row| row.field.group()).collect();
        groups.sort_by_key(|group| group.heading);
        groups.dedup();
        let mut is_among_extras = false;
        for group in groups {
            // It opens by itself where there is something to see, and remembers each case apart.
            let is_used =
                || table.groups_in_use(network, selected.iter().copied().take(ASKED_FOR_GROUPS)).contains(&group);
            let is_open = ui.data_mut(|data| *data.get_temp_mut_or_insert_with(id.with(group.heading), is_used));
            if group == RESILIENCE && !is_open {
                is_among_extras = true;
                continue;
            }
            let section = CollapsingHeader::new(group.heading).id_salt((group.heading, is_open)).default_open(is_open);
            let section = section.show_unindented(ui, |ui| {
                in_group(Some(group)).for_each(|row| row.show(ui, id, network, adjustment, &mut change));
                if group == UPGRADES {
                    Action::ApplyPriceList.button(ui, state, commands);
                }
            });
            section.header_response.on_hover_text(group.meaning);
        }
        CollapsingHeader::new("Add an attribute").id_salt(table).show_unindented(ui, |ui| {
            let extras = in_group(Some(RESILIENCE)).filter(|_| is_among_extras);
            extras.for_each(|row| row.show(ui, id, network, adjustment, &mut change));
            let key = TextEdit::singleline(&mut self.new_key).hint_text("owner, note…").margin(vec2(6.0, 4.0));
            let key = widgets::row(ui, "Attribute", |ui| ui.add(key.desired_width(ui.available_width())));
            key.accessible_name("Attribute").on_hover_text("The name of a column of your own.");
            let entry = Entry { id: id.with("new attribute"), name: "Text", text: "", placeholder: "", suffix: "" };
            entry.show_row(ui, "What the attribute says. Enter adds it.", |text| {
                change(&Field::Other(self.new_key.trim().into()), Adjustment::Set, text).map(|()| self.new_key.clear())
            });
        });
        commands.append(&mut edits);
    }
}

impl Common {
    fn show(
        &self,
        ui: &mut Ui,
        form: Id,
        network: &Network,
        adjustment: Adjustment,
        mut change: impl FnMut(&Field, Adjustment, &str) -> Result<(), Refusal>,
    ) {
        let Self { field, text, implied, provenance } = self;
        let (name, meaning) = (field.label(network.coordinates), field.meaning(network.coordinates));
        let choices: Vec<_> = match field {
            Field::Role => ROLES.iter().map(|row| (row.1, row.2)).collect(),
            Field::Attribute(it) if !field.is_number() => [&[(AUTOMATIC, it.meaning)], it.choices()].concat(),
            Field::Radio => {
                let names = network.estimates.radio.catalogue().map(|radio| (radio.name.as_str(), meaning));
                [(AUTOMATIC, "The radio that is nearest in frequency.")].into_iter().chain(names).collect()
            }
            Field::Options => {
                let set = |text: &str| change(field, Adjustment::Set, text);
                return options::show(ui, form.with(field), text.as_deref(), &network.currency, set);
            }
            _ => Vec::new(),
        };
        if !choices.is_empty() {
            let shown = match text.as_deref() {
                Some("") if implied.is_empty() => choices[0].0.into(),
                Some("") => format!("{} ({})", choices[0].0, implied.to_lowercase()),
                text => text.unwrap_or("Various").to_owned(),
            };
            let chosen = picker(ui, (name, meaning), &shown, &choices);
            return chosen.into_iter().for_each(|choice| drop(change(field, Adjustment::Set, choice)));
        }
        let adjustment = if field.is_number() { adjustment } else { Adjustment::Set };
        let unit = if adjustment == Adjustment::Scale { "%" } else { field.unit(network) };
        let (text, placeholder) = match (adjustment, text) {
            (Adjustment::Set, Some(text)) => (text.as_str(), if *field == Field::Position { "None" } else { implied }),
            (Adjustment::Set, None) => ("", "Various"),
            _ => ("", "+0"),
        };
        let rule = field.figure().filter(|_| *provenance == Provenance::Estimated).map(|it| rule_in_words(network, it));
        let (suffix, origin) = match provenance {
            Provenance::Stated => (unit.into(), ""),
            Provenance::Estimated => (format!("estimated {unit}"), " A figure that you type replaces this estimate."),
            Provenance::Assumed => (format!("assumed {unit}"), " This is a default, not data."),
        };
        let entry = Entry { id: form.with(field), name, text, placeholder, suffix: suffix.trim_end() };
        entry.show_row(ui, &format!("{meaning}{origin}"), |text| change(field, adjustment, text));
        rule.into_iter().for_each(|rule| widgets::hint(ui, format!("Estimated {rule}.")));
    }
}

/// The field and each choice are a name and what it means. Returns the name that was chosen.
fn picker<'a>(ui: &mut Ui, (name, meaning): (&str, &str), shown: &str, choices: &[(&'a str, &str)]) -> Option<&'a str> {
    let list = |ui: &mut Ui| {
        let is_chosen = |&&(name, meaning): &&(&str, &str)| {
            ui.selectable_label(shown == name || shown.starts_with(&format!("{name} (")), name)
                .on_hover_text(meaning)
                .clicked()
        };
        choices.iter().filter(is_chosen).fold(None, |_, choice| Some(choice.0))
    };
    let picker = ComboBox::from_id_salt(name).selected_text(shown).truncate();
    let picker = widgets::row(ui, name, |ui| picker.width(ui.available_width()).show_ui(ui, list));
    picker.response.accessible_name(name).on_hover_text(meaning);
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
