"""The commands as functions. All are collective, and raise on all ranks or on none."""

import json
import numbers
import os
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from . import _core
from ._arrays import real_array
from ._errors import ConvergenceError, InputError
from ._inputs import Deck, Inputs, Settings, collecting, whole_number
from ._result import Result
from ._solver import Solver
from ._team import Team, exclusive

if TYPE_CHECKING:
    from mpi4py.MPI import Comm

Summary = dict[str, Any]

# The command's own limits.
MOST_RANKS = 1 << 24
MOST_GRIDS = 24


def run(
    deck: Deck,
    set: Settings | None = None,
    *,
    comm: "Comm | None" = None,
    verbose: bool = False,
    gather: bool = True,
) -> Result:
    """Solves a deck. It writes no file; `Result.save` does.

    `deck` is the name of a TOML file, or a dict with a deck's keys. In a dict, an array may stand wherever
    `{ file, dataset }` does, and a function wherever a formula of the coordinates does.
    `set` changes keys as the command's --set does: {"grid.cells": 128}.
    `comm` is an mpi4py communicator; by default all ranks take part.
    With `verbose`, rank 0 prints what the command prints.
    Without `gather`, rank 0 does not collect `Result.u`, which a large grid may not let it hold.

    Bad input raises InputError, and a solve that does not converge raises ConvergenceError.
    """
    with exclusive():
        solver = Solver(deck, set, comm=comm, verbose=verbose)
        outcome = solver.solve(check=False)
        result = solver.result(gather=gather)
    if not outcome.converged:
        raise ConvergenceError(f"not converged: {outcome.reason}", result)
    return result


def _study(
    comm: "Comm | None",
    verbose: bool,
    prepare: Callable[[Inputs], Any],
    study: Callable[[_core.Team, _core.Document, Any], str],
) -> Summary:
    """`prepare` checks the arguments, and returns the one that `study` takes beside the deck."""
    with exclusive():
        team = Team(comm, verbose)
        with team.call(can_abandon=True):
            with collecting(team) as inputs:
                argument = prepare(inputs)
                inputs.share("the study's argument", argument)
            summary: Summary = json.loads(team.core.from_first(study(team.core, inputs.document(), argument)))
    return summary


def check(
    deck: Deck,
    set: Settings | None = None,
    *,
    ranks: int | None = None,
    comm: "Comm | None" = None,
    verbose: bool = False,
) -> Summary:
    """Sets a deck up without solving it, and returns the summary of `ghostmg check`.

    With `ranks`, it sizes a job on so many ranks from a sample of the geometry instead.
    See `run` for the other arguments.
    """

    def prepare(inputs: Inputs) -> int:
        inputs.set_deck(deck, set)
        return 0 if ranks is None else whole_number("ranks", ranks, 1, MOST_RANKS)

    return _study(comm, verbose, prepare, _core.check)


def converge(
    deck: Deck,
    set: Settings | None = None,
    *,
    grids: int = 3,
    comm: "Comm | None" = None,
    verbose: bool = False,
) -> Summary:
    """Solves on `grids` grids, each twice as fine as the last, and returns the summary of `ghostmg converge`.

    Its "estimates" give each figure a limit, an order and an uncertainty. See `run` for the other arguments.
    """

    def prepare(inputs: Inputs) -> int:
        inputs.set_deck(deck, set)
        return whole_number("grids", grids, 2, MOST_GRIDS)

    summary = _study(comm, verbose, prepare, _core.converge)
    if not summary["converged"]:
        raise ConvergenceError(f"not converged: {summary['runs'][-1]['reason']}", summary)
    return summary


def _material(label: Any, coefficient: Any) -> dict[str, Any]:
    ends = label if isinstance(label, tuple) and len(label) == 2 else (label,)
    if not all(isinstance(end, numbers.Real | np.bool_) for end in ends):
        raise InputError(f"a label is a number, or a pair of them for a range, not {label!r}")
    values = [float(end) for end in ends]
    name = "-".join(f"{value:.15g}" for value in values)
    return {"name": name, "labels" if len(values) == 1 else "range": values, "coefficient": coefficient}


def _scan_deck(image: Any, coefficients: Mapping[Any, Any]) -> dict[str, Any]:
    if not isinstance(coefficients, Mapping):
        raise InputError(
            f"coefficients: expected a dict such as {{0: 1.0}}, found {type(coefficients).__name__}"
        )
    materials = [
        _material(label, coefficient)
        for label, coefficient in coefficients.items()
        if not (isinstance(coefficient, numbers.Real) and coefficient == 0)
    ]
    if not materials:
        raise InputError("coefficients: no label conducts; give at least one a positive coefficient")
    if not isinstance(image, Mapping):
        image = {"file": image if isinstance(image, str | os.PathLike) else real_array("image", image)}
    return {"image": image, "material": materials}


def effective(
    sample: Deck | ArrayLike,
    coefficients: Mapping[Any, Any] | None = None,
    *,
    axes: Sequence[str] | None = None,
    set: Settings | None = None,
    comm: "Comm | None" = None,
    verbose: bool = False,
) -> Summary:
    """Finds how a sample conducts as a whole, and returns the summary of `ghostmg effective`.

    With `coefficients`, `sample` is a segmented scan: an array in z y x order, a file, or a dict with the
    keys of a deck's [image]. `coefficients` maps each label, or a pair (lowest, highest) of grey values, to
    its coefficient. Voxels that it leaves out, or gives zero, do not conduct. Without it, `sample` is a deck.

    `axes` names those to solve along, such as "x" or "xz"; the default is all. See `run` for the rest.
    """

    def prepare(inputs: Inputs) -> list[str]:
        if coefficients is not None:
            inputs.set_deck(_scan_deck(sample, coefficients), set)
        elif isinstance(sample, str | os.PathLike | Mapping):
            inputs.set_deck(sample, set)
        else:
            raise InputError("an image needs the coefficient of each label that conducts, such as {0: 1.0}")
        if axes is not None and not (
            isinstance(axes, Sequence) and axes and all(isinstance(a, str) for a in axes)
        ):
            raise InputError(f'axes: expected names such as "x" or ["x", "z"], found {axes!r}')
        return list(axes or ())

    summary = _study(comm, verbose, prepare, _core.effective)
    if not summary["converged"]:
        axis = [name for name, count in summary["iterations"].items() if count is not None][-1]
        raise ConvergenceError(f"not converged along {axis}: {summary['reason']}", summary)
    return summary
