#!/usr/bin/env python3
"""Prints how far the points of `backhaul curve` fall short of `solve --budget` for each budget alone.

The curve gets the time limit for each of its points, and a run alone gets twice that. The default is what `curve`
takes by itself at 10,000 towers. A point that its own bound proves to be within 0.5% needs no such run. It fails if a
point falls short by more than that.
"""

import argparse
import tempfile
from pathlib import Path

from program import answer, build, folder_of, row

TOLERANCE = 0.005


def measure(network: Path, count: int, seconds: float) -> float:
    points = answer("curve", network, "--points", count, "--time-limit", count * seconds)["points"]
    open_points = [point for point in points if point["traffic_bound"] > (1 + TOLERANCE) * point["served_load"]]
    shortfalls = []
    for point in open_points:
        alone = answer("solve", network, "--budget", point["limit"], "--time-limit", 2 * seconds)["served_load"]
        shortfalls.append(1 - point["served_load"] / alone)
    worst = f"{max(shortfalls):.2%}" if shortfalls else ""
    row(network.name, len(points), len(points) - len(open_points), len(open_points), worst)
    return float(max(shortfalls, default=0))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("networks", nargs="*", default=["mesh:10000:0.4:1", "mesh:10000:1:1"])
    parser.add_argument("--points", type=int, default=6)
    parser.add_argument("--time-limit", type=float, default=5, metavar="SECONDS")
    options = parser.parse_args()
    build()
    print("| network | points | proven within 0.5% | run alone | worst shortfall |\n|---|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as scratch:
        folders = (folder_of(network, Path(scratch)) for network in options.networks)
        worst = max(measure(folder, options.points, options.time_limit) for folder in folders)
    if worst > TOLERANCE:
        raise SystemExit("A point falls short by more than 0.5%.")


if __name__ == "__main__":
    main()
