"""Loads one exported model with cmdstanpy and ArviZ, and prints what they found as JSON."""

import json
import sys

import arviz
import cmdstanpy

load = getattr(cmdstanpy, "from_output_files", None) or cmdstanpy.from_csv
fit = load(sys.argv[1])
posterior = arviz.from_cmdstanpy(fit).posterior
names = list(posterior.data_vars)
print(
    json.dumps(
        {
            "shape": list(fit.draws().shape[:2]),
            "mean": {name: float(posterior[name].mean()) for name in names},
            "ess_bulk": {name: float(arviz.ess(posterior[name].values)) for name in names},
        }
    )
)
