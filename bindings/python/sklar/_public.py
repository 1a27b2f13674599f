"""All that `sklar` offers."""

from ._errors import Error, InputError, Interrupted, KeywordError, ResultWarning
from ._forecast import Forecast
from ._from_data import backtest, compare, describe, example, example_data, fit, loglik, sample, search, simulate
from ._from_runs import export, forecast, paths, report, residuals, risk
from ._own_density import Posterior, sample_density
from ._result import Result
from ._results import Description, Files, Fits, LogLikelihood, Paths, Report, Residuals, Risk, Simulation
from ._runs import Backtest, Comparison, load, resume, summary

__all__ = [
    "Backtest",
    "Comparison",
    "Description",
    "Error",
    "Files",
    "Fits",
    "Forecast",
    "InputError",
    "Interrupted",
    "KeywordError",
    "LogLikelihood",
    "Paths",
    "Posterior",
    "Report",
    "Residuals",
    "Result",
    "ResultWarning",
    "Risk",
    "Simulation",
    "backtest",
    "compare",
    "describe",
    "example",
    "example_data",
    "export",
    "fit",
    "forecast",
    "load",
    "loglik",
    "paths",
    "report",
    "residuals",
    "resume",
    "risk",
    "sample",
    "sample_density",
    "search",
    "simulate",
    "summary",
]
