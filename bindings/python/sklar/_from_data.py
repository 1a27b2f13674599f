"""The commands that begin with data, or make them."""

from collections.abc import Mapping
from typing import Any, Unpack

import pandas as pd

from . import _arguments, _frames, _keywords, _values
from ._call import Reply, call
from ._captured import with_table
from ._data import Data
from ._errors import InputError
from ._folder import Folder
from ._results import Description, Files, Fits, LogLikelihood, Simulation
from ._runs import Backtest, Comparison
from ._signatures import with_keywords


def _unsaved(command: str, data: object, keywords: Mapping[str, object]) -> Reply:
    return call(command, _arguments.checked(command, keywords), data=data)


def _saved(command: str, data: object, keywords: Mapping[str, object]) -> tuple[Reply, list[Folder], dict[str, Any]]:
    values = _arguments.checked(command, keywords)
    if "score" in values:
        return call(command, values, data=data), [], values
    if "shard" in values and "run" not in values:
        raise InputError("`shard=` needs the folder that all the shares write to. Give it as `run=`")
    folder = Folder(values["run"]) if "run" in values else Folder.temporary()
    return call(command, values, data=data, saves_in=folder), [folder], values


@with_keywords("search")
def search(data: "Data | None" = None, **keywords: Unpack[_keywords.Compare]) -> Comparison:
    """Finds the most probable of all margins and copulas, and samples those.

    `data` are as for `compare`. Each list applies to each series on its own. In place of the defaults below, it
    searches the means const and ar1, every variance, the laws of unit variance, and every copula in each rotation and
    with all dynamics. `result["space"]` has the probabilities over all of them.
    """
    return Comparison(*_saved("search", data, keywords))


@with_keywords("compare")
def compare(data: "Data | None" = None, **keywords: Unpack[_keywords.Compare]) -> Comparison:
    """Samples each model, estimates its evidence, and ranks the models. Lists of names cross into a grid.

    `data` are prices with a row for each day: a pandas or polars frame or series, a NumPy array, a dict of columns,
    a path, or a list of those, which are joined on their dates. Pass `returns=True` for percent returns.
    """
    return Comparison(*_saved("compare", data, keywords))


@with_keywords("sample")
def sample(data: "Data | None" = None, **keywords: Unpack[_keywords.Compare]) -> Comparison:
    """Samples one model's posterior, as for a long chain. `data` are as for `compare`."""
    return Comparison(*_saved("sample", data, keywords))


@with_keywords("backtest")
def backtest(data: "Data | None" = None, **keywords: Unpack[_keywords.Backtest]) -> Backtest:
    """Tests rolling forecasts of value at risk, or with `score=` those of any tool. `data` are as for `compare`."""
    return Backtest(*_saved("backtest", data, keywords))


@with_keywords("fit")
def fit(data: "Data | None" = None, **keywords: Unpack[_keywords.Fit]) -> Fits:
    """Estimates models by maximum likelihood, with standard errors. `data` are as for `compare`."""
    values = _arguments.checked("fit", keywords)
    return Fits(*with_table(lambda values: call("fit", values, data=data), values, "residuals"))


@with_keywords("describe")
def describe(data: Data, **keywords: Unpack[_keywords.Describe]) -> Description:
    """Shows what was read, with its statistics and tests. `data` are as for `compare`."""
    return Description(_unsaved("describe", data, keywords))


@with_keywords("loglik")
def loglik(data: "Data | None" = None, **keywords: Unpack[_keywords.Loglik]) -> LogLikelihood:
    """Evaluates one model's log likelihood and log prior `at` given parameters. `data` are as for `compare`."""
    return LogLikelihood(_unsaved("loglik", data, keywords))


@with_keywords("simulate")
def simulate(**keywords: Unpack[_keywords.Simulate]) -> Simulation:
    """Simulates returns from one model `at` given parameters."""
    return Simulation(_unsaved("simulate", None, keywords))


def example(folder: _values.PathLike = "models") -> Files:
    """Writes the example data and a commented study file into a folder. It replaces no file."""
    return Files(call("example", {}, places={"folder": _arguments.one("folder", folder, _values.path)}))


def example_data() -> pd.DataFrame:
    """The euro's daily price in PLN, HUF, CZK and SEK from 2005 to 2015. Source: European Central Bank."""
    scratch = Folder.temporary()
    example(scratch.path)
    return _frames.read_csv(scratch.path / "ecb_rates.csv")
