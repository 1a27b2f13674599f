"""Data in memory are read as the same data in a file are."""

import io

import numpy as np
import pandas as pd
import polars as pl
import pytest
import sklar
from common import command


def as_a_file(frame, flags="", index=True):
    frame.to_csv("frame.csv", index=index)
    return command(f"describe frame.csv {flags}")


def changed(frame, row, value):
    frame = frame.astype(object) if isinstance(value, str) else frame.copy()
    frame.iloc[row, 0] = value
    return frame


def polars(prices):
    return pl.DataFrame({"date": prices.index.date.tolist(), **{name: prices[name].to_numpy() for name in prices}})


SAME_PRICES = {
    "newest first": lambda prices: prices[::-1],
    "shuffled": lambda prices: prices.sample(frac=1, random_state=1),
    "a row twice": lambda prices: pd.concat([prices, prices.iloc[[3]]]),
    "a column of dates": lambda prices: prices.reset_index(),
    "a counter": lambda prices: prices.reset_index().reset_index(),
    "east of UTC": lambda prices: prices.tz_localize("Asia/Tokyo"),
    "late and west of UTC": lambda prices: prices.shift(freq="23h").tz_localize("America/Phoenix"),
    "dates as text": lambda prices: prices.set_axis(prices.index.strftime("%d/%m/%Y")),
    "dates as numbers": lambda prices: prices.set_axis(prices.index.strftime("%Y%m%d").astype(int)),
    "date objects": lambda prices: prices.set_axis(prices.index.date),
    "periods": lambda prices: prices.to_period("D"),
    "other columns": lambda prices: prices.assign(source="ECB", is_high=prices.PLN > 4.2, empty=np.nan),
    "nullable": lambda prices: prices.astype("Float64"),
    "numbers as text": lambda prices: prices.astype(str),
    "long": lambda prices: prices.reset_index().melt("date", var_name="ticker", value_name="close"),
    "stacked": lambda prices: prices.stack().rename("close"),
    "a list of series": lambda prices: [prices.PLN, prices.HUF],
    "a dict": lambda prices: {"PLN": prices.PLN, "HUF": prices.HUF},
    "polars": polars,
    "lazy polars": lambda prices: polars(prices).lazy(),
    "zoned polars": lambda prices: polars(prices).with_columns(
        pl.col("date").cast(pl.Datetime).dt.replace_time_zone("Asia/Tokyo")
    ),
}


@pytest.fixture(scope="module")
def expected(file):
    return command(f"describe {file}")


@pytest.mark.parametrize("form", SAME_PRICES)
def test_the_same_prices_in_another_form(form, prices, expected, temporary):
    assert sklar.describe(SAME_PRICES[form](prices)).to_dict() == expected
    assert not list(temporary.iterdir())


def test_paths_and_a_frame_beside_a_path(prices, file, expected):
    prices[["HUF"]].to_csv("huf.csv")
    for data in (file, str(file), [file], [prices.PLN, "huf.csv"]):
        assert sklar.describe(data).to_dict() == expected


def test_missing_values_drop_their_day(prices):
    gappy = changed(prices, 5, np.nan)
    theirs = as_a_file(gappy)
    assert theirs["observations"] == len(prices) - 2
    for data in (gappy, gappy.astype("Float64"), polars(gappy).fill_nan(None)):
        ours = sklar.describe(data)
        assert ours.to_dict() == theirs
        assert "dropped from `PLN` (1 row with no value)" in repr(ours)
    assert sklar.describe(changed(prices, 5, -99.0), missing=-99).to_dict() == theirs


def test_data_without_dates(prices):
    numbered = prices.set_axis(["column1", "column2"], axis=1)
    theirs = as_a_file(numbered, index=False)
    for data in (prices.to_numpy(), np.asfortranarray(prices), prices.to_numpy().tolist()):
        assert sklar.describe(data).to_dict() == theirs
    theirs = as_a_file(numbered.column1, index=False)
    for data in (prices.PLN.to_numpy(), prices.PLN.tolist(), pl.Series(prices.PLN.to_numpy())):
        assert sklar.describe(data).to_dict() == theirs
    assert (
        sklar.describe(np.ma.masked_equal(prices.HUF.to_numpy(), prices.HUF.max()))["observations"] == len(prices) - 2
    )


def test_an_index_that_counts_rows_is_no_series(prices):
    kept = prices.reset_index(drop=True).drop([3, 10])
    assert sklar.describe(kept).to_dict() == as_a_file(kept, index=False)


def test_numbers_as_names_are_not_read_as_prices(prices):
    yen = (prices * 1000).round().astype(int).reset_index(drop=True).set_axis([7203, 6758], axis=1)
    table = sklar.describe(yen).table
    assert table.first_price.to_dict() == {"7203": yen[7203][0], "6758": yen[6758][0]}


def test_dates_moved_to_utc_are_warned_of(prices):
    with pytest.warns(sklar.ResultWarning, match="^`data`: .* each date is a day early"):
        sklar.describe(prices.tz_localize("Europe/Warsaw").tz_convert("UTC"))


def test_returns_and_results_without_dates(prices):
    returns = 100 * np.log(prices.PLN).diff()
    assert sklar.describe(returns, returns=True).to_dict() == as_a_file(returns, "--returns")
    run = sklar.sample(returns.to_numpy()[1:], returns=True, mean="zero", chains=1, warmup=100, draws=50)
    assert run.paths().table.index.tolist() == list(range(1, len(prices)))


def test_regressors_in_a_frame(prices):
    regressors = sklar.example_data().CZK.diff()
    regressors.to_csv("regressors.csv")
    prices.PLN.to_csv("pln.csv")
    theirs = command("fit pln.csv --in-mean CZK:1 --regressors regressors.csv")
    assert sklar.fit(prices.PLN, in_mean="CZK:1", regressors=regressors).to_dict() == theirs


REFUSED = {
    "two different values for 2015-01-07.*`ticker_column=`": lambda prices: pd.concat(
        [prices, prices.iloc[[3]] * 1.01]
    ),
    "^`data`: `abc` on line 9, column `PLN`, is not a number": lambda prices: changed(prices, 7, "abc"),
    "`inf` on line 7": lambda prices: changed(prices, 5, np.inf),
    "not positive.*`missing=0`.*`changes=True`": lambda prices: changed(prices, 5, 0.0),
    "has no date": lambda prices: changed(prices.reset_index(), 4, pd.NaT),
    "look like returns.*`returns=True`": lambda prices: prices.diff(),
    '`date_column="none"`': lambda prices: prices.set_axis(pd.date_range("2020", periods=len(prices), freq="h")),
    "no name of its own": lambda prices: prices.set_axis(["a", "a"], axis=1),
    "several levels": lambda prices: pd.concat({"Close": prices, "Open": prices}, axis=1),
    "too few rows": lambda prices: prices.to_numpy().T,
    "is no table": lambda prices: prices.to_numpy()[None],
    "is empty": lambda prices: prices[:0],
    "of type StringIO": lambda prices: io.StringIO(prices.to_csv()),
    r"`data\[1\]` has no dates": lambda prices: [prices.PLN, prices.HUF.to_numpy()],
    "cannot read absent.csv": lambda prices: "absent.csv",
}


@pytest.mark.parametrize("message", REFUSED)
def test_bad_data_are_refused(message, prices, temporary):
    with pytest.raises(sklar.InputError, match=message):
        sklar.describe(REFUSED[message](prices))
    assert not list(temporary.iterdir())


def test_arrays_by_name_are_read_as_their_frame_is(prices):
    plain = {name: prices[name].to_numpy() for name in prices}
    with_a_gap = plain | {"PLN": np.where(np.arange(len(prices)) == 5, np.nan, plain["PLN"])}
    with_a_counter = {"index": np.arange(1.0, len(prices) + 1)} | plain
    for arrays in (plain, with_a_gap, with_a_counter):
        assert sklar.describe(arrays).to_dict() == sklar.describe(pd.DataFrame(arrays)).to_dict()
    with pytest.raises(sklar.InputError, match="is no table"):
        sklar.describe(plain | {"HUF": plain["HUF"][1:]})
