"""Shows how far a write has come."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

_QUIET_SECONDS = 1.0
_SECONDS_BETWEEN_LINES = 0.25


@dataclass(frozen=True, kw_only=True)
class Progress:
    """How far a write has come.

    Attributes:
        phase: "reading", "indexing" or "committing".
        statements: The statements read so far.
        bytes_read: While reading, the bytes read from files.
        bytes_total: While reading, the size of the files. Other inputs count as 0.
    """

    phase: str
    statements: int
    bytes_read: int
    bytes_total: int

    def __str__(self) -> str:
        known = self.phase == "reading" and self.bytes_total
        share = f"{min(100, 100 * self.bytes_read // self.bytes_total)}%, " if known else ""
        return f"{self.phase}: {share}{self.statements:,} statements"


class _Line:
    """One line on standard error that is written over, and that appears only if the write takes a while."""

    def __init__(self) -> None:
        self.due = time.monotonic() + _QUIET_SECONDS
        self.shown = ""

    def show(self, progress: Progress) -> None:
        is_new_phase = self.shown and not self.shown.startswith(progress.phase)
        if is_new_phase or time.monotonic() >= self.due:
            self.due = time.monotonic() + _SECONDS_BETWEEN_LINES
            self.shown = str(progress).ljust(len(self.shown))
            print("\r" + self.shown, end="", file=sys.stderr, flush=True)

    def clear(self) -> None:
        if self.shown:
            print("\r" + " " * len(self.shown), end="\r", file=sys.stderr, flush=True)


def _someone_is_watching() -> bool:
    return "ipykernel" in sys.modules or (sys.stderr is not None and sys.stderr.isatty())


@contextmanager
def reporting(
    wanted: bool | Callable[[Progress], object] | None,
) -> Iterator[Callable[[str, int, int, int], object] | None]:
    """Gives the function that the native module is to call, if any."""
    line = _Line()
    show = wanted if callable(wanted) else line.show

    def report(phase: str, statements: int, bytes_read: int, bytes_total: int) -> None:
        show(Progress(phase=phase, statements=statements, bytes_read=bytes_read, bytes_total=bytes_total))

    try:
        yield report if wanted or (wanted is None and _someone_is_watching()) else None
    finally:
        line.clear()
