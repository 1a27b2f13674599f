"""From a user's keywords to checked, plain values."""

import difflib
import reprlib
from collections.abc import Callable, Iterator, Mapping
from typing import Any, TypeVar

from . import _keywords
from ._errors import KeywordError

T = TypeVar("T")

_INSTEAD = {
    "json": "Call `to_dict()` on the result",
    "format": "Call `render()` on the result",
    "start": "Did you mean `from_`?",
    "end": "Did you mean `to`?",
}


def one(keyword: str, value: object, check: Callable[[Any], T]) -> T:
    try:
        return check(value)
    except TypeError as wanted:
        raise KeywordError(f"`{keyword}=` is {reprlib.repr(value)}. Give {wanted}") from None


def checked(command: str, keywords: Mapping[str, object]) -> dict[str, Any]:
    """`None` is as if the keyword were not given."""
    checks, values = _keywords.checks(command), {}
    for given, value in keywords.items():
        keyword = "from_" if given == "from" else given
        if keyword not in checks:
            guesses = [f"Did you mean `{guess}`?" for guess in difflib.get_close_matches(keyword, checks, n=1)]
            advice = _INSTEAD.get(keyword) or next(iter(guesses), f"It has: {', '.join(checks)}")
            raise KeywordError(f"sklar.{command}() has no keyword `{given}`. {advice}")
        if value is not None:
            values[keyword] = one(keyword, value, checks[keyword])
    return values


def as_flags(values: Mapping[str, Any]) -> Iterator[str]:
    """The flags that would do the same, which a run records and its report shows."""
    for keyword, value in values.items():
        flag = _keywords.to_flag(keyword)
        if isinstance(value, bool):
            yield from [flag] if value else []
            continue
        items = value if isinstance(value, list) else [value]
        words = ["=".join(map(str, item)) if isinstance(item, tuple) else str(item) for item in items]
        for word in words if keyword in ("groups", "margin") else [",".join(words)]:
            needs_sign = word.startswith("-") or keyword in ("separate", "approximate")
            yield from [f"{flag}={word}"] if needs_sign else [flag, word]


def texts_in(value: object) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, list | tuple):
        for item in value:
            yield from texts_in(item)
