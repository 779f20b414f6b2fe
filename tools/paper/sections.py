"""The experiments. Each returns its tables, with the published values in brackets."""

from collections.abc import Callable
from dataclasses import replace

from . import published
from .report import Report
from .runner import Case, Runner

RELAXATIONS = ("fictitious-time", "kaczmarz", "block", "auto")


def line(runner: Runner) -> Report:
    """The 1D factors."""
    from . import interval  # needs NumPy

    report = Report()
    rows = []
    for sweeps, printed in published.INTERVAL.items():
        ours = runner.factor(Case("interval", 64, cycle="V", sweeps=sweeps, band_sweeps=0))
        radius = interval.spectral_radius(sweeps)
        cause = (
            f"the paper's own formulas give {radius:.3f}"
            if abs(ours.value - radius) < 0.002
            else f"the solver departs from the paper's formulas, which give {radius:.3f}"
        )
        mark = report.check(
            abs(ours.value - printed) <= 0.02,
            f"ν = {sweeps}: {ours} is not within 0.02 of {printed}. Cause: {cause}.",
        )
        least, largest = interval.spread(sweeps)
        rows.append(
            [str(sweeps), f"{ours} ({printed}){mark}", f"{radius:.3f}", f"{least:.3f} to {largest:.3f}"]
        )
    report.table(["ν", "Factor", "Spectral radius", "With the ends moved"], rows)
    return report


def unaided(runner: Runner) -> Report:
    """The circle without extra sweeps."""
    report = Report()
    rows = []
    for (sweeps, cells), values in published.UNAIDED.items():
        rows.append([str(sweeps), str(cells)])
        for cycle, printed in zip(published.CYCLES, values, strict=True):
            ours = runner.factor(Case("circle", cells, cycle=cycle, sweeps=sweeps, band_sweeps=0))
            diverges = ours.value >= 1
            cause = (
                "diverges, where the paper's is only slow"
                if diverges
                else "< 0.5: the boundary does less harm"
            )
            mark = report.check(0.5 <= ours.value < 1, f"{cycle}, ν = {sweeps}, N = {cells}: {ours} {cause}.")
            rows[-1].append(f"{ours} ({printed:.2f}){mark}")
    report.table(["ν", "N", *published.CYCLES], rows)
    return report


def diagnose(runner: Runner, case: Case, bound: float) -> str:
    """Finds the cause of a miss by taking the suspects away in turn."""
    if (found := runner.factor(replace(case, cycle="two-grid"))).value <= bound:
        return f"the coarsest grids miss the shape (two grids give {found})"
    if (found := runner.factor(replace(case, band_sweeps=20))).value <= bound:
        return f"five sweeps leave a slow error at the boundary (λ = 20 gives {found})"
    return "the first coarse grid misses the shape (neither two grids nor λ = 20 help)"


def table_cell(runner: Runner, report: Report, case: Case, printed: float) -> str:
    ours = runner.factor(case)
    text = f"{ours} ({'n.c.' if printed == published.DIVERGES else f'{printed:.2f}'})"
    if case.cells < 64:
        return text
    bound = min(max(printed, published.FOURIER[case.sweeps]) + 0.04, 1)
    met = ours.value <= bound
    miss = f"{case.shape}, ν = {case.sweeps}, N = {case.cells}, Nc = {case.coarsest}: {ours} > {bound:.3f}."
    return text + report.check(met, "" if met else f"{miss} Cause: {diagnose(runner, case, bound)}.")


def shapes(runner: Runner) -> Report:
    """The circle, the ellipse, the saddle and the flower."""
    report = Report()
    for (shape, sweeps), table in published.TABLES.items():
        rows = []
        for coarsest, values in table.items():
            cases = [Case(shape, n, coarsest, sweeps=sweeps) for n in published.CELLS if n > coarsest]
            texts = [table_cell(runner, report, *pair) for pair in zip(cases, values, strict=True)]
            rows.append([f"Nc = {coarsest}", *[""] * (len(published.CELLS) - len(texts)), *texts])
        report.table([f"{shape.capitalize()}, ν = {sweeps}", *(f"N = {n}" for n in published.CELLS)], rows)
    return report


def relaxations(runner: Runner) -> Report:
    """The boundary relaxations compared, with two plots."""
    from .plots import plot  # needs Matplotlib

    report = Report()
    base = Case("circle", 64, cycle="two-grid")
    sweeps, extras = range(1, 16), range(13)
    cases = {name: replace(base, relaxation=name) for name in RELAXATIONS}
    smoothing = {name: runner.smoothing(replace(case, sweeps=len(sweeps))) for name, case in cases.items()}
    factors = {
        name: [runner.factor(replace(case, band_sweeps=0 if name == "block" else n)).value for n in extras]
        for name, case in cases.items()
    }
    fourier = published.FOURIER[base.sweeps]
    plot(runner.pictures / "smoothing.png", sweeps, smoothing, ("sweep", "smoothing factor μ"))
    labels = ("extra sweeps λ", "convergence factor ρ")
    plot(runner.pictures / "band_sweeps.png", extras, factors, labels, fourier)

    shown = (0, 1, 2, 3, 5, 8, 12)
    report.table(
        ["Relaxation", *(f"ρ, λ = {n}" for n in shown), "Mean μ, sweeps 1 to 3"],
        [
            [name, *(f"{factors[name][n]:.3f}" for n in shown), f"{early_mean(smoothing[name]):.3f}"]
            for name in RELAXATIONS
        ],
    )
    timed, kaczmarz, block = (factors[name] for name in RELAXATIONS[:3])
    report.check(max(timed[5:]) <= fourier, "fictitious time stays above the Fourier value with λ ≥ 5.")
    report.check(block[0] <= fourier, "block relaxation stays above the Fourier value.")
    report.check(all(kaczmarz[n] > timed[n] for n in extras), "Kaczmarz does not fall more slowly.")
    best = min(early_mean(smoothing[name]) for name in ("kaczmarz", "block"))
    report.check(early_mean(smoothing["fictitious-time"]) <= best + 0.04, "fictitious time smooths worse.")
    return report


def early_mean(ratios: list[float]) -> float:
    """The geometric mean over the three sweeps of a cycle."""
    return float((ratios[0] * ratios[1] * ratios[2]) ** (1 / 3))


def space(runner: Runner) -> Report:
    """The paper's method on a ball and a torus."""
    report = Report()
    grids = (16, 32, 64)
    report.table(
        ["Shape", "ν", *(f"N = {n}" for n in grids)],
        [
            [shape, str(sweeps), *(str(runner.factor(Case(shape, n, sweeps=sweeps))) for n in grids)]
            for shape in ("ball", "torus")
            for sweeps in (2, 3)
        ],
    )
    return report


def default(runner: Runner) -> Report:
    """The default solver on every shape."""
    report = Report()
    grids: dict[str, tuple[int, ...]] = dict.fromkeys(("circle", "ellipse", "saddle"), published.CELLS[2:])
    grids |= {"flower": published.CELLS, "ball": (32, 64), "torus": (32, 64)}
    rows = []
    for shape, sizes in grids.items():
        for cells in sizes:
            case = Case(shape, cells, relaxation="default")
            rows.append([shape, str(cells), str(runner.factor(case))])
            for coarsest in (8, 0):
                count = runner.iterations(replace(case, coarsest=coarsest))
                miss = f"{shape}, N = {cells}, Nc = {coarsest or 'unset'}: the solve does not converge."
                rows[-1].append(f"{count or 'none'}{report.check(count is not None, miss)}")
    report.table(["Shape", "N", "Plain factor, Nc = 8", "Iterations, Nc = 8", "Iterations, Nc unset"], rows)
    return report


SECTIONS: dict[str, Callable[[Runner], Report]] = {
    section.__name__: section for section in (line, unaided, shapes, relaxations, space, default)
}
