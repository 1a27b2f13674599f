"""Errors and warnings name keywords and functions."""

from pathlib import Path

import pandas as pd
import pytest
import sklar
from common import BRIEF
from sklar._wording import Wording


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"copulas": "t"}, r"sklar.compare\(\) has no keyword `copulas`. Did you mean `copula`\?"),
        ({"json": True}, "to_dict"),
        ({"draws": "many"}, "`draws=` is 'many'. Give a whole number"),
        ({"draws": 10.5}, "`draws=` is 10.5"),
        ({"seed": -1}, "`seed=` is -1"),
        ({"chains": True}, "`chains=` is True"),
        ({"pairs": "no"}, "`pairs=` is 'no'. Give True or False"),
        ({"scale": float("nan")}, "`scale=` is nan"),
        ({"copula": []}, "at least one"),
        ({"columns": {"PLN", "HUF"}}, "`columns=`"),
        ({"margin": "PLN"}, "Give a dict"),
        ({"run": 3}, "Give a path"),
    ],
)
def test_a_bad_keyword_is_a_type_error_too(keywords, message, prices):
    with pytest.raises(TypeError, match=message) as raised:
        sklar.compare(prices, **keywords)
    assert isinstance(raised.value, sklar.InputError)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"copula": "gumble"}, "^`copula=`: .*Did you mean `gumbel`"),
        ({"draws": 3}, "^`draws=` is 3. Give a number from 10"),
        ({"proposal": "nuts"}, "^`proposal=`: .*`mixture`"),
        ({"estimator": "guess"}, "^`estimator=`: .*bridge"),
        ({"threads": 10**6}, "^`threads=` is 1000000"),
        ({"checkpoint_seconds": -1}, "^`checkpoint_seconds=` is -1"),
        ({"shard": "3/2", "run": "x"}, "^`shard=`: write I/N"),
        ({"from": "2015-06-01", "to": "2015-01-01"}, '^`from_="2015-06-01"` is after `to="2015-01-01"`'),
        ({"columns": "\ud800"}, "not valid Unicode"),
    ],
)
def test_a_bad_value_names_its_keyword(keywords, message, prices):
    with pytest.raises(ValueError, match=message) as raised:
        sklar.compare(prices, **keywords)
    assert isinstance(raised.value, sklar.InputError)
    assert "--" not in str(raised.value)


def test_labelled_weights_are_refused(run):
    for weights in ({"HUF": 1, "PLN": 0}, pd.Series({"HUF": 1, "PLN": 0})):
        with pytest.raises(sklar.InputError, match="in the order of the series"):
            run.risk(weights=weights)


def test_a_folder_for_tables_is_checked_before_the_work(prices):
    Path("file").touch()
    with pytest.raises(sklar.InputError, match="`tables=`"):
        sklar.compare(prices, **BRIEF, tables="file/tables", run="run")
    assert not Path("run").exists()


def test_warnings_point_at_the_callers_line(run):
    with pytest.warns(sklar.ResultWarning) as caught:
        risk = run.risk(simulations=5000)
    assert [str(warning.message) for warning in caught] == risk.warnings
    assert {warning.filename for warning in caught} == {__file__}
    assert "Raise --draws or --warmup" in risk["warnings"][0]
    assert "Raise `draws=` or `warmup=`" in risk.warnings[0]


def test_a_users_own_text_is_kept(prices):
    with pytest.raises(sklar.InputError, match="^cannot read my --draws 5/a.csv"):
        sklar.describe("my --draws 5/a.csv")
    odd = prices.set_axis(["a --seed b", "`sklar fit`"], axis=1)
    with pytest.raises(sklar.InputError, match="^`columns=`: .* a --seed b, `sklar fit`$"):
        sklar.describe(odd, columns="c")
    odd.to_csv("odd.csv")
    shown = repr(sklar.describe("odd.csv"))
    assert "a --seed b" in shown and "seed=" not in shown


@pytest.mark.parametrize(
    ("theirs", "ours"),
    [
        ("Pass --scale 100; or --no-intercept.", "Pass `scale=100`; or `no_intercept=True`."),
        ("pass --missing=-99.99 to drop", "pass `missing=-99.99` to drop"),
        ("Use `sklar sample`, or --mean zero", 'Use `sklar.sample()`, or `mean="zero"`'),
        ("Try `sklar search --pairs`.", "Try `sklar.search(pairs=True)`."),
        ("with `sklar summary --priors`.", "with `sklar.summary(priors=...)`."),
        (
            "`sklar compare` with `--covariance t-sbekk,t-dcc`",
            '`sklar.compare()` with `covariance=["t-sbekk", "t-dcc"]`',
        ),
        ("suggests 2 groups: --groups a,b/c", 'suggests 2 groups: `groups="a,b/c"`'),
        ("To go on: sklar resume 'my run' --shard 1/2", 'To go on: sklar.resume("my run", shard="1/2")'),
        ("Give them with --regressors FILE, a row a day", "Give them with `regressors=`, a row a day"),
        ("--json has every day.", "`to_dict()` has every day."),
        ("--draws only raises the total", "`draws=` only raises the total"),
        ("`--seed` on line 3 is not a number", "`--seed` on line 3 is not a number"),
        ("cannot read --seed/a.csv or a--seed or --other", "cannot read --seed/a.csv or a--seed or --other"),
        ("no series is named: sklar fit isn't", "no series is named: sklar fit isn't"),
        ("To go on: sklar resume 'it'\\''s'", 'To go on: sklar.resume("it\'s")'),
        ("this sklar reads up to version 2", "this sklar reads up to version 2"),
    ],
)
def test_rewording(theirs, ours):
    assert Wording()(theirs) == ours
