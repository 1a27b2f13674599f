"""A whole random-walk step of sklar, against the bare likelihood by SciPy with pyvinecopulib.

A step is a proposal, the prior, the likelihood and the acceptance. The peer pays for the likelihood alone, and has
the median of its calls where sklar has the mean. scipy_model.py has its settings.
"""

import statistics
import sys
from argparse import Namespace
from functools import partial

import numpy as np
from harness import Bench, median_seconds, print_header, print_row, print_verdict
from scipy_model import MARGIN, TYPICAL, log_likelihood

TARGET = 45
DRAWS = 1000
PEER_CALLS = 100
TOLERANCE = 1e-5


def step_seconds(bench: Bench, copula: str) -> float:
    """Two runs that differ only in thinning have the same start, warm-up, saving, evidence and diagnostics."""
    thin = 11 if bench.quick else 41
    flags = f"--proposal random-walk --chains 1 --warmup 2000 --draws {DRAWS}"
    short, long = (bench.sample(copula, f"{flags} --thin {own}")[1] for own in (1, thin))
    return (long - short) / (DRAWS * (thin - 1))


def typical_parameters(bench: Bench, copula: str) -> dict[str, float]:
    values: dict[str, float] = {}
    for column, series in zip(bench.pair, bench.pair_returns.T, strict=True):
        typical = [0.01, 0.02, 0.02 * series.var(), 0.05, 0.9, 6.5]
        values |= {f"{column}_{key}": value for key, value in zip(MARGIN, typical, strict=True)}
    return values | {f"copula_{key}": value for key, value in TYPICAL[copula].items()}


def report(bench: Bench, _sizes: Namespace) -> None:
    returns = bench.pair_returns
    print(f"\n## The likelihood\n\nMicroseconds for {len(returns) - 1:,} days of {' and '.join(bench.pair)}.")
    print_header("copula", "whole step", "vector path", "plain twin", "SciPy with pyvinecopulib", "ratio to the step")
    ratios, gaps = {}, []
    for copula in TYPICAL:
        at = typical_parameters(bench, copula)
        by_peer = partial(log_likelihood, copula, returns, np.array(list(at.values())))
        model = [*bench.data_words(bench.pair), "--copula", copula]
        ours = bench.sklar("loglik", *model, "--at", bench.parameter_file(at))[0]["log_likelihood"]
        gaps.append(abs(by_peer() - ours))
        if not gaps[-1] <= TOLERANCE:
            sys.exit(f"{copula}: the peer's log likelihood is {by_peer()}, and sklar's {ours}")
        # The two take turns, since a shared machine's speed drifts.
        rounds = [
            (step_seconds(bench, copula), median_seconds(by_peer, PEER_CALLS)) for _ in range(1 if bench.quick else 3)
        ]
        step, peer = map(statistics.median, zip(*rounds, strict=True))
        if step <= 0:
            sys.exit(f"{copula}: the longer run took less time than the shorter. Try again on a quieter machine.")
        ratios[copula] = peer / step
        times = [step, *bench.vector_and_plain_seconds(copula), peer]
        print_row(f"`{copula}`", *(f"{1e6 * seconds:,.0f}" for seconds in times), f"{ratios[copula]:.0f}")
    del ratios["independence"]
    print_verdict(
        "The geometric mean over the ten dependent copulas", statistics.geometric_mean(ratios.values()), TARGET
    )
    print(f"The two log likelihoods differ by at most {max(gaps):.0e}.")
