#!/usr/bin/env python3
"""Measures `backhaul expand` against its targets, and fails if one is missed.

usage: benches/expansion.py FOLDER [PART...]

FOLDER holds the Steiner instances and their reference.csv. The parts are gaps, steiner, capacitated, large and
methods; all run by default. `gaps` and `capacitated` need highspy. BACKHAUL names the program, which is otherwise built.
"""

import csv
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import Any

from expansion_cases import Tables, cables, cascades, radio, streets, write

PROGRAM = os.environ.get("BACKHAUL", f"{os.environ.get('CARGO_TARGET_DIR', 'target')}/release/backhaul")
HIGHS_SECONDS = 60
GAP_SECONDS = 15
# No constant of the solver was chosen on these.
FRESH_SEEDS = [11, 12, 13]


def expand(network: Path, *flags: str) -> dict[str, Any]:
    """The plan, with the figure that its bound is about, the wall time, and the peak memory."""
    began = time.monotonic()
    with subprocess.Popen([PROGRAM, "expand", network, "--json", *flags], stdout=subprocess.PIPE) as process:
        assert process.stdout
        plan: dict[str, Any] = json.load(process.stdout)
        usage = os.wait4(process.pid, 0)[2]
    figure = plan["profit" if "--profit" in flags else "cost"]
    gap = 100 * abs(plan["bound"] - figure) / (figure or 1)
    return plan | {"figure": figure, "gap": gap, "wall": time.monotonic() - began, "mb": usage.ru_maxrss / 1024}


def heading(*columns: str) -> None:
    print(f"\n| {' | '.join(columns)} |\n|---{'|--:' * (len(columns) - 1)}|")


def row(*cells: str | float) -> None:
    print("|", " | ".join(cell if isinstance(cell, str) else f"{cell:.2f}" for cell in cells), "|", flush=True)


def gaps(_folder: Path, scratch: Path) -> bool:
    from expansion_model import cost_and_bound

    heading("case", "seed", "cost", "bound", "gap, %", "target, %", "HiGHS's cost", "its bound", "its gap, %")
    kinds: list[tuple[str, Callable[[int], Tables], list[str], int]] = [
        ("radio, 200", lambda seed: radio(200, seed), [], 10),
        ("radio, 200", lambda seed: radio(200, seed), ["--new-sinks"], 10),
        ("radio, 1,000", lambda seed: radio(1000, seed), [], 15),
        ("streets, 2,000", lambda seed: streets(2000, 100, seed), [], 3),
    ]
    cases = [(name, seed, make(seed), flags, target) for name, make, flags, target in kinds for seed in FRESH_SEEDS]
    # HiGHS searches on one core, so each core takes a case.
    with ProcessPoolExecutor() as pool:
        peers = [pool.submit(cost_and_bound, tables, flags, GAP_SECONDS) for _, _, tables, flags, _ in cases]
    met = True
    for (name, seed, tables, flags, target), peer in zip(cases, peers, strict=True):
        plan = expand(write(scratch, tables), "--time-limit", str(GAP_SECONDS), *flags)
        cost, bound = peer.result()
        ours = [f"{plan['cost']:,.0f}", f"{plan['bound']:,.0f}", f"{plan['gap']:.1f}", str(target)]
        theirs = [f"{cost:,.0f}", f"{bound:,.0f}", f"{100 - 100 * bound / cost:.1f}"]
        row(" ".join([name, *flags]), str(seed), *ours, *theirs)
        met &= plan["gap"] <= target and plan["bound"] <= cost
    return met


def steiner(folder: Path, _scratch: Path) -> bool:
    heading("instance", "above the optimum, %", "proven gap, %", "seconds")
    met = True
    for known in csv.DictReader((folder / "reference.csv").read_text().splitlines()):
        plan, best = expand(folder / known["network"], "--time-limit", "10"), float(known["best_known"])
        row(known["network"], 100 * (plan["cost"] / best - 1), plan["gap"], plan["seconds"])
        met &= plan["bound"] <= best <= plan["cost"] <= 1.01 * best
    return met


def small_cases(seed: int) -> list[tuple[str, Tables, list[str]]]:
    return [
        ("cables, 30", cables(30, seed), []),
        ("radio, 40", radio(40, seed), []),
        ("radio, 40", radio(40, seed), ["--new-sinks"]),
        ("streets, 64", streets(64, 14, seed), ["--cover", "70"]),
        ("cascades, 64", cascades(64, 20, seed), ["--ordering"]),
        ("cascades, 64", cascades(64, 20, seed), ["--ordering", "--profit"]),
    ]


def capacitated(_folder: Path, scratch: Path) -> bool:
    from expansion_model import optimum

    heading("case", "seed", "worse than HiGHS's optimum, %", "proven gap, %")
    losses, valid = [], True
    for seed in range(1, 4):
        for name, tables, flags in small_cases(seed):
            best = optimum(tables, flags, HIGHS_SECONDS)
            if best is None:
                row(" ".join([name, *flags]), str(seed), "HiGHS has no proof", "")
                continue
            plan = expand(write(scratch, tables), "--time-limit", "5", *flags)
            losses.append(100 * abs(plan["figure"] - best) / (best or 1))
            valid &= min(plan["figure"], plan["bound"]) <= best <= max(plan["figure"], plan["bound"])
            row(" ".join([name, *flags]), str(seed), losses[-1], plan["gap"])
    row("mean", "", statistics.mean(losses), "")
    return valid and statistics.mean(losses) <= 2


def large(_folder: Path, scratch: Path) -> bool:
    heading("100,000 nodes, 1,500 customers", "first plan, s", "its cost, millions", "after 30 s", "gap, %", "MB")
    met = True
    for name, ducts in [("four cable sizes", True), ("unlimited fibre", False)]:
        network = write(scratch, streets(100_000, 1500, 1, ducts))
        first, later = expand(network, "--iterations", "0"), expand(network, "--time-limit", "30")
        row(name, first["wall"], first["cost"] / 1e6, later["cost"] / 1e6, later["gap"], f"{later['mb']:.0f}")
        met &= first["wall"] <= 5 and later["mb"] <= 1024
    return met


def medium_cases() -> list[tuple[str, Tables, list[str]]]:
    return [
        ("cables, 100", cables(100, 1), []),
        ("radio, 200", radio(200, 1), []),
        ("radio, 200", radio(200, 1), ["--new-sinks"]),
        ("streets, 2,000", streets(2000, 100, 1), []),
        ("streets, 2,000", streets(2000, 100, 1), ["--cover", "70"]),
        ("cascades, 2,000", cascades(2000, 150, 1), ["--ordering"]),
        ("cascades, 2,000", cascades(2000, 150, 1), ["--profit"]),
    ]


def methods(_folder: Path, scratch: Path) -> bool:
    others = ["putz", "putz-lp", "prinz", "prinz-lp"]
    heading("case, 5 s", "auto's proven gap, %", *(f"{name}, % worse" for name in others))
    for name, tables, flags in medium_cases():
        network = write(scratch, tables)
        auto, *rest = (expand(network, "--time-limit", "5", "--algorithm", it, *flags) for it in ["auto", *others])
        sign = -100 if "--profit" in flags else 100
        row(" ".join([name, *flags]), auto["gap"], *(sign * (it["figure"] / auto["figure"] - 1) for it in rest))
    return True


def main() -> None:
    parts = {part.__name__: part for part in [gaps, steiner, capacitated, large, methods]}
    if len(sys.argv) < 2 or not set(sys.argv[2:]) <= parts.keys():
        sys.exit(__doc__)
    if "BACKHAUL" not in os.environ:
        subprocess.run(["cargo", "build", "--release", "--no-default-features"], check=True)
    with tempfile.TemporaryDirectory() as scratch:
        missed = [name for name in sys.argv[2:] or parts if not parts[name](Path(sys.argv[1]), Path(scratch))]
    sys.exit(f"missed: {', '.join(missed)}" if missed else 0)


if __name__ == "__main__":
    main()
