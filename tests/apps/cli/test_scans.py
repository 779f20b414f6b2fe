"""Decks with an [image], and the command `effective`."""

import json
import tomllib
from pathlib import Path

import h5py
import numpy as np
import pytest
from driver import array, ghostmg, refusal, solve, summary, write
from matplotlib.image import imread
from PIL import Image
from pytest import approx

SCAN = """\
[image]
file = "scan.tiff"

[[material]]
name = "pore"
labels = [0]

[[material]]
name = "binder"
range = [80, 90]
coefficient = 0.25

[solver]
min_unknowns_per_rank = 1
"""
ENDS = """boundary=[
  { name = "in", on = "x-", type = "dirichlet", value = 1 },
  { on = "x+", type = "dirichlet" },
  { type = "neumann" },
]"""
# Along x, 8 voxels of pore and 4 of binder are in series; 6 of the 10 rows along y are open.
SERIES = 12 / (8 + 4 / 0.25)
MEAN = 0.6 * (8 + 4 * 0.25) / 12


def save_tiff(pages, name="scan.tiff"):
    first, *rest = map(Image.fromarray, pages)
    first.save(name, save_all=True, append_images=rest)


@pytest.fixture(autouse=True)
def labels(in_empty_folder):
    voxels = np.zeros((7, 10, 12), np.uint8)
    voxels[:, :, 8:] = 85
    voxels[:, 6:] = 255
    save_tiff(voxels)
    return voxels


def effective(*arguments, deck=SCAN, **options):
    return summary("effective", write(deck), *arguments, **options)


def test_effective_prints_and_writes_its_figures(ranks):
    table = ghostmg("effective", write(SCAN), "--summary", "s.json", ranks=ranks).stdout
    report = json.loads(Path("s.json").read_text())
    assert report["effective"] == approx({"x": 0.6 * SERIES, "y": 0, "z": MEAN}, abs=1e-8)
    assert report["tortuosity"] == {"x": approx(MEAN / 0.6 / SERIES), "y": None, "z": approx(1)}
    assert report["fractions"] == approx({"pore": 0.4, "binder": 0.2})
    assert report["tensor"] is None
    assert report["converged"]
    assert list(report["iterations"]) == ["x", "y", "z"]
    assert 0 < report["seconds"]["setup"] + report["seconds"]["solve"] <= report["seconds"]["total"]
    rows = {line.split()[0]: line.split()[1:] for line in table.splitlines()}
    assert list(map(float, rows["x"][:2])) == approx([0.3, 1.5])
    assert rows["y"][1] == "-"
    assert rows["binder"] == ["0.2"]
    assert "note:" not in table


@pytest.mark.parametrize("contrast", [0.25, 1e-6, 1e6])
def test_ending_on_the_energy_keeps_the_coefficient_within_the_tolerance(contrast, ranks):
    save_tiff(np.random.default_rng(5).choice(np.array([0, 85, 255], np.uint8), (24, 24, 24)))
    deck = SCAN.replace("0.25", str(contrast))
    early = effective("--axis", "x", "--set", "solver.tolerance=1e-7", deck=deck, ranks=ranks)
    late = effective("--axis", "x", "--set", "solver.tolerance=1e-13", deck=deck, ranks=ranks)
    assert early["iterations"]["x"] < late["iterations"]["x"]
    assert early["effective"]["x"] == approx(late["effective"]["x"], rel=1e-7)


def test_axes_are_chosen(ranks):
    report = effective("--axis", "z", "--axis", "X", "--axis", "z", ranks=ranks)
    assert report["effective"] == approx({"x": 0.6 * SERIES, "z": MEAN})
    assert "no axis 'w'" in refusal("effective", "deck.toml", "--axis", "w", ranks=ranks)


def test_every_format_gives_the_same(labels, ranks):
    np.save("scan.npy", labels)
    with h5py.File("scan.h5", "w") as data:
        data["phases"] = labels.astype(np.float32)
    for source in ("{file='scan.npy'}", "{file='scan.h5', dataset='phases'}"):
        report = effective("--axis", "x", settings=[f"image={source}"], ranks=ranks)
        assert report["effective"]["x"] == approx(0.6 * SERIES)


def test_voxel_crop_and_refine_make_the_grid(ranks):
    settings = [
        "image.voxel=[1e-6, 2e-6, 3e-6]",
        "image.crop={lower=[4, 2, 1], upper=[12, 8, 5]}",
        "image.refine=2",
    ]
    report = effective("--axis", "x", settings=settings, ranks=ranks)
    assert (report["cells"], report["lower"]) == ([16, 12, 8], [0, 0, 0])
    assert report["upper"] == approx([8e-6, 12e-6, 12e-6])
    assert report["effective"]["x"] == approx(4 / 6 * 8 / (4 + 4 / 0.25))


def test_a_periodic_image_has_a_tensor(labels, ranks):
    save_tiff(labels[:1, :6])
    done = ghostmg(
        "effective", write(SCAN), "--summary", "s.json", settings=["grid.periodic=['x', 'y']"], ranks=ranks
    )
    tensor = json.loads(Path("s.json").read_text())["tensor"]
    assert np.array(tensor) == approx(np.diag([SERIES, MEAN / 0.6]), abs=1e-8)
    assert "tensor" in done.stdout


def test_shapes_have_effective_properties_and_loads_play_no_part(ranks):
    deck = """
        grid = { lower = 0, upper = 1, cells = [20, 20] }
        material = [{ name = "layer", box = { lower = [0.21, -1], upper = [0.52, 2] }, coefficient = 5 }]"""
    report = effective(deck=deck, ranks=ranks)
    assert report["effective"] == approx({"x": 1 / (0.69 + 0.31 / 5), "y": 0.69 + 0.31 * 5})
    assert report["fractions"] == approx({"layer": 0.31, "background": 0.69})
    for load in (ENDS, "material.layer.source=7"):
        done = ghostmg("effective", "deck.toml", "--summary", "s.json", settings=[load], ranks=ranks)
        assert "play no part" in done.stdout
        assert json.loads(Path("s.json").read_text())["effective"] == approx(report["effective"])


def test_effective_that_does_not_converge_has_status_3(ranks):
    settings = ["solver.max_iterations=0"]
    done = ghostmg("effective", write(SCAN), "--summary", "s.json", settings=settings, status=3, ranks=ranks)
    report = json.loads(Path("s.json").read_text())
    assert "not converged along x" in done.stderr
    assert (report["converged"], report["status"]) == (False, "iteration_limit")
    assert (report["effective"]["z"], report["iterations"]["z"]) == (None, None)


def test_run_writes_a_value_for_each_voxel(labels, ranks):
    report = solve(SCAN, ENDS, ranks=ranks)
    flux = SERIES / 12
    assert report["boundaries"]["in"] == approx({"area": 42, "flux": 42 * flux, "mean": 1})
    assert {name: part["volume"] for name, part in report["materials"].items()} == approx(
        {"pore": 336, "binder": 168}
    )
    assert np.array_equal(array("material"), np.select([labels == 0, labels == 85], [0, 1], -1))
    assert np.array_equal(array("inside"), labels < 255)
    assert np.abs(array("u")[:, :6, :8] - (1 - flux * (np.arange(8) + 0.5))).max() < 1e-8
    with h5py.File("deck.vtkhdf") as result:
        assert "grid" not in tomllib.loads(result["ghostmg/deck"][()].decode())
    resumed = solve(SCAN, ENDS, "solver.initial_guess=deck.vtkhdf", ranks=4 - ranks)
    assert resumed["history"][0] < 1e-8


def test_an_entry_may_name_the_image_and_the_box_needs_its_own(ranks):
    wall = "{name='wall', on='image', type='neumann', value=2}"
    report = solve(SCAN, f"boundary=[{wall}, {{name='rest', type='dirichlet'}}]", ranks=ranks)
    assert report["boundaries"]["wall"]["area"] == approx(84)
    assert report["boundaries"]["rest"]["flux"] == approx(-168)
    assert "boundary" in refusal("run", "deck.toml", settings=[f"boundary=[{wall}]"], ranks=ranks)


def test_converge_refines_an_image(ranks):
    study = summary("converge", write(SCAN), settings=[ENDS, "equation.source=1"], ranks=ranks)
    assert [run["cells"][0] for run in study["runs"]] == [12, 24, 48]
    assert study["orders"]["max"] == approx([2], abs=0.3)
    assert list(study["estimates"]["materials"]) == ["pore", "binder"]


def test_check_needs_no_boundary_and_draws_the_voxels(ranks):
    done = ghostmg("check", write(SCAN), "--summary", "s.json", "--plot", "p.png", ranks=ranks)
    report = json.loads(Path("s.json").read_text())
    assert "as 'effective --axis z' poses it" in done.stdout
    assert (report["unknowns"], report["warnings"]) == (504, [])
    panel = imread("p.png")[82:448, 100:540]  # the plane z = 3.5, with 36.7 pixels for each voxel
    pore, binder, solid = (tuple(panel[at]) for at in ((256, 147), (256, 367), (73, 147)))
    assert len({pore, binder, solid}) == 3
    assert solid == (1, 1, 1)
    assert (tuple(panel[256, 288]), tuple(panel[256, 298])) == (pore, binder)
    assert summary("check", "deck.toml", "--ranks", 4, ranks=ranks)["unknowns"] == approx(504, rel=0.2)


def test_a_large_image_is_drawn_thinned(ranks):
    voxels = np.zeros((700, 1400), np.uint8)
    voxels[:, 1000:] = 255
    voxels[0, 0] = 85  # too small to show
    save_tiff([voxels])
    ghostmg("check", write(SCAN), "--ranks", 2, "--plot", "p.png", ranks=ranks)
    row = imread("p.png")[265, 100:540]
    assert (row < 1).any(axis=1).mean() == approx(1000 / 1400, abs=0.01)


def test_run_draws_the_solution_on_the_voxels(ranks):
    ghostmg("run", write(SCAN), "--plot", "p.png", settings=[ENDS], ranks=ranks)
    panel = imread("p.png")[82:448, 100:540]
    assert (panel < 1).any(axis=2).mean() == approx(0.6, abs=0.02)
    assert panel[256, 50, 1] > panel[256, 250, 1] > panel[256, 400, 1]  # green rises along the colour scale


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("image.file=none.tiff", ["image.file", "no file"]),
        ("image.voxle=1", ["did you mean 'voxel'"]),
        ("image.voxel=[1, 0, 1]", ["image.voxel[1]", "positive"]),
        ("image.voxel=[1, 1]", ["image.voxel", "3 numbers"]),
        ("image.crop.upper=[12, 11, 7]", ["image.crop.upper", "y is 11", "10 voxels"]),
        ("image.crop={lower=3, upper=3}", ["image.crop", "x runs from 3 to 3"]),
        ("image.surface=round", ["image.surface", "voxels, smooth"]),
        ("image.refine=0", ["image.refine", "whole number"]),
        ("image.refine=2000", ["image: the run needs", "crop"]),
        ("grid.cells=8", ["grid.cells", "its own grid"]),
        ("grid.upper=1", ["grid.upper", "its own grid"]),
        ("grid.centering=node", ["grid.centering", "cell-centred"]),
        ("grid.coordinates=axisymmetric", ["grid.coordinates", "Cartesian"]),
        ("material=[]", ["deck.toml:1: image", "no [[material]]"]),
        ("material.pore.labels=[]", ["deck.toml:4: material[0]", "needs 'labels' or 'range'"]),
        ("material.pore.level_set=x", ["material[0].level_set", "in place of a shape"]),
        ("material.binder.range=[90, 80]", ["material[1].range", "lower end first"]),
        ("material.pore.labels=[0, 7]", ["pore", "7"]),
    ],
)
def test_fault_is_placed_and_named(setting, words, ranks):
    message = refusal("effective", write(SCAN), settings=[setting], ranks=ranks)
    assert [word for word in words if word not in message] == [], message


def test_unusable_images_are_refused(labels, ranks):
    whole = Path("scan.tiff").read_bytes()
    write(whole[: len(whole) // 2], "cut.tiff")
    save_tiff(np.stack([labels] * 3, axis=-1), "rgb.tiff")
    save_tiff([labels[0], labels[1, :5]], "ragged.tiff")
    for file, cause in (("cut.tiff", "truncated"), ("rgb.tiff", "colour"), ("ragged.tiff", "page")):
        message = refusal("effective", write(SCAN.replace("scan.tiff", file)), ranks=ranks)
        assert [word for word in ("deck.toml:2: image.file", file, cause) if word not in message] == [], (
            message
        )
