//! Which rows are read: those that pass the user's filters, and are in service.
//!
//! This comes before all else, so a row that is left out makes no tower of its ends, and its faults are no errors.
//!
//! A row must pass in every column that is filtered; of several wanted values in one column, any will do. A link goes
//! with its tower. A column that may be about something else than service, such as `Permit status`, a filled
//! `Cancellation date` or a KML folder called Dismantled, leaves no row out. It gives a warning with the filter that
//! would.

use std::collections::{BTreeSet, HashMap, HashSet};

use super::ends::whole;
use super::filter::Filters;
use super::heading::{ATTRIBUTE_PREFIX, has_word};
use super::numbers::is_missing;
use super::status::{Status, hints_at_status, is_blocked, names_last_day};
use super::{Field, Kind, Layout, Mapping, Options};
use crate::formats::table::{Row, Table};
use crate::formats::text::quoted;
use crate::formats::{Error, ImportReport, NoteKind};

/// So many statuses are named.
const STATUSES_NAMED: usize = 5;
/// A column with more different values than this is no list of statuses.
const MOST_STATUSES: usize = 50;

#[derive(Clone, Copy, PartialEq)]
enum Verdict {
    Read,
    /// A link that is not built yet.
    Planned,
    Skipped,
    /// It is no record of this kind at all, as a tower with no parent is no link.
    Absent,
}

/// What is left of each table that loses rows.
#[derive(Default)]
pub(crate) struct Selection {
    pub towers: Option<Table>,
    pub links: Option<Table>,
    pub(super) planned: Option<Table>,
    demands: Option<Table>,
    skipped_towers: usize,
    skipped_links: usize,
}

impl Selection {
    pub fn of(layout: &Layout, options: &Options, report: &mut ImportReport) -> Result<Self, Error> {
        let (mut selection, mut gone, mut tower_verdicts) = (Self::default(), HashSet::new(), Vec::new());
        if let Some(towers) = &layout.towers {
            tower_verdicts = judge(towers, layout, options, report)?;
            (selection.towers, selection.skipped_towers) =
                (rest(towers, &tower_verdicts), count_skipped(&tower_verdicts));
            gone = labels_gone(towers, &tower_verdicts);
            if selection.towers.is_some() && layout.links.as_ref().is_some_and(|links| counts_rows(towers, links)) {
                let cause = "the links name towers by their places in the list, so no tower can be left out; \
                             use no filter on towers, and keep those out of service (--keep-inactive)";
                return Err(towers.table.blame(Error::invalid(cause)));
            }
        }
        if let Some(links) = &layout.links {
            let mut verdicts = match links.is_of_parents {
                true => with_parents(links, &tower_verdicts),
                false => judge(links, layout, options, report)?,
            };
            skip_ends(links, &gone, &mut verdicts, report);
            (selection.links, selection.skipped_links) = (rest(links, &verdicts), count_skipped(&verdicts));
            let planned = || links.table.subset(|index| verdicts[index] == Verdict::Planned);
            selection.planned = verdicts.contains(&Verdict::Planned).then(planned);
        }
        if let Some(demands) = &layout.demands {
            let mut verdicts = judge(demands, layout, options, report)?;
            skip_ends(demands, &gone, &mut verdicts, report);
            selection.demands = rest(demands, &verdicts);
        }
        match (&layout.towers, &selection.towers, &selection.links) {
            (_, Some(rest), _) | (None, _, Some(rest)) if rest.row_count() == 0 => {
                Err(rest
                    .blame(Error::invalid("no row is in service; those that are not can be kept (--keep-inactive)")))
            }
            _ => Ok(selection),
        }
    }

    /// The same columns, over the rows that are left.
    pub(super) fn narrow<'a>(&'a self, layout: &Layout<'a>) -> Layout<'a> {
        let narrow = |mapping: &Option<Mapping<'a>>, rest: &'a Option<Table>| {
            mapping.as_ref().map(|mapping| mapping.over(rest.as_ref().unwrap_or(mapping.table)))
        };
        Layout {
            towers: narrow(&layout.towers, &self.towers),
            links: narrow(&layout.links, &self.links),
            demands: narrow(&layout.demands, &self.demands),
            doubt: None,
        }
    }

    /// Adds the records that no reader saw.
    pub(super) fn count(&self, report: &mut ImportReport) {
        for (tally, skipped) in [(&mut report.towers, self.skipped_towers), (&mut report.links, self.skipped_links)] {
            (tally.read, tally.skipped) = (tally.read + skipped, tally.skipped + skipped);
        }
    }
}

/// What is left of a table that is read alone; nothing if all of it.
pub(super) fn in_service(
    mapping: &Mapping,
    options: &Options,
    report: &mut ImportReport,
) -> Result<Option<Table>, Error> {
    let verdicts = judge(mapping, &Layout::default(), options, report)?;
    for (row, _) in mapping.table.rows().zip(&verdicts).filter(|(_, verdict)| **verdict == Verdict::Planned) {
        report.warn_of(NoteKind::Inactive, "a line that is only planned was left out").add_place(|| row.place());
    }
    Ok(rest(mapping, &verdicts))
}

fn rest(mapping: &Mapping, verdicts: &[Verdict]) -> Option<Table> {
    let is_whole = verdicts.iter().all(|&verdict| verdict == Verdict::Read);
    (!is_whole).then(|| mapping.table.subset(|index| verdicts[index] == Verdict::Read))
}

fn count_skipped(verdicts: &[Verdict]) -> usize {
    verdicts.iter().filter(|&&verdict| verdict == Verdict::Skipped).count()
}

fn judge(
    mapping: &Mapping,
    layout: &Layout,
    options: &Options,
    report: &mut ImportReport,
) -> Result<Vec<Verdict>, Error> {
    let (table, filters) = (mapping.table, Filters::on(mapping, layout, &options.filters));
    let verdict = |row| if filters.keep(row) { Verdict::Read } else { Verdict::Skipped };
    let mut verdicts: Vec<Verdict> = table.rows().map(verdict).collect();
    let (skipped, misses) = (count_skipped(&verdicts), filters.misses(mapping));
    if skipped > 0 && skipped == verdicts.len() {
        let cause = misses.into_iter().next().unwrap_or("no row passes all the filters".into());
        return Err(table.blame(Error::invalid(cause)));
    } else if skipped > 0 {
        report.inform(format!("in {}, the filter left out {skipped} of {} rows", table.title(), verdicts.len()));
    }
    misses.iter().for_each(|miss| report.warn(miss));
    // A user who asks for the planned links wants them as they will be.
    let counts = |field| mapping.column(field).filter(|&column| !options.keep_inactive && !filters.want(column));
    if !options.keep_inactive {
        let mut statuses = Vec::from_iter(mapping.column(Field::Status).iter().chain(&mapping.more_statuses).copied());
        statuses.retain(|&column| !filters.want(column));
        judge_statuses(mapping, &statuses, &mut verdicts, report);
        if mapping.kind != Kind::Demands && !options.columns.contains_key(&Field::Status) {
            let is_free = |own: &usize| !mapping.is_used(*own) && !statuses.contains(own) && !filters.want(*own);
            (0..table.columns.len()).filter(is_free).for_each(|column| tell_doubts(mapping, column, &verdicts, report));
        }
    }
    // Some radios work without a line of sight, so that alone leaves no link out.
    let read = table.rows().zip(&verdicts).filter(|(_, verdict)| **verdict == Verdict::Read);
    for (row, cell) in read.filter_map(|(row, _)| Some((row, row.get(counts(Field::Sight)?)?))) {
        if is_blocked(cell.text) {
            let (name, filter) =
                (quoted(&table.columns[cell.column].name), mapping.filter_flag(cell.column, cell.text));
            let note =
                format!("a link has no line of sight in {name}; if it cannot work, a filter leaves it out {filter}");
            report.warn_at(&note, || row.place());
        }
    }
    Ok(verdicts)
}

/// Points out the rows that a column which is not surely their status calls planned or ended.
fn tell_doubts(mapping: &Mapping, column: usize, verdicts: &[Verdict], report: &mut ImportReport) {
    let (table, is_tower) = (mapping.table, mapping.kind == Kind::Towers);
    let name = &table.columns[column].name;
    if name.starts_with(ATTRIBUTE_PREFIX) || has_word(name, "upgrade") || is_tower && has_word(name, "fibre fiber") {
        return;
    }
    let mut tell = |what: &str, flag: String, holds: &dyn Fn(&str) -> bool| {
        let (noun, name) = (if is_tower { "tower" } else { "link" }, quoted(name));
        let note = format!(
            "a {noun} with {what} in {name} was read as in service; if it is not, a filter leaves it out {flag}"
        );
        let read = table.rows().zip(verdicts).filter(|(_, verdict)| **verdict == Verdict::Read);
        for (row, _) in read.filter(|(row, _)| row.get(column).is_some_and(|cell| holds(cell.text))) {
            report.warn_at(&note, || row.place());
        }
    };
    if names_last_day(name) {
        return tell("a date", mapping.empty_flag(column), &|text| !is_missing(text));
    }
    let mut texts = table.values_of(column, MOST_STATUSES);
    texts.retain(|text| !is_missing(text));
    let known: Vec<_> = texts.iter().filter_map(|&text| Some((text, Status::named(text)?))).collect();
    if hints_at_status(name) || 2 * known.len() > texts.len() {
        for (text, _) in known.into_iter().filter(|own| own.1 == Status::Ended || own.1 == Status::Planned && !is_tower)
        {
            tell(&quoted(text), mapping.filter_flag(column, text), &|own| own == text);
        }
    }
}

/// A row's column of status, its text there, and what that means.
type Stated<'a> = (usize, &'a str, Option<Status>);

/// Of a row's statuses, the one that is farthest from service counts.
fn judge_statuses(mapping: &Mapping, columns: &[usize], verdicts: &mut [Verdict], report: &mut ImportReport) {
    let (table, mut known) = (mapping.table, HashMap::new());
    let order = [Some(Status::Ended), Some(Status::Planned), None, Some(Status::InService)];
    let mut worst = |row| {
        let stated = columns.iter().filter_map(|&column| {
            let text = Row::get(row, column).filter(|cell| !is_missing(cell.text))?.text;
            let read = || Status::of_cell(&table.columns[column].name, text);
            Some((column, text, *known.entry((column, text)).or_insert_with(read)))
        });
        stated.min_by_key(|own| order.iter().position(|status| *status == own.2))
    };
    let rows = table.rows().zip(verdicts).filter(|(_, verdict)| !columns.is_empty() && **verdict == Verdict::Read);
    let mut rows: Vec<_> = rows.map(|(row, verdict)| (row, worst(row), verdict)).collect();
    // A file of nothing but planned links is a design.
    let is_design =
        rows.iter().all(|(_, stated, _)| matches!(stated, Some((.., Some(Status::Planned | Status::Ended)))));
    columns.iter().for_each(|&column| judge_status(mapping, column, &mut rows, is_design, report));
}

fn judge_status(
    mapping: &Mapping,
    status: usize,
    rows: &mut [(Row, Option<Stated>, &mut Verdict)],
    is_design: bool,
    report: &mut ImportReport,
) {
    let name = &mapping.table.columns[status].name;
    let is_route = |row| mapping.text(row, Field::CAPACITY).is_some_and(|capacity| capacity.parse() == Ok(0.0));
    let (noun, column) = (if mapping.kind == Kind::Towers { "tower" } else { "link" }, quoted(name));
    let filter = |text: &str| mapping.filter_flag(status, text);

    let (mut left_out, mut unknown) = (Vec::new(), Vec::new());
    let mut reasons = BTreeSet::new();
    for &mut (row, stated, ref mut verdict) in rows {
        match stated.filter(|own| own.0 == status).map(|(_, text, meaning)| (text, meaning)) {
            // A planned tower is what a planner has to connect.
            Some((text, Some(Status::Planned))) if mapping.kind == Kind::Towers => {
                let note = format!(
                    "a tower that is only planned was read with its load; a filter leaves it out {}",
                    filter(text)
                );
                report.warn_at(&note, || row.place());
            }
            Some((_, Some(Status::Planned))) if is_route(row) => {}
            Some((_, Some(Status::Planned))) if is_design => {
                report.warn("no link is in service yet, so the planned links were read as if they were built");
            }
            Some((_, Some(Status::Planned))) => **verdict = Verdict::Planned,
            Some((text, Some(Status::Ended))) => {
                **verdict = Verdict::Skipped;
                reasons.insert(text);
                left_out.push(row);
            }
            Some((text, None)) if unknown.len() < STATUSES_NAMED && !unknown.contains(&text) => unknown.push(text),
            _ => {}
        }
    }
    let list =
        |texts: &[&str]| texts.iter().take(STATUSES_NAMED).map(|text| quoted(text)).collect::<Vec<_>>().join(" or ");
    if !left_out.is_empty() {
        let reasons = list(&Vec::from_iter(reasons));
        let note = format!(
            "a {noun} with {reasons} in {column} is not in service, and was left out; such {noun}s can be kept (--keep-inactive)"
        );
        let note = report.warn_of(NoteKind::Inactive, &note);
        left_out.iter().for_each(|row| note.add_place(|| row.place()));
    }
    if let Some(first) = unknown.first() {
        let (texts, filter) = (list(&unknown), filter(if unknown.len() == 1 { first } else { "VALUE" }));
        report.warn(format!(
            "{noun}s with {texts} in {column} were read as in service; a filter leaves them out {filter}"
        ));
    }
}

/// What links may call the towers that are left out, and no tower that stays.
fn labels_gone<'a>(towers: &Mapping<'a>, verdicts: &[Verdict]) -> HashSet<String> {
    let labels = |wanted: Verdict| {
        let rows = towers.table.rows().zip(verdicts).filter(move |(_, verdict)| **verdict == wanted);
        let labels = rows.flat_map(|(row, _)| [Field::Id, Field::Name].map(|field| towers.text(row, field)));
        labels.flatten().map(str::to_lowercase)
    };
    let mut gone: HashSet<String> = labels(Verdict::Skipped).collect();
    if !gone.is_empty() {
        for label in labels(Verdict::Read) {
            gone.remove(&label);
        }
    }
    gone
}

fn skip_ends(mapping: &Mapping, gone: &HashSet<String>, verdicts: &mut [Verdict], report: &mut ImportReport) {
    let noun = if mapping.kind == Kind::Links { "link" } else { "demand" };
    for (row, verdict) in mapping.table.rows().zip(verdicts).filter(|_| !gone.is_empty()) {
        let is_gone = |end| {
            mapping
                .text(row, end)
                .is_some_and(|label| [label, whole(label)].iter().any(|own| gone.contains(&own.to_lowercase())))
        };
        if matches!(verdict, Verdict::Read | Verdict::Planned) && (is_gone(Field::From) || is_gone(Field::To)) {
            *verdict = Verdict::Skipped;
            report.warn_at(&format!("a {noun} was left out with its tower"), || row.place());
        }
    }
}

/// A root has no parent, names itself, or names a stand-in that is no tower.
fn with_parents(links: &Mapping, towers: &[Verdict]) -> Vec<Verdict> {
    let mut stand_ins = vec!["0", "-1", "root"];
    stand_ins.retain(|&word| links.table.rows().all(|row| links.text(row, Field::From).map(whole) != Some(word)));
    let verdict = |(row, &tower): (Row, &Verdict)| {
        let [own, parent] = [Field::From, Field::To].map(|end| Some(whole(row.get(links.column(end)?)?.text)));
        let is_tower = |parent| !is_missing(parent) && !stand_ins.iter().any(|word| word.eq_ignore_ascii_case(parent));
        if parent.is_some_and(is_tower) && own.is_some() && own != parent { tower } else { Verdict::Absent }
    };
    links.table.rows().zip(towers).map(verdict).collect()
}

fn counts_rows(towers: &Mapping, links: &Mapping) -> bool {
    let has_numbers = |id| towers.table.cells_of(id).any(|cell| cell.text.parse::<usize>().is_ok());
    links.table.row_count() > 0
        && super::ends::may_be_indices(links)
        && !towers.column(Field::Id).is_some_and(has_numbers)
}
