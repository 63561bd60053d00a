//! What the dialog's settings do to a network.

use std::path::PathBuf;

use crate::app::job::Failure;
use crate::estimate::{self, Stated};
use crate::formats;
use crate::network::{Figure, Network, Provenance, Role, Rule};
use crate::report::caveats::{plural, summary_in_words};
use crate::report::figures::{counted, joined, sentence};

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Recipe {
    /// A column and its value.
    FibreWhere(String, String),
    /// Ids or names.
    FibreAt(Vec<String>),
    FibreMap(PathBuf),
    Rule(Rule, Stated),
    /// One number for every tower or link, as if it had been typed for each.
    Same(Figure, f64, Stated),
    Refresh,
}

/// The network as it would be, and what differs in words.
pub(super) struct Preview {
    pub network: Network,
    pub summary: String,
    pub changes_anything: bool,
}

impl Recipe {
    /// It takes time in the size of the network.
    pub fn preview(self, old: &Network) -> Result<Preview, Failure> {
        let mut network = old.clone();
        let summary = match self {
            Self::FibreWhere(column, value) => mark_fibre(&mut network, estimate::towers_where(old, &column, &value)?),
            Self::FibreAt(names) => mark_fibre(&mut network, estimate::towers_named(old, &names)?),
            Self::FibreMap(path) => {
                let (map, report) = formats::read_fibre_map(&path, old)?;
                let points = map.shapes.iter().filter(|shape| shape.len() == 1).count();
                let (lines, points) = (counted(map.shapes.len() - points, "line"), counted(points, "point"));
                let warnings: String = report.warnings().map(|it| format!(" {}.", sentence(&it.to_string()))).collect();
                network.estimates.fibre = Some(map.into());
                format!("Fibre can be had at {points} and along {lines}.{warnings}")
            }
            Self::Rule(rule, stated) => {
                let figure = rule.figure();
                summary_in_words(estimate::apply(&mut network, rule, stated)?, figure, &network)
            }
            Self::Same(figure, number, stated) => {
                let owners = figure.owners(old).enumerate();
                let open =
                    owners.filter(|it| stated == Stated::Replace || it.1.provenance(figure) != Provenance::Stated);
                let open: Vec<usize> = open.map(|(index, _)| index).collect();
                let stating = open.iter().try_for_each(|&index| network.state(figure, index, number));
                stating.map_err(|fault| format!("the {} {fault}", figure.name()))?;
                format!("This states the {} of {}.", figure.name(), counted(open.len(), figure.owner()))
            }
            Self::Refresh => {
                let terrain = formats::terrain_of_rules(old);
                let outdated: Vec<&str> = estimate::outdated_over(old, &terrain).into_iter().map(plural).collect();
                estimate::refresh_over(&mut network, &terrain)?;
                joined(&outdated).map_or("All estimates are up to date.".into(), |it| format!("The {it} will change."))
            }
        };
        Ok(Preview { changes_anything: network != *old, network, summary })
    }
}

fn mark_fibre(network: &mut Network, towers: Vec<usize>) -> String {
    const NAMED: usize = 5;
    towers.iter().for_each(|&tower| network.towers[tower].role = Role::Existing);
    let names: Vec<&str> = towers.iter().take(NAMED).map(|&tower| network.towers[tower].label()).collect();
    let more = if towers.len() > NAMED { " and others" } else { "" };
    format!("Fibre today at {}: {}{more}.", counted(towers.len(), "tower"), names.join(", "))
}
