"""The paper's random walk on SciPy with pyvinecopulib, and bridge sampling from its draws.

Its steps are Student t with 3 degrees of freedom, as in the paper. Warm-up refits their covariance, and tunes their
size to accept a quarter of them, which is about the best rate for a random walk.
"""

import time

import numpy as np
from harness import Array
from posterior import DIMENSION, Chain, Posterior, effective_size
from scipy import special, stats

REFIT_EVERY = 4000


def sample(posterior: Posterior, warmup: int, steps: int) -> tuple[Chain, Array]:
    """The chain, and the log posterior of each of its draws."""
    rng, began = np.random.default_rng(1), time.process_time()
    point, height = posterior.mode, posterior.log_density(posterior.mode)
    root, size, warm = np.linalg.cholesky(posterior.covariance), 0.5, began
    points, heights = np.empty((warmup + steps, DIMENSION)), np.empty(warmup + steps)
    for step in range(warmup + steps):
        candidate = point + size * root @ rng.standard_normal(DIMENSION) / np.sqrt(rng.chisquare(3) / 3)
        proposed = posterior.log_density(candidate)
        accepted = np.log(rng.random()) < proposed - height
        if accepted:
            point, height = candidate, proposed
        points[step], heights[step] = point, height
        if step < warmup:
            size *= np.exp((accepted - 0.25) / (step + 10) ** 0.6)
            if (step + 1) % REFIT_EVERY == 0:
                # A few thousand steps hold few effective draws, so the Hessian keeps half the weight.
                root = np.linalg.cholesky((np.cov(points[:step].T) + posterior.covariance) / 2)
            warm = time.process_time()
    return Chain(points[warmup:], warm - began, time.process_time() - warm, steps), heights[warmup:]


def bridge(posterior: Posterior, points: Array, heights: Array) -> tuple[float, float]:
    """The log evidence by the best estimator that these draws allow, and its error."""
    half = len(points) // 2
    proposal = stats.multivariate_t(points[:half].mean(0), np.cov(points[:half].T), df=20, seed=2)
    fresh = proposal.rvs(len(points) // 25)
    at_fresh = np.array([posterior.log_density(point) for point in fresh]) - proposal.logpdf(fresh)
    at_draws = heights[half:] - proposal.logpdf(points[half:])
    odds, evidence = np.log(effective_size(at_draws, "mean") / len(fresh)), np.median(at_draws)
    for _ in range(50):
        above = special.expit(at_fresh + odds - evidence)
        below = special.expit(evidence - odds - at_draws)
        evidence += np.log(above.mean() / below.mean()) - odds
    variance = above.var() / above.mean() ** 2 / len(fresh)
    variance += below.var() / below.mean() ** 2 / effective_size(below, "mean")
    return float(evidence), float(np.sqrt(variance))
