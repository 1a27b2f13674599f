"""GARCH(1,1), GJR and EGARCH with a constant mean, Student's t and standard errors, against arch and scivol.

All three are called in this process, warm, on returns in memory. They start their recursions differently, so their
log likelihoods cannot be compared. Instead sklar's peak is set against sklar's likelihood at each peer's estimates.
"""

import math
import statistics
import sys
import warnings
from argparse import Namespace
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import scivol
import sklar
from arch import arch_model
from arch_margins import VARIANCES, in_our_terms
from harness import Array, Bench, figure, print_header, print_row, print_verdict, timed

TARGET = 5
SHORT_DAYS = 2500
# A peak is found only to the optimiser's tolerance.
SLACK = 1e-3
# A solver that stops this far below another has not done the same job.
STOPPED_SHORT = 0.5
# What makes the data, in the order of scivol's parameters.
TRUTHS = {
    "garch": {"mu": 0.03, "omega": 0.03, "alpha1": 0.08, "beta1": 0.9, "nu": 7.0},
    "gjr": {"mu": 0.03, "omega": 0.03, "alpha1": 0.04, "gamma1": 0.08, "beta1": 0.9, "nu": 7.0},
    "egarch": {"mu": 0.03, "omega": 0.01, "alpha1": 0.15, "gamma1": -0.07, "beta1": 0.97, "nu": 7.0},
}
SCIVOL_VARIANCES = {"garch": scivol.GARCH, "gjr": scivol.GJRGARCH, "egarch": scivol.EGARCH}


def by_sklar(returns: Array, variance: str) -> Any:
    return sklar.fit({"y": returns}, returns=True, mean="const", variance=variance, law="std", threads=1)


def by_arch(returns: Array, variance: str) -> tuple[Any, Any]:
    """Its compiled recursions and SLSQP, which is all that it offers. It computes the sandwich only once asked."""
    model = arch_model(returns, mean="constant", dist="t", rescale=False, **VARIANCES[variance])
    fit = model.fit(disp="off", cov_type="robust", show_warning=False)
    return fit.params, fit.std_err


def by_scivol(returns: Array, variance: str, solver: str) -> tuple[Any, Any]:
    """With a mean it gives standard errors only under `log_mode`.

    They are the Hessian's: its sandwich is for a normal quasi-likelihood alone, so it is let off that work.
    """
    model = scivol.ARMA(0, 0) + SCIVOL_VARIANCES[variance](1, 1) + scivol.StudentT()
    fit = model.fit(returns, solver=solver, log_mode=True)
    return fit.params, fit.std_errors


def scivol_in_our_terms(theirs: Array, variance: str) -> dict[str, float]:
    """Beside a mean, its GARCH and GJR have a t law of unit scale, and its EGARCH one of unit variance."""
    ours = dict(zip(TRUTHS[variance], map(float, theirs), strict=True))
    if variance != "egarch":
        for name in ours.keys() & {"omega", "alpha1", "gamma1"}:
            ours[name] *= ours["nu"] / (ours["nu"] - 2)
    return {f"y_{name}": value for name, value in ours.items()}


def lead_over(estimates: dict[str, float], peak: float, returns: Array, variance: str) -> float | None:
    """None if the estimates lie outside sklar's ranges."""
    try:
        there = sklar.loglik({"y": returns}, returns=True, mean="const", variance=variance, law="std", at=estimates)
    except sklar.InputError:
        return None
    return peak - float(there.log_likelihood)


def best_scivol_solver(peak: float, returns: Array, variance: str) -> str:
    """The faster of its two solvers with derivatives, unless it stops short. Which that is depends on the case."""
    leads, seconds = {}, {}
    for solver in ("slsqp", "trust"):
        trials = [timed(partial(by_scivol, returns, variance, solver)) for _ in range(2)]
        (estimates, _), seconds[solver] = min(trials, key=lambda trial: trial[1])
        lead = lead_over(scivol_in_our_terms(estimates, variance), peak, returns, variance)
        leads[solver] = math.inf if lead is None else lead
    finished = [solver for solver, lead in leads.items() if lead <= min(leads.values()) + STOPPED_SHORT]
    return min(finished, key=lambda solver: seconds[solver])


def compare(bench: Bench, variance: str, days: int, rounds: int) -> tuple[float, list[float]]:
    """The ratio to the faster peer, and how far sklar's peak is above the peers' estimates."""
    model, path = ["--mean", "const", "--variance", variance, "--law", "std"], str(bench.scratch / "returns.csv")
    truth = bench.parameter_file({f"y_{name}": value for name, value in TRUTHS[variance].items()})
    bench.sklar("simulate", *model, "--at", truth, "--days", str(days), "--seed", "1", "--out", path)
    returns = np.array(pd.read_csv(path)["y"], dtype=float)
    by_command = partial(bench.sklar, "fit", path, "--returns", *model, "--threads", "1")
    # These first calls also warm each tool.
    peak = by_sklar(returns, variance)["models"][0]["log_likelihood"]
    solver = best_scivol_solver(peak, returns, variance)
    calls: list[Callable[[], Any]] = [
        partial(by_sklar, returns, variance),
        partial(by_arch, returns, variance),
        partial(by_scivol, returns, variance, solver),
    ]
    (arch_estimates, _), (scivol_estimates, scivol_errors) = (call() for call in calls[1:])
    if abs(peak - by_command()[0]["models"][0]["log_likelihood"]) > SLACK:
        sys.exit(f"{variance}: the package and the command find different peaks. Are they of one build?")
    if scivol_errors is None:
        print(f"{variance}, {days} days: scivol gave no standard errors", file=sys.stderr)
    estimates = [in_our_terms(arch_estimates, variance, "std"), scivol_in_our_terms(scivol_estimates, variance)]
    leads = [lead_over(own, peak, returns, variance) for own in estimates]

    # The tools take turns, since a shared machine's speed drifts.
    times = [[by_command()[1], *(timed(call)[1] for call in calls)] for _ in range(rounds)]
    command, ours, *peers = map(statistics.median, zip(*times, strict=True))
    print_row(
        *(f"`{variance}`", f"{days:,}", *(figure(1e3 * seconds) for seconds in (ours, command, *peers))),
        f"`{solver}`",
        f"{min(peers) / ours:.1f}",
        *("out of range" if lead is None else f"{lead:z.3f}" for lead in leads),
    )
    return min(peers) / ours, [lead for lead in leads if lead is not None]


def report(bench: Bench, sizes: Namespace) -> None:
    print("\n## Fits of one series\n\nCPU milliseconds, with standard errors. The ratio is the faster peer's time over")
    print("that of `sklar.fit`. A lead is sklar's peak less its log likelihood at the peer's estimates.")
    print_header(
        *("variance", "days", "`sklar.fit`", "the whole command", "arch", "scivol"),
        *("its solver", "ratio", "lead over arch", "lead over scivol"),
    )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        results = [
            compare(bench, variance, days, 1 if bench.quick else rounds)
            for days, rounds in [(SHORT_DAYS, 21), (sizes.long_days, 3)]
            for variance in TRUTHS
        ]
    print_verdict("The least ratio", min(ratio for ratio, _ in results), TARGET)
    if any(lead < -SLACK for _, leads in results for lead in leads):
        sys.exit("A peer's estimates are above sklar's peak.")
