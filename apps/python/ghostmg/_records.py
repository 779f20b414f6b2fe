"""What a Solver's methods return. The members are those of the C++ structs."""

from dataclasses import dataclass

from ._arrays import Doubles


@dataclass(frozen=True)
class Outcome:
    """How a solve ended; equal on all ranks."""

    status: str  # "converged", "iteration_limit", "round_off", "diverged" or "interrupted"
    reason: str
    iterations: int
    residual: float
    history: list[float]  # the relative residual of the guess, then of each iterate
    removed_source: list[float]  # for each part that is fixed only up to a constant
    warnings: list[str]

    @property
    def converged(self) -> bool:
        return self.status == "converged"


@dataclass(frozen=True)
class Level:
    """One grid of the multigrid hierarchy."""

    cells: list[int]  # x y z
    unknowns: int
    ranks: int
    imbalance: float  # the largest rank's work over the mean
    neighbours: int  # the most that a rank exchanges with
    exchanged_bytes: int  # the most that a rank receives in one halo exchange
    aggregated: bool  # a graph of aggregates, where the grid no longer resolves the shape


@dataclass(frozen=True)
class SetupInfo:
    """What the set-up built."""

    unknowns: int
    ghosts: int
    levels: list[Level]
    warnings: list[str]


@dataclass(frozen=True)
class BoundaryIntegrals:
    """`flux` is the integral of coefficient du/dn, and `mean` the surface mean of u."""

    area: float
    flux: float
    mean: float


@dataclass(frozen=True)
class Integrals:
    """The domain's volume, and each boundary entry's integrals by its name."""

    volume: float
    boundaries: dict[str, BoundaryIntegrals]


@dataclass(frozen=True)
class Balance:
    """The terms of the equation, integrated over the domain: source - reaction + boundaries = 0."""

    source: float
    reaction: float
    boundaries: float
    imbalance: float  # the size of that sum, over the sum of the sizes of all its terms
    warnings: list[str]


@dataclass(frozen=True)
class Statistics:
    """The solution in a few numbers. `energy` is the integral of coefficient |grad u|^2."""

    min: float
    max: float
    mean: float
    integral: float
    energy: float


@dataclass(frozen=True)
class MaterialStatistics:
    """The solution in one material. All but the volume are NaN if it has none."""

    volume: float
    min: float
    max: float
    mean: float
    coefficient: list[float]  # its mean, for each axis


@dataclass(frozen=True)
class InterfaceIntegrals:
    """`flux` is what leaves the first of the two materials."""

    area: float
    flux: float


@dataclass(frozen=True)
class Probes:
    """The solution at points, and NaN outside the domain. The last axis of `gradient` is x y z."""

    value: Doubles
    gradient: Doubles


@dataclass(frozen=True)
class Errors:
    """Differences from an exact solution, over the nodes of the domain."""

    max: float
    mean: float
    gradient_max: float


@dataclass(frozen=True)
class Factor:
    """The convergence factor, whether it had settled, and the ratios of successive defects."""

    factor: float
    settled: bool
    ratios: list[float]


@dataclass(frozen=True)
class Timing:
    """The time of one operation on one level, with its least and most over the ranks."""

    level: int
    operation: str
    calls: int
    min_seconds: float
    max_seconds: float
