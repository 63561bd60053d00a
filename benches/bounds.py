#!/usr/bin/env python3
"""Measures the four bounds of `backhaul expand` side by side, and fails if one passes a plan.

usage: benches/bounds.py [SECONDS]

Each run has one thread and SECONDS (4 by default), of which a flow model gets half. A figure is the percent by which a
bound lies from the best plan of the four runs. BACKHAUL names the program, which is otherwise built.
"""

import os
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

from expansion_cases import Tables, cables, cascades, radio, streets, write

from expansion import expand, heading, row

BOUNDS = ["cut-set", "mcf", "dmcf", "benders"]
MARKS = {"stopped short": "*", "flow variables": "too large"}


def cases() -> list[tuple[str, Tables, list[str]]]:
    return [
        ("radio, 15", radio(15, 1), []),
        ("radio, 40", radio(40, 1), []),
        ("radio, 40", radio(40, 1), ["--new-sinks"]),
        ("cables, 30", cables(30, 1), []),
        ("streets, 144", streets(144, 25, 1), []),
        ("streets, 64", streets(64, 14, 1), ["--cover", "70"]),
        ("cascades, 64", cascades(64, 20, 1), ["--ordering"]),
        ("radio, 200", radio(200, 1), []),
        ("streets, 2,000", streets(2000, 100, 1), []),
    ]


def cell(plan: dict[str, Any], best: float) -> str:
    mark = next((mark for words, mark in MARKS.items() if any(words in note for note in plan["notes"])), "")
    return mark if len(mark) > 1 else f"{100 * (1 - plan['bound'] / best) if best else 0:.2f}{mark}"


def main() -> None:
    if len(sys.argv) > 2 or not all(it.replace(".", "", 1).isdigit() for it in sys.argv[1:]):
        sys.exit(__doc__)
    seconds, valid = sys.argv[1] if sys.argv[1:] else "4", True
    if "BACKHAUL" not in os.environ:
        subprocess.run(["cargo", "build", "--release", "--no-default-features"], check=True)
    heading(f"case, {seconds} s", *(f"`{bound}`, %" for bound in BOUNDS))
    with tempfile.TemporaryDirectory() as scratch:
        for name, tables, flags in cases():
            network = write(Path(scratch), tables)
            plans = [expand(network, "--threads", "1", "--time-limit", seconds, "--bound", it, *flags) for it in BOUNDS]
            best = min(plan["cost"] for plan in plans)
            row(" ".join([name, *flags]), *(cell(plan, best) for plan in plans))
            valid &= all(plan["bound"] <= best for plan in plans)
    print("\n\\* Time ran out before the relaxation was solved. The cases are synthetic.")
    sys.exit(0 if valid else "a bound lies above a plan")


if __name__ == "__main__":
    main()
