"""How much sooner a second run reaches the scores of a first: speedup.py SLOW-TRACE.csv FAST-TRACE.csv"""

import math
import statistics
import sys

import traces

SHARES = (0.99, 0.998, 0.999)


def seconds_to(score: float, runs: dict[tuple[str, str], list[traces.Step]]) -> float:
    """The median over the seeds."""
    times = (next((step.seconds for step in steps if step.score >= score), math.inf) for steps in runs.values())
    return statistics.median(times)


def main(slow_trace: str, fast_trace: str) -> None:
    slow, fast = traces.read(slow_trace), traces.read(fast_trace)
    print("| case | " + " | ".join(f"to {share:.1%}" for share in SHARES) + " |\n|---|" + "--:|" * len(SHARES))
    for case, runs in slow.items():
        best = max(steps[-1].score for steps in runs.values())
        pairs = [(seconds_to(share * best, runs), seconds_to(share * best, fast[case])) for share in SHARES]
        print(f"| {case} | " + " | ".join(f"{one:.2f} s / {two:.2f} s = {one / two:.2f}" for one, two in pairs) + " |")


if __name__ == "__main__":
    main(*sys.argv[1:])
