"""Problems whose solutions are not smooth: inside corners, thin walls, small patches and jumps."""

from math import acosh, ceil, pi

import everyday
import pytest
from everyday import advised_spacings, flux, mean, sizes, solved, spread
from pytest import approx


@sizes(50, 57, 64, 97, 128, 200, 256, shared={50: 3, 200: 4})
def test_tee(cells, ranks):
    assert mean(solved("tee", cells, ranks=ranks), "in") == approx(everyday.TEE_INLET_MEAN, rel=0.003)


@sizes(51, 58, 60, shared={58: 3})
def test_tee_at_the_worst_placements_of_its_corners(cells, ranks):
    # The only three of 50 to 100 cells that are not within 0.3%; the manual gives them as a limit.
    assert mean(solved("tee", cells, ranks=ranks), "in") == approx(everyday.TEE_INLET_MEAN, rel=0.005)


@sizes(10, 11, 12, 13, 16, 19, 24, 27, 32, shared={13: 3})
def test_tee_whose_bars_are_one_to_three_cells_wide(cells, ranks):
    assert mean(solved("tee", cells, ranks=ranks), "in") == approx(everyday.TEE_INLET_MEAN, rel=0.02)


@sizes(8, 9, shared={9: 3})
def test_tee_whose_bars_are_below_a_cell_warns(cells, ranks):
    assert advised_spacings(solved("tee", cells, ranks=ranks))


@sizes(32, 33, 47, 64, 96, shared={32: 3, 47: 4})
def test_sink(cells, ranks):
    run = solved("sink", cells, ranks=ranks)
    assert flux(run, "chip") == approx(10, rel=0.005)
    assert mean(run, "air") == approx(everyday.SINK_AIR_MEAN, abs=0.01)
    assert mean(run, "chip") == approx(everyday.SINK_CHIP_MEAN, abs=0.15)


def test_tube_is_one_part_on_every_grid(ranks):
    # The wall is 0.6, 0.9, 1.2 and 1.6 cells thick.
    runs = [solved("tube", cells, ranks=ranks) for cells in ((32, 47, 64, 83) if ranks == 1 else (32, 47))]
    for run in runs:
        assert run["removed_source"] == []
        assert flux(run, "cold") == approx(-run["boundaries"]["in"]["area"], rel=1e-7)
    assert spread(mean(run, "in") for run in runs) <= 0.03


@sizes(30, 31, 32, shared={31: 3})
def test_cube_on_coarse_grids(cells, ranks):
    assert flux(solved("cube", cells, ranks=ranks), "cube") == approx(everyday.CUBE_FLUX, rel=0.04)


@sizes(64, 67, 70, shared={64: 4})
def test_cube(cells, ranks):
    assert flux(solved("cube", cells, ranks=ranks), "cube") == approx(everyday.CUBE_FLUX, rel=0.015)


@sizes(31, 32, 33, 34, shared={32: 4})
def test_strip_on_coarse_grids(cells, ranks):
    assert flux(solved("strip", cells, ranks=ranks), "strip") == approx(everyday.STRIP_FLUX, rel=0.1)


@sizes(127, 128, shared={127: 3})
def test_strip(cells, ranks):
    assert flux(solved("strip", cells, ranks=ranks), "strip") == approx(everyday.STRIP_FLUX, rel=0.015)


@sizes(31, 32, 33, 128, shared={32: 3})
def test_charged_strip(cells, ranks):
    run = solved("charged_strip", cells, ranks=ranks)
    assert flux(run, "strip") == approx(1, abs=1e-8)
    assert flux(run, "ground") == approx(-1, abs=1e-8)


@pytest.mark.parametrize("width", [0.11, 0.04])
@sizes(20, 21, shared={20: 3})
def test_patch(width, cells, ranks):
    assert flux(solved("patch", cells, f"constants.w={width}", ranks=ranks), "top") == approx(-1, rel=0.005)


@sizes(8, 9, 13, 20, 25, 37, 64, shared={20: 4})
def test_small_source(cells, ranks):
    assert flux(solved("small_source", cells, ranks=ranks), "wall") == approx(-1, rel=0.005)


@sizes(7, 10, 15, 100, shared={10: 3})
def test_wall_charge(cells, ranks):
    assert flux(solved("wall_charge", [cells], ranks=ranks), "wall") == approx(-1, rel=0.005)


def baffle_flux(cells, ranks):
    return flux(solved("baffle", [cells, cells // 2], ranks=ranks), "in")


@sizes(20, 21, 22, 23, 24, shared={22: 3})
def test_baffle_on_coarse_grids(cells, ranks):
    assert baffle_flux(cells, ranks) == approx(everyday.BAFFLE_FLUX, rel=0.03)


@sizes(160, 640, shared={160: 4})
def test_baffle(cells, ranks):
    assert baffle_flux(cells, ranks) == approx(everyday.BAFFLE_FLUX, rel=0.005)


@sizes(128, 192, 256, shared={128: 3})
def test_metal_l(cells, ranks):
    assert flux(solved("metal_l", [cells, cells], ranks=ranks), "in") == approx(
        everyday.METAL_L_FLUX, rel=0.02
    )


@sizes(7, 20, 50, 100, shared={20: 3})
def test_skin(cells, ranks):
    assert flux(solved("skin", [cells], ranks=ranks), "in") == approx(everyday.SKIN_FLUX, rel=0.005)


def test_inclusion(ranks):
    runs = [
        solved("inclusion", cells, ranks=ranks)
        for cells in ((64, 65, 97, 128, 256) if ranks == 1 else (64, 97))
    ]
    assert spread(flux(run, "in") for run in runs) <= 0.02


WIRE_PLACES = {
    "between nodes": (1 / 30, 0),
    "mid-cell": (1 / 30, 1 / 30),
    "on a node": (0, 0),
    "anywhere": (0.21, -0.113),
}


@pytest.mark.parametrize(("place", "ranks"), [*((place, 1) for place in WIRE_PLACES), ("mid-cell", 3)])
def test_wire_is_right_or_says_which_spacing_would_do(place, ranks):
    x, y = WIRE_PLACES[place]
    radius, side = 0.01, 2
    exact = approx(2 * pi / acosh((1 + radius**2 - x**2 - y**2) / (2 * radius)), rel=0.05)
    centre = f"shape.wire.sphere.center=[{x}, {y}]"
    run = solved("wire", 30, centre, ranks=ranks)
    if spacings := advised_spacings(run):
        run = solved("wire", ceil(side / min(spacings)), centre, ranks=ranks)
    assert flux(run, "wire") == exact


def work(run):
    """Unknowns visited by all cycles."""
    return run["iterations"] * sum(level["unknowns"] for level in run["levels"])


def test_many_pores_cost_little_more_than_few(ranks):
    # On several ranks a sixteenth of the pores, equally well resolved.
    cells = 1024 if ranks == 1 else 256
    few, many = (solved("pores", cells, f"constants.k={cells // across}", ranks=ranks) for across in (128, 8))
    assert work(many) <= 3 * work(few)
    # Each pore keeps an unknown however far it is coarsened; levels that repeat those are waste.
    assert len(many["levels"]) <= len(few["levels"]) + 1
    assert many["iterations"] <= few["iterations"] + 1


def test_flat_disc_takes_equal_iterations_on_either_side_of_200000_unknowns(ranks):
    smaller, larger = (solved("flat_disc", [cells, cells, 4], ranks=ranks) for cells in (304, 320))
    assert abs(smaller["iterations"] - larger["iterations"]) <= 1
