//! XLSX and ODS.

use rust_xlsxwriter::Workbook;

use crate::support::{Folder, assert_refused, assert_says, links, loads, notes, ods, open};

/// Each sheet's rows start at B2. A cell that reads as a number is stored as one, unless it starts with an apostrophe.
fn xlsx(sheets: &[(&str, &str)]) -> Vec<u8> {
    let mut workbook = Workbook::new();
    for (name, rows) in sheets {
        let sheet = workbook.add_worksheet().set_name(*name).unwrap();
        for (line, row) in rows.lines().zip(1..) {
            for (cell, column) in line.split('|').zip(1..) {
                match (cell.parse::<f64>(), cell.parse::<bool>()) {
                    (Ok(number), _) => sheet.write(row, column, number),
                    (_, Ok(flag)) => sheet.write(row, column, flag),
                    _ => sheet.write(row, column, cell.trim_start_matches('\'')),
                }
                .unwrap();
            }
        }
    }
    workbook.save_to_buffer().unwrap()
}

const SITES: &str = "Sites in 2026\n\nSite|Traffic|Value (%)|Fibre\n'007|1.234|0.8|true\n7|2,5|0.5|false";
const HOPS: &str = "Site A|Site B|Mbit/s\n'007|7|150";

#[test]
fn the_sheets_are_told_by_their_columns() {
    let opened = open("n.xlsx", xlsx(&[("Read me", "Made for a test"), ("Sheet2", HOPS), ("Sheet3", SITES)]));
    let network = &opened.network;
    assert_eq!((loads(network).as_str(), links(network).as_str()), ("007:1.234 7:2.5", "007-7:150"));
    assert_eq!(network.towers[0].value, 0.8);
    assert_says(&notes(&opened), &["sheet \"Sheet3\""]);
    assert_refused("n.xlsx", xlsx(&[("Sites", &SITES.replace("2,5", "-1"))]), &["sheet \"Sites\" row 6", "negative"]);
}

#[test]
fn two_sheets_that_fit_equally_are_asked_about() {
    let folder = Folder::with(&[]);
    folder.write("n.xlsx", xlsx(&[("Sites", SITES), ("May", HOPS), ("June", &HOPS.replace("150", "300"))]));
    folder.refuses("info n.xlsx", 1, &["\"May\"", "\"June\"", "--links-sheet"]);
    let (network, said) = folder.import("n.xlsx --links-sheet june");
    assert_eq!(links(&network), "007-7:300");
    assert_says(&said, &["not used (sheet \"May\")"]);
}

pub fn small_ods() -> Vec<u8> {
    let text = |text: &str| {
        format!(r#"<table:table-cell office:value-type="string"><text:p>{text}</text:p></table:table-cell>"#)
    };
    let row = |cells: &[&str]| format!("<table:table-row>{}</table:table-row>", cells.concat());
    let twice =
        r#"<table:table-cell table:number-columns-repeated="2" office:value-type="float" office:value="12.5"/>"#;
    let padding = r#"<table:table-row table:number-rows-repeated="1048000"><table:table-cell table:number-columns-repeated="1024"/></table:table-row>"#;
    let rows = [row(&[&text("id"), &text("load"), &text("cost")]), row(&[&text("007"), twice]), padding.into()];
    ods(&format!(r#"<table:table table:name="Sites">{}</table:table>"#, rows.concat()))
}

#[test]
fn ods_is_read_with_its_repeated_cells() {
    let network = open("n.ods", small_ods()).network;
    assert_eq!((loads(&network).as_str(), network.towers[0].cost), ("007:12.5", 12.5));
}
