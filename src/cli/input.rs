//! The flags that name a network and say how to read it.

use std::path::PathBuf;

use super::estimates::EstimateArgs;
use super::running::parse_amount;
use super::terrain::TerrainArgs;
use super::{Failure, output};
use crate::estimate::Stated;
use crate::formats::import::{ATTRIBUTE_PREFIX, Colocated, Decimal, Directions, Field, Options};
use crate::formats::source::Source;
use crate::formats::{Error, NoteKind, Opened};
use crate::network::Figure;

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Reading the network")]
pub(super) struct InputArgs {
    /// A network file, or a folder of its files, such as towers.csv and links.csv
    #[arg(help_heading = None)]
    pub network: PathBuf,
    /// The links, where NETWORK holds only the towers
    #[arg(long, value_name = "FILE")]
    links: Option<PathBuf>,
    /// Take a field from a column, as in load="Peak traffic" or load=#3 for the third; with no name, from none
    #[arg(long, value_name = "FIELD=NAME")]
    column: Vec<String>,
    /// Read only the rows with COLUMN=VALUE, or with COLUMN!=VALUE; repeatable
    #[arg(long = "where", value_name = "CONDITION")]
    filters: Vec<String>,
    /// Read towers and links that are planned, cancelled or dismantled as if they were in service
    #[arg(long)]
    keep_inactive: bool,
    /// The unit of a field's numbers, as in capacity=Gbit/s, cost=kEUR or value=%
    #[arg(long, value_name = "FIELD=UNIT", value_delimiter = ',')]
    unit: Vec<String>,
    /// The figure to assume where the file has none, as in load=80,capacity=1000
    #[arg(long, value_name = "FIELD=N", value_delimiter = ',')]
    default: Vec<String>,
    /// Estimate a figure as N times its column, as in --column load=households --scale load=2.5
    #[arg(long, value_name = "FIELD=N", value_delimiter = ',')]
    scale: Vec<String>,
    /// The sheet that holds the towers
    #[arg(long, value_name = "NAME")]
    towers_sheet: Option<String>,
    /// The sheet that holds the links
    #[arg(long, value_name = "NAME")]
    links_sheet: Option<String>,
    /// The row that holds the columns' names, from 1; 0 if there is none
    #[arg(long, value_name = "N")]
    header_row: Option<usize>,
    /// The decimal mark
    #[arg(long, value_name = "MARK")]
    decimal: Option<Decimal>,
    /// The sign between cells, or "tab"
    #[arg(long, value_name = "SIGN", value_parser = parse_separator)]
    separator: Option<u8>,
    /// The text's encoding, such as windows-1250 or shift_jis
    #[arg(long, value_name = "NAME")]
    encoding: Option<String>,
    /// The coordinate system: EPSG:CODE, degrees or metres
    #[arg(long, value_name = "SYSTEM")]
    crs: Option<String>,
    /// Exchange each position's two coordinates
    #[arg(long)]
    swap_axes: bool,
    /// How far a line may end from its tower [default: 100]
    #[arg(long, value_name = "METRES", value_parser = parse_amount)]
    snap: Option<f64>,
    /// What a row from A to B and one from B to A are
    #[arg(long, value_name = "WAY")]
    directions: Option<Directions>,
    /// What rows of towers at one position are
    #[arg(long, value_name = "WAY")]
    colocated: Option<Colocated>,
    /// Skip links that name an unknown tower, with a warning
    #[arg(long)]
    skip_unknown: bool,
    /// Skip towers that have the id of an earlier one, with a warning
    #[arg(long)]
    skip_repeated: bool,
    /// Lay this file's figures over the network, by id. The other reading flags then describe this file
    #[arg(long, value_name = "FILE")]
    update: Option<PathBuf>,
    /// With --update, add the towers and links that the network lacks
    #[arg(long, requires = "update")]
    add_new: bool,
    #[command(flatten)]
    estimates: EstimateArgs,
    #[command(flatten)]
    terrain: TerrainArgs,
}

fn split_field(text: &str) -> Result<(&str, &str), Error> {
    text.split_once('=').ok_or_else(|| Error::invalid("it needs an = after the field"))
}

fn split_figure(text: &str) -> Result<(Figure, f64), Error> {
    let (name, number) = split_field(text)?;
    let unknown = || Error::invalid(format!("the figures are {}", Figure::ALL.map(Figure::name).join(", ")));
    let figure = Figure::named(&name.trim().to_lowercase()).ok_or_else(unknown)?;
    Ok((figure, parse_amount(number.trim()).map_err(Error::invalid)?))
}

fn parse_separator(text: &str) -> Result<u8, String> {
    match text.as_bytes() {
        b"tab" | b"\\t" => Ok(b'\t'),
        &[sign] => Ok(sign),
        _ => Err("it must be one plain character, or \"tab\"".into()),
    }
}

impl InputArgs {
    /// Reads the network, and prints its warnings.
    pub fn open(&self) -> Result<Opened, Failure> {
        self.open_ignoring(&[])
    }

    /// The same, but silent on the defaults of figures that the question has no use for.
    pub fn open_ignoring(&self, unused: &[Figure]) -> Result<Opened, Failure> {
        let opened = self.open_quietly()?;
        let warnings = opened
            .report
            .warnings()
            .filter(|note| !unused.iter().any(|&figure| note.kind == NoteKind::Assumed(figure)));
        warnings.for_each(|note| output::remark("warning", note));
        Ok(opened)
    }

    pub fn open_quietly(&self) -> Result<Opened, Failure> {
        let mut opened = self.read(self.options()?)?;
        let estimates = self.estimates.with_columns(|column| self.tower_column(column));
        let is_kept = |column: &str| {
            opened.network.towers.iter().flat_map(|it| it.attributes.keys()).any(|it| it.eq_ignore_ascii_case(column))
        };
        // The reader may have taken such a column for its own flag of fibre.
        if !estimates.columns().all(is_kept) {
            let mut options = self.options()?;
            options.columns.entry(Field::Sink).or_default();
            opened = self.read(options)?;
        }
        self.terrain.supply(&mut opened)?;
        let supplied = estimates.supply_fibre(&mut opened).and_then(|()| estimates.estimate(&mut opened));
        supplied.map(|()| opened).map_err(|failure| failure.about(&self.network))
    }

    /// The name of the towers' column that is given as `#3`.
    fn tower_column(&self, number: &str) -> Option<String> {
        let options = self.options().ok()?;
        let source = Source::load(self.update.as_ref().unwrap_or(&self.network), &options).ok()?;
        let table = source.layout(&options).towers?.table;
        Some(table.columns[table.column_named(number)?].name.trim_start_matches(ATTRIBUTE_PREFIX).into())
    }

    fn read(&self, options: Options) -> Result<Opened, Failure> {
        let Some(update) = &self.update else {
            return Ok(options.open(&self.network)?);
        };
        let plain = Options { links: options.links.clone(), defaults: options.defaults.clone(), ..Options::default() };
        let base = plain.open(&self.network)?;
        let options = Options { links: None, ..options };
        let mut updated = options.update(&base.network, update)?;
        // What was assumed before the update may be known now, and `info` counts what is left.
        let mut still_hold = base.report.notes;
        still_hold.retain(|note| !matches!(note.kind, NoteKind::Assumed(_)));
        updated.report.notes.splice(0..0, still_hold);
        Ok(Opened { plans: base.plans, ..updated })
    }

    fn options(&self) -> Result<Options, Failure> {
        type Setter = for<'a> fn(&'a mut Options, &str) -> Result<&'a mut Options, Error>;
        let mut options = Options {
            links: self.links.clone(),
            separator: self.separator,
            header_row: self.header_row,
            towers_sheet: self.towers_sheet.clone(),
            links_sheet: self.links_sheet.clone(),
            decimal: self.decimal,
            swap_axes: self.swap_axes,
            snap_m: self.snap,
            directions: self.directions,
            colocated: self.colocated,
            keep_inactive: self.keep_inactive,
            skip_unknown: self.skip_unknown,
            skip_repeated: self.skip_repeated,
            add_new: self.add_new,
            replace_stated: self.estimates.stated() == Stated::Replace,
            ..Options::default()
        };
        let flags: [(&str, &[String], Setter); 7] = [
            ("column", &self.column, |own, text| split_field(text).and_then(|(field, name)| own.column(field, name))),
            ("unit", &self.unit, |own, text| split_field(text).and_then(|(field, unit)| own.unit(field, unit))),
            ("default", &self.default, |own, text| split_figure(text).and_then(|(figure, n)| own.assume(figure, n))),
            ("scale", &self.scale, |own, text| split_figure(text).and_then(|(figure, n)| own.scale(figure, n))),
            ("where", &self.filters, Options::filter),
            ("crs", self.crs.as_slice(), Options::crs),
            ("encoding", self.encoding.as_slice(), Options::encoding),
        ];
        for (flag, texts, set) in flags {
            for text in texts {
                set(&mut options, text).map_err(|error| Failure::Usage(format!("--{flag} {text}: {error}")))?;
            }
        }
        Ok(options)
    }
}
