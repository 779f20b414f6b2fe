"""The library's solver, with its lifetime and the steps that all its methods share."""

import atexit
import weakref
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from . import _core
from ._arrays import Block, Box, Spread, as_blocks, is_array, whole_block
from ._errors import Error, InputError
from ._inputs import Deck, Inputs, Settings, collecting
from ._team import Team, exclusive

_open: "weakref.WeakSet[Session]" = weakref.WeakSet()


@atexit.register
def _close_all() -> None:
    """Solvers must go before Kokkos does, and the interpreter does not promise to destroy anything."""
    for session in list(_open):
        session.close()


class Session:
    """Members are collective unless marked local.

    The library's destructor only frees memory and communicators, which waits for no other rank. So the
    garbage collector may drop a session at different times on different ranks.
    """

    def __init__(self, deck: Deck, settings: Settings | None, comm: Any, verbose: bool, timers: bool) -> None:
        with exclusive():
            team = Team(comm, verbose)
            with team.call(can_abandon=True):
                with collecting(team) as inputs:
                    inputs.set_deck(deck, settings)
                    inputs.share("timers", bool(timers))
                job = _core.Job(team.core, inputs.document(), bool(timers))
        self._parts: tuple[Team, _core.Job] | None = team, job
        self._in_use: dict[str, list[object]] = {"deck": [inputs]}  # the library refers to these weakly
        self.changes = 0  # counts the calls that may have changed the problem or the solution
        self.axes = tuple(job.axes())
        self.coordinates = tuple(np.array(job.positions(axis)) for axis in range(len(self.axes)))
        self.shape = tuple(len(positions) for positions in reversed(self.coordinates))
        _open.add(self)

    def close(self) -> None:
        """Local."""
        with exclusive():
            self._parts = None
            self._in_use.clear()

    def _open_parts(self) -> tuple[Team, _core.Job]:
        if self._parts is None:
            raise Error("the solver has been closed")
        return self._parts

    @contextmanager
    def glance(self) -> Iterator[_core.Job]:
        """Surrounds a local call."""
        with exclusive():
            yield self._open_parts()[1]

    @contextmanager
    def call(self) -> Iterator[tuple[Team, _core.Job]]:
        """Surrounds a collective call."""
        with exclusive():
            team, job = self._open_parts()
            with team.call():
                yield team, job

    @contextmanager
    def changing(self, what: str, inputs: Inputs) -> Iterator[None]:
        """Surrounds a setter. If it fails, the library may hold the old functions or the new ones."""
        self.changes += 1
        self._in_use.setdefault(what, []).extend(inputs.callbacks)
        yield
        self._in_use[what] = [*inputs.callbacks]

    def local_box(self) -> Box:
        """Local."""
        with self.glance() as job:
            lower, upper = job.local_box()
        return tuple(slice(lower[axis], upper[axis]) for axis in reversed(range(len(self.axes))))

    def own_part(self, name: str, value: Any) -> Any:
        """Local: this rank's block of a whole array. Any other value stays as it is."""
        if not is_array(value) or np.ndim(value) == 0:
            return value
        box = self.local_box()
        return Block(whole_block(name, value, self.shape).values[box], box)

    def spread(self, name: str, value: Any) -> Spread:
        """Local: a whole array or blocks, for the library to read."""
        blocks = as_blocks(self.own_part(name, value))
        if blocks is None:
            raise InputError(
                f"{name}: expected an array, a Block or a list of blocks, found {type(value).__name__}"
            )
        return Spread(name, blocks)
