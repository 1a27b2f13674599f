"""sklar beside its peers, in CPU seconds on one core. It prints Markdown tables.

  likelihood  a whole random-walk step, against the bare likelihood by SciPy with pyvinecopulib
  sampler     effective draws a second, against two random walks, NumPyro and Stan
  fits        GARCH, GJR and EGARCH with standard errors, against arch and scivol
  dcc         a two-step fit of a t copula with DCC, against multiarch

It needs Linux, `cargo build --release` and `pip install -r benches/peers/requirements.txt`. Stan needs a C++
compiler, and `fits` needs `pip install ./bindings/python`. The exit status is 1 if a peer and sklar disagree about
a model; a missed target is only printed.
"""

import argparse
import csv
import importlib
import os
import sys
import tempfile
from importlib import metadata
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
PACKAGES = {
    "likelihood": ["numpy", "pandas", "scipy", "pyvinecopulib"],
    "sampler": ["numpy", "pandas", "scipy", "pyvinecopulib", "arviz-stats"]
    + ["numpyro", "jax", "tfp-nightly", "pystan", "httpstan"],
    "fits": ["numpy", "pandas", "scipy", "arch", "scivol", "sklar"],
    "dcc": ["numpy", "pandas", "multiarch", "numba"],
}
# A flag, its full size, its size under --quick, and its meaning.
SIZES = [
    ("--walk-warmup", 10_000, 1_000, "steps of the random walks' adaptation"),
    ("--walk-steps", 50_000, 3_000, "kept steps of the random walk on SciPy"),
    ("--twin-steps", 200_000, 20_000, "kept steps of sklar's random walk, for the plain twin"),
    ("--nuts-warmup", 100, 25, "iterations in which NumPyro and Stan adapt their step size"),
    ("--numpyro-draws", 700, 50, "kept draws of NumPyro"),
    ("--stan-draws", 700, 50, "kept draws of Stan"),
    ("--long-days", 200_000, 20_000, "days of the longer series in `fits`"),
]


def keep_to_one_core() -> None:
    """The libraries size their pools as they load, so this precedes their import. Children inherit all of it."""
    for library in ("OMP", "OPENBLAS", "MKL", "NUMBA", "STAN"):
        os.environ[f"{library}_NUM_THREADS"] = "1"
    os.environ["JAX_PLATFORMS"] = "cpu"
    # XLA has no such variable: it counts the cores that the process may use.
    os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})


def installed_versions(sections: list[str]) -> dict[str, str]:
    """Looks for all packages at the start, so that a long run cannot fail for lack of its last peer."""
    versions, missing = {}, []
    for package in dict.fromkeys(package for section in sections for package in PACKAGES[section]):
        try:
            versions[package] = metadata.version(package)
        except metadata.PackageNotFoundError:
            missing.append(package)
    if missing:
        sources = {"./bindings/python" if own == "sklar" else "-r benches/peers/requirements.txt" for own in missing}
        sys.exit(
            f"Not installed: {', '.join(missing)}. Run `{sys.executable} -m pip install {' '.join(sorted(sources))}`"
            " in the project's root, or choose other sections with --only."
        )
    return versions


def comma_list(text: str) -> list[str]:
    return text.split(",")


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    release = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target"), "release/sklar")
    parser.add_argument("prices", type=Path, help="a CSV file of dates and then prices, oldest first")
    parser.add_argument("--columns", type=comma_list, help="the pair, then more for `dcc` (the first four)")
    parser.add_argument("--only", type=comma_list, default=list(PACKAGES), help="sections, with commas (all)")
    parser.add_argument("--quick", action="store_true", help="small sizes, which show only that it works")
    parser.add_argument("--sklar", type=Path, default=release, help="the command (the release build)")
    parser.add_argument("--likelihood-bench", type=Path, help="a built benches/likelihood.rs (cargo builds it)")
    sizes = [
        (parser.add_argument(flag, type=int, metavar="N", help=f"{meaning} ({full:,})").dest, full, quick)
        for flag, full, quick, meaning in SIZES
    ]
    arguments = parser.parse_args()
    for name, full, quick in sizes:
        if getattr(arguments, name) is None:
            setattr(arguments, name, quick if arguments.quick else full)
        elif getattr(arguments, name) < 20:
            parser.error(f"--{name.replace('_', '-')} must be at least 20")
    if not set(arguments.only) <= set(PACKAGES):
        parser.error(f"--only takes {', '.join(PACKAGES)}")
    if not arguments.sklar.is_file():
        parser.error(f"there is no {arguments.sklar}: run `cargo build --release`, or give --sklar")
    for path in (arguments.prices, arguments.likelihood_bench):
        if path and not path.is_file():
            parser.error(f"there is no file {path}")
    with arguments.prices.open(newline="") as file:
        series = next(csv.reader(file), [])[1:]
    arguments.columns = arguments.columns or series[:4]
    if len(arguments.columns) < 2 or not set(arguments.columns) <= set(series):
        parser.error(f"--columns takes two or more of the file's series, which are: {', '.join(series)}")
    return arguments


def main() -> None:
    arguments = parse_arguments()
    versions = installed_versions(arguments.only)
    keep_to_one_core()
    from harness import Bench

    print("With " + ", ".join(f"{package} {version}" for package, version in versions.items()) + ".")
    if arguments.quick:
        print("These are the sizes of `--quick`, too small to be quoted.")
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(
            binary=arguments.sklar.resolve(),
            prices=arguments.prices,
            columns=arguments.columns,
            scratch=Path(scratch),
            quick=arguments.quick,
            prebuilt_likelihood_bench=arguments.likelihood_bench and arguments.likelihood_bench.resolve(),
        )
        for section in dict.fromkeys(arguments.only):
            importlib.import_module(section).report(bench, arguments)


if __name__ == "__main__":
    main()
