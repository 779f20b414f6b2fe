"""Brings values from the library's ranks into NumPy arrays. All but `gathered_box` are collective."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from . import _core
from ._arrays import Block, Box, Doubles, Masked, Output, Spread
from ._team import Team

Write = Callable[[_core.Attachment], None]  # a call of the library that writes into blocks


def gathered_box(team: Team, shape: tuple[int, ...]) -> Box | None:
    """What this rank gets of an array that is gathered."""
    return tuple(slice(0, length) for length in shape) if team.rank == 0 else None


def _new_array(team: Team, write: Write, box: Box | None) -> Doubles | None:
    """It holds NaN where `write` gives no value."""
    values, blocks = None, []
    with team.together():  # one rank may lack the memory, here and below
        if box is not None:
            values = np.full([axis.stop - axis.start for axis in box], np.nan)
            blocks.append(Block(values, box))
        spread = Spread("", blocks)
    write(spread.core)
    return values


def deliver(team: Team, write: Write, into: Any, shape: tuple[int, ...]) -> Masked | None:
    """Writes into the user's arrays or, if `into` is None, gathers a new one of `shape` on rank 0."""
    # The same collective steps either way, since a rank that wants no values may well pass None.
    with team.together():
        new = np.full(shape, np.nan) if into is None and team.rank == 0 else None
        output = Output("into", into if into is not None else [] if new is None else new, shape)
    with output.writing() as blocks:
        write(blocks)
    with team.together():
        return None if new is None else np.ma.MaskedArray(new, np.isnan(new), fill_value=np.nan)


def in_domain(team: Team, job: _core.Job, quantities: list[str], box: Box | None) -> list[Masked]:
    """The quantities on `box`, masked outside the domain; none if there is no box."""
    inside = _new_array(team, partial(job.get, _core.Quantity.inside), box)
    with team.together():
        outside = None if inside is None else np.isnan(inside)
    del inside
    arrays: list[Masked] = []
    for name in quantities:
        values = _new_array(team, partial(job.get, _core.Quantity[name]), box)
        with team.together():
            if values is not None and outside is not None:
                values[outside] = np.nan
                arrays.append(np.ma.MaskedArray(values, outside.copy(), fill_value=np.nan))
    return arrays
