"""How time and memory grow with the days, the draws, the models, the series and the threads.

Every figure is a ratio within one run. Ten times the work should cost at most eleven times the time.

  days, draws  ten times as many, for each of several models
  models       ten times as many in `compare`
  search       ten times the days, and ten times the models of its space
  series       four and ten series against two
  threads      the default comparison on two threads against one, in wall time
  against      the default comparison, and ten series under the t copula, beside the binary of --against
  long         a million and ten million draws. It takes minutes, and runs only if --only names it

It needs GNU time, and `cargo build --release` or --sklar.
"""

import argparse
import itertools
import json
import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
MOST_GROWTH = 11
BASE_DAYS = 500
# Given draws are never doubled, so that a base that mixes slowly cannot flatter a ratio.
BASE_DRAWS = 1000
MODELS = {
    "t": "--copula t",
    "egarch-sstd": "--variance egarch --law sstd --copula t",
    "figarch": "--variance figarch --copula t",
    "t+dcc": "--copula t+dcc",
    "t+gas": "--copula t+gas",
    "t+switching": "--copula t+switching",
    "sbekk": "--covariance sbekk",
}
RUNS = itertools.count()


@dataclass
class Cost:
    wall: float
    cpu: float
    mebibytes: float
    output: str

    @property
    def models(self) -> list[Any]:
        return list(json.loads(self.output).get("models", []))

    @property
    def worst_nse(self) -> float:
        return float(max(model["log_evidence"]["nse"] for model in self.models))

    @property
    def worst_rhat(self) -> float:
        return float(max(own["rhat"] for model in self.models for own in model["parameters"].values()))


def measure(binary: Path, words: Sequence[str]) -> Cost:
    """GNU time gives the child's own peak memory, which a fork from Python would inflate."""
    began = time.perf_counter()
    command = ["time", "--format", "%U %S %M", "--output", "cost", str(binary), *words]
    done = subprocess.run(command, check=False, capture_output=True, text=True)
    if done.returncode != 0:
        sys.exit(f"`{binary} {' '.join(words)}` failed:\n{done.stderr}")
    user, system, kibibytes = map(float, Path("cost").read_text().split())
    return Cost(time.perf_counter() - began, user + system, kibibytes / 1024, done.stdout)


def fresh_run(binary: Path, words: Sequence[str], threads: int = 1) -> Cost:
    return measure(binary, [*words, "--threads", str(threads), "--run", str(next(RUNS)), "--json"])


def show(label: str, cost: Cost, base: Cost, tenfold: bool = True) -> None:
    growth = cost.cpu / base.cpu
    line = f"{label:42} {cost.cpu:7.2f} CPU s (x{growth:4.1f})"
    line += f" {cost.mebibytes:7.1f} MiB (x{cost.mebibytes / base.mebibytes:.1f})"
    if cost.models:
        line += f"  R-hat {cost.worst_rhat:.3f}, NSE {cost.worst_nse:.3f}, {len(cost.models)} sampled"
    print(line + (f"  OVER x{MOST_GROWTH}" if tenfold and growth > MOST_GROWTH else ""), flush=True)


def table(rows: dict[str, Callable[[], Cost]], tenfold: bool = True) -> None:
    base = None
    for label, run in rows.items():
        cost = run()
        base = base or cost
        show(label, cost, base, tenfold)


@dataclass
class Parts:
    sklar: Path
    old_sklar: Path | None
    default_comparison: list[str]
    rounds: int

    def simulated(self, series: int, days: int) -> list[str]:
        names = [f"s{index}" for index in range(series)]
        margin = {"mu": 0.02, "ar1": 0.05, "omega": 0.03, "alpha1": 0.06, "beta1": 0.89, "nu": 7}
        values = {f"{name}_{key}": value for name in names for key, value in margin.items()}
        pairs = [f"_{a}_{b}" if series > 2 else "" for a, b in itertools.combinations(names, 2)]
        values |= {f"copula_rho{pair}": 0.5 for pair in pairs} | {"copula_nu": 8}
        Path("at.json").write_text(json.dumps(values))
        measure(self.sklar, f"simulate --at at.json --copula t --days {days} --out {series}-{days}.csv".split())
        return [f"{series}-{days}.csv", "--returns"]

    def job(self, words: str, days: int = BASE_DAYS, draws: int = BASE_DRAWS) -> Callable[[], Cost]:
        return partial(fresh_run, self.sklar, [*words.split(), *self.simulated(2, days), "--draws", str(draws)])

    def days(self) -> None:
        for name, flags in MODELS.items():
            sizes = (BASE_DAYS, 10 * BASE_DAYS)
            table({f"{name}, {days:,} days": self.job(f"compare {flags}", days=days) for days in sizes})

    def draws(self) -> None:
        for name, flags in MODELS.items():
            sizes = (BASE_DRAWS, 10 * BASE_DRAWS)
            table({f"{name}, {draws:,} draws": self.job(f"compare {flags}", draws=draws) for draws in sizes})

    def models(self) -> None:
        """The ten differ in size, so the base is their mean cost when each runs alone."""
        means, laws = ["ar1", "const", "zero", "ar2", "ar3"], ["t", "std"]
        for name, flags in {"t": "--copula t", "egarch with t+dcc": "--variance egarch --copula t+dcc"}.items():
            alone = [self.job(f"compare {flags} --mean {mean} --law {law}")() for mean in means for law in laws]
            base = Cost(
                wall=statistics.mean(cost.wall for cost in alone),
                cpu=statistics.mean(cost.cpu for cost in alone),
                mebibytes=statistics.mean(cost.mebibytes for cost in alone),
                output="{}",
            )
            show(f"{name}, 1 model", base, base)
            together = self.job(f"compare {flags} --mean {','.join(means)} --law {','.join(laws)}")
            show(f"{name}, 10 models", together(), base)

    def search(self) -> None:
        margins = "search --mean const --variance garch,gjr --law std,sstd"
        copulas = "t,gaussian,frank,clayton,clayton180,gumbel,gumbel180,bb1,bb7,sjc"
        table(
            {
                f"search of 16 models, {BASE_DAYS:,} days": self.job(f"{margins} --copula t"),
                f"search of 16 models, {10 * BASE_DAYS:,} days": self.job(f"{margins} --copula t", days=10 * BASE_DAYS),
                f"search of 160 models, {BASE_DAYS:,} days": self.job(f"{margins} --copula {copulas}"),
            }
        )

    def series(self) -> None:
        """More series need more draws to mix, so here the command chooses them."""
        words = {count: ["compare", *self.simulated(count, 2500), "--copula", "t"] for count in (2, 4, 10)}
        table({f"{count} series": partial(fresh_run, self.sklar, words[count]) for count in words}, tenfold=False)

    def threads(self) -> None:
        gains = []
        for _ in range(self.rounds):
            one, two = (fresh_run(self.sklar, self.default_comparison, threads).wall for threads in (1, 2))
            gains.append(one / two)
            print(f"default comparison: {one:.1f} s on one thread, {two:.1f} s on two: x{gains[-1]:.2f}", flush=True)
        print(f"two threads are x{statistics.median(gains):.2f} as fast, by the median")

    def against(self) -> None:
        """Each binary has its own defaults, so its error stands beside its time."""
        assert self.old_sklar
        ten_series = ["compare", *self.simulated(10, 2500), "--copula", "t"]
        # Ten series can take minutes, which is long enough to average out the drift.
        cases = [("default comparison", self.default_comparison, self.rounds), ("ten series", ten_series, 1)]
        for name, words, rounds in cases:
            shares = []
            for _ in range(rounds):
                old, new = (fresh_run(binary, words) for binary in (self.old_sklar, self.sklar))
                shares.append(new.cpu / old.cpu)
                show(f"{name}, old", old, old, tenfold=False)
                show(f"{name}, new", new, old, tenfold=False)
            print(f"{name}: x{statistics.median(shares):.2f} of the old time, by the median")

    def long(self) -> None:
        """A shard that owns one of two chains samples without analysing."""
        model = f"sample {' '.join(self.simulated(2, 100))} --columns s0 --chains 2 --threads 1 --json"
        costs = {}
        for count in [500_000, 5_000_000]:
            words = f"{model} --draws {count} --run long{count}".split()
            costs[count] = [measure(self.sklar, [*words, "--shard", "1/2"])]
            measure(self.sklar, [*words, "--shard", "2/2"])
            for analysis in Path(f"long{count}").glob("*/analysis_*"):
                analysis.unlink()
            costs[count].append(measure(self.sklar, f"summary long{count} --threads 1 --json".split()))
            for stage, cost, base in zip(["sampling one chain", "summary"], costs[count], costs[500_000], strict=True):
                show(f"{2 * count:,} draws, {stage}", cost, base)


def existing_file(text: str) -> Path:
    if not Path(text).is_file():
        raise argparse.ArgumentTypeError(f"there is no file {text}")
    return Path(text).resolve()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    release = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target"), "release/sklar")
    example = ROOT / "models/ecb_rates.csv"
    parser.add_argument("--only", help="parts, with commas (all but `long`)")
    parser.add_argument("--sklar", type=existing_file, default=str(release), help="the command (the release build)")
    parser.add_argument("--against", type=existing_file, metavar="OLD_BINARY", help="an earlier build of the command")
    parser.add_argument("--data", type=existing_file, default=example, help="prices for the default comparison")
    parser.add_argument("--columns", default="PLN,HUF", help="their pair (PLN,HUF of the example)")
    parser.add_argument("--rounds", type=int, default=2, help="turns of the default comparison, as speed drifts (2)")
    arguments = parser.parse_args()
    usual = ["days", "draws", "models", "search", "series", "threads"]
    chosen = arguments.only.split(",") if arguments.only else usual + ["against"] * bool(arguments.against)
    if not set(chosen) <= {*usual, "against", "long"}:
        parser.error(f"--only takes {', '.join(usual)}, against and long")
    if "against" in chosen and not arguments.against:
        parser.error("the part `against` needs --against OLD_BINARY")
    if arguments.rounds < 1:
        parser.error("--rounds must be at least 1")
    if not shutil.which("time"):
        parser.error("GNU time is not on the PATH: install the package `time`")
    default_comparison = ["compare", str(arguments.data), "--columns", arguments.columns]
    parts = Parts(arguments.sklar, arguments.against, default_comparison, arguments.rounds)
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        for name in chosen:
            getattr(parts, name)()


if __name__ == "__main__":
    main()
