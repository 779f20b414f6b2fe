"""The cases of the benchmark, and the target that each must meet."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from measure import DECKS, Bench, Case
from scan import write_scan
from stl import write_ball, write_part

B1 = Case("B1", DECKS / "ball.toml", 256)
B2 = Case("B2 (mixed ball)", DECKS / "ball_mixed.toml", 256)
B3 = Case("B3 (flower)", DECKS / "flower.toml", 4096)
B4 = Case("B4 (torus)", DECKS / "torus.toml", 512)
B5 = Case("B5 (heat sink)", DECKS / "sink.toml", 256)
M2 = Case("M2 (a sphere in a cube)", DECKS / "composite.toml", 256)

# B1's solution, under the coefficient 1 + x^2 + y^2 + z^2.
VARIABLE_COEFFICIENT = (
    'equation.coefficient="1 + x^2 + y^2 + z^2"',
    'equation.source="14*(1 + x^2 + y^2 + z^2)*sin(x)*sin(2*y)*sin(3*z) - 2*x*cos(x)*sin(2*y)*sin(3*z)'
    ' - 4*y*sin(x)*cos(2*y)*sin(3*z) - 6*z*sin(x)*sin(2*y)*cos(3*z)"',
)


def at_order(order: int, cells: int) -> Case:
    return replace(B1, name=f"B1, order {order}, N={cells}", cells=cells, settings=(f"solver.order={order}",))


@dataclass(frozen=True)
class Target:
    name: str
    value: float
    bound: float
    at_least: bool = False

    @property
    def met(self) -> bool:
        return self.value >= self.bound if self.at_least else self.value <= self.bound


def whole(bench: Bench) -> Iterator[Target]:
    """whole runs of B1, B2, B5, B7 and, given --part, B6, against H: hypre's set-up and solve on B1"""
    hypre = bench.hypre(bench.ghostmg(B1).unknowns)
    scan = Case("B7 (porous scan)", write_scan(bench.build, bench.scratch, bench.cells(256)), None)
    cases = [(B1, 1 / 4), (B2, 1 / 2.5), (B5, 0.75)]
    if bench.part:
        cases.append((Case("B6 (CAD part)", write_part(bench.scratch, bench.part), 256), 0.75))
    for case, bound in [*cases, (scan, 2)]:
        yield Target(f"{case.name} whole run over H", bench.ghostmg(case).whole / hypre.total, bound)
    yield Target(f"{scan.name} bytes an unknown", bench.ghostmg(scan).bytes_each, 150)


def b1(bench: Bench) -> Iterator[Target]:
    """B1 beside hypre; its memory and its accuracy"""
    ours = bench.ghostmg(B1)
    hypre = bench.hypre(ours.unknowns)
    yield Target("B1 solve, times as fast as hypre", hypre.solve / ours.solve, 10, at_least=True)
    yield Target("B1 set-up and solve, times as fast as hypre", hypre.total / ours.total, 3, at_least=True)
    if bench.amrex_seconds:
        yield Target("B1 solve, times as fast as AMReX", bench.amrex_seconds / ours.solve, 15, at_least=True)
    yield Target("B1 bytes an unknown", ours.bytes_each, 72)
    yield Target("B1 distance from the fully converged result", bench.host()["distance"], 1e-8)


def fmg(bench: Bench) -> Iterator[Target]:
    """B1 by full multigrid"""
    converged = bench.ghostmg(B1)
    run = bench.ghostmg(replace(B1, name="B1, fmg", settings=("solver.method=fmg",)))
    assert run.error is not None and converged.error is not None, "the deck gives the exact solution"
    yield Target("fmg error over the converged error", run.error / converged.error, 2)
    yield Target("fmg passes", bench.passes(run), 70)


def fourth(bench: Bench) -> Iterator[Target]:
    """B1's problem at fourth order: to B1's own error beside B1, and to 1e-10 beside hypre"""
    second = bench.ghostmg(B1)
    coarse, fine = (bench.ghostmg(at_order(4, cells)) for cells in (16, 56))
    assert coarse.error is not None and fine.error is not None, "the deck gives the exact solution"
    yield Target("order 4 at N=16, error", coarse.error, 2e-8)
    yield Target("its whole run over B1's", coarse.whole / second.whole, 1 / 2)
    yield Target("order 4 at N=56, error", fine.error, 1e-10)
    yield Target("its whole run over H", fine.whole / bench.hypre(second.unknowns).total, 1)


def curves(bench: Bench) -> Iterator[Target]:
    """B1's problem on a range of grids at both orders, for plot.py; it has no targets"""
    for order, sizes in ((2, (32, 64, 128, 256, 512)), (4, (12, 16, 24, 36, 56, 80, 128))):
        for cells in sizes:
            bench.ghostmg(at_order(order, cells))
    yield from ()


def shapes(bench: Bench) -> Iterator[Target]:
    """B2, B3 and B4 against B1"""
    ball = bench.ghostmg(B1)
    for case, bound in ((B2, 1.5), (B3, 1.5), (B4, 3)):
        ratio = bench.ghostmg(case).solve_each / ball.solve_each
        yield Target(f"{case.name} solve time an unknown over B1's", ratio, bound)
    yield Target(f"{B4.name} memory an unknown over B1's", bench.ghostmg(B4).bytes_each / ball.bytes_each, 3)


def growth(bench: Bench) -> Iterator[Target]:
    """B1 with ten times the unknowns"""
    small, large = (bench.ghostmg(replace(B1, name=f"B1, N={n}", cells=n)) for n in (232, 500))
    yield Target("solve time an unknown, N=500 over N=232", large.solve_each / small.solve_each, 1.25)
    yield Target("memory an unknown, N=500 over N=232", large.bytes_each / small.bytes_each, 1.25)


def ranks(bench: Bench) -> Iterator[Target]:
    """two ranks against one and, given --openmp-build, two threads against one"""
    alone = bench.ghostmg(replace(B1, name="B1, 1 rank", ranks=1))
    yield Target("two ranks, times as fast as one", alone.solve / bench.ghostmg(B1).solve, 1.7, at_least=True)
    if bench.openmp_build:
        one, two = (bench.ghostmg(replace(B1, name=f"B1, OpenMP x{n}", ranks=1, threads=n)) for n in (1, 2))
        yield Target("two threads, times as fast as one", one.solve / two.solve, 1.6, at_least=True)
        gain = (one.whole - one.solve) / (two.whole - two.solve)
        yield Target("two threads, set-up and report", gain, 1.6, at_least=True)


def general(bench: Bench) -> Iterator[Target]:
    """B1 with a variable coefficient, and with a prime cell count"""
    ball = bench.ghostmg(B1)
    variable = bench.ghostmg(replace(B1, name="B1, variable coefficient", settings=VARIABLE_COEFFICIENT))
    prime = bench.ghostmg(replace(B1, name="B1, N=251", cells=251))
    yield Target("variable coefficient, solve time over B1's", variable.solve / ball.solve, 2)
    yield Target("N=251, solve time an unknown over B1's", prime.solve_each / ball.solve_each, 1.3)


def materials(bench: Bench) -> Iterator[Target]:
    """two materials against B1"""
    ratio = bench.ghostmg(M2).solve_each / bench.ghostmg(B1).solve_each
    yield Target(f"{M2.name} solve time an unknown over B1's", ratio, 3)


def stl(bench: Bench) -> Iterator[Target]:
    """set-up for the ball as a million triangles, and as an eighth of that"""
    million = 4000 if bench.smoke else 10**6
    setups, works = [], []
    for wanted in (million // 8, million):
        deck, count = write_ball(bench.scratch, wanted)
        setups.append(bench.ghostmg(Case(f"STL, {count} triangles", deck, 256)).setup)
        works.append(count * math.log(count))
    yield Target("STL set-up over B1's set-up and solve", setups[1] / bench.ghostmg(B1).total, 5)
    yield Target("STL set-up, growth for 8 times the triangles", setups[1] / setups[0], works[1] / works[0])


def host(bench: Bench) -> Iterator[Target]:
    """B1 again through a host's slabs, after a move of the ball by 0.4 cells, and with new coefficients"""
    seconds = bench.host()
    yield Target(
        "solve through a host's slabs over the bare solve", seconds["hosted"] / seconds["bare"], 1.15
    )
    yield Target("moving the geometry, in solves", seconds["move"] / seconds["bare"], 2)
    for change in ("constant reaction", "coefficient", "reaction"):
        yield Target(f"a new {change}, in solves", seconds[change], 1)


def python(bench: Bench) -> Iterator[Target]:
    """B1 again from Python, against the same calls from C++"""
    ours, theirs = bench.python(), bench.host()
    yield Target("repeated solve from Python over C++", ours["bare"] / theirs["bare"], 1.15)
    yield Target("the same through a host's slabs", ours["hosted"] / theirs["hosted"], 1.15)


SECTIONS: dict[str, Callable[[Bench], Iterator[Target]]] = {
    section.__name__: section
    for section in (
        whole,
        b1,
        fmg,
        fourth,
        curves,
        shapes,
        growth,
        ranks,
        general,
        materials,
        stl,
        host,
        python,
    )
}
