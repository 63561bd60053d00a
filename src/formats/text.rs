//! Bytes to text: the one place that knows about encodings.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use codepage::to_encoding_no_replacement as code_page;
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::{Error, ImportReport};

/// How much of a file tells what it is.
pub(super) const HEAD_BYTES: usize = 4096;
const SAMPLE_BYTES: usize = 1 << 20;

/// Decodes the files of one import.
#[derive(Default)]
pub(super) struct Decoder {
    /// The user's choice.
    pub chosen: Option<&'static Encoding>,
    /// One guess serves all the files, so that their ids agree.
    pub guessed: Option<&'static Encoding>,
}

impl Decoder {
    pub fn decode<'a>(
        &mut self,
        bytes: &'a [u8],
        file: &str,
        report: &mut ImportReport,
    ) -> Result<Cow<'a, str>, Error> {
        let (encoding, body) = if let Some((marked, length)) = Encoding::for_bom(bytes) {
            (marked, &bytes[length..])
        } else if let Some(known) = self.chosen.or_else(|| unmarked_utf16(bytes)) {
            (known, bytes)
        } else if let Ok(text) = str::from_utf8(bytes) {
            return Ok(text.into());
        } else if let Some(declared) = declared_in_xml(bytes) {
            (declared, bytes)
        } else {
            return Ok(self.guess(bytes, file, report));
        };
        let (text, damaged) = encoding.decode_without_bom_handling(body);
        if damaged {
            let line = line_at(&text, text.find(char::REPLACEMENT_CHARACTER).unwrap_or(0));
            let cause = format!("the text is not valid {}; save the file again as UTF-8", encoding.name());
            return Err(Error::invalid(cause).at(format!("line {line}")));
        }
        Ok(text)
    }

    fn guess<'a>(&mut self, bytes: &'a [u8], file: &str, report: &mut ImportReport) -> Cow<'a, str> {
        let (sound, stray) = count_utf8(bytes);
        let (text, how) = if sound >= 3 * stray {
            let mend = |chunk: std::str::Utf8Chunk<'a>| {
                [chunk.valid().into(), WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0]
            };
            (bytes.utf8_chunks().flat_map(mend).collect::<String>().into(), "UTF-8 with stray windows-1252 letters")
        } else {
            let encoding = *self.guessed.get_or_insert_with(|| detect(bytes));
            (encoding.decode_without_bom_handling(bytes).0, encoding.name())
        };
        let first = bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid());
        report.warn_at(&not_utf8(how), || format!("{file} line {}", line_at(first, first.len())));
        text
    }

    /// The encoding of a binary file's `texts`, which the file may have `stated`.
    pub fn choose<'a>(
        &mut self,
        stated: Option<&'static Encoding>,
        texts: impl Iterator<Item = &'a [u8]>,
        file: &str,
        report: &mut ImportReport,
    ) -> &'static Encoding {
        if let Some(known) = self.chosen.or(stated.filter(|stated| *stated != UTF_8)) {
            return known;
        }
        let sample: Vec<u8> = texts
            .filter(|text| !text.is_ascii())
            .flat_map(|text| text.iter().chain(b"\n"))
            .copied()
            .take(SAMPLE_BYTES)
            .collect();
        // A column of fixed width may cut a letter in two.
        let (sound, stray) = count_utf8(&sample);
        if sound >= 3 * stray || stated.is_some() && sound > 0 {
            return UTF_8;
        }
        let encoding = *self.guessed.get_or_insert_with(|| detect(&sample));
        report.warn_at(&not_utf8(encoding.name()), || file.to_owned());
        encoding
    }
}

fn not_utf8(how: &str) -> String {
    format!("the text is not UTF-8, and was read as {how}; if letters look wrong, name the encoding (--encoding)")
}

/// The letters beyond ASCII that are sound UTF-8, and the bytes that are not.
fn count_utf8(bytes: &[u8]) -> (usize, usize) {
    bytes.utf8_chunks().fold((0, 0), |(sound, stray), chunk| {
        (sound + chunk.valid().chars().filter(|letter| !letter.is_ascii()).count(), stray + chunk.invalid().len())
    })
}

fn detect(bytes: &[u8]) -> &'static Encoding {
    let lines = bytes.split_inclusive(|&byte| byte == b'\n').filter(|line| !line.is_ascii());
    let sample: Vec<u8> = lines.flatten().copied().take(SAMPLE_BYTES).collect();
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&sample, sample.len() < SAMPLE_BYTES);
    detector.guess(None, Utf8Detection::Deny)
}

/// Whether a file begins like text.
pub(super) fn is_text(bytes: &[u8]) -> bool {
    let head = &bytes[..bytes.len().min(HEAD_BYTES)];
    let controls = head.iter().filter(|byte| byte.is_ascii_control() && !byte.is_ascii_whitespace()).count();
    controls <= 1 + head.len() / 20 || Encoding::for_bom(head).is_some() || unmarked_utf16(head).is_some()
}

/// As a shapefile's `.cpg` names it: `UTF-8`, `1252`, `ANSI 1251`, `88592`.
pub(super) fn encoding_named(name: &str) -> Option<&'static Encoding> {
    let name = name.trim_start_matches('\u{feff}').trim();
    let number = name.trim_start_matches(|letter: char| !letter.is_ascii_digit());
    let by_number = || match number.strip_prefix("8859") {
        Some(part) => code_page(28_590 + u16::from(part.trim_start_matches(['-', '_']).parse::<u8>().ok()?)),
        None => code_page(number.parse().ok()?),
    };
    Encoding::for_label_no_replacement(name.as_bytes()).or_else(by_number)
}

/// Mostly Latin text in UTF-16 has a zero in every other byte.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let head = &bytes[..bytes.len().min(HEAD_BYTES)];
    let mostly = |zero: usize| {
        4 * head.chunks_exact(2).filter(|pair| pair[zero] == 0 && pair[1 - zero] != 0).count() > head.len()
    };
    [(1, UTF_16LE), (0, UTF_16BE)].into_iter().find_map(|(zero, encoding)| mostly(zero).then_some(encoding))
}

fn declared_in_xml(bytes: &[u8]) -> Option<&'static Encoding> {
    let head = bytes.utf8_chunks().next()?.valid().strip_prefix("<?xml")?.split_once("?>")?.0;
    let label = head.split_once("encoding")?.1.split(['"', '\'']).nth(1)?;
    Encoding::for_label_no_replacement(label.as_bytes()).filter(|known| known.is_ascii_compatible() && *known != UTF_8)
}

/// Counts lines, whichever way they end, for a reader that moves forward.
pub(super) struct Lines<'a> {
    bytes: &'a [u8],
    offset: usize,
    line: usize,
}

impl<'a> Lines<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { bytes: text.as_bytes(), offset: 0, line: 1 }
    }

    /// The line of the byte at `offset`.
    pub fn at(&mut self, offset: usize) -> usize {
        for index in self.offset..offset.min(self.bytes.len()) {
            let ends_line = match self.bytes[index] {
                b'\n' => index == 0 || self.bytes[index - 1] != b'\r',
                byte => byte == b'\r',
            };
            self.line += usize::from(ends_line);
        }
        self.offset = self.offset.max(offset);
        self.line
    }
}

fn line_at(text: &str, offset: usize) -> usize {
    Lines::new(text).at(offset)
}

/// A user's text in quotes, cut short enough for a message.
pub(super) fn quoted(text: &str) -> String {
    match text.char_indices().nth(60) {
        Some((end, _)) => format!("\"{}…\"", &text[..end]),
        None => format!("\"{text}\""),
    }
}
