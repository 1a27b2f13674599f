"""How time and memory grow with the days, the draws, the models, the series and the threads.

usage: scaling.py [days|draws|models|series|threads|long ...]

Every figure is a ratio within one run. `long` samples a million and ten million draws. Run it from
the project's root, after `cargo build --release`.
"""

import itertools
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

SKLAR = Path(os.environ.get("CARGO_TARGET_DIR", "target"), "release/sklar").resolve()
RUNS = itertools.count()


@dataclass
class Cost:
    wall: float
    cpu: float
    mebibytes: float
    result: str


def measure(words: str) -> Cost:
    """GNU time gives the child's own peak memory, which a fork from Python would inflate."""
    began = time.perf_counter()
    command = ["time", "--format", "%U %S %M", "--output", "cost", str(SKLAR), *words.split()]
    result = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    user, system, kibibytes = map(float, Path("cost").read_text().split())
    return Cost(time.perf_counter() - began, user + system, kibibytes / 1024, result)


def simulated(series: int, days: int) -> str:
    names = [f"s{index}" for index in range(series)]
    margin = {"mu": 0.02, "ar1": 0.05, "omega": 0.03, "alpha1": 0.06, "beta1": 0.89, "nu": 7}
    values = {f"{name}_{key}": value for name in names for key, value in margin.items()}
    pairs = [f"_{a}_{b}" if series > 2 else "" for a, b in itertools.combinations(names, 2)]
    values |= {f"copula_rho{pair}": 0.5 for pair in pairs} | {"copula_nu": 8}
    Path("at.json").write_text(json.dumps(values))
    measure(f"simulate --at at.json --copula t --days {days} --out {series}-{days}.csv")
    return f"{series}-{days}.csv --returns"


def compare(flags: str, series: int = 2, days: int = 2500, threads: int = 1) -> Cost:
    return measure(f"compare {simulated(series, days)} {flags} --threads {threads} --run {next(RUNS)} --json")


def show(label: str, cost: Cost, base: Cost) -> None:
    print(
        f"{label:34} {cost.cpu:7.2f} CPU s (x{cost.cpu / base.cpu:.1f})"
        f" {cost.mebibytes:7.1f} MiB (x{cost.mebibytes / base.mebibytes:.1f})",
        end="",
    )
    if models := json.loads(cost.result).get("models"):
        rhat = max(parameter["rhat"] for model in models for parameter in model["parameters"].values())
        print(f"  R-hat {rhat:.3f}, NSE {models[0]['log_evidence']['nse']:.3f}", end="")
    print(flush=True)


def table(rows: dict[str, Callable[[], Cost]]) -> None:
    base = None
    for label, run in rows.items():
        cost = run()
        base = base or cost
        show(label, cost, base)


def days() -> None:
    table({"2,500 days": lambda: compare("--copula t"), "25,000 days": lambda: compare("--copula t", days=25_000)})


def draws() -> None:
    table(
        {
            "5,000 draws": lambda: compare("--copula t --draws 5000"),
            "50,000 draws": lambda: compare("--copula t --draws 50000"),
        }
    )


def models() -> None:
    grid = "--mean ar1,const,zero,ar2,ar3 --variance garch,gjr"
    table({"1 model": lambda: compare("--copula t"), "10 models": lambda: compare(f"--copula t {grid}")})


def series() -> None:
    table(
        {
            "2 series": lambda: compare("--copula t"),
            "4 series": lambda: compare("--copula t", series=4),
            "10 series": lambda: compare("--copula t", series=10),
        }
    )


def threads() -> None:
    """Three pairs of runs, since a shared machine's speed drifts."""
    for _ in range(3):
        one, two = compare(""), compare("", threads=2)
        print(f"eleven models: {one.wall:.1f} s on one thread, {two.wall:.1f} s on two: x{one.wall / two.wall:.2f}")


def long() -> None:
    """A shard that owns one of two chains samples without analysing."""
    model = f"sample {simulated(2, 100)} --columns s0 --chains 2 --threads 1 --json"
    costs = {}
    for count in [500_000, 5_000_000]:
        words = f"{model} --draws {count} --run long{count}"
        costs[count] = [measure(f"{words} --shard 1/2")]
        measure(f"{words} --shard 2/2")
        for analysis in Path(f"long{count}").glob("*/analysis_*"):
            analysis.unlink()
        costs[count].append(measure(f"summary long{count} --threads 1 --json"))
        for stage, cost, base in zip(["sampling one chain", "summary"], costs[count], costs[500_000], strict=True):
            show(f"{2 * count:,} draws, {stage}", cost, base)


def main() -> None:
    parts = {part.__name__: part for part in [days, draws, models, series, threads, long]}
    if not set(sys.argv[1:]) <= set(parts):
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        for name in sys.argv[1:] or parts:
            parts[name]()


if __name__ == "__main__":
    main()
