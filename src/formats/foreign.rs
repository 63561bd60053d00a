//! Formats that Backhaul does not read: what each is called, and the way from it to one that is read.

use std::path::Path;

use super::text::quoted;
use super::{Error, ErrorKind, extension};

const UNPACK: &str = "unpack it, and open the folder or the file that comes out";
const COPY: &str = "copy its table into a spreadsheet, and save that as .xlsx or CSV";
const SAVE: &str = "open it in a spreadsheet program, and save it as .xlsx";
const CONVERT: &str = "save it as a GeoPackage in QGIS, or with: ogr2ogr network.gpkg FILE";
const PICTURE: &str = "a network must come as a table or a map layer, or be drawn in the window";
const RASTER: &str = "if it is terrain, give it to a network with --terrain, or File > Terrain";
const GRAPH: &str = "save it as GraphML in the program that made it, or in Gephi";
const OSM: &str = "its roads can be added to a network (--roads); or take its masts out with: ogr2ogr towers.gpkg FILE points -where \"man_made IN ('mast','tower')\"";

/// Bytes at an offset.
type Mark = (usize, &'static [u8]);

/// Each format's name, the advice, and its signs: marks; extensions that no readable file has; and roots of its XML or
/// members of its ZIP archive. The last two lists are separated by spaces.
#[rustfmt::skip]
const FORMATS: &[(&str, &str, &[Mark], &str, &str)] = &[
    ("a PDF document", COPY, &[(0, b"%PDF-")], "pdf", ""),
    ("a Word document", COPY, &[(0, b"{\\rtf")], "doc docx rtf", "word/document.xml"),
    ("a PowerPoint presentation", COPY, &[], "ppt pptx", "ppt/presentation.xml"),
    ("an OpenDocument text, presentation or drawing", COPY, &[(38, b"application/vnd.oasis.opendocument.text"), (38, b"application/vnd.oasis.opendocument.presentation")], "odt odp odg", ""),
    ("a web page in HTML", "open it in a spreadsheet program, and save its table as .xlsx; if you meant to download a file, fetch the file itself", &[], "html htm", "html HTML table"),
    ("a binary Excel workbook (XLSB)", SAVE, &[], "xlsb", "xl/workbook.bin"),
    ("an Excel 2003 XML spreadsheet", SAVE, &[], "", "Workbook"),
    ("a sheet of Excel 4 or earlier", SAVE, &[(0, b"\x09\0\x04\0"), (0, b"\x09\x02\x06\0"), (0, b"\x09\x04\x06\0")], "", ""),
    ("an Apple Numbers spreadsheet", "export it from Numbers as an Excel workbook", &[], "numbers", "Index/Document.iwa"),
    ("an Access database", "export its tables from Access as an Excel workbook", &[(4, b"Standard Jet DB"), (4, b"Standard ACE DB")], "mdb accdb", ""),
    ("an SQL script", "load it into its database, and export the tables as CSV", &[], "sql", ""),
    ("a Parquet file", "save it as CSV; GeoParquet can be saved as a GeoPackage in QGIS", &[(0, b"PAR1\x15")], "parquet geoparquet", ""),
    ("an Arrow file", "save it as CSV", &[(0, b"ARROW1\0")], "arrow feather", ""),
    ("a FlatGeobuf file", CONVERT, &[(0, b"fgb\x03")], "fgb", ""),
    ("an Esri file geodatabase", CONVERT, &[], "gdb gdbtable gdbtablx", ""),
    ("a MapInfo table", CONVERT, &[(0, b"!table")], "mif mid", ""),
    ("geographic GML (Geography Markup Language)", CONVERT, &[], "", "FeatureCollection featureCollection"),
    ("a DXF drawing", "convert it in QGIS, or with: ogr2ogr -a_srs EPSG:CODE network.gpkg FILE", &[(0, b"AutoCAD Binary DXF"), (0, b"  0\nSECTION"), (0, b"  0\r\nSECTION")], "dxf", ""),
    ("a DWG drawing", "save it as DXF in a CAD program, and convert that with: ogr2ogr -a_srs EPSG:CODE network.gpkg DRAWING.dxf", &[], "dwg", ""),
    ("a GPX file", "convert it in QGIS, or with: ogr2ogr network.gpkg FILE waypoints routes tracks", &[], "gpx", "gpx"),
    ("OpenStreetMap data", OSM, &[(6, b"OSMHeader")], "pbf osm", "osm"),
    ("a QGIS project, which only points to its layers", "open the layers' own files, or save them as one GeoPackage", &[], "qgs qgz", "qgis"),
    ("a GEXF graph", GRAPH, &[], "gexf", "gexf"),
    ("a Pajek graph", GRAPH, &[(0, b"*Vertices"), (0, b"*vertices")], "", ""),
    ("a Graphviz graph", "convert it with: gv2gml -o network.gml FILE", &[(0, b"digraph ")], "dot gv", ""),
    ("a 7z archive", UNPACK, &[(0, b"7z\xbc\xaf")], "7z", ""),
    ("a RAR archive", UNPACK, &[(0, b"Rar!\x1a")], "rar", ""),
    ("a tar archive", UNPACK, &[(257, b"ustar\0"), (257, b"ustar  \0")], "tar", ""),
    ("packed with bzip2", UNPACK, &[(4, b"1AY&SY")], "bz2", ""),
    ("packed with xz", UNPACK, &[(0, b"\xfd7zXZ")], "xz", ""),
    ("packed with Zstandard", UNPACK, &[(0, b"\x28\xb5\x2f\xfd")], "zst", ""),
    ("a PNG image", PICTURE, &[(0, b"\x89PNG")], "png", ""),
    ("a JPEG image", PICTURE, &[(0, b"\xff\xd8\xff")], "jpg jpeg", ""),
    ("a TIFF image or raster", RASTER, &[(0, b"II*\0"), (0, b"MM\0*"), (0, b"II+\0"), (0, b"MM\0+")], "tif tiff", ""),
    ("an image", PICTURE, &[(0, b"GIF89a"), (0, b"GIF87a"), (8, b"WEBPVP8")], "gif webp bmp heic svg", "svg"),
    ("text in UTF-32", "save it as UTF-8", &[(0, b"\xff\xfe\0\0"), (0, b"\0\0\xfe\xff")], "", ""),
];

fn refusal(name: &str, advice: &str) -> Error {
    Error::new(ErrorKind::Unsupported, format!("it is {name}, which Backhaul does not read; {advice}"))
}

fn refuse(is_it: impl Fn(&[Mark], &str, &str) -> bool) -> Result<(), Error> {
    let found = FORMATS.iter().find(|(_, _, marks, extensions, parts)| is_it(marks, extensions, parts));
    found.map_or(Ok(()), |(name, advice, ..)| Err(refusal(name, advice)))
}

fn lists(list: &str, word: &str) -> bool {
    list.split_whitespace().any(|listed| listed == word)
}

/// By a file's first bytes.
pub(super) fn refuse_content(head: &[u8]) -> Result<(), Error> {
    let has = |&(offset, mark): &(usize, &[u8])| head.get(offset..).is_some_and(|rest| rest.starts_with(mark));
    refuse(|marks, _, _| marks.iter().any(has))
}

pub(super) fn refuse_name(path: &Path) -> Result<(), Error> {
    refuse(|_, extensions, _| lists(extensions, &extension(path)))
}

/// By the root of an XML file, or the path of a member in an archive.
pub(super) fn refuse_part(part: &str) -> Result<(), Error> {
    refuse(|_, _, parts| lists(parts, part))
}

pub(super) fn unknown_xml(root: &str) -> Error {
    let cause = format!("it is XML with the root {}, and so not KML, GraphML or SNDlib", quoted(root));
    refuse_part(root).err().unwrap_or_else(|| Error::new(ErrorKind::Unsupported, cause))
}

/// The kinds of JSON that show themselves only in that they hold no network.
pub(super) fn refuse_json(text: &str) -> Result<(), Error> {
    let is_record = |line: &str| line.trim_start_matches('\x1e').starts_with('{') && line.trim_end().ends_with('}');
    if text.contains("\"Topology\"") && text.contains("\"arcs\"") {
        Err(refusal("TopoJSON", CONVERT))
    } else if text.lines().take(2).filter(|line| is_record(line)).count() == 2 {
        Err(refusal("a sequence of JSON records", "make one list of them with: jq -s . FILE > network.json"))
    } else {
        Ok(())
    }
}

pub(super) fn office_document() -> Error {
    refusal("an Office document other than a workbook", COPY)
}

pub(super) fn database() -> Error {
    refusal("an SQLite or SpatiaLite database other than a GeoPackage", CONVERT)
}

pub(super) fn unknown() -> Error {
    let advice = "save it as CSV, as an Excel workbook, as GeoJSON or as a GeoPackage";
    Error::new(ErrorKind::Unsupported, format!("it is not in a format that Backhaul reads; {advice}"))
}
