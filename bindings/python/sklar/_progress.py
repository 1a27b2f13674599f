"""A progress bar for terminals and notebooks, which leaves nothing behind."""

import html
import sys
import time
from typing import Any

_FIRST_AFTER_SECONDS = 0.5
_EVERY_SECONDS = 0.2
_WIDTH = 30


def _is_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")


def _is_watched() -> bool:
    """Workers' bars would overwrite each other."""
    multiprocessing = sys.modules.get("multiprocessing")
    if multiprocessing is not None and multiprocessing.parent_process() is not None:
        return False
    return _is_notebook() or (sys.stderr is not None and sys.stderr.isatty())


class Bar:
    def __init__(self, wanted: bool | None) -> None:
        self._is_wanted = _is_watched() if wanted is None else wanted
        self._due = time.monotonic() + _FIRST_AFTER_SECONDS
        self._line = ""
        self._display: Any = None

    def show(self, stage: str, done: int, total: int) -> None:
        if not (self._is_wanted and total and time.monotonic() >= self._due):
            return
        self._due = time.monotonic() + _EVERY_SECONDS
        share = min(done / total, 1.0)
        if _is_notebook():
            self._draw(f'<progress value="{share:.3f}"></progress> {html.escape(stage)} {share:.0%}')
        else:
            self._write(f"{stage:>9} [{'=' * round(share * _WIDTH):<{_WIDTH}}] {share:4.0%}")

    def clear(self) -> None:
        if self._display is not None:
            self._draw("")
        elif self._line:
            self._write("")

    def _write(self, line: str) -> None:
        print(f"\r{line:<{len(self._line)}}\r", end="", file=sys.stderr, flush=True)
        self._line = line

    def _draw(self, markup: str) -> None:
        content = {"text/html": markup, "text/plain": ""}
        if self._display is None:
            self._display = sys.modules["IPython"].display.display(content, raw=True, display_id=True)
        else:
            self._display.update(content, raw=True)
