"""Generating and measuring an ensemble. Each keyword is an option of the command, with _ for -."""

import pathlib
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, Literal

from ._keywords import Path, call, with_keywords
from ._progress import Progress
from ._stored import FieldResult, field_result


@dataclass(frozen=True)
class Generation:
    """What `generate` has left in its folder."""

    files: list[pathlib.Path]
    """All fields, in the order of the chain."""
    written: int
    """How many of them this call wrote."""
    parameters: dict[str, Any]


@dataclass(frozen=True)
class FieldOutcome:
    """What has become of one field in `measure`."""

    file: str
    name: str
    status: Literal["done", "undecided", "bad", "refused", "busy", "pending"]
    """It is "refused" if another result is in its place, and "busy" if another job has it."""
    reason: str
    index: int | None
    failure_probability: float | None
    """Of all attempts on this field."""
    measured: bool
    """By this call."""


@dataclass(frozen=True)
class Measurement:
    """What `measure` has left in its folder. It is true if it passed."""

    passed: bool
    """No field is undecided, bad or refused."""
    fields: tuple[FieldOutcome, ...]
    parameters: dict[str, Any]
    method: dict[str, Any]

    def __bool__(self) -> bool:
        return self.passed


@with_keywords
def generate(
    out: Path, *, config: Path | None = None, progress: Progress = None, **options: object
) -> Generation:
    """Writes those fields of a quenched chain that the folder `out` lacks, as `epsqcd generate` does.

    `dims` is required, and so is `beta` for the heat bath. `config` is a TOML file with further keywords,
    such as the record of another folder. A call that was interrupted resumes to the same bytes.
    """
    return Generation(*call("generate", {"out": out, **options}, config, progress))


@with_keywords
def measure(
    files: Path | Iterable[Path],
    out: Path,
    *,
    config: Path | None = None,
    progress: Progress = None,
    **options: object,
) -> Measurement:
    """Measures those fields that have no result in the folder `out`, as `epsqcd measure` does.

    A field that is bad or undecided raises nothing: look at `passed`. `config` is a TOML file with further
    keywords. A call that was interrupted resumes, and several jobs may share a folder.
    """
    passed, fields, *record = call("measure", {"files": files, "out": out, **options}, config, progress)
    return Measurement(passed, tuple(FieldOutcome(*one) for one in fields), *record)


@with_keywords
def measure_field(
    field: Path, *, config: Path | None = None, progress: Progress = None, **options: object
) -> FieldResult:
    """What `measure` would store for one field. It writes nothing. Look at `status` before the numbers."""
    return field_result(call("measure_field", {"field": field, **options}, config, progress))
