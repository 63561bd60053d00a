//! Which of many antennas see each other.
//!
//! An R-tree gives each antenna's neighbours. A path is judged at the steps of its [`Profile`](super::Profile), but few of
//! them are read: it is halved again and again, the first step that blocks it ends the work, and a stretch that passes
//! well over the highest ground near it is skipped.

use std::f64::consts::SQRT_2;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;
use rstar::RTree;
use rstar::primitives::GeomWithData;

use super::{Antenna, CLEAR_SHARE, Span, Verdict, bullington_db};
use crate::estimate::terrain::{Error, Path, Reader, Section, Terrain, locality};
use crate::network::Coordinates;
use crate::search::Cancel;

/// `docs/terrain.md` states this figure.
const MOST_PAIRS: usize = 10_000_000;
/// Reading so many steps costs less than bounding their halves.
const LEAST_STRETCH: u32 = 12;

/// Two antennas that the known ground does not hide from each other.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pair {
    /// Their indices, the lower one first.
    pub ends: [usize; 2],
    /// The distance between them.
    pub km: f64,
    /// At 1 GHz; NaN if some ground is not known.
    clearance: f64,
}

impl Pair {
    /// As [`Sight::clearance`](super::Sight::clearance), but infinite for a pair that is clear at the lowest frequency.
    pub fn clearance(&self, ghz: f64) -> Option<f64> {
        (!self.clearance.is_nan()).then(|| self.clearance * ghz.sqrt())
    }

    /// It is never [`Verdict::Blocked`].
    pub fn verdict(&self, ghz: f64) -> Verdict {
        self.clearance(ghz).map_or(Verdict::Unknown, Verdict::of)
    }

    /// As [`Sight::diffraction_db`](super::Sight::diffraction_db).
    pub fn diffraction_db(&self, ghz: f64) -> Option<f64> {
        Some(bullington_db(-SQRT_2 * self.clearance(ghz)?, self.km))
    }
}

/// The answer of [`pairs_in_sight`].
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Pairs {
    /// Those that are clear, grazing or unknown, in the order of their ends.
    pub open: Vec<Pair>,
    /// How many others are within the distance, but blocked.
    pub blocked: usize,
    /// Each antenna's height above the sea in metres, if the ground under it is known.
    pub antenna_altitudes: Vec<Option<f64>>,
}

/// Judges every pair of antennas within a distance, on all cores. An entry of `None` takes no part.
///
/// The answers hold from `lowest_ghz` up. `on_progress` gets the share of the work that is done, on any thread.
///
/// # Errors
/// If a file turns out to be damaged, if over ten million pairs are open, or if it is cancelled.
pub fn pairs_in_sight(
    terrain: &Terrain,
    antennas: &[Option<Antenna>],
    within_km: f64,
    lowest_ghz: f64,
    cancel: &Cancel,
    on_progress: &(dyn Fn(f64) + Sync),
) -> Result<Pairs, Error> {
    let go_on = || if cancel.is_cancelled() { Err(Error::Cancelled) } else { Ok(()) };
    let mut placed: Vec<(usize, Antenna)> = (0..).zip(antennas).filter_map(|(at, it)| Some((at, (*it)?))).collect();
    placed.sort_by_cached_key(|(_, antenna)| locality(antenna.position));
    let place = |antenna: &Antenna| (antenna.position, Coordinates::Degrees.in_space(antenna.position));
    let places: Vec<_> = placed.iter().map(|(_, antenna)| place(antenna)).collect();
    let tree = RTree::bulk_load((0..).zip(&places).map(|(rank, it)| GeomWithData::new(it.1, rank)).collect());
    // A chord is shorter than its arc, so this finds a few too many.
    let reach = (within_km.max(0.0) * 1e3 / Coordinates::EARTH_RADIUS_M + 1e-12).powi(2);

    let altitude = |(_, antenna): &(usize, Antenna)| {
        go_on()?;
        let ground = antenna.altitude.map_or_else(|| terrain.ground(antenna.position), |stated| Ok(Some(stated)))?;
        Ok(ground.map(|ground| ground + antenna.height))
    };
    let altitudes: Vec<Option<f64>> = placed.par_iter().map(altitude).collect::<Result<_, Error>>()?;

    let enough = CLEAR_SHARE / lowest_ghz.sqrt();
    let [done, kept, blocked] = [0; 3].map(AtomicUsize::new);
    let from_one = |rank: usize| {
        let (mut reader, mut open, mut hidden) = (terrain.reader(), Vec::new(), 0);
        for other in tree.locate_within_distance(places[rank].1, reach).map(|it| it.data).filter(|&it| it > rank) {
            go_on()?;
            let ranks = if placed[rank].0 < placed[other].0 { [rank, other] } else { [other, rank] };
            let path = Path::between(ranks.map(|rank| places[rank]));
            if path.metres <= within_km * 1e3 {
                match clearance(&mut reader, &path, ranks.map(|rank| altitudes[rank]), terrain.clutter_m(), enough)? {
                    ..=0.0 => hidden += 1,
                    clearance => {
                        open.push(Pair { ends: ranks.map(|it| placed[it].0), km: path.metres / 1e3, clearance })
                    }
                }
            }
        }
        if kept.fetch_add(open.len(), Ordering::Relaxed) + open.len() > MOST_PAIRS {
            return Err(Error::TooManyPairs(MOST_PAIRS));
        }
        blocked.fetch_add(hidden, Ordering::Relaxed);
        on_progress((done.fetch_add(1, Ordering::Relaxed) + 1) as f64 / placed.len() as f64);
        open.shrink_to_fit();
        Ok(open)
    };
    // Antennas are handed out in turn, so that all threads work in one region, on the same few blocks.
    let lists: Vec<Vec<Pair>> = (0..placed.len()).par_bridge().map(from_one).collect::<Result<_, Error>>()?;
    let mut open = Vec::with_capacity(kept.into_inner());
    lists.into_iter().for_each(|list| open.extend(list));
    open.par_sort_unstable_by_key(|pair| pair.ends);
    let mut antenna_altitudes = vec![None; antennas.len()];
    placed.iter().zip(altitudes).for_each(|(&(index, _), altitude)| antenna_altitudes[index] = altitude);
    Ok(Pairs { open, blocked: blocked.into_inner(), antenna_altitudes })
}

/// The search of one path for its least clearance, by branch and bound.
struct Search<'r, 'a> {
    section: Section<'r, 'a>,
    span: Span,
    /// The antennas' altitudes.
    ends: [f64; 2],
    step_share: f64,
    /// The square of the least clearance at 1 GHz so far, or of the greatest that matters.
    least_squared: f64,
    is_whole: bool,
}

/// At 1 GHz. It is 0 for any blocked path, NaN for an unknown one, and infinite if it is `enough`.
fn clearance(
    reader: &mut Reader,
    path: &Path,
    altitudes: [Option<f64>; 2],
    clutter_m: f64,
    enough: f64,
) -> Result<f64, Error> {
    let [Some(from), Some(to)] = altitudes else { return Ok(f64::NAN) };
    let section = Section::new(reader, path);
    let (span, steps) = (Span::new(path.metres, clutter_m, section.cell_m), section.steps as u32);
    let (step_share, least_squared) = (1.0 / f64::from(steps), enough * enough);
    let mut search = Search { section, span, ends: [from, to], step_share, least_squared, is_whole: true };
    // A few readings all along the way block most of the paths that are blocked at all.
    let probes = [4, 2, 6, 1, 7, 3, 5].map(|eighths| (steps * eighths / 8).clamp(1, steps - 1));
    let passes = span.km < Span::LEAST_KM
        || probes.into_iter().all(|step| search.passes_at(step)) && search.passes(1, steps - 1);
    search.section.finish()?;
    Ok(match (passes, search.is_whole) {
        (false, _) => 0.0,
        (_, false) => f64::NAN,
        _ if search.least_squared < least_squared => search.least_squared.sqrt(),
        _ => f64::INFINITY,
    })
}

impl Search<'_, '_> {
    #[inline]
    fn ray(&self, share: f64) -> f64 {
        self.ends[0] + (self.ends[1] - self.ends[0]) * share
    }

    /// Whether no known ground blocks the ray, from one step to another.
    fn passes(&mut self, first: u32, last: u32) -> bool {
        let (from, to) = (f64::from(first) * self.step_share, f64::from(last) * self.step_share);
        // The bulge and the Fresnel zone are greatest nearest to the middle.
        let (widest, lowest) = (0.5_f64.clamp(from, to), if self.ends[0] < self.ends[1] { from } else { to });
        let obstacle = f64::from(self.section.ceiling(from, to)) + self.span.clutter_m + self.span.bulge(widest);
        let headroom = self.ray(lowest) - obstacle;
        if headroom > 0.0 && headroom * headroom > self.least_squared * self.span.fresnel_squared(widest) {
            return true;
        } else if last - first < LEAST_STRETCH {
            return (first..last + 1).all(|step| self.passes_at(step));
        }
        let middle = first.midpoint(last);
        self.passes(first, middle) && self.passes(middle + 1, last)
    }

    #[inline]
    fn passes_at(&mut self, step: u32) -> bool {
        let share = f64::from(step) * self.step_share;
        let obstacle = f64::from(self.section.ground(share)) + self.span.clutter(share) + self.span.bulge(share);
        let (headroom, fresnel_squared) = (self.ray(share) - obstacle, self.span.fresnel_squared(share));
        if headroom * headroom < self.least_squared * fresnel_squared {
            self.least_squared = headroom * headroom / fresnel_squared;
        }
        self.is_whole &= !headroom.is_nan();
        headroom > 0.0 || headroom.is_nan()
    }
}
