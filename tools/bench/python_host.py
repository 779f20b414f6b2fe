"""Usage: python_host.py CELLS REPEATS. The repeated solves of host.cpp from Python, bare and in slabs."""

import json
import sys
import time
from collections.abc import Callable
from statistics import median

import numpy as np
from measure import DECKS
from mpi4py import MPI

import ghostmg

WORLD = MPI.COMM_WORLD


def seconds(work: Callable[[], object]) -> float:
    """From a common start until the last rank is done. Collective."""
    WORLD.Barrier()
    start = time.perf_counter()
    work()
    WORLD.Barrier()
    return time.perf_counter() - start


def main() -> None:
    cells, repeats = map(int, sys.argv[1:])
    solver = ghostmg.Solver(DECKS / "ball.toml", set={"grid.cells": cells})
    x, y, z = solver.coordinates
    first, end = (len(z) * rank // WORLD.size for rank in (WORLD.rank, WORLD.rank + 1))
    f = 14 * np.sin(x) * np.sin(2 * y)[:, None] * np.sin(3 * z[first:end])[:, None, None]
    source, u = ghostmg.Block(f, (first, 0, 0)), ghostmg.Block(np.zeros_like(f), (first, 0, 0))

    def through_slabs() -> None:
        solver.set_source(source)
        solver.solve()
        solver.get("solution", into=u)

    through_slabs()
    times: dict[str, list[float]] = {"bare": [], "hosted": []}
    for _ in range(repeats):
        solver.set_guess(0)
        times["bare"].append(seconds(solver.solve))
        solver.set_guess(0)
        times["hosted"].append(seconds(through_slabs))
    if WORLD.rank == 0:
        print(json.dumps({name: median(values) for name, values in times.items()}))


if __name__ == "__main__":
    main()
