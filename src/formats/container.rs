//! What a file's first bytes say that it is.

use std::path::Path;

use super::gis::{geopackage, shapefile};
use super::{Error, archive, extension, foreign, text};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Container {
    Gzip,
    Zip,
    /// Microsoft's format of 1993, which holds an XLS workbook.
    Compound,
    Sqlite,
    Shapefile,
    Dbase,
    Text,
}

impl Container {
    /// An error names the format, if it is one that is known but not read.
    pub fn of(path: &Path, head: &[u8]) -> Result<Self, Error> {
        let marks = [
            (archive::GZIP_MARK, Self::Gzip),
            (archive::ZIP_MARKS[0], Self::Zip),
            (archive::ZIP_MARKS[1], Self::Zip),
            (b"\xd0\xcf\x11\xe0", Self::Compound),
            (geopackage::MARK, Self::Sqlite),
            (shapefile::MARK, Self::Shapefile),
        ];
        foreign::refuse_content(head)?;
        match (marks.into_iter().find(|(mark, _)| head.starts_with(mark)), extension(path).as_str()) {
            (Some((_, container)), _) => Ok(container),
            // It has no mark, and its records may pass for text.
            (None, "dbf") if head.contains(&0) => Ok(Self::Dbase),
            _ if text::is_text(head) => Ok(Self::Text),
            (None, known @ ("shp" | "gpkg" | "xls" | "xlsx" | "ods" | "kmz" | "zip" | "gz")) => {
                Err(Error::invalid(format!("it is damaged: it does not begin as a .{known} file does")))
            }
            _ => foreign::refuse_name(path).and(Err(foreign::unknown())),
        }
    }
}
