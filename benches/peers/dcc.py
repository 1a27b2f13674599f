"""A two-step fit of a t copula with DCC, against multiarch.

Both fit GARCH(1,1) margins with a constant mean and Student's t, and give standard errors that allow for the first
step. multiarch keeps its defaults, which are that estimator. Its time leaves out Python's start, reading the file and
numba's compilation, while sklar's covers its whole process.
"""

import statistics
from argparse import Namespace
from functools import partial
from typing import Any

import multiarch
import pandas as pd
from harness import Bench, figure, print_header, print_row, print_verdict, timed

TARGET = 3
MODEL = ["--mean", "const", "--law", "std", "--copula", "t+dcc", "--threads", "1"]


def by_multiarch(returns: pd.DataFrame) -> Any:
    return multiarch.DCC(returns, dist="t", copula="t").fit(se="two-step")


def compare(bench: Bench, columns: list[str]) -> float:
    by_peer = partial(by_multiarch, bench.returns_of(columns))
    by_sklar = partial(bench.sklar, "fit", *bench.data_words(columns), *MODEL)
    peaks = [by_sklar()[0]["models"][0]["log_likelihood"], by_peer().loglik]
    rounds = [(by_sklar()[1], timed(by_peer)[1]) for _ in range(1 if bench.quick else 5)]
    ours, theirs = map(statistics.median, zip(*rounds, strict=True))
    print_row(str(len(columns)), *map(figure, [ours, theirs, theirs / ours]), *(f"{peak:.2f}" for peak in peaks))
    return float(theirs / ours)


def report(bench: Bench, _sizes: Namespace) -> None:
    print("\n## A two-step fit of `t+dcc`\n\nCPU seconds. The two start their recursions differently.")
    print_header("series", "sklar", "multiarch", "ratio", "sklar's ln L", "multiarch's ln L")
    if bench.columns != bench.pair:
        compare(bench, bench.pair)
    print_verdict(f"The ratio for {len(bench.columns)} series", compare(bench, bench.columns), TARGET)
