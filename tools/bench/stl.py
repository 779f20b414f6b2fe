"""Writes the ball of the benchmark as a binary STL file, and decks that solve in STL parts."""

import json
import math
import struct
from collections.abc import Iterator
from itertools import product
from pathlib import Path

RADIUS = 0.392
DECK = """
[grid]
lower = [-0.5, -0.5, -0.5]
upper = [0.5, 0.5, 0.5]
cells = [256, 256, 256]

[[shape]]
stl = {{ file = "{file}" }}

[equation]
source = "14*sin(x)*sin(2*y)*sin(3*z)"
exact = "sin(x)*sin(2*y)*sin(3*z)"

[[boundary]]
type = "dirichlet"
value = "sin(x)*sin(2*y)*sin(3*z)"
"""
PART_DECK = """
[grid]
cells = 256

[[shape]]
stl = {{ file = {file} }}

[equation]
source = 1

[[boundary]]
type = "robin"
k = 0.01
"""

Point = tuple[float, float, float]


def triangles(divisions: int) -> Iterator[list[Point]]:
    """An octahedron with divisions^2 triangles on each face, blown up to the sphere."""
    for sx, sy, sz in product((1, -1), repeat=3):
        corners: dict[tuple[int, int], Point] = {}
        for i in range(divisions + 1):
            for j in range(divisions + 1 - i):
                k = divisions - i - j
                scale = RADIUS / math.sqrt(i * i + j * j + k * k)
                corners[i, j] = (sx * i * scale, sy * j * scale, sz * k * scale)
        for i, j in corners:
            for keys in ([(i, j), (i + 1, j), (i, j + 1)], [(i + 1, j), (i + 1, j + 1), (i, j + 1)]):
                if all(key in corners for key in keys):
                    yield [corners[key] for key in keys[:: sx * sy * sz]]


def write_ball(folder: Path, at_least: int) -> tuple[Path, int]:
    """Returns the deck and the number of triangles."""
    divisions = math.ceil(math.sqrt(at_least / 8))
    count = 8 * divisions**2
    stl = folder / f"ball_{count}.stl"
    record = struct.Struct("<12x9f2x")
    with stl.open("wb") as file:
        file.write(struct.pack("<80xI", count))
        file.writelines(record.pack(*a, *b, *c) for a, b, c in triangles(divisions))
    deck = stl.with_suffix(".toml")
    deck.write_text(DECK.format(file=stl.name))
    return deck, count


def write_part(folder: Path, stl: Path) -> Path:
    """Returns a deck that heats the part evenly and cools its surface."""
    deck = folder / "part.toml"
    deck.write_text(PART_DECK.format(file=json.dumps(str(stl.resolve()))))
    return deck
