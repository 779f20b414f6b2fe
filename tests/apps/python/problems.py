"""Decks with known answers."""

from pathlib import Path

import numpy as np

ROOT = Path(__file__).resolve().parents[3]
DECKS = ROOT / "apps" / "decks"

LOWER, UPPER, CELLS, CENTRE = [-1.0, 0.5, 2.0], [1.2, 2.5, 3.9], [19, 14, 16], [0.13, 1.52, 2.97]
RADIUS = 0.8
TERMS = ["x^2", "2*y + x*y", "3*z"]


def quadratic(x, y=0, z=0):
    """-div grad of it is -2, and the scheme reproduces it."""
    return x**2 + 2 * y + x * y + 3 * z


def ball(dimension=3, **equation):
    """A ball off the middle of a box whose axes all differ. Its solution is `quadratic`."""
    return {
        "grid": {"lower": LOWER[:dimension], "upper": UPPER[:dimension], "cells": CELLS[:dimension]},
        "shape": [{"name": "ball", "sphere": {"center": CENTRE[:dimension], "radius": RADIUS}}],
        "equation": {"source": -2, **equation},
        "boundary": [{"name": "skin", "type": "dirichlet", "value": " + ".join(TERMS[:dimension])}],
    }


def nodes(dimension=3):
    """x, y and z at the nodes of that box, as arrays in z y x order."""
    lines = [np.linspace(LOWER[a], UPPER[a], CELLS[a] + 1) for a in range(dimension)]
    return np.meshgrid(*lines[::-1], indexing="ij")[::-1]


def distance(*x):
    return np.sqrt(sum((line - middle) ** 2 for line, middle in zip(x, CENTRE, strict=False))) - RADIUS


def wall():
    """A bar of 1 x 0.5 in two layers: resistances of 0.4/2, 0.1 and 0.6/1 in series under a drop of 0.9."""
    return {
        "grid": {"lower": [-0.13, -0.11], "upper": [1.1, 0.63], "cells": [24, 17]},
        "shape": [{"box": {"lower": [0, 0], "upper": [1, 0.5]}}],
        "material": [
            {"name": "brick", "half_space": {"point": [0.4, 0], "normal": [1, 0]}, "coefficient": 2}
        ],
        "interface": [{"name": "joint", "between": ["brick", "background"], "resistance": 0.1}],
        "boundary": [
            {"name": "hot", "where": "nx < -0.5", "type": "dirichlet", "value": 0.9},
            {"name": "cold", "where": "nx > 0.5", "type": "dirichlet"},
            {"name": "sides", "type": "neumann"},
        ],
    }


def layers():
    """Labels 0 and 85 in layers across x, in the shares 2/5 and 3/5."""
    labels = np.zeros((6, 8, 10), dtype=np.uint8)
    labels[:, :, 4:] = 85
    return labels
