"""Keywords that the library declares: they, their checks and their help are those of the command."""

import numbers
import os
import re
import tomllib
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeAlias, TypeVar

import numpy as np

from . import _core
from ._core import InputError
from ._progress import Listener, Progress

Path: TypeAlias = str | os.PathLike[str]

_Function = TypeVar("_Function", bound=Callable[..., object])


def _declared(name: str) -> list[tuple[str, str, str]]:
    """The key, the placeholder and the help of each option of a function."""
    return list(getattr(_core, f"{name}_options")())


def _in_keywords(text: str, name: str) -> str:
    """Spells the options in a message as keywords."""
    keys = {key for key, _, _ in _declared(name)} | {"config"}

    def keyword(match: re.Match[str]) -> str:
        key = match[1].replace("-", "_")
        return key if key in keys else match[0]

    return re.sub(r"(?<!\S)--([a-z][a-z-]*)", keyword, text)


def with_keywords(function: _Function) -> _Function:
    """Lists the options in the docstring."""
    name = function.__name__
    lines = [
        f"        {key}: {f'({value}) ' if value else ''}{_in_keywords(text, name)}"
        for key, value, text in _declared(name)
    ]
    function.__doc__ = f"{(function.__doc__ or '').rstrip()}\n\n    Keyword Args:\n" + "\n".join(lines)
    return function


def _item(key: str, value: object) -> bytes:
    if isinstance(value, bool | np.bool_):
        return b"true" if value else b"false"
    if isinstance(value, numbers.Integral):
        return str(int(value)).encode()
    if isinstance(value, numbers.Real):
        return repr(float(value)).encode()
    if isinstance(value, str | bytes | os.PathLike):
        return os.fsencode(value)
    raise TypeError(f"{key} must be a number, a bool, a text, a path or a list of these, not {value!r}")


def _items(key: str, value: object) -> list[bytes]:
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(value, Iterable) and not isinstance(value, str | bytes):
        return [_item(key, one) for one in value]
    return [_item(key, value)]


def _configuration(path: Path) -> dict[str, object]:
    try:
        with open(path, encoding="utf-8-sig") as file:
            return {key.replace("-", "_"): value for key, value in tomllib.loads(file.read()).items()}
    except (OSError, ValueError) as error:
        raise InputError(f"configuration file {os.fspath(path)}: {error}") from None


def call(name: str, given: Mapping[str, object], config: Path | None, progress: Progress) -> Any:
    """Calls the function of _core with the keywords, and with those of the file that they leave open."""
    keywords = {} if config is None else _configuration(config)
    keywords |= {key: value for key, value in given.items() if value is not None}
    if keywords.get("threads") == 0:
        del keywords["threads"]
    texts = [(key, _items(key, value)) for key, value in keywords.items()]
    try:
        with Listener(progress) as listener:
            return getattr(_core, name)(texts, [] if config is None else [config], listener)
    except InputError as error:
        raise InputError(_in_keywords(str(error), name)) from None
