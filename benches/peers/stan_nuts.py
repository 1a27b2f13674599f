"""Stan's NUTS on gumbel180.stan, through PyStan.

PyStan has no dense metric, so the program itself is whitened by the Hessian of the mode, to the same effect. Warm-up
then tunes the step size alone. Only the process that samples is timed, and not the compiler or PyStan's polling.
"""

import contextlib
import shutil
import sys
import tempfile
from pathlib import Path

import httpstan.cache
import httpstan.services_stub
import numpy as np
import stan
from harness import children_seconds
from posterior import DIMENSION, Chain, Posterior

PROGRAM = Path(__file__).resolve().with_name("gumbel180.stan")


def sample(posterior: Posterior, warmup: int, draws: int) -> Chain:
    """It can be called once in a process, since it ends PyStan's workers."""
    data = {
        "N": len(posterior.returns),
        "y": posterior.returns.T,
        "prior_scale": posterior.prior_scales,
        "centre": posterior.mode,
        "root": np.linalg.cholesky(posterior.covariance),
    }
    # PyStan's progress would land among the tables.
    with contextlib.redirect_stdout(sys.stderr):
        # The compiler leaves its objects in the working directory.
        with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
            model = stan.build(PROGRAM.read_text(), data=data, random_seed=1)
        # A seeded fit of this program that is in the cache would be returned at no cost.
        shutil.rmtree(httpstan.cache.model_directory(model.model_name) / "fits", ignore_errors=True)
        before = children_seconds()
        fit = model.sample(
            num_chains=1,
            num_warmup=warmup,
            num_samples=draws,
            save_warmup=True,
            init=[{"white": np.zeros(DIMENSION)}],
            init_buffer=0,
            window=0,
            term_buffer=warmup,
        )
    # A child's CPU time is known only once it has ended.
    httpstan.services_stub.executor.shutdown()
    seconds = children_seconds() - before
    # Gradients are nearly all the work, so their count divides the time between the two phases.
    gradients = fit["n_leapfrog__"].ravel()
    kept_share = gradients[warmup:].sum() / gradients.sum()
    return Chain(
        fit["point"].T[warmup:], seconds * (1 - kept_share), seconds * kept_share, int(gradients[warmup:].sum())
    )
