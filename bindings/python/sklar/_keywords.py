"""The keywords of each function. They are its command's flags, and `progress`."""

from collections.abc import Callable
from functools import cache
from typing import Any, Required, TypedDict, get_args

from . import _values as v


class Waiting(TypedDict, total=False):
    progress: v.Switch


class Running(Waiting, total=False):
    threads: v.Count


class Tabled(Running, total=False):
    tables: v.OutputFolder


class Saving(Tabled, total=False):
    checkpoint_seconds: v.Number
    shard: v.Name


class Reading(TypedDict, total=False):
    columns: v.Names
    returns: v.Switch
    changes: v.Switch
    scale: v.Number
    from_: v.Day
    to: v.Day
    date_column: v.NameOrNumber
    price_column: v.NameOrNumber
    ticker_column: v.NameOrNumber
    date_order: v.Name
    decimal: v.Name
    separator: v.Name
    encoding: v.Name
    sheet: v.NameOrNumber
    missing: v.Codes


class Models(TypedDict, total=False):
    study: v.File
    mean: v.Names
    variance: v.Names
    law: v.Names
    copula: v.Names
    dynamics: v.Names
    covariance: v.Names
    groups: v.Groupings
    separate: v.SwitchOrBoth
    approximate: v.SwitchOrBoth
    margin: v.Margins
    in_mean: v.Names
    in_variance: v.Names
    regressors: v.Table
    no_intercept: v.Switch
    pairs: v.Switch
    condition_on: v.Count
    tail_share: v.Number


class Sampling(TypedDict, total=False):
    run: v.File
    chains: v.Count
    warmup: v.Count
    draws: v.Count
    thin: v.Count
    seed: v.Count
    proposal: v.Name
    precision: v.Number


class Ranking(TypedDict, total=False):
    estimator: v.Name
    model_prior: v.Probabilities


class Portfolio(TypedDict, total=False):
    weights: v.Weights
    level: v.Numbers


class Ahead(Ranking, Tabled, total=False):
    simulations: v.Count
    seed: v.Count
    regressors: v.Table
    date_order: v.Name
    decimal: v.Name


class Compare(Reading, Models, Sampling, Ranking, Saving, total=False):
    all_parameters: v.Switch


class Resume(Ranking, Saving, total=False):
    draws: v.Count
    precision: v.Number
    all_parameters: v.Switch


class Summary(Ranking, Tabled, total=False):
    priors: v.File
    all_parameters: v.Switch


class Report(Ranking, Tabled, total=False):
    figures: v.File
    all: v.Switch


class Daily(Running, total=False):
    model: v.Name
    columns: v.Names
    draws: v.Count
    out: v.File


class Paths(Daily, total=False):
    kind: v.Names


class Residuals(Daily, Ranking, total=False):
    figures: v.File


class Fit(Reading, Models, Tabled, total=False):
    method: v.Name
    residuals: v.FileOrSwitch
    lags: v.Counts
    figures: v.File


class Describe(Reading, Tabled, total=False):
    lags: v.Counts
    adf_lags: v.Count
    figures: v.File


class Loglik(Reading, Models, Tabled, total=False):
    at: Required[v.Parameters]
    seed: v.Count


class Simulate(Models, Waiting, total=False):
    at: Required[v.Parameters]
    columns: v.Names
    days: v.Count
    seed: v.Count
    prices: v.Switch
    changes: v.Switch
    scale: v.Number
    out: v.File


class Risk(Portfolio, Ahead, total=False):
    horizon: v.Counts
    revalue: v.Switch
    given: v.Name


class Forecast(Ahead, total=False):
    horizon: v.Count
    model: v.Name
    columns: v.Names
    scenarios: v.FileOrSwitch
    figures: v.File


class Backtest(Reading, Models, Portfolio, Sampling, Ranking, Saving, total=False):
    forecasts: v.File
    score: v.Table
    window: v.Count
    expanding: v.Switch
    refit_every: v.Count
    days: v.Count
    horizon: v.Count
    revalue: v.Switch
    baseline: v.Names
    baselines_only: v.Switch
    bayesian: v.Switch
    simulations: v.Count


class Density(Sampling, Running, total=False):
    checkpoint_seconds: v.Number


class Nothing(TypedDict):
    pass


OF_COMMAND: dict[str, type] = {
    "search": Compare,
    "compare": Compare,
    "sample": Compare,
    "resume": Resume,
    "summary": Summary,
    "export": Tabled,
    "report": Report,
    "paths": Paths,
    "residuals": Residuals,
    "fit": Fit,
    "describe": Describe,
    "loglik": Loglik,
    "simulate": Simulate,
    "risk": Risk,
    "forecast": Forecast,
    "backtest": Backtest,
    "example": Nothing,
    "sample_density": Density,
}


@cache
def checks(command: str) -> dict[str, Callable[[Any], Any]]:
    """A command's keywords, each with the function of `_values` that checks it."""
    kinds: dict[str, Any] = OF_COMMAND[command].__annotations__
    # `Required` wraps the annotated type.
    bare = {name: kind if hasattr(kind, "__metadata__") else get_args(kind)[0] for name, kind in kinds.items()}
    return {name: kind.__metadata__[0] for name, kind in bare.items()}


def of_flag(flag: str) -> str:
    """`from` is a reserved word."""
    return "from_" if flag == "from" else flag.replace("-", "_")


def to_flag(keyword: str) -> str:
    return "--" + keyword.rstrip("_").replace("_", "-")
