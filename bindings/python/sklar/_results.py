"""The results that save no work, as DataFrames."""

import html
from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from . import _frames
from ._call import Reply
from ._errors import InputError
from ._folder import Folder
from ._frames import Document
from ._result import DailyResult, Result


class Description(Result):
    """What `describe` found."""

    @property
    def table(self) -> pd.DataFrame:
        """A row for each series: its moments and its tests."""
        series = [{**one, **one.get("tests", {})} for one in self._reply.document["series"]]
        return _frames.of_records(series, ["name"], without=["tests"]).rename_axis("series")

    def _matrix(self, key: str) -> pd.DataFrame:
        names = [series["name"] for series in self._reply.document["series"]]
        return pd.DataFrame(_frames.numbers(self._reply.document[key]), index=names, columns=names)

    @property
    def pearson(self) -> pd.DataFrame:
        """The correlations of the returns."""
        return self._matrix("pearson")

    @property
    def kendall(self) -> pd.DataFrame:
        """Kendall's tau of each pair."""
        return self._matrix("kendall")


class Fits(Result):
    """The models that `fit` estimated."""

    def __init__(self, reply: Reply, residuals: pd.DataFrame | None) -> None:
        super().__init__(reply)
        self._residuals = residuals

    @property
    def residuals(self) -> pd.DataFrame:
        """Those of the best model, as `Residuals.table`, if the fit was asked for them."""
        if self._residuals is None:
            raise InputError("this fit has kept no residuals. Fit again with `residuals=True`")
        return self._residuals.copy()

    @property
    def table(self) -> pd.DataFrame:
        """A row for each model, in order of BIC."""

        def ranking(panel: Document) -> pd.DataFrame:
            details = ["parameters", "residual_tests", "persistence", "local", "dependence"]
            return _frames.of_records(panel["models"], ["id"], without=details).rename_axis("model")

        return _frames.of_panels(self._reply.document, ranking)

    def parameters(self, model: str | None = None, *, columns: Iterable[str] | None = None) -> pd.DataFrame:
        """A model's estimates and standard errors; by default the best's. `columns` picks one of several pairs."""
        return _frames.of_named(self._model(model, columns)["parameters"], "parameter")


class LogLikelihood(Result):
    """A model's densities at given parameters."""

    @property
    def log_likelihood(self) -> float:
        """With every constant."""
        return self._density("log_likelihood")

    @property
    def log_prior(self) -> float:
        """It is -inf outside the prior's support."""
        return self._density("log_prior")

    def _density(self, key: str) -> float:
        value = self._reply.document[key]
        return float("-inf" if value is None else value)

    @property
    def table(self) -> pd.DataFrame:
        """One row, for the model."""
        densities = {"log_likelihood": self.log_likelihood, "log_prior": self.log_prior}
        return _frames.of_records([self._reply.document | densities], ["id"]).rename_axis("model")


class Simulation(DailyResult):
    """Simulated series."""

    @property
    def table(self) -> pd.DataFrame:
        """A column for each series: its returns, or under `prices=True` its prices."""
        series = self._reply.document["series"]
        return pd.DataFrame({one["name"]: _frames.numbers(one.get("prices") or one["returns"]) for one in series})


class Paths(DailyResult):
    """Posterior paths of volatilities, dependence and latent processes."""

    @property
    def table(self) -> pd.DataFrame:
        """A row for each day, and each path's `NAME_mean`, `NAME_lower` and `NAME_upper`."""
        document = self._reply.document
        parts = [(path, part) for path in document["paths"] for part in ("mean", "lower", "upper")]
        columns = {f"{path['name']}_{part}": _frames.numbers(path[part]) for path, part in parts}
        return pd.DataFrame(columns, index=_frames.days(document["days"]))


class Residuals(DailyResult):
    """What was said of each day on its eve, beside what happened."""

    @property
    def table(self) -> pd.DataFrame:
        """A row for each day: `log_density`, and `NAME_mean`, `NAME_volatility`, `NAME_innovation` and `NAME_pit`."""
        document = self._reply.document
        parts = [(own, part) for own in document["series"] for part in ("mean", "volatility", "innovation", "pit")]
        columns = {"log_density": document["log_density"]} | {
            f"{own['prefix']}_{part}": own[part] for own, part in parts
        }
        return pd.DataFrame(columns, index=_frames.days(document["days"]), dtype=float)


class Risk(Result):
    """Forecasts of value at risk and expected shortfall."""

    @property
    def table(self) -> pd.DataFrame:
        """Averaged over the models, with a row for each horizon and level."""
        return _frames.of_panels(
            self._reply.document, lambda panel: _frames.of_records(panel["mixture"]["forecasts"], ["horizon", "level"])
        )

    @property
    def contributions(self) -> pd.DataFrame:
        """Each position's part of the expected shortfall in `table`."""

        def of_mixture(panel: Document) -> pd.DataFrame:
            forecasts = panel["mixture"]["forecasts"]
            parts = [[part["value"] for part in forecast["es_contributions"]] for forecast in forecasts]
            index = _frames.of_records(forecasts, ["horizon", "level"]).index
            return pd.DataFrame(_frames.numbers(parts), index=index, columns=panel["series"])

        return _frames.of_panels(self._reply.document, of_mixture)

    @property
    def by_model(self) -> pd.DataFrame:
        """As `table`, under each model."""

        def of_models(panel: Document) -> pd.DataFrame:
            rows = [{"model": model["id"], **row} for model in panel["models"] for row in model["forecasts"]]
            return _frames.of_records(rows, ["model", "horizon", "level"])

        return _frames.of_panels(self._reply.document, of_models)


class Files(Result):
    """What `export` or `example` wrote."""

    @property
    def files(self) -> list[Path]:
        """Their paths."""
        return [Path(file) for file in self._reply.document["files"]]


class Report(Result):
    """What `report` wrote. A notebook shows the page itself."""

    def __init__(self, reply: Reply, run: Folder) -> None:
        super().__init__(reply)
        self._page = Path(reply.document["page"]).absolute()
        # A page in a temporary folder makes it last, and moves with it in a pickle.
        self._run = run if self._page.is_relative_to(run.path) else None
        if self._run is not None:
            self._page = self._page.relative_to(run.path)

    @property
    def page(self) -> Path:
        """The path of the page."""
        return self._page if self._run is None else self._run.path / self._page

    def _html_parts(self) -> list[str]:
        if not self.page.is_file():
            return super()._html_parts()
        # Without the base, the page's links to its own sections would lead to the notebook's address.
        page = html.escape(
            self.page.read_text(encoding="utf-8").replace("<head>", '<head><base href="about:srcdoc">', 1)
        )
        return [
            f'<iframe sandbox srcdoc="{page}" style="width: 100%; height: 640px; border: 1px solid #8884"></iframe>'
        ]
