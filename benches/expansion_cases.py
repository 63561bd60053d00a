"""Synthetic networks for `benches/expansion.py`. Each function gives the rows of towers.csv and links.csv."""

import csv
import math
import random
from collections.abc import Iterator
from pathlib import Path

Row = dict[str, float | str]
Tables = tuple[list[Row], list[Row]]
Point = tuple[float, float]


def write(folder: Path, tables: Tables) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    for name, rows in zip(["towers.csv", "links.csv"], tables, strict=True):
        with (folder / name).open("w", newline="") as file:
            columns = list(dict.fromkeys(key for row in rows for key in row))
            out = csv.DictWriter(file, columns, lineterminator="\n")
            out.writeheader()
            out.writerows(rows)
    return folder


def options(price_list: list[tuple[float, float, float]], length: float) -> str:
    """Each entry is a capacity, a fixed price, and a price for each unit of length."""
    return "|".join(f"{size:g}:{round(fixed + rate * length)}" for size, fixed, rate in price_list)


def near_pairs(points: list[Point], neighbours: int) -> Iterator[tuple[int, int, float]]:
    """Joins each point to its nearest few, and to the nearest before it, so that all are connected."""
    pairs = set()
    for a, here in enumerate(points):
        others = sorted((math.dist(here, there), b) for b, there in enumerate(points) if b != a)
        chosen = [b for _, b in others[:neighbours]] + [b for _, b in others if b < a][:1]
        pairs |= {(min(a, b), max(a, b)) for b in chosen}
    return ((a, b, math.dist(points[a], points[b])) for a, b in sorted(pairs))


def cables(count: int, seed: int) -> Tables:
    """Nothing is built, and larger cables are cheaper for their size."""
    rng = random.Random(seed)
    points = [(rng.random(), rng.random()) for _ in range(count)]
    towers: list[Row] = [
        {"id": i, "load": rng.choice([0, rng.randint(1, 30)]), "sink": int(i == 0)} for i in range(count)
    ]
    sizes = [(20, 0, 1000), (60, 0, 1700), (200, 0, 3200), (math.inf, 0, 7000)]
    return towers, [
        {"from": a, "to": b, "capacity": 0, "options": options([*sizes], d)} for a, b, d in near_pairs(points, 2)
    ]


def radio(count: int, seed: int) -> Tables:
    """A radio mesh that its loads have outgrown, with two larger radios and fibre on offer."""
    rng = random.Random(seed)
    side = 4 * math.sqrt(count)
    points = [(side * rng.random(), side * rng.random()) for _ in range(count)]
    towers: list[Row] = [
        {"id": i, "load": rng.randint(20, 160), "cost": 1000 * rng.randint(25, 90), "sink": int(i % 40 == 0)}
        for i in range(count)
    ]
    offers = [(400, 6000, 300), (1500, 14000, 900), (math.inf, 8000, 12000)]
    return towers, [
        {"from": a, "to": b, "capacity": rng.choice([100, 200, 400]), "options": options([*offers], d)}
        for a, b, d in near_pairs(points, 2)
    ]


def streets(count: int, customers: int, seed: int, ducts: bool = True) -> Tables:
    """A grid with a third of its streets missing, and one central office."""
    rng = random.Random(seed)
    side = math.isqrt(count - 1) + 1
    towers: list[Row] = [{"id": i, "load": 0, "sink": 0} for i in range(side * side)]
    for tower in rng.sample(towers, customers):
        load = 4 * rng.randint(1, 5)
        tower |= {"load": load, "prize": load * rng.randint(500, 2500), "setup_cost": rng.randint(0, 500)}
    towers[side * (side // 2) + side // 2]["sink"] = 1
    sizes = [(60, 0, 40), (240, 0, 48), (1000, 0, 65), (math.inf, 0, 110)] if ducts else [(math.inf, 0, 40)]
    links: list[Row] = []
    for i in range(1, side * side):
        before = [j for j, exists in [(i - 1, i % side > 0), (i - side, i >= side)] if exists]
        for j in before if rng.random() < 0.35 else [rng.choice(before)]:
            links.append({"from": j, "to": i, "capacity": 0, "options": options([*sizes], rng.uniform(20, 90))})
    return towers, links


def cascades(count: int, customers: int, seed: int) -> Tables:
    """Streets, and coax that joins each customer to the nearest one closer to the office."""
    towers, links = streets(count, customers, seed, ducts=False)
    side = math.isqrt(len(towers))
    office = next(i for i, tower in enumerate(towers) if tower["sink"])
    joined = [office]

    def apart(a: int, b: int) -> float:
        return math.dist(divmod(a, side), divmod(b, side))

    for i in sorted((i for i, it in enumerate(towers) if it["load"] and i != office), key=lambda i: apart(i, office)):
        links.append({"from": min((apart(i, j), j) for j in joined)[1], "to": i, "capacity": 64})
        towers[i]["legacy_prize"] = round(0.6 * float(towers[i]["prize"]))
        joined.append(i)
    return towers, links
