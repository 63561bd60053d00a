#!/usr/bin/env python3
"""Prints how much sooner two threads prove a gap than one, for a given k, for targets and for budgets.

A case's gap is the one that a first run on one thread proves within the time limit. Then one thread and two run with
`--gap` and other seeds. A question is kN for N sites, sP to serve P percent, or bN for a budget of N thousand.
"""

import argparse
import statistics
import tempfile
from pathlib import Path
from typing import Any

from program import answer, build, folder_of, row

CASES = [
    "mesh:1000:0.1:1/k50",
    "mesh:10000:0.1:1/k500",
    "mesh:10000:0.1:1/k200",
    "mesh:10000:0.4:1/k200",
    "hubs:10000:0.1:1/k60",
    "mesh:1000:0.1:1/s99",
    "mesh:10000:0.1:1/s100",
    "mesh:10000:0.1:1/s95",
    "mesh:10000:0.1:1/b7000",
    "mesh:10000:0.4:1/s95",
]
# A run that has not reached the gap after this many time limits counts as if it then had.
PATIENCE = 8


def asked(question: str) -> tuple[list[object], str, str]:
    """The flags, and the JSON keys of the plan's figure and of its bound."""
    kind, figure = question[0], float(question[1:])
    if kind == "k":
        return ["-k", int(figure)], "score", "bound"
    if kind == "s":
        return ["--serve", figure], "cost", "cost_bound"
    return ["--budget", 1000 * figure], "served_load", "traffic_bound"


def measure(network: Path, question: str, seconds: float, seeds: int) -> float:
    flags, own, bound = asked(question)

    def solve(*limits: object) -> Any:
        return answer("solve", network, *flags, *limits)

    first = solve("--threads", 1, "--time-limit", seconds)
    gap = 100 * abs(first[own] - first[bound]) / first[own]
    limits = ["--gap", f"{gap:.6f}", "--time-limit", PATIENCE * seconds]
    one, two = (
        statistics.median(solve("--threads", threads, "--seed", 1 + seed, *limits)["seconds"] for seed in range(seeds))
        for threads in (1, 2)
    )
    row(network.name, " ".join(map(str, flags)), f"{gap:.2f}%", f"{one:.2f} s", f"{two:.2f} s", f"{one / two:.2f}")
    return float(one / two)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=CASES, metavar="NETWORK/QUESTION")
    parser.add_argument("--time-limit", type=float, default=2, metavar="SECONDS")
    parser.add_argument("--seeds", type=int, default=1)
    options = parser.parse_args()
    build()
    print("| network | question | gap | one thread | two threads | times sooner |\n|---|---|--:|--:|--:|--:|")
    ratios: dict[str, list[float]] = {"for k": [], "in money": []}
    for case in options.cases:
        network, question = case.rsplit("/", 1)
        with tempfile.TemporaryDirectory() as scratch:
            ratio = measure(folder_of(network, Path(scratch)), question, options.time_limit, options.seeds)
        ratios["for k" if question[0] == "k" else "in money"].append(ratio)
    ratios["in all"] = [ratio for kind in ratios.values() for ratio in kind]
    print("\nMedians:", ", ".join(f"{statistics.median(kind):.2f} {name}" for name, kind in ratios.items() if kind))


if __name__ == "__main__":
    main()
