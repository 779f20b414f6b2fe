"""Solves -div(coefficient grad u) + reaction u = source on any shape, on one MPI rank or many.

`run`, `check`, `converge` and `effective` do what the commands of those names do. A `Solver` sets a problem
up once and solves it many times. Arrays are in z y x order; points are in x y z order.
"""

from . import _core
from ._arrays import Block
from ._commands import check, converge, effective, run
from ._errors import AccuracyWarning, ConvergenceError, Error, InputError
from ._result import Result
from ._solver import Solver

__all__ = [
    "AccuracyWarning",
    "Block",
    "ConvergenceError",
    "Error",
    "InputError",
    "Result",
    "Solver",
    "check",
    "converge",
    "effective",
    "run",
]
__version__ = _core.version()
