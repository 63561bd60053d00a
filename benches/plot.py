"""Plots score and bound against time: plot.py TRACE.csv OUT.svg"""

import sys

import matplotlib.pyplot as plt
import traces

LABELS = {"model1": "HiGHS on Model 1"}
COLOURS = ["#0072b2", "#009e73", "#d55e00", "#cc79a7"]


def main(trace: str, out: str) -> None:
    cases = traces.read(trace)
    plt.rcParams["svg.fonttype"] = "none"
    figure, axes = plt.subplots(1, len(cases), figsize=(5 * len(cases), 3.6), squeeze=False, layout="constrained")
    for axis, (case, runs) in zip(axes[0], cases.items(), strict=True):
        end = max(steps[-1].seconds for steps in runs.values())
        for ((algorithm, _), steps), colour in zip(runs.items(), COLOURS, strict=False):
            steps = [*steps, steps[-1]._replace(seconds=end)]
            times = [step.seconds for step in steps]
            label = LABELS.get(algorithm, algorithm)
            axis.step(times, [step.score for step in steps], where="post", color=colour, label=label)
            bounds = [float("nan") if step.bound is None else step.bound for step in steps]
            axis.step(times, bounds, where="post", color=colour, linestyle=":")
        best = max(steps[-1].score for steps in runs.values())
        axis.set(title=case, xscale="log", xlim=(0.005, end), ylim=(0.85 * best, 1.08 * best), xlabel="seconds")
        axis.grid(alpha=0.25)
    axes[0][0].set_ylabel("score (dotted: proven bound)")
    axes[0][0].legend(loc="lower right")
    figure.savefig(out, metadata={"Date": None})


if __name__ == "__main__":
    main(*sys.argv[1:])
