//! What the XML formats share: a walk that holds one record at a time, and escaping.
//!
//! Namespace prefixes are ignored. No entity but XML's own five is expanded, and nothing is fetched.

use std::borrow::Cow;
use std::fmt::{self, Write};

use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

use super::text::{Lines, quoted};
use super::{Error, ImportReport, limits};

/// The most elements that are held at once: those of one record, and those outside all records.
const MAX_HELD: usize = 2_000_000;

/// Prints text so that it stays text, in an element or in an attribute of XML, SVG or HTML.
pub(crate) struct Escaped<'a>(pub &'a str);

impl fmt::Display for Escaped<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.chars().try_for_each(|letter| match letter {
            '&' => out.write_str("&amp;"),
            '<' => out.write_str("&lt;"),
            '>' => out.write_str("&gt;"),
            '"' => out.write_str("&quot;"),
            '\'' | '\t' | '\n' | '\r' => write!(out, "&#{};", u32::from(letter)),
            // XML cannot hold these, even as references.
            '\0'..='\x1f' | '\u{fffe}' | '\u{ffff}' => out.write_char(char::REPLACEMENT_CHARACTER),
            _ => out.write_char(letter),
        })
    }
}

#[derive(Debug, Default)]
pub(super) struct Element {
    /// Without its prefix.
    pub name: String,
    pub line: usize,
    pub children: Vec<Element>,
    attributes: Vec<(String, String)>,
    text: String,
    /// How many elements were held before this one.
    held_before: usize,
}

impl Element {
    /// By its name without a prefix.
    pub fn attribute(&self, name: &str) -> Option<&str> {
        self.attributes.iter().find(|(key, _)| key == name).map(|(_, value)| value.as_str())
    }

    /// Empty if there is no such attribute.
    pub fn get(&self, name: &str) -> &str {
        self.attribute(name).unwrap_or_default()
    }

    pub fn text(&self) -> &str {
        self.text.trim()
    }

    pub fn child(&self, name: &str) -> Option<&Self> {
        self.children.iter().find(|child| child.name == name)
    }

    /// Empty if there is no such child.
    pub fn child_text(&self, name: &str) -> &str {
        self.child(name).map_or("", Self::text)
    }

    /// Everything inside it, in the file's order.
    pub fn descendants(&self) -> impl Iterator<Item = &Self> {
        let mut stack: Vec<&Self> = self.children.iter().rev().collect();
        std::iter::from_fn(move || stack.pop().inspect(|next| stack.extend(next.children.iter().rev())))
    }

    pub fn invalid(&self, cause: impl fmt::Display) -> Error {
        Error::invalid(cause).at(format!("line {}", self.line))
    }

    /// A start tag alone, for a reader that keeps its own place.
    pub fn of(tag: &BytesStart) -> Result<Self, Error> {
        Self::open(tag, 0, 0).map_err(|error| error.at(""))
    }

    fn open(tag: &BytesStart, line: usize, held_before: usize) -> Result<Self, Error> {
        let mut element = Self { name: local(tag.name().0).into(), line, held_before, ..Self::default() };
        for attribute in tag.attributes().with_checks(false) {
            let attribute = attribute.map_err(|error| element.invalid(format!("it is not valid XML: {error}")))?;
            if element.attributes.len() == limits::COLUMNS {
                return Err(limits::exceeded(format!("an element has more than {} attributes", limits::COLUMNS)));
            }
            element.attributes.push((local(attribute.key.0).into(), unescape(&attribute.value).into()));
        }
        Ok(element)
    }
}

fn local(name: &str) -> &str {
    name.rsplit(':').next().unwrap_or(name)
}

/// Resolves `&amp;`, `&#228;` and their like. Text with any other `&` stays as it is.
pub(super) fn unescape(text: &str) -> Cow<'_, str> {
    quick_xml::escape::unescape(text).unwrap_or(text.into())
}

fn reader(text: &str) -> Reader<&[u8]> {
    let mut reader = Reader::from_str(text);
    let config = reader.config_mut();
    (config.expand_empty_elements, config.allow_dangling_amp) = (true, true);
    reader
}

fn malformed(text: &str, offset: u64, cause: impl fmt::Display) -> Error {
    let line = Lines::new(text).at(offset as usize);
    Error::invalid(format!("it is not valid XML: {cause}")).at(format!("line {line}"))
}

pub(super) fn root_name(text: &str) -> Result<String, Error> {
    let mut reader = reader(text);
    loop {
        match reader.read_event().map_err(|error| malformed(text, reader.error_position(), error))? {
            Event::Start(tag) => return Ok(local(tag.name().0).into()),
            Event::Eof => return Err(Error::invalid("the XML holds no element")),
            _ => {}
        }
    }
}

/// Hands each element named in `records` to `visit` as it closes, with the elements that are open around it.
///
/// Returns the root with all that was not handed over.
pub(super) fn walk(
    text: &str,
    records: &[&str],
    report: &mut ImportReport,
    mut visit: impl FnMut(Element, &[Element], &mut ImportReport) -> Result<(), Error>,
) -> Result<Element, Error> {
    let (mut reader, mut lines) = (reader(text), Lines::new(text));
    // The first stands for the file itself.
    let (mut open, mut held) = (vec![Element::default()], 0);
    loop {
        let offset = reader.buffer_position();
        let event = reader.read_event().map_err(|error| malformed(text, reader.error_position(), error))?;
        let depth = open.len() - 1;
        let inner = &mut open[depth];
        match event {
            Event::Start(_) if depth == limits::NESTING => return Err(limits::too_deep()),
            Event::Start(_) if held == MAX_HELD => {
                return Err(limits::exceeded(format!("it has over {MAX_HELD} elements in one record or outside all")));
            }
            Event::Start(tag) => {
                open.push(Element::open(&tag, lines.at(offset as usize), held)?);
                held += 1;
            }
            Event::End(_) if depth > 0 => {
                let closed = open.remove(depth);
                if depth > 1 && records.contains(&closed.name.as_str()) {
                    held = closed.held_before;
                    visit(closed, &open[1..], report)?;
                } else {
                    open[depth - 1].children.push(closed);
                }
            }
            Event::Text(words) if !inner.text.is_empty() || !words.trim().is_empty() => {
                inner.text.push_str(&words.xml10_content());
            }
            Event::CData(words) => inner.text.push_str(&words.xml10_content()),
            Event::GeneralRef(name) => {
                let reference = format!("&{};", &*name);
                let resolved = unescape(&reference);
                if resolved == reference {
                    let place = || format!("line {}", lines.at(offset as usize));
                    report.warn_at("an XML entity was not expanded, and stays in the text as it is written", place);
                }
                inner.text.push_str(&resolved);
            }
            Event::Eof if depth > 0 => {
                let cause = format!("the file ends inside {}, so it was cut short", quoted(&inner.name));
                return Err(malformed(text, offset, cause));
            }
            Event::Eof => return inner.children.pop().ok_or_else(|| Error::invalid("the XML holds no element")),
            _ => {}
        }
    }
}
