"""What the sections of run.py share: the data, the clocks, the ways to run sklar, and Markdown."""

import json
import os
import resource
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from numpy.typing import NDArray

ROOT = Path(__file__).resolve().parents[2]
Array = NDArray[np.float64]
Result = TypeVar("Result")


def children_seconds() -> float:
    """The CPU time of all child processes that have ended."""
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def timed(work: Callable[[], Result]) -> tuple[Result, float]:
    """A call's result, and its CPU seconds in this process."""
    began = time.process_time()
    result = work()
    return result, time.process_time() - began


def median_seconds(work: Callable[[], object], calls: int) -> float:
    return statistics.median(timed(work)[1] for _ in range(calls))


def output_of(command: Sequence[str | Path], **environment: str) -> str:
    done = subprocess.run(command, env=os.environ | environment, capture_output=True, text=True, check=False)
    if done.returncode != 0:
        sys.exit(f"`{' '.join(map(str, command))}` failed:\n{done.stderr}")
    return done.stdout


def built_likelihood_bench() -> Path:
    build = ["cargo", "bench", "--no-run", "--bench", "likelihood", "--message-format", "json"]
    try:
        messages = map(json.loads, output_of([*build, "--manifest-path", ROOT / "Cargo.toml"]).splitlines())
    except FileNotFoundError:
        sys.exit("cargo is not on the PATH. Install Rust, or name a built benches/likelihood.rs in --likelihood-bench.")
    return next(Path(own["executable"]) for own in messages if own.get("target", {}).get("kind") == ["bench"])


@dataclass
class Bench:
    binary: Path
    prices: Path
    columns: list[str]
    scratch: Path
    quick: bool
    prebuilt_likelihood_bench: Path | None

    @property
    def pair(self) -> list[str]:
        return self.columns[:2]

    @property
    def pair_returns(self) -> Array:
        return self.returns_of(self.pair).to_numpy()

    def returns_of(self, columns: list[str]) -> pd.DataFrame:
        """Percent log returns between the days on which all these columns have a price, as sklar takes them."""
        return 100 * pd.read_csv(self.prices)[columns].dropna().apply(np.log).diff().dropna()

    def data_words(self, columns: list[str]) -> list[str]:
        return [str(self.prices), "--columns", ",".join(columns)]

    def sklar(self, *words: str) -> tuple[Any, float]:
        """A command's JSON, and the CPU seconds of its whole process."""
        before = children_seconds()
        output = output_of([self.binary, *words, "--json"])
        return json.loads(output), children_seconds() - before

    def sample(self, copula: str, flags: str) -> tuple[Any, float]:
        """A run on the pair. Its folder is new, since a saved run would be resumed and cost nothing."""
        with tempfile.TemporaryDirectory(dir=self.scratch) as folder:
            model = [*self.data_words(self.pair), "--copula", copula]
            return self.sklar("sample", *model, *flags.split(), "--threads", "1", "--run", folder)

    def parameter_file(self, parameters: dict[str, float]) -> str:
        path = self.scratch / "at.json"
        path.write_text(json.dumps(parameters))
        return str(path)

    @cached_property
    def likelihood_bench(self) -> Path:
        return self.prebuilt_likelihood_bench or built_likelihood_bench()

    def vector_and_plain_seconds(self, copula: str) -> tuple[float, float]:
        """One likelihood of the pair on the vector path, and by the plain twin."""
        data = {"SKLAR_BENCH_DATA": str(self.prices), "SKLAR_BENCH_COLUMNS": ",".join(self.pair)}
        vector, plain = output_of([self.likelihood_bench, copula], **data).split()[-2:]
        return float(vector) / 1e6, float(plain) / 1e6


def figure(value: float) -> str:
    """Three significant digits, or all those before the point."""
    return f"{value:,.0f}" if value >= 99.95 else f"{value:#.3g}"


def print_row(*cells: str) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def print_header(*titles: str, text_columns: int = 1) -> None:
    print()
    print_row(*titles)
    print_row(*["---"] * text_columns, *["---:"] * (len(titles) - text_columns))


def print_verdict(subject: str, ratio: float, target: float) -> None:
    verb = "meets" if ratio >= target else "MISSES"
    print(f"\n{subject} is **{figure(ratio)}**, which {verb} the target of {target:,}.")
