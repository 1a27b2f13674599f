"""Tables, draws, displays, folders and pickles."""

import gc
import os
import pickle
import sys
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import sklar
from common import BRIEF, SHORT, T_MODEL, command, printed


def test_the_tables_hold_the_commands_numbers(run):
    theirs = command(f"summary {run.folder}")
    assert run.table.index.tolist() == [model["id"] for model in theirs["models"]]
    second = theirs["models"][1]
    assert run.table.loc[second["id"], ["probability", "log_evidence", "log_evidence_nse"]].tolist() == [
        second["probability"], *second["log_evidence"].values()
    ]  # fmt: skip
    assert run.parameters(second["id"]).to_dict("index") == second["parameters"]
    assert run.checks.p_value["arch"] == theirs["checks"]["arch"]["p_value"]
    assert run.verdict == theirs["verdict"]
    with pytest.raises(sklar.InputError, match=f"The choices are: .*{T_MODEL}"):
        run.parameters("t")


def test_the_tables_of_fits_and_descriptions(prices):
    fits = sklar.fit(prices.PLN, mean="const", variance="const", law="normal")
    returns = 100 * np.log(prices).diff().dropna()
    assert fits.parameters().estimate.tolist() == pytest.approx([returns.PLN.mean(), returns.PLN.var(ddof=0)], abs=1e-5)
    expected = -len(returns) / 2 * (np.log(2 * np.pi * returns.PLN.var(ddof=0)) + 1)
    assert fits.table.log_likelihood["const-const-normal"] == pytest.approx(expected)
    found = sklar.describe(prices)
    assert found.table["max"].to_dict() == pytest.approx(returns.max().to_dict())
    pd.testing.assert_frame_equal(found.pearson, returns.corr())
    assert found.kendall.PLN.HUF == found["kendall"][0][1]


@pytest.mark.parametrize(
    "model", [{"copula": "t"}, {"copula": "t+dcc"}, {"covariance": "sbekk", "mean": None, "law": None}]
)
def test_draws_have_the_means_that_the_engine_reports(model, prices):
    run = sklar.sample(prices.set_axis(["EUR/PLN", "600519"], axis=1), **SHORT | model)
    draws, means = run.draws(), run.parameters()["mean"]
    assert draws.index.levshape == (2, 200)
    assert draws[means.index].mean().to_dict() == pytest.approx(means.to_dict())


def test_draws_stay_those_of_their_result(prices):
    short = sklar.sample(prices.PLN, **SHORT)
    before, longer = short.draws(), short.resume(draws=300)
    assert short.draws().equals(before)
    assert longer.draws().query("draw < 200").equals(before)


def test_pairs():
    prices = sklar.example_data().loc["2015":, ["PLN", "HUF", "CZK"]]
    run = sklar.compare(prices, pairs=True, copula="gaussian", variance="const", **SHORT)
    assert run.table.index.get_level_values("pair").tolist() == ["PLN,HUF", "PLN,CZK", "HUF,CZK"]
    rho = run["pairs"][2]["models"][0]["parameters"]["copula_rho"]["mean"]
    assert run.draws(columns=["CZK", "HUF"]).copula_rho.mean() == pytest.approx(rho)
    assert run.risk(level=0.05, simulations=2000).table.index.names == ["pair", "horizon", "level"]
    with pytest.raises(sklar.InputError, match="`columns=` must pick out one"):
        run.parameters()


def test_arviz_agrees_on_the_diagnostics(run):
    with warnings.catch_warnings(action="ignore"):
        import arviz
    data, ours = run.to_arviz(T_MODEL), run.parameters(T_MODEL)
    assert dict(data.posterior.sizes) == {"chain": 2, "draw": 200}
    assert float(arviz.rhat(data)["copula_nu"]) == pytest.approx(ours.rhat["copula_nu"], abs=1e-3)
    assert data.sample_stats.lp.shape == (2, 200)


def test_without_arviz_it_says_how_to_get_it(run, monkeypatch):
    monkeypatch.setitem(sys.modules, "arviz", None)
    with pytest.raises(ImportError, match="pip install arviz"):
        run.to_arviz()


def test_it_shows_as_the_command_prints(run):
    assert printed(f"summary {run.folder}").strip() in repr(run)
    assert run.render("latex") == printed(f"summary {run.folder} --format latex")
    sklar.summary(run, tables="ours")
    printed(f"summary {run.folder} --tables theirs")
    assert sorted(os.listdir("ours")) == sorted(os.listdir("theirs"))


def test_html_escapes_names(prices):
    run = sklar.sample(prices.PLN.rename("<b>&"), **SHORT)
    for result in (run, run.paths(), sklar.describe(prices.PLN.rename("<b>&"))):
        page = result._repr_html_()
        assert "<table" in page and "<b>" not in page
    assert "&lt;b&gt;&amp;" in page


def test_without_run_nothing_is_left(prices, temporary):
    run = sklar.compare(prices, **BRIEF)
    run.draws()
    page = run.report()
    assert list(temporary.iterdir()) == [run.folder]
    del run
    gc.collect()
    page = pickle.loads(pickle.dumps(page))
    assert page.page.is_file()
    del page
    gc.collect()
    assert not list(temporary.iterdir()) and not os.listdir()


def test_a_temporary_run_can_be_saved(prices, temporary):
    run = sklar.compare(prices, **BRIEF).save("kept")
    assert not list(temporary.iterdir())
    assert command("summary kept") == run.to_dict()
    with pytest.raises(sklar.InputError, match="exists already"):
        run.save("kept")
    Path("elsewhere").mkdir()
    os.chdir("elsewhere")
    assert len(run.draws()) == 400


def test_a_pickle_carries_a_temporary_run(run, prices, temporary):
    packed = pickle.dumps(sklar.compare(prices, **BRIEF))
    gc.collect()
    assert not list(temporary.iterdir())
    copy = pickle.loads(pickle.dumps(pickle.loads(packed)))
    assert copy.to_dict() == run.to_dict() and copy.render("html") == run.render("html")
    assert copy.draws().equals(run.draws())
    assert pickle.loads(pickle.dumps(run)).folder == run.folder


def test_errors_can_be_pickled():
    copy = pickle.loads(pickle.dumps(sklar.Interrupted("stopped", Path("run"))))
    assert (str(copy), copy.run) == ("stopped", Path("run"))
