"""The kinds of value that a keyword takes: each is a type, annotated with the function that checks it.

A function gives the plain value that the engine reads, or raises `TypeError` with what it wanted.
"""

import datetime
import math
import numbers
import os
from collections.abc import Callable, Iterable, Mapping
from collections.abc import Set as AbstractSet
from pathlib import Path
from typing import Annotated, Any, Literal, Protocol, TypeAlias, TypeVar

import numpy as np
import pandas as pd

T = TypeVar("T")


class PolarsData(Protocol):
    """A polars frame or series. sklar does not depend on polars, and so cannot name its types."""

    def null_count(self) -> Any: ...


PathLike: TypeAlias = str | os.PathLike[str]
InMemory: TypeAlias = "pd.DataFrame | pd.Series[Any] | np.ndarray[Any, Any] | PolarsData | Mapping[str, Any]"


def switch(value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError("True or False")
    return bool(value)


def switch_or_both(value: object) -> bool | str:
    if isinstance(value, str) and value == "both":
        return value
    if not isinstance(value, bool | np.bool_):
        raise TypeError('True, False or "both"')
    return bool(value)


def number(value: object) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not math.isfinite(value):
        raise TypeError("a finite number")
    return float(value)


def count(value: Any) -> int:
    """A float such as `1e5` will do."""
    is_whole = isinstance(value, int | np.integer) or (isinstance(value, float) and value.is_integer())
    if isinstance(value, bool) or not is_whole or not 0 <= int(value) < 2**64:
        raise TypeError("a whole number from 0 up")
    return int(value)


def name(value: object) -> str:
    """Columns may be named by numbers."""
    if isinstance(value, bool) or not isinstance(value, str | numbers.Real):
        raise TypeError("a string")
    return str(value)


def path(value: object) -> str:
    text = os.fspath(value) if isinstance(value, os.PathLike) else value
    if not isinstance(text, str) or not text:
        raise TypeError("a path")
    return os.path.expanduser(text)


def writable_folder(value: object) -> str:
    """For what is written last, so that a slip is found before the work."""
    folder = Path(path(value)).absolute()
    existing = next(place for place in (folder, *folder.parents) if os.path.exists(place))
    if not (existing.is_dir() and os.access(existing, os.W_OK)):
        raise TypeError("a folder that can be written to")
    return path(value)


def path_or_switch(value: object) -> str | bool:
    if not isinstance(value, bool | str | os.PathLike):
        raise TypeError("True, or the path of a file")
    return value if isinstance(value, bool) else path(value)


def day(value: object) -> str:
    if isinstance(value, np.datetime64):
        value = pd.Timestamp(value)
    if isinstance(value, datetime.date) and pd.notna(value):
        return value.isoformat()[:10]
    if not isinstance(value, str):
        raise TypeError('a date, such as "2015-01-31"')
    return value


def _each(value: object, convert: Callable[[Any], T]) -> list[T]:
    if isinstance(value, np.ndarray):
        value = value.tolist()
    try:
        if isinstance(value, Mapping | AbstractSet | bytes):
            raise TypeError("one value")
        items = list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]
        if not items:
            # The engine would take an empty list for its default, which a filter that found nothing did not mean.
            raise TypeError("at least one value")
        return [convert(item) for item in items]
    except TypeError as wanted:
        raise TypeError(f"{wanted}, or a list of them") from None


def names(value: object) -> list[str]:
    """One string is a comma list, as on the command line."""
    return _each(value.split(",") if isinstance(value, str) else value, name)


def whole_names(value: object) -> list[str]:
    return _each(value, name)


def counts(value: object) -> list[int]:
    return _each(value, count)


def number_list(value: object) -> list[float]:
    return _each(value, number)


def weights(value: object) -> list[float]:
    # Labels would be dropped, and the weights go to the wrong series without a word.
    if isinstance(value, Mapping) or (isinstance(value, pd.Series) and not isinstance(value.index, pd.RangeIndex)):
        raise TypeError("a list without labels, in the order of the series")
    return _each(value, number)


def _by_name(value: object, convert: Callable[[Any], T], example: str) -> list[tuple[str, T]]:
    try:
        if isinstance(value, Mapping | pd.Series):
            return [(name(key), convert(item)) for key, item in value.items()]
    except TypeError:
        pass
    raise TypeError(f"a dict such as {example}")


def margins(value: object) -> list[tuple[str, str]]:
    return _by_name(value, name, '{"PLN": "ar1-gjr-sstd"}')


def probabilities(value: object) -> list[tuple[str, float]]:
    return _by_name(value, number, '{"t": 0.5}')


def parameters(value: object) -> str | list[tuple[str, float]]:
    if isinstance(value, str | os.PathLike):
        return path(value)
    return _by_name(value, number, '{"PLN_mu": 0.01} with finite numbers, or the path of a JSON file')


def table(value: object) -> object:
    """Data in memory stay as they are, until the call has a folder to put them in."""
    return path(value) if isinstance(value, str | os.PathLike) else value


Switch: TypeAlias = Annotated[bool | None, switch]
SwitchOrBoth: TypeAlias = Annotated[bool | Literal["both"] | None, switch_or_both]
Number: TypeAlias = Annotated[float | None, number]
Numbers: TypeAlias = Annotated[float | Iterable[float] | None, number_list]
Weights: TypeAlias = Annotated[float | Iterable[float] | None, weights]
Count: TypeAlias = Annotated[int | None, count]
Counts: TypeAlias = Annotated[int | Iterable[int] | None, counts]
Name: TypeAlias = Annotated[str | None, name]
NameOrNumber: TypeAlias = Annotated[str | int | None, name]
Names: TypeAlias = Annotated[str | Iterable[str] | None, names]
Codes: TypeAlias = Annotated[str | float | Iterable[str | float] | None, names]
Groupings: TypeAlias = Annotated[str | Iterable[str] | None, whole_names]
Day: TypeAlias = Annotated[str | datetime.date | None, day]
File: TypeAlias = Annotated[PathLike | None, path]
OutputFolder: TypeAlias = Annotated[PathLike | None, writable_folder]
FileOrSwitch: TypeAlias = Annotated[PathLike | bool | None, path_or_switch]
Margins: TypeAlias = Annotated[Mapping[str, str] | None, margins]
Probabilities: TypeAlias = Annotated[Mapping[str, float] | None, probabilities]
Parameters: TypeAlias = Annotated["PathLike | Mapping[str, float] | pd.Series[float]", parameters]
Table: TypeAlias = Annotated["PathLike | InMemory | None", table]
