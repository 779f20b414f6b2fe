"""Several materials, against multipole series, closed forms and published solutions."""

import itertools
from math import pi, sqrt
from pathlib import Path

import everyday
import numpy as np
import pytest
from composites import ELECTRODES, inclusions, layered_deck, random_layers, vector
from driver import DECKS, summary, write
from everyday import advised_spacings, fitted_order, flux, sizes, solved, solved_text
from pytest import approx

# Rayleigh's multipoles, by the inclusion's coefficient and its contact resistance in radii.
DISCS = {(1e-6, 0): 0.324655402, (10, 0): 2.415467380, (1e6, 0): 3.080189003, (10, 0.1): 2.008270306}
SPHERES = {(1e-6, 0): 0.605662, (10, 0): 1.887740, (1e6, 0): 2.332879, (10, 0.1): 1.624740}


def grain(sigma, contact):
    return f"constants.sigma={sigma}", f"constants.contact={contact}"


@pytest.mark.parametrize("case", DISCS, ids=str)
@sizes(64, 65, 71, 128, 131, shared={64: 2, 65: 3, 71: 7})
def test_square_array_of_discs(case, cells, ranks):
    run = solved("materials/disc", cells, *grain(*case), ranks=ranks)
    assert flux(run, "high") == approx(DISCS[case], rel=1e-4 if cells < 128 else 2e-5)
    assert run["materials"]["grain"]["volume"] == approx(0.5, rel=1e-6)
    assert run["warnings"] == []


@pytest.mark.parametrize("case", SPHERES, ids=str)
def test_cubic_array_of_spheres(case):
    assert flux(solved("materials/sphere", 64, *grain(*case)), "high") == approx(SPHERES[case], rel=3e-4)


@pytest.mark.parametrize("ranks", [2, 3, 7])
def test_spheres_on_several_ranks(ranks):
    run = solved("materials/sphere", 27, *grain(1e6, 0), ranks=ranks)
    assert flux(run, "high") == approx(SPHERES[1e6, 0], rel=3e-4 * (64 / 27) ** 2)


@pytest.mark.parametrize("case", DISCS, ids=str)
@pytest.mark.parametrize("centering", ["node", "cell"])
def test_periodic_array_of_discs_wherever_the_seam_lies(case, centering, ranks):
    centres = itertools.product((-0.19, 0.81), (0.07, 1.07))
    discs = ", ".join(
        f"{{ sphere = {{ center = {vector(c)}, radius = {sqrt(0.5 / pi)} }} }}" for c in centres
    )
    text = f"""
        grid = {{ lower = [0, 0], upper = [1, 1], cells = 64, periodic = ["x", "y"] }}
        material = [{{ name = "grain", union = [{discs}], coefficient = {case[0]} }}]
        interface = [{{ between = ["grain", "background"], resistance = {case[1] * sqrt(0.5 / pi)} }}]
        """
    report = summary("effective", write(text), settings=[f"grid.centering={centering}"], ranks=ranks)
    assert np.array(report["tensor"]) == approx(DISCS[case] * np.eye(2), abs=1e-4 * DISCS[case])
    assert max(report["iterations"].values()) <= everyday.ITERATIONS


def test_sphere_in_a_uniform_field_is_of_second_order_at_any_ratio():
    grids = (29, 41, 58, 82)
    finest = {}
    for kappa in (1e-6, 10, 1e3, 1e6):
        errors = [solved("materials/uniform_field", n, f"constants.kappa={kappa}")["error"] for n in grids]
        assert fitted_order(grids, [error["max"] for error in errors]) > 1.8
        assert fitted_order(grids, [error["gradient_max"] for error in errors]) > 1.6
        finest[kappa] = errors[-1]["max"]
    assert finest[1e6] < 1.01 * finest[1e3] < 2 * finest[10]


@pytest.mark.parametrize("kappa", [1e-6, 10, 1e6])
def test_sphere_in_a_uniform_field_on_an_axisymmetric_grid(kappa, ranks):
    outside = f"z*(1 - {(kappa - 1) / (kappa + 2)}*0.283^3/(r^2 + z^2)^1.5)"
    text = f"""
        grid = {{ coordinates = "axisymmetric", lower = [0, -0.513], upper = [0.5, 0.487], cells = 32 }}
        equation = {{ exact = "{outside}" }}
        boundary = [{{ type = "dirichlet", value = "{outside}" }}]
        [[material]]
        sphere = {{ center = [0, 0], radius = 0.283 }}
        coefficient = {kappa}
        exact = "{3 / (kappa + 2)}*z"
        """
    grids = (32, 64, 128, 256, 512)
    errors = [solved_text(text, f"grid.cells={n}", ranks=ranks)["error"]["max"] for n in grids]
    assert fitted_order(grids, errors) > 1.8


def test_star_with_jumps_is_of_second_order(ranks):
    grids = (80, 113, 160, 227, 320) if ranks == 1 else (80, 160)
    errors = [solved("materials/star", cells, ranks=ranks)["error"] for cells in grids]
    assert fitted_order(grids, [error["max"] for error in errors]) > 1.8
    assert fitted_order(grids, [error["mean"] for error in errors]) > 1.8


def check_exact(run):
    span = run["solution"]["max"] - run["solution"]["min"]
    assert run["error"]["max"] < 1e-7 * span


@pytest.mark.parametrize("dimension", [1, 2, 3])
@pytest.mark.parametrize("seed", range(12))
def test_tilted_layers_are_exact(seed, dimension):
    check_exact(solved_text(random_layers(seed, dimension), ranks=(1, 1, 2, 1, 3, 7)[seed % 6]))


@pytest.mark.parametrize("normal", [(1, 0.37), (0.6, 1, 0.23)], ids=["2d", "3d"])
def test_tilted_layers_with_a_coefficient_for_each_axis_and_a_jump(normal, ranks):
    d = len(normal)
    coefficients = [(3, 1, 2)[:d], 0.05, (10, 40, 20)[:d]]
    text = layered_deck(18, normal, [0.6, 0.83], coefficients, [0.02, 0], (0.3, -1, 0.5)[:d], jump=0.1)
    check_exact(solved_text(text, ranks=ranks))


@pytest.mark.parametrize("stretch", [0.1, 0.5, 3, 30])
@pytest.mark.parametrize("sigma", [1e-6, 10, 1e6])
def test_stretching_an_axis_is_a_coefficient_for_it(stretch, sigma):
    settings = [
        f"grid.upper=[{stretch}, 1]",
        f"equation.coefficient=[{stretch**2}, 1]",
        f"material.grain.coefficient=[{sigma * stretch**2}, {sigma}]",
        f"material.grain.scale=[{stretch}, 1]",
    ]
    run = solved("materials/disc", [64, 64], *settings)
    assert flux(run, "high") == approx(stretch * DISCS[sigma, 0], rel=1e-4)


@sizes(192, 197, 230, shared={192: 2, 197: 7})
def test_metal_l(cells, ranks):
    run = solved("materials/metal_l", cells, ranks=ranks)
    assert flux(run, "in") == approx(everyday.METAL_L_FLUX, rel=0.005)


@sizes(7, 20, 33, 100, shared={33: 3})
def test_skin(cells, ranks):
    assert flux(solved("materials/skin", cells, ranks=ranks), "in") == approx(everyday.SKIN_FLUX, rel=1e-6)


@pytest.mark.parametrize("sigma", [1e-6, 0.2, 5, 30, 1e3, 1e6])
def test_a_hundred_discs_obey_kellers_theorem(sigma):
    """Inverting the coefficients and turning the field by a right angle inverts the conductance."""
    text, area = inclusions((10, 10), 192, sigma)
    run = solved_text(text, ranks=3 if sigma == 1e6 else 1)
    turned = solved_text(inclusions((10, 10), 192, 1 / sigma)[0], "boundary.high.on=y+", "boundary.low.on=y-")
    assert flux(run, "high") * flux(turned, "high") == approx(1, rel=0.005)
    assert run["materials"]["grains"]["volume"] == approx(area, rel=1e-4)


@pytest.mark.parametrize("sigma", [1e-6, 30, 1e6])
def test_a_hundred_spheres_are_near_maxwells_estimate(sigma):
    """It is a bound for isotropic samples, and close at a volume fraction of a tenth."""
    text, volume = inclusions((5, 5, 4), 48, sigma)
    dipole = volume * (sigma - 1) / (sigma + 2)
    assert flux(solved_text(text), "high") == approx((1 + 2 * dipole) / (1 - dipole), rel=0.02)


@pytest.mark.parametrize(("a", "b"), [(1e3, 1e-2), (1e6, 1e-6), (1e-6, 1e6), (3, 10)])
def test_three_materials_at_a_point_and_at_walls(a, b, ranks):
    settings = f"constants.A={a}", f"constants.B={b}"
    fluxes = [flux(solved("materials/junction", n, *settings, ranks=ranks), "high") for n in (192, 203, 384)]
    assert everyday.spread(fluxes) < 0.005


@sizes(64, 65, shared={65: 3})
def test_mild_checkerboard(cells, ranks):
    run = solved("materials/checkerboard", cells, ranks=ranks)
    assert flux(run, "high") == approx(sqrt(2), rel=0.005)
    assert run["warnings"] == []


@sizes(64, 65, shared={65: 3})
def test_good_conductors_that_touch_at_a_point_warn(cells, ranks):
    run = solved("materials/checkerboard", cells, "constants.sigma=1e4", ranks=ranks)
    assert any("good conductors" in warning for warning in run["warnings"])


@pytest.mark.parametrize("dimension", [2, 3])
@pytest.mark.parametrize("gap", [0, 0.1, -0.1])
@pytest.mark.parametrize("way", [(1, 0, 0), (1, 0.6, 0.3)])
def test_good_balls_are_right_or_warn_that_they_touch(dimension, gap, way):
    way = np.array(way[:dimension]) / np.linalg.norm(way[:dimension])
    balls = ", ".join(
        f"{{ sphere = {{ center = {vector(0.503 + side * (0.2 + gap / 2) * way)}, radius = 0.2 }} }}"
        for side in (-1, 1)
    )
    text = f"""
        grid = {{ lower = {[0] * dimension}, upper = {[1] * dimension}, cells = 30 }}
        material = [{{ union = [{balls}], coefficient = 1e4 }}]
        {ELECTRODES}"""
    run = solved_text(text)
    if any("good conductors" in warning for warning in run["warnings"]):
        assert gap == 0
    else:
        assert flux(run, "high") == approx(flux(solved_text(text, "grid.cells=67"), "high"), rel=0.02)


@pytest.mark.parametrize("thickness", [0.02, 0.3])
@pytest.mark.parametrize("dimension", [2, 3])
def test_a_thin_poor_coat_between_good_conductors_is_resolved(thickness, dimension):
    """Its resistance is nearly all there is between the core and the rest."""
    cells, radius, centre = 30, 0.3, [0.503, 0.51, 0.497][:dimension]
    outer = radius + thickness / cells
    text = f"""
        grid = {{ lower = {[0] * dimension}, upper = {[1] * dimension}, cells = {cells} }}
        material = [
          {{ name = "core", sphere = {{ center = {centre}, radius = {radius} }}, source = 1 }},
          {{ sphere = {{ center = {centre}, radius = {outer} }}, coefficient = 1e-6 }},
        ]
        boundary = [{{ type = "dirichlet" }}]
        """
    run = solved_text(text)
    drop = (
        radius**2 / 2 * np.log(outer / radius) if dimension == 2 else radius**3 / 3 * (1 / radius - 1 / outer)
    )
    assert run["materials"]["core"]["mean"] == approx(1e6 * drop, rel=0.01)
    if thickness > 0.06:  # twice what curved surfaces are cut to
        assert not any("does not resolve" in warning for warning in run["warnings"])
        assert run["solution"]["max"] < 1.02e6 * drop
        assert run["materials"]["background"]["max"] < 0.01e6 * drop


@pytest.mark.parametrize(
    "edge", ["(%s > 0) ? 1000 : 1", "1 + 1000/(1 + exp(-40*(%s)))"], ids=["sharp", "smooth"]
)
def test_hundreds_of_bubbles_in_a_formula_converge(edge, ranks):
    coefficient = edge % "sin(63*x + 0.3)*sin(63*y + 0.1) - 0.4"
    text = f'grid = {{ lower = [0, 0], upper = [1, 1], cells = 192 }}\nequation.coefficient = "{coefficient}"'
    assert flux(solved_text(text + ELECTRODES, ranks=ranks), "high") > 1


@pytest.mark.parametrize(("cells", "ranks"), [("[80,80,24]", 1), ("[48,48,48]", 3), ("[64,64,64]", 2)])
def test_layers_converge_on_flat_cells(cells, ranks):
    run = summary(
        "run", DECKS / "package.toml", settings=[f"grid.cells={cells}", 'output.file=""'], ranks=ranks
    )
    assert run["iterations"] <= everyday.ITERATIONS


def test_grains_of_a_few_cells_converge():
    text, area = inclusions((30, 30), 128, 1e6)
    assert flux(solved_text(text), "high") == approx((1 + area) / (1 - area), rel=0.03)


@pytest.mark.parametrize("centre", [[0.5, 0.5], [0.507, 0.493], [0.5078, 0.5078]])
def test_a_grain_below_a_cell_warns(centre):
    run = solved("materials/disc", 64, "constants.radius=0.005", f"material.grain.sphere.center={centre}")
    assert advised_spacings(run) or any("has no part" in warning for warning in run["warnings"])


def test_a_floating_shell_in_a_dielectric_adds_capacitances_in_series(ranks):
    text = """
        grid = { lower = [-1.03, -1.04], upper = [1.05, 1.04], cells = 128 }
        shape = [
          { name = "earth", sphere = { center = [0, 0], radius = 1 } },
          { name = "core", keep = "outside", sphere = { center = [0, 0], radius = 0.2 } },
          { name = "shell", keep = "outside", level_set = "(sqrt(x^2 + y^2) - 0.55)^2 - 0.05^2" },
        ]
        material = [
          { sphere = { center = [0, 0], radius = 0.35 }, coefficient = 80 },
          { sphere = { center = [0, 0], radius = 0.8 }, coefficient = 4 },
        ]
        boundary = [
          { name = "core", on = "core", type = "dirichlet", value = 1 },
          { name = "shell", on = "shell", type = "floating" },
          { name = "earth", type = "dirichlet" },
        ]
        """
    resistances = np.log([0.35 / 0.2, 0.5 / 0.35, 0.8 / 0.6, 1 / 0.8]) / [80, 4, 4, 1] / (2 * pi)
    run = summary("run", write(text), ranks=ranks)
    assert flux(run, "core") == approx(1 / resistances.sum(), rel=1e-3)
    assert everyday.mean(run, "shell") == approx(resistances[2:].sum() / resistances.sum(), rel=1e-3)


@pytest.mark.parametrize("sigma", [1e-6, 20, 1e6])
def test_a_mesh_is_a_material_like_the_solid_that_it_bounds(sigma, ranks):
    corners = "".join(f"v {x} {y} {z}\n" for x, y, z in itertools.product((-0.21, 0.21), repeat=3))
    Path("cube.obj").write_text(
        corners + "f 1 2 4 3\nf 5 7 8 6\nf 1 5 6 2\nf 3 4 8 7\nf 1 3 7 5\nf 2 6 8 4\n"
    )
    placed = f"rotate={{axis=[1, 2, 3], degrees=25}}, translate=[0.5, 0.51, 0.48], coefficient={sigma}"
    shapes = (
        "obj={file='" + str(Path("cube.obj").resolve()) + "'}",
        f"box={{lower={[-0.21] * 3}, upper={[0.21] * 3}}}",
    )
    mesh, solid = (
        solved("materials/sphere", 24, f"material.grain={{name='grain', {shape}, {placed}}}", ranks=ranks)
        for shape in shapes
    )
    assert mesh["materials"]["grain"]["volume"] == approx(0.42**3, rel=1e-6)
    assert mesh["interfaces"]["skin"]["area"] == approx(6 * 0.42**2, rel=1e-6)
    assert flux(mesh, "high") == approx(flux(solid, "high"), rel=0.002)
