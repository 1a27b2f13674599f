"""Comparisons and backtests, and the commands that open or finish them."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, Unpack

import pandas as pd

from . import _arguments, _arviz, _draws, _frames, _from_runs, _keywords, _values
from ._call import Reply, call
from ._errors import InputError, ResultWarning
from ._folder import Folder
from ._forecast import Forecast
from ._frames import Document
from ._results import Files, Paths, Report, Residuals, Risk
from ._saved_work import Run, SavedWork, folder_of, ranking_of
from ._signatures import with_keywords


class _Resumable(SavedWork):
    @property
    def verdict(self) -> str:
        """The winner, and whatever speaks against it. Of several pairs, each has a line."""
        panels = self._whole.get("pairs", [self._whole])
        return "\n".join(self._reply.wording(panel["verdict"]) for panel in panels)

    @with_keywords("report")
    def report(self, out: _values.PathLike | None = None, **keywords: Unpack[_keywords.Report]) -> Report:
        """Writes one self-contained HTML page: `out`, or else `report.html` in the folder."""
        return _from_runs.report(self, out, **keywords)


class Comparison(_Resumable):
    """Models ranked by their evidence, with their saved draws.

    Where a method takes `model`, the default is the most probable. `columns` picks one of several pairs.
    """

    @property
    def table(self) -> pd.DataFrame:
        """A row for each model, the most probable first."""

        def ranking(panel: Document) -> pd.DataFrame:
            details = ["parameters", "dependence", "persistence", "estimators"]
            return _frames.of_records(panel["models"], ["id"], without=details).rename_axis("model")

        return _frames.of_panels(self._whole, ranking)

    @property
    def checks(self) -> pd.DataFrame:
        """The p-value of each check of the best model, and whether it fails."""
        return _frames.of_panels(self._whole, lambda panel: _frames.of_named(panel.get("checks", {}), "check"))

    def parameters(self, model: str | None = None, *, columns: Iterable[str] | None = None) -> pd.DataFrame:
        """A model's posterior means, intervals and diagnostics."""
        return _frames.of_named(self._model(model, columns)["parameters"], "parameter")

    def draws(self, model: str | None = None, *, columns: Iterable[str] | None = None) -> pd.DataFrame:
        """A model's draws, indexed by chain and draw, with the columns of `export`."""
        ranking_of(self)
        chosen, pair = self._model(model, columns), None
        if "pairs" in self._whole:
            series = list(dict.fromkeys(name for panel in self._whole["pairs"] for name in panel["series"]))
            pair = [series.index(name) + 1 for name in self._panel(columns)["series"]]
        for folder in self._folders:
            scratch = Folder.temporary()
            files = _from_runs.export(folder.path, scratch.path, progress=False)["files"]
            if (draws := _draws.read(files, chosen, pair)) is not None:
                return draws
        raise InputError(f"the draws of {chosen['id']} are no longer in the run's folder. Sample it again")

    def to_arviz(self, model: str | None = None, *, columns: Iterable[str] | None = None) -> Any:
        """A model's draws for ArviZ, which must be installed."""
        return _arviz.of_draws(self.draws(model, columns=columns))

    @with_keywords("risk")
    def risk(self, **keywords: Unpack[_keywords.Risk]) -> Risk:
        """Forecasts a portfolio's value at risk and expected shortfall."""
        return _from_runs.risk(self, **keywords)

    @with_keywords("forecast")
    def forecast(self, **keywords: Unpack[_keywords.Forecast]) -> Forecast:
        """Forecasts each coming day's means, volatilities and correlations."""
        return _from_runs.forecast(self, **keywords)

    @with_keywords("residuals")
    def residuals(self, **keywords: Unpack[_keywords.Residuals]) -> Residuals:
        """Gives each day's mean, volatility, innovation and probability transform."""
        return _from_runs.residuals(self, **keywords)

    @with_keywords("paths")
    def paths(self, **keywords: Unpack[_keywords.Paths]) -> Paths:
        """Gives the posterior paths of volatilities, dependence and latent processes."""
        return _from_runs.paths(self, **keywords)

    @with_keywords("export")
    def export(self, out: _values.PathLike, **keywords: Unpack[_keywords.Tabled]) -> Files:
        """Writes the draws as Stan CSV, in `out/MODEL/chain_N.csv`."""
        return _from_runs.export(self, out, **keywords)

    @with_keywords("resume")
    def resume(self, **keywords: Unpack[_keywords.Resume]) -> "Comparison":
        """Finishes or extends the run, and gives its new result."""
        return Comparison(*_resumed(self, keywords))


class Backtest(_Resumable):
    """Rolling forecasts of value at risk, with their tests."""

    def __init__(self, reply: Reply, folders: Sequence[Folder], values: Mapping[str, Any]) -> None:
        # Its models were weighed when the forecasts were made, and cannot be weighed again.
        super().__init__(reply, folders, {})

    @property
    def table(self) -> pd.DataFrame:
        """A row for each method and level."""

        def tests(panel: Document) -> pd.DataFrame:
            return _frames.of_records(panel["methods"], ["id", "level"]).rename_axis(["method", "level"])

        return _frames.of_panels(self._whole, tests)

    def forecasts(self) -> pd.DataFrame:
        """Each method's forecasts at each level, indexed by date. They can be given to `backtest(score=...)`."""
        if not all(panel["complete"] for panel in self._whole.get("pairs", [self._whole])):
            raise InputError("the backtest is unfinished. Finish it with `sklar.resume()`")
        with warnings.catch_warnings(category=ResultWarning, action="ignore"):
            # Of a finished backtest, this only writes the file.
            resume(self, progress=False)
        return _frames.read_csv(self.folder / "forecasts.csv", texts=["method", "series_pair"])

    @with_keywords("resume")
    def resume(self, **keywords: Unpack[_keywords.Resume]) -> "Backtest":
        """Finishes the backtest, and gives its new result."""
        return Backtest(*_resumed(self, keywords))


def _resumed(run: Run, keywords: Mapping[str, object]) -> tuple[Reply, list[Folder], dict[str, Any]]:
    folder, values = folder_of(run), ranking_of(run) | _arguments.checked("resume", keywords)
    return call("resume", values, places={"run": str(folder.path)}, saves_in=folder), [folder], values


def _of_its_kind(reply: Reply, folders: Sequence[Folder], values: Mapping[str, Any]) -> Any:
    is_backtest = "methods" in reply.document.get("pairs", [reply.document])[0]
    return (Backtest if is_backtest else Comparison)(reply, folders, values)


@with_keywords("resume")
def resume(run: Run, **keywords: Unpack[_keywords.Resume]) -> Any:
    """Finishes or extends saved work, with the same result as if it had never stopped.

    It gives a `Comparison` or a `Backtest`, whichever the folder holds.
    """
    return _of_its_kind(*_resumed(run, keywords))


@with_keywords("summary")
def summary(*runs: Run, **keywords: Unpack[_keywords.Summary]) -> Any:
    """Ranks saved work as it stands, without sampling. The models of several runs are ranked together.

    It gives a `Comparison` or a `Backtest`, whichever the folders hold.
    """
    folders, values = list(map(folder_of, runs)), _arguments.checked("summary", keywords)
    reply = call("summary", values, places={"runs": [str(folder.path) for folder in folders]})
    return _of_its_kind(reply, folders, values)


def load(run: _values.PathLike) -> Any:
    """Opens the `Comparison` or the `Backtest` that Python, R or the command line saved in a folder."""
    return summary(run)
