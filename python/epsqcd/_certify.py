"""Suites that hold every bound of the library against ground truth."""

import html
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from . import _core
from ._arguments import (
    AnyComplexArray,
    Assurance,
    Backend,
    ComplexArray,
    TimeBoundary,
    coordinates,
    integer,
    link_array,
    overlap_options,
)
from ._progress import Listener, Progress


@dataclass(frozen=True)
class Check:
    """All trials of one inequality. The numbers, `truth` and `where` are those of the worst trial."""

    id: str
    statement: str
    estimate: bool
    """A rule of thumb or an assumption of the paper, on which no result rests."""
    measured: float
    bound: float
    ratio: float
    """(measured + truth_error) / bound."""
    holds: bool
    violated: bool
    """It does not hold, and is more than an estimate that was exceeded."""
    truth: str
    truth_error: float
    where: str
    trials: int
    failures: int


@dataclass(frozen=True)
class Omission:
    """A part of a suite that gave no verdict."""

    part: str
    reason: str
    where: str
    count: int


@dataclass(frozen=True, repr=False)
class Certificate:
    """The outcome of a suite. It is true if it passed, and prints as a report."""

    passed: bool
    """There are checks, none is violated, and under 1% of the fields are undecided."""
    checks: tuple[Check, ...]
    left_out: tuple[Omission, ...]
    """Parts that do not apply to a field."""
    undecided: tuple[Omission, ...]
    """Parts that apply, and that could not be settled."""
    fields: int
    undecided_fields: int
    coverage: dict[str, int]
    """How many fields have a property, such as "non-zero index"."""

    def __bool__(self) -> bool:
        return self.passed

    def __repr__(self) -> str:
        return (
            f"{'PASSED' if self.passed else 'NOT PASSED'}: {len(self.checks)} checks, "
            f"{sum(check.violated for check in self.checks)} violated; "
            f"{self.undecided_fields} of {self.fields} fields undecided"
        )

    def __str__(self) -> str:
        width = max((len(check.id) for check in self.checks), default=0)
        lines = [f"{'check':{width}}  measured     bound     ratio  trials"]
        for check in self.checks:
            outcome = "holds" if check.holds else "VIOLATED" if check.violated else "exceeded"
            lines.append(
                f"{check.id:{width}} {check.measured:9.2e} {check.bound:9.2e} {check.ratio:9.3g} "
                f"{check.trials:7}  {outcome}{' (an estimate)' if check.estimate else ''}"
            )
        lines += [f"left out: {one.part}: {one.reason}" for one in self.left_out]
        lines += [f"UNDECIDED: {one.part}: {one.reason}" for one in self.undecided]
        return "\n".join([*lines, repr(self)])

    def _repr_html_(self) -> str:
        return f"<pre>{html.escape(str(self))}</pre>"


def _certificate(found: dict[str, Any]) -> Certificate:
    found["checks"] = tuple(Check(**check) for check in found["checks"])
    for key in ("left_out", "undecided"):
        found[key] = tuple(Omission(*omission) for omission in found[key])
    return Certificate(**found)


def built_in_field(dims: Iterable[int] = (4, 4, 4, 4)) -> ComplexArray:
    """Roughened flux, which has a zero mode at the default extents and parameters."""
    return _core.built_in_field(coordinates("dims", dims))


def certify(
    links: AnyComplexArray | None = None,
    *,
    s: float = 0.4,
    time_boundary: TimeBoundary = "periodic",
    clover: float = 0,
    twist: Iterable[float] = (0, 0, 0, 0),
    backend: Backend = "fast",
    digits: int | None = None,
    plain_loops: bool = False,
    assurance: Assurance = "probable",
    seed: int = 1,
    threads: int = 0,
    instruction_set: str | None = None,
    reference_truth: bool = True,
    progress: Progress = None,
) -> Certificate:
    """The quick suite on one field, by default a built-in one. The keywords are those of Overlap.

    Past 512 sites there is no dense truth. The results of the fast backend are then held against those of the
    reference, unless `reference_truth` is false. `left_out` says what was not checked.
    """
    options = overlap_options(
        s=s, time_boundary=time_boundary, backend=backend, digits=digits, assurance=assurance, seed=seed,
        threads=threads, instruction_set=instruction_set, clover=clover, twist=twist, plain_loops=plain_loops,
    )  # fmt: skip
    options["reference_truth"] = bool(reference_truth)
    if links is None:
        links = built_in_field([4 if backend == "fast" else 2] * 4)
    with Listener(progress) as listener:
        return _certificate(_core.certify_field(link_array(links), options, listener))


def certify_families(
    count: int,
    first: int = 0,
    *,
    backend: Backend = "fast",
    digits: int | None = None,
    plain_loops: bool = False,
    seed: int = 1,
    threads: int = 0,
    instruction_set: str | None = None,
    progress: Progress = None,
) -> Certificate:
    """The full suite, on `count` small fields from number `first` on. The keywords are those of Overlap.

    A field depends only on the seed and its number.
    """
    options = overlap_options(
        backend=backend, digits=digits, seed=seed, threads=threads, instruction_set=instruction_set,
        plain_loops=plain_loops,
    )  # fmt: skip
    options["reference_truth"] = False
    with Listener(progress) as listener:
        numbers = integer("count", count), integer("first", first)
        return _certificate(_core.certify_families(*numbers, options, listener))
