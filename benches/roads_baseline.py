#!/usr/bin/env python3
"""Joins sites along roads with osmium and networkx's Steiner heuristic, and prints the metres of trench.

usage: benches/roads_baseline.py SITES.csv ROADS.osm.pbf
"""

import csv
import math
import sys
from itertools import pairwise
from pathlib import Path

import networkx as nx
import numpy as np
import osmium

MAIN = ["motorway", "trunk", "primary", "secondary", "tertiary"]
MINOR = ["unclassified", "residential", "service", "living_street", "track", "road"]
CLASSES = {*MAIN, *(f"{name}_link" for name in MAIN), *MINOR}
Place = tuple[float, float]


def metres(a: Place, b: Place) -> float:
    east = (a[0] - b[0]) * math.cos(math.radians((a[1] + b[1]) / 2))
    return 111_195.08 * math.hypot(east, a[1] - b[1])


def main(sites_path: str, roads_path: str) -> None:
    sites = [(float(row["lon"]), float(row["lat"])) for row in csv.DictReader(Path(sites_path).read_text().splitlines())]
    graph: nx.Graph[int] = nx.Graph()
    places: dict[int, Place] = {}
    roads = osmium.FileProcessor(roads_path).with_locations().with_filter(osmium.filter.KeyFilter("highway"))
    for way in roads:
        if isinstance(way, osmium.osm.Way) and way.tags["highway"] in CLASSES:
            nodes = [(node.ref, (node.lon, node.lat) if node.location.valid() else None) for node in way.nodes]
            for (first, start), (second, end) in pairwise(nodes):
                if start and end:
                    places[first], places[second] = start, end
                    graph.add_edge(first, second, weight=metres(start, end))

    connected = max(nx.connected_components(graph), key=len)
    graph.remove_nodes_from([node for node in graph if node not in connected])
    ids = list(connected)
    lons, lats = np.array([places[node] for node in ids]).T
    drops = [ids[np.argmin(np.hypot((lons - lon) * math.cos(math.radians(lat)), lats - lat))] for lon, lat in sites]
    tree = nx.approximation.steiner_tree(graph, list(set(drops)), method="mehlhorn")
    print(tree.size("weight") + sum(metres(site, places[node]) for site, node in zip(sites, drops, strict=True)))


if __name__ == "__main__":
    main(*sys.argv[1:])
