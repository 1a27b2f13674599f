"""Lays the engine's JSON out as DataFrames."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

Document: TypeAlias = Mapping[str, Any]

_COUNTERS = ("scenario", "horizon")


def flat(record: Document, prefix: str = "") -> dict[str, Any]:
    """`{"var": {"value": 1, "nse": 2}}` becomes `var` and `var_nse`. Lists have no place in a row."""
    row: dict[str, Any] = {}
    for key, value in record.items():
        if isinstance(value, dict):
            row |= flat(value, f"{prefix}{key}_")
        elif not isinstance(value, list):
            row[prefix[:-1] if prefix and key == "value" else prefix + key] = np.nan if value is None else value
    return row


def of_records(records: Iterable[Document], index: Sequence[str], without: Sequence[str] = ()) -> pd.DataFrame:
    rows = [flat({key: value for key, value in record.items() if key not in without}) for record in records]
    return (pd.DataFrame(rows) if rows else pd.DataFrame(columns=list(index))).set_index(list(index))


def of_named(records: Document, label: str) -> pd.DataFrame:
    return of_records([{label: name, **record} for name, record in records.items()], [label])


def of_panels(document: Document, frame: Callable[[Document], pd.DataFrame]) -> pd.DataFrame:
    """Under `pairs=True` the index gains a first level, such as "PLN,HUF"."""
    if "pairs" not in document:
        return frame(document)
    # Forecasts that were only scored have no series, but name their pair.
    names = [",".join((panel.get("design") or panel).get("series") or [panel["pair"]]) for panel in document["pairs"]]
    frames = dict(zip(names, map(frame, document["pairs"])))
    return pd.concat(frames, names=["pair"])


def days(labels: Sequence[Any]) -> "pd.Index[Any]":
    """Dates, or for data without them the numbers of the days."""
    texts = [str(label) for label in labels]
    if all(text.isdigit() for text in texts):
        return pd.Index(list(map(int, texts)), name="day")
    return pd.DatetimeIndex(texts, name="date")


def numbers(values: Sequence[Any]) -> "np.ndarray[Any, np.dtype[np.float64]]":
    """With NaN for JSON's null."""
    return np.array(values, dtype=np.float64)


def read_csv(path: Path, texts: Sequence[str] = ()) -> pd.DataFrame:
    """A table of the engine's, indexed by its days if it has them. All but the columns of `texts` are numbers."""
    # Before 3.1, pandas' own parser may change a number's last digit.
    cells = pd.read_csv(path, dtype=str)
    if cells.columns[0] in ("date", "day"):
        cells.index = days(cells.pop(cells.columns[0]).tolist())
    return cells.astype({name: int if name in _COUNTERS else float for name in cells if name not in texts})


def draws(columns: Mapping[str, Any], chains: int) -> pd.DataFrame:
    """Of columns that hold one chain after another."""
    frame = pd.DataFrame(columns)
    frame.index = pd.MultiIndex.from_product([range(chains), range(len(frame) // chains)], names=["chain", "draw"])
    return frame
