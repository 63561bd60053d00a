//! Any file as bare points and lines, for maps that are no network, such as where fibre runs.

use std::collections::HashSet;

use super::cells::Cells;
use super::selection::in_service;
use super::{Field, Kind, Mapping, Options, lines, positions};
use crate::formats::source::Source;
use crate::formats::table::{Origin, Row, Table};
use crate::formats::{Error, ImportReport};
use crate::network::{Coordinates, Network, Position};

/// The points and lines of a file.
#[derive(Default)]
pub(in crate::formats) struct Shapes {
    /// How to read the vertices.
    pub coordinates: Coordinates,
    /// The vertices of each, as a [`FibreMap`](crate::network::FibreMap) takes them. A point has one.
    pub shapes: Vec<Vec<Position>>,
    /// What was guessed or left out.
    pub report: ImportReport,
}

impl Source {
    /// Those of every table that has positions.
    pub(in crate::formats) fn shapes(&self, options: &Options) -> Result<Shapes, Error> {
        let mut found = Shapes { report: self.contents.report.clone(), ..Shapes::default() };
        if let Some(document) = &self.document {
            found.add_network(&document.network);
        }
        for table in self.tables() {
            found.add_table(table, options)?;
        }
        if found.shapes.is_empty() {
            return Err(Error::invalid("it holds no points or lines with a position").in_file(self.path.display()));
        }
        Ok(found)
    }
}

impl Shapes {
    fn add_network(&mut self, network: &Network) {
        self.coordinates = network.coordinates;
        self.shapes.extend(network.towers.iter().filter_map(|tower| Some(vec![tower.position?])));
        self.shapes.extend(network.links.iter().filter_map(|link| network.link_course(link)));
    }

    fn add_table(&mut self, table: &Table, options: &Options) -> Result<(), Error> {
        let may_be = |kind: &Kind| !matches!(table.origin, Origin::Structured(own) if own != *kind);
        let guess = |kind| Mapping::guess(table, kind, options, &HashSet::new());
        let Some(mapping) =
            [Kind::Links, Kind::Towers].into_iter().filter(may_be).map(guess).find(Mapping::has_positions)
        else {
            return Ok(());
        };
        // Fibre that is only planned cannot be tapped.
        let rest = in_service(&mapping, options, &mut self.report)?;
        let mapping = mapping.over(rest.as_ref().unwrap_or(table));
        let (rows, was_empty) = (mapping.table.rows().collect::<Vec<Row>>(), self.shapes.is_empty());
        let mut cells = Cells::new(&mapping, &[&mapping], options, &mut self.report)?;
        let coordinates = if mapping.kind == Kind::Links {
            lines::read(&rows, &mut cells, options)?.map(|(drawings, coordinates)| {
                for lines::Drawing { ends, parts } in drawings {
                    let parts = if parts.is_empty() { vec![ends.into_iter().flatten().collect()] } else { parts };
                    self.shapes.extend(parts.into_iter().filter(|part| !part.is_empty()));
                }
                coordinates
            })
        } else {
            let places = rows.iter().map(|&row| cells.position(row, [Field::X, Field::Y, Field::Position]));
            let mut places = places.collect::<Result<Vec<_>, _>>()?;
            let coordinates = positions::settle(&mut places, &|index| rows[index], &rows, &mut cells, options)?;
            self.shapes.extend(places.into_iter().flatten().map(|at| vec![at]));
            coordinates
        };
        match coordinates {
            Some(own) if was_empty => self.coordinates = own,
            Some(own) if own != self.coordinates => {
                return Err(table.blame(Error::invalid("some of its positions are in degrees, and others in metres")));
            }
            _ => {}
        }
        Ok(())
    }
}
