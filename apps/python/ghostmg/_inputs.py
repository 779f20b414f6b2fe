"""Writes Python values as a deck's text, for the command's own reader, with arrays and functions attached."""

import itertools
import json
import numbers
import os
import re
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._arrays import Spread, as_blocks, doubles, is_array, real_array
from ._callbacks import Function, Reader
from ._errors import InputError
from ._team import Team

Path = str | os.PathLike[str]
Deck = Path | Mapping[str, Any]
Settings = Mapping[str, Any]

# Under these keys an array is data on a grid. Elsewhere one with a single axis is a list, such as a point.
FIELD_KEYS = ("source", "coefficient", "reaction", "guess", "start", "file")
# These take { file, ... }, and a bare array stands for { file = array }.
SAMPLED_KEYS = ("image", "samples")
MOST_AXES = 3
LARGEST_INTEGER = 2**63 - 1  # in TOML


def _quoted(name: str, text: str) -> str:
    """JSON's escapes are also TOML's, which adds one for DEL."""
    if re.search("[\ud800-\udfff]", text):
        raise InputError(f"{name}: {text!a} is not valid Unicode")
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def _is_list(key: str, array: NDArray[Any]) -> bool:
    if key == "coefficient":  # one for each axis
        return array.ndim == 1 and len(array) <= MOST_AXES
    return key not in FIELD_KEYS and (array.ndim == 1 or key == "probes")


def _checksum(array: NDArray[Any]) -> int:
    total = 0
    for plane in array if array.ndim > 1 else [array]:
        total = zlib.crc32(np.ascontiguousarray(doubles(plane)).data, total)
    return total


def whole_number(name: str, value: object, least: int, most: int) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or not least <= int(value) <= most:
        raise InputError(f"{name}: expected a whole number from {least} to {most}, found {value!r}")
    return int(value)


def file_name(name: str, path: Any) -> bytes:
    if not isinstance(path, str | os.PathLike) or not os.fspath(path) or b"\0" in os.fsencode(path):
        raise InputError(f"{name}: expected a file's name, found {path!r:.60}")
    return os.fsencode(path)


class Inputs:
    """The arguments of one call. The library can use their arrays and functions while this lives."""

    def __init__(self, team: Team) -> None:
        self.callbacks: list[Reader | Function] = []
        self._team = team
        self._spreads: list[Spread] = []
        self._attachments: dict[str, _core.Attachment] = {}
        self._shared: list[str] = []
        self._name = b""
        self._text: str | None = None
        self._settings: list[str] = []

    def share(self, name: str, value: object) -> None:
        """Notes a value that must be the same on all ranks."""
        self._shared.append(f"{name} = {value}")

    def set_deck(self, deck: Deck, settings: Settings | None) -> None:
        if isinstance(deck, Mapping):
            self.set_table("deck", deck)
        elif isinstance(deck, str | os.PathLike):
            self._name = file_name("deck", deck)
            self.share("deck", repr(os.fsdecode(deck)))
        else:
            raise InputError(f"a deck is a file's name or a dict, not {type(deck).__name__}")
        if not isinstance(settings, Mapping | None):
            raise InputError(f'set: expected a dict such as {{"grid.cells": 64}}, found {settings!r:.60}')
        for key, value in (settings or {}).items():
            if not isinstance(key, str) or "=" in key:
                raise InputError(f"set: expected a key such as 'grid.cells', found {key!r}")
            _quoted("set", key)
            last = re.sub(r"(\[\d+\]|\.\d+)+$", "", key).rpartition(".")[2]
            self._settings.append(f"{key}={self._value(key, last, value)}")

    def set_table(self, name: str, table: Mapping[str, Any]) -> None:
        """`name` begins the messages about it."""
        self._name = name.encode()
        self._text = "\n".join(self._pairs("", table))

    def document(self) -> _core.Document:
        """Collective."""
        return _core.document(self._team.core, self._name, self._text, self._settings, self._attachments)

    def compare_ranks(self) -> None:
        """Collective. Ranks with different problems would wait for each other, or solve neither."""
        if self._team.size == 1:
            return
        first = json.loads(self._team.core.from_first(json.dumps(self._shared)))
        with self._team.together():
            for own, other in itertools.zip_longest(sorted(self._shared), sorted(first), fillvalue="nothing"):
                if own != other:
                    raise InputError(
                        f"all ranks must pass the same arguments, but rank 0 has {other:.200} "
                        f"where rank {self._team.rank} has {own:.200}"
                    )

    def _pairs(self, path: str, table: Mapping[Any, Any]) -> Iterator[str]:
        for key, value in table.items():
            if not isinstance(key, str):
                raise InputError(f"{path or 'deck'}: a key must be a string, not {key!r}")
            yield f"{_quoted(path, key)} = {self._value(f'{path}.{key}' if path else key, key, value)}"

    def _value(self, path: str, key: str, value: Any) -> str:
        """`value` in TOML. It lies at `path`, under `key` or in a list that does."""
        if key in SAMPLED_KEYS and (is_array(value) or as_blocks(value) is not None):
            value = {"file": value}
        if isinstance(value, Mapping):
            return "{" + ", ".join(self._pairs(path, value)) + "}"
        blocks = as_blocks(value)
        if blocks or (blocks is not None and key in FIELD_KEYS):
            self._spreads.append(Spread(path, blocks))
            return self._attach(path, "blocks", self._spreads[-1].core)
        if is_array(value):
            array = np.asanyarray(value)
            if array.ndim > 0 and not _is_list(key, array):
                return self._array(path, real_array(path, array))
            value = (array if array.dtype.kind == "U" else real_array(path, array)).tolist()
        if isinstance(value, list | tuple | range):
            return (
                "[" + ", ".join(self._value(f"{path}[{i}]", key, item) for i, item in enumerate(value)) + "]"
            )
        if callable(value):
            self.callbacks.append(function := Function(path, value))
            return self._attach(path, "a function", _core.point_function(self._team.core, function))
        text = self._scalar(path, value)
        self.share(path, text)
        return text

    def _array(self, path: str, array: NDArray[Any]) -> str:
        # Each rank reads only its own nodes of a field, but the ranks' parts of a geometry overlap.
        if self._team.size > 1 and path.endswith(("image.file", "samples.file")):
            self.share(f"{path}'s checksum", _checksum(array))
        self.callbacks.append(reader := Reader(array))
        attachment = _core.whole_array(self._team.core, reader, array.shape)
        return self._attach(path, f"an array of shape {array.shape}", attachment)

    def _attach(self, path: str, description: str, attachment: _core.Attachment) -> str:
        self.share(path, description)
        mark = f"<{len(self._attachments)}: {description}>"
        self._attachments[mark] = attachment
        return _quoted(path, mark)

    @staticmethod
    def _scalar(path: str, value: Any) -> str:
        if isinstance(value, str | os.PathLike):
            return _quoted(path, os.fsdecode(value))
        if isinstance(value, bool | np.bool_):
            return "true" if value else "false"
        if isinstance(value, numbers.Integral) and abs(int(value)) <= LARGEST_INTEGER:
            return str(int(value))
        if isinstance(value, numbers.Real):
            try:
                return repr(float(value))
            except OverflowError:
                return "inf"  # which the reader refuses
        raise InputError(f"{path}: a deck cannot hold {value!r:.60}, of type {type(value).__name__}")


@contextmanager
def collecting(team: Team) -> Iterator[Inputs]:
    """Collective: surrounds the local work on a call's arguments. A fault on any rank is raised on all."""
    inputs = Inputs(team)
    with team.together():
        yield inputs
    inputs.compare_ranks()
