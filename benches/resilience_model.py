"""An independent check of every single failure, and HiGHS with failures added as they are found."""

import csv
import math
import time
from collections import deque
from dataclasses import dataclass
from pathlib import Path

import highspy

# A link by its index, or a site's fibre by the complement of its tower's.
Failure = int
FAILURES_IN_A_ROUND = 10


@dataclass
class Network:
    """In whole kbit/s. Arc 2e runs along link e, and arc 2e + 1 against it."""

    ids: list[str]
    loads: list[int]
    costs: list[float]
    existing: set[int]
    heads: list[int]
    capacities: list[int]
    arcs_from: list[list[int]]


def read(folder: Path) -> Network:
    towers, links = (list(csv.DictReader((folder / it).read_text().splitlines())) for it in ["towers.csv", "links.csv"])
    index = {tower["id"]: at for at, tower in enumerate(towers)}
    heads = [index[link[end]] for link in links for end in ["to", "from"]]
    arcs_from: list[list[int]] = [[] for _ in towers]
    for arc in range(len(heads)):
        arcs_from[heads[arc ^ 1]].append(arc)
    return Network(
        ids=list(index),
        loads=[round(1000 * float(tower["load"])) for tower in towers],
        costs=[float(tower["cost"]) for tower in towers],
        existing={at for at, tower in enumerate(towers) if tower["sink"] == "1"},
        heads=heads,
        capacities=[round(1000 * float(link["capacity"])) for link in links for _ in range(2)],
        arcs_from=arcs_from,
    )


def send(network: Network, room: dict[int, int], base: list[int], start: int, amount: int, sinks: set[int]) -> int:
    """Augments from `start`, and returns what does not arrive. `room` holds the arcs that differ from `base`."""
    while amount > 0 and start not in sinks:
        came_by, queue, end = {start: -1}, deque([start]), None
        while queue and end is None:
            for arc in network.arcs_from[queue.popleft()]:
                head = network.heads[arc]
                if head not in came_by and room.get(arc, base[arc]) > 0:
                    came_by[head] = arc
                    queue.append(head)
                    end = head if head in sinks else end
        if end is None:
            return amount
        path = []
        while end != start:
            path.append(came_by[end])
            end = network.heads[path[-1] ^ 1]
        sent = min(amount, *(room.get(arc, base[arc]) for arc in path))
        for arc in path:
            room[arc], room[arc ^ 1] = room.get(arc, base[arc]) - sent, room.get(arc ^ 1, base[arc ^ 1]) + sent
        amount -= sent
    return 0


def breaches(network: Network, sites: set[int], limit: int) -> list[Failure] | None:
    """The failures that lose more than `limit`, the worst first; None if not even everything is served."""
    sinks, changed = sites | network.existing, dict[int, int]()
    if any(send(network, changed, network.capacities, at, load, sinks) for at, load in enumerate(network.loads)):
        return None
    base = [changed.get(arc, capacity) for arc, capacity in enumerate(network.capacities)]
    flows = [capacity - room for capacity, room in zip(network.capacities, base)]
    over: dict[Failure, int] = {}
    for arc, flow in enumerate(flows):
        if flow > limit:
            # The link's far end misses what it sent on, so it can take that much again.
            tail, head = network.heads[arc ^ 1], network.heads[arc]
            over[arc // 2] = send(network, {arc: 0, arc ^ 1: 0}, base, tail, flow - limit, sinks | {head})
    for sink in sinks:
        taken = network.loads[sink] - sum(flows[arc] for arc in network.arcs_from[sink])
        over[~sink] = send(network, {}, base, sink, taken - limit, sinks - {sink})
    return sorted((failure for failure in over if over[failure]), key=lambda failure: -over[failure])


def add_flow(model: highspy.Highs, network: Network, failure: Failure | None, limit: int) -> None:
    """One more copy of the flow, without the failed part. The first columns are the sites."""
    count, first, links = len(network.ids), model.getNumCol(), len(network.heads) // 2
    most = [0 if link == failure else network.capacities[2 * link] / 1000 for link in range(links)]
    model.addVars(links + count, [-it for it in most] + [0] * count, most + [load / 1000 for load in network.loads])
    for tower, arcs in enumerate(network.arcs_from):
        load = network.loads[tower] / 1000
        intake = 0 if failure == ~tower else load + sum(most[arc // 2] for arc in arcs)
        columns = [tower, first + links + tower, *(first + arc // 2 for arc in arcs)]
        model.addRow(load, math.inf, len(columns), columns, [intake, 1, *(1 - 2 * (arc % 2) for arc in arcs)])
    model.addRow(0, limit / 1000, count, list(range(first + links, first + links + count)), [1] * count)


def highs(network: Network, limit: int, seconds: float) -> tuple[float | None, float]:
    """The cost of its plan, if that survives every failure, and its bound. The checks do not count as its time."""
    model, count = highspy.Highs(), len(network.ids)  # type: ignore[no-untyped-call]
    model.setOptionValue("output_flag", False)
    model.setOptionValue("threads", 1)
    for tower, cost in enumerate(network.costs):
        model.addCol(0 if tower in network.existing else cost, int(tower in network.existing), 1, 0, [], [])
        model.changeColIntegrality(tower, highspy.HighsVarType.kInteger)
    add_flow(model, network, None, 0)
    bound = 0.0
    while seconds > 0:
        model.setOptionValue("time_limit", seconds)
        began = time.monotonic()
        model.run()
        seconds -= time.monotonic() - began
        bound = max(bound, model.getInfo().mip_dual_bound)
        sites = {tower for tower, value in enumerate(model.getSolution().col_value[:count]) if value > 0.5}
        failures = breaches(network, sites, limit)
        if failures == []:
            return sum(network.costs[site] for site in sites - network.existing), bound
        for failure in (failures or [])[:FAILURES_IN_A_ROUND]:
            add_flow(model, network, failure, limit)
    return None, bound
