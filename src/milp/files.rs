//! A model as a CPLEX LP file or a free MPS file, which Gurobi, CPLEX and HiGHS all read.
//!
//! Readers disagree on a constant in the objective, so it is written as a variable that is fixed at 1.

use std::io::{self, Write};

use super::{Column, Model, Relation, Sense};

/// Some readers refuse lines of more than 255 characters.
const COMMENT_WIDTH: usize = 200;
const TERMS_PER_LINE: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum FileFormat {
    Lp,
    Mps,
}

impl FileFormat {
    /// The extension is in lower case.
    pub fn of_extension(extension: &str) -> Option<Self> {
        match extension {
            "lp" => Some(Self::Lp),
            "mps" => Some(Self::Mps),
            _ => None,
        }
    }

    pub fn write(self, model: &Model, out: &mut dyn Write) -> io::Result<()> {
        for comment in &model.comments {
            let plain = |letter: char| {
                if matches!(letter, ' '..='~') { letter.into() } else { letter.escape_default().to_string() }
            };
            let text: String = comment.chars().map(plain).collect();
            writeln!(out, "{} {text:.COMMENT_WIDTH$}", if self == Self::Lp { '\\' } else { '*' })?;
        }
        let constant = Column::share("constant".into(), model.constant, 1.0).full_if(true);
        let columns: Vec<&Column> = model.columns.iter().chain([&constant]).collect();
        match self {
            Self::Lp => write_lp(model, &columns, out),
            Self::Mps => write_mps(model, &columns, out),
        }
    }
}

// Figures are written with `{:?}`: every digit, and an exponent in place of a long run of zeros.

fn write_lp(model: &Model, columns: &[&Column], out: &mut dyn Write) -> io::Result<()> {
    write!(out, "{}\n objective:", if model.sense == Sense::Maximise { "Maximize" } else { "Minimize" })?;
    write_sum(columns.iter().map(|column| (column.name.as_str(), column.objective)), out)?;
    writeln!(out, "\nSubject To")?;
    for row in &model.rows {
        write!(out, " {}:", row.name)?;
        write_sum(row.terms.iter().map(|&(variable, factor)| (columns[variable.0].name.as_str(), factor)), out)?;
        let relation = match row.relation {
            Relation::AtMost => "<=",
            Relation::Equal => "=",
            Relation::AtLeast => ">=",
        };
        writeln!(out, " {relation} {:?}", row.right_side)?;
    }
    writeln!(out, "Bounds")?;
    for Column { name, lower, upper, .. } in columns {
        writeln!(out, " {lower:?} <= {name} <= {upper:?}")?;
    }
    // Not `Binary`, which some readers let override the bounds.
    writeln!(out, "General")?;
    columns.iter().filter(|column| column.integer).try_for_each(|column| writeln!(out, " {}", column.name))?;
    writeln!(out, "End")
}

fn write_sum<'a>(terms: impl Iterator<Item = (&'a str, f64)>, out: &mut dyn Write) -> io::Result<()> {
    for (place, (name, factor)) in terms.enumerate() {
        let gap = if place > 0 && place % TERMS_PER_LINE == 0 { "\n  " } else { " " };
        write!(out, "{gap}{} {:?} {name}", if factor < 0.0 { '-' } else { '+' }, factor.abs())?;
    }
    Ok(())
}

fn write_mps(model: &Model, columns: &[&Column], out: &mut dyn Write) -> io::Result<()> {
    let sense = if model.sense == Sense::Maximise { "MAX" } else { "MIN" };
    writeln!(out, "NAME backhaul\nOBJSENSE\n    {sense}\nROWS\n N  objective")?;
    let mut entries = vec![Vec::new(); columns.len()];
    for row in &model.rows {
        let relation = match row.relation {
            Relation::AtMost => 'L',
            Relation::Equal => 'E',
            Relation::AtLeast => 'G',
        };
        writeln!(out, " {relation}  {}", row.name)?;
        row.terms.iter().for_each(|&(variable, factor)| entries[variable.0].push((&row.name, factor)));
    }
    writeln!(out, "COLUMNS")?;
    let mut among_integers = false;
    // The last column is the constant, so the last marker is closed.
    for (place, (column, entries)) in columns.iter().zip(&entries).enumerate() {
        if std::mem::replace(&mut among_integers, column.integer) != column.integer {
            writeln!(out, "    M{place}  'MARKER'  '{}'", if column.integer { "INTORG" } else { "INTEND" })?;
        }
        writeln!(out, "    {}  objective  {:?}", column.name, column.objective)?;
        entries.iter().try_for_each(|(row, factor)| writeln!(out, "    {}  {row}  {factor:?}", column.name))?;
    }
    writeln!(out, "RHS")?;
    for row in model.rows.iter().filter(|row| row.right_side != 0.0) {
        writeln!(out, "    RHS  {}  {:?}", row.name, row.right_side)?;
    }
    writeln!(out, "BOUNDS")?;
    for Column { name, lower, upper, .. } in columns {
        writeln!(out, " LO BOUND  {name}  {lower:?}\n UP BOUND  {name}  {upper:?}")?;
    }
    writeln!(out, "ENDATA")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn text(format: FileFormat) -> String {
        let mut model = Model::new(Sense::Maximise);
        model.comments.push("Gmünd\nEnd".into());
        model.constant = -2.0;
        let open = model.add_column(Column::binary("open".into(), -1e-9, false));
        let share = model.add_column(Column::share("share".into(), 3.0, 0.0));
        model.add_row("limit".into(), [(share, 2.5), (open, -1.0)], Relation::AtMost, 0.5);
        let mut bytes = Vec::new();
        format.write(&model, &mut bytes).unwrap();
        String::from_utf8(bytes).unwrap()
    }

    #[test]
    fn an_lp_file_holds_the_whole_model_and_no_comment_breaks_out() {
        let expected = "\\ Gm\\u{fc}nd\\nEnd\nMaximize\n objective: - 1e-9 open + 3.0 share - 2.0 constant\n\
            Subject To\n limit: + 2.5 share - 1.0 open <= 0.5\n\
            Bounds\n 0.0 <= open <= 1.0\n 0.0 <= share <= 1.0\n 1.0 <= constant <= 1.0\nGeneral\n open\nEnd\n";
        assert_eq!(text(FileFormat::Lp), expected);
    }

    #[test]
    fn an_mps_file_lists_the_model_by_columns() {
        let words = text(FileFormat::Mps).split_whitespace().collect::<Vec<_>>().join(" ");
        let expected = "* Gm\\u{fc}nd\\nEnd NAME backhaul OBJSENSE MAX ROWS N objective L limit COLUMNS \
            M0 'MARKER' 'INTORG' open objective -1e-9 open limit -1.0 M1 'MARKER' 'INTEND' \
            share objective 3.0 share limit 2.5 constant objective -2.0 RHS RHS limit 0.5 BOUNDS \
            LO BOUND open 0.0 UP BOUND open 1.0 LO BOUND share 0.0 UP BOUND share 1.0 \
            LO BOUND constant 1.0 UP BOUND constant 1.0 ENDATA";
        assert_eq!(words, expected);
    }
}
