"""Reads a model's draws from the Stan CSV that `export` writes."""

import itertools
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from . import _frames
from ._frames import Document


def _is_of(file: Path, model: str, pair: Sequence[int] | None) -> bool:
    # A pair's folder begins with the numbers of its two series.
    if pair is not None and list(map(int, re.findall(r"\d+", file.parent.parent.name)[:2])) != list(pair):
        return False
    with file.open(encoding="utf-8") as lines:
        return f"# model = {model}\n" in itertools.takewhile(lambda line: line.startswith("#"), lines)


def _chain(file: Path, draws: int) -> tuple[list[str], NDArray[np.float64]]:
    with file.open(encoding="utf-8") as lines:
        rows = (line for line in lines if not line.startswith("#"))
        return next(rows).rstrip().split(","), np.loadtxt(itertools.islice(rows, draws), delimiter=",")


def _letters(name: str) -> str:
    return "".join(filter(str.isalpha, name))


def read(files: Iterable[str], model: Document, pair: Sequence[int] | None) -> pd.DataFrame | None:
    """As many draws as `model` rests on, though the run may have gone on since."""
    own = [file for file in map(Path, files) if _is_of(file, model["id"], pair)]
    if not own:
        return None
    headers, chains = zip(*(_chain(file, model["draws"]) for file in own))
    # The files' names were made plain for R, as `EUR_USD_mu` of `EUR/USD_mu`.
    names = zip(headers[0][2:-1], [*model["parameters"], *(model.get("dependence") or ())])
    originals = {plain: name for plain, name in names if _letters(plain).endswith(_letters(name))}
    columns = zip(headers[0], np.concatenate(chains).T)
    return _frames.draws({originals.get(plain, plain): values for plain, values in columns}, len(chains))
