"""Waits for the engine: shows its progress, passes Ctrl-C on, and raises its failures."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from . import _engine
from ._errors import Error, InputError, Interrupted
from ._folder import Folder
from ._progress import Bar
from ._wording import Wording

T = TypeVar("T")

# Python sees a signal only between two waits.
_WAIT_MILLISECONDS = 50


@contextmanager
def failures(wording: Wording, folder: Folder | None = None) -> Iterator[None]:
    try:
        yield
    except _engine.Failure as failure:
        kind, message = failure.args
        if kind == "input":
            raise InputError(wording(message)) from None
        # The message may say how to go on from there.
        if folder is not None and folder.holds_work:
            folder.keep()
        raise Error(wording(message)) from None


@contextmanager
def resumable(folder: Folder | None, advice: Callable[[str], str]) -> Iterator[None]:
    """`advice` says how to go on from a path."""
    try:
        yield
    except KeyboardInterrupt:
        if folder is None or not folder.holds_work:
            raise
        folder.keep()
        raise Interrupted(f"The work so far is saved. To go on: {advice(str(folder.path))}", folder.path) from None


def outcome(task: "_engine.Task[T]", progress: bool | None) -> T:
    try:
        bar = Bar(progress)
        try:
            while not task.wait(_WAIT_MILLISECONDS):
                bar.show(*task.progress())
        finally:
            bar.clear()
    except BaseException:
        task.cancel()
        # The work saves itself. A second Ctrl-C leaves it to do so alone.
        while not task.wait(_WAIT_MILLISECONDS):
            pass
        raise
    return task.outcome()
