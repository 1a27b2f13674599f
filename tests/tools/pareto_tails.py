"""SciPy's generalised Pareto fits to the outer tenths of a series scaled to unit mean square."""

import json
import sys

import numpy as np
from scipy import optimize, stats


def tight(function, start, args=(), disp=0):
    return optimize.fmin(function, start, args=args, disp=disp, xtol=1e-9, ftol=1e-12)


returns = np.loadtxt(sys.argv[1], skiprows=1)
innovations = returns / np.sqrt(np.mean(returns**2))
count = len(returns) // 10
fits = {}
for side, sign in [("lower", -1), ("upper", 1)]:
    descending = np.sort(sign * innovations)[::-1]
    excesses = descending[:count] - descending[count]
    shape, _, scale = stats.genpareto.fit(excesses, floc=0, optimizer=tight)
    fits |= {
        f"y_{side}_threshold": sign * descending[count],
        f"y_{side}_scale": scale,
        f"y_{side}_shape": shape,
    }
print(json.dumps(fits))
