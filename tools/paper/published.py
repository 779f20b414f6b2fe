"""The figures of Coco and Russo's paper. Sweeps count those before and after the coarse correction."""

import math

# By local Fourier analysis of the 2D two-grid cycle, by sweeps.
FOURIER = {2: 0.193, 3: 0.119}

INTERVAL = {2: 0.185, 3: 0.122}

# The circle without extra sweeps, by sweeps and cells.
CYCLES = ("two-grid", "V", "W")
UNAIDED = {
    (2, 64): (0.67, 0.68, 0.71),
    (2, 128): (0.68, 0.73, 0.68),
    (2, 256): (0.70, 0.71, 0.70),
    (3, 64): (0.58, 0.72, 0.58),
    (3, 128): (0.58, 0.73, 0.59),
    (3, 256): (0.61, 0.83, 0.60),
}

# W-cycles, by shape and sweeps, then by coarsest cells: a value for each finer grid of CELLS.
CELLS = (16, 32, 64, 128, 256)
DIVERGES = math.inf
TABLES: dict[tuple[str, int], dict[int, list[float]]] = {
    ("circle", 2): {
        8: [0.052, 0.053, 0.11, 0.13, 0.14],
        16: [0.061, 0.11, 0.13, 0.14],
        32: [0.11, 0.13, 0.14],
        64: [0.13, 0.14],
        128: [0.14],
    },
    ("circle", 3): {
        8: [0.06, 0.03, 0.09, 0.08, 0.08],
        16: [0.04, 0.09, 0.08, 0.08],
        32: [0.09, 0.08, 0.08],
        64: [0.09, 0.08],
        128: [0.09],
    },
    ("ellipse", 2): {
        8: [0.34, 0.09, 0.14, 0.14, 0.15],
        16: [0.65, 0.45, 0.19, 0.15],
        32: [0.14, 0.14, 0.15],
        64: [0.15, 0.15],
        128: [0.15],
    },
    ("ellipse", 3): {
        8: [0.44, 0.06, 0.12, 0.11, 0.09],
        16: [0.55, 0.30, 0.09, 0.09],
        32: [0.13, 0.10, 0.09],
        64: [0.12, 0.08],
        128: [0.09],
    },
    ("saddle", 3): {
        8: [0.36, 0.08, 0.09, 0.12, 0.09],
        16: [0.12, 0.09, 0.12, 0.09],
        32: [0.09, 0.12, 0.09],
        64: [0.13, 0.09],
        128: [0.09],
    },
    ("flower", 3): {
        8: [DIVERGES] * 5,
        16: [0.89, 0.75, 0.50, 0.25],
        32: [0.49, 0.25, 0.12],
        64: [0.24, 0.11],
        128: [0.09],
    },
}
