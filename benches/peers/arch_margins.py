"""Margins fitted by sklar and by arch to random windows of real prices.

The two start a variance differently, so their log likelihoods cannot be compared. Instead arch's estimates
are put in sklar's terms, and sklar's likelihood there is set against its own peak. Estimates outside
sklar's ranges, such as a negative alpha in EGARCH, are counted apart. The last models have yesterday's
return of another series as a regressor of the mean, which is arch's ARX.

usage: arch_margins.py PRICES.csv... [--sklar BINARY] [--windows N] [--seed N]
Needs arch, pandas and scipy.
"""

import os

for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[variable] = "1"

import argparse
import json
import math
import subprocess
import sys
import tempfile
import warnings
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from arch import arch_model

SLACK = 0.05
VARIANCES: dict[str, dict[str, Any]] = {
    "const": {"vol": "Constant"},
    "garch": {"vol": "GARCH"},
    "gjr": {"vol": "GARCH", "o": 1},
    "egarch": {"vol": "EGARCH", "o": 1},
    "aparch": {"vol": "APARCH", "o": 1},
    "tgarch": {"vol": "GARCH", "o": 1, "power": 1.0},
    "figarch": {"vol": "FIGARCH"},
}
LAWS = {"normal": "normal", "std": "t", "sstd": "skewt", "ged": "ged"}
MODELS = [
    *("egarch-normal", "egarch-std", "aparch-normal", "aparch-std", "tgarch-sstd"),
    *("figarch-std", "garch-ged", "const-normal+x", "garch-std+x"),
]
NAMES = {
    "Const": "mu",
    "y[1]": "ar1",
    "x": "mean_x",
    "sigma2": "omega",
    "eta": "nu",
    "alpha[1]": "alpha1",
    "gamma[1]": "gamma1",
    "beta[1]": "beta1",
    "phi": "phi1",
    "beta": "beta1",
}


@dataclass
class Tally:
    gains: list[float] = field(default_factory=list)
    distances: list[float] = field(default_factory=list)
    outside: int = 0
    unconverged: int = 0


def in_our_terms(theirs: "pd.Series[float]", variance: str, law: str) -> dict[str, float]:
    ours = {NAMES.get(str(name), str(name)): float(value) for name, value in theirs.items()}
    if law == "ged":
        ours["shape"] = ours.pop("nu")
    if law == "sstd":
        skew = ours.pop("lambda")
        ours["xi"] = math.sqrt((1 + skew) / (1 - skew))
    if variance == "tgarch":
        ours["alpha1"] += ours["gamma1"] / 2
        tilt = ours["gamma1"] / (2 * ours["alpha1"]) if ours["alpha1"] > 0 else 0.0
        ours["gamma1"] = min(1.0, max(-1.0, tilt))
    if variance == "egarch" and law == "std":
        nu = ours["nu"]
        ratio = math.exp(math.lgamma((nu - 1) / 2) - math.lgamma(nu / 2))
        mean_absolute = math.sqrt((nu - 2) / math.pi) * ratio
        ours["omega"] += ours["alpha1"] * (mean_absolute - math.sqrt(2 / math.pi))
    return {f"y_{name}": value for name, value in ours.items()}


def sklar(binary: str, words: list[str]) -> Any:
    """None if it refuses the input."""
    done = subprocess.run([binary, *words, "--json"], capture_output=True, check=False)
    if done.returncode not in (0, 2):
        sys.exit(done.stderr.decode())
    return json.loads(done.stdout) if done.returncode == 0 else None


def compare(binary: str, folder: Path, window: pd.DataFrame, model: str, tally: Tally) -> float:
    """How far sklar's peak is above its likelihood at arch's estimates."""
    variance, law = model.removesuffix("+x").split("-")
    flags = [str(folder / "window.csv"), "--returns", "--columns", "y"]
    flags += ["--variance", variance, "--law", law]
    flags += ["--in-mean", "x:1"] if model.endswith("+x") else []
    lagged = window[["x"]].shift(1).fillna(0.0) if model.endswith("+x") else None
    options: dict[str, Any] = {"mean": "ARX", "lags": 1, "dist": LAWS[law], "rescale": False}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        peer = arch_model(window["y"], lagged, **options, **VARIANCES[variance])
        theirs = in_our_terms(peer.fit(disp="off", show_warning=False).params, variance, law)
    fit = sklar(binary, ["fit", *flags])["models"][0]
    tally.unconverged += not fit["converged"]
    (folder / "at.json").write_text(json.dumps(theirs))
    at_theirs = sklar(binary, ["loglik", *flags, "--at", str(folder / "at.json")])
    if at_theirs is None:
        tally.outside += 1
        return 0.0
    ours = fit["parameters"].items()
    gaps = [abs(own["estimate"] - theirs[name]) / own["se"] for name, own in ours if own["se"]]
    tally.distances.append(max(gaps, default=0.0))
    tally.gains.append(fit["log_likelihood"] - at_theirs["log_likelihood"])
    return tally.gains[-1]


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("files", nargs="+")
    parser.add_argument("--sklar", default="target/release/sklar")
    parser.add_argument("--windows", type=int, default=100)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    prices = [pd.read_csv(path, index_col=0).dropna() for path in arguments.files]
    rng = np.random.default_rng(arguments.seed)
    tallies = {model: Tally() for model in MODELS}
    short = 0
    with tempfile.TemporaryDirectory() as name:
        for index in range(arguments.windows):
            returns = 100 * pd.DataFrame(np.log(prices[index % len(prices)])).diff().dropna()
            days = int(rng.integers(250, min(1250, len(returns))))
            first = int(rng.integers(0, len(returns) - days))
            pair = list(rng.choice(returns.columns, 2, replace=False))
            window = returns[pair].iloc[first : first + days].set_axis(["y", "x"], axis=1)
            window.to_csv(Path(name) / "window.csv")
            for model, tally in tallies.items():
                gain = compare(arguments.sklar, Path(name), window, model, tally)
                if gain < -SLACK:
                    short += 1
                    span = f"{window.index[0]} to {window.index[-1]}"
                    print(f"{model} on {pair[0]}, {span}: short by {-gain:.2f}")
    print("model            compared  outside  unconverged  least gain  median  median gap in SE")
    for model, tally in tallies.items():
        gains, distances = tally.gains or [math.nan], tally.distances or [math.nan]
        print(
            f"{model:16} {len(tally.gains):8} {tally.outside:8} {tally.unconverged:12} "
            f"{min(gains):11.3f} {np.median(gains):7.3f} {np.median(distances):17.3f}"
        )
    print(f"{short} fits fall short")
    sys.exit(1 if short else 0)


if __name__ == "__main__":
    main()
