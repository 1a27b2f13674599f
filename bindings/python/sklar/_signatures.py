"""Shows each function's keywords to `help` and to tab completion, with the help of the command's flags."""

import inspect
import textwrap
from collections.abc import Callable
from typing import Any, TypeVar

from . import _engine, _keywords
from ._wording import Wording

F = TypeVar("F", bound=Callable[..., Any])

# Where Python differs from the command line.
_OWN_HELP = {
    "progress": "Show a progress bar [default: in a terminal or a notebook]",
    "run": "The folder to save the work in [default: a temporary one, which lasts as long as the result]",
    "margin": 'Series with margins of their own, such as {"PLN": "ar1-gjr-sstd"}',
    "model_prior": 'Prior probabilities by model id or copula, such as {"t": 0.5}. The other models share the rest',
    "groups": 'The groups of series, as "a,b/c,d" or "each". A list compares groupings [default: all]',
    "separate": 'Give each group an independent model of its own; "both" compares that with the joint model',
    "approximate": 'Fix the VAR and the long-run covariance by least squares; "both" compares that with the exact model',
    "regressors": "A frame or a file with the regressors' columns, joined on dates",
    "score": "Test the forecasts in this frame or file, which has date, method, level, return, var and perhaps es",
    "at": 'The parameters, as {"PLN_mu": 0.01, ...} or the path of such a JSON file',
    "residuals": "True keeps the best model's residuals as the result's `residuals`. A path writes them to that file",
    "scenarios": "True keeps joint paths of the returns as the result's `scenarios`. A path streams them to that file",
    "study": "A TOML file with any of the settings, and priors. Keywords override it",
    "out": "Also write the result to this CSV file",
}


def with_keywords(command: str) -> Callable[[F], F]:
    """For a function or a method that takes a command's keywords as `**keywords`."""

    def document(function: F) -> F:
        flags = _engine.help_of_flags("sample" if command == "sample_density" else command)
        helps = {_keywords.of_flag(flag): help for flag, help in flags} | _OWN_HELP
        signature = inspect.signature(function)
        named = [
            own.replace(annotation=own.empty) for own in signature.parameters.values() if own.kind != own.VAR_KEYWORD
        ]
        keywords = list(_keywords.checks(command))
        added = [inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None) for name in keywords]
        function.__signature__ = signature.replace(parameters=[*named, *added])  # type: ignore[attr-defined]
        lines = [inspect.cleandoc(function.__doc__ or ""), "", "Keywords", "--------"]
        for name in keywords:
            lines += [
                name,
                textwrap.fill(Wording()(helps.get(name, "")), 100, initial_indent="    ", subsequent_indent="    "),
            ]
        function.__doc__ = "\n".join(lines)
        return function

    return document
