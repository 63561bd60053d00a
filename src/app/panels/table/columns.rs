//! A table's columns, and the order of its rows.

use crate::app::state::State;
use crate::project::clipboard::DERIVED_MARK;
use crate::project::{Field, Item, Table};
use crate::report::figures;

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Column {
    Field(Field),
    Status,
    Served,
    FibreSite,
    Hops,
    SecondPath,
    Length,
    Flow,
    Use,
}

/// What a cell sorts by. Empty cells come last.
#[derive(PartialEq, PartialOrd)]
enum SortKey {
    Number(f64),
    /// Without its last digits, and then those, so that T2 comes before T10.
    Text(String, Option<u64>),
    Empty,
}

impl Column {
    pub fn all(state: &State, table: Table) -> Vec<Self> {
        let results = match table {
            Table::Towers => vec![Self::Status, Self::Served, Self::FibreSite, Self::Hops, Self::SecondPath],
            Table::Links => vec![Self::Flow, Self::Use, Self::Length],
        };
        let fields = table.fields_in_use(state.network(), 0..table.len(state.network()));
        fields.into_iter().map(Self::Field).chain(results).collect()
    }

    pub fn field(&self) -> Option<&Field> {
        if let Self::Field(field) = self { Some(field) } else { None }
    }

    /// Its name, its unit, and what it means.
    pub fn words<'a>(&'a self, state: &'a State) -> (&'a str, &'a str, &'static str) {
        let network = state.network();
        match self {
            Self::Field(field) => {
                (field.label(network.coordinates), field.unit(network), field.meaning(network.coordinates))
            }
            Self::Status => ("Status", "", "How the tower fares in the shown plan."),
            Self::Served => ("Served", "Mbit/s", "The part of its load that reaches fibre in the shown plan."),
            Self::FibreSite => ("Site", "", "The fibre site that takes most of its traffic."),
            Self::Hops => ("Hops", "", "The fewest links to a fibre site in the shown plan."),
            Self::SecondPath => {
                ("Second path", "", "Whether two paths that share no link lead to fibre, and where to.")
            }
            Self::Length => ("Length", "km", "The distance between its ends."),
            Self::Flow => ("Flow", "Mbit/s", "Its traffic in the shown plan."),
            Self::Use => ("Use", "%", "The share of its capacity that is in use."),
        }
    }

    /// Its name on the clipboard.
    pub fn key(&self, state: &State, table: Table) -> String {
        match self {
            Self::Field(field) => table.column_of(field, state.network().coordinates),
            _ => format!("{}{DERIVED_MARK}", self.words(state).0.to_lowercase()),
        }
    }

    pub fn is_number(&self) -> bool {
        self.field().map_or(!matches!(self, Self::Status | Self::FibreSite | Self::SecondPath), Field::is_number)
    }

    pub fn is_from_plan(&self) -> bool {
        !matches!(self, Self::Field(_) | Self::Length)
    }

    pub fn width(&self) -> f32 {
        match self {
            Self::Field(Field::Name) | Self::FibreSite => 130.0,
            Self::Field(Field::From | Field::To) => 120.0,
            Self::Use | Self::Hops => 58.0,
            Self::Field(Field::Id | Field::East | Field::North) => 76.0,
            Self::Field(Field::Options) => 220.0,
            // Room for the heading, with its unit.
            Self::Field(Field::Attribute(it)) => 24.0 + 6.6 * (it.label.len() + it.unit_name("EUR ").len()) as f32,
            Self::Served | Self::SecondPath => 104.0,
            _ => 90.0,
        }
    }

    /// A result is missing while the plan is out of date.
    fn number(&self, state: &State, item: Item) -> Option<f64> {
        let (network, plan) = (state.network(), || state.current_plan().filter(|solved| solved.backbone().is_none()));
        match (self, item) {
            (Self::Field(field), _) => field.number(network, item),
            (Self::Served, Item::Tower(tower)) => Some(plan()?.served[tower].mbps()),
            (Self::Hops, Item::Tower(tower)) => plan()?.paths.as_ref()?.hops[tower].map(f64::from),
            (Self::Length, Item::Link(link)) => Some(network.link_length_m(&network.links[link])?.round() / 1000.0),
            (Self::Flow, Item::Link(link)) => Some(plan()?.flow[link].abs().mbps()),
            (Self::Use, Item::Link(link)) => {
                let capacity = plan()?.network.original().links[link].capacity;
                Some((1000.0 * plan()?.flow[link].abs().share_of(capacity)?).floor() / 10.0)
            }
            _ => None,
        }
    }

    /// In full, for editing and for the clipboard.
    pub fn text(&self, state: &State, item: Item) -> String {
        match (self, item, state.current_plan()) {
            (Self::Field(field), ..) => Some(field.text(state.network(), item)),
            (Self::Status, Item::Tower(tower), Some(solved)) => Some(solved.symbols[tower].label().into()),
            (Self::FibreSite, Item::Tower(tower), Some(solved)) => {
                solved.main_sink(tower).map(|sink| state.network().towers[sink].label().into())
            }
            (Self::SecondPath, Item::Tower(tower), Some(solved)) => {
                solved.paths.as_ref().map(|paths| paths.second[tower].label().into())
            }
            _ => self.number(state, item).map(|number| number.to_string()),
        }
        .unwrap_or_default()
    }

    pub fn display(&self, state: &State, item: Item) -> String {
        match (self.number(state, item), self.field()) {
            (Some(number), _) => figures::rounded(number, 5),
            (None, Some(field)) => field.text_in_effect(state.network(), item),
            (None, None) => self.text(state, item),
        }
    }

    fn sort_key(&self, state: &State, item: Item) -> SortKey {
        if self.is_number() {
            return self.number(state, item).map_or(SortKey::Empty, SortKey::Number);
        }
        let text = self.display(state, item).to_lowercase();
        let stem = text.trim_end_matches(|letter: char| letter.is_ascii_digit());
        if text.is_empty() { SortKey::Empty } else { SortKey::Text(stem.into(), text[stem.len()..].parse().ok()) }
    }
}

/// Which rows a table shows, and in which order.
#[derive(Clone, Default, PartialEq)]
pub(super) struct Arrangement {
    /// Words that a row's text must hold, or a comparison such as `load > 50`.
    pub filter: String,
    /// With whether it is in falling order.
    pub sort: Option<(Column, bool)>,
    /// Whether road junctions, and the routes along roads, are listed.
    pub lists_roads: bool,
}

impl Arrangement {
    pub fn depends_on_plan(&self) -> bool {
        !self.filter.is_empty() || self.sort.as_ref().is_some_and(|(column, _)| column.is_from_plan())
    }

    pub fn rows(&self, state: &State, table: Table, columns: &[Column]) -> Vec<usize> {
        let filter = self.filter.trim().to_lowercase();
        let comparison = filter.find(['<', '>', '=']).and_then(|at| {
            let (name, signs) = (filter[..at].trim(), filter[at..].trim_end_matches(|sign| !"<>=".contains(sign)));
            let column = columns.iter().find(|column| column.words(state).0.eq_ignore_ascii_case(name))?;
            Some((column, signs, filter[at + signs.len()..].trim().replace(',', "").parse::<f64>().ok()?))
        });
        let passes = |item: Item| match comparison {
            Some((column, signs, limit)) => column.number(state, item).is_some_and(|number| {
                signs.contains(if number < limit {
                    '<'
                } else if number > limit {
                    '>'
                } else {
                    '='
                })
            }),
            None => columns
                .iter()
                .any(|column| !column.is_number() && column.display(state, item).to_lowercase().contains(&filter)),
        };
        let is_of_roads = |row: usize| match table {
            Table::Towers => state.network().towers[row].is_road_junction(),
            Table::Links => state.network().links[row].follows_roads(),
        };
        let rows = (0..table.len(state.network())).filter(|&row| self.lists_roads || !is_of_roads(row));
        let rows = rows.filter(|&row| filter.is_empty() || passes(table.item(row)));
        let Some((column, is_falling)) = &self.sort else { return rows.collect() };
        let mut keyed: Vec<(SortKey, usize)> = rows.map(|row| (column.sort_key(state, table.item(row)), row)).collect();
        keyed.sort_by(|(a, _), (b, _)| {
            let order = a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal);
            if *is_falling && *a != SortKey::Empty && *b != SortKey::Empty { order.reverse() } else { order }
        });
        keyed.into_iter().map(|(_, row)| row).collect()
    }
}
