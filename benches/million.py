#!/usr/bin/env python3
"""Times `backhaul solve` from start to end on a million towers with 5% sites, and prints its gap and its memory.

It fails if the gap is above 1%, or if the process passes its time limit or 2 GB.
"""

import argparse
import json
import os
import subprocess
import tempfile
import time
from pathlib import Path

from program import PROGRAM, build, folder_of, row


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--towers", type=int, default=1_000_000)
    parser.add_argument("--time-limit", type=float, default=60, metavar="SECONDS")
    options = parser.parse_args()
    build()
    with tempfile.TemporaryDirectory() as scratch:
        network, plan_file = folder_of(f"mesh:{options.towers}:0.1:1", Path(scratch)), Path(scratch) / "plan.json"
        k, began = options.towers // 20, time.monotonic()
        with plan_file.open("w") as out:
            flags = ["-k", str(k), "--time-limit", str(options.time_limit), "--json"]
            _, status, usage = os.wait4(subprocess.Popen([PROGRAM, "solve", network, *flags], stdout=out).pid, 0)
        seconds, gigabytes = time.monotonic() - began, usage.ru_maxrss * 1024 / 1e9
        if status != 0:
            raise SystemExit("The program failed.")
        plan = json.loads(plan_file.read_text())
    gap = plan["bound"] / plan["score"] - 1
    print("| towers | k | time limit | gap | process | peak memory |\n|--:|--:|--:|--:|--:|--:|")
    figures = [f"{options.time_limit:g} s", f"{gap:.2%}", f"{seconds:.1f} s", f"{gigabytes:.2f} GB"]
    row(f"{options.towers:,}", f"{k:,}", *figures)
    if gap > 0.01 or seconds > options.time_limit or gigabytes > 2:
        raise SystemExit("It misses 1%, the time limit or 2 GB.")


if __name__ == "__main__":
    main()
