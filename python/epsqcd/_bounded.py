"""Numbers and fields with bounds. Each conversion is done in exact arithmetic and widens the bound."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import ROUND_CEILING, Context, Decimal
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ._arguments import ComplexArray

# A float, or the integers (m, e) of the number m 2^e.
RawNumber: TypeAlias = float | tuple[int, int]

# Holds any result in full, whatever the caller's decimal context is.
_EXACT = Context(prec=100_000)


def exact_decimal(raw: RawNumber) -> Decimal:
    if isinstance(raw, float):
        return Decimal.from_float(raw)
    mantissa, exponent = raw
    if exponent >= 0:
        return Decimal(mantissa << exponent)
    return _EXACT.normalize(_EXACT.scaleb(mantissa * 5**-exponent, exponent))


def _widened(bound: float, old: Decimal, new: Decimal | float) -> float:
    """A bound around `new` that covers `bound` around `old`."""
    if not math.isfinite(bound):
        return bound
    exact = Fraction(bound) + abs(Fraction(old) - Fraction(new))
    near = float(exact)
    return near if near >= exact else math.nextafter(near, math.inf)


@dataclass(frozen=True, repr=False)
class Bounded:
    """The exact result lies within `bound` of `value`.

    A result of the reference backend also lies within `digits_bound` of `digits`, which keeps its precision.
    It prints up to the second digit of the bound, and what is printed still encloses the exact result.
    `x in bounded` tells, without rounding, whether the number x is enclosed.
    """

    value: float
    bound: float
    digits: Decimal | None = None
    digits_bound: float | None = None

    def _sharpest(self) -> tuple[Decimal, float]:
        if self.digits is None or self.digits_bound is None:
            return Decimal.from_float(self.value), self.bound
        return self.digits, self.digits_bound

    def __float__(self) -> float:
        return self.value

    def __contains__(self, number: float | Decimal | Fraction) -> bool:
        centre, bound = self._sharpest()
        return math.isfinite(number) and abs(Fraction(number) - Fraction(centre)) <= bound

    def __repr__(self) -> str:
        centre, bound = self._sharpest()
        if not (centre.is_finite() and math.isfinite(bound)):
            return f"{self.value:.3g} +/- inf"
        if bound == 0:
            return f"{centre:g} +/- 0"
        place = Decimal.from_float(bound).adjusted() - 1
        shown = _EXACT.quantize(centre, Decimal((0, (1,), place)))
        radius = Context(prec=2, rounding=ROUND_CEILING).create_decimal_from_float(
            _widened(bound, centre, shown)
        )
        return f"{shown if shown else 0:g} +/- {radius:.1e}"


@dataclass(frozen=True, eq=False, repr=False)
class BoundedArray:
    """Bounded numbers: `value` and `bound` are arrays of floats, and an index gives a Bounded or a row."""

    value: NDArray[np.float64]
    bound: NDArray[np.float64]
    _entries: NDArray[np.object_]

    def __len__(self) -> int:
        return len(self._entries)

    def __getitem__(self, key: Any) -> Any:
        picked = self._entries[key]
        return (
            picked if isinstance(picked, Bounded) else BoundedArray(self.value[key], self.bound[key], picked)
        )

    def __iter__(self) -> Iterator[Any]:
        return (self[i] for i in range(len(self)))

    def __repr__(self) -> str:
        return np.array2string(self._entries, separator=", ", max_line_width=100)


@dataclass(frozen=True, eq=False, repr=False)
class BoundedField:
    """A quark field within `bound` of the exact one, in the 2-norm over the whole lattice.

    `field` is in double precision on both backends, and `bound` includes that rounding.
    """

    field: ComplexArray
    bound: float

    def __repr__(self) -> str:
        return f"BoundedField(shape={self.field.shape}, bound={self.bound!r})"


def bounded(raw: RawNumber, bound: float, digits: int | None) -> Bounded:
    if digits is None and isinstance(raw, float):
        return Bounded(raw, bound)
    exact = exact_decimal(raw)
    value, rounded = float(exact), Context(prec=digits).plus(exact)
    return Bounded(value, _widened(bound, exact, value), rounded, _widened(bound, exact, rounded))


def bounded_array(raw: list[Any], digits: int | None) -> BoundedArray:
    """From a list of (number, bound), or a list of such lists."""

    def converted(item: Any) -> Any:
        return (
            [converted(one) for one in item] if isinstance(item, list) else bounded(item[0], item[1], digits)
        )

    entries = np.array(converted(raw), dtype=object)
    value = np.array([one.value for one in entries.flat]).reshape(entries.shape)
    bound = np.array([one.bound for one in entries.flat]).reshape(entries.shape)
    value.flags.writeable = bound.flags.writeable = False
    return BoundedArray(value, bound, entries)
