"""Show how the CPU time and memory of `sklar describe` grow from 100,000 to 1,000,000 rows.

Usage: reading.py PATH_TO_SKLAR

Linear growth gives ratios near 10. Files past the limits are timed too. Linux only.
"""

import datetime
import math
import os
import random
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Callable
from pathlib import Path

SIZES = (100_000, 1_000_000)
MEBIBYTE = 1 << 20


def write_prices(path: Path, rows: int, header: str, line: Callable[[int, float, float], str]) -> None:
    draws = random.Random(1)
    first = second = 0.0
    with path.open("w") as file:
        print(header, file=file)
        for row in range(rows):
            first = 0.999 * first + draws.gauss(0, 0.01)
            second = 0.999 * second + draws.gauss(0, 0.01)
            print(line(row, 100 * math.exp(first), 100 * math.exp(second)), file=file)


def undated(_row: int, first: float, second: float) -> str:
    return f"{first:.4f},{second:.4f}"


def dated(row: int, first: float, second: float) -> str:
    # A million days are more than the calendar has, so five tickers share each.
    day = datetime.date(1700, 1, 1) + datetime.timedelta(row // 5)
    return f"{day:%d.%m.%Y};" + f"T{row % 5};{first:.4f};{second:.4f}".replace(".", ",")


def measure(sklar: str, path: Path, status: int) -> tuple[float, float]:
    """The least CPU seconds and peak MiB of three runs that end with this status."""
    runs = []
    for _ in range(3):
        command = [sklar, "describe", str(path), "--json"]
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        _, outcome, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(outcome)
        if process.returncode != status:
            sys.exit(f"{command} ended with status {process.returncode}")
        runs.append((usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1024))
    return min(runs)


def write_large_file(path: Path) -> None:
    with path.open("wb") as file:
        file.truncate(600 * MEBIBYTE)


def write_wide_file(path: Path) -> None:
    path.write_text("1.5," * 1_000_000)


def write_swelling_workbook(path: Path) -> None:
    with (
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/workbook.xml", "w") as entry,
    ):
        for _ in range(600):
            entry.write(b" " * MEBIBYTE)


def main() -> None:
    sklar = sys.argv[1]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "prices"
        for name, header, line in [("undated", "a,b", undated), ("dated", "date;ticker;open;close", dated)]:
            figures = []
            for rows in SIZES:
                write_prices(path, rows, header, line)
                figures.append(measure(sklar, path, 0))
            (time, memory), (more_time, more_memory) = figures
            print(f"{name}: {time:.2f} s to {more_time:.2f} s, ratio {more_time / time:.1f};", end=" ")
            print(f"{memory:.0f} MiB to {more_memory:.0f} MiB, ratio {more_memory / memory:.1f}")
        for name, write in [
            ("600 MiB", write_large_file),
            ("a million columns", write_wide_file),
            ("xlsx of 600 MiB unpacked", write_swelling_workbook),
        ]:
            write(path)
            print(f"{name}: refused in {measure(sklar, path, 2)[0]:.3f} s")


if __name__ == "__main__":
    main()
