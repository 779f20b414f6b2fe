"""Point sources against Green's functions, and sheets of no thickness against conformal maps."""

from math import cosh, log, pi, sin, sqrt, tanh

import numpy as np
import pytest
from composites import vector
from everyday import flux, solved_text
from pytest import approx

PROBES = np.array([[0.8, 0.3, 0.35], [0.2, 0.75, 0.7], [0.7, 0.7, 0.1]])


def green(source, dimension, stretch=(1, 1, 1)):
    """In free space, with the coefficient stretch^2 along each axis."""
    squares = " + ".join(f"(({x} - {s})/{k})^2" for x, s, k in zip("xyz", source, stretch, strict=False))
    scale = np.prod(stretch[:dimension])
    return (
        f"(-log({squares})/{4 * pi * scale})" if dimension == 2 else f"(1/({4 * pi * scale}*sqrt({squares})))"
    )


def value_of(formula, point):
    return eval(
        formula.replace("^", "**"), {"log": log, "sqrt": sqrt, **dict(zip("xyz", point, strict=False))}
    )


def unit_box(dimension, source):
    return f"""
        grid = {{ lower = {[0] * dimension}, upper = {[1] * dimension}, cells = 16 }}
        point_source = [{{ at = {vector(source)}, strength = 1 }}]
        output = {{ probes = {PROBES[:, :dimension].tolist()} }}
        """


def check_second_order(text, exact, dimension, ranks, misplaced=0):
    """A source's place in its cell changes the error's constant, so this bounds it on every grid. A source
    that acts `misplaced` cells away adds as much, since the gradient at the probes is below one."""
    for cells in (24, 37, 48) if dimension == 3 else (24, 37, 96, 151):
        run = solved_text(text, f"grid.cells={cells}", ranks=ranks if cells == 37 else 1)
        assert run["balance"]["source"] == approx(1, rel=1e-9)
        assert run["probes"] == approx(
            [exact(point) for point in PROBES], abs=1 / cells**2 + misplaced / cells
        )


@pytest.mark.parametrize("dimension", [2, 3])
@pytest.mark.parametrize("stretch", [(1, 1, 1), (1, 2, 1.5)], ids=["isotropic", "anisotropic"])
def test_source_in_free_space(dimension, stretch, ranks):
    source = (0.413, 0.377, 0.5)[:dimension]
    u = green(source, dimension, stretch)
    text = unit_box(dimension, source) + f'boundary = [{{ type = "dirichlet", value = "{u}" }}]\n'
    text += f"equation = {{ coefficient = {[k * k for k in stretch[:dimension]]} }}"
    check_second_order(text, lambda point: value_of(u, point), dimension, ranks)


@pytest.mark.parametrize("dimension", [2, 3])
@pytest.mark.parametrize("tilt", [0, 0.11])
def test_source_on_an_insulated_ground_is_doubled(dimension, tilt, ranks):
    source = (0.413, 0.137, 0.5)[:dimension]
    u = "2*" + green(source, dimension)
    down = [tilt, -1, tilt][:dimension]
    text = f"""{unit_box(dimension, source)}
        shape = [{{ name = "ground", half_space = {{ point = {vector(source)}, normal = {down} }} }}]
        boundary = [{{ on = "ground", type = "neumann" }}, {{ type = "dirichlet", value = "{u}" }}]
        """
    # The balances of cut cells are not symmetric, so a load on a single one acts a little beside its place.
    check_second_order(text, lambda point: value_of(u, point), dimension, ranks, 0.02 if tilt else 0)


@pytest.mark.parametrize("dimension", [2, 3])
@pytest.mark.parametrize("eps", [1e-6, 5, 1e6])
@pytest.mark.parametrize("height", [0.15, 0])
def test_charge_above_a_dielectric_has_an_image(dimension, eps, height, ranks):
    level = 0.531
    source, image = ((0.413, level - side * height, 0.5)[:dimension] for side in (1, -1))
    near = f"{green(source, dimension)} + {(1 - eps) / (1 + eps)}*{green(image, dimension)}"
    far = f"{2 / (1 + eps)}*{green(source, dimension)}"
    start, down = [0, level, 0][:dimension], [0, -1, 0][:dimension]
    text = f"""{unit_box(dimension, source)}
        material = [{{ half_space = {{ point = {start}, normal = {down} }}, coefficient = {eps} }}]
        boundary = [{{ type = "dirichlet", value = "y < {level} ? {near} : {far}" }}]
        """
    check_second_order(
        text, lambda point: value_of(near if point[1] < level else far, point), dimension, ranks
    )


@pytest.mark.parametrize("radius", [0, 0.213])
def test_ring_in_an_earthed_sphere(radius, ranks):
    """On the axis every part of the ring is equally far, and so is every part of its image."""
    height, probe = 0.1, -0.45
    text = f"""
        grid = {{ coordinates = "axisymmetric", lower = [0, -1.02], upper = [1.03, 1.04], cells = 128 }}
        shape = [{{ sphere = {{ center = [0, 0], radius = 1 }} }}]
        point_source = [{{ at = [{radius}, {height}], strength = 3 }}]
        boundary = [{{ name = "earth", type = "dirichlet" }}]
        output = {{ probes = [[0, {probe}]] }}
        """
    source = np.array([radius, height])
    distance = np.linalg.norm(source)
    direct, mirrored = (np.linalg.norm(at - [0, probe]) for at in (source, source / distance**2))
    run = solved_text(text, ranks=ranks)
    assert flux(run, "earth") == approx(-3)
    assert run["probes"][0] == approx(3 / (4 * pi) * (1 / direct - 1 / (distance * mirrored)), rel=1e-3)


def elliptic_k(complement):
    a, b = 1, complement
    for _ in range(10):
        a, b = (a + b) / 2, sqrt(a * b)
    return pi / (2 * a)


def check_first_order(text, boundary, exact, ranks):
    """At the edge of a sheet u goes as the root of the distance."""
    for cells in (120, 121, 127, 240, 481):
        run = solved_text(text, f"grid.cells={cells}", ranks=ranks if cells < 122 else 1)
        assert flux(run, boundary) == approx(exact, rel=4 / cells)


def test_stripline(ranks):
    """Cohn 1954: a strip midway between two earthed planes."""
    width = 0.83
    sheet = f"lower = [{-width / 2}, 0], upper = [{width / 2}, 0]"
    text = f"""
        grid = {{ lower = [-3, -0.5], upper = [3, 0.5], cells = 120 }}
        shape = [{{ name = "strip", keep = "outside", box = {{ {sheet} }} }}]
        boundary = [
          {{ name = "strip", on = "strip", type = "dirichlet", value = 1 }},
          {{ type = "dirichlet" }},
        ]
        """
    angle = pi * width / 2
    check_first_order(text, "strip", 4 * elliptic_k(1 / cosh(angle)) / elliptic_k(tanh(angle)), ranks)


@pytest.mark.parametrize("place", [0, 0.013])
def test_insulating_iris_in_a_channel(place, ranks):
    opening = 0.37
    text = f"""
        grid = {{ lower = [-2, 0], upper = [2, 1], cells = 120 }}
        shape = [{{ keep = "outside", box = {{ lower = [{place}, {opening}], upper = [{place}, 2] }} }}]
        boundary = [
          {{ name = "in", on = "x-", type = "dirichlet", value = 1 }},
          {{ on = "x+", type = "dirichlet" }},
          {{ type = "neumann" }},
        ]
        """
    check_first_order(text, "in", 1 / (4 - 4 / pi * log(sin(pi * opening / 2))), ranks)


def test_charged_disc_has_a_capacitance_of_eight_radii(ranks):
    u = "2/pi*asin(min(1, 0.6/(sqrt((r - 0.3)^2 + z^2) + sqrt((r + 0.3)^2 + z^2))))"
    text = f"""
        grid = {{ coordinates = "axisymmetric", lower = [0, -0.71], upper = [1, 0.69], cells = 120 }}
        shape = [{{ name = "disc", keep = "outside", box = {{ lower = [-1, 0], upper = [0.3, 0] }} }}]
        boundary = [
          {{ name = "disc", on = "disc", type = "dirichlet", value = 1 }},
          {{ type = "dirichlet", value = "{u}" }},
        ]
        """
    check_first_order(text, "disc", 8 * 0.3, ranks)


def test_tilted_sheet_in_3d_lets_nothing_through(ranks):
    text = """
        grid = { lower = [0, 0, 0], upper = [1, 1, 1], cells = 17 }
        boundary = [
          { name = "in", on = "x-", type = "dirichlet", value = 1 },
          { on = "x+", type = "dirichlet" },
          { name = "wall", on = "wall", type = "neumann" },
          { type = "neumann" },
        ]
        equation = { source = 1 }
        [[shape]]
        name = "wall"
        keep = "outside"
        box = { lower = [0, -2, -2], upper = [0, 2, 2] }
        rotate = { axis = [0, 0, 1], degrees = 20 }
        translate = [0.45, 0.5, 0.5]
        """
    run = solved_text(text, ranks=ranks)
    assert flux(run, "in") == approx(-0.45, rel=1e-6)
    assert run["boundaries"]["wall"]["area"] == approx(2 / np.cos(np.radians(20)), rel=1e-6)
