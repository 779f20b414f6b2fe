"""Writes decks of many materials: plane layers at any tilt, and scattered inclusions."""

import itertools

import numpy as np

ELECTRODES = """
[[boundary]]
name = "high"
on = "x+"
type = "dirichlet"
value = 1
[[boundary]]
name = "low"
on = "x-"
type = "dirichlet"
[[boundary]]
type = "neumann"
"""


def vector(values):
    return "[" + ", ".join(repr(float(value)) for value in values) + "]"


def linear(constant, slope):
    return " + ".join(
        [repr(float(constant)), *(f"({float(s)!r})*{x}" for s, x in zip(slope, "xyz", strict=False))]
    )


def layered_deck(cells, normal, ends, coefficients, resistances, along, flux=0.7, jump=0.0):
    """Layer n lies below ends[n] along the normal, and the background above the last. A coefficient is a
    number or one for each axis. `along` gives the gradient within the layers' plane."""
    normal = np.array(normal) / np.linalg.norm(normal)
    tangent = np.array(along) - np.dot(along, normal) * normal
    names = [f"layer{n}" for n in range(len(ends))] + ["background"]
    exact = []
    level, start = 0.0, 0.0
    for n, coefficient in enumerate(coefficients):
        beta = np.broadcast_to(coefficient, normal.shape)
        slope = -(flux + np.dot(normal, beta * tangent)) / np.dot(normal, beta * normal)
        exact.append(linear(level - slope * start, tangent + slope * normal))
        if n < len(ends):
            level += slope * (ends[n] - start) - resistances[n] * flux - jump
            start = ends[n]

    def fields(n):
        coefficient = coefficients[n] if np.isscalar(coefficients[n]) else vector(coefficients[n])
        return f'coefficient = {coefficient}\nexact = "{exact[n]}"\n'

    text = f"[grid]\nlower = {vector(0 * normal)}\nupper = {vector(0 * normal + 1)}\ncells = {cells}\n"
    text += "[equation]\n" + fields(len(ends))
    value = exact[-1]
    for n, end in enumerate(ends):
        text += f'[[material]]\nname = "{names[n]}"\n{fields(n)}'
        text += f"half_space = {{ point = {vector(end * normal)}, normal = {vector(normal)} }}\n"
        text += f'[[interface]]\nname = "joint{n}"\nbetween = ["{names[n]}", "{names[n + 1]}"]\n'
        text += f"resistance = {resistances[n]}\njump = {jump}\n"
    for n in reversed(range(len(ends))):
        value = f"({linear(-ends[n], normal)} < 0 ? {exact[n]} : {value})"
    return text + f'[[boundary]]\ntype = "dirichlet"\nvalue = "{value}"\n'


def random_layers(seed, dimension):
    """Three or four layers, of which the second is thinner than a cell."""
    dice = np.random.default_rng(seed)
    cells = int(dice.integers(20, 60) if dimension < 3 else dice.integers(10, 20))
    normal = np.abs(dice.normal(size=dimension)) * np.where(dice.random(dimension) < 0.2, 0.02, 1)
    if seed % 5 == 0:
        normal = np.eye(dimension)[seed % dimension]
    middle = normal.sum() / np.linalg.norm(normal) * dice.uniform(0.4, 0.6)
    ends = [middle, middle + (0.3 if seed % 2 else dice.uniform(0.02, 0.9)) / cells]
    if dice.random() < 0.5:
        ends.append(middle + dice.uniform(0.1, 0.3))
    coefficients = [float(10 ** dice.uniform(-3, 3)) for _ in range(len(ends) + 1)]
    resistances = [float(10 ** dice.uniform(-4, 1) * (dice.random() < 0.7)) for _ in ends]
    along = dice.normal(size=dimension) * (dice.random() < 0.7)
    return layered_deck(cells, normal, ends, coefficients, resistances, along, flux=min(coefficients))


def overlapping_materials(seed):
    """Up to four balls, boxes and half spaces between two electrodes, often around an insulated hole."""
    dice = np.random.default_rng(seed)
    dimension = 3 if seed % 2 else 2

    def point(low, high):
        return dice.uniform(low, high, dimension)

    def shape():
        kind = dice.integers(4)
        if kind == 0:
            return f"sphere = {{ center = {vector(point(0.2, 0.8))}, radius = {dice.uniform(0.15, 0.35)} }}"
        if kind == 1:
            return f"half_space = {{ point = {vector(point(0.3, 0.7))}, normal = {vector(point(-1, 1))} }}"
        if kind == 2:
            lower = 0.05 * dice.integers(-3, 12, dimension)
            upper = lower + 0.05 * dice.integers(4, 17, dimension)
            return f"box = {{ lower = {vector(lower)}, upper = {vector(upper)} }}"
        half = point(0.1, 0.3)
        axis = point(0.1, 1) if dimension == 3 else [0, 0, 1]
        return (
            f"box = {{ lower = {vector(-half)}, upper = {vector(half)} }}\n"
            f"rotate = {{ axis = {vector(axis)}, degrees = {dice.uniform(1, 89)} }}\n"
            f"translate = {vector(point(0.3, 0.7))}"
        )

    text = f"[grid]\nlower = {[0] * dimension}\nupper = {[1] * dimension}\n"
    text += f"cells = {dice.integers(14, 30) if dimension == 3 else dice.integers(24, 120)}\n"
    text += f'centering = "{dice.choice(["node", "node", "cell"])}"\n'
    if dice.random() < 0.6:
        text += (
            f'[[shape]]\nkeep = "outside"\nsphere = {{ center = {vector(point(0.3, 0.7))}, radius = 0.15 }}\n'
        )
    for n in range(dice.integers(2, 5)):
        text += f'[[material]]\nname = "m{n}"\n{shape()}\ncoefficient = {10 ** dice.uniform(-3, 3)}\n'
        if dice.random() < 0.3:
            text += (
                f'[[interface]]\nbetween = ["m{n}", "background"]\nresistance = {10 ** dice.uniform(-4, 0)}\n'
            )
    return text + ELECTRODES


def inclusions(counts, cells, coefficient, seed=1):
    """A ball of random size and place in each box of a lattice; and their volume."""
    dice = np.random.default_rng(seed)
    counts = np.array(counts)
    radii = dice.uniform(0.2, 0.38, counts.prod()) / counts.max()
    balls = []
    for place, radius in zip(itertools.product(*map(range, counts)), radii, strict=False):
        centre = (np.array(place) + 0.5) / counts + dice.uniform(-1, 1, counts.size) * (
            0.42 / counts - radius
        )
        balls.append(f"{{ sphere = {{ center = {vector(centre)}, radius = {radius} }} }}")
    text = f"[grid]\nlower = {vector(0 * counts)}\nupper = {vector(0 * counts + 1)}\ncells = {cells}\n"
    text += f'[[material]]\nname = "grains"\ncoefficient = {coefficient}\nunion = [{", ".join(balls)}]\n'
    return text + ELECTRODES, (np.pi * radii**2 if counts.size == 2 else 4 / 3 * np.pi * radii**3).sum()
