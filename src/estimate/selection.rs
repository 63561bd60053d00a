//! Finding the towers that a planner lists or describes, such as those that have fibre today.

use std::collections::HashMap;

use unicode_normalization::UnicodeNormalization;

use super::{Error, columns};
use crate::network::{Figure, Network, Tower};

fn folded(text: &str) -> String {
    text.trim().to_lowercase().nfc().collect()
}

/// The index of each of these towers: by its id, or else by an id or a name that fits only it, in any letter case.
///
/// # Errors
/// For the first that fits no tower, or several.
pub fn towers_named(network: &Network, names: &[impl AsRef<str>]) -> Result<Vec<usize>, Error> {
    let (ids, mut loose) = (network.tower_indices(), HashMap::new());
    for (index, tower) in network.towers.iter().enumerate() {
        for text in [tower.id.as_str(), tower.label()] {
            let only = loose.entry(folded(text)).or_insert(Some(index));
            *only = only.filter(|&earlier| earlier == index);
        }
    }
    let find = |name: &str| ids.get(name.trim()).copied().or_else(|| *loose.get(&folded(name))?);
    names.iter().map(|name| find(name.as_ref()).ok_or_else(|| Error::NoTower(name.as_ref().into()))).collect()
}

/// The indices of the towers that have this value, in any letter case, as their `id`, their `name` or an attribute.
///
/// # Errors
/// If no tower has the column, or none has the value.
pub fn towers_where(network: &Network, column: &str, value: &str) -> Result<Vec<usize>, Error> {
    let key = match columns::find(network, Figure::Load, column) {
        Err(_) if matches!(&*folded(column), "id" | "name") => None,
        found => Some(found?),
    };
    let (wanted, is_id) = (folded(value), folded(column) == "id");
    let text = |tower: &Tower| match key {
        Some(key) => {
            let stated = || columns::stated_figure(tower, key).map(|figure| figure.to_string());
            tower.attributes.get(key).cloned().or_else(stated).unwrap_or_default()
        }
        None => if is_id { &tower.id } else { tower.label() }.to_owned(),
    };
    let found: Vec<usize> =
        (0..network.towers.len()).filter(|&it| folded(&text(&network.towers[it])) == wanted).collect();
    if found.is_empty() {
        let known =
            key.map_or_else(|| network.towers.iter().map(text).collect(), |key| columns::column_values(network, key));
        return Err(Error::NoMatch { column: column.into(), value: value.into(), known });
    }
    Ok(found)
}
