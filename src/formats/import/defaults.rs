//! Figures that a file lacks.

use super::heading::hints_at;
use super::{Field, Mapping, Options};
use crate::formats::table::Row;
use crate::formats::text::quoted;
use crate::formats::{ImportReport, Note};
use crate::network::{Bandwidth, InvalidValue, Network, Tower, check_money, check_share};

impl Field {
    /// The default of one of the [`Field::FIGURES`].
    #[cfg(feature = "gui")]
    pub fn default_figure(self) -> f64 {
        match self {
            Self::Capacity => crate::network::Link::with_default_capacity(0, 1).capacity.mbps(),
            _ => figure_of(&Tower::new(""), self).0,
        }
    }

    /// Passes a user's default for one of the [`Field::FIGURES`].
    pub fn check_default(self, figure: f64) -> Result<f64, InvalidValue> {
        match self {
            Self::Cost => check_money(figure),
            Self::Value | Self::Potential => check_share(figure),
            _ => Bandwidth::from_mbps(figure).map(Bandwidth::mbps),
        }
    }

    /// Whether `note` says that this figure is assumed.
    pub(crate) fn is_assumed_in(self, note: &Note) -> bool {
        note.text.starts_with(&format!("the {} is assumed", self.name()))
    }
}

/// With whether it is assumed.
pub(super) fn figure_of(tower: &Tower, field: Field) -> (f64, bool) {
    match field {
        Field::Load => (tower.load.mbps(), tower.assumed.load),
        Field::Cost => (tower.cost, tower.assumed.cost),
        Field::Value => (tower.value, tower.assumed.value),
        _ => (tower.potential, tower.assumed.potential),
    }
}

pub(super) fn set_figure(tower: &mut Tower, field: Field, figure: f64, is_assumed: bool) {
    match field {
        Field::Load => {
            (tower.load, tower.assumed.load) = (Bandwidth::from_mbps(figure).unwrap_or_default(), is_assumed)
        }
        Field::Cost => (tower.cost, tower.assumed.cost) = (figure, is_assumed),
        Field::Value => (tower.value, tower.assumed.value) = (figure, is_assumed),
        _ => (tower.potential, tower.assumed.potential) = (figure, is_assumed),
    }
}

/// Gives every assumed figure the user's default, where there is one.
pub(super) fn apply(options: &Options, network: &mut Network) {
    for (&field, &figure) in &options.defaults {
        if field == Field::Capacity {
            let capacity = Bandwidth::from_mbps(figure).unwrap_or_default();
            network.links.iter_mut().filter(|link| link.capacity_assumed).for_each(|link| link.capacity = capacity);
        } else {
            let assumed = network.towers.iter_mut().filter(|tower| figure_of(tower, field).1);
            assumed.for_each(|tower| set_figure(tower, field, figure, true));
        }
    }
}

/// Says which of `figures` are assumed. `rows` are theirs, or empty where they have none.
pub(super) fn tell(
    field: Field,
    figures: impl ExactSizeIterator<Item = (f64, bool)>,
    mapping: Option<&Mapping>,
    rows: &[Row],
    report: &mut ImportReport,
) {
    let (all, name) = (figures.len(), field.name());
    let assumed: Vec<(usize, f64)> = figures
        .enumerate()
        .filter(|(_, (_, is_assumed))| *is_assumed)
        .map(|(index, (figure, _))| (index, figure))
        .collect();
    let Some(&(_, first)) = assumed.first() else { return };
    let (noun, unit) = match field {
        Field::Capacity => ("link", " Mbit/s"),
        Field::Load => ("tower", " Mbit/s"),
        _ => ("tower", ""),
    };
    let figure = if assumed.iter().all(|&(_, figure)| figure == first) {
        format!(" to be {first}{unit}")
    } else {
        String::new()
    };
    if assumed.len() < all && !rows.is_empty() {
        let text = format!("the {name} is assumed{figure} for {} of the {all} {noun}s", assumed.len());
        return assumed.iter().for_each(|&(index, _)| report.warn_at(&text, || rows[index].place()));
    }
    let unused = mapping.filter(|mapping| !mapping.has(field)).into_iter().flat_map(|mapping| {
        mapping
            .table
            .columns
            .iter()
            .enumerate()
            .filter(|(index, _)| !mapping.is_used(*index))
            .map(|(_, column)| &column.name)
    });
    let hints: Vec<String> =
        unused.filter(|column| hints_at(column, field)).take(3).map(|column| quoted(column)).collect();
    let advice = match hints.is_empty() {
        true => String::new(),
        false => format!("; if {} holds it, choose that column (--column {name}=NAME)", hints.join(" or ")),
    };
    report.warn(format!("the {name} is assumed{figure} for every {noun}{advice}"));
}
