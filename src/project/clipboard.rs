//! Towers and links as tab-separated text, which is what spreadsheets copy and paste.
//!
//! A table starts with a row of column names. A copy from the canvas is a table of towers, then one of links,
//! then one of demands.

use std::collections::{HashMap, HashSet};

use super::demands::parse_traffic;
use super::edit::Edit;
use super::{Change, Draft, Field, Item, Project, Refusal, Selection, Table};
use crate::formats::{plain_text, spreadsheet_text};
use crate::network::projection::{Bounds, Point};
use crate::network::{Demand, Figure, Link, Network, Provenance, Tower};

/// The columns that list a row's figures that are not stated.
const MARKS: [(&str, Provenance); 2] = [("assumed", Provenance::Assumed), ("estimated", Provenance::Estimated)];
/// Ends the name of a column that is worked out, and so is passed over in a paste.
pub(crate) const DERIVED_MARK: &str = " (result)";

const DEMAND_COLUMNS: [&str; 3] = ["from", "to", "demand"];

type Row = Vec<String>;

/// Rows of cells as text. No cell can turn into a formula.
pub(crate) fn to_text(rows: impl IntoIterator<Item = Row>) -> String {
    let quoted = |cell: &String| match spreadsheet_text(cell) {
        cell if cell.contains(['\t', '\n', '\r', '"']) => format!("\"{}\"", cell.replace('"', "\"\"")),
        cell => cell.into(),
    };
    rows.into_iter().map(|row| row.iter().map(quoted).collect::<Vec<_>>().join("\t") + "\n").collect()
}

/// The tables in a text: its runs of rows between empty lines.
fn to_tables(text: &str) -> Vec<Vec<Row>> {
    // The reader skips empty lines, which would shift every later cell of a pasted column.
    let mut in_quotes = false;
    let mut blocks = vec![String::new()];
    for line in text.trim_end_matches(['\n', '\r']).lines() {
        match blocks.last_mut() {
            Some(block) if in_quotes || !line.is_empty() => block.extend([line, "\n"]),
            _ => blocks.push(String::new()),
        }
        let opens_a_cell = line.starts_with('"') || line.contains("\t\"");
        in_quotes ^= (in_quotes || opens_a_cell) && line.matches('"').count() % 2 == 1;
    }
    let rows = |block: &String| {
        let mut reader = csv::ReaderBuilder::new();
        let reader = reader.delimiter(b'\t').has_headers(false).flexible(true).from_reader(block.as_bytes());
        reader.into_records().flatten().map(|row| row.iter().map(|cell| plain_text(cell).into()).collect()).collect()
    };
    blocks.iter().map(rows).collect()
}

pub(crate) fn copy_demands<'a>(demands: impl Iterator<Item = &'a Demand>) -> String {
    let rows = demands.map(|demand| vec![demand.from.clone(), demand.to.clone(), demand.traffic.to_string()]);
    to_text([DEMAND_COLUMNS.map(String::from).into()].into_iter().chain(rows))
}

/// The selected towers, and the links and demands among them. With no tower selected, the selected links.
pub(crate) fn copy(network: &Network, selection: &Selection) -> String {
    let is_inside = |link: &Link| selection.towers.contains(&link.from) && selection.towers.contains(&link.to);
    let links: Vec<usize> = match selection.towers.is_empty() {
        true => selection.links.iter().copied().collect(),
        false => (0..network.links.len()).filter(|&link| is_inside(&network.links[link])).collect(),
    };
    let table = |(table, rows): (Table, Vec<usize>)| {
        let mut fields = table.fields_in_use(network, rows.iter().copied());
        let has_bends = table == Table::Links && rows.iter().any(|&link| !network.links[link].course.is_empty());
        fields.extend(has_bends.then_some(Field::Course));
        let offers_radios =
            |&link: &usize| table == Table::Links && !network.links[link].equipment().offered.is_empty();
        fields.extend(rows.iter().any(offers_radios).then_some(Field::OptionRadios));
        let key = |field: &Field| table.column_of(field, network.coordinates);
        let has_estimates =
            |&row: &usize| !table.item(row).owner(network).figure_names(Provenance::Estimated).is_empty();
        let marks = &MARKS[..1 + usize::from(rows.iter().any(has_estimates))];
        let header = fields.iter().map(key).chain(marks.iter().map(|mark| mark.0.into())).collect();
        let cells = |item: Item| {
            let names = marks.iter().map(|mark| item.owner(network).figure_names(mark.1));
            fields.iter().map(|field| field.text(network, item)).chain(names).collect()
        };
        to_text([header].into_iter().chain(rows.iter().map(|&row| cells(table.item(row)))))
    };
    let tables = [(Table::Towers, selection.towers.iter().copied().collect()), (Table::Links, links)];
    let ids: HashSet<&String> = selection.towers.iter().map(|&tower| &network.towers[tower].id).collect();
    let mut demands = network.demands.iter().filter(|it| ids.contains(&it.from) && ids.contains(&it.to)).peekable();
    let demands = demands.peek().is_some().then(|| copy_demands(demands));
    tables.into_iter().filter(|(_, rows)| !rows.is_empty()).map(table).chain(demands).collect::<Vec<_>>().join("\n")
}

/// Takes the tables of demands out of `tables`.
fn take_demands(tables: &mut Vec<Vec<Row>>) -> Vec<Vec<Row>> {
    let is_header = |row: &Row| row.iter().map(|name| name.trim().to_lowercase()).eq(DEMAND_COLUMNS);
    tables.extract_if(.., |rows| rows.first().is_some_and(is_header)).collect()
}

/// A pasted demand replaces one with the same ends, and else is added. `id_of` finds the tower that a cell names.
fn paste_demands(
    network: &Network,
    tables: &[Vec<Row>],
    mut id_of: impl FnMut(&str) -> Result<String, Refusal>,
) -> Result<Edit, Refusal> {
    let old = if tables.is_empty() { &[][..] } else { &network.demands };
    let (mut demands, mut unmatched) = (old.to_vec(), HashMap::<_, Vec<usize>>::new());
    for (index, demand) in old.iter().enumerate().rev() {
        unmatched.entry((demand.from.clone(), demand.to.clone())).or_default().push(index);
    }
    for (row, number) in tables.iter().flat_map(|rows| rows[1..].iter().zip(2..)) {
        let cell = |column: usize| row.get(column).map_or("", String::as_str);
        let mut read = || Ok(Demand::new(id_of(cell(0))?, id_of(cell(1))?, parse_traffic(cell(2))?));
        let demand = read().map_err(|cause| in_row(number, cause))?;
        match unmatched.get_mut(&(demand.from.clone(), demand.to.clone())).and_then(Vec::pop) {
            Some(index) => demands[index] = demand,
            None => demands.push(demand),
        }
    }
    Ok(Edit::demands(old, demands))
}

/// Rows under a row of column names.
struct Headed<'a> {
    table: Table,
    /// `None` for a column that is passed over.
    fields: Vec<Option<Field>>,
    /// The column of each of the [`MARKS`].
    marks: [Option<usize>; 2],
    rows: &'a [Row],
}

impl<'a> Headed<'a> {
    /// `None` unless the first row names an id column, or a link's two ends.
    fn read(network: &Network, rows: &'a [Row]) -> Option<Self> {
        let (header, rows) = rows.split_first()?;
        let column = |name: &str| header.iter().position(|cell| cell.trim().eq_ignore_ascii_case(name));
        let table = match column("from").and(column("to")) {
            Some(_) => Table::Links,
            None => column("id").map(|_| Table::Towers)?,
        };
        let field = |name: &String| {
            let is_field =
                !name.ends_with(DERIVED_MARK) && !MARKS.iter().any(|mark| name.trim().eq_ignore_ascii_case(mark.0));
            is_field.then(|| table.field_named(name.trim(), network.coordinates))
        };
        Some(Self { table, fields: header.iter().map(field).collect(), marks: MARKS.map(|mark| column(mark.0)), rows })
    }

    fn cell<'r>(&self, row: &'r Row, field: &Field) -> &'r str {
        let column = self.fields.iter().position(|other| other.as_ref() == Some(field));
        column.and_then(|column| row.get(column)).map_or("", String::as_str)
    }

    /// Calls `find` for each row's tower or link, and sets that one's other fields.
    fn fill(
        &self,
        draft: &mut Draft,
        mut find: impl FnMut(&mut Draft, &Row) -> Result<Item, Refusal>,
    ) -> Result<(), Refusal> {
        let mut fill_row = |row: &Row| {
            let item = find(draft, row)?;
            for (field, text) in self.fields.iter().zip(row) {
                match field {
                    None | Some(Field::Id | Field::From | Field::To) => {}
                    Some(field) if field.needs_a_value() && text.trim().is_empty() => {}
                    Some(field) => draft.set(item, field, text)?,
                }
            }
            for (column, (_, provenance)) in self.marks.into_iter().zip(MARKS) {
                let names = column.and_then(|column| row.get(column)).into_iter().flat_map(|cell| cell.split(' '));
                names.filter_map(Figure::named).for_each(|figure| draft.owner(item).mark(figure, provenance));
            }
            Ok(())
        };
        let filled = self.rows.iter().zip(2..).filter(|(row, _)| row.iter().any(|cell| !cell.is_empty()));
        filled.into_iter().try_for_each(|(row, number)| fill_row(row).map_err(|cause| in_row(number, cause)))
    }
}

fn in_row(number: usize, cause: Refusal) -> Refusal {
    format!("Nothing was pasted. Row {number}: {cause}")
}

fn id_of(headed: &Headed, row: &Row) -> Result<String, Refusal> {
    Some(headed.cell(row, &Field::Id).trim().to_owned())
        .filter(|id| !id.is_empty())
        .ok_or("A tower needs an id.".into())
}

/// Adds the text's towers and links as new ones. `shift` is given the middle of the towers, and says how far to move them.
pub(crate) fn paste_as_new(
    project: &Project,
    text: &str,
    label: &str,
    shift: impl FnOnce(Point) -> Point,
) -> Result<Change, Refusal> {
    let (mut draft, mut added) = (Draft::new(project), HashMap::new());
    let mut tables = to_tables(text);
    let demands = take_demands(&mut tables);
    for rows in tables.iter().filter(|rows| !rows.is_empty()) {
        let headed = Headed::read(project.network(), rows).ok_or(
            "The clipboard holds no towers or links. Their first row must name the columns, such as id and load.",
        )?;
        headed.fill(&mut draft, |draft, row| match headed.table {
            Table::Towers => {
                let id = id_of(&headed, row)?;
                let mut ids = [id.clone()].into_iter().chain((2..).map(|number| format!("{id}-{number}")));
                let free = ids.find(|id| draft.tower_with_id(id).is_none()).unwrap_or_default();
                let tower = draft.add_tower(Tower::new(free));
                match added.insert(id, tower) {
                    None => Ok(Item::Tower(tower)),
                    Some(_) => Err("An earlier row has the same id.".into()),
                }
            }
            Table::Links => {
                let mut end = |field| {
                    let id = headed.cell(row, field);
                    added.get(id.trim()).map_or_else(|| draft.end(id), |&tower| Ok(tower))
                };
                let link = Link::with_default_capacity(end(&Field::From)?, end(&Field::To)?);
                Ok(Item::Link(draft.add_link(link)))
            }
        })?;
    }
    let demands = paste_demands(project.network(), &demands, |id| {
        let tower = added.get(id.trim()).map_or_else(|| draft.end(id), |&tower| Ok(tower))?;
        Ok(draft.tower(tower).id.clone())
    })?;
    draft.settle_positions()?;
    let projection = project.projection();
    let placed = added.into_values().filter_map(|tower| Some((tower, projection.to_map(draft.tower(tower).position?))));
    let placed: Vec<(usize, Point)> = placed.collect();
    let by = Bounds::around(placed.iter().map(|&(_, point)| point)).map(|bounds| shift(bounds.centre()));
    if let Some([east, north]) = by.filter(|&by| by != [0.0; 2]) {
        for (tower, [x, y]) in placed {
            draft.tower(tower).position = Some(projection.to_position([x + east, y + north]));
        }
    }
    Ok(draft.finish(label)?.and(demands))
}

/// Where cells with no column names go: the rows from the cursor down, and the columns from the cursor on.
pub(crate) struct Target<'a> {
    pub items: &'a [Item],
    /// `None` for a column that cannot be edited.
    pub fields: &'a [Option<Field>],
}

/// A paste into a table. Rows under column names update the towers or links that they name, and add the others.
pub(crate) fn paste_into_table(project: &Project, text: &str, target: &Target) -> Result<Change, Refusal> {
    let (network, mut tables, mut draft) = (project.network(), to_tables(text), Draft::new(project));
    let demands = take_demands(&mut tables);
    let headed = tables.iter().filter(|rows| !rows.is_empty()).map(|rows| Headed::read(network, rows));
    let Some(headed) = headed.collect::<Option<Vec<Headed>>>() else {
        paste_cells(&mut draft, &tables.join(&vec![String::new()]), target)?;
        return draft.finish("Paste");
    };
    // Parallel links are matched in their order.
    let ends = |from: usize, to: usize| (from.min(to), from.max(to));
    let mut unmatched: HashMap<(usize, usize), Vec<usize>> = HashMap::new();
    for (index, link) in network.links.iter().enumerate().rev() {
        unmatched.entry(ends(link.from, link.to)).or_default().push(index);
    }
    for headed in headed {
        headed.fill(&mut draft, |draft, row| match headed.table {
            Table::Towers => {
                let id = id_of(&headed, row)?;
                Ok(Item::Tower(draft.tower_with_id(&id).unwrap_or_else(|| draft.add_tower(Tower::new(id)))))
            }
            Table::Links => {
                let (from, to) = (draft.end(headed.cell(row, &Field::From))?, draft.end(headed.cell(row, &Field::To))?);
                let known = unmatched.get_mut(&ends(from, to)).and_then(Vec::pop);
                Ok(Item::Link(known.unwrap_or_else(|| draft.add_link(Link::with_default_capacity(from, to)))))
            }
        })?;
    }
    let demands = paste_demands(network, &demands, |id| draft.end(id).map(|tower| draft.tower(tower).id.clone()))?;
    Ok(draft.finish("Paste")?.and(demands))
}

fn paste_cells(draft: &mut Draft, rows: &[Row], target: &Target) -> Result<(), Refusal> {
    if rows.len() > target.items.len() || rows.iter().any(|row| row.len() > target.fields.len()) {
        return Err(
            "Nothing was pasted: the cells do not fit from the chosen cell on. To add rows, copy their column \
                    names too."
                .into(),
        );
    }
    for ((row, &item), number) in rows.iter().zip(target.items).zip(1..) {
        for (text, field) in row.iter().zip(target.fields) {
            let field = field.as_ref().ok_or_else(|| in_row(number, "A result cannot be edited.".into()))?;
            draft.set(item, field, text).map_err(|cause| in_row(number, cause))?;
        }
    }
    Ok(())
}
