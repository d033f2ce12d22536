"""The results that `measure` has stored: one field's, or a folder's as arrays."""

import dataclasses
import math
import os
import warnings
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._arguments import Assurance, integer
from ._bounded import BoundedArray, bounded_array
from ._eigenvectors import Eigenvectors, eigenvectors_from
from ._flow import FlowHistory, history_from
from ._keywords import Path
from ._results import DiracSpectrum, Propagator, converted


@dataclass(frozen=True, eq=False)
class FieldResult:
    """What was measured on one field. Numbers are doubles on both backends."""

    status: Literal["done", "undecided", "bad"]
    """If it is "undecided", the parts that were decided are there."""
    reason: str
    field: dict[str, Any]
    """Its name and, if it could be read, its dims, hash, plaquette and more."""
    parameters: dict[str, Any]
    method: dict[str, Any]
    assurance: Assurance
    failure_probability: float
    """Of all attempts on this field."""
    attempts: int
    index: int | None
    spectrum: DiracSpectrum | None
    propagators: list[Propagator]
    """By mass. With several sources, their means."""
    by_source: list[list[Propagator]] = dataclasses.field(default_factory=list)
    """By mass and then by source, if there are several."""
    eigenvectors: Eigenvectors | None = None
    flow: FlowHistory | None = None
    """Of the unsmeared links, if `flow_history` was given."""


@dataclass(frozen=True)
class LeftOut:
    """A field of a folder that does not enter the averages."""

    name: str
    cause: str
    reason: str


@dataclass(frozen=True, eq=False, repr=False)
class Results:
    """The finished fields of a folder. The first axis of each array runs over them, in the order of `names`.

    An entry that a field lacks has the value NaN and an infinite bound.
    """

    names: list[str]
    dims: tuple[int, ...]
    parameters: dict[str, Any]
    assurance: Assurance
    failure_probability: NDArray[np.float64]
    plaquette: NDArray[np.float64]
    index: NDArray[np.int64]
    eigenvalues: BoundedArray
    """Shape (fields, count): the moduli of the lowest non-zero eigenvalues of D."""
    paired_zero_modes: NDArray[np.int64]
    """Pairs that cannot be told from zero. They leave the numbering of the eigenvalues in doubt."""
    masses: NDArray[np.float64]
    correlators: dict[str, BoundedArray]
    """By name, such as "pion". The shape is (fields, masses, T), or (fields, masses, T, T)."""
    left_out: tuple[LeftOut, ...]
    averaged: dict[str, BoundedArray] = dataclasses.field(default_factory=dict)
    """As `correlators`, with low-mode averaging, if that was measured."""
    participation: BoundedArray | None = None
    """Shape (fields, count): of the modes of `eigenvalues`, if it was measured."""

    def __len__(self) -> int:
        return len(self.names)

    def __repr__(self) -> str:
        lattice = "x".join(map(str, self.dims))
        return f"<Results of {len(self)} fields of {lattice}; {len(self.left_out)} left out>"


def field_result(found: dict[str, Any]) -> FieldResult:
    shape = (*found["field"].get("dims", [])[::-1], 4, 3)
    if found["spectrum"] is not None:
        found["spectrum"] = DiracSpectrum(**converted(found["spectrum"], None, shape))
    found["propagators"] = [Propagator(**converted(one, None, shape)) for one in found["propagators"]]
    found["by_source"] = [
        [Propagator(**converted(one, None, shape)) for one in sources] for sources in found["by_source"]
    ]
    if found["eigenvectors"] is not None:
        found["eigenvectors"] = eigenvectors_from(found["eigenvectors"], None, shape)
    found["flow"] = found["flow"] and history_from(found["flow"])
    return FieldResult(**found)


def read_result(path: Path) -> FieldResult:
    """Reads one result file, apart from what fills the lattice."""
    return field_result(_core.read_result(os.fspath(path)))


def _padded(entries: list[Any], shape: tuple[int, ...]) -> list[Any]:
    """Nested lists of (value, bound), cut or filled to this shape."""
    if len(shape) == 1:
        return (entries + [(math.nan, math.inf)] * shape[0])[: shape[0]]
    return [_padded(row, shape[1:]) for row in (entries + [[]] * shape[0])[: shape[0]]]


def _correlators(fields: list[list[dict[str, Any]]], masses: int, times: int) -> dict[str, BoundedArray]:
    arrays = {}
    for name in _core.correlator_names():
        entries = [[one.get(name, []) for one in propagators] for propagators in fields]
        if example := next((one for row in entries for one in row if one), None):
            axes = (times, times) if isinstance(example[0], list) else (times,)
            arrays[name] = bounded_array(_padded(entries, (len(fields), masses, *axes)), None)
    return arrays


def read_results(folder: Path, *, skip: int = 0) -> Results:
    """Reads the fields that `analyse` would average, without the first `skip`, as arrays with bounds."""
    names, fields, left_out, remarks = _core.read_sample(os.fspath(folder), integer("skip", skip, 0))
    for remark in remarks:
        warnings.warn(remark, stacklevel=2)
    parameters, dims = fields[0]["parameters"], tuple(fields[0]["field"]["dims"])
    spectra = [one["spectrum"] or {"eigenvalues": [], "paired_zero_modes": 0} for one in fields]
    eigenvalues = _padded([one["eigenvalues"] for one in spectra], (len(fields), parameters.get("count", 0)))
    masses = [one["mass"] for one in fields[0]["propagators"]]
    propagators = [one["propagators"] for one in fields]
    averaged = [[one.get("averaged", {}) for one in row] for row in propagators]
    participation = None
    if all(one["eigenvectors"] for one in fields):
        rows = [[mode[5] for mode in one["eigenvectors"]["modes"]] for one in fields]
        participation = bounded_array(_padded(rows, (len(fields), parameters.get("count", 0))), None)
    return Results(
        names=names,
        dims=dims,
        parameters=parameters,
        assurance=fields[0]["assurance"],
        failure_probability=np.array([one["failure_probability"] for one in fields]),
        plaquette=np.array([one["field"].get("plaquette", math.nan) for one in fields]),
        index=np.array([one["index"] for one in fields], dtype=np.int64),
        eigenvalues=bounded_array(eigenvalues, None),
        paired_zero_modes=np.array([one["paired_zero_modes"] for one in spectra], dtype=np.int64),
        masses=np.array(masses, dtype=np.float64),
        correlators=_correlators(propagators, len(masses), dims[3]),
        left_out=tuple(LeftOut(*one) for one in left_out),
        averaged=_correlators(averaged, len(masses), dims[3]),
        participation=participation,
    )
