"""How hot a chip of 10 W gets under an aluminium heat sink, for several numbers of fins. Units are SI.

Run it with `python fin_sweep.py`, or under mpirun.
"""

from typing import Any

import numpy as np

import ghostmg

WIDTH, DEPTH, BASE, HEIGHT, FIN = 0.06, 0.05, 0.005, 0.035, 0.0015
POWER, CHIP, AIR, TRANSFER = 10, 0.02, 25, 10  # W; the chip's side; degrees Celsius; W / (m^2 K)


def heat_sink(fins: int) -> dict[str, Any]:
    parts = [{"box": {"lower": [0, 0, 0], "upper": [WIDTH, DEPTH, BASE]}}]
    for x in np.linspace(0, WIDTH - FIN, fins):
        parts.append({"box": {"lower": [x, 0, 0], "upper": [x + FIN, DEPTH, HEIGHT]}})
    under_chip = f"z < 1e-6 && abs(x - {WIDTH / 2}) < {CHIP / 2} && abs(y - {DEPTH / 2}) < {CHIP / 2}"
    return {
        "grid": {"cells": 64},
        "shape": [{"union": parts}],
        "equation": {"coefficient": 200},
        "boundary": [
            {"name": "chip", "where": under_chip, "type": "neumann", "value": POWER / CHIP**2},
            {"name": "air", "type": "robin", "k": TRANSFER, "value": TRANSFER * AIR},
        ],
    }


for fins in (2, 4, 6, 8, 10):
    result = ghostmg.run(heat_sink(fins))
    if result.u is not None:  # on rank 0 only
        print(f"{fins:2} fins: the chip is at {result.summary['boundaries']['chip']['mean']:.1f} C")
