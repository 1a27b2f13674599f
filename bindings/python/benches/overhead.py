"""The CPU time of a call from Python, over that of the same command.

    python bindings/python/benches/overhead.py [REPETITIONS]

It needs the package installed, and times the `sklar` command beside this Python. That command starts an interpreter,
so the time of `sklar --version` is taken off.
"""

import resource
import statistics
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Callable
from pathlib import Path

import sklar

COMMAND = Path(sys.executable).with_name("sklar")


def cpu_seconds(work: Callable[[], object]) -> float:
    def used() -> float:
        usages = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
        return sum(usage.ru_utime + usage.ru_stime for usage in usages)

    before = used()
    work()
    return used() - before


def command_seconds(words: str, data: Path) -> float:
    arguments = [str(data) if word == "DATA" else word for word in words.split()]
    # In a new folder, or a comparison would find its chains done.
    with tempfile.TemporaryDirectory() as folder:
        return cpu_seconds(lambda: subprocess.run([COMMAND, *arguments], cwd=folder, check=True, capture_output=True))


def main(repetitions: int, data: Path) -> None:
    prices = sklar.example_data()[["PLN", "HUF"]]
    prices.to_csv(data)
    cases: dict[str, Callable[[], object]] = {
        "fit DATA --columns PLN": lambda: sklar.fit(prices, columns="PLN"),
        "fit DATA --copula t": lambda: sklar.fit(prices, copula="t"),
        "compare DATA --copula t,gumbel": lambda: sklar.compare(prices, copula=["t", "gumbel"]),
    }
    print(f"{'CPU seconds, medians':32}{'command':>9}{'its start':>11}{'Python':>9}{'ratio':>8}{'less start':>12}")
    for words, call in cases.items():
        count = repetitions if words.startswith("compare") else 8 * repetitions
        times = [
            (command_seconds(words, data), command_seconds("--version", data), cpu_seconds(call)) for _ in range(count)
        ]
        command, start, python = map(statistics.median, zip(*times))
        ratios = f"{python / command:8.3f}{python / (command - start):12.3f}"
        print(f"{words:32}{command:9.4f}{start:11.4f}{python:9.4f}{ratios}")


if __name__ == "__main__":
    warnings.simplefilter("ignore", sklar.ResultWarning)
    with tempfile.TemporaryDirectory() as scratch:
        main(int(sys.argv[1]) if len(sys.argv) > 1 else 5, Path(scratch) / "prices.csv")
