"""All that `sklar` offers."""

from ._errors import Error, InputError, Interrupted, KeywordError, ResultWarning
from ._from_data import backtest, compare, describe, example, example_data, fit, loglik, sample, search, simulate
from ._from_runs import export, paths, report, risk
from ._own_density import Posterior, sample_density
from ._result import Result
from ._results import Description, Files, Fits, LogLikelihood, Paths, Report, Risk, Simulation
from ._runs import Backtest, Comparison, load, resume, summary

__all__ = [
    "Backtest",
    "Comparison",
    "Description",
    "Error",
    "Files",
    "Fits",
    "InputError",
    "Interrupted",
    "KeywordError",
    "LogLikelihood",
    "Paths",
    "Posterior",
    "Report",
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
    "load",
    "loglik",
    "paths",
    "report",
    "resume",
    "risk",
    "sample",
    "sample_density",
    "search",
    "simulate",
    "summary",
]
