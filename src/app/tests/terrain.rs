use std::io::{Read, Write};
use std::net::TcpListener;

use super::*;
use crate::app::terrain::pointed_at;
use crate::network::{Coordinates, FindingKind, Link, Position};

/// Level ground at 100 m, with a ridge of 150 m along 10.5° east.
fn ridge() -> Vec<u8> {
    let row = (0..1201).flat_map(|column| if (598..=602).contains(&column) { 150_i16 } else { 100 }.to_be_bytes());
    row.collect::<Vec<_>>().repeat(1201)
}

/// West and East have the ridge between them, and a link. North sees West.
fn across_the_ridge() -> Network {
    let tower = |(id, x, y)| Tower { position: Some(Position { x, y }), ..Tower::new(id) };
    let towers = [("West", 10.46, 50.5), ("East", 10.54, 50.5), ("North", 10.47, 50.52)].map(tower).into();
    Network {
        towers,
        links: vec![Link::with_default_capacity(0, 1)],
        coordinates: Coordinates::Degrees,
        ..Network::default()
    }
}

impl Window {
    fn on_the_ridge() -> Self {
        let mut window = Self::on(&across_the_ridge());
        std::fs::write(window.folder.path().join("N50E010.hgt"), ridge()).unwrap();
        window.open_terrain("N50E010.hgt");
        window
    }

    fn open_terrain(&mut self, name: &str) {
        self.key(CTRL, Key::O);
        self.enter("File name", name);
    }

    fn blocked_links(&self) -> usize {
        self.state().findings().unwrap().iter().filter(|finding| finding.kind == FindingKind::Blocked).count()
    }

    fn shows_relief(&self) -> bool {
        self.harness.ctx.tex_manager().read().allocated().any(|(_, texture)| texture.name == "relief")
    }
}

#[test]
fn opened_terrain_is_one_edit_with_a_relief_and_a_finding() {
    let mut window = Window::on_the_ridge();
    assert_eq!((window.blocked_links(), window.shows_relief()), (1, true));
    assert_eq!(window.network().links, across_the_ridge().links);
    window.press("Undo");
    assert_eq!((window.blocked_links(), window.shows_relief()), (0, false));
    window.choose(&["Redo", "View", "Relief"]);
    assert_eq!((window.blocked_links(), window.shows_relief()), (1, false));
}

#[test]
fn a_profile_follows_the_selection_the_heights_and_the_pointer() {
    let mut window = Window::on_the_ridge();
    window.click(window.at("West").lerp(window.at("East"), 0.7));
    for words in ["Blocked", "24 m more at both", "assumed to be 30 m", "a screening, not a survey"] {
        assert!(window.says(words), "{words}");
    }
    let chart = window.harness.get_by_label("Profile of the path").rect();
    window.harness.hover_at(chart.right_center() - vec2(9.0, 0.0));
    window.step();
    assert!((pointed_at(&window.harness.ctx).unwrap().1.x - 10.54).abs() < 0.002);

    let (before, mast) = (window.network().clone(), window.control("Mast at West").rect().center());
    window.button(mast, PointerButton::Primary, true, NONE);
    for step in 1..=4 {
        window.harness.hover_at(mast + vec2(40.0 * step as f32, 0.0));
        (0..2).for_each(|_| window.step());
    }
    assert!(window.says("Clear, with") && *window.network() == before);
    window.button(mast + vec2(160.0, 0.0), PointerButton::Primary, false, NONE);
    window.settle();
    assert_eq!(window.blocked_links(), 0);
    window.expect_one_step_from(&before);

    window.click(window.at("East"));
    window.click_with(window.at("North"), PointerButton::Primary, Modifiers::SHIFT);
    window.press("Profile");
    assert!(window.says("Blocked") && window.says("at North"));
}

#[test]
fn damaged_terrain_is_refused_and_missing_terrain_can_be_found_again() {
    let mut window = Window::on_the_ridge();
    let folder = window.folder.path().to_owned();
    std::fs::write(folder.join("N51E010.hgt"), [0; 100]).unwrap();
    window.open_terrain("N51E010.hgt");
    assert!(window.says("cut short") && window.network().estimates.terrain.paths.len() == 1);

    window.key(CTRL, Key::S);
    std::fs::create_dir(folder.join("moved")).unwrap();
    std::fs::rename(folder.join("N50E010.hgt"), folder.join("moved/N50E010.hgt")).unwrap();
    window.open_terrain("network.ron");
    assert!(window.says("The terrain is missing") && window.network().links.len() == 1);
    window.choose(&["File", "Terrain…", "Add a file…"]);
    window.enter("File name", "moved/N50E010.hgt");
    assert!(!window.says("The terrain is missing"));
    assert_eq!((window.network().estimates.terrain.paths.len(), window.blocked_links()), (1, 1));
}

#[test]
fn terrain_is_fetched_with_progress_and_cancel_and_then_credited() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = format!("http://{}", listener.local_addr().unwrap());
    let (arrival, arrivals) = std::sync::mpsc::channel();
    let server = std::thread::spawn(move || {
        let mut tile = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
        tile.write_all(&ridge()).unwrap();
        let (tile, _unanswered) = (tile.finish().unwrap(), listener.accept().unwrap());
        arrival.send(()).unwrap();
        let (mut stream, _) = listener.accept().unwrap();
        assert!(stream.read(&mut [0; 2000]).unwrap() > 0);
        write!(stream, "HTTP/1.1 200 OK\r\nContent-Length: {}\r\n\r\n", tile.len()).unwrap();
        stream.write_all(&tile).unwrap();
    });
    let mut window = Window::on(&across_the_ridge());
    window.choose(&["File", "Terrain…", "More"]);
    window.enter("Address", &address);
    window.control("Fetch terrain").click();
    window.wait_until(|window| window.says("Fetching tile 1 of 1"));
    arrivals.recv().unwrap();
    window.press("Cancel");
    assert!(window.network().estimates.terrain.paths.is_empty());
    window.choose(&["Fetch terrain", "Close"]);
    server.join().unwrap();
    assert!(window.says("Mapzen") && window.blocked_links() == 1);
}

#[test]
fn terrain_can_be_dropped_before_any_tower_or_together_with_them() {
    let mut window = Window::on(&Network::default());
    let [tile, sites] = ["N50E010.hgt", "sites.csv"].map(|name| window.folder.path().join(name));
    std::fs::write(&tile, ridge()).unwrap();
    std::fs::write(&sites, "id,lon,lat\nWest,10.46,50.5\nEast,10.54,50.5\n").unwrap();
    let drop_in = |window: &mut Window, paths: &[&PathBuf]| {
        for &path in paths {
            window.harness.input_mut().dropped_files.push(std::sync::Arc::new(super::files::Dropped(path.clone())));
        }
        window.settle();
    };
    drop_in(&mut window, &[&tile]);
    window.click(window.spot(0.5, 0.5));
    let at = window.network().towers[0].position.unwrap();
    assert!((at.x - 10.5).abs() < 0.1 && (at.y - 50.5).abs() < 0.1, "{at:?}");

    window.key(CTRL, Key::S);
    drop_in(&mut window, &[&tile, &sites]);
    window.press("Import");
    assert_eq!((window.network().towers.len(), &window.network().estimates.terrain.paths), (2, &vec![tile]));
}
