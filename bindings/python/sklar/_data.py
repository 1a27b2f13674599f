"""Hands data to the engine, which does all the checking.

Plain columns of numbers go in memory. Any other frame goes as a temporary file, so that text, gaps among the
dates, time zones and long formats meet the very reader that files do.
"""

import numbers
import os
import re
import sys
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from . import _arguments, _values
from ._errors import InputError, KeywordError
from ._folder import Folder
from ._wording import FRAME_FOLDER_PREFIX

Data: TypeAlias = "_values.PathLike | _values.InMemory | Sequence[Any]"
Columns: TypeAlias = tuple[list[tuple[str, NDArray[np.float64]]], list[str] | None]

_NEED_THE_READER = ("date_column", "ticker_column", "price_column", "missing")


def _is_polars(data: object) -> bool:
    polars = sys.modules.get("polars")
    return polars is not None and isinstance(data, polars.DataFrame | polars.LazyFrame | polars.Series)


def _from_polars(data: Any) -> pd.DataFrame:
    """Its own `to_pandas` needs pyarrow, and its `to_numpy` moves zoned times to UTC, which can be another day."""
    polars = sys.modules["polars"]
    data = data.collect() if isinstance(data, polars.LazyFrame) else data
    columns = [data] if isinstance(data, polars.Series) else data.get_columns()
    is_plain = [column.dtype.is_float() or column.dtype == polars.Date for column in columns]
    return pd.DataFrame({c.name: c.to_numpy() if plain else c.to_list() for c, plain in zip(columns, is_plain)})


def _frame(data: Any, label: str) -> pd.DataFrame:
    if isinstance(data, pd.DataFrame):
        return data
    if _is_polars(data):
        return _from_polars(data)
    if not isinstance(data, pd.Series | np.ndarray | Mapping | list | tuple):
        raise KeywordError(
            f"`{label}` is of type {type(data).__name__}. Give a pandas or polars frame, a NumPy array or a path"
        )
    try:
        return pd.DataFrame(data)
    except ValueError as cause:
        raise InputError(
            f"`{label}` is no table: {cause}. Give a row for each day and a column for each series"
        ) from None


def _labels_days(index: "pd.Index[Any]") -> bool:
    """Numbers only count the rows, unless they are dates such as 20150131."""
    if isinstance(index, pd.MultiIndex) or not pd.api.types.is_numeric_dtype(index.dtype):
        return True
    return len(index) > 0 and bool(((index >= 1000_01_01) & (index <= 2999_12_31)).all())


def _columns(frame: pd.DataFrame, label: str) -> Iterator[tuple[str, "pd.Series[Any] | pd.Index[Any]"]]:
    """Each column with its name, and in front those levels of the index that say something."""
    if _labels_days(frame.index):
        for level, name in enumerate(frame.index.names):
            yield (
                str(name or ("date" if frame.index.nlevels == 1 else f"index{level + 1}")),
                frame.index.get_level_values(level),
            )
    is_unnamed = frame.columns.equals(pd.RangeIndex(frame.shape[1]))
    for place, (name, column) in enumerate(frame.items(), start=1):
        if isinstance(name, tuple):
            raise InputError(
                f'`{label}` has columns of several levels. Choose one price for each series, as in {label}["Close"]'
            )
        yield f"column{place}" if is_unnamed or name == "" else str(name), column


def _plain_dates(column: "pd.Series[Any] | pd.Index[Any]") -> list[str] | None:
    if not (isinstance(column.dtype, np.dtype) and column.dtype.kind == "M"):
        return None
    times = column.to_numpy()
    days = times.astype("datetime64[D]")
    return list(map(str, days.tolist())) if (days == times).all() else None


def _is_plain(values: "np.ndarray[Any, Any]") -> bool:
    """The reader knows empty columns, counters and dates such as 20150131.0 for what they are."""
    has_fraction = any((np.floor(part) < part).any() for part in (values[:32], values))
    return has_fraction and not np.isinf(values).any()


def _lent(values: NDArray[np.float64]) -> NDArray[np.float64]:
    """The engine copies from the array's own memory, which a field of a packed record does not allow."""
    return values if values.flags.aligned else values.copy()


def _named_arrays(data: object) -> Columns | None:
    """Plain arrays by name need no frame, which takes as long to build as a fit does."""
    if not isinstance(data, dict) or not all(isinstance(name, str) and name for name in data):
        return None
    are_arrays = all(type(own) is np.ndarray and own.ndim == 1 and own.dtype == np.float64 for own in data.values())
    if not (are_arrays and len({len(own) for own in data.values()}) == 1 and all(map(_is_plain, data.values()))):
        return None
    return [(str(name), _lent(values)) for name, values in data.items()], None


def _in_memory(frame: pd.DataFrame, label: str) -> Columns | None:
    series, dates = [], None
    for name, column in _columns(frame, label):
        if isinstance(column, pd.Series) and column.dtype == np.float64:
            values = column.to_numpy()
            if not _is_plain(values):
                return None
            series.append((name, _lent(values)))
        elif dates is not None or (dates := _plain_dates(column)) is None:
            return None
    return series, dates


def _cells(column: "pd.Series[Any] | pd.Index[Any]") -> Any:
    if isinstance(column.dtype, pd.PeriodDtype):
        return pd.PeriodIndex(column).to_timestamp(how="end").normalize()
    return column.array


class Inputs:
    """The data of one call. Its temporary files last until `close`."""

    def __init__(self) -> None:
        self.names: list[str] = []
        self._folder: Folder | None = None

    def close(self) -> None:
        if self._folder is not None:
            self._folder.remove()

    def file(self, data: object, label: str) -> str:
        """`label` is what messages will call the file."""
        if isinstance(data, str | os.PathLike):
            return _arguments.one(label, data, _values.path)
        frame = _frame(data, label)
        if frame.empty:
            raise InputError(f"`{label}` is empty. Give a row for each day and a column for each series")
        names, columns = zip(*_columns(frame, label))
        self.names += names
        self._folder = self._folder or Folder.temporary(FRAME_FOLDER_PREFIX)
        # A lone column with a header such as `Close` takes its file's name.
        stem = re.sub(r"\W", "_", names[-1])[:40] if frame.shape[1] == 1 else "data"
        path = self._folder.path / label / f"{stem}.csv"
        path.parent.mkdir()
        cells = pd.DataFrame(dict(enumerate(map(_cells, columns))))
        # A header of nothing but numbers would be read as a day. A counter in front has a word for its header.
        needs_word = not any(map(str.isalpha, "".join(names)))
        cells.to_csv(path, header=list(names), index=needs_word, index_label=needs_word and "index", na_rep="NA")
        return str(path)

    def read(self, data: object, keywords: Mapping[str, object]) -> tuple[list[str], Columns | None]:
        """Files, or else columns in memory."""
        if data is None:
            return [], None
        if isinstance(data, list | tuple) and data and not isinstance(data[0], numbers.Real | list | tuple):
            return [self.file(item, f"data[{place}]") for place, item in enumerate(data)], None
        if not isinstance(data, str | os.PathLike) and not any(name in keywords for name in _NEED_THE_READER):
            if not (columns := _named_arrays(data)):
                data = _frame(data, "data")
                columns = None if data.empty else _in_memory(data, "data")
            if columns:
                self.names += [name for name, _ in columns[0]]
                return [], columns
        return [self.file(data, "data")], None
