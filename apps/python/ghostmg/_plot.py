"""The picture of a result."""

from collections.abc import Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from ._arrays import Doubles, Masked

PANEL_INCHES = (5.0, 4.0)
GOOD_PART = (
    0.2  # a plane with less of the fullest plane's nodes may lie between fins, and show next to nothing
)


def _middle_plane(counts: NDArray[Any]) -> int:
    """Of the planes that hold a good part of the domain, the nearest to its middle."""
    occupied = np.flatnonzero(counts)
    good = np.flatnonzero(counts >= GOOD_PART * counts.max())
    return int(good[np.argmin(abs(2 * good - occupied[0] - occupied[-1]))])


def _draw_plane(
    panel: Axes, u: Masked, names: Sequence[str], positions: Sequence[Doubles], norm: Normalize
) -> None:
    (left, right), (bottom, top) = ((x[0] - (x[1] - x[0]) / 2, x[-1] + (x[1] - x[0]) / 2) for x in positions)
    image = panel.imshow(
        u, origin="lower", extent=(left, right, bottom, top), norm=norm, interpolation="nearest"
    )
    panel.set(xlabel=names[0], ylabel=names[1])
    panel.figure.colorbar(image, ax=panel, label="u")


def _draw_history(panel: Axes, summary: dict[str, Any]) -> None:
    history = np.array(summary["history"], dtype=float)
    panel.plot(history, marker="o")
    if (history > 0).any():
        panel.set_yscale("log")
    panel.xaxis.set_major_locator(MaxNLocator(integer=True))
    panel.set(
        xlabel="iteration", ylabel="residual", title="converged" if summary["converged"] else "not converged"
    )


def draw(u: Masked, names: Sequence[str], positions: Sequence[Doubles], summary: dict[str, Any]) -> Figure:
    rows = 2 if u.ndim == 3 else 1
    figure = plt.figure(figsize=(2 * PANEL_INCHES[0], rows * PANEL_INCHES[1]), layout="constrained")
    panels = [figure.add_subplot(rows, 2, number + 1) for number in range(2 * rows)]
    norm = Normalize(u.min(), u.max())
    if u.ndim == 1:
        panels[0].plot(positions[0], u)
        panels[0].set(xlabel=names[0], ylabel="u")
    elif u.ndim == 2:
        _draw_plane(panels[0], u, names, positions, norm)
    else:
        for panel, normal in zip(panels, (2, 1, 0), strict=False):
            planes = u.swapaxes(0, 2 - normal) if normal > 0 else u.transpose(2, 0, 1)
            plane = _middle_plane(np.asarray(planes.count(axis=(1, 2))))
            others = [axis for axis in range(3) if axis != normal]
            _draw_plane(
                panel, planes[plane], [names[a] for a in others], [positions[a] for a in others], norm
            )
            panel.set_title(f"{names[normal]} = {positions[normal][plane]:.5g}")
    _draw_history(panels[-1], summary)
    return figure
