"""Ctrl-C, threads, workers, progress, and the package's own `sklar` command."""

import json
import multiprocessing
import os
import signal
import subprocess
import sys
import threading
import time
from contextlib import contextmanager
from pathlib import Path

import pytest
import sklar
from common import BRIEF, BRIEF_FLAGS, SHORT, command

ENDLESS = {**SHORT, "copula": "t", "draws": 10**8, "checkpoint_seconds": 1000}


def wait_for_draws(folder):
    deadline = time.monotonic() + 60
    while time.monotonic() < deadline and sum(file.stat().st_size for file in folder.rglob("*.draws")) < 1000:
        time.sleep(0.01)


@contextmanager
def ctrl_c_once_it_samples(folder):
    """The thread can only send the signal if the call has released the GIL."""
    thread = threading.Thread(target=lambda: (wait_for_draws(folder), os.kill(os.getpid(), signal.SIGINT)))
    thread.start()
    try:
        yield
    finally:
        thread.join()


def test_ctrl_c_saves_even_without_run(prices, file, temporary):
    with pytest.raises(KeyboardInterrupt) as raised, ctrl_c_once_it_samples(temporary):
        sklar.sample(prices, **ENDLESS)
    folder = raised.value.run
    assert str(raised.value) == f"The work so far is saved. To go on: sklar.resume({str(folder)!r})"
    del raised
    saved = sklar.load(folder)
    assert not saved["complete"] and "Finish it with `sklar.resume()`" in " ".join(saved.warnings)
    draws = saved["models"][0]["draws"] + 100
    flags = f"--mean zero --law normal --copula t --chains 2 --warmup 200 --draws {draws}"
    assert sklar.resume(folder, draws=draws)["models"] == command(f"sample {file} {flags}")["models"]


def work_in_a_worker(prices):
    return sklar.compare(prices, **BRIEF), sklar.fit(prices.PLN)


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_workers_after_the_parent_has_used_threads(method, run, prices):
    own, fits = work_in_a_worker(prices)
    with multiprocessing.get_context(method).Pool(2) as pool:
        results = pool.map_async(work_in_a_worker, [prices, prices]).get(timeout=120)
        with pytest.raises(sklar.InputError, match="too few rows"):
            pool.apply_async(work_in_a_worker, [prices[:2]]).get(timeout=120)
    for their_run, their_fits in results:
        assert (their_run.to_dict(), their_fits.to_dict()) == (run.to_dict(), fits.to_dict())
        assert their_run.draws().equals(own.draws())


@pytest.mark.skipif(sys.platform != "linux", reason="it reads /proc")
def test_fits_in_a_loop_start_no_process_and_keep_no_thread(prices):
    import resource

    sklar.fit(prices.PLN)
    children, threads = resource.getrusage(resource.RUSAGE_CHILDREN), len(os.listdir("/proc/self/task"))
    for first in range(20):
        sklar.fit(prices.PLN[first:], mean="zero", law="normal")
    assert resource.getrusage(resource.RUSAGE_CHILDREN) == children
    deadline = time.monotonic() + 10
    while len(os.listdir("/proc/self/task")) > threads and time.monotonic() < deadline:
        time.sleep(0.01)
    assert len(os.listdir("/proc/self/task")) <= threads


def test_progress_shows_when_asked_and_is_wiped(prices, capfd, monkeypatch):
    monkeypatch.setattr("sklar._progress._FIRST_AFTER_SECONDS", 0)
    monkeypatch.setattr("sklar._progress._EVERY_SECONDS", 0)
    monkeypatch.setattr("sklar._waiting._WAIT_MILLISECONDS", 1)
    sklar.sample(prices.PLN, **SHORT | {"draws": 20_000})
    assert capfd.readouterr() == ("", "")
    sklar.sample(prices.PLN, **SHORT | {"draws": 20_000}, progress=True)
    shown = capfd.readouterr().err
    assert "sampling [=" in shown and shown.endswith(" \r")


OWN_COMMAND = [sys.executable, "-m", "sklar"]


def test_the_packages_command(run, file):
    line = [*OWN_COMMAND, "compare", str(file), *BRIEF_FLAGS.split()]
    assert subprocess.run(line, check=True, capture_output=True, text=True).stdout == run.render()
    [manifest] = Path("chains").glob("*/manifest.json")
    assert json.loads(manifest.read_text())["command"] == line[len(OWN_COMMAND) :]
    refusal = subprocess.run([*OWN_COMMAND, "describe", "absent.csv"], check=False, capture_output=True, text=True)
    assert refusal.returncode == 2 and refusal.stderr.startswith("error: cannot read absent.csv")
    imports = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "sklar", "--version"], check=True, capture_output=True, text=True
    )
    assert imports.stdout == f"sklar {sklar.__version__}\n" and "pandas" not in imports.stderr


def test_the_packages_command_saves_on_ctrl_c(file, temporary):
    line = f"sample {file} --copula t --mean zero --warmup 200 --draws 100000000 --run {temporary}/run"
    with subprocess.Popen([*OWN_COMMAND, *line.split()], stderr=subprocess.PIPE, text=True) as process:
        wait_for_draws(temporary)
        process.send_signal(signal.SIGINT)
        told = process.communicate(timeout=60)[1]
    assert process.returncode == 130 and told.endswith(f"To go on: sklar resume {temporary}/run\n")
