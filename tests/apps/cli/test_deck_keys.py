"""Each key of a deck reaches the solver with its meaning."""

from math import pi

import h5py
import numpy as np
import pytest
from driver import CELLS, CENTRE, DECKS, DISC, LOWER, RADIUS, UPPER, refusal, skewed, solve, summary, write

BALL = "{ sphere = { center = [0, 0, 0], radius = 0.5 } }"
UPPER_HALF = "{ half_space = { point = [0, 0, 0], normal = [0, 0, -1] } }"
BRICK = "box = { lower = [0, 0, 0], upper = [0.3, 0.2, 0.1] }"


def shape_deck(shape, grid="lower = -1\nupper = 1\ncells = [48, 48, 48]"):
    return f'[grid]\n{grid}\n[[shape]]\n{shape}\n[[boundary]]\ntype = "dirichlet"\nvalue = 1\n'


@pytest.mark.parametrize(
    ("shape", "volume", "within", "beyond"),
    [
        (
            "cylinder = { from = [0, 0, 0], to = [0, 0.8, 0], radius = 0.4 }",
            0.128 * pi,
            [0, 0.7, 0],
            [0, -0.2, 0],
        ),
        (
            "torus = { center = [0.1, 0, 0], axis = [1, 0, 0], major = 0.6, minor = 0.3 }",
            0.108 * pi**2,
            [0.1, 0, 0.6],
            [0.7, 0, 0],
        ),
        (f"intersection = [{BALL}, {UPPER_HALF}]", pi / 12, [0, 0, 0.2], [0, 0, -0.2]),
        (f"difference = [{BALL}, {UPPER_HALF}]", pi / 12, [0, 0, -0.2], [0, 0, 0.2]),
        (f"union = [{BALL}, {UPPER_HALF}]", 4 + pi / 12, [0, 0, -0.2], [0, 0, -0.7]),
        (BALL[1:-1] + '\nkeep = "outside"', 8 - pi / 6, [0.7, 0, 0], [0, 0, 0]),
        (
            'level_set = "x^2 + y^2 + z^2 - 0.25"\nredistance = true\ntranslate = [0.4, 0, 0]',
            pi / 6,
            [0.8, 0, 0],
            [-0.2, 0, 0],
        ),
        (
            BRICK
            + "\ntranslate = [0.1, -0.5, 0]\nrotate = { axis = [0, 0, 1], degrees = 90 }\nscale = [4, 3, 5]",
            0.36,
            [-0.4, 0.6, 0.4],
            [0.2, 0, 0.2],
        ),
    ],
    ids=["cylinder", "torus", "intersection", "difference", "union", "outside", "redistance", "transforms"],
)
def test_shapes(shape, volume, within, beyond):
    report = solve(shape_deck(shape), f"output.probes={[within, beyond]}")
    assert report["volume"] == pytest.approx(volume, rel=0.02)
    assert report["probes"] == [pytest.approx(1), None]
    assert any("output.probes[1]" in warning for warning in report["warnings"])


def test_box_is_fitted_with_cubic_cells():
    report = solve(shape_deck(BRICK, "cells = 33"))
    lower, upper, cells = (np.array(report[key]) for key in ("lower", "upper", "cells"))
    assert list(cells) == [33, 23, 13]
    assert (upper - lower) / cells == pytest.approx(0.01)
    assert lower == pytest.approx(-0.015)
    assert report["volume"] == pytest.approx(0.006, rel=0.005)


def test_stl_is_found_beside_the_deck_and_scaled(ranks):
    report = summary("run", DECKS / "nut.toml", "--output", "", ranks=ranks)
    hexagon, bore = 2 * 3**0.5 * 8.5**2, 12 * 5**2 * np.sin(pi / 12)
    assert max(report["cells"]) == 64
    assert report["volume"] == pytest.approx(8e-9 * (hexagon - bore), rel=0.005)


def test_periodic_axis_and_robin_face():
    report = solve("""
        grid = { lower = [0, 0], upper = [1, 1], cells = [64, 64], periodic = ["x"] }
        [equation]
        coefficient = 2
        reaction = 3
        source = "(8*pi^2 + 3)*y*sin(2*pi*x)"
        exact = "y*sin(2*pi*x)"
        [[boundary]]
        on = "y-"
        type = "dirichlet"
        [[boundary]]
        on = "y+"
        type = "robin"
        k = 5
        value = "7*sin(2*pi*x)"
        """)
    assert report["error"]["max"] < 2e-3


def test_axisymmetric_names():
    report = solve("""
        grid = { coordinates = "axisymmetric", cells = 40 }
        shape = [{ sphere = { center = [0, 0.1], radius = 1 } }]
        equation = { exact = "r^2 - 2*z^2" }
        solver = { scheme = "pointwise" }
        boundary = [
          { where = "nz < 0", type = "dirichlet", value = "r^2 - 2*z^2" },
          { type = "neumann", value = "2*r*nr - 4*z*nz" },
        ]""")
    assert report["lower"][0] == 0
    assert report["error"]["max"] < 1e-7
    assert report["volume"] == pytest.approx(4 * pi / 3, rel=0.005)


def test_floating_conductor_takes_its_flux():
    report = solve(
        DISC,
        "grid.cells=128",
        "equation={}",
        "boundary[0].value=0",
        'shape[1]={name="core", keep="outside", sphere={center=[0, 0], radius=0.2}}',
        'boundary[1]={name="core", type="floating", flux="2*pi"}',
    )
    assert report["boundaries"]["core"]["mean"] == pytest.approx(np.log(0.7 / 0.2), rel=0.005)


def test_sampled_fields_and_shape(ranks):
    z, y, x = np.meshgrid(*(np.linspace(LOWER[a], UPPER[a], CELLS[a] + 1) for a in (2, 1, 0)), indexing="ij")
    with h5py.File("data.h5", "w") as data:
        data["reaction"] = x**2 + z
        data["source"] = -4 + (x**2 + z) * (x**2 + 2 * y + x * y + 3 * z)
        data["coefficient"] = np.full(x.shape, 2, dtype="i2")
        data["radius"] = np.sqrt((x - CENTRE[0]) ** 2 + (y - CENTRE[1]) ** 2 + (z - CENTRE[2]) ** 2)
    fields = [
        f'equation.{key}={{file="data.h5", dataset="{key}"}}' for key in ("source", "reaction", "coefficient")
    ]
    samples = f'file="data.h5", dataset="radius", lower={LOWER}, upper={UPPER}, level={RADIUS}'
    shape = "shape=[{samples={" + samples + "}}]"
    report = solve(skewed(3), shape, *fields, ranks=ranks)
    assert report["error"]["max"] < 1e-7
    assert report["volume"] == pytest.approx(4 / 3 * pi * RADIUS**3, rel=0.02)
    assert "equation.source" in refusal(
        "run", "deck.toml", settings=[fields[0], "grid.cells=20"], ranks=ranks
    )
    assert "sampled" in refusal("converge", "deck.toml", settings=fields)


def test_every_solver_key_changes_the_iteration():
    deck = DECKS / "circle.toml"
    common = [
        "solver.method=multigrid",
        "grid.cells=64",
        "solver.coarsest_cells=8",
        "solver.cycle=w",
        "output.file=",
    ]
    changes = [
        "method=auto", "method=fmg", "cycle=V", "cycle=F", "cycle=two-grid", "pre_sweeps=4", "post_sweeps=4",
        "smoother=lexicographic", "boundary_relaxation=fictitious-time", "boundary_relaxation=kaczmarz",
        "boundary_relaxation=block", "band_sweeps=7", "band_width=6", "coarsest_cells=16", "tolerance=1e-4",
        "absolute_tolerance=1e-2",
    ]  # fmt: skip
    seen = {tuple(summary("run", deck, settings=common)["history"]): "none"}
    for change in changes:
        report = summary("run", deck, settings=[*common, "solver." + change])
        assert seen.setdefault(tuple(report["history"]), change) == change
        assert "tolerance" in change or report["error"]["max"] < 0.02, change


def test_scheme_takes_its_two_words():
    for scheme in ("balance", "pointwise"):
        assert solve(DISC, f"solver.scheme={scheme}")["error"]["max"] < 1e-8
    message = refusal("run", "deck.toml", settings=["solver.scheme=upwind"])
    assert all(word in message for word in ("solver.scheme", "balance", "pointwise"))


def test_min_unknowns_per_rank():
    for least, used in [(1, 3), (10**9, 1)]:
        report = solve(DISC, "grid.cells=256", f"solver.min_unknowns_per_rank={least}", ranks=3)
        assert report["levels"][1]["ranks"] == used


def test_entry_that_matches_nothing_is_a_warning():
    report = summary("run", write(DISC + '[[boundary]]\nname = "spare"\ntype = "neumann"\n'))
    assert any("spare" in warning for warning in report["warnings"])
