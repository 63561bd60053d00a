//! A table's rows as demands.

use std::collections::HashSet;

use super::cells::{Cells, ROUNDED, is_total};
use super::ends::Names;
use super::{Field, Kind, Mapping, Options};
use crate::formats::source::Source;
use crate::formats::table::{Origin, Row};
use crate::formats::text::quoted;
use crate::formats::{Error, ImportReport};
use crate::network::{Bandwidth, Demand, Network};

impl Source {
    /// The demands that these files list, between the towers of `network`.
    pub fn demands(&self, network: &Network) -> Result<Vec<Demand>, Error> {
        let in_file = |error: Error| error.in_file(self.path.display());
        let none = || in_file(Error::invalid("it lists no demands"));
        let unknown = |id: &str| format!("no tower has the id {}", quoted(id));
        if let Some(document) = &self.document {
            let (known, demands) = (network.tower_indices(), &document.network.demands);
            let mut ends = demands.iter().zip(1_usize..).flat_map(|(d, number)| [(&d.from, number), (&d.to, number)]);
            return match ends.find(|(id, _)| !known.contains_key(id.as_str())) {
                Some((id, number)) => Err(in_file(Error::invalid(unknown(id)).at(format!("demand {number}")))),
                None if demands.is_empty() => Err(none()),
                None => Ok(demands.clone()),
            };
        }
        let options = Options::default();
        let mapping = match (self.layout(&options).demands, self.tables()) {
            (Some(mapping), _) => mapping,
            (None, [table]) if !matches!(table.origin, Origin::Structured(_)) => {
                Mapping::guess(table, Kind::Demands, &options, &HashSet::new())
            }
            _ => return Err(none()),
        };
        if !mapping.names_ends() || !mapping.has(Field::Traffic) {
            return Err(mapping.lacks("demands need the columns \"from\", \"to\" and \"demand\""));
        } else if let Some(doubt) = &mapping.doubt {
            return Err(doubt.clone());
        }
        let (names, mut report) = (Names::new(&network.towers, &mapping), ImportReport::default());
        let mut demands = read(&mut Cells::new(&mapping, &[], &options, &mut report)?)?;
        for (demand, row) in demands.iter_mut().zip(mapping.table.rows()) {
            for end in [&mut demand.from, &mut demand.to] {
                let (tower, _) = names.find(end).ok_or_else(|| row.invalid(unknown(end) + &names.advice(end)))?;
                end.clone_from(&network.towers[tower].id);
            }
        }
        if demands.is_empty() { Err(none()) } else { Ok(demands) }
    }
}

/// One for each row but a last one of totals, with its ends as the row names them.
pub(super) fn read<'a>(cells: &mut Cells<'a, '_>) -> Result<Vec<Demand>, Error> {
    let mut rows: Vec<Row> = cells.mapping.table.rows().collect();
    let lacks_an_end = |row: Row<'a>| [Field::From, Field::To].iter().any(|&end| cells.text(row, end).is_none());
    if let Some(total) = rows.pop_if(|row| lacks_an_end(*row) && row.cells().any(|cell| is_total(cell.text))) {
        cells.report.warn_at("a row of totals was skipped", || total.place());
    }
    let demand = |row: Row<'a>| {
        let [Some(from), Some(to)] = [Field::From, Field::To].map(|end| cells.text(row, end)) else {
            return Err(row.invalid("one end of the demand is missing"));
        };
        let traffic = cells.bandwidth(row, Field::Traffic)?.ok_or_else(|| row.invalid("the demand has no traffic"))?;
        Ok(Demand::new(from, to, traffic))
    };
    rows.into_iter().map(demand).collect()
}

/// `mapping` is the table that the network's demands came from.
pub(super) fn tell_strays(network: &Network, mapping: &Mapping, report: &mut ImportReport) {
    let known = network.tower_indices();
    for (Demand { from, to, .. }, row) in network.demands.iter().zip(mapping.table.rows()) {
        if !known.contains_key(from.as_str()) || !known.contains_key(to.as_str()) {
            report.warn_at("a demand names a tower that the network lacks", || row.place());
        }
    }
}

pub(super) fn give_loads(network: &mut Network, report: &mut ImportReport) -> Result<(), Error> {
    let (indices, mut sums) = (network.tower_indices(), vec![Bandwidth::ZERO; network.towers.len()]);
    for demand in &network.demands {
        for &end in [&demand.from, &demand.to].into_iter().filter_map(|id| indices.get(id.as_str())) {
            sums[end] = sums[end] + demand.traffic;
        }
    }
    for (tower, sum) in network.towers.iter_mut().zip(sums) {
        let fault = |fault| Error::invalid(format!("the load of tower {} {fault} Mbit/s", quoted(&tower.id)));
        (tower.load, tower.assumed.load) = (Bandwidth::from_mbps(sum.mbps() / 2.0).map_err(fault)?, false);
        if sum.kbps() % 2 == 1 {
            report.warn_at(ROUNDED, || format!("tower {}", quoted(&tower.id)));
        }
    }
    report.inform("each tower's load is half of the demands that start or end there");
    Ok(())
}
