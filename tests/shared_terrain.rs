//! Real terrain, which is not in the repository, against verdicts that other programs worked out.

use std::path::{Path, PathBuf};

use backhaul::estimate::sight::{self, Antenna, Profile, Verdict};
use backhaul::formats;
use backhaul::network::Position;
use backhaul::search::Cancel;

const GHZ: f64 = 18.0;
const SOURCES: [&[&str]; 7] = [
    &["bayreuth/N49E011.hgt.zip", "bayreuth/N50E011.hgt.zip"],
    &["bayreuth"],
    &["bayreuth/dem.tif"],
    &["encodings/f32-deflate-pred3-cog-point.tif"],
    &["encodings/i16-lzw-pred2-bigtiff-be.tif"],
    &["encodings/i16-zstd.tif"],
    &["encodings/i16-utm32.tif"],
];

fn geo(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../shared/geo").join(path)
}

#[derive(serde::Deserialize)]
struct Reference {
    from: String,
    to: String,
    clearance: f64,
    diffraction_db: f64,
}

#[test]
#[ignore = "needs ../shared"]
fn verdicts_agree_with_the_reference_from_every_encoding() {
    let network = formats::read(&geo("bayreuth/sites.csv")).unwrap();
    let towers = network.tower_indices();
    let paths: Vec<Reference> =
        csv::Reader::from_path(geo("bayreuth/sight.csv")).unwrap().deserialize().map(Result::unwrap).collect();
    for files in SOURCES {
        let terrain = formats::read_terrain(&files.iter().map(|file| geo(file)).collect::<Vec<_>>()).unwrap();
        let ground = terrain.ground(Position { x: 11.55, y: 50.01 }).unwrap().unwrap();
        assert!((ground - 393.0).abs() < 1.5, "{files:?}: {ground}");
        let (mut agreed, mut errors_db) = (0, Vec::new());
        for path in &paths {
            let ends = Antenna::pair(&network, [&path.from, &path.to].map(|id| towers[id.as_str()])).unwrap();
            let sight = Profile::new(&terrain, ends).unwrap().sight(GHZ);
            let expected = match path.clearance {
                0.6.. => Verdict::Clear,
                ..=0.0 => Verdict::Blocked,
                _ => Verdict::Grazing,
            };
            agreed += usize::from(sight.verdict == expected);
            errors_db.push((sight.diffraction_db.unwrap() - path.diffraction_db).abs());
        }
        errors_db.sort_by(f64::total_cmp);
        let error_db = errors_db[paths.len() * 9 / 10];
        println!("{files:?}: {agreed} of {} agree; nine in ten losses are within {error_db:.2} dB", paths.len());
        // The file in UTM was resampled, which moved its ground by a metre or two: GDAL's reading of it gives 219 too.
        let (percent, most_db) = if files[0].contains("utm") { (96, 1.5) } else { (98, 0.1) };
        assert!(100 * agreed >= percent * paths.len() && error_db < most_db, "{files:?}");
    }
}

#[test]
#[ignore = "needs ../shared"]
fn real_voids_make_paths_unknown_and_all_pairs_match_their_profiles() {
    let network = formats::read(&geo("andorra/sites.csv")).unwrap();
    let terrain = formats::read_terrain(&[geo("andorra/N42E001.hgt.zip")]).unwrap();
    let antennas: Vec<_> = (0..network.towers.len()).map(|tower| Antenna::of(&network, tower)).collect();
    let pairs = sight::pairs_in_sight(&terrain, &antennas, 100.0, GHZ, &Cancel::default(), &|_| ()).unwrap();
    assert!(pairs.open.iter().any(|pair| pair.verdict(GHZ) == Verdict::Unknown));
    for ends in (0..antennas.len()).flat_map(|to| (0..to).map(move |from| [from, to])) {
        let found = pairs.open.iter().find(|pair| pair.ends == ends).map_or(Verdict::Blocked, |pair| pair.verdict(GHZ));
        assert_eq!(found, Profile::new(&terrain, Antenna::pair(&network, ends).unwrap()).unwrap().sight(GHZ).verdict);
    }
}
