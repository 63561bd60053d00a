#!/usr/bin/env python3
"""Measures the way from a raw file of roads to a plan of trenches, and fails if a target is missed.

usage: benches/roads.py FOLDER [PART...]

FOLDER holds a folder for each region, with its sites.csv and its OpenStreetMap file. The parts are regions and
country; both run by default. It needs osmium, networkx and numpy. BACKHAUL names the program, which is otherwise built.
"""

import json
import os
import random
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import osmium

PROGRAM = os.environ.get("BACKHAUL", f"{os.environ.get('CARGO_TARGET_DIR', 'target')}/release/backhaul")
# Metres of trench that join all sites, where each drops to the nearest node.
SHORTEST_KNOWN = {"bayreuth": 58_388, "andorra": 130_513, "heidelberg": 34_797}
REPEATS = 3


@dataclass
class Run:
    output: str
    seconds: float
    megabytes: float


def run(*command: str | Path) -> Run:
    began = time.monotonic()
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as process:
        assert process.stdout
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"failed: {' '.join(map(str, command))}")
    return Run(output, time.monotonic() - began, usage.ru_maxrss / 1024)


def plan(sites: Path, roads: Path, scratch: Path, *limits: str) -> tuple[float, float, Run, Run]:
    """The metres of trench, the proven gap in percent, and the two calls. A metre costs 1."""
    document = scratch / "routes.ron"
    document.unlink(missing_ok=True)
    convert = run(PROGRAM, "convert", sites, document, "--roads", roads, "--propose-routes", "inf:1000/km")
    expand = run(PROGRAM, "expand", document, "--json", *limits)
    found = json.loads(expand.output)
    return found["cost"], 100 * (1 - found["bound"] / found["cost"]), convert, expand


def regions(folder: Path, scratch: Path) -> bool:
    print("\n| region | trench, m | against the shortest known, % | proven gap, % | seconds "
          "| networkx: trench, m | networkx: seconds | times as fast |\n|---" + "|--:" * 7 + "|")
    met = True
    for name, known in SHORTEST_KNOWN.items():
        sites, roads = folder / name / "sites.csv", next((folder / name).glob("*.osm*"))
        plans = [plan(sites, roads, scratch, "--gap", "1") for _ in range(REPEATS)]
        metres, gap, convert, expand = min(plans, key=lambda it: it[2].seconds + it[3].seconds)
        peers = [run(sys.executable, Path(__file__).with_name("roads_baseline.py"), sites, roads) for _ in range(REPEATS)]
        seconds, peer = convert.seconds + expand.seconds, min(peers, key=lambda it: it.seconds)
        print(f"| {name} | {metres:,.0f} | {100 * (metres / known - 1):+.2f} | {gap:.2f} | {seconds:.2f} "
              f"| {float(peer.output):,.0f} | {peer.seconds:.2f} | {peer.seconds / seconds:.1f} |", flush=True)
        met &= metres <= 1.01 * known and gap < 1 and seconds <= min(3, peer.seconds / 10)
    return met


def write_country(sites: Path, roads: Path) -> int:
    """A bent grid of 700 by 700 crossings, 400 m apart, with a third of its roads missing. Returns its nodes."""
    side, step, bends, rng = 700, (0.0055, 0.0036), 7, random.Random(1)

    def place(column: float, row: float, spread: float) -> tuple[float, float]:
        return 10 + (column + spread * rng.random()) * step[0], 48 + (row + spread * rng.random()) * step[1]

    crossings = [place(column, row, 0.6) for row in range(side) for column in range(side)]
    ways: list[str] = []
    count, text = len(crossings), roads.with_suffix(".opl")
    with text.open("w") as out:
        out.writelines(f"n{number} x{x:.7f} y{y:.7f}\n" for number, (x, y) in enumerate(crossings, 1))
        for start, (x, y) in enumerate(crossings):
            row, column = divmod(start, side)
            for end, line, is_inside in (start + 1, row, column + 1 < side), (start + side, column, row + 1 < side):
                if not is_inside or (line % 20 and rng.random() > 0.645):
                    continue
                east, north = ((crossings[end][0] - x) / (bends + 1), (crossings[end][1] - y) / (bends + 1))
                for bend in range(1, bends + 1):
                    at = x + bend * east + 2e-4 * rng.random(), y + bend * north + 2e-4 * rng.random()
                    out.write(f"n{count + bend} x{at[0]:.7f} y{at[1]:.7f}\n")
                nodes = ",n".join(map(str, [start + 1, *range(count + 1, count + bends + 1), end + 1]))
                kind = rng.choice(["unclassified", "residential", "track"]) if line % 20 else "primary"
                ways.append(f"w{len(ways) + 1} Thighway={kind} Nn{nodes}\n")
                count += bends
        out.writelines(ways)
    with osmium.SimpleWriter(str(roads)) as writer:
        osmium.apply(str(text), writer)
    places = (place(rng.uniform(0, side - 1), rng.uniform(0, side - 1), 0) for _ in range(2000))
    rows = (f"S{number},{x:.6f},{y:.6f},100,{int(number == 0)}\n" for number, (x, y) in enumerate(places))
    sites.write_text("id,lon,lat,load,sink\n" + "".join(rows))
    return count


def country(_folder: Path, scratch: Path) -> bool:
    sites, roads = scratch / "sites.csv", scratch / "country.osm.pbf"
    # A child's peak memory counts from that of its parent, so another process writes the file.
    nodes = int(run(sys.executable, __file__, "--write-country", sites, roads).output)
    metres, gap, convert, expand = plan(sites, roads, scratch, "--time-limit", "25")
    print("\n| road nodes | sites | trench, km | proven gap, % | convert, s | expand, s | peak memory, MB |\n" + "|--:" * 7 + "|")
    megabytes = max(convert.megabytes, expand.megabytes)
    print(f"| {nodes:,} | 2,000 | {metres / 1000:,.0f} | {gap:.1f} | {convert.seconds:.1f} | {expand.seconds:.1f} "
          f"| {megabytes:,.0f} |")
    return nodes >= 5_000_000 and convert.seconds + expand.seconds <= 60 and megabytes <= 2000


def main() -> None:
    parts = {"regions": regions, "country": country}
    match sys.argv[1:]:
        case ["--write-country", sites, roads]:
            print(write_country(Path(sites), Path(roads)))
        case [folder, *chosen] if set(chosen) <= parts.keys():
            if "BACKHAUL" not in os.environ:
                subprocess.run(["cargo", "build", "--release", "--no-default-features"], check=True)
            with tempfile.TemporaryDirectory() as scratch:
                missed = [name for name in chosen or parts if not parts[name](Path(folder), Path(scratch))]
            sys.exit(f"missed a target: {', '.join(missed)}" if missed else 0)
        case _:
            sys.exit(__doc__)


if __name__ == "__main__":
    main()
