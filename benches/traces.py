"""Reads what `backhaul bench --trace` writes."""

import csv
from collections import defaultdict
from typing import NamedTuple


class Step(NamedTuple):
    seconds: float
    score: float
    bound: float | None


def read(path: str) -> dict[str, dict[tuple[str, str], list[Step]]]:
    """For each case, the steps of each algorithm and seed."""
    cases: dict[str, dict[tuple[str, str], list[Step]]] = defaultdict(lambda: defaultdict(list))
    with open(path, newline="", encoding="utf-8-sig") as file:
        for row in csv.DictReader(file):
            step = Step(float(row["seconds"]), float(row["score"]), float(row["bound"]) if row["bound"] else None)
            cases[row["case"]][row["algorithm"], row["seed"]].append(step)
    return cases
