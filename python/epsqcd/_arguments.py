"""Checks of arguments, which say what was expected, and the options that several functions share."""

import difflib
import numbers
from collections.abc import Collection, Iterable, Mapping
from enum import Enum
from typing import Any, Literal, TypeAlias, TypedDict, TypeVar

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._core import InputError

ComplexArray: TypeAlias = NDArray[np.complex128]
AnyComplexArray: TypeAlias = NDArray[np.complexfloating[Any, Any]]
Assurance: TypeAlias = Literal["estimated", "probable", "proved"]
Backend: TypeAlias = Literal["fast", "reference"]
TimeBoundary: TypeAlias = Literal["periodic", "antiperiodic"]
Use: TypeAlias = Literal["automatic", "always", "never"]

_Choice = TypeVar("_Choice", bound=Enum)


def integer(name: str, value: object, least: int = -(2**31), most: int = 2**31 - 1) -> int:
    if not isinstance(value, numbers.Integral):
        raise TypeError(f"{name} must be an integer, not {value!r}")
    if not least <= int(value) <= most:
        raise InputError(f"{name} must be from {least} to {most}, not {value}")
    return int(value)


def optional_integer(name: str, value: object) -> int | None:
    return None if value is None else integer(name, value)


def unsigned(name: str, value: object) -> int:
    return integer(name, value, 0, 2**64 - 1)


def real(name: str, value: object) -> float:
    if not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a real number, not {value!r}")
    return float(value)


def suggestion(word: object, known: Iterable[str]) -> str:
    """For the end of a message: the known word that is closest to a mistyped one, if any is close."""
    close = difflib.get_close_matches(str(word).lower(), list(known), 1)
    return f". Did you mean {close[0]!r}?" if close else ""


def one_of(name: str, words: Collection[str], word: object) -> str:
    if not isinstance(word, str) or word not in words:
        listed = ", ".join(map(repr, words))
        raise InputError(f"{name} must be one of {listed}, not {word!r}{suggestion(word, words)}")
    return word


def require_keywords(given: Mapping[str, object], known: Any) -> None:
    """`known` is the TypedDict that lists them."""
    if unknown := given.keys() - known.__optional_keys__:
        hint = suggestion(min(unknown), known.__optional_keys__)
        raise TypeError(f"unexpected keyword {min(unknown)!r}: see epsqcd.{known.__name__}{hint}")


def choice(name: str, kind: type[_Choice], word: object) -> _Choice:
    return kind[one_of(name, kind.__members__, word)]


def coordinates(name: str, values: Iterable[int]) -> list[int]:
    result = [integer(f"each of {name}", one) for one in values] if isinstance(values, Iterable) else []
    if len(result) != 4:
        raise InputError(f"{name} must be four integers x, y, z, t, not {values!r}")
    return result


def angles(name: str, values: Iterable[float]) -> list[float]:
    result = [real(f"each of {name}", one) for one in values] if isinstance(values, Iterable) else []
    if len(result) != 4:
        raise InputError(f"{name} must be four numbers, for x, y, z, t, not {values!r}")
    return result


def complex_array(name: str, array: object, shape: tuple[int | str, ...]) -> ComplexArray:
    """The array in C order and double precision. A word in `shape` stands for any extent."""
    expected = f"{name} must be a complex128 or complex64 array of shape ({', '.join(map(str, shape))})"
    if not isinstance(array, np.ndarray):
        raise TypeError(f"{expected}, not a {type(array).__name__}")
    if array.dtype.type not in (np.complex64, np.complex128):
        raise TypeError(f"{expected}, not of dtype {array.dtype}")
    if array.ndim != len(shape) or any(
        isinstance(wanted, int) and wanted != found for wanted, found in zip(shape, array.shape, strict=True)
    ):
        raise InputError(f"{expected}, not of shape {array.shape}")
    return np.require(array, np.complex128, ["C_CONTIGUOUS", "ALIGNED", "ENSUREARRAY"])


def link_array(links: object) -> ComplexArray:
    return complex_array("links", links, ("T", "Z", "Y", "X", 4, 3, 3))


def overlap_options(
    *,
    backend: Backend,
    digits: int | None,
    threads: int,
    instruction_set: str | None,
    seed: int,
    s: float = 0.4,
    time_boundary: TimeBoundary = "periodic",
    clover: float = 0,
    twist: Iterable[float] = (0, 0, 0, 0),
    assurance: Assurance = "probable",
    failure_probability: float = 1e-12,
    kernel_modes: int | None = None,
    low_precision: bool = True,
    reduced_degree: bool = True,
    low_memory: bool = False,
    plain_loops: bool = False,
) -> dict[str, Any]:
    """The options as _core takes them: `digits` is None for the fast backend."""
    if backend not in (backends := ("fast", "reference")):
        hint = suggestion(backend, backends)
        raise InputError(f"backend must be 'fast' or 'reference', not {backend!r}{hint}")
    if backend == "fast" and digits is not None:
        raise InputError("digits needs backend='reference'")
    if backend == "fast" and plain_loops:
        raise InputError("plain_loops needs backend='reference'")
    if backend == "reference" and instruction_set is not None:
        raise InputError("instruction_set needs backend='fast'")
    return {
        "digits": optional_integer("digits", 30 if backend == "reference" and digits is None else digits),
        "threads": integer("threads", threads),
        "instruction_set": str(instruction_set or ""),
        "seed": unsigned("seed", seed),
        "s": real("s", s),
        "time_boundary": choice("time_boundary", _core.TimeBoundary, time_boundary),
        "clover": real("clover", clover),
        "twist": angles("twist", twist),
        "assurance": choice("assurance", _core.Assurance, assurance),
        "failure_probability": real("failure_probability", failure_probability),
        "kernel_modes": optional_integer("kernel_modes", kernel_modes),
        "low_precision": bool(low_precision),
        "reduced_degree": bool(reduced_degree),
        "low_memory": bool(low_memory),
        "plain_loops": bool(plain_loops),
    }


class SolverOptions(TypedDict, total=False):
    """The keywords that Overlap.solve, Overlap.propagator and Overlap.propagators share.

    tolerance: on the residual, relative to the source; where zero modes are separated, on the remainder.
        1e-10 by default.
    solver: "automatic", the default, is block CG; "adapted" is sections 7 to 9 of the paper; "plain" is
        CG on the normal equations.
    separate_zero_modes: eq. (7.7). By default for masses below 0.005.
    precondition: by the low modes of D, as in section 8. By default wherever it pays.
    adapt_degree: polynomials of low degree in the subtracted systems, section 9.3. On by default.
    carry_direction: pass the search direction on, eq. (9.15). On by default.
    max_iterations: of one run of CG. 20000 by default.
    """

    tolerance: float
    solver: Literal["automatic", "adapted", "plain"]
    separate_zero_modes: Use
    precondition: Use
    adapt_degree: bool
    carry_direction: bool
    max_iterations: int


def solver_options(given: Mapping[str, object]) -> dict[str, object]:
    require_keywords(given, SolverOptions)
    return {
        "tolerance": real("tolerance", given.get("tolerance", 1e-10)),
        "solver": choice("solver", _core.Solver, given.get("solver", "automatic")),
        "max_iterations": integer("max_iterations", given.get("max_iterations", 20000)),
        **{
            name: choice(name, _core.Use, given.get(name, "automatic"))
            for name in ("separate_zero_modes", "precondition")
        },
        **{name: bool(given.get(name, True)) for name in ("adapt_degree", "carry_direction")},
    }
