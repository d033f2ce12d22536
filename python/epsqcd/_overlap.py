"""The overlap operator on one gauge field."""

import math
import os
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, Literal, Unpack

import numpy as np
from numpy.typing import NDArray

from . import _core
from ._arguments import (
    AnyComplexArray,
    Assurance,
    Backend,
    ComplexArray,
    SolverOptions,
    TimeBoundary,
    choice,
    complex_array,
    coordinates,
    integer,
    link_array,
    overlap_options,
    real,
    solver_options,
)
from ._bounded import BoundedField
from ._eigenvectors import Eigenvectors, eigenvectors_from
from ._keywords import Path
from ._progress import Listener, Progress
from ._referee import (
    Basis,
    CheckedOperator,
    Conventions,
    PropagatorCheck,
    VectorCheck,
    convention_options,
    place_among,
    vector_check_from,
)
from ._results import (
    Cost,
    DiracSpectrum,
    KernelSpectrum,
    Propagator,
    SavedModes,
    Solution,
    ZeroModes,
    converted,
)

if TYPE_CHECKING:
    from scipy.sparse.linalg import LinearOperator


class Overlap:
    """D = (1 + s)(1 + gamma5 sign Q) and Dm = (1 - m / (2 + 2 s)) D + m, with Q = gamma5 (Dw - 1 - s).

    Work that several results need is done once and kept. A method returns a result whose bounds hold at the
    object's `assurance`, or raises Undecided. It releases the GIL and stops on Ctrl-C, after which the object
    can be used again. Threads that share an object take turns.

    Args:
        links: shape (T, Z, Y, X, 4, 3, 3). They are copied, and need not be unitary.
        s: |s| < 1.
        time_boundary: of the quarks.
        clover: the coefficient of the clover term in Dw; 1 at tree level.
        twist: around x, y, z and t, the quarks gain the phase exp(i pi twist).
        backend: "fast" is single and double precision on SIMD; "reference" gives many digits.
        digits: of the reference backend, from 16 to 100; 30 by default.
        plain_loops: whether the reference backend uses MPFR alone, also to search. For small lattices.
        assurance: how the spectral premises are established. Past 1296 sites, only the index
            can be "proved".
        failure_probability: the most that all certificates of this object may add up to.
        seed: of all random vectors.
        threads: 0 is OpenMP's default. Results do not depend on it.
        instruction_set: one of instruction_sets(); by default the best.
        kernel_modes: the least number of low modes of Q to treat exactly; by default from a cost model.
        low_precision: whether to search in single precision where that is enough.
        reduced_degree: whether to search for the modes of D with polynomials of reduced degree.
        low_memory: whether to keep fewer rough modes and earlier solutions, at a cost in time.
        progress: a function of (stage, fraction); True or False for a line on standard error; or None for
            that line after a second, on a terminal or in a notebook.
    """

    def __init__(
        self,
        links: AnyComplexArray,
        *,
        s: float = 0.4,
        time_boundary: TimeBoundary = "periodic",
        clover: float = 0,
        twist: Iterable[float] = (0, 0, 0, 0),
        backend: Backend = "fast",
        digits: int | None = None,
        plain_loops: bool = False,
        assurance: Assurance = "probable",
        failure_probability: float = 1e-12,
        seed: int = 1,
        threads: int = 0,
        instruction_set: str | None = None,
        kernel_modes: int | None = None,
        low_precision: bool = True,
        reduced_degree: bool = True,
        low_memory: bool = False,
        progress: Progress = None,
    ) -> None:
        options = overlap_options(
            s=s, time_boundary=time_boundary, backend=backend, digits=digits, assurance=assurance,
            failure_probability=failure_probability, seed=seed, threads=threads,
            instruction_set=instruction_set, kernel_modes=kernel_modes, low_precision=low_precision,
            reduced_degree=reduced_degree, clover=clover, twist=twist, low_memory=low_memory,
            plain_loops=plain_loops,
        )  # fmt: skip
        self._listener = Listener(progress)
        links = link_array(links)
        self._operator = _core.overlap(links, options, self._listener)
        self._identity = _core.field_hash(links), options
        self._shape = (*links.shape[:4], 4, 3)
        self._digits: int | None = options["digits"]
        self._assurance = assurance
        self._failure_probability = 1.0 if assurance == "estimated" else 0.0
        self._lock = threading.RLock()
        self._busy = False

    def __repr__(self) -> str:
        backend = "fast" if self._digits is None else f"reference, {self._digits} digits"
        return f"<Overlap on {'x'.join(map(str, self.dims))}: {backend}, {self.assurance}>"

    def __reduce__(self) -> Any:
        raise TypeError("an Overlap cannot be copied or pickled: make another from the links")

    @property
    def dims(self) -> tuple[int, ...]:
        """The extents x, y, z, t."""
        return self._shape[3::-1]

    @property
    def field_shape(self) -> tuple[int, ...]:
        """The shape of a quark field, (T, Z, Y, X, 4, 3)."""
        return self._shape

    @property
    def assurance(self) -> Assurance:
        """That of every result. If it is "estimated", the bounds are estimates."""
        return self._assurance

    @property
    def failure_probability(self) -> float:
        """Bounds the probability, over the seed, that any certificate attempted so far is false."""
        return self._failure_probability

    @property
    def cost(self) -> Cost:
        """The work done so far."""
        with self._turn():
            return Cost(*self._operator.cost())

    def kernel_spectrum(self, count: int, accuracy: float = 1e-8) -> KernelSpectrum:
        """The `count` eigenvalues of Q of least modulus, each to an absolute `accuracy`."""
        found = self._run(self._operator.kernel_spectrum, integer("count", count), real("accuracy", accuracy))
        return KernelSpectrum(**self._converted(found))

    def index(self) -> int:
        """n+ - n-. Undecided if an eigenvalue of Q cannot be told from zero."""
        return int(self._run(self._operator.index))

    def spectrum(self, count: int, accuracy: float = 1e-6) -> DiracSpectrum:
        """The `count` lowest non-zero eigenvalues of D, each to a relative `accuracy`."""
        found = self._run(self._operator.spectrum, integer("count", count), real("accuracy", accuracy))
        return DiracSpectrum(**self._converted(found))

    def zero_modes(self, accuracy: float = 1e-8) -> ZeroModes:
        """The zero modes of D. Undecided if both chiralities may have some."""
        index, modes = self._run(self._operator.zero_modes, real("accuracy", accuracy))
        return ZeroModes(index, tuple(map(self._field, modes)))

    def eigenvectors(self, count: int, accuracy: float = 1e-7) -> Eigenvectors:
        """The zero modes and the `count` lowest pairs, up to the end of a level, with their densities."""
        found = self._run(self._operator.eigenvectors, integer("count", count), real("accuracy", accuracy))
        return eigenvectors_from(found, self._digits, self._shape)

    def propagators(
        self,
        masses: Iterable[float],
        *,
        source: Literal["point", "wall", "noise"] = "point",
        position: Iterable[int] = (0, 0, 0, 0),
        left_handed: bool = False,
        weak: bool = False,
        keep_columns: bool = False,
        use_earlier_masses: bool = True,
        average: Literal["none", "low", "mixed"] = "none",
        low_modes: int = 8,
        low_mode_accuracy: float = 1e-7,
        **options: Unpack[SolverOptions],
    ) -> list[Propagator]:
        """The quark propagator and its correlators for each mass, in the order given.

        Args:
            masses: each from 0 to 2 + 2 s.
            source: 1 at `position`, 1 on its time slice, or random fourth roots of 1 on that slice.
            position: x, y, z, t.
            left_handed: compute only the blocks that change chirality, and so no `pion`. Implied at mass 0
                if there are zero modes.
            weak: also compute `weak_plus` and `weak_minus`.
            keep_columns: also return the propagator itself.
            use_earlier_masses: start each mass from the solutions at others, section 10.
            average: the part of the correlators to average over all sources, for `averaged`.
            low_modes: the conjugate pairs that this takes besides the zero modes.
            low_mode_accuracy: of their vectors, as in `eigenvectors`.
            options: see SolverOptions.
        """
        if not isinstance(masses, Iterable):
            raise TypeError(f"masses must be a list of numbers, not {masses!r}")
        chosen = solver_options(options) | {
            "source": choice("source", _core.Source, source),
            "position": coordinates("position", position),
            "left_handed": bool(left_handed),
            "weak": bool(weak),
            "keep_columns": bool(keep_columns),
            "use_earlier_masses": bool(use_earlier_masses),
            "average": choice("average", _core.Averaging, average),
            "low_modes": integer("low_modes", low_modes),
            "low_mode_accuracy": real("low_mode_accuracy", low_mode_accuracy),
        }
        found = self._run(self._operator.propagators, [real("a mass", mass) for mass in masses], chosen)
        return [Propagator(**self._converted(one)) for one in found]

    def propagator(self, mass: float, **options: Any) -> Propagator:
        """The same as `propagators`, with the same keywords, for one mass."""
        return self.propagators([mass], **options)[0]

    def solve(self, sources: AnyComplexArray, mass: float, **options: Unpack[SolverOptions]) -> Solution:
        """Solves Dm psi = source, for one quark field or for several along a first axis."""
        several = np.ndim(sources) > len(self._shape)
        stack = self._stack("sources", sources) if several else self._one("sources", sources)
        found = self._run(self._operator.solve, stack, real("mass", mass), solver_options(options))
        return Solution(**self._converted(found))

    def apply_sign(self, field: AnyComplexArray, accuracy: float = 1e-10) -> BoundedField:
        """sign(Q) on a quark field, with an error of at most `accuracy` times its norm."""
        one = self._one("field", field)
        return self._field(self._run(self._operator.apply_sign, one, real("accuracy", accuracy)))

    def apply_dirac(self, field: AnyComplexArray, mass: float = 0, accuracy: float = 1e-10) -> BoundedField:
        """Dm on a quark field, with an error of at most `accuracy` times its norm."""
        arguments = self._one("field", field), real("mass", mass), real("accuracy", accuracy)
        return self._field(self._run(self._operator.apply_dirac, *arguments))

    def check_propagator(
        self,
        propagator: AnyComplexArray,
        mass: float,
        *,
        source: Literal["point", "wall", "noise"] = "point",
        position: Iterable[int] = (0, 0, 0, 0),
        use_gap: bool = False,
        **conventions: Unpack[Conventions],
    ) -> PropagatorCheck:
        """Bounds the residual and the correlators of another code's propagator, at that code's mass.

        Its shape is (T, Z, Y, X, sink spin, source spin, sink colour, source colour), or that of twelve quark
        fields. `use_gap` certifies the gap of D, which sharpens the correlators at small masses.
        """
        if np.ndim(propagator) == 8:
            matrices = complex_array("propagator", propagator, (*self._shape[:4], 4, 4, 3, 3))
            propagator = np.moveaxis(matrices, (5, 7), (0, 1)).reshape(12, *self._shape)
        chosen = convention_options(conventions) | {
            "source": choice("source", _core.Source, source),
            "position": coordinates("position", position),
            "use_gap": bool(use_gap),
        }
        columns = self._stack("propagator", propagator)
        found = self._run(self._operator.check_propagator, columns, real("mass", mass), chosen)
        return PropagatorCheck(**self._converted(found))

    def check_vectors(
        self, vectors: AnyComplexArray, of: CheckedOperator, *, basis: Basis = "epsqcd", adjoint: bool = False
    ) -> VectorCheck:
        """Bounds the residuals of another code's eigenvectors, and finds the low modes that they lack."""
        arguments = self._stack("vectors", vectors), place_among("of", CheckedOperator, of)
        chosen = convention_options({"basis": basis, "adjoint": adjoint})
        return vector_check_from(self._run(self._operator.check_vectors, *arguments, chosen))

    def sign_operator(self, accuracy: float = 1e-10) -> "LinearOperator[np.complex128]":
        """sign(Q) for SciPy, on flattened quark fields. `accuracy` is that of `apply_sign`."""
        return self._linear_operator(lambda field: self.apply_sign(field, accuracy), np.ones((4, 1)))

    def dirac_operator(self, mass: float = 0, accuracy: float = 1e-10) -> "LinearOperator[np.complex128]":
        """Dm for SciPy, on flattened quark fields. `accuracy` is that of `apply_dirac`."""
        gamma5 = np.array([[1.0], [1.0], [-1.0], [-1.0]])
        return self._linear_operator(lambda field: self.apply_dirac(field, mass, accuracy), gamma5)

    def kernel_modes(self) -> ComplexArray:
        """The vectors of the search for low modes of Q, along a first axis, for `start_from`."""
        modes = [vector for vector, _ in self._run(self._operator.kernel_modes)]
        return np.array(modes, dtype=np.complex128).reshape(len(modes), *self._shape)

    def start_from(self, modes: AnyComplexArray) -> None:
        """Starts the next search for low modes of Q from saved ones. They are certified again."""
        with self._turn():
            self._operator.start_from(self._stack("modes", modes))

    def save_modes(self, path: Path) -> SavedModes:
        """Writes `kernel_modes` to a file, as --save-modes does. It replaces no file of another kind."""
        return SavedModes(*self._run(self._operator.save_modes, os.fspath(path), self.dims, *self._identity))

    def load_modes(self, path: Path) -> None:
        """Calls `start_from` with the modes of a file. Raises InputError if they are of another kernel."""
        self._run(self._operator.load_modes, os.fspath(path), self.dims, *self._identity)

    @contextmanager
    def _turn(self) -> Iterator[None]:
        with self._lock:
            if self._busy:
                raise RuntimeError("an Overlap cannot be used from its own progress function")
            try:
                self._busy = True
                with self._listener:
                    yield
            finally:
                self._busy = False

    def _run(self, method: Callable[..., Any], *arguments: object) -> Any:
        with self._turn():
            try:
                return method(*arguments)
            finally:
                self._failure_probability = self._operator.failure_probability()

    def _one(self, name: str, field: object) -> ComplexArray:
        return complex_array(name, field, self._shape)[np.newaxis]

    def _stack(self, name: str, fields: object) -> ComplexArray:
        return complex_array(name, fields, ("N", *self._shape))

    def _field(self, raw: tuple[ComplexArray, float]) -> BoundedField:
        return BoundedField(raw[0].reshape(self._shape), raw[1])

    def _converted(self, found: dict[str, Any]) -> dict[str, Any]:
        return converted(found, self._digits, self._shape)

    def _linear_operator(
        self, apply: Callable[[ComplexArray], BoundedField], signs: NDArray[np.float64]
    ) -> "LinearOperator[np.complex128]":
        """The adjoint is the operator between two diagonal spin matrices of these signs."""
        try:
            from scipy.sparse.linalg import LinearOperator
        except ImportError as error:
            raise ImportError("a LinearOperator needs SciPy: pip install scipy") from error

        def product(vector: NDArray[Any]) -> ComplexArray:
            # SciPy passes real, zero and very small vectors. Scaling by a power of two is exact.
            field = np.asarray(vector, dtype=np.complex128).reshape(self._shape)
            largest = float(np.abs(field).max())
            if largest == 0:
                return np.zeros_like(field)
            scale = math.ldexp(1, max(math.frexp(largest)[1] - 1, -1022))
            return apply(field / scale).field * scale

        def adjoint_product(vector: NDArray[Any]) -> ComplexArray:
            return np.asarray(signs * product(signs * np.asarray(vector).reshape(self._shape)))

        size = math.prod(self._shape)
        product(np.ones(size))  # a bad argument or an undecided premise shows here, and not inside a solver
        return LinearOperator((size, size), matvec=product, rmatvec=adjoint_product, dtype=np.complex128)
