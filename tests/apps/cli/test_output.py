"""Result files, as VTK and h5py read them and as later runs resume from them."""

import json
import shutil
import tomllib
from pathlib import Path

import h5py
import numpy as np
import pytest
from driver import CELLS, CENTRE, DECKS, DISC, RADIUS, array, ghostmg, refusal, skewed, solve, summary, write
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkFiltersGeneral import vtkClipDataSet
from vtkmodules.vtkFiltersParallel import vtkIntegrateAttributes
from vtkmodules.vtkIOHDF import vtkHDFReader
from vtkmodules.vtkIOXdmf2 import vtkXdmfReader

VERSION_1 = Path(__file__).parent / "version_1.vtkhdf"


def read(reader, file):
    reader.SetFileName(file)
    reader.Update()
    return reader.GetOutputDataObject(0)


def points_and_arrays(data):
    points = np.array([data.GetPoint(i) for i in range(data.GetNumberOfPoints())])
    names = ("u", "gradient", "inside", "level_set")
    return points, *(vtk_to_numpy(data.GetPointData().GetArray(name)) for name in names)


def exact(points, dimension):
    x, y, z = points.T
    gradient = np.stack([2 * x + y, 2 + x, 3 + 0 * x], axis=1) * (np.arange(3) < dimension)
    return x**2 + 2 * y + x * y + 3 * z, gradient


@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_vtk_finds_the_values_at_their_places(dimension, ranks):
    name = "a&b <c> 12:30"
    ghostmg(
        "run",
        write(skewed(dimension)),
        "--output",
        name + ".vtkhdf",
        settings=["solver.min_unknowns_per_rank=1"],
        ranks=ranks,
    )
    assert array("u", name + ".vtkhdf").shape == tuple(n + 1 for n in reversed(CELLS[:dimension]))
    image = read(vtkHDFReader(), name + ".vtkhdf")
    for data in (image, read(vtkXdmfReader(), name + ".xdmf")):
        points, u, gradient, inside, level_set = points_and_arrays(data)
        within = np.linalg.norm(points[:, :dimension] - CENTRE[:dimension], axis=1) < RADIUS
        true_u, true_gradient = exact(points, dimension)
        assert np.array_equal(inside, within)
        assert np.array_equal(level_set < 0, within)
        assert np.abs(u - true_u)[within].max() < 1e-7
        assert np.abs(gradient - true_gradient)[within].max() < 1e-5
        assert np.isfinite(u).all()

    clip = vtkClipDataSet()
    clip.SetInputData(image)
    clip.SetInputArrayToProcess(0, 0, 0, 0, "level_set")
    clip.InsideOutOn()
    sums = vtkIntegrateAttributes()
    sums.SetInputConnection(clip.GetOutputPort())
    sums.Update()
    size = sums.GetOutput().GetCellData().GetArray(["Length", "Area", "Volume"][dimension - 1]).GetValue(0)
    assert size == pytest.approx([2, np.pi, 4 / 3 * np.pi][dimension - 1] * RADIUS**dimension, rel=0.02)
    points, u, gradient, *_ = points_and_arrays(clip.GetOutput())
    true_u, true_gradient = exact(points, dimension)
    assert np.abs(u - true_u).max() < 0.03
    assert np.abs(gradient - true_gradient).max() < 0.03


def test_small_domain_in_a_large_box_makes_a_small_file_that_vtk_reads_whole(ranks):
    solve(skewed(3), "grid.cells=[150,140,130]", "grid.upper=[12,12,12]", ranks=ranks)
    assert Path("deck.vtkhdf").stat().st_size < 0.02 * 37 * 150 * 140 * 130
    for data in (read(vtkHDFReader(), "deck.vtkhdf"), read(vtkXdmfReader(), "deck.xdmf")):
        u, inside, level_set = (
            vtk_to_numpy(data.GetPointData().GetArray(n)) for n in ("u", "inside", "level_set")
        )
        points = data.GetOrigin() + data.GetSpacing() * np.indices([131, 141, 151]).reshape(3, -1).T[:, ::-1]
        distance = np.linalg.norm(points - CENTRE, axis=1) - RADIUS
        assert np.array_equal(inside, distance < 0)
        assert np.abs(u - exact(points, 3)[0])[distance < 0].max() < 1e-7
        assert not u[distance > 0.2].any()
        assert (level_set[distance > 0.2] == 3).all()
        assert (level_set[distance < -0.3] == -3).all()
        assert (level_set[(distance < 0) & (distance > -0.2)] > -3).all()


@pytest.mark.parametrize("fields", [["u"], ["gradient", "level_set"]], ids=str)
def test_fields_and_precision_choose_the_arrays(fields, ranks):
    solve(skewed(3), "output.file=all.vtkhdf")
    solve(skewed(3), f"output.fields={fields}", "output.precision=single", ranks=ranks)
    for data in (read(vtkHDFReader(), "deck.vtkhdf"), read(vtkXdmfReader(), "deck.xdmf")):
        assert data.GetPointData().GetNumberOfArrays() == len(fields)
        for name in fields:
            values = vtk_to_numpy(data.GetPointData().GetArray(name))
            assert values.dtype == np.float32
            assert values.ravel() == pytest.approx(array(name, "all.vtkhdf").ravel(), abs=1e-5)
    guess = "solver.initial_guess=deck.vtkhdf"
    if "u" in fields:
        assert solve(skewed(3), guess)["history"][0] < 1e-5
    else:
        assert "lacks the array 'u'" in refusal("run", "deck.toml", settings=[guess])


@pytest.mark.parametrize(
    ("setting", "cause"),
    [("fields=['u','material']", "material"), ("fields=[]", "at least one"), ("precision=half", "single")],
)
def test_senseless_choice_of_arrays_is_refused(setting, cause):
    assert cause in refusal("run", write(DISC), settings=[f"output.{setting}"])


@pytest.mark.parametrize("component", ["ompio", "^ompio"])
def test_colon_in_the_folder_under_each_mpi_io(component, ranks):
    Path("run:1").mkdir()
    solve(DISC, "output.file=run:1/u.vtkhdf", ranks=ranks, env={"OMPI_MCA_io": component})
    assert array("u", "run:1/u.vtkhdf")[16, 20] == pytest.approx(0.25**2)
    assert sorted(path.name for path in Path("run:1").iterdir()) == ["u.vtkhdf", "u.xdmf"]


def test_many_slabs_join_without_seams(ranks):
    cells = [130, 110, 150]
    solve(skewed(3), f"grid.cells={cells}", "grid.upper[2]=7", ranks=ranks)  # the upper slabs are empty
    with h5py.File("deck.vtkhdf") as result:
        origin, spacing = (result["VTKHDF"].attrs[key] for key in ("Origin", "Spacing"))
    points = origin + spacing * np.indices([n + 1 for n in reversed(cells)]).reshape(3, -1).T[:, ::-1]
    inside, valued = array("inside").ravel() == 1, array("level_set").ravel() < 3
    u, gradient = exact(points, 3)
    assert np.array_equal(inside, np.linalg.norm(points - CENTRE, axis=1) < RADIUS)
    assert np.abs(array("u").ravel() - u)[inside].max() < 1e-7
    assert np.abs(array("gradient").reshape(-1, 3) - gradient)[valued].max() < 1e-3
    assert not array("gradient").reshape(-1, 3)[~valued].any()
    assert not array("u").ravel()[~valued].any()


def test_faces_corners_and_both_periodic_ends_have_values(ranks):
    deck = """
        grid = { lower = 0, upper = [1, 2, 3], cells = [12, 17, 21], periodic = ["y"] }
        boundary = [{ type = "dirichlet", value = "1 + x*z" }]
        solver = { min_unknowns_per_rank = 1 }"""
    solve(deck, ranks=ranks)
    z, _, x = np.meshgrid(np.linspace(0, 3, 22), range(18), np.linspace(0, 1, 13), indexing="ij")
    assert array("inside").all()
    assert (array("level_set") <= 0).all()
    assert np.abs(array("u") - 1 - x * z).max() < 1e-8
    assert np.abs(array("gradient") - np.stack([z, 0 * z, x], axis=-1)).max() < 1e-6


def test_file_holds_a_deck_that_repeats_the_run():
    report = solve(
        DISC + "# " + "long " * 20000,
        "grid={cells=40}",
        "shape[0]={name='disc', sphere={center=[0, 0], radius='R'}}",
    )
    with h5py.File("deck.vtkhdf") as result:
        notes = result["ghostmg"]
        assert notes.attrs["format_version"] == 1
        assert notes.attrs["converged"] == 1
        assert notes.attrs["version"].decode() == report["version"]
        assert json.loads(notes["summary"][()])["history"] == report["history"]
        deck = notes["deck"][()].decode()
    assert tomllib.loads(deck)["grid"]["lower"] == report["lower"]
    assert solve(deck)["history"] == report["history"]


def test_unfinished_solve_is_saved_and_resumes_on_other_ranks(ranks):
    deck, cells = DECKS / "ball_mixed.toml", "grid.cells=[40,44,48]"
    whole = summary("run", deck, "--output", "whole.vtkhdf", settings=[cells])
    stopped = ghostmg(
        "run",
        deck,
        "--output",
        "part.vtkhdf",
        settings=[cells, "solver.max_iterations=4"],
        status=3,
        ranks=ranks,
    )
    assert "iteration" in stopped.stderr
    with h5py.File("part.vtkhdf") as result:
        assert result["ghostmg"].attrs["converged"] == 0
        reached = json.loads(result["ghostmg/summary"][()])
    assert not reached["converged"]
    resumed = summary(
        "run",
        deck,
        "--output",
        "part.vtkhdf",
        settings=[cells, "solver.initial_guess=part.vtkhdf"],
        ranks=4 - ranks,
    )
    assert resumed["history"][0] < 10 * reached["residual"]
    assert resumed["iterations"] < whole["iterations"] - 1
    assert np.abs(array("u", "part.vtkhdf") - array("u", "whole.vtkhdf")).max() < 1e-8


@pytest.mark.parametrize("cells", [[17, 19], [90, 75]])
def test_version_1_file_is_a_guess_for_other_resolutions(cells, ranks):
    settings = [f"grid.cells={cells}", f"solver.initial_guess={VERSION_1}", "solver.max_iterations=0"]
    assert solve(skewed(2), *settings, status=3, ranks=ranks)["error"]["max"] < 0.01


def test_unusable_guess_is_refused(ranks):
    def message(file, dimension=2):
        return refusal(
            "run", write(skewed(dimension)), settings=[f"solver.initial_guess={file}"], ranks=ranks
        )

    with h5py.File(shutil.copyfile(VERSION_1, "newer.vtkhdf"), "r+") as result:
        result["ghostmg"].attrs["format_version"] = 2
    h5py.File("other.h5", "w").close()
    assert "format version is 2" in message("newer.vtkhdf")
    assert "not a ghostmg result" in message("other.h5")
    assert "truncated" in message(write(VERSION_1.read_bytes()[:9000], "cut.vtkhdf"))
    assert "2 axes" in message(VERSION_1, 3)
    with h5py.File(shutil.copyfile(VERSION_1, "open.vtkhdf"), "r+"):
        assert "locked" in message("open.vtkhdf")
