#!/usr/bin/env python3
"""Measures the line of sight of all near pairs against its targets, and fails if one is missed.

usage: benches/sight.py

It needs numpy, GDAL's programs and Linux. All terrain is synthetic. BACKHAUL names the program, which is otherwise built.
"""

import csv
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

PROGRAM = os.environ.get("BACKHAUL", f"{os.environ.get('CARGO_TARGET_DIR', 'target')}/release/backhaul")
WEST, SOUTH, STEPS = 8, 48, 3600
TOWERS, WITHIN_KM, MAST_M = 10_000, 15, 30
MOST_SECONDS, MOST_MB, LEAST_SPEEDUP = 10.0, 1000.0, 10.0
FEW_TOWERS = 60


def write_tiles(folder: Path, degrees: int, relief_m: float) -> None:
    """Tiles of one arc-second. The ground is a sum of waves from 40 km down to 300 m, with this standard deviation."""
    rng, side = np.random.default_rng(1), degrees * STEPS + 1
    lengths = np.geomspace(1300, 10, 60)
    angles, phases = rng.uniform(0, 2 * np.pi, (2, len(lengths)))
    heights = np.minimum(lengths, 300.0)
    heights *= relief_m / np.sqrt((heights**2).sum() / 2)
    across = np.outer(np.arange(side), 2 * np.pi * np.cos(angles) / lengths) + phases
    down = np.outer(np.arange(side), 2 * np.pi * np.sin(angles) / lengths)
    columns = np.hstack([np.sin(across) * heights, np.cos(across) * heights]).astype(np.float32)
    rows = np.hstack([np.cos(down), np.sin(down)]).astype(np.float32)
    folder.mkdir()
    for x, y in np.ndindex(degrees, degrees):
        tile = rows[y * STEPS :][: STEPS + 1] @ columns[x * STEPS :][: STEPS + 1].T + 800
        tile.round().astype(">i2").tofile(folder / f"N{SOUTH + degrees - 1 - y}E{WEST + x:03}.hgt")


def write_towers(path: Path, places: NDArray[np.float64]) -> None:
    lines = (f"{index},{lon:.6f},{lat:.6f},{MAST_M}\n" for index, (lon, lat) in enumerate(places))
    path.write_text("id,lon,lat,height\n" + "".join(lines))


def sight(towers: Path, terrain: Path, *flags: str) -> tuple[dict[str, float], float, float]:
    """The counts, the seconds from start to end, and the peak memory in MB."""
    call = [PROGRAM, "sight", str(towers), "--terrain", str(terrain), "--within", str(WITHIN_KM), "--json", *flags]
    started = time.monotonic()
    with subprocess.Popen(call, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        assert process.stdout
        counts = json.load(process.stdout)
        usage = os.wait4(process.pid, 0)[2]
    return {**counts, "cpu": usage.ru_utime + usage.ru_stime}, time.monotonic() - started, usage.ru_maxrss / 1000


def many_towers(folder: Path) -> bool:
    print("| terrain | area | pairs | blocked | seconds | CPU seconds | peak MB |\n|---|---|--:|--:|--:|--:|--:|")
    is_met = True
    for name, degrees, relief_m in [("hills", 2, 80.0), ("hills", 1, 80.0), ("plain", 2, 3.0), ("plain", 1, 3.0)]:
        terrain, towers = folder / f"{name}-{degrees}", folder / "sites.csv"
        write_tiles(terrain, degrees, relief_m)
        write_towers(towers, np.random.default_rng(2).uniform(0.001, degrees - 0.001, (TOWERS, 2)) + (WEST, SOUTH))
        counts, seconds, peak_mb = sight(towers, terrain)
        cells = f"{counts['pairs']:,} | {counts['blocked'] / counts['pairs']:.0%} | {seconds:.1f} | {counts['cpu']:.1f}"
        print(f"| {name} | {degrees}° by {degrees}° | {cells} | {peak_mb:.0f} |", flush=True)
        is_met &= seconds <= MOST_SECONDS and peak_mb <= MOST_MB and counts["unknown"] == 0
    return is_met


def gdal(*call: object, given: str = "") -> str:
    return subprocess.run(list(map(str, call)), input=given, capture_output=True, text=True, check=True).stdout


def beside_gdal(folder: Path) -> bool:
    """Both read one GeoTIFF in UTM, since a viewshed needs metres. Only gdal_viewshed itself is timed."""
    dem, towers, pairs, view = (folder / name for name in ["dem.tif", "few.csv", "pairs.csv", "view.tif"])
    tile = next((folder / "hills-1").iterdir())
    box = [450_000, 5_340_000, 490_000, 5_380_000]
    gdal("gdalwarp", "-t_srs", "EPSG:32632", "-tr", 30, 30, "-te", *box, "-r", "bilinear", tile, dem)
    places = np.random.default_rng(3).uniform(500, 39_500, (FEW_TOWERS, 2)) + box[:2]
    listed = "".join(f"{x} {y}\n" for x, y in places)
    degrees = gdal("gdaltransform", "-s_srs", "EPSG:32632", "-t_srs", "EPSG:4326", "-output_xy", given=listed)
    write_towers(towers, np.array(degrees.split(), dtype=np.float64).reshape(-1, 2))
    ours = sight(towers, dem, "--out", str(pairs))[1]
    with pairs.open() as file:
        in_sight = {(int(row["from"]), int(row["to"])) for row in csv.DictReader(file)}

    theirs, agreed = 0.0, []
    for tower, (x, y) in enumerate(places):
        flags = ["-oz", MAST_M, "-tz", MAST_M, "-md", 1000 * WITHIN_KM, "-cc", 0.75]
        started = time.monotonic()
        gdal("gdal_viewshed", "-q", "-ox", x, "-oy", y, *flags, dem, view)
        theirs += time.monotonic() - started
        near = [it for it in range(tower + 1, FEW_TOWERS) if np.hypot(*(places[it] - (x, y))) < 990 * WITHIN_KM]
        asked = "".join(f"{places[other][0]} {places[other][1]}\n" for other in near)
        seen = gdal("gdallocationinfo", "-valonly", "-geoloc", view, given=asked).split() if near else []
        agreed += [(cell == "255") == ((tower, other) in in_sight) for other, cell in zip(near, seen, strict=True)]
    print(f"\n{FEW_TOWERS} towers: {ours:.3f} s, and {theirs:.1f} s with gdal_viewshed: {theirs / ours:.0f} times as long.")
    print(f"They agree on whether the ray passes for {np.mean(agreed):.1%} of {len(agreed)} pairs.")
    return theirs >= LEAST_SPEEDUP * ours


def main() -> None:
    if "BACKHAUL" not in os.environ:
        subprocess.run(["cargo", "build", "--release", "--no-default-features"], check=True)
    with tempfile.TemporaryDirectory() as folder:
        results = [many_towers(Path(folder)), beside_gdal(Path(folder))]
    sys.exit(0 if all(results) else "A target was missed.")


if __name__ == "__main__":
    main()
