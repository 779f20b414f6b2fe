"""Draws error against time on B1's problem, from the results of `run b1 curves --json FILE`."""

import argparse
import json
from pathlib import Path

from matplotlib.figure import Figure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("results", type=Path, help="the benchmark's JSON")
    parser.add_argument("picture", type=Path)
    parser.add_argument(
        "--other", nargs=2, metavar=("NAME", "POINTS"), help='another solver\'s "seconds:error seconds:error"'
    )
    arguments = parser.parse_args()
    runs = json.loads(arguments.results.read_text())["runs"]

    figure = Figure(figsize=(6.4, 4.2), layout="constrained")
    axes = figure.subplots()
    for order, style in ((2, "s-"), (4, "o-")):
        curve = [run for name, run in runs.items() if name.startswith(f"B1, order {order},")]
        curve.sort(key=lambda run: run["unknowns"])
        seconds, errors = ([run[key] for run in curve] for key in ("whole", "error"))
        axes.loglog(seconds, errors, style, label=f"ghostmg, order {order}", markersize=4)
    if arguments.other:
        name, points = arguments.other
        pairs = sorted(tuple(map(float, point.split(":"))) for point in points.split())
        axes.loglog(*zip(*pairs, strict=True), "^", label=name)
    hypre = min(run["whole"] for name, run in runs.items() if name.startswith("hypre"))
    axes.axvline(hypre, color="black", linewidth=0.8, linestyle="--", label="hypre, B1's unknowns")
    axes.set(xlabel="Time, s", ylabel="Largest error")
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(arguments.picture, dpi=90, metadata={"Software": None})


if __name__ == "__main__":
    main()
