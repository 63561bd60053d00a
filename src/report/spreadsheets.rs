//! Plans and comparisons as CSV and as Excel workbooks.

use std::io::{self, Write};

use rust_xlsxwriter::{Color, Format, FormatAlign, Workbook, Worksheet, XlsxError};

use super::comparison::Comparison;
use super::section::{Column, Section, Table, Unit};
use super::{Extras, after_today, lists, words};
use crate::formats::{csv, workbook};
use crate::planning::Evaluation;

/// Without it, Excel reads UTF-8 as the computer's old code page.
const BYTE_ORDER_MARK: &[u8] = b"\xEF\xBB\xBF";
const BEST: Color = Color::RGB(0xd9f3e8);

pub(super) fn write_upgrades(plan: &Evaluation, _: Extras, out: &mut dyn Write) -> io::Result<()> {
    out.write_all(BYTE_ORDER_MARK)?;
    csv::write_table(&plan.bill().table.records("upgrades", Column::key), out)
}

pub(super) fn write_comparison_table(all: &[Evaluation], _: Extras, out: &mut dyn Write) -> io::Result<()> {
    let table = comparison_table(&Comparison::of(all), &all[0].network.currency);
    out.write_all(BYTE_ORDER_MARK)?;
    csv::write_table(&table.records("comparison", |column| column.name.clone()), out)
}

pub(super) fn write_plan_workbook(plan: &Evaluation, extras: Extras, out: &mut dyn Write) -> io::Result<()> {
    let all = &after_today(std::slice::from_ref(plan))?;
    let (today, currency) = (&all[0], &plan.network.currency);
    let headline = [vec![words::headline(plan, today)], words::caveats(plan)].concat();
    let mut notes = vec![
        ("Plan", vec![words::title(plan), plan.record.note.clone()]),
        ("In short", [&headline[..], &words::summary(plan, today), &words::plan_caveats(plan)].concat()),
        ("How near the best", words::nearness(plan)),
        ("Assumptions", words::assumptions_of(plan)),
    ];
    let own = plan.backbone().map(|it| Vec::from_iter(it.sections().into_iter().chain(it.shared_roads_section())));
    let quantities = plan.purchases().and_then(|it| it.bill_of_quantities()).or_else(|| plan.dug_together_section());
    let radios = super::radios::section(plan);
    let sections = || own.iter().flatten().chain(&quantities).chain(&radios).chain(extras.sections);
    notes.extend(sections().map(|section| (section.title, section.sentences.clone())));
    let Section { title, table: bill, .. } = plan.bill();
    let mut sheets = vec![summary_sheet("Summary", &Comparison::of(all), currency)?, sheet(title, &bill, currency)?];
    if plan.backbone().is_none() {
        let [towers, links] = lists::towers_and_links(plan);
        sheets.extend([sheet("Towers", &towers, currency)?, sheet("Links", &links, currency)?]);
    }
    for section in sections().filter(|section| section.table.rows() > 0) {
        sheets.push(sheet(section.title, &section.table, currency)?);
    }
    save(sheets, &notes, out)
}

pub(super) fn write_comparison_workbook(all: &[Evaluation], _: Extras, out: &mut dyn Write) -> io::Result<()> {
    let (comparison, network) = (Comparison::of(all), all[1].unbuilt());
    // Plans of one kind share a sheet.
    let mut bills: Vec<(&str, Table)> = Vec::new();
    for plan in &all[1..] {
        let Section { title, table, .. } = plan.bill();
        let table = Table::default().texts("Plan", vec![plan.name(); table.rows()]).beside(table);
        match bills.iter_mut().find(|bill| bill.0 == title) {
            Some((_, all)) => {
                all.columns.iter_mut().zip(table.columns).for_each(|(all, it)| all.cells.extend(it.cells))
            }
            None => bills.push((title, table)),
        }
    }
    let mut notes = vec![("Remarks", comparison.remarks.clone())];
    for plan in &all[1..] {
        let said = [words::headline(plan, &all[0]), plan.record.note.clone(), plan.rules().join(" ")];
        notes.push((plan.name(), said.into()));
    }
    notes.push(("Assumptions", words::assumptions(network)));
    let summary = summary_sheet("Comparison", &comparison, &network.currency)?;
    let bills = bills.iter().map(|(title, table)| sheet(title, table, &network.currency));
    save([Ok(summary)].into_iter().chain(bills).collect::<Result<_, _>>()?, &notes, out)
}

/// The figures, and after them each plan's differences from today's.
fn comparison_table(comparison: &Comparison, currency: &str) -> Table {
    let rows = || comparison.rows.iter();
    let mut table = Table::default().texts("Figure", rows().map(|row| row.heading(currency)));
    for (index, column) in comparison.columns.iter().enumerate() {
        table = table.numbers(&column.name, Unit::Number, rows().map(|row| row.cells[index].figure));
    }
    for (index, column) in comparison.columns.iter().enumerate().skip(1) {
        let name = format!("{}, change from today", column.name);
        table = table.numbers(&name, Unit::Number, rows().map(|row| row.cells[index].change));
    }
    table
}

/// Here each row has a unit, not each column.
fn summary_sheet(name: &'static str, comparison: &Comparison, currency: &str) -> io::Result<Worksheet> {
    let mut sheet = sheet(name, &comparison_table(comparison, currency), currency)?;
    let plans = comparison.columns.len() as u16 - 1;
    for (row, number) in comparison.rows.iter().zip(1..) {
        let plain = number_format(row.measure.unit);
        let best = plain.clone().set_bold().set_background_color(BEST);
        for (cell, column) in row.cells.iter().zip(1..) {
            let figure = if cell.is_best { &best } else { &plain };
            sheet.set_cell_format(number, column, figure).map_err(io::Error::other)?;
            if column > 1 {
                sheet.set_cell_format(number, column + plans, &plain).map_err(io::Error::other)?;
            }
        }
    }
    Ok(sheet)
}

fn sheet(name: &'static str, table: &Table, currency: &str) -> io::Result<Worksheet> {
    let mut sheet = workbook::sheet(&table.records(name, |column| column.heading(currency)))?;
    let mut dress = || -> Result<(), XlsxError> {
        let heading = Format::new().set_bold().set_align(FormatAlign::Right);
        for (column, index) in table.columns.iter().zip(0..) {
            let Some(unit) = column.unit else { continue };
            let width = column.heading(currency).chars().count().clamp(12, 40) as f64 + 3.0;
            sheet.set_column_format(index, &number_format(unit))?.set_column_width(index, width)?;
            sheet.set_cell_format(0, index, &heading)?;
        }
        sheet.set_landscape().set_print_fit_to_pages(1, 0).set_repeat_rows(0, 0).map(drop)
    };
    dress().map_err(io::Error::other)?;
    Ok(sheet)
}

fn number_format(unit: Unit) -> Format {
    Format::new().set_num_format(match unit {
        Unit::Count | Unit::Money | Unit::Metres => "#,##0",
        Unit::Traffic | Unit::Gigahertz | Unit::Decibels => "#,##0.0",
        Unit::Number | Unit::MoneyPerTraffic | Unit::Seconds => "#,##0.00",
        Unit::Share => "0.0%",
        Unit::Gap => "0.000%",
        Unit::Score => "0.0000",
        Unit::Degrees => "0.00000",
    })
}

/// The sentences go on a last sheet, each beside its subject.
fn save(sheets: Vec<Worksheet>, notes: &[(&str, Vec<String>)], out: &mut dyn Write) -> io::Result<()> {
    let lines = notes.iter().flat_map(|(subject, sentences)| sentences.iter().map(move |text| (*subject, text)));
    let lines = lines.filter(|line| !line.1.is_empty());
    let table =
        Table::default().texts("About", lines.clone().map(|line| line.0)).texts("Note", lines.map(|line| line.1));
    let mut notes = sheet("Notes", &table, "")?;
    let top = Format::new().set_align(FormatAlign::Top);
    let finish = || {
        notes
            .set_column_format(0, &top)?
            .set_column_format(1, &top.clone().set_text_wrap())?
            .set_column_width(1, 100)?;
        let mut workbook = Workbook::new();
        sheets.into_iter().chain([notes]).for_each(|sheet| workbook.push_worksheet(sheet));
        workbook.save_to_buffer()
    };
    out.write_all(&finish().map_err(io::Error::other)?)
}
