"""Every shipped deck runs, and so does every piece of TOML in the manual."""

import json
import re
import shlex
import shutil
import tomllib
from pathlib import Path

import h5py
import numpy as np
import pytest
from driver import DECKS, ROOT, ghostmg, summary, write

PAGES = [*ROOT.glob("README.md"), *sorted((ROOT / "docs").glob("*.md"))]
SNIPPETS = {
    f"{page.name}-{number}": text
    for page in PAGES
    for number, text in enumerate(re.findall(r"^```toml\n(.*?)^```", page.read_text(), re.M | re.S))
}
# A snippet without a grid or an image replaces the sections that it has in this deck.
BASE = {
    "grid": {"lower": [-1, -1, -1], "upper": [1, 1, 1], "cells": 32},
    "shape": [{"name": "vessel", "sphere": {"center": [0, 0, 0], "radius": 0.8}}],
    "equation": {"source": 1},
    "boundary": [{"type": "dirichlet"}],
}
SAMPLE = DECKS / "grains.toml"  # for `effective` alone
LARGEST_ERROR = {
    "circle": 2e-3,
    "ellipse": 2e-3,
    "saddle": 2e-3,
    "flower": 2e-3,
    "axisymmetric": 1e-3,
    "capacitor": 1e-3,
}


def inline(value):
    if isinstance(value, dict):
        return "{" + ", ".join(f"{key} = {inline(item)}" for key, item in value.items()) + "}"
    return "[" + ", ".join(map(inline, value)) + "]" if isinstance(value, list) else json.dumps(value)


@pytest.mark.parametrize("deck", sorted(set(DECKS.glob("*.toml")) - {SAMPLE}), ids=lambda deck: deck.stem)
def test_shipped_deck(deck):
    report = summary("run", deck, "--output", "", ranks=2)
    assert report["iterations"] <= 25
    assert report["warnings"] == []
    if "error" in report:
        assert report["error"]["max"] < LARGEST_ERROR.get(deck.stem, 1e-4)
    else:  # what enters flows out
        fluxes = np.array([boundary["flux"] for boundary in report["boundaries"].values()])
        assert abs(fluxes.sum() + report["balance"]["source"]) < 0.05 * np.abs(fluxes).max()


@pytest.mark.parametrize("name", SNIPPETS)
def test_snippet(name):
    for file in ("nut.stl", "grains.tiff"):
        shutil.copy(DECKS / file, ".")
    with h5py.File("data.h5", "w") as data:
        data["heat"] = np.ones((33, 33, 33))
        data["density"] = np.linalg.norm(np.indices((21, 21, 21)) / 10 - 1, axis=0)
    text = SNIPPETS[name]
    sections = tomllib.loads(text)
    if not {"grid", "image"} & set(sections):
        text = (
            "".join(f"{key} = {inline(value)}\n" for key, value in BASE.items() if key not in sections) + text
        )
    command = "effective" if "image" in sections and "boundary" not in sections else "run"
    assert summary(command, write(text), settings=["output.file="])["converged"]


def test_first_run_as_the_manual_tells_it():
    write(SNIPPETS["first-run.md-0"], "block.toml")
    page = (ROOT / "docs" / "first-run.md").read_text()
    commands = re.findall(r"^    (?:mpirun -n (\d+) )?ghostmg (.*)", page, re.M)
    assert len(commands) == 4
    for ranks, line in commands:
        ghostmg(*shlex.split(line), ranks=int(ranks or 1))
    boundaries = json.loads(Path("block.json").read_text())["boundaries"]
    assert sum(boundary["flux"] for boundary in boundaries.values()) == pytest.approx(-176, abs=1)

    names = {}
    exec(re.search(r"```python\n(.*?)```", (ROOT / "docs" / "output.md").read_text(), re.S)[1], names)
    assert 20 < names["u"].min() < names["u"].max() < 50
