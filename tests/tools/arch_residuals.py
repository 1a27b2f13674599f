"""arch's residuals of an AR(1)-GJR-t model at the estimates of `sklar fit`, and tests of them.

The arguments are a file of returns, and the JSON of the fit.
"""

import json
import sys

import numpy as np
from arch import arch_model
from scipy import stats
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.tsa.stattools import adfuller

returns = np.loadtxt(sys.argv[1], skiprows=1)
with open(sys.argv[2]) as file:
    found = json.load(file)["models"][0]["parameters"]
names = ["mu", "ar1", "omega", "alpha1", "gamma1", "beta1", "nu"]
at = np.array([found[f"y_{name}"]["estimate"] for name in names])

model = arch_model(returns, mean="AR", lags=1, p=1, o=1, q=1, dist="t", rescale=False)
# arch starts the variance from a weighted mean of the first squares, and sklar from the mean of all.
mean_square = np.mean((returns[1:] - at[0] - at[1] * returns[:-1]) ** 2)
model.volatility.backcast = lambda _: mean_square
fixed = model.fix(at)
residuals, volatility = fixed.resid[1:], fixed.conditional_volatility[1:]
innovations = residuals / volatility
law = model.distribution
columns = {
    "log_density": law.loglikelihood(at[-1:], residuals, volatility**2, individual=True),
    "y_mean": returns[1:] - residuals,
    "y_volatility": volatility,
    "y_innovation": innovations,
    "y_pit": law.cdf(innovations, at[-1:]),
}
tests = {
    "jarque_bera": stats.jarque_bera(innovations).statistic,
    "shapiro_wilk": stats.shapiro(innovations).statistic,
    "ljung_box_20": acorr_ljungbox(innovations, lags=[20], model_df=1)["lb_pvalue"].iloc[0],
    "adf_3": adfuller(returns, maxlag=3, autolag=None)[0],
}
print(json.dumps({name: list(values) for name, values in columns.items()} | tests))
