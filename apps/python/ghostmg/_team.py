"""Keeps the ranks of a collective call in step: all of them return, or all of them raise."""

import os
import signal
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType
from typing import Any, TypeVar

from . import _core, _runtime
from ._errors import AccuracyWarning, Error, InputError

Value = TypeVar("Value")

_lock = threading.RLock()  # the library serves one thread at a time
_thread = threading.local()  # its `in_callback` is set while the library calls the user's code
_interrupted = False  # Ctrl-C has been pressed, and KeyboardInterrupt is still to be raised


def _renew_lock() -> None:
    global _lock
    _lock = threading.RLock()


os.register_at_fork(after_in_child=_renew_lock)


def _note_interrupt(number: int, frame: FrameType | None) -> None:
    global _interrupted
    if _interrupted and getattr(_thread, "in_callback", False):
        raise KeyboardInterrupt  # the second Ctrl-C ends a function that does not return
    _interrupted = True


@contextmanager
def exclusive() -> Iterator[None]:
    """Takes the library for this thread, and holds Ctrl-C back until a call can raise it on all ranks."""
    global _interrupted
    if getattr(_thread, "in_callback", False):
        raise Error("ghostmg cannot be called from a function that it is calling")
    with _lock:
        on_main = threading.current_thread() is threading.main_thread()
        if not on_main or signal.getsignal(signal.SIGINT) is not signal.default_int_handler:
            yield
            return
        signal.signal(signal.SIGINT, _note_interrupt)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)
            pending, _interrupted = _interrupted, False
        if pending:
            raise KeyboardInterrupt


def call_back(name: str, function: Callable[..., Value], *arguments: object) -> Value:
    """Calls the user's function. Its exception becomes an InputError, which every rank can raise alike."""
    _thread.in_callback = True
    try:
        return function(*arguments)
    except KeyboardInterrupt:
        raise
    except BaseException as error:
        raise InputError(f"{name}: the function raised {type(error).__name__}: {error}") from error
    finally:
        _thread.in_callback = False


def _warn(message: str) -> None:
    """Warns at the user's own line."""
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_globals.get("__name__", "").split(".")[0] in ("ghostmg", "contextlib"):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, AccuracyWarning, stacklevel=level)


class Team:
    """The ranks that work on one problem. Making one is collective, and must be `exclusive`."""

    def __init__(self, comm: Any, verbose: bool) -> None:
        _runtime.require()
        self.core = _core.Team(_runtime.handle_of(comm), self)
        self.rank, self.size = self.core.rank, self.core.size
        self.on_iteration: Callable[[int, float], bool | None] | None = None
        self._verbose = verbose
        self._can_abandon = False

    @contextmanager
    def call(self, *, can_abandon: bool = False) -> Iterator[None]:
        """Surrounds a collective call. With `can_abandon`, Ctrl-C also ends a set-up half way."""
        with exclusive():
            _runtime.require()
            self._can_abandon = can_abandon
            try:
                yield
            except Error as error:  # which all ranks have
                if failure := self._take_failure():
                    raise error from failure.__cause__ or failure
                raise
            failure = self._take_failure()
            with self.together():
                if failure:
                    raise failure
                for message in self.core.take_warnings():
                    if self.rank == 0:
                        _warn(message)

    def _take_failure(self) -> BaseException | None:
        """Collective: what a callback has raised here. Raises KeyboardInterrupt if any rank has had one."""
        failure = self.core.take_failure()
        if self.core.any(_interrupted or isinstance(failure, KeyboardInterrupt)):
            raise KeyboardInterrupt from None
        return failure

    @contextmanager
    def together(self) -> Iterator[None]:
        """Collective: surrounds local work. If that raises on any rank, this raises on all.

        An InputError is the same everywhere. Any other exception stays what it is on its own rank, and is an
        Error on the others.
        """
        try:
            yield
        except BaseException as failure:
            is_input = isinstance(failure, InputError)
            message = str(failure) if is_input else f"rank {self.rank}: {type(failure).__name__}: {failure}"
            try:
                self.core.settle(message.encode(errors="replace").decode(), is_input)
            except Error as agreed:
                if is_input and agreed.args != failure.args:
                    raise agreed from None
            raise
        self.core.settle(None, False)

    # The library calls these.

    def show(self, text: str) -> None:
        if self._verbose and self.rank == 0:
            print(text, end="", flush=True)

    def continues_set_up(self) -> bool:
        return not (_interrupted and self._can_abandon)

    def continues_solve(self, iteration: int, residual: float) -> bool:
        answer = (
            call_back("on_iteration", self.on_iteration, iteration, residual) if self.on_iteration else None
        )
        return not _interrupted and (answer is None or bool(answer))
