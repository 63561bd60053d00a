#!/usr/bin/env python3
"""Measures `backhaul solve --serve 100` under requirements against its targets, and fails if one is missed.

usage: benches/resilience.py FOLDER [PART...]

FOLDER holds the networks and their survive.csv. The parts are reference, medium and large; the first two run by
default, and the last takes four minutes. It needs highspy. BACKHAUL names the program, which is otherwise built.
"""

import csv
import json
import os
import subprocess
import sys
from pathlib import Path
from typing import Any

from resilience_model import breaches, highs, read

from expansion import PROGRAM, heading, row


def solve(network: Path, seconds: int, *flags: str) -> dict[str, Any]:
    limits = ["--time-limit", str(seconds), "--threads", "1"]
    call = [PROGRAM, "solve", str(network), "--serve", "100", "--json", *limits, *flags]
    plan: dict[str, Any] = json.loads(subprocess.run(call, check=True, stdout=subprocess.PIPE).stdout)
    return plan


def thousands(money: float | None) -> str:
    return "no plan" if money is None else f"{money / 1000:,.0f}"


def reference(folder: Path) -> bool:
    heading("network", "optimum, thousands", "cost", "bound", "seconds")
    met = True
    for known in csv.DictReader((folder / "survive.csv").read_text().splitlines()):
        flags = [f"--{key.replace('_', '-')}={known[key]}" for key in ["max_loss", "max_hops"] if known[key]]
        plan, best = solve(folder / known["network"], 5, *flags), float(known["cost"])
        figures = map(thousands, [best, plan["cost"], plan["cost_bound"]])
        row(" ".join([known["network"], *flags]), *figures, plan["seconds"])
        met &= plan["cost_bound"] <= best <= plan["cost"] <= 1.01 * best
        met &= plan["status"] == "optimal" or len(plan["towers"]) > 100
    return met


def against_highs(folder: Path, cases: list[tuple[str, int]], seconds: int, widest_gap: float) -> bool:
    heading(f"network, {seconds} s", "limit, Mbit/s", "cost, thousands", "bound", "gap, %", "HiGHS", "its bound")
    met = True
    for name, limit in cases:
        network, plan = read(folder / name), solve(folder / name, seconds, f"--max-loss={limit}")
        cost, bound = highs(network, 1000 * limit, seconds)
        ours = map(thousands, [plan["cost"], plan["cost_bound"]])
        row(name, str(limit), *ours, 100 * plan["gap"], thousands(cost), thousands(bound))
        sites = {network.ids.index(site) for site in plan["new_sinks"]}
        met &= breaches(network, sites, 1000 * limit) == [] and plan["gap"] <= widest_gap
        met &= bound <= plan["cost"] + 1 and (cost is None or plan["cost"] <= cost)
    return met


def medium(folder: Path) -> bool:
    cases = [("nyc-mesh", 500), ("n1000-e10", 300), ("n1000-e40", 150), ("n1000-e100", 0)]
    return against_highs(folder, cases, 10, 0.05)


def large(folder: Path) -> bool:
    return against_highs(folder, [("n10000-e10", 300), ("n10000-e100", 0)], 60, 1)


def main() -> None:
    parts = {part.__name__: part for part in [reference, medium, large]}
    if len(sys.argv) < 2 or not set(sys.argv[2:]) <= parts.keys():
        sys.exit(__doc__)
    if "BACKHAUL" not in os.environ:
        subprocess.run(["cargo", "build", "--release", "--no-default-features"], check=True)
    missed = [name for name in sys.argv[2:] or ["reference", "medium"] if not parts[name](Path(sys.argv[1]))]
    sys.exit(f"missed: {', '.join(missed)}" if missed else 0)


if __name__ == "__main__":
    main()
