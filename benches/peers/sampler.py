"""Effective draws per CPU second of the gumbel180 model's worst parameter.

sklar has its default settings and pays for its whole process, with the evidence and the checks. The ratio takes each
peer's rate after warm-up, with the search for the mode and any compilation left out. Each peer's module has its
settings.
"""

import math
import sys
from argparse import Namespace
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import numpyro_nuts
import scipy_walk
import stan_nuts
from harness import Bench, figure, print_header, print_row, print_verdict, timed
from posterior import Chain, Posterior, effective_size, located
from scipy_model import constrain

TARGET = 1000
COPULA = "gumbel180"
LEAST_TRUSTED_ESS = 150
MOST_ERRORS_APART = 4
AIMED_NSE = 0.02
HAND_TUNED = "NumPyro with a hand-written derivative of SciPy's t CDF"


@dataclass
class Outcome:
    ess: float
    seconds: float
    warmup_seconds: float
    theta: float
    theta_error: float
    evaluations: int | None = None

    @property
    def best_rate(self) -> float:
        return self.ess / (self.seconds - self.warmup_seconds)


def of_run(run: Any, seconds: float, warmup_seconds: float = 0.0, evaluations: int | None = None) -> Outcome:
    parameters = run["models"][0]["parameters"]
    ess, theta = min(own["ess_bulk"] for own in parameters.values()), parameters["copula_theta"]
    return Outcome(ess, seconds, warmup_seconds, theta["mean"], theta["mcse"], evaluations)


def of_chain(chain: Chain, posterior: Posterior) -> Outcome:
    parameters = np.array([constrain(point) for point in chain.points]).T
    ess, theta = min(effective_size(draws, "bulk") for draws in parameters), parameters[-1]
    warmup = posterior.search_seconds + chain.warmup_seconds
    error = theta.std() / math.sqrt(effective_size(theta, "mean"))
    return Outcome(ess, warmup + chain.sampling_seconds, warmup, theta.mean(), error, chain.evaluations)


def of_plain_twin(bench: Bench, warmup: int, steps: int) -> Outcome:
    """A compiled sampler as one would write it by hand: the paper's steps, each at the cost of a plain likelihood."""
    run, _ = bench.sample(COPULA, f"--proposal random-walk --chains 1 --warmup {warmup} --draws {steps}")
    _, plain = bench.vector_and_plain_seconds(COPULA)
    return of_run(run, plain * (warmup + steps), plain * warmup, steps)


def print_outcome(name: str, outcome: Outcome, ours: Outcome) -> None:
    cells = [f"{outcome.ess:,.0f}", figure(outcome.seconds), figure(outcome.ess / outcome.seconds)]
    if outcome.evaluations:
        each = 1e3 * (outcome.seconds - outcome.warmup_seconds) / outcome.evaluations
        cells += map(figure, [outcome.best_rate, each, ours.best_rate / outcome.best_rate])
    else:
        cells += [""] * 3
    print_row(name, *cells, f"{outcome.theta:.4f} ± {outcome.theta_error:.4f}")


def report(bench: Bench, sizes: Namespace) -> None:
    runs = [bench.sample(COPULA, f"--seed {seed}") for seed in (1, 2, 3)]
    run, seconds = sorted(runs, key=lambda own: of_run(*own).best_rate)[1]
    ours = of_run(run, seconds)
    prior_scales = np.array([run.get("prior_scales", {}).get(column, 1.0) for column in bench.pair])
    posterior = located(bench.pair_returns, prior_scales)
    print(f"\n## The sampler\n\nThe `{COPULA}` model of {' and '.join(bench.pair)}, by its worst parameter.")
    print_header(
        *("sampler", "bulk ESS", "CPU seconds", "per second", "after warm-up"),
        *("ms a likelihood or gradient", "ratio", "mean of `theta`"),
    )
    print_outcome("sklar, the median of three seeds", ours, ours)
    peers: dict[str, Outcome] = {}

    def record(name: str, outcome: Outcome) -> None:
        peers[name] = outcome
        print_outcome(name, outcome, ours)

    walk, heights = scipy_walk.sample(posterior, sizes.walk_warmup, sizes.walk_steps)
    record("a random walk on SciPy with pyvinecopulib", of_chain(walk, posterior))
    record("a random walk on the plain twin, computed", of_plain_twin(bench, sizes.walk_warmup, sizes.twin_steps))
    # PyStan forks, which is unsafe once JAX has started its threads.
    record("Stan", of_chain(stan_nuts.sample(posterior, sizes.nuts_warmup, sizes.stan_draws), posterior))
    by_numpyro = partial(numpyro_nuts.sample, posterior, warmup=sizes.nuts_warmup, draws=sizes.numpyro_draws)
    record("NumPyro", of_chain(by_numpyro(numpyro_nuts.stock_cdf), posterior))
    best = max(peers, key=lambda name: peers[name].best_rate)
    record(HAND_TUNED, of_chain(by_numpyro(numpyro_nuts.cdf_by_scipy), posterior))
    ratios = {name: ours.best_rate / peer.best_rate for name, peer in peers.items()}
    print_verdict(f"The ratio to the best of the first four peers after its warm-up ({best})", ratios[best], TARGET)
    print(f"The ratio to {HAND_TUNED} is {figure(ratios[HAND_TUNED])}.")

    (evidence, nse), bridge_seconds = timed(lambda: scipy_walk.bridge(posterior, walk.points, heights))
    needed = (walk.sampling_seconds + bridge_seconds) * (nse / AIMED_NSE) ** 2
    needed += posterior.search_seconds + walk.warmup_seconds
    print("sklar's log evidence is {value:.3f} ± {nse:.3f}.".format(**run["models"][0]["log_evidence"]), end=" ")
    print(f"A bridge on the SciPy walk gives {evidence:.3f} ± {nse:.3f},")
    print(f"and would take about {needed:,.0f} CPU seconds in all for an NSE of {AIMED_NSE}.")
    for name, peer in peers.items():
        errors_apart = abs(peer.theta - ours.theta) / math.hypot(peer.theta_error, ours.theta_error)
        if peer.ess < LEAST_TRUSTED_ESS:
            print(f"With an ESS below {LEAST_TRUSTED_ESS}, the figures of {name} are rough.")
        if not errors_apart <= MOST_ERRORS_APART:
            sys.exit(f"The mean of theta by {name} is {errors_apart:.1f} errors from sklar's: is it the same model?")
