//! GeoPackage (OGC 12-128): layers in an SQLite database.
//!
//! SQLite gets a read-only copy in memory, so the file is neither locked nor changed. Only stored columns of plain
//! tables are asked for, so no SQL from the file is run.

use std::io::Read;
use std::path::Path;

use rusqlite::config::DbConfig;
use rusqlite::types::ValueRef;
use rusqlite::{Connection, MAIN_DB};

use super::{System, add_layer, wkb};
use crate::formats::binary::Bytes;
use crate::formats::contents::{Contents, Feature, Layers, Property};
use crate::formats::import::Crs;
use crate::formats::limits::Allowance;
use crate::formats::table::{Origin, Table};
use crate::formats::{Error, foreign, json};

pub(in crate::formats) const MARK: &[u8] = b"SQLite format 3\0";
/// What a cell takes beside its text.
const CELL_BYTES: usize = 16;

struct Database {
    connection: Connection,
    allowance: Allowance,
}

/// The cells of a row that are neither null nor binary.
#[derive(Default)]
struct Row(Vec<Property>);

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::invalid(format!("the GeoPackage is damaged or cut short: {cause}"))
}

pub(in crate::formats) fn read(path: &Path, bytes: &[u8], contents: &mut Contents) -> Result<(), Error> {
    let mut database = Database::open(bytes).map_err(damaged)?;
    if database.columns("gpkg_contents").map_err(damaged)?.is_empty() {
        return Err(foreign::database());
    }
    let shape_columns = database.rows("gpkg_geometry_columns")?;
    let systems = database.rows("gpkg_spatial_ref_sys")?;
    for layer in database.rows("gpkg_contents")? {
        let name = layer.get("table_name");
        let file = format!("{}/{name}", path.display());
        // QGIS keeps a project's styles in a table of this name.
        if name == "layer_styles" || !["features", "attributes", "aspatial"].contains(&layer.get("data_type")) {
            continue;
        } else if database.columns(name).map_err(damaged)?.is_empty() {
            let text = "a layer that is a view, and not a table, was not read; export it as a layer of its own";
            contents.report.warn_at(text, || name.to_owned());
        } else if let Some(shapes) = shape_columns.iter().find(|row| row.get("table_name").eq_ignore_ascii_case(name)) {
            let layers = database.features(name, shapes.get("column_name"), contents);
            let system = systems.iter().find(|system| system.get("srs_id") == shapes.get("srs_id"));
            let system = system.map_or(System::Unstated, system_of);
            add_layer(name, &file, layers.map_err(|error| error.in_file(&file))?, system, contents);
        } else {
            let mut table = Table::new(name, Origin::Sheet, "row", bytes.len());
            database.for_each(name, "", |row, _| {
                table.start_row(table.row_count() + 1)?;
                row.0.iter().try_for_each(|cell| table.set(&cell.name, &cell.text, cell.is_number))
            })?;
            contents.tables.push(table);
        }
    }
    Ok(())
}

fn system_of(row: &Row) -> System<'_> {
    let code = format!("{}:{}", row.get("organization"), row.get("organization_coordsys_id")).to_uppercase();
    let texts = [row.get("definition"), row.get("definition_12_063")];
    match Crs::named(&code).filter(|_| code.starts_with("EPSG:")) {
        Some(crs) => System::Known(crs),
        None if row.get("srs_name").starts_with("Undefined") => System::Unstated,
        None => System::of_wkt(texts.into_iter().find(|text| *text != "undefined").unwrap_or_default()),
    }
}

impl Database {
    fn open(bytes: &[u8]) -> rusqlite::Result<Self> {
        // Bytes 18 and 19 may ask for a write-ahead log, which a database in memory cannot have.
        let (before, after) = (bytes.get(..18).unwrap_or_default(), bytes.get(20..).unwrap_or_default());
        let mut connection = Connection::open_in_memory()?;
        connection.deserialize_read_exact(MAIN_DB, before.chain(&[1, 1][..]).chain(after), bytes.len(), true)?;
        connection.set_db_config(DbConfig::SQLITE_DBCONFIG_DEFENSIVE, true)?;
        connection.set_db_config(DbConfig::SQLITE_DBCONFIG_TRUSTED_SCHEMA, false)?;
        connection.set_db_config(DbConfig::SQLITE_DBCONFIG_ENABLE_VIEW, false)?;
        connection.execute_batch("PRAGMA cell_size_check = ON")?;
        Ok(Self { connection, allowance: Allowance::new(bytes.len()) })
    }

    /// None for a view or a virtual table. `table_info` leaves out the columns that are computed.
    fn columns(&self, table: &str) -> rusqlite::Result<Vec<String>> {
        let plain = "SELECT 1 FROM sqlite_schema WHERE name = ?1 COLLATE NOCASE AND sql LIKE 'CREATE TABLE%'";
        let mut names = Vec::new();
        if self.connection.prepare(plain)?.exists([table])? {
            self.connection
                .pragma(None, "table_info", table, |column| column.get("name").map(|name| names.push(name)))?;
        }
        Ok(names)
    }

    /// Visits each row, with the bytes in its `shape_column`.
    fn for_each(
        &mut self,
        table: &str,
        shape_column: &str,
        mut visit: impl FnMut(Row, &[u8]) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let columns = self.columns(table).map_err(damaged)?;
        if columns.is_empty() {
            return Ok(());
        }
        let quoted = |name: &str| format!("\"{}\"", name.replace('"', "\"\""));
        let list = columns.iter().map(|name| quoted(name)).collect::<Vec<_>>().join(", ");
        let query = format!("SELECT {list} FROM {} NOT INDEXED", quoted(table));
        let mut statement = self.connection.prepare(&query).map_err(damaged)?;
        let mut found = statement.query([]).map_err(damaged)?;
        while let Some(cells) = found.next().map_err(damaged)? {
            let (mut row, mut shape) = (Row::default(), &[][..]);
            for (index, name) in columns.iter().enumerate() {
                let (text, is_number) = match cells.get_ref(index).map_err(damaged)? {
                    ValueRef::Integer(number) => (number.to_string(), true),
                    ValueRef::Real(number) => (number.to_string(), true),
                    ValueRef::Text(text) => (String::from_utf8_lossy(text).into(), false),
                    ValueRef::Blob(bytes) if name.eq_ignore_ascii_case(shape_column) => {
                        shape = bytes;
                        continue;
                    }
                    ValueRef::Blob(_) | ValueRef::Null => continue,
                };
                self.allowance.spend(text.len())?;
                row.0.push(Property { is_number, ..Property::text(name, text) });
            }
            self.allowance.spend(shape.len() + CELL_BYTES * (row.0.len() + 1))?;
            visit(row, shape)?;
        }
        Ok(())
    }

    fn rows(&mut self, table: &str) -> Result<Vec<Row>, Error> {
        let mut rows = Vec::new();
        self.for_each(table, "", |row, _| {
            rows.push(row);
            Ok(())
        })?;
        Ok(rows)
    }

    fn features(&mut self, table: &str, shape_column: &str, contents: &mut Contents) -> Result<Layers, Error> {
        let mut layers = Layers::new("feature", self.allowance.source_bytes());
        self.for_each(table, shape_column, |row, shape| {
            let mut feature = Feature { properties: json::unfold(row.0), ..Feature::default() };
            if !shape.is_empty() && add_shape(Bytes::new(shape), &mut feature).is_none() {
                return Err(Error::invalid("the shape is damaged").at(layers.next_place()));
            }
            layers.add(feature, &mut contents.report)
        })?;
        Ok(layers)
    }
}

/// Well-known binary, after a header and a bounding box.
fn add_shape(mut bytes: Bytes, feature: &mut Feature) -> Option<()> {
    let &[b'G', b'P', _, flags, ..] = bytes.take(8)? else { return None };
    let box_figures = [0, 4, 6, 6, 8].get(usize::from(flags >> 1 & 7))?;
    wkb::read(bytes.skip(8 * box_figures)?, 0, feature)
}

impl Row {
    /// Empty if there is none.
    fn get(&self, column: &str) -> &str {
        self.0.iter().find(|cell| cell.name == column).map_or("", |cell| &cell.text)
    }
}
