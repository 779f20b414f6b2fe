"""The two comparisons of boundary relaxations, as small pictures."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from matplotlib.figure import Figure

STYLES = {"fictitious-time": "o-", "kaczmarz": "s-", "block": "^-", "auto": "x:"}


def plot(
    path: Path,
    x: Sequence[int],
    curves: Mapping[str, Sequence[float]],
    labels: tuple[str, str],
    fourier: float | None = None,
) -> None:
    figure = Figure(figsize=(5.6, 3.6), layout="constrained")
    axes = figure.subplots()
    for name, values in curves.items():
        axes.plot(x, values, STYLES[name], label=name, markersize=4)
    if fourier is not None:
        axes.axhline(fourier, color="black", linewidth=0.8, linestyle="--", label="Fourier value")
    axes.set(xlabel=labels[0], ylabel=labels[1], xticks=x[::2], ylim=(0, 1.05))
    axes.grid(alpha=0.3)
    axes.legend(loc="lower right" if fourier is None else "upper right")
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path, dpi=90, metadata={"Software": None})
