//! The Graph Modelling Language: keys with a number, a text, or a list in brackets.
//!
//! No kept crate reads it with repeated keys and parallel edges, so this parser is ours.

use super::contents::{Contents, drop_groups, edge_table, node_table};
use super::table::Table;
use super::text::{Lines, quoted};
use super::{Error, limits};

#[derive(Clone, Copy, PartialEq)]
enum Token<'a> {
    Open,
    Close,
    Word(&'a str),
    Text(&'a str),
}

struct Tokens<'a> {
    text: &'a str,
    rest: &'a str,
    lines: Lines<'a>,
}

impl<'a> Tokens<'a> {
    fn new(text: &'a str) -> Self {
        Self { text, rest: text, lines: Lines::new(text) }
    }

    fn line(&mut self) -> usize {
        self.lines.at(self.text.len() - self.rest.len())
    }

    fn invalid(&mut self, cause: impl std::fmt::Display) -> Error {
        Error::invalid(cause).at(format!("line {}", self.line()))
    }

    fn next(&mut self) -> Result<Option<Token<'a>>, Error> {
        self.rest = self.rest.trim_start();
        while self.rest.starts_with('#') {
            self.rest = self.rest.trim_start_matches(|letter| letter != '\n' && letter != '\r').trim_start();
        }
        let (token, length) = match self.rest.chars().next() {
            None => return Ok(None),
            Some('[') => (Token::Open, 1),
            Some(']') => (Token::Close, 1),
            Some('"') => match self.rest[1..].split_once('"') {
                Some((text, _)) => (Token::Text(text), text.len() + 2),
                None => return Err(self.invalid("a quote mark is never closed")),
            },
            Some(_) => {
                let end = self.rest.find(|c: char| c.is_whitespace() || "[]\"".contains(c)).unwrap_or(self.rest.len());
                (Token::Word(&self.rest[..end]), end)
            }
        };
        self.rest = &self.rest[length..];
        Ok(Some(token))
    }
}

pub(super) fn is_gml(head: &str) -> bool {
    let mut tokens = Tokens::new(head);
    let first: Vec<Token> = std::iter::from_fn(|| tokens.next().ok().flatten()).take(20).collect();
    first.windows(2).any(|pair| pair == [Token::Word("graph"), Token::Open])
}

pub(super) fn read(text: &str, contents: &mut Contents) -> Result<(), Error> {
    let (mut nodes, mut edges) = (node_table("line", text.len()), edge_table("line", text.len()));
    edges.directed = Some(false);
    let (mut tokens, mut path, mut graphs) = (Tokens::new(text), Vec::new(), 0);
    while let Some(token) = tokens.next()? {
        let key = match token {
            Token::Close if path.pop().is_some() => continue,
            Token::Word(key) if key.starts_with(|first: char| first.is_alphabetic() || first == '_') => key,
            Token::Word(found) | Token::Text(found) => {
                return Err(tokens.invalid(format!("{} stands where GML needs a key", quoted(found))));
            }
            Token::Open | Token::Close => return Err(tokens.invalid("a bracket stands where GML needs a key")),
        };
        path.push(&key[..key.floor_char_boundary(100)]);
        let (value, is_number) = match tokens.next()? {
            Some(Token::Open) if path.len() > limits::NESTING => return Err(limits::too_deep()),
            Some(Token::Open) => {
                match path[..] {
                    ["graph"] => graphs += 1,
                    ["graph", "node"] => nodes.start_row(tokens.line())?,
                    ["graph", "edge"] => edges.start_row(tokens.line())?,
                    _ => {}
                }
                continue;
            }
            Some(Token::Word(word)) => (word.into(), word.parse::<f64>().is_ok()),
            Some(Token::Text(text)) => (html_escape::decode_html_entities(text), false),
            Some(Token::Close) | None => return Err(tokens.invalid(format!("the key {} has no value", quoted(key)))),
        };
        match &path[..] {
            ["graph", "directed"] => edges.directed = Some(value == "1"),
            ["graph", key] => drop(contents.add_fact(key, &value)?),
            ["graph", "node", keys @ ..] => set(&mut nodes, keys, &value, is_number)?,
            ["graph", "edge", keys @ ..] => set(&mut edges, keys, &value, is_number)?,
            _ => {}
        }
        path.pop();
    }
    match (path.last(), graphs) {
        (Some(open), _) => {
            return Err(tokens.invalid(format!("the file ends inside {}, so it was cut short", quoted(open))));
        }
        (None, 0) => return Err(Error::invalid("the GML holds no graph")),
        (None, 1) => {}
        (None, _) => contents.report.warn("the file holds several graphs, which were read as one network"),
    }
    // yEd marks its groups.
    let mark = nodes.columns.iter().position(|column| column.name == "isGroup");
    let groups = nodes.rows().filter_map(|row| row.get(mark?).filter(|cell| cell.text == "1").and(row.get(0)));
    let groups = groups.map(|id| id.text.into()).collect();
    drop_groups(&mut nodes, &edges, &groups, &mut contents.report)?;
    contents.tables.extend([nodes, edges]);
    Ok(())
}

/// Of a drawing's style, only the place is kept.
fn set(table: &mut Table, keys: &[&str], value: &str, is_number: bool) -> Result<(), Error> {
    match keys {
        [key] => table.set(key, value, is_number),
        ["graphics", "x" | "y"] => table.set(&keys.join("/"), value, is_number),
        ["graphics" | "LabelGraphics", ..] => Ok(()),
        _ => table.set(&keys.join("/"), value, is_number),
    }
}
