"""The command line, which gives the tests their expected values."""

import json
import os
import subprocess
import sys

# SKLAR_BINARY names the binary that cargo built. Without it, the package's own command stands in.
COMMAND = [os.environ["SKLAR_BINARY"]] if "SKLAR_BINARY" in os.environ else [sys.executable, "-m", "sklar"]

SHORT = {"mean": "zero", "law": "normal", "chains": 2, "warmup": 200, "draws": 200}
SHORT_FLAGS = "--mean zero --law normal --chains 2 --warmup 200 --draws 200"
BRIEF = {"copula": ["gaussian", "t"], **SHORT}
BRIEF_FLAGS = f"--copula gaussian,t {SHORT_FLAGS}"
T_MODEL = "zero-garch-normal-t"


def printed(line):
    return subprocess.run([*COMMAND, *line.split()], check=True, stdout=subprocess.PIPE, text=True).stdout


def command(line):
    return json.loads(printed(f"{line} --json"))
