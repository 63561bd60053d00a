//! What a user can say about a file. All that is not said is guessed, and the report tells the guess.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use encoding_rs::Encoding;

use super::{Crs, Decimal, Field, Filter, Quantity, Unit};
use crate::formats::source::Source;
use crate::formats::{Error, Opened};
use crate::network::{Fallback, Figure, Network, check_money};

/// How to read a file. Each field and method does what the flag of its name does; `--help` lists those.
///
/// ```
/// # let folder = tempfile::tempdir().unwrap();
/// # let path = folder.path().join("sites.csv");
/// use backhaul::formats::ImportOptions;
///
/// std::fs::write(&path, "Kurz,Region,Spitze\nHill,North,1.5\nMill,South,2").unwrap();
/// let mut options = ImportOptions::default();
/// options.column("id", "Kurz")?.column("load", "#3")?.unit("load", "Gbit/s")?.filter("Region=North")?;
/// options.skip_repeated = true;
/// assert_eq!(options.open(&path)?.network.total_load().mbps(), 1500.0);
/// # Ok::<(), backhaul::formats::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ImportOptions {
    /// A second file, which holds the links.
    pub links: Option<PathBuf>,
    /// The sign between the cells of a text file.
    pub separator: Option<u8>,
    /// The row that holds the columns' names, from 1; 0 for tables with no header.
    pub header_row: Option<usize>,
    /// The sheet, layer or file that holds the towers; empty for none.
    pub towers_sheet: Option<String>,
    /// The same for the links.
    pub links_sheet: Option<String>,
    /// The mark before a number's fraction.
    pub decimal: Option<Decimal>,
    /// Whether each position's two coordinates are exchanged.
    pub swap_axes: bool,
    /// How far a line may end from its tower, or from another line's end, in metres.
    pub snap_m: Option<f64>,
    /// What a row from A to B and one from B to A are.
    pub directions: Option<Directions>,
    /// What rows of towers at one position are.
    pub colocated: Option<Colocated>,
    /// Whether rows that are planned or have ended are read as if they were in service.
    pub keep_inactive: bool,
    /// Whether a link to an unknown tower is skipped, rather than an error.
    pub skip_unknown: bool,
    /// Whether a tower with the id of an earlier one is skipped, rather than an error.
    pub skip_repeated: bool,
    /// Whether an update adds the towers, links and demands that the network lacks.
    pub add_new: bool,
    /// Whether an estimate replaces what a document, or the network that is updated, states.
    pub replace_stated: bool,
    pub(crate) encoding: Option<&'static Encoding>,
    /// A column's name; empty for none.
    pub(crate) columns: BTreeMap<Field, String>,
    /// Whether the chosen coordinates were called x and y, rather than longitude and latitude.
    pub(crate) columns_on_plane: bool,
    pub(crate) units: BTreeMap<Field, Unit>,
    pub(crate) defaults: BTreeMap<Figure, f64>,
    pub(crate) scales: BTreeMap<Figure, f64>,
    pub(crate) filters: Vec<Filter>,
    pub(crate) crs: Option<Crs>,
}

impl ImportOptions {
    /// How far a line may end from its tower, unless the user says otherwise.
    pub(crate) const SNAP_M: f64 = 100.0;

    /// Takes a field, such as `load`, from the column of this name: `#3` is the third, and an empty name none.
    ///
    /// # Errors
    /// If there is no such field.
    pub fn column(&mut self, field: &str, name: &str) -> Result<&mut Self, Error> {
        let (typed, field) = (field.trim(), Field::named(field)?);
        self.columns_on_plane |=
            field.quantity() == Some(Quantity::Coordinate) && typed.ends_with(['x', 'y', 'X', 'Y']);
        self.columns.insert(field, name.trim().into());
        Ok(self)
    }

    /// Gives the unit of a field's cells that state none, such as `Gbit/s`, `kEUR` or `%`.
    ///
    /// # Errors
    /// If there is no such field, or it has no such unit.
    pub fn unit(&mut self, field: &str, unit: &str) -> Result<&mut Self, Error> {
        let field = Field::named(field)?;
        let quantity = field.quantity().ok_or_else(|| Error::invalid(format!("{} has no unit", field.name())))?;
        let unit = Unit::parse(unit.trim(), quantity).ok_or_else(|| {
            let known: Vec<String> = Unit::choices(quantity).iter().map(|unit| unit.label(quantity)).collect();
            Error::invalid(format!("the units of {} include {}", field.name(), known.join(", ")))
        })?;
        self.units.insert(field, unit);
        Ok(self)
    }

    /// Sets the number to assume where the file has none, as `--default` does.
    ///
    /// # Errors
    /// If the figure has no default, or the number is out of its range.
    pub fn assume(&mut self, figure: Figure, number: f64) -> Result<&mut Self, Error> {
        let (attribute, name) = (figure.attribute(), figure.name());
        if attribute.fallback != Fallback::Assumed {
            return Err(Error::invalid(format!("the {name} has no default")));
        }
        let number = attribute.check(number).map_err(|fault| Error::invalid(format!("the {name} {fault}")))?;
        self.defaults.insert(figure, number);
        Ok(self)
    }

    /// Estimates a figure as `rate` times its column.
    ///
    /// # Errors
    /// If the rate is negative or not finite.
    pub fn scale(&mut self, figure: Figure, rate: f64) -> Result<&mut Self, Error> {
        self.scales.insert(figure, check_money(rate).map_err(|fault| Error::invalid(format!("the rate {fault}")))?);
        Ok(self)
    }

    /// Reads only the rows with `COLUMN=VALUE`, or with `COLUMN!=VALUE`, as `--where` does.
    ///
    /// # Errors
    /// If the condition has neither form.
    pub fn filter(&mut self, condition: &str) -> Result<&mut Self, Error> {
        self.filters.push(Filter::parse(condition)?);
        Ok(self)
    }

    /// Names the coordinate system: `EPSG:CODE`, `degrees` or `metres`.
    ///
    /// # Errors
    /// If Backhaul cannot convert it.
    pub fn crs(&mut self, name: &str) -> Result<&mut Self, Error> {
        let unknown = || Error::invalid("it must be degrees, metres, or an EPSG code that Backhaul can convert");
        self.crs = Some(Crs::named(name).ok_or_else(unknown)?);
        Ok(self)
    }

    /// Names the text's encoding, such as `windows-1250`.
    ///
    /// # Errors
    /// If no encoding has that name.
    pub fn encoding(&mut self, name: &str) -> Result<&mut Self, Error> {
        let encoding = Encoding::for_label_no_replacement(name.as_bytes());
        self.encoding = Some(encoding.ok_or_else(|| Error::invalid("no encoding has that name"))?);
        Ok(self)
    }

    /// Reads a file or a folder, as [`open`](crate::formats::open) does.
    ///
    /// # Errors
    /// If it cannot be read with these options, or does not hold a valid network.
    pub fn open(&self, path: &Path) -> Result<Opened, Error> {
        Source::load(path, self)?.into_opened(self)
    }

    /// `base` with all that a file states about its towers, links and demands. What the file leaves out stays as it is.
    ///
    /// # Errors
    /// If the file cannot be read with these options, names none of the towers, or has costs in another currency.
    pub fn update(&self, base: &Network, path: &Path) -> Result<Opened, Error> {
        Source::load(path, self)?.update(base, self)
    }
}

/// What to make of a row from A to B together with one from B to A.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Directions {
    /// They are the two directions of one link
    Merge,
    /// They are two parallel links
    Keep,
}

/// What to make of rows of towers at one position.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Colocated {
    /// They are the cells or sectors of one tower
    Merge,
    /// They are several towers
    Keep,
}
