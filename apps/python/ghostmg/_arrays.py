"""NumPy arrays on their way into the library and out of it."""

import operator
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._errors import InputError

Doubles = NDArray[np.float64]
Masked = np.ma.MaskedArray[Any, np.dtype[np.float64]]
Box = tuple[slice, ...]

LARGEST_INDEX = 2**30  # beyond any grid, and small enough that the library's int holds a block's end


class Block:
    """A box of nodal values: one rank's part of an array that is spread over the ranks.

    `values` is in z y x order. `start` says where it lies in the whole array, in the same order: as the index
    of its first node, or as the slices that would cut it out. The block refers to `values` without a copy, so
    a view leaves out padding or picks one component.
    """

    def __init__(self, values: ArrayLike, start: Sequence[int] | Sequence[slice]) -> None:
        self.values: NDArray[Any] = np.asanyarray(values)
        self._given = start  # it is checked within a collective call, where all ranks can raise

    @classmethod
    def zeros(cls, box: Sequence[slice]) -> "Block":
        """A new block on the nodes of `box`, such as `Solver.local_box()`."""
        return cls(np.zeros([axis.stop - (axis.start or 0) for axis in box]), box)

    @property
    def start(self) -> tuple[int, ...]:
        """The index of the first node."""
        given, shape = self._given, self.values.shape
        try:
            start = tuple(operator.index((at.start or 0) if isinstance(at, slice) else at) for at in given)
        except TypeError:
            raise InputError(f"a block starts at {given!r}; give a whole number for each axis") from None
        if len(start) != len(shape) or not all(
            abs(first) < LARGEST_INDEX
            and (not isinstance(at, slice) or (at.stop in (None, first + length) and at.step in (None, 1)))
            for at, first, length in zip(given, start, shape, strict=True)
        ):
            raise InputError(f"a block of shape {shape} cannot lie at {given!r}")
        return start

    @property
    def box(self) -> Box:
        """The slices that cut this block out of the whole array."""
        return tuple(slice(at, at + length) for at, length in zip(self.start, self.values.shape, strict=True))

    def __repr__(self) -> str:
        return f"Block(<array of shape {self.values.shape}>, {self._given!r})"


def is_array(value: object) -> bool:
    return hasattr(value, "__array__") and not isinstance(value, np.generic)


def as_blocks(value: object) -> list[Block] | None:
    """The blocks, if `value` is one or a list of them; an empty list is a rank that has none."""
    if isinstance(value, Block):
        return [value]
    if isinstance(value, list | tuple) and all(isinstance(item, Block) for item in value):
        return list(value)
    return None


def real_array(name: str, value: Any) -> NDArray[Any]:
    """`value` as an array, with no copy if it is one."""
    try:
        array: NDArray[Any] = np.asanyarray(value)
    except ValueError as error:
        raise InputError(f"{name}: this is not an array: {error}") from None
    if array.dtype.kind not in "biuf":
        raise InputError(f"{name}: expected real numbers, found an array of {array.dtype}")
    return array


def _is_native(array: NDArray[Any]) -> bool:
    """Whether the library can address the array as it is."""
    return (
        array.dtype == np.float64
        and array.flags.aligned
        and all(s % array.itemsize == 0 for s in array.strides)
    )


def doubles(array: NDArray[Any]) -> Doubles:
    """The array as the library reads it, copied only if need be. What is masked becomes NaN."""
    if np.ma.is_masked(array):
        return np.where(np.ma.getmaskarray(array), np.nan, np.ma.getdata(array)).astype(
            np.float64, copy=False
        )
    plain = np.asarray(array)
    return plain if _is_native(plain) else plain.astype(np.float64, order="C")


def whole_block(name: str, value: Any, shape: tuple[int, ...]) -> Block:
    """An array with a value for each node. Leading axes of length one do not count, as in a file."""
    given = array = real_array(name, value)
    while array.ndim > len(shape) and len(array) == 1:
        array = array[0]
    if array.shape != shape:
        raise InputError(
            f"{name}: the array has shape {given.shape}, but the grid's nodes have shape {shape}, with x last"
        )
    return Block(array, (0,) * len(shape))


class Spread:
    """Blocks in the form that the library takes. `core` is valid while this lives."""

    def __init__(self, name: str, blocks: Sequence[Block]) -> None:
        self.arrays = [doubles(real_array(name, block.values)) for block in blocks]
        self.core = _core.spread_array([(b.start, a) for b, a in zip(blocks, self.arrays, strict=True)])


class Output:
    """The user's arrays, for the library to write into. Making one checks them, and is local."""

    def __init__(self, name: str, into: Any, shape: tuple[int, ...]) -> None:
        blocks = [whole_block(name, into, shape)] if isinstance(into, np.ndarray) else as_blocks(into)
        if blocks is None:
            raise InputError(
                f"{name}: expected an array, a Block or a list of blocks, found {type(into).__name__}"
            )
        for block in blocks:
            if block.values.dtype.kind != "f":
                raise InputError(
                    f"{name}: expected an array of floats to write into, found {block.values.dtype}"
                )
            if not block.values.flags.writeable or np.ma.isMaskedArray(block.values):
                raise InputError(f"{name}: cannot write into an array that is read-only or masked")
        self._blocks = blocks
        self._spread = Spread(name, blocks)

    @contextmanager
    def writing(self) -> Iterator[_core.Attachment]:
        """The library writes doubles; an array of another type gets them from a copy afterwards."""
        yield self._spread.core
        for block, written in zip(self._blocks, self._spread.arrays, strict=True):
            if not _is_native(block.values):
                block.values[...] = written
