"""The command with its set-up and report on three threads, against the same on one."""

import driver
import pytest
from driver import BINARY, DECKS, summary
from pytest import approx

RUNS = {
    "smooth surface": ("ball", "grid.cells=64"),
    "patches": ("ball_mixed", "grid.cells=48", 'equation.coefficient="2 + x*y"'),
    "pointwise rows": ("flower", "grid.cells=600", "solver.scheme=pointwise"),
    "axisymmetric": ("axisymmetric",),
    "edges": ("sink", "grid.cells=72"),
    "triangles": ("nut",),
    "materials": ("package",),
    "fourth order": ("ball_mixed", "grid.cells=36", "solver.order=4"),
    "conductors": ("electrodes", "grid.cells=40"),
}
# On some coarse levels the order of the sweeps follows the threads, so solves agree to their tolerance.
CLOSE = {"rel": 1e-7, "abs": 1e-9}


@pytest.mark.parametrize("kind", RUNS)
def test_a_run_agrees(kind, ranks, monkeypatch):
    deck, *settings = RUNS[kind]
    options = {"ranks": ranks, "settings": ['output.file=""', *settings]}
    one = summary("run", DECKS / f"{deck}.toml", **options)
    monkeypatch.setattr(driver, "BINARY", BINARY.with_name("ghostmg_three_threads"))
    three = summary("run", DECKS / f"{deck}.toml", **options)
    for key in ("unknowns", "ghosts", "warnings", "volume"):
        assert three[key] == one[key]
    assert three["solution"] == approx(one["solution"], **CLOSE)
    for name, expected in one["boundaries"].items():
        assert three["boundaries"][name] == approx(expected, **CLOSE)


def test_a_scan_agrees(ranks, monkeypatch):
    arguments = ("effective", DECKS / "grains.toml", "--axis", "y")
    one = summary(*arguments, ranks=ranks)
    monkeypatch.setattr(driver, "BINARY", BINARY.with_name("ghostmg_three_threads"))
    assert summary(*arguments, ranks=ranks)["effective"] == approx(one["effective"], rel=1e-8)
