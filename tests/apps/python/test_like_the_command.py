"""The package gives the command's summaries, files and messages."""

import json
import pickle
import tomllib
from pathlib import Path

import h5py
import matplotlib.pyplot as plt
import numpy as np
import pytest
from problems import DECKS, ball, nodes, quadratic
from programs import command, command_summary

import ghostmg


def figures(summary):
    """Without the times and the memory, of which only the keys stay."""
    if isinstance(summary, list):
        return [figures(item) for item in summary]
    if not isinstance(summary, dict):
        return summary
    varying = {"seconds": sorted, "peak_memory_bytes": bool}
    return {key: varying.get(key, figures)(value) for key, value in summary.items()}


@pytest.mark.parametrize("name", ["sink", "package", "nut", "axisymmetric", "electrodes"])
def test_run(name, monkeypatch):
    deck = DECKS / f"{name}.toml"
    expected = command_summary("run", deck, "--set", "solver.tolerance=1e-8", "--output", "command.vtkhdf")
    result = ghostmg.run(deck, set={"solver.tolerance": 1e-8})
    assert figures(result.summary) == figures(expected)
    assert not Path(f"{name}.vtkhdf").exists()
    result.save(Path("package.vtkhdf"))
    with h5py.File("command.vtkhdf") as theirs, h5py.File("package.vtkhdf") as ours:
        assert set(ours["VTKHDF/PointData"]) == set(theirs["VTKHDF/PointData"])
        for field, values in theirs["VTKHDF/PointData"].items():
            np.testing.assert_array_equal(ours["VTKHDF/PointData"][field], values)

    monkeypatch.chdir(DECKS)  # a dict's files are found from the working folder
    from_dict = ghostmg.run(tomllib.loads(deck.read_text()), {"solver": {"tolerance": 1e-8}})
    assert figures(from_dict.summary) == figures(expected)


def test_fourth_order():
    deck = DECKS / "circle.toml"
    result = ghostmg.run(deck, set={"solver.order": 4})
    assert figures(result.summary) == figures(command_summary("run", deck, "--set", "solver.order=4"))
    assert result.summary["error"]["max"] < 1e-8


def test_the_other_commands():
    circle, grains = DECKS / "circle.toml", DECKS / "grains.toml"
    assert figures(ghostmg.check(circle)) == figures(command_summary("check", circle))
    assert figures(ghostmg.check(grains, ranks=8)) == figures(command_summary("check", grains, "--ranks", 8))
    assert figures(ghostmg.converge(circle, grids=2)) == figures(
        command_summary("converge", circle, "--grids", 2)
    )
    expected = command_summary("effective", grains, "--axis", "z")
    assert figures(ghostmg.effective(grains, axes=["z"])) == figures(expected)
    from_scan = ghostmg.effective(DECKS / "grains.tiff", {0: 1}, axes="z")
    assert from_scan["tortuosity"] == pytest.approx(expected["tortuosity"])


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("grid.cels", 8),
        ("equation.source", "sin(x"),
        ("equation.coefficient", -1),
        ("boundary.none.value", 1),
    ],
)
def test_messages(key, value):
    said = command("run", DECKS / "circle.toml", "--set", f"{key}={json.dumps(value)}", status=2).stderr
    with pytest.raises(ghostmg.InputError) as caught:
        ghostmg.run(DECKS / "circle.toml", {key: value})
    assert said == f"ghostmg: error: {caught.value}\n"


@pytest.mark.parametrize("text", [None, "[grid]\ncells = 0,5\n", "[grid]\n\ncells = [8, 1]\n"])
def test_messages_about_a_file(text):
    if text:
        Path("deck.toml").write_text(text)
    with pytest.raises(ghostmg.InputError) as caught:
        ghostmg.run("deck.toml")
    assert command("run", "deck.toml", status=2).stderr == f"ghostmg: error: {caught.value}\n"


def test_any_text_and_number_survives_a_dict():
    random = np.random.default_rng(0)
    alphabet = list("ab \"'\\#=.{}[]\t\n\x01\x7fé€😀")
    for _ in range(20):
        name = "n" + "".join(random.choice(alphabet, 12))
        upper = float(random.random() * 10.0 ** random.integers(-9, 9))
        deck = {
            "grid": {"lower": [0], "upper": [upper], "cells": 4},
            "boundary": {"name": name, "type": "dirichlet"},
        }
        summary = ghostmg.run(deck).summary
        assert (list(summary["boundaries"]), summary["upper"]) == ([name], [upper])


def test_it_is_silent_unless_verbose(capfd):
    ghostmg.run(ball(2))
    assert capfd.readouterr() == ("", "")
    ghostmg.run(ball(2), verbose=True)
    assert "iteration   1  residual" in capfd.readouterr().out


def test_a_pickled_result_keeps_its_figures():
    result = ghostmg.run(ball(2))
    copy = pickle.loads(pickle.dumps(result))
    assert copy.summary == result.summary and (copy.u == result.u).all()
    with pytest.raises(ghostmg.Error, match="pickled"):
        copy.save("u.vtkhdf")


@pytest.mark.parametrize("dimension", [1, 2, 3])
def test_the_plot_shows_the_solution_where_it_is(dimension):
    result = ghostmg.run(ball(dimension))
    figure = result.plot()
    figure.savefig("u.png", dpi=30)
    curves = [panel.lines[0] for panel in figure.axes if panel.lines]
    assert list(curves[-1].get_ydata()) == result.summary["history"]
    if dimension == 1:
        assert abs(curves[0].get_ydata() - quadratic(*nodes(1))).max() < 1e-7
    planes = [panel for panel in figure.axes if panel.images]
    assert len(planes) == [0, 1, 3][dimension - 1]
    for panel in planes:
        shown = panel.images[0].get_array()
        left, right, bottom, top = panel.images[0].get_extent()
        rows, columns = np.indices(shown.shape) + 0.5
        place = {
            panel.get_xlabel(): left + (right - left) * columns / shown.shape[1],
            panel.get_ylabel(): bottom + (top - bottom) * rows / shown.shape[0],
        }
        if dimension == 3:
            name, value = panel.get_title().split(" = ")
            place[name] = float(value)
        assert abs(shown - quadratic(**place)).max() < 1e-3  # the title has five digits
    plt.close(figure)
