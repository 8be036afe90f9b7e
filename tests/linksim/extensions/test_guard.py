"""A user's function that fails gets one message, and one that works is left as it is."""

from functools import partial

import numpy as np
import pytest

import linksim
from channels import Taps
from linksim.extensions import Extensions
from linksim.probe import probe
from linksim.schemes.schedulers.builtin import slots
from linksim.transmitter.registry import PRECODERS

SMALL = linksim.Scenario(
    array={"nx": 4, "ny": 4},
    users={"served": 3, "candidates": 8},
    waveform={"modulation": "gaussian"},
    run={"drops": 2, "frames_per_drop": 1},
)
NAMING = {
    "precoders": {"schemes": ["mine"]},
    "schedulers": {"schemes": ["zf+mine"]},
    "fading_models": {"fading.model": "mine"},
    "amplifiers": {"hardware.amplifier": "mine"},
}


@pytest.mark.parametrize(
    ("kind", "result", "message"),
    [
        ("precoders", None, "None"),
        ("precoders", "weights", "type str"),
        ("precoders", np.ones((16, 3)), r"shape \(16, 3\).*\(1, 16, 3\)"),
        ("precoders", np.full((1, 16, 3), np.nan), "NaN"),
        ("precoders", np.zeros((1, 16, 3)), "energy 0"),
        ("schedulers", None, "None"),
        ("schedulers", [0, 1], r"group of shape \(\)"),
        ("schedulers", [], "0 users"),
        ("schedulers", [[0, 1], [1]], "twice"),
        ("schedulers", [[0, 8]], "0 to 8"),
        ("fading_models", np.ones((3, 1, 3)), "type ndarray"),
        ("fading_models", Taps(np.ones((3, 3)), np.zeros((3, 1))), "each of 3 users"),
        ("fading_models", Taps(np.ones((3, 1, 3)), np.full((3, 1), np.inf)), "infinity"),
        ("amplifiers", 1.0, r"shape \(\)"),
    ],
)
def test_a_wrong_result_names_the_file_and_the_function(kind, result, message):
    def culprit(*_):
        return result

    pattern = rf'test_guard.py, line \d+: the .* "mine" \(culprit\) returned .*{message}'
    with pytest.raises(linksim.InputError, match=pattern):
        probe(SMALL.replace(NAMING[kind]), **{kind: {"Mine": culprit}})


def test_a_combiner_is_held_to_its_contract():
    own = {"good": lambda d, r: d, "short": lambda d, r: d[0], "nan": lambda d, r: d * np.nan}
    find, gains = Extensions(combiners=own).combiner, np.full((2, 3), 1j)
    covariance = np.tile(np.eye(3), (2, 1, 1))
    assert np.array_equal(find("good")(gains, covariance), gains)
    for name, message in ("short", r"shape \(3,\)"), ("nan", "NaN"):
        with pytest.raises(linksim.InputError, match=f'combiner "{name}".*{message}'):
            find(name)(gains, covariance)
    with pytest.raises(linksim.InputError, match=r"receiver\.combiner: .* Did you mean good"):
        find("god")


@pytest.mark.parametrize("kind", NAMING)
@pytest.mark.parametrize("cause", [KeyError("k"), OSError(2, "gone"), ValueError(), SystemExit(3)])
def test_an_exception_is_chained_and_located(kind, cause):
    def culprit(_, *__):
        raise cause

    line = culprit.__code__.co_firstlineno + 1
    with pytest.raises(linksim.InputError, match=rf"line {line}: .*\(culprit\) raised") as caught:
        linksim.run(SMALL.replace(NAMING[kind]), **{kind: {"mine": partial(culprit, 0)}})
    assert caught.value.__cause__ is cause
    assert isinstance(caught.value, type(cause)) == isinstance(cause, Exception)


@pytest.mark.parametrize("workers", [1, 2])
def test_a_program_can_catch_its_own_exception(workers):
    class Diverged(Exception):
        pass

    def design(channel, noise_variance):
        error = Diverged("no solution")
        error.steps = 7
        raise error

    # One drop starts one process, and on a channel of its own that needs no TensorFlow.
    keys = {"schemes": ["mine"], "channel.model": "mine", "waveform.modulation": "gaussian"}
    scenario = linksim.Scenario(**keys, run={"drops": 1})
    own = {"precoders": {"mine": design}, "channels": {"mine": lambda *_: np.eye(2) * 1e-7}}
    with pytest.raises(Diverged) as caught:
        linksim.run(scenario, workers=workers, **own)
    assert isinstance(caught.value, linksim.InputError) and type(caught.value.__cause__) is Diverged
    assert (caught.value.args, caught.value.steps) == (("no solution",), 7)


def test_built_ins_under_other_names_stay_themselves():
    own = Extensions(precoders={"a": PRECODERS["stab"]}, schedulers={"b": slots})
    scheme = own.scheme("a+b")
    assert scheme.precoder == PRECODERS["stab"] and scheme.scheduler is slots


def test_bad_arguments_are_pointed_out():
    with pytest.raises(linksim.InputError, match="precoders must be a dict"):
        probe(SMALL, precoders=len)
    with pytest.warns(linksim.InputWarning, match=r'schedulers has the name "a\+b"'):
        probe(SMALL, schedulers={"a+b": slots})
