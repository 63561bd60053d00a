//! XLSX, XLS and ODS.

use rust_xlsxwriter::{Format, Formula, Workbook};

use crate::support::{Folder, assert_refused, assert_says, links, loads, notes, ods, open, position};

/// Each sheet's rows start at B2. A cell that reads as a number is stored as one, unless it starts with an apostrophe.
fn xlsx(sheets: &[(&str, &str)]) -> Vec<u8> {
    workbook(sheets).save_to_buffer().unwrap()
}

fn workbook(sheets: &[(&str, &str)]) -> Workbook {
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
    workbook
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

#[test]
fn a_merged_cell_counts_in_each_of_its_rows() {
    let mut book = workbook(&[("Hops", "|To|Capacity|Unit\n|B|1\n|C|2\nB|C|30|Mbit/s")]);
    let (sheet, plain) = (book.worksheet_from_index(0).unwrap(), Format::new());
    sheet.write(1, 1, "From").unwrap().merge_range(0, 1, 0, 4, "Hops in the valley", &plain).unwrap();
    sheet.merge_range(2, 1, 3, 1, "A", &plain).unwrap().merge_range(2, 4, 3, 4, "Gbit/s", &plain).unwrap();
    assert_eq!(links(&open("n.xlsx", book.save_to_buffer().unwrap()).network), "A-B:1000 A-C:2000 B-C:30");
}

#[test]
fn a_number_format_gives_its_unit_currency_angle_or_leading_zeros() {
    let mut book = workbook(&[("Sites", "id|lat|lon|load|cost|value")]);
    let cells = [
        (7.0, "000"),
        (48.21 / 24.0, "[h]°mm'ss\\\""),
        (16.37, "0.0"),
        (1.255, "0.0\" Gbit/s\""),
        (900.0, "#,##0\\ [$€-407]"),
        (0.07, "0%"),
    ];
    for ((value, code), column) in cells.into_iter().zip(1..) {
        let format = Format::new().set_num_format(code);
        book.worksheet_from_index(0).unwrap().write_with_format(2, column, value, &format).unwrap();
    }
    let network = open("n.xlsx", book.save_to_buffer().unwrap()).network;
    assert_eq!((loads(&network).as_str(), position(&network, 0)), ("007:1255", (16.37, 48.21)));
    assert_eq!((network.towers[0].cost, network.currency.as_str(), network.towers[0].value), (900.0, "EUR", 0.07));
}

#[test]
fn a_hidden_sheet_is_used_only_if_it_is_chosen_or_no_other_fits() {
    let mut book = workbook(&[("Now", "id|load\nA|2"), ("Towers", "id|load\nA|1"), ("Links", "from|to\nA|A")]);
    (1..3).for_each(|sheet| _ = book.worksheet_from_index(sheet).unwrap().set_hidden(true));
    let folder = Folder::with(&[]);
    folder.write("n.xlsx", book.save_to_buffer().unwrap());
    let (network, said) = folder.import("n.xlsx");
    assert_eq!(loads(&network), "A:2");
    assert_says(&said, &["a hidden sheet", "itself"]);
    assert_eq!(loads(&folder.import("n.xlsx --towers-sheet Towers").0), "A:1");
}

#[test]
fn a_formula_that_was_never_calculated_is_no_zero() {
    let read = |results: [&str; 2]| {
        let mut book = workbook(&[("Sites", "id|load\nA\nB")]);
        for (result, row) in results.into_iter().zip(2..) {
            book.worksheet_from_index(0).unwrap().write(row, 2, Formula::new("=D3*2").set_result(result)).unwrap();
        }
        let opened = open("n.xlsx", book.save_to_buffer().unwrap());
        (loads(&opened.network), notes(&opened).contains("formula has no stored result"))
    };
    assert_eq!(read(["0", "0"]), ("A:50 B:50".into(), true));
    assert_eq!(read(["0", "8"]), ("A:0 B:8".into(), false));
}

#[test]
fn xls_is_read_like_xlsx() {
    let opened = open("n.xls", include_bytes!("fixtures/valley.xls"));
    let network = &opened.network;
    assert_eq!(
        (loads(network).as_str(), links(network).as_str()),
        ("007:120.5 Łąka:60 C:50", "007-Łąka:2500 007-C:1000")
    );
    assert_eq!((network.towers[1].cost, network.currency.as_str(), network.towers[1].value), (800.0, "EUR", 0.25));
    assert_says(&notes(&opened), &["no stored result", "cell B4", "hidden sheet"]);
}

#[test]
fn ods_is_read_with_its_merged_cells_units_currencies_and_hidden_sheets() {
    let cell = |attributes: &str, text: &str| format!("<table-cell {attributes}><p>{text}</p></table-cell>");
    let row = |cells: &[String]| format!("<table-row>{}</table-row>", cells.concat());
    let words = |line: &str| row(&line.split('|').map(|word| cell("", word)).collect::<Vec<_>>());
    let price = cell("value-type='currency' currency='KES' value='9000.5'", "Ksh9,001");
    let rate = cell("value-type='float' value='1.25' number-rows-spanned='2'", "1,3 Gbit/s");
    let sites = [
        words("id|load|cost"),
        row(&[cell("", "A&amp;B").replace("<p>", "<annotation><p>A remark</p></annotation><p>"), rate, price]),
        row(&[cell("", "C"), "<covered-table-cell/><table-cell formula='of:=C2'/>".into()]),
    ];
    let hidden = "<style name='h'><table-properties display='false'/></style><table name='Towers' style-name='h'>";
    let tables =
        format!("{hidden}{}{}</table><table name='Now'>{}</table>", words("id|load"), words("Z|1"), sites.concat());
    let opened = open("n.ods", ods(&tables));
    let network = &opened.network;
    assert_eq!(
        (loads(network).as_str(), network.towers[0].cost, network.currency.as_str()),
        ("A&B:1250 C:1250", 9000.5, "KES")
    );
    assert_says(&notes(&opened), &["merged cell", "no stored result", "cell C3"]);
}
