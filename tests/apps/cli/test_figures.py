"""The figures that tell how far to trust a run: its balance, its solution, and converge's uncertainty."""

from math import acosh, cosh, log, pi, tanh

import everyday
import pytest
from driver import ghostmg, solve, summary
from everyday import DECKS, check_promises, flux, mean, solved
from pytest import approx

# deck: its boundary, figure, true value, and half a unit in that value's last digit
TRUTHS = {
    "tee": [("in", "mean", everyday.TEE_INLET_MEAN, 5e-6)],
    "sink": [("air", "mean", everyday.SINK_AIR_MEAN, 5e-5), ("chip", "mean", everyday.SINK_CHIP_MEAN, 5e-4)],
    "cube": [("cube", "flux", everyday.CUBE_FLUX, 5e-6)],
    "strip": [("strip", "flux", everyday.STRIP_FLUX, 5e-6)],
    "charged_strip": [("ground", "flux", -1, 0), ("strip", "mean", 1 / everyday.STRIP_FLUX, 3e-7)],
    "patch": [("top", "flux", -1, 0)],
    "small_source": [("wall", "flux", -1, 0)],
    "wall_charge": [("wall", "flux", -1, 0)],
    "baffle": [("in", "flux", everyday.BAFFLE_FLUX, 5e-7)],
    "metal_l": [("in", "flux", everyday.METAL_L_FLUX, 5e-6)],
    "skin": [("in", "flux", everyday.SKIN_FLUX, 5e-7)],
    "wire": [("wire", "flux", 2 * pi / acosh((1 + 0.01**2 - 0.0333**2) / 0.02), 0)],
}


@pytest.mark.parametrize(("deck", "ranks"), [*((deck, 1) for deck in TRUTHS), ("tee", 3)])
def test_uncertainty_covers_the_true_value(deck, ranks):
    study = summary("converge", DECKS / f"{deck}.toml", ranks=ranks)
    for run in study["runs"]:
        check_promises(run)
    for boundary, figure, truth, rounding in TRUTHS[deck]:
        estimate = study["estimates"]["boundaries"][boundary][figure]
        assert abs(estimate["value"] - truth) <= estimate["uncertainty"] + rounding
        # Any uncertainty as large as the value would cover it.
        assert estimate["uncertainty"] < abs(truth)


@pytest.mark.parametrize(("deck", "cells"), [("tee", 50), ("sink", 64)])
def test_pointwise_scheme_warns_that_it_does_not_balance(deck, cells, ranks):
    settings = [f"grid.cells={cells}", "solver.scheme=pointwise", "output.file="]
    run = summary("run", DECKS / f"{deck}.toml", settings=settings, ranks=ranks)
    assert run["balance"]["imbalance"] > 1e-3
    assert sum("do not balance" in warning for warning in run["warnings"]) == 1
    assert not any("do not balance" in warning for warning in solved(deck, cells)["warnings"])


def test_console_shows_the_balance_and_the_solution():
    run = solved("tee", 50)
    lines = ghostmg("run", DECKS / "tee.toml", settings=["output.file="]).stdout.splitlines()
    for section, names in [
        ("balance", ("source", "reaction", "boundaries")),
        ("solution", ("min", "max", "mean")),
    ]:
        (line,) = (line for line in lines if line.startswith(f"{section}: "))
        printed = dict(item.split() for item in line.removeprefix(f"{section}: ").split(", "))
        for name in names:
            assert float(printed[name]) == approx(run[section][name], rel=1e-6)


PLATES = """
    [grid]
    lower = [0, 0, 0]
    upper = [1, 1, 1]
    cells = [13, 14, 15]
    [[shape]]
    box = { lower = [0.11, 0.2, 0.13], upper = [0.91, 0.7, 0.73] }
    [equation]
    coefficient = 3
    [[boundary]]
    name = "high"
    where = "nx < -0.5"
    type = "dirichlet"
    value = 7
    [[boundary]]
    where = "nx > 0.5"
    type = "dirichlet"
    value = 2
    [[boundary]]
    type = "neumann"
    """


def test_plate_capacitor_has_its_exact_figures(ranks):
    run = solve(PLATES, ranks=ranks)
    check_promises(run)
    section, gap, drop = 0.5 * 0.6, 0.8, 7 - 2
    charge = 3 * section * drop / gap
    assert flux(run, "high") == approx(charge, rel=1e-7)
    exact = {"min": 2, "max": 7, "mean": 4.5, "integral": 4.5 * section * gap, "energy": charge * drop}
    assert run["solution"] == approx(exact, rel=1e-7)
    assert run["balance"]["source"] == run["balance"]["reaction"] == 0


def test_coaxial_capacitor_has_its_figures_to_second_order():
    inner, cells = 0.25, 64
    run = solved("wire", cells, "shape.wire.sphere.center=[0, 0]", f"shape.wire.sphere.radius={inner}")
    charge = 2 * pi / log(1 / inner)
    area = pi * (1 - inner**2)
    integral = charge * (1 - inner**2) / 4 - pi * inner**2
    second_order = (2 / cells / inner) ** 2
    exact = {"min": 0, "max": 1, "mean": integral / area, "integral": integral, "energy": charge}
    assert run["solution"] == approx(exact, rel=second_order, abs=1e-8)
    assert run["solution"]["energy"] == approx(flux(run, "wire"), rel=1e-7)


def test_energy_is_the_work_of_the_inlet():
    run = solved("tee", 50)
    assert run["solution"]["energy"] == approx(flux(run, "in") * mean(run, "in"), rel=1e-7)
    assert run["solution"]["energy"] == approx(everyday.TEE_INLET_MEAN, rel=0.003)


ROD = """
    [grid]
    lower = [-1]
    upper = [1]
    cells = [200]
    [equation]
    source = 4
    reaction = 4
    [[boundary]]
    type = "dirichlet"
    """


def test_balance_has_each_term_of_the_equation(ranks):
    """u = 1 - cosh(2 x) / cosh(2)"""
    run = solve(ROD, ranks=ranks)
    check_promises(run)
    second_order = (2 * 0.01) ** 2
    integral = 2 - tanh(2)
    exact = {"source": 8, "reaction": 4 * integral, "boundaries": -4 * tanh(2), "imbalance": 0}
    assert run["balance"] == approx(exact, rel=second_order, abs=1e-8)
    energy = 2 * tanh(2) - 4 / cosh(2) ** 2
    exact = {"min": 0, "max": 1 - 1 / cosh(2), "mean": integral / 2, "integral": integral, "energy": energy}
    assert run["solution"] == approx(exact, rel=second_order, abs=1e-8)
