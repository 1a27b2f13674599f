"""The posterior of the gumbel180 model as the peers get it, and the chain that each gives back."""

import itertools
from dataclasses import dataclass
from functools import partial

import numpy as np
from arviz_stats.base import array_stats
from harness import Array, timed
from scipy import optimize
from scipy_model import log_posterior

DIMENSION = 13


@dataclass
class Posterior:
    """With its mode and the inverse Hessian there, which spare every peer most of a warm-up."""

    returns: Array
    prior_scales: Array
    mode: Array
    covariance: Array
    search_seconds: float

    def log_density(self, point: Array) -> float:
        return log_posterior(self.returns, self.prior_scales, point)


@dataclass
class Chain:
    """The kept draws, in the coordinates of scipy_model.constrain."""

    points: Array
    warmup_seconds: float
    sampling_seconds: float
    evaluations: int


def effective_size(draws: Array, method: str) -> float:
    return float(array_stats.ess(draws[None], method=method))


def mode_and_covariance(returns: Array, prior_scales: Array) -> tuple[Array, Array]:
    def depth(point: Array) -> float:
        return min(-log_posterior(returns, prior_scales, point), 1e9)

    start = [x for sd in returns.std(0) for x in (0, 0, np.log(0.02 * sd * sd), 3, -2.5, 1.5)]
    mode = optimize.minimize(depth, [*start, -1], options={"eps": 1e-6}).x
    # The optimiser's own estimate of the Hessian is too rough to serve as a metric.
    widths = 1e-3 * np.array([x for sd in returns.std(0) for x in (sd, 1, 1, 1, 1, 1)] + [1])
    steps, hessian = np.diag(widths), np.empty((DIMENSION, DIMENSION))
    for i, j in itertools.combinations_with_replacement(range(DIMENSION), 2):
        corners = sum(a * b * depth(mode + a * steps[i] + b * steps[j]) for a in (1, -1) for b in (1, -1))
        hessian[i, j] = hessian[j, i] = corners / (4 * widths[i] * widths[j])
    return mode, np.asarray(np.linalg.inv(hessian), dtype=float)


def located(returns: Array, prior_scales: Array) -> Posterior:
    (mode, covariance), seconds = timed(partial(mode_and_covariance, returns, prior_scales))
    return Posterior(returns, prior_scales, mode, covariance, seconds)
