//! What a row of the [table of attributes](super::attribute_table) says, and how it is read and set.

use super::attribute_table::{ATTRIBUTES, MAST, RADIO, RESILIENCE};
use super::validate::check_between;
use super::{Attributes, Bandwidth, Figure, FigureSet, InvalidValue, Link, Provenance, Tower};

/// A number or a choice that every tower, or every link, has.
#[derive(Debug)]
pub(crate) struct Attribute {
    /// What files, flags and the document call it.
    pub name: &'static str,
    /// What the window calls it.
    pub label: &'static str,
    pub meaning: &'static str,
    /// Words that other people's files use for it, the likeliest first. With none, only its very name counts.
    pub other_names: &'static str,
    pub unit: Unit,
    pub fallback: Fallback,
    /// `Some` if a rule can estimate it.
    pub figure: Option<Figure>,
    /// `None` if no solver reads it, or only for a request that asks for it.
    pub proofs: Option<Proofs>,
    /// `None` if the window always shows it.
    pub group: Option<Group>,
    /// The first version of the document that holds it.
    pub since_format: u32,
    pub storage: Storage,
}

/// With the range of the numbers.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Unit {
    Mbps,
    Money {
        most: f64,
    },
    Plain {
        name: &'static str,
        least: f64,
        most: f64,
    },
    /// Each with its name, which is one word, and its meaning. The number is an index into these.
    Choice(&'static [(&'static str, &'static str)]),
}

/// What counts where nobody has given a value. [`Tower::new`] and [`Link::with_default_capacity`] have the defaults.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fallback {
    /// A guess, which files hold and mark as assumed. It needs a [`Figure`], and a flag of its own beside the number.
    Assumed,
    /// Nothing, or what follows from other attributes. Files leave it out.
    Implied,
}

/// The proofs that no longer hold when it changes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Proofs {
    All,
    OfLinkPlans,
}

/// Attributes that the window and the clipboard show together, and only where they are in use.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Group {
    pub heading: &'static str,
    pub meaning: &'static str,
}

/// How to get it, and how to set it to a value in its range.
#[derive(Debug)]
pub(crate) enum Storage {
    Tower(fn(&Tower) -> Value, fn(&mut Tower, Value)),
    Link(fn(&Link) -> Value, fn(&mut Link, Value)),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Value {
    /// Stated or estimated.
    Given(f64),
    Default(f64),
    Missing,
}

impl Value {
    pub fn new(number: f64, is_default: bool) -> Self {
        if is_default { Self::Default(number) } else { Self::Given(number) }
    }

    /// The number that counts, given or not.
    pub fn number(self) -> Option<f64> {
        if let Self::Given(number) | Self::Default(number) = self { Some(number) } else { None }
    }

    pub fn or_zero(self) -> f64 {
        self.number().unwrap_or(0.0)
    }

    pub fn given(self) -> Option<f64> {
        self.number().filter(|_| self.is_given())
    }

    pub fn is_given(self) -> bool {
        matches!(self, Self::Given(_))
    }
}

impl Attribute {
    pub fn of_towers() -> impl Iterator<Item = &'static Self> + Clone {
        ATTRIBUTES.iter().filter(|it| !it.is_of_links())
    }

    pub fn of_links() -> impl Iterator<Item = &'static Self> + Clone {
        ATTRIBUTES.iter().filter(|it| it.is_of_links())
    }

    pub fn is_of_links(&self) -> bool {
        matches!(self.storage, Storage::Link(..))
    }

    pub fn named(name: &str) -> Option<&'static Self> {
        ATTRIBUTES.iter().find(|it| it.name == name)
    }

    /// Whether an import keeps an odd cell of it as text. `formats/import/radio_names.rs` has the other names of those.
    pub fn is_lenient(&self) -> bool {
        self.group.is_some_and(|group| [RADIO, MAST, RESILIENCE].contains(&group))
    }

    /// The number as it would be stored, if it is in range.
    pub fn check(&self, number: f64) -> Result<f64, InvalidValue> {
        match self.unit {
            Unit::Mbps => Bandwidth::from_mbps(number).map(Bandwidth::mbps),
            Unit::Money { most } => check_between(number, 0.0, most),
            Unit::Plain { least, most, .. } => check_between(number, least, most),
            Unit::Choice(choices) => check_between(number, 0.0, choices.len() as f64 - 1.0),
        }
    }

    /// It may be empty.
    pub fn unit_name<'a>(&self, currency: &'a str) -> &'a str {
        match self.unit {
            Unit::Mbps => "Mbit/s",
            Unit::Money { .. } => currency,
            Unit::Plain { name, .. } => name,
            Unit::Choice(_) => "",
        }
    }

    /// Empty unless it is a choice.
    pub fn choices(&self) -> &'static [(&'static str, &'static str)] {
        if let Unit::Choice(choices) = self.unit { choices } else { &[] }
    }

    /// The name of the choice that this number stands for.
    pub fn choice(&self, number: f64) -> Option<&'static str> {
        self.choices().get(number as usize).map(|choice| choice.0)
    }

    /// The number for a choice's name, in any letter case.
    pub fn choice_named(&self, name: &str) -> Option<f64> {
        let name = name.to_lowercase().replace("fiber", "fibre");
        self.choices().iter().position(|choice| choice.0.to_lowercase() == name).map(|index| index as f64)
    }

    /// The number that a file holds.
    pub fn written(&self, owner: &dyn HasFigures) -> Option<f64> {
        Some(owner.value(self)).filter(|it| it.is_given() || self.fallback == Fallback::Assumed)?.number()
    }
}

/// A row is known by its address.
impl PartialEq for Attribute {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

impl Eq for Attribute {}

impl std::hash::Hash for Attribute {
    fn hash<H: std::hash::Hasher>(&self, hasher: &mut H) {
        self.name.hash(hasher);
    }
}

/// A tower or a link. It ignores the attributes that it does not have.
pub(crate) trait HasFigures {
    fn value(&self, attribute: &Attribute) -> Value;

    /// Only for [`Self::set`], which checks the range.
    fn store(&mut self, attribute: &Attribute, value: Value, is_estimated: bool);

    fn estimated(&self) -> FigureSet;

    /// Whether any plan could depend on it. Nobody pays for fibre that is there already, for one.
    fn bears_on_plans(&self, figure: Figure) -> bool;

    /// The columns that Backhaul keeps but does not use.
    fn attributes(&self) -> &Attributes;

    fn set(&mut self, attribute: &Attribute, number: f64, provenance: Provenance) -> Result<(), InvalidValue> {
        let value = Value::new(attribute.check(number)?, provenance == Provenance::Assumed);
        self.store(attribute, value, provenance == Provenance::Estimated);
        Ok(())
    }

    /// Goes back to what is implied, or keeps the number as an assumed one.
    fn unset(&mut self, attribute: &Attribute) {
        self.store(attribute, Value::Default(self.value(attribute).or_zero()), false);
    }

    fn figure(&self, figure: Figure) -> Option<f64> {
        self.value(figure.attribute()).number()
    }

    fn set_figure(&mut self, figure: Figure, number: f64, provenance: Provenance) -> Result<(), InvalidValue> {
        self.set(figure.attribute(), number, provenance)
    }

    fn provenance(&self, figure: Figure) -> Provenance {
        match self.value(figure.attribute()) {
            Value::Default(_) => Provenance::Assumed,
            _ if self.estimated().contains(figure) => Provenance::Estimated,
            _ => Provenance::Stated,
        }
    }

    /// Keeps the number, and changes what is said of it.
    fn mark(&mut self, figure: Figure, provenance: Provenance) {
        if let Some(number) = self.figure(figure) {
            self.set_figure(figure, number, provenance).ok();
        }
    }

    /// Its figures of this provenance. One that is only implied shows as an empty cell, and is not listed.
    fn figures(&self, provenance: Provenance) -> Vec<Figure> {
        let listed =
            ATTRIBUTES.iter().filter(|it| provenance != Provenance::Assumed || it.fallback == Fallback::Assumed);
        listed.filter_map(|it| it.figure).filter(|&figure| self.provenance(figure) == provenance).collect()
    }

    /// The same, as one cell of a table.
    fn figure_names(&self, provenance: Provenance) -> String {
        self.figures(provenance).into_iter().map(Figure::name).collect::<Vec<_>>().join(" ")
    }

    /// Takes each value that only `other` was given. Returns the attributes for which the two were given different ones.
    fn complete_from(&mut self, other: &dyn HasFigures) -> Vec<&'static Attribute> {
        let mut differing = Vec::new();
        for it in ATTRIBUTES.iter().filter(|it| other.value(it).is_given()) {
            if !self.value(it).is_given() {
                self.store(it, other.value(it), it.figure.is_some_and(|figure| other.estimated().contains(figure)));
            } else if self.value(it) != other.value(it) {
                differing.push(it);
            }
        }
        differing
    }

    fn has_same_values(&self, other: &dyn HasFigures) -> bool {
        self.estimated() == other.estimated() && ATTRIBUTES.iter().all(|it| self.value(it) == other.value(it))
    }
}

impl HasFigures for Tower {
    fn value(&self, attribute: &Attribute) -> Value {
        if let Storage::Tower(get, _) = attribute.storage { get(self) } else { Value::Missing }
    }

    fn store(&mut self, attribute: &Attribute, value: Value, is_estimated: bool) {
        if let Storage::Tower(_, set) = attribute.storage {
            set(self, value);
            attribute.figure.into_iter().for_each(|figure| self.estimated.set(figure, is_estimated));
        }
    }

    fn estimated(&self) -> FigureSet {
        self.estimated
    }

    fn bears_on_plans(&self, figure: Figure) -> bool {
        use super::Role::{Candidate, Junction, Required};
        match figure {
            Figure::Cost => matches!(self.role, Candidate | Required),
            Figure::Prize => self.offered_load() > Bandwidth::ZERO,
            _ => self.role != Junction,
        }
    }

    fn attributes(&self) -> &Attributes {
        &self.attributes
    }
}

impl HasFigures for Link {
    fn value(&self, attribute: &Attribute) -> Value {
        if let Storage::Link(get, _) = attribute.storage { get(self) } else { Value::Missing }
    }

    fn store(&mut self, attribute: &Attribute, value: Value, is_estimated: bool) {
        if let Storage::Link(_, set) = attribute.storage {
            set(self, value);
            attribute.figure.into_iter().for_each(|figure| self.estimated.set(figure, is_estimated));
        }
    }

    fn estimated(&self) -> FigureSet {
        self.estimated
    }

    fn bears_on_plans(&self, _: Figure) -> bool {
        true
    }

    fn attributes(&self) -> &Attributes {
        &self.attributes
    }
}
