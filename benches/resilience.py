#!/usr/bin/env python3
"""Measures plans under requirements against their targets, and fails if one is missed.

usage: benches/resilience.py FOLDER [PART...]

FOLDER holds the networks and their survive.csv. The parts are reference, medium, fresh, partial, links and large. All
but the last, which takes seven minutes, run by default. It needs highspy. BACKHAUL names the program, which is
otherwise built.
"""

import csv
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from expansion_cases import radio, streets, write
from resilience_model import breaches, highs, read

from expansion import PROGRAM, expand, heading, row

# HiGHS has one thread too.
SERVE_ALL = ["--serve=100", "--threads=1"]


def solve(network: Path, seconds: int, *flags: str) -> dict[str, Any]:
    call = [PROGRAM, "solve", str(network), "--json", "--time-limit", str(seconds), *flags]
    plan: dict[str, Any] = json.loads(subprocess.run(call, check=True, stdout=subprocess.PIPE).stdout)
    return plan


def survives(folder: Path, plan: dict[str, Any], limit: int) -> bool:
    network = read(folder)
    return breaches(network, {network.ids.index(site) for site in plan["new_sinks"]}, 1000 * limit) == []


def thousands(money: float | None) -> str:
    return "no plan" if money is None else f"{money / 1000:,.0f}"


def reference(folder: Path) -> bool:
    heading("network", "optimum, thousands", "cost", "bound", "seconds")
    met = True
    for known in csv.DictReader((folder / "survive.csv").read_text().splitlines()):
        flags = [f"--{key.replace('_', '-')}={known[key]}" for key in ["max_loss", "max_hops"] if known[key]]
        plan, best = solve(folder / known["network"], 5, *SERVE_ALL, *flags), float(known["cost"])
        figures = map(thousands, [best, plan["cost"], plan["cost_bound"]])
        row(" ".join([known["network"], *flags]), *figures, plan["seconds"])
        met &= plan["cost_bound"] <= best <= plan["cost"] <= 1.01 * best
        met &= plan["status"] == "optimal" or len(plan["towers"]) > 100
    return met


def against_highs(folder: Path, cases: list[tuple[str, int]], seconds: int, widest_gap: float) -> bool:
    heading(f"network, {seconds} s", "limit, Mbit/s", "cost, thousands", "bound", "gap, %", "HiGHS", "its bound")
    met = True
    for name, limit in cases:
        plan = solve(folder / name, seconds, *SERVE_ALL, f"--max-loss={limit}")
        cost, bound = highs(read(folder / name), 1000 * limit, seconds)
        ours = map(thousands, [plan["cost"], plan["cost_bound"]])
        row(name, str(limit), *ours, 100 * plan["gap"], thousands(cost), thousands(bound))
        met &= survives(folder / name, plan, limit) and plan["gap"] <= widest_gap
        met &= bound <= plan["cost"] + 1 and (cost is None or plan["cost"] <= cost)
    return met


def medium(folder: Path) -> bool:
    cases = [("nyc-mesh", 500), ("n1000-e10", 300), ("n1000-e40", 150), ("n1000-e100", 0)]
    return against_highs(folder, cases, 10, 0.05)


def fresh(_folder: Path) -> bool:
    """Generated networks whose seeds were not used in tuning, with every thread."""
    heading("1,000 towers, 10 s", "limit, Mbit/s", "cost, thousands", "bound", "gap, %", "seconds")
    meshes = [("mesh", *it) for it in [(0.1, 150), (0.2, 300), (0.4, 0), (0.4, 50), (0.4, 300), (0.7, 150)]]
    met = True
    for seed, (family, keep, limit) in enumerate([*meshes, ("hubs", 0.1, 300), ("hubs", 0.7, 600)], 101):
        with tempfile.TemporaryDirectory() as scratch:
            shape = [f"--family={family}", "--towers=1000", f"--keep={keep}", f"--seed={seed}"]
            subprocess.run([PROGRAM, "generate", *shape, f"--out={scratch}/net/"], check=True, capture_output=True)
            plan = solve(Path(scratch, "net"), 10, "--serve=100", f"--max-loss={limit}")
            met &= survives(Path(scratch, "net"), plan, limit) and plan["gap"] <= 0.05
        figures = map(thousands, [plan["cost"], plan["cost_bound"]])
        row(f"{family}, keep {keep}", str(limit), *figures, 100 * plan["gap"], plan["seconds"])
    return met


def partial(folder: Path) -> bool:
    """Questions that let traffic go unserved. They have no target."""
    heading("network and question, 10 s", "cost, thousands", "served, Mbit/s", "gap, %", "seconds")
    for name, *flags in [
        ("n100-e10", "--serve=90", "--max-loss=200"),
        ("n100-e10", "--budget=150000", "--max-loss=300"),
        ("n1000-e40", "--serve=95", "--max-loss=150"),
        ("n1000-e10", "--serve=90", "--max-loss=300"),
        ("n1000-e10", "--budget=900000", "--max-loss=300"),
    ]:
        plan = solve(folder / name, 10, *flags)
        figures = [thousands(plan["cost"]), f"{plan['served_load']:,.0f}"]
        row(" ".join([name, *flags]), *figures, 100 * plan["gap"], plan["seconds"])
    return True


def links(_folder: Path) -> bool:
    """Link plans on synthetic networks. They have no target."""
    heading("network and question, 10 s", "cost, thousands", "bound", "gap, %", "seconds")
    for name, tables, flags in [
        ("radio, 100", radio(100, 7), ["--new-sinks", "--max-loss=0"]),
        ("radio, 1,000", radio(1000, 7), ["--new-sinks", "--max-loss=100"]),
        ("streets, 2,000", streets(2000, 100, 1, ducts=False), ["--max-loss=40", "--failures=links"]),
    ]:
        with tempfile.TemporaryDirectory() as scratch:
            plan = expand(write(Path(scratch), tables), "--time-limit=10", *flags)
        row(" ".join([name, *flags]), *map(thousands, [plan["cost"], plan["bound"]]), plan["gap"], plan["seconds"])
    return True


def large(folder: Path) -> bool:
    return against_highs(folder, [("n10000-e10", 300), ("n10000-e40", 150), ("n10000-e100", 0)], 60, 1)


def main() -> None:
    parts = {part.__name__: part for part in [reference, medium, fresh, partial, links, large]}
    if len(sys.argv) < 2 or not set(sys.argv[2:]) <= parts.keys():
        sys.exit(__doc__)
    if "BACKHAUL" not in os.environ:
        subprocess.run(["cargo", "build", "--release", "--no-default-features"], check=True)
    missed = [name for name in sys.argv[2:] or list(parts)[:-1] if not parts[name](Path(sys.argv[1]))]
    sys.exit(f"missed: {', '.join(missed)}" if missed else 0)


if __name__ == "__main__":
    main()
