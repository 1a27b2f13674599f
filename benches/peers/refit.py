"""Daily IFM refits by sklar and by arch with pyvinecopulib, side by side on one core.

Both fit AR(1)-GARCH(1,1) margins with Student's t, and then a copula, to each of the last windows
of 500 returns, and both start the margins from the last window's estimates. Python's time covers
only its fits and probability transforms. sklar's covers its whole process: reading the file,
fitting, a token forecast and saving. The two 5% VaR forecasts are then compared, untimed.

usage: refit.py PRICES.csv COLUMN COLUMN [--sklar BINARY] [--days N] [--json]
Needs arch, pyvinecopulib, pandas and scipy.
"""

import os

for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[variable] = "1"

import argparse
import json
import resource
import subprocess
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyvinecopulib as pv
from arch import arch_model
from numpy.typing import NDArray
from scipy import stats

WINDOW = 500
LEVEL = 0.05
PATHS = 200_000
COMPARED_DAYS = 3
FAMILIES = {
    "gaussian": pv.BicopFamily.gaussian,
    "t": pv.BicopFamily.student,
    "clayton": pv.BicopFamily.clayton,
    "frank": pv.BicopFamily.frank,
    "gumbel": pv.BicopFamily.gumbel,
}
Array = NDArray[np.float64]


def innovation_law(margin: Any) -> tuple[float, float, float]:
    """SciPy's arguments for the unit-variance t of a fitted margin."""
    nu = float(margin.params.iloc[-1])
    return nu, 0.0, float(np.sqrt((nu - 2) / nu))


def refit(window: Array, family: Any, starts: list[Any]) -> tuple[list[Any], Any]:
    margins = [
        arch_model(series, mean="ar", lags=1, dist="t", rescale=False).fit(
            disp="off", starting_values=start, show_warning=False
        )
        for series, start in zip(window.T, starts, strict=True)
    ]
    uniforms = [stats.t.cdf(fit.std_resid[1:], *innovation_law(fit)) for fit in margins]
    copula = pv.Bicop(family=family)
    controls = pv.FitControlsBicop(parametric_method="mle", num_threads=1)
    copula.fit(np.asfortranarray(np.column_stack(uniforms)), controls)
    return margins, copula


def value_at_risk(margins: list[Any], copula: Any, day: int) -> float:
    portfolio = np.zeros(PATHS)
    for fit, uniforms in zip(margins, copula.sample(PATHS, seeds=[day]).T, strict=True):
        ahead = fit.forecast(horizon=1)
        innovations = stats.t.ppf(uniforms, *innovation_law(fit))
        sd = np.sqrt(ahead.variance.iloc[-1, 0])
        portfolio += 0.5 * (ahead.mean.iloc[-1, 0] + sd * innovations)
    return float(np.quantile(portfolio, LEVEL))


def run_python(returns: Array, family: Any, days: int) -> tuple[float, Array]:
    """The CPU seconds of the refits, and the last days' VaR."""
    starts: list[Any] = [None, None]
    seconds, forecasts = 0.0, []
    for day in range(len(returns) - days, len(returns)):
        began = time.process_time()
        margins, copula = refit(returns[day - WINDOW : day], family, starts)
        seconds += time.process_time() - began
        starts = [fit.params.to_numpy() for fit in margins]
        if day >= len(returns) - COMPARED_DAYS:
            forecasts.append(value_at_risk(margins, copula, day))
    return seconds, np.array(forecasts)


def children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def run_sklar(given: argparse.Namespace, copula: str, days: int, paths: int) -> tuple[float, Array]:
    """The CPU seconds of the process, and each day's VaR."""
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder) / "forecasts.csv"
        flags = f"--law std --copula {copula} --window {WINDOW} --days {days} --level {LEVEL}"
        command = [
            given.sklar,
            "backtest",
            given.prices,
            "--columns",
            ",".join(given.columns),
        ]
        command += [*flags.split(), "--simulations", str(paths), "--threads", "1"]
        command += ["--run", folder, "--forecasts", str(out)]
        began = children_seconds()
        subprocess.run(command, check=True, capture_output=True)
        return children_seconds() - began, np.asarray(pd.read_csv(out)["var"], dtype=np.float64)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("prices")
    parser.add_argument("columns", nargs=2)
    parser.add_argument("--sklar", default="sklar")
    parser.add_argument("--days", type=int, default=128)
    parser.add_argument("--json", action="store_true")
    given = parser.parse_args()
    prices = pd.read_csv(given.prices)[given.columns].dropna().to_numpy()
    returns = 100 * np.diff(np.log(prices), axis=0)

    rows = []
    for copula, family in FAMILIES.items():
        theirs, their_var = run_python(returns, family, given.days)
        ours, _ = run_sklar(given, copula, given.days, round(20 / LEVEL))
        _, our_var = run_sklar(given, copula, len(their_var), PATHS)
        rows.append(
            {
                "copula": copula,
                "python_ms": 1000 * theirs / given.days,
                "sklar_ms": 1000 * ours / given.days,
                "ratio": theirs / ours,
                "median_var_gap": float(np.median(np.abs(our_var / their_var - 1))),
            }
        )
    print(json.dumps(rows) if given.json else pd.DataFrame(rows).round(4).to_string(index=False))


if __name__ == "__main__":
    main()
