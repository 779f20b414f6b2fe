"""The Python side of what the library calls: the user's functions, and readers of whole arrays."""

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._arrays import Doubles, doubles, real_array
from ._errors import InputError
from ._team import call_back

Index = tuple[int, int, int]


class Reader:
    """Converts a box of an array at a time, so that a large array is never copied whole."""

    def __init__(self, array: NDArray[Any]) -> None:
        self._array = array[(np.newaxis,) * max(0, 3 - array.ndim)]

    def __call__(self, lower: Index, upper: Index) -> Doubles:
        x, y, z = map(slice, lower, upper)
        return np.ascontiguousarray(doubles(self._array[..., z, y, x]))


def _required_arguments(function: Callable[..., Any]) -> int:
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):  # many compiled functions have no signature
        return 0
    return sum(
        p.kind in (p.POSITIONAL_ONLY, p.POSITIONAL_OR_KEYWORD) and p.default is p.empty for p in parameters
    )


class Function:
    """Calls the user's function with an array for each coordinate, and for the normal if it takes one."""

    def __init__(self, name: str, function: Callable[..., Any]) -> None:
        self._name = name
        self._function = function
        self._arguments = _required_arguments(function)

    def __call__(self, dimension: int, points: bytes, normals: bytes) -> Doubles:
        vectors = [points, normals] if normals and self._arguments == 2 * dimension else [points]
        columns = [c for v in vectors for c in np.frombuffer(v).reshape(-1, 3).T[:dimension].copy()]
        values = np.empty(len(columns[0]))
        answer = call_back(self._name, self._function, *columns)
        if answer is None:
            raise InputError(f"{self._name}: the function returned None")
        given = real_array(f"{self._name}: the function's result", answer)
        if given.shape not in ((), values.shape):
            raise InputError(
                f"{self._name}: the function got arrays of shape {values.shape}, but returned {given.shape}"
            )
        values[:] = doubles(given)
        return values
