"""Where materials meet each other and walls."""

import numpy as np
import pytest
from composites import ELECTRODES, overlapping_materials, vector
from driver import solve
from everyday import ITERATIONS, flux, solved_text
from pytest import approx


@pytest.mark.parametrize("seed", range(60))
def test_overlapping_materials_converge_and_keep_within_the_electrodes(seed):
    run = solved_text(overlapping_materials(seed), ranks=(1, 1, 1, 1, 1, 1, 2, 3, 1, 1, 4)[seed % 11])
    assert run["solution"]["min"] > -0.03
    assert run["solution"]["max"] < 1.03


@pytest.mark.parametrize("cells", [20, 28])
def test_a_good_conductors_sliver_beside_a_whole_cell_converges(cells):
    text = f"""
        grid = {{ lower = [0, 0, 0], upper = [1, 1, 1], cells = {cells} }}
        material = [
          {{ name = "a", box = {{ lower = [0.25, 0.45, -1], upper = [0.8, 2, 0.5] }}, coefficient = 1.9 }},
          {{ name = "b", sphere = {{ center = [0.758, 0.615, 0.733], radius = 0.171 }}, coefficient = 28 }},
          {{ name = "c", box = {{ lower = [0.05, 0.3, 0.05], upper = [0.3, 1, 0.75] }}, coefficient = 168 }},
        ]
        interface = [{{ between = ["c", "background"], resistance = 0.18 }}]
        """
    assert solved_text(text + ELECTRODES)["iterations"] <= 14


@pytest.mark.parametrize(
    ("cells", "coefficient", "centering"),
    [(24, 0.1, "cell"), (32, 0.2, "node"), (32, 0.1, "cell"), (63, 1e-3, "cell"), (65, 1e-3, "cell")],
)
def test_drops_that_cling_to_walls_and_electrodes_converge(cells, coefficient, centering):
    """Tightly curved lenses, thinner than a cell, leave slivers whose apertures and facets do not close."""
    text = f"""
        grid = {{ lower = [-1, -1, -1], upper = [1, 1, 1], cells = {cells}, centering = "{centering}" }}
        equation = {{ source = "1 + x" }}
        boundary = [{{ on = "y+", type = "dirichlet", value = 0 }}, {{ type = "neumann" }}]
        [[material]]
        name = "drops"
        level_set = "0.5 - sin(9*x)*sin(8*y + 1)*cos(7*z)"
        coefficient = {coefficient}
        """
    assert solved_text(text)["iterations"] <= 12


@pytest.mark.parametrize("reach", [0.003, 0.02, 0.3, 0.97])
@pytest.mark.parametrize("dimension", [2, 3])
def test_a_poor_conductor_does_not_bridge_the_resistance_that_ends_on_it(reach, dimension):
    """`reach` is how far the floor comes into a row of cells. Above it, three resistances are in series."""
    cells, more = 20, [0] * (dimension - 2)
    floor = (10.5 + reach) / cells
    text = f"""
        grid = {{ lower = {[0] * dimension}, upper = {[1] * dimension}, cells = {cells} }}
        interface = [{{ name = "gap", between = ["right", "background"], resistance = 2 }}]
        [[material]]
        half_space = {{ point = {[0, floor, *more]}, normal = {[0, 1, *more]} }}
        coefficient = 1e-3
        [[material]]
        name = "right"
        half_space = {{ point = {[0.61, 0, *more]}, normal = {[-1, 0, *more]} }}
        coefficient = 4
        {ELECTRODES}"""
    run = solved_text(text)
    series = (1 - floor) / (0.61 + 2 + 0.39 / 4)
    assert flux(run, "high") == approx(series, rel=0.02)
    assert run["interfaces"]["gap"]["flux"] == approx(series, rel=0.02)


@pytest.mark.parametrize("cells", [28, 47, 71, 86])
def test_an_interface_that_grazes_an_electrode_passes_no_more_than_its_resistance_allows(cells):
    text = f"""
        grid = {{ lower = [0, 0], upper = [1, 1], cells = {cells}, centering = "cell" }}
        material = [
          {{ name = "metal", coefficient = 1e4, half_space = {{ point = [1, 0.31], normal = [1, 0.4] }} }},
        ]
        interface = [{{ name = "gap", between = ["metal", "background"], resistance = 0.1 }}]
        {ELECTRODES}"""
    run = solved_text(text)
    gap = run["interfaces"]["gap"]
    assert 0 < -gap["flux"] < gap["area"] / 0.1
    assert run["solution"]["max"] < 1.01


@pytest.mark.parametrize("seed", range(12))
def test_a_plane_through_a_hole_with_given_fluxes_is_exact(seed):
    """The hole's wall leaves slivers whose interface is far smaller than their wall."""
    dice = np.random.default_rng(seed)
    d = 2 + seed % 2
    normal = dice.normal(size=d)
    normal /= np.linalg.norm(normal)
    ratio = 10 ** dice.uniform(-3, 3)
    height = " + ".join(f"({float(n)!r})*({x} - 0.5)" for n, x in zip(normal, "xyz", strict=False))
    text = f"""
        grid = {{ lower = {[0] * d}, upper = {[1] * d}, cells = {dice.integers(15, 30)} }}
        equation.exact = "{height}"
        [[shape]]
        name = "hole"
        keep = "outside"
        box = {{ lower = {[-0.17] * d}, upper = {[0.17] * d} }}
        rotate = {{ axis = {[0, 0, 1] if d == 2 else [1, 2, 3]}, degrees = {dice.uniform(0, 90)} }}
        translate = {vector(dice.uniform(0.45, 0.55, d))}
        [[material]]
        half_space = {{ point = {[0.5] * d}, normal = {vector(normal)} }}
        coefficient = {ratio}
        exact = "({height})/{ratio}"
        [[boundary]]
        on = "hole"
        type = "neumann"
        value = "{" + ".join(f"({float(n)!r})*n{x}" for n, x in zip(normal, "xyz", strict=False))}"
        [[boundary]]
        type = "dirichlet"
        value = "({height})/({height} < 0 ? {ratio} : 1)"
        """
    run = solve(text, "output.file=")
    assert run["iterations"] <= ITERATIONS
    assert run["error"]["max"] < 1e-7 * (run["solution"]["max"] - run["solution"]["min"])
