"""GARCH(1,1), GJR and EGARCH with Student's t and standard errors, against arch and scivol.

Each has a constant mean, and then none, for which scivol has faster kernels of its own.

All three are called in this process, warm, on returns in memory. They start their recursions differently, so their
log likelihoods cannot be compared. Instead sklar's peak is set against sklar's likelihood at each peer's estimates.
"""

import itertools
import math
import statistics
import sys
import warnings
from argparse import Namespace
from collections.abc import Callable
from dataclasses import dataclass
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


@dataclass
class Case:
    mean: str
    variance: str

    @property
    def truth(self) -> dict[str, float]:
        return {name: value for name, value in TRUTHS[self.variance].items() if name != "mu" or self.mean == "const"}

    @property
    def keywords(self) -> dict[str, Any]:
        return {"mean": self.mean, "variance": self.variance, "law": "std"}


def by_sklar(returns: Array, case: Case) -> Any:
    return sklar.fit({"y": returns}, returns=True, threads=1, **case.keywords)


def by_arch(returns: Array, case: Case) -> tuple[Any, Any]:
    """Its compiled recursions and SLSQP, which is all that it offers. It computes the sandwich only once asked."""
    mean: Any = {"const": "constant", "zero": "zero"}[case.mean]
    model = arch_model(returns, mean=mean, dist="t", rescale=False, **VARIANCES[case.variance])
    fit = model.fit(disp="off", cov_type="robust", show_warning=False)
    return fit.params, fit.std_err


def by_scivol(returns: Array, case: Case, solver: str) -> tuple[Any, Any]:
    """With a mean it gives standard errors only under `log_mode`.

    They are the Hessian's: its sandwich is for a normal quasi-likelihood alone, so it is let off that work.
    """
    model = SCIVOL_VARIANCES[case.variance](1, 1) + scivol.StudentT()
    if case.mean == "const":
        fit = (scivol.ARMA(0, 0) + model).fit(returns, solver=solver, log_mode=True)
    else:
        fit = model.fit(returns, solver=solver)
    return fit.params, fit.std_errors


def scivol_in_our_terms(theirs: Array, case: Case) -> dict[str, float]:
    """Beside a mean, its GARCH and GJR have a t law of unit scale, and otherwise it has unit variance."""
    ours = dict(zip(case.truth, map(float, theirs), strict=True))
    if case.mean == "const" and case.variance != "egarch":
        for name in ours.keys() & {"omega", "alpha1", "gamma1"}:
            ours[name] *= ours["nu"] / (ours["nu"] - 2)
    return {f"y_{name}": value for name, value in ours.items()}


def lead_over(estimates: dict[str, float], peak: float, returns: Array, case: Case) -> float | None:
    """None if the estimates lie outside sklar's ranges."""
    try:
        there = sklar.loglik({"y": returns}, returns=True, at=estimates, **case.keywords)
    except sklar.InputError:
        return None
    return peak - float(there.log_likelihood)


def best_scivol_solver(peak: float, returns: Array, case: Case) -> str:
    """The faster of its two solvers with derivatives, unless it stops short. Which that is depends on the case."""
    leads, seconds = {}, {}
    for solver in ("slsqp", "trust"):
        trials = [timed(partial(by_scivol, returns, case, solver)) for _ in range(2)]
        (estimates, _), seconds[solver] = min(trials, key=lambda trial: trial[1])
        lead = lead_over(scivol_in_our_terms(estimates, case), peak, returns, case)
        leads[solver] = math.inf if lead is None else lead
    finished = [solver for solver, lead in leads.items() if lead <= min(leads.values()) + STOPPED_SHORT]
    return min(finished, key=lambda solver: seconds[solver])


def compare(bench: Bench, case: Case, days: int, rounds: int) -> tuple[float, list[float]]:
    """The ratio to the faster peer, and how far sklar's peak is above the peers' estimates."""
    model, path = [f"--{flag}={value}" for flag, value in case.keywords.items()], str(bench.scratch / "returns.csv")
    truth = bench.parameter_file({f"y_{name}": value for name, value in case.truth.items()})
    bench.sklar("simulate", *model, "--at", truth, "--days", str(days), "--seed", "1", "--out", path)
    returns = np.array(pd.read_csv(path)["y"], dtype=float)
    by_command = partial(bench.sklar, "fit", path, "--returns", *model, "--threads", "1")
    # These first calls also warm each tool.
    peak = by_sklar(returns, case)["models"][0]["log_likelihood"]
    solver = best_scivol_solver(peak, returns, case)
    calls: list[Callable[[], Any]] = [
        partial(by_sklar, returns, case),
        partial(by_arch, returns, case),
        partial(by_scivol, returns, case, solver),
    ]
    (arch_estimates, _), (scivol_estimates, scivol_errors) = (call() for call in calls[1:])
    if abs(peak - by_command()[0]["models"][0]["log_likelihood"]) > SLACK:
        sys.exit(f"{case}: the package and the command find different peaks. Are they of one build?")
    if scivol_errors is None:
        print(f"{case}, {days} days: scivol gave no standard errors", file=sys.stderr)
    estimates = [in_our_terms(arch_estimates, case.variance, "std"), scivol_in_our_terms(scivol_estimates, case)]
    leads = [lead_over(own, peak, returns, case) for own in estimates]

    # The tools take turns, since a shared machine's speed drifts.
    times = [[by_command()[1], *(timed(call)[1] for call in calls)] for _ in range(rounds)]
    command, ours, *peers = map(statistics.median, zip(*times, strict=True))
    print_row(
        *(
            f"`{case.mean}-{case.variance}`",
            f"{days:,}",
            *(figure(1e3 * seconds) for seconds in (ours, command, *peers)),
        ),
        f"`{solver}`",
        f"{min(peers) / ours:.1f}",
        *("out of range" if lead is None else f"{lead:z.3f}" for lead in leads),
    )
    return min(peers) / ours, [lead for lead in leads if lead is not None]


def report(bench: Bench, sizes: Namespace) -> None:
    print("\n## Fits of one series\n\nCPU milliseconds, with standard errors. The ratio is the faster peer's time over")
    print("that of `sklar.fit`. A lead is sklar's peak less its log likelihood at the peer's estimates.")
    print_header(
        *("model", "days", "`sklar.fit`", "the whole command", "arch", "scivol"),
        *("its solver", "ratio", "lead over arch", "lead over scivol"),
    )
    results: dict[str, list[tuple[float, list[float]]]] = {"const": [], "zero": []}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        lengths = [(SHORT_DAYS, 21), (sizes.long_days, 3)]
        for mean, (days, rounds), variance in itertools.product(results, lengths, TRUTHS):
            results[mean].append(compare(bench, Case(mean, variance), days, 1 if bench.quick else rounds))
    for mean, own in results.items():
        print_verdict(f"The least ratio with `--mean {mean}`", min(ratio for ratio, _ in own), TARGET)
    if any(lead < -SLACK for own in results.values() for _, leads in own for lead in leads):
        sys.exit("A peer's estimates are above sklar's peak.")
