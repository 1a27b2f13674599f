"""A two-step fit of a t copula with DCC, by sklar and by multiarch, side by side on one core.

Both fit GARCH(1,1) margins with a constant mean and Student's t, and give two-step standard errors.
multiarch's time leaves out Python's start and its compilation. sklar's covers its whole process.

usage: dcc_fit.py PRICES.csv COLUMN COLUMN... [--sklar BINARY]
Needs multiarch and pandas.
"""

import os

for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS"):
    os.environ[variable] = "1"

import argparse
import json
import resource
import statistics
import subprocess
import time
from typing import Any

import multiarch
import numpy as np
import pandas as pd

REPETITIONS = 5


def by_sklar(binary: str, prices: str, columns: list[str]) -> tuple[float, Any]:
    flags = ["--mean", "const", "--law", "std", "--copula", "t+dcc", "--threads", "1", "--json"]
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    done = subprocess.run(
        [binary, "fit", prices, "--columns", ",".join(columns), *flags], capture_output=True, check=True
    )
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, json.loads(done.stdout)["models"][0]


def by_multiarch(returns: pd.DataFrame) -> tuple[float, Any]:
    began = time.process_time()
    fit = multiarch.DCC(returns, dist="t", copula="t").fit()
    return time.process_time() - began, fit


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("prices")
    parser.add_argument("columns", nargs="+")
    parser.add_argument("--sklar", default="target/release/sklar")
    arguments = parser.parse_args()
    returns = 100 * pd.read_csv(arguments.prices)[arguments.columns].apply(np.log).diff().dropna()
    by_multiarch(returns)
    rounds = [
        (by_sklar(arguments.sklar, arguments.prices, arguments.columns), by_multiarch(returns))
        for _ in range(REPETITIONS)
    ]
    ours, theirs = (statistics.median(each[side][0] for each in rounds) for side in (0, 1))
    (_, our_fit), (_, their_fit) = rounds[0]
    print(f"sklar      {ours:.3f} s  ln L {our_fit['log_likelihood']:.2f}")
    print(f"multiarch  {theirs:.3f} s  ln L {their_fit.loglik:.2f}")
    print(f"ratio      {theirs / ours:.1f}")


if __name__ == "__main__":
    main()
