"""The one exception, and the warnings."""

from __future__ import annotations

import json
import os
import re
import sys
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from types import FrameType

from ._results import Node

_PACKAGE = os.path.dirname(__file__) + os.sep
_FLAGS_NOTE = "In Python, a flag such as --from-column is the keyword from_column."


class Error(Exception):
    """Why a call failed. A failed write has changed nothing.

    Attributes:
        code: A stable name for the kind of failure, such as "unknown_entity". It is that of the JSON answers.
        candidates: For an unknown or ambiguous name, what it may have meant. Each can be passed as a name.
    """

    __module__ = "rhodb"

    def __init__(self, message: str, code: str = "error", candidates: Sequence[Node] = ()) -> None:
        super().__init__(message)
        self.code = code
        self.candidates = list(candidates)


class RhodbWarning(UserWarning):
    """A keyword had no effect, or a load repaired or passed over something."""

    __module__ = "rhodb"


class InexactWarning(RhodbWarning):
    """An answer is only the best that was found within a limit."""

    __module__ = "rhodb"


def from_json(text: str) -> Error:
    """The native module calls this for each error of the library."""
    error = json.loads(text)["error"]
    message: str = error["message"]
    if error["code"] == "invalid_query":
        # These would point into JSON that the user never saw.
        message = re.sub(r" at line \d+ column \d+$", "", message)
    elif re.search(r" --[a-z]", message):
        message += "\n" + _FLAGS_NOTE
    return Error(message, error["code"], [Node._of(entity) for entity in error.get("candidates", ())])


@contextmanager
def as_error(code: str, doing: str, *kinds: type[Exception]) -> Iterator[None]:
    """Turns exceptions of these kinds into an `Error`."""
    try:
        yield
    except kinds as cause:
        raise Error(f"cannot {doing}: {cause}", code) from cause


def warn(message: str, category: type[RhodbWarning] = RhodbWarning) -> None:
    """Warns at the first caller outside this package."""
    level = 1
    frame: FrameType | None = sys._getframe()
    while frame and frame.f_code.co_filename.startswith(_PACKAGE):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, category, stacklevel=level)
