"""The base model as a careful user would write it with SciPy and pyvinecopulib.

No loop over days is in Python: the variance is a linear filter, the t law comes from `scipy.special` without the
argument checks of `scipy.stats`, and pyvinecopulib gets its points in column order, which spares it a copy.
"""

import numpy as np
import pyvinecopulib as pv
from harness import Array
from scipy import signal, special

MARGIN = ["mu", "ar1", "omega", "alpha1", "beta1", "nu"]
# A copula's parameters, at values typical of daily returns.
TYPICAL: dict[str, dict[str, float]] = {
    "independence": {},
    "gaussian": {"rho": 0.5},
    "t": {"rho": 0.5, "nu": 9.0},
    "frank": {"theta": 3.0},
    "clayton": {"theta": 0.5},
    "clayton180": {"theta": 0.5},
    "gumbel": {"theta": 1.4},
    "gumbel180": {"theta": 1.4},
    "bb1": {"theta": 0.5, "delta": 1.4},
    "bb7": {"kappa": 1.4, "gamma": 0.5},
    "sjc": {"kappa": 1.4, "gamma": 0.5},
}


def margin(returns: Array, parameters: Array) -> tuple[float, Array]:
    """The log likelihood and the innovations."""
    mu, ar1, omega, alpha, beta, nu = parameters
    residuals = returns[1:] - mu - ar1 * returns[:-1]
    squares = residuals * residuals
    presample = squares.mean()
    drive = omega + alpha * np.r_[presample, squares[:-1]]
    variances = signal.lfilter([1], [1, -beta], drive, zi=[beta * presample])[0]
    innovations = residuals / np.sqrt(variances)
    constant = special.gammaln((nu + 1) / 2) - special.gammaln(nu / 2) - np.log(nu * np.pi) / 2
    terms = constant - (nu + 1) / 2 * np.log1p(innovations**2 / nu) - np.log(variances) / 2
    return float(terms.sum()), innovations


def density(name: str, parameters: Array, uniforms: Array) -> Array:
    family = getattr(pv.BicopFamily, "student" if name == "t" else name.removesuffix("180"))
    copula = pv.Bicop(family, 180 if name.endswith("180") else 0, parameters.reshape(-1, 1))
    return np.asarray(copula.pdf(uniforms))


def copula_log_likelihood(name: str, parameters: Array, uniforms: Array) -> float:
    if name == "sjc":
        kappa, gamma = parameters
        swapped = np.array([1 / np.log2(2 - 2 ** (-1 / gamma)), -1 / np.log2(2 - 2 ** (1 / kappa))])
        both = density("bb7", parameters, uniforms) + density("bb7180", swapped, uniforms)
        return float(np.log(both / 2).sum())
    return float(np.log(density(name, parameters, uniforms)).sum())


def log_likelihood(name: str, returns: Array, parameters: Array) -> float:
    first, first_innovations = margin(returns[:, 0], parameters[:6])
    second, second_innovations = margin(returns[:, 1], parameters[6:12])
    if name == "independence":
        return first + second
    uniforms = np.c_[
        special.stdtr(parameters[5], first_innovations),
        special.stdtr(parameters[11], second_innovations),
    ]
    return first + second + copula_log_likelihood(name, parameters[12:], np.asfortranarray(uniforms))


def constrain(point: Array) -> Array:
    """The parameters of the gumbel180 model, from the unbounded coordinates in which all the peers move."""
    parameters = []
    for mu, ar1, omega, total, share, nu in point[:12].reshape(2, 6):
        persistence, part = special.expit(total), special.expit(share)
        parameters += [mu, np.tanh(ar1), np.exp(omega)]
        parameters += [persistence * part, persistence * (1 - part), 2 + np.exp(nu)]
    return np.array([*parameters, 1 + np.exp(point[12])])


def log_prior(parameters: Array, prior_scales: Array) -> float:
    """The prior of docs/models.md, times the Jacobian of `constrain`."""
    total = np.log(parameters[12] - 1) - (parameters[12] - 1)
    for (mu, ar1, omega, alpha, beta, nu), scale in zip(parameters[:12].reshape(2, 6), prior_scales, strict=True):
        total += -(np.log(2 * np.pi * scale**2) + (mu / scale) ** 2) / 2 + np.log((1 - ar1**2) / 2)
        total += np.log(omega / scale**2) - omega / scale**2 + np.log(0.1 * (nu - 2)) - 0.1 * (nu - 2)
        total += np.log(2 * alpha * beta * (1 - alpha - beta))
    return float(total)


def log_posterior(returns: Array, prior_scales: Array, point: Array) -> float:
    with np.errstate(all="ignore"):
        parameters = constrain(point)
        try:
            value = log_prior(parameters, prior_scales) + log_likelihood("gumbel180", returns, parameters)
        except (RuntimeError, ValueError):  # outside pyvinecopulib's bounds
            return -np.inf
    return value if np.isfinite(value) else -np.inf
