"""Does a default search find a model as good as the one that made the data?

    python benches/search_recovery.py [SKLAR]

Each true model takes its parameters from a fit to the example data.
"""

import json
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
SKLAR = Path(sys.argv[1]).resolve() if sys.argv[1:] else ROOT / "target/release/sklar"
# The first series' margin, the second's, the copula, and the days.
TRUTHS = [
    ("const-garch-normal", "const-garch-normal", "gaussian", 300),
    ("ar1-gjr-sstd", "const-garch-std", "t+dcc", 750),
    ("const-egarch-std", "const-egarch-ged", "gumbel180", 500),
    ("const-aparch-jsu", "ar1-tgarch-std", "bb1", 400),
    ("const-igarch-std", "const-cgarch-sged", "clayton+gas", 500),
    ("const-figarch-std", "const-gjr-snorm", "frank", 500),
    ("ar1-const-std", "const-const-jsu", "independence", 250),
    ("const-tgarch-ged", "const-garch-sstd", "gaussian+switching", 600),
    ("const-gjr-std", "ar1-egarch-sstd", "sjc", 300),
    ("const-garch-sged", "const-igarch-normal", "t+gas", 400),
]


def sklar(command: str, folder: str) -> Any:
    done = subprocess.run([SKLAR, *command.split(), "--json"], cwd=folder, check=True, capture_output=True)
    return json.loads(done.stdout)


def main() -> None:
    for seed, (first, second, copula, days) in enumerate(TRUTHS, 1):
        model = f"--margin PLN={first} --margin HUF={second} --copula {copula}"
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "real.csv").symlink_to(ROOT / "models/ecb_rates.csv")
            fitted = sklar(f"fit real.csv --columns PLN,HUF {model}", folder)["models"][0]["parameters"]
            at = {name: own["estimate"] for name, own in fitted.items()}
            Path(folder, "at.json").write_text(json.dumps(at))
            simulate = f"simulate --at at.json --days {days} --seed {seed} --out x.csv {model}"
            subprocess.run([SKLAR, *simulate.split()], cwd=folder, check=True, capture_output=True)
            true = sklar(f"sample x.csv --returns --condition-on 1 {model}", folder)["models"][0]
            found = sklar("search x.csv --returns", folder)["models"]
        best = max(found, key=lambda own: own["log_evidence"]["value"])
        lead = best["log_evidence"]["value"] - true["log_evidence"]["value"]
        print(f"{true['id']}, {days} days: {best['id']} leads it by {lead:.2f}", flush=True)


if __name__ == "__main__":
    main()
