//! The clean CSV form: a folder with `towers.csv` and `links.csv`.

use std::io::{self, Write};
use std::path::Path;

use super::output::plain_text;
use super::records::{Records, Value};
use super::{Error, ImportReport, Opened, Tally, spreadsheet_text, write_atomically};
use crate::network::{
    Attributes, Bandwidth, Coordinates, InvalidValue, Link, Network, Position, Role, Tower, check_money, check_share,
};

pub(super) fn write_folder(network: &Network, folder: &Path) -> Result<(), Error> {
    std::fs::create_dir_all(folder).map_err(|error| Error::io(folder, &error))?;
    for records in Records::all(network) {
        let path = folder.join(records.name).with_extension("csv");
        // A table left from an earlier network would be read as part of this one.
        if records.is_needed() || path.exists() {
            write_atomically(&path, |out| write_table(&records, out))?;
        }
    }
    Ok(())
}

pub(crate) fn write_table(records: &Records, out: &mut dyn Write) -> io::Result<()> {
    let mut writer = csv::Writer::from_writer(out);
    writer.write_record(records.columns.iter().map(|column| spreadsheet_text(&column.name).into_owned()))?;
    for row in 0..records.rows {
        writer.write_record(records.columns.iter().map(|column| match (column.value)(row) {
            Value::Empty => String::new(),
            Value::Number(number) => number.to_string(),
            Value::Text(text) => spreadsheet_text(&text).into_owned(),
        }))?;
    }
    writer.flush()
}

fn each_row(path: &Path, mut read: impl FnMut(Attributes) -> Result<(), String>) -> Result<(), Error> {
    let invalid = |error: csv::Error| Error::invalid(error).in_file(path.display());
    let mut reader = csv::Reader::from_path(path).map_err(invalid)?;
    let header = reader.headers().map_err(invalid)?.clone();
    for (record, row) in reader.records().zip(2..) {
        let record = record.map_err(invalid)?;
        let cells = header.iter().zip(&record).filter(|(_, cell)| !cell.is_empty());
        read(cells.map(|(name, cell)| (name.into(), plain_text(cell).into())).collect())
            .map_err(|cause| Error::invalid(cause).at(format!("row {row}")).in_file(path.display()))?;
    }
    Ok(())
}

fn take<T>(row: &mut Attributes, name: &str, check: fn(f64) -> Result<T, InvalidValue>) -> Result<Option<T>, String> {
    let Some(cell) = row.remove(name) else { return Ok(None) };
    let number = cell.parse().map_err(|_| format!("{name} {cell:?} is not a number"))?;
    check(number).map(Some).map_err(|fault| format!("{name} {cell:?} {fault}"))
}

pub(super) fn read_folder(folder: &Path) -> Result<Opened, Error> {
    let mut network = Network::default();
    let mut report = ImportReport { format: "CSV", ..ImportReport::default() };
    each_row(&folder.join("towers.csv"), |mut row| {
        let mut tower = Tower::new(row.remove("id").ok_or("it has no id")?);
        tower.name = row.remove("name");
        for (x, y, coordinates) in [("x", "y", Coordinates::Metres), ("lon", "lat", Coordinates::Degrees)] {
            if let (Some(x), Some(y)) = (take(&mut row, x, Ok)?, take(&mut row, y, Ok)?) {
                (tower.position, network.coordinates) = (Some(Position { x, y }), coordinates);
            }
        }
        let assumed = &mut tower.assumed;
        if let Some(load) = take(&mut row, "load", Bandwidth::from_mbps)? {
            (tower.load, assumed.load) = (load, false);
        }
        if let Some(cost) = take(&mut row, "cost", check_money)? {
            (tower.cost, assumed.cost) = (cost, false);
        }
        if let Some(value) = take(&mut row, "value", check_share)? {
            (tower.value, assumed.value) = (value, false);
        }
        if let Some(potential) = take(&mut row, "potential", check_share)? {
            (tower.potential, assumed.potential) = (potential, false);
        }
        let roles = [Role::Required, Role::Forbidden, Role::Junction, Role::Existing];
        for (name, role) in ["required", "forbidden", "junction", "sink"].into_iter().zip(roles) {
            if take(&mut row, name, check_share)? == Some(1.0) {
                tower.role = role;
            }
        }
        network.towers.push(Tower { attributes: row, ..tower });
        Ok(())
    })?;
    let (indices, mut links) = (network.tower_indices(), Vec::new());
    each_row(&folder.join("links.csv"), |mut row| {
        let mut end = |name| {
            let id = row.remove(name).ok_or(format!("it has no {name}"))?;
            indices.get(id.as_str()).copied().ok_or(format!("no tower has the id {id:?}"))
        };
        let (from, to) = (end("from")?, end("to")?);
        let capacity = take(&mut row, "capacity", Bandwidth::from_mbps)?;
        let link = capacity.map_or(Link::with_default_capacity(from, to), |capacity| Link::new(from, to, capacity));
        report.links.read += 1;
        if from == to {
            report.links.skipped += 1;
            let row = report.links.read + 1;
            report.warn_at("a link from a tower to itself was skipped", || format!("links.csv row {row}"));
        } else {
            links.push(Link { attributes: row, ..link });
        }
        Ok(())
    })?;
    network.links = links;
    network.validate().map_err(|fault| Error::invalid(fault).in_file(folder.display()))?;
    (report.towers, report.links.kept) = (Tally::all_kept(network.towers.len()), network.links.len());
    Ok(Opened { network, plans: Vec::new(), report })
}
