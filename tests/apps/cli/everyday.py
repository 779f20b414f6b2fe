"""Runs the everyday decks, and holds every run to what the default scheme promises on any problem."""

import functools
import re
from pathlib import Path

import numpy as np
import pytest
from driver import solve, summary

DECKS = Path(__file__).parent / "decks"
IMBALANCE = 1e-8
ITERATIONS = 20
# Runs on different numbers of ranks solve the same rows, each to a residual of 1e-10. This leaves room for
# the rows' condition, and is far below any discretisation error here.
SAME = 1e-6

# Exact, or from graded sixth-order finite elements.
TEE_INLET_MEAN = 9.98211
SINK_AIR_MEAN = 39.6197
SINK_CHIP_MEAN = 41.526
CUBE_FLUX = 8.30233
STRIP_FLUX = 4.33911
BAFFLE_FLUX = 0.409373
METAL_L_FLUX = 2.85572
SKIN_FLUX = 0.518116


def flux(run, boundary):
    return run["boundaries"][boundary]["flux"]


def mean(run, boundary):
    return run["boundaries"][boundary]["mean"]


def spread(values):
    """How far the largest lies above the smallest, relatively."""
    sizes = [abs(value) for value in values]
    return max(sizes) / min(sizes) - 1


def advised_spacings(run):
    """From the warnings about what the grid does not resolve."""
    found = (re.search(r"a spacing of (\S+) or less would resolve it", text) for text in run["warnings"])
    return [float(match[1]) for match in found if match]


def turnover(run):
    terms = [run["balance"]["source"], run["balance"]["reaction"], *(flux(run, b) for b in run["boundaries"])]
    # With one boundary and no source, these are all zero, and the flux that passes through is the energy's.
    span = run["solution"]["max"] - run["solution"]["min"]
    return (
        sum(map(abs, terms))
        if len(run["boundaries"]) > 1
        else max(*map(abs, terms), run["solution"]["energy"] / span)
    )


def check_promises(run):
    assert run["converged"]
    assert run["iterations"] <= ITERATIONS
    balance = run["balance"]
    assert balance["imbalance"] <= IMBALANCE
    fluxes = sum(flux(run, boundary) for boundary in run["boundaries"])
    assert abs(balance["source"] - balance["reaction"] + fluxes) <= IMBALANCE * turnover(run)


def check_same(run, alone):
    size = max(-alone["solution"]["min"], alone["solution"]["max"])
    assert run["unknowns"] == alone["unknowns"]
    assert run["warnings"] == alone["warnings"]
    for name, figures in alone["boundaries"].items():
        assert run["boundaries"][name]["area"] == pytest.approx(figures["area"], rel=SAME)
        assert flux(run, name) == pytest.approx(figures["flux"], abs=SAME * turnover(alone))
        assert mean(run, name) == pytest.approx(figures["mean"], abs=SAME * size)
    for name, figures in alone.get("interfaces", {}).items():
        assert run["interfaces"][name] == pytest.approx(figures, rel=SAME, abs=SAME * turnover(alone))
    for name, figures in alone.get("materials", {}).items():
        expected = pytest.approx(figures, rel=SAME, abs=SAME * size) if figures["volume"] > 0 else figures
        assert run["materials"][name] == expected
    for figure in ("min", "max", "mean"):
        assert run["solution"][figure] == pytest.approx(alone["solution"][figure], abs=SAME * size)


@functools.cache
def unchecked(deck, settings, ranks):
    # With the default share, most of these grids would be solved by one rank alone.
    shared = ["solver.min_unknowns_per_rank=1"] if ranks > 1 else []
    return summary("run", DECKS / f"{deck}.toml", settings=["output.file=", *shared, *settings], ranks=ranks)


def solved(deck, cells, *settings, ranks=1):
    """The summary of a run that has converged quickly, balances, and on several ranks equals that on one."""
    settings = (f"grid.cells={cells}", *settings)
    run = unchecked(deck, settings, ranks)
    check_promises(run)
    if ranks > 1:
        assert run["levels"][0]["ranks"] > 1
        check_same(run, unchecked(deck, settings, 1))
    return run


def solved_text(text, *settings, ranks=1):
    """The same for a deck's text."""
    settings = ("output.file=", "solver.min_unknowns_per_rank=1", *settings)
    run = solve(text, *settings, ranks=ranks)
    check_promises(run)
    if ranks > 1:
        check_same(run, solve(text, *settings))
    return run


def fitted_order(cells, errors):
    return -np.polyfit(np.log(cells), np.log(np.abs(errors)), 1)[0]


def sizes(*alone, shared):
    """Parametrises a test by `cells` and `ranks`; `shared` maps cell counts to several ranks."""
    cases = [(cells, 1) for cells in alone] + list(shared.items())
    return pytest.mark.parametrize(("cells", "ranks"), cases, ids=[f"{c}-n{r}" for c, r in cases])
