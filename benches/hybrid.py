"""Times the hybrid models' samplers in CPU seconds. It needs only Python and a built `sklar`.

hybrid.py SKLAR samplers DATA GROUPS    the default sampler against the one-day-at-a-time one
hybrid.py SKLAR series 20 50            the approximate model on simulated returns
"""

import json
import math
import random
import resource
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path


def sample(sklar: str, folder: str, *arguments: str) -> float:
    """Prints and returns the worst parameter's effective draws per CPU second, with all costs in."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    command = [sklar, "sample", *arguments, "--run", tempfile.mkdtemp(dir=folder), "--json"]
    model = json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)["models"][0]
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    seconds = after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
    name, worst = min(model["parameters"].items(), key=lambda entry: entry[1]["ess_bulk"])
    rhat = max(summary["rhat"] for summary in model["parameters"].values())
    evidence = model["log_evidence"]
    print(
        f"{seconds:.0f} CPU s, worst bulk ESS {worst['ess_bulk']:.0f} ({name}), "
        f"{worst['ess_bulk'] / seconds:.2f} a second, R-hat {rhat:.3f}, "
        f"ln evidence {evidence['value']:.2f} ± {evidence['nse']:.2f}",
        flush=True,
    )
    return float(worst["ess_bulk"] / seconds)


def samplers(sklar: str, folder: str, data: str, groups: str) -> None:
    print("default: ", end="")
    default = sample(sklar, folder, data, "--groups", groups)
    print("one day at a time: ", end="")
    effort = ["--proposal", "random-walk", "--chains", "2", "--warmup", "10000", "--draws", "4000", "--thin", "25"]
    print(f"ratio: {default / sample(sklar, folder, data, '--groups', groups, *effort):.0f}")


def simulate(size: int, days: int = 1680) -> str:
    """One market factor and GARCH noise, with a latent process on all."""
    rng, variances, latent = random.Random(size), [1.0] * size, 0.0
    rows = [",".join(f"s{series}" for series in range(size))]
    for _ in range(days):
        market, latent = rng.gauss(0, 1), 0.6 * latent + rng.gauss(0, 0.4)
        shocks = [math.sqrt(h) * (0.6 * market + rng.gauss(0, 0.8)) for h in variances]
        variances = [0.03 + 0.05 * shock**2 + 0.92 * h for shock, h in zip(shocks, variances)]
        rows.append(",".join(f"{shock * math.exp(latent / 2):.5f}" for shock in shocks))
    return "\n".join(rows) + "\n"


def series(sklar: str, folder: str, *sizes: str) -> None:
    data = Path(folder, "returns.csv")
    for size in sizes:
        data.write_text(simulate(int(size)))
        print(f"{size} series: ", end="")
        effort = ["--chains", "2", "--warmup", "400", "--draws", "1000"]
        sample(sklar, folder, str(data), "--returns", "--covariance", "msf-sbekk", "--approximate", *effort)


if __name__ == "__main__":
    jobs: dict[str, Callable[..., None]] = {"samplers": samplers, "series": series}
    if len(sys.argv) < 4 or sys.argv[2] not in jobs:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        jobs[sys.argv[2]](sys.argv[1], scratch, *sys.argv[3:])
