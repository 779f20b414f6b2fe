"""`solver.order = 4` through the command: no everyday deck is silently wrong."""

import json
import re
import subprocess
from math import exp, sin
from pathlib import Path

import everyday
import pytest
from driver import DECKS, DISC, ENVIRONMENT, command_line, refusal, solve, summary, write
from everyday import flux, mean
from pytest import approx

FOURTH = ("solver.order=4", "output.file=")
PLACE = r"\(-?\d[^()]*\)"

# Each deck with its settings, its grids, a figure, and the share by which that may miss its right value.
CASES = [
    ("tee", (), (9, 50, 200), lambda run: mean(run, "in") / everyday.TEE_INLET_MEAN, 0.005),
    ("sink", (), (32, 47), lambda run: mean(run, "chip") / everyday.SINK_CHIP_MEAN, 0.004),
    ("tube", (), (32,), lambda run: -flux(run, "cold") / run["boundaries"]["in"]["area"], 0.003),
    ("cube", (), (30, 32), lambda run: flux(run, "cube") / everyday.CUBE_FLUX, 0.04),
    ("strip", (), (127, 128), lambda run: flux(run, "strip") / everyday.STRIP_FLUX, 0.015),
    ("charged_strip", (), (31, 32), lambda run: -flux(run, "ground"), 1e-8),
    ("patch", ("constants.w=0.11",), (20, 21), lambda run: -flux(run, "top"), 0.005),
    ("patch", ("constants.w=0.04",), (20, 21), lambda run: -flux(run, "top"), 0.005),
    ("small_source", (), (8, 64), lambda run: -flux(run, "wall"), 0.005),
    ("wall_charge", (), ([10],), lambda run: -flux(run, "wall"), 0.005),
    ("baffle", (), ([22, 11], [160, 80]), lambda run: flux(run, "in") / everyday.BAFFLE_FLUX, 0.03),
    ("metal_l", (), (128,), lambda run: flux(run, "in") / everyday.METAL_L_FLUX, 0.02),
    ("skin", (), ([20],), lambda run: flux(run, "in") / everyday.SKIN_FLUX, 0.005),
    ("inclusion", (), (64,), lambda run: run["balance"]["imbalance"] + 1, 1e-8),
    ("wire", (), (30,), lambda run: run["balance"]["imbalance"] + 1, 1e-8),
]


@pytest.mark.parametrize(("deck", "settings", "grids", "figure", "allowed"), CASES, ids=[c[0] for c in CASES])
def test_an_everyday_deck_is_refused_or_sound_with_a_warning(deck, settings, grids, figure, allowed, ranks):
    for cells in grids if ranks == 1 else grids[-1:]:
        arguments = ("run", everyday.DECKS / f"{deck}.toml", "--summary", "summary.json")
        line = command_line(*arguments, ranks=ranks, settings=(*FOURTH, *settings, f"grid.cells={cells}"))
        done = subprocess.run(line, env=ENVIRONMENT, capture_output=True, text=True, timeout=300)
        if done.returncode == 2:
            assert len(re.findall(rf"error: .*{PLACE}.*use order 2", done.stderr)) == 1
            continue
        assert done.returncode == 0, done.stderr
        run = json.loads(Path("summary.json").read_text())
        assert any(re.match(rf"order 4 .*{PLACE}", text) for text in run["warnings"])
        assert figure(run) == approx(1, rel=allowed)


def test_a_wire_that_neither_order_resolves_is_not_called_sound(ranks):
    run = summary("run", everyday.DECKS / "wire.toml", settings=[*FOURTH, "grid.cells=[30,90]"], ranks=ranks)
    warnings = "\n".join(run["warnings"])
    assert re.search(r"small body.*a spacing of .*% of that of order 2", warnings, re.DOTALL)
    assert "sound" not in warnings


def test_a_flat_disc_is_exact():
    run = summary("run", everyday.DECKS / "flat_disc.toml", settings=[*FOURTH, "grid.cells=[76,76,4]"])
    assert run["error"]["max"] < 1e-10


@pytest.mark.parametrize(
    ("command", "deck", "cause"), [("run", "package", "material"), ("effective", "grains", "voxels")]
)
def test_materials_and_voxels_are_refused(command, deck, cause, ranks):
    message = refusal(command, DECKS / f"{deck}.toml", settings=FOURTH, ranks=ranks)
    assert re.search(rf"{cause}.*{PLACE}.*use order 2", message)


def test_the_order_is_2_or_4():
    assert "2 or 4" in refusal("run", write(DISC), settings=["solver.order=3"])


def test_a_formula_in_atan2_is_no_jump():
    trefoil = "(x^2 + y^2)^1.5*cos(3*atan2(y, x))"
    settings = (f'equation.exact="{trefoil}"', f'boundary[0].value="{trefoil}"', "equation.source=0")
    run = solve(DISC, *FOURTH, *settings, 'equation.coefficient="2 + 0*cos(atan2(y, x))"')
    assert run["warnings"] == []
    assert run["error"]["max"] < 1e-10


def test_converge_shows_the_order_and_bounds_a_probe(ranks):
    settings = (*FOURTH, "grid.cells=32", "output.probes=[[0.1, 0.2]]")
    study = summary("converge", DECKS / "circle.toml", "--grids", 4, settings=settings, ranks=ranks)
    for norm, least in (("max", 3.7), ("gradient_max", 3.3)):
        assert (
            everyday.fitted_order([32, 64, 128, 256], [run["error"][norm] for run in study["runs"]]) > least
        )
    probe = study["estimates"]["probes"][0]
    assert abs(probe["value"] - sin(0.5) * exp(0.2)) <= probe["uncertainty"] < 1e-5
