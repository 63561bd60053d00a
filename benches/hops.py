#!/usr/bin/env python3
"""What the thinned offer of hops costs against the whole one.

Usage: benches/hops.py [--seconds 10] [--region SITES TERRAIN]... [PROGRAM]

Each case is proposed with and without --all-hops, and both offers are solved with the same time limit. The built-in
cases are random sites on the sample's synthetic terrain. Nothing can cost less than the whole offer's bound.
"""

import argparse
import json
import random
import subprocess
import tempfile
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
SAMPLE_TERRAIN = ROOT / "sample_networks" / "hill-villages.tif"


def write_sites(path: Path, count: int, with_fibre: int) -> Path:
    rng = random.Random(count)
    rows = ["id,lon,lat,height,load,cost,sink"]
    for index in range(count):
        lon, lat = rng.uniform(10.72, 11.08), rng.uniform(43.17, 43.38)
        load = rng.choice([40, 40, 40, 150, 150, 400])
        rows.append(f"S{index},{lon:.5f},{lat:.5f},30,{load},50000,{int(index < with_fibre)}")
    path.write_text("\n".join(rows) + "\n")
    return path


def solve(program: Path, sites: Path, terrain: Path, flags: list[str], seconds: float, folder: Path) -> dict[str, Any]:
    offer = folder / "offer.ron"
    propose = [program, "convert", sites, offer, "--terrain", terrain, "--propose-hops", "--rain", "30", *flags]
    subprocess.run([str(part) for part in propose], check=True, capture_output=True)
    expand = [program, "expand", offer, "--new-sinks", "--time-limit", seconds, "--json"]
    plan: dict[str, Any] = json.loads(
        subprocess.run([str(part) for part in expand], check=True, capture_output=True).stdout
    )
    return plan


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", nargs="?", type=Path, default=ROOT / "target" / "release" / "backhaul")
    parser.add_argument("--seconds", type=float, default=10.0)
    parser.add_argument("--region", nargs=2, type=Path, action="append", default=[], metavar=("SITES", "TERRAIN"))
    args = parser.parse_args()
    print("| case | pairs in sight | hops offered | cost, thinned | cost, whole | difference | bound, whole |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        cases = [(sites.parent.name, sites, terrain) for sites, terrain in args.region]
        for count, with_fibre in [(200, 3), (200, 0), (600, 10)]:
            sites = write_sites(folder / f"{count}-{with_fibre}.csv", count, with_fibre)
            cases.append((f"{count} sites, {with_fibre} with fibre", sites, SAMPLE_TERRAIN))
        for name, sites, terrain in cases:
            thin, whole = (solve(args.program, sites, terrain, it, args.seconds, folder) for it in ([], ["--all-hops"]))
            figures = [len(whole["links"]), len(thin["links"]), thin["cost"], whole["cost"]]
            cells = [f"{figure:,.0f}" for figure in figures]
            difference = f"{thin['cost'] / whole['cost'] - 1:+.1%}"
            print(f"| {name} | {' | '.join(cells)} | {difference} | {whole['bound']:,.0f} |", flush=True)


if __name__ == "__main__":
    main()
