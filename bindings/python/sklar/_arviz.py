"""Draws for ArviZ, which is not a dependency."""

import importlib
from typing import Any

import pandas as pd

_OF_THE_SAMPLER = {"lp__": "lp", "accept_stat__": "acceptance_rate", "log_likelihood": "total_log_likelihood"}


def of_draws(draws: pd.DataFrame) -> Any:
    try:
        arviz = importlib.import_module("arviz")
    except ModuleNotFoundError as absent:
        raise ModuleNotFoundError(
            "to_arviz() needs ArviZ. Install it with: pip install arviz", name="arviz"
        ) from absent
    chains = draws.index.get_level_values("chain").nunique()
    arrays = {str(name): column.to_numpy().reshape(chains, -1) for name, column in draws.items()}
    statistics = {new: arrays.pop(old) for old, new in _OF_THE_SAMPLER.items() if "lp__" in draws}
    groups = {"posterior": arrays} | ({"sample_stats": statistics} if statistics else {})
    return arviz.from_dict(**groups) if arviz.__version__.startswith("0.") else arviz.from_dict(groups)
