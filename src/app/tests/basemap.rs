use std::io::{BufRead, BufReader, Cursor, Write};
use std::net::TcpListener;
use std::sync::{Arc, Mutex};

use super::*;
use crate::network::{Coordinates, Position};

/// A tile server on loopback.
struct Server {
    address: String,
    /// The head of each request, in lower case.
    requests: Arc<Mutex<Vec<String>>>,
}

impl Server {
    /// Headers may follow the `status`. With none, it hangs up without an answer.
    fn start(status: Option<&'static str>) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let address = format!("http://{}/{{z}}/{{x}}/{{y}}.png", listener.local_addr().unwrap());
        let requests = Arc::<Mutex<Vec<String>>>::default();
        let log = requests.clone();
        let mut tile = Cursor::new(Vec::new());
        image::RgbImage::new(8, 8).write_to(&mut tile, image::ImageFormat::Png).unwrap();
        std::thread::spawn(move || {
            for mut stream in listener.incoming().flatten() {
                let head = BufReader::new(&stream).lines().map_while(Result::ok).take_while(|line| !line.is_empty());
                let head = head.collect::<Vec<_>>().join("\n").to_lowercase();
                let is_unchanged = head.contains("if-none-match: \"1\"");
                log.lock().unwrap().push(head);
                let Some(status) = status else { continue };
                let (status, body) =
                    if is_unchanged { ("304 Not Modified", &[][..]) } else { (status, &tile.get_ref()[..]) };
                let head = format!(
                    "HTTP/1.1 {status}\r\nETag: \"1\"\r\nConnection: close\r\nContent-Length: {}\r\n\r\n",
                    body.len()
                );
                let _ = stream.write_all(&[head.as_bytes(), body].concat());
            }
        });
        Self { address, requests }
    }

    fn take_requests(&self) -> Vec<String> {
        std::mem::take(&mut self.requests.lock().unwrap())
    }
}

fn window_in_vienna() -> Window {
    let mut network = Network { coordinates: Coordinates::Degrees, ..two_valleys() };
    for tower in &mut network.towers {
        tower.position = tower.position.map(|at| Position { x: 16.3 + at.x / 74e3, y: 48.2 + at.y / 111e3 });
    }
    Window::on(&network)
}

impl Window {
    fn show_map(&mut self, server: &Server) {
        self.choose(&["View", "Basemap…"]);
        self.type_in("Address", &server.address);
        self.type_in("Attribution", "© A test");
        self.press("Show the map");
    }

    fn show_map_again(&mut self) {
        self.choose(&["View", "Basemap…", "Turn it off", "View", "Basemap…", "Show the map"]);
    }

    fn tiles_shown(&self) -> usize {
        self.harness.ctx.tex_manager().read().allocated().filter(|(_, texture)| texture.name == "tile").count()
    }
}

#[test]
fn tiles_are_fetched_once_cached_and_revalidated() {
    let (server, mut window) = (Server::start(Some("200 OK")), window_in_vienna());
    assert!(!window.state().preferences.basemap && window.tiles_shown() == 0);
    window.show_map(&server);
    let requests = server.take_requests();
    assert!(window.says("© A test") && (4..=24).contains(&requests.len()) && window.tiles_shown() == requests.len());
    assert!(requests.iter().all(|head| head.contains("user-agent: backhaul/") && !head.contains("no-cache")));
    // The tile of 16.38° east, 48.2° north.
    assert!(requests.iter().any(|head| head.starts_with("get /12/2234/1420.png")), "{requests:?}");

    window.show_map_again();
    assert!(server.take_requests().is_empty() && window.tiles_shown() == requests.len());

    let cache = std::fs::read_dir(window.folder.path().join("data/tiles")).unwrap().next().unwrap().unwrap().path();
    for path in std::fs::read_dir(cache).unwrap().map(|entry| entry.unwrap().path()) {
        let bytes = std::fs::read(&path).unwrap();
        let image = &bytes[bytes.iter().position(|&byte| byte == b'\n').unwrap()..];
        std::fs::write(path, [br#"{"until":null,"etag":"\"1\""}"#, image].concat()).unwrap();
    }
    window.show_map_again();
    let again = server.take_requests();
    assert!(again.len() == requests.len() && again.iter().all(|head| head.contains("if-none-match")));
    assert_eq!(window.tiles_shown(), requests.len());
}

#[test]
fn with_no_tiles_the_canvas_works_and_says_why() {
    for (status, cause) in [(None, "127.0.0.1 cannot be reached"), (Some("403 Forbidden"), "the server answers 403")] {
        let (server, mut window) = (Server::start(status), window_in_vienna());
        window.show_map(&server);
        assert!(window.says(cause) && !server.take_requests().is_empty());
        window.click(window.at("Mill"));
        assert!(window.selected() == ["Mill"] && server.take_requests().is_empty());
    }
}

#[test]
fn an_answer_that_forbids_it_or_is_blocked_is_not_kept() {
    for (answer, is_shown) in [
        ("200 OK\r\nCache-Control: max-age=60, No-Cache", true),
        ("200 OK\r\nCache-Control: public\r\nCache-Control: no-store", true),
        ("200 OK\r\nx-blocked: Access denied", false),
    ] {
        let (server, mut window) = (Server::start(Some(answer)), window_in_vienna());
        window.show_map(&server);
        let count = server.take_requests().len();
        assert_eq!(
            (window.tiles_shown() == count, window.says("blocked the request (Access denied)")),
            (is_shown, !is_shown)
        );
        window.show_map_again();
        assert!(count > 0 && server.take_requests().len() == count, "{answer}");
        assert!(!window.folder.path().join("data/tiles").exists(), "{answer}");
    }
}

#[test]
fn a_server_is_left_alone_for_as_long_as_it_asks() {
    for (answer, pause) in [
        ("429 Too Many Requests\r\nRetry-After: 3600", "left alone for 60 min"),
        ("429 Too Many Requests", "left alone for 1 min"),
        ("503 Service Unavailable\r\nRetry-After: Fri, 01 Jan 2100 00:00:00 GMT", "left alone for 5241"),
    ] {
        let (server, mut window) = (Server::start(Some(answer)), window_in_vienna());
        window.show_map(&server);
        window.show_map_again();
        // Two requests may be under way before the first answer.
        assert!(window.says(pause) && (1..=2).contains(&server.take_requests().len()), "{answer}");
    }
    let (server, mut window) = (Server::start(Some("429 Too Many Requests\r\nRetry-After: 0")), window_in_vienna());
    window.show_map(&server);
    assert!(server.take_requests().len() > 2);
}

#[test]
fn the_attribution_links_to_the_licence() {
    let (server, mut window) = (Server::start(Some("200 OK")), window_in_vienna());
    window.show_map(&server);
    window.choose(&["View", "Basemap…"]);
    window.type_in("Licence page", &server.address);
    window.press("Show the map");
    window.harness.get_by_label("© A test").click();
    window.harness.step();
    let link = egui::OpenUrl::same_tab(&server.address);
    assert_eq!(window.harness.output().platform_output.commands, [egui::OutputCommand::OpenUrl(link)]);
}

#[test]
fn a_network_in_metres_asks_for_no_tiles() {
    let (server, mut window) = (Server::start(Some("200 OK")), Window::on(&two_valleys()));
    window.show_map(&server);
    assert!(window.says("no longitudes and latitudes") && server.take_requests().is_empty());
}

#[test]
fn only_a_web_page_is_linked_and_openstreetmap_has_its_own() {
    let page = |address: &str, licence: &str| {
        let source =
            crate::app::basemap::TileSource { address: address.into(), licence: licence.into(), ..Default::default() };
        source.licence_page().map(String::from)
    };
    assert_eq!(page("http://127.0.0.1/{z}/{x}/{y}.png", "licence.txt"), None);
    assert_eq!(
        page("https://tile.openstreetmap.org/{z}/{x}/{y}.png", "").unwrap(),
        "https://www.openstreetmap.org/copyright"
    );
}
