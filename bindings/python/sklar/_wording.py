"""The engine speaks of flags and shell commands. This says the same of keywords and functions."""

import html
import json
import os
import re
import shlex
import tempfile
from collections.abc import Iterable
from functools import cache

from . import _keywords, _values

FRAME_FOLDER_PREFIX = "sklar-frame-"

_COMMAND = "|".join(_keywords.OF_COMMAND)
_NUMBER = r"-?\d+(?:\.\d+)?(?:e-?\d+)?"
_SHELL_WORDS = r"(?:[\w ./+=,:@-]|'[^']*'|\\')+"
# In a sentence, a word after a flag is its value only if it cannot be English.
_VALUE = (
    r"[\w.:+-]+(?:[,/][\w.:+-]*\w)+|[a-z]*-?\d(?:[\w.+-]*\w)?|\w+(?:[+-]\w+)+|FILE(?:\.\w+)?"
    r"|none|zero|each|tab|comma|semicolon|point|dmy|mdy|ymd|mixed|ifm|mle|kalman|importance|s?bekk|a?dcc|gas|switching|t"
)


@cache
def _checks() -> dict[str, object]:
    every = [item for command in _keywords.OF_COMMAND for item in _keywords.checks(command).items()]
    return dict([*every, ("out", _values.path)])


def _literal(word: str) -> str:
    return word if re.fullmatch(_NUMBER, word) else json.dumps(word, ensure_ascii=False)


def _keyword(flag: str, value: str | None) -> str:
    keyword = _keywords.of_flag(flag)
    check = _checks().get(keyword)
    if value is None or value.startswith("FILE"):
        return f"{keyword}=True" if check in (_values.switch, _values.switch_or_both) else f"{keyword}="
    if "," in value and check in (_values.names, _values.counts, _values.number_list, _values.weights):
        return f"{keyword}=[{', '.join(map(_literal, value.split(',')))}]"
    return f"{keyword}={_literal(value)}"


def _arguments(line: str) -> str:
    words, arguments = shlex.split(line), []
    while words:
        word = words.pop(0)
        if not word.startswith("--"):
            arguments.append("folder" if word == "DIR" else json.dumps(word, ensure_ascii=False))
            continue
        flag, _, value = word[2:].partition("=")
        if not value and words and not words[0].startswith("--"):
            value = words.pop(0)
        argument = _keyword(flag, value or None)
        arguments.append(argument + "..." if argument.endswith("=") else argument)
    return ", ".join(arguments)


@cache
def _pattern(temporary: str) -> str:
    flags = "|".join(_keywords.to_flag(keyword)[2:] for keyword in _checks())
    frame_file = re.escape(os.path.join(temporary, FRAME_FOLDER_PREFIX))
    return "|".join(
        [
            rf"{frame_file}\w+[/\\](?P<frame>[^/\\]+)[/\\][^/\\]+?\.csv",
            rf"(?<=:)(?P<gap>\s+)sklar (?P<line_command>{_COMMAND}) (?P<line>{_SHELL_WORDS})$",
            rf"`sklar\s+(?P<command>{_COMMAND})(?P<rest>(?:\s+--[^`'\"\\]*)?)`",
            rf"(?<=with\s)`(?P<flags>--(?:{flags})(?![\w-])[^`'\"\\]*)`",
            r"(?<![^\s(])(?P<json>--json)(?![\w/-]|\.\w)",
            # Anything else in backquotes is the user's own.
            r"`[^`\n]*`",
            rf"(?<![^\s(])--(?P<flag>{flags})(?![\w/-]|\.\w)(?:[ =](?P<value>{_VALUE}|(?<==)both)(?![\w-]))?",
        ]
    )


def _reworded(found: re.Match[str]) -> str:
    if found["frame"]:
        return f"`{found['frame']}`"
    if found["line_command"]:
        return f"{found['gap']}sklar.{found['line_command']}({_arguments(found['line'])})"
    if found["command"]:
        return f"`sklar.{found['command']}({_arguments(found['rest'])})`"
    if found["flags"]:
        return f"`{_arguments(found['flags'])}`"
    if found["json"]:
        return "`to_dict()`"
    if not found["flag"]:
        return found[0]
    if found["value"] and _checks()[_keywords.of_flag(found["flag"])] is _values.switch:
        return f"`{_keyword(found['flag'], None)}` {found['value']}"
    return f"`{_keyword(found['flag'], found['value'])}`"


class Wording:
    """Rewords messages, and leaves alone the user's own texts in them, such as names and paths."""

    def __init__(self, own: Iterable[str] = ()) -> None:
        self.own = sorted({text for text in own if "--" in text or "sklar " in text}, key=len, reverse=True)

    def __call__(self, message: str) -> str:
        pattern = "|".join([*map(re.escape, self.own), _pattern(tempfile.gettempdir())])
        return re.sub(pattern, _reworded, message, flags=re.MULTILINE)

    def of_html(self, fragment: str) -> str:
        """Rewords the paragraphs, and not the tables."""

        def paragraph(found: re.Match[str]) -> str:
            text = html.unescape(re.sub(r"<[^>]*>", "", re.sub(r"</?code>", "`", found[2])))
            return f"{found[1]}{with_code(self(text))}</p>"

        return re.sub(r"(<p\b[^>]*>)(.*?)</p>", paragraph, fragment, flags=re.DOTALL)


def with_code(text: str) -> str:
    """As HTML, with what is in backquotes set as code."""
    return re.sub(r"`([^`]+)`", r"<code>\1</code>", html.escape(text))
