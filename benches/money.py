#!/usr/bin/env python3
"""Runs `backhaul solve --serve` and `--budget` beside HiGHS on the plain model, one thread each, and prints a table.

A network is a folder of towers.csv and links.csv, or FAMILY:TOWERS:KEEP:SEED for a generated one. A question is sP, to
serve P percent, or bP, for a budget of P percent of what Backhaul's full service costs. It needs highspy. BACKHAUL
names the program, which is otherwise built. It fails if one solver's plan beats the other's bound.
"""

import argparse
import csv
import math
import statistics
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

import highspy
from program import answer, build, folder_of

TOLERANCE = 1e-6


@dataclass
class Answer:
    """Money for a target, or Mbit/s for a budget."""

    plan: float
    bound: float
    is_proven: bool
    seconds: float

    def cells(self, unit: float) -> list[str]:
        plan, bound = (f"{it / unit:,.0f}" if math.isfinite(it) else "none" for it in (self.plan, self.bound))
        if self.is_proven:
            return [plan, f"proven in {self.seconds:.{3 if self.seconds < 0.1 else 2}f} s"]
        has_gap = math.isfinite(self.plan - self.bound) and self.plan > 0
        return [plan, f"{bound} ({abs(self.plan - self.bound) / self.plan:.1%})" if has_gap else bound]


def backhaul(network: Path, flag: str, figure: float, seconds: float) -> Answer:
    """Its time includes reading the network."""
    plan = answer("solve", network, flag, figure, "--threads", 1, "--time-limit", seconds)
    own, bound = ("cost", "cost_bound") if flag == "--serve" else ("served_load", "traffic_bound")
    return Answer(plan[own], plan[bound], plan["status"] == "optimal", plan["seconds"])


def highs(network: Path, flag: str, figure: float, seconds: float) -> Answer:
    """A binary for each tower and a signed flow for each link. Its time leaves out building the model."""
    tables = ((network / name).read_text().splitlines() for name in ("towers.csv", "links.csv"))
    towers, links = (list(csv.DictReader(lines)) for lines in tables)
    solver = highspy.Highs()  # type: ignore[no-untyped-call]
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("threads", 1)
    solver.setOptionValue("mip_rel_gap", 0.0)
    solver.setOptionValue("time_limit", seconds)

    def column(cost: float, lower: float, upper: float) -> int:
        solver.addVar(lower, upper)
        solver.changeColCost(solver.getNumCol() - 1, cost)
        return solver.getNumCol() - 1

    def row(lower: float, upper: float, entries: dict[int, float]) -> None:
        solver.addRow(lower, upper, len(entries), list(entries), list(entries.values()))

    is_budget, total = flag == "--budget", sum(float(tower["load"]) for tower in towers)
    may_lose = total if is_budget else total * (100 - figure) / 100
    outflows: dict[str, dict[int, float]] = {tower["id"]: {} for tower in towers}
    intakes = {tower["id"]: float(tower["load"]) for tower in towers}
    for link in links:
        flow = column(0, -float(link["capacity"]), float(link["capacity"]))
        for end, sign in ((link["from"], 1), (link["to"], -1)):
            outflows[end][flow] = sign
            intakes[end] += float(link["capacity"])
    costs: dict[int, float] = {}
    losses: dict[int, float] = {}
    for tower in towers:
        load, has_fibre = float(tower["load"]), tower["sink"] == "1"
        cost = 0 if has_fibre else float(tower["cost"])
        sink, lost = column(0 if is_budget else cost, has_fibre, 1), column(is_budget, 0, load if may_lose else 0)
        solver.changeColIntegrality(sink, highspy.HighsVarType.kInteger)
        costs[sink], losses[lost] = cost, 1
        leaving = outflows[tower["id"]] | {lost: 1}
        row(-math.inf, load, leaving)
        row(load, math.inf, leaving | {sink: intakes[tower["id"]]})
    row(-math.inf, figure if is_budget else may_lose, costs if is_budget else losses)

    began = time.monotonic()
    solver.run()
    took, info = time.monotonic() - began, solver.getInfo()
    plan, bound = (total - it if is_budget else it for it in (info.objective_function_value, info.mip_dual_bound))
    return Answer(plan, bound, solver.getModelStatus() == highspy.HighsModelStatus.kOptimal, took)


def compare(network: Path, questions: list[str], seconds: float, ratios: list[float], losses: list[str]) -> None:
    """Prints a row for each question, and notes how much sooner each proof of HiGHS came, and where HiGHS won."""
    full = backhaul(network, "--serve", 100, seconds)
    for question in questions:
        percent, is_budget = float(question[1:]), question[0] == "b"
        asked = ("--budget", full.plan * percent / 100) if is_budget else ("--serve", percent)
        ours = full if question == "s100" else backhaul(network, *asked, seconds)
        theirs = highs(network, *asked, seconds)
        name = f"budget {percent:g}%" if is_budget else f"serve {percent:g}"
        unit, sign, slack = (1 if is_budget else 1000), (-1 if is_budget else 1), TOLERANCE * max(ours.plan, 1)
        print("|", " | ".join([network.name, name, *ours.cells(unit), *theirs.cells(unit)]), "|", flush=True)
        if min(sign * (ours.plan - theirs.bound), sign * (theirs.plan - ours.bound)) < -slack:
            raise SystemExit("A plan beats the other solver's bound.")
        wins = {
            "plan": sign * (ours.plan - theirs.plan) > slack,
            "bound": sign * (theirs.bound - ours.bound) > slack,
            "time": theirs.is_proven and not (ours.is_proven and ours.seconds < theirs.seconds),
        }
        losses.extend(f"{network.name}, {name} ({what})" for what, is_won in wins.items() if is_won)
        if theirs.is_proven:
            ratios.append(theirs.seconds / ours.seconds if ours.is_proven else 0)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("networks", nargs="*", default=["mesh:1000:0.1:1", "hubs:1000:0.1:1"])
    parser.add_argument("--questions", default="s100,s99,s95,s90,b25,b50")
    parser.add_argument("--time-limit", type=float, default=10, metavar="SECONDS")
    options = parser.parse_args()
    build()
    ratios: list[float] = []
    losses: list[str] = []
    print("| network | question | Backhaul | its bound | HiGHS | its bound |\n|---|---|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as scratch:
        for network in options.networks:
            compare(folder_of(network, Path(scratch)), options.questions.split(","), options.time_limit, ratios, losses)
    if ratios:
        median, least = statistics.median(ratios), min(ratios)
        print(f"\nHiGHS proves {len(ratios)}: Backhaul {median:.0f} times sooner in the median, {least:.1f} at least.")
    print("HiGHS wins:", "; ".join(losses) or "none")


if __name__ == "__main__":
    main()
