//! The attributes in a placemark's description, which is the HTML of its balloon.

use super::contents::Property;
use super::import::names_a_figure;

const MOST: usize = 200;

/// Takes a table's rows of two cells, as ArcGIS writes them; a table of names above values; and lines like `Load: 120`.
pub(super) fn properties(html: &str) -> Vec<Property> {
    let (mut rows, mut cells, mut prose) = (Vec::new(), Vec::<String>::new(), String::new());
    for (index, piece) in html.split('<').enumerate() {
        let (tag, text) = piece.split_once('>').filter(|_| index > 0).unwrap_or(("", piece));
        let tag = tag.split_whitespace().next().unwrap_or_default().trim_end_matches('/').to_lowercase();
        let mut gap = "";
        match tag.as_str() {
            "tr" | "/tr" | "/table" | "/dl" => rows.push(std::mem::take(&mut cells)),
            "dt" => rows.push(std::mem::replace(&mut cells, vec![String::new()])),
            "td" | "th" | "dd" => cells.push(String::new()),
            _ if ["br", "hr", "p", "div", "li", "h1", "h2", "h3", "h4"].contains(&tag.trim_start_matches('/')) => {
                gap = "\n"
            }
            _ => {}
        }
        let text = html_escape::decode_html_entities(text).replace('\u{a0}', " ");
        cells.last_mut().unwrap_or(&mut prose).extend([gap, &text]);
    }
    rows.push(cells);
    // A single cell lays out the balloon, and may hold lines of its own.
    rows.iter().filter(|row| row.len() == 1).for_each(|row| prose.extend(["\n", &row[0]]));
    rows.retain(|row| row.len() > 1);

    let is_heading = |row: &[String]| row.len() > 2 || names_a_figure(row[1].trim());
    let mut pairs: Vec<(&str, &str)> = match &rows[..] {
        [names, values] if names.len() == values.len() && is_heading(names) => {
            names.iter().zip(values).map(|(name, value)| (&**name, &**value)).collect()
        }
        _ => rows.iter().filter(|row| row.len() == 2).map(|row| (&*row[0], &*row[1])).collect(),
    };
    let lines = prose.split(['\n', ';']).filter_map(|line| line.split_once([':', '=']));
    pairs.extend(lines.filter(|(name, _)| names_a_figure(name.trim())));
    let tidy = pairs.into_iter().map(|(name, value)| Property::text(name.trim().trim_end_matches(':'), value.trim()));
    tidy.filter(|property| !property.name.is_empty() && property.text != "<Null>").take(MOST).collect()
}
