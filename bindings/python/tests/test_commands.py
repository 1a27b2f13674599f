"""Each function gives its command's JSON, and takes its command's flags."""

import inspect
import json
import re
from pathlib import Path

import pandas as pd
import pytest
import sklar
from common import BRIEF, BRIEF_FLAGS, SHORT, SHORT_FLAGS, T_MODEL, command, printed

COMMANDS = [name for name in re.findall(r"^  (\w+) ", printed("--help").split("Options:")[0], re.MULTILINE)]
FUNCTIONS = [name for name in COMMANDS if name not in ("help", "completions")]
AT = {"PLN_omega": 0.02, "PLN_alpha1": 0.1, "PLN_beta1": 0.8}
# These commands share flags with `compare` that are of no use to them.
UNLISTED = {"search": {"covariance", "groups", "separate", "approximate", "model-prior"}, "simulate": {"pairs"}}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_keywords_are_the_flags(name):
    flags = set(re.findall(r"^ {2,6}(?:-\w, )?--([\w-]+)", printed(f"{name} --help"), re.MULTILINE))
    function = getattr(sklar, name)
    parameters = inspect.signature(function).parameters
    places = {"data", "runs", "folder"} | ({"run"} & {next(iter(parameters))})
    keywords = {keyword.rstrip("_").replace("_", "-") for keyword in parameters.keys() - places}
    assert keywords - {"progress"} == (flags | UNLISTED.get(name, set())) - {"help", "json", "format"}
    for keyword, parameter in parameters.items():
        if parameter.kind == parameter.KEYWORD_ONLY:
            assert re.search(rf"\n{keyword}\n    \S", function.__doc__), keyword
    assert " --" not in function.__doc__


def test_the_help_lists_the_commands():
    assert {"compare", "fit", "example"} < set(FUNCTIONS)


# A value of each keyword's kind, where a file's name or a number will not do.
SAMPLES = {
    "margin": {"a": "b"}, "model_prior": {"t": 0.5}, "date_order": "dmy", "decimal": "point", "proposal": "mixed",
    "estimator": "bridge", "method": "mle", "kind": "tau", "shard": "1/2",
}  # fmt: skip


@pytest.mark.parametrize("name", [name for name in FUNCTIONS if name != "example"])
def test_the_engine_takes_every_keyword(name):
    """With all of them given, the first complaint is about the work, and not about one that is left over."""
    from sklar import _keywords

    def sample(keyword, check):
        for value in [SAMPLES.get(keyword, "absent"), 10, True]:
            try:
                check(value)
                return value
            except TypeError:
                continue

    keywords = {keyword: sample(keyword, check) for keyword, check in _keywords.checks(name).items()}
    keywords.pop("score", None)
    keywords.pop("forecasts" if name == "backtest" else None, None)
    places = {"simulate": [], "export": ["absent", "out"]}.get(name, ["absent"])
    with pytest.raises(sklar.InputError, match="absent|`changes=True` takes") as raised:
        getattr(sklar, name)(*places, **keywords)
    assert not isinstance(raised.value, sklar.KeywordError)


def test_compare(run, file):
    assert run.to_dict() == command(f"compare {file} {BRIEF_FLAGS} --run same")


def test_compare_with_other_settings(prices, file):
    ours = sklar.compare(
        prices, **BRIEF, columns=["HUF", "PLN"], margin={"HUF": "zero-const-normal"}, model_prior={"t": 0.9}, seed=7,
        thin=2, proposal="mixed", estimator="chib_jeliazkov", from_=pd.Timestamp("2015-03-02"), to="2015-12-01",
    )  # fmt: skip
    flags = "--columns HUF,PLN --margin HUF=zero-const-normal --model-prior t=0.9 --seed 7 --thin 2 --proposal mixed"
    flags += " --estimator chib_jeliazkov --from 2015-03-02 --to 2015-12-01"
    assert ours.to_dict() == command(f"compare {file} {BRIEF_FLAGS} {flags}")
    # The command that a report shows does the same.
    recorded = json.loads((ours.folder / "manifest.json").read_text())["command"]
    assert ours.to_dict() == command(" ".join(recorded).replace("DATA", str(file)) + " --run recorded")


def test_sample(prices, file):
    ours = sklar.sample(prices, copula="t", **SHORT)
    assert ours.to_dict() == command(f"sample {file} --copula t {SHORT_FLAGS}")


def test_search(prices, file):
    ours = sklar.search(prices, variance="const,garch", copula="gaussian", dynamics="constant", **SHORT)
    flags = "--variance const,garch --copula gaussian --dynamics constant"
    assert ours.to_dict() == command(f"search {file} {flags} {SHORT_FLAGS}")
    assert ours["space"]["models"] == 4


def test_a_run_of_either_front_end_opens_in_the_other(run, file):
    assert command(f"summary {run.folder}") == run.to_dict()
    theirs = command(f"compare {file} {BRIEF_FLAGS} --run theirs")
    assert sklar.load("theirs").to_dict() == theirs
    assert sklar.resume("theirs", draws=300).to_dict() == command(
        f"compare {file} {BRIEF_FLAGS.replace('s 200', 's 300')}"
    )


def test_summary_joins_runs_and_takes_priors(run, prices):
    other = sklar.sample(prices, copula="frank", **SHORT)
    joined = sklar.summary(run, other.folder)
    assert joined.to_dict() == command(f"summary {run.folder} {other.folder}")
    assert joined.draws("zero-garch-normal-frank").equals(other.draws())
    with pytest.raises(sklar.InputError, match="several runs"):
        joined.risk()

    Path("priors.toml").write_text('[priors]\ncopula_rho = { distribution = "uniform", lower = 0, upper = 1 }')
    reweighted = sklar.summary(run, priors="priors.toml")
    assert reweighted.to_dict() == command(f"summary {run.folder} --priors priors.toml")
    for use in (reweighted.risk, reweighted.draws):
        with pytest.raises(sklar.InputError, match="own priors"):
            use()


def test_shards(run, prices):
    with pytest.raises(sklar.InputError, match="`run=`"):
        sklar.compare(prices, **BRIEF, shard="1/2")
    first = sklar.compare(prices, **BRIEF, shard="1/2", run="shared")
    assert "sklar.summary('shared')" in repr(first).replace('"', "'")
    with pytest.raises(sklar.InputError, match="shard"):
        first.draws()
    sklar.resume("shared", shard="2/2")
    assert sklar.load("shared").to_dict() == run.to_dict()


def test_fit(prices, file):
    ours = sklar.fit(prices, mean="zero", law=["normal", "std"], copula="t", method="mle")
    assert ours.to_dict() == command(f"fit {file} --mean zero --law normal,std --copula t --method mle")


def test_a_study_file_names_the_data(file):
    Path("study.toml").write_text(f"[data]\nfiles = ['{file}']\ncolumns = ['HUF']\n")
    assert sklar.fit(study=Path("study.toml")).to_dict() == command("fit --study study.toml")


def test_describe(prices, file):
    assert sklar.describe(prices, lags=5, adf_lags=2).to_dict() == command(f"describe {file} --lags 5 --adf-lags 2")


def test_loglik(prices, file):
    Path("at.json").write_text(json.dumps(AT))
    theirs = command(f"loglik {file} --columns PLN --mean zero --law normal --at at.json")
    for at in (AT, pd.Series(AT), "at.json"):
        ours = sklar.loglik(prices.PLN, mean="zero", law="normal", at=at)
        assert ours.to_dict() == theirs
    assert (ours.log_likelihood, ours.table.log_prior.item()) == (theirs["log_likelihood"], theirs["log_prior"])
    assert sklar.loglik(prices.PLN, mean="zero", law="normal", at=AT | {"PLN_beta1": 0.95}).log_prior == -float("inf")


def test_simulate():
    Path("at.json").write_text(json.dumps(AT))
    ours = sklar.simulate(at=AT, mean="zero", law="normal", days=50, seed=3, prices=True)
    theirs = command("simulate --at at.json --mean zero --law normal --days 50 --seed 3 --prices")
    assert ours.to_dict() == theirs
    assert ours.table.PLN.tolist() == theirs["series"][0]["prices"]


def test_risk(run):
    ours = run.risk(level=0.01, weights=[1, -0.5], horizon=[1, 3], simulations=5000)
    theirs = command(f"risk {run.folder} --level 0.01 --weights 1,-0.5 --horizon 1,3 --simulations 5000")
    assert ours.to_dict() == theirs
    assert ours.table.loc[(3, 0.01), "es_nse"] == theirs["mixture"]["forecasts"][1]["es"]["nse"]
    second = theirs["models"][1]
    assert ours.by_model.loc[(second["id"], 1, 0.01), "var"] == second["forecasts"][0]["var"]["value"]


def test_risk_weighs_the_models_as_its_result_did(run):
    ours = sklar.summary(run, model_prior={"t": 0.99}).risk(simulations=5000)
    assert ours.to_dict() == command(f"risk {run.folder} --model-prior t=0.99 --simulations 5000")


def test_conditional_and_revalued_risk(run):
    ours = run.risk(given="PLN", revalue=True, level=0.05, simulations=20_000)
    theirs = command(f"risk {run.folder} --given PLN --revalue --level 0.05 --simulations 20000")
    assert ours.to_dict() == theirs
    assert ours.table.covar.item() == theirs["mixture"]["forecasts"][0]["covar"]["value"]
    assert ours.contributions.PLN.item() + ours.contributions.HUF.item() == pytest.approx(ours.table.es.item())


def test_forecast(run):
    ours = run.forecast(horizon=3, simulations=1000, scenarios=True)
    theirs = command(f"forecast {run.folder} --horizon 3 --simulations 1000 --scenarios paths.csv --figures drawn")
    assert ours.to_dict() == theirs
    last = theirs["mixture"]["days"][2]
    row = ours.table.loc[(3, "HUF")]
    assert (row.volatility, row.lower_return) == (last["volatility"][1], last["lower"]["return"][1])
    assert ours.by_model.loc[(theirs["models"][1]["id"], 1, "PLN"), "mean"] == theirs["models"][1]["days"][0]["mean"][0]
    for key in ("covariance", "correlation", "hedge_ratio"):
        assert getattr(ours, key).loc[3].to_numpy().tolist() == last[key]
    pd.testing.assert_frame_equal(ours.scenarios, pd.read_csv("paths.csv", index_col=["scenario", "horizon"]))
    assert ours.figures == {file.name: file.read_text() for file in Path("drawn").iterdir()}


def test_residuals(run):
    ours = run.residuals(draws=20)
    assert ours.to_dict() == command(f"residuals {run.folder} --draws 20 --out residuals.csv")
    pd.testing.assert_frame_equal(ours.table, pd.read_csv("residuals.csv", index_col="date", parse_dates=True))


def test_the_residuals_of_a_fit(prices, file):
    ours = sklar.fit(prices.PLN, lags=[5, 20], residuals=True)
    assert ours.to_dict() == command(f"fit {file} --columns PLN --lags 5,20 --residuals theirs.csv")
    pd.testing.assert_frame_equal(ours.residuals, pd.read_csv("theirs.csv", index_col="date", parse_dates=True))
    written = sklar.fit(prices.PLN, residuals="ours.csv")
    assert Path("ours.csv").read_text() == Path("theirs.csv").read_text()
    with pytest.raises(sklar.InputError, match="`residuals=True`"):
        written.residuals.head()


def test_paths(run, prices):
    ours = run.paths(model=T_MODEL, kind="volatility", draws=20)
    line = f"paths {run.folder} --model {T_MODEL} --kind volatility --draws 20"
    assert ours.to_dict() == command(f"{line} --out paths.csv")
    assert ours.table.index.equals(prices.index[1:])
    pd.testing.assert_frame_equal(ours.table, pd.read_csv("paths.csv", index_col="date", parse_dates=True))


def test_export(run):
    ours, theirs = run.export("ours").files, command(f"export {run.folder} --out theirs")["files"]
    assert [file.read_text() for file in ours] == [Path(file).read_text() for file in theirs]
    assert len(ours) == 4


def test_report(run):
    theirs = command(f"report {run.folder} --out page.html --tables tables --figures figures")
    Path("page.html").unlink()
    ours = run.report("page.html", tables="tables", figures="figures")
    assert ours.to_dict() == theirs
    assert "<svg" in ours.page.read_text() and "&lt;svg" in ours._repr_html_()


def test_backtest(prices, file):
    ours = sklar.backtest(
        prices, mean="zero", law="normal", copula="gaussian", baseline="hs", window=200, refit_every=30, level=0.05,
        simulations=1000,
    )  # fmt: skip
    flags = "--mean zero --law normal --copula gaussian --baseline hs --window 200 --refit-every 30 --level 0.05"
    theirs = command(f"backtest {file} {flags} --simulations 1000 --forecasts forecasts.csv")
    assert ours.to_dict() == ours.resume().to_dict() == theirs
    assert isinstance(sklar.load(ours.folder), sklar.Backtest)
    hs = next(method for method in theirs["methods"] if method["id"] == "hs")
    assert ours.table.loc[("hs", 0.05), "kupiec_p_value"] == hs["kupiec"]["p_value"]
    pd.testing.assert_frame_equal(ours.forecasts(), pd.read_csv("forecasts.csv", index_col="date", parse_dates=True))
    assert sklar.backtest(score=ours.forecasts()).to_dict() == command("backtest --score forecasts.csv")
    with pytest.raises(sklar.InputError, match="`window=` does not go with"):
        sklar.backtest(score="forecasts.csv", window=100)


def test_a_backtest_of_pairs_over_several_days():
    prices = sklar.example_data().loc["2015":, ["PLN", "HUF", "CZK"]]
    prices.to_csv("three.csv")
    ours = sklar.backtest(prices, pairs=True, baselines_only=True, baseline="hs,ewma", window=150, horizon=2)
    flags = "--pairs --baselines-only --baseline hs,ewma --window 150 --horizon 2 --forecasts forecasts.csv"
    assert ours.to_dict() == command(f"backtest three.csv {flags}")
    assert ours.table.index.get_level_values("pair").unique().tolist() == ["PLN,HUF", "PLN,CZK", "HUF,CZK"]
    scored = sklar.backtest(score=ours.forecasts())
    assert scored.to_dict() == command("backtest --score forecasts.csv")
    assert scored.table.violations.tolist() == ours.table.violations.tolist()


def test_example():
    ours, _ = sklar.example("ours").files, printed("example theirs")
    assert {file.name: file.read_text() for file in ours} == {f.name: f.read_text() for f in Path("theirs").iterdir()}
    pd.testing.assert_frame_equal(sklar.example_data(), pd.read_csv(ours[0], index_col="date", parse_dates=True))
