"""What sklar raises and warns with."""

import sys
import warnings
from collections.abc import Iterable
from pathlib import Path
from types import FrameType


class Error(Exception):
    """The work has failed, as on a full disk. It is also the base of `InputError`."""

    __module__ = "sklar"


class InputError(Error, ValueError):
    """The data, a keyword or a saved run cannot be used as given. The message has the remedy."""

    __module__ = "sklar"


class KeywordError(InputError, TypeError):
    """A function has no such keyword, or its value is of the wrong type."""

    __module__ = "sklar"


class Interrupted(KeyboardInterrupt):
    """Ctrl-C has stopped some work, which is saved in the folder `run`."""

    __module__ = "sklar"

    def __init__(self, message: str, run: Path) -> None:
        super().__init__(message, run)
        self.run = run

    def __str__(self) -> str:
        return str(self.args[0])


class ResultWarning(UserWarning):
    """A reason to distrust a result, with its remedy."""

    __module__ = "sklar"


def warn(messages: Iterable[str]) -> None:
    """Issues warnings at the user's own line, however deep in the package they arise."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    for message in messages:
        warnings.warn(message, ResultWarning, stacklevel=level)
