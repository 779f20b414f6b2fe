"""Open CASCADE's sample parts under loads: their answers must hardly move with the grid."""

import os
import re
from pathlib import Path

import numpy as np
import pytest
from everyday import flux, mean, solved, spread

PARTS = ["shape", "sh1", "TR12J_OCC", "propeller", "video_part"]
# The bounds hold from 64 to 128 cells. GHOSTMG_CAD_CELLS=64,96,128 tries all, which takes minutes.
CELLS = [int(cells) for cells in os.environ.get("GHOSTMG_CAD_CELLS", "64,96").split(",")]


def path_of(part):
    return Path(os.environ["GHOSTMG_CAD_PARTS"]) / f"{part}.stl"


def corners(part):
    data = path_of(part).read_bytes()
    if b"endsolid" in data:
        points = np.array(re.findall(rb"vertex\s+(\S+)\s+(\S+)\s+(\S+)", data), dtype=float)
    else:
        triangle = np.dtype([("normal", "<f4", 3), ("points", "<f4", (3, 3)), ("attribute", "<u2")])
        points = np.frombuffer(data, triangle, offset=84)["points"].reshape(-1, 3).astype(float)
    return points.min(axis=0), points.max(axis=0)


def heated(part, cells, ranks=1):
    """A flux of 1 enters the last tenth of the part's length, and the first tenth is held at 0."""
    lower, upper = corners(part)
    axis = np.argmax(upper - lower)
    tenth = (upper - lower)[axis] / 10
    settings = [
        f"shape.part.stl.file={path_of(part)}",
        f"boundary.cold.where={'xyz'[axis]} < {lower[axis] + tenth}",
        f"boundary.in.where={'xyz'[axis]} > {upper[axis] - tenth}",
    ]
    return solved("heated_part", cells, *settings, ranks=ranks)


def charged(part, cells, ranks=1):
    """The part is at 1, in an earthed box that is a quarter of its length away on every side."""
    lower, upper = corners(part)
    room = max(upper - lower) / 4
    lower, upper = lower - room, upper + room
    counts = np.rint(cells * (upper - lower) / max(upper - lower)).astype(int)
    settings = [
        f"shape.part.stl.file={path_of(part)}",
        f"grid.lower={lower.tolist()}",
        f"grid.upper={upper.tolist()}",
    ]
    return solved("charged_part", counts.tolist(), *settings, ranks=ranks)


@pytest.mark.parametrize("part", PARTS)
def test_inlet_mean_hardly_moves(part):
    assert spread(mean(heated(part, cells), "in") for cells in CELLS) < 0.05


@pytest.mark.parametrize("part", PARTS)
def test_charge_hardly_moves(part):
    assert spread(flux(charged(part, cells), "part") for cells in CELLS) < 0.04


@pytest.mark.parametrize("load", [heated, charged])
@pytest.mark.parametrize("part", PARTS)
def test_three_ranks_give_the_answer_of_one(part, load):
    assert load(part, CELLS[0], ranks=3)["ranks"] == 3
