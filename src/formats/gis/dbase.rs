//! dBASE tables, which hold the attributes of a shapefile.
//!
//! Cells are taken as the text that they are. The `dbase` crate would round long ids, and coordinates in columns of
//! type `F`, and would drop deleted records, on whose places the shapes depend.

use std::borrow::Cow;

use encoding_rs::Encoding;

use crate::formats::binary::Bytes;
use crate::formats::contents::{Contents, Property};
use crate::formats::table::{Origin, Table};
use crate::formats::text::{self, Decoder};
use crate::formats::{Error, ImportReport};

const HEADER_BYTES: usize = 32;

pub(super) struct Records<'a> {
    columns: Vec<Column>,
    records: Vec<&'a [u8]>,
    encoding: &'static Encoding,
}

struct Column {
    name: String,
    kind: u8,
    width: usize,
}

/// A table with no shapes beside it.
pub(in crate::formats) fn read(
    name: &str,
    bytes: &[u8],
    cpg: Option<&[u8]>,
    decoder: &mut Decoder,
    contents: &mut Contents,
) -> Result<(), Error> {
    let records = Records::open(name, bytes, cpg, decoder, &mut contents.report)?;
    let mut table = Table::new(name, Origin::Sheet, "record", bytes.len());
    for index in 0..records.len() {
        table.start_row(index + 1)?;
        records.get(index).iter().flatten().try_for_each(|cell| table.set(&cell.name, &cell.text, cell.is_number))?;
        table.drop_empty_row();
    }
    contents.tables.push(table);
    Ok(())
}

impl<'a> Records<'a> {
    /// `cpg` is the file that names the encoding.
    pub fn open(
        name: &str,
        bytes: &'a [u8],
        cpg: Option<&[u8]>,
        decoder: &mut Decoder,
        report: &mut ImportReport,
    ) -> Result<Self, Error> {
        let (descriptions, records) =
            split(bytes).ok_or_else(|| Error::invalid("the table in the .dbf file is damaged or cut short"))?;
        let stated = cpg.and_then(|cpg| text::encoding_named(&String::from_utf8_lossy(cpg))).or(language(bytes[29]));
        let names = descriptions.iter().map(|description| until_zero(&description[..11]));
        let encoding = decoder.choose(stated, names.clone().chain(records.iter().copied()), name, report);
        let column = |(description, name): (&&[u8], &[u8])| Column {
            name: encoding.decode_without_bom_handling(name).0.into(),
            kind: description[11],
            width: description[16].into(),
        };
        Ok(Self { columns: descriptions.iter().zip(names).map(column).collect(), records, encoding })
    }

    pub fn len(&self) -> usize {
        self.records.len()
    }

    /// Nothing for a record that is marked as deleted.
    pub fn get(&self, index: usize) -> Option<Vec<Property>> {
        let mut record = Bytes::new(self.records.get(index)?);
        record.u8().filter(|&mark| mark != b'*')?;
        let cells = self.columns.iter().filter_map(|column| {
            let (text, is_number) = self.cell(column.kind, record.take(column.width)?)?;
            Some(Property { is_number, ..Property::text(&column.name, text) })
        });
        Some(cells.collect())
    }

    fn cell(&self, kind: u8, bytes: &[u8]) -> Option<(String, bool)> {
        let decoded: Cow<str> = self.encoding.decode_without_bom_handling(until_zero(bytes)).0;
        Some(match (kind, decoded.trim()) {
            (b'I', _) => ((Bytes::new(bytes).u32()? as i32).to_string(), true),
            (b'B', _) if bytes.len() == 8 => (Bytes::new(bytes).f64()?.to_string(), true),
            (_, "") | (b'L', "?") | (b'D', "00000000") => return None,
            (b'N' | b'F', number) if number.starts_with('*') => return None,
            (b'N' | b'F', number) if number.contains(['.', 'e', 'E']) => {
                number.parse::<f64>().map_or((number.into(), false), |number| (number.to_string(), true))
            }
            (b'N' | b'F', number) => (number.into(), number.parse::<f64>().is_ok()),
            (b'L', flag) => ("TtYy1".contains(flag).to_string(), false),
            (b'D', day) if day.len() == 8 && day.is_ascii() => {
                (format!("{}-{}-{}", &day[..4], &day[4..6], &day[6..]), false)
            }
            (b'C' | b'D', text) => (text.into(), false),
            // Memos and pictures are kept in other files.
            _ => return None,
        })
    }
}

/// The description of each column, and each record.
#[allow(clippy::type_complexity, reason = "two lists of slices")]
fn split(bytes: &[u8]) -> Option<(Vec<&[u8]>, Vec<&[u8]>)> {
    let mut header = Bytes::new(bytes);
    let (count, start, width) = (header.skip(4)?.u32()? as usize, header.u16()?.into(), usize::from(header.u16()?));
    let descriptions = bytes.get(HEADER_BYTES..start)?.chunks_exact(HEADER_BYTES);
    let descriptions: Vec<&[u8]> = descriptions.take_while(|description| description[0] != b'\r').collect();
    let used: usize = descriptions.iter().map(|description| usize::from(description[16])).sum();
    let records = bytes.get(start..)?.get(..count.checked_mul(width)?).filter(|_| used < width)?;
    Some((descriptions, records.chunks_exact(width).collect()))
}

fn until_zero(bytes: &[u8]) -> &[u8] {
    bytes.split(|&byte| byte == 0).next().unwrap_or_default()
}

/// By the header's language driver. Many writers put 0x57 there whatever they write, so that one is left to a guess.
fn language(driver: u8) -> Option<&'static Encoding> {
    codepage::to_encoding(match driver {
        0x03 | 0x58 | 0x59 => 1252,
        0x13 | 0x7b => 932,
        0x26 | 0x65 => 866,
        0x4d | 0x7a => 936,
        0x4e | 0x79 => 949,
        0x4f | 0x78 => 950,
        0x50 | 0x7c => 874,
        0x7d => 1255,
        0x7e => 1256,
        0xc8 => 1250,
        0xc9 => 1251,
        0xca => 1254,
        0xcb => 1253,
        0xcc => 1257,
        _ => return None,
    })
}
