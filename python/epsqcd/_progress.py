"""Shows the progress of long calls."""

import logging
import sys
import time
import warnings
from collections.abc import Callable
from typing import TypeAlias

Progress: TypeAlias = bool | Callable[[str, float], object] | None


class Listener:
    """Passes progress to the caller's function, or draws one line on standard error during a `with` block."""

    def __init__(self, progress: Progress) -> None:
        if not (progress is None or isinstance(progress, bool) or callable(progress)):
            raise TypeError(
                f"progress must be None, a bool or a function (stage, fraction), not {progress!r}"
            )
        self._progress = progress
        self._start = 0.0
        self._width = 0

    def __enter__(self) -> "Listener":
        self._start = time.monotonic()
        return self

    def __exit__(self, *error: object) -> None:
        if self._width > 0:
            print("\r" + " " * self._width, end="\r", file=sys.stderr, flush=True)
        self._width = 0

    def __call__(self, stage: str, fraction: float, seconds_left: float | None = None) -> None:
        if callable(self._progress):
            self._progress(stage, fraction)
        elif self._progress or (self._progress is None and self._someone_waits()):
            left = f", about {seconds_left:.0f} s left" if seconds_left and seconds_left >= 2 else ""
            line = f"epsqcd: {stage} {fraction:.0%}{left}".ljust(self._width)
            self._width = len(line)
            print("\r" + line, end="", file=sys.stderr, flush=True)

    def log(self, line: str) -> None:
        logging.getLogger("epsqcd").info("%s", line)

    def warn(self, line: str) -> None:
        warnings.warn(line, RuntimeWarning, stacklevel=4)

    def _someone_waits(self) -> bool:
        interactive = "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())
        return interactive and time.monotonic() > self._start + 1
