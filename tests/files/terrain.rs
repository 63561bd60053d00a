//! Terrain files, and the commands and documents that use them.

use backhaul::estimate::sight::{Antenna, Profile};
use backhaul::estimate::terrain::Terrain;
use backhaul::formats;
use backhaul::network::Position;

use crate::rasters::{GeoTiff, hgt};
use crate::support::{Folder, assert_says, gzipped, zipped};

fn read(files: &[(&str, Vec<u8>)]) -> (Folder, Result<Terrain, formats::Error>) {
    let folder = Folder::with(&[]);
    files.iter().for_each(|(name, bytes)| folder.write(name, bytes));
    let terrain = formats::read_terrain(&[folder.path("")]);
    (folder, terrain)
}

/// To a centimetre.
fn ground(terrain: &Terrain, x: f64, y: f64) -> Option<f64> {
    terrain.ground(Position { x, y }).unwrap().map(|metres| (metres * 100.0).round() / 100.0)
}

fn ground_in(file: &GeoTiff, x: f64, y: f64) -> Option<f64> {
    let (_folder, terrain) = read(&[("dem.tif", file.bytes(|column, row| (column + 2 * row) as f32))]);
    ground(&terrain.unwrap(), x, y)
}

fn small() -> GeoTiff {
    GeoTiff::new([40, 40], [10.0, 50.0], 0.01)
}

#[test]
fn tiles_in_any_packing_join_across_their_seams_and_across_180() {
    let tile = |west: usize, north: usize| hgt(|column, row| (west + column + 2 * (north + row)) as i16 - 50);
    let (_folder, terrain) = read(&[
        ("S17E179.hgt", tile(0, 0)),
        ("s17w180.HGT.gz", gzipped(tile(1200, 0))),
        ("south.zip", zipped(&[("a/S18E179.SRTMGL3.hgt", &tile(0, 1200)), ("S18W180.hgt", &tile(1200, 1200))])),
        ("other.zip", zipped(&[("notes.txt", b"no terrain")])),
    ]);
    let terrain = terrain.unwrap();
    let places = [(179.0, -16.0), (180.0, -17.0), (-179.5, -17.5), (178.99, -16.5)];
    assert_eq!(places.map(|(x, y)| ground(&terrain, x, y)), [Some(-50.0), Some(3550.0), Some(5350.0), None]);
    let ends = [(179.9, -16.9), (-179.8, -17.1)].map(|(x, y)| Antenna::new(Position { x, y }, 30.0));
    let profile = Profile::new(&terrain, ends).unwrap();
    for point in profile.points(18.0) {
        let Position { x, y } = profile.position(point.km);
        let expected = 1200.0 * (x.rem_euclid(360.0) - 179.0) + 2400.0 * (-16.0 - y) - 50.0;
        assert!((point.ground.unwrap() - expected).abs() < 0.01, "{x} {y}");
    }
}

#[test]
fn strips_and_tiles_are_read_across_their_blocks() {
    let file = |size| GeoTiff::new(size, [10.0, 50.0], 0.001);
    for (file, [columns, rows]) in [(file([4200, 7]), [4200, 7]), (file([530, 530]).tiled(48), [530, 530])] {
        let (_folder, terrain) = read(&[("dem.tif", file.bytes(|column, row| (column + 2 * row) as f32))]);
        let terrain = terrain.unwrap();
        for [x, y] in (1..columns).map(|corner| [corner, 1 + (corner - 1) % (rows - 1)].map(f64::from)) {
            assert_eq!(ground(&terrain, 10.0 + x / 1e3, 50.0 - y / 1e3), Some(x + 2.0 * y - 1.5));
        }
    }
}

#[test]
fn tiles_of_lzw_are_read_where_they_overhang_the_edge() {
    for side in 17..48 {
        let height = |column: u32, row: u32| if column.max(row) < side { (300 + column * row % 7) as f32 } else { 0.0 };
        let file = GeoTiff::new([side; 2], [10.0, 50.0], 0.01).tiled(16).shorts(259, &[5]);
        let (_folder, terrain) = read(&[("dem.tif", file.bytes(height))]);
        let middle = (f64::from(side) - 0.5) / 100.0;
        assert_eq!(ground(&terrain.unwrap(), 10.0 + middle, 50.0 - middle), Some(height(side - 1, side - 1).into()));
    }
}

#[test]
fn a_geotiff_lies_where_its_tags_say() {
    assert_eq!(ground_in(&small(), 10.1, 49.9), Some(28.5));
    assert_eq!([10.001, 9.999].map(|x| ground_in(&small(), x, 49.995)), [Some(0.0), None]);
    assert_eq!(ground_in(&small().keys(&[(1024, 2), (1025, 2), (2048, 4326)]), 10.1, 49.9), Some(30.0));
    // Its columns run north, and its rows east.
    let turned = [0.0, 0.01, 0.0, 10.0, 0.01, 0.0, 0.0, 50.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 1.0];
    assert_eq!(ground_in(&small().without(33550).without(33922).doubles(34264, &turned), 10.2, 50.1), Some(48.5));

    // 9° east on the equator is 500,000 and 0 in UTM zone 32, however the file says so.
    let utm = GeoTiff::new([40, 40], [499_000.0, 2000.0], 100.0);
    let own = [(1024, 1), (2048, 4326), (3072, 32767)];
    let spelt_out = [(3080, 9.0), (3081, 0.0), (3082, 500_000.0), (3083, 0.0), (3092, 0.9996)];
    for file in [
        utm.clone().keys(&[(1024, 1), (3072, 32632)]),
        utm.clone().keys(&[&own[..], &[(3074, 16032)]].concat()),
        utm.keys_with(&[&own[..], &[(3075, 1)]].concat(), &spelt_out),
    ] {
        assert_eq!(ground_in(&file, 9.0, 0.0), Some(48.5));
    }
}

#[test]
fn heights_are_scaled_to_metres() {
    let band = |items: &[(&str, &str)]| {
        let items = items.iter().map(|(role, text)| format!("<Item sample=\"0\" role=\"{role}\">{text}</Item>"));
        small().text(42112, &format!("<GDALMetadata>{}</GDALMetadata>", items.collect::<String>()))
    };
    let files = [
        band(&[("scale", "0.1"), ("offset", "100")]),
        band(&[("unittype", "ft")]),
        small().keys(&[(1024, 2), (2048, 4326), (4099, 9003)]),
        small().keys(&[(1024, 2), (2048, 4326), (4096, 6360)]),
    ];
    assert_eq!(files.map(|file| ground_in(&file, 10.1, 49.9).unwrap()), [102.85, 8.69, 8.69, 8.69]);
    assert_says(
        &read(&[("dem.tif", band(&[("unittype", "K")]).bytes(|_, _| 0.0))]).1.unwrap_err().cause,
        &["not in metres"],
    );
}

#[test]
fn the_finest_file_wins_and_its_voids_fall_through() {
    let voids = [-7.5, f32::NAN, -9999.0, f32::MIN];
    let fine = GeoTiff::new([40, 40], [10.1, 49.9], 0.001).text(42113, "-7.5");
    let fine = fine.bytes(|column, row| if row < 20 { voids[column as usize / 10] } else { 222.0 });
    let (_folder, terrain) = read(&[("a.tif", small().bytes(|_, _| 111.0)), ("b.tif", fine)]);
    let terrain = terrain.unwrap();
    assert_eq!([10.105, 10.115, 10.125, 10.135].map(|x| ground(&terrain, x, 49.89)), [Some(111.0); 4]);
    assert_eq!([10.12, 10.2].map(|x| ground(&terrain, x, 49.87)), [Some(222.0), Some(111.0)]);
}

#[test]
fn a_bad_file_is_an_error_that_names_it_whenever_it_is_met() {
    let (tile, level) = (hgt(|column, row| (column * row % 900) as i16), |file: GeoTiff| file.bytes(|_, _| 5.0));
    let flipped = |mut bytes: Vec<u8>, at: usize| {
        bytes[at] ^= 1;
        bytes
    };
    let (packed, archive) = (gzipped(&tile), zipped(&[("N49E010.hgt", &tile)]));
    let huge = small().tiled(48).longs(322, &[1 << 16]).longs(323, &[1 << 16]);
    let cases = [
        ("N49E010.hgt", tile[..20_000].to_vec(), "cut short"),
        ("N49E010.hgt", hgt(|_, _| 20_000), "20000 m"),
        ("hills.hgt", tile.clone(), "N47E009.hgt"),
        ("N49E010.hgt.gz", packed[..packed.len() / 2].to_vec(), "cut short"),
        ("N49E010.hgt.gz", flipped(packed.clone(), packed.len() - 6), "damaged"),
        ("N49E010.hgt.zip", archive[..archive.len() / 2].to_vec(), "cut short"),
        ("N49E010.hgt.zip", flipped(archive, 5000), "damaged"),
        ("dem.tif", Vec::new(), "neither a GeoTIFF"),
        ("dem.tif", level(small())[..3000].to_vec(), "cut short"),
        ("dem.tif", flipped(level(small().tiled(48)), 99), "damaged"),
        ("dem.tif", level(huge), "limit"),
        ("dem.tif", level(small().shorts(259, &[34887])), "LERC"),
        ("dem.tif", level(small().shorts(258, &[8]).shorts(339, &[1])), "picture"),
        ("dem.tif", level(small().without(33922)), "where it lies"),
        ("dem.tif", level(small().without(34735)), "no coordinate system"),
        ("dem.tif", level(small().keys(&[(1024, 1), (3072, 1234)])), "EPSG:1234"),
        ("dem.tif", level(small().doubles(33550, &[0.0; 3])), "nowhere"),
    ];
    for (name, bytes, words) in cases {
        let (_folder, terrain) = read(&[(name, bytes)]);
        let reading = |terrain: Terrain| terrain.ground(Position { x: 10.2, y: 49.8 }).expect_err(words).to_string();
        assert_says(&terrain.map_or_else(|error| error.to_string(), reading), &[name, words]);
    }
}

#[test]
fn no_garbled_header_makes_a_panic() {
    let (folder, mut rng, mut refused) = (Folder::with(&[]), fastrand::Rng::with_seed(1), 0);
    let files =
        [small(), small().tiled(16), GeoTiff::new([40, 40], [583e3, 5519e3], 200.0).keys(&[(1024, 1), (3072, 32632)])];
    let files = files.map(|file| file.bytes(|column, _| column as f32));
    for _ in 0..1500 {
        let mut bytes = rng.choice(&files).unwrap().clone();
        for _ in 0..rng.usize(1..4) {
            let at = bytes.len() - rng.usize(1..420);
            bytes[at] = [0, 255, rng.u8(..)][rng.usize(..3)];
        }
        folder.write("dem.tif", bytes);
        let ends = [10.19, 10.21].map(|x| Antenna::new(Position { x, y: 49.8 }, 30.0));
        let terrain = formats::read_terrain(&[folder.path("dem.tif")]);
        refused += usize::from(!terrain.is_ok_and(|terrain| Profile::new(&terrain, ends).is_ok()));
    }
    assert!((300..1400).contains(&refused), "{refused}");
}

/// A ridge of 50 m lies between West and East, and a void between West and South.
pub fn ridge() -> Vec<u8> {
    hgt(|column, row| match (column, row) {
        (598..=602, _) => 150,
        (_, 620) => i16::MIN,
        _ => 100,
    })
}

pub fn villages() -> Folder {
    let towers = "id,name,lon,lat,sink\nW,<West>,10.46,50.5,1\nE,,10.54,50.5,0\nN,,10.47,50.52,0\nS,,10.46,50.47,0\n";
    Folder::clean(towers, "from,to,capacity,class\nW,E,100,\nW,N,100,\nW,S,100,\nN,E,100,fibre\n")
}

fn villages_with_terrain() -> Folder {
    let folder = villages();
    ["dem", "plans"].iter().for_each(|name| std::fs::create_dir(folder.path(name)).unwrap());
    folder.write("dem/N50E010.hgt", ridge());
    folder
}

#[test]
fn sight_judges_one_path_or_all_and_info_finds_the_blocked_link() {
    let folder = villages_with_terrain();
    let path = folder.json("sight . --terrain dem --between W,E --out profile.svg");
    assert_eq!((&path["sight"], path["raise_m"]["both"].as_f64().map(f64::ceil)), (&"blocked".into(), Some(24.0)));
    assert_says(&folder.read("profile.svg"), &["&lt;West&gt;, 30 m", "Blocked", "24 m more", "screening"]);
    assert_says(&folder.run("sight . --terrain dem --between W,S"), &["Unknown", "void", "assumed"]);
    assert_says(&folder.run("sight . --terrain dem --between W,N --clutter 35"), &["Blocked"]);
    let all = folder.json("sight . --terrain dem --out pairs.csv");
    assert_eq!(["clear", "blocked", "unknown"].map(|verdict| all[verdict].as_u64().unwrap()), [1, 3, 2]);
    assert_says(&folder.read("pairs.csv"), &["W,N,2.334,clear,", "W,S,3.336,unknown,,"]);

    let info = folder.json("info . --terrain dem");
    let blocked: Vec<_> =
        info["warnings"].as_array().unwrap().iter().filter(|it| it.to_string().contains("blocked")).collect();
    assert_eq!((blocked.len(), &info["total_capacity"]), (1, &400.0.into()));
    assert_says(blocked[0].as_str().unwrap(), &["\"<West>\" to \"E\"", "21 m above", "keeps its capacity"]);
    folder.refuses("sight .", 1, &["--terrain"]);
    folder.refuses("info . --terrain nowhere", 1, &["nowhere", "no such file"]);
    folder.refuses("info . --terrain plans", 1, &["plans", "no terrain"]);
}

#[test]
fn a_document_finds_its_terrain_from_any_folder_and_opens_without_it() {
    let folder = villages_with_terrain();
    folder.run("convert . a.ron --terrain dem/N50E010.hgt --clutter 2");
    folder.run("convert a.ron plans/b.ron");
    assert_says(&folder.read("a.ron"), &["[\"dem/N50E010.hgt\"]", "clutter: 2.0"]);
    assert_says(&folder.read("plans/b.ron"), &["[\"../dem/N50E010.hgt\"]"]);
    assert_says(&folder.run("info plans/b.ron"), &["looks blocked"]);

    std::fs::rename(folder.path("dem"), folder.path("moved")).unwrap();
    assert_says(&folder.run("info plans/b.ron"), &["Links           4", "terrain is missing", "N50E010.hgt"]);
    folder.run("solve plans/b.ron -k 1 --out plan.html");
    folder.run("convert plans/b.ron c.ron");
    assert_eq!(folder.read("c.ron"), folder.read("a.ron"));
    assert!(!folder.run("info c.ron --terrain moved").contains("missing"));
}

#[test]
fn maps_in_reports_have_the_relief() {
    let folder = villages_with_terrain();
    for name in ["plan.svg", "plan.html", "plan.png"] {
        folder.run(&format!("evaluate . --sinks E --terrain dem --out {name}"));
    }
    ["plan.svg", "plan.html"].iter().for_each(|name| assert_says(&folder.read(name), &["data:image/png;base64,"]));
    // The ridge runs down the middle, lit from the west.
    let picture = resvg::tiny_skia::Pixmap::load_png(folder.path("plan.png")).unwrap();
    let shade = |x| picture.pixel(x, picture.height() * 3 / 4).unwrap().green();
    assert!(shade(953) > shade(1200) + 10 && shade(1047) < shade(1200) - 10, "{:?}", [953, 1047, 1200].map(shade));
}
