"""What every command's result can do."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Any, Literal

import pandas as pd

from . import _arguments, _display, _values
from ._call import FORMATS, Reply
from ._errors import InputError
from ._frames import Document


class Result:
    """A command's result. `result["key"]` is that key of the command's JSON."""

    def __init__(self, reply: Reply) -> None:
        self._reply = reply

    def to_dict(self) -> dict[str, Any]:
        """The command's JSON, word for word."""
        return copy.deepcopy(self._reply.document)

    def __getitem__(self, key: str) -> Any:
        return copy.deepcopy(self._reply.document[key])

    def __contains__(self, key: str) -> bool:
        return key in self._reply.document

    # Or Python would try to iterate by `result[0]`.
    __iter__ = None

    @property
    def warnings(self) -> list[str]:
        """Reasons to distrust the result. Each was also issued as a `ResultWarning`."""
        return [self._reply.wording(warning) for warning in self._reply.document["warnings"]]

    @property
    def notes(self) -> list[str]:
        """What was read and written, such as the rows that were dropped."""
        return [self._reply.wording(note) for note in self._reply.notes]

    @property
    def figures(self) -> dict[str, str]:
        """Each figure as SVG, by the name of its file."""
        return dict(self._reply.output.figures())

    def render(self, format: Literal["text", "html", "markdown", "latex", "csv", "json"] = "text") -> str:
        """The result as the command prints it."""
        if format not in FORMATS:
            raise InputError(f"`format=` is {format!r}. The choices are: {', '.join(FORMATS)}")
        return self._reply.output.render(format)

    def __repr__(self) -> str:
        notes = [f"note: {note}" for note in self.notes]
        return "\n".join([*notes, *[""] * bool(notes), self._reply.wording(self.render()).rstrip()])

    def _html_parts(self) -> list[str]:
        return [self._reply.wording.of_html(self.render("html"))]

    def _repr_html_(self) -> str:
        return _display.page(self._html_parts(), self.figures, self.warnings, self.notes)

    @property
    def _whole(self) -> Document:
        if "shard" in self._reply.document:
            raise InputError(
                "a shard has no results of its own. When all are done, call `sklar.load()` on their folder"
            )
        return self._reply.document

    def _panel(self, columns: Iterable[str] | None) -> Document:
        """The document of the one set of series that has these columns."""
        document = self._whole
        wanted = set() if columns is None else set(_arguments.one("columns", columns, _values.names))
        panels = document.get("pairs", [document])
        found = [panel for panel in panels if wanted <= set(panel["series"])]
        if len(found) != 1:
            choices = ", ".join(str(panel["series"]) for panel in panels)
            raise InputError(f"`columns=` must pick out one set of series. The choices are: {choices}")
        return dict(found[0])

    def _model(self, model: str | None, columns: Iterable[str] | None) -> Document:
        """By default the best."""
        models = self._panel(columns)["models"]
        if not models:
            raise InputError("the run has no draws yet. Go on with `sklar.resume()`")
        for found in models:
            if model in (None, found["id"]):
                return dict(found)
        raise InputError(f"`model=` is {model!r}. The choices are: {', '.join(found['id'] for found in models)}")


class DailyResult(Result, ABC):
    """A result that is a row for each day, and shows as its table."""

    @property
    @abstractmethod
    def table(self) -> pd.DataFrame: ...

    def __repr__(self) -> str:
        return f"{super().__repr__()}\n{self.table!r}"

    def _html_parts(self) -> list[str]:
        return [*super()._html_parts(), self.table.to_html(max_rows=6, max_cols=12, border=0)]
