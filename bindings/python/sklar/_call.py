"""One call of a command, from a user's arguments to the engine's reply."""

import json
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from . import _arguments, _engine, _errors, _waiting
from ._data import Columns, Inputs
from ._folder import Folder
from ._wording import FRAME_FOLDER_PREFIX, Wording

FORMATS = ("text", "html", "markdown", "latex", "csv", "json")


@dataclass
class Rendered:
    """Stands in for the engine's output in a pickle."""

    texts: dict[str, str]
    drawings: list[tuple[str, str]]

    def render(self, format: str) -> str:
        return self.texts[format]

    def figures(self) -> list[tuple[str, str]]:
        return self.drawings


@dataclass
class Reply:
    output: "_engine.Output | Rendered"
    notes: list[str]
    wording: Wording

    @cached_property
    def document(self) -> dict[str, Any]:
        return dict(json.loads(self.output.render("json")))

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        rendered = Rendered({format: self.output.render(format) for format in FORMATS}, self.output.figures())
        return Reply, (rendered, self.notes, self.wording)


def _request(command: str, values: dict[str, Any], places: Mapping[str, Any], words: Sequence[str]) -> str:
    request = {
        keyword.rstrip("_"): value for keyword, value in values.items() if keyword != "tables" or command == "report"
    }
    if isinstance(request.get("at"), list):
        request["values"] = request.pop("at")
    return json.dumps({**request, **places, "command": [command, *words, *_arguments.as_flags(values)]})


def _names_in(document: Mapping[str, Any]) -> Iterator[str]:
    for panel in document.get("pairs", [document]):
        for series in (panel.get("design") or panel).get("series", ()):
            yield series if isinstance(series, str) else series["name"]


def _resumption(path: str, shard: str | None) -> str:
    return f"sklar.resume({path!r}{f', shard={shard!r}' if shard else ''})"


def call(
    command: str,
    values: Mapping[str, Any],
    *,
    data: object = None,
    places: Mapping[str, str | list[str]] | None = None,
    saves_in: Folder | None = None,
) -> Reply:
    """`values` are checked keywords, and `places` the paths that the command takes without a flag."""
    values, places = dict(values), dict(places or {})
    progress, words = values.pop("progress", None), list(_arguments.texts_in(list(places.values())))
    with closing(Inputs()) as inputs:
        files, columns = inputs.read(data, values)
        for keyword in values.keys() & {"regressors", "score"}:
            values[keyword] = inputs.file(values[keyword], keyword)
        if files:
            places["files"] = files
        if saves_in is not None and "run" not in values:
            places.setdefault("run", str(saves_in.path))
        wording = Wording([*inputs.names, *_arguments.texts_in([*values.values(), *places.values()])])
        words += ["DATA"] if columns else ["DATA" if FRAME_FOLDER_PREFIX in file else file for file in files]
        request = _request(command, values, places, words)
        with (
            _waiting.resumable(saves_in, lambda path: _resumption(path, values.get("shard"))),
            _waiting.failures(wording, saves_in),
        ):
            output, notes = _run("score" if "score" in values else command, request, columns, progress)
            if "tables" in values and command != "report":
                output.write_tables(values["tables"])
    if saves_in is not None and saves_in.is_temporary:
        notes = [note for note in notes if str(saves_in.path) not in note]
    reply = Reply(output, notes, wording)
    reply.wording = Wording([*wording.own, *_names_in(reply.document)])
    _errors.warn(map(reply.wording, reply.document["warnings"]))
    return reply


def _run(
    command: str, request: str, columns: Columns | None, progress: bool | None
) -> tuple[_engine.Output, list[str]]:
    task = _engine.start_command(command, request, columns)
    return _waiting.outcome(task, progress), task.notes()
