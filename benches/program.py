"""Runs the program for the benchmarks of sites. BACKHAUL names it, and otherwise it is built."""

import json
import os
import subprocess
from pathlib import Path
from typing import Any

PROGRAM = os.environ.get("BACKHAUL", f"{os.environ.get('CARGO_TARGET_DIR', 'target')}/release/backhaul")


def build() -> None:
    if "BACKHAUL" not in os.environ:
        subprocess.run(["cargo", "build", "--release", "--no-default-features"], check=True)


def answer(*arguments: object) -> Any:
    """What the command prints as JSON."""
    return json.loads(subprocess.check_output([PROGRAM, *map(str, arguments), "--json"]))


def folder_of(network: str, scratch: Path) -> Path:
    """A network is a folder, or FAMILY:TOWERS:KEEP:SEED for a generated one."""
    if Path(network).is_dir():
        return Path(network)
    family, towers, keep, seed = network.split(":")
    folder = scratch / f"{family}-{towers}-e{100 * float(keep):.0f}"
    shape = ["--family", family, "--towers", towers, "--keep", keep, "--seed", seed]
    subprocess.run([PROGRAM, "generate", *shape, "--out", f"{folder}/"], check=True, stdout=subprocess.DEVNULL)
    return folder


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)
