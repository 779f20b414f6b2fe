"""What the package raises and warns of."""

from typing import Any


class Error(Exception):
    """The base of ghostmg's errors. A collective call raises the same one on every rank."""


class InputError(Error, ValueError):
    """The deck, an argument or a file is at fault; the message names the cause."""


class ConvergenceError(Error):
    """A solve ended before it reached its tolerance. `result` is what the call would have returned."""

    def __init__(self, message: str, result: Any = None) -> None:
        super().__init__(message)
        self.result = result


class AccuracyWarning(UserWarning):
    """The answer may not be the one that was meant: the grid misses a feature, for example."""


# Tracebacks then show the names that a script can catch.
for _kind in (Error, InputError, ConvergenceError, AccuracyWarning):
    _kind.__module__ = "ghostmg"
