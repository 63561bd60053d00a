//! One reading of the files, under one set of choices.

use std::collections::HashSet;
use std::path::Path;
use std::sync::Arc;

use crate::formats::flags::Audience;
use crate::formats::import::{Field, Kind, Mapping, Options, Selection, Unit};
use crate::formats::place::RowNumber;
use crate::formats::source::Source;
use crate::formats::table::Table;
use crate::formats::{Error, ImportReport, Opened};
use crate::network::Network;
use crate::network::projection::{Bounds, Point, Projection};

/// The little map draws this many towers, and as many links, at most.
const MOST_DRAWN: usize = 2000;

pub struct Preview {
    pub choices: Options,
    source: Option<Arc<Source>>,
    sheets: Vec<Sheet>,
    pub result: Result<Opened, Error>,
    pub sketch: Option<Sketch>,
}

/// A table in use, with its columns' meaning.
pub struct Sheet {
    pub kind: Kind,
    table: usize,
    /// Each field with its column and its unit.
    pub fields: Vec<(Field, usize, Option<Unit>)>,
    /// The numbers of the rows that are read, unless all are.
    pub read: Option<HashSet<usize>>,
}

/// The network on the map's plane.
pub struct Sketch {
    pub projection: Projection,
    pub bounds: Bounds,
    pub towers: Vec<Point>,
    pub links: Vec<[Point; 2]>,
}

impl Preview {
    /// It may take seconds. `source` saves reading the files again.
    pub fn make(path: &Path, source: Option<Arc<Source>>, choices: Options, base: Option<&Network>) -> Self {
        let options = &choices;
        let source = source.map_or_else(|| Source::load(path, options).map(Arc::new), Ok);
        let result = source.clone().and_then(|source| match base {
            Some(base) => source.update(base, options),
            None => source.import(options),
        });
        let mut result = result.map_err(|error| error.without_flags(Audience::Dialog));
        result.iter_mut().for_each(|opened| opened.report.drop_flags(Audience::Dialog));
        let sheets = source.iter().flat_map(|source| {
            let layout = source.layout(options);
            let read = Selection::of(&layout, options, &mut ImportReport::default()).unwrap_or_default();
            let tables = [(layout.towers, read.towers), (layout.links, read.links)].into_iter();
            tables.filter_map(|(mapping, read)| Sheet::of(&mapping?, read.as_ref(), source))
        });
        let (sheets, sketch) = (sheets.collect(), result.as_ref().ok().and_then(|opened| Sketch::of(&opened.network)));
        Self { source: source.ok(), choices, sheets, result, sketch }
    }

    /// The files as they were read, if those choices would read them the same way.
    pub fn source_for(&self, choices: &Options) -> Option<Arc<Source>> {
        let syntax =
            |options: &Options| (options.links.clone(), options.encoding, options.separator, options.header_row);
        self.source.clone().filter(|_| syntax(&self.choices) == syntax(choices))
    }

    pub fn tables(&self) -> &[Table] {
        self.source.as_ref().map_or(&[], |source| source.tables())
    }

    pub fn sheet(&self, kind: Kind) -> Option<(&Sheet, &Table)> {
        self.sheets.iter().find(|sheet| sheet.kind == kind).map(|sheet| (sheet, &self.tables()[sheet.table]))
    }

    /// Its table and its index there, if that table is in use.
    pub fn locate(&self, row: &RowNumber) -> Option<(Kind, usize)> {
        self.sheets.iter().find_map(|sheet| {
            let table =
                Some(&self.tables()[sheet.table]).filter(|it| it.noun == row.noun && it.title() == row.table)?;
            Some((sheet.kind, table.rows().position(|own| own.number() == row.number)?))
        })
    }
}

impl Sheet {
    fn of(mapping: &Mapping, read: Option<&Table>, source: &Source) -> Option<Self> {
        let table = source.tables().iter().position(|table| std::ptr::eq(table, mapping.table))?;
        let fields = mapping
            .kind
            .fields()
            .iter()
            .filter_map(|&field| Some((field, mapping.column(field)?, mapping.unit(field))));
        let read = read.map(|read| read.rows().map(|row| row.number()).collect());
        Some(Self { kind: mapping.kind, table, fields: fields.collect(), read })
    }
}

impl Sketch {
    fn of(network: &Network) -> Option<Self> {
        let projection = Projection::of(network);
        let point = |tower: usize| network.towers[tower].position.map(|at| projection.to_map(at));
        let some_of = |count: usize| (0..count).step_by(count.div_ceil(MOST_DRAWN).max(1));
        let links = some_of(network.links.len()).map(|link| &network.links[link]);
        Some(Self {
            projection,
            bounds: Bounds::around((0..network.towers.len()).filter_map(point))?,
            towers: some_of(network.towers.len()).filter_map(point).collect(),
            links: links.filter_map(|link| Some([point(link.from)?, point(link.to)?])).collect(),
        })
    }
}
