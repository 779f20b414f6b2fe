"""Sets a problem up once, and solves it many times."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from . import _records as records
from ._arrays import Block, Box, Doubles, Masked, Output, doubles, real_array
from ._errors import ConvergenceError, Error, InputError
from ._fetch import deliver
from ._inputs import Deck, Settings, collecting, whole_number
from ._result import Result
from ._session import Session
from ._team import Team, exclusive

if TYPE_CHECKING:
    from mpi4py.MPI import Comm

Formula = float | str | Callable[..., ArrayLike]
Arrays = NDArray[Any] | Block | Sequence[Block]
Field = Formula | Arrays | Mapping[str, Any]

OnIteration = Callable[[int, float], bool | None]

MOST_SWEEPS = 2**31 - 1  # the library counts them in an int


def _boundary_number(names: list[str], boundary: int | str) -> int:
    if not isinstance(boundary, str):
        return whole_number("boundary", boundary, 0, len(names) - 1)
    if boundary not in names:
        raise InputError(f'no boundary is named "{boundary}"; expected one of: {", ".join(names)}')
    return names.index(boundary)


class Solver:
    """A deck that has been set up, as the C++ class of the same name has it.

    `deck`, `set`, `comm` and `verbose` are those of `run`. With `timers`, `timings` has figures to give.

    A field is a number; a formula, which may use the deck's constants; a function that takes an array for
    each coordinate; an array with a value for each node; or this rank's `Block` of one, or a list of those.
    Every method is collective unless it says that it is local, and raises on all ranks or on none.
    """

    def __init__(
        self,
        deck: Deck,
        set: Settings | None = None,
        *,
        comm: "Comm | None" = None,
        verbose: bool = False,
        timers: bool = False,
    ) -> None:
        self._session = Session(deck, set, comm, verbose, timers)
        self._solved_at = -1  # the session's count of changes at the last solve

    def close(self) -> None:
        """Frees the solver's memory now, instead of leaving it to the garbage collector."""
        self._session.close()

    def __enter__(self) -> "Solver":
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    @property
    def axes(self) -> tuple[str, ...]:
        """Local: the axes' names, such as ("x", "y", "z")."""
        return self._session.axes

    @property
    def coordinates(self) -> tuple[Doubles, ...]:
        """Local: the positions of the nodes along each of `axes`."""
        return tuple(positions.copy() for positions in self._session.coordinates)

    @property
    def shape(self) -> tuple[int, ...]:
        """Local: the shape of an array with a value for each node, in z y x order."""
        return self._session.shape

    def face_shape(self, axis: int) -> tuple[int, ...]:
        """Local: likewise for the faces across an axis of a cell-centred grid, where x is axis 0."""
        last = len(self.axes) - 1
        return tuple(length + (last - place == axis) for place, length in enumerate(self.shape))

    def local_box(self) -> Box:
        """Local: this rank's nodes, possibly none, as slices of the whole array. The ranks' boxes tile it."""
        return self._session.local_box()

    def info(self) -> records.SetupInfo:
        """Local: the unknowns, the levels and the set-up's warnings."""
        with self._session.glance() as job:
            unknowns, ghosts, rows, warnings = job.info()
        levels = [records.Level(cells[: len(self.axes)], *rest) for cells, *rest in rows]
        return records.SetupInfo(unknowns, ghosts, levels, warnings)

    def material_names(self) -> list[str]:
        """Local: by the numbers of get("material"), with "background" last; none without materials."""
        with self._session.glance() as job:
            return job.material_names()

    def solve(self, *, on_iteration: OnIteration | None = None, check: bool = True) -> records.Outcome:
        """Iterates from the current solution: zero at first, then the last result or guess.

        `on_iteration(iteration, residual)` is called for the guess and after each iteration, and stops the
        solve by returning False on any rank. A solve that does not converge raises ConvergenceError, unless
        `check` is false. After that, or after Ctrl-C, the next solve goes on from the iterate.
        """
        return self._iterate(lambda _, job: job.solve(), on_iteration, check)

    def project(
        self, velocity: Sequence[Arrays], *, on_iteration: OnIteration | None = None, check: bool = True
    ) -> records.Outcome:
        """Frees a staggered velocity of its divergence, in place. The pressure becomes the solution.

        `velocity` has a component for each axis, in x y z order: an array of `face_shape(axis)`, or this
        rank's blocks of one. The grid must be cell-centred, the coefficient is 1 / density, and Neumann
        boundaries are walls. The rest is as for `solve`; unless it converges, the arrays stay as they were.
        """

        def run(team: Team, job: _core.Job) -> tuple[Any, ...]:
            with team.together():
                if not isinstance(velocity, Sequence) or len(velocity) != len(self.axes):
                    raise InputError(f"velocity: expected a list with one component for each of {self.axes}")
                components = [
                    Output(f"velocity along {name}", velocity[axis], self.face_shape(axis))
                    for axis, name in enumerate(self.axes)
                ]
            with ExitStack() as stack:
                return job.project([stack.enter_context(output.writing()) for output in components])

        return self._iterate(run, on_iteration, check)

    def _iterate(
        self, run: Callable[[Team, _core.Job], tuple[Any, ...]], on_iteration: OnIteration | None, check: bool
    ) -> records.Outcome:
        with self._session.call() as (team, job):
            self._session.changes += 1
            team.on_iteration = on_iteration
            try:
                outcome = records.Outcome(*run(team, job))
            finally:
                team.on_iteration = None
            self._solved_at = self._session.changes
        if check and not outcome.converged:
            raise ConvergenceError(f"not converged: {outcome.reason}", outcome)
        return outcome

    def result(self, *, gather: bool = True) -> Result:
        """The last solve as `run` returns it: with its summary, `u`, `plot` and `save`."""
        with exclusive():
            if self._solved_at != self._session.changes:
                raise Error("there is no result, since there has been no solve since the last change")
            return Result(self._session, gather)

    def _set_field(self, key: str, field: Field) -> None:
        with self._session.call() as (team, job):
            with collecting(team) as inputs:
                inputs.set_table(f"set_{key}", {key: self._session.own_part(key, field)})
            with self._session.changing(key, inputs):
                getattr(job, f"set_{key}")(inputs.document())

    def set_guess(self, guess: Field) -> None:
        """Sets where the next solve starts. Like all setters, it reads arrays now and does not keep them."""
        self._set_field("guess", guess)

    def set_source(self, source: Field) -> None:
        """Replaces `equation.source`."""
        self._set_field("source", source)

    def set_coefficient(self, coefficient: Field) -> None:
        """Replaces `equation.coefficient`, and rebuilds the operator."""
        self._set_field("coefficient", coefficient)

    def set_reaction(self, reaction: Field) -> None:
        """Replaces `equation.reaction`, and rebuilds the operator."""
        self._set_field("reaction", reaction)

    def _set_on_boundary(self, method: str, boundary: int | str, key: str, value: object) -> None:
        with self._session.call() as (team, job):
            with collecting(team) as inputs:
                number = _boundary_number(job.boundary_names(), boundary)
                inputs.share("boundary", number)
                inputs.set_table(method, {key: value})
            with self._session.changing(f"{key} {number}", inputs):
                getattr(job, method)(number, inputs.document())

    def set_boundary_value(self, boundary: int | str, value: Formula) -> None:
        """Replaces the `value` of the boundary entry with this name or number."""
        self._set_on_boundary("set_boundary_value", boundary, "value", value)

    def set_boundary_flux(self, boundary: int | str, flux: float) -> None:
        """Replaces the `flux` of the floating boundary entry with this name or number."""
        self._set_on_boundary("set_boundary_flux", boundary, "flux", flux)

    def set_wall_velocity(self, boundary: int | str, velocity: Sequence[Formula]) -> None:
        """For `project`: sets the velocity of the Neumann entry with this name or number, in x y z order."""
        self._set_on_boundary("set_wall_velocity", boundary, "velocity", velocity)

    def set_periodic_rise(self, rise: ArrayLike) -> None:
        """Sets by how much u grows over one period, with a number for each axis in x y z order."""
        with self._session.call() as (team, job):
            with collecting(team) as inputs:
                inputs.set_table("set_periodic_rise", {"rise": rise})
            with self._session.changing("rise", inputs):
                job.set_periodic_rise(inputs.document())

    def set_regions(self, shapes: Mapping[str, Any] | Sequence[Mapping[str, Any]]) -> None:
        """Replaces the deck's `shape` entries, and carries the solution over to the new geometry.

        A source, coefficient or reaction that a setter got as an array or as blocks must then be given again.
        """
        with self._session.call() as (team, job):
            with collecting(team) as inputs:
                inputs.set_table("set_regions", {"shape": shapes})
            with self._session.changing("regions", inputs):
                job.set_regions(inputs.document())

    def get(self, quantity: str = "solution", into: Arrays | None = None) -> Masked | None:
        """A quantity at the nodes, as a new array on rank 0 that is masked where it has no value.

        With `into`, it writes into this rank's array or blocks instead, and leaves other nodes as they are.

        "solution" has values in the domain, and is continued to the nodes just outside it. The others are
        "gradient_x", "gradient_y", "gradient_z", "inside", "distance", "condition", "unknown", "right_side"
        and "material", as in C++. A cell-centred grid also has "volume_fraction" and "wall_flux" and, in
        arrays of `face_shape`, "aperture_x", "flux_x" and their like.
        """
        with self._session.call() as (team, job):
            with collecting(team) as inputs:
                known = _core.Quantity.__members__
                if not isinstance(quantity, str) or quantity not in known:
                    raise InputError(
                        f"unknown quantity {quantity!r:.60}; expected one of: {', '.join(known)}"
                    )
                inputs.share("quantity", quantity)
            shape = self.face_shape(_core.face_axis(known[quantity]))
            return deliver(team, partial(job.get, known[quantity]), into, shape)

    def _apply(self, method: str, values: Arrays, into: Arrays | None) -> Masked | None:
        with self._session.call() as (team, job):
            with team.together():
                given = self._session.spread("values", values)
            return deliver(team, partial(getattr(job, method), given.core), into, self.shape)

    def apply_operator(self, values: Arrays, into: Arrays | None = None) -> Masked | None:
        """The operator times `values`, on the nodes of get("unknown"). The answer comes as that of `get`."""
        return self._apply("apply_operator", values, into)

    def apply_preconditioner(self, values: Arrays, into: Arrays | None = None) -> Masked | None:
        """One cycle's approximation of the operator's inverse, applied as in `apply_operator`."""
        return self._apply("apply_preconditioner", values, into)

    def probe(self, points: ArrayLike) -> records.Probes:
        """The value and the gradient at this rank's points, wherever they lie. Their last axis is x y z."""
        dimension = len(self.axes)
        with self._session.call() as (team, job):
            with team.together():
                given = doubles(real_array("points", points))
                if given.shape == (0,) or (dimension == 1 and given.ndim < 2):
                    given = given.reshape(*given.shape, dimension)
                if given.shape[-1:] != (dimension,):
                    raise InputError(
                        f"points: the last axis must have length {dimension}, but the shape is {given.shape}"
                    )
                places = np.zeros((given.size // dimension, 3))
                places[:, :dimension] = given.reshape(-1, dimension)
                found = np.empty((len(places), 4))
            job.probe(places, found)
        found[np.isnan(found[:, 0])] = np.nan
        return records.Probes(
            found[:, 0].reshape(given.shape[:-1]), found[:, 1 : 1 + dimension].reshape(given.shape)
        )

    def integrals(self) -> records.Integrals:
        """The volume, and each boundary's area, flux and mean."""
        with self._session.call() as (_, job):
            volume, rows = job.integrals()
            named = zip(job.boundary_names(), rows, strict=True)
            return records.Integrals(volume, {name: records.BoundaryIntegrals(*row) for name, row in named})

    def balance(self) -> records.Balance:
        """The integrals of the source and of the reaction, the sum of the fluxes, and their imbalance."""
        with self._session.call() as (_, job):
            return records.Balance(*job.balance())

    def statistics(self) -> records.Statistics:
        """The solution's minimum, maximum, mean, integral and energy."""
        with self._session.call() as (_, job):
            return records.Statistics(*job.statistics())

    def materials(self) -> dict[str, records.MaterialStatistics]:
        """The solution in each material and in the background, by name."""
        with self._session.call() as (_, job):
            named = zip(job.material_names() or ["background"], job.materials(), strict=False)
            return {
                name: records.MaterialStatistics(volume, least, most, mean, coefficient[: len(self.axes)])
                for name, (volume, least, most, mean, coefficient) in named
            }

    def interfaces(self) -> dict[str, records.InterfaceIntegrals]:
        """Each interface's area and flux, by name."""
        with self._session.call() as (_, job):
            named = zip(job.interface_names(), job.interfaces(), strict=True)
            return {name: records.InterfaceIntegrals(*row) for name, row in named}

    def errors(self, exact: Formula | Sequence[Formula] | None = None) -> records.Errors:
        """Compares with `exact`, by default the deck's. A list has one for each of `material_names`."""
        with self._session.call() as (team, job):
            with collecting(team) as inputs:
                inputs.set_table("errors", {} if exact is None else {"exact": exact})
            return records.Errors(*job.errors(inputs.document()))

    def convergence_factor(self) -> records.Factor:
        """The asymptotic convergence factor of the unaccelerated cycle on the homogeneous problem."""
        with self._session.call() as (_, job):
            return records.Factor(*job.convergence_factor())

    def smoothing_factors(self, start: Field, sweeps: int) -> list[float]:
        """The ratios of successive defects under relaxation alone on the homogeneous problem."""
        with self._session.call() as (team, job):
            with collecting(team) as inputs:
                inputs.set_table("smoothing_factors", {"start": self._session.own_part("start", start)})
                inputs.share("sweeps", whole_number("sweeps", sweeps, 0, MOST_SWEEPS))
            return job.smoothing_factors(inputs.document(), int(sweeps))

    def timings(self) -> list[records.Timing]:
        """The time by level and operation; none unless the solver was made with `timers`."""
        with self._session.call() as (_, job):
            return [records.Timing(*row) for row in job.timings()]
