"""A deck as people save it gives the clean deck's result."""

import json
import subprocess
from pathlib import Path

import h5py
import pytest
from driver import DISC, ghostmg, solve, summary, write

COMMENTED = "# Temp\xe9rature, \xb0C\n" + DISC
FORMS = {
    "bom": COMMENTED.encode("utf-8-sig"),
    "crlf": DISC.replace("\n", "\r\n"),
    "cr": DISC.replace("\n", "\r"),
    "utf16": COMMENTED.replace("\n", "\r\n").encode("utf-16"),
    "utf16be without a mark": COMMENTED.encode("utf-16-be"),
    "utf32": COMMENTED.encode("utf-32"),
    "code page in a comment": COMMENTED.encode("cp1252"),
    "case": DISC.replace('"dirichlet"', '"Dirichlet"'),
    "integers for reals": DISC.replace(".0", ""),
    "reals for integers": DISC.replace("[32, 32]", "[32.0, 3.2e1]"),
    "one number for cells": DISC.replace("[32, 32]", "32"),
    "stars": DISC.replace("^", "**"),
    "single brackets": DISC.replace("[[shape]]", "[shape]").replace("[[boundary]]", "[boundary]"),
    "constants in any order": DISC.replace("R = 0.7", 'R = "S/2"\nS = "2*A"\nA = 0.7'),
}


def outcome(report):
    return [report[key] for key in ("unknowns", "history", "probes", "boundaries")]


@pytest.fixture
def clean(cache={}):  # noqa: B006
    if not cache:
        cache.update(solve(DISC))
    assert cache["probes"] == pytest.approx([0.05], abs=1e-8)
    return outcome(cache)


@pytest.mark.parametrize("form", FORMS)
def test_form(form, clean):
    assert outcome(solve(FORMS[form])) == clean


def test_decimal_comma_locale(clean, tmp_path):
    subprocess.run(["localedef", "-i", "de_DE", "-f", "ISO-8859-1", tmp_path / "de_DE"], check=True)
    german = {"LOCPATH": str(tmp_path), "LC_ALL": "de_DE"}
    assert subprocess.check_output(["locale", "decimal_point"], env=german, text=True) == ",\n"
    assert outcome(solve(DISC.replace("R = 0.7", 'R = "0.7"'), env=german)) == clean


def test_paths_with_spaces_and_accents(ranks):
    deck = write(DISC, "mes \xe9tudes/cas n\xb01.toml")
    Path("r\xe9sultats 1").mkdir()
    ghostmg("run", deck, ranks=ranks)
    guess = "solver.initial_guess=../cas n\xb01.vtkhdf"
    again = summary("run", deck, "--output", "r\xe9sultats 1/\xe7a.vtkhdf", settings=[guess], ranks=ranks)
    assert again["history"][0] < 1e-2
    assert sorted(p.name for p in Path("r\xe9sultats 1").iterdir()) == ["\xe7a.vtkhdf", "\xe7a.xdmf"]


def test_names_stay_text():
    name = 'a/b "c" <d> & \\ {0} %s \xe9\u4e2d\x1b[2J'
    write(DISC.replace('"rim"', json.dumps(name)))
    done = ghostmg("run", "deck.toml", "--summary", "summary.json")
    assert "\x1b" not in done.stdout
    assert list(json.loads(Path("summary.json").read_text())["boundaries"]) == [name]
    with h5py.File("deck.vtkhdf") as result:
        assert list(json.loads(result["ghostmg/summary"][()])["boundaries"]) == [name]


def test_settings_reach_items_by_number_and_by_name():
    report = solve(
        DISC,
        "grid.cells=[20,24]",
        "grid.cells[1]=28",
        "constants.R=0.5",
        "shape.0.name=round",
        'boundary[0].on=["round", "X-"]',
        "boundary.rim.value=x > 9 ? 0 : R^2 + 1",
        "output.file=",
    )
    assert report["cells"] == [20, 28]
    assert report["probes"] == pytest.approx([1.05], abs=1e-8)
    assert not list(Path().glob("*.vtkhdf"))
