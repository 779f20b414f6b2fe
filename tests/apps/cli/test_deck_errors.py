"""A bad deck gets status 2 and one message with the place and the cause."""

import pytest
from driver import DISC, refusal, write

LEVEL_SET = 'level_set = "x^2 + y^2 - R^2"'
BALL = "sphere = { center = [0, 0], radius = 0.5 }"


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("cells =", "cels =", ["deck.toml:4: grid.cels", "did you mean 'cells'"]),
        ("[equation]", "[equations]", ["deck.toml:13", "did you mean 'equation'"]),
        ("cells = [32, 32]", "", ["deck.toml:1: grid", "'cells' is missing"]),
        ("[32, 32]", "[32, 32.5]", ["deck.toml:4: grid.cells[1]", "whole number", "32.5"]),
        ("[32, 32]", "[32, 32, 32]", ["deck.toml:2: grid.lower", "3 numbers"]),
        ("[32, 32]", "[32, 32", ["deck.toml:6", "TOML"]),
        ("[1.0, 1.0]", "[1.0, -1.0]", ["deck.toml:3: grid.upper", "y runs from"]),
        ("[1.0, 1.0]", "[1,0, 1,0]", ["deck.toml:3: grid.upper", "decimal points"]),
        ("[1.0, 1.0]", "[1.0, nan]", ["deck.toml:3: grid.upper[1]", "finite"]),
        ("lower = [-1.0, -1.0]\nupper = [1.0, 1.0]", "", ["'lower' and 'upper' are missing"]),
        ("R = 0.7", "R = 0,7", ["deck.toml:7", "decimals with a point"]),
        ("R = 0.7", 'R = "S"\nS = "2*R"', ["constants.", "in terms of itself"]),
        ("R = 0.7", "R = 0.7\nx = 1", ["deck.toml:8: constants.x", "coordinate"]),
        ("- R^2", "- r^2", ["deck.toml:11: shape[0].level_set", "did you mean 'R'", "\n" + 16 * " " + "^"]),
        ("- R^2", "- z", ["shape[0].level_set", "unknown name 'z'"]),
        (LEVEL_SET, LEVEL_SET + "\n" + BALL, ["deck.toml:12: shape[0].sphere", "already has"]),
        (LEVEL_SET, BALL.replace("center", "centre"), ["shape[0].sphere.centre", "did you mean 'center'"]),
        (LEVEL_SET, BALL.replace("0.5", "-1"), ["shape[0].sphere.radius", "positive"]),
        ("source = -4.0", 'source = "nx"', ["deck.toml:14: equation.source", "'nx'"]),
        ("source = -4.0", 'source = { file = "f.h5", dataset = "f" }', ["equation.source.file", "f.h5"]),
        ('"dirichlet"', '"dirichelt"', ["deck.toml:20: boundary[0].type", "did you mean 'dirichlet'"]),
        ('"dirichlet"', "dirichlet", ["deck.toml:20", "quotes"]),
        ('"dirichlet"', "\u201cdirichlet\u201d", ["deck.toml:20", "typographic"]),
        ('"dirichlet"', '"robin"', ["boundary[0]", "'k' is missing"]),
        ('"dirichlet"', '"dirichlet"\nflux = 1', ["deck.toml:21: boundary[0].flux", "floating"]),
        ('on = "disc"', 'on = "disk"', ["deck.toml:19: boundary[0].on", "did you mean 'disc'"]),
        ('on = "disc"', 'where = "x = 0"', ["boundary[0].where", "'=='"]),
        (
            "[output]",
            '[[boundary]]\nname = "rim"\ntype = "neumann"\n[output]',
            ["boundary[1]", "already named"],
        ),
        ("[[0.1, 0.2]]", "[[0.1, 0.2, 0.3]]", ["deck.toml:24: output.probes[0]", "2 numbers"]),
    ],
)
def test_fault_is_placed_and_named(old, new, words):
    assert old in DISC
    message = refusal("run", write(DISC.replace(old, new)))
    assert [word for word in words if word not in message] == [], message


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("solver.tolerence=1e-6", ["--set: solver.tolerence", "did you mean 'tolerance'"]),
        ("shape[0].level_set=1 + x^2", ["empty"]),
        ("boundary[0].where=x < 0", ["boundary", "("]),
        ("equation.coefficient=x", ["coefficient", "("]),
        ("equation.source=sqrt(x - 0.5)", ["source", "("]),
    ],
)
def test_every_rank_count_gets_one_message(setting, words, ranks):
    message = refusal("run", write(DISC), settings=[setting], ranks=ranks)
    assert [word for word in words if word not in message] == [], message


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([], "a command is needed"),
        (["rnu", "deck.toml"], "did you mean 'run'"),
        (["run"], "DECK"),
        (["run", "missing.toml"], "missing.toml"),
        (["run", "."], "directory"),
        (["run", "deck.toml", "other.toml"], "other.toml"),
        (["run", "--sumary", "s.json", "deck.toml"], "did you mean '--summary'"),
        (["run", "deck.toml", "--set", "grid.cells"], "KEY=VALUE"),
        (["run", "deck.toml", "--set", "grid.cells=[8,"], "not a TOML value"),
        (["run", "deck.toml", "--set", "boundary.rin.value=1"], "'rin'"),
        (["run", "deck.toml", "--summary", "--quiet"], "name is missing"),
        (["check", "deck.toml", "--ranks", "0"], "--ranks"),
    ],
)
def test_bad_command_line(arguments, words):
    write(DISC)
    assert words in refusal(*arguments)


def test_text_in_an_unknown_code_page_is_not_guessed():
    message = refusal("run", write(DISC.replace('"rim"', '"entr\xe9e"').encode("cp1252")))
    assert "deck.toml:18: boundary[0].name" in message
    assert "UTF-8" in message
    # In this code page the second byte of the character is a backslash.
    assert "UTF-8" in refusal("run", write(DISC.replace('"rim"', '"\u8868\u9762"').encode("cp932")))


def test_binary_file():
    assert "binary" in refusal("run", write(b"\x89HDF\r\n\x1a\n\0\0\0\0\x01"))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (DISC + "#" * (4 << 20), "4 MiB"),
        (DISC.replace("-4.0", '"' + "1+" * 9000 + '1"'), "limit is 16384"),
        (DISC.replace(LEVEL_SET, "union = [{" * 33 + BALL + "}]" * 33), "limit of 32"),
        (DISC.replace("[32, 32]", "[32, 4000000000]"), "limit of 16777216"),
        (DISC.replace("[32, 32]", "16000000"), "limit is 1e+14"),
        (DISC + "a." * 500000 + "a = 1", "nested deeper"),
    ],
    ids=["size", "formula", "nesting", "cells", "nodes", "keys"],
)
def test_limits(text, words):
    assert words in refusal("run", write(text))
