"""The benchmark runs to its end on tiny grids. Nothing here judges a time."""

import json
import math
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def test_every_section_reports_its_targets(tmp_path):
    report = tmp_path / "report.json"
    command = [sys.executable, ROOT / "tools/bench/run", "--no-build", "--smoke", "--json", report]
    command += ["--part", ROOT / "apps/decks/nut.stl"]
    sections = {
        "whole",
        "b1",
        "fmg",
        "fourth",
        "shapes",
        "growth",
        "ranks",
        "general",
        "materials",
        "stl",
        "host",
    }
    if os.environ.get("GHOSTMG_CAN_IMPORT", "1") == "1":
        sections.add("python")
    else:
        command += sorted({"curves", *sections})
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    results = json.loads(report.read_text())

    assert {target["section"] for target in results["targets"]} == sections
    for target in results["targets"]:
        assert math.isfinite(target["value"])
        assert target["name"] in done.stdout

    picture = tmp_path / "curves.png"
    plot = [
        sys.executable,
        ROOT / "tools/bench/plot.py",
        report,
        picture,
        "--other",
        "other",
        "1:1e-6 2:1e-8",
    ]
    subprocess.run(plot, check=True)
    assert picture.read_bytes().startswith(b"\x89PNG")

    assert results["runs"]["B7 (porous scan)"]["unknowns"] == round(0.45 * 32**3)
    assert results["runs"]["B6 (CAD part)"]["unknowns"] > 0

    # The nodes of a grid of 32 cells that lie in the ball, and the largest cube with no more.
    nodes = range(-16, 17)
    inside = sum(math.hypot(i, j, k) < 0.392 * 32 for i in nodes for j in nodes for k in nodes)
    assert results["runs"]["B1"]["unknowns"] == inside
    assert results["runs"]["hypre, Jacobi"]["unknowns"] == int(inside ** (1 / 3)) ** 3
