"""The paper's 1D V-cycle as a dense matrix, from its formulas. It shares nothing with the library."""

import math

import numpy as np
from numpy.typing import NDArray

Matrix = NDArray[np.float64]
ENDS = (-0.743, 0.843)


class Level:
    """Nodes 0 to `cells` on [-1, 1], with a Dirichlet ghost `left` and a Neumann ghost `right`."""

    def __init__(self, cells: int, ends: tuple[float, float]) -> None:
        h = 2 / cells
        a, b = ((end + 1) / h for end in ends)
        self.left, self.right = left, right = math.floor(a), math.ceil(b)
        self.operator = rows = np.eye(cells + 1)
        step = np.ones(cells + 1)
        for i in range(left + 1, right):
            rows[i, i - 1 : i + 2] = np.array([-1, 2, -1]) / h**2
            step[i] = h**2 / 2
        t = left + 1 - a
        rows[left, left : left + 3] = [(1 + t) * t / 2, 1 - t * t, -(1 - t) * t / 2]
        t = b - (right - 1)
        rows[right, right - 2 : right + 1] = np.array([t - 0.5, -2 * t, t + 0.5]) / h
        step[left], step[right] = 0.9, 0.6 * h
        self.sweep = np.eye(cells + 1) - np.linalg.solve(np.tril(rows, -1) + np.diag(1 / step), rows)


def iteration_matrix(cells: int, sweeps: int, ends: tuple[float, float], coarsest: int = 8) -> Matrix:
    if cells == coarsest:
        return np.zeros((cells + 1, cells + 1))
    fine, coarse = Level(cells, ends), Level(cells // 2, ends)
    down = np.zeros((cells // 2 + 1, cells + 1))
    for i in range(coarse.left + 1, coarse.right):
        first, last = max(2 * i - 1, fine.left + 1), min(2 * i + 1, fine.right - 1)
        down[i, first : last + 1] = [0.25, 0.5, 0.25] if last - first == 2 else 0.5
    down[coarse.left, fine.left] = down[coarse.right, fine.right] = 1
    up = np.zeros(down.T.shape)
    for i in range(fine.left, fine.right + 1):
        up[i, i // 2] += 0.5
        up[i, (i + 1) // 2] += 0.5
    solved = np.eye(len(down)) - iteration_matrix(cells // 2, sweeps, ends, coarsest)
    correction = np.eye(cells + 1) - up @ solved @ np.linalg.solve(coarse.operator, down @ fine.operator)
    cycle: Matrix = fine.sweep @ correction @ np.linalg.matrix_power(fine.sweep, sweeps - 1)
    return cycle


def spectral_radius(sweeps: int, ends: tuple[float, float] = ENDS) -> float:
    return float(np.abs(np.linalg.eigvals(iteration_matrix(64, sweeps, ends))).max())


def spread(sweeps: int) -> tuple[float, float]:
    """The least and the largest radius as each end moves by up to one cell."""
    shifts = np.linspace(-1, 1, 9) / 32
    radii = [spectral_radius(sweeps, (ENDS[0] + a, ENDS[1] + b)) for a in shifts for b in shifts]
    return min(radii), max(radii)
