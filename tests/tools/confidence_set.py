"""arch's model confidence set, and statsmodels' test of equal means, on the losses in a forecasts file."""

import json
import sys

import numpy as np
import pandas as pd
import statsmodels.api as sm
from arch.bootstrap import MCS

table = pd.read_csv(sys.argv[1])
gap = table["return"] - table["var"]
table["pinball"] = gap * (table["level"] - (gap < 0))
table["fissler_ziegel"] = (
    -(gap <= 0).astype(float) * -gap / (table["level"] * table["es"])
    + table["var"] / table["es"]
    + np.log(-table["es"])
    - 1
)
found = {}
for loss in ["pinball", "fissler_ziegel"]:
    losses = table.pivot(index="date", columns="method", values=loss)
    confidence_set = MCS(losses, size=0.05, reps=10_000, seed=1)
    confidence_set.compute()
    days, best = len(losses), losses.mean().idxmin()
    window = {"maxlags": int(4 * (days / 100) ** (2 / 9))}
    found[loss] = {}
    for method in losses:
        differences = (losses[method] - losses[best]).to_numpy()
        fit = sm.OLS(differences, np.ones(days)).fit(cov_type="HAC", cov_kwds=window)
        found[loss][method] = {
            "loss": losses[method].mean(),
            "p_value": confidence_set.pvalues["Pvalue"][method],
            "statistic": None if method == best else fit.tvalues[0] * np.sqrt(1 - 1 / days),
        }
print(json.dumps(found))
