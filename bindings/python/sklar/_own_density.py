"""The sampler, its saving and the evidence, for a model of the user's own."""

import copy
import json
import math
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeAlias, Unpack

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from . import _arguments, _arviz, _display, _engine, _errors, _frames, _keywords, _values, _waiting
from ._errors import InputError, KeywordError
from ._folder import Folder
from ._signatures import with_keywords
from ._wording import Wording

Density: TypeAlias = Callable[[NDArray[np.float64]], float]
Transform: TypeAlias = Callable[[NDArray[np.float64]], ArrayLike]


class Posterior:
    """The draws and the evidence of a model of your own."""

    def __init__(self, document: Mapping[str, Any], draws: list[list[float]]) -> None:
        self._document = dict(document)
        self._draws = _frames.draws(dict(zip(document["parameters"], draws)), document["chains"])

    @property
    def log_evidence(self) -> float:
        """The log marginal likelihood, by bridge sampling."""
        return float(_frames.flat(self._document["log_evidence"])["value"])

    @property
    def log_evidence_nse(self) -> float:
        """Its numerical standard error."""
        return float(_frames.flat(self._document["log_evidence"])["nse"])

    @property
    def table(self) -> pd.DataFrame:
        """Each parameter's posterior mean, interval and diagnostics."""
        return _frames.of_named(self._document["parameters"], "parameter")

    @property
    def warnings(self) -> list[str]:
        """Reasons to distrust the numbers. Each was also issued as a `ResultWarning`."""
        return list(map(Wording(self._document["parameters"]), self._document["warnings"]))

    def draws(self) -> pd.DataFrame:
        """A column for each parameter, indexed by chain and draw."""
        return self._draws.copy()

    def to_arviz(self) -> Any:
        """The draws for ArviZ, which must be installed."""
        return _arviz.of_draws(self._draws)

    def to_dict(self) -> dict[str, Any]:
        """`log_evidence`, `estimators`, `parameters`, `chains` and `warnings`, as a model in a comparison has them."""
        return copy.deepcopy(self._document)

    def _sentence(self) -> str:
        return f"The log evidence is {self.log_evidence:.3f}, with a numerical error of {self.log_evidence_nse:.3f}."

    def __repr__(self) -> str:
        return f"{self.table.to_string(float_format='{:.4g}'.format)}\n\n{self._sentence()}"

    def _repr_html_(self) -> str:
        table = self.table.rename_axis(None).to_html(border=0, float_format="{:.4g}".format)
        return _display.page([table, f"<p>{self._sentence()}</p>"], {}, self.warnings, [])


def _evaluate(function: Callable[[NDArray[np.float64]], Any], label: str, point: list[float]) -> Any:
    try:
        # Each function gets an array of its own, since it may change it.
        return function(np.array(point))
    except Exception as raised:
        raised.add_note(f"sklar called `{label}` at {point}. Outside its support, a density should return -inf.")
        raise


def _density(function: Density, label: str, point: list[float]) -> float:
    value = _evaluate(function, label, point)
    if isinstance(value, float):
        return value
    array = np.asarray(value)
    if array.size != 1 or array.dtype.kind not in "fiu":
        found = f"{array.size} values" if array.size != 1 else repr(value)
        raise InputError(f"`{label}` returned {found}. Return one number, such as the sum over the observations")
    return float(array.item())


def _starts(start: ArrayLike) -> list[list[float]]:
    try:
        points = np.atleast_2d(np.asarray(start, dtype=np.float64))
        if points.ndim == 2 and points.size and np.isfinite(points).all():
            return list(points.tolist())
    except (TypeError, ValueError):
        pass
    raise KeywordError("`start` is no point. Give a finite number for each coordinate, or a list of such points")


@with_keywords("sample_density")
def sample_density(
    log_likelihood: Density,
    log_prior: Density,
    start: ArrayLike,
    *,
    names: Iterable[str] | None = None,
    transform: Transform | None = None,
    **keywords: Unpack[_keywords.Density],
) -> Posterior:
    """Samples a posterior of your own, and estimates its evidence.

    `log_likelihood` and `log_prior` take a point, as an array of unconstrained coordinates. For the evidence to be
    right, the likelihood keeps all its constants, and the prior integrates to one over the coordinates, Jacobian
    included. The likelihood is not asked where the prior is -inf. An exception in either ends the call.

    `start` is a point from which to search for the mode; give a list of points if there may be several modes.
    `transform` turns a point into the parameters to report, and `names` names those.

    With `run=`, the same call again finishes, extends or reuses the saved chains. It uses one thread unless
    `threads=` asks for more, which helps only if your functions release the GIL.
    """
    values, starts = {"threads": 1} | _arguments.checked("sample_density", keywords), _starts(start)
    for label, function in [
        ("log_likelihood", log_likelihood),
        ("log_prior", log_prior),
        ("transform", transform or id),
    ]:
        if not callable(function):
            raise KeywordError(f"`{label}` is of type {type(function).__name__}. Give a function of a point")

    def densities(point: list[float]) -> tuple[float, float]:
        prior = _density(log_prior, "log_prior", point)
        return prior, _density(log_likelihood, "log_likelihood", point) if math.isfinite(prior) else 0.0

    def reported(point: list[float]) -> list[float]:
        return point if transform is None else list(_frames.numbers(_evaluate(transform, "transform", point)).ravel())

    def named(point: list[float]) -> list[float]:
        parameters = reported(point)
        if len(parameters) != len(labels):
            raise InputError(f"there are {len(parameters)} parameters and {len(labels)} `names=`. Name each once")
        return parameters

    unnamed = [f"x{place + 1}" for place in range(len(reported(starts[0])))]
    labels = unnamed if names is None else _arguments.one("names", names, _values.names)
    named(starts[0])
    if not any(math.isfinite(sum(densities(point))) for point in starts):
        raise InputError("the log prior or the log likelihood is not finite at `start`. Start inside the support")

    progress: Any = values.pop("progress", None)
    folder = Folder(str(values["run"])) if "run" in values else Folder.temporary()
    request = json.dumps(values | {"run": str(folder.path), "starts": starts, "names": labels})
    with (
        _waiting.resumable(folder, lambda path: f"make the same call with run={path!r}"),
        _waiting.failures(Wording([*labels, str(folder.path)])),
    ):
        document, draws = _waiting.outcome(_engine.start_density(densities, transform and named, request), progress)
    posterior = Posterior(json.loads(document), draws)
    _errors.warn(posterior.warnings)
    return posterior
