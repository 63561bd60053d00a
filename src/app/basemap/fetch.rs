//! One tile, from the disk cache or from its server.
//!
//! It keeps OpenStreetMap's tile usage policy for every server: the program names itself, and a tile stays in the
//! cache for seven days, or longer if the server allows, and is then asked for only if it has changed. An answer that
//! forbids it is not kept, and a server that asks for a pause gets one.
//!
//! An answer marked `no-cache` or `no-store` is shown but not kept, and one marked `x-blocked` is neither. After status
//! 429, the server gets no request for as long as its `Retry-After` asks, or else for a minute.

use std::collections::HashMap;
use std::fs::{self, File};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::Cursor;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, SystemTime};

use egui::ColorImage;
use serde::{Deserialize, Serialize};
use ureq::Agent;
use ureq::http::StatusCode;

use crate::formats::{http, write_atomically};

const LEAST_LIFE: Duration = Duration::from_secs(7 * 24 * 3600);
/// After a 429 that does not say for how long.
const USUAL_PAUSE: Duration = Duration::from_secs(60);
const MOST_BYTES: u64 = 4 << 20;
const MOST_PIXELS_ACROSS: u32 = 1024;
/// Beyond this, the tiles that were fetched longest ago are deleted.
const CACHE_BYTES: u64 = 500 << 20;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Tile {
    pub zoom: u8,
    pub x: u32,
    pub y: u32,
}

/// What is kept beside a cached tile.
#[derive(Default, Serialize, Deserialize)]
struct Validity {
    until: Option<SystemTime>,
    etag: Option<String>,
    last_modified: Option<String>,
    #[serde(skip)]
    forbids_keeping: bool,
}

/// Until when each server wants no requests. It outlasts a change of theme or address.
pub(super) type Pauses = Arc<Mutex<HashMap<String, SystemTime>>>;

#[derive(Debug, thiserror::Error)]
pub(super) enum TileError {
    #[error("{0} cannot be reached ({cause})", cause = .1.to_string().trim_start_matches("io: "))]
    Unreachable(String, ureq::Error),
    #[error("the server answers {0}")]
    Status(StatusCode),
    #[error("the server has had too many requests, and is left alone for {} min", .0.as_secs().div_ceil(60).max(1))]
    Paused(Duration),
    #[error("the server has blocked the request ({0})")]
    Blocked(String),
    #[error("the server sent something other than a PNG or JPEG tile")]
    NoImage,
}

#[derive(Clone)]
pub(super) struct Fetcher {
    agent: Agent,
    template: String,
    host: String,
    cache: Option<PathBuf>,
    pauses: Pauses,
}

impl Tile {
    fn address(self, template: &str) -> String {
        let figures = [("{z}", u32::from(self.zoom)), ("{x}", self.x), ("{y}", self.y)];
        figures
            .iter()
            .fold(template.trim().replace("{s}", "a"), |address, (mark, n)| address.replace(mark, &n.to_string()))
    }
}

/// The server of a tile address, or what is wrong with that.
pub(super) fn host_of(template: &str) -> Result<String, &'static str> {
    if !["{z}", "{x}", "{y}"].iter().all(|mark| template.contains(mark)) {
        return Err("The address needs {z}, {x} and {y}.");
    }
    http::host_of(&Tile { zoom: 0, x: 0, y: 0 }.address(template))
        .ok_or("That is not a web address that starts with https:// or http://.")
}

impl Fetcher {
    pub fn new(template: &str, cache_root: Option<&Path>, pauses: Pauses) -> Self {
        let host = host_of(template).unwrap_or_default();
        // The address may hold a key, which should not end up in a folder's name.
        let mut hasher = DefaultHasher::new();
        template.hash(&mut hasher);
        Self {
            agent: http::agent(&host, Duration::from_secs(20)),
            template: template.into(),
            host,
            pauses,
            cache: cache_root.map(|root| root.join(format!("{:016x}", hasher.finish()))),
        }
    }

    /// An expired tile still serves when the server cannot be reached.
    pub fn get(&self, tile: Tile) -> Result<ColorImage, TileError> {
        let path = self.cache.as_ref().map(|cache| cache.join(format!("{}-{}-{}.tile", tile.zoom, tile.x, tile.y)));
        let (validity, cached) = match path.as_deref().and_then(read_cached) {
            Some((validity, _, image)) if validity.until.is_some_and(|until| SystemTime::now() < until) => {
                return Ok(image);
            }
            Some((validity, bytes, image)) => (validity, Some((bytes, image))),
            None => (Validity::default(), None),
        };
        let (validity, bytes, image) = match (self.download(tile, validity), cached) {
            (Ok((validity, None)), Some((bytes, image))) => (validity, bytes, image),
            (Ok((validity, bytes)), _) => {
                let bytes = bytes.unwrap_or_default();
                let image = decode(&bytes).ok_or(TileError::NoImage)?;
                (validity, bytes, image)
            }
            (Err(cause), cached) => return cached.map(|(_, image)| image).ok_or(cause),
        };
        if validity.forbids_keeping {
            path.map(fs::remove_file);
        } else if let Some((folder, path)) = self.cache.as_ref().zip(path) {
            // A cache that cannot be written only makes the map slower.
            let _ = fs::create_dir_all(folder);
            let _ = write_atomically(&path, |out| {
                serde_json::to_writer(&mut *out, &validity)?;
                out.write_all(&[b"\n", &bytes[..]].concat())
            });
        }
        Ok(image)
    }

    /// There are no bytes if the tile has not changed.
    fn download(&self, tile: Tile, old: Validity) -> Result<(Validity, Option<Vec<u8>>), TileError> {
        let pauses = || self.pauses.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(left) = pauses().get(&self.host).and_then(|end| end.duration_since(SystemTime::now()).ok()) {
            return Err(TileError::Paused(left));
        }
        let mut request = self.agent.get(tile.address(&self.template));
        for (name, value) in [("If-None-Match", &old.etag), ("If-Modified-Since", &old.last_modified)] {
            if let Some(value) = value {
                request = request.header(name, value);
            }
        }
        let unreachable = |error| TileError::Unreachable(self.host.clone(), error);
        let mut response = request.call().map_err(unreachable)?;
        let (status, headers) = (response.status(), response.headers());
        let header = |name: &str| Some(String::from_utf8_lossy(headers.get(name)?.as_bytes()).into_owned());
        let asked_pause = header("Retry-After").and_then(|text| pause(&text));
        if status == StatusCode::TOO_MANY_REQUESTS || status.is_server_error() && asked_pause.is_some() {
            let (pause, mut pauses) = (asked_pause.unwrap_or(USUAL_PAUSE).min(52 * LEAST_LIFE), pauses());
            let end = pauses.entry(self.host.clone()).or_insert(SystemTime::UNIX_EPOCH);
            *end = (SystemTime::now() + pause).max(*end);
            return Err(TileError::Paused(pause));
        } else if let Some(reason) = header("X-Blocked") {
            // It comes with a picture that only says so.
            return Err(TileError::Blocked(reason));
        }
        let lines = ["Cache-Control", "Pragma"].into_iter().flat_map(|name| headers.get_all(name));
        let rules = lines.filter_map(|line| line.to_str().ok()).flat_map(|line| line.split(','));
        let rules: Vec<String> = rules.map(|rule| rule.trim().to_lowercase()).collect();
        let max_age = rules.iter().find_map(|rule| rule.strip_prefix("max-age=")?.parse().ok());
        let life = max_age.map_or(LEAST_LIFE, Duration::from_secs);
        let validity = Validity {
            until: Some(SystemTime::now() + life.clamp(LEAST_LIFE, 52 * LEAST_LIFE)),
            etag: header("ETag").or(old.etag),
            last_modified: header("Last-Modified").or(old.last_modified),
            forbids_keeping: rules.iter().any(|rule| rule == "no-cache" || rule == "no-store"),
        };
        match status {
            StatusCode::OK => Ok((
                validity,
                Some(response.body_mut().with_config().limit(MOST_BYTES).read_to_vec().map_err(unreachable)?),
            )),
            StatusCode::NOT_MODIFIED => Ok((validity, None)),
            _ => Err(TileError::Status(status)),
        }
    }
}

/// `Retry-After` gives seconds, or a date.
fn pause(text: &str) -> Option<Duration> {
    let until_date = || httpdate::parse_http_date(text).ok()?.duration_since(SystemTime::now()).ok();
    text.trim().parse().ok().map(Duration::from_secs).or_else(until_date)
}

/// A cached tile is a line of JSON, and then the image as it came.
fn read_cached(path: &Path) -> Option<(Validity, Vec<u8>, ColorImage)> {
    let mut head = fs::read(path).ok()?;
    let bytes = head.split_off(head.iter().position(|&byte| byte == b'\n')? + 1);
    let image = decode(&bytes)?;
    Some((serde_json::from_slice(&head).ok()?, bytes, image))
}

fn decode(bytes: &[u8]) -> Option<ColorImage> {
    let mut reader = image::ImageReader::new(Cursor::new(bytes)).with_guessed_format().ok()?;
    let mut limits = image::Limits::default();
    (limits.max_image_width, limits.max_image_height) = (Some(MOST_PIXELS_ACROSS), Some(MOST_PIXELS_ACROSS));
    reader.limits(limits);
    let image = reader.decode().ok()?.into_rgba8();
    Some(ColorImage::from_rgba_unmultiplied([image.width() as usize, image.height() as usize], &image))
}

/// Keeps the cache of all servers within its size.
pub(super) fn trim_cache(root: &Path) {
    let entries = |folder: PathBuf| fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    let described = |path: PathBuf| {
        let facts = File::open(&path).ok()?.metadata().ok()?;
        Some((facts.modified().ok()?, facts.len(), path))
    };
    let mut tiles: Vec<_> = entries(root.into()).flat_map(entries).filter_map(described).collect();
    tiles.sort_unstable_by(|a, b| b.cmp(a));
    let mut total = 0;
    for (_, bytes, path) in tiles {
        total += bytes;
        if total > CACHE_BYTES {
            let _ = fs::remove_file(path);
        }
    }
}
