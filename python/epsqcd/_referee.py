"""Judging another code's propagator or eigenvectors. docs/check.md explains the conventions."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias, TypedDict, get_args

import numpy as np
from numpy.typing import NDArray

from ._arguments import Assurance, one_of, real, require_keywords
from ._bounded import BoundedArray, bounded_array
from ._keywords import Path, call, with_keywords
from ._progress import Progress
from ._results import Propagator, converted

# Each in the order of its enumeration in C++.
Basis: TypeAlias = Literal["epsqcd", "degrand-rossi", "dirac-pauli", "ukqcd"]
Normalisation: TypeAlias = Literal["epsqcd", "unit", "neuberger", "additive"]
CheckedOperator: TypeAlias = Literal["kernel", "dirac", "dirac-squared"]


class Conventions(TypedDict, total=False):
    """How another code differs from this one: the keywords of Overlap.check_propagator.

    basis: of the Dirac matrices.
    adjoint: its forward hops have 1 + gamma.
    normalisation: of D and the mass.
    scale: its propagator has to be multiplied by this.
    subtracted: the contact term has been taken out.
    transposed: the indices of sink and source are exchanged.
    """

    basis: Basis
    adjoint: bool
    normalisation: Normalisation
    scale: float
    subtracted: bool
    transposed: bool


@dataclass(frozen=True, eq=False)
class PropagatorCheck(Propagator):
    """Another code's propagator, in our conventions. The exact correlators lie within the bounds."""

    residual_lower: float = field(kw_only=True)
    """The worst column has at least this residual, and at most `full_residual`."""
    column_residuals: list[float] = field(kw_only=True)


@dataclass(frozen=True, eq=False)
class VectorCheck:
    """Another code's eigenvectors. For D, a mode is a zero mode or a conjugate pair."""

    eigenvalues: NDArray[np.complex128]
    """The Rayleigh quotient of each vector."""
    residuals: NDArray[np.float64]
    """Bounds, relative to the norms. An exact eigenvalue lies within each."""
    chiralities: NDArray[np.float64]
    independent: int
    """The modes in the span of the vectors."""
    threshold: float
    below: int
    """The operator has exactly so many modes with a modulus below `threshold`."""
    missed: BoundedArray
    """An eigenvalue, or for D its modulus, for each of those that the vectors lack."""


@dataclass(frozen=True, eq=False)
class CheckReport:
    """What `check` has found. It is true if it passed."""

    passed: bool
    verdict: str
    format: str
    propagator: PropagatorCheck | None
    vectors: VectorCheck | None
    diagnosis: str | None
    """Other options of the command, with which a large residual would be small."""
    assurance: Assurance
    failure_probability: float

    def __bool__(self) -> bool:
        return self.passed


def place_among(name: str, words: Any, word: object) -> int:
    return get_args(words).index(one_of(name, get_args(words), word))


def convention_options(given: Mapping[str, object]) -> dict[str, object]:
    require_keywords(given, Conventions)
    return {
        "basis": place_among("basis", Basis, given.get("basis", "epsqcd")),
        "normalisation": place_among("normalisation", Normalisation, given.get("normalisation", "epsqcd")),
        "scale": real("scale", given.get("scale", 1)),
        **{name: bool(given.get(name)) for name in ("adjoint", "subtracted", "transposed")},
    }


def vector_check_from(found: dict[str, Any]) -> VectorCheck:
    """From the plain values of _core."""
    found |= {key: np.array(found[key]) for key in ("eigenvalues", "residuals", "chiralities")}
    found["missed"] = bounded_array(found["missed"], None)
    return VectorCheck(**found)


@with_keywords
def check(
    field: Path, *, config: Path | None = None, progress: Progress = None, **options: object
) -> CheckReport:
    """Judges the file `propagator` or `vectors` on a gauge file, as `epsqcd check` does."""
    found = call("check", {"field": field, **options}, config, progress)
    found["propagator"] = found["propagator"] and PropagatorCheck(**converted(found["propagator"], None, ()))
    found["vectors"] = found["vectors"] and vector_check_from(found["vectors"])
    return CheckReport(**found)
