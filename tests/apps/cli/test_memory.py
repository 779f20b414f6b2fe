"""The memory that `check` foresees, against what the run then takes."""

import os

import h5py
import numpy as np
import pytest
from driver import DECKS, summary, write

pytestmark = pytest.mark.skipif("ASAN_OPTIONS" in os.environ, reason="a sanitizer has its own heap")

SAMPLED = """
grid = { lower = [-1, -1, -1], upper = [1, 1, 1], cells = 100 }
shape = [{ samples = { file = "phi.h5", dataset = "phi", lower = [-1, -1, -1], upper = [1, 1, 1] } }]
equation = { source = 1 }
boundary = [{ type = "dirichlet" }]
"""


def estimate_over_peak(deck, *settings, command="run"):
    settings = ['output.file=""', *settings]
    idle = summary("run", DECKS / "ball.toml", settings=['output.file=""', "grid.cells=8"])
    run = summary(command, deck, settings=settings)
    estimate = summary("check", deck, "--ranks", 1, settings=settings)
    return estimate["memory_bytes_per_rank"] / (run["peak_memory_bytes"] - idle["peak_memory_bytes"])


def test_a_sampled_shape():
    z, y, x = np.meshgrid(*3 * [np.linspace(-1, 1, 281, dtype="f4")], indexing="ij", sparse=True)
    with h5py.File("phi.h5", "w") as file:
        file["phi"] = np.sqrt(x**2 + 1.5 * y**2 + z**2) - np.float32(0.9)
    assert 0.6 < estimate_over_peak(write(SAMPLED)) < 1.6


def test_materials():
    assert 0.6 < estimate_over_peak(DECKS / "composite.toml", "grid.cells=60") < 1.6


@pytest.mark.parametrize(("deck", "cells"), [("ball", 72), ("ball_mixed", 64), ("circle", 1500)])
def test_fourth_order(deck, cells):
    assert 0.6 < estimate_over_peak(DECKS / f"{deck}.toml", f"grid.cells={cells}", "solver.order=4") < 1.6


def test_voxels():
    assert 0.6 < estimate_over_peak(DECKS / "grains.toml", "image.refine=2", command="effective") < 1.6
