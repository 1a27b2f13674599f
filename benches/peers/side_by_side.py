"""sklar beside SciPy with pyvinecopulib, on one core each.

usage: side_by_side.py likelihood|sampler PRICES.csv COLUMN COLUMN [STEPS]

`likelihood` times each copula's log likelihood, after checking that both give the same value.
`sampler` runs the gumbel180 model: effective draws per CPU second, and CPU time to an evidence with
an error of 0.02. The peer uses the paper's random walk, for 10,000 + STEPS steps (100,000).
Needs numpy, scipy, pandas, pyvinecopulib and arviz. Run it from the project's root.
"""

import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

os.environ["OMP_NUM_THREADS"] = "1"
os.environ["OPENBLAS_NUM_THREADS"] = "1"

import arviz
import numpy as np
import pandas as pd
from scipy import optimize, special, stats
from scipy_model import MARGIN, TYPICAL, Array, constrain, log_likelihood, log_posterior_of

TARGET = Path(os.environ.get("CARGO_TARGET_DIR", "target"))
WARMUP = 10_000
AIMED_ERROR = 0.02


def sklar(*arguments: str) -> tuple[Any, float]:
    """A command's JSON, and its CPU seconds."""

    def spent() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    before = spent()
    command = [str(TARGET / "release/sklar"), *arguments, "--threads", "1", "--json"]
    output = subprocess.run(command, check=True, capture_output=True).stdout
    return json.loads(output), spent() - before


def effective_size(chain: Array, method: str) -> float:
    untyped: Any = arviz.ess
    return float(untyped(chain[None], method=method))


def likelihood(path: str, columns: list[str], returns: Array, scratch: Path) -> None:
    settings = {"SKLAR_BENCH_DATA": path, "SKLAR_BENCH_COLUMNS": ",".join(columns)}
    print("copula        sklar µs  plain µs   peer µs   ratio")
    ratios = []
    for name, own in TYPICAL.items():
        bench = ["cargo", "bench", "--quiet", "--bench", "likelihood", "--", name]
        table = subprocess.run(bench, check=True, env=os.environ | settings, capture_output=True).stdout
        fast, plain = map(float, table.split()[-2:])
        values: dict[str, float] = {}
        for column, series in zip(columns, returns.T, strict=True):
            typical = [0.01, 0.02, 0.02 * series.var(), 0.05, 0.9, 6.5]
            values |= {f"{column}_{key}": value for key, value in zip(MARGIN, typical, strict=True)}
        values |= {f"copula_{key}": value for key, value in own.items()}
        (scratch / "at.json").write_text(json.dumps(values))
        model = ["--columns", ",".join(columns), "--copula", name]
        ours = sklar("loglik", path, *model, "--at", str(scratch / "at.json"))[0]
        parameters, seconds = np.array(list(values.values())), []
        for _ in range(200):
            began = time.process_time()
            theirs = log_likelihood(name, returns, parameters)
            seconds.append(time.process_time() - began)
        if abs(theirs - ours["log_likelihood"]) > 1e-5:
            sys.exit(f"{name}: the peer gives {theirs} and sklar {ours['log_likelihood']}")
        peer = 1e6 * np.median(seconds)
        ratios.append(peer / fast)
        print(f"{name:12} {fast:9.1f} {plain:9.0f} {peer:9.0f} {peer / fast:7.1f}", flush=True)
    print(f"dependent copulas: geometric mean {stats.gmean(ratios[1:]):.1f}, least {min(ratios[1:]):.1f}")


def random_walk(returns: Array, steps: int, rng: np.random.Generator) -> tuple[Array, Array]:
    """Draws and their log posteriors, from the mode with a covariance that adapts in warm-up."""
    log_posterior = log_posterior_of(returns)
    start = [x for sd in returns.std(0) for x in (0, 0, np.log(0.02 * sd * sd), 3, -2.5, 1.5)]
    peak = optimize.minimize(lambda x: min(-log_posterior(x), 1e9), [*start, -1], options={"eps": 1e-6})
    point, height, factor = peak.x, -peak.fun, np.linalg.cholesky(peak.hess_inv)
    draws, heights, size = np.empty((WARMUP + steps, 13)), np.empty(WARMUP + steps), 0.5
    for step in range(WARMUP + steps):
        candidate = point + size * factor @ rng.standard_normal(13) / np.sqrt(rng.chisquare(3) / 3)
        proposed = log_posterior(candidate)
        accepted = np.log(rng.random()) < proposed - height
        if accepted:
            point, height = candidate, proposed
        draws[step], heights[step] = point, height
        if step < WARMUP:
            size *= np.exp((accepted - 0.25) / (step + 10) ** 0.6)
            if step % 4000 == 3999:
                factor = np.linalg.cholesky(np.cov(draws[step // 10 : step].T))
    return draws[WARMUP:], heights[WARMUP:]


def bridge(returns: Array, draws: Array, heights: Array, rng: np.random.Generator) -> tuple[float, float]:
    """Bridge sampling, the best that the peer's draws allow, and its error."""
    half, log_posterior = len(draws) // 2, log_posterior_of(returns)
    proposal = stats.multivariate_t(draws[:half].mean(0), np.cov(draws[:half].T), df=20, seed=rng)
    fresh = proposal.rvs(len(draws) // 25)
    at_fresh = np.array([log_posterior(point) for point in fresh]) - proposal.logpdf(fresh)
    at_draws = heights[half:] - proposal.logpdf(draws[half:])
    odds, evidence = np.log(effective_size(at_draws, "mean") / len(fresh)), np.median(at_draws)
    for _ in range(50):
        above = special.expit(at_fresh + odds - evidence)
        below = special.expit(evidence - odds - at_draws)
        evidence += np.log(above.mean() / below.mean()) - odds
    variance = above.var() / above.mean() ** 2 / len(fresh)
    variance += below.var() / below.mean() ** 2 / effective_size(below, "mean")
    return float(evidence), float(np.sqrt(variance))


def sampler(path: str, columns: list[str], returns: Array, scratch: Path, steps: int) -> None:
    def show(name: str, ess: float, sampling: float, total: float, evidence: float, error: float) -> float:
        print(f"{name}: worst bulk ESS {ess:.0f} in {sampling:.2f} s, {ess / sampling:.1f} a second;", end=" ")
        print(f"ln evidence {evidence:.3f} ± {error:.3f} after {total:.2f} s", flush=True)
        return ess / sampling

    model = ["sample", path, "--columns", ",".join(columns), "--copula", "gumbel180", "--proposal", "mixed"]
    rates = []
    # sklar's times include its evidence and diagnostics. The second run is about the least that is safe.
    for name, flags in [("full", []), ("short", ["--warmup", "500", "--draws", "600"])]:
        result, seconds = sklar(*model, *flags, "--run", str(scratch / name))
        found = result["models"][0]
        ess = min(parameter["ess_bulk"] for parameter in found["parameters"].values())
        rates.append(show(f"sklar, {name}", ess, seconds, seconds, *found["log_evidence"].values()))

    rng, began = np.random.default_rng(1), time.process_time()
    draws, heights = random_walk(returns, steps, rng)
    sampled = time.process_time() - began
    evidence, error = bridge(returns, draws, heights, rng)
    total = time.process_time() - began
    parameters = np.array([constrain(point)[0] for point in draws])
    ess = min(effective_size(column, "bulk") for column in parameters.T)
    rate = show("peer", ess, sampled, total, evidence, error)
    fixed = sampled * WARMUP / (WARMUP + steps)
    needed = fixed + (total - fixed) * (error / AIMED_ERROR) ** 2
    print(f"the peer needs about {needed:.0f} s for an error of {AIMED_ERROR}")
    print(f"sklar's defaults give {rates[0] / rate:.0f} times its effective draws per second")


def main() -> None:
    if len(sys.argv) < 5 or sys.argv[1] not in ("likelihood", "sampler"):
        sys.exit(__doc__)
    task, path, *columns = sys.argv[1:5]
    returns = 100 * np.diff(np.log(pd.read_csv(path)[columns].dropna().to_numpy()), axis=0)
    subprocess.run(["cargo", "build", "--quiet", "--release", "--bin", "sklar", "--bench", "likelihood"], check=True)
    with tempfile.TemporaryDirectory() as scratch:
        if task == "likelihood":
            likelihood(path, columns, returns, Path(scratch))
        else:
            sampler(path, columns, returns, Path(scratch), int((sys.argv[5:] or ["100000"])[0]))


if __name__ == "__main__":
    main()
