"""NumPyro's NUTS on the gumbel180 model.

The mass matrix is dense, since the variance's parameters are strongly correlated. It is fixed at the Hessian of the
mode, which a short warm-up could only spoil, so warm-up tunes the step size alone. The arithmetic is in doubles, as a
sum over thousands of days needs. JAX cannot differentiate the t law's CDF in its degrees of freedom, so that comes
from TensorFlow Probability. The transition is compiled before any clock starts.

That CDF is most of the time. `cdf_by_scipy` goes beyond settings, to show what a user gains by writing its derivative.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
from harness import timed
from numpyro.infer import NUTS
from posterior import Chain, Posterior
from scipy import special
from tensorflow_probability.substrates.jax.distributions import StudentT

jax.config.update("jax_enable_x64", True)

Cdf = Callable[[Any, Any], Any]


def stock_cdf(nu: Any, points: Any) -> Any:
    return StudentT(nu, 0.0, 1.0).cdf(points)


def called_back(nu: Any, points: Any) -> Any:
    return jax.pure_callback(special.stdtr, jax.ShapeDtypeStruct(points.shape, points.dtype), nu, points)


def called_back_with_tangent(values: tuple[Any, Any], tangents: tuple[Any, Any]) -> tuple[Any, Any]:
    """A rough slope in `nu` is harmless, as NUTS weighs its points by the exact density."""
    (nu, points), (nu_tangent, points_tangent), width = values, tangents, 1e-5
    cdf = called_back(nu, points)
    slope = (called_back(nu + width, points) - cdf) / width
    return cdf, slope * nu_tangent + StudentT(nu, 0.0, 1.0).prob(points) * points_tangent


cdf_by_scipy = jax.custom_jvp(called_back)
cdf_by_scipy.defjvp(called_back_with_tangent)


def potential(posterior: Posterior, cdf: Cdf, point: Any) -> Any:
    """Minus the log posterior, up to a constant. A margin's parameter is a vector over the two series."""
    mu, free_ar1, log_omega, free_total, free_share, free_nu = point[:12].reshape(2, 6).T
    ar1, omega, nu = jnp.tanh(free_ar1), jnp.exp(log_omega), 2 + jnp.exp(free_nu)
    total, share, theta = jax.nn.sigmoid(free_total), jax.nn.sigmoid(free_share), 1 + jnp.exp(point[12])
    alpha, beta = total * share, total * (1 - share)
    priors = -(mu**2 / 2 + omega) / posterior.prior_scales**2 - 0.1 * nu
    jacobians = jnp.log1p(-(ar1**2)) + log_omega + jnp.log(alpha * beta * (1 - total)) + free_nu

    def next_day(variance: Any, news: Any) -> tuple[Any, Any]:
        return news + beta * variance, variance

    residuals = posterior.returns[1:] - mu - ar1 * posterior.returns[:-1]
    squares = residuals**2
    variances = jax.lax.scan(next_day, omega + total * squares.mean(0), omega + alpha * squares)[1]
    volatilities = jnp.sqrt(variances)
    depths = -jnp.log(cdf(nu, -residuals / volatilities))
    log_depths = jnp.log(depths)
    log_sum = jax.nn.logsumexp(theta * log_depths, axis=1)
    norm = jnp.exp(log_sum / theta)
    copula = (depths + (theta - 1) * log_depths).sum() + ((1 / theta - 2) * log_sum + jnp.log(norm + theta - 1)).sum()
    likelihood = StudentT(nu, 0.0, volatilities).log_prob(residuals).sum() + copula - norm.sum()
    return -(likelihood + (priors + jacobians).sum() + point[12] - theta)


def sample(posterior: Posterior, cdf: Cdf, warmup: int, draws: int) -> Chain:
    kernel = NUTS(
        potential_fn=partial(potential, posterior, cdf),
        dense_mass=True,
        inverse_mass_matrix=jnp.asarray(posterior.covariance),
        adapt_mass_matrix=False,
    )
    start = kernel.init(jax.random.key(1), warmup, jnp.asarray(posterior.mode), (), {})
    transition = jax.jit(lambda state: kernel.sample(state, (), {}))
    # The first state's types can differ from the later ones', which would compile it again.
    jax.block_until_ready(transition(transition(start)))

    def advance(state: Any, count: int) -> list[Any]:
        states = []
        for _ in range(count):
            state = jax.block_until_ready(transition(state))
            states.append(state)
        return states

    warming, warmup_seconds = timed(lambda: advance(start, warmup))
    kept, seconds = timed(lambda: advance(warming[-1], draws))
    return Chain(
        np.array([state.z for state in kept]), warmup_seconds, seconds, sum(int(own.num_steps) for own in kept)
    )
