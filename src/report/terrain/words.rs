//! A line of sight in sentences.

use crate::estimate::sight::{ASSUMED_HEIGHT_M, Profile, SCREENING, Sight, Verdict};
use crate::report::figures::{brief, length, rounded, sentence};

/// The verdict as a heading, and what it rests on.
pub(crate) fn sight_in_words(profile: &Profile, sight: &Sight) -> [String; 2] {
    let worst = sight.worst.and_then(|worst| Some((length(1e3 * worst.km), worst.headroom()?)));
    let detail = match (sight.verdict, worst, sight.clearance) {
        (Verdict::Unknown, ..) if profile.cell_m().is_none() => "The terrain does not reach here.".into(),
        (Verdict::Unknown, ..) if profile.antenna_altitudes().contains(&None) => {
            "The terrain has no ground under a tower. Give that tower its altitude.".into()
        }
        (Verdict::Unknown, ..) => {
            "The terrain has a void, or ends, on the way. What is known does not block the ray.".into()
        }
        (Verdict::Blocked, Some((place, headroom)), _) => {
            format!("The ground is {} m above the ray at {place}.", brief(-headroom))
        }
        (_, Some((place, headroom)), Some(radii)) => {
            format!(
                "The ray passes {} m above the ground at {place}: {} Fresnel radii.",
                brief(headroom),
                rounded(radii, 2)
            )
        }
        _ => "Both antennas stand at one place.".into(),
    };
    let heading = match (sight.verdict, sight.spare_m) {
        (Verdict::Clear, Some(spare)) => format!("Clear, with {} m to spare", rounded(spare.floor(), 0)),
        (verdict, _) => sentence(verdict.name()),
    };
    let loss = sight.diffraction_db.filter(|&db| db >= 0.05).map(|db| format!(" Diffraction costs {db:.1} dB."));
    [heading, detail + &loss.unwrap_or_default()]
}

/// The masts that would make it clear, if it is not.
pub(crate) fn remedy_in_words(profile: &Profile, sight: &Sight, [from, to]: [&str; 2]) -> Option<String> {
    let raise = sight.raise.filter(|_| sight.verdict != Verdict::Clear)?;
    let mast = |end: usize| rounded((profile.antennas()[end].height + raise.one[end]).ceil(), 0);
    let both = rounded(raise.both.ceil(), 0);
    Some(format!(
        "It is clear with a mast of {} m at {from}, or of {} m at {to}, or with {both} m more at both.",
        mast(0),
        mast(1)
    ))
}

/// What was taken for granted, and how far to trust the verdict.
pub(crate) fn basis_in_words(profile: &Profile, ghz: f64) -> String {
    let cells = profile.cell_m().map(|cell| format!(", over cells of {} m", rounded(cell, usize::from(cell < 10.0))));
    let masts = match profile.antennas().map(|antenna| antenna.is_height_assumed) {
        [true, true] => format!(" Both masts are assumed to be {ASSUMED_HEIGHT_M} m high."),
        [false, false] => String::new(),
        _ => format!(" One mast is assumed to be {ASSUMED_HEIGHT_M} m high."),
    };
    format!("At {} GHz{}.{masts} {SCREENING}", rounded(ghz, 3), cells.unwrap_or_default())
}
