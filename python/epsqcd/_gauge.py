"""Gauge files and gauge fields. No function changes its arguments, and no result depends on `threads`."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from os import PathLike, fspath
from typing import Literal, TypeAlias

import numpy as np

from . import _core
from ._arguments import (
    AnyComplexArray,
    ComplexArray,
    choice,
    complex_array,
    coordinates,
    integer,
    link_array,
    real,
    unsigned,
)

Verification: TypeAlias = Literal["verified", "absent", "ignored"]


@dataclass(frozen=True, eq=False)
class GaugeFile:
    """The content of a gauge file."""

    links: ComplexArray = field(repr=False)
    """As stored, widened to double; shape (T, Z, Y, X, 4, 3, 3)."""
    format: str
    precision: int
    """The bits of each stored real."""
    header: list[tuple[str, str]] = field(repr=False)
    """In the order of the file. Keys may repeat."""
    checksum: Verification
    plaquette: Verification
    warnings: list[str]
    """Sentences on the file that a user should see. Those on its links come from diagnose()."""


@dataclass(frozen=True)
class Diagnosis:
    """How far the links are from SU(3), and why. The numbers are measurements, not bounds."""

    unitarity_error: float
    determinant_error: float
    stored_sign: list[bool]
    """For x, y, z, t: the links hold the sign of an antiperiodic boundary."""
    open_boundary: bool
    notes: list[str]
    """For each thing that is unusual, a sentence on what it means for a run."""


def read_gauge_file(
    path: str | PathLike[str], *, dims: Iterable[int] | None = None, ignore_checksum: bool = False
) -> GaugeFile:
    """Reads a NERSC, ILDG, SciDAC, MILC, openQCD or DDalphaAMG file, and verifies its checksums.

    `dims` is for files that do not hold their extents. Raises InputError if the file is missing or damaged;
    `ignore_checksum` turns a wrong checksum or plaquette into one of `warnings`.
    """
    extents = None if dims is None else coordinates("dims", dims)
    return GaugeFile(**_core.read_gauge_file(fspath(path), extents, bool(ignore_checksum)))


def write_gauge_file(
    path: str | PathLike[str],
    links: AnyComplexArray,
    *,
    format: Literal["nersc", "ildg", "openqcd"] = "nersc",
    precision: Literal[32, 64] = 64,
    header: Mapping[str, object] | None = None,
) -> None:
    """Writes a gauge file atomically. `header` holds further entries, such as {"BETA": 6.0}.

    Raises InputError if `path` is a file of another kind, which it does not replace.
    """
    entries = [(str(key), str(value)) for key, value in (header or {}).items()]
    kind = choice("format", _core.Format, format)
    _core.write_gauge_file(fspath(path), link_array(links), kind, integer("precision", precision), entries)


def unit_field(dims: Iterable[int]) -> ComplexArray:
    """Unit links on a lattice of extents x, y, z, t: a cold start."""
    return _core.unit_field(coordinates("dims", dims))


def random_field(dims: Iterable[int], seed: int) -> ComplexArray:
    """Independent links, uniform in SU(3): a hot start."""
    return _core.random_field(coordinates("dims", dims), unsigned("seed", seed))


def flux_field(dims: Iterable[int], flux_xy: int, flux_zt: int) -> ComplexArray:
    """Constant abelian flux. If it is weak enough for the lattice, |index| is 2 |flux_xy flux_zt|."""
    return _core.flux_field(
        coordinates("dims", dims), integer("flux_xy", flux_xy), integer("flux_zt", flux_zt)
    )


def instanton_field(dims: Iterable[int], radius: float) -> ComplexArray:
    """One instanton in the middle. It is smooth if the radius is from about 1 to a quarter of the extents."""
    return _core.instanton_field(coordinates("dims", dims), real("radius", radius))


def quenched_sweep(
    links: AnyComplexArray, beta: float, *, seed: int, sweep: int, over_relaxations: int = 4, threads: int = 0
) -> ComplexArray:
    """The field after a heat bath of the Wilson action and its over-relaxations.

    `seed` names the Markov chain. Give each `sweep` of a chain its own number.
    """
    chain = real("beta", beta), unsigned("seed", seed), integer("over_relaxations", over_relaxations)
    return _core.quenched_sweep(
        link_array(links), *chain, unsigned("sweep", sweep), integer("threads", threads)
    )


def plaquette(links: AnyComplexArray, *, threads: int = 0) -> float:
    """The mean of Re tr P / 3 over all plaquettes: 1 for unit links."""
    return _core.plaquette(link_array(links), integer("threads", threads))


def link_trace(links: AnyComplexArray) -> float:
    """The mean of Re tr U / 3."""
    return _core.link_trace(link_array(links))


def field_hash(links: AnyComplexArray) -> str:
    """The SHA-256 that names the field, whatever file it came from."""
    return _core.field_hash(link_array(links))


def diagnose(links: AnyComplexArray) -> Diagnosis:
    """Looks for links outside SU(3), stored boundary signs and open boundaries."""
    return Diagnosis(**_core.diagnose(link_array(links)))


def without_stored_signs(links: AnyComplexArray) -> ComplexArray:
    """Negates the links that hold the sign of an antiperiodic boundary, if there are any."""
    return _core.without_stored_signs(link_array(links))


def reunitarised(links: AnyComplexArray, *, threads: int = 0) -> ComplexArray:
    """Projects each link on SU(3). Stored signs and open boundaries are kept."""
    return _core.reunitarised(link_array(links), integer("threads", threads))


def _step_by_step(
    links: object, steps: int, smear: Callable[[ComplexArray, int], ComplexArray]
) -> ComplexArray:
    """Ctrl-C is seen between the steps."""
    steps = integer("steps", steps, 0, 10000)
    result = smear(link_array(links), min(steps, 1))
    for _ in range(steps - 1):
        result = smear(result, 1)
    return result


def stout_smeared(
    links: AnyComplexArray, rho: float = 0.1, steps: int = 1, *, threads: int = 0
) -> ComplexArray:
    """Stout smearing in all four directions, with the weight `rho` for each staple."""
    rho, threads = real("rho", rho), integer("threads", threads)
    return _step_by_step(links, steps, lambda old, count: _core.stout_smeared(old, rho, count, threads))


def hyp_smeared(
    links: AnyComplexArray, alpha: Iterable[float] = (0.75, 0.6, 0.3), steps: int = 1, *, threads: int = 0
) -> ComplexArray:
    """Hypercubic smearing, with `alpha` from the outermost level inwards."""
    weights, threads = [real("alpha", one) for one in alpha], integer("threads", threads)
    if len(weights) != 3:
        raise _core.InputError(f"alpha must be three numbers, not {len(weights)}")
    return _step_by_step(links, steps, lambda old, count: _core.hyp_smeared(old, weights, count, threads))


def from_degrand_rossi(field: AnyComplexArray) -> ComplexArray:
    """Takes quark fields, whose last axes are spin and colour, from the DeGrand-Rossi basis to ours, exactly.

    D and Dm carry over as they are. gamma5 changes sign, and with it chiralities, the index and Q.
    """
    spinors = complex_array("field", field, (*["any"] * (np.ndim(field) - 2), 4, 3))
    return _core.from_degrand_rossi(spinors).reshape(spinors.shape)


def to_degrand_rossi(field: AnyComplexArray) -> ComplexArray:
    """The inverse of from_degrand_rossi."""
    return from_degrand_rossi(field)
