"""Materials, interfaces and point sources in a deck, and what the command reports of them."""

import json
from pathlib import Path

import h5py
import numpy as np
import pytest
from driver import array, ghostmg, refusal, solve, summary, write
from matplotlib.image import imread
from pytest import approx
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOHDF import vtkHDFReader
from vtkmodules.vtkIOXdmf2 import vtkXdmfReader

# Two layers in series with a contact resistance between them.
LAYERS = """\
[grid]
lower = [0, 0]
upper = [1, 1]
cells = [20, 16]

[equation]
coefficient = 2

[[material]]
name = "left"
half_space = { point = [0.43, 0], normal = [1, 0] }
coefficient = 4

[[interface]]
name = "joint"
between = ["left", "background"]
resistance = 0.1

[[boundary]]
name = "hot"
on = "x-"
type = "dirichlet"
value = 1

[[boundary]]
name = "cold"
on = "x+"
type = "dirichlet"

[[boundary]]
type = "neumann"

[solver]
min_unknowns_per_rank = 1
"""
FLUX = 1 / (0.43 / 4 + 0.1 + 0.57 / 2)
LEFT, RIGHT = f"1 - {FLUX}*x/4", f"{FLUX}*(1 - x)/2"
REST = "material[1]={name='right', half_space={point=[0.43, 0], normal=[-1, 0]}}"
BALL = "{name='ball', sphere={center=[0.5, 0.5], radius=0.3}, coefficient=10}"


def test_materials_and_interfaces_are_reported(ranks):
    settings = ["output.probes=[[0.425, 0.5], [0.435, 0.5]]"]
    table = ghostmg("run", write(LAYERS), "--summary", "s.json", settings=settings, ranks=ranks).stdout
    report = json.loads(Path("s.json").read_text())
    drop, rest = FLUX * 0.43 / 4, FLUX * 0.57 / 2
    assert report["materials"] == {
        "left": approx({"volume": 0.43, "min": 1 - drop, "max": 1, "mean": 1 - drop / 2}, abs=1e-7),
        "background": approx({"volume": 0.57, "min": 0, "max": rest, "mean": rest / 2}, abs=1e-7),
    }
    assert report["interfaces"] == {"joint": approx({"area": 1, "flux": FLUX})}
    assert report["probes"] == approx([1 - FLUX * 0.425 / 4, FLUX * 0.565 / 2])
    rows = {line.split()[0]: line.split()[1:] for line in table.splitlines()}
    assert float(rows["left"][3]) == approx(1 - drop / 2)
    assert list(map(float, rows["joint"])) == approx([1, FLUX])


def test_only_what_exists_is_reported():
    filled = solve(LAYERS, REST, "interface=[{between=['right', 'left'], resistance=0.1}]")
    assert list(filled["materials"]) == ["left", "right"]
    assert filled["interfaces"]["right/left"]["flux"] == approx(-FLUX)
    assert solve(LAYERS, "interface=[]")["interfaces"] == {}
    assert not {"materials", "interfaces"} & set(solve(LAYERS, "material=[]", "interface=[]"))
    with h5py.File("deck.vtkhdf") as result:
        assert "material" not in result["VTKHDF/PointData"]


def test_settings_reach_materials_and_interfaces_by_name(ranks):
    settings = ["material.left.coefficient=8", "interface.joint.resistance=0.2", "interface.joint.jump=0.25"]
    report = solve(LAYERS, *settings, "material.left.translate=[0.1, 0]", ranks=ranks)
    assert report["interfaces"]["joint"]["flux"] == approx(0.75 / (0.53 / 8 + 0.2 + 0.47 / 2))


def test_coefficients_for_each_axis(ranks):
    lists = ["material.left.coefficient=[4, 7]", "equation.coefficient=[2, '3 + 0*x']"]
    assert solve(LAYERS, *lists, ranks=ranks)["boundaries"]["hot"]["flux"] == approx(FLUX)
    along = solve(LAYERS, *lists, "boundary.hot.on=y-", "boundary.cold.on=y+", ranks=ranks)
    assert along["boundaries"]["hot"]["flux"] == approx(0.43 * 7 + 0.57 * 3)


def test_every_kind_of_source_leaves_through_the_boundary(ranks):
    report = solve(
        LAYERS,
        "equation.source=1",
        "material.left.source=x > 0.21 ? 10 : 0",
        "interface.joint.source=3*nx",
        "point_source=[{name='spot', at=[0.71, 0.33], strength=1}]",
        "point_source.spot.strength=5",
        ranks=ranks,
    )
    assert report["balance"]["boundaries"] == approx(-(0.57 + 2.2 + 3 + 5), rel=1e-3)
    assert report["balance"]["imbalance"] < 1e-8


def test_a_material_has_its_own_reaction():
    report = solve(LAYERS, "material.left.reaction=3")
    left = report["materials"]["left"]
    assert report["balance"]["reaction"] == approx(3 * left["volume"] * left["mean"], rel=1e-2)


def test_a_flat_box_is_a_sheet(ranks):
    sheet = "shape=[{name='foil', keep='outside', box={lower=[0.52, -1], upper=[0.52, 2]}}]"
    report = solve(
        LAYERS, "material=[]", "interface=[]", sheet, "boundary.cold.on=['foil', 'x+']", ranks=ranks
    )
    assert report["boundaries"]["hot"]["flux"] == approx(2 / 0.52)


def test_each_material_has_its_exact_solution(ranks):
    exact = [f"material.left.exact={LEFT}", f"equation.exact={RIGHT}"]
    assert solve(LAYERS, *exact, ranks=ranks)["error"]["max"] < 1e-8
    assert solve(LAYERS, exact[1], ranks=ranks)["error"]["max"] > 0.01
    filled = [exact[0], REST, f"material.right.exact={RIGHT}", "interface.joint.between[1]=right"]
    assert solve(LAYERS, *filled, ranks=ranks)["error"]["max"] < 1e-8
    assert "equation.exact is missing" in refusal("check", "deck.toml", settings=exact[:1], ranks=ranks)


def test_converge_estimates_means_and_fluxes(ranks):
    # Between equal values, a source of 1 in the left layer sends a share of its heat through the joint.
    settings = ["material.left.source=1", "boundary.hot.value=0"]
    flux = 0.43**2 / 8 * FLUX
    table = ghostmg("converge", write(LAYERS), "--summary", "s.json", settings=settings, ranks=ranks).stdout
    estimates = json.loads(Path("s.json").read_text())["estimates"]
    assert estimates["interfaces"]["joint"]["flux"]["value"] == approx(flux, rel=1e-3)
    assert estimates["materials"]["background"]["mean"]["value"] == approx(flux * 0.57 / 4, rel=1e-3)
    assert "left mean" in table
    assert "joint flux" in table


def test_vtk_finds_the_materials_at_their_places(ranks):
    solve(LAYERS, "shape=[{keep='outside', sphere={center=[0.7, 0.5], radius=0.17}}]", ranks=ranks)
    for reader, file in ((vtkHDFReader(), "deck.vtkhdf"), (vtkXdmfReader(), "deck.xdmf")):
        reader.SetFileName(file)
        reader.Update()
        data = reader.GetOutputDataObject(0)
        x, y, _ = np.array([data.GetPoint(i) for i in range(data.GetNumberOfPoints())]).T
        expected = np.where(np.hypot(x - 0.7, y - 0.5) < 0.17, -1, x > 0.43)
        assert np.array_equal(vtk_to_numpy(data.GetPointData().GetArray("material")), expected)
    with h5py.File("deck.vtkhdf") as result:
        assert [name.decode() for name in result["ghostmg"].attrs["materials"]] == ["left", "background"]


def test_names_may_be_long_and_in_any_script(ranks):
    name = "é" * 20000  # two of these exceed the 64 KiB of a plain HDF5 attribute
    solve(LAYERS.replace("left", name), ranks=ranks)
    with h5py.File("deck.vtkhdf") as result:
        assert result["ghostmg"].attrs["materials"][0].decode() == name
    assert array("material").max() == 1


@pytest.mark.parametrize("command", ["run", "check"])
def test_interfaces_are_drawn_where_they_lie(command, ranks):
    settings = [f"material=[{BALL}]", "interface=[]", "boundary.cold.value=1"]
    ghostmg(command, write(LAYERS), "--plot", "p.png", settings=settings, ranks=ranks)
    light = imread("p.png")[45:485, 100:540, :3].sum(axis=2)[20:-20, 20:-20]
    rows, columns = np.nonzero(light < 0.7 * np.median(light))
    assert len(rows) > 2 * np.pi * 0.3 * 440
    assert np.hypot(rows + 20.5 - 220, columns + 20.5 - 220) / 440 == approx(0.3, abs=0.005)


def test_obj_and_mesh_are_shape_keys(ranks):
    corners = "v 0.1 0.1 0.1\nv 0.9 0.1 0.1\nv 0.1 0.9 0.1\nv 0.1 0.1 0.9\n"
    write(corners + "f 1 3 2\nf 1 2 4\nf 1 4 3\nf 2 3 4\n", "part.obj")
    for key in ("stl", "obj", "mesh"):
        deck = f"grid = {{lower=0, upper=1, cells=13}}\nmaterial = [{{{key}={{file='part.obj'}}}}]"
        report = summary("effective", write(deck), "--axis", "x", ranks=ranks)
        assert report["fractions"]["material[0]"] == approx(0.8**3 / 6, rel=0.02)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("coefficient = 4", "coeficient = 4", ["deck.toml:12: material[0]", "did you mean 'coefficient'"]),
        ("coefficient = 4", "coefficient = [1, 2, 3]", ["deck.toml:12", "a list of 2, one for each axis"]),
        ("coefficient = 2", "coefficient = [1]", ["deck.toml:7: equation.coefficient", "a list of 2"]),
        ("coefficient = 4", "coefficient = [1, 0]", ["material[0].coefficient[1]", "positive"]),
        ("coefficient = 4", "reaction = -1", ["deck.toml:12: material[0].reaction", "zero or a positive"]),
        ("coefficient = 4", "source = {file='f.h5'}", ["material[0].source", "only [equation]"]),
        ("coefficient = 4", "labels = [1]", ["deck.toml:12: material[0].labels", "no [image]"]),
        ("half_space =", "# ", ["deck.toml:9: material[0]", "not described"]),
        ('name = "left"', 'name = ""', ["deck.toml:10: material[0].name", "expected a name"]),
        ('name = "left"', 'name = "background"', ["deck.toml:10", "choose another name"]),
        (
            "[[interface]]",
            "[[material]]\nname='left'\nlevel_set='x'\n[[interface]]",
            ["deck.toml:15", "already named"],
        ),
        (
            "[[interface]]",
            "[[material]]\nlevel_set='x'\nexact=1\n[[interface]]",
            ["material[0]", "needs it too"],
        ),
        ('["left", "background"]', '"left"', ["deck.toml:16: interface[0].between", "2 materials"]),
        ('["left",', '["lfet",', ["interface[0].between[0]", "did you mean 'left'"]),
        ('"background"]', '"left"]', ["interface[0].between", 'both are "left"']),
        (
            "resistance = 0.1",
            "resistance = -1",
            ["deck.toml:17: interface[0].resistance", "zero or a positive"],
        ),
        (
            "resistance = 0.1",
            "[[interface]]\nbetween=['background', 'left']",
            ["interface[1]", "already lies"],
        ),
        (
            "resistance = 0.1",
            "[[material]]\nname='m'\nlevel_set='x'\n[[interface]]\nname='joint'\nbetween=['m', 'left']",
            ["interface[1]", "already named"],
        ),
        (
            "[solver]",
            "[[point_source]]\nat=[0.5, 0.5]\n[solver]",
            ["point_source[0]", "'strength' is missing"],
        ),
        ("[solver]", "[[point_source]]\nat=[2, 2]\nstrength=1\n[solver]", ["point", "outside"]),
        ("[grid]", "[grid]\ncentering='face'", ["deck.toml:2: grid.centering", "node, cell"]),
    ],
)
def test_fault_is_placed_and_named(old, new, words, ranks):
    assert LAYERS.count(old) == 1
    message = refusal("run", write(LAYERS.replace(old, new)), ranks=ranks)
    assert [word for word in words if word not in message] == [], message


def test_an_interface_needs_materials(ranks):
    assert "no [[material]]" in refusal("run", write(LAYERS), settings=["material=[]"], ranks=ranks)
