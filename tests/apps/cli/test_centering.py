"""Cell centring in result files, guesses, sampled fields, pictures and `converge`."""

import h5py
import numpy as np
import pytest
from driver import (
    CELLS,
    CENTRE,
    DISC,
    LOWER,
    RADIUS,
    UPPER,
    array,
    ghostmg,
    refusal,
    skewed,
    solve,
    summary,
    write,
)
from matplotlib.image import imread
from test_output import exact, points_and_arrays, read
from vtkmodules.vtkIOHDF import vtkHDFReader
from vtkmodules.vtkIOXdmf2 import vtkXdmfReader

CELL = ["grid.centering=cell", "solver.min_unknowns_per_rank=1"]


@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_vtk_finds_the_values_at_the_centres(dimension, ranks):
    solve(skewed(dimension), *CELL, ranks=ranks)
    assert array("u").shape == tuple(reversed(CELLS[:dimension]))
    first = (LOWER + np.subtract(UPPER, LOWER) / CELLS / 2)[:dimension]
    for data in (read(vtkHDFReader(), "deck.vtkhdf"), read(vtkXdmfReader(), "deck.xdmf")):
        points, u, _, inside, _ = points_and_arrays(data)
        assert points[0, :dimension] == pytest.approx(first)
        within = np.linalg.norm(points[:, :dimension] - CENTRE[:dimension], axis=1) < RADIUS
        assert np.array_equal(inside, within)
        assert np.abs(u - exact(points, dimension)[0])[within].max() < 1e-7
    with h5py.File("deck.vtkhdf") as result:
        assert result["ghostmg"].attrs["centering"] == b"cell"


@pytest.mark.parametrize(
    ("stored", "wanted", "bound"), [("cell", "cell", 1e-7), ("cell", "node", 0.01), ("node", "cell", 0.01)]
)
def test_a_result_of_either_centring_is_a_guess(stored, wanted, bound, ranks):
    solve(skewed(2), f"grid.centering={stored}", "output.file=first.vtkhdf")
    settings = ["solver.initial_guess=first.vtkhdf", "solver.max_iterations=0", "solver.tolerance=0"]
    assert (
        solve(skewed(2), f"grid.centering={wanted}", *settings, status=3, ranks=ranks)["error"]["max"] < bound
    )


def test_a_sampled_field_has_a_value_for_each_cell(ranks):
    x = (np.arange(32) + 0.5) / 16 - 1
    with h5py.File("f.h5", "w") as data:
        data["cells"] = np.tile(3 * x, (32, 1))
        data["nodes"] = np.ones((33, 33))
    by_formula = solve(DISC, *CELL, "equation={source='3*x'}")
    sampled = solve(DISC, *CELL, "equation={source={file='f.h5', dataset='cells'}}", ranks=ranks)
    assert sampled["probes"] == pytest.approx(by_formula["probes"], rel=1e-4)
    settings = [*CELL, "equation.source={file='f.h5', dataset='nodes'}"]
    assert "(32, 32): one for each cell" in refusal("run", "deck.toml", settings=settings, ranks=ranks)


def test_converge_compares_a_cell_with_its_parts(ranks):
    settings = [*CELL, "equation={source='sin(3*x)*exp(y)'}"]
    study = summary("converge", write(DISC), settings=settings, ranks=ranks)
    assert study["orders"]["max"] == pytest.approx([2], abs=0.3)
    assert study["orders"]["mean"] == pytest.approx([2], abs=0.3)


@pytest.mark.parametrize("command", ["run", "check"])
def test_the_picture_does_not_shift(command, ranks):
    ghostmg(command, write(DISC), "--plot", "p.png", settings=CELL, ranks=ranks)
    rows, columns = np.nonzero((imread("p.png")[45:485, 100:540] < 1).any(axis=2))
    assert (rows.mean(), columns.mean()) == pytest.approx((219.5, 219.5), abs=1)  # half a cell is 7 pixels


def test_a_job_is_sized_by_its_cells():
    deck = write("grid = { lower = 0, upper = 1, cells = [40, 40, 40] }\nboundary = [{ type = 'dirichlet' }]")
    assert summary("check", deck, settings=CELL)["unknowns"] == 40**3
    assert summary("check", deck, "--ranks", 8, settings=CELL)["unknowns"] == pytest.approx(40**3, rel=0.05)
