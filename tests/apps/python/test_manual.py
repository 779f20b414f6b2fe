"""The manual's snippets and the examples run, and give the right figures."""

import ast
import re
import shutil
import sys

import numpy as np
import pytest
from problems import DECKS, ROOT
from programs import launch, script

EXAMPLES = ROOT / "apps" / "examples"
SNIPPETS = re.findall(r"^```python\n(.*?)^```", (ROOT / "docs" / "python.md").read_text(), re.M | re.S)
# What must hold after each snippet.
CHECKS = [
    "assert abs(chip - 66.5) < 0.2 and Path('sink.png').exists() and Path('sink.vtkhdf').exists()",
    "assert abs(result.summary['boundaries']['rim']['flux'] + heat.sum() / 32**2) < 1e-6",
    "assert 0 < found['effective']['x'] < found['fractions']['0'] + 0.1 * found['fractions']['128']",
    "assert 0 < centre < 10 * 10 * dt and loss < 0 and abs(centre - last.u[32, 32]) < 1e-12",
    "assert abs(rows.values - 2 * result.u).max() < 1e-8",
]


def test_snippets():
    for name in ("sink.toml", "grains.tiff"):
        shutil.copy(DECKS / name, ".")
    done = script("".join(f"{code}{check}\n" for code, check in zip(SNIPPETS, CHECKS, strict=True)))
    assert done.stderr == ""


def test_the_snippet_with_blocks_on_three_ranks():
    check = "assert abs(rows.values - 2 * comm.bcast(result.u)[first:end]).max() < 1e-8\n"
    assert script(f"import ghostmg\n{SNIPPETS[1]}{SNIPPETS[4]}{check}", ranks=3).stderr == ""


def fin_theory(fins):
    """The base's rise in temperature, if it is uniform and each fin conducts along its height alone."""
    k, h, width, depth, base, length, thickness = 200, 10, 0.06, 0.05, 0.005, 0.03, 0.0015
    perimeter, section = 2 * (depth + thickness), depth * thickness
    m = np.sqrt(h * perimeter / (k * section))
    fin = k * section * m * np.tanh(m * (length + section / perimeter))
    bare = 2 * width * depth + 2 * (width + depth) * base - fins * section - 0.02**2
    return 10 / (fins * fin + h * bare)


def test_fin_sweep_agrees_with_fin_theory():
    done = launch(sys.executable, EXAMPLES / "fin_sweep.py", ranks=2)
    rows = re.findall(r"(\d+) fins: the chip is at ([\d.]+) C", done.stdout)
    assert [int(fins) for fins, _ in rows] == [2, 4, 6, 8, 10]
    for fins, chip in rows:
        # The theory leaves out the spreading from the chip. That takes less than to carry all 10 W through
        # the base's thickness under the chip (0.6 K), and then half of it along the base to each end (3 K).
        assert 0 < float(chip) - 25 - fin_theory(int(fins)) < 3.6
    assert done.stderr == ""


def test_tortuosity_in_five_lines():
    example = EXAMPLES / "tortuosity.py"
    assert len(example.read_text().splitlines()) <= 5
    scan = np.ones((8, 8, 8), np.uint8)
    scan[1:3, 1:3, :] = scan[5:7, :, 5:7] = 0  # straight channels along x and y, which do not meet
    np.save("scan.npy", scan)
    found = ast.literal_eval(launch(sys.executable, example, "scan.npy").stdout)
    assert found == {"x": pytest.approx(2), "y": pytest.approx(2), "z": None}  # half of the pores conduct
