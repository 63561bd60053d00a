//! Links that do not run straight.

use backhaul::formats::{self, WRITE_FORMATS};
use backhaul::network::{Network, Position};

use crate::support::{Folder, assert_says};

const ON_PLANE: &str = "id,x,y\nA,0,0\nB,40,0\nC,40,-90";

fn course(network: &Network, link: usize) -> Vec<(f64, f64)> {
    network.link_course(&network.links[link]).unwrap().iter().map(|at| (at.x, at.y)).collect()
}

#[test]
fn a_course_runs_from_tower_to_tower_and_survives_every_format() {
    // Each line is drawn backwards and stops short.
    let cases = [
        (ON_PLANE, "LINESTRING (41 1, 40 30, 0 30, 1 1)", [(0.0, 0.0), (0.0, 30.0), (40.0, 30.0), (40.0, 0.0)]),
        (
            "id,lon,lat\nA,11,46\nB,11.4,46\nC,11.4,45",
            "MULTILINESTRING ((11.4 46.3, 11 46.3, 11.0001 46), (11.4 46.3, 11.4 46))",
            [(11.0, 46.0), (11.0, 46.3), (11.4, 46.3), (11.4, 46.0)],
        ),
    ];
    for (towers, line, expected) in cases {
        let folder = Folder::clean(towers, &format!("from,to,line\nA,B,\"{line}\"\nB,C,"));
        let network = folder.import(".").0;
        assert_eq!((course(&network, 0), course(&network, 1).len()), (expected.into(), 2));
        for (_, extension) in WRITE_FORMATS {
            let path = folder.path("copy").with_extension(extension);
            formats::write(&network, &path).unwrap();
            assert_eq!(formats::read(&path).as_ref(), Ok(&network), "{extension}");
        }
    }
}

#[test]
fn a_link_is_priced_and_drawn_along_its_course() {
    let folder = Folder::clean(ON_PLANE, "from,to,line\nA,B,\"LINESTRING (0 0, 0 30, 40 30, 40 0)\"");
    folder.run("convert . priced.ron --price-links inf:1000/km");
    assert_eq!(formats::read(&folder.path("priced.ron")).unwrap().links[0].options[0].price, 100.0);
    folder.run("solve . -k 1 --out plan.svg");
    let svg = folder.read("plan.svg");
    assert!(svg.split(" d=\"M").skip(1).any(|path| path.split('"').next().unwrap().matches('L').count() == 3), "{svg}");
}

#[test]
fn an_update_brings_a_course_and_a_stray_line_brings_none() {
    let folder = Folder::clean(ON_PLANE, "from,to,line\nA,B,\"LINESTRING (900 0, 900 30, 940 0)\"");
    let (network, said) = folder.import(".");
    assert_eq!(course(&network, 0).len(), 2);
    assert_says(&said, &["far from the towers"]);
    folder.write("new.csv", "from,to,line\nB,A,\"LINESTRING (40 0, 30 9, 5 7, 0 0)\"");
    assert_eq!(
        course(&folder.import(". --update new.csv --crs metres").0, 0),
        [(0.0, 0.0), (5.0, 7.0), (30.0, 9.0), (40.0, 0.0)]
    );
}

#[test]
fn a_course_that_is_too_long_for_a_cell_is_thinned_out_in_a_workbook() {
    let folder = Folder::clean(ON_PLANE, "from,to\nA,B");
    let mut network = folder.import(".").0;
    let arc = |step: u16| Position { x: f64::from(step) / 100.0, y: f64::from(step.min(4000 - step)).sqrt() };
    network.links[0].course = (0..=4000).map(arc).collect();
    formats::write(&network, &folder.path("n.xlsx")).unwrap();
    let copy = formats::read(&folder.path("n.xlsx")).unwrap();
    let [before, after] = [&network, &copy].map(|own| own.link_length_m(&own.links[0]).unwrap());
    assert!(copy.links[0].course.len() < 4000 && (before - after).abs() < 0.1, "{before} {after}");
}
