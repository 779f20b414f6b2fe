"""The kernels in the form that devices run, a thread for each node, against those of the host."""

from pathlib import Path

import driver
import pytest
from driver import BINARY, DECKS, summary
from pytest import approx

DEVICE_FORM = BINARY.with_name("ghostmg_device_form")
VARIABLE = ('equation.coefficient="2 + x*y"', 'equation.reaction="1 + x^2"')
RUNS = {
    "given values": ("ball", "grid.cells=37"),
    "two levels on the device": ("flower", "grid.cells=1500"),
    "full multigrid": ("ball", "grid.cells=37", "solver.method=fmg"),
    "variable coefficients": ("ball_mixed", "grid.cells=37", *VARIABLE),
    "pointwise rows": ("flower", "solver.scheme=pointwise"),
    "axisymmetric": ("axisymmetric",),
    "graph levels": ("sink", "grid.cells=48"),
    "materials": ("composite", "grid.cells=21"),
    "fourth order": ("ball_mixed", "grid.cells=30", "solver.order=4", 'equation.reaction="x^2/1000"'),
    "conductors": ("electrodes", "grid.cells=40"),
}


@pytest.fixture
def both(monkeypatch, ranks):
    def reports(*arguments, settings=()):
        options = {
            "ranks": ranks,
            "settings": ['output.file=""', "solver.min_unknowns_per_rank=1", *settings],
        }
        host = summary(*arguments, **options)
        monkeypatch.setattr(driver, "BINARY", DEVICE_FORM)
        return host, summary(*arguments, **options)

    return reports


@pytest.mark.parametrize(("ranks", "most_launches", "most_fences"), [(1, 460, 67), (2, 460, 150)])
def test_small_levels_cost_the_device_no_launches_and_no_fences(
    ranks, most_launches, most_fences, monkeypatch
):
    """With every level on the device, this run would have over 920 launches and 670 exchanges."""
    monkeypatch.setattr(driver, "BINARY", DEVICE_FORM)
    settings = ['output.file=""', "grid.cells=96"]
    run = summary(
        "run", DECKS / "ball.toml", ranks=ranks, settings=settings, env={"GHOSTMG_COUNTS": "counts"}
    )
    launches, fences = map(int, Path("counts").read_text().split())
    assert run["iterations"] <= fences <= most_fences
    assert 20 * run["iterations"] <= launches <= most_launches


@pytest.mark.parametrize("kind", RUNS)
def test_a_run_agrees(kind, both):
    deck, *settings = RUNS[kind]
    host, device = both("run", DECKS / f"{deck}.toml", settings=settings)
    assert device["iterations"] == approx(host["iterations"], abs=1)
    size = max(abs(host["solution"]["min"]), abs(host["solution"]["max"]))
    assert device["solution"] == approx(host["solution"], abs=1e-6 * size)


def test_a_scan_agrees(both):
    host, device = both("effective", DECKS / "grains.toml", "--axis", "y")
    assert device["iterations"] == approx(host["iterations"], abs=1)
    assert device["effective"] == approx(host["effective"], rel=1e-8)
