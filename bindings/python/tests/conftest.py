"""Each test works in an empty folder, and has an empty folder for temporary files."""

import tempfile

import pytest
import sklar
from common import BRIEF


@pytest.fixture(autouse=True)
def temporary(tmp_path, monkeypatch):
    work, temporary = tmp_path / "work", tmp_path / "temporary"
    work.mkdir()
    temporary.mkdir()
    monkeypatch.chdir(work)
    monkeypatch.setenv("TMPDIR", str(temporary))
    monkeypatch.setattr(tempfile, "tempdir", str(temporary))
    return temporary


@pytest.fixture(scope="session")
def prices():
    return sklar.example_data().loc["2015":, ["PLN", "HUF"]]


@pytest.fixture(scope="session")
def file(prices, tmp_path_factory):
    path = tmp_path_factory.mktemp("data") / "prices.csv"
    prices.to_csv(path)
    return path


@pytest.fixture(scope="session")
def run(prices, tmp_path_factory):
    return sklar.compare(prices, **BRIEF, run=tmp_path_factory.mktemp("saved") / "run")
