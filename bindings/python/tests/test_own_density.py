"""A user's own posterior. The expected values are those of a Poisson rate with an exponential prior."""

import itertools
import math
import os
import pickle
import signal
import time
from pathlib import Path

import numpy as np
import pytest
import sklar

COUNTS = [3, 0, 2, 5, 1, 2, 4, 3]
SHAPE, RATE = sum(COUNTS) + 1, len(COUNTS) + 1
CONSTANT = -sum(math.lgamma(count + 1) for count in COUNTS)
SHORT = {"chains": 2, "warmup": 500, "draws": 2000}


def log_likelihood(point):
    return CONSTANT + sum(COUNTS) * point[0] - len(COUNTS) * math.exp(point[0])


def log_prior(point):
    return point[0] - math.exp(point[0]) if point[0] < 100 else -math.inf


def acting_once(is_due, act):
    times = itertools.count()

    def function(point):
        if is_due() and next(times) == 0:
            act()
        return log_likelihood(point)

    return function


def after_calls(number):
    calls = itertools.count()
    return lambda: next(calls) >= number


def amid_sampling(folder):
    """Some way into the chains, which are begun when their lock file is."""
    calls, begun = itertools.count(), itertools.count()
    return lambda: next(calls) % 100 == 0 and any(folder.rglob("chain_*")) and next(begun) >= 10


@pytest.fixture(scope="module")
def whole():
    return sklar.sample_density(log_likelihood, log_prior, 0, **SHORT)


def test_the_evidence_and_the_moments_are_the_closed_forms(temporary):
    posterior = sklar.sample_density(log_likelihood, log_prior, [0], names=["rate"], transform=np.exp, **SHORT)
    evidence = CONSTANT + math.lgamma(SHAPE) - SHAPE * math.log(RATE)
    assert abs(posterior.log_evidence - evidence) < 4 * posterior.log_evidence_nse < 0.04
    rate = posterior.table.loc["rate"]
    assert abs(posterior.draws().rate.mean() - SHAPE / RATE) < 4 * rate.mcse
    assert rate.sd == pytest.approx(math.sqrt(SHAPE) / RATE, rel=0.1)
    assert f"{evidence:.1f}" in repr(posterior) and "<table" in posterior._repr_html_()
    assert pickle.loads(pickle.dumps(posterior)).to_dict() == posterior.to_dict()
    assert not list(temporary.iterdir()) and not os.listdir()


def test_threads_change_nothing(whole):
    assert sklar.sample_density(log_likelihood, log_prior, 0, **SHORT, threads=2).draws().equals(whole.draws())


@pytest.mark.parametrize("moment", ["first call", "mode search", "sampling"])
def test_an_exception_reaches_the_caller_and_spoils_no_chain(moment, whole, capfd):
    is_due = {"first call": after_calls(0), "mode search": after_calls(5), "sampling": amid_sampling(Path("run"))}
    failing = acting_once(is_due[moment], lambda: 1 / 0)
    with pytest.raises(ZeroDivisionError) as raised:
        sklar.sample_density(failing, log_prior, 0, **SHORT, run="run", threads=2, checkpoint_seconds=0.01)
    assert raised.traceback[-1].name == "<lambda>"
    assert raised.value.__notes__[0].startswith("sklar called `log_likelihood` at [")
    assert capfd.readouterr() == ("", "")
    assert sklar.sample_density(log_likelihood, log_prior, 0, **SHORT, run="run").draws().equals(whole.draws())


def test_ctrl_c_and_then_the_same_call(whole, temporary):
    interrupted = acting_once(amid_sampling(temporary), lambda: (os.kill(os.getpid(), signal.SIGINT), time.sleep(0.5)))
    with pytest.raises(sklar.Interrupted, match="make the same call with run=") as raised:
        sklar.sample_density(interrupted, log_prior, 0, **SHORT)
    assert list(raised.value.run.glob("*.draws"))
    resumed = sklar.sample_density(log_likelihood, log_prior, 0, **SHORT, run=raised.value.run)
    assert resumed.to_dict() == whole.to_dict()
    with pytest.raises(sklar.InputError, match="another model"):
        sklar.sample_density(lambda point: 2 * log_likelihood(point), log_prior, 0, **SHORT, run=raised.value.run)


def test_not_a_number_is_warned_of():
    with pytest.warns(sklar.ResultWarning, match="not a number"):
        sklar.sample_density(lambda point: math.nan if point[0] > 1.2 else log_likelihood(point), log_prior, 0, **SHORT)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"log_likelihood": lambda point: point * COUNTS}, "`log_likelihood` returned 8 values"),
        ({"log_prior": lambda point: None}, "`log_prior` returned None"),
        ({"log_prior": 0.0}, "`log_prior` is of type float"),
        ({"start": []}, "`start` is no point"),
        ({"start": [[0], [0, 1]]}, "`start` is no point"),
        ({"start": 200}, "not finite at `start`"),
        ({"names": ["a", "b"]}, "1 parameters and 2 `names=`"),
        ({"start": [0, 0], "names": ["a", "a"]}, "Name each once"),
        ({"chains": 0}, "`chains=` is 0"),
    ],
)
def test_bad_arguments(changes, message):
    with pytest.raises(sklar.InputError, match=message):
        sklar.sample_density(**{"log_likelihood": log_likelihood, "log_prior": log_prior, "start": 0} | changes)
