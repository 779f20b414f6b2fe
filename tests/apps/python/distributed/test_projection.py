"""Projections of staggered NumPy arrays."""

import numpy as np
import pytest
from mpi4py import MPI

import ghostmg

WORLD = MPI.COMM_WORLD
NX, NY = 40, 20
H = 0.1
CHANNEL = {
    "grid": {"lower": [0, 0], "upper": [4, 2], "cells": [NX, NY], "centering": "cell"},
    "shape": [{"name": "block", "box": {"lower": [1.23, -1], "upper": [1.81, 0.94]}, "keep": "outside"}],
    "boundary": [
        {"name": "outlet", "on": "x+", "type": "dirichlet", "value": 0},
        {"name": "block", "on": "block", "type": "neumann"},
        {"type": "neumann"},
    ],
    "solver": {"min_unknowns_per_rank": 50},
}


def everywhere(solver, quantity):
    return np.asarray(WORLD.bcast(solver.get(quantity)))


def stream(dtype=float, order="C"):
    return [np.ones((NY, NX + 1), dtype, order), np.zeros((NY + 1, NX), dtype, order)]


def test_the_stream_passes_over_a_block_without_divergence():
    with ghostmg.Solver(CHANNEL) as solver:
        assert [solver.face_shape(axis) for axis in (0, 1)] == [part.shape for part in stream()]
        u, v = stream()
        solver.project([u, v])
        along, across = everywhere(solver, "aperture_x") * u, everywhere(solver, "aperture_y") * v
        assert abs(np.diff(along, axis=1) + np.diff(across, axis=0)).max() < 1e-10
        assert along.sum(axis=0) * H == pytest.approx(2, abs=1e-7)
        assert everywhere(solver, "flux_x") == pytest.approx(along * H, abs=1e-14)
        assert everywhere(solver, "volume_fraction").sum() * H**2 == pytest.approx(8 - 0.58 * 0.94)
        assert solver.result().summary["converged"]
        assert solver.project([u, v]).iterations == 0


def test_blocks_and_other_types_give_the_same():
    with ghostmg.Solver(CHANNEL) as solver:
        whole, single, own = stream(), stream(np.float32, "F"), stream()
        solver.project(whole)
        solver.project(single)
        assert single[1] == pytest.approx(whole[1], abs=1e-6)
        first, end = NY * WORLD.rank // WORLD.size, NY * (WORLD.rank + 1) // WORLD.size
        solver.project([ghostmg.Block(own[axis][first : end + axis], (first, 0)) for axis in (0, 1)])
        assert own[1][first : end + 1] == pytest.approx(whole[1][first : end + 1], abs=1e-8)


def test_a_rising_block_pushes_its_volume_out():
    with ghostmg.Solver(CHANNEL) as solver:
        solver.set_wall_velocity("block", ["0*x", lambda x, y: 3 + 0 * x])
        u, v = (0 * part for part in stream())
        solver.project([u, v])
        assert u[:, -1].sum() * H == pytest.approx(3 * 0.58)
        assert everywhere(solver, "wall_flux").sum() == pytest.approx(-3 * 0.58)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda solver: solver.project(stream()[:1]), "one component for each"),
        (lambda solver: solver.project(stream()[::-1]), r"velocity along x: the array has shape \(21, 40\)"),
        (lambda solver: solver.project(stream(int)), "floats"),
        (lambda solver: solver.project([part * np.nan for part in stream()]), "not finite"),
        (lambda solver: solver.set_wall_velocity("block", [1]), "a component for each of the 2 axes"),
        (lambda solver: solver.set_wall_velocity("outlet", [1, 0]), "cannot have a velocity"),
        (lambda solver: solver.get("flux_z"), "no faces across axis z"),
    ],
)
def test_bad_input(call, message):
    with ghostmg.Solver(CHANNEL) as solver, pytest.raises(ghostmg.InputError, match=message):
        call(solver)
