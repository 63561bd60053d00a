//! Reports as one HTML file that needs no other, runs no script, and prints well.

mod comparison;
mod plan;
mod radios;

use std::io::{self, Write};

pub(super) use comparison::write as write_comparison;
pub(super) use plan::write as write_plan;

use super::comparison::{Comparison, Group};
use super::figures;
use super::section::{Section, Table};
use super::svg::{self, Drawing, PALETTE, Places};
use crate::formats::records::Value;
use crate::formats::xml::Escaped;
use crate::planning::Evaluation;

/// The width of the text, in the units of the drawings.
const WIDTH: f64 = 720.0;
const HALF_WIDTH: f64 = 354.0;
/// A section's table shows no more.
const MOST_ROWS: usize = 25;

/// A page as it is written. Every method escapes the text that it is given, but for `markup`.
struct Page<'a> {
    body: String,
    currency: &'a str,
}

impl<'a> Page<'a> {
    fn new(currency: &'a str) -> Self {
        Self { body: String::new(), currency }
    }

    fn markup(&mut self, markup: &str) {
        self.body += markup;
    }

    /// `tag` may have attributes after its name.
    fn element(&mut self, tag: &str, text: &str) {
        self.within(tag, |page| page.body += &Escaped(text).to_string());
    }

    fn within(&mut self, tag: &str, fill: impl FnOnce(&mut Self)) {
        self.body += &format!("<{tag}>");
        fill(self);
        self.body += &format!("</{}>\n", tag.split(' ').next().unwrap_or(tag));
    }

    fn list(&mut self, tag: &str, sentences: &[String]) {
        if !sentences.is_empty() {
            self.within(tag, |page| sentences.iter().for_each(|sentence| page.element("li", sentence)));
        }
    }

    fn part(&mut self, title: &str, fill: impl FnOnce(&mut Self)) {
        self.within("section", |page| {
            page.element("h2", title);
            fill(page);
        });
    }

    fn section(&mut self, section: &Section) {
        self.part(section.title, |page| page.contents(section));
    }

    fn contents(&mut self, section: &Section) {
        section.sentences.iter().for_each(|sentence| self.element("p", sentence));
        if let Some(plot) = &section.plot {
            let figure = svg::plot(plot, self.currency, [WIDTH, 250.0], |series| PALETTE.plan(series));
            self.markup(&figure.element(section.title));
        }
        self.table(&section.table, MOST_ROWS);
    }

    fn table(&mut self, table: &Table, most_rows: usize) {
        if table.rows() == 0 {
            return;
        }
        let currency = self.currency;
        self.within("table", |page| {
            page.markup("<thead><tr>");
            for column in &table.columns {
                page.element(if column.unit.is_some() { "th class=\"n\"" } else { "th" }, &column.heading(currency));
            }
            page.markup("</tr></thead>\n");
            for row in 0..table.rows().min(most_rows) {
                page.markup("<tr>");
                table.columns.iter().for_each(|column| match (&column.cells[row], column.unit) {
                    (&Value::Number(figure), Some(unit)) => page.element("td class=\"n\"", &unit.show(figure)),
                    (cell, _) => page.element("td", &cell.to_string()),
                });
                page.markup("</tr>\n");
            }
        });
        if table.rows() > most_rows {
            let rest = figures::counted(table.rows() - most_rows, "more row");
            self.element("p class=\"aside\"", &format!("The Excel export has {rest}."));
        }
    }

    /// The rows of these groups, with a column for today and for each plan.
    fn comparison(&mut self, comparison: &Comparison, groups: &[Group]) {
        let (currency, span) = (self.currency, 2 * comparison.columns.len());
        let is_crowded = comparison.columns.len() > 4;
        self.within(if is_crowded { "table class=\"figures crowded\"" } else { "table class=\"figures\"" }, |page| {
            page.markup("<thead><tr><td></td>");
            for (index, column) in comparison.columns.iter().enumerate() {
                page.element("th class=\"n\"", &column.name);
                page.element("td", if index > 0 && column.chosen { "chosen" } else { "" });
            }
            page.markup("</tr></thead>\n");
            for row in comparison.rows.iter().filter(|row| groups.contains(&row.measure.group)) {
                page.markup("<tr>");
                page.element(&format!("th title=\"{}\"", Escaped(row.measure.explanation)), &row.heading(currency));
                for cell in &row.cells {
                    let [figure, change] = row.words(cell);
                    page.within("td class=\"n\"", |page| {
                        page.element(if cell.is_best { "mark" } else { "span" }, &figure)
                    });
                    page.element("td class=\"change\"", &change);
                }
                page.markup("</tr>\n");
            }
            let best = if comparison.columns.len() > 2 { "The best plan of each row is marked. " } else { "" };
            page.markup(&format!("<tfoot><tr><td colspan=\"{}\">", span + 1));
            page.markup(&format!("{best}Small figures are differences from today.</td></tr></tfoot>"));
        });
    }

    /// Maps two abreast, over one legend.
    fn small_maps(&mut self, places: &Places, plans: &[Evaluation]) {
        let size = [HALF_WIDTH, places.height_for(HALF_WIDTH, 200.0..=400.0)];
        self.within("div class=\"pair\"", |page| {
            for plan in plans {
                let served = || format!("{} served", figures::percent(plan.served_share()));
                let caption = format!("{}: {}", plan.name(), plan.backbone().map_or_else(served, |it| it.contents()));
                page.within("figure", |page| {
                    page.element("figcaption", &caption);
                    page.markup(&places.map(&Drawing::of_plan(plan), size).element(&caption));
                });
            }
        });
        self.markup(&svg::legend(&Drawing::keys_of(plans), WIDTH).element("Legend"));
    }

    fn large_map(&mut self, places: &Places, drawing: &Drawing, tallest: f64, description: &str) {
        self.within("figure", |page| {
            page.markup(
                &places
                    .map_with_close_up(drawing, [WIDTH, places.height_for(WIDTH, 300.0..=tallest)])
                    .element(description),
            );
            page.markup(&svg::legend(&drawing.keys, WIDTH).element("Legend"));
        });
    }

    fn finish(self, title: &str, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">")?;
        writeln!(out, "<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">")?;
        writeln!(out, "<title>{}</title>\n<style>", Escaped(title))?;
        writeln!(
            out,
            ":root {{ --ink: {}; --wash: {}; --good: {}; }}",
            PALETTE.ink, PALETTE.background, PALETTE.new_fibre
        )?;
        writeln!(
            out,
            "{}</style>\n</head>\n<body>\n<h1>{}</h1>\n{}",
            include_str!("page.css"),
            Escaped(title),
            self.body
        )?;
        writeln!(out, "<footer>Made with Backhaul {}</footer>\n</body>\n</html>", env!("CARGO_PKG_VERSION"))
    }
}
