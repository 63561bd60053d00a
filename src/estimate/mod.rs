//! Estimates of the figures that a file lacks: loads and capacities from its other columns, prices from the distance to
//! fibre, and prizes from loads. `docs/estimates.md` describes them.
//!
//! ```
//! use backhaul::estimate::{self, Stated};
//! use backhaul::network::{Network, Position, Role, Rule, Tower};
//!
//! let mut network = Network::default();
//! for (id, x) in [("Depot", 0.0), ("Hill", 2000.0)] {
//!     let mut tower = Tower::new(id);
//!     tower.position = Some(Position { x, y: 0.0 });
//!     network.towers.push(tower);
//! }
//! network.towers[0].role = Role::Existing;
//! let rule = Rule::FibreDistance { fixed: 5000.0, per_km: 15_000.0, detour: 1.4 };
//! estimate::apply(&mut network, rule, Stated::Keep)?;
//! assert_eq!(network.towers[1].cost, 47_000.0);
//! # Ok::<(), estimate::Error>(())
//! ```

mod census;
mod columns;
mod distance;
pub mod hops;
pub mod radio;
pub mod roads;
mod selection;
pub mod sight;
pub mod terrain;
#[cfg(test)]
mod tests;
pub mod weather;

pub(crate) use census::{Census, Lack, NO_PRIZES, knows_fibre, lacks, lacks_prizes};
pub(crate) use columns::{categories, numeric_columns};
pub use selection::{towers_named, towers_where};

use terrain::Terrain;

use crate::network::{Bandwidth, Figure, InvalidValue, LinkClass, Network, Provenance, Rule};

/// Why an estimate cannot be made.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// One of the rule's own numbers is out of range.
    #[error("{0}")]
    Rule(String),
    /// No tower, or no link, has this column.
    #[error("no {owner} has a column {column:?}; {}", listed("the columns that were kept are", known))]
    NoColumn {
        /// "tower" or "link".
        owner: &'static str,
        /// The column that was asked for.
        column: String,
        /// The columns that there are.
        known: Vec<String>,
    },
    /// A cell cannot be read as a number.
    #[error("{place}: {column} {text:?} {cause}")]
    Cell {
        /// The tower or the link.
        place: String,
        /// The cell's column.
        column: String,
        /// What it holds.
        text: String,
        /// What is wrong with that.
        cause: &'static str,
    },
    /// An estimate is outside its figure's range.
    #[error("{place}: the estimated {} {fault}", figure.name())]
    Range {
        /// The tower or the link.
        place: String,
        /// What was estimated.
        figure: Figure,
        /// What is wrong with it.
        fault: InvalidValue,
    },
    /// There is nothing to measure a distance to.
    #[error("no fibre is known to measure from: no tower with a position has it, and there is no map of it")]
    NoFibre,
    /// The network has no roads.
    #[error("the network has no roads to measure along")]
    NoRoads,
    /// Its roads cannot be used.
    #[error("{0}")]
    Roads(String),
    /// The terrain cannot be read, or the work on it was cancelled.
    #[error(transparent)]
    Terrain(#[from] terrain::Error),
    /// There is nothing to offer on a hop.
    #[error("no radio in the catalogue has a price")]
    NoPricedRadio,
    /// No tower has this id, and no single tower has this name.
    #[error("no tower has the id {0:?}, and no single tower has that name")]
    NoTower(String),
    /// No tower has this value in this column.
    #[error("no tower has {value:?} in the column {column:?}; {}", listed("it holds", known))]
    NoMatch {
        /// The column.
        column: String,
        /// The value that was asked for.
        value: String,
        /// The values that there are.
        known: Vec<String>,
    },
}

fn listed(introduction: &str, texts: &[String]) -> String {
    const MOST: usize = 12;
    let shown: Vec<String> = texts.iter().take(MOST).map(|text| format!("{text:?}")).collect();
    match texts.len() {
        0 => "there are none".into(),
        count => format!("{introduction} {}{}", shown.join(", "), if count > MOST { ", …" } else { "" }),
    }
}

/// What an estimate does with the figures that are stated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Stated {
    /// They stay as they are.
    #[default]
    Keep,
    /// They are replaced too.
    Replace,
}

/// What an estimate did, to the figures that a plan could depend on.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// How many were estimated.
    pub estimated: usize,
    /// How many were stated, and stay so.
    pub stated: usize,
    /// How many stay assumed, since the rule has nothing to go on: an empty cell, or no position.
    pub assumed: usize,
    /// The least and the greatest estimate.
    pub range: Option<[f64; 2]>,
}

/// Estimates the rule's figure for every tower or link, and remembers the rule in the network.
///
/// # Errors
/// If the rule does not fit the network, which then stays as it was.
pub fn apply(network: &mut Network, rule: Rule, stated: Stated) -> Result<Summary, Error> {
    apply_over(network, rule, stated, &Terrain::default())
}

/// The same over the network's terrain, which only [`Rule::Radios`] reads.
///
/// # Errors
/// As [`apply`], or if a terrain file turns out to be damaged.
pub fn apply_over(network: &mut Network, rule: Rule, stated: Stated, terrain: &Terrain) -> Result<Summary, Error> {
    let (figure, mut summary) = (rule.figure(), Summary::default());
    for (index, estimate) in estimates(network, &rule, stated, terrain)?.into_iter().enumerate() {
        let owner = figure.owner_mut(network, index);
        match estimate {
            Some(number) => owner.set_figure(figure, number, Provenance::Estimated).expect("its range was checked"),
            None if owner.provenance(figure) == Provenance::Estimated => owner.mark(figure, Provenance::Assumed),
            None => {}
        }
        match estimate {
            _ if !owner.bears_on_plans(figure) => {}
            Some(number) => {
                let [least, most] = summary.range.unwrap_or([number; 2]);
                (summary.estimated, summary.range) =
                    (summary.estimated + 1, Some([least.min(number), most.max(number)]));
            }
            None if owner.provenance(figure) == Provenance::Stated => summary.stated += 1,
            None => summary.assumed += 1,
        }
    }
    for link in network.links.iter_mut().filter(|link| rule == Rule::Radios && link.estimated.contains(figure)) {
        // A radio that holds in no mode is still no route to dig.
        link.stated_class = link.stated_class.or((link.capacity == Bandwidth::ZERO).then_some(LinkClass::Legacy));
    }
    network.estimates.remember(rule);
    Ok(summary)
}

/// Applies the network's rules again, as is needed after an edit. Stated figures stay.
///
/// # Errors
/// If a rule no longer fits the network. The rules before it have then been applied.
pub fn refresh(network: &mut Network) -> Result<(), Error> {
    refresh_over(network, &Terrain::default())
}

/// The same over the network's terrain. While that is missing, links keep the capacities that were rated over it.
///
/// # Errors
/// As [`refresh`].
pub fn refresh_over(network: &mut Network, terrain: &Terrain) -> Result<(), Error> {
    let rules: Vec<Rule> = repeatable_rules(network, terrain).cloned().collect();
    rules.into_iter().try_for_each(|rule| apply_over(network, rule, Stated::Keep, terrain).map(drop))
}

fn repeatable_rules<'a>(network: &'a Network, terrain: &Terrain) -> impl Iterator<Item = &'a Rule> {
    let lacks_terrain = terrain.is_empty() && !network.estimates.terrain.paths.is_empty();
    network.estimates.rules().iter().filter(move |&rule| *rule != Rule::Radios || !lacks_terrain)
}

/// The figures that [`refresh`] would change, or could no longer estimate.
pub fn outdated(network: &Network) -> Vec<Figure> {
    outdated_over(network, &Terrain::default())
}

/// The same for [`refresh_over`].
pub fn outdated_over(network: &Network, terrain: &Terrain) -> Vec<Figure> {
    let is_current = |rule: &Rule| {
        let figure = rule.figure();
        let now = figure
            .owners(network)
            .map(|it| it.figure(figure).filter(|_| it.provenance(figure) == Provenance::Estimated));
        match estimates(network, rule, Stated::Keep, terrain) {
            Ok(fresh) => now.eq(fresh),
            Err(_) => now.flatten().next().is_none(),
        }
    };
    repeatable_rules(network, terrain).filter(|rule| !is_current(rule)).map(Rule::figure).collect()
}

/// For each tower or link, its new figure as it would be stored; `None` where it gets none.
fn estimates(network: &Network, rule: &Rule, stated: Stated, terrain: &Terrain) -> Result<Vec<Option<f64>>, Error> {
    rule.fault().map_or(Ok(()), |fault| Err(Error::Rule(fault)))?;
    let figure = rule.figure();
    let is_wanted: Vec<bool> = figure
        .owners(network)
        .map(|it| stated == Stated::Replace || it.provenance(figure) != Provenance::Stated)
        .collect();
    let (bases, fixed, rate) = match *rule {
        Rule::Scaled { ref column, rate, .. } => (columns::numbers(network, figure, column, &is_wanted)?, 0.0, rate),
        Rule::FibreDistance { fixed, per_km, detour } => (distance::to_fibre_m(network)?, fixed, per_km * detour / 1e3),
        Rule::RoadDistance { fixed, per_km } => {
            let routes = roads::OwnRoutes::of(network)?;
            (network.towers.iter().map(|tower| routes.priced_m(tower)).collect(), fixed, per_km / 1e3)
        }
        Rule::Radios => {
            network.estimates.radio.fault().map_or(Ok(()), |fault| Err(Error::Rule(fault)))?;
            (radio::capacities(network, terrain)?, 0.0, 1.0)
        }
        Rule::PrizePerMbps { price } => {
            (network.towers.iter().map(|tower| Some(tower.offered_load().mbps())).collect(), 0.0, price)
        }
    };
    // Money is kept to a hundredth, and 3 × 0.1 must not become 0.30000000000000004.
    let steps = if matches!(figure, Figure::Cost | Figure::Prize) { 1e2 } else { 1e9 };
    let estimate = |(index, base): (usize, Option<f64>)| {
        let number =
            base.filter(|_| is_wanted[index]).map(|base| ((fixed + rate * base) * steps).round() / steps + 0.0);
        let checked = number.map(|number| figure.attribute().check(number)).transpose();
        checked.map_err(|fault| Error::Range { place: place(network, figure, index), figure, fault })
    };
    bases.into_iter().enumerate().map(estimate).collect()
}

/// The tower or link that has this figure, for an error.
fn place(network: &Network, figure: Figure, index: usize) -> String {
    let id = |tower: usize| &network.towers[tower].id;
    match network.links.get(index).filter(|_| figure.attribute().is_of_links()) {
        Some(link) => format!("the link from {:?} to {:?}", id(link.from), id(link.to)),
        None => format!("tower {:?}", id(index)),
    }
}
