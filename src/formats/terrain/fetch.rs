//! Terrain on request, from AWS Terrain Tiles or a server of the same layout. A tile is fetched once, and kept for good.

use std::path::{Path, PathBuf};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;
use std::{env, fs, io};

use flate2::write::GzEncoder;
use flate2::{Compression, Crc};
use ureq::Agent;
use ureq::http::StatusCode;

use super::tiles::{self, Corner};
use super::{CREDITS_FILE, hgt};
use crate::formats::{Error, ErrorKind, http, write_atomically};
use crate::network::Network;
use crate::search::Cancel;

const CREDITS: &str = include_str!("../../../assets/terrain-credits.txt");
/// More than a tile of one arc-second takes unpacked.
const MOST_BYTES: u64 = 32 << 20;
const TIME_FOR_A_TILE: Duration = Duration::from_secs(900);

/// Land below the sea's level: each basin's west, south, east and north in degrees, and its lowest surface in metres.
const DEPRESSIONS: [([f64; 4], i16); 9] = [
    ([35.1, 30.4, 35.8, 33.0], -440),    // the Dead Sea and the Jordan
    ([42.3, 11.58, 42.48, 11.75], -157), // Lake Assal
    ([88.3, 42.4, 90.2, 43.0], -155),    // Turpan
    ([25.0, 28.4, 31.2, 30.6], -135),    // Qattara, Siwa and Faiyum
    ([39.9, 12.9, 41.0, 14.5], -130),    // Danakil
    ([-117.3, 35.8, -116.5, 36.8], -86), // Death Valley
    ([-116.4, 32.0, -115.0, 33.9], -73), // the Salton Sea
    ([5.8, 33.7, 8.3, 34.7], -40),       // Chott Melrhir
    ([44.5, 36.4, 55.5, 50.5], -28),     // the Caspian Sea
];

/// A server of gzipped `.hgt` tiles, and the folder that keeps what came from it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TerrainService {
    address: String,
    host: String,
    folder: PathBuf,
}

/// What [`TerrainService::fetch`] got.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct FetchedTerrain {
    /// The tiles in the cache, for [`read_terrain`](super::read_terrain) or a network's terrain.
    pub paths: Vec<PathBuf>,
    /// How many of them were not there before.
    pub downloaded: usize,
    /// The names of those that the server does not have.
    pub unavailable: Vec<String>,
}

impl TerrainService {
    /// That of AWS Terrain Tiles, which needs no key. A tile lies under it as `N47/N47E009.hgt.gz`.
    pub const USUAL_ADDRESS: &str = "https://s3.amazonaws.com/elevation-tiles-prod/skadi";

    /// Each address gets a folder of its own inside `cache`.
    ///
    /// # Errors
    /// If it is not a web address.
    pub fn new(address: &str, cache: &Path) -> Result<Self, Error> {
        let address = address.trim().trim_end_matches('/');
        let host = http::host_of(address)
            .ok_or_else(|| Error::invalid("that is not a web address that starts with https:// or http://"))?;
        let mut hash = Crc::new();
        hash.update(address.as_bytes());
        let folder = cache.join(format!("{}-{:08x}", host.replace([':', '[', ']'], "_"), hash.sum()));
        Ok(Self { address: address.into(), host, folder: std::path::absolute(&folder).unwrap_or(folder) })
    }

    /// The cache among the user's data, which the window and the command line share.
    pub fn usual_cache() -> Option<PathBuf> {
        let named = |variable| env::var_os(variable).map(PathBuf::from).filter(|path| path.is_absolute());
        let data = match env::consts::OS {
            "windows" => named("APPDATA")?.join("backhaul").join("data"),
            "macos" => env::home_dir()?.join("Library/Application Support/backhaul"),
            _ => named("XDG_DATA_HOME").or_else(|| Some(env::home_dir()?.join(".local/share")))?.join("backhaul"),
        };
        Some(data.join("terrain"))
    }

    /// Whom to name for its data, in one line. The cache has the whole list beside the tiles.
    pub fn credit() -> &'static str {
        CREDITS.lines().next().unwrap_or_default()
    }

    /// Gets the tiles that a network needs and the cache lacks, so a second call needs no connection. The sea's floor
    /// is raised to its surface. `on_progress` gets the number of tiles that are done, and of all.
    ///
    /// # Errors
    /// If the network has no place on Earth or needs over 500 tiles, if the server or the cache fails, or if it is
    /// cancelled. The tiles that came until then stay in the cache.
    pub fn fetch(
        &self,
        network: &Network,
        cancel: &Cancel,
        on_progress: &dyn Fn(usize, usize),
    ) -> Result<FetchedTerrain, Error> {
        let (needed, agent) = (tiles::needed(network)?, http::agent(&self.host, TIME_FOR_A_TILE));
        let mut fetched = FetchedTerrain::default();
        for (done, &corner) in needed.iter().enumerate() {
            on_progress(done, needed.len());
            let name = tiles::name(corner);
            let path = self.folder.join(format!("{name}.hgt.gz"));
            if hgt::open(&path).is_err() {
                let address = format!("{}/{}/{name}.hgt.gz", self.address, &name[..3]);
                let Some(packed) = download(&agent, &address, corner, cancel).map_err(|it| it.in_file(&address))?
                else {
                    fetched.unavailable.push(name);
                    continue;
                };
                fs::create_dir_all(&self.folder).map_err(|error| Error::io(&self.folder, &error))?;
                write_atomically(&self.folder.join(CREDITS_FILE), |out| out.write_all(CREDITS.as_bytes()))?;
                write_atomically(&path, |out| out.write_all(&packed))?;
                fetched.downloaded += 1;
            }
            fetched.paths.push(path);
        }
        on_progress(needed.len(), needed.len());
        if fetched.paths.is_empty() {
            let cause = format!("it has none of the tiles that the network needs, such as {}", fetched.unavailable[0]);
            return Err(Error::new(ErrorKind::Io, cause).in_file(&self.address));
        }
        Ok(fetched)
    }
}

/// A request cannot be broken off, so it runs on a thread of its own, which a cancel leaves behind.
fn download(agent: &Agent, address: &str, corner: Corner, cancel: &Cancel) -> Result<Option<Vec<u8>>, Error> {
    let ((sender, receiver), agent, address) = (channel(), agent.clone(), address.to_owned());
    if !cancel.is_cancelled() {
        let work = move || request(&agent, &address)?.map(|packed| with_sea_surface(packed, corner)).transpose();
        std::thread::spawn(move || sender.send(work()));
    }
    while !cancel.is_cancelled() {
        match receiver.recv_timeout(Duration::from_millis(50)) {
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => return Err(Error::new(ErrorKind::Io, "the request broke off")),
            Ok(answer) => return answer,
        }
    }
    Err(Error::new(ErrorKind::Io, "fetching was cancelled"))
}

/// `None` if the server has no such tile.
fn request(agent: &Agent, address: &str) -> Result<Option<Vec<u8>>, Error> {
    let failed = |cause: ureq::Error| {
        Error::new(ErrorKind::Io, format!("it cannot be fetched ({})", cause.to_string().trim_start_matches("io: ")))
    };
    let mut response = agent.get(address).call().map_err(failed)?;
    match response.status() {
        StatusCode::OK => response.body_mut().with_config().limit(MOST_BYTES).read_to_vec().map(Some).map_err(failed),
        StatusCode::NOT_FOUND => Ok(None),
        status => Err(Error::new(ErrorKind::Io, format!("the server answers {status}"))),
    }
}

/// Checks a whole tile, and raises the sea's floor in it to the surface, which is what a ray must clear.
fn with_sea_surface(packed: Vec<u8>, [west, south]: Corner) -> Result<Vec<u8>, Error> {
    let (side, mut heights) = hgt::unpack(&packed)?;
    let mut is_changed = false;
    for (index, height) in heights.iter_mut().enumerate().filter(|(_, height)| (i16::MIN + 1..0).contains(&**height)) {
        let [across, down] = [index % side, index / side].map(|steps| steps as f64 / (side - 1) as f64);
        let (x, y) = (f64::from(west) + across, f64::from(south + 1) - down);
        let basin = DEPRESSIONS
            .iter()
            .find(|([west, south, east, north], _)| (*west..*east).contains(&x) && (*south..*north).contains(&y));
        (*height, is_changed) = (basin.map_or(0, |basin| basin.1).max(*height), true);
    }
    if !is_changed {
        return Ok(packed);
    }
    let mut encoder = GzEncoder::new(Vec::new(), Compression::fast());
    let bytes: Vec<u8> = heights.into_iter().flat_map(i16::to_be_bytes).collect();
    io::Write::write_all(&mut encoder, &bytes)
        .and_then(|()| encoder.finish())
        .map_err(|error| Error::new(ErrorKind::Io, error))
}
