"""The commands that read saved work and add nothing to it."""

from collections.abc import Mapping
from typing import Any, Unpack

from . import _arguments, _keywords, _values
from ._call import Reply, call
from ._captured import with_table
from ._forecast import Forecast
from ._results import Files, Paths, Report, Residuals, Risk
from ._saved_work import Run, folder_of, ranking_of
from ._signatures import with_keywords


def _values_for(command: str, run: Run, keywords: Mapping[str, object]) -> dict[str, Any]:
    inherited = {key: value for key, value in ranking_of(run).items() if key in _keywords.checks(command)}
    return inherited | _arguments.checked(command, keywords)


def _call_on(command: str, run: Run, keywords: Mapping[str, object], out: object = None) -> Reply:
    values = _values_for(command, run, keywords)
    if out is not None:
        values["out"] = _arguments.one("out", out, _values.path)
    return call(command, values, places={"run": str(folder_of(run).path)})


@with_keywords("forecast")
def forecast(run: Run, **keywords: Unpack[_keywords.Forecast]) -> Forecast:
    """Forecasts each coming day's means, volatilities and correlations from a comparison, or from its folder."""
    values, places = _values_for("forecast", run, keywords), {"run": str(folder_of(run).path)}
    return Forecast(*with_table(lambda values: call("forecast", values, places=places), values, "scenarios"))


@with_keywords("residuals")
def residuals(run: Run, **keywords: Unpack[_keywords.Residuals]) -> Residuals:
    """Gives each day's mean, volatility, innovation and probability transform, averaged over the posterior."""
    return Residuals(_call_on("residuals", run, keywords))


@with_keywords("risk")
def risk(run: Run, **keywords: Unpack[_keywords.Risk]) -> Risk:
    """Forecasts a portfolio's value at risk and expected shortfall from a comparison, or from its folder."""
    return Risk(_call_on("risk", run, keywords))


@with_keywords("paths")
def paths(run: Run, **keywords: Unpack[_keywords.Paths]) -> Paths:
    """Gives the posterior paths of volatilities, dependence and latent processes, with their bands."""
    return Paths(_call_on("paths", run, keywords))


@with_keywords("export")
def export(run: Run, out: _values.PathLike, **keywords: Unpack[_keywords.Tabled]) -> Files:
    """Writes a comparison's draws as Stan CSV, in `out/MODEL/chain_N.csv`."""
    return Files(_call_on("export", run, keywords, out))


@with_keywords("report")
def report(run: Run, out: _values.PathLike | None = None, **keywords: Unpack[_keywords.Report]) -> Report:
    """Writes a comparison, a backtest or a file of forecasts as one self-contained HTML page.

    The page is `out`, or else `report.html` in the run's folder.
    """
    return Report(_call_on("report", run, keywords, out), folder_of(run))
