//! Valid files, cut and garbled at random, give a valid network or an error that names the file.

use backhaul::formats::{self, WRITE_FORMATS};
use fastrand::Rng;

use crate::support::{Folder, VERSION_1, gunzipped, open, unzipped, zipped};

const ROUNDS: u64 = 400;
const TROUBLE: [&str; 20] = [
    "\"",
    ",",
    ";",
    "\n",
    "\r",
    "[",
    "]",
    "{",
    "(",
    ")",
    "<",
    ">",
    "&",
    "-",
    "é",
    "\0",
    "1e999",
    "NaN",
    "99999999999",
    "null",
];

fn garble(bytes: &[u8], rng: &mut Rng) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    // A binary file whose parts have moved is refused at once, so it is mostly changed in place.
    if bytes.contains(&0) && rng.usize(..4) > 0 {
        let used: Vec<usize> = (1..bytes.len()).filter(|&at| bytes[at - 1] != 0).collect();
        (0..rng.usize(1..=8)).for_each(|_| bytes[used[rng.usize(..used.len())]] = rng.u8(..));
        return bytes;
    }
    for _ in 0..rng.usize(1..=3) {
        let start = rng.usize(..=bytes.len());
        let end = bytes.len().min(start + rng.usize(..40));
        match rng.usize(..7) {
            0 => bytes.truncate(start),
            1 => drop(bytes.drain(start..end)),
            2 => drop(bytes.splice(start..start, bytes[start..end].to_vec())),
            3 => bytes[start..end].iter_mut().take(1).for_each(|byte| *byte = rng.u8(..)),
            4 => bytes[start..end]
                .iter_mut()
                .filter(|byte| byte.is_ascii_digit())
                .for_each(|digit| *digit = rng.u8(b'0'..=b'9')),
            _ => drop(bytes.splice(start..start, TROUBLE[rng.usize(..TROUBLE.len())].bytes())),
        }
    }
    bytes
}

/// A garbled archive fails its checksum, so its members are garbled too, and packed again.
fn garble_member(archive: &[u8], rng: &mut Rng) -> Vec<u8> {
    let mut members = unzipped(archive);
    members.retain(|(name, _)| !name.contains("theme") && !name.contains("docProps"));
    let chosen = rng.usize(..members.len());
    members[chosen].1 = garble(&members[chosen].1, rng);
    zipped(&members.iter().map(|(name, bytes)| (name.as_str(), bytes.as_slice())).collect::<Vec<_>>())
}

fn valid_files() -> Vec<(String, Vec<u8>)> {
    let fixtures = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/files/fixtures")).unwrap();
    let mut paths: Vec<_> = fixtures.map(|entry| entry.unwrap().path()).collect();
    let (folder, network) = (Folder::with(&[]), open("n.ron", VERSION_1).network);
    for (_, extension) in WRITE_FORMATS {
        let path = folder.path("written").with_extension(extension);
        formats::write(&network, &path).unwrap();
        paths.extend(if path.is_dir() { vec![path.join("towers.csv"), path.join("links.csv")] } else { vec![path] });
    }
    let read =
        |path: &std::path::PathBuf| (path.file_name().unwrap().to_string_lossy().into(), std::fs::read(path).unwrap());
    let mut files: Vec<(String, Vec<u8>)> = paths.iter().map(read).collect();
    files.push(("n.ods".into(), crate::workbooks::small_ods()));
    files.push(("n.gpkg".into(), gunzipped(include_bytes!("fixtures/valley.gpkg.gz"))));
    files.push(("n.kmz".into(), zipped(&[("doc.kml", include_bytes!("fixtures/earth.kml"))])));
    files
}

#[test]
fn no_garbled_file_panics_or_gives_an_invalid_network() {
    for (name, bytes) in valid_files() {
        open(&name, &bytes);
        for seed in 0..ROUNDS {
            let rng = &mut Rng::with_seed(seed);
            let garbled =
                if bytes.starts_with(b"PK") && rng.bool() { garble_member(&bytes, rng) } else { garble(&bytes, rng) };
            match formats::open_bytes(&name, &garbled) {
                Ok(opened) => {
                    assert_eq!(opened.network.validate(), Ok(()), "{name}, seed {seed}");
                    for tally in [opened.report.towers, opened.report.links] {
                        assert_eq!(tally.read, tally.kept + tally.merged + tally.skipped, "{name}, seed {seed}");
                    }
                }
                Err(error) => assert!(error.file.contains(&name) && !error.cause.is_empty(), "seed {seed}: {error}"),
            }
        }
    }
}
