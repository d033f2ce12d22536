"""The minmax polynomial approximation of the sign function."""

from dataclasses import dataclass
from decimal import Decimal

from . import _core
from ._arguments import optional_integer, real
from ._bounded import exact_decimal


@dataclass(frozen=True)
class MinmaxPolynomial:
    """P(y) = sum of c_k T_k(z) with z = (2 y - 1 - eps) / (1 - eps), eq. (4.2)."""

    eps: float
    coefficients: tuple[float, ...] | tuple[Decimal, ...]
    """Exactly as stored: floats, or Decimals if digits were asked for."""
    delta_lower: float
    """No polynomial of this degree has a smaller error."""
    delta_upper: float
    """|1 - sqrt(y) P(y)| is at most this on [eps, 1]."""

    @property
    def degree(self) -> int:
        """That of P."""
        return len(self.coefficients) - 1


def minmax(
    eps: float, *, degree: int | None = None, delta: float | None = None, digits: int | None = None
) -> MinmaxPolynomial:
    """The minmax polynomial of a `degree` up to 4000, or of the least degree with an error within `delta`.

    `digits`, from 16 to 100, selects MPFR numbers. Undecided if the precision cannot resolve the error.
    """
    if (degree is None) == (delta is None):
        raise _core.InputError("give either degree or delta")
    raw, lower, upper = _core.minmax(
        real("eps", eps),
        optional_integer("degree", degree),
        0 if delta is None else real("delta", delta),
        optional_integer("digits", digits),
    )
    coefficients = tuple(raw) if digits is None else tuple(map(exact_decimal, raw))
    return MinmaxPolynomial(float(eps), coefficients, lower, upper)
