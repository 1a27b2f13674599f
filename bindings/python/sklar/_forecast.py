"""The result of `forecast`."""

from collections.abc import Iterable, Iterator
from typing import Any

import pandas as pd

from . import _frames
from ._call import Reply
from ._errors import InputError
from ._frames import Document
from ._result import Result


def _rows(days: Iterable[Document], series: list[str], **labels: str) -> Iterator[dict[str, Any]]:
    """A row for each day and series, of the figures that are a number for each series."""

    def entries(figures: Document, place: int) -> dict[str, Any]:
        lists = {key: values[place] for key, values in figures.items() if isinstance(values, list)}
        return lists | {key: entries(values, place) for key, values in figures.items() if isinstance(values, dict)}

    for day in days:
        for place, name in enumerate(series):
            yield {**labels, "horizon": day["horizon"], "series": name, **entries(day, place)}


class Forecast(Result):
    """The days after the last of a run, averaged over its models. A moment that does not exist is NaN."""

    def __init__(self, reply: Reply, scenarios: pd.DataFrame | None) -> None:
        super().__init__(reply)
        self._scenarios = scenarios

    @property
    def table(self) -> pd.DataFrame:
        """A row for each horizon and series: its mean and volatility, with errors and 95% intervals."""

        def of_mixture(panel: Document) -> pd.DataFrame:
            return _frames.of_records(_rows(panel["mixture"]["days"], panel["series"]), ["horizon", "series"])

        return _frames.of_panels(self._reply.document, of_mixture)

    @property
    def by_model(self) -> pd.DataFrame:
        """As `table`, under each model and without intervals."""

        def of_models(panel: Document) -> pd.DataFrame:
            rows = [row for own in panel["models"] for row in _rows(own["days"], panel["series"], model=own["id"])]
            return _frames.of_records(rows, ["model", "horizon", "series"])

        return _frames.of_panels(self._reply.document, of_models)

    def _matrices(self, key: str) -> pd.DataFrame:
        def of_mixture(panel: Document) -> pd.DataFrame:
            names = panel["series"]
            days = {day["horizon"]: _frames.numbers(day[key]) for day in panel["mixture"]["days"]}
            frames: dict[int, pd.DataFrame] = {
                horizon: pd.DataFrame(matrix, index=names, columns=names) for horizon, matrix in days.items()
            }
            return pd.concat(frames, names=["horizon", "series"])

        return _frames.of_panels(self._reply.document, of_mixture)

    @property
    def covariance(self) -> pd.DataFrame:
        """A matrix for each horizon: `covariance.loc[1]` is tomorrow's."""
        return self._matrices("covariance")

    @property
    def correlation(self) -> pd.DataFrame:
        """A matrix for each horizon."""
        return self._matrices("correlation")

    @property
    def hedge_ratio(self) -> pd.DataFrame:
        """For each horizon, how much of the column's series to sell for each unit of the row's."""
        return self._matrices("hedge_ratio")

    @property
    def scenarios(self) -> pd.DataFrame:
        """Joint paths of the returns, indexed by scenario and horizon, if the forecast was asked for them."""
        if self._scenarios is None:
            raise InputError("this forecast has kept no scenarios. Forecast again with `scenarios=True`")
        return self._scenarios.set_index(["scenario", "horizon"])
