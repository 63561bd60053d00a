"""The expansion problems as a plain MILP for HiGHS. It shares no code or reduction with the product."""

import math
from collections import defaultdict
from typing import Any

import highspy
from expansion_cases import Tables


def optimum(tables: Tables, flags: list[str], seconds: float) -> float | None:
    """The least cost or the most profit, if HiGHS proves it in time."""
    model = solved(tables, flags, seconds)
    proven = model.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return (-1 if "--profit" in flags else 1) * round(float(model.getObjectiveValue())) if proven else None


def cost_and_bound(tables: Tables, flags: list[str], seconds: float) -> tuple[float, float]:
    """What HiGHS has at its time limit. The cost is infinite if it has no plan."""
    info = solved(tables, flags, seconds).getInfo()
    return float(info.objective_function_value), float(info.mip_dual_bound)


def solved(tables: Tables, flags: list[str], seconds: float) -> Any:
    towers, links = tables
    solver: Any = highspy.Highs
    model = solver()
    for option, value in [("output_flag", False), ("threads", 1), ("time_limit", seconds), ("mip_rel_gap", 1e-6)]:
        model.setOptionValue(option, value)
    total = sum(float(tower["load"]) for tower in towers)
    profit, cover, ordered = "--profit" in flags, "--cover" in flags, "--ordering" in flags
    # What reaches each tower, over legacy links and over fibre.
    arriving: dict[tuple[float | str, bool], list[Any]] = defaultdict(list)
    entering: dict[float | str, list[Any]] = defaultdict(list)
    for link in links:
        built = float(link["capacity"])
        offers = [offer.split(":") for offer in str(link.get("options", "")).split("|") if offer]
        choices = []
        for tail, head in [(link["from"], link["to"]), (link["to"], link["from"])]:
            flow = model.addVariable()
            bought = [(min(float(size), total), model.addBinary(obj=float(price))) for size, price in offers]
            model.addConstr(flow <= built + sum(size * choice for size, choice in bought))
            arriving[head, built == 0].append(flow)
            arriving[tail, built == 0].append(-1 * flow)
            choices += [choice for _, choice in bought]
            entering[head] += [choice for _, choice in bought] + [1] * (built > 0)
        if choices:
            model.addConstr(sum(choices) <= 1)
    covered = []
    for tower in towers:
        name, load, prize = tower["id"], float(tower["load"]), float(tower.get("prize", 0))
        served, on_fibre = model.addBinary(), model.addBinary()
        if load > 0 and (profit or cover):
            legacy = float(tower.get("legacy_prize", prize))
            model.changeColCost(served.index, float(tower["setup_cost"]) - profit * legacy)
            model.changeColCost(on_fibre.index, profit * (legacy - prize))
            model.addConstr(on_fibre <= served)
            covered.append(prize * served)
        else:
            model.addConstr(served == 1)
        if tower["sink"]:
            continue
        if "--new-sinks" in flags:
            sink = model.addBinary(obj=float(tower["cost"]))
            arriving[name, True].append(total * sink)
            entering[name].append(sink)
        model.addConstr(sum(arriving[name, True] + arriving[name, False]) >= load * served)
        if ordered:
            model.addConstr(sum(arriving[name, True]) >= load * on_fibre)
        if load > 0:
            model.addConstr(served <= sum(entering[name]))
    if cover:
        share = float(flags[flags.index("--cover") + 1]) / 100
        model.addConstr(sum(covered) >= share * math.fsum(float(tower.get("prize", 0)) for tower in towers))
    model.run()
    return model
