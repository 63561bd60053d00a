//! SNDlib's two forms of a network: native text, and XML.
//!
//! A link's capacity is what is installed. Its modules may be bought many times, so their multiples are its options.
//!
//! Each option is the cheapest combination for its capacity, up to the total of the demands. A link's set-up cost is in
//! each price, unless something is installed. Beyond 64 options the large ones are thinned out, with a warning.

mod modules;

use std::fmt::Display;
use std::iter::Peekable;

use super::contents::{Contents, demand_table, edge_table, node_table};
use super::import::{Field, Quantity, Unit};
use super::table::Table;
use super::text::{Lines, quoted};
use super::xml::{self, Element};
use super::{Error, ImportReport};
use crate::network::{Tower, check_money};
use modules::{Module, useful_multiples};

struct Tables {
    nodes: Table,
    links: Table,
    demands: Table,
    waiting: Vec<Waiting>,
}

/// A link that gets its row once the demands, which come later, are known.
struct Waiting {
    line: usize,
    id: String,
    ends: [String; 2],
    /// As in [`LinkRecord`].
    figures: [f64; 4],
    modules: Vec<Module>,
}

/// The texts of a link.
struct LinkRecord<'a> {
    id: &'a str,
    ends: [&'a str; 2],
    /// Its installed capacity, that capacity's cost, its routing cost, and its set-up cost.
    figures: [&'a str; 4],
    modules: Vec<[&'a str; 2]>,
}

impl Tables {
    fn new(bytes: usize) -> Self {
        let columns = [("installed capacity", Field::CAPACITY, None), ("options", Field::Options, None)];
        let mut links = edge_table("line", bytes).with_fixed(&columns);
        links.directed = Some(false);
        let nodes = node_table("line", bytes).with_fixed(&[("x", Field::X, None), ("y", Field::Y, None)]);
        Self { nodes, links, demands: demand_table("line", bytes), waiting: Vec::new() }
    }

    fn add_link(&mut self, line: usize, link: &LinkRecord) -> Result<(), Error> {
        let number = |text: &str| {
            let fault =
                |fault: &dyn Display| Error::invalid(format!("{} {fault}", quoted(text))).at(format!("line {line}"));
            let figure = if text.is_empty() { 0.0 } else { text.parse().map_err(|_| fault(&"is not a number"))? };
            check_money(figure).map_err(|invalid| fault(&invalid))
        };
        let module = |&[capacity, price]: &[&str; 2]| Ok(Module { capacity: number(capacity)?, price: number(price)? });
        let [a, b, c, d] = link.figures.map(number);
        let (figures, modules) = ([a?, b?, c?, d?], link.modules.iter().map(module).collect::<Result<_, Error>>()?);
        self.waiting.push(Waiting { line, id: link.id.into(), ends: link.ends.map(String::from), figures, modules });
        Ok(())
    }

    /// `traffic` is the most that a link may have to carry, in the file's unit, of which one is `unit_mbps`.
    fn fill_links(&mut self, traffic: f64, unit_mbps: f64, report: &mut ImportReport) -> Result<(), Error> {
        let text = |modules: &[Module], once: f64| {
            let pair = |module: &Module| format!("{}:{}", tidy(module.capacity), tidy(module.price + once));
            modules.iter().map(pair).collect::<Vec<_>>().join("|")
        };
        for Waiting { line, id, ends, figures: [installed, costs @ ..], modules } in std::mem::take(&mut self.waiting) {
            add_row(&mut self.links, line, [&ends[0], &ends[1], &installed.to_string()])?;
            let (multiples, is_complete) = useful_multiples(&modules, traffic);
            self.links.push(3, &text(&multiples, if installed == 0.0 { costs[2] } else { 0.0 }), false)?;
            self.links.set("id", &id, false)?;
            for (name, cost) in ["installed_cost", "routing_cost", "setup_cost"].into_iter().zip(costs) {
                if cost != 0.0 {
                    self.links.set(name, &cost.to_string(), true)?;
                }
            }
            let largest = modules.iter().fold(0.0, |most, module| module.capacity.max(most));
            self.links.set("modules", &text(&modules, 0.0), false)?;
            self.links.set("with_largest_module", &tidy((installed + largest) * unit_mbps).to_string(), true)?;
            if largest > 0.0 {
                report.inform("a link's options are the cheapest multiples of its modules, up to the total traffic");
            }
            if !is_complete {
                report.warn_at("a link's modules have too many multiples, and some large ones were left out", || {
                    format!("line {line}")
                });
            }
            if installed == 0.0 && largest > 0.0 {
                report.warn(
                    "links with nothing installed have no capacity, only options to buy; to place fibre sites as if \
                     the largest module were built, take the capacity from \"with_largest_module\" \
                     (--column capacity=with_largest_module)",
                );
            }
        }
        Ok(())
    }

    /// `geographical` is what the file says of its coordinates, and `unit` of its traffic.
    fn finish(mut self, geographical: Option<bool>, unit: &str, contents: &mut Contents) -> Result<(), Error> {
        let within = |column, limit: f64| {
            self.nodes.cells_of(column).all(|cell| cell.text.parse().is_ok_and(|figure: f64| figure.abs() <= limit))
        };
        let in_degrees = geographical != Some(false) && within(1, 180.0) && within(2, 90.0);
        if !in_degrees {
            contents.report.inform("the positions are drawing units, not degrees, and were taken as metres");
        }
        let axis = if in_degrees { Unit::DEGREES } else { Unit::METRES };
        self.nodes.columns[1..3].iter_mut().for_each(|column| column.unit = Some(axis));
        let rate = Unit::parse(unit, Quantity::Rate);
        if rate.is_none() && !unit.is_empty() {
            contents.report.warn(format!("the unit {} is unknown, so the figures were read as Mbit/s", quoted(unit)));
        }
        let unit_mbps = rate.map_or(1.0, |unit| unit.factor);
        (self.links.columns[2].unit, self.demands.columns[2].unit) = (rate, rate);
        self.links.columns[3].unit = rate;
        let traffic = match self.demands.row_count() {
            0 => self.nodes.row_count() as f64 * Tower::new("").load.mbps() / unit_mbps,
            _ => self.demands.cells_of(2).filter_map(|cell| cell.text.parse::<f64>().ok()).sum(),
        };
        self.fill_links(traffic, unit_mbps, &mut contents.report)?;
        contents.tables.extend([self.nodes, self.links, self.demands]);
        Ok(())
    }
}

/// Without the noise that adding leaves in the last digits.
fn tidy(figure: f64) -> f64 {
    format!("{figure:.12e}").parse().unwrap_or(figure)
}

/// Fills the first columns.
fn add_row(table: &mut Table, line: usize, cells: [&str; 3]) -> Result<(), Error> {
    table.start_row(line)?;
    cells.into_iter().enumerate().try_for_each(|(column, text)| table.push(column, text, false))
}

pub(super) fn read_xml(text: &str, contents: &mut Contents) -> Result<(), Error> {
    let mut tables = Tables::new(text.len());
    let visit = |record: Element, _: &[Element], _: &mut ImportReport| {
        let (id, text) = (record.get("id"), |name| record.child_text(name));
        let inner = |child, name| record.child(child).map_or("", |child| child.child_text(name));
        match record.name.as_str() {
            "node" => {
                add_row(&mut tables.nodes, record.line, [id, inner("coordinates", "x"), inner("coordinates", "y")])
            }
            "demand" => add_row(&mut tables.demands, record.line, ["source", "target", "demandValue"].map(text)),
            _ => {
                let [capacity, cost] = ["capacity", "cost"].map(|name| inner("preInstalledModule", name));
                let modules = record.descendants().filter(|part| part.name == "addModule");
                let link = LinkRecord {
                    id,
                    ends: ["source", "target"].map(text),
                    figures: [capacity, cost, text("routingCost"), text("setupCost")],
                    modules: modules.map(|module| ["capacity", "cost"].map(|name| module.child_text(name))).collect(),
                };
                tables.add_link(record.line, &link)
            }
        }
    };
    let root = xml::walk(text, &["node", "link", "demand"], &mut contents.report, visit)?;
    let structure = root.child("networkStructure");
    let structure = structure.ok_or_else(|| Error::invalid("it has no networkStructure, so it is not SNDlib's XML"))?;
    let kind = structure.child("nodes").and_then(|nodes| nodes.attribute("coordinatesType"));
    let unit = root.child("meta").map_or("", |meta| meta.child_text("unit"));
    tables.finish(kind.map(|kind| kind == "geographical"), unit, contents)
}

pub(super) fn is_native(head: &str) -> bool {
    head.starts_with("?SNDlib") || head.split(['\r', '\n']).any(|line| line.split_whitespace().eq(["NODES", "("]))
}

/// Words and brackets, without the comments.
struct Words<'a> {
    text: &'a str,
    words: Peekable<Box<dyn Iterator<Item = &'a str> + 'a>>,
    lines: Lines<'a>,
    /// The line of the last word.
    line: usize,
}

impl<'a> Words<'a> {
    fn new(text: &'a str) -> Self {
        let lines = text.split(['\r', '\n']).filter(|line| !line.trim_start().starts_with(['?', '#']));
        let pieces = lines.flat_map(|line| line.split_whitespace().take_while(|word| !word.starts_with('#')));
        let words = pieces.flat_map(|piece| piece.split_inclusive(['(', ')'])).flat_map(|piece| {
            let (word, bracket) = piece.split_at(piece.trim_end_matches(['(', ')']).len());
            [word, bracket].into_iter().filter(|part| !part.is_empty())
        });
        let words: Box<dyn Iterator<Item = &'a str>> = Box::new(words);
        Self { text, words: words.peekable(), lines: Lines::new(text), line: 1 }
    }

    fn invalid(&self, cause: impl Display) -> Error {
        Error::invalid(cause).at(format!("line {}", self.line))
    }

    fn next(&mut self) -> Result<&'a str, Error> {
        let word =
            self.words.next().ok_or_else(|| self.invalid("the file ends inside a section, so it was cut short"))?;
        self.line = self.lines.at(word.as_ptr().addr() - self.text.as_ptr().addr());
        Ok(word)
    }

    /// Takes the next word if it is this bracket.
    fn skip(&mut self, bracket: &str) -> bool {
        self.words.next_if_eq(&bracket).is_some()
    }

    fn expect(&mut self, bracket: &str) -> Result<(), Error> {
        match self.next()? {
            found if found == bracket => Ok(()),
            found => Err(self.invalid(format!("{} stands where SNDlib needs \"{bracket}\"", quoted(found)))),
        }
    }

    fn values<const N: usize>(&mut self) -> Result<[&'a str; N], Error> {
        let mut values = [""; N];
        for value in &mut values {
            *value = self.next()?;
            if matches!(*value, "(" | ")") {
                return Err(self.invalid("a bracket stands where SNDlib needs a name or a number"));
            }
        }
        Ok(values)
    }

    fn pair(&mut self) -> Result<[&'a str; 2], Error> {
        self.expect("(")?;
        let pair = self.values()?;
        self.expect(")")?;
        Ok(pair)
    }
}

pub(super) fn read_native(text: &str, contents: &mut Contents) -> Result<(), Error> {
    let (mut tables, mut words, mut unit) = (Tables::new(text.len()), Words::new(text), "");
    let mut sections = Vec::new();
    while words.words.peek().is_some() {
        let [section] = words.values()?;
        words.expect("(")?;
        if matches!(section, "NODES" | "LINKS" | "DEMANDS") {
            sections.push(section);
            while !words.skip(")") {
                read_record(section, &mut words, &mut tables)?;
            }
            continue;
        }
        let mut depth = 1_usize;
        while depth > 0 {
            match words.next()? {
                "(" => depth += 1,
                ")" => depth -= 1,
                "unit" if section == "META" && words.skip("=") => unit = words.words.peek().copied().unwrap_or(""),
                _ => {}
            }
        }
    }
    if let Some(missing) = ["NODES", "LINKS"].iter().find(|needed| !sections.contains(needed)) {
        return Err(Error::invalid(format!("it has no {missing} section, so it is not a whole SNDlib network")));
    }
    tables.finish(None, unit, contents)
}

fn read_record(section: &str, words: &mut Words, tables: &mut Tables) -> Result<(), Error> {
    let [id] = words.values()?;
    let line = words.line;
    match section {
        "NODES" => {
            let [x, y] = if words.words.peek() == Some(&"(") { words.pair()? } else { ["", ""] };
            add_row(&mut tables.nodes, line, [id, x, y])
        }
        "LINKS" => {
            let mut link = LinkRecord { id, ends: words.pair()?, figures: words.values()?, modules: Vec::new() };
            words.expect("(")?;
            while !words.skip(")") {
                link.modules.push(words.values()?);
            }
            tables.add_link(line, &link)
        }
        _ => {
            let ([from, to], [_routing_unit, traffic, _most_hops]) = (words.pair()?, words.values()?);
            add_row(&mut tables.demands, line, [from, to, traffic])
        }
    }
}
