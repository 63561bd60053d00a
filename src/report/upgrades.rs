//! The towers that get fibre, as CSV: one row for each, the busiest first.

use std::io::{self, Write};

use super::Answer;
use crate::formats::spreadsheet_text;
use crate::network::Coordinates;

pub(super) fn write(answer: &Answer, out: &mut dyn Write) -> io::Result<()> {
    let (network, plan) = (answer.problem.network(), &answer.outcome.best);
    let mut fibre_traffic = plan.served.clone();
    for (link, &flow) in network.links.iter().zip(&plan.flow) {
        fibre_traffic[link.from] = fibre_traffic[link.from] - flow;
        fibre_traffic[link.to] = fibre_traffic[link.to] + flow;
    }
    let mut sinks = plan.new_sinks.clone();
    sinks.sort_by_key(|&sink| -fibre_traffic[sink]);

    let mut writer = csv::Writer::from_writer(out);
    let [x, y] = if network.coordinates == Coordinates::Degrees { ["lon", "lat"] } else { ["x", "y"] };
    writer.write_record(["id", "name", x, y, "cost", "load", "fibre_traffic"])?;
    for sink in sinks {
        let tower = &network.towers[sink];
        let [id, name] = [&tower.id, tower.label()].map(|text| spreadsheet_text(text).into_owned());
        let [x, y] = tower.position.map(|at| [at.x.to_string(), at.y.to_string()]).unwrap_or_default();
        let [cost, load, traffic] = [tower.cost, tower.load.mbps(), fibre_traffic[sink].mbps()].map(|n| n.to_string());
        writer.write_record([id, name, x, y, cost, load, traffic])?;
    }
    writer.flush()
}
