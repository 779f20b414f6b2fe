"""What run, check, converge and factor print and write."""

import json
import os
import pty
import re
import subprocess
from math import cos, e, pi, sin
from pathlib import Path

import numpy as np
import pytest
from driver import DECKS, DISC, ENVIRONMENT, command_line, ghostmg, summary, write

UNKNOWN = {"value": None, "order": None, "uncertainty": None}


def test_version_and_help(ranks):
    assert len(re.findall(r"^ghostmg \d+\.\d+\.\d+", ghostmg("--version", ranks=ranks).stdout, re.M)) == 1
    assert all(
        word in ghostmg("--help").stdout
        for word in ("run", "check", "converge", "effective", "factor", "--set")
    )


def test_run(ranks):
    done = ghostmg(
        "run", "--set", "grid.cells=64", write(DISC), "--summary", "s.json", "--timers", ranks=ranks
    )
    report = json.loads(Path("s.json").read_text())
    printed = [float(r) for r in re.findall(r"^iteration +\d+ +residual (\S+)", done.stdout, re.M)]
    assert printed == pytest.approx(report["history"], rel=1e-3, abs=0)
    assert report["converged"]
    assert len(printed) == report["iterations"] + 1
    assert report["residual"] <= 1e-10
    assert report["ranks"] == ranks
    assert report["unknowns"] == sum(i * i + j * j < 22.4**2 for i in range(-32, 33) for j in range(-32, 33))
    assert report["levels"][0]["cells"] == [64, 64]
    assert report["error"]["max"] < 1e-8
    assert report["volume"] == pytest.approx(pi * 0.49, rel=2e-3)
    assert report["boundaries"]["rim"] == pytest.approx(
        {"area": 1.4 * pi, "flux": 1.96 * pi, "mean": 0.49}, rel=2e-3
    )
    assert report["probe_gradients"] == [pytest.approx([0.2, 0.4])]
    steps = [report["seconds"][step] for step in ("setup", "solve", "report", "output")]
    assert min(steps) > 0
    assert report["seconds"]["total"] >= max(steps)
    assert f"report {steps[2]:.3f} s" in done.stdout.splitlines()[-1]
    assert report["peak_memory_bytes"] > ranks * 5e6
    assert report["timers"]
    least, most = (
        sum(timer[bound] for timer in report["timers"]) for bound in ("min_seconds", "max_seconds")
    )
    assert least <= sum(steps) + 1e-9
    assert most >= sum(steps) - 1e-9
    assert all(timer["operation"] in done.stdout for timer in report["timers"])
    assert "\r" not in done.stdout and "\x1b" not in done.stdout
    assert done.stderr == ""


def test_quiet_run_can_stream_its_summary():
    done = ghostmg("run", write(DISC), "--output=", "--quiet", "--summary", "/dev/stdout")
    assert json.loads(done.stdout)["converged"]
    assert [path.name for path in Path().iterdir()] == ["deck.toml"]


def test_terminal_shows_progress():
    ours, theirs = pty.openpty()
    subprocess.run(
        command_line("run", write(DISC)),
        stdout=theirs,
        stderr=theirs,
        env={**ENVIRONMENT, "TERM": "xterm"},
        check=True,
    )
    shown = os.read(ours, 1 << 16).decode()
    assert re.search(r"\r\x1b\[K\[[\d.]+ s\] setting up", shown)
    assert re.search(r"\r\x1b\[K\[[\d.]+ s\] writing", shown)


def test_check_sets_up_and_writes_no_result(ranks):
    checked = summary("check", write(DISC), ranks=ranks)
    assert not Path("deck.vtkhdf").exists()
    assert not checked["estimated"]
    assert checked["levels"] == summary("run", "deck.toml", ranks=ranks)["levels"]
    ghostmg("check", "deck.toml", settings=["boundary[0].where=x < 0"], status=2, ranks=ranks)


def test_check_sizes_a_job():
    arguments = [
        "check",
        DECKS / "ball.toml",
        "--ranks",
        512,
        "--set",
        "grid.cells=2048",
        "--summary",
        "s.json",
    ]
    table = ghostmg(*arguments).stdout
    report = json.loads(Path("s.json").read_text())
    assert report["estimated"]
    assert report["unknowns"] == pytest.approx(4 / 3 * pi * (0.392 * 2048) ** 3, rel=0.02)
    assert report["levels"][0]["ranks"] == 512
    assert report["levels"][0]["exchanged_bytes"] > 0
    assert report["memory_bytes_per_rank"] > 8 * report["unknowns"] / 512
    assert all(word in table for word in ("imbalance", "neighbours", "bytes exchanged", "a rank"))


def test_converge_finds_the_known_errors_and_orders(ranks):
    # The discrete solution is the exact one times 3 pi^2 over the grid's own eigenvalue.
    deck = write("""
        grid = { lower = 0, upper = 1, cells = [8, 10, 12] }
        equation = { source = "3*pi^2*sin(pi*x)*sin(pi*y)*sin(pi*z)" }
        boundary = [{ type = "dirichlet" }]""")
    cells = [[8, 10, 12], [16, 20, 24], [32, 40, 48]]
    errors = np.array(
        [3 * pi**2 / sum((2 * n * np.sin(pi / 2 / n)) ** 2 for n in grid) - 1 for grid in cells]
    )

    known = summary("converge", deck, settings=["equation.exact=sin(pi*x)*sin(pi*y)*sin(pi*z)"], ranks=ranks)
    assert [run["cells"] for run in known["runs"]] == cells
    assert [run["error"]["max"] for run in known["runs"]] == pytest.approx(errors, rel=1e-4)
    assert known["orders"]["max"] == pytest.approx(np.log2(errors[:-1] / errors[1:]), rel=1e-4)

    blind = summary("converge", deck, "--grids", 3, ranks=ranks)
    assert [run["difference"]["max"] for run in blind["runs"][1:]] == pytest.approx(
        -np.diff(errors), rel=1e-4
    )
    assert blind["orders"]["max"] == pytest.approx([2], abs=0.02)
    assert min(blind["orders"]["mean"] + blind["orders"]["gradient_max"]) > 1.6


def test_converge_keeps_a_fitted_box_and_stops_at_a_failure():
    fitted = ["grid={cells=20}", "shape[0]={name='disc', sphere={center=[0, 0], radius='R'}}"]
    coarse, fine = summary("converge", write(DISC), "--grids", 2, settings=fitted)["runs"]
    assert (fine["lower"], fine["cells"]) == (coarse["lower"], [40, 40])
    stopped = summary("converge", DECKS / "circle.toml", settings=["solver.max_iterations=1"], status=3)
    assert len(stopped["runs"]) == 1
    assert all(entry["flux"] == UNKNOWN for entry in stopped["estimates"]["boundaries"].values())


def test_converge_extrapolates_fluxes_means_and_probes(ranks):
    # u = exp(x) sin(y)
    deck = write("""
        grid = { lower = 0, upper = 1, cells = [16, 16] }
        output = { probes = [[0.5, 0.25], [2, 2]] }
        boundary = [
          { name = "right", on = "x+", type = "robin", k = 1, value = "2*exp(1)*sin(y)" },
          { name = "rest", type = "dirichlet", value = "exp(x)*sin(y)" },
          { name = "spare", type = "neumann" },
        ]""")
    table = ghostmg("converge", deck, "--summary", "s.json", ranks=ranks).stdout
    estimates = json.loads(Path("s.json").read_text())["estimates"]
    right, rest, spare = estimates["boundaries"].values()
    through = e * (1 - cos(1))
    for label, limit, truth in [
        ("right flux", right["flux"], through),
        ("right mean", right["mean"], through),
        ("rest flux", rest["flux"], -through),
        ("probe (0.5, 0.25)", estimates["probes"][0], e**0.5 * sin(0.25)),
    ]:
        assert abs(limit["value"] - truth) <= limit["uncertainty"] < 2e-3 * abs(truth), label
        row = next(line for line in table.splitlines() if line.startswith(label))
        assert [float(word) for word in row.split()[-3:]] == [
            pytest.approx(limit["value"]),
            pytest.approx(limit["uncertainty"], rel=0.05),
            pytest.approx(limit["order"], abs=0.005),
        ]
    assert estimates["probes"][0]["order"] == pytest.approx(2, abs=0.2)
    assert estimates["probes"][1] == spare["flux"] == spare["mean"] == UNKNOWN


@pytest.mark.parametrize("grids", [2, 3])
def test_converge_gives_no_order_to_what_does_not_change(grids):
    settings = ["equation={}", "boundary[0].value=3"]
    estimates = summary("converge", write(DISC), "--grids", grids, settings=settings)["estimates"]
    rim = estimates["boundaries"]["rim"]
    for limit, truth in [(rim["flux"], 0), (rim["mean"], 3), (estimates["probes"][0], 3)]:
        assert limit["order"] is None
        assert abs(limit["value"] - truth) <= limit["uncertainty"] < 1e-6


def test_factor_falls_with_more_sweeps(ranks):
    def factor(sweeps):
        settings = ["grid.cells=64", "solver.cycle=W", f"solver.pre_sweeps={sweeps}"]
        return summary("factor", DECKS / "circle.toml", settings=settings, ranks=ranks)["factor"]

    assert 0 < factor(4) < factor(1) < 0.5
