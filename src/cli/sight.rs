//! `backhaul sight`.

use std::io::{self, Write};
use std::path::PathBuf;

use serde_json::json;

use super::evaluate::split_ids;
use super::input::InputArgs;
use super::output::{self, grouped, printable};
use super::running::{ProgressLine, cancel_on_ctrl_c, parse_amount};
use super::{Failure, estimates};
use crate::estimate::sight::{self, ASSUMED_HEIGHT_M, Antenna, Pairs, Profile, SCREENING, Verdict};
use crate::estimate::terrain::Terrain;
use crate::estimate::towers_named;
use crate::formats::{self, spreadsheet_text, write_atomically};
use crate::network::{Figure, Network, Role};
use crate::report::figures::counted;
use crate::report::svg;
use crate::report::terrain::{basis_in_words, remedy_in_words, sight_in_words};
use crate::search::Settings;

#[derive(Debug, clap::Args)]
pub(super) struct Args {
    /// The profile between these two towers, given by id or name
    #[arg(long, value_name = "A,B", conflicts_with = "within")]
    between: Option<String>,
    /// Without --between, judge every pair of towers that are at most this far apart
    #[arg(long, value_name = "KM", default_value_t = 15.0, value_parser = parse_amount)]
    within: f64,
    /// Also write the profile as .svg, or the pairs that are not blocked as .csv
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Print JSON, not a summary
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    input: InputArgs,
}

pub(super) fn run(args: &Args) -> Result<(), Failure> {
    let (what, ending) = if args.between.is_some() { ("a profile", "svg") } else { ("a list of pairs", "csv") };
    if let Some(path) = &args.out {
        if formats::extension(path) != ending {
            return Err(Failure::Usage(format!("{}: {what} is written as .{ending}", path.display())));
        }
        output::check_folder(path)?;
    }
    let network = args.input.open_ignoring(&Figure::ALL)?.network;
    let terrain = formats::terrain_of(&network)?;
    if terrain.is_empty() {
        let cause = "it has no terrain; name some (--terrain), or fetch it (--fetch-terrain)";
        return Err(Failure::Input(cause.into()).about(&args.input.network));
    }
    match &args.between {
        Some(names) => one_path(args, &network, &terrain, names),
        None => all_pairs(args, &network, &terrain),
    }
}

fn one_path(args: &Args, network: &Network, terrain: &Terrain, names: &String) -> Result<(), Failure> {
    let towers = towers_named(network, &split_ids(std::slice::from_ref(names), network)).map_err(estimates::failure)?;
    let ends: [usize; 2] = towers.try_into().map_err(|_| Failure::Usage("--between takes two towers".into()))?;
    let antennas = Antenna::pair(network, ends);
    let antennas = antennas.ok_or_else(|| Failure::Input("both towers need a longitude and a latitude".into()))?;
    let (profile, names) = (Profile::new(terrain, antennas)?, ends.map(|end| network.towers[end].label()));
    let link = network.links.iter().find(|it| [it.from, it.to] == ends || [it.to, it.from] == ends);
    let ghz = sight::frequency_of(network, link);
    let sight = profile.sight(ghz);
    if let Some(path) = &args.out {
        write_atomically(path, |out| out.write_all(svg::profile(&profile, ghz, names).as_bytes()))?;
    }
    output::print(|out| {
        if args.json {
            let record = json!({
                "from": network.towers[ends[0]].id,
                "to": network.towers[ends[1]].id,
                "km": profile.km(),
                "frequency": ghz,
                "heights": antennas.map(|antenna| antenna.height),
                "sight": sight.verdict.name(),
                "clearance": sight.clearance,
                "spare_m": sight.spare_m,
                "worst_km": sight.worst.map(|worst| worst.km),
                "diffraction_db": sight.diffraction_db,
                "raise_m": sight.raise.map(|raise| json!({"from": raise.one[0], "to": raise.one[1], "both": raise.both})),
                "ground": profile.points(ghz).map(|point| point.ground).collect::<Vec<_>>(),
            });
            return writeln!(out, "{record:#}");
        }
        let [heading, detail] = sight_in_words(&profile, &sight);
        writeln!(out, "Path            {}, {:.2} km", printable(&names.join(" to ")), profile.km())?;
        writeln!(out, "Sight           {heading}. {detail}")?;
        if let Some(remedy) = remedy_in_words(&profile, &sight, names) {
            writeln!(out, "Masts           {}", printable(&remedy))?;
        }
        writeln!(out, "Basis           {}", basis_in_words(&profile, ghz))
    })
}

fn all_pairs(args: &Args, network: &Network, terrain: &Terrain) -> Result<(), Failure> {
    let mast = |tower: usize| Antenna::of(network, tower).filter(|_| network.towers[tower].role != Role::Junction);
    let (antennas, settings): (Vec<_>, _) = ((0..network.towers.len()).map(mast).collect(), Settings::default());
    let ghz = sight::frequency_of(network, None);
    cancel_on_ctrl_c(&settings.cancel);
    let line = ProgressLine::start(&settings);
    let show = move |share: f64| line.say(format!("line of sight: {:.0}%", 100.0 * share));
    let pairs = sight::pairs_in_sight(terrain, &antennas, args.within, ghz, &settings.cancel, &show)?;
    drop(show);
    if let Some(path) = &args.out {
        write_atomically(path, |out| write_pairs(network, &pairs, ghz, out))?;
    }
    let count = |verdict| pairs.open.iter().filter(|pair| pair.verdict(ghz) == verdict).count();
    let [clear, grazing, unknown] = [Verdict::Clear, Verdict::Grazing, Verdict::Unknown].map(count);
    let (all, blocked) = (pairs.open.len() + pairs.blocked, pairs.blocked);
    let assumed = antennas.iter().flatten().filter(|antenna| antenna.is_height_assumed).count();
    output::print(|out| {
        if args.json {
            let record = json!({
                "within_km": args.within, "frequency": ghz, "assumed_heights": assumed,
                "pairs": all, "clear": clear, "grazing": grazing, "blocked": blocked, "unknown": unknown,
            });
            return writeln!(out, "{record:#}");
        }
        writeln!(out, "Pairs           {} within {} km, at {ghz} GHz", grouped(all as f64), args.within)?;
        for (label, count) in [("Clear", clear), ("Grazing", grazing), ("Blocked", blocked), ("Unknown", unknown)] {
            writeln!(out, "{label:16}{}", grouped(count as f64))?;
        }
        if assumed > 0 {
            writeln!(out, "Assumed         a mast of {ASSUMED_HEIGHT_M} m at {}", counted(assumed, "tower"))?;
        }
        writeln!(out, "{SCREENING}")
    })
}

fn write_pairs(network: &Network, pairs: &Pairs, ghz: f64, out: &mut dyn Write) -> io::Result<()> {
    let mut table = csv::Writer::from_writer(out);
    table.write_record(["from", "to", "km", "sight", "clearance", "diffraction_db"])?;
    let cell =
        |figure: Option<f64>| figure.filter(|it| it.is_finite()).map(|it| format!("{it:.3}")).unwrap_or_default();
    for pair in &pairs.open {
        let [from, to] = pair.ends.map(|end| spreadsheet_text(&network.towers[end].id));
        let [km, clearance, loss] = [Some(pair.km), pair.clearance(ghz), pair.diffraction_db(ghz)].map(cell);
        table.write_record([&*from, &to, &km, pair.verdict(ghz).name(), &clearance, &loss])?;
    }
    table.flush()
}
